"""The Fourier series in t for one w after another. See docs/methods/bivariate.md#harmonics.

A law that moves at the speed v makes the harmonic of w = γ + iω turn like exp(−iωvt), so the terms that count lie
round Im s = −ωv. The series is centred there and accelerated on both sides, and each sum tells the speed and the
lengths for the next. Its errors here are truncation and rounding; `harmonics.py` sees to the aliases.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from ...precision import LN2, ROUGH_BITS, ZERO, Exact, Scaled
from ...precision.exact import shifted
from ..fourier import HalfSum, Line, Pair, Weights, dot
from ..sampling import Sampler
from .magnitudes import Harmonic, log2_norm, whole_share
from .spike import Spike

BITS_PER_TERM = 2.4
"""The acceleration gains at most log₂(3 + √8) = 2.54 bits with each term."""
FEWEST_BITS = 8
"""Of a node."""
SHARE_BITS = 1
"""Four errors add up in squares: aliasing, rounding, and truncation on each side. Each gets half of the tolerance."""

_FEWEST_TERMS = 4  # On each side. With fewer, shorter sums say nothing about the error.
_MOST_TERMS_DROPPED = 2  # From one harmonic to the next, so that no terms that count slip out unseen.
_MOST_SAFETY_BITS = 2  # Where ruin comes near t, a term gains half a bit, and the rest was up to 3 times the changes.
_SPEED_BITS = 5  # A harmonic with fewer right bits does not tell the speed.
_FIXED_POINT_BITS = 8  # Terms are rounded so far below their goal.
_NORM_BITS = 1  # The norm of the terms is first guessed as so far above the central one, as for F = 1/s.

Tolerances = Mapping[Hashable, float]
"""For each point, log₂ of the absolute error that is allowed."""


@dataclass
class WarmStart:
    """What one harmonic of a point teaches about the next."""

    speed: float = 0.0
    """The index of the central node without decimation, divided by Im w."""
    log2_mass: float = 0.0
    spike: Spike = field(default_factory=Spike)
    sides: dict[int, int] = field(default_factory=lambda: {1: _FEWEST_TERMS, -1: _FEWEST_TERMS})
    """The terms above and below the centre."""
    errors: dict[int, float] = field(default_factory=dict)
    """log₂ of the truncation errors that they left, in units of the transform."""
    log2_norm: float | None = None
    """Of the terms. Times the relative error of a node, it is that of the sum, if the errors add as a random walk."""

    def resize(self, goal: float) -> None:
        """Begin with the terms that the last harmonic would have needed for this goal."""
        for sign, error in self.errors.items():
            change = max(math.floor((error - goal) / BITS_PER_TERM), -_MOST_TERMS_DROPPED)
            self.sides[sign] = max(_FEWEST_TERMS, self.sides[sign] + change)


class TimeSeries:
    """The sums for some points. All their lines share one step, and so their weights."""

    def __init__(
        self, sampler: Sampler, t: Exact, starts: Mapping[Hashable, WarmStart], step: Exact | None = None
    ) -> None:
        """The step is π/t, unless a multiple of it is given."""
        self.sampler, self.t, self.starts, self.work = sampler, t, starts, sampler.work
        self.unit = Exact.polar(math.log2(math.pi) - t.log2())
        self.step, self.is_decimated = step or self.unit, step is not None
        self._weights: Weights | None = None

    def line(self, damping: float) -> Line:
        """With at least that many e-folds in the time 2t."""
        return Line(self.unit * whole_share(damping / (2 * math.pi)), self.step, ZERO)

    def sum(self, w: Exact, damping: float, tolerances: Tolerances) -> dict[Hashable, Harmonic]:
        line, decimation = self.line(damping), float(self.step / self.unit)
        log2_unit = line.step.log2() - math.log2(2 * math.pi) + float(line.real * self.t) / LN2
        goals = {point: tolerance - SHARE_BITS - log2_unit for point, tolerance in tolerances.items()}
        centres = {point: round(self.starts[point].speed * float(w.imag) / decimation) for point in goals}
        terms, halves = self._converge(line, w, goals, centres)
        found = {}
        with self.work.at(terms.bits + ROUGH_BITS) as work:  # The phases may be of many turns.
            unit = work.mp(line.step) / (2 * work.ctx.pi)
            fronts = {j: unit * work.ctx.exp(work.mp(line.node(j) * self.t)) for j in set(centres.values())}
            for point, (upper, lower) in halves.items():
                start, centre = self.starts[point], centres[point]
                total = Scaled(upper.value[0] + lower.value[0], upper.value[1] + lower.value[1], terms.exponents[point])
                error = log2_norm(*start.errors.values(), terms.log2_norm(point) - terms.bits)
                found[point] = Harmonic(total.to_mp(work.ctx) * fronts[centre], error + log2_unit)
                if w.im and total.log2() > error + _SPEED_BITS:
                    offset = self._mean_index(terms.columns[point], centre, start, halves[point], total)
                    start.speed = (centre + offset) * decimation / float(w.imag)
        return found

    def _converge(
        self, line: Line, w: Exact, goals: Tolerances, centres: Mapping[Hashable, int]
    ) -> tuple[_Terms, dict[Hashable, tuple[HalfSum, HalfSum]]]:
        """The sums on both sides, from nodes with as many bits as their norm calls for."""
        if unknown := [point for point in goals if self.starts[point].log2_norm is None]:
            (values,) = self.sampler([(line.node(centres[unknown[0]]), w)], unknown, FEWEST_BITS)
            for point, value in zip(unknown, values, strict=True):
                self.starts[point].log2_norm = max(value.log2() + _NORM_BITS, goals[point])
        for point, goal in goals.items():
            self.starts[point].resize(goal)
        while True:
            terms = _Terms(self.sampler, line, w, goals, self._bits(goals))
            halves = self._add_terms(terms, goals, centres)
            for point in goals:
                self.starts[point].log2_norm = terms.log2_norm(point)
            if self._bits(goals) <= terms.bits + 1:  # One bit too few is not worth a repeat. It shows in the error.
                return terms, halves

    def _bits(self, goals: Tolerances) -> int:
        return max(FEWEST_BITS, *(math.ceil((self.starts[p].log2_norm or 0.0) - goal) for p, goal in goals.items()))

    def _add_terms(
        self, terms: _Terms, goals: Tolerances, centres: Mapping[Hashable, int]
    ) -> dict[Hashable, tuple[HalfSum, HalfSum]]:
        """Until each side of each point is within its goal, or within the rounding errors."""
        if self._weights is None or self._weights.precision < terms.bits:
            self._weights = Weights(self.work, terms.line, self.t, 2 * terms.bits)
        halves: dict[tuple[Hashable, int], HalfSum] = {}
        pending = [(point, sign) for point in goals for sign in (1, -1)]
        while pending:
            terms.sample({centres[p] + sign * j for p, sign in pending for j in range(self.starts[p].sides[sign] + 1)})
            unfinished = []
            for point, sign in pending:
                start, column = self.starts[point], terms.columns[point]
                last = start.sides[sign]
                side = [column[centres[point] + sign * j] for j in range(last + 1)]
                halves[point, sign] = half = self._weights.sum(side, sign)
                change = half.error + terms.exponents[point]
                start.errors[sign] = change + _safety_bits(terms.log2_norm(point) - change, last)
                if (lacking := start.errors[sign] - max(goals[point], terms.log2_norm(point) - terms.bits)) > 0:
                    start.sides[sign] += max(last // 16, min(math.ceil(lacking / BITS_PER_TERM), 2 * last))
                    unfinished.append((point, sign))
            pending = unfinished
        return {point: (halves[point, 1], halves[point, -1]) for point in goals}

    def _mean_index(
        self, column: Mapping[int, Pair], centre: int, start: WarmStart, halves: tuple[HalfSum, HalfSum], total: Scaled
    ) -> float:
        """Im(u′/u) in steps from the centre, kept well within the terms that were summed."""
        assert self._weights
        moment = ZERO
        for sign, half in zip((1, -1), halves, strict=True):
            indices = range(0, sign * (start.sides[sign] + 1), sign)
            re, im = ([j * column[centre + j][part] for j in indices] for part in (0, 1))
            moment += Exact(*dot(self._weights(start.sides[sign], half.taper, sign), (re, im), self._weights.bits))
        return max(-start.sides[-1] / 2, min(float(moment / Exact(total.re, total.im)), start.sides[1] / 2))


def _safety_bits(gained: float, terms: int) -> float:
    """The slower a series has been to gain its bits, the more the rest of it may exceed its last changes."""
    return min(max(0.0, math.log2(BITS_PER_TERM * terms / max(gained, 1.0))), _MOST_SAFETY_BITS)


class _Terms:
    """The values of the transform on one line, as fixed-point integers. A goal is log₂ of the error of their sum."""

    def __init__(self, sampler: Sampler, line: Line, w: Exact, goals: Tolerances, bits: int) -> None:
        self.sampler, self.line, self.w, self.bits = sampler, line, w, bits
        self.exponents = {point: math.floor(goal) - _FIXED_POINT_BITS for point, goal in goals.items()}
        self.columns: dict[Hashable, dict[int, Pair]] = {point: {} for point in goals}
        self._squares = dict.fromkeys(goals, 1)

    def sample(self, indices: set[int]) -> None:
        """For a real w, the lower half is the mirror image of the upper, and shares its errors."""
        wanted = indices if self.w.im else set(map(abs, indices))
        new = sorted(wanted - next(iter(self.columns.values())).keys())
        rows = self.sampler([(self.line.node(j), self.w) for j in new], list(self.columns), self.bits)
        for j, values in zip(new, rows, strict=True):
            for (point, column), (re, im, own) in zip(self.columns.items(), values, strict=True):
                column[j] = re, im = shifted(re, own - self.exponents[point]), shifted(im, own - self.exponents[point])
                self._squares[point] += (re * re + im * im) * (2 if j and not self.w.im else 1)
                if not self.w.im:
                    column[-j] = re, -im

    def log2_norm(self, point: Hashable) -> float:
        return math.log2(self._squares[point]) / 2 + self.exponents[point]
