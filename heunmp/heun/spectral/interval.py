"""The stretch of the real axis between the points at which two solutions are fixed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...ode.pace import Pace
from ...precision import ONE, ZERO, Argument, Exact
from ..problem import Problem
from ..solutions import RecessiveSolution, Solution
from .matching import Meeting


class NoInterval(ValueError):
    """The two solutions are not fixed at the two ends of a real interval. The message says why."""


class End(NamedTuple):
    solution: Solution
    point: Exact | None
    """None at ±∞."""
    side: int
    """−1 at the left end, and 1 at the right one."""

    def lies_beyond(self, x: Exact) -> bool:
        """Whether this end lies strictly on its own side of x."""
        return self.point is None or (self.point - x) * self.side > 0

    def __str__(self) -> str:
        return f"{float(self.point):.6g}" if self.point is not None else "-inf" if self.side < 0 else "inf"


class Interval(NamedTuple):
    """The ends of the first and of the second solution, and a point between them."""

    ends: tuple[End, End]
    meeting: Meeting
    length: Exact
    """That of a finite interval; else a distance over which the solutions change."""

    @staticmethod
    def of(problem: Problem, solutions: Sequence[Solution], at: Argument | None) -> Interval:
        """`at` is where they meet, if it is real and lies between the ends."""
        homes = [solution._home(problem) for solution in solutions]
        if any(home and home.im for home in homes):
            raise NoInterval("a solution is fixed at a point off the real axis")
        hint = None if at is None or at.value.im else at.at(problem.bits)
        side = _side_of_first(problem, solutions, homes, hint)
        ends = End(solutions[0], homes[0], side), End(solutions[1], homes[1], -side)
        if any(_side_by_direction(end.solution, end.point) not in (None, end.side) for end in ends):
            raise NoInterval("the directions of the solutions do not lead from one end to the other")
        for point in problem.equation().singular_points:
            if _is_between(ends, point):
                raise NoInterval(f"the singular point {float(point):.6g} lies between the ends")
        finite = [(i, end.point) for i, end in enumerate(ends) if end.point is not None]
        if len(finite) == 2:
            meeting, length = Meeting(weights=((0, ONE / 2), (1, ONE / 2))), (finite[0][1] - finite[1][1]) * side
        else:
            length = ONE.scaled(round(Pace(problem.equation(finite[0][1] if finite else ZERO)).calm_radius(False)))
            meeting = Meeting(-ends[finite[0][0]].side * length, ((finite[0][0], ONE),)) if finite else Meeting()
        is_given = at is not None and hint is not None and _is_between(ends, hint)
        return Interval(ends, Meeting(at) if at is not None and is_given else meeting, length)

    def holds(self, x: Exact) -> bool:
        """Whether x lies between the ends, or is one."""
        return _is_between(self.ends, x) or any(x == end.point for end in self.ends)


def _is_between(ends: Sequence[End], x: Exact) -> bool:
    return not x.im and all(end.lies_beyond(x) for end in ends)


def _side_by_direction(solution: Solution, home: Exact | None) -> int | None:
    """Which end a recessive solution stands at; None for any other solution."""
    if not isinstance(solution, RecessiveSolution):
        return None
    if (direction := solution._direction.value).im:
        raise NoInterval("a solution is recessive along a ray that leaves the real axis")
    return 1 if (direction > 0) == (home is None) else -1


def _side_of_first(
    problem: Problem, solutions: Sequence[Solution], homes: Sequence[Exact | None], hint: Exact | None
) -> int:
    one, other = homes
    if one is not None and other is not None:
        if one == other:
            raise NoInterval("both solutions are fixed at the same point")
        return 1 if one > other else -1
    for sign, solution, home in zip((1, -1), solutions, homes, strict=True):
        if side := _side_by_direction(solution, home):
            return sign * side
    if (finite := other if one is None else one) is None:
        raise NoInterval("both solutions are fixed at the same point")
    # A Frobenius solution at ∞ has no side of its own. We take +∞, unless `at` or a singular point says otherwise.
    is_blocked = any(not point.im and point > finite for point in problem.equation().singular_points)
    infinity = -1 if is_blocked or (hint is not None and hint < finite) else 1
    return infinity if one is None else -infinity
