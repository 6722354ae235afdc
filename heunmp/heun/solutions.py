"""The solutions that an equation hands out: what fixes each, and its continuation at one precision.

See docs/methods/ode.md#paths-and-cuts.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from ..ode.continuation import Continuation
from ..ode.frobenius import frobenius_series, series_limit
from ..ode.from_end import AlongAxis, FromEnd
from ..ode.from_point import FromSeries, FromValues, RoundZero
from ..ode.paths import passes_left
from ..ode.series import Series
from ..ode.singular_point import SingularPoint
from ..ode.transformations import centred, inverted
from ..precision import ONE, ZERO, Argument, Exact, I, Inputs, Points, Work, documented, evaluate, number, whole_number
from ..precision.options import is_proving
from ..precision.returned import Result
from . import display
from .problem import Definition, Place, Problem

_OFF_CUT_BITS = 8  # A point this far above the last bit is clear of a cut, wherever rounding has put that.


@dataclass(frozen=True, eq=False, repr=False)
class Solution(ABC):
    """A solution of a `LinearODE` or a `HeunEquation`.

    Call it as `heunc` is called, or pass it to `connection`, `eigenvalue` or `eigenfunction`. It prints as its
    leading behaviour.
    """

    _definition: Definition

    @documented()
    def __call__(self, z: Inputs, derivative: int = 0, *, error: bool = False) -> Result:
        """The solution, or a derivative of it.

        On a cut this is the limit from above; on a vertical one, from the left, looking along the path. At a singular
        point it is the limit along the path, if the exponents make that finite. Under ``options(proved=True)`` the
        digits are proved.

        Parameters
        ----------
        z : number or sequence
            Any complex number. Real points share their work.
        {derivative}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> sine = HeunEquation.triconfluent(-1, 0, 0, 0, 0).solution(0, 0, 1)
        >>> print(*sine([1, 2], derivative=1))
        0.54030230586814 -0.416146836547142
        """
        points, order = Points("z", z, number), whole_number("derivative", derivative)

        def formula(work: Work, at: list[Exact]) -> list[Any]:
            problem = Problem(work, self._definition)
            if not (problem.is_exact and all(each.is_rational for each in (*self._arguments, *points.arguments))):
                given = {point.at(work.bits): point for point in points.arguments}
                at = [self._on_its_side(problem, given[z]) for z in at]
            values = self._continued(problem).derivatives(at, order)
            return values if problem.is_exact else [work.untrusted(value) for value in values]

        if is_proving():
            from . import proved  # It loads python-flint.

            return proved.derivatives(self._definition, self._stated, self._arguments, points, order, error)
        return evaluate(formula, points, self._arguments, error)

    def __repr__(self) -> str:
        return f"<{self._shown(display.TEXT)}, solving {self._definition}>"

    def _repr_latex_(self) -> str:
        return f"${self._shown(display.LATEX)}$"

    def _shown(self, style: display.Style) -> str:
        with self._definition.roughly() as problem:
            return self._behaviour(problem, style)

    def _on_its_side(self, problem: Problem, point: Argument) -> Exact:
        """A sample of the point that lies at a singular point, on a cut or to one side of it, if it truly does."""
        z, noise = point.at(problem.bits), -problem.bits / 2
        for place, singular in problem.points.items():
            if z != singular and (z - singular).log2() < z.log2() + noise:
                fine = problem.finest(point)
                if not fine.unless_negligible(point.at(fine.bits) - fine.points[place], z.log2()):
                    return singular
        lines = self._lines_of_cuts(problem)
        places = {i: (z - start) / heading for i, (start, heading) in enumerate(lines) if heading.im or start.im}
        near = [i for i, place in places.items() if place.imag.log2() < place.log2() + noise]
        if not near:
            return z
        (start, heading), along, fine = lines[near[0]], places[near[0]], problem.finest(point, *self._arguments)
        fine_start, fine_heading = self._lines_of_cuts(fine)[near[0]]
        offset = fine.unless_negligible(((point.at(fine.bits) - fine_start) / fine_heading).imag, along.log2())
        # Rounding may have parted cuts that truly lie on one line. The point must pass them all on one side.
        if any((lines[i][1] / heading).im or ((lines[i][0] - start) / heading).im for i in near):
            side = 1 if offset > 0 or (not offset and passes_left(heading * along.real) == (along > 0)) else -1
            least = Exact.polar(along.log2() + _OFF_CUT_BITS - problem.bits)
            offset = least * side if offset.log2() < least.log2() else offset
        return start + heading * (along.real + I * offset.rounded(problem.bits))

    def _lines_of_cuts(self, problem: Problem) -> list[tuple[Exact, Exact]]:
        """A point and a direction for each line that may hold a cut: most run from home through a singular point."""
        home, points = self._home(problem), problem.points.values()
        if home is None and not self._definition.has_radial_cuts(problem):
            return [(point, ONE) for point in points]
        start = home or ZERO
        return [(start, point - start or ONE) for point in points]

    @property
    def _arguments(self) -> tuple[Argument, ...]:
        """All the numbers on which the values depend."""
        return self._definition.arguments

    def _is_same_as(self, other: Solution, problem: Problem, point: Exact) -> bool:
        """Whether the two are proportional near this point by their definition."""
        return other is self

    @abstractmethod
    def _home(self, problem: Problem) -> Exact | None:
        """The point at which the solution is fixed; None for ∞."""

    @abstractmethod
    def _continued(self, problem: Problem) -> Continuation: ...

    @abstractmethod
    def _stated(self, equation: Any) -> Any:
        """This solution for the checker of proofs, from a `proved.StatedEquation`."""

    @abstractmethod
    def _behaviour(self, problem: Problem, style: display.Style) -> str: ...


@dataclass(frozen=True, eq=False, repr=False)
class SeriesSolution(Solution):
    """A solution that is fixed by its series at a singular point."""

    _place: Place

    def _home(self, problem: Problem) -> Exact | None:
        return problem.points.get(self._place)

    @abstractmethod
    def _edge(self, problem: Problem) -> float:
        """log₂|z − home| up to which the series gives the values by itself, or log₂|z| from which on it does."""

    def _from_end(self, problem: Problem, end: SingularPoint, direction: Exact = ONE) -> FromEnd:
        work, home = problem.work, self._home(problem)
        equation = problem.equation(home or ZERO)
        if home is None and not self._definition.has_radial_cuts(problem):
            return AlongAxis(work, equation, end, direction)
        # The other end of the rays is found when it is first needed.
        away = cache(partial(SingularPoint.irregular, work, equation, at_zero=home is None))
        return FromEnd(work, equation, end, away, direction, origin=home or ZERO)


@dataclass(frozen=True, eq=False, repr=False)
class FrobeniusSolution(SeriesSolution):
    """u, which has the index 0, or v at a regular singular point.

    The local variable is z − point, or 1 − z/point if it is `_scaled`.
    """

    _index: int
    _scaled: bool = False

    def _unit(self, problem: Problem) -> Exact:
        """The local variable at a finite point is (z − point)/unit."""
        return (self._scaled and -problem.points.get(self._place, ZERO)) or ONE

    def _exponent(self, problem: Problem) -> Exact:
        pair = problem.exponents(self._place)
        assert pair
        return pair[self._index]

    def _gap(self, problem: Problem) -> Exact:
        """Its exponent less the other. The normalisation has its poles where that is −1, −2, …."""
        pair = problem.exponents(self._place)
        assert pair
        return pair[self._index] - pair[1 - self._index]

    def _edge(self, problem: Problem) -> float:
        return self._series(problem).edge() + self._unit(problem).log2()

    def _is_same_as(self, other: Solution, problem: Problem, point: Exact) -> bool:
        if not (isinstance(other, FrobeniusSolution) and (self._place, self._index) == (other._place, other._index)):
            return False
        return self._unit(problem) == other._unit(problem) or not self._series(problem).logarithm

    def _continued(self, problem: Problem) -> Continuation:
        home, series = self._home(problem), self._series(problem)
        if home is None:
            return self._from_end(problem, SingularPoint(series))
        return FromSeries(problem.work, problem.equation(home), home, series, self._unit(problem))

    def _series(self, problem: Problem) -> Series:
        work, home, pair = problem.work, self._home(problem), problem.exponents(self._place)
        assert pair
        if home is None:
            equation = problem.for_series()
            limit = series_limit(equation, None)
            return frobenius_series(work, inverted(equation.polynomials), pair, self._index, limit, at_infinity=True)
        equation, unit = problem.for_series(home), self._unit(problem)
        limit = series_limit(equation, ZERO) - unit.log2()
        return frobenius_series(work, centred(equation.polynomials, ZERO, unit), pair, self._index, limit)

    def _stated(self, equation: Any) -> Any:
        return equation.frobenius(self._place, self._index, self._scaled)

    def _behaviour(self, problem: Problem, style: display.Style) -> str:
        return display.near_regular_point(style, problem, self._place, self._series(problem), self._scaled)


@dataclass(frozen=True, eq=False, repr=False)
class RecessiveSolution(SeriesSolution):
    """The solution that is smallest at an irregular point along `_direction`, and most so at the angle `_ray`."""

    _direction: Argument
    _ray: float

    def _edge(self, problem: Problem) -> float:
        return self._end(problem).recessive.edge()

    def _is_same_as(self, other: Solution, problem: Problem, point: Exact) -> bool:
        if not (isinstance(other, RecessiveSolution) and other._place == self._place):
            return False
        continued = self._continued(problem), other._continued(problem)
        one, two = (each.home.turn(each.angle(point - each.origin)) for each in continued)
        if isinstance(continued[0], AlongAxis) and len({each.is_cut_to_the_right for each in continued}) > 1:
            return False
        return abs(one - two) < 0.5  # Two sectors lie a whole turn apart, and so do two sheets.

    def _end(self, problem: Problem) -> SingularPoint:
        home = self._home(problem)
        end = SingularPoint.irregular(problem.work, problem.for_series(home or ZERO), home is not None, self._ray)
        assert end
        return end

    def _continued(self, problem: Problem) -> FromEnd:
        return self._from_end(problem, self._end(problem), self._direction.value)

    def _stated(self, equation: Any) -> Any:
        return equation.recessive(self._place, self._direction)

    def _behaviour(self, problem: Problem, style: display.Style) -> str:
        return display.near_irregular_point(style, problem, self._place, self._end(problem).recessive, self._direction)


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
        if len(problem.points) == 1 and len(problem.polynomials[0]) > 2:  # A lone point that may be irregular.
            (centre,) = problem.points.values()
            if (equation := problem.equation(centre)).singular_points:
                return RoundZero(problem.work, equation, centre, home - centre, value, slope)
        return FromValues(problem.work, problem.equation(home), home, value, slope)

    def _stated(self, equation: Any) -> Any:
        return equation.from_values(self._z0, self._y0, self._dy0)

    def _behaviour(self, problem: Problem, style: display.Style) -> str:
        return display.initial_values(style, self._z0, self._y0, self._dy0)
