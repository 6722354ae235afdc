"""Exact arguments, options, errors and the loop that raises precision until digits are stable.

A public call reads its numbers (`arguments.py`, `points.py`), gets a `Work` from `begin` (`work.py`), runs
its formula at rising precision (`loop.py`: start there) and hands back the values (`results.py`).
"""

from .arguments import Argument, Input, Inputs, Parameter, non_negative, number, positive, real
from .counts import whole_number
from .docstrings import documented
from .errors import ConvergenceError, InexactFloatWarning
from .exact import LN2, ONE, ZERO, Exact, I, Number, Scaled
from .loop import Witnessed, converge, evaluate
from .options import Options, options
from .points import Points
from .results import Estimate, deliver, over_grid, over_points
from .work import BITS_PER_DIGIT, GUARD_BITS, ROUGH_BITS, Work, begin

__all__ = [
    "BITS_PER_DIGIT",
    "GUARD_BITS",
    "LN2",
    "ONE",
    "ROUGH_BITS",
    "ZERO",
    "Argument",
    "ConvergenceError",
    "Estimate",
    "Exact",
    "I",
    "InexactFloatWarning",
    "Input",
    "Inputs",
    "Number",
    "Options",
    "Parameter",
    "Points",
    "Scaled",
    "Witnessed",
    "Work",
    "begin",
    "converge",
    "deliver",
    "documented",
    "evaluate",
    "non_negative",
    "number",
    "options",
    "over_grid",
    "over_points",
    "positive",
    "real",
    "whole_number",
]
