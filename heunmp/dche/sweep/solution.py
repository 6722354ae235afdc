"""Join the two sweeps at the source. See docs/methods/sweep.md#the-resolvent.

With y1 and y2 recessive at 0 and at ∞, and the source at x = 1, Green's function is

    G(x) = y(x) / (y(1) · (y1′/y1 − y2′/y2)(1)),  where y is y1 for x ≤ 1 and y2 beyond.

Only ratios enter, so each solution may be any multiple of itself, and may begin from a guess.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...precision import Exact, Scaled, Work
from ..recursions import Parameters
from .carry import Sweep, sweep
from .frozen import FrozenEquation
from .plan import Task

_SURE_BITS = 3  # A Wronskian with fewer right bits may be all noise.
_LEAST_GAP = 1 / 8  # WKB means little below this; the Wronskian itself then shows what is lost.
_JOINING_BITS = 1  # The errors of the two sides add up, in the value and in the Wronskian.
_QUOTIENT_BITS = 24  # Quotients are rounded so far below the accuracy of the sweeps.


class GreenIntegral(NamedTuple):
    """What the resolvent and its derivatives in the starting point are made of."""

    below: Exact
    """∫₀¹ G."""
    above: Exact
    """∫₁^∞ G."""
    at_zero: Exact
    """G(0), or zero where d·G(0) is negligible beside 1."""
    slopes: tuple[Exact, Exact]
    """y1′/y1 and y2′/y2 at the source."""


def green_values(work: Work, parameters: Parameters, points: Sequence[Exact], bits: int) -> list[Scaled]:
    """G at the points, each to `bits` of its own size. x = 0 is allowed if d > 0."""
    places = list(map(float, points))
    sides, factors, _ = _joined(work, parameters, (min(1.0, *places), max(1.0, *places)), bits, integrates=False)
    rising = sorted(range(len(points)), key=places.__getitem__)
    in_turn = [j for j in rising if points[j] <= 1], [j for j in reversed(rising) if points[j] > 1]
    values: dict[int, Scaled] = {}
    for side, (p, q, shift), indices in zip(sides, factors, in_turn, strict=True):
        for j, (re, im, exponent) in zip(indices, side.at([points[j] for j in indices]), strict=True):
            values[j] = Scaled(re * p - im * q, re * q + im * p, exponent + shift - side.exponent)
    return [values[j] for j in range(len(points))]


def green_integral(work: Work, adjoint: Parameters, bits: int) -> GreenIntegral:
    """The integrals of the adjoint equation's G, to `bits` of the bound 1/Re(b) that the maximum principle gives."""
    (left, right), factors, slopes = _joined(work, adjoint, (1.0, 1.0), bits, integrates=True)
    inner, outer = (Exact(factor.re, factor.im).scaled(factor.exponent) for factor in factors)
    seed, _, exponent = left.at_zero
    extra = _QUOTIENT_BITS + max(0, math.ceil(max(slope.log2() for slope in slopes)))
    return GreenIntegral(
        left.integral(extra) * inner,
        right.integral(extra) * outer,
        (inner * seed).scaled(exponent - left.exponent) if seed else Exact(0),
        slopes,
    )


def _joined(
    work: Work, parameters: Parameters, reach: tuple[float, float], bits: int, integrates: bool
) -> tuple[list[Sweep], list[Scaled], tuple[Exact, Exact]]:
    """The two sweeps, the factors that turn them into G, and their logarithmic slopes at the source."""
    rough = FrozenEquation.of(parameters)
    at_source = rough.exponents(1.0)
    log2_stiffness = math.log2(at_source.stiffness)
    # The Wronskian cancels if all the parameters are small, and where y1 and y2 are alike beyond a crossing.
    extra = _JOINING_BITS + math.ceil(log2_stiffness - math.log2(max(abs(at_source.root), _LEAST_GAP)))
    while True:
        sides = [
            sweep(work, parameters, rough, Task(side, reach[side], bits + extra, integrates)) for side in (False, True)
        ]
        fine = bits + extra + _QUOTIENT_BITS
        left, right = (Exact(*_quotient(side.slope, side.value, fine), 1 << fine) for side in sides)
        lost = min(log2_stiffness - (left - right).log2(), fine)
        if lost <= extra - _JOINING_BITS + 1:
            break
        extra = math.ceil(lost if lost < bits + extra - _SURE_BITS else 2 * lost) + _JOINING_BITS
        work.check_precision(bits + extra)
    factors = []
    for side in sides:
        divisor = (left - right) * side.value
        shift = fine + math.ceil(divisor.log2())
        factors.append(Scaled(*_quotient(Exact(divisor.den), Exact(divisor.re, divisor.im), shift), -shift))
    return sides, factors, (left, right)


def _quotient(above: Exact, below: Exact, bits: int) -> tuple[int, int]:
    """Of two Gaussian integers, times 2**bits."""
    a, b, c, d = above.re, above.im, below.re, below.im
    norm = c * c + d * d
    return (a * c + b * d << bits) // norm, (b * c - a * d << bits) // norm
