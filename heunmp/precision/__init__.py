"""Exact arguments, options, errors and the loop that raises precision until digits are stable."""

from .arguments import Argument, Input, Inputs, Parameter, non_negative, number, positive, real
from .counts import whole_number
from .errors import ConvergenceError, InexactFloatWarning
from .exact import LN2, ONE, ZERO, Exact, I, Number, Scaled
from .loop import Witnessed, converge, evaluate
from .options import Options, options
from .points import Points
from .results import Estimate, deliver, over_grid, over_points
from .work import Work, begin

__all__ = [
    "LN2",
    "ONE",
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
