"""Solutions whose home is an end of every ray: ∞, or a singular point at x = 0.

They are continued along the rays, so the cuts are the negative axis and the parts of rays that lie behind the other
singular points. A recessive solution grows as it leaves home, which makes that direction stable. On a ray where it is
not recessive, it leaves on one where it is and turns where the equation is calm. See
docs/methods/ode.md#paths-and-cuts.
"""

import math
from collections.abc import Callable, Sequence

from ..precision import ONE, ZERO, Exact, I, Number, Work
from . import elementary, limits
from .continuation import Continuation, Rational, Route
from .elementary import Line
from .equation import Equation, State
from .paths import arc_to, detours, exactly_on_ray, on_ray
from .singular_point import SingularPoint
from .transformations import inverted

# Turns are those of `SingularPoint.turn`.
_RECESSIVE_TURN = 0.5 + 1e-9  # Where dominance changes, with room for the rounding of angles.
_VALID_TURN = 1.0  # The Stokes line. The series holds up to 3/2, but past 1 its neglected part grows.
_LEAVING_TURN = 0.25  # Half-way between the best ray and the change of dominance.
_POINTS_WORTH_A_SWEEP = 8  # A rule of thumb: a sweep along the axis costs about as much as this many sums.
_AXIS_CLEARANCE = 0.3  # Radians. A ray this far from the positive axis passes a singular point on it without a detour.


class FromEnd(Continuation):
    """The solution that is the recessive series of `home`, with the principal argument on the ray of `direction`.

    If that ray is the negative axis, the cut along it moves to the positive one. `away` finds the other end, if it
    is irregular.
    """

    def __init__(
        self,
        work: Work,
        equation: Equation,
        home: SingularPoint,
        away: Callable[[], SingularPoint | None] = lambda: None,
        direction: Exact = ONE,
        seek_polynomial: bool = True,
        origin: Exact = ZERO,
    ) -> None:
        super().__init__(work, equation, origin)
        self.home, self.away, self.series, self.direction = home, away, home.recessive, direction
        # A series that terminates may be recessive at both ends, and no integration could follow it.
        self.terminates = seek_polynomial and self.series.polynomial is not None
        self.is_cut_to_the_right = direction < 0 and not direction.im
        self._is_shared = False
        self._first_on_axis: Exact | None = None

    def states(self, points: Sequence[Exact], with_slope: bool = True) -> list[State]:
        on_axis = [z - self.origin if self.origin else z for z in points if z.imag == self.origin.imag]
        self._is_shared = len(on_axis) > _POINTS_WORTH_A_SWEEP
        if self._is_shared and not (self.home.dominant or self.terminates or self._tracks) and min(on_axis) > 0:
            # A convergent series may cover them all, but a sweep costs less for each point.
            nearest = max(on_axis, key=self.home.depth)
            self._first_on_axis = nearest if self.series.covers(nearest) else None
        return super().states(points, with_slope)

    def angle(self, x: Exact) -> float:
        """The argument of x on the sheet of this solution."""
        principal = x.arg()
        if not self.equation.singular_points:  # The solution is entire, so any sheet will do: the nearest.
            return principal + math.tau * round((self.home.ray - principal) / math.tau)
        if self.is_cut_to_the_right and (x.im < 0) != (self.direction.im < 0):
            return principal + math.tau if x.im < 0 else principal - math.tau
        return principal

    def line(self, z: Exact) -> Line | None:
        x, others = z - self.origin, [point for point in self.equation.singular_points if point]
        if not x:
            return self._finite_sum_at_zero() if self.terminates else None
        if self.home.power > 0:
            return elementary.line(self.work, self.equation.polynomials, others, self.series, x)
        others = [1 / point for point in others]
        found = elementary.line(self.work, inverted(self.equation.polynomials), others, self.series, 1 / x)
        return found and Line(found.value, -found.slope / (x * x))

    def _finite_sum_at_zero(self) -> Line:
        """The value and the slope of a series at ∞ that terminates, where 0 is an ordinary point."""
        terms, rates = self.series.polynomial or [], self.series.rates
        lowest = self.series.exponent.re - (len(terms) - 1)
        value, slope, *_ = [*[ZERO] * lowest, *reversed(terms), ZERO]
        return Line(value, slope + value * rates[0] if rates else slope)

    def _at_home(self, x: Exact) -> State | None:
        if not x:
            return State(*self._finite_sum_at_zero()) if self.terminates else None
        if self._first_on_axis and not x.im and x > 0 and self.home.depth(x) < self.home.depth(self._first_on_axis):
            return None
        angle = self.angle(x)
        if self.terminates or (abs(self.home.turn(angle)) <= _VALID_TURN and self.series.covers(x)):
            return self.series.state(x, _winding(x, angle), self.terminates)
        return None

    def _route(self, x: Exact) -> Route:
        home, points, angle = self.home, self.equation.singular_points, self.angle(x)
        if not x and points:  # An ordinary point at which the cuts meet. It is reached along our own ray.
            near = exactly_on_ray(self.direction, min(map(Exact.log2, points)) - 1)
            route = self._route(near)
            return route._replace(corners=(*route.corners, near))
        turn = home.turn(angle)
        if x and abs(turn) <= _RECESSIVE_TURN:
            start = self._start_on_ray(x)
            return Route((start, *detours(start, x, points)), _winding(start, angle))
        is_outside = abs(turn) <= _VALID_TURN and not (self._is_shared and not x.im)
        radius = self._pace.calm_radius(at_zero=home.power > 0)
        if is_outside and home.depth(x) > -home.power * radius:
            radius = x.log2()
        elif not points:
            start = Exact.polar(self.series.edge(), home.ray)
            return Route((start, ZERO), _winding(start, home.ray))
        leave = home.ray + math.copysign(_LEAVING_TURN * math.pi, turn) / home.rank
        radius = self._clear_of_cuts(radius, x, leave)
        arc = [*arc_to(x, radius, leave, angle)[:-1], self._on_ray(x, radius)]
        corners = arc if self.series.covers(arc[0]) else [Exact.polar(self.series.edge(), leave), *arc]
        return Route((*corners, *detours(arc[-1], x, points)), _winding(corners[0], leave))

    def _clear_of_cuts(self, radius: float, x: Exact, leave: float) -> float:
        """The radius of an arc, moved toward home until no cut crosses it.

        A lone singular point on the positive axis may lie outside the arc, if that keeps off the axis.
        """
        if not (others := [point for point in self.equation.singular_points if point]):
            return radius
        if self.home.power > 0:
            return min(radius, min(map(Exact.log2, others)) - 1)
        farthest = max(map(Exact.log2, others))
        if len(others) > 1 or others[0].im or others[0] < 0:
            return max(radius, farthest + 1)
        sheet = _winding(x, self.angle(x)) - (x.im < 0)
        stays_on_sheet = _AXIS_CLEARANCE < leave - math.tau * sheet < math.tau - _AXIS_CLEARANCE
        return farthest - 1 if stays_on_sheet and x.log2() < farthest else max(radius, farthest + 1)

    def _start_on_ray(self, x: Exact) -> Exact:
        if x.im:  # A short start may lie off the ray, unless a singular point could come between them.
            return (exactly_on_ray if any(self.equation.singular_points) else on_ray)(x, self.series.edge())
        # A square has an exact root, which keeps the series in 1/√x short.
        square = Exact.polar(self.series.edge() / 2) ** 2
        return (self._first_on_axis or square) if x > 0 else -square

    def _start(self, route: Route) -> State:
        return self.series.state(route.corners[0], route.winding)

    def _distance(self, z: Exact) -> float:
        return -self.home.depth(z - self.origin if self.origin else z)

    def _irregular_points(self) -> Sequence[SingularPoint]:
        away = self.away()
        return [self.home, away] if away else [self.home]

    def _approach(self, point: Exact) -> Exact:
        return (-point if self.home.power > 0 else point) or self.direction

    def _rational(self) -> Rational | None:
        return self.series.exact_derivative if self.series.is_rational else None

    def _special_points(self) -> Sequence[Exact]:
        points = self.equation.singular_points
        return [ZERO, *points] if self.terminates and ZERO not in points else points

    def _special_value(self, point: Exact, order: int) -> Exact | Number:
        if self.home.power > 0 and not point:
            return self._finite(limits.of_series(self.series, self.direction, order), order)
        if self.terminates and not point and not self.series.rates:
            terms = self.series.polynomial or []
            return self._finite(limits.of_powers(self.series.exponent - (len(terms) - 1), terms[::-1], order), order)
        if point not in self.equation.singular_points:  # A zero of a finite sum is exact.
            return self.work.untrusted(
                self.equation.exact_derivative(self.work, point, *self._finite_sum_at_zero(), order)
            )
        return super()._special_value(point, order)


