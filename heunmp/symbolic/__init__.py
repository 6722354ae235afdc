"""sympy derives the recursions and transformations, and checks the ones that the numeric code runs.

Start at `derivation.py`. `cases.py` lists the series, and `identities.py` all the checks.

>>> from heunmp import symbolic
>>> symbolic.recursion("y2").lags[2]
d*(2*c + 2*k - 7)/(4*sqrt(a)*k)
"""

from .cases import CASES
from .derivation import Recursion, coefficients, derive, recursion
from .equations import Operator, k, x
from .identities import Check, checks

SERIES = tuple(CASES)
"""The names that `recursion` and `coefficients` take."""

__all__ = ["SERIES", "Check", "Operator", "Recursion", "checks", "coefficients", "derive", "k", "recursion", "x"]
