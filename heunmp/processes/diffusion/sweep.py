"""Carry the solution that one end selects along the real axis to the source x0, and measure what that loses.

Only ratios enter Green's function, so a sweep may start from a guess whose error fades on the way. Where none does, it
starts from the series of its end. See docs/methods/processes.md#the-sweeps.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from operator import floordiv
from typing import cast

from ...ode import Series, State, Track
from ...ode.equation import Polynomial, localize
from ...ode.singular_point import Combination, SingularPoint
from ...ode.taylor import TaylorPatch
from ...precision import ONE, ZERO, ConvergenceError, Exact, Work
from .ends import integrated, irregular_end, selected_series
from .frozen import BEYOND_FLOATS, FrozenEquation
from .influence import Influences, measured_track
from .model import Model, order_at_zero
from .slow import slow_steps

EXPONENT_BITS = 48
"""Carried by the context beyond the working bits, for the roots in the exponents of series. An inversion refuses
values beyond 2**(2**44)."""

# These affect the cost alone.
_FADING_MARGIN_BITS = 4  # Asked of a guess beyond the working bits, since its fading is only estimated beforehand.
# A guess this close is taken without a look at the series, by whether that may be one of powers alone.
_NEAR_OCTAVES = {True: 4, False: 12}
_FARTHEST_OCTAVES = 200  # Of a guess for an integral that no series gives.
_LONGEST_SWEEP = 3000  # E-folds, some fifty steps. Past that, the series of an irregular point are cheaper.
_POINTS_WORTH_STEPS = 8  # From so many on, a Taylor step serves them at less cost than a sum of the series for each.


class NoDecay(ConvergenceError):
    """Green's function does not decay toward an end, or too slowly to be integrated."""


class Problem:
    """The equation for one s and w, at one working precision."""

    def __init__(self, work: Work, model: Model, s: Exact, w: Exact, may_guess: bool) -> None:
        self.work, self.model, self.s, self.w, self.may_guess = work, model, s, w, may_guess
        self.equation = model.equation(s, w)
        self._series: dict[int, Series] = {}

    def series(self, sign: int) -> Series:
        """Of the solution that an end selects: ∞ for the sign 1, and 0 for −1."""
        if sign not in self._series:
            self._series[sign] = selected_series(self.work, self.model, self.equation, at_infinity=sign > 0)
        return self._series[sign]

    @cached_property
    def frozen(self) -> FrozenEquation:
        return FrozenEquation(self.model, self.s, self.w)

    def is_long(self, one: Exact, other: Exact) -> bool:
        """Whether steps between two points would cost more than a look at the series."""
        with suppress(ConvergenceError, *BEYOND_FLOATS):
            return self.frozen.e_folds(one, other) * max(1.0, abs(one.log2() - other.log2())) > _LONGEST_SWEEP
        return True


