"""Error control for the windowed series: runs on lines further and further right, until they agree.

With the damping A and the period T, a run gives f(t) + exp(−A) f(t + T) + …, so two runs show the aliasing of
the first. For a well-behaved F the first is a cheap *pilot*, and the aliasing of the second is inferred from it.
Otherwise two runs with no node in common must agree in full. See docs/methods/laplace.md#the-windowed-series.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..precision import LN2, ConvergenceError, Estimate, Exact, Number
from ..precision.results import Outcome
from .damped_series import after_mere_noise
from .error_control import scale_of
from .grouping import within_ratio
from .lattice import LONG_SERIES
from .patience import SearchForDigits
from .sampling import Sampler
from .windowed import Aim, Spectrum, Sum, WindowedSeries

_WIDEST_TIME_RATIO = 4  # The window grows with the ratio of the times that share a line. Measured on [1, 10].
_ALIAS_BITS = 8  # A full run is right if f, one period later, is less than 2**7 times as large.
_PILOT = Aim(goal=16, damping=18 * LN2)  # Five digits, on a line at 6/t.
_PILOT_AGREEMENT = 8  # Bits. A pilot that is further off may lie left of a singularity.
_LEAST_TARGET_FOR_PILOT = 32  # Below this a full run costs little more.
_MORE_DAMPING = 5.0  # What a further full run adds: it divides the aliasing by 150.
# The search for singularities is blind to some of a delayed term. For such an F the second line lies at 80/t or
# beyond, which meets those up to about 110/t. It takes twice the bits.
_FAR_DAMPING = 160.0
# Near a kink the gains grow from step to step, so the forecast takes them fourfold, and as a quarter bit at least.
_SPEED_UP, _LEAST_GAIN = 4, 0.25
# With several delays a kink is the likely cause of a long series, and a sympy expression the cure. The series may
# then grow by only this share of `max_evaluations`, which takes a few seconds.
_SHARE_FOR_KINKS = 1 / 16
_MOST_STEPS = 100  # It keeps the forecast within the range of floats.
_MOST_NOISY_RUNS = 3  # With noise in F, more damping only makes matters worse.

_NOT_SMOOTH = (
    "The series converges too slowly: f is not smooth at this time, or very near to it. "
    "Ask for fewer digits, or raise options(max_evaluations=...)."
)


class NoisyTransform(ConvergenceError):
    """The errors of F itself are in the way."""


def invert_at_times(sampler: Sampler, times: Sequence[Exact], spectrum: Spectrum) -> dict[Exact, Outcome]:
    """f at positive times, or for each the reason why it was not found."""
    outcomes: dict[Exact, Outcome] = {}
    for group in within_ratio(set(times), _WIDEST_TIME_RATIO, lambda t: t):
        sampler.evaluations = 0  # The limit is on each group.
        outcomes |= _Curve(sampler, group, spectrum).outcomes()
    return outcomes


class _Run(NamedTuple):
    series: WindowedSeries
    sums: dict[Exact, Sum]
    levels: dict[Exact, int]
    """Those at which the sums converged."""


class _Curve:
    """The runs for times that share their lines. A time drops out once it is done."""

    def __init__(self, sampler: Sampler, times: list[Exact], spectrum: Spectrum) -> None:
        self.sampler, self.work, self.spectrum, self.pending = sampler, sampler.work, spectrum, times
        self._scale = scale_of(self.work, self.work.mp(self.work.atol))
        self._done: dict[Exact, Outcome] = {}
        self._best: dict[Exact, Estimate] = {}

    def outcomes(self) -> dict[Exact, Outcome]:
        try:
            self._run_until_done()
        except ConvergenceError as failure:
            for t in self.pending:
                self._fail(t, type(failure)(failure.reason))
        return self._done

    def _run_until_done(self) -> None:
        work, spectrum, search = self.work, self.spectrum, SearchForDigits(self.work)
        aim = Aim(work.target + 1, (work.target + _ALIAS_BITS) * LN2)
        is_tame = not spectrum.sweep_from and spectrum.accuracy == math.inf
        pilot = self._run(_PILOT, level=-1) if is_tame and work.target >= _LEAST_TARGET_FOR_PILOT else None
        earlier, level, count = None, -1, 0
        while self.pending:
            search.start_run()
            count += 1
            run = self._run(aim, level, runs=1 if pilot or earlier else 2)
            if pilot and self.pending and run.series.has_sound_terms():
                self._accept_by_pilot(pilot, run)
            if earlier:
                self._accept_by_agreement(earlier, run)
            if not self.pending:
                return
            if count >= _MOST_NOISY_RUNS and run.series.bits > spectrum.accuracy:
                raise NoisyTransform("F is not accurate enough.")
            if earlier and all(self._best[t].error > abs(self._best[t].value) / 4 for t in self.pending):
                self._give_up_if_zero(search, run)
            aim = self._next_aim(aim, earlier, run)
            level = max(run.levels[t] if run.sums[t].is_resolved else -1 for t in self.pending)
            pilot, earlier = None, run

    def _run(self, aim: Aim, level: int, runs: int = 1) -> _Run:
        """Lengthen the series until it has converged at each time, or cannot. At least `runs` are to come."""
        series = WindowedSeries(self.sampler, self.pending, self.spectrum, aim, level)
        sums: dict[Exact, Sum] = {}
        levels: dict[Exact, int] = {}
        unfinished, first_nodes = self.pending, 0
        while True:
            nodes_before = series.nodes
            series.sample(runs)
            first_nodes = first_nodes or series.nodes
            for t in unfinished:
                before, sums[t] = sums.get(t), series.total(t, self._scale)
                levels[t] = series.level
                if sums[t].lacking and before:
                    self._refuse_if_too_slow(t, before, sums[t], nodes_before - first_nodes, series.nodes - first_nodes)
            self.pending = [t for t in self.pending if t not in self._done]
            if not (unfinished := [t for t in self.pending if sums[t].lacking]):
                return _Run(series, sums, levels)
            series.level += 1

    def _refuse_if_too_slow(self, t: Exact, before: Sum, total: Sum, added_before: int, added: int) -> None:
        """At a jump or kink, each lengthening gains only a bit or so, and the nodes added will pass the limit."""
        limit = self.work.options.max_evaluations * (_SHARE_FOR_KINKS if self.spectrum.sweep_from else 1)
        steps = total.lacking / (_SPEED_UP * max(before.lacking - total.lacking, _LEAST_GAIN))
        is_long = added > LONG_SERIES and added_before
        foreseen = LONG_SERIES * (added / added_before) ** min(steps, _MOST_STEPS) if is_long else 0
        if max(added, foreseen) > limit:
            self._best.setdefault(t, Estimate(total.value, total.error))
            self._fail(t, ConvergenceError(_NOT_SMOOTH))

    def _accept_by_pilot(self, pilot: _Run, run: _Run) -> None:
        ctx = self.work.ctx
        first, second = (float(each.series.shift / each.series.step) * 2 * math.pi for each in (pilot, run))
        has_same_period = pilot.series.step == run.series.step
        for t in self.pending:
            old, new = pilot.sums[t], run.sums[t]
            change = abs(new.value - old.value) + old.error
            if has_same_period and change <= ctx.ldexp(self._size(new), -_PILOT_AGREEMENT):
                self._accept(t, new, 2 * change * ctx.exp(first - second))
        self.pending = [t for t in self.pending if t not in self._done]

    def _accept_by_agreement(self, earlier: _Run, run: _Run) -> None:
        for t in self.pending:
            self._accept(t, run.sums[t], abs(run.sums[t].value - earlier.sums[t].value))
        self.pending = [t for t in self.pending if t not in self._done]

    def _accept(self, t: Exact, total: Sum, aliasing: Number) -> None:
        self._best[t] = Estimate(total.value, total.error + aliasing)
        if total.is_resolved and aliasing <= self.work.ctx.ldexp(self._size(total), -self.work.target):
            self._done[t] = self._best[t]

    def _size(self, total: Sum) -> Number:
        return max(abs(total.value), self._scale)

    def _give_up_if_zero(self, search: SearchForDigits, run: _Run) -> None:
        search.give_up_if_zero(lambda: max(run.sums[t].cancellation for t in self.pending))

    def _next_aim(self, aim: Aim, earlier: _Run | None, run: _Run) -> Aim:
        sums = [run.sums[t] for t in self.pending]
        cancellation = max(0.0, *(total.cancellation for total in sums))
        if not all(total.is_resolved for total in sums):
            cancellation = after_mere_noise(cancellation)
        # More damping also carries the line past singularities that lie a little to its right.
        disagree = earlier and any(earlier.sums[t].is_resolved and run.sums[t].is_resolved for t in self.pending)
        damping = aim.damping + (aim.damping / 2 if disagree else _MORE_DAMPING)
        if self.spectrum.sweep_from and self.spectrum.accuracy == math.inf:
            damping = max(damping, _FAR_DAMPING)
        return Aim(aim.goal, damping, cancellation)

    def _fail(self, t: Exact, failure: ConvergenceError) -> None:
        if t in self._best:
            failure.offer(*self._best[t])
        self._done[t] = failure
