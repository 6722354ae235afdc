"""When to give up long before the time limit: on what looks like zero, and on extreme arguments.

These are policies, not mathematics. They decide whether a call raises, never what it returns. Both go by counted
work, and a larger `max_seconds` relaxes both. See docs/methods/inversion.md#giving-up.
"""

import math
from collections.abc import Callable

from ..precision import ConvergenceError, Work, effort

# A value this many bits below the terms of its series is taken for zero. exp(−1000) is still sought.
_HOPELESS_BITS = 1500
_DEPTH_IN_TWO_VARIABLES = 10  # A cancelled bit counts tenfold there, as the nodes grow with the square of the bits.
# The share of `max_seconds` that the search for such a value may take: 9 nominal seconds by default.
_SHARE_FOR_ZERO = 1 / 100
# Arguments are extreme if an inversion is foreseen to take this many nominal seconds, from values of the transform
# to ten digits. An ordinary value takes 0.002 s, and an inversion costs about this many, by its variables.
_EXTREME_SECONDS = 100
_VALUES_IN_AN_INVERSION = {1: 100, 2: 700}
_DEFAULT_MAX_SECONDS = 900

_LOOKS_LIKE_ZERO = (
    "The value is zero, or too small to be found in good time: no digit of it has appeared. "
    "If an absolute error will do, give options(atol=...); if not, raise options(max_seconds=...)."
)


class SearchForDigits:
    """The work that has gone into a series of runs at rising precision, none of which has shown a digit."""

    def __init__(self, work: Work, variables: int = 1) -> None:
        self._allowed = _SHARE_FOR_ZERO * work.options.max_seconds
        self._hopeless_bits = _HOPELESS_BITS / (_DEPTH_IN_TWO_VARIABLES if variables > 1 else 1)
        self._started = self._run_started = effort.so_far()

    def start_run(self) -> None:
        self._run_started = effort.so_far()

    @property
    def last_run(self) -> float:
        """Its nominal seconds."""
        return effort.so_far() - self._run_started

    def give_up_if_zero(self, depth: Callable[[], float], growth: float = 4) -> None:
        """After a run that showed no digit, and before one that will cost `growth` times as much.

        `depth()` is the bits by which the value is known, or foreseen, to lie below the terms.
        """
        foreseen = effort.so_far() - self._started + growth * self.last_run
        if foreseen > self._allowed and depth() > self._hopeless_bits:
            raise ConvergenceError(_LOOKS_LIKE_ZERO)


def seconds_for_a_rough_value(work: Work, variables: int = 1) -> float:
    """The nominal seconds above which a value of the transform, for one point, marks the arguments as extreme."""
    if work.options.integrator == "odefun":  # It is slow on any arguments.
        return math.inf
    return (
        _EXTREME_SECONDS
        / _VALUES_IN_AN_INVERSION[variables]
        * max(1.0, work.options.max_seconds / _DEFAULT_MAX_SECONDS)
    )
