"""The boundary value problem with the right side amplitude · exp(−decay · x), by two Godunov sweeps.

    x²y″ + (nu·x² + c·x + d) y′ − (a·x + b) y = amplitude · exp(−decay · x),   y(0) = theta,   y(∞) = 0.

The solutions that meet one boundary condition are a particular one plus multiples of y1, or of y2.
Carried away from that boundary, the particular one would be swamped by the other; so that
multiple is taken out after every step. The two families meet in the solution.
See docs/methods/dche.md#the-boundary-value-problem.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from ..ode import Forcing, Series, State, Track, carry
from ..ode.equation import Step
from ..ode.track import MOST_BITS_PER_E_FOLD
from ..precision import LN2, ONE, ZERO, ConvergenceError, Exact, Number
from . import recursions
from .guessed_starts import NEAR_OCTAVES, OCTAVE_MARGIN, Exponents, Guess, growth, is_coercive, wronskian_growth
from .problem import Problem

# These affect the cost alone: what a guess leaves behind is measured, and a start that was too near is moved.
_SPARE_BITS = 12  # Asked of a guess beyond the working bits, since its fading is only estimated beforehand.
_COSTLY_GAP = 4  # Times the bits, in e-folds: about what the two new sweeps of a separate group cost.
_STIFF = 100  # Times the bits, for d/x. Nearer to 0 the series there is cheaper than a sweep. A rule of thumb.
_FORCING_MARGIN = 0.1  # Octaves more, so that the right side is negligible at the first try.
_LOG2_SLOPE_SPAN = -8  # Of x: the stretch over which the size of the solution is judged, in case it is zero at x.
_SHARE_BITS = 16  # Of the multiple that a step takes out, and `MOST_BITS_PER_E_FOLD` more for each of its e-folds.


class _Start(NamedTuple):
    """Where a sweep begins, with the recessive and the particular solution, and which of them are guesses."""

    point: Exact
    states: list[State]
    guess: Guess | None = None
    particular_is_guessed: bool = False


class BoundaryProblem:
    """y(∞) = 0 and, if Re d < 0, y(0) = theta. For any other d, y is only asked to be bounded at 0."""

    def __init__(self, problem: Problem, theta: Exact, forcing: Forcing) -> None:
        self.problem, self.work, self.theta, self.forcing = problem, problem.work, theta, forcing
        self.coercive = is_coercive(problem) and problem.parameters.b > 0
        self.witnesses: list[Number] = []
        """For `Witnessed`: Wronskians, which change with the precision if errors have swamped y1 or y2."""

    def states(self, points: Sequence[Exact]) -> list[State]:
        """The solution at positive points. Those that lie close enough share their sweeps."""
        stand_ins = {x: self._edge_toward(x) for x in points}
        groups: list[list[Exact]] = []
        for x in sorted(set(stand_ins.values())):
            if groups and not self._is_far(groups[-1][-1], x):
                groups[-1].append(x)
            else:
                groups.append([x])
        found = {x: state for group in groups for x, state in zip(group, self._solve(group), strict=True)}
        return [self._from_edge(edge, found[edge], x) for x, edge in ((x, stand_ins[x]) for x in points)]

    @cached_property
    def series_at_zero(self) -> Series:
        """The C_k."""
        p, (amplitude, decay) = self.problem.parameters, self.forcing
        f = [amplitude * term for term in _exponential_terms(decay, self.work.bits + _SPARE_BITS)]
        return self._summed(recursions.boundary_series_at_zero(p, self.theta, f))

    @cached_property
    def series_at_infinity(self) -> Series | None:
        """The D_k, if there are any."""
        p = self.problem.parameters
        if self.forcing.decay or not p.a + p.nu:
            return None
        return self._summed(recursions.boundary_series_at_infinity(p, self.forcing.amplitude))

    def _summed(self, series: recursions.ForcedSeries) -> Series:
        limit = -self.forcing.decay.log2()  # Up to there `_exponential_terms` are enough.
        return Series.of(
            self.work, series.ansatz, first=series.first, sources=series.sources, forcing=self.forcing, limit=limit
        )

    def _series_at(self, outward: bool) -> tuple[Series, Series | None]:
        """The recessive and the particular series of an end."""
        if outward:
            return self.problem.infinity.recessive, self.series_at_infinity
        return self.problem.zero.recessive, self.series_at_zero

    def _edge_toward(self, x: Exact) -> Exact:
        """x itself; or, if it lies deep in an end and no guessed start is near, a point at the edge of that end."""
        a, b, _, d, _ = self.problem.parameters
        outward = x.log2() > self.problem.pace.calm_radius(at_zero=True)
        if self.coercive and (outward or d < x * _STIFF * self.work.bits):
            return x
        end, particular = self.problem.infinity if outward else self.problem.zero, self._series_at(outward)[1]
        if not (particular and end.is_remote(x) and particular.covers(x)):
            return x
        edges = [end.edge(), particular.edge()]
        if not outward and d > 0:  # Farther out, both series grow, and the solution is their difference.
            edges += [edge for edge in (d.log2() - b.log2(), (d.log2() - a.log2()) / 2) if math.isfinite(edge)]
        return min(max(map(Exact.polar, edges), key=end.depth), x, key=end.depth)

    def _from_edge(self, edge: Exact, known: State, x: Exact) -> State:
        """Near an end, the solution is the particular series plus a multiple of the recessive one."""
        if x == edge:
            return known
        work, (recessive, particular) = self.work, self._series_at(x > edge)
        assert particular
        share = (known.to_mp(work)[0] - particular.state(edge).to_mp(work)[0]) / recessive.state(edge).to_mp(work)[0]
        parts = zip(particular.state(x).to_mp(work), recessive.state(x).to_mp(work), strict=True)
        value, slope = (p + share * y for p, y in parts)
        return State.from_mp(work, value, slope, self.forcing)

    def _is_far(self, low: Exact, high: Exact) -> bool:
        return self.coercive and Exponents(self.problem).cost(low, high) > _COSTLY_GAP * self.work.bits

    def _solve(self, points: list[Exact]) -> list[State]:
        wanted = [self.work.bits + _SPARE_BITS] * 2
        sweeps: dict[bool, tuple[_Start, Track]] = {}
        nearest, unsettled = (points[0], points[-1]), [False, True]
        while unsettled:
            for outward in unsettled:
                start = self._start(nearest[outward], outward, wanted[outward])
                if outward:
                    start = self._where_forcing_begins(start, nearest[outward], wanted[outward])
                track = Track(
                    self.work,
                    self.problem.equation,
                    start.point,
                    _orthogonal(start.states, start.point.log2()),
                    _settle,
                )
                track.extend(nearest[not outward])
                sweeps[outward] = start, track
            solution = [self._meet(x, sweeps[False][1].at(x), sweeps[True][1].at(x)) for x in points]
            lacking = [self._lacking(*sweeps[outward], outward, points, solution) for outward in (False, True)]
            unsettled = [outward for outward in (False, True) if lacking[outward] > 0]
            for outward in unsettled:
                wanted[outward] += int(min(lacking[outward], wanted[outward])) + _SPARE_BITS
        return solution

    def _meet(self, x: Exact, left: list[State], right: list[State]) -> State:
        (y1, p1), (y2, p2) = left, right
        wronskian = y1.value * y2.slope - y1.slope * y2.value
        if not wronskian:
            raise ConvergenceError("y1 and y2 are proportional to the working precision: the solution is not unique.")
        if not self.coercive:
            self.witnesses[:] = [wronskian.to_mp(self.work.ctx, y1.exponent + y2.exponent) / self.problem.abel(x)]
        # The component along y1 comes from the right-hand family, and that along y2 from the left-hand one.
        along_y1 = (p2.value * y2.slope - p2.slope * y2.value) / wronskian
        along_y2 = (y1.value * p1.slope - y1.slope * p1.value) / wronskian
        parts = [(along_y1, y1, p2.exponent), (along_y2, y2, p1.exponent)]
        mp = self.work.ctx
        value = sum((share * y.value).to_mp(mp, exponent) for share, y, exponent in parts)
        slope = sum((share * y.slope).to_mp(mp, exponent) for share, y, exponent in parts)
        return State.from_mp(self.work, value, slope, self.forcing)

    def _lacking(self, start: _Start, track: Track, outward: bool, points: list[Exact], solution: list[State]) -> float:
        """The bits by which the guesses of a start have faded too little."""
        lacking = 0.0
        if start.guess:
            x = points[-1] if outward else points[0]
            lacking = self.work.bits - start.guess.faded(x, track.at(x)[0])
        if start.particular_is_guessed:
            left_out = self._log2_left_out(start.point, outward)
            for x, y in zip(points, solution, strict=True):
                faded = growth(start.states[0], track.at(x)[0]) - wronskian_growth(self.problem, start.point, x)
                lacking = max(
                    lacking, self.work.bits - _SPARE_BITS + left_out - faded - y.log2(x.log2() + _LOG2_SLOPE_SPAN)
                )
        return lacking

    def _log2_left_out(self, x: Exact, outward: bool) -> float:
        """The size of the solution at a start where the particular one was guessed to be zero.

        The maximum principle bounds it. Without that it is taken as |f/(a·x + b)|, which it tends to far out.
        """
        p, (amplitude, decay) = self.problem.parameters, self.forcing
        potential = p.b.real if self.coercive else p.a * x + p.b or ONE
        size = amplitude.log2() - potential.log2()
        return size - float(decay * x) / LN2 if outward else max(size, self.theta.log2())

    def _start(self, x: Exact, outward: bool, bits: int) -> _Start:
        """A guessed start if one is close by, else the nearer of a guessed start and the series."""
        sign = 1 if outward else -1
        if guessed := self._guessed_start(x, outward, bits, x.log2() + sign * NEAR_OCTAVES):
            return guessed
        recessive, particular = self._series_at(outward)
        if particular and particular.covers(x) and recessive.covers(x):
            return _Start(x, [recessive.state(x), particular.state(x)])
        beyond = sign * max(sign * recessive.edge(), sign * x.log2())
        if particular:
            edge = sign * max(sign * beyond, sign * particular.edge())
        elif self.forcing.decay:
            edge = max(beyond, self._log2_forcing_end(x, bits) + OCTAVE_MARGIN)
        else:
            edge = math.inf
        if guessed := self._guessed_start(x, outward, bits, edge):
            return guessed
        # Beyond the reach of the recessive series the local exponents hold, whatever the parameters.
        damped = None if self.coercive else Exponents(self.problem).walk(Exact.polar(beyond), outward, bits, True, edge)
        if damped is None and math.isinf(edge):
            raise ConvergenceError("No start was found for the boundary value problem: the parameters are extreme.")
        point = Exact.polar((edge if damped is None else damped) + sign * OCTAVE_MARGIN)
        if particular and damped is None:
            return _Start(point, [recessive.state(point), particular.state(point)])
        return _Start(point, [recessive.state(point), State(ZERO, ZERO, 0, self.forcing)], None, True)

    def _where_forcing_begins(self, start: _Start, x: Exact, bits: int) -> _Start:
        """A decaying right side keeps the steps short, so y2 goes ahead alone while that side is negligible."""
        if not (self.coercive and self.forcing.decay and start.particular_is_guessed):
            return start
        point = Exact.polar(self._log2_forcing_end(x, bits) + _FORCING_MARGIN)
        if not point < start.point:
            return start
        y2 = carry(self.work, self.problem.equation, start.point, start.states[0], [point])
        return start._replace(point=point, states=[y2, start.states[1]])

    def _log2_forcing_end(self, x: Exact, bits: int) -> float:
        """log₂ of the point at which a decaying right side lies `bits` below its size at x."""
        return (x + Exact(int(bits * LN2)) / self.forcing.decay).log2()

    def _guessed_start(self, x: Exact, outward: bool, bits: int, limit: float) -> _Start | None:
        position = Exponents(self.problem).walk(x, outward, bits, True, limit) if self.coercive else None
        if position is None:
            return None
        guess = Guess.beyond(self.problem, x, position)
        return _Start(guess.point, [guess.state, State(ZERO, ZERO, 0, self.forcing)], guess, True)


def _settle(states: list[State], step: Step) -> list[State]:
    # Any multiple will do, as long as the subtraction is exact; a short one keeps that cheap.
    return _orthogonal(states, step.log2_length, bits=MOST_BITS_PER_E_FOLD * int(step.stiffness) + _SHARE_BITS)


def _orthogonal(states: list[State], log2_length: float, bits: int | None = None) -> list[State]:
    """Take out of the particular solution its component along the recessive one."""
    y, p = states
    value, slope = y.value.conjugate(), y.slope.conjugate().scaled(2 * math.floor(log2_length))
    share = (p.value * value + p.slope * slope) / (y.value * value + y.slope * slope)
    share = share.rounded(bits) if bits else share
    return [y, p._replace(value=p.value - share * y.value, slope=p.slope - share * y.slope)]


@lru_cache(maxsize=16)
def _exponential_terms(decay: Exact, bits: int) -> tuple[Exact, ...]:
    """The Taylor coefficients of exp(−decay · x), enough for `bits` where decay · x ≤ 1."""
    terms = [Exact(1)]
    while decay and math.lgamma(len(terms)) < bits * LN2:
        terms.append((-terms[-1] * decay / len(terms)).rounded(2 * bits))
    return tuple(terms)
