"""The paper's doubly-confluent equation: y1, y2, Green's function and the boundary value problem.

Start at `equation.py`, which has the public class.
"""

from .equation import DCHE

__all__ = ["DCHE"]
