"""Enclose the roots of a polynomial, from approximations that are not trusted.

See docs/methods/proofs.md#numbers.
"""

from collections.abc import Sequence
from itertools import combinations

from ...precision import Exact
from .laurent import shifted
from .scalars import Scalar, disc, require


def roots(polynomial: Sequence[Scalar], approximations: Sequence[Exact]) -> list[Scalar]:
    """All of them, which must be simple, in the order of the approximations. Rational ones are exact."""
    degree = len(polynomial) - 1
    require(degree == len(approximations), "that every singular point has been found")
    if degree == 1:
        return [-polynomial[0] / polynomial[1]]
    found = [_near(polynomial, Scalar(x)) for x in approximations]
    # Each ball holds a root. So if they are disjoint, each holds one, and there is no other.
    require_distinct(found)
    if degree == 2:  # The formula keeps a part exact where it can, as the real part of ±i√2.
        centre = -polynomial[1] / (2 * polynomial[2])
        offset = (centre * centre - polynomial[0] / polynomial[2]).sqrt()
        for pair in ([centre + offset, centre - offset], [centre - offset, centre + offset]):
            if not pair[0].ball.overlaps(found[1].ball):
                return pair
    if any(each.imag for each in polynomial):
        return found
    # A single root of a real polynomial is real if its ball is symmetric about the axis.
    return [each if x.im else each.real for each, x in zip(found, approximations, strict=True)]


def require_distinct(points: Sequence[Scalar]) -> None:
    require(all((a - b).ball.abs_lower() > 0 for a, b in combinations(points, 2)), "that singular points are distinct")


def _near(polynomial: Sequence[Scalar], x: Scalar) -> Scalar:
    """p′/p is the sum of 1/(x − root), so some root is within degree·|p/p′| of x."""
    value, slope, *_ = shifted(polynomial, x)
    return x + Scalar(disc(abs((value / slope).ball) * (len(polynomial) - 1)))
