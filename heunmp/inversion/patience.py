"""When to give up long before the time limit: on what looks like zero, and on extreme arguments.

These are policies, not mathematics. They decide whether a call raises, never what it returns, and a larger
`max_seconds` relaxes both. See docs/methods/inversion.md#giving-up.
"""

import math
import time
from collections.abc import Callable

from ..precision import ConvergenceError, Work

# A value this many bits below the terms of its series is taken for zero. exp(−1000) is still sought.
HOPELESS_BITS = 1500
# The share of `max_seconds` that the search for such a value may take: 9 s by default.
_SHARE_FOR_ZERO = 1 / 100
# Arguments are extreme if an inversion is foreseen to take this many seconds of processor time, from values of the
# transform to ten digits. An ordinary value takes 0.002 s, and an inversion costs about this many, by its variables.
_EXTREME_SECONDS = 100
_VALUES_IN_AN_INVERSION = {1: 100, 2: 700}
_DEFAULT_MAX_SECONDS = 900

LOOKS_LIKE_ZERO = (
    "The value is zero, or too small to be found in good time: no digit of it has appeared. "
    "If an absolute error will do, give options(atol=...); if not, raise options(max_seconds=...)."
)


class SearchForDigits:
    """The clock of a series of runs at rising precision, none of which has shown a digit of the value."""

    def __init__(self, work: Work) -> None:
        self._allowed = _SHARE_FOR_ZERO * work.options.max_seconds
        self._started = time.monotonic()

    def give_up_if_zero(self, seconds_ahead: float, depth: Callable[[], float]) -> None:
        """`depth()` is the bits by which the value is known, or foreseen, to lie below the terms."""
        if time.monotonic() - self._started + seconds_ahead > self._allowed and depth() > HOPELESS_BITS:
            raise ConvergenceError(LOOKS_LIKE_ZERO)


def seconds_for_a_rough_value(work: Work, variables: int = 1) -> float:
    """The processor time above which a value of the transform, for one point, marks the arguments as extreme."""
    if work.options.integrator == "odefun":  # It is slow on any arguments.
        return math.inf
    return (
        _EXTREME_SECONDS
        / _VALUES_IN_AN_INVERSION[variables]
        * max(1.0, work.options.max_seconds / _DEFAULT_MAX_SECONDS)
    )
