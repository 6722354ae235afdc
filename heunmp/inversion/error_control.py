"""Error control for the Fourier series: choose the lines and the precision, and move them until all holds.

There are three errors. Truncation is seen by the lattice. Rounding follows from the size of the
terms. Aliasing, exp(−A) f(3t) + …, falls at least like exp(−A) when the damping A grows; for a
positive f, a cheap run with little damping therefore bounds it for the real run.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence

from ..precision import ConvergenceError, Estimate, Work
from ..precision.progress import Progress
from .contour import try_contours
from .damped_series import NO_SIGN_OF_THE_VALUE, Runs
from .lattice import Entry, quadrants
from .saddle import LN2, Onset, RealAxis, alike_in_time, share_lines
from .sampling import Node, Sampler, Transform

_PILOT_BITS = 10
_PILOT_DAMPING = 9.0
_SPARE_DAMPING = 4.0
_HOPELESS_BITS = {1: 1500, 2: 150}  # Cancelled beyond the target, in one variable and in two.
_MOST_CONTOURS = 8  # Beyond that, vertical lines that all the times share cost less.


def invert_positive(
    work: Work, transform: Transform, entries: Sequence[Entry], abscissas: Node, bends_left: bool = False
) -> list[Estimate]:
    """Invert the transform of a positive function that does not oscillate, to the target of the work.

    `bends_left` says that the transform, of two variables, may be sampled in the left half-planes.
    """
    found: dict[Entry, Estimate] = {}
    with Progress("inverting", work.options.progress) as progress:
        distinct = list(dict.fromkeys(entries))
        all_times = list(dict.fromkeys(entry.times for entry in distinct))
        for times in all_times if bends_left and len(all_times) <= _MOST_CONTOURS else ():
            found |= try_contours(Sampler(work, transform, progress), [e for e in distinct if e.times == times])
        rest = [entry for entry in distinct if entry not in found]
        for runs, estimates in positive_groups(work, transform, rest, abscissas, progress):
            found.update(zip(runs.entries, estimates, strict=True))
    return [found[entry] for entry in entries]


def positive_groups(
    work: Work, transform: Transform, entries: Sequence[Entry], abscissas: Node, progress: Progress
) -> Iterator[tuple[Runs, list[Estimate]]]:
    """The entries that share lines, as the runs that found them, and their values."""
    for batch in alike_in_time(entries):
        axis = RealAxis(Sampler(work, transform, progress), batch, abscissas)
        for saddle, group in share_lines(axis, batch, budget=1.5 * work.target):
            yield _positive_group(Sampler(work, transform, progress), axis, saddle, group)


def invert_unknown(sampler: Sampler, times: Node, abscissas: Node, phases: Sequence[float], is_real: bool) -> Estimate:
    """Invert a transform of which nothing is known: two runs with no node in common must agree in full.

    `phases` are the angles that the function's fastest oscillations go through until its times.
    """
    target, ctx = sampler.work.target, sampler.work.ctx
    lasts = [int(target / 2 + phase / 2) + 8 for phase in phases]
    runs = Runs(sampler, [Entry(times)], abscissas, quadrants(lasts, is_real), None)
    damping, before = (target + 8) * LN2, None
    with runs:
        while True:
            started = time.monotonic()
            (total,) = runs.attempt(damping, target + 1)
            change = abs(total.value - before.value) if before else ctx.inf
            runs.best = Estimate(total.value, total.error + change)
            if total.is_resolved and change <= ctx.ldexp(abs(total.value), -target):
                return runs.best
            is_blind = not total.is_resolved or (before and before.is_resolved and change > abs(total.value) / 4)
            is_deep = total.cancellation - len(times) * target > _HOPELESS_BITS[len(times)]
            if is_blind and is_deep and runs.is_overdue(4 * (time.monotonic() - started)):
                raise ConvergenceError(NO_SIGN_OF_THE_VALUE)
            # More damping also carries the line past singularities that lie a little to its right.
            damping += damping / 2 if before or not total.is_resolved else 10
            before = total


def _positive_group(sampler: Sampler, axis: RealAxis, saddle: Node, group: list[Entry]) -> tuple[Runs, list[Estimate]]:
    target, ctx = sampler.work.target, sampler.work.ctx
    depth = 1.2 * target + 30
    while True:
        onsets = _onsets(axis, saddle, group, depth)
        onset = min(onset.time for onset in onsets) if onsets else None
        with Runs(sampler, group, saddle, quadrants([8] * len(saddle), True), onset) as runs:
            estimates, damping = _bound_aliasing(runs, lambda: any(map(axis.is_long_over, group)))
        shortfalls = [
            runs.log2_early_alias(damping, entry, early) + target + 3 - ctx.mag(estimate.value)
            for entry, early, estimate in zip(group, onsets, estimates, strict=False)
        ]
        lacking = max(shortfalls, default=0)
        if lacking <= 0:
            return runs, estimates
        depth += max(lacking, depth / 2)


def _onsets(axis: RealAxis, saddle: Node, group: list[Entry], depth: float) -> list[Onset]:
    """An onset for every entry, or for none."""
    onsets = []
    for entry in group if len(saddle) == 1 else ():
        if not (onset := axis.onset(entry, saddle, depth)):
            return []
        onsets.append(onset)
    return onsets


def _bound_aliasing(runs: Runs, looks_hopeless: Callable[[], bool]) -> tuple[list[Estimate], float]:
    target, ctx = runs.sampler.work.target, runs.sampler.work.ctx
    started = time.monotonic()
    damping, earlier = _PILOT_DAMPING, runs.resolve(_PILOT_DAMPING, _PILOT_BITS, looks_hopeless)
    if len(runs.base) > 1:  # The real run takes at least this long.
        runs.sampler.work.check_time((time.monotonic() - started) * ((target + 30) / (_PILOT_BITS + 30)) ** 2)
    more = max(0, target + 2 - _PILOT_BITS) * LN2 + _SPARE_DAMPING
    while True:
        damping += more
        totals = runs.resolve(damping, target + 1)
        aliases = [
            (abs(new.value - old.value) + old.error + new.error) / (ctx.exp(more) - 1)
            for new, old in zip(totals, earlier, strict=True)
        ]
        lacking = max(
            ctx.mag(alias) + target + 2 - ctx.mag(total.value) for alias, total in zip(aliases, totals, strict=True)
        )
        if lacking <= 0:
            return [
                Estimate(total.value, total.error + alias) for total, alias in zip(totals, aliases, strict=True)
            ], damping
        earlier, more = totals, min(lacking, 2 * target) * LN2 + _SPARE_DAMPING
