"""The eigenvalue whose eigenfunction has n zeros.

Prüfer's angle rises with λ, or falls, and makes n half-turns at that eigenvalue. Rough counts of the turns bracket it,
Muller's method finds a root, and the counts on its two sides show whether that is the one.
See docs/methods/eigenvalues.md#the-eigenvalue-of-an-index.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...precision import Argument, ConvergenceError, Estimate, Number, Work
from .characteristic import Characteristic
from .counts import MARGIN_BITS, Count, Counts
from .muller import ADVICE, Search, first_bits

_EDGE_BITS = 48  # A policy: how closely we approach the edge of the λ for which the problem is defined.

# These affect the cost alone.
_MOST_GROWTH = 16  # Of the stretch of λ that has been seen, in one step.
_AIM = 0.4  # Half-turns beside the eigenvalue: two such counts bracket it alone, with room for a poor aim.
_FEW_TURNS = 2.2  # Between the ends of a bracket that holds one eigenvalue or a doublet: Muller's method may start.
_NEAR_ZERO_BITS = 14  # Toward an edge beyond 0, we come this near to 0 before we step across.
_NARROW_BITS = 10  # It also starts on a bracket this narrow, which holds a cluster.
_FEW_SPREADS = 16  # So near a root, the three first samples do not show its shape.
_BISECTIONS = 2  # After an attempt that has failed, which cost as much.
_BISECT_EVERY = 3  # Rounds of interpolation, which alone may creep.
_MOST_ROUNDS = 200  # More than it takes to grow to the largest affordable λ, and then to halve down to one root.


class Spectrum:
    """The eigenvalues of one pair by their index. It keeps its counts, which serve other indices and precisions."""

    def __init__(self, function: Characteristic, start: Argument | None) -> None:
        self.function, self.counts = function, Counts(function, start)

    def eigenvalue(self, work: Work, index: int) -> Estimate:
        """To the target of the work or to its `atol`."""
        with work.at(first_bits(work)) as run:
            self.counts.prepare(run)
            others: list[Number] = []
            for round_ in range(1, _MOST_ROUNDS):
                below, above = self.counts.bracket(index)
                if below and above and self._is_ready(run, below, above):
                    scale = max(abs(below.place), abs(above.place))
                    search = Search(run, self.function, scale, run.mp(work.atol), is_real=True)
                    search.known = others
                    if estimate := self._attempt(search, index, below, above):
                        return estimate
                    if self.counts.bracket(index) != (below, above):
                        continue
                    for _ in range(_BISECTIONS):
                        self._bisect(run, index)
                elif below and above:
                    place = self._inside(index, below, above, bisect=round_ % _BISECT_EVERY == 0)
                    self.counts.add(run, place, above.place - below.place)
                else:
                    self._extend(run, index, 1 if below else -1)
        raise ConvergenceError(f"No eigenvalue of index {index} was found. {ADVICE}")

    def _extend(self, work: Work, index: int, side: int) -> None:
        """Count beyond all the places so far."""
        last, *_, first = 2 * self.counts.ordered[::-side]
        first_step = 2 * abs(last.place) * (1 if abs(last.turns - index) < 1 else _MOST_GROWTH)
        longest = _MOST_GROWTH * abs(last.place - first.place) or first_step
        aims = (_interpolated(self.counts.ordered, index + side * _AIM, degree) for degree in (2, 1))
        steps = (side * (aim - last.place) for aim in aims if aim is not None)
        step = min(next((step for step in steps if step > 0), longest), longest)
        if side in self.counts.edges:
            edge, reason = self.counts.edges[side]
            if abs(edge - last.place) < work.ctx.ldexp(self.counts.size(edge), -_EDGE_BITS):
                raise ValueError(
                    f"there is no eigenvalue of index {index} where pair is a real Sturm–Liouville problem. "
                    f"That ends {reason}"
                )
            # Most continua begin at 0, and a refusal by `recessive` costs as much as ten counts.
            may_end_at_zero = edge * last.place < 0 and abs(last.place) > work.ctx.ldexp(abs(edge), -_NEAR_ZERO_BITS)
            step = min(step, abs(last.place) * 3 / 4 if may_end_at_zero else abs(edge - last.place) / 2)
        self.counts.add(work, last.place + side * step, step, is_extension=True)

    def _bisect(self, work: Work, index: int) -> None:
        below, above = self.counts.bracket(index)
        assert below and above
        self.counts.add(work, (below.place + above.place) / 2, above.place - below.place)

    def _inside(self, index: int, below: Count, above: Count, bisect: bool) -> Number:
        """A place that should bring the farther end of the bracket close."""
        middle, aim = (below.place + above.place) / 2, _AIM if above.turns - index > index - below.turns else -_AIM
        place = None if bisect else _interpolated(self.counts.ordered, index + aim, degree=2)
        return place if place is not None and below.place < place < above.place else middle

    def _is_ready(self, work: Work, below: Count, above: Count) -> bool:
        is_narrow = above.place - below.place < work.ctx.ldexp(self.counts.size(below.place), -_NARROW_BITS)
        return bool(above.turns - below.turns < _FEW_TURNS or is_narrow)

    def _attempt(self, search: Search, index: int, below: Count, above: Count) -> Estimate | None:
        """Seek a root in the bracket. One of another index joins those that the search knows."""
        work, width = search.work, above.place - below.place
        start = self.counts.sense * (below.place + width * (index - below.turns) / (above.turns - below.turns))
        middle = self.counts.sense * (below.place + above.place) / 2
        samples = search.around(start)
        shape, spread = search.shape(samples), search.spread(start)
        if not (shape.has_root_near or min(shape.radius, width) < _FEW_SPREADS * spread):
            return None
        if (root := search.root(samples, middle, width / 2 + spread)) is None:
            return None
        margin, estimate = work.ctx.ldexp(self.counts.size(root), -MARGIN_BITS), None
        while True:
            place = self.counts.point(work, root)
            # Counts on both sides, the worse one first, shrink the bracket to the margin or move it off the root.
            for side in (1, -1) if above.turns - index > index - below.turns else (-1, 1):
                if not self.counts.holds_only(index, place, margin / 2):
                    self.counts.add(work, work.ctx.fadd(place, side * margin, exact=True), margin)
            low, high = self.counts.bracket(index)
            if not (low and high and low.place - margin / 2 < place < high.place + margin / 2):
                search.known.append(root)
                return None
            if estimate and (margin <= estimate.error or self.counts.holds_only(index, place, margin / 2)):
                return estimate
            if not estimate:
                estimate = search.verified(root)
                root = estimate.value
            else:
                margin = estimate.error or work.ctx.ldexp(margin, -MARGIN_BITS)


def _interpolated(counts: Sequence[Count], turns: float, degree: int) -> Number | None:
    """The place with these turns, by a polynomial through the nearest counts. λ is mostly a power 1 to 2 of them."""
    chosen: list[Count] = []
    for count in sorted(counts, key=lambda count: abs(count.turns - turns)):
        if len(chosen) <= degree and all(abs(count.turns - other.turns) > _AIM for other in chosen):
            chosen.append(count)
    if len(chosen) < 2:
        return None
    total = 0
    for count in chosen:
        term = count.place
        for other in chosen:
            term *= 1 if other is count else (turns - other.turns) / (count.turns - other.turns)
        total += term
    return total
