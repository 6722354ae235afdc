"""A broad law by the product of two contours that bend left. See docs/methods/bivariate.md#contours.

    f(t, y) = (1/2πi)² ∫∫ exp(st + wy) F(s, w) ds dw.

Little cancels on such contours, so a node needs few bits, and the fewer the smaller its weight. They are valid only
if F stays tame between them and the vertical lines, which it does not for a narrow law. So the sum is taken with
ever more nodes, on contours that grow with them, and given up unless it settles at a good pace.
"""

import math
from collections.abc import Mapping, Sequence

from ...precision import Estimate, Exact, Number, effort
from ..sampling import Sampler
from .asymptote import Asymptotes
from .double_sum import ContourPlan, DoubleSum
from .harmonics import foresee_seconds
from .hyperbola import Shape
from .magnitudes import log2_norm, log2_of, power_of_two
from .source import Request, Source

# A complex w turns the singularities in s off the negative axis, the more so the narrower the law. These four
# were tuned on prices and densities with σ²t from 1/4 to 10.
_SECTOR_AT_WIDTH_ONE = 0.18
_WIDEST_SECTOR = 0.55
_NARROWER_IN_W = 0.12
_ENLARGEMENT = 1.15

_INCREMENT_BITS = 4.5  # Between two sums that are compared.
_SCOUTING_BITS = 11  # Of the first sum, if many more are wanted.
_LARGEST_GROWTH = 3.0  # Of the bits, from one pair of sums to the next.
_PRIOR_BITS = 12  # The pace is judged as if so many bits had been gained as designed, since one error may be a fluke.
_FASTEST_PACE, _SLOWEST_PACE = 1.3, 0.5  # In bits gained for each bit of design.
_MOST_SUMS = 12
_MARGIN_BITS, _MARGIN_SHARE = 1.5, 0.04  # Added to the bits that should do, since falling short costs a third sum.
_ROUNDING_SHARE = 2  # In bits below the tolerance.


class Contours:
    """The last two sums for some requests. Their difference is the error of the later one."""

    def __init__(self, sampler: Sampler, source: Source, requests: Sequence[Request], asymptotes: Asymptotes) -> None:
        self.sampler, self.source, self.asymptotes = sampler, source, asymptotes
        width = min(asymptotes.cumulants[request.point].width for request in requests)
        sector = min(_SECTOR_AT_WIDTH_ONE / math.sqrt(min(width, 1.0)), _WIDEST_SECTOR)
        self._range = min(request.y for request in requests), max(request.y for request in requests)
        ratio = float(self._range[1] / self._range[0])
        self._shapes = Shape(source.t, 1, sector, _ENLARGEMENT), Shape(self._range[1], ratio, sector - _NARROWER_IN_W)
        self._sums: list[DoubleSum] = []
        self._seconds = 0.0
        self._first_gain: tuple[float, float] | None = None  # The bits of design and those gained.

    def refine(self, tolerances: Mapping[Request, float]) -> bool:
        """Take one more sum toward these tolerances; False if it is not worth going on."""
        bulks = {r: self.asymptotes.cumulants[r.point].log2_mass + (r.order - 1) * r.y.log2() for r in tolerances}
        bits = self._next_bits(tolerances, bulks)
        if bits is None:
            return False
        fewest = [count + 1 for count in self._sums[-1].plan.counts] if self._sums else [1, 1]
        in_time, in_y = (max(shape.nodes_for(bits), least) for shape, least in zip(self._shapes, fewest, strict=True))
        # A sum of few nodes needs no more digits of them than it can give.
        rounding = {r: max(each, bulks[r] - _FASTEST_PACE * bits) - _ROUNDING_SHARE for r, each in tolerances.items()}
        started = effort.so_far()
        self._sums.append(DoubleSum(self.sampler, ContourPlan(bits, self._shapes, (in_time, in_y), rounding)))
        self._seconds = effort.so_far() - started
        return True

    def _next_bits(self, tolerances: Mapping[Request, float], bulks: Mapping[Request, float]) -> float | None:
        """The accuracy to design the next sum for: one increment beyond the last, or a leap to where it should do."""
        if not self._sums:
            wanted = max(bulks[request] - tolerance for request, tolerance in tolerances.items())
            if wanted > _LARGEST_GROWTH * _SCOUTING_BITS:
                return _SCOUTING_BITS
            # The largest of many errors is larger.
            return max(_with_margin(wanted) + math.log2(len(tolerances)) / 3, _SCOUTING_BITS)
        earlier, later = (self._sums[j].plan.bits if len(self._sums) >= -j else -math.inf for j in (-2, -1))
        if later > earlier + 2 * _INCREMENT_BITS:  # After a leap, the difference says little of the last sum.
            return later + _INCREMENT_BITS
        changes = {request: self._change(request)[1] for request in tolerances}
        gained = min(bulks[request] - change for request, change in changes.items())
        pace = min((gained + _PRIOR_BITS) / (earlier + _PRIOR_BITS), _FASTEST_PACE)
        if self._first_gain is None:
            self._first_gain = earlier, gained
        elif earlier > self._first_gain[0]:  # The pace may slacken, once the easy bits are won.
            since = (gained - self._first_gain[1] + _PRIOR_BITS * pace) / (earlier - self._first_gain[0] + _PRIOR_BITS)
            pace = min(pace, since)
        if (pace < _SLOWEST_PACE and earlier > _SCOUTING_BITS) or len(self._sums) >= _MOST_SUMS:
            return None
        if pace < _SLOWEST_PACE:  # So few nodes may not yet have resolved the law.
            return 2 * _SCOUTING_BITS + _INCREMENT_BITS
        needed = earlier + max(change - tolerances[request] for request, change in changes.items()) / pace
        self.sampler.require(2 * math.prod(shape.nodes_for(needed) for shape in self._shapes))
        # The nodes grow with the square of the bits, and the cost of each about in proportion.
        foresee_seconds(self.sampler.work, self._seconds * (needed / later) ** 3)
        if needed <= later + _INCREMENT_BITS:
            return later + _INCREMENT_BITS
        leap = (
            _with_margin(needed) if needed < _LARGEST_GROWTH * (later + _INCREMENT_BITS) else needed / _LARGEST_GROWTH
        )
        return max(leap, later + _INCREMENT_BITS)

    def estimate(self, request: Request) -> Estimate | None:
        if len(self._sums) < 2 or request.point not in self._sums[-1].rows:
            return None
        if not self._range[0] < 2 * request.y < 4 * self._range[1]:
            return None
        value, error = self._change(request)
        with self.sampler.work.at(self._sums[-1].precision) as work:
            if request.from_above:
                polynomial = self.asymptotes.at(request, work.mp(request.y), error)
                value = (value - polynomial.value) * (-1) ** request.order
                error = log2_norm(error, log2_of(polynomial.error))
            return Estimate(value, power_of_two(work.ctx, error))

    def _change(self, request: Request) -> tuple[Number, float]:
        """The integral from below, and log₂ of its error.

        The error oscillates in y, so two sums may agree by chance. They are also compared a radian further on.
        """
        earlier, later = self._sums[-2:]
        levels = request.y, request.y * (1 - Exact(1, 0, later.plan.counts[1]))
        values = [[each.at(request.point, y, request.order) for each in (later, earlier)] for y in levels]
        change = max(log2_of(new - old) for new, old in values)
        return values[0][0], log2_norm(change, later.log2_rounding(request))


def _with_margin(bits: float) -> float:
    return bits * (1 + _MARGIN_SHARE) + _MARGIN_BITS
