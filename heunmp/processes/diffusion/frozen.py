"""Where a sweep may start from a guess, by the equation with frozen coefficients, in floating point.

Near a point the solutions of the backward equation behave like x^ρ, with the *local exponents*

    ρ = m ± √(m² + (s + wx)·2x²/γ²),   m = 1/2 − xβ/γ².

They only plan: `sweep.py` measures what was achieved. See docs/methods/processes.md#the-sweeps.
"""

import cmath
import math
from typing import NamedTuple

from ...ode.equation import horner
from ...ode.transformations import slope
from ...precision import LN2, ONE, ConvergenceError, Exact
from .model import Model

# The search for a start affects the cost alone. Its lengths are in octaves.
_FIRST_LENGTH, _LONGEST_LENGTH = 0.02, 0.5
_MOST_LENGTHS = 2000  # Enough to cross half the range of floats.
_LEAST_RATE = 1e-9  # In place of a rate that is zero or negative.
_LONGEST_STRETCH = 2.0  # In log x. Exponents that grow like x or √x gather most of their e-folds within it.
_START_BITS = 6  # Kept of the distance to the start, so that it is a short number.

BEYOND_FLOATS = (OverflowError, ZeroDivisionError, ValueError)
"""What the arithmetic here raises if the coefficients or the place are extreme."""


class Exponents(NamedTuple):
    """middle ± root, with Re root ≥ 0. `sign` below is 1 on the way to ∞ and −1 on the way to 0."""

    middle: float
    root: complex
    killing: complex
    """Minus their product."""

    @property
    def stiffness(self) -> float:
        return max(1.0, abs(self.middle) + abs(self.root))

    def fading(self, sign: int, integrates: bool) -> float:
        """The bits by which an error fades in an octave: by the gap in a ratio, and by one exponent in an integral."""
        return self.root.real + (min(sign * self.middle, self.root.real) if integrates else self.root.real)

    def doubt(self, sign: int) -> float:
        """log₂ of the relative error that a guess may have: 1, or more where the unwanted solution is nearly flat."""
        unwanted, wanted = abs(self.middle + sign * self.root), abs(self.middle - sign * self.root)
        return math.log2(self.stiffness / (unwanted if unwanted >= wanted else abs(self.killing) / wanted))


class FrozenEquation:
    """The coefficients, s and w as floats."""

    def __init__(self, model: Model, s: Exact, w: Exact) -> None:
        try:
            self.noise, self.drift, self.denominator = model.in_floats
            self.s, self.w = complex(s), complex(w)
        except ConvergenceError:
            raise OverflowError from None

    def exponents(self, x: float) -> Exponents:
        ratio = x / horner(self.noise, x)
        middle = (1 - ratio * horner(self.drift, x)) / 2
        killing = (self.s + self.w * x) * (ratio * x * horner(self.denominator, x))
        root = cmath.sqrt(middle * middle + killing)
        if not cmath.isfinite(root):
            raise OverflowError
        return Exponents(middle, root, killing)

    def guessed_slope(self, x: Exact, sign: int) -> Exact:
        """g′/g for the solution that is recessive beyond x. It is that of the backward equation, over P₂·scale."""
        place = float(x)
        middle, root, _ = self.exponents(place)
        exponent = 1 - middle - sign * root - place * horner(slope(self.noise), place) / horner(self.noise, place)
        return Exact.of(exponent.real, exponent.imag) / x

    def e_folds(self, one: Exact, other: Exact) -> float:
        """A rough count of the e-folds and radians between two points."""
        stiffness = max(self.exponents(float(x)).stiffness for x in (one, other))
        return stiffness * min(_LONGEST_STRETCH, abs(one.log2() - other.log2()) * LN2)

    def start(self, x: Exact, sign: int, bits: float, integrates: bool, limit: float) -> Exact | None:
        """The nearest point, at most `limit` octaves beyond x, from which an error fades by so many bits up to x."""
        place, distance, length, faded = float(x), 0.0, _FIRST_LENGTH, 0.0
        crossing = self._octaves_to_crossing(place, sign)
        for _ in range(_MOST_LENGTHS):
            if distance >= limit:
                break
            exponents = self.exponents(place * 2 ** (sign * (distance + length / 2)))
            rate, left = exponents.fading(sign, integrates), max(1.0, bits + exponents.doubt(sign) - faded)
            if distance < crossing:
                rate = -2 * exponents.root.real
            elif rate * length >= left:
                return _short_point(x, sign * (distance + left / rate))
            distance, faded = distance + length, faded + rate * length
            length = min(_LONGEST_LENGTH, max(_FIRST_LENGTH, left / max(rate, _LEAST_RATE) / 2))
        return None

    def _octaves_to_crossing(self, x: float, sign: int) -> float:
        """To the point where the two exponents trade places. Short of it, the wanted solution is the one that fades.

        The radicand must be negative there. It is real only where s + wx is, so there is at most one such point.
        """
        if self.s.imag * self.w.imag >= 0:
            return 0.0
        crossing = -self.s.imag / self.w.imag
        root = self.exponents(crossing).root
        return sign * math.log2(crossing / x) if abs(root.imag) > root.real else 0.0


def _short_point(x: Exact, octaves: float) -> Exact:
    """A short binary fraction near x·2**octaves."""
    factor = Exact.polar(octaves) if abs(octaves) > 1 else ONE + Exact.of(math.expm1(octaves * LN2))
    return (x * factor).rounded(_START_BITS - min(0, math.frexp(octaves)[1]))
