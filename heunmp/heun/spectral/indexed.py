"""The eigenvalue whose eigenfunction has n zeros.

Prüfer's angle rises with λ, or falls, and makes n half-turns at that eigenvalue. Rough counts of the turns bracket it,
Muller's method finds a root, and the counts on its two sides show whether that is the one.
See docs/methods/eigenvalues.md#the-eigenvalue-of-an-index.
"""

from __future__ import annotations

import logging
from bisect import insort
from collections.abc import Sequence
from typing import NamedTuple

from ...precision import GUARD_BITS, ROUGH_BITS, ZERO, Argument, ConvergenceError, Estimate, Number, Work
from ..problem import Problem
from .characteristic import Characteristic
from .interval import Interval
from .muller import ADVICE, Search, first_bits
from .oscillation import Half, Phase, phase

_log = logging.getLogger(__name__)

# Where to look for a first λ at which the problem is defined. The factor keeps off the whole and the simple numbers.
_STARTS = [sign * 0.5772 * 4.0**power for power in (0, 1, -1, 2, -2, 3, -4, 5, -6, 8) for sign in (1, -1)]
_NEIGHBOUR_BITS = 10  # Of the first λ: where we look to see in which sense the potential moves.
_NOISE_BITS = 48  # A relative change of the potential that is smaller tells nothing.
_MARGIN_BITS = 30  # Of the size of λ. A rough count is trusted this far from an eigenvalue.
_EDGE_BITS = 48  # A policy: how closely we approach the edge of the λ for which the problem is defined.

# These affect the cost alone.
_MOST_GROWTH = 16  # Of the stretch of λ that has been seen, in one step.
_AIM = 0.4  # Half-turns beside the eigenvalue: two such counts bracket it alone, with room for a poor aim.
_FEW_TURNS = 2.2  # Between the ends of a bracket that holds one eigenvalue or a doublet: Muller's method may start.
_NARROW_BITS = 10  # It also starts on a bracket this narrow, which holds a cluster.
_FEW_SPREADS = 16  # So near a root, the three first samples do not show its shape.
_BISECTIONS = 2  # After an attempt that has failed, which cost as much.
_BISECT_EVERY = 3  # Rounds of interpolation, which alone may creep.
_MOST_ROUNDS = 200  # More than it takes to grow to the largest affordable λ, and then to halve down to one root.


class _Count(NamedTuple):
    place: Number
    """λ or −λ, whichever the zeros grow with."""
    turns: Number


