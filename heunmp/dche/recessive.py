"""y1 and y2 anywhere: by their own series, by integration, or by the two series of the other end."""

import math
from collections.abc import Sequence
from functools import cached_property

from ..ode import Series, State, Track, carry
from ..ode.paths import arc_to, on_ray, toward_end
from ..ode.singular_point import Combination, SingularPoint
from ..precision import ZERO, Exact, Number
from .problem import Problem

_POINTS_WORTH_A_SWEEP = 8


class Recessive:
    """The solution that is recessive at the end `home`. It is carried away from there, as it grows that way."""

    def __init__(
        self, problem: Problem, home: SingularPoint, away: SingularPoint, seek_polynomial: bool = True
    ) -> None:
        self.problem, self.home, self.away = problem, home, away
        self.series: Series = home.recessive
        # A series that terminates may be recessive at both ends, and no integration could follow it.
        self.terminates = seek_polynomial and self.series.polynomial is not None
        self._track: Track | None = None

    @staticmethod
    def y1(problem: Problem) -> "Recessive":
        return Recessive(problem, problem.zero, problem.infinity)

    @staticmethod
    def y2(problem: Problem) -> "Recessive":
        return Recessive(problem, problem.infinity, problem.zero)

    def states(self, points: Sequence[Exact], with_slope: bool = True) -> list[State]:
        """The states at points other than 0. Those on the positive axis share one sweep."""
        on_axis = [x for x in points if not x.im and x > 0]
        if len(on_axis) > 1 and not self.terminates:
            self._prepare(on_axis)
        return [self.state(x, with_slope) for x in points]

    def state(self, x: Exact, with_slope: bool = True) -> State:
        if self.terminates:
            return self.series.state(x, terminates=True)
        if x.im or x < 0:
            return self._off_axis(x)
        if self._has_passed(x):
            return self._axis.at(x, with_slope)[0]
        if self.series.covers(x):
            return self.series.state(x)
        if self.away.is_remote(x):
            return self.remote.state(x)
        self._axis.extend(x)
        return self._axis.states[0]

    def sweep_to(self, x: Exact) -> None:
        """Integrate in one go up to the positive x, or to where the other end's series take over."""
        if self.terminates or self._has_passed(x) or self.series.covers(x):
            return
        self._pass(self._far_edge if self.away.is_remote(x) else x)

    @cached_property
    def remote(self) -> Combination:
        """This solution, near the other end on the positive axis, in terms of the two series there."""
        if self.terminates or self.series.covers(self._far_edge):
            return self.away.split(self._far_edge, self.series.state(self._far_edge, self.terminates))
        self._pass(self._far_edge)
        return self.away.split(self._far_edge, self._axis.at(self._far_edge)[0])

    def derivatives(self, name: str, points: Sequence[Exact], order: int) -> list[Exact | Number]:
        """A derivative at each point. Those that come as `Exact` involved no rounding."""
        work, equation, series = self.problem.work, self.problem.equation, self.series
        if series.is_rational:
            return [series.exact_derivative(x, order) if x else self.at_zero(name, order) for x in points]
        states = iter(self.states([x for x in points if x], with_slope=order > 0))
        # Where a < 0 the series at ∞ are complex, and leave rounding noise in a y1 that is real.
        is_real = equation.is_real and not any(c.im for c in (series.exponent, *series.rates))

        def at(x: Exact) -> Exact | Number:
            if not x:
                return work.untrusted(self.at_zero(name, order))
            value = equation.derivative(work, x, next(states), order)
            return value.real if is_real and not x.im and x > 0 else value

        return [at(x) for x in points]

    def at_zero(self, name: str, order: int) -> Exact | Number:
        """The limit of a derivative as x → 0 along the positive axis."""
        work, (a, _, c, d, nu) = self.problem.work, self.problem.parameters
        if self.home is self.problem.zero:
            return _limit(self.series, name, order)
        if self.terminates and not self.series.rates and self.series.power == -1:
            terms = self.series.polynomial or []
            lowest = self.series.exponent - (len(terms) - 1)
            return _limit_of_powers(lowest, terms[::-1], name, order)
        if d < 0 and self.away.dominant:
            limit = _limit(self.away.dominant, name, order)
            return self.remote.dominant * work.mp(limit) if limit else ZERO
        if not d:
            exponent = 1 - c - self.away.recessive.exponent
            if exponent > order:
                return ZERO
            if not (exponent or order or nu) and c < 1:  # The limit of x^(λ/2) K_λ(2√(ax)).
                gap = work.mp(1 - c)
                return work.ctx.gamma(gap) * work.mp(a) ** (0.25 - gap / 2) / work.ctx.sqrt(work.ctx.pi)
        raise _no_limit(name, order)

    @cached_property
    def _far_edge(self) -> Exact:
        return Exact.polar(self.away.edge())

    @property
    def _axis(self) -> Track:
        if self._track is None:
            # A square has an exact root, which keeps the series in 1/√x short.
            self._start_at(Exact.polar(self.series.edge() / 2) ** 2)
        assert self._track
        return self._track

    def _start_at(self, x: Exact) -> None:
        self._track = Track(self.problem.work, self.problem.equation, x, [self.series.state(x)])

    def _prepare(self, points: Sequence[Exact]) -> None:
        nearest, farthest = (min(points), max(points)) if self.home.power > 0 else (max(points), min(points))
        if self._track is None and not self.home.dominant and len(points) > _POINTS_WORTH_A_SWEEP:
            # A convergent series may cover them all, but a sweep costs less for each point.
            if self.series.covers(nearest):
                self._start_at(nearest)
            if self.series.covers(farthest):
                self._pass(farthest)
        self.sweep_to(farthest)

    def _has_passed(self, x: Exact) -> bool:
        return self._track is not None and self._track.has_passed(x)

    def _pass(self, x: Exact) -> None:
        track = self._axis
        if x > track.position if self.home.power > 0 else x < track.position:
            track.extend(x)
        elif not self._has_passed(x):  # Between the start and the very edge of the series.
            self._start_at(x)

    def _off_axis(self, x: Exact) -> State:
        turn = self.home.turn(x)
        if abs(turn) <= 1 and self.series.covers(x):
            return self.series.state(x)
        if abs(turn) <= 0.5:
            start = on_ray(x, self.series.edge())
            return toward_end(self.problem.equation, self.away, start, self.series.state(start), x)
        # On the ray of x this solution is not recessive. Leave on one where it is, and turn where it is calm.
        angle = self.home.ray + math.copysign(math.pi / 4, turn) / abs(self.home.power)
        radius = self.problem.calmest(self.home)
        if abs(turn) <= 1 and self.home.depth(x) > -self.home.power * radius:
            radius = x.log2()
        arc = arc_to(x, radius, angle)
        start = arc[0] if self.series.covers(arc[0]) else Exact.polar(self.series.edge(), angle)
        state = carry(self.problem.work, self.problem.equation, start, self.series.state(start), arc)
        end = self.problem.infinity if x.log2() > radius else self.problem.zero
        return toward_end(self.problem.equation, end, arc[-1], state, x)


