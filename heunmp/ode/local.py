"""Local solutions of p2·y″ + p1·y′ + p0·y = 0, for any polynomials p2, p1 and p0.

Like `recursions`, this uses + − × ÷ alone, so sympy can run and check it.
"""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from .equation import Polynomial, localize

Polynomials = Sequence[Polynomial]


class Ansatz(NamedTuple):
    """y = x**exponent · exp(rates[0]/u + rates[1]/u² + …) · Σ A_k u**k, with u = x**power.

    `recursion` gives (lead, lag₁, lag₂, …) with lead·A_k = lag₁·A_{k−1} + lag₂·A_{k−2} + ….
    """

    recursion: Callable[[Any], tuple[Any, ...]]
    power: float
    exponent: Any
    rates: tuple[Any, ...] = ()


def holomorphic_at_zero(polynomials: Polynomials) -> Ansatz:
    """The power series with y(0) = 1, where 0 is a simple zero of p2."""
    p2, p1, p0 = polynomials
    lags = range(1, max(len(p2) - 2, len(p1) - 1, len(p0)) + 1)

    def recursion(k: Any) -> tuple[Any, ...]:
        return -_image(polynomials, k, -1), *(_image(polynomials, k - j, j - 1) for j in lags)

    return Ansatz(recursion, 1, 0 * p2[1])


def power_at_infinity(polynomials: Polynomials) -> Ansatz:
    """The solution like a power of x, where p1 has at least the degree of p2 and a higher one than p0."""
    p1, p0 = polynomials[1:]
    top = len(p1) - 2
    exponent = -_coefficient(p0, top) / p1[-1]

    def recursion(k: Any) -> tuple[Any, ...]:
        return k * p1[-1], *(_image(polynomials, exponent - k + j, top - j) for j in range(1, top + 3))

    return Ansatz(recursion, -1, exponent)


def exponential_at_infinity(polynomials: Polynomials) -> Ansatz:
    """The other solution there: exp(∫g) times a power series, where −g is the polynomial part of p1/p2."""
    p2, p1, p0 = polynomials
    quotient, remainder = divide(p1, p2)
    g = [-c for c in quotient]
    gauged = (p2, _sum(p1, _product([2 * c for c in g], p2)), _sum(p0, _product(g, remainder), _product(_slope(g), p2)))
    return power_at_infinity(gauged)._replace(rates=tuple(c / j for j, c in enumerate(g, 1)))


def adjoint(polynomials: Polynomials) -> list[list[Any]]:
    """The coefficients of (p2·u)″ − (p1·u)′ + p0·u."""
    p2, p1, p0 = polynomials
    difference = _sum(_slope(p2), [-c for c in p1])
    return [list(p2), _sum(_slope(p2), difference), _sum(_slope(difference), p0)]


def centred(polynomials: Polynomials, point: Any) -> list[list[Any]]:
    """The equation in the variable x − point."""
    return localize(polynomials, point, 1, 1)


def divide(numerator: Polynomial, divisor: Polynomial) -> tuple[list[Any], list[Any]]:
    """Quotient and remainder."""
    remainder, quotient = list(numerator), []
    while len(remainder) >= len(divisor):
        quotient.append(remainder[-1] / divisor[-1])
        for j, c in enumerate(reversed(divisor), 1):
            remainder[-j] = remainder[-j] - quotient[-1] * c
        remainder.pop()
    return quotient[::-1], remainder


def _image(polynomials: Polynomials, m: Any, shift: int) -> Any:
    """The coefficient of x^(m + shift) in the left side of the equation for y = x^m."""
    p2, p1, p0 = polynomials
    return (_coefficient(p2, shift + 2) * (m - 1) + _coefficient(p1, shift + 1)) * m + _coefficient(p0, shift)


def _coefficient(polynomial: Polynomial, degree: int) -> Any:
    return polynomial[degree] if 0 <= degree < len(polynomial) else 0


def _slope(polynomial: Polynomial) -> list[Any]:
    return [j * c for j, c in enumerate(polynomial)][1:]


def _sum(*polynomials: Polynomial) -> list[Any]:
    return [sum(column) for column in zip_longest(*polynomials, fillvalue=0)]


def _product(p: Polynomial, q: Polynomial) -> list[Any]:
    return _sum(*([0] * j + [c * d for d in q] for j, c in enumerate(p)))
