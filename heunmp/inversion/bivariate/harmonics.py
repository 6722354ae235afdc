"""The harmonics u(w) = ∫ exp(−wy) f(t, y) dy, each by a Fourier series in t. See docs/methods/bivariate.md#harmonics.

On the line Re s = A/2t, with the step π/t, Poisson's formula gives

    (1/2t) Σ_j F(A/2t + ijπ/t, w) exp(A/2 + ijπ) = u(t) + exp(−A) u(3t) + exp(−2A) u(5t) + ….

`time_series.py` takes that sum, and this module chooses the damping A. As f is positive, the aliases of w = γ + iω
are at most those of the real w = γ, where they are measured. If f tends to a limit, the aliases of that limit are
subtracted. If its mass is a spike in t, only every n-th node is taken, for an odd *decimation* n (`spike.py`).
"""

import logging
import math
from collections.abc import Hashable, Mapping

from ...precision import GUARD_BITS, LN2, ROUGH_BITS, ZERO, Exact, I, Work, effort
from ..sampling import Sampler
from .magnitudes import Harmonic, log2_norm, log2_of, log2_sum, power_of_two
from .source import Source
from .spike import LEAST_DECIMATION, real_harmonics
from .time_series import BITS_PER_TERM, FEWEST_BITS, SHARE_BITS, TimeSeries, Tolerances, WarmStart

DECIMATION_TEST_BITS = 3
"""Two sums, their errors and their difference must add up to half of the tolerance."""

_LEAST_DAMPING = 6.0  # With less, the line is so near the singularities that the series and the sweeps grow long.
_DECIMATION_RETREAT = 0.7  # After a decimation that let aliases in.
_STEP_BITS = 7  # Of a step, beyond those of its decimation: the terms then still turn by π to within 2%.
_WORTH_THE_LIMIT = 6  # The bits of damping that subtracting it must save. It costs a node, and loses some to |w|/γ.
_LIMIT_SPARE_BITS = 3  # The error of the subtracted limit is kept so far below the tolerance.
_FORECAST_FROM_BITS = 64  # Below this a whole inversion takes seconds at most.
_ASSUMED_WORKERS = 64  # Of an executor, whose size we cannot ask for. With so many, a forecast errs on the low side.

_logger = logging.getLogger(__name__)

Found = dict[Hashable, Harmonic]


