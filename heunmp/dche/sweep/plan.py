"""Choose the steps of a sweep, and the bits of each, in floating point. See docs/methods.md#the-sweep.

In the WKB approximation the solutions behave locally like x^ρ, where

    ρ = m ± √(m² + ax + b − d/2x),  m = (1 − c − d/x)/2.

These local exponents say how long a step may be, and how fast an error fades on its way to the source. The plan
walks away from the source, asks each step for as many fewer bits as have faded, and ends when none are left.
"""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

from ...precision import LN2
from ..recursions import Parameters

# A step that ends at a distance from its start of half the distance to the singular point gains a bit with each term.
# Inward from the source the sweep runs outward, so such a step ends at 1.5 times its start; outward, at half.
_LONGEST_STRIDE = {False: math.log(1.5), True: math.log(2)}
_E_FOLDS_PER_BIT = 0.6  # Longer steps take fewer terms for an e-fold, but longer integers. Flat from 0.4 to 1.
_FEWEST_E_FOLDS = 14.0  # Setting up a step costs about as much as ten terms.
# The Taylor terms of exp(d/x), and so the rounding errors, rise like exp(2√(nd/x)). Measured: a step of this length
# times √(x/d) takes the fewest terms for an e-fold.
_STRIDE_NEAR_ZERO = 1.1
_STRIDE_TOLERANCE = 1.4  # A step is cut back if its far end is stiffer than planned by more than this factor.
_DOUBT_PER_OCTAVE = 0.25  # In bits. Where the exponents are small, WKB misjudges the fading by about so much.
_GRID_BITS = 6  # Steps end on binary fractions with this many bits of their length, which keeps the integers short.
_SHORTEST_STRIDE = 2.0**-40  # Floats still hold the ends of such a step exactly.
_MOST_OCTAVES = 300  # Squares of the exponents stay within the range of floats.
_SERIES_RATIO = 0.8  # The terms of the series at 0 must fall at least so fast at the end, or rounding errors linger.
_SERIES_GUARD_BITS = 10  # As many as the terms of that series carry against rounding.
_SERIES_SAMPLING = 1.3  # Those terms are bounded at indices that grow by this factor.


class OutOfRange(Exception):
    """A sweep would cost more than the general route by series, or cannot be planned in floats."""


class Knot(NamedTuple):
    """The end of a step."""

    x: float
    bits: float
    """The relative accuracy that the solution needs here."""
    height: float
    """log₂ of the size that the solution is expected to have, if it is 1 at the source."""
    stiffness: float
    """The larger local exponent in modulus, and at least 1."""


class Plan(NamedTuple):
    knots: list[Knot]
    """From the start of the sweep to the source."""
    exponent: complex | None
    """The local exponent, to start from as a guess; None if the series at 0 reaches the first knot."""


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
        if any(value and abs(value.log2()) > _MOST_OCTAVES / 2 for value in (a, b, c, d)):
            raise OutOfRange
        return FrozenEquation(complex(a), complex(b), float(c), float(d))

    def exponents(self, x: float) -> tuple[float, complex]:
        """The local exponents are middle ± root, with Re root ≥ 0."""
        middle = (1 - self.c - self.d / x) / 2
        return middle, cmath.sqrt(middle * middle - self.d / (2 * x) + self.a * x + self.b)

    def crossing(self) -> float:
        """The x at which the two exponents trade places, as the root passes through the imaginary axis; else 1.

        There is at most one, and none where the maximum principle holds. A guess is good only beyond it.
        """
        if self.a.imag * self.b.imag >= 0 or min(self.a.real, self.b.real) >= 0:
            return 1.0
        x = -self.b.imag / self.a.imag
        root = self.exponents(x)[1]
        return x if abs(root.imag) > root.real else 1.0

    def log2_wronskian(self, x: float) -> float:
        """log₂ of x times the Wronskian, up to a constant."""
        return ((1 - self.c) * math.log(x) + self.d * (1 / x - 1)) / LN2

    def series_reaches(self, x: float, bits: float) -> bool:
        """Whether the terms of the divergent power series at 0 fall by that many bits before they rise again."""
        u = x / self.d
        if u * bits * LN2 > 1 or u * abs(self.c) > _SERIES_RATIO:
            return False
        first, second, steady = u * abs(self.b), u * x * abs(self.a), u * abs(self.c)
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


