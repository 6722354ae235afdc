"""The paper's doubly-confluent equation: y1, y2, Green's function and the boundary value problem.

Start at `equation.py`, which has the public class. `recursions.py` has the paper's series, and `recessive.py`
makes y1 and y2 of them. `green.py` and `bvp.py` build on these.
"""

from .equation import DCHE

__all__ = ["DCHE"]
