"""Heun's five equations: their solutions, the five functions, connection coefficients and eigenvalues.

Start at `equation.py`, which has the public class. `solutions.py` turns each of its solutions into a continuation
of `ode`, and `matching.py` compares two of them for `connections.py` and `eigenvalues.py`.
"""

from .connections import connection
from .eigenvalues import eigenvalue
from .equation import HeunEquation
from .family import heunb, heunc, heund, heung, heunt
from .maple import heunb_from_maple, heunc_from_maple, heunt_from_maple

__all__ = [
    "HeunEquation",
    "connection",
    "eigenvalue",
    "heunb",
    "heunb_from_maple",
    "heunc",
    "heunc_from_maple",
    "heund",
    "heung",
    "heunt",
    "heunt_from_maple",
]
