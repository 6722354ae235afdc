"""Join the two sweeps at the source. See docs/methods/sweep.md#the-resolvent.

With y1 and y2 recessive at 0 and at ∞, and the source at x = 1, Green's function is

    G(x) = y(x) / (y(1) · (y1′/y1 − y2′/y2)(1)),  where y is y1 for x ≤ 1 and y2 beyond.

Only ratios enter, so each solution may be any multiple of itself, and may begin from a guess.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...precision import ZERO, Exact, Scaled, Work
from ..frozen import MOST_OCTAVES, FrozenEquation
from ..recursions import Parameters
from .carry import sweep
from .patches import Sweep
from .plan import OutOfRange, Task
from .terms import Pair

SPARE_BITS = 2
"""So many of the bits of `green_integral` may cancel in its caller. See docs/methods/sweep.md#errors."""

_SURE_BITS = 3  # A Wronskian with fewer right bits may be all noise.
_SMALL = 4  # Exponents of about this size or less say little, so that more bits are planned.
_LEAST_GAP = 1 / 4  # WKB means little below this; the Wronskian itself then shows what is lost.
_JOINING_BITS = 1  # The errors of the two sides add up, in the value and in the Wronskian.
_WRONSKIAN_DOUBT = 0.75  # In bits. It seldom cancels by so much more than the local exponents say.
_CHECK_EXCESS = 1  # In bits. The check of a sweep takes the worst of each error, and overstates them by at least this.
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
    for side, factor, indices in zip(sides, factors, in_turn, strict=True):
        for j, value in zip(indices, side.at([points[j] for j in indices]), strict=True):
            values[j] = _product(value, factor)
    return [values[j] for j in range(len(points))]


def green_integral(work: Work, adjoint: Parameters, bits: int) -> GreenIntegral:
    """The integrals of the adjoint equation's G, to `bits` of the larger one, and d·G(0) to `bits` beside 1."""
    asked = bits + SPARE_BITS - _CHECK_EXCESS
    (left, right), (inner, outer), slopes = _joined(work, adjoint, (1.0, 1.0), asked, integrates=True)
    extra = _QUOTIENT_BITS + max(0, math.ceil(max(slopes[0].log2(), slopes[1].log2())))
    return GreenIntegral(
        _exact(_product(left.integral(extra), inner)),
        _exact(_product(right.integral(extra), outer)),
        _exact(_product(left.at_zero, inner)) if left.at_zero else ZERO,
        (_exact(slopes[0]), _exact(slopes[1])),
    )


def _joined(
    work: Work, parameters: Parameters, reach: tuple[float, float], bits: int, integrates: bool
) -> tuple[tuple[Sweep, Sweep], tuple[Scaled, Scaled], tuple[Scaled, Scaled]]:
    """The two sweeps, the factors that turn them into G, and their logarithmic slopes at the source."""
    rough = _in_floats(parameters)
    at_source = rough.exponents(1.0, False)
    log2_stiffness, gap = math.log2(at_source.stiffness), abs(at_source.recessive - at_source.dominant)
    # The Wronskian cancels if all the parameters are small, and where y1 and y2 are alike beyond a crossing.
    foreseen = max(0.0, math.log2((at_source.stiffness + _SMALL) / max(gap, _LEAST_GAP)))
    extra = _JOINING_BITS + _WRONSKIAN_DOUBT + foreseen
    while True:
        left = sweep(work, parameters, rough, Task(False, reach[0], bits + extra, integrates))
        right = sweep(work, parameters, rough, Task(True, reach[1], bits + extra, integrates))
        fine = bits + int(extra) + _QUOTIENT_BITS
        slopes = _quotient(left.slope, left.value, fine), _quotient(right.slope, right.value, fine)
        jump = Scaled(slopes[0].re - slopes[1].re, slopes[0].im - slopes[1].im, -fine)
        lost = min(log2_stiffness - jump.log2(), fine)
        if lost <= extra - _JOINING_BITS:
            return (left, right), (_factor(left, jump, fine), _factor(right, jump, fine)), slopes
        extra = (lost if lost < bits + extra - _SURE_BITS else 2 * lost) + _JOINING_BITS + _WRONSKIAN_DOUBT
        work.check_precision(bits + int(extra))


def _in_floats(parameters: Parameters) -> FrozenEquation:
    a, b, c, d, _ = parameters
    if max(a.log2(), b.log2(), c.log2(), d.log2()) > MOST_OCTAVES / 2 or -math.inf < d.log2() < -MOST_OCTAVES:
        raise OutOfRange
    return FrozenEquation(complex(a), complex(b), float(c), float(d))


def _factor(side: Sweep, jump: Scaled, bits: int) -> Scaled:
    """1/(y(1)·jump), to that many bits."""
    re, im, exponent = _product(Scaled(*side.value, side.exponent), jump)
    re, im, shift = _quotient((1, 0), (re, im), bits + max(re.bit_length(), im.bit_length()))
    return Scaled(re, im, shift - exponent)


def _quotient(above: Pair, below: Pair, bits: int) -> Scaled:
    """In units of 2**-bits."""
    (a, b), (c, d) = above, below
    norm = c * c + d * d
    return Scaled((a * c + b * d << bits) // norm, (b * c - a * d << bits) // norm, -bits)


def _product(one: Scaled, other: Scaled) -> Scaled:
    (a, b, m), (c, d, n) = one, other
    return Scaled(a * c - b * d, a * d + b * c, m + n)


def _exact(value: Scaled) -> Exact:
    return Exact(value.re, value.im).scaled(value.exponent)
