"""Carry solutions along straight segments, choosing the steps.

A step is at most half the distance to the nearest singular point, and its *stiffness*, the e-folds or radians
that a solution can go through in it, is about the number of bits. A step in which a solution shrinks is
repeated with that many more bits. See docs/methods/ode.md#the-integer-kernel-and-taylor-steps.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

from ..precision import ONE, ZERO, Exact, Work
from . import odefun, taylor
from .equation import Equation, State, Step

MOST_BITS_PER_E_FOLD = 4
"""By which two solutions can part in a step, for each unit of its stiffness: above the 2/ln 2 of exp(x) and exp(−x)."""

# The length of a step. These affect the cost alone.
_LOG2_SHARE_OF_RADIUS = -1.05  # Just under a half, so that the terms gain a bit each, also after rounding to the grid.
_GRID_BITS = 5  # Steps end on a grid of 1/32 of their length or finer.
_STIFFNESS_PER_BIT = 0.8  # A rule of thumb. Longer steps need fewer terms per e-fold, but longer integers.
_LEAST_STIFFNESS = 32.0  # At few bits, the overhead of a step outweighs its terms.
_LOG2_STRETCH = 0.1  # The last step may be this much longer, to spare a sliver.
_LOG2_TOO_STIFF = 0.5  # A step that misses its stiffness by less is not planned again.
_LOG2_MOST_GROWTH = 2.0  # From one step to the next.
_LOG2_TELLING_STIFFNESS = -8  # A milder step says nothing about the cost of the way ahead,
_LOG2_HOPELESS = 100  # and that many steps exceed any limit, yet fit a float.
_NO_STIFFNESS = 1e-3  # In place of zero, under a logarithm.

_SHRINK_TOLERATED_BITS = 6  # Fewer than the 8 that `SUM_GUARD_BITS` has beyond the noise.
_SHRINK_AT_A_ZERO_BITS = 16  # What even a mild step may be repeated for, if it ends next to a zero.


class Patch(Protocol):
    """What an integrator returns: one solution over one step."""

    def end(self) -> State: ...
    def at(self, t: Exact, with_slope: bool) -> State: ...


_INTEGRATORS: dict[str, Callable[..., Sequence[Patch]]] = {"taylor": taylor.advance, "odefun": odefun.advance}

Settle = Callable[[list[State], Step], list[State]]


class Track:
    """Solutions carried from a start point. Along the real axis it remembers them between its steps.

    `settle` may replace the states after each step, as a Godunov sweep does.
    """

    def __init__(
        self, work: Work, equation: Equation, start: Exact, states: Sequence[State], settle: Settle | None = None
    ) -> None:
        self.work, self.equation, self.settle = work, equation, settle
        self.start = self.position = start
        self.states = list(states)
        self._ends: list[Exact] = []
        self.stages: list[tuple[Step, Sequence[Patch]]] = []
        self._advance = _INTEGRATORS[work.options.integrator]
        self._stiffness = max(_LEAST_STIFFNESS, _STIFFNESS_PER_BIT * work.bits)
        self._decay = max((state.forcing.decay.log2() for state in states if state.forcing), default=-math.inf)
        self._log2_step = math.inf
        self._shrink = 0.0

    def extend(self, target: Exact, remember: bool = True) -> None:
        """Go on to the target in a straight line, which must miss the singular points."""
        origin, span = self.position, target - self.position
        log2_span, travelled = span.log2(), ZERO
        if self.equation.singular_points:  # Each octave of distance from them takes a step at least.
            self.work.require(self.work.bits * abs(self._log2_radius(target) - self._log2_radius(origin)))
        while self.position != target:
            left = (ONE - travelled).log2() + log2_span
            radius = self._log2_radius(self.position)
            longest = min(left, radius + _LOG2_SHARE_OF_RADIUS, math.log2(self._stiffness) - self._decay)
            length = min(longest, self._log2_step)
            while True:
                if length > left - _LOG2_STRETCH:
                    share, end = ONE, target
                else:
                    # Short binary fractions near the line keep the integers of the recurrence short.
                    share, grid = travelled + Exact.polar(length - log2_span), _GRID_BITS - math.floor(length)
                    end = Exact(*(origin + span * share).fixed(grid)).scaled(-grid)
                step = Step(self.equation, self.position, end - self.position)
                excess = math.log2(max(step.stiffness, _NO_STIFFNESS) / self._stiffness)
                if excess > _LOG2_TELLING_STIFFNESS:
                    self.work.require(2 * step.stiffness * 2 ** min(longest - length, _LOG2_HOPELESS))
                if excess < _LOG2_TOO_STIFF:
                    break
                length -= excess
            self._log2_step = length - max(excess, -_LOG2_MOST_GROWTH)
            self._take(step, end, remember)
            travelled = share
        self._log2_step = math.inf

    def has_passed(self, x: Exact) -> bool:
        return self.start <= x <= self.position or self.position <= x <= self.start

    def at(self, x: Exact, with_slope: bool = True) -> list[State]:
        """The states at a real x that the track has passed."""
        if x == self.position:
            return self.states
        outward = self.position > self.start
        index = bisect_left(self._ends, x) if outward else bisect_left(self._ends, -x, key=Exact.__neg__)
        step, patches = self.stages[index]
        t = (x - step.start) / step.size
        states = [patch.at(t, with_slope) for patch in patches]
        return self.settle(states, step) if self.settle else states

    def _log2_radius(self, x: Exact) -> float:
        return min(((x - point).log2() for point in self.equation.singular_points), default=math.inf)

    def _take(self, step: Step, end: Exact, remember: bool) -> None:
        """Advance by one step, with guard bits for as much as the solutions shrink in it."""
        length = step.log2_length
        before = [state.log2(length) for state in self.states]
        guard = self._shrink * step.stiffness
        while True:
            patches = self._advance(self.work, step, self.states, self.work.bits + int(guard))
            states = [patch.end() for patch in patches]
            if self.settle:
                states = self.settle(states, step)
            shrink = max(old - new.log2(length) for old, new in zip(before, states, strict=True) if old > -math.inf)
            shrink = min(max(shrink, 0.0), MOST_BITS_PER_E_FOLD * step.stiffness + _SHRINK_AT_A_ZERO_BITS)
            if shrink <= guard + _SHRINK_TOLERATED_BITS:
                break
            guard = shrink
        self._shrink = shrink / max(step.stiffness, 1.0)
        self.position, self.states = end, states
        if remember:
            self._ends.append(end)
            self.stages.append((step, patches))


def carry(work: Work, equation: Equation, start: Exact, state: State, waypoints: Iterable[Exact]) -> State:
    """The state at the end of a polygonal path."""
    track = Track(work, equation, start, [state])
    for waypoint in waypoints:
        track.extend(waypoint, remember=False)
    return track.states[0]