class Spectrum:
    """The eigenvalues of one pair by their index. It keeps its counts, which serve other indices and precisions."""

    def __init__(self, function: Characteristic, start: Argument | None) -> None:
        if start is not None and start.value.im:
            raise ValueError(f"with index, guess must be real, not {start}")
        self.function, self.start = function, start
        self.sense, self.length = 1, ZERO
        self._counts: list[_Count] = []
        self._phases: dict[Number, Phase] = {}
        self._edges: dict[int, tuple[Number, str]] = {}
        """On each side, the nearest place at which the problem is not of Sturm and Liouville's kind, and why."""

    def eigenvalue(self, work: Work, index: int) -> Estimate:
        """To the target of the work or to its `atol`."""
        with work.at(first_bits(work)) as run:
            # The counts may stem from another thread, and so from another context.
            self._counts = [_Count(*map(run.ctx.convert, count)) for count in self._counts]
            if not self._counts:
                self._begin(run)
            others: list[Number] = []
            for round_ in range(1, _MOST_ROUNDS):
                below, above = self._bracket(index)
                if below and above and self._is_ready(run, below, above):
                    scale = max(abs(below.place), abs(above.place))
                    search = Search(run, self.function, scale, run.mp(work.atol), is_real=True)
                    search.known = others
                    if estimate := self._attempt(search, index, below, above):
                        return estimate
                    if self._bracket(index) != (below, above):
                        continue
                    for _ in range(_BISECTIONS):
                        self._bisect(run, index)
                elif below and above:
                    place = self._inside(index, below, above, bisect=round_ % _BISECT_EVERY == 0)
                    self._count(run, place, above.place - below.place)
                else:
                    self._extend(run, index, 1 if below else -1)
        raise ConvergenceError(f"No eigenvalue of index {index} was found. {ADVICE}")

    def _begin(self, work: Work) -> None:
        """Find a λ at which the problem is defined, and the sense in which its zeros grow."""
        ctx, reasons = work.ctx, []
        starts = [] if self.start is None else [work.mp(self.start.at(work.bits)) or ctx.ldexp(1, -_NEIGHBOUR_BITS)]
        for point in [*starts, *map(ctx.mpf, _STARTS)]:
            self.function.meeting = None
            try:
                with work.at(ROUGH_BITS) as rough:
                    here = self._halves(work, rough, point)
                    there = self._halves(work, rough, point + ctx.ldexp(abs(point), -_NEIGHBOUR_BITS))
                    potentials = ([value for half in halves for value in half.potential] for halves in (here, there))
                    conditions = ([half.condition for half in halves] for halves in (here, there))
                    self.sense = _sense(work, *potentials, *conditions)
                    if not self.sense:
                        raise ValueError("the equation does not depend on λ")
                    self._record(self.sense * point, phase(here, self.length))
                    return
            except (ValueError, ZeroDivisionError) as failure:
                reasons.append(f"at λ = {ctx.nstr(point, 4)}, {failure}")
            except ConvergenceError as failure:
                raise ConvergenceError(
                    f"At λ = {ctx.nstr(point, 4)}, where the search starts: {failure.reason} If that is far from the "
                    "eigenvalues, give a guess together with the index."
                ) from None
        raise ValueError(
            f"index has no meaning here, since pair is no real Sturm–Liouville problem: {reasons[0]}. Give a guess "
            "instead; or both, if pair is such a problem only near that guess"
        )

    def _halves(self, work: Work, rough: Work, point: Number) -> list[Half]:
        """`pair` gets all the bits, since its arithmetic may need them."""
        with work.at(max(work.bits, rough.bits + GUARD_BITS)) as fine:
            solutions = self.function.solutions(fine, point)
        problem = Problem(rough, solutions[0]._definition, fine.bits)
        interval = Interval.of(problem, solutions, self.function.at)
        if not self.function.meeting:
            self.function.meeting, self.length = interval.meeting, interval.length
        middle = self.function.meeting.point(problem, solutions)
        if not all(end.lies_beyond(middle) for end in interval.ends):
            raise ValueError("the ends have changed places")
        return [Half(problem, end, middle, self.length) for end in interval.ends]

    def _count(self, work: Work, place: Number, resolution: Number, is_extension: bool = False) -> None:
        """Count the turns, with the bits to tell places that are `resolution` apart."""
        ctx = work.ctx
        neighbour = min(self._counts, key=lambda count: abs(count.place - place))
        finer = max(0, ctx.mag(self._size(place)) - ctx.mag(resolution) - _MARGIN_BITS)
        point, rising = self._point(work, place), 1 if place > neighbour.place else -1
        try:
            with work.at(ROUGH_BITS + finer) as rough:
                halves, known = self._halves(work, rough, point), self._phases[neighbour.place]
                potential = [value for half in halves for value in half.potential]
                sense = _sense(work, known.potential, potential, known.conditions, [half.condition for half in halves])
                if sense == -rising:
                    raise ValueError("the potential turns back as λ goes on")
                self._record(place, phase(halves, self.length))
        except (ValueError, ZeroDivisionError) as failure:
            reason = f"at λ = {ctx.nstr(point, 6)}: {failure}"
            if not is_extension:
                raise ValueError(
                    f"index has no meaning here, since pair is no Sturm–Liouville problem {reason}"
                ) from None
            self._edges[rising] = place, reason

    def _record(self, place: Number, found: Phase) -> None:
        _log.debug("%s half-turns at λ = %s", found.turns, self.sense * place)
        self._phases[place] = found
        insort(self._counts, _Count(place, found.turns))

    def _point(self, work: Work, place: Number) -> Number:
        return work.ctx.fmul(self.sense, place, exact=True)

    def _size(self, place: Number) -> Number:
        """Of the numbers that λ is added to in the equation, as far as we can tell: itself, or its span over a turn."""
        first, last = self._counts[0], self._counts[-1]
        return max(abs(place), (last.place - first.place) / max(1, last.turns - first.turns))

    def _bracket(self, index: int) -> tuple[_Count | None, _Count | None]:
        split = next((i for i, count in enumerate(self._counts) if count.turns > index), len(self._counts))
        return self._counts[split - 1] if split else None, next(iter(self._counts[split:]), None)

    def _extend(self, work: Work, index: int, side: int) -> None:
        """Count beyond all the places so far."""
        last, *_, first = 2 * self._counts[::-side]
        first_step = 2 * abs(last.place) * (1 if abs(last.turns - index) < 1 else _MOST_GROWTH)
        longest = _MOST_GROWTH * abs(last.place - first.place) or first_step
        aims = (_interpolated(self._counts, index + side * _AIM, degree) for degree in (2, 1))
        steps = (side * (aim - last.place) for aim in aims if aim is not None)
        step = min(next((step for step in steps if step > 0), longest), longest)
        if side in self._edges:
            edge, reason = self._edges[side]
            if abs(edge - last.place) < work.ctx.ldexp(self._size(edge), -_EDGE_BITS):
                raise ValueError(
                    f"there is no eigenvalue of index {index} where pair is a real Sturm–Liouville problem. "
                    f"That ends {reason}"
                )
            step = min(step, abs(edge - last.place) / 2)
        self._count(work, last.place + side * step, step, is_extension=True)

    def _bisect(self, work: Work, index: int) -> None:
        below, above = self._bracket(index)
        assert below and above
        self._count(work, (below.place + above.place) / 2, above.place - below.place)

    def _inside(self, index: int, below: _Count, above: _Count, bisect: bool) -> Number:
        """A place that should bring the farther end of the bracket close."""
        middle, aim = (below.place + above.place) / 2, _AIM if above.turns - index > index - below.turns else -_AIM
        place = None if bisect else _interpolated(self._counts, index + aim, degree=2)
        return place if place is not None and below.place < place < above.place else middle

    def _is_ready(self, work: Work, below: _Count, above: _Count) -> bool:
        is_narrow = above.place - below.place < work.ctx.ldexp(self._size(below.place), -_NARROW_BITS)
        return bool(above.turns - below.turns < _FEW_TURNS or is_narrow)

    def _attempt(self, search: Search, index: int, below: _Count, above: _Count) -> Estimate | None:
        """Seek a root in the bracket. One of another index joins those that the search knows."""
        work, width = search.work, above.place - below.place
        start = self.sense * (below.place + width * (index - below.turns) / (above.turns - below.turns))
        middle = self.sense * (below.place + above.place) / 2
        samples = search.around(start)
        shape, spread = search.shape(samples), search.spread(start)
        if not (shape.has_root_near or min(shape.radius, width) < _FEW_SPREADS * spread):
            return None
        if (root := search.root(samples, middle, width / 2 + spread)) is None:
            return None
        margin, estimate = work.ctx.ldexp(self._size(root), -_MARGIN_BITS), None
        while True:
            place = self._point(work, root)
            # Counts on both sides, the worse one first, shrink the bracket to the margin or move it off the root.
            for side in (1, -1) if above.turns - index > index - below.turns else (-1, 1):
                if not self._holds_only(index, place, margin / 2):
                    self._count(work, work.ctx.fadd(place, side * margin, exact=True), margin)
            low, high = self._bracket(index)
            if not (low and high and low.place - margin / 2 < place < high.place + margin / 2):
                search.known.append(root)
                return None
            if estimate and (margin <= estimate.error or self._holds_only(index, place, margin / 2)):
                return estimate
            if not estimate:
                estimate = search.verified(root)
                root = estimate.value
            else:
                margin = estimate.error or work.ctx.ldexp(margin, -_MARGIN_BITS)

    def _holds_only(self, index: int, place: Number, margin: Number) -> bool:
        """Whether the bracket holds the place, with this margin, and no eigenvalue of another index."""
        below, above = self._bracket(index)
        if not (below and above and below.place + margin < place < above.place - margin):
            return False
        return bool(index - 1 < below.turns and above.turns < index + 1)


def _sense(
    work: Work, before: Sequence[Number], after: Sequence[Number], old_ends: Sequence[object], ends: Sequence[object]
) -> int:
    """1 if the potential has moved toward more zeros, −1 if toward fewer, and 0 if not at all."""
    if old_ends != ends:
        raise ValueError("the condition at an end changes with λ")
    moves = {
        1 if new > old else -1
        for old, new in zip(before, after, strict=True)
        if abs(new - old) > work.ctx.ldexp(abs(old), -_NOISE_BITS)
    }
    if len(moves) > 1:
        raise ValueError("λ raises the potential in some places and lowers it in others")
    return sum(moves)


def _interpolated(counts: Sequence[_Count], turns: float, degree: int) -> Number | None:
    """The place with these turns, by a polynomial through the nearest counts. λ is mostly a power 1 to 2 of them."""
    chosen: list[_Count] = []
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
