"""A narrow law as a Fourier series over a window that holds it. See docs/methods/bivariate.md#the-window.

With the period P and ω = 2π/P,

    (1/P) Σ_k u(ikω) exp(ikωy) = Σ_j f(t, y + jP).

The harmonics of a narrow law fall like a Gaussian, and are summed until they vanish. The sum must vanish too, at
the *seam* where the two ends of the window meet: that shows the tails to be negligible. The series is then
integrated term by term.
"""

import math
import time
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from ...precision import ZERO, Estimate, Exact, Number, Work
from ..sampling import Sampler
from .cumulants import Cumulants, harmonics_for
from .harmonics import Harmonic, Harmonics
from .magnitudes import log2_norm, log2_of, log2_sum, power_of_two
from .source import Request, Source

_SEAMS_TRIED = range(-4, 9)  # In steps of the following share of the period; the right tail is the heavier.
_SEAM_STEP = Exact(1, 0, 48)
_SLOWEST_DECAY = 0.9  # Of one harmonic beside the last, as assumed where they do not fall.
_FASTEST_DECAY = 1 / 4  # As far as it is trusted.
_PHASE_BITS = 64  # Added where a phase is formed, which may be of many turns.


@dataclass(frozen=True)
class WindowPlan:
    bits: float
    """The density is wanted to so many bits of its mean over the window."""
    period: Exact
    lows: Mapping[Hashable, Exact]
    """Where the window of each point is expected to begin."""


class Window:
    """The series of some points."""

    def __init__(
        self, sampler: Sampler, source: Source, plan: WindowPlan, cumulants: Mapping[Hashable, Cumulants]
    ) -> None:
        self.work, self.plan, self.cumulants = sampler.work, plan, cumulants
        self.omega = Exact.polar(math.log2(2 * math.pi) - plan.period.log2() - 0.01)
        self._bits = int(plan.bits) + _PHASE_BITS
        self._allowed = {point: cumulants[point].log2_mass - plan.bits for point in plan.lows}
        starts = {point: cumulants[point].warm_start() for point in (*plan.lows, *map(source.base_of, plan.lows))}
        self._series = self._sum_until_quiet(Harmonics(sampler, source, ZERO, starts))
        self._seams = {point: self._seam(point) for point in plan.lows}

    @property
    def holds(self) -> bool:
        """Whether every series vanishes at its seam."""
        return all(height <= self._allowed[point] + 2 for point, (_, height) in self._seams.items())

    def estimate(self, request: Request) -> Estimate | None:
        if request.point not in self._series:
            return None
        series, rough = self._series[request.point], self.cumulants[request.point]
        seam, height = self._seams[request.point]
        with self.work.at(self._bits) as work:
            period, level = 2 * work.ctx.pi / work.mp(self.omega), work.mp(request.y - seam)
            inside = min(max(level, 0), period)
            beyond = max(inside - level if request.from_above else level - inside, 0)
            weights = self._weights(work, request, len(series), inside, beyond)
            value = work.ctx.fdot(weights, (harmonic.value for harmonic in series)).real
            noises = (log2_of(weight) + harmonic.log2_error for weight, harmonic in zip(weights, series, strict=True))
            # Beyond the seam the density falls, so the mass there is less than its height times the spread.
            spread = work.mp(rough.centre) * rough.width
            leak = (1, spread, spread * (period / 2 + beyond))[request.order] / period
            error = power_of_two(work.ctx, log2_norm(*noises, height + log2_of(leak)))
            return Estimate(value if request.order or level == inside else work.ctx.zero, error)

    def _weights(self, work: Work, request: Request, count: int, inside: Number, beyond: Number) -> list[Number]:
        """Each term of the series, integrated from the seam to the place `inside` the window, and on `beyond` it."""
        ctx, omega = work.ctx, work.mp(self.omega)
        period = 2 * ctx.pi / omega
        reach, sign = (period - inside, -1) if request.from_above else (inside, 1)
        weights = [(1, reach, reach * (reach / 2 + beyond))[request.order] / period]
        turn_at_seam = ctx.expj(work.mp(self.omega * self._seams[request.point][0]))
        turn_at_level = turn_at_seam * ctx.expj(omega * inside)
        at_seam = at_level = 2 / period
        for k in range(1, count):
            at_level *= turn_at_level
            weight = at_level
            if request.order:
                at_seam, unit = at_seam * turn_at_seam, sign / ctx.mpc(0, k * omega)
                weight = (at_level - at_seam) * unit
            if request.order == 2:
                weight = (weight - at_seam * reach) * unit + weight * beyond
            weights.append(weight)
        return weights

    def _sum_until_quiet(self, harmonics: Harmonics) -> dict[Hashable, list[Harmonic]]:
        expected = harmonics_for(self.plan.bits)
        # The errors of the harmonics add up as a random walk, and each counts twice.
        tolerances = {point: allowed - math.log2(2 * expected) / 2 for point, allowed in self._allowed.items()}
        harmonics.foresee(self.omega * int(expected / 2), 1.5 * self.plan.bits, expected)
        series = {point: [harmonic] for point, harmonic in harmonics.first(tolerances).items()}
        k = 0
        while tolerances:
            k, started = k + 1, time.monotonic()
            for point, harmonic in harmonics.next(self.omega * k, tolerances).items():
                series[point].append(harmonic)
                if _log2_rest(series[point]) <= self._allowed[point] - 1:
                    del tolerances[point]
            self.work.check_time((time.monotonic() - started) * max(0, expected - k) * (k > 1))
        return series

    def _seam(self, point: Hashable) -> tuple[Exact, float]:
        """Where the series is smallest, and log₂ of P times its size there, with the errors that may hide it."""
        series = self._series[point]
        places = [self.plan.lows[point] + self.plan.period * _SEAM_STEP * j for j in _SEAMS_TRIED]
        with self.work.at(self._bits) as work:
            coefficients = [2 * harmonic.value for harmonic in reversed(series[1:])] + [series[0].value]
            turns = (work.ctx.expj(work.mp(self.omega * place)) for place in places)
            sizes = [log2_of(_horner(coefficients, turn).real) for turn in turns]
        # One small value could be a zero of the errors, so its neighbour counts too.
        size, place = min(zip(map(max, sizes, sizes[1:]), places, strict=False))
        noise = log2_norm(*(harmonic.log2_error + 0.5 for harmonic in series))
        return place, log2_norm(size, noise, _log2_rest(series) + 1)


def _horner(coefficients: Sequence[Number], x: Number) -> Number:
    """The highest power comes first. mpmath's `polyval` wants another order in 1.4 than in 1.3."""
    total = 0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


def _log2_rest(series: Sequence[Harmonic]) -> float:
    """Of the sum of the moduli of the harmonics that would follow, as a geometric series."""
    before, last = (log2_sum(log2_of(harmonic.value), harmonic.log2_error) for harmonic in series[-2:])
    if max(before, last) <= max(series[-2].log2_error, series[-1].log2_error) + 1.5:  # Both are lost in their errors.
        return last
    ratio = max(_FASTEST_DECAY, 2 ** min(last - before, math.log2(_SLOWEST_DECAY)))
    return last + math.log2(ratio / (1 - ratio))
