"""Two variables (t, y), where the function is a narrow law in y that drifts with t.

Such a ridge needs a vast lattice. But at one t the law fits into a short window, where its Fourier
series converges in a few dozen terms. Each coefficient is an inversion in t alone, once the turning
that the drift causes is taken out.
"""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..precision import ZERO, Estimate, Exact, I, Number, Work
from ..precision.progress import Progress
from .damped_series import Runs
from .error_control import positive_groups
from .lattice import Entry, quadrants
from .sampling import Node, Sampler, Transform

PDF, CDF, PUT, CALL = "pdf", "cdf", "put", "call"
_SPARE_BITS = 10


class Window(NamedTuple):
    """The law lies between `low` and `high`. It moves at a speed within `speed` ± `spread`."""

    low: Exact
    high: Exact
    speed: Exact
    spread: Exact


@dataclass(frozen=True)
class _Harmonic:
    """The transform in t of ∫ exp(−iω(y − speed·t)) f(t, y) dy."""

    transform: Transform
    omega: Exact
    speed: Exact

    def __call__(self, work: Work, node: Node, points: Sequence[Any]) -> Sequence[Number]:
        return self.transform(work, (node[0] - I * self.omega * self.speed, I * self.omega), points)


def invert_narrow(
    work: Work, transform: Transform, entries: Sequence[Entry], kind: str, window: Callable[[int], Window], depth: int
) -> list[Estimate]:
    """The density whose transform is given, or an integral of it in y, for entries with the same t.

    `window(bits)` should hold all but 2**-bits of the law; that is checked. `depth` is a guess at the
    bits by which the smallest value lies below the bulk.
    """
    found: dict[Entry, Estimate] = {}
    ctx, widening = work.ctx, 1
    with Progress("inverting", work.options.progress) as progress:
        while pending := [entry for entry in dict.fromkeys(entries) if entry not in found]:
            goal = work.target + depth + _SPARE_BITS
            Sampler(work, transform, progress).require(2 * goal**2)
            frame = window(goal * widening)
            laws = _laws(work.aiming_at(goal), transform, pending, frame, progress)
            lost, leaks = 0, False
            with work.at(goal + 32 + int(frame.high.log2() - (frame.high - frame.low).log2())) as fine:
                for entry in pending:
                    law, y = laws[entry.point], entry.times[1]
                    edge = abs(_functional(fine, law, frame, frame.low, PDF).value) * fine.mp(frame.high - frame.low)
                    estimate = _functional(fine, law, frame, y, kind)
                    error = ctx.ldexp(estimate.error, -goal)
                    if edge > ctx.ldexp(abs(law[0]), 8 - goal):
                        leaks = True
                    elif error <= ctx.ldexp(estimate.value, -work.target):
                        found[entry] = Estimate(estimate.value, error)
                    else:
                        is_visible = estimate.value > 8 * error
                        lost = max(lost, work.target + ctx.mag(error / estimate.value) + 2 if is_visible else goal // 2)
            depth, widening = depth + lost, widening * (2 if leaks else 1)
    return [found[entry] for entry in entries]


def _laws(
    work: Work, transform: Transform, entries: Sequence[Entry], frame: Window, progress: Progress
) -> dict[Hashable, list[Number]]:
    """For each point, ∫ exp(−iωy) f dy at the window's harmonics, until they are negligible."""
    t = entries[0].times[0]
    marginals = list(dict.fromkeys(Entry((t,), entry.point) for entry in entries))
    laws: dict[Hashable, list[Number]] = {}
    for runs, masses in positive_groups(work, _Harmonic(transform, ZERO, ZERO), marginals, (ZERO,), progress):
        rows = _harmonics(runs, transform, [mass.value for mass in masses], frame, t)
        laws.update(zip((entry.point for entry in runs.entries), map(list, zip(*rows, strict=True)), strict=True))
    return laws


def _harmonics(runs: Runs, transform: Transform, masses: list[Number], frame: Window, t: Exact) -> list[list[Number]]:
    sampler, work = runs.sampler, runs.sampler.work
    rows, parts, quiet = [masses], quadrants(runs.parts[0].lasts, is_real=False), 0
    while quiet < 2:
        omega, started = _fundamental(frame) * len(rows), time.monotonic()
        for part in parts:
            part.lasts[0] = max(part.lasts[0], int(float(omega * frame.spread * (t - runs.onset)) / 2) + 8)
        sampler.transform = _Harmonic(transform, omega, frame.speed)
        with work.at(work.target + 16 + int(max(0, (omega * frame.speed * t).log2()))) as fine:
            turn = fine.ctx.expj(fine.mp(-omega * frame.speed * t))
            rows.append([turn * value for value in runs.dominated(sampler, parts, work.target)])
        is_small = all(
            abs(value) < work.ctx.ldexp(mass, 2 - work.target) for value, mass in zip(rows[-1], masses, strict=True)
        )
        quiet = quiet + 1 if is_small else 0
        if len(rows) > 2:  # Even a Gaussian needs about this many.
            work.check_time((time.monotonic() - started) * max(0, work.target / 2 - len(rows)))
    return rows


def _fundamental(frame: Window) -> Exact:
    """A short number a little below 2π over the width."""
    return Exact.polar(math.log2(2 * math.pi) - (frame.high - frame.low).log2() - 0.01)


def _functional(work: Work, law: Sequence[Number], frame: Window, y: Exact, kind: str) -> Estimate:
    """The value from the Fourier series, and the error that a relative error of 1 in the law would cause."""
    ctx, step = work.ctx, work.mp(_fundamental(frame))
    low, high, level = work.mp(frame.low), work.mp(frame.high), work.mp(y)
    inside = min(max(level, low), high)

    def primitive(omega: Number, u: Number) -> Number:
        """Of exp(iωu), times level − u for an option."""
        if not omega:
            return u if kind == CDF else -((level - u) ** 2) / 2
        factor = 1 / (ctx.j * omega)
        return ctx.expj(omega * u) * (factor if kind == CDF else factor * (level - u + factor))

    def weight(omega: Number) -> Number:
        if kind == PDF:
            return ctx.expj(omega * inside)
        return primitive(omega, inside) - primitive(omega, high if kind == CALL else low)

    weights = [weight(k * step) * (2 if k else 1) * step / (2 * ctx.pi) for k in range(len(law))]
    beyond = {PDF: 1 / (high - low), CDF: 1}.get(kind, high - low + abs(level - inside))
    value = ctx.fdot(weights, law).real if kind != PDF or level == inside else ctx.zero
    return Estimate(value, 4 * abs(law[0]) * (ctx.fsum(weights, absolute=True) + beyond))
