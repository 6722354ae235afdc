"""Proved enclosures of solutions, for `options(proved=True)`. Importing this package imports python-flint.

`checker/` is the trusted part. The modules beside it only propose: `routes.py` a polygon, `stepping.py` its steps and
their polynomials, `summing.py` where to start a series and how many terms to take. `prover.py` puts these to the
checker, and `loop.py` raises the precision until the balls are narrow enough. See docs/methods/proofs.md.
"""

from .checker.local import Point
from .checker.scalars import NOUGHT, UNIT, Scalar, Undecided
from .checker.solution import INFINITY, Equation, Solution, State
from .checker.steps import Integral
from .loop import Run, enclosures, prove
from .prover import Prover

__all__ = [
    "INFINITY",
    "NOUGHT",
    "UNIT",
    "Equation",
    "Integral",
    "Point",
    "Prover",
    "Run",
    "Scalar",
    "Solution",
    "State",
    "Undecided",
    "enclosures",
    "prove",
]
