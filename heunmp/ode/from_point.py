"""Solutions with a finite home: a regular singular point, or an ordinary one with given values.

They are continued along straight lines from there, so the cuts are the rays that the other singular points
cast like shadows. See docs/methods/ode.md#paths-and-cuts.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from ..precision import ONE, ZERO, Exact, Number, Work
from . import elementary, limits
from .continuation import Continuation, Rational, Route
from .elementary import Line
from .equation import Equation, State
from .frobenius import exponents, frobenius_series
from .local import has_power_at_infinity, power_at_infinity
from .paths import arc_to, detours, exactly_on_ray, passes_left
from .series import EDGE_MARGIN, Series
from .singular_point import SingularPoint
from .transformations import centred

# Rules of thumb. On a sweep along the axis a point costs a quarter of a sum of the series, and an octave two sums.
_OCTAVES_OF_A_SWEEP = 4
_POINTS_WORTH_A_SWEEP = 12


class _FromPoint(Continuation):
    """The home is at x = 0."""

    def _distance(self, z: Exact) -> float:
        return (z - self.origin if self.origin else z).log2()

    def _irregular_points(self) -> Sequence[SingularPoint]:
        return self._found_irregular_points

    @cached_property
    def _found_irregular_points(self) -> list[SingularPoint]:
        infinity = SingularPoint.irregular(self.work, self.equation, at_zero=False)
        return [infinity] if infinity else []

    def _approach(self, point: Exact) -> Exact:
        return -point


class FromSeries(_FromPoint):
    """The solution that is this series in t = x/unit, with principal powers and logarithm of t."""

    def __init__(self, work: Work, equation: Equation, origin: Exact, series: Series, unit: Exact = ONE) -> None:
        super().__init__(work, equation, origin)
        self.series, self.unit = series, unit
        self.terminates = series.polynomial is not None
        self._edge_on_axis = math.inf
        """log₂|x| beyond which real points are reached by steps, even if the series covers them."""

    def states(self, points: Sequence[Exact], with_slope: bool = True) -> list[State]:
        if len(points) > _POINTS_WORTH_A_SWEEP and not (self.terminates or self._edge_on_axis < math.inf):
            edge = self.series.edge() + self.unit.log2()
            covered = [size for z in points if z.imag == self.origin.imag and (size := self._distance(z)) < edge]
            start = max(covered, default=0) - _OCTAVES_OF_A_SWEEP
            if sum(size > start for size in covered) > _POINTS_WORTH_A_SWEEP:
                self._edge_on_axis = start
        return super().states(points, with_slope)

    def line(self, z: Exact) -> Line | None:
        polynomials = centred(self.equation.polynomials, ZERO, self.unit)
        others = [point / self.unit for point in self.equation.singular_points if point]
        found = elementary.line(self.work, polynomials, others, self.series, (z - self.origin) / self.unit)
        return found and Line(found.value, found.slope / self.unit)

    def _at_home(self, x: Exact) -> State | None:
        if not x:  # The home may be a singular point in name only.
            return State(self._exact_at_home(0), self._exact_at_home(1))
        if not x.im and x.log2() > self._edge_on_axis:
            return None
        t = x if self.unit == 1 else x / self.unit
        return self._by_series(x, t) if self.terminates or self.series.covers(t) else None

    def _by_series(self, x: Exact, t: Exact) -> State:
        # The left side of the cut t < 0, as seen from home, is where arg t = −π.
        winding = -1 if not t.im and t < 0 and passes_left(x) else 0
        state = self.series.state(t, winding, self.terminates)
        return state if self.unit == 1 else state._replace(slope=state.slope / self.unit)

    def _route(self, x: Exact) -> Route:
        edge = self.series.edge() + self.unit.log2()
        start = exactly_on_ray(x, edge if x.im else min(edge, self._edge_on_axis - EDGE_MARGIN))
        return Route((start, *detours(ZERO, x, self.equation.singular_points)))

    def _start(self, route: Route) -> State:
        return self._by_series(route.corners[0], route.corners[0] / self.unit)

    def _rational(self) -> Rational | None:
        if not self.series.is_rational:
            return None
        return lambda x, order: self.series.exact_derivative(x / self.unit, order) / self.unit**order

    def _special_points(self) -> Sequence[Exact]:
        return [ZERO, *filter(None, self.equation.singular_points)]

    def _special_value(self, point: Exact, order: int) -> Exact | Number:
        return super()._special_value(point, order) if point else self.work.untrusted(self._exact_at_home(order))

    def _exact_at_home(self, order: int) -> Exact:
        if (limit := limits.of_series(self.series, ONE, order)) is None:
            raise self._no_limit(order)
        return limit / self.unit**order


class FromValues(_FromPoint):
    """The solution with this value and slope at the ordinary point x = `base`, which here is 0."""

    base = ZERO

    def __init__(self, work: Work, equation: Equation, origin: Exact, value: Exact, slope: Exact) -> None:
        super().__init__(work, equation, origin)
        self.values = State(value, slope)

    def line(self, z: Exact) -> Line | None:
        x = z - self.origin
        if x == self.base or not (self.values.value or self.values.slope):
            return Line(self.values.value, self.values.slope)
        rational = self._rational()
        return Line(rational(x, 0), rational(x, 1)) if rational else None

    def _at_home(self, x: Exact) -> State | None:
        return self.values if x == self.base or not (self.values.value or self.values.slope) else None

    def _route(self, x: Exact) -> Route:
        return Route((ZERO, *detours(ZERO, x, self.equation.singular_points)))

    def _start(self, route: Route) -> State:
        return self.values

    def _rational(self) -> Rational | None:
        value, slope = self.values.value, self.values.slope
        if not slope and not (value and any(self.equation.polynomials[2])):
            return lambda x, order: ZERO if order else value
        for series in self._known_series():
            # A series in 1/x must not have a pole at the base.
            if series.is_rational and (self.base or series.exponent >= len(series.polynomial or ()) - 1):
                own_value, own_slope = (series.exact_derivative(self.base, order) for order in (0, 1))
                if own_value * slope == own_slope * value:
                    scale = value / own_value if value else slope / own_slope
                    return lambda x, order: series.exact_derivative(x, order) * scale
        return None

    def _known_series(self) -> list[Series]:
        """Series that may terminate, and then may be this solution."""
        polynomials = self.equation.polynomials
        return [Series.of(self.work, power_at_infinity(polynomials))] if has_power_at_infinity(polynomials) else []

    def _special_points(self) -> Sequence[Exact]:
        return [self.base, *self.equation.singular_points]

    def _special_value(self, point: Exact, order: int) -> Exact | Number:
        if point != self.base:
            return super()._special_value(point, order)
        exact = self.equation.exact_derivative(self.work, point, self.values.value, self.values.slope, order)
        return exact if order < 2 else self.work.untrusted(exact)


class RoundZero(FromValues):
    """The same where x = 0 is the only finite singular point, and may be irregular.

    The cut is the same ray. But routes go round 0 on a circle, since a line could pass through its steep surroundings.
    """

    def __init__(self, work: Work, equation: Equation, origin: Exact, base: Exact, value: Exact, slope: Exact) -> None:
        super().__init__(work, equation, origin, value, slope)
        self.base = base

    def _route(self, x: Exact) -> Route:
        ratio = x if self.base == 1 else x / self.base
        if not ratio.im and ratio > 0:
            return Route((self.base,))
        sweep = ratio.arg() if ratio.im or not passes_left(x) else -math.pi
        low, high = sorted([self.base.log2(), x.log2()])
        radius = min(max(self._pace.calm_radius(at_zero=x.log2() == low), low), high)
        return Route((self.base, *arc_to(x, radius, self.base.arg(), self.base.arg() + sweep)))

    def _distance(self, z: Exact) -> float:
        return abs(super()._distance(z) - self.base.log2())

    @cached_property
    def _found_irregular_points(self) -> list[SingularPoint]:
        return list(filter(None, (SingularPoint.irregular(self.work, self.equation, at) for at in (True, False))))

    def _approach(self, point: Exact) -> Exact:
        return self.base

    def _known_series(self) -> list[Series]:
        work, polynomials = self.work, self.equation.polynomials
        p2, p1, p0 = polynomials
        if any(p1[len(p2) - 1 :]) or any(p0[len(p2) - 2 :]):  # ∞ is irregular.
            return super()._known_series()
        if pair := exponents(work, polynomials):
            return [frobenius_series(work, polynomials, pair, pair.index(max(pair)), math.inf)]
        return [series for point in self._irregular_points() for series in (point.recessive, point.dominant) if series]
