"""Connection coefficients. If f = M₀·u + M₁·v, then

    M₀ = W(f, v) / W(u, v),    M₁ = W(u, f) / W(u, v),

at any point. See docs/methods/eigenvalues.md#connection-coefficients.
"""

from collections.abc import Sequence
from typing import Any

from mpmath import mp

from ...precision import (
    ZERO,
    ConvergenceError,
    Estimate,
    Exact,
    Input,
    Number,
    Witnessed,
    Work,
    begin,
    converge,
    deliver,
    documented,
    number,
)
from ...precision.returned import Matrix
from ..problem import Problem, unwarned, without_noise
from ..solutions import Solution
from .matching import Comparison, Meeting, are_proportional, check_one_equation, solution_pair

# Of the four solutions, the two whose Wronskian is the numerator of each entry, row by row, and the denominator.
_NUMERATORS = (0, 3), (2, 0), (1, 3), (2, 1)
_DENOMINATOR = 2, 3
# Wronskians cancel where values do not. For parameters up to 10 these bits mostly spare the loop a third run,
# as the benchmark `connections` shows.
_CANCELLATION_BITS = 24


@documented()
def connection(
    first: Sequence[Solution], second: Sequence[Solution], *, at: Input | None = None, error: bool = False
) -> Matrix | tuple[Matrix, Matrix]:
    """The matrix M that writes two solutions of an equation in terms of two others.

    ::

        first[i] = M[i,0]·second[0] + M[i,1]·second[1]

    Parameters
    ----------
    first, second : pair of solutions
        Of one `LinearODE` or `HeunEquation`. Those of `second` must be independent.
    at : number, optional
        The point at which they are compared. The relation holds as far from there as no cut intervenes. For the
        default, see the notes.
    {error}

    Returns
    -------
    mp.matrix
        Each entry has all its digits, however small it is. It is exactly 0 where that can be proved: for the same
        solution twice, or for elementary solutions, such as a polynomial times powers and an exponential.

    Raises
    ------
    ConvergenceError
        If the work limits of `options` are reached. Any other zero raises it, unless ``options(atol=...)`` is given.
    ValueError, TypeError
        If the solutions are not of one equation, those of `second` are proportional, or `at` is a singular point.

    Notes
    -----
    By default the solutions are compared where the first of these rules says.

    - With a solution from initial values: at its initial point, that of `second` if both have one.
    - With recessive solutions, unless all solutions are fixed at two or more finite points: in the upper half-plane, or
      in the lower one if some directions point into it and none into the upper. From −∞ to ∞ the way is the real axis.
    - With two finite singular points: along the segment between them, passing above a third that lies on it.
    - With one finite point and ∞: along the ray from that point away from 0, from above; for 0, the positive axis.

    If all singular points are real, the last two rules both mean the upper half-plane.

    Examples
    --------
    >>> eq = HeunEquation.confluent(1, 2, "0.5", "0.25", 3)
    >>> print(connection(eq.basis(0), eq.basis(1)))
    [0.473333495256951  -1.34044319231435]
    [0.510914295169573  -1.51699166639001]

    References
    ----------
    NIST Digital Library of Mathematical Functions, §2.7 and chapter 31.
    """
    solutions = [*solution_pair("first", first), *solution_pair("second", second)]
    check_one_equation(solutions)
    work, meeting = begin(provable=True), Meeting.of(solutions, None if at is None else unwarned("at", at))
    if work.options.proved:
        from . import proved  # It loads python-flint.

        estimates = proved.ratios(work, solutions, meeting, _NUMERATORS, _DENOMINATOR)
    else:
        estimates = _estimates(work, solutions, meeting)
    values, errors = map(mp.matrix, deliver(work, estimates, (2, 2), error=True))
    return (values, errors) if error else values


def _estimates(work: Work, solutions: Sequence[Solution], meeting: Meeting) -> list[Estimate]:
    for solution in solutions:
        for argument in solution._arguments:
            argument.warn_if_inexact()
    entries = _Entries(solutions, meeting)
    try:
        estimates = converge(work, entries, [number("entry", entry) for entry in range(4)])
    except ConvergenceError as failure:
        row, column = divmod(entries.unsettled, 2)
        reason = f"At the entry [{row},{column}]: {failure.reason}"
        raise ConvergenceError(reason, failure.value, failure.error) from None
    return [without_noise(work, estimate) for estimate in estimates]


class _Entries:
    """The formula for the precision loop: entries by their number, row by row."""

    def __init__(self, solutions: Sequence[Solution], meeting: Meeting) -> None:
        self.solutions, self.meeting = solutions, meeting
        self.runs = self.unsettled = 0
        self._proofs: dict[tuple[int, int], bool] = {}

    def __call__(self, work: Work, entries: list[Exact]) -> list[Any]:
        self.runs, self.unsettled = self.runs + 1, entries[0].re
        with work.at(work.bits + _CANCELLATION_BITS, len(self.solutions)) as guarded:
            comparison = Comparison(Problem(guarded, self.solutions[0]._definition), self.solutions, self.meeting)
            denominator = self._wronskian(comparison, _DENOMINATOR)
            if denominator is ZERO:
                raise ValueError("the two solutions of second are proportional, so they are no basis")
            denominator = denominator or guarded.ctx.eps
            numerators = [self._wronskian(comparison, _NUMERATORS[entry.re]) for entry in entries]
            # Errors that swamp u or v would cancel in the ratio, so the denominator must settle too.
            return [each if each is ZERO else Witnessed(each / denominator, [denominator]) for each in numerators]

    def _wronskian(self, comparison: Comparison, pair: tuple[int, int]) -> Exact | Number:
        """`ZERO` if that is proved. We look for a proof once it cancels, or has not settled in the usual two runs."""
        value, cancels = comparison.wronskian(*pair)
        if pair not in self._proofs and (cancels or self.runs > 2):
            self._proofs[pair] = are_proportional(comparison.work, self.solutions, self.meeting, *pair)
        return ZERO if self._proofs.get(pair) else value
