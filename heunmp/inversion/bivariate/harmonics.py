"""The harmonics u(w) = ∫ exp(−wy) f(t, y) dy, each by a Fourier series in t. See docs/methods/bivariate.md#harmonics.

On the line Re s = A/2t, with the step π/t, Poisson's formula gives

    (1/2t) Σ_j F(A/2t + ijπ/t, w) exp(A/2 + ijπ) = u(t) + exp(−A) u(3t) + exp(−2A) u(5t) + ….

As f is positive, the aliases of w = γ + iω are at most those of the real w = γ, where they are measured.
A law that moves at the speed v makes u turn like exp(−iωvt), so the terms that count lie round Im s = −ωv.
The series is centred there and accelerated on both sides, and each harmonic tells the speed for the next.
If the mass of f is a spike in t, only every n-th node is taken, for an odd *decimation* n (`spike.py`).
"""

import math
import time
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...precision import LN2, ZERO, Exact, I, Number, Scaled
from ..fourier import HalfSum, Line, Pair, dot
from ..sampling import Sampler
from .acceleration import Acceleration
from .magnitudes import log2_norm, log2_of, log2_sum, power_of_two, whole_share
from .source import Source
from .spike import LEAST_DECIMATION, Spike, real_harmonics
from .terms import Terms

_LEAST_DAMPING = 6.0  # With less, the line is so near the singularities that the series and the sweeps grow long.
_BITS_PER_TERM = 2.4  # The acceleration gains at most log₂(3 + √8) = 2.54 bits with each term.
_FEWEST_TERMS = 4  # On each side. With fewer, shorter sums say nothing about the error.
_MOST_TERMS_DROPPED = 2  # From one harmonic to the next, so that no terms that count slip out unseen.
_FEWEST_BITS = 8  # Of a node.
_CONVERSION_BITS = 8  # Guard bits for turning a node into one of mpmath's numbers.
_SPEED_BITS = 5  # A harmonic with fewer right bits does not tell the speed.
_PHASE_BITS = 64  # Added where a phase is formed, which may be of many turns.
_VARIATION_BITS = 4  # Allowed for the growth, between t and 3t, of a derivative beside its function.
# Four errors add up in squares: aliasing, rounding, and truncation on each side. Each gets half of the tolerance.
_SHARE_BITS = 1
_DECIMATION_RETREAT = 0.7  # After a decimation that let aliases in.
_DECIMATION_TEST_BITS = 3  # Two sums, their errors and their difference must add up to half of the tolerance.
_STEP_BITS = 7  # Of a step, beyond those of its decimation: the terms then still turn by π to within 2%.
_FORECAST_FROM_BITS = 64  # Below this a whole inversion takes seconds at most.
_ASSUMED_WORKERS = 64  # Of an executor, in the forecast that is made before it has shown its pace.

Tolerances = Mapping[Hashable, float]
"""For each point, log₂ of the absolute error that is allowed."""


class Harmonic(NamedTuple):
    value: Number
    log2_error: float


@dataclass
class WarmStart:
    """What one harmonic of a point teaches about the next."""

    speed: float = 0.0
    """The index of the central node at the decimation 1, divided by Im w."""
    log2_mass: float = 0.0
    spike: Spike = field(default_factory=Spike)
    sides: dict[int, int] = field(default_factory=lambda: {1: _FEWEST_TERMS, -1: _FEWEST_TERMS})
    """The terms above and below the centre."""
    errors: dict[int, float] = field(default_factory=dict)
    """log₂ of the truncation errors that they left, in units of the transform."""
    log2_peak: float | None = None
    """Of the transform."""

    def resize(self, goal: float) -> None:
        """Begin with the terms that the last harmonic would have needed for this goal."""
        for sign, error in self.errors.items():
            change = max(math.floor((error - goal) / _BITS_PER_TERM), -_MOST_TERMS_DROPPED)
            self.sides[sign] = max(_FEWEST_TERMS, self.sides[sign] + change)

    @property
    def log2_rounding(self) -> float:
        """Of the error from nodes without a right bit. They add up as a random walk, and most are below the peak."""
        return (self.log2_peak or 0.0) + math.log2(sum(self.sides.values())) / 2 - 1


