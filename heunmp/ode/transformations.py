"""Changes of variable in p2·y″ + p1·y′ + p0·y = 0, done on the coefficients of the three polynomials.

Only + − × ÷ occur here, so sympy can run and check the same functions.
"""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from operator import sub
from typing import Any

from .equation import Polynomial, localize, trimmed

Polynomials = Sequence[Polynomial]


def centred(polynomials: Polynomials, point: Any, unit: Any = 1) -> Polynomials:
    """The equation in the variable t, where x = point + unit·t."""
    return localize(polynomials, point, unit, 1) if point or unit != 1 else polynomials


def inverted(polynomials: Polynomials) -> Polynomials:
    """The equation in the variable 1/x."""
    size = max(map(len, polynomials))
    p2, p1, p0 = ([0] * (size - len(p)) + list(p)[::-1] for p in polynomials)
    drift = add(product([0, 0, 0, 2], p2), product([0, 0, -1], p1))
    return [trimmed([0, 0, 0, 0, *p2]), trimmed(drift), trimmed(p0)]


def ramified(polynomials: Polynomials) -> Polynomials:
    """The equation in the variable √x."""
    p2, p1, p0 = ([part for c in p for part in (c, 0)] for p in polynomials)
    drift = add(product([0, 0, 2], p1), [-c for c in p2])
    return [trimmed([0, *p2]), trimmed(drift), trimmed(product([0, 0, 0, 4], p0))]


def gauged(polynomials: Polynomials, g: Polynomial) -> Polynomials:
    """The equation for y·exp(−∫g)."""
    p2, p1, p0 = polynomials
    pull = product(g, p2)
    half_way = add(p1, pull)
    return [p2, trimmed(add(half_way, pull)), trimmed(add(p0, product(g, half_way), product(slope(g), p2)))]


def adjoint(polynomials: Polynomials) -> Polynomials:
    """The coefficients of (p2·u)″ − (p1·u)′ + p0·u."""
    p2, p1, p0 = polynomials
    difference = add(slope(p2), [-c for c in p1])
    return [p2, add(slope(p2), difference), add(slope(difference), p0)]


def divide(
    numerator: Polynomial, divisor: Polynomial, minus: Callable[[Any, Any], Any] = sub
) -> tuple[list[Any], list[Any]]:
    """Quotient and remainder."""
    remainder, quotient = list(numerator), []
    while len(remainder) >= len(divisor):
        quotient.append(remainder[-1] / divisor[-1])
        remainder.pop()
        for j, c in enumerate(reversed(divisor[:-1]), 1):
            remainder[-j] = minus(remainder[-j], quotient[-1] * c)
    return quotient[::-1], remainder


def slope(polynomial: Polynomial) -> list[Any]:
    return [j * c for j, c in enumerate(polynomial)][1:]


def add(*polynomials: Polynomial) -> list[Any]:
    return [sum(filter(None, column)) for column in zip_longest(*polynomials, fillvalue=0)]


def product(p: Polynomial, q: Polynomial) -> list[Any]:
    return add(*([0] * j + [c * d if d else 0 for d in q] for j, c in enumerate(p) if c))