class Harmonics:
    """Harmonics of some points with one real part of w, the *tilt*, in order of rising Im w."""

    def __init__(
        self, sampler: Sampler, source: Source, tilt: Exact, starts: Mapping[Hashable, WarmStart], count: float = 1
    ) -> None:
        """With a variation, `starts` must have its base too. About `count` harmonics are going to be added up."""
        # The callers add errors in squares. But the aliases are the harmonics of one law, so they may add up in phase.
        self._coherence = math.log2(count) / 2
        self.sampler, self.source, self.tilt, self.starts, self.work = sampler, source, tilt, starts, sampler.work
        self._series = TimeSeries(sampler, source.t, starts)
        self._aliases: dict[Hashable, float] = {}  # log₂ of a bound for each positive point, at the least damping.
        self._subtracts_limit = False

    def first(self, tolerances: Tolerances) -> Found:
        """The real harmonic. It is found twice, and the difference bounds the aliases of all the others."""
        if self.has_reached_limit(tolerances):
            return self._limit(self.tilt, tolerances, self.source.log2_distance_to_limit)
        coherent = {point: tolerance - self._coherence for point, tolerance in tolerances.items()}
        if self._decimation(coherent) >= LEAST_DECIMATION and not self.source.variations:
            found = self._in_one_variable(coherent)
            if self.shorten_period(found, coherent):
                return found
        aliased = self._measure_aliases(tolerances)
        found = self.next(ZERO, {**self._for_bases(tolerances), **tolerances})
        for point, harmonic in aliased.items():
            self._aliases[point] = min(self._aliases[point], _log2_distance(harmonic, found[point]))
        self._try_subtracting_limit(aliased, found, self._for_bases(tolerances))
        return {point: found[point] for point in tolerances}

    def next(self, omega: Exact, tolerances: Tolerances) -> Found:
        """The harmonic of w = tilt + i·omega, for the points that have a tolerance."""
        w = self.tilt + I * omega
        if self.has_reached_limit(tolerances):
            return self._limit(w, tolerances, self.source.log2_distance_to_limit)
        if not self._aliases:
            self._measure_aliases(tolerances)
        # |exp(−wa) − exp(−wb)| ≤ |w|/γ · (exp(−γa) − exp(−γb)), for Y at a later time and in the limit.
        spread = self._coherence + ((w / self.tilt).log2() if self._subtracts_limit else 0.0)
        aliases = {
            point: self._aliases[self.source.base_of(point)] + self._excess(point, tolerance) + spread
            for point, tolerance in tolerances.items()
        }
        lacking = max(aliases[point] + SHARE_BITS - tolerance for point, tolerance in tolerances.items())
        # With a short period, more damping would magnify the earlier aliases.
        more = 0.0 if self._series.is_decimated else max(0.0, lacking)
        damping = _LEAST_DAMPING + more * LN2
        found = self._series.sum(w, damping, tolerances)
        if self._subtracts_limit:
            found = self._less_aliases_of_limit(found, w, damping, tolerances)
        return {p: Harmonic(value, log2_norm(error, aliases[p] - more)) for p, (value, error) in found.items()}

    def has_reached_limit(self, tolerances: Tolerances) -> bool:
        """If so, a harmonic is a single value of the transform of the limit."""
        return self.source.log2_distance_to_limit < min(self._for_bases(tolerances).values()) - SHARE_BITS

    def _decimation(self, tolerances: Tolerances) -> float:
        """As large as spikes of a normal shape would allow."""
        return min(self.starts[point].spike.decimation(self._test_bits(tolerances)) for point in tolerances)

    def _in_one_variable(self, tolerances: Tolerances) -> Found:
        """The real harmonic, to enough bits for `shorten_period`."""
        atols = {p: power_of_two(self.work.ctx, each - DECIMATION_TEST_BITS) for p, each in tolerances.items()}
        return real_harmonics(self.work, self.source, self.tilt, max(self._test_bits(tolerances), FEWEST_BITS), atols)

    def shorten_period(self, real: Mapping[Hashable, Harmonic], tolerances: Tolerances) -> bool:
        """Take the largest decimation that leaves the real harmonic as it is, if there is one."""
        finer = {point: tolerance - DECIMATION_TEST_BITS for point, tolerance in tolerances.items()}
        decimation, t = self._decimation(tolerances), self.source.t
        while (odd := 2 * math.floor((decimation - 1) / 2) + 1) > 1:
            step = (Exact.of(math.pi * odd) / t).rounded(odd.bit_length() + _STEP_BITS)
            series = TimeSeries(self.sampler, t, self.starts, step)
            short = series.sum(self.tilt, _LEAST_DAMPING, finer)
            aliases = {point: _log2_distance(short[point], real[point]) for point in finer}
            if all(aliases[point] <= tolerance - SHARE_BITS for point, tolerance in tolerances.items()):
                _logger.debug("The mass is a spike in t, so the period is divided by %d", odd)
                self._series, self._aliases = series, aliases
                return True
            decimation = odd * _DECIMATION_RETREAT
        return False

    def foresee(self, omega: Exact, bits: float, count: float) -> None:
        """Refuse now if that many harmonics like this one, with nodes of that many bits, would pass a limit."""
        w = self.tilt + I * omega
        if self.source.limit and self.source.log2_distance_to_limit < -bits:
            transform, node, nodes = self.source.limit, [w], count
        else:
            start = next(iter(self.starts.values()))
            reach = start.spike.terms(bits)
            index = round(start.speed * float(omega) + reach / 2)  # Outer nodes of a spike cost more.
            s = self._series.line(2 * bits * LN2 / 3).real + I * self._series.unit * index
            side = max(bits / BITS_PER_TERM, reach / start.spike.decimation(bits))
            transform, node, nodes = self.source.transform, [s, w], count * 2 * side
        self.sampler.require(nodes)
        if bits > _FORECAST_FROM_BITS:
            started = effort.so_far()
            with self.work.aiming_at(int(bits)).at(int(bits), len(self.starts)) as work:
                transform(work, tuple(node), list(self.starts))
            foresee_seconds(self.work, (effort.so_far() - started) * nodes)

    def _test_bits(self, tolerances: Tolerances) -> float:
        return max(self.starts[point].log2_mass - each for point, each in tolerances.items()) + DECIMATION_TEST_BITS

    def _excess(self, point: Hashable, tolerance: float) -> float:
        """The bits by which the function of a point may exceed the positive one that it derives from."""
        if (variation := self.source.variations.get(point)) is None:
            return 0.0
        return variation.log2_gain + variation.log2_growth(self.starts[point].log2_mass - tolerance)

    def _for_bases(self, tolerances: Tolerances) -> dict[Hashable, float]:
        needed: dict[Hashable, float] = {}
        for point, tolerance in tolerances.items():
            base = self.source.base_of(point)
            needed[base] = min(tolerance - self._excess(point, tolerance), needed.get(base, math.inf))
        return needed

    def _measure_aliases(self, tolerances: Tolerances) -> Found:
        """The real harmonic together with its aliases, at the least damping. That sum bounds them."""
        found = self._series.sum(self.tilt, _LEAST_DAMPING, self._for_bases(tolerances))
        self._aliases = {point: log2_sum(log2_of(value), error) for point, (value, error) in found.items()}
        return found

    def _try_subtracting_limit(self, aliased: Found, real: Found, tolerances: Tolerances) -> None:
        """From now on, if the aliases of the real harmonic are mostly those of the limit."""
        lacking = max(self._aliases[point] - tolerance for point, tolerance in tolerances.items())
        if self.source.limit and self.tilt and lacking > _WORTH_THE_LIMIT:
            rests = self._less_aliases_of_limit(aliased, self.tilt, _LEAST_DAMPING, tolerances)
            aliases = {point: _log2_distance(rest, real[point]) for point, rest in rests.items()}
            if all(aliases[point] - each < lacking - _WORTH_THE_LIMIT for point, each in tolerances.items()):
                _logger.debug("The aliases in t are mostly those of the limit, which are subtracted")
                self._aliases, self._subtracts_limit = aliases, True

    def _less_aliases_of_limit(self, sums: Found, w: Exact, damping: float, tolerances: Tolerances) -> Found:
        """Those of a constant are a geometric series."""
        finer = {point: each - _LIMIT_SPARE_BITS + damping / LN2 for point, each in tolerances.items()}
        bits = max(log2_of(sums[point].value) - tolerance for point, tolerance in tolerances.items())
        line, found = self._series.line(damping), {}
        limits = self._limit(w, finer, -math.inf)
        with self.work.at(int(max(bits, 0)) + ROUGH_BITS) as work:
            share = 1 / work.ctx.expm1(2 * work.ctx.pi * work.mp(line.real / line.step))
            for point, (limit, doubt) in limits.items():
                value, error = sums[point]
                found[point] = Harmonic(value - share * limit, log2_norm(error, doubt + log2_of(share)))
        return found

    def _limit(self, w: Exact, tolerances: Tolerances, log2_distance: float) -> Found:
        assert self.source.limit
        bits = max(FEWEST_BITS, math.ceil(SHARE_BITS - min(self._for_bases(tolerances).values())))
        (values,) = Sampler(self.work, self.source.limit, self.sampler.progress)([(w,)], list(tolerances), bits)
        error = log2_norm(-bits, log2_distance)
        with self.work.at(bits + GUARD_BITS) as work:
            pairs = zip(tolerances.items(), values, strict=True)
            return {p: Harmonic(value.to_mp(work.ctx), error + self._excess(p, each)) for (p, each), value in pairs}


def foresee_seconds(work: Work, seconds: float) -> None:
    """Refuse now if that much counted work would pass the time limit."""
    work.check_time(seconds / (_ASSUMED_WORKERS if work.options.executor else 1))


def _log2_distance(one: Harmonic, other: Harmonic) -> float:
    """A bound on it, with both errors."""
    return log2_sum(log2_of(one.value - other.value), one.log2_error, other.log2_error)
