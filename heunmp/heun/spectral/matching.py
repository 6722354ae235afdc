"""Compare solutions at one point: where, by which Wronskian, and whether that is exactly zero.

    W(f, g) = f·g′ − f′·g

See docs/methods/eigenvalues.md#connection-coefficients.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from ...ode.pace import Pace
from ...ode.paths import passes_left
from ...precision import ONE, ZERO, Argument, Exact, I, Number, Work
from ..problem import Problem
from ..solutions import InitialValueSolution, RecessiveSolution, Solution

_LEAST_ANGLE = 0.2  # Radians below the real axis: well clear of the rounding of `Exact.polar`.
# Where else to compare solutions: along the axis both ways and across it, within the series at home and well outside.
_OTHER_ANGLES = _LEAST_ANGLE, math.pi - _LEAST_ANGLE, math.pi / 2
_OTHER_OCTAVES = 2, -1, 5
_OUTSIDE = 1.5  # Of the distance of the farthest singular point: beyond all cuts between them, and not much more.
_LOG2_IN_THE_WAY = -2  # Of the length of a segment: the distance that the meeting point keeps from singular points.


def solution_pair(name: str, given: Any) -> tuple[Solution, Solution]:
    """Check that this is a pair of solutions."""
    pair = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else ()
    if len(pair) != 2 or not all(isinstance(solution, Solution) for solution in pair):
        raise TypeError(f"{name} must be two solutions of one equation, such as eq.basis(0), not {given!r:.80}")
    return pair[0], pair[1]


def check_one_equation(solutions: Sequence[Solution]) -> None:
    first, *others = (solution._definition for solution in solutions)
    for other in others:
        if not first.is_same_as(other):
            raise ValueError(f"the solutions must solve one equation, not {first} and {other}")


@dataclass(frozen=True)
class Meeting:
    """The point of comparison, given + Σ weight · (the home of that solution). It moves with the homes."""

    given: Argument | Exact = ZERO
    weights: tuple[tuple[int, Exact], ...] = ()

    @staticmethod
    def of(solutions: Sequence[Solution], at: Argument | None) -> Meeting:
        """The point `at`, or else the default."""
        definition = solutions[0]._definition
        if at is None:
            with definition.roughly() as problem:
                return _default_meeting(problem, solutions)
        if definition.place_of(at.value):
            raise ValueError(f"at = {at} is a singular point of the equation; the solutions are compared at another")
        return Meeting(at)

    def point(self, problem: Problem, solutions: Sequence[Solution]) -> Exact:
        start = self.given if isinstance(self.given, Exact) else self.given.at(problem.bits)
        return sum((weight * (solutions[i]._home(problem) or ZERO) for i, weight in self.weights), start)

    def alternatives(self, problem: Problem, solutions: Sequence[Solution]) -> Iterator[Meeting]:
        """Other points round the homes, in the same half-plane; none unless all the cuts lie on the real axis."""
        homes = {i: home for i, each in enumerate(solutions) if (home := each._home(problem)) is not None}
        if any(point.im for point in (*problem.points.values(), *homes.values())):
            return
        side = -1 if self.point(problem, solutions).im < 0 else 1
        for angle, octaves, (i, home) in product(_OTHER_ANGLES, _OTHER_OCTAVES, homes.items()):
            yield Meeting(Exact.polar(_room(problem, home) + octaves, side * angle), ((i, ONE),))


class Wronskian(NamedTuple):
    """The value never falls below its rounding error, so two precisions cannot agree on one that is lost."""

    value: Number
    cancels: bool
    """Whether it has lost half of the working bits."""


class Comparison:
    """Some solutions of one equation at their meeting point, at one precision."""

    def __init__(self, problem: Problem, solutions: Sequence[Solution], meeting: Meeting) -> None:
        self.work, point = problem.work, meeting.point(problem, solutions)

        def state(solution: Solution) -> tuple[Number, Number]:
            place = point if isinstance(meeting.given, Exact) else solution._on_its_side(problem, meeting.given)
            return solution._continued(problem).state(place).to_mp(self.work)

        found = {solution: state(solution) for solution in dict.fromkeys(solutions)}
        self.states = [found[solution] for solution in solutions]

    def wronskian(self, i: int, j: int) -> Wronskian:
        ctx, (f, df), (g, dg) = self.work.ctx, self.states[i], self.states[j]
        one, other = f * dg, df * g
        if not (one or other):
            return Wronskian(ctx.zero, cancels=True)
        value, size = one - other, max(ctx.mag(one), ctx.mag(other))
        noise = ctx.ldexp(1 if value.real >= 0 else -1, size - ctx.prec)
        return Wronskian(value + noise, cancels=ctx.mag(value) < size - ctx.prec // 2)


def are_proportional(work: Work, solutions: Sequence[Solution], meeting: Meeting, i: int, j: int) -> bool:
    """Whether two of the solutions are proportional by their definition, or as elementary functions.

    False means only that we have no proof.
    """
    pair = solutions[i], solutions[j]
    problem = Problem(work, pair[0]._definition).finest()
    point = meeting.point(problem, solutions)
    if pair[0]._is_same_as(pair[1], problem, point):
        return True
    given = [solution._home(problem) for solution in pair if isinstance(solution, InitialValueSolution)]
    one, other = (solution._continued(problem).line(given[0] if given else point) for solution in pair)
    is_zero = any(line and not any(line) for line in (one, other))
    return is_zero or bool(one and other and one.is_parallel_to(other))


def _default_meeting(problem: Problem, solutions: Sequence[Solution]) -> Meeting:
    """A point on the plainest way between the homes."""
    for i, solution in reversed(list(enumerate(solutions))):
        if isinstance(solution, InitialValueSolution):
            return Meeting(weights=((i, ONE),))
    homes = {home: i for i, solution in enumerate(solutions) if (home := solution._home(problem)) is not None}
    recessive = [each for each in solutions if isinstance(each, RecessiveSolution)]
    if recessive and (len(homes) < 2 or any(each._home(problem) is None for each in recessive)):
        return Meeting(_toward(problem, list(homes), recessive))
    if len(homes) > 1:
        (start, i), (end, j), *_ = homes.items()
        share = _share_of_segment(problem, start, end)
        return Meeting(weights=((i, 1 - share), (j, share)))
    home = next(iter(homes), ZERO)
    room = _room(problem, home)
    weights = ((homes[home], ONE),) if home else ()
    # The upper half-plane spares the paths from ∞ their detours, unless a cut from `a` parts it.
    if not (home.im or any(point.im > 0 for point in problem.points.values())):
        return Meeting(I.scaled(math.floor(room) - 1), weights)
    if not home:
        return Meeting(ONE.scaled(math.floor(room) - 1))
    return Meeting(weights=((homes[home], 1 + ONE.scaled(math.floor(room - home.log2()) - 1)),))


def _room(problem: Problem, home: Exact) -> float:
    """log₂ of the distance to the next singular point."""
    return min(((home - point).log2() for point in problem.points.values() if point != home), default=1.0)


def _share_of_segment(problem: Problem, start: Exact, end: Exact) -> Exact:
    """1/2, or a point beside the middle if a singular point is in the way. No cut lies between it and the segment."""
    for point in problem.points.values():
        place = (point - start) / (end - start)
        if 0 < place < 1 and place.imag.log2() < _LOG2_IN_THE_WAY:
            is_left = place.im < 0 if place.im else passes_left(end - start)
            return (2 + (I if is_left else -I)) / 4
    return ONE / 2


def _toward(problem: Problem, homes: Sequence[Exact], recessive: Sequence[RecessiveSolution]) -> Exact:
    """A point in the lower half-plane if some directions point into it and none into the upper; else in the upper."""
    points, directions = list(problem.points.values()), [each._direction.value for each in recessive]
    if not points:
        return ZERO
    angle = statistics.fmean(abs(direction.arg()) for direction in directions)
    if any(direction.im < 0 for direction in directions):
        is_mixed = any(direction.im > 0 for direction in directions)
        angle = 0.0 if is_mixed else -min(max(angle, _LEAST_ANGLE), math.pi - _LEAST_ANGLE)
    heights = [point.imag.log2() for point in points if point.im]
    if heights and not homes and any(each < 0 for each in directions) and any(each > 0 for each in directions):
        # From left to right the way is the real axis, which must not be left for the far side of a singular point.
        return ZERO if len(heights) == len(points) else Exact.polar(min(heights) - 1, math.copysign(math.pi / 2, angle))
    irregular = [home for each in recessive if (home := each._home(problem)) is not None]
    centre = next(iter(irregular), points[0] if len(points) == 1 else ZERO)
    if not (distances := [(point - centre).log2() for point in points if point != centre]):
        radius = Pace(problem.equation(centre)).calm_radius(at_zero=False)
    elif list(homes) == [centre] and not heights:
        radius = min(distances) - 1
    else:
        radius = max(distances) + math.log2(_OUTSIDE)
    return centre + Exact.polar(radius, angle)
