"""From the checker's numbers to those with which proposals are made."""

import math

from ..precision import LN2, Exact
from .checker.scalars import Ball, Scalar, require


def sample(number: Scalar) -> Exact:
    """The number itself, or the middle of its ball."""
    if (exact := number.exact) is not None:
        return exact
    require(number.value.is_finite(), "that a number is finite")
    (re, re_exponent), (im, im_exponent) = (part.mid().man_exp() for part in (number.value.real, number.value.imag))
    return Exact(int(re)).scaled(int(re_exponent)) + Exact(0, int(im)).scaled(int(im_exponent))


def log2(ball: Ball) -> float:
    """Of the largest modulus in a ball."""
    size = ball.abs_upper()
    if not size.is_finite():
        return math.inf
    mantissa, exponent = size.man_exp()
    return math.log(int(mantissa)) / LN2 + float(exponent) if mantissa else -math.inf
