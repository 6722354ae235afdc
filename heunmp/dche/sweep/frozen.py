"""What the equation looks like near a point, in floating point. See docs/methods/sweep.md#the-sweep.

In the WKB approximation the solutions behave locally like x^ρ, with the two *local exponents*

    ρ = m ± √(m² + ax + b − d/2x),  m = (1 − c − d/x)/2.

Where the drift outweighs the noise, m is large, and one exponent is far smaller than the other: its solution is *slow*.
"""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

from ...precision import LN2
from ..recursions import Parameters

MOST_OCTAVES = 300
"""Of x, and twice those of a parameter. Squares of the exponents then stay within the range of floats."""

_SERIES_RATIO = 0.8  # The terms of the series at 0 must fall at least so fast at the end, or rounding errors linger.
_SERIES_SAMPLING = 1.3  # Those terms are bounded at indices that grow by this factor.
_SERIES_E_FOLDS_PER_BIT = 3  # If its terms rise by more, their integers are so long that steps cost less.


class OutOfRange(Exception):
    """A sweep would cost more than the general route by series, or cannot be planned in floats."""


class Exponents(NamedTuple):
    """middle ± root, with Re root ≥ 0."""

    middle: float
    root: complex
    stiffness: float
    """A bound on both, and at least 1."""

    def recessive(self, outward: bool) -> complex:
        """That of the solution which falls in this direction, beside the other."""
        return self.middle - self.root if outward else self.middle + self.root


@dataclass(frozen=True, slots=True)
class FrozenEquation:
    """The parameters as floats."""

    a: complex
    b: complex
    c: float
    d: float

    @staticmethod
    def of(parameters: Parameters) -> "FrozenEquation":
        a, b, c, d, _ = parameters
        if any(value.log2() > MOST_OCTAVES / 2 for value in (a, b, c, d)) or -math.inf < d.log2() < -MOST_OCTAVES:
            raise OutOfRange
        return FrozenEquation(complex(a), complex(b), float(c), float(d))

    def exponents(self, x: float) -> Exponents:
        middle = (1 - self.c - self.d / x) / 2
        root = cmath.sqrt(middle * middle - self.d / (2 * x) + self.a * x + self.b)
        return Exponents(middle, root, max(1.0, abs(middle) + abs(root)))

    def crossing(self) -> float:
        """The x at which the two exponents trade places, as the root passes through the imaginary axis; else 1.

        There is at most one, and none where the adjoint has a maximum principle. A guess is good only beyond it.
        """
        if self.a.imag * self.b.imag >= 0 or min(self.a.real, self.b.real + self.c - 2) >= 0:
            return 1.0
        x = -self.b.imag / self.a.imag
        root = self.exponents(x).root
        return x if abs(root.imag) > root.real else 1.0

    def log2_wronskian(self, x: float) -> float:
        """log₂ of x times the Wronskian, up to a constant."""
        return ((1 - self.c) * math.log(x) + self.d * (1 / x - 1)) / LN2

    def series_reaches(self, x: float, bits: float) -> bool:
        """Whether the terms of the divergent power series at 0 fall by that many bits before they rise again."""
        if x * bits * LN2 > self.d:
            return False
        u = x / self.d
        first, second, steady = u * abs(self.b), u * x * abs(self.a), u * abs(self.c)
        if first + second > _SERIES_E_FOLDS_PER_BIT * bits:
            return False
        k, height = 1.0, 0.0
        while steady + u * k < _SERIES_RATIO:
            stride = max(1.0, k * (_SERIES_SAMPLING - 1))
            middle = k + (stride - 1) / 2
            half = (first / middle + steady + u * middle) / 2
            ratio = half + math.sqrt(half * half + second / middle)
            height, k = height + stride * math.log2(ratio), k + stride
            if height < -bits and ratio < _SERIES_RATIO:
                return True
        return False