def plan_sweep(
    equation: FrozenEquation, outward: bool, farthest: float, bits: float, integrates: bool, most_e_folds: float
) -> Plan:
    """The sweep of the solution that is recessive at ∞ if `outward`, else at 0, right to `bits` up to `farthest`.

    An error in a ratio fades by the gap between the two exponents. If the solution is `integrated`, an error fades
    only as fast as the solution falls, times x·stiffness.
    """
    sign = 1 if outward else -1
    x, height = 1.0, 0.0
    middle, root = equation.exponents(x)
    stiffness = max(1.0, abs(middle) + abs(root))
    knots = [Knot(x, bits, height, stiffness)]
    wanted, crossing = bits, equation.crossing()
    while True:
        if not outward and equation.d > 0 and equation.series_reaches(x, max(bits, 0) + _SERIES_GUARD_BITS):
            return Plan(knots[::-1], None)
        has_crossed = sign * (x - crossing) >= 0
        if bits <= 0 and has_crossed:
            return Plan(knots[::-1], middle - sign * root)
        is_beyond = sign * (x - farthest) >= 0
        e_folds = max(_FEWEST_E_FOLDS, _E_FOLDS_PER_BIT * bits)
        stride = min(_LONGEST_STRIDE[outward], e_folds / stiffness)
        if equation.d > 0:
            stride = min(stride, _STRIDE_NEAR_ZERO * math.sqrt(x / equation.d))
        fading = root.real + (min(root.real, -sign * (middle + 1)) if integrates else root.real)
        if is_beyond and has_crossed and fading * stride > (bits + 1) * LN2:
            stride = max((bits + 1) * LN2 / fading, stride / 4)
        while True:
            end = _short_fraction(x, sign * stride)
            end_middle, end_root = equation.exponents(end)
            end_stiffness = max(1.0, abs(end_middle) + abs(end_root))
            if end_stiffness * stride <= _STRIDE_TOLERANCE * e_folds:
                break
            stride *= max(0.25, math.sqrt(e_folds / (end_stiffness * stride)) / 1.1)
        # Simpson's rule in log x.
        half_middle, half_root = equation.exponents(math.sqrt(x * end))
        octaves = math.log2(end / x)
        drift = (middle + 4 * half_middle + end_middle) * octaves / 6
        spread = (root + 4 * half_root + end_root).real * abs(octaves) / 6
        if not has_crossed:  # The solution that is wanted may still be the one that fades.
            spread = -spread if sign * (end - crossing) < 0 else 0.0
        # The amplitude of a WKB solution goes with the inverse root of the gap.
        amplitude = math.log2((abs(root) + 1) / (abs(end_root) + 1)) / 2
        rise, stiffer = drift - spread + amplitude, math.log2(end_stiffness / stiffness)
        on_ratio = 2 * (amplitude - spread)
        bits += stiffer + _DOUBT_PER_OCTAVE * abs(octaves) + (max(rise + octaves, on_ratio) if integrates else on_ratio)
        if not is_beyond:
            bits = max(bits, wanted)
        x, middle, root, stiffness, height = end, end_middle, end_root, end_stiffness, height + rise
        knots.append(Knot(x, bits, height, stiffness))
        most_e_folds -= max(stiffness * stride, 1)
        if most_e_folds < 0 or abs(math.log2(x)) > _MOST_OCTAVES:
            raise OutOfRange


def _short_fraction(x: float, stride: float) -> float:
    """About x·exp(stride)."""
    if abs(stride) < _SHORTEST_STRIDE:
        raise OutOfRange
    length = x * math.expm1(stride)
    grid = math.ldexp(1.0, math.frexp(length)[1] - _GRID_BITS)
    return round((x + length) / grid) * grid
