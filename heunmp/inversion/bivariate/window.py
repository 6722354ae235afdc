"""A narrow law as a Fourier series over a window that holds it. See docs/methods/bivariate.md#the-window.

With the period P and ω = 2π/P,

    (1/P) Σ_k u(ikω) exp(ikωy) = Σ_j f(t, y + jP).

The harmonics of a narrow law fall like a Gaussian, and are summed until they vanish. The sum must vanish too, at
the *seam* where the two ends of the window meet: that shows the tails to be negligible. A second peak further away
is folded into the window unseen. So the series must also predict a harmonic that is not one of its own, and for an
option the mean. It is then integrated term by term.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from ...precision import ROUGH_BITS, ZERO, Estimate, Exact, Number, Work, effort
from ..sampling import Sampler
from .asymptote import Asymptotes
from .cumulants import harmonics_for
from .harmonics import Harmonics, foresee_seconds
from .magnitudes import Harmonic, log2_norm, log2_of, log2_sum, power_of_two
from .source import Request, Source

_SEAMS_TRIED = range(-4, 9)  # In steps of the following share of the period; the right tail is the heavier.
_SEAM_STEP = Exact(1, 0, 48)
_SLOWEST_DECAY = 0.9  # Of one harmonic beside the last, as assumed where they do not fall.
_FASTEST_DECAY = 1 / 4  # As far as it is trusted.
_OFF_LATTICE = Exact(633, 0, 1024)  # The golden section, whose multiples keep furthest from the integers.
_OCTAVES_TRIED = range(4)  # Beyond the window, for a place from which the bound on the tail is negligible.
_PATIENCE = 3  # A window may cost so many times what the half-line is expected to.
_PEAK = 0.4  # Of a normal density, times its spread.
_SEAM_SLACK_BITS = 2  # The height at the seam includes the errors of the harmonics, which are planned to be as large.


@dataclass(frozen=True)
class WindowPlan:
    bits: float
    """The density is wanted to so many bits of its mean over the window."""
    period: Exact
    lows: Mapping[Hashable, Exact]
    """Where the window of each point is expected to begin."""
    is_narrow: bool
    """If not, the half-line costs less."""


class Window:
    """The series of some points."""

    def __init__(self, sampler: Sampler, source: Source, plan: WindowPlan, asymptotes: Asymptotes) -> None:
        self.work, self.source, self.plan = sampler.work, source, plan
        self.asymptotes, self.cumulants = asymptotes, asymptotes.cumulants
        self.omega = Exact.polar(math.log2(2 * math.pi) - plan.period.log2() - 0.01)
        turns = max(0.0, *((low / plan.period).log2() for low in plan.lows.values()))
        self._bits = int(plan.bits + turns) + ROUGH_BITS
        self._allowed = {point: self.cumulants[point].log2_mass - plan.bits for point in plan.lows}
        starts = {point: self.cumulants[point].warm_start() for point in (*plan.lows, *map(source.base_of, plan.lows))}
        harmonics = Harmonics(sampler, source, ZERO, starts, harmonics_for(plan.bits))
        self._is_limit = harmonics.has_reached_limit(self._allowed)
        self.has_converged = True
        self._series, extra = self._sum_until_quiet(harmonics)
        self._seams = {point: self._seam(point) for point in plan.lows}
        self._strays = {point: self._log2_stray_mass(point, harmonic) for point, harmonic in extra.items()}
        self._mean_misses: dict[Hashable, float] = {}

    @property
    def holds_tails(self) -> bool:
        """Whether every series vanishes at its seam."""
        return all(height <= self._allowed[point] + _SEAM_SLACK_BITS for point, (_, height) in self._seams.items())

    def holds_all(self, request: Request) -> bool:
        """Whether nothing that matters to the request lies further away."""
        stray = self._strays[request.point]
        if request.order == 2 and not self._far_end(request):
            stray = max(stray, self._log2_mean_miss(request.point) - self.plan.period.log2())
        return stray <= self._allowed[request.point]

    def estimate(self, request: Request) -> Estimate | None:
        if request.point not in self._series:
            return None
        rough, (seam, height) = self.cumulants[request.point], self._seams[request.point]
        stray = self._log2_stray_moment(request) if request.order == 2 else self._strays[request.point]
        with self.work.at(self._bits) as work:
            period, level = 2 * work.ctx.pi / work.mp(self.omega), work.mp(request.y - seam)
            inside = min(max(level, 0), period)
            beyond = max(inside - level if request.from_above else level - inside, 0)
            value, noise = self._sum(request.point, self._weights(work, request, inside, beyond))
            # Beyond the seam the density falls, so the mass there is less than its height times the spread.
            spread = work.mp(rough.centre) * rough.width
            leak = (1, spread, spread * (period / 2 + beyond))[request.order] / period
            stray += 0.0 if request.order else log2_of(_PEAK / spread)
            error = power_of_two(work.ctx, log2_norm(noise, height + log2_of(leak), stray))
            return Estimate(value if request.order or level == inside else work.ctx.zero, error)

    def _sum(self, point: Hashable, weights: Sequence[Number]) -> tuple[Number, float]:
        """And log₂ of the error that the harmonics bring in."""
        series = self._series[point]
        noises = (log2_of(weight) + harmonic.log2_error for weight, harmonic in zip(weights, series, strict=True))
        return self.work.ctx.fdot(weights, (harmonic.value for harmonic in series)).real, log2_norm(*noises)

    def _log2_stray_mass(self, point: Hashable, extra: Harmonic) -> float:
        """How far the transform of the series over the window is from the harmonic off the lattice.

        A mass that is folded in from j periods away makes them differ by |1 − exp(2πij·0.618…)| times itself.
        """
        series, seam = [harmonic.value for harmonic in self._series[point]], self._seams[point][0]
        with self.work.at(self._bits) as work:
            ctx, share, angle = work.ctx, work.mp(_OFF_LATTICE), work.mp(self.omega * seam)
            turned = [value * ctx.expj(k * angle) for k, value in enumerate(series)]
            total = ctx.fsum(z / (k - share) - z.conjugate() / (k + share) for k, z in enumerate(turned) if k)
            front = ctx.expj(-share * angle) * (ctx.expjpi(-2 * share) - 1) / (2j * ctx.pi)
            return log2_of(front * (total - turned[0] / share) - extra.value)

    def _log2_stray_moment(self, request: Request) -> float:
        """What the mass outside the window could add to an integral of the order 2, or take from it."""
        far = self._far_end(request)
        return self._strays[request.point] + far.log2() + 1 if far else self._log2_mean_miss(request.point)

    def _far_end(self, request: Request) -> Exact | None:
        """A y beyond which no stray mass matters. It is sought only for a limit, whose mean costs many windows."""
        if not self._is_limit:
            return None
        end = max(request.y, self._seams[request.point][0] + self.plan.period)
        if not request.from_above:
            return end
        variation, tail = self.source.variations.get(request.point), self.source.log2_tail
        size = self.cumulants[request.point].log2_mass + (variation.log2_growth(self.plan.bits) if variation else 0.0)
        places = (end.scaled(octaves) for octaves in _OCTAVES_TRIED)
        stray = self._strays[request.point]
        return next((far for far in places if tail and size + tail(far, 2) <= stray + far.log2()), None)

    def _log2_mean_miss(self, point: Hashable) -> float:
        """How far the first moment of the series is from the true one: the stray mass times its distance."""
        if point not in self._mean_misses:
            request = Request(point, self._seams[point][0], order=2)
            with self.work.at(self._bits) as work:
                length = 2 * work.ctx.pi / work.mp(self.omega)
                value, noise = self._sum(point, self._weights(work, request, length, 0))
                known, doubt = self.asymptotes.at(request, work.mp(request.y) + length, noise)
                self._mean_misses[point] = log2_sum(log2_of(value - known), log2_of(doubt))
        return self._mean_misses[point]

    def _weights(self, work: Work, request: Request, inside: Number, beyond: Number) -> list[Number]:
        """Each term of the series, integrated from the seam to the place `inside` the window, and on `beyond` it."""
        ctx, omega = work.ctx, work.mp(self.omega)
        period = 2 * ctx.pi / omega
        reach, sign = (period - inside, -1) if request.from_above else (inside, 1)
        weights = [(1, reach, reach * (reach / 2 + beyond))[request.order] / period]
        turn_at_seam = ctx.expj(work.mp(self.omega * self._seams[request.point][0]))
        turn_at_level = turn_at_seam * ctx.expj(omega * inside)
        at_seam = at_level = 2 / period
        for k in range(1, len(self._series[request.point])):
            at_level *= turn_at_level
            weight = at_level
            if request.order:
                at_seam, unit = at_seam * turn_at_seam, sign / ctx.mpc(0, k * omega)
                weight = (at_level - at_seam) * unit
            if request.order == 2:
                weight = (weight - at_seam * reach) * unit + weight * beyond
            weights.append(weight)
        return weights

    def _sum_until_quiet(self, harmonics: Harmonics) -> tuple[dict[Hashable, list[Harmonic]], dict[Hashable, Harmonic]]:
        """The series, and the harmonic off their lattice."""
        expected = harmonics_for(self.plan.bits)
        # The errors of the harmonics add up as a random walk, and each counts twice.
        tolerances = {point: allowed - math.log2(2 * expected) / 2 for point, allowed in self._allowed.items()}
        harmonics.foresee(self.omega * int(expected / 2), 1.5 * self.plan.bits, expected)
        series = {point: [harmonic] for point, harmonic in harmonics.first(tolerances).items()}
        # The half-line has a period of about the centre, and so that many times the harmonics of the main peak.
        centre = max(self.cumulants[point].centre for point in tolerances)
        most = _PATIENCE * expected * max(1.0, float(centre / self.plan.period)) if self.plan.is_narrow else math.inf
        k, extra = 0, harmonics.next(self.omega * _OFF_LATTICE, tolerances)
        while tolerances:
            k, started = k + 1, effort.so_far()
            for point, harmonic in harmonics.next(self.omega * k, tolerances).items():
                series[point].append(harmonic)
                if _log2_rest(series[point]) <= self._allowed[point] - 1:
                    del tolerances[point]
                elif k >= expected and k + _harmonics_ahead(series[point], self._allowed[point]) > most:
                    self.has_converged = False
                    return series, extra
            foresee_seconds(self.work, (effort.so_far() - started) * max(0, expected - k) * (k > 1))
        return series, extra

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


def _harmonics_ahead(series: Sequence[Harmonic], log2_goal: float) -> float:
    """At the pace of the last four. They are taken in pairs, since two peaks make the sizes oscillate."""
    sizes = [log2_of(harmonic.value) for harmonic in series[-4:]]
    before, last = max(sizes[:2]), max(sizes[2:])
    return (last - log2_goal) / max((before - last) / 2, -math.log2(_SLOWEST_DECAY))


def _log2_rest(series: Sequence[Harmonic]) -> float:
    """Of the sum of the moduli of the harmonics that would follow, as a geometric series."""
    before, last = (log2_sum(log2_of(harmonic.value), harmonic.log2_error) for harmonic in series[-2:])
    if max(before, last) <= max(series[-2].log2_error, series[-1].log2_error) + 1.5:  # Both are lost in their errors.
        return last
    ratio = max(_FASTEST_DECAY, 2 ** min(last - before, math.log2(_SLOWEST_DECAY)))
    return last + math.log2(ratio / (1 - ratio))
