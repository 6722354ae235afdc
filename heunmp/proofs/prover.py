"""Enclose one solution at any points, by putting proposals to the checker.

A point is reached by the series at the home; or by steps along a route; or, close to an irregular point, by a leap
with the two series there. See docs/methods/proofs.md#the-proposals.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

from flint import acb_poly

from ..ode.equation import EXACT_TERM_COST
from ..ode.paths import exactly_on_ray
from ..precision import LN2, ROUGH_BITS, Exact, I, Work
from .checker import laurent
from .checker.asymptotic import AsymptoticSum, phase
from .checker.convergent import ConvergentSum
from .checker.local import Formal, Lift, Point
from .checker.paths import Expansion, Path
from .checker.scalars import NOUGHT, UNIT, Scalar, Undecided, precision, require
from .checker.solution import INFINITY, Solution, State
from .checker.steps import Integral
from .checker.sums import PartialSum
from .routes import STOKES_PHASE, Routes
from .samples import log2, sample
from .stepping import Stepper
from .summing import Opener, Reach, bearing, finite_sum, propose_primitive

_LOG2_DEEPER = 0.5  # Octaves of ζ by which a start moves when its series has fallen short.
_MOST_STARTS = 60  # So many moves multiply the length of the path by 1e9.
_LOG2_LEAST_LEAP = 0.5  # Octaves of ζ. A shorter leap costs more than its steps.
_E_FOLDS_FOR_A_LEAP = 1  # Times the bits. With fewer from the point to the target, the series there do not reach it.
# A leap starts so far beyond a finite home. A leg that comes from there needs more, before it is nearly radial.
_OCTAVES_PAST_HOME, _OCTAVES_TO_BE_RADIAL = 0.5, 2
_DEFECT_BITS = 8  # That the integral over a series may lack.
# From so many bits on, a path goes to a point with so few digits first. The short last step has few terms.
_LONG_BITS, _CORNER_BITS = 300, 20


class Prover:
    """An `integral` runs from the home along the positive axis, on which the points must then lie."""

    def __init__(self, work: Work, solution: Solution, integral: Integral = Integral.NONE) -> None:
        self.work, self.solution, self.integral = work, solution, integral
        self.home, self.equation = solution.home, solution.equation
        self._finite = finite_sum(work, self.home) if integral is Integral.NONE else None
        self._stepper = Stepper(work, self.equation, integral)
        self._routes = Routes(solution, self._stepper.sampled, integral is Integral.TURNED)
        self._starts: dict[Exact, Path] = {}
        self._expansions: dict[tuple[Point, Exact], Expansion | None] = {}
        self._deepest = UNIT

    def derivatives(self, points: Sequence[Scalar], order: int) -> list[Scalar | None]:
        """A derivative at each point. At a singular one it is the limit, or None if there is none in general."""
        self.work.spend(EXACT_TERM_COST * order)
        special = {x: self._special(x, order) for x in points if self._finite is not None or self._is_special(x)}
        states = iter(self.states([x for x in points if x not in special]))
        return [special[x] if x in special else next(states).derivative(self.equation, order) for x in points]

    def states(self, points: Sequence[Scalar]) -> list[State]:
        """At ordinary points. The farthest come first, so that one path along the axis passes the rest."""
        order = sorted(points, key=lambda x: self._level(self.home, sample(x)), reverse=True)
        self._stepper.remembers = len(points) > 1
        self._deepest = order[-1] if order else UNIT
        found = {x: self._state(x) for x in order}
        return [found[x] for x in points]

    def _is_special(self, x: Scalar) -> bool:
        gaps = [x - place for place in self.equation.places]
        require(not any(gap and gap.ball.contains(0) for gap in gaps), "whether the point is a singular one")
        return self._is_home(x) or not all(gaps)

    def _is_home(self, x: Scalar) -> bool:
        return self.home.frame.power > 0 and not x - self.home.frame.centre

    def _special(self, x: Scalar, order: int) -> Scalar | None:
        if self._is_home(x):
            return self.home.limit(self.home.frame.ray(self.solution.direction), order)
        if self._finite is not None:
            factor, value = self.solution.finite_sum(self._finite, x, order)
            return None if value is None else factor * value
        point = next(point for point in self.equation.points if point.value is not None and not x - point.value)
        place = point.value or NOUGHT
        unit = sample(self.solution.near(place, UNIT.value) - place).log2()
        expansion = self._expansion(point, lambda radius: self.solution.near(place, Exact.polar(radius - unit)))
        if expansion is None:
            raise Undecided("the series at a singular point")
        return expansion.limit(order)

    def _state(self, x: Scalar) -> State:
        if self._is_special(x):  # The point of some values, or one that is singular in name only.
            value, slope = (self._special(x, order) for order in (0, 1))
            assert value is not None and slope is not None
            return State(x, UNIT, value, slope)
        if self._finite is not None:
            (factor, value), (_, slope) = (self.solution.finite_sum(self._finite, x, order) for order in (0, 1))
            assert value is not None and slope is not None
            return State(x, factor, value, slope)
        return (self._stepper.recall(x) or self._by_series(x) or self._by_leap(x) or self._by_steps(x)).state()

    # The series at the home.

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self.work, self.home)

    def _level(self, formal: Formal, x: Exact) -> float:
        centre, unit, power = formal.frame
        return ((x - sample(centre)).log2() - sample(unit).log2()) / power

    def _opener(self, x: Scalar) -> Opener:
        offset, routes = sample(x) - self._routes.centre, self._routes
        if not self.home.rank:
            return partial(self.solution.partial_sum, x, None)
        winding = round((routes.angle(offset) - offset.arg()) / math.tau)
        heading = bearing(self.home, self.home.frame.lift(x, winding), self.solution.sector)
        return partial(self.solution.partial_sum, x, heading, 0 if routes.places else winding)

    def _by_series(self, x: Scalar) -> Path | None:
        level, offset = self._level(self.home, sample(x)), sample(x) - self._routes.centre
        if not offset or level > self._reach.highest or abs(self._routes.phase(offset)) > STOKES_PHASE:
            return None
        if not self.solution.faces_home(x) or not (series := self._reach.summed(level, self._opener(x))):
            return None
        if not self._can_integrate(series, is_start=True):
            return None
        return Path.start(self.solution, series)

    def _can_integrate(self, series: PartialSum, is_start: bool = False) -> bool:
        """Gives the series its primitive, if one is needed, and says whether that is good enough."""
        if self.integral is Integral.NONE:
            return True
        if self.integral is Integral.WEIGHTED:
            series.primitive = acb_poly()
            return series.is_monotonic
        defect = propose_primitive(self.work, series) + (self._fading(series.at) if is_start else 0)
        return defect < _DEFECT_BITS - self.work.bits and series.is_monotonic

    def _fading(self, start: Lift) -> float:
        """log₂ of the exponential factor at the start, over that at the target which is nearest to the home."""
        exponent = {j: each / j for j, each in self.home.rate.items() if j}
        change = laurent.value(exponent, start.t) - laurent.value(exponent, self.solution.lift(self._deepest).t)
        return min(0.0, float(change.ball.real) / LN2)

    def _start(self, heading: Exact) -> Path:
        """A path that starts on that ray from the home."""
        frame, ray = self.home.frame, exactly_on_ray(heading, 0.0)

        def point(level: float) -> Scalar:
            x = self._routes.centre + _on_ray(ray, level * frame.power + sample(frame.unit).log2(), frame.power)
            return Scalar(x if frame.centre.exact is not None else self._shortened(x))

        if ray not in self._starts:
            level = self._reach.edge(lambda level: lambda: self._opener(point(level))())
            if level == math.inf:  # The series has one term. Only its integral keeps it from reaching the target.
                level = self._level(self.home, self._routes.centre + heading)
            for moves in range(0 if level is None else _MOST_STARTS):
                assert level is not None
                if path := self._by_series(point(level - moves * _LOG2_DEEPER / max(1, self.home.rank))):
                    return self._starts.setdefault(ray, path)
            raise Undecided("a bound for the series that fixes the solution")
        return self._starts[ray]

    # Steps.

    def _by_steps(self, x: Scalar) -> Path:
        centre, target = self._routes.centre, sample(x)
        corners = [centre + corner for corner in self._routes.corners(target - centre)]
        stops = [Scalar(self._shortened(corner)) for corner in corners]
        if self.work.bits > _LONG_BITS:
            stops.append(Scalar(self._shortened(target)))
        stops = [*(stop for stop in stops if stop.exact != x.exact), x]
        path = (self._by_series(stops[0]) if stops[0] is not x else None) or self._start(sample(stops[0]) - centre)
        for stop in stops:
            path = self._stepper.walk(path, stop)
        return path

    def _shortened(self, x: Exact) -> Exact:
        """A binary fraction close to x, on a grid that is fine beside the distances between the singular points."""
        places = [self._routes.centre, *self._stepper.places]
        room = min(((one - other).log2() for one in (x, *places) for other in places if one != other), default=0.0)
        grid = _CORNER_BITS - math.floor(room)
        return Exact(*x.fixed(grid)).scaled(-grid)

    # The two series at a singular point.

    def _by_leap(self, x: Scalar) -> Path | None:
        target = sample(x)
        for point in [INFINITY, *(point for point in self.equation.points if point.orders[0] > 1)]:
            offset = target - sample(point.value or NOUGHT)
            if not self._is_steep(x, offset.log2()) or not (formal := self.equation.pair(point)[0]).rank:
                continue
            lowest = self._level(formal, target) + _LOG2_LEAST_LEAP / formal.rank
            expansion = self._expansion_before(point, target, lowest)
            if not expansion or self._level(formal, sample(expansion.path.x)) <= lowest:
                continue
            edge = sample(expansion.basis[0].at.offset)
            at = formal.frame.lift(x, round((edge.arg() + (offset / edge).arg() - offset.arg()) / math.tau))
            basis = [series for each in expansion.basis if (series := self._sum(each.formal, at, each.sector))]
            if len(basis) == 2:
                return expansion.leap(basis)
        return None

    def _expansion_before(self, point: Point, target: Exact, lowest: float) -> Expansion | None:
        """On the last leg of the route to the target, which comes from the `anchor`, and never behind the home."""
        formal, routes = self.equation.pair(point)[0], self._routes
        anchor = centre = sample(formal.frame.centre)
        if point is INFINITY and routes.is_in_shadow(target):
            anchor = I * target.imag
        elif point is INFINITY and len(routes.places) != 1:
            anchor = routes.centre
        highest, power = math.inf, formal.frame.power
        if not routes.at_infinity and routes.centre != centre:
            margin = _OCTAVES_PAST_HOME if anchor == centre else _OCTAVES_TO_BE_RADIAL
            highest = self._level(formal, routes.centre) - margin / abs(power)
        ray = exactly_on_ray(target - anchor, 0.0)
        if (key := (point, anchor + ray)) not in self._expansions:
            self._expansions[key] = self._expansion(point, partial(_beyond, anchor, ray, power), highest, lowest)
        return self._expansions[key]

    def _is_steep(self, x: Scalar, log2_distance: float) -> bool:
        with precision(self.work.bits + ROUGH_BITS):
            p2, p1, p0 = (log2(p(x.ball)) for p in self.equation.balls)
        return log2_distance + 1 + max(p1 - p2, (p0 - p2) / 2) > math.log2(_E_FOLDS_FOR_A_LEAP * self.work.bits)

    def _expansion(
        self, point: Point, at_radius: Callable[[float], Scalar], highest: float = math.inf, lowest: float = -math.inf
    ) -> Expansion | None:
        """At the first of those points, between these levels, that both series reach."""
        pair = self.equation.pair(point)
        frame = pair[0].frame

        def lift(level: float) -> Lift:
            return frame.lift(at_radius(level * frame.power), 0)

        for formal in pair:
            edge = Reach(self.work, formal).edge(lambda at: lambda: _open(formal, lift(at)), lowest)  # noqa: B023
            if edge is None:
                return None
            highest = min(highest, edge)
        highest = highest if highest < math.inf else 0.0  # Series of one term reach everywhere.
        for moves in range(_MOST_STARTS):
            if (level := highest - moves * _LOG2_DEEPER / max(1, pair[0].rank)) < lowest:
                break
            at = lift(level)
            basis = [series for formal in pair if (series := self._sum(formal, at))]
            if len(basis) == 2 and all(map(self._can_integrate, basis)):
                return Expansion(self._by_series(at.x) or self._by_steps(at.x), basis)
        return None

    def _sum(self, formal: Formal, at: Lift, sector: int | None = None) -> PartialSum | None:
        return Reach(self.work, formal).summed(sample(at.t).log2(), partial(_open, formal, at, sector))


def _open(formal: Formal, at: Lift, sector: int | None = None) -> PartialSum:
    """An empty sum; by default for the sector whose middle is nearest."""
    if not formal.rank:
        return ConvergentSum(formal, at)
    if sector is None:
        sector = -round(float(phase(formal, at, 0)) / math.tau)
    return AsymptoticSum(formal, at, sector, bearing(formal, at, sector))


def _on_ray(ray: Exact, log2_radius: float, power: int) -> Exact:
    """A square has an exact root, which keeps the series in √x short."""
    if abs(power) == 2 and not ray.im:
        return Exact.polar(log2_radius / 2) ** 2 * ray
    return exactly_on_ray(ray, log2_radius)


def _beyond(anchor: Exact, ray: Exact, power: int, log2_radius: float) -> Scalar:
    return Scalar(anchor + _on_ray(ray, log2_radius, power))
