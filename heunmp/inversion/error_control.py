"""Error control for the Fourier series: choose the lines and the precision, and move them until all holds.

There are three errors. Truncation is seen by the lattice. Rounding follows from the size of the
terms. Aliasing, exp(−A) f(3t) + …, falls at least like exp(−A) when the damping A grows; for a
positive f, a cheap *pilot* run with little damping therefore bounds it for the real run.
See docs/methods/inversion.md#error-control-of-the-series.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..precision import LN2, ZERO, Estimate, Number, Work
from ..precision.progress import Progress
from .damped_series import Plan, Runs
from .grouping import within_ratio
from .lattice import Entry, Total, quadrants
from .patience import seconds_for_a_rough_value
from .saddle import Onset, RealAxis, negligible, share_lines
from .sampling import Node, Sampler, Transform

_PILOT_BITS = 10  # Three digits: about 15 nodes.
_PILOT_DAMPING = 9.0  # exp(−9) is 2**-13, so the pilot's aliasing is below its other errors unless f grows.
_SPARE_DAMPING = 4.0  # Costs three bits, and spares a third run where f(3t) is some dozen times f(t).
_FIRST_TERMS = 8  # The fewest on which the shorter sums that estimate the error mean something.
_SHARED_LINE_COST = 1.5  # An entry may lose this multiple of the target on another's line: its own would cost more.
# Before the onset, f lies 1.2·target + 30 bits down. The bound is checked, and this seldom needs a second try.
_ONSET_DEPTH_PER_BIT, _ONSET_DEPTH = 1.2, 30
_SECOND_DAMPING = 10  # What the second of two runs adds: enough to change the aliasing beyond recognition.
_WIDEST_TIME_RATIO = 2.5  # Times further apart converge so slowly on one line that two lines cost less.


def invert_positive(
    work: Work, transform: Transform, entries: Sequence[Entry], abscissas: Node, atols: Sequence[Number] = ()
) -> list[Estimate]:
    """Invert, in one variable, the transform of a positive function that does not oscillate.

    `atols` gives each entry an absolute error at which it may stop, in place of `work.atol`.
    """
    (abscissa,) = abscissas
    allowed: dict[Entry, Number] = {}
    for entry, atol in zip(entries, atols or [work.mp(work.atol)] * len(entries), strict=True):
        allowed[entry] = min(atol, allowed.get(entry, atol))
    found: dict[Entry, Estimate] = {}
    with Progress.of(work) as progress:
        for batch in within_ratio(allowed, _WIDEST_TIME_RATIO, lambda entry: entry.times[0]):
            probes = Sampler(work, transform, progress)
            with probes.refusing_slower_than(seconds_for_a_rough_value(work)):
                zeros = negligible(probes, {entry: allowed[entry] for entry in batch}, abscissa)
                found |= {entry: Estimate(work.mp(ZERO), allowed[entry] / 2) for entry in zeros}
                if not (rest := [entry for entry in batch if entry not in zeros]):
                    continue
                axis = RealAxis(probes, rest, abscissa)
                groups = share_lines(axis, rest, budget=_SHARED_LINE_COST * work.target)
            for saddle, group in groups:
                plan = Plan(tuple(group), (saddle,), scales=tuple(scale_of(work, allowed[entry]) for entry in group))
                found.update(zip(group, _positive_group(Sampler(work, transform, progress), axis, plan), strict=True))
    return [found[entry] for entry in entries]


def invert_unknown(sampler: Sampler, times: Node, abscissas: Node, phases: Sequence[float], is_real: bool) -> Estimate:
    """Invert a transform of which nothing is known: two runs with no node in common must agree in full.

    `phases` are the angles that the function's fastest oscillations go through until its times.
    """
    work = sampler.work
    # A term is worth π of phase and about two bits. The taper needs room beyond the last oscillation.
    lasts = [int(work.target / 2 + phase / 2) + _FIRST_TERMS for phase in phases]
    plan = Plan((Entry(times),), abscissas, scales=(scale_of(work, work.mp(work.atol)),))
    damping, before = (work.target + 8) * LN2, None
    with Runs(sampler, plan, quadrants(lasts, is_real)) as runs:
        while True:
            (total,) = runs.attempt(damping, work.target + 1)
            change = abs(total.value - before.value) if before else work.ctx.inf
            runs.best = Estimate(total.value, total.error + change)
            if total.is_resolved and change <= work.ctx.ldexp(runs.size(0, total.value), -work.target):
                return runs.best
            if not total.is_resolved or (before and before.is_resolved and change > abs(total.value) / 4):
                runs.give_up_if_zero(total)
            # More damping also carries the line past singularities that lie a little to its right.
            damping += damping / 2 if before or not total.is_resolved else _SECOND_DAMPING
            before = total


def scale_of(work: Work, atol: Number) -> Number:
    """The size of a value whose last bit is worth an eighth of `atol`: the errors then add up to less than half."""
    return work.ctx.ldexp(atol, work.target - 3)


def _positive_group(sampler: Sampler, axis: RealAxis, plan: Plan) -> list[Estimate]:
    """Invert with the shortest period that the onset allows, and check that it was not too short."""
    target, ctx = sampler.work.target, sampler.work.ctx
    depth = _ONSET_DEPTH_PER_BIT * target + _ONSET_DEPTH
    while True:
        onsets = _onsets(axis, plan, depth)
        plan = replace(plan, onset=min((onset.time for onset in onsets), default=ZERO))
        with Runs(sampler, plan, quadrants([_FIRST_TERMS], is_real=True)) as runs:
            estimates, damping = _bound_aliasing(runs, axis)
        shortfalls = [
            runs.log2_early_alias(damping, entry, onset) + target + 3 - ctx.mag(runs.size(i, estimates[i].value))
            for i, (entry, onset) in enumerate(zip(plan.entries, onsets, strict=False))
        ]
        lacking = max(shortfalls, default=0)
        if lacking <= 0:
            return estimates
        depth += max(lacking, depth / 2)


def _onsets(axis: RealAxis, plan: Plan, depth: float) -> list[Onset]:
    """An onset for every entry, or for none."""
    onsets = []
    for entry in plan.entries:
        if not (onset := axis.onset(entry, plan.base[0], depth)):
            return []
        onsets.append(onset)
    return onsets


def _pilot(runs: Runs, axis: RealAxis) -> list[Total]:
    with runs.sampler.refusing_slower_than(seconds_for_a_rough_value(runs.sampler.work)):
        return runs.resolve(_PILOT_DAMPING, _PILOT_BITS, lambda: max(map(axis.foreseen_depth, runs.plan.entries)))


def _bound_aliasing(runs: Runs, axis: RealAxis) -> tuple[list[Estimate], float]:
    """The values, and the damping at which their aliasing was small enough."""
    target, ctx = runs.sampler.work.target, runs.sampler.work.ctx
    damping, earlier = _PILOT_DAMPING, _pilot(runs, axis)
    more = max(0, target + 2 - _PILOT_BITS) * LN2 + _SPARE_DAMPING
    while True:
        damping += more
        totals = runs.resolve(damping, target + 1)
        aliases = [
            (abs(new.value - old.value) + old.error + new.error) / (ctx.exp(more) - 1)
            for new, old in zip(totals, earlier, strict=True)
        ]
        lacking = max(
            ctx.mag(aliases[i]) + target + 2 - ctx.mag(runs.size(i, total.value)) for i, total in enumerate(totals)
        )
        if lacking <= 0:
            return [
                Estimate(total.value, total.error + alias) for total, alias in zip(totals, aliases, strict=True)
            ], damping
        earlier, more = totals, min(lacking, 2 * target) * LN2 + _SPARE_DAMPING
