"""A Heun function at one precision: a solution fixed at one point, continued over the cut plane."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from ..dche.problem import Problem
from ..dche.recursions import Parameters
from ..ode import Equation, Series, State, Track, carry, local
from ..ode.equation import horner
from ..ode.paths import arc_to, detours, direction, on_ray, toward_end
from ..ode.singular_point import SingularPoint, series_of
from ..precision import ONE, ZERO, Exact, Number, Work

_LOG2_SHARE_OF_RADIUS = -1.1


class Continuation:
    """The solution with y(0) = 1 that is holomorphic at 0. If 0 is an ordinary point, y′(0) = 0 too."""

    base = ZERO

    def __init__(self, work: Work, polynomials: local.Polynomials, singular_points: Sequence[Exact]) -> None:
        self.work = work
        self.equation = _without_false_singularities(Equation(polynomials, singular_points))
        self._tracks: dict[tuple[Exact, ...], Track] = {}

    def derivatives(self, points: Sequence[Exact], order: int) -> list[Exact | Number]:
        """A derivative at each point. Those that come as `Exact` involved no rounding."""
        if exact := self._rational_solution():
            return [exact(z, order) for z in points]
        # The farthest come first, so that one sweep along the real axis passes the others.
        distinct = sorted(set(points), key=lambda z: -abs(z.log2() - self.base.log2()) if self.base else -z.log2())
        found = {z: self._derivative(z, order) for z in distinct}
        return [found[z] for z in points]

    def _derivative(self, z: Exact, order: int) -> Exact | Number:
        if z in self.equation.singular_points:
            return self._at_singular_point(z, order)
        if z == self.base:
            value = self.equation.derivative(self.work, z, State(ONE, ZERO), order)
            return value if value and order else Exact(int(not order))
        value = self.equation.derivative(self.work, z, self._state(z, order > 0), order)
        return value.real if self._is_real_at(z) else value

    def _is_real_at(self, z: Exact) -> bool:
        low, high = sorted([self.base, z])
        crosses = any(low < point < high for point in self.equation.singular_points)
        return self.equation.is_real and not (z.im or crosses)

    @cached_property
    def _series(self) -> Series | None:
        if ZERO not in self.equation.singular_points:
            return None
        return _holomorphic(self.work, self.equation.polynomials, self.equation.singular_points, ZERO)

    @cached_property
    def _infinity(self) -> SingularPoint | None:
        """The end at ∞, if it has a power and an exponential solution."""
        p2, p1, p0 = polynomials = self.equation.polynomials
        if len(p1) < max(len(p2), len(p0) + 1):
            return None
        limit = -2 - max((point.log2() for point in self.equation.singular_points), default=-math.inf)
        return SingularPoint(
            self.work, local.power_at_infinity(polynomials), local.exponential_at_infinity(polynomials), limit=limit
        )

    def _candidates(self) -> list[Series]:
        """Series that are this function, up to a factor, if they terminate and have the right start."""
        return [self._series] if self._series else [self._infinity.recessive] if self._infinity else []

    def _rational_solution(self) -> Callable[[Exact, int], Exact] | None:
        if not any(self.equation.polynomials[2]):
            return lambda z, order: Exact(int(not order))
        for series in self._candidates():
            if series.is_rational and (series.power > 0 or series.exponent >= len(series.polynomial or ()) - 1):
                scale = series.exact_derivative(self.base, 0)
                if series is self._series or not series.exact_derivative(self.base, 1):
                    return lambda z, order: series.exact_derivative(z, order) / scale
        return None

    def _state(self, z: Exact, with_slope: bool = True) -> State:
        if self._series and self._series.covers(z):
            return self._series.state(z)
        corners, end = detours(z, self.equation.singular_points), self._infinity
        if end and end.is_remote(z):
            edge = on_ray(z, end.edge())
            return toward_end(self.equation, end, edge, self._along(direction(z), corners, edge), z)
        return self._along(direction(z), corners, z, with_slope)

    def _start(self, heading: Exact) -> tuple[Exact, State]:
        if not self._series:
            return self.base, State(ONE, ZERO)
        start = heading * Exact.polar(self._series.edge() - heading.log2())
        return start, self._series.state(start)

    def _along(self, heading: Exact, corners: list[Exact], z: Exact, with_slope: bool = True) -> State:
        """The state at z, by way of the corners. A last leg along the real axis is kept for other points."""
        key = heading, *corners
        if not (track := self._tracks.get(key)):
            start, state = self._start(heading)
            state = carry(self.work, self.equation, start, state, corners)
            track = Track(self.work, self.equation, [start, *corners][-1], [state])
            if z.im or track.start.im:
                track.extend(z, remember=False)
                return track.states[0]
            self._tracks[key] = track
        if not track.has_passed(z):
            if track.position != track.start and (z > track.position) != (track.position > track.start):
                return carry(self.work, self.equation, track.start, track.at(track.start)[0], [z])
            track.extend(z)
        return track.at(z, with_slope)[0]

    def _at_singular_point(self, point: Exact, order: int) -> Exact | Number:
        """Near a regular singular point, y = A·(the holomorphic solution) + B·(z − point)^exponent · (…)."""
        work, polynomials = self.work, self.equation.polynomials
        if point == self.base:
            assert self._series
            return _taylor_derivative(self._series, order, 1)
        p2, p1, _ = local.centred(polynomials, point)
        exponent = 1 - p1[0] / p2[1]
        if exponent <= order:
            raise _no_limit(order)
        # A comes from the bilinear concomitant with the adjoint's holomorphic solution u; logarithms do no harm.
        u = _holomorphic(work, local.adjoint(polynomials), self.equation.singular_points, point)
        offset = direction(self.base - point)
        offset *= Exact.polar(min(u.edge(), -1.0) - offset.log2())
        y, w = self._state(point + offset), u.state(offset)
        drag = horner(p1, offset) - horner([j * c for j, c in enumerate(p2)][1:], offset)
        concomitant = horner(p2, offset) * (w.value * y.slope - w.slope * y.value) + drag * w.value * y.value
        value = (concomitant / (p1[0] - p2[1])).to_mp(work.ctx, y.exponent + w.exponent)
        value = value.real if self._is_real_at(point) else value
        return _taylor_derivative(_holomorphic(work, polynomials, self.equation.singular_points, point), order, value)


class FromOne(Continuation):
    """The solution of the doubly-confluent equation with y(1) = 1 and y′(1) = 0."""

    base = ONE

    def __init__(self, work: Work, polynomials: local.Polynomials, singular_points: Sequence[Exact]) -> None:
        super().__init__(work, polynomials, singular_points)
        _, (gamma, delta, epsilon), (minus_q, alpha) = polynomials
        self.problem = Problem(work, Parameters(-alpha, -minus_q, delta, gamma, epsilon))

    def _candidates(self) -> list[Series]:
        zero = self.problem.zero
        return [series for series in (zero.recessive, zero.dominant) if series and series.exponent >= 0]

    def _state(self, z: Exact, with_slope: bool = True) -> State:
        end = self.problem.infinity if z.log2() > 0 else self.problem.zero
        if z.im or z < 0:
            arc = arc_to(z, 0.0, 0.0) if self.equation.singular_points else [on_ray(z, 0.0)]
            return toward_end(
                self.equation, end, arc[-1], carry(self.work, self.equation, ONE, State(ONE, ZERO), arc), z
            )
        heading = Exact(1 if z > 1 else -1)
        if not end.is_remote(z):
            return self._along(heading, [], z, with_slope)
        edge = max(Exact.polar(end.edge()), ONE, key=end.depth)
        return toward_end(self.equation, end, edge, self._along(heading, [], edge), z)

    def _start(self, heading: Exact) -> tuple[Exact, State]:
        return ONE, State(ONE, ZERO)

    def _at_singular_point(self, point: Exact, order: int) -> Exact | Number:
        """The limit along the positive axis."""
        zero, (_, b, c, d, _) = self.problem.zero, self.problem.parameters
        if d < 0 and zero.dominant:
            edge = min(Exact.polar(zero.edge()), ONE)
            value = zero.split(edge, self._state(edge)).dominant
            return _taylor_derivative(zero.dominant, order, value.real if self.equation.is_real else value)
        if not (d or b):
            return super()._at_singular_point(point, order)
        if not d and 1 - c - zero.recessive.exponent > order:
            return ZERO
        raise _no_limit(order)


def _holomorphic(work: Work, polynomials: local.Polynomials, singular_points: Sequence[Exact], point: Exact) -> Series:
    radius = min(((point - other).log2() for other in singular_points if other != point), default=math.inf)
    ansatz = local.holomorphic_at_zero(local.centred(polynomials, point) if point else polynomials)
    return series_of(work, ansatz, limit=radius + _LOG2_SHARE_OF_RADIUS)


def _taylor_derivative(series: Series, order: int, factor: Number) -> Exact | Number:
    derivative = series.taylor_derivative(order)
    return factor * series.work.mp(derivative) if derivative else ZERO


def _without_false_singularities(equation: Equation) -> Equation:
    """Divide out z − s where all three coefficients vanish at s, as in the reductions to ₂F₁ and ₁F₁."""
    polynomials, points = equation.polynomials, list(equation.singular_points)
    for point in [*points, *points]:
        if point in points and not any(horner(p, point) for p in polynomials):
            polynomials = [local.divide(p, [-point, ONE])[0] or [ZERO] for p in polynomials]
            if horner(polynomials[0], point):
                points.remove(point)
    return equation if polynomials is equation.polynomials else Equation(polynomials, points)


def _no_limit(order: int) -> ValueError:
    subject = f"derivative {order}" if order else "the function"
    return ValueError(f"z is a singular point of the equation, at which {subject} has no finite limit in general")
