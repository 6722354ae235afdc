"""A law of middling width as a damped Fourier series over the half-line. See docs/methods/bivariate.md#the-half-line.

Let g be f integrated n times from 0, so that its transform in y is u(w)/wⁿ. With w = γ + 2πik/P and P > y,

    (1/P) Σ_k exp(wy) u(w)/wⁿ = g(y) + exp(−γP) g(y + P) + exp(−2γP) g(y + 2P) + ….

Far right, g tends to a polynomial, which can be taken out of every alias in closed form. The tilt γ is chosen
from a bound on what is left of them, and the tail of the series is accelerated.
"""

import math
import time
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from ...precision import LN2, ZERO, Estimate, Exact, Scaled
from ..fourier import HalfSum, Line, Pair
from ..sampling import Sampler
from .acceleration import Acceleration
from .asymptote import Asymptotes
from .cumulants import harmonics_for
from .harmonics import Harmonic, Harmonics
from .magnitudes import log2_norm, log2_of, power_of_two, whole_share
from .source import Request, Source

_PEAK_BITS = 2  # A lognormal density is at most 0.4·mass/(width·y). This allows ten times as much for another.
_VARIATION_BITS = 3  # For each derivative: out to eight deviations, it multiplies a normal tail by no more.
_WORTH_THE_MOMENTS = 4  # The bits that a bound on the tail must save.
_LEAST_DAMPING = 3.0  # The aliases then fall fast enough for the first to stand for all.
_FEWEST_HARMONICS = 6  # With fewer, shorter sums say nothing about the error.
_FIXED_POINT_BITS = 12  # Terms are rounded so far below their tolerance.
_PHASE_BITS = 32
# Three errors add up in squares. These are the bits below the tolerance that each is kept.
_ALIAS_SHARE, _TRUNCATION_SHARE, _HARMONICS_SHARE = 1.5, 1.0, 0.3


@dataclass(frozen=True)
class HalfLinePlan:
    period: Exact
    tolerances: Mapping[Request, float]
    """log₂ of the absolute error that each request allows."""
    log2_sizes: Mapping[Request, float]
    """Of the values, as expected."""


