"""The characteristic function of an eigenvalue problem: the Wronskian of its two solutions, without its poles.

A Frobenius solution t^ρ·(1 + …) has a pole wherever its gap g = ρ − ρ′ passes −1, −2, …, as ₂F₁ has in γ. So we take

    F(λ) = W(λ) / Γ(1 + g₁) / Γ(1 + g₂).

See docs/methods/eigenvalues.md#the-characteristic-function.
"""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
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
        self._periods: dict[int, int] | None = None
        """For each solution that has poles, by its number, the distance between the gaps at which they lie."""

    def __call__(self, work: Work, point: Number) -> Number:
        with work.at(work.bits, 2) as run:
            offset = run.ctx.zero
            while True:
                solutions = self.solutions(run, point + offset if offset else point)
                problem = Problem(run, solutions[0]._definition)
                gaps = self._scaled_gaps(problem, solutions, point)
                if not any(gap.is_integer and gap <= 0 for gap in gaps):
                    break
                # There a solution jumps to the logarithmic one. F does not, so we step aside by a rounding error.
                offset = run.ctx.ldexp(offset or run.ctx.eps * max(abs(point), 1), _NUDGE_GROWTH_BITS)
                if offset > run.ctx.ldexp(max(abs(point), 1), -run.bits // 2):
                    raise ValueError(
                        "two exponents differ by a whole number for some λ and not for others. pair must be analytic, "
                        "and must not round them apart"
                    )
            value = Comparison(problem, solutions, self._meeting(problem, solutions)).wronskian(0, 1).value
            self.latest = point
            return math.prod((_reciprocal_gamma(run, 1 + gap) for gap in gaps), start=value)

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
                    comparison = Comparison(Problem(run, solutions[0]._definition), solutions, meeting)
                    values.append(comparison.wronskian(0, 1).value)
            return work.bits + min(0, work.ctx.mag(values[0] - values[1]) - work.ctx.mag(values[1]))

        problem = Problem(work, solutions[0]._definition)
        first = self._meeting(problem, solutions)
        losses = {first: lost_bits(first)}
        for meeting in first.alternatives(problem, solutions):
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
                assert self.meeting
                return are_proportional(run, solutions, self.meeting, 0, 1)

        # With all the bits there are, the user's own arithmetic cannot round a small term away. But that can be dear.
        return at(work.bits) and at(work.most_bits)

    def is_at_pole(self, problem: Problem, solutions: Sequence[Solution], point: Number) -> bool:
        """Whether one of the solutions has a pole at this λ, as far as the target can tell."""
        gaps = self._scaled_gaps(problem, solutions, point)
        return any((whole := nearest_whole(gap)) < 0 and (gap - whole).log2() < -problem.work.target for gap in gaps)

    def _scaled_gaps(self, problem: Problem, solutions: Sequence[Solution], point: Number) -> list[Exact]:
        """For each solution that has poles, the number that is −1, −2, … there."""
        frobenius = {i: each for i, each in enumerate(solutions) if isinstance(each, FrobeniusSolution)}
        if self._periods is None:
            self._periods = self._find_periods(problem, frobenius, point) if frobenius else {}
        return [frobenius[i]._gap(problem) / period for i, period in self._periods.items() if i in frobenius]

    def _find_periods(self, problem: Problem, frobenius: dict[int, FrobeniusSolution], point: Number) -> dict[int, int]:
        """A constant gap gives no poles, even if it is whole. A series in t² has none at the odd gaps."""
        work, periods = problem.work, {}
        size = max(abs(point), work.ctx.ldexp(1, -_FAR_NUDGE_BITS))
        others = self.solutions(work, point + work.ctx.ldexp(size, -_FAR_NUDGE_BITS))
        elsewhere = Problem(work, others[0]._definition)
        for i, solution in frobenius.items():
            if isinstance(other := others[i], FrobeniusSolution) and other._gap(elsewhere) != solution._gap(problem):
                rows = other._series(elsewhere).prepared.differences
                periods[i] = math.gcd(*(lag for lag, row in enumerate(rows) if any(row)))
        return {i: period for i, period in periods.items() if period}

    def _meeting(self, problem: Problem, solutions: Sequence[Solution]) -> Meeting:
        if not self.meeting and self.at is None and any(isinstance(each, RecessiveSolution) for each in solutions):
            with suppress(NoInterval):  # On the real axis the arithmetic is real, and W cancels least.
                self.meeting = Interval.of(problem, solutions, None).meeting
        self.meeting = self.meeting or Meeting.of(solutions, self.at)
        return self.meeting


def _reciprocal_gamma(work: Work, argument: Exact) -> Number:
    """With all its digits also next to a pole of Γ, by the reflection formula."""
    ctx, whole = work.ctx, nearest_whole(argument)
    if argument > 0:
        return ctx.rgamma(work.mp(argument))
    return (-1) ** (whole % 2) * ctx.sinpi(work.mp(argument - whole)) * ctx.gamma(work.mp(1 - argument)) / ctx.pi
