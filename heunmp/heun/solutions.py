"""The solutions that `HeunEquation` hands out: what fixes each, and its continuation at one precision.

See docs/methods/ode.md#the-heun-equations.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from ..ode.continuation import Continuation
from ..ode.frobenius import frobenius_series, series_limit
from ..ode.from_end import FromEnd
from ..ode.from_point import FromSeries, FromValues, RoundZero
from ..ode.series import Series
from ..ode.singular_point import SingularPoint
from ..ode.transformations import centred, inverted
from ..precision import ZERO, Argument, Exact, I, Inputs, Points, Work, evaluate, number, whole_number
from ..precision.returned import Result
from . import display
from .problem import DOUBLY_CONFLUENT, Definition, Place, Problem


@dataclass(frozen=True, eq=False, repr=False)
class Solution(ABC):
    """A solution of a `HeunEquation`. Call it as `heunc` is called, or pass it to `connection` or `eigenvalue`."""

    _definition: Definition

    def __call__(self, z: Inputs, derivative: int = 0, *, error: bool = False) -> Result:
        """The solution or a derivative at z, which may be a sequence.

        On a cut this is the limit from above, and at a singular point the limit if it is finite.
        With `error=True` it returns the value and an estimate, not a bound, of its absolute error.
        """
        points, order = Points("z", z, number), whole_number("derivative", derivative)

        def formula(work: Work, at: list[Exact]) -> list[Any]:
            problem = Problem(work, self._definition)
            if not all(argument.is_rational for argument in (*self._arguments, *points.arguments)):
                given = {point.at(work.bits): point for point in points.arguments}
                at = [self._on_its_side(problem, given[z]) for z in at]
            return self._continued(problem).derivatives(at, order)

        return evaluate(formula, points, self._arguments, error)

    def __repr__(self) -> str:
        return f"<{self._shown(display.TEXT)}, solving {self._definition}>"

    def _repr_latex_(self) -> str:
        return f"${self._shown(display.LATEX)}$"

    def _shown(self, style: display.Style) -> str:
        with self._definition.roughly() as problem:
            return self._behaviour(problem, style)

    def _on_its_side(self, problem: Problem, point: Argument) -> Exact:
        """A sample of the point that lies on a slanting cut, or on the same side of it, if the point truly does."""
        z = point.at(problem.bits)
        for i, (start, heading) in enumerate(self._lines_of_cuts(problem)):
            if heading.im and (place := (z - start) / heading).imag.log2() < place.log2() - problem.bits / 2:
                fine = problem.finest(point, *self._arguments)
                fine_start, fine_heading = self._lines_of_cuts(fine)[i]
                offset = fine.unless_negligible(((point.at(fine.bits) - fine_start) / fine_heading).imag, place.log2())
                return start + heading * (place.real + I * offset.rounded(problem.bits))
        return z

    def _lines_of_cuts(self, problem: Problem) -> list[tuple[Exact, Exact]]:
        """A point and a direction for each line that may hold a cut: from the home through each singular point."""
        start = self._home(problem) or ZERO
        return [(start, point - start) for point in problem.points.values()]

    @property
    def _arguments(self) -> tuple[Argument, ...]:
        """All the numbers on which the values depend."""
        return self._definition.arguments

    @abstractmethod
    def _home(self, problem: Problem) -> Exact | None:
        """The point at which the solution is fixed; None for ∞."""

    @abstractmethod
    def _continued(self, problem: Problem) -> Continuation: ...

    @abstractmethod
    def _behaviour(self, problem: Problem, style: display.Style) -> str: ...


@dataclass(frozen=True, eq=False, repr=False)
class FrobeniusSolution(Solution):
    """u, which has the index 0, or v at a regular singular point."""

    _place: Place
    _index: int

    def _home(self, problem: Problem) -> Exact | None:
        return problem.points.get(self._place)

    def _continued(self, problem: Problem) -> Continuation:
        work, home, series = problem.work, self._home(problem), self._series(problem)
        if home is None:
            return FromEnd(work, problem.equation(), SingularPoint(series), _other_end(problem, at_zero=True))
        return FromSeries(work, problem.equation(home), home, series, problem.unit(self._place))

    def _series(self, problem: Problem) -> Series:
        work, home, pair = problem.work, self._home(problem), problem.exponents(self._place)
        assert pair
        if home is None:
            equation = problem.equation()
            limit = series_limit(equation, None)
            return frobenius_series(work, inverted(equation.polynomials), pair, self._index, limit, at_infinity=True)
        equation, unit = problem.equation(home), problem.unit(self._place)
        limit = series_limit(equation, ZERO) - unit.log2()
        return frobenius_series(work, centred(equation.polynomials, ZERO, unit), pair, self._index, limit)

    def _behaviour(self, problem: Problem, style: display.Style) -> str:
        return display.near_regular_point(style, self._place, self._series(problem))


@dataclass(frozen=True, eq=False, repr=False)
class RecessiveSolution(Solution):
    """The solution that is smallest at an irregular point along `_direction`, and most so at the angle `_ray`."""

    _place: Place
    _direction: Argument
    _ray: float

    def _home(self, problem: Problem) -> Exact | None:
        return problem.points.get(self._place)

    def _continued(self, problem: Problem) -> FromEnd:
        at_zero = self._place == "0"
        home = SingularPoint.irregular(problem.work, problem.equation(), at_zero, self._ray)
        assert home
        return FromEnd(problem.work, problem.equation(), home, _other_end(problem, not at_zero), self._direction.value)

    def _behaviour(self, problem: Problem, style: display.Style) -> str:
        return display.near_irregular_point(style, self._continued(problem).series, self._direction)


@dataclass(frozen=True, eq=False, repr=False)
class InitialValueSolution(Solution):
    """The solution with y(z0) = y0 and y′(z0) = dy0."""

    _z0: Argument
    _y0: Argument
    _dy0: Argument

    @property
    def _arguments(self) -> tuple[Argument, ...]:
        return *self._definition.arguments, self._z0, self._y0, self._dy0

    def _home(self, problem: Problem) -> Exact:
        return self._z0.at(problem.bits)

    def _continued(self, problem: Problem) -> Continuation:
        home, value, slope = self._home(problem), self._y0.at(problem.bits), self._dy0.at(problem.bits)
        if self._definition.form == DOUBLY_CONFLUENT and problem.equation().singular_points:
            return RoundZero(problem.work, problem.equation(), home, value, slope)
        return FromValues(problem.work, problem.equation(home), home, value, slope)

    def _behaviour(self, problem: Problem, style: display.Style) -> str:
        return display.initial_values(style, self._z0, self._y0, self._dy0)


def _other_end(problem: Problem, at_zero: bool) -> Callable[[], SingularPoint | None]:
    """Finds that end, when it is first needed. Only the doubly-confluent equation can have two irregular ones."""
    if problem.definition.form != DOUBLY_CONFLUENT:
        return lambda: None
    return cache(partial(SingularPoint.irregular, problem.work, problem.equation(), at_zero))