class HalfLine:
    """The series of some points, summed as far as the requests of the plan need."""

    def __init__(self, sampler: Sampler, source: Source, plan: HalfLinePlan, asymptotes: Asymptotes) -> None:
        self.work, self.source, self.plan = sampler.work, source, plan
        self.asymptotes, self.cumulants = asymptotes, asymptotes.cumulants
        # Rounded down, so that the period is no shorter than planned.
        step = Exact.polar(math.log2(2 * math.pi) - plan.period.log2() - 0.01)
        aliases = (self._log2_alias(r, plan.log2_sizes[r]) - tolerance for r, tolerance in plan.tolerances.items())
        damping = max(_LEAST_DAMPING, (max(aliases) + _ALIAS_SHARE) * LN2)
        self.line = Line(step * whole_share(damping / (2 * math.pi)), step, ZERO)
        self._series: dict[Hashable, list[Harmonic]] = {request.point: [] for request in plan.tolerances}
        self._terms: dict[tuple[Hashable, int], list[Pair]] = {}
        self._accelerations: dict[Exact, Acceleration] = {}
        # log₂ of the error that the sum for each point and order may have, before it is scaled.
        self._goals: dict[tuple[Hashable, int], float] = {}
        for request, tolerance in plan.tolerances.items():
            key, goal = (request.point, request.order), tolerance - self._log2_unit(request.y)
            self._goals[key] = min(goal, self._goals.get(key, math.inf))
        largest = (
            self.cumulants[p].log2_mass - n * self.line.real.log2() - goal for (p, n), goal in self._goals.items()
        )
        self._bits = math.ceil(max(*largest, 1))
        points = *self._series, *map(source.base_of, self._series)
        # The tilt changes the speed, so that of the cumulants is of no use; the first harmonic is too low to need one.
        starts = {point: replace(self.cumulants[point].warm_start(), speed=0.0) for point in points}
        self._sum(Harmonics(sampler, source, self.line.real, starts))

    def estimate(self, request: Request) -> Estimate | None:
        key = request.point, request.order
        if key not in self._goals or not request.y < self.plan.period:
            return None
        half, acceleration, series = self._accelerated(request), self._accelerations[request.y], self._series[key[0]]
        weights = zip(*acceleration.weights(len(series) - 1, half.taper, 1), series, strict=True)
        noises = (
            Exact(re, im).log2() - acceleration.bits + harmonic.log2_error - request.order * self.line.node(k).log2()
            for k, (re, im, harmonic) in enumerate(weights)
        )
        error = log2_norm(half.error + self._exponent(request), *noises) + self._log2_unit(request.y)
        with self.work.at(self._bits + 2 * _PHASE_BITS) as work:
            ctx, period = work.ctx, 2 * work.ctx.pi / work.mp(self.line.step)
            unit = ctx.exp(work.mp(self.line.real * request.y)) * 2 / period
            value = ctx.ldexp(half.value[0], self._exponent(request)) * unit
            damping = ctx.exp(-work.mp(self.line.real) * period)
            if self._subtracts(request):
                # Σ dampingʲ·polynomial(y + jP) is the polynomial at the mean of those points, times Σ dampingʲ.
                share, place = 1 / (1 - damping), work.mp(request.y) + period * damping / (1 - damping)
                if not request.from_above:
                    share, place = share * damping, place + period
                polynomial = self.asymptotes.at(request, place, error - log2_of(share))
                value = (value - share * polynomial.value) * (-1 if request.from_above and request.order == 1 else 1)
                error = log2_norm(error, log2_of(share * polynomial.error))
            size = self.plan.log2_sizes.get(request, math.inf) if key[0] in self.source.variations else log2_of(value)
            return Estimate(
                value, power_of_two(ctx, log2_norm(error, self._log2_alias(request, size) + log2_of(damping)))
            )

    def _sum(self, harmonics: Harmonics) -> None:
        tolerances_of = self.plan.tolerances.items()
        depth = max(self.cumulants[r.point].log2_mass + (r.order - 1) * r.y.log2() - each for r, each in tolerances_of)
        expected = harmonics_for(max(depth, 1))
        harmonics.foresee(self.line.step * int(expected / 2), self._bits, expected)
        pending = list(self.plan.tolerances)
        k = 0
        while pending:
            started, points = time.monotonic(), {request.point for request in pending}
            tolerances: dict[Hashable, float] = {}
            for (point, order), goal in self._goals.items():
                if point in points:  # The errors of the harmonics add up as a random walk.
                    share = _HARMONICS_SHARE + math.log2(max(expected, k)) / 2
                    tolerance = goal - share + order * self.line.node(k).log2()
                    tolerances[point] = min(tolerance, tolerances.get(point, math.inf))
            found = harmonics.next(self.line.step * k, tolerances) if k else harmonics.first(tolerances)
            for point, harmonic in found.items():
                self._series[point].append(harmonic)
            k += 1
            # A request that has converged is not asked again, so most harmonics cost one sum.
            while k >= _FEWEST_HARMONICS and pending and self._has_converged(pending[-1]):
                pending.pop()
            self.work.check_time((time.monotonic() - started) * max(0, expected - k) * (k > 2))

    def _has_converged(self, request: Request) -> bool:
        truncation = self._accelerated(request).error + self._exponent(request) + self._log2_unit(request.y)
        return truncation <= self.plan.tolerances[request] - _TRUNCATION_SHARE

    def _accelerated(self, request: Request) -> HalfSum:
        series, exponent = self._series[request.point], self._exponent(request)
        terms = self._terms.setdefault((request.point, request.order), [])
        for k in range(len(terms), len(series)):
            re, im, own = Scaled.from_mp(series[k].value, self._bits + 2 * _PHASE_BITS)
            terms.append((Exact(re, im) / self.line.node(k) ** request.order).fixed(own - exponent))
        if request.y not in self._accelerations:
            self._accelerations[request.y] = Acceleration(self.work, self.line, request.y, self._bits + _PHASE_BITS)
        return self._accelerations[request.y].sum(terms, 1)

    def _subtracts(self, request: Request) -> bool:
        """Whether the polynomial is taken out of the aliases."""
        saved = self._log2_whole(request) - self._log2_tail(request)
        return request.order > 0 and (request.from_above or saved > _WORTH_THE_MOMENTS)

    def _log2_alias(self, request: Request, log2_size: float) -> float:
        """A bound on what is left of the function one period further right."""
        if request.from_above:  # It falls.
            return min(log2_size + self._variation_bits(request), self._log2_tail(request))
        if request.order and not self._subtracts(request):
            return self._log2_whole(request)
        return min(self._log2_whole(request), self._log2_tail(request))

    def _log2_whole(self, request: Request) -> float:
        """A bound on g one period further right, by the mass."""
        rough, farther = self.cumulants[request.point], request.y + self.plan.period
        peak = 0.0 if request.order else _PEAK_BITS - math.log2(min(rough.width, 1.0))
        return rough.log2_mass + (request.order - 1) * farther.log2() + peak

    def _log2_tail(self, request: Request) -> float:
        """A bound there on g less its polynomial, by the tail."""
        rough, farther = self.cumulants[request.point], request.y + self.plan.period
        # A density that falls is at most the mass of a stretch before it, divided by its length.
        stretch = ZERO if request.order else farther * Exact.of(min(rough.width, 0.25))
        if not self.source.log2_tail or (stretch and farther - stretch < rough.centre):
            return math.inf
        bound = self.source.log2_tail(farther - stretch, request.order or 1) - (stretch.log2() if stretch else 0)
        return bound + rough.log2_mass + self._variation_bits(request)

    def _variation_bits(self, request: Request) -> int:
        variation = self.source.variations.get(request.point)
        return _VARIATION_BITS * variation.order if variation else 0

    def _log2_unit(self, y: Exact) -> float:
        """Of the factor in front of the real part of the sum over k ≥ 0."""
        return float(self.line.real * y) / LN2 + self.line.step.log2() - math.log2(math.pi)

    def _exponent(self, request: Request) -> int:
        return math.floor(self._goals[request.point, request.order]) - _FIXED_POINT_BITS