def are_proportional(problem: Problem) -> bool:
    """Whether the series of y1 and y2 both terminate, in the same function."""
    y1, y2 = Recessive.y1(problem), Recessive.y2(problem)
    if not (y1.terminates and y2.terminates):
        return False
    one, two = y1.state(Exact(1)), y2.state(Exact(1))
    return one.value * two.slope == one.slope * two.value


def _limit(series: Series, name: str, order: int) -> Exact:
    """The limit at 0 of a derivative of a series there."""
    if series.rates:
        if series.rates[0] < 0:
            return ZERO
        raise _no_limit(name, order)
    series.work.spend(50 * order)
    coefficients = series.coefficients(series.work.bits)
    return _limit_of_powers(series.exponent, [next(coefficients) for _ in range(order + 1)], name, order)


def _limit_of_powers(lowest: Exact, coefficients: Sequence[Exact], name: str, order: int) -> Exact:
    if lowest > order:
        return ZERO
    if not lowest.is_integer or lowest < 0:
        raise _no_limit(name, order)
    index = order - lowest.re
    return coefficients[index] * math.factorial(order) if index < len(coefficients) else ZERO


def _no_limit(name: str, order: int) -> ValueError:
    subject = f"derivative {order} of {name}" if order else name
    return ValueError(f"x = 0 is a singular point, and {subject} has no finite limit there that is known")