class Sweep:
    """Some multiple of the solution that the end of this sign selects, at x0 and at points on that side of it.

    It is right to the working precision less `lost` bits. With `integrates` there are no points.
    """

    def __init__(self, problem: Problem, sign: int, points: Sequence[Exact], integrates: bool) -> None:
        self.problem, self.sign, self.integrates = problem, sign, integrates
        self.lost = 0.0
        self.at_end = ZERO
        """If the sweep began with the series, the factor of that; else zero."""
        self._areas: list[Exact] = []
        self._track: Track | None = None
        self._slow: Sequence[TaylorPatch] = ()
        self._inside: Combination | None = None

        self._stop = source = problem.model.x0
        self._farthest = (max if sign > 0 else min)([source, *filter(None, points)])
        # A source deep in the steep surroundings of the other end is reached by the two series there.
        if other_end := None if integrates else self._end_round_the_source():
            self._stop = Exact.polar(other_end.edge())
            self._farthest = (max if sign > 0 else min)(self._farthest, self._stop)
        if not (self._may_guess(ZERO in points) and self._from_guess()):
            self._from_series(len(points))
        if other_end:
            self._inside = other_end.split(self._stop, self.state(self._stop))

    def state(self, x: Exact, with_slope: bool = True) -> State:
        if self._inside and (x - self._stop) * self.sign < 0:
            return self._inside.state(x, self.problem.equation)
        if self._track and self._track.has_passed(x):
            return self._track.at(x, with_slope)[0]
        return self.problem.series(self.sign).state(x)

    def areas(self) -> list[Exact]:
        """Parts whose sum is the integral of R·g between the end and x0."""
        assert self._track
        weight = [c * -self.sign for c in self.problem.model.denominator]
        patches = [*self._slow, *(cast(TaylorPatch, patch) for _, (patch,) in self._track.stages)]
        return [*self._areas, *(_area(patch, weight) for patch in patches)]

    def _end_round_the_source(self) -> SingularPoint | None:
        problem, source = self.problem, self._stop
        if not problem.is_long(source, self._farthest if self._farthest != source else source.scaled(self.sign)):
            return None
        end = irregular_end(problem.work, problem.equation, at_infinity=self.sign < 0)
        return end if end and end.is_remote(source) else None

    def _may_guess(self, needs_limit: bool) -> bool:
        problem = self.problem
        if self.integrates:
            # Left of the axes, the flux may fade and then grow again on its way to the boundary.
            return self.sign > 0 or not problem.model.absorbs or (problem.s >= 0 and problem.w >= 0)
        if needs_limit or not problem.may_guess:
            return False
        return not (problem.is_long(self._stop, self._farthest) and problem.series(self.sign).covers(self._farthest))

    def _from_guess(self) -> bool:
        problem, wanted = self.problem, self.problem.work.bits + _FADING_MARGIN_BITS
        # The flux that is left out enters the integral divided by s, and the integral is about 1/(s + w·x0).
        excess = max(0.0, (problem.s + problem.w * self._stop).log2() - problem.s.log2()) if self.integrates else 0.0
        while guess := self._guess(wanted + excess):
            start, slope, doubt = guess
            state, is_stiff = State(ONE, slope), self.integrates and problem.model.is_swept_to_a_natural_end
            slow = list(slow_steps(problem.work, problem.equation, start, state, self._stop)) if is_stiff else []
            measured = self._carry(start, state, slow)
            faded = min(measured.faded - doubt, measured.faded_in_integral - excess if self.integrates else math.inf)
            if faded >= problem.work.bits:
                return True
            wanted += math.ceil(problem.work.bits - faded) + _FADING_MARGIN_BITS
        self._track, self.lost = None, 0.0
        return False

    def _guess(self, bits: float) -> tuple[Exact, Exact, float] | None:
        """A start, g′/g there, and log₂ of its possible error; None if the series is nearer."""
        with suppress(*BEYOND_FLOATS):
            frozen, x, sign = self.problem.frozen, self._farthest, self.sign
            near = _NEAR_OCTAVES[self.problem.model.may_be_a_power(sign, bool(self.problem.w))]
            if not (start := frozen.start(x, sign, bits, self.integrates, near)):
                series = self.problem.series(sign)
                limit = (
                    _FARTHEST_OCTAVES if self.integrates and any(series.rates) else sign * (series.edge() - x.log2())
                )
                start = frozen.start(x, sign, bits, self.integrates, limit) if limit > near else None
            if start:
                return start, frozen.guessed_slope(start, sign), frozen.exponents(float(start)).doubt(sign)
        return None

    def _from_series(self, points: int) -> None:
        problem, series = self.problem, self.problem.series(self.sign)
        start = self._stop if series.covers(self._stop) else Exact.polar(series.edge())
        if points > _POINTS_WORTH_STEPS and series.covers(self._farthest) and self._is_cheap(self._farthest, points):
            start = self._farthest
        self.at_end = ONE
        if self.integrates:
            if any(series.rates) or abs(series.power) != 1:
                raise NoDecay("Green's function decays too slowly for its integral to be found.")
            weight = problem.model.denominator
            state, area = integrated(series, weight, start)
            self._areas.append(area)
            self.at_end = start**-series.exponent.re if self.sign < 0 and problem.model.absorbs else ZERO
            self._carry(start, state)
            # The integral of the first term is large if it barely converges, and then feels the exponent's rounding.
            first = series.exponent + (len(weight) if self.sign > 0 else order_at_zero(weight) + 1)
            self.lost = max(
                self.lost, min(series.exponent.log2() - first.log2(), 2 * problem.work.bits) - EXPONENT_BITS
            )
        elif start != self._stop:
            self._carry(start, series.state(start))

    def _is_cheap(self, start: Exact, points: int) -> bool:
        return abs(start.log2() - self._stop.log2()) < points and not self.problem.is_long(start, self._stop)

    def _carry(self, start: Exact, state: State, slow: Sequence[TaylorPatch] = ()) -> Influences:
        self._track, influences = measured_track(
            self.problem.work, self.problem.equation, start, state, self._farthest, self._stop, slow
        )
        self.lost, self._slow = influences.lost, slow
        return influences


def _area(patch: TaylorPatch, weight: Polynomial) -> Exact:
    """The integral of weight·g over a step, in its direction."""
    step, area = patch.step, ZERO
    (local,) = localize([weight], step.start, step.size, 1) if len(weight) > 1 else [weight]
    for degree, coefficient in enumerate(local, 1):
        area += Exact(*(int(sum(map(floordiv, part, count(degree)))) for part in patch.terms)) * coefficient
    return (area * step.size).scaled(patch.exponent)
