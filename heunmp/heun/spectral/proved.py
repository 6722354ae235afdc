"""Connection coefficients as enclosures. Importing this module imports python-flint.

See docs/methods/proofs.md#what-is-trusted.
"""

from collections.abc import Sequence

from ...precision import ConvergenceError, Estimate, Exact, Work, number
from ...proofs import NOUGHT, Prover, Run, Scalar, enclosures
from ..proved import StatedEquation
from ..solutions import Solution
from .matching import Meeting, are_proportional

Pair = tuple[int, int]


def ratios(
    work: Work, solutions: Sequence[Solution], meeting: Meeting, numerators: Sequence[Pair], denominator: Pair
) -> list[Estimate]:
    """The Wronskian of each pair of solutions in `numerators`, over that of the `denominator`."""

    def formula(run: Run, entries: list[Scalar]) -> list[Scalar]:
        equation = StatedEquation(run, solutions[0]._definition)
        stated = {solution: solution._stated(equation) for solution in solutions}
        point = Scalar(meeting.given) if isinstance(meeting.given, Exact) else run.enclose(meeting.given)
        for i, weight in meeting.weights:
            point += stated[solutions[i]].home.frame.centre * weight
        states = {solution: Prover(run.work, each).states([point])[0] for solution, each in stated.items()}

        def wronskian(pair: Pair) -> Scalar:
            one, other = (solutions[i] for i in pair)
            found = states[one].wronskian(states[other])
            if not (found and found.ball.contains(0)):
                return found
            # No ball shows a zero. Exact arithmetic may, or else the definitions of the two.
            problem = equation.problem
            if problem.is_exact and all(each.is_rational for each in (*one._arguments, *other._arguments)):
                return NOUGHT if are_proportional(run.work, solutions, meeting, *pair) else found
            is_scaled_alike = getattr(one, "_scaled", None) == getattr(other, "_scaled", None)
            is_same = is_scaled_alike and one._is_same_as(other, problem, meeting.point(problem, solutions))
            return NOUGHT if is_same else found

        if not (divisor := wronskian(denominator)):
            raise ValueError("the two solutions of second are proportional, so they are no basis")
        return [wronskian(numerators[entry.whole or 0]).over(divisor) for entry in entries]

    arguments = [argument for solution in solutions for argument in solution._arguments]
    outcomes = enclosures(work, formula, [number("entry", entry) for entry in range(len(numerators))], arguments)
    for entry, outcome in enumerate(outcomes):
        if isinstance(outcome, ConvergenceError):
            reason = f"At the entry [{entry // 2},{entry % 2}]: {outcome.reason}"
            raise ConvergenceError(reason, outcome.value, outcome.error)
    return [outcome for outcome in outcomes if isinstance(outcome, Estimate)]
