"""One sum over the product of two hyperbolas. See docs/methods/bivariate.md#contours.

The term of a node is F times two weights, which fall far below the tolerance toward the ends of the contours. So
each node gets only the bits that its term needs. The size of F is extrapolated from one w to the next, and a
node that turns out larger is computed again. One is left out only if its neighbours in s agree that it is negligible.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from ...precision import LN2, Exact, Number, Scaled
from ...precision.exact import shifted
from ..fourier import Pair
from ..sampling import Sampler
from .hyperbola import Hyperbola, Shape, WeightedSum
from .magnitudes import log2_norm, log2_of
from .source import Request

_ROWS_IN_A_BATCH = 3  # Values of w. More keep an executor busier; fewer extrapolate better.
_FEWEST_BITS = 4  # Of a node.
_NEGLIGIBLE_BITS = 5  # A node that would need so many less than none is left out.
_TOLERATED_BITS = 2  # A node that lacks no more is not computed again. What it lacks is counted in the error.
_FIXED_POINT_BITS = 16  # Terms are rounded so far below their tolerance.
_NODE_GUARD_BITS = 20  # A node is rounded so far below the precision of its value.
_NOTHING = Scaled(0, 0, 0)

_Index = tuple[int, int]
"""Of s and of w."""


@dataclass(frozen=True)
class ContourPlan:
    bits: float
    """The accuracy that the rules were designed for."""
    shapes: tuple[Shape, Shape]
    counts: tuple[int, int]
    """The nodes on the upper halves, in s and in w."""
    tolerances: Mapping[Request, float]
    """log₂ of the rounding error that each request allows."""


@dataclass
class _Trend:
    """log₂|F| at one s for each point, in the latest row; and by how much it last rose."""

    sizes: list[float]
    rise: float = 0.0

    def advance(self, values: Sequence[Scaled] | None, is_first: bool) -> None:
        if values is None:
            self.sizes = [size + self.rise for size in self.sizes]
            return
        before, self.sizes = self.sizes, [value.log2() for value in values]
        self.rise = 0.0 if is_first else _rise(before, self.sizes)


class DoubleSum:
    """The sums over s, for each w on the upper half of its contour. The lower half is their mirror image."""

    def __init__(self, sampler: Sampler, plan: ContourPlan) -> None:
        self.sampler, self.plan = sampler, plan
        # The weights range over about twice the bits, and the transform may range over as many.
        with sampler.work.at(int(4 * plan.bits) + 64) as work:
            in_time, self._in_y = (Hyperbola(work, *rule) for rule in zip(plan.shapes, plan.counts, strict=True))
            weights = _with_mirror_images(in_time.weights(plan.shapes[0].latest))
            self._s = list(map(Exact.from_mp, _with_mirror_images(in_time.nodes)))
            self._w = list(map(Exact.from_mp, self._in_y.nodes))
            self._sum_in_time = WeightedSum(work.ctx, weights, work.bits)
        self.precision = self._in_y.bits
        self._log2_weights = list(map(log2_of, weights))
        self._sums_in_y: dict[tuple[Exact, int], WeightedSum] = {}
        self._log2_weights_in_y: dict[tuple[Exact, int], list[float]] = {}
        self._tolerances = self._tolerances_of_terms()
        self._exponents = {
            point: math.floor(min(tolerances) - max(self._log2_weights)) - _FIXED_POINT_BITS
            for point, tolerances in self._tolerances.items()
        }
        self.rows: dict[Hashable, list[Pair]] = {point: [] for point in self._tolerances}
        self._log2_roundings: list[float] = []  # For each w, of its sum over s, in units of the tolerance of a term.
        self._lacking: dict[_Index, float] = {}  # The bits that a node of the latest batch needed and did not get.
        self._sample()

    def at(self, point: Hashable, y: Exact, order: int) -> Number:
        """The function of a point, integrated `order` times from 0 to y."""
        ctx = self.sampler.work.ctx
        if (y, order) not in self._sums_in_y:
            self._sums_in_y[y, order] = WeightedSum(ctx, self._in_y.weights(y, order), self.precision)
        in_y = self._sums_in_y[y, order]
        twice_real_part = 2 * in_y(self.rows[point])[0]
        with ctx.workprec(self.precision):
            return ctx.mpf((twice_real_part, self._exponents[point] + self._sum_in_time.exponent + in_y.exponent))

    def log2_rounding(self, request: Request) -> float:
        """The errors of the terms add up as a random walk. Twice the real part of one has √2 times its size."""
        rows = zip(self._weights_in_y(request), self._tolerances[request.point], self._log2_roundings, strict=True)
        return log2_norm(*(weight + tolerance + rounding for weight, tolerance, rounding in rows)) + 0.5

    def _tolerances_of_terms(self) -> dict[Hashable, list[float]]:
        """For each point and w, log₂ of the error that a term of the sum over s may have."""
        share = math.log2(len(self._s) * len(self._w)) / 2  # Rounding errors add up as a random walk.
        found: dict[Hashable, list[float]] = {}
        for request, tolerance in self.plan.tolerances.items():
            own = [tolerance - share - weight for weight in self._weights_in_y(request)]
            found[request.point] = list(map(min, own, found.get(request.point, own)))
        return found

    def _weights_in_y(self, request: Request) -> list[float]:
        """log₂ of their moduli."""
        y, order = key = request.y, request.order
        if key not in self._log2_weights_in_y:
            pairs = zip(self._w, self._in_y.slopes, strict=True)
            self._log2_weights_in_y[key] = [
                float(w * y) / LN2 + log2_of(slope) - order * w.log2() for w, slope in pairs
            ]
        return self._log2_weights_in_y[key]

    def _sample(self) -> None:
        (central,) = self.sampler([(self._s[len(self._s) // 2], self._w[0])], list(self.rows), _FEWEST_BITS)
        trends = [_Trend([value.log2() for value in central]) for _ in self._s]
        done = 0
        while batch := range(done, min(done + _ROWS_IN_A_BATCH if done else 1, len(self._w))):
            expected = {
                (j, k): self._bits_needed((j, k), trend.sizes) + trend.rise * (k + 1 - done)
                for k in batch
                for j, trend in enumerate(trends)
            }
            largest = {max(((j, k) for j in range(len(trends))), key=expected.__getitem__) for k in batch}
            wanted = {index: bits for index, bits in expected.items() if bits > -_NEGLIGIBLE_BITS or index in largest}
            found = self._evaluate(wanted)
            while wanted := self._wrongly_left_out(found):
                found |= self._evaluate(wanted)
            for k in batch:
                row = [found.get((j, k)) for j in range(len(self._s))]
                self._add_row(row)
                lacking = (self._lacking.pop((j, k), -_NEGLIGIBLE_BITS) for j in range(len(self._s)))
                self._log2_roundings.append(log2_norm(*lacking))
                for trend, values in zip(trends, row, strict=True):
                    trend.advance(values, is_first=not k)
            done = batch.stop

    def _wrongly_left_out(self, found: Mapping[_Index, Sequence[Scaled]]) -> dict[_Index, float]:
        """The bits of the nodes beside those found, unless the terms fall there and are negligible.

        The trend of a node that is left out goes stale, and F may grow there unseen. Every sum would miss that alike.
        """
        wanted = {}
        for ((j, k), values), step in product(found.items(), (-1, 1)):
            outer, inner = (j + step, k), (j - step, k)
            if outer in found or not 0 <= j + step < len(self._s):
                continue
            sizes, before = ([value.log2() for value in each] for each in (values, found.get(inner, values)))
            own, bits = self._bits_needed((j, k), sizes), self._bits_needed(outer, sizes) + _rise(before, sizes)
            if inner not in found or bits > min(own, -_NEGLIGIBLE_BITS):
                wanted[outer] = max(0.0, min(bits, own))
        return wanted

    def _evaluate(self, wanted: Mapping[_Index, float]) -> dict[_Index, list[Scaled]]:
        found: dict[_Index, list[Scaled]] = {}
        while wanted:
            given = {index: max(_FEWEST_BITS, math.ceil(bits)) for index, bits in wanted.items()}
            nodes = [
                (self._s[j].rounded(bits + _NODE_GUARD_BITS), self._w[k].rounded(bits + _NODE_GUARD_BITS))
                for (j, k), bits in given.items()
            ]
            found.update(zip(given, self.sampler(nodes, list(self.rows), list(given.values())), strict=True))
            needed = {index: self._bits_needed(index, [value.log2() for value in found[index]]) for index in given}
            self._lacking |= {index: bits - given[index] for index, bits in needed.items()}
            wanted = {index: bits for index, bits in needed.items() if self._lacking[index] > _TOLERATED_BITS}
        return found

    def _bits_needed(self, index: _Index, sizes: Sequence[float]) -> float:
        j, k = index
        pairs = zip(sizes, self._tolerances.values(), strict=True)
        return self._log2_weights[j] + max(size - tolerances[k] for size, tolerances in pairs)

    def _add_row(self, row: Sequence[Sequence[Scaled] | None]) -> None:
        for place, (point, unit) in enumerate(self._exponents.items()):
            values = (each[place] if each else _NOTHING for each in row)
            terms = [(shifted(re, own - unit), shifted(im, own - unit)) for re, im, own in values]
            self.rows[point].append(self._sum_in_time(terms))


def _rise(before: Sequence[float], after: Sequence[float]) -> float:
    """The most by which the size of a point grew from one node to the next."""
    return max(0.0, *(new - old for old, new in zip(before, after, strict=True)))


def _with_mirror_images(upper: Sequence[Number]) -> list[Number]:
    return [*(z.conjugate() for z in reversed(upper)), *upper]
