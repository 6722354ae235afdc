"""The characteristic function of an eigenvalue problem: the Wronskian of its two solutions, without its poles.

A Frobenius solution t^ρ·(1 + …) has a pole wherever its gap g = ρ − ρ′ passes −1, −2, …, as ₂F₁ has in γ. So we take

    F(λ) = W(λ) / Γ(1 + g₁) / Γ(1 + g₂).

See docs/methods/eigenvalues.md#the-characteristic-function.
"""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeAlias

from ...ode.frobenius import nearest_whole
from ...precision import GUARD_BITS, Argument, Exact, Number, Work
from ..problem import Problem
from ..solutions import FrobeniusSolution, RecessiveSolution, Solution
from .interval import Interval, NoInterval
from .matching import Comparison, Meeting, are_proportional, check_one_equation, solution_pair

_log = logging.getLogger(__name__)

Pair: TypeAlias = Callable[[Any], Sequence[Solution]]

_FAR_NUDGE_BITS = 20  # A gap that such a relative change of λ leaves alone is taken to be constant.
_NUDGE_GROWTH_BITS = 4  # From one attempt to leave a pole to the next.


class Characteristic:
    """F as a function of λ. The point of comparison is chosen at the first call, unless `meeting` is set before."""

    def __init__(self, pair: Pair, at: Argument | None) -> None:
        if not callable(pair):
            raise TypeError(f"pair must be a function of λ that returns two solutions, not {type(pair).__name__}")
        self.pair, self.at = pair, at
        self.meeting: Meeting | None = None
        self.latest: Number | None = None
        self._is_meeting_final = at is not None
        self._periods: dict[int, int] = {}
        """For each solution, the distance between the gaps at which it has a pole; 0 if it has none."""

    def __call__(self, work: Work, point: Number) -> Number:
        with work.at(work.bits, 2) as run:
            nudge = run.ctx.ldexp(max(abs(point), 1), -run.bits)
            solutions = self.solutions(run, point)
            # On a pole the solution jumps to the logarithmic one. F does not, so we step aside by a rounding error.
            while self.is_on_pole(run, point, solutions):
                nudge = run.ctx.ldexp(nudge, _NUDGE_GROWTH_BITS)
                solutions = self.solutions(run, point + nudge)
            comparison = Comparison(run, solutions, self._meeting(run, solutions))
            value, self.latest = comparison.wronskian(0, 1).value, point
            for scaled_gap in self._scaled_gaps(comparison.problem, solutions).values():
                value *= _reciprocal_gamma(run.ctx, run.bits, 1 + scaled_gap)
            return value

    def solutions(self, work: Work, point: Number) -> list[Solution]:
        """What `pair` returns at this precision."""
        solutions: list[Solution] = []

        def collect(value: Number) -> int:
            solutions.extend(solution_pair("the result of pair", self.pair(value)))
            return 0

        work.call("pair", collect, point)
        check_one_equation(solutions)
        return solutions

    def improve_meeting(self, work: Work, point: Number) -> bool:
        """Once, and unless the user has named it, move the point of comparison to where W loses fewer bits."""
        if self._is_meeting_final:
            return False
        self._is_meeting_final, solutions = True, self.solutions(work, point)

        def lost_bits(meeting: Meeting) -> float:
            values = []
            for bits in (work.bits, work.bits + GUARD_BITS):
                with work.at(bits, 2) as run:
                    values.append(Comparison(run, solutions, meeting).wronskian(0, 1).value)
            return work.bits + min(0, work.ctx.mag(values[0] - values[1]) - work.ctx.mag(values[1]))

        first = self._meeting(work, solutions)
        losses = {first: lost_bits(first)}
        for meeting in first.alternatives(Problem(work, solutions[0]._definition), solutions):
            if min(losses.values()) > GUARD_BITS:
                losses[meeting] = lost_bits(meeting)
        self.meeting = min(losses, key=losses.__getitem__)
        _log.debug("bits lost at the points of comparison: %s", list(losses.values()))
        return self.meeting != first

    def is_exactly_zero(self, work: Work, point: Number) -> bool:
        """Whether the two solutions are proved to be proportional."""

        def at(bits: int) -> bool:
            with work.at(bits) as run:
                solutions = self.solutions(run, point)
                return are_proportional(run, solutions, self._meeting(run, solutions), 0, 1)

        # With all the bits there are, the user's own arithmetic cannot round a small term away. But that can be dear.
        return at(work.bits) and at(work.most_bits)

    def is_on_pole(self, work: Work, point: Number, solutions: Sequence[Solution], within: float = -math.inf) -> bool:
        """Whether a gap that moves with λ is at a pole, or `within` this log₂ of one.

        The gap 0 counts too, since the second solution jumps there. A gap that stays where it is gives a logarithm
        for all λ, and no pole.
        """
        for i, here in self._gaps_at(work, solutions).items():
            if (whole := nearest_whole(here)) <= 0 and (here - whole).log2() <= within:
                elsewhere = point + work.ctx.ldexp(max(abs(point), 1), -_FAR_NUDGE_BITS)
                if self._gaps_at(work, self.solutions(work, elsewhere)).get(i) != here:
                    return True
                self._periods[i] = 0
        return False

    def _scaled_gaps(self, problem: Problem, solutions: Sequence[Solution]) -> dict[int, Exact]:
        """For each solution that may have poles, the number that is −1, −2, … there."""
        found = {}
        for i, solution in enumerate(solutions):
            if isinstance(solution, FrobeniusSolution):
                if i not in self._periods:
                    # A series in t² has no odd terms, and so no poles at the odd gaps.
                    rows = solution._series(problem).prepared.differences
                    self._periods[i] = math.gcd(*(lag for lag, row in enumerate(rows) if any(row)))
                if self._periods[i]:
                    found[i] = solution._gap(problem) / self._periods[i]
        return found

    def _gaps_at(self, work: Work, solutions: Sequence[Solution]) -> dict[int, Exact]:
        return self._scaled_gaps(Problem(work, solutions[0]._definition), solutions)

    def _meeting(self, work: Work, solutions: Sequence[Solution]) -> Meeting:
        if not self.meeting and self.at is None and any(isinstance(each, RecessiveSolution) for each in solutions):
            with suppress(NoInterval):  # On the real axis the arithmetic is real, and W cancels least.
                self.meeting = Interval.of(Problem(work, solutions[0]._definition), solutions, None).meeting
        self.meeting = self.meeting or Meeting.of(solutions, self.at)
        return self.meeting


@lru_cache(maxsize=8)
def _reciprocal_gamma(ctx: Any, bits: int, argument: Exact) -> Number:
    """To `bits`, the precision of `ctx`, also next to a pole of Γ. Most gaps are constant, hence the cache."""
    if argument > 0:
        return ctx.rgamma(argument.to_mp(ctx))
    whole = nearest_whole(argument)
    return (
        (-1) ** (whole % 2) * ctx.sinpi((argument - whole).to_mp(ctx)) * ctx.gamma((1 - argument).to_mp(ctx)) / ctx.pi
    )
