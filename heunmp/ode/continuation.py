"""One solution at one precision: fixed at its *home*, and continued from there over the cut plane.

A point is reached in one of three ways: by the series at home; by Taylor steps along a route; or, close to an
irregular point, as a combination of the two series there. Subclasses say what the home is and choose the
routes, and with them the cuts. See docs/methods/ode.md#paths-and-cuts.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from ..precision import ONE, ZERO, Exact, Number, Work
from . import limits
from .elementary import Line
from .equation import Equation, State
from .pace import Pace
from .paths import exactly_on_ray, on_ray
from .singular_point import Combination, SingularPoint
from .track import Track, carry
from .transformations import centred

# A point is remote once two solutions differ by 2·bits e-folds, and these are at most 6 times the pace.
_LEAST_REMOTE_PACE = 1 / 3

Rational = Callable[[Exact, int], Exact]
"""(x, order) ↦ that derivative of a solution that is a rational function."""


class Route(NamedTuple):
    """A polygon from a point at which the solution is known. The series there is taken with this winding."""

    corners: tuple[Exact, ...]
    winding: int = 0


class Continuation(ABC):
    """A solution of `equation`, whose variable is x = z − `origin`. Public methods take z, and private ones x."""

    terminates = False
    """Whether the series at home is a finite sum, and so holds everywhere."""

    def __init__(self, work: Work, equation: Equation, origin: Exact = ZERO) -> None:
        self.work, self.equation, self.origin = work, equation, origin
        self._tracks: dict[tuple[Route, bool], Track] = {}
        self._latest: Track | None = None
        self._combinations: dict[tuple[Route, Exact], Combination] = {}
        self._off_centre_points: dict[Exact, SingularPoint | None] = {}

    def state(self, z: Exact, with_slope: bool = True) -> State:
        """The state at an ordinary point."""
        return self._state(z - self.origin if self.origin else z, with_slope)

    def states(self, points: Sequence[Exact], with_slope: bool = True) -> list[State]:
        """The states at ordinary points. The farthest come first, so that one sweep along the axis passes the rest."""
        states: list[Any] = [None] * len(points)
        for i, z in sorted(enumerate(points), key=lambda pair: self._distance(pair[1]), reverse=True):
            states[i] = self._state(z - self.origin if self.origin else z, with_slope)
        return states

    def derivatives(self, points: Sequence[Exact], order: int) -> list[Exact | Number]:
        """A derivative at each point, or its limit at a singular one. Those that come as `Exact` are not rounded."""
        work, equation = self.work, self.equation
        places = [z - self.origin for z in points] if self.origin else points
        if rational := self._rational():
            try:
                return [rational(x, order) for x in places]
            except ZeroDivisionError:
                raise self._no_limit(order) from None
        special = {x: self._special_value(x, order) for x in self._special_points() if x in places}
        known = [special.get(x) for x in places] if special else [None] * len(places)
        states = iter(self.states([z for z, value in zip(points, known, strict=True) if value is None], order > 0))
        return [
            equation.derivative(work, x, next(states), order) if value is None else value
            for x, value in zip(places, known, strict=True)
        ]

    @abstractmethod
    def line(self, z: Exact) -> Line | None:
        """The state at an ordinary point, up to a factor, if it can be had exactly."""

    @abstractmethod
    def _at_home(self, x: Exact) -> State | None:
        """The state, if x is within reach of the home."""

    @abstractmethod
    def _route(self, x: Exact) -> Route:
        """The way to x, but for the last leg. Close to an irregular point, that leg follows the ray of x."""

    @abstractmethod
    def _start(self, route: Route) -> State:
        """The state at the first corner."""

    @abstractmethod
    def _distance(self, z: Exact) -> float:
        """Grows with the length of the way from home."""

    @abstractmethod
    def _irregular_points(self) -> Sequence[SingularPoint]:
        """Those at x = 0 and at ∞."""

    @abstractmethod
    def _approach(self, point: Exact) -> Exact:
        """The direction from a singular point to where the routes come from."""

    @abstractmethod
    def _rational(self) -> Rational | None: ...

    def _state(self, x: Exact, with_slope: bool = True) -> State:
        if self._latest and not x.im and self._latest.has_passed(x):
            return self._latest.at(x, with_slope)[0]
        if state := self._at_home(x):
            return state
        # Finding the series at the irregular points takes longer than a short path does.
        is_steep = self._pace.at(x.log2()) > math.log2(self.work.bits * _LEAST_REMOTE_PACE)
        for point in self._irregular_points() if is_steep else ():
            if point.is_remote(x):
                return self._combination(point, x).state(x, self.equation)
        if (centre := self._nearby_centre(x)) and (near := self._off_centre(centre)) and near.is_remote(x - centre):
            combination = self._off_centre_combination(centre, near, x)
            return combination.state(x - centre, self.equation) if combination else self._follow(self._route(x), x)
        return self._follow(self._route(x), x, with_slope)

    @cached_property
    def _pace(self) -> Pace:
        return Pace(self.equation)

    def _combination(self, point: SingularPoint, x: Exact) -> Combination:
        """This solution in terms of the two series at an irregular point, on the ray of x."""
        edge = self._on_ray(x, point.edge())
        if self.terminates:
            return point.split(edge, self._state(edge))
        route = self._route(x)
        if (last := route.corners[-1]) and point.depth(last) >= point.depth(edge):
            edge = last
        if (route, edge) not in self._combinations:
            self._combinations[route, edge] = point.split(edge, self._at_home(edge) or self._follow(route, edge))
        return self._combinations[route, edge]

    def _on_ray(self, x: Exact, log2_radius: float) -> Exact:
        """A point of about that modulus on the ray of x. It is short, unless rounding could take it across a cut."""
        others = [point for point in self.equation.singular_points if point]
        return (exactly_on_ray if len(others) > 1 or any(point.im for point in others) else on_ray)(x, log2_radius)

    def _off_centre(self, centre: Exact) -> SingularPoint | None:
        """A finite singular point other than x = 0, with its series in x − centre, if it is irregular."""
        if centre not in self._off_centre_points:
            points = [point - centre for point in self.equation.singular_points]
            local = Equation(centred(self.equation.polynomials, centre), points)
            self._off_centre_points[centre] = SingularPoint.irregular(self.work, local, at_zero=True)
        return self._off_centre_points[centre]

    def _nearby_centre(self, x: Exact) -> Exact | None:
        """Such a point, if x is much closer to it than to any other, and if p2 has a multiple zero at all."""
        points = self.equation.singular_points
        if len(self.equation.polynomials[0]) <= len(points) + 1 or not any(points):
            return None
        (nearest, centre), *others = sorted((((x - point).log2(), point) for point in points), key=itemgetter(0))
        return centre if centre and all(nearest < distance - 1 for distance, _ in others) else None

    def _off_centre_combination(self, centre: Exact, point: SingularPoint, x: Exact) -> Combination | None:
        """`_combination` on the ray from such a point through x; None if the cut of another may cross that ray."""
        edge = centre + exactly_on_ray(x - centre, point.edge())
        others = [(other, self._approach(other)) for other in self.equation.singular_points if other]
        for start, heading in [(ZERO, ONE), *others]:
            if ((x - start) / heading).im * ((edge - start) / heading).im < 0:
                return None
        key = self._route(edge), edge
        if key not in self._combinations:
            self._combinations[key] = point.split(edge - centre, self._at_home(edge) or self._follow(*key))
        return self._combinations[key]

    def _follow(self, route: Route, x: Exact, with_slope: bool = True) -> State:
        """The state at x, by way of the route. A last leg along the real axis is kept for other points."""
        work, equation, (start, *corners) = self.work, self.equation, route.corners
        if x.im or route.corners[-1].im:
            return carry(work, equation, start, self._start(route), [*corners, x])
        leg = route, x > route.corners[-1]
        if leg not in self._tracks:
            state = carry(work, equation, start, self._start(route), corners) if corners else self._start(route)
            self._tracks[leg] = Track(work, equation, route.corners[-1], [state])
        track = self._latest = self._tracks[leg]
        if not track.has_passed(x):
            track.extend(x)
        return track.at(x, with_slope)[0]

    def _special_points(self) -> Sequence[Exact]:
        """Where `_special_value` takes over from the states."""
        return self.equation.singular_points

    def _special_value(self, point: Exact, order: int) -> Exact | Number:
        """The limit of a derivative at a singular point other than the home."""
        if self.terminates and point and order < 2:
            return self.equation.derivative(self.work, point, self._state(point), order)
        approach = self._approach(point)
        irregular = next((end for end in self._irregular_points() if end.dominant and end.power > 0), None)
        if point and (near := self._off_centre(point)):
            beside = self._off_centre_combination(point, near, point + exactly_on_ray(approach, near.edge()))
            limit = beside and limits.of_combination(beside, self.equation, approach, order)
        elif irregular and not point:
            combination = self._combination(irregular, on_ray(approach, irregular.edge()))
            limit = limits.of_combination(combination, self.equation, approach, order)
        else:
            limit = limits.at_regular_point(self.work, self.equation, point, approach, self._state, order)
        return self._finite(limit, order)

    def _finite(self, limit: Exact | Number | None, order: int) -> Exact | Number:
        if limit is None:
            raise self._no_limit(order)
        return self.work.untrusted(limit)

    def _no_limit(self, order: int) -> ValueError:
        subject = f"derivative {order}" if order else "the function"
        return ValueError(f"z is a singular point of the equation, at which {subject} has no finite limit in general")