class AlongAxis(FromEnd):
    """A solution from ∞ whose cuts are horizontal, for an equation in which 0 is an ordinary point.

    Rays would reach the negative axis round the singular points above it. Here the real axis stays clear. The cuts run
    to the left, but to the right if the direction is the negative axis, or points left and no singular point is real.
    They lie in a half-strip, which is entered from its closed end.
    """

    def __init__(self, work: Work, equation: Equation, home: SingularPoint, direction: Exact = ONE) -> None:
        super().__init__(work, equation, home, direction=direction)
        self.is_cut_to_the_right |= direction < 0 and all(point.im for point in equation.singular_points)
        self._side = -ONE if self.is_cut_to_the_right else ONE
        self._half_width = Exact.polar(max(map(Exact.log2, equation.singular_points)) + 1)

    def _is_in_strip(self, x: Exact) -> bool:
        return x * self._side < self._half_width and -self._half_width < x.imag < self._half_width

    def _at_home(self, x: Exact) -> State | None:
        return super()._at_home(x) if self.terminates or not self._is_in_strip(x) else None

    def _route(self, x: Exact) -> Route:
        if not self._is_in_strip(x):
            return super()._route(x)
        entrance = self._side * self._half_width + I * x.imag
        corners, winding = super()._route(entrance)
        # Beyond the singular points the last leg may leave the line, for the ray of x.
        leaving = [-entrance.conjugate()] if x.im and x * self._side < -self._half_width else []
        around = detours(entrance, leaving[0] if leaving else x, self.equation.singular_points)
        return Route((*corners, entrance, *around, *leaving), winding)

    def _approach(self, point: Exact) -> Exact:
        return self._side


def _winding(x: Exact, angle: float) -> int:
    return round((angle - x.arg()) / math.tau)
