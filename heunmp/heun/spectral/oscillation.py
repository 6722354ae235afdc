"""Count the zeros of two solutions between their ends, for Sturm's oscillation theorem.

The normal form v″ + J·v = 0 must be real. Each half of the interval is mapped to 0 < t ≤ 1, with its end at 0, and cut
into cells on which a comparison equation shows that v has one zero at most. The zeros are then the changes of sign.
See docs/methods/eigenvalues.md#counting-zeros.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ...ode.equation import EXACT_TERM_COST, horner
from ...ode.transformations import Polynomials, centred, inverted, product
from ...precision import GUARD_BITS, ONE, ZERO, ConvergenceError, Exact, Number
from ..problem import Problem
from ..solutions import FrobeniusSolution, InitialValueSolution
from .interval import End
from .normal_form import combination, invariant

# The comparison equations, as multiples of 1/_UNIT. On a cell of length h, J ≤ _SINE/h² allows one zero at most, since
# _SINE < π². On the cell at the end, t²·J ≤ 1/4 + _BESSEL·t/h does, since √t·J₀(2√(_BESSEL·t/h)) has no zero there.
_UNIT = 1 << 20
_SINE, _BESSEL = int(9.8 * _UNIT), int(1.44 * _UNIT)
_QUARTER = _UNIT // 4 + 1  # The last unit is for rounded parameters, where two exponents are equal.

_NEXT_TO_END_BITS = 64  # Of the last cell. So close to its end, a Frobenius solution has the sign of its first term.
_PHASE_TOLERANCE = 0.01  # Radians, for each piece of ½∫Im p. Only a sign depends on it.
_WORST_PHASE = 0.5  # Radians. A value that is farther from real has no sign that we trust.
_CHECKPOINTS = [*(ONE.scaled(-k) for k in (16, 10, 7, 5)), *(Exact(k, 0, 16) for k in range(1, 17, 3))]


class Phase(NamedTuple):
    """A pair of solutions at one λ."""

    turns: Number
    """Prüfer's angles of both at their meeting point, summed, over π, less 1. It is n at the eigenvalue of index n."""
    potential: list[Number]
    """Numbers that all rise, or all fall, with λ in a Sturm–Liouville problem."""
    conditions: list[object]
    """What does not change with λ in such a problem."""


class Half:
    """A solution from its end to the meeting point. ValueError if its zeros cannot be counted; the message says why."""

    def __init__(self, problem: Problem, end: End, middle: Exact, length: Exact) -> None:
        self.problem, self.ctx, self.end, self.middle = problem, problem.work.ctx, end, middle
        self.unit = length * end.side if end.point is None else middle - end.point
        self.origin = middle - self.unit
        local = centred(problem.equation().polynomials, self.origin, self.unit)
        self.polynomials = [[ZERO + c for c in p] for p in (inverted(local) if end.point is None else local)]
        self.top, self.bottom = _real_invariant(self.polynomials, problem.bits)
        if self.top[0] * _UNIT > self.bottom[0] * _QUARTER:
            raise ValueError(f"the solutions oscillate without end toward {end}")
        self.potential = [self._invariant_at(t) for t in _CHECKPOINTS]
        self.condition: object = None
        self.first_node: Exact | None = None
        """In units of the last cell: where to take the first sign, if that cell may hold a zero."""
        self._read_condition()

    def angle(self, wavenumber: Number) -> Number:
        """Prüfer's angle at the meeting point: tan θ = wavenumber·v/v′, and θ passes a multiple of π at each zero."""
        work, ctx, nodes = self.problem.work, self.ctx, self._nodes()
        if self.first_node is not None:
            nodes.insert(0, nodes[0] * self.first_node)
        continuation = self.end.solution._continued(self.problem)
        *states, _ = continuation.states([self._place(t) for t in nodes], with_slope=False)
        value, slope = continuation.state(self.middle).to_mp(work)
        p2, p1, _ = self.problem.equation().polynomials
        slope = -self.end.side * (slope + value * work.mp(horner(p1, self.middle) / horner(p2, self.middle) / 2))
        value *= wavenumber
        # Turned back by the phase of exp(−½∫p), all values lie on one line through 0.
        *twists, last_twist = self._twists(nodes)
        angles = [state.value.arg() + twist for state, twist in zip(states, twists, strict=True) if state.value]
        line = float(ctx.arg(max(value, slope, key=abs))) + last_twist
        if any(abs(math.sin(angle - line)) > _WORST_PHASE for angle in angles):
            raise ConvergenceError("The zeros cannot be counted: the phase of the solutions is lost. Give a guess.")
        value, slope = ((part * cmath.rect(1, last_twist - line)).real for part in (value, slope))
        signs = [math.cos(angle - line) > 0 for angle in angles] or [value > 0]
        zeros = sum(one != other for one, other in pairwise(signs))
        sign = 1 if signs[-1] else -1
        return ctx.pi * zeros + ctx.atan2(sign * value, sign * slope) % (2 * ctx.pi)

    def _read_condition(self) -> None:
        """Only the smaller solution at an end, or one that vanishes there, has no zero in the last cell."""
        problem, solution = self.problem, self.end.solution
        if isinstance(solution, FrobeniusSolution):
            if (difference := solution._gap(problem)).imag.log2() > max(difference.log2(), 0) - problem.bits / 3:
                raise ValueError(f"the solutions oscillate without end toward {self.end}")
            if (difference := difference.real) <= -1:
                raise ValueError(f"the exponent at {self.end} lies 1 or more below the other one")
            if difference < 0 or (not difference and solution._index):
                self.first_node, self.condition = ONE.scaled(-_NEXT_TO_END_BITS), float(difference)
        elif isinstance(solution, InitialValueSolution) and (value := solution._y0.at(problem.bits)):
            p2, p1, _ = self.polynomials
            ratio = solution._dy0.at(problem.bits) / value * self.unit + p1[0] / p2[0] / 2
            if ratio.imag.log2() > max(ratio.log2(), 0) - problem.bits / 2:
                raise ValueError(f"the condition at {self.end} is not real")
            self.first_node, self.condition = ZERO, value.is_principal
            self.potential.append(problem.work.mp(-ratio.real))

    def _place(self, t: Exact) -> Exact:
        return self.origin + (self.unit / t if self.end.point is None else self.unit * t)

    def _invariant_at(self, t: Exact) -> Number:
        """t²·J."""
        top, bottom = (
            sum(c * t.re**j * t.den ** (len(p) - j) for j, c in enumerate(p)) for p in (self.top, self.bottom)
        )
        return self.ctx.mpf(top) / bottom

    def _nodes(self) -> list[Exact]:
        """The upper ends of the cells, rising to 1. Cell j of level k is t = (j + τ)/2^k, with 0 ≤ τ ≤ 1."""
        nodes, cells = [], [(0, 0, self.top, self.bottom)]
        while cells:
            self.problem.work.spend(EXACT_TERM_COST)
            j, level, top, bottom = cells.pop()
            limit = [_SINE * j * j, _SINE * 2 * j, _SINE] if j else [_QUARTER, _BESSEL]
            if _is_non_negative(combination(1, product(limit, bottom), -_UNIT, top)):
                nodes.append(Exact(j + 1).scaled(-level))
                continue
            top, bottom = ([c << (len(p) - 1 - i) for i, c in enumerate(p)] for p in (top, bottom))
            cells += [(2 * j + 1, level + 1, _shifted(top), _shifted(bottom)), (2 * j, level + 1, top, bottom)]
        return nodes

    def _twists(self, nodes: Sequence[Exact]) -> list[float]:
        """½∫Im p from the first node to each."""
        lead = self.polynomials[0][-1]
        p2, p1 = ([c / lead for c in p] for p in self.polynomials[:2])
        if not any(c.im for c in p1):
            return [0.0] * len(nodes)
        top, bottom = [float(c.imag) for c in p1], [float(c) for c in p2]

        def integrand(log_t: float) -> float:
            t = math.exp(log_t)
            return float(t * horner(top, t) / horner(bottom, t) / 2)

        logs = [math.log(2) * (t.log2() if t else nodes[1].log2() - _NEXT_TO_END_BITS) for t in nodes]
        return list(accumulate((_simpson(integrand, *ends) for ends in pairwise(logs)), initial=0.0))


