"""Sum the Fourier series on given lines, in one or two variables, adding nodes until it has converged.

    f(t1, t2) ≈ (h1·h2/4π²) Σ_j Σ_k F(σ1 + ijh1, σ2 + ikh2) exp((σ1 + ijh1) t1 + (σ2 + ikh2) t2)

Each quadrant of the indices is summed by the rule in `fourier`. See docs/methods/inversion.md#the-fourier-series.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from ..precision import ConvergenceError, Exact, Number
from ..precision.exact import shifted
from .fourier import FourierSeries, HalfSum, Line, Pair, Weights, dot
from .sampling import Node, Sampler

_SAFETY_BITS = 2  # The truncation error may be four times its estimate.
_ABOVE_NOISE_BITS = 4  # Differences of sums cannot show an error nearer than this to their rounding errors.
_BEST_BITS_PER_TERM = 2.2  # A little below the rate of the Chebyshev weights, log₂(3 + √8) = 2.54.
_LEAST_GROWTH = 8  # A series grows by at least one part in this many, so that it is summed O(log n) times.
WILD_BITS = 100_000  # Terms that have grown by this much are no transform's, and would exhaust the memory.
LONG_SERIES = 8192  # Nodes. A shorter series may stall and then converge, so its pace foretells nothing.
_FLOAT_RANGE = 10**300
_MOST_TAPER_CHANGES = 3  # In two variables; the choices settle after one change, if at all.

WILD_GROWTH = "The transform grows without bound along a vertical line, so it has no inverse."

_Side = tuple[tuple[int, ...], int]
"""An axis of a quadrant."""


class Entry(NamedTuple):
    """One value to be found: the inverse at `times` of the transform's value for `point`."""

    times: Node
    point: Hashable = None


class Total(NamedTuple):
    value: Number
    error: Number
    cancellation: float
    """The bits by which the value lies below the largest term."""
    is_resolved: bool
    """False if rounding errors are in the way of the goal."""


@dataclass
class Quadrant:
    """The nodes whose indices have these signs. Each has its own extent: a kink of f slows down only one."""

    signs: tuple[int, ...]
    lasts: list[int]


def quadrants(lasts: Sequence[int], is_real: bool) -> list[Quadrant]:
    """For a real function, conjugate symmetry gives the half in which the last index is negative."""
    signs = product((1, -1), repeat=len(lasts))
    return [Quadrant(each, list(lasts)) for each in signs if each[-1] > 0 or not is_real]


