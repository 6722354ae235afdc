"""An eigenfunction at one precision: the first solution up to the meeting point, and the second one beyond.

Each is used only on the way from its own end, on which it is stable. See docs/methods/eigenvalues.md#eigenfunctions.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ...ode.equation import horner
from ...ode.transformations import centred, product
from ...precision import ZERO, Exact, Number, Witnessed, Work
from ..problem import Problem
from ..solutions import FrobeniusSolution, InitialValueSolution, RecessiveSolution, SeriesSolution, Solution
from .interval import End, Interval, NoInterval
from .normal_form import invariant

_TAIL_OCTAVES = 20  # A policy. The rule for the norm mostly goes much closer to a regular end anyway.
_MOST_DESCENTS = 100  # Steps double or halve, so this reaches a well at any likely scale.


class Joined:
    """The two solutions of a pair at an eigenvalue. They meet at `middle`, which is chosen if it is None."""

    def __init__(self, work: Work, solutions: Sequence[Solution], middle: Exact | None) -> None:
        self.work, self.solutions = work, solutions
        self.problem = Problem(work, solutions[0]._definition)
        try:
            self.interval = Interval.of(self.problem, solutions, None)
        except NoInterval as reason:
            raise ValueError(f"an eigenfunction is normalised between two real ends, but here {reason}") from None
        self.middle = _in_a_well(self.problem, self.interval, solutions) if middle is None else middle
        self.continuations = [solution._continued(self.problem) for solution in solutions]

    def ratio(self) -> Witnessed:
        """The first solution over the second. It is zero, which no precision loop accepts, unless they are parallel."""
        ctx = self.work.ctx
        (f, df), (g, dg) = (self._state(i, self.middle) for i in (0, 1))
        sizes = [ctx.hypot(abs(f), abs(df)), ctx.hypot(abs(g), abs(dg))]
        if abs(f * dg - df * g) >= ctx.ldexp(sizes[0] * sizes[1], -self.work.target):
            return Witnessed(ctx.zero, sizes)
        return Witnessed((f * g.conjugate() + df * dg.conjugate()) / sizes[1] ** 2, sizes)

    def is_real(self) -> bool:
        """Whether the first solution is real between the ends."""
        state = self.continuations[0].state(self.middle)
        size = state.log2(self.interval.length.log2()) - state.exponent
        stray = max(state.value.imag.log2(), (state.slope.imag * self.interval.length).log2())
        return self.problem.equation().is_real and stray < size - self.work.target

    def part(self, x: Exact) -> int:
        """The number of the solution that serves at x. Off the interval, the first one defines the eigenfunction."""
        return int(self.interval.holds(x) and (x - self.middle) * self.interval.ends[1].side > 0)

    def derivatives(self, points: Sequence[Exact], order: int, factors: Sequence[Number]) -> list[Exact | Number]:
        """A derivative of the two solutions times their factors. Only an exact zero comes as `Exact`."""
        values: list[Any] = [None] * len(points)
        parts = list(map(self.part, points))
        for part, (continuation, factor) in enumerate(zip(self.continuations, factors, strict=True)):
            if chosen := [i for i, each in enumerate(parts) if each == part]:
                for i, value in zip(chosen, continuation.derivatives([points[i] for i in chosen], order), strict=True):
                    values[i] = ZERO if isinstance(value, Exact) and not value else factor * self.work.mp(value)
        return values

    def is_in_tail(self, end: End, x: Exact) -> bool:
        """Whether x lies so near that end that no well can lie between: the series there must reach it."""
        edge = end.solution._edge(self.problem) if isinstance(end.solution, SeriesSolution) else math.inf
        if end.point is None:
            return x.log2() >= edge
        if not isinstance(end.solution, RecessiveSolution):  # A convergent series may reach across wells.
            edge = min(edge, self.interval.length.log2() - _TAIL_OCTAVES)
        return (x - end.point).log2() <= edge

    def vanishes_by_parity(self, x: Exact, order: int) -> bool:
        """Whether the eigenfunction is even or odd about x by symmetry, and this derivative therefore zero."""
        p2, p1, _ = polynomials = centred(self.problem.equation().polynomials, x)
        has_even_size = _is_even(*invariant(polynomials))
        # Else y is an even or odd function times a factor, which keeps its zeros but not those of its derivatives.
        is_symmetric = has_even_size and _is_even([0, *p1], p2)
        if not (is_symmetric if order else has_even_size) or not self._are_mirrored(x, is_symmetric):
            return False
        value, slope = self._state(0, x)
        return (abs(value) < abs(slope)) == (order % 2 == 0)

    def _are_mirrored(self, x: Exact, is_symmetric: bool) -> bool:
        problem, (one, other), homes = self.problem, self.solutions, [end.point for end in self.interval.ends]
        if type(one) is not type(other) or (
            homes != [None, None] and (None in homes or sum(filter(None, homes), ZERO) != 2 * x)
        ):
            return False
        if isinstance(one, InitialValueSolution) and isinstance(other, InitialValueSolution):
            y, dy, z, dz = (each.at(problem.bits) for each in (one._y0, one._dy0, other._y0, other._dy0))
            return not (y or z) or (is_symmetric and not y * dz + dy * z)
        if isinstance(one, FrobeniusSolution) and isinstance(other, FrobeniusSolution):
            gap = one._gap(problem)
            may_have_logarithm = (gap.is_integer and gap < 0) or (not gap and one._index + other._index)
            return gap == other._gap(problem) and not may_have_logarithm
        return True

    def _state(self, part: int, x: Exact) -> tuple[Number, Number]:
        """The value, and the slope times the length of the interval."""
        value, slope = self.continuations[part].state(x).to_mp(self.work)
        return value, slope * self.work.mp(self.interval.length)


def _in_a_well(problem: Problem, interval: Interval, solutions: Sequence[Solution]) -> Exact:
    """From the usual meeting point, go down the potential until the solutions no longer grow.

    Elsewhere one of them would have to fall through a barrier, which costs as many bits as it falls.
    """
    top, bottom = invariant(problem.equation().polynomials)
    start = interval.meeting.point(problem, solutions)
    x, step = start, interval.length / 4
    height = horner(top, x) / horner(bottom, x)
    for _ in range(_MOST_DESCENTS):
        if height >= 0:
            return x
        near = [place for place in (x - step, x + step) if all(end.lies_beyond(2 * place - x) for end in interval.ends)]
        best = max(((horner(top, place) / horner(bottom, place), place) for place in near), default=(height, x))
        if best[0] > height:
            (height, x), step = best, 2 * step
        elif height * step * step > -1:  # No solution grows much over such a step.
            return x
        else:
            step = step / 2
    return start  # The potential falls all the way to an end.


def _is_even(numerator: Sequence[Any], denominator: Sequence[Any]) -> bool:
    mirrored = [-c if j % 2 else c for j, c in enumerate(denominator)]
    return not any(product(numerator, mirrored)[1::2])
