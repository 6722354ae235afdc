"""Linear equations of the second order, typed or Heun's five: their solutions, connection coefficients and eigenvalues.

Start at `linear.py`, which has the public class; `equation.py` has Heun's cases of it. `problem.py` gives an equation
at one precision, and `solutions.py` turns each of its solutions into a continuation of `ode`. `typed/` reads an
equation from sympy, and `spectral/` compares solutions.
"""

from .equation import HeunEquation
from .family import heunb, heunc, heund, heung, heunt
from .linear import LinearODE
from .maple import heunb_from_maple, heunc_from_maple, heund_from_maple, heung_from_maple, heunt_from_maple
from .spectral import connection, eigenfunction, eigenvalue

__all__ = [
    "HeunEquation",
    "LinearODE",
    "connection",
    "eigenfunction",
    "eigenvalue",
    "heunb",
    "heunb_from_maple",
    "heunc",
    "heunc_from_maple",
    "heund",
    "heund_from_maple",
    "heung",
    "heung_from_maple",
    "heunt",
    "heunt_from_maple",
]