class Lattice:
    """The values of the transform on a grid of nodes, at one precision."""

    def __init__(
        self, sampler: Sampler, entries: Sequence[Entry], lines: Sequence[Line], parts: list[Quadrant], bits: int
    ) -> None:
        self.sampler, self.entries, self.lines, self.parts, self.bits = sampler, entries, lines, parts, bits
        self.is_real = all(part.signs[-1] > 0 for part in parts)
        self.totals: list[Total] = []
        self._points = list(dict.fromkeys(entry.point for entry in entries))
        self._tables: dict[Hashable, dict[tuple[int, ...], Pair]] = {point: {} for point in self._points}
        self._exponents: dict[Hashable, int] = {}
        self._peaks = dict.fromkeys(self._points, 0)
        spans = {(line, t) for entry in entries for line, t in zip(lines, entry.times, strict=True)}
        self._weights = {span: Weights(sampler.work, *span, bits) for span in spans}
        self._units = {times: self._unit(times) for times in {entry.times for entry in entries}}
        self._tapers = {(i, part.signs): 1.0 for i in range(len(entries)) for part in parts}
        self._milestone = 0, 0.0

    def converge(self, goal: int, scales: Sequence[Number] = ()) -> list[Total]:
        """Grow until every entry is right to `goal` bits of itself or of its scale, or rounding errors stop it."""
        totals: dict[int, Total] = {}
        pending = list(range(len(self.entries)))
        while True:
            self._sample()
            shortfalls: dict[int, dict[_Side, float]] = {}
            for index in pending:
                totals[index], shortfalls[index] = self._total(index, goal, scales)
            self.totals = list(totals.values())
            pending = [index for index in pending if shortfalls[index]]
            if not pending:
                return self.totals
            for part in self.parts:
                for axis, last in enumerate(part.lasts):
                    if bits := max(shortfalls[index].get((part.signs, axis), 0.0) for index in pending):
                        part.lasts[axis] += max(
                            2, last // _LEAST_GROWTH, min(math.ceil(bits / _BEST_BITS_PER_TERM), last)
                        )
            if len(self.lines) == 1:
                self._forecast(max(max(shortfalls[index].values()) for index in pending))

    def _forecast(self, lacking: float) -> None:
        """Refuse a long series, as at a jump, that would pass the limit even if it kept its latest pace."""
        nodes, (nodes_before, lacked) = len(self._tables[self._points[0]]), self._milestone
        if nodes >= 2 * nodes_before:
            if nodes > LONG_SERIES and nodes_before:
                self.sampler.require((nodes - nodes_before) * lacking / max(lacked - lacking, 1))
            self._milestone = nodes, lacking

    def _sample(self) -> None:
        self.sampler.require(max(math.prod(part.lasts) for part in self.parts) - len(self._tables[self._points[0]]))
        ranges = (
            [range(0, sign * (last + 1), sign) for sign, last in zip(p.signs, p.lasts, strict=True)] for p in self.parts
        )
        wanted = {index for axes in ranges for index in product(*axes)}
        indices = sorted(wanted - self._tables[self._points[0]].keys())
        nodes = [tuple(line.node(k) for line, k in zip(self.lines, index, strict=True)) for index in indices]
        rows = self.sampler(nodes, self._points, self.bits)
        for point, column in zip(self._points, zip(*rows, strict=True), strict=True):
            top = max(
                (max(abs(v.re), abs(v.im)).bit_length() + v.exponent for v in column if v.re or v.im), default=None
            )
            exponent = self._exponents.setdefault(point, (top or 0) - self.bits - 8)
            if top is not None:
                self._peaks[point] = max(self._peaks[point], top - exponent)
            if self._peaks[point] > self.bits + WILD_BITS:
                raise ConvergenceError(WILD_GROWTH)
            for index, (re, im, own) in zip(indices, column, strict=True):
                self._tables[point][index] = shifted(re, own - exponent), shifted(im, own - exponent)

    def _total(self, index: int, goal: int, scales: Sequence[Number]) -> tuple[Total, dict[_Side, float]]:
        """The sum for one entry, and the sides that fall short, with the bits that they lack."""
        entry, ctx = self.entries[index], self.sampler.work.ctx
        peak, unit = self._peaks[entry.point], self._units[entry.times]
        if not peak:  # The transform is zero at every node.
            return Total(ctx.zero, ctx.zero, 0.0, True), {}
        exponent = self._exponents[entry.point]
        sums = {part.signs: self._quadrant_sums(index, part) for part in self.parts}
        re, im = (sum(axes[-1].value[j] for axes in sums.values()) for j in (0, 1))
        value = Exact(re, 0 if self.is_real else im)
        errors = {(signs, axis): half.error for signs, axes in sums.items() for axis, half in enumerate(axes)}
        noise = peak - self.bits + math.log2(len(self._tables[entry.point])) / 2
        margin = _SAFETY_BITS + math.log2(len(errors))
        size = max(value.log2(), _log2_ratio(ctx, scales[index], unit, exponent) if scales else -math.inf)
        allowed = size - goal - margin
        enough = max(allowed, noise + _ABOVE_NOISE_BITS)
        lacking = {side: error - enough for side, error in errors.items() if error > enough}
        with ctx.workprec(self.bits):
            total = Total(
                value.to_mp(ctx, exponent) * unit,
                ctx.ldexp(unit, exponent + math.ceil(max(noise, *errors.values()) + margin)),
                peak - max(size, noise),
                allowed >= noise + _ABOVE_NOISE_BITS,
            )
        return total, lacking

    def _unit(self, times: Node) -> Number:
        """The factor in front of the sum."""
        growth = sum((line.real * t for line, t in zip(self.lines, times, strict=True)), Exact(0))
        with self.sampler.work.at(self.bits + int(max(0, growth.log2())) + 8) as work:
            steps = work.ctx.fprod(work.mp(line.step) / (2 * work.ctx.pi) for line in self.lines)
            return work.ctx.exp(work.mp(growth)) * steps * (2 if self.is_real else 1)

    def _quadrant_sums(self, index: int, part: Quadrant) -> list[HalfSum]:
        """The sum over a quadrant, once for each axis: that axis is summed last, to see its error."""
        entry = self.entries[index]
        table, invert = self._tables[entry.point], self.sampler.work.ctx.invertlaplace
        weights = [self._weights[span] for span in zip(self.lines, entry.times, strict=True)]
        sums: list[HalfSum] = []

        def along(axis: int, other_taper: float) -> HalfSum:
            rule = {
                "method": FourierSeries,
                "weights": weights[axis],
                "last": part.lasts[axis],
                "sign": part.signs[axis],
            }
            if len(self.lines) == 1:
                return invert(lambda k: table[k,], entry.times[axis], **rule)
            last, sign = part.lasts[1 - axis], part.signs[1 - axis]
            inner, others = weights[1 - axis](last, other_taper, sign), range(0, sign * (last + 1), sign)

            def inner_sum(k: int) -> Pair:
                re, im = zip(*(table[(j, k) if axis else (k, j)] for j in others), strict=True)
                return dot(inner, (re, im), weights[1 - axis].bits)

            return invert(inner_sum, entry.times[axis], **rule)

        for _ in range(_MOST_TAPER_CHANGES):
            taper = self._tapers[index, part.signs]
            sums = [along(0, taper)]
            if len(self.lines) == 1:
                break
            sums.append(along(1, sums[0].taper))
            self._tapers[index, part.signs] = sums[1].taper
            if sums[1].taper == taper:
                return sums
        else:
            # The choices of taper chase each other: count what the last change of taper did as an error too.
            gap = sum(abs(u - v) for u, v in zip(sums[0].value, sums[1].value, strict=True))
            sums = [half._replace(error=max(half.error, math.log2(gap + 1))) for half in sums]
        return sums


def _log2_ratio(ctx: Any, scale: Number, unit: Number, exponent: int) -> float:
    """Of a scale to unit · 2**exponent, within the range of floats."""
    return max(-_FLOAT_RANGE, min(ctx.mag(scale / unit) - exponent, _FLOAT_RANGE)) if scale else -math.inf
