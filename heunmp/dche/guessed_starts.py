"""Guessed starts: where on the positive axis a sweep may begin from a guess, which dies out on the way.

The series at the singular points hold only far out when b is large, which it is in every inversion. A guess
made much closer does as well whenever only ratios matter, as in Miller's algorithm. Its error fades like
exp(−∫ (ρ₊ − ρ₋) dx/x), with the local exponents of `frozen.py`. `Exponents.walk` chooses the place by this, in floating
point; `Guess.faded` then measures the damping that was achieved. See docs/methods/dche.md#greens-function.
"""

import math
from typing import NamedTuple

from ..ode import State
from ..precision import LN2, ONE, Exact
from .frozen import MOST_OCTAVES, FrozenEquation
from .problem import Problem

OCTAVE_MARGIN = 0.01
"""Beyond the 0.007 octaves by which `Exact.polar` may miss a radius."""

NEAR_OCTAVES = 12
"""A guessed start this close is taken without asking how far the series reach, which costs about as much."""

# The walk only plans, so its constants affect the cost alone. Steps are in octaves.
_SHORTEST_STEP, _LONGEST_STEP = 0.01, 0.5
_MOST_STEPS = 4000  # Over three times what the whole range of floats takes at the longest step.
_LEAST_RATE = 1e-9  # In place of a rate that is zero or negative.
_LONGEST_STRETCH = 2.0  # In log x. Exponents that grow like x or √x gather most of their e-folds within it.
_NEAR_START = 0.2  # Octaves. Within them that margin would lengthen the sweep by over 5%.
_LEAST_DISTANCE = 1e-16  # In octaves. A shorter one is lost in the float that holds the position.
_OFFSET_PER_OCTAVE = 0.8  # Above ln 2, by enough to cover the rounding and the curvature up to `_NEAR_START`.
_OFFSET_BITS = 10  # Kept of the offset, so that the start is a short number.


def is_coercive(problem: Problem) -> bool:
    """Whether the maximum principle holds. Then y1 outgrows every error outward, and y2 inward."""
    a, b, c, d, nu = problem.parameters
    in_range = all(not value or abs(value.log2()) < MOST_OCTAVES / 2 for value in problem.parameters)
    return in_range and not (nu or c.im or d.im) and a >= 0 and b >= 0 and a + b > 0


class Exponents:
    """What the local exponents say of a stretch of the positive axis."""

    def __init__(self, problem: Problem) -> None:
        self.frozen = FrozenEquation(*map(complex, problem.parameters))

    def walk(self, x: Exact, outward: bool, bits: float, forced: bool, limit: float) -> float | None:
        """log₂ of the nearest start, beyond x and short of the limit, from which errors fade by `bits`.

        An error in a ratio fades by the gap of the exponents; one in a forced solution, by one exponent.
        """
        position, sign, left = x.log2(), 1 if outward else -1, float(bits)
        step = _SHORTEST_STEP
        for _ in range(_MOST_STEPS):
            if sign * (position - limit) > 0 or abs(position) > MOST_OCTAVES:
                return None
            local = self.frozen.exponents(2.0 ** (position + sign * step / 2), outward)
            rate = sign * (local.dominant if forced else local.dominant - local.recessive).real
            if rate * step >= left:
                return position + sign * left / rate
            position, left = position + sign * step, left - rate * step
            step = min(_LONGEST_STEP, max(_SHORTEST_STEP, left / max(rate, _LEAST_RATE) / 2))
        return None

    def cost(self, low: Exact, high: Exact) -> float:
        """A rough count of the e-folds and radians between two points."""
        ends = low.log2(), high.log2()
        if max(map(abs, ends)) > MOST_OCTAVES:
            return math.inf
        stiffness = max(self.frozen.exponents(2.0**end, False).stiffness for end in ends)
        return stiffness * min(_LONGEST_STRETCH, (ends[1] - ends[0]) * LN2)


class Guess(NamedTuple):
    """A start for the solution that is recessive beyond `point`, by its local exponent."""

    problem: Problem
    point: Exact
    state: State

    @staticmethod
    def beyond(problem: Problem, x: Exact, log2_point: float) -> "Guess":
        outward = log2_point > x.log2()
        point = _short_point_beyond(x, log2_point, outward)
        exponent = Exponents(problem).frozen.exponents(float(point), outward).recessive
        return Guess(problem, point, State(ONE, Exact.of(exponent.real, exponent.imag) / point))

    def faded(self, x: Exact, state: State) -> float:
        """The bits by which the error of the guess has shrunk at x, where its solution has this state."""
        return 2 * growth(self.state, state) - wronskian_growth(self.problem, self.point, x)


def _short_point_beyond(x: Exact, log2_point: float, outward: bool) -> Exact:
    """A short binary fraction near 2**log2_point, and no nearer to x."""
    distance = abs(log2_point - x.log2())
    if distance > _NEAR_START:
        return Exact.polar(log2_point + (OCTAVE_MARGIN if outward else -OCTAVE_MARGIN))
    offset = Exact.polar(math.log2(max(distance, _LEAST_DISTANCE) * _OFFSET_PER_OCTAVE))
    return (x * (1 + offset if outward else 1 - offset)).rounded(_OFFSET_BITS - int(offset.log2()))


def growth(before: State, after: State) -> float:
    return after.value.log2() + after.exponent - before.value.log2() - before.exponent


def wronskian_growth(problem: Problem, start: Exact, x: Exact) -> float:
    """log₂ of the factor by which x·|Wronskian| changes from start to x."""
    _, _, c, d, nu = problem.parameters
    return float(1 - c) * (x.log2() - start.log2()) + float(d / x - d / start - nu * (x - start)) / LN2
