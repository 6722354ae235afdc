"""Prüfer's angle as a function of λ: the counts that have been made, and the check that it is monotone.

See docs/methods/eigenvalues.md#the-eigenvalue-of-an-index.
"""

from __future__ import annotations

import logging
from bisect import insort
from collections.abc import Sequence
from typing import NamedTuple

from ...precision import GUARD_BITS, ROUGH_BITS, ZERO, Argument, ConvergenceError, Number, Work
from ..problem import Problem
from .characteristic import Characteristic
from .interval import Interval
from .oscillation import Half, Phase, phase

_log = logging.getLogger(__name__)

# Where to look for a first λ at which the problem is defined. The factor keeps off the whole and the simple numbers.
_STARTS = [sign * 0.5772 * 4.0**power for power in (0, 1, -1, 2, -2, 3, -4, 5, -6, 8) for sign in (1, -1)]
_NEIGHBOUR_BITS = 10  # Of the first λ: where we look to see in which sense the potential moves.
_NOISE_BITS = 48  # A relative change of the potential that is smaller tells nothing.
MARGIN_BITS = 30  # Of the size of λ. A rough count is trusted this far from an eigenvalue.


class Count(NamedTuple):
    place: Number
    """λ or −λ, whichever the zeros grow with."""
    turns: Number


class Counts:
    """The counts of one pair, `ordered` by their place."""

    def __init__(self, function: Characteristic, start: Argument | None) -> None:
        if start is not None and start.value.im:
            raise ValueError(f"with index, guess must be real, not {start}")
        self.function, self.start = function, start
        self.sense, self.length = 1, ZERO
        self.ordered: list[Count] = []
        self._phases: dict[Number, Phase] = {}
        self.edges: dict[int, tuple[Number, str]] = {}
        """On each side, the nearest place at which the problem is not of Sturm and Liouville's kind, and why."""

    def prepare(self, work: Work) -> None:
        # Earlier counts may stem from another thread, and so from another context.
        self.ordered = [Count(*map(work.ctx.convert, count)) for count in self.ordered]
        if not self.ordered:
            self._begin(work)

    def _begin(self, work: Work) -> None:
        """Find a λ at which the problem is defined, and the sense in which its zeros grow."""
        ctx, failures = work.ctx, list[tuple[Number, str]]()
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
            except (ValueError, ZeroDivisionError) as failure:
                failures.append((point, f"at λ = {ctx.nstr(point, 4)}: {failure}"))
            except ConvergenceError as failure:
                raise ConvergenceError(
                    f"At λ = {ctx.nstr(point, 4)}, where the search starts: {failure.reason} If that is far from the "
                    "eigenvalues, give a guess together with the index."
                ) from None
            else:
                for other, reason in sorted(failures, key=lambda each: -abs(each[0] - point)):
                    self.edges[self.sense if other > point else -self.sense] = self.sense * other, reason
                return
        raise ValueError(
            f"index has no meaning here, since pair is no real Sturm–Liouville problem {failures[0][1]}. Give a guess "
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

    def add(self, work: Work, place: Number, resolution: Number, is_extension: bool = False) -> None:
        """Count the turns, with the bits to tell places that are `resolution` apart.

        An extension lies beyond all the counts so far, and may find an edge instead.
        """
        ctx = work.ctx
        neighbour = min(self.ordered, key=lambda count: abs(count.place - place))
        finer = max(0, ctx.mag(self.size(place)) - ctx.mag(resolution) - MARGIN_BITS)
        point, rising = self.point(work, place), 1 if place > neighbour.place else -1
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
            self.edges[rising] = place, reason

    def _record(self, place: Number, found: Phase) -> None:
        _log.debug("%s half-turns at λ = %s", found.turns, self.sense * place)
        self._phases[place] = found
        insort(self.ordered, Count(place, found.turns))

    def point(self, work: Work, place: Number) -> Number:
        return work.ctx.fmul(self.sense, place, exact=True)

    def size(self, place: Number) -> Number:
        """Of the numbers that λ is added to in the equation, as far as we can tell: itself, or its span over a turn."""
        first, last = self.ordered[0], self.ordered[-1]
        return max(abs(place), (last.place - first.place) / max(1, last.turns - first.turns))

    def bracket(self, index: int) -> tuple[Count | None, Count | None]:
        split = next((i for i, count in enumerate(self.ordered) if count.turns > index), len(self.ordered))
        return self.ordered[split - 1] if split else None, next(iter(self.ordered[split:]), None)

    def holds_only(self, index: int, place: Number, margin: Number) -> bool:
        """Whether the bracket holds the place, with this margin, and no eigenvalue of another index."""
        below, above = self.bracket(index)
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
