"""Take the steps of a sweep, and measure how errors fade or grow along them.

By Abel's identity, a relative error made at x changes a ratio of values in proportion to the *influence* of x, which is
|g|²·rate/Wronskian; the rate is the largest |g′/g| that a solution can have there. On the integral of q the influence
is the flux through x, about P₂·|g|·rate. See docs/methods/processes.md#the-sweeps.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from operator import sub
from typing import NamedTuple

from ...ode import Equation, State, Track
from ...ode.equation import Step, horner
from ...ode.taylor import TaylorPatch
from ...precision import LN2, Exact, Work

_NO_STIFFNESS = 1e-300  # In place of zero, under a logarithm.
# Gauss's rule on [0, 1]. No singular point lies within two steps, so it gives a step's e-folds to about a thousandth.
_GAUSS = (0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18)


class Influences(NamedTuple):
    """In bits."""

    faded: float
    """By how much an error of the start has at least shrunk, from the first point that is wanted on."""
    faded_in_integral: float
    lost: float
    """The most by which a rounding error grows."""


class _Logarithms(NamedTuple):
    """log₂ of the two influences of a point, or of factors of them."""

    on_ratio: float
    on_integral: float


def measured_track(
    work: Work,
    equation: Equation,
    start: Exact,
    state: State,
    first_wanted: Exact,
    stop: Exact,
    slow: Sequence[TaylorPatch],
) -> tuple[Track, Influences]:
    """The `slow` steps from the start have been taken already. The track goes on from their end."""
    at_ends = {patch.step: patch.end() for patch in slow}

    def note(states: list[State], step: Step) -> list[State]:
        at_ends[step] = states[0]
        return states

    onward = (slow[-1].step.start + slow[-1].step.size, at_ends[slow[-1].step]) if slow else (start, state)
    track = Track(work, equation, onward[0], [onward[1]], settle=note)
    track.extend(stop)
    track.settle = None
    knots: list[_Logarithms] = []
    wanted, factors = [], _Logarithms(0.0, 0.0)
    for step, (patch,) in [*((each.step, [each]) for each in slow), *track.stages]:
        along = _AlongStep(step, factors)
        knots = knots or [along.influence(0.0, state)]
        if first_wanted != stop and (share := (first_wanted - step.start) / step.size) <= 1:
            wanted.append(along.influence(float(share), patch.at(share, True)) if share > 0 else knots[-1])
        knots.append(along.influence(1.0, at_ends[step]))
        factors = along.at_end
    if not knots:
        return track, Influences(0.0, 0.0, 0.0)
    heights = [knot.on_ratio for knot in knots]
    faded = min(each.on_ratio for each in (*wanted, knots[-1])) - heights[0]
    lost = max(map(sub, accumulate(heights, max), heights))
    return track, Influences(faded, knots[-1].on_integral - knots[0].on_integral, lost)


class _AlongStep:
    """The factors 1/Wronskian and P₂ of the influences within one step, from those at its start."""

    def __init__(self, step: Step, at_start: _Logarithms) -> None:
        lead = step.re[0][0]
        self._second, self._first = [c / lead for c in step.re[0]], [c / lead for c in step.re[1]]
        self._log2_rate = max(math.log2(step.stiffness + _NO_STIFFNESS) - step.size.log2(), -step.start.log2())
        self._at_start = at_start
        self.at_end = self._factors(1.0)

    def influence(self, share: float, state: State) -> _Logarithms:
        """Of the point at this share of the step, where the solution has this state."""
        of_ratio, of_integral = self.at_end if share == 1 else self._factors(share)
        size = state.log2(-self._log2_rate)
        return _Logarithms(2 * size + self._log2_rate + of_ratio, size + self._log2_rate + of_integral)

    def _factors(self, share: float) -> _Logarithms:
        of_ratio, of_integral = self._at_start
        mean = sum(weight * horner(self._first, share * t) / horner(self._second, share * t) for t, weight in _GAUSS)
        return _Logarithms(of_ratio + share * mean / LN2, of_integral + math.log2(horner(self._second, share)))