class Harmonics:
    """Harmonics of some points with one real part of w, the *tilt*, in order of rising Im w."""

    def __init__(self, sampler: Sampler, source: Source, tilt: Exact, starts: Mapping[Hashable, WarmStart]) -> None:
        """With a variation, `starts` must have its base too."""
        self.sampler, self.source, self.tilt, self.starts, self.work = sampler, source, tilt, starts, sampler.work
        self.step = Exact.polar(math.log2(math.pi) - source.t.log2())
        self._aliases: dict[Hashable, float] = {}  # log₂ of a bound for each positive point, at the least damping.
        self._acceleration: Acceleration | None = None
        self._long_step: Exact | None = None

    def first(self, tolerances: Tolerances) -> dict[Hashable, Harmonic]:
        """The real harmonic. It is found twice, and the difference bounds the aliases of all the others."""
        if self._has_reached_limit(tolerances):
            return self._limit(self.tilt, tolerances)
        if found := self.shorten_period(tolerances):
            return found
        aliased = self._measure_aliases(tolerances)
        found = self.next(ZERO, {**self._for_bases(tolerances), **tolerances})
        for point, harmonic in aliased.items():
            self._aliases[point] = min(self._aliases[point], _log2_distance(harmonic, found[point]))
        return {point: found[point] for point in tolerances}

    def shorten_period(self, tolerances: Tolerances) -> dict[Hashable, Harmonic] | None:
        """For spikes: take the largest decimation that leaves the real harmonic as it is, and return that."""
        finer = {point: tolerance - _DECIMATION_TEST_BITS for point, tolerance in tolerances.items()}
        bits = max(self.starts[point].log2_mass - tolerance for point, tolerance in finer.items())
        decimation = min(self.starts[point].spike.decimation(bits) for point in finer)
        if decimation < LEAST_DECIMATION or self.source.variations:
            return None
        atols = {point: power_of_two(self.work.ctx, tolerance) for point, tolerance in finer.items()}
        estimates = real_harmonics(self.work, self.source, self.tilt, max(bits, _FEWEST_BITS), atols)
        found = {point: Harmonic(value, log2_of(error)) for point, (value, error) in estimates.items()}
        while (odd := 2 * math.floor((decimation - 1) / 2) + 1) > 1:
            self._use((Exact.of(math.pi * odd) / self.source.t).rounded(odd.bit_length() + _STEP_BITS))
            short = self._series(self.tilt, _LEAST_DAMPING, finer)
            aliases = {point: _log2_distance(short[point], found[point]) for point in finer}
            if all(aliases[point] <= tolerance - _SHARE_BITS for point, tolerance in tolerances.items()):
                self._aliases = aliases
                return found
            decimation = odd * _DECIMATION_RETREAT
        self._use(None)
        return None

    def next(self, omega: Exact, tolerances: Tolerances) -> dict[Hashable, Harmonic]:
        """The harmonic of w = tilt + i·omega, for the points that have a tolerance."""
        w = self.tilt + I * omega
        if self._has_reached_limit(tolerances):
            return self._limit(w, tolerances)
        if not self._aliases:
            self._measure_aliases(tolerances)
        aliases = {point: self._aliases[self.source.base_of(point)] + self._excess(point) for point in tolerances}
        lacking = max(aliases[point] + _SHARE_BITS - tolerance for point, tolerance in tolerances.items())
        # With a short period, more damping would magnify the earlier aliases.
        more = 0.0 if self._long_step else max(0.0, lacking)
        found = self._series(w, _LEAST_DAMPING + more * LN2, tolerances)
        return {p: Harmonic(value, log2_norm(error, aliases[p] - more)) for p, (value, error) in found.items()}

    def foresee(self, omega: Exact, bits: float, count: float) -> None:
        """Refuse now if that many harmonics like this one, with nodes of that many bits, would pass a limit."""
        w = self.tilt + I * omega
        if self.source.limit and self.source.log2_distance_to_limit < -bits:
            transform, node, nodes = self.source.limit, [w], count
        else:
            start = next(iter(self.starts.values()))
            reach = start.spike.terms(bits)
            index = round(start.speed * float(omega) + reach / 2)  # Outer nodes of a spike cost more.
            s = Exact.polar(math.log2(bits * LN2 / 3) - self.source.t.log2()) + I * self.step * index
            side = max(bits / _BITS_PER_TERM, reach / start.spike.decimation(bits))
            transform, node, nodes = self.source.transform, [s, w], count * 2 * side
        self.sampler.require(nodes)
        if bits > _FORECAST_FROM_BITS:
            started = time.thread_time()
            with self.work.aiming_at(int(bits)).at(int(bits), len(self.starts)) as work:
                transform(work, tuple(node), list(self.starts))
            workers = _ASSUMED_WORKERS if self.work.options.executor else 1
            self.work.check_time((time.thread_time() - started) * nodes / workers)

    def _use(self, long_step: Exact | None) -> None:
        self._long_step, self._acceleration = long_step, None

    def _excess(self, point: Hashable) -> float:
        """The bits by which the function of a point may exceed the positive one that it derives from."""
        base = self.source.base_of(point)
        return self.starts[point].log2_mass - self.starts[base].log2_mass + _VARIATION_BITS * (point != base)

    def _for_bases(self, tolerances: Tolerances) -> dict[Hashable, float]:
        needed: dict[Hashable, float] = {}
        for point, tolerance in tolerances.items():
            base = self.source.base_of(point)
            needed[base] = min(tolerance - self._excess(point), needed.get(base, math.inf))
        return needed

    def _measure_aliases(self, tolerances: Tolerances) -> dict[Hashable, Harmonic]:
        """The real harmonic together with its aliases, at the least damping. That sum bounds them."""
        found = self._series(self.tilt, _LEAST_DAMPING, self._for_bases(tolerances))
        self._aliases = {point: log2_sum(log2_of(value), error) for point, (value, error) in found.items()}
        return found

    def _has_reached_limit(self, tolerances: Tolerances) -> bool:
        return self.source.log2_distance_to_limit < min(self._for_bases(tolerances).values()) - _SHARE_BITS

    def _limit(self, w: Exact, tolerances: Tolerances) -> dict[Hashable, Harmonic]:
        assert self.source.limit
        bits = max(_FEWEST_BITS, math.ceil(_SHARE_BITS - min(self._for_bases(tolerances).values())))
        (values,) = Sampler(self.work, self.source.limit, self.sampler.progress)([(w,)], list(tolerances), bits)
        error = log2_norm(-bits, self.source.log2_distance_to_limit)
        with self.work.at(bits + _CONVERSION_BITS) as work:
            pairs = zip(tolerances, values, strict=True)
            return {point: Harmonic(value.to_mp(work.ctx), error + self._excess(point)) for point, value in pairs}

    def _series(self, w: Exact, damping: float, tolerances: Tolerances) -> dict[Hashable, Harmonic]:
        """The sum on one line, with its errors of truncation and rounding."""
        t = self.source.t
        line = Line(self.step * whole_share(damping / (2 * math.pi)), self._long_step or self.step, ZERO)
        decimation = float(line.step / self.step)
        log2_unit = line.step.log2() - math.log2(2 * math.pi) + float(line.real * t) / LN2
        goals = {point: tolerance - _SHARE_BITS - log2_unit for point, tolerance in tolerances.items()}
        centres = {point: round(self.starts[point].speed * float(w.imag) / decimation) for point in goals}
        terms, halves = self._converge(line, w, goals, centres)
        found = {}
        with self.work.at(terms.bits + _PHASE_BITS) as work:
            unit = work.mp(line.step) / (2 * work.ctx.pi)
            fronts = {j: unit * work.ctx.exp(work.mp(line.node(j) * t)) for j in set(centres.values())}
            for point, (upper, lower) in halves.items():
                start, centre = self.starts[point], centres[point]
                total = Scaled(*map(sum, zip(upper.value, lower.value, strict=True)), exponent=terms.exponents[point])  # type: ignore[misc]
                error = log2_norm(*start.errors.values(), start.log2_rounding - terms.bits)
                found[point] = Harmonic(total.to_mp(work.ctx) * fronts[centre], error + log2_unit)
                if w.im and total.log2() > error + _SPEED_BITS:
                    offset = self._mean_index(terms.columns[point], centre, start, halves[point], total)
                    start.speed = (centre + offset) * decimation / float(w.imag)
        return found

    def _converge(
        self, line: Line, w: Exact, goals: Tolerances, centres: Mapping[Hashable, int]
    ) -> tuple[Terms, dict[Hashable, tuple[HalfSum, HalfSum]]]:
        """The sums on both sides, from nodes with as many bits as their largest calls for."""
        if unknown := [point for point in goals if self.starts[point].log2_peak is None]:
            (values,) = self.sampler([(line.node(centres[unknown[0]]), w)], unknown, _FEWEST_BITS)
            for point, value in zip(unknown, values, strict=True):
                self.starts[point].log2_peak = max(value.log2(), goals[point])
        for point, goal in goals.items():
            self.starts[point].resize(goal)
        while True:
            terms = Terms(self.sampler, line, w, goals, self._bits(goals))
            halves = self._add_terms(terms, goals, centres)
            for point in goals:
                self.starts[point].log2_peak = terms.log2_peak(point)
            if self._bits(goals) <= terms.bits + 1:
                return terms, halves

    def _bits(self, goals: Tolerances) -> int:
        return max(_FEWEST_BITS, *(math.ceil(self.starts[p].log2_rounding - goal) for p, goal in goals.items()))

    def _add_terms(
        self, terms: Terms, goals: Tolerances, centres: Mapping[Hashable, int]
    ) -> dict[Hashable, tuple[HalfSum, HalfSum]]:
        """Until each side of each point is within its goal, or within the rounding errors."""
        if self._acceleration is None or self._acceleration.bits < terms.bits:
            # All the lines share their step, and so their weights.
            self._acceleration = Acceleration(self.work, terms.line, self.source.t, 2 * terms.bits)
        halves: dict[tuple[Hashable, int], HalfSum] = {}
        pending = [(point, sign) for point in goals for sign in (1, -1)]
        while pending:
            terms.sample({centres[p] + sign * j for p, sign in pending for j in range(self.starts[p].sides[sign] + 1)})
            unfinished = []
            for point, sign in pending:
                start, column = self.starts[point], terms.columns[point]
                last = start.sides[sign]
                side = [column[centres[point] + sign * j] for j in range(last + 1)]
                halves[point, sign] = half = self._acceleration.sum(side, sign)
                start.errors[sign] = half.error + terms.exponents[point]
                if (lacking := start.errors[sign] - max(goals[point], terms.log2_peak(point) - terms.bits)) > 0:
                    start.sides[sign] += max(last // 16, min(math.ceil(lacking / _BITS_PER_TERM), 2 * last))
                    unfinished.append((point, sign))
            pending = unfinished
        return {point: (halves[point, 1], halves[point, -1]) for point in goals}

    def _mean_index(
        self, column: Mapping[int, Pair], centre: int, start: WarmStart, halves: tuple[HalfSum, HalfSum], total: Scaled
    ) -> float:
        """Im(u′/u) in steps from the centre, kept well within the terms that were summed."""
        assert self._acceleration
        moment = ZERO
        for sign, half in zip((1, -1), halves, strict=True):
            indices = range(0, sign * (start.sides[sign] + 1), sign)
            re, im = ([j * column[centre + j][part] for j in indices] for part in (0, 1))
            weights = self._acceleration.weights(start.sides[sign], half.taper, sign)
            moment += Exact(*dot(weights, (re, im), self._acceleration.bits))
        return max(-start.sides[-1] / 2, min(float(moment / Exact(total.re, total.im)), start.sides[1] / 2))


def _log2_distance(one: Harmonic, other: Harmonic) -> float:
    """A bound on it, with both errors."""
    return log2_sum(log2_of(one.value - other.value), one.log2_error, other.log2_error)
