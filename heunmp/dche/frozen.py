"""What the equation looks like near a point, in floating point. See docs/methods/sweep.md#the-plan.

With the coefficients frozen at x, the solutions are x^ρ, for the two *local exponents* ρ with

    ρ² + (nu·x + c − 1 + d/x) ρ − (a·x + b) = 0.

Where the drift outweighs the noise, one exponent is far smaller than the other, and its solution is *slow*.
"""

import cmath
from dataclasses import dataclass

MOST_OCTAVES = 300
"""Of x, and twice those of a parameter. Squares of the exponents then stay within the range of floats."""


@dataclass(slots=True)
class Exponents:
    recessive: complex
    """Of the solution that falls, beside the other, in the direction that was asked for."""
    dominant: complex
    stiffness: float
    """The larger modulus, and at least 1."""


@dataclass(slots=True)
class FrozenEquation:
    """The parameters as floats, or as complex numbers."""

    a: complex
    b: complex
    c: complex
    d: complex
    nu: complex = 0.0

    def exponents(self, x: float, outward: bool) -> Exponents:
        half, product = (self.nu * x + self.c - 1.0 + self.d / x) / 2.0, self.a * x + self.b
        root, large_falls = cmath.sqrt(product + half * half), half.real > 0.0
        large = -root - half if large_falls else root - half
        small = -product / (large or 1.0)  # Taken from the root, it would cancel.
        stiffness = max(1.0, abs(large), abs(small))
        return Exponents(large, small, stiffness) if large_falls == outward else Exponents(small, large, stiffness)