def phase(halves: Sequence[Half], length: Exact) -> Phase:
    half = halves[0]
    ctx, mp = half.ctx, half.problem.work.mp
    # With this scale, the angles turn about evenly with λ.
    wavenumber = ctx.sqrt(abs(half._invariant_at(ONE)) / mp(half.unit) ** 2 + 1 / mp(length) ** 2)
    turns = sum(each.angle(wavenumber) for each in halves) / ctx.pi - 1
    return Phase(turns, [value for each in halves for value in each.potential], [each.condition for each in halves])


def _real_invariant(polynomials: Polynomials, bits: int) -> tuple[list[int], list[int]]:
    """t²·J as a ratio of integer polynomials of one length, without a common power of t. The second is not negative."""
    lead = polynomials[0][-1]
    numerator, denominator = invariant([[c / lead for c in p] for p in polynomials])
    parts = [[ZERO + c for c in p] for p in ([0, 0, *numerator], denominator)]
    if any(c.im and c.imag.log2() > max(map(Exact.log2, p)) + GUARD_BITS - bits for p in parts for c in p):
        raise ValueError("the equation is not real between the ends, and no factor makes it so")
    scale, size = math.lcm(*(c.den for p in parts for c in p)), max(map(len, parts))
    top, bottom = ([c.re * (scale // c.den) for c in p] + [0] * (size - len(p)) for p in parts)
    common = next(j for j in range(size) if top[j] or bottom[j])
    return top[common:], bottom[common:]


def _shifted(polynomial: Sequence[int]) -> list[int]:
    """p(τ + 1), by Horner's scheme."""
    rest, shifted = list(reversed(polynomial)), []
    while rest:
        rest = list(accumulate(rest))
        shifted.append(rest.pop())
    return shifted


def _is_non_negative(polynomial: Sequence[int]) -> bool:
    """Whether its Bernstein coefficients show it to be so on [0, 1]."""
    return min(_shifted(polynomial[::-1])) >= 0


def _simpson(f: Callable[[float], float], low: float, high: float) -> float:
    values = [f(low + (high - low) * k / 4) for k in range(5)]
    coarse = (values[0] + 4 * values[2] + values[4]) * (high - low) / 6
    fine = (values[0] + 4 * values[1] + 2 * values[2] + 4 * values[3] + values[4]) * (high - low) / 12
    if abs(fine - coarse) < _PHASE_TOLERANCE and high - low < 2 * math.pi:
        return fine
    return _simpson(f, low, (low + high) / 2) + _simpson(f, (low + high) / 2, high)
