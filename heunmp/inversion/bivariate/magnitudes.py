"""Sizes and errors as binary logarithms, since they range far beyond floats."""

import math
from typing import Any, NamedTuple

from ...precision import ROUGH_BITS, Exact, Number, Scaled


class Harmonic(NamedTuple):
    """∫ exp(−wy) f(t, y) dy for one w."""

    value: Number
    log2_error: float


def log2_of(value: Number) -> float:
    """Of the modulus; −∞ for zero."""
    return Scaled.from_mp(value, ROUGH_BITS).log2()


def log2_sum(*logarithms: float) -> float:
    """log₂ of a sum, from log₂ of its terms."""
    top = max(logarithms)
    return top + math.log2(sum(2 ** (each - top) for each in logarithms)) if math.isfinite(top) else top


def log2_norm(*logarithms: float) -> float:
    """log₂ of a root of a sum of squares, which is how errors from different causes add up."""
    return log2_sum(*(2 * each for each in logarithms)) / 2


def power_of_two(ctx: Any, logarithm: float) -> Number:
    return ctx.ldexp(2 ** (logarithm % 1), math.floor(logarithm)) if logarithm > -math.inf else ctx.zero


def whole_share(share: float) -> Exact:
    """A short binary fraction that is no less than a positive share, which keeps the nodes short."""
    return Exact(math.ceil(share * 64), 0, 64)
