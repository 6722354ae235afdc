"""A law of middling width as a damped Fourier series over the half-line. See docs/methods/bivariate.md#the-half-line.

Let g be f integrated n times from 0, so that its transform in y is u(w)/wⁿ. With w = γ + 2πik/P and P > y,

    (1/P) Σ_k exp(wy) u(w)/wⁿ = g(y) + exp(−γP) g(y + P) + exp(−2γP) g(y + 2P) + ….

Far right, g tends to a polynomial, which can be taken out of every alias in closed form. The tilt γ is chosen
from a bound on what is left of them, and the tail of the series is accelerated.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...precision import GUARD_BITS, LN2, ROUGH_BITS, ZERO, Estimate, Exact, Scaled, effort
from ..fourier import TAPERS, HalfSum, Line, Pair, Weights
from ..sampling import Sampler
from .asymptote import Asymptotes
from .cumulants import harmonics_for
from .harmonics import Harmonics, foresee_seconds
from .magnitudes import Harmonic, log2_norm, log2_of, log2_sum, power_of_two, whole_share
from .source import Request, Source

_WORTH_THE_MOMENTS = 4  # The bits that a bound on the tail must save.
_LEAST_DAMPING = 3.0  # The aliases then fall fast enough for the first to stand for all.
_FEWEST_HARMONICS = 6  # With fewer, shorter sums say nothing about the error.
_TAPERED = 2  # With its taper, the series has about so many times the harmonics of a window.
_TAPERS = *TAPERS, 0.0  # Far from half of the period, even a short taper magnifies the noise too much.
_FIXED_POINT_BITS = 12  # Terms are rounded so far below their tolerance.
_SAFETY_BITS = 1  # Added to the estimate of the truncation, as the terms near a narrow feature of the law fall slowly.
# The bound on the first alias can be attained, as by a call on a far peak. This covers the later aliases, and other
# errors of the same sign up to half of their estimate, although the errors are added in squares.
_ALIAS_SAFETY_BITS = 0.5
_LONGEST_STRETCH = 0.25  # As a share of y, over which the tail is taken to bound the density.
# Three errors add up in squares. These are the bits below the tolerance that the aliases and the harmonics are kept;
# the truncation gets what they leave.
_ALIAS_SHARE, _HARMONICS_SHARE = 1.5, 0.3
_SUM_SHARE = -math.log2(1 - 4**-_ALIAS_SHARE) / 2
_PATIENCE = 1.5  # Once only noise is left to see, a series may grow by this factor, so that a shorter taper will do.
_FUTILE_BITS = 6  # Once the truncation is so far below the tolerance, more terms will not make up for the harmonics.


@dataclass(frozen=True)
class HalfLinePlan:
    period: Exact
    tolerances: Mapping[Request, float]
    """log₂ of the absolute error that each request allows."""
    log2_sizes: Mapping[Request, float]
    """Of the values, as expected."""


class _Accelerated(NamedTuple):
    """A sum of the series. Its errors are binary logarithms, in the units of the result."""

    half: HalfSum
    truncation: float
    noise: float
    """From the errors of the harmonics."""

    @property
    def error(self) -> float:
        return log2_norm(self.truncation, self.noise)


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
        self._noises: dict[tuple[Hashable, int], list[float]] = {}
        self._noisy_from: dict[Request, int] = {}
        self._weights: dict[Exact, Weights] = {}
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
        depth = max(
            self.cumulants[r.point].log2_mass + (r.order - 1) * r.y.log2() - each for r, each in plan.tolerances.items()
        )
        expected = harmonics_for(max(depth, 1))
        self._sum(Harmonics(sampler, source, self.line.real, starts, _TAPERED * expected), expected)

    def estimate(self, request: Request) -> Estimate | None:
        key = request.point, request.order
        if key not in self._goals or not request.y < self.plan.period:
            return None
        best = self._best(request)
        half, error = best.half, best.error
        with self.work.at(self._bits + ROUGH_BITS) as work:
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
            alias = self._log2_alias(request, log2_sum(log2_of(value), error)) + log2_of(damping)
            return Estimate(value, power_of_two(ctx, log2_norm(error, alias + _ALIAS_SAFETY_BITS)))

    def _sum(self, harmonics: Harmonics, expected: float) -> None:
        harmonics.foresee(self.line.step * int(expected / 2), self._bits, expected)
        pending = list(self.plan.tolerances)
        k = 0
        while pending:
            started, points = effort.so_far(), {request.point for request in pending}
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
            foresee_seconds(self.work, (effort.so_far() - started) * max(0, expected - k) * (k > 2))

    def _has_converged(self, request: Request) -> bool:
        """Or whether the noise of the harmonics keeps it from that."""
        tolerance, quickest = self.plan.tolerances[request] - _SUM_SHARE, self._accelerated(request, _TAPERS)
        if quickest.error <= tolerance or quickest.truncation <= tolerance - _FUTILE_BITS:
            return True
        if quickest.truncation <= quickest.noise + _SAFETY_BITS:
            count = len(self._series[request.point])
            if count > _PATIENCE * self._noisy_from.setdefault(request, count):
                return True
        return quickest.truncation <= tolerance and self._best(request).error <= tolerance

    def _best(self, request: Request) -> _Accelerated:
        """Unless y is half of the period, a long taper has weights above 1, which magnify the noise."""
        quickest = self._accelerated(request, _TAPERS)
        if quickest.error <= self.plan.tolerances.get(request, -math.inf) - _SUM_SHARE:
            return quickest
        shorter = (self._accelerated(request, [taper]) for taper in _TAPERS if taper < quickest.half.taper)
        return min([quickest, *shorter], key=lambda each: each.error)

    def _accelerated(self, request: Request, tapers: Sequence[float]) -> _Accelerated:
        """With that one of the tapers which converges best."""
        key, series, exponent = (request.point, request.order), self._series[request.point], self._exponent(request)
        terms, noises = self._terms.setdefault(key, []), self._noises.setdefault(key, [])
        for k in range(len(terms), len(series)):
            re, im, own = Scaled.from_mp(series[k].value, self._bits + ROUGH_BITS)
            terms.append((Exact(re, im) / self.line.node(k) ** request.order).fixed(own - exponent))
            noises.append(series[k].log2_error - request.order * self.line.node(k).log2())
        if request.y not in self._weights:
            self._weights[request.y] = Weights(self.work, self.line, request.y, self._bits + GUARD_BITS)
        weights, unit = self._weights[request.y], self._log2_unit(request.y)
        half = weights.sum(terms, 1, tapers)
        weighted = zip(*weights(len(terms) - 1, half.taper, 1), noises, strict=True)
        noise = log2_norm(*(math.log2(re * re + im * im + 1) / 2 + each for re, im, each in weighted))
        return _Accelerated(half, half.error + exponent + _SAFETY_BITS + unit, noise - weights.bits + unit)

    def _subtracts(self, request: Request) -> bool:
        """Whether the polynomial is taken out of the aliases."""
        saved = self._log2_whole(request) - self._log2_tail(request)
        return request.order > 0 and (request.from_above or saved > _WORTH_THE_MOMENTS)

    def _log2_alias(self, request: Request, log2_size: float) -> float:
        """A bound on what is left of the function one period further right."""
        whole, tail = self._log2_whole(request), self._log2_tail(request)
        if request.order and request.from_above:
            if request.point not in self.source.variations:  # It falls.
                return min(log2_size, tail)
            return tail if tail < math.inf else whole
        return whole if request.order and not self._subtracts(request) else min(whole, tail)

    def _log2_whole(self, request: Request) -> float:
        """A bound on g one period further right, by the mass. For a density it is assumed."""
        rough, farther = self.cumulants[request.point], request.y + self.plan.period
        if request.order == 2 and request.from_above:
            farther = max(farther, self.source.scale)
        peak = 0.0 if request.order else self.source.peak_bits - math.log2(min(rough.width, 1.0))
        return rough.log2_mass + (request.order - 1) * farther.log2() + peak + self._log2_growth(request, 0.0)

    def _log2_tail(self, request: Request) -> float:
        """A bound there on g less its polynomial, by the tail."""
        rough, farther = self.cumulants[request.point], request.y + self.plan.period
        # A density that falls is at most the mass of a stretch before it, divided by its length. A peak may be more.
        stretch = ZERO if request.order else farther * Exact.of(min(rough.width, _LONGEST_STRETCH))
        if not self.source.log2_tail or (stretch and farther - stretch < rough.centre):
            return math.inf
        bound = self.source.log2_tail(farther - stretch, request.order or 1)
        depth = (request.order == 2) * farther.log2() - bound
        if stretch:
            bound += self.source.peak_bits - stretch.log2()
        return bound + rough.log2_mass + self._log2_growth(request, depth)

    def _log2_growth(self, request: Request, depth: float) -> float:
        variation = self.source.variations.get(request.point)
        return variation.log2_growth(depth) if variation else 0.0

    def _log2_unit(self, y: Exact) -> float:
        """Of the factor in front of the real part of the sum over k ≥ 0."""
        return float(self.line.real * y) / LN2 + self.line.step.log2() - math.log2(math.pi)

    def _exponent(self, request: Request) -> int:
        return math.floor(self._goals[request.point, request.order]) - _FIXED_POINT_BITS
