"""Liouville's normal form: with p = p1/p2, the function v = y·exp(½∫p) has the zeros of y, and obeys v″ + J·v = 0."""

from itertools import zip_longest
from typing import Any

from ...ode.equation import Polynomial
from ...ode.transformations import Polynomials, product, slope


def invariant(polynomials: Polynomials) -> tuple[list[Any], list[Any]]:
    """The numerator and the denominator of J = p0/p2 − p′/2 − p²/4."""
    p2, p1, p0 = polynomials
    first, second = combination(4, p0, -2, slope(p1)), combination(2, slope(p2), -1, p1)
    return combination(1, product(p2, first), 1, product(p1, second)), product(p2, [4 * c for c in p2])


def combination(a: int, p: Polynomial, b: int, q: Polynomial) -> list[Any]:
    """a·p + b·q."""
    return [a * c + b * d for c, d in zip_longest(p, q, fillvalue=0)]
