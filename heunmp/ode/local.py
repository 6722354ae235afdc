"""Formal solutions of p2·y″ + p1·y′ + p0·y = 0 at a singular point, for any polynomials p2, p1 and p0.

    regular:    y = x^ρ Σ A_k x^k                       (Frobenius)
    irregular:  y = exp(r₁x + r₂x² + …) x^ρ Σ A_k x^(−k)   (Thomé), in x or in √x

Only + − × ÷ occur here, so sympy can run and check the same functions. See docs/methods/ode.md#local-series.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from operator import mul
from typing import Any, NamedTuple

from .equation import Polynomial, trimmed
from .transformations import Polynomials, divide, gauged, ramified

Recursion = Callable[[Any], Sequence[Any]]
"""k ↦ (lead, lag₁, lag₂, …) with lead·A_k = lag₁·A_{k−1} + lag₂·A_{k−2} + …, each at most quadratic in k."""


class Ansatz(NamedTuple):
    """y = x**exponent · exp(rates[0]/u + rates[1]/u² + …) · Σ A_k u**k, with u = x**power."""

    recursion: Recursion
    power: float
    exponent: Any
    rates: tuple[Any, ...] = ()

    def inverted(self) -> "Ansatz":
        """The same solution, as a function of 1/x."""
        return self._replace(power=-self.power, exponent=-self.exponent)


def indicial(polynomials: Polynomials) -> tuple[Any, Any] | None:
    """The sum and the product of the two exponents at 0; None if that point is irregular."""
    p2, p1, p0 = polynomials
    order = _order_of_zero(p2)
    if any(p1[: max(order - 1, 0)]) or any(p0[: max(order - 2, 0)]):
        return None
    return 1 - _coefficient(p1, order - 1) / p2[order], _coefficient(p0, order - 2) / p2[order]


def frobenius(polynomials: Polynomials, exponent: Any, other: Any) -> Ansatz:
    """The solution like x**exponent at the regular singular point 0, whose second exponent is `other`."""
    p2, p1, p0 = polynomials
    order, gap, first = _order_of_zero(p2), exponent - other, exponent or 0
    lags = range(1, max(len(p2) - 1, len(p1), len(p0) + 1, order + 1) - order + 1)

    def recursion(k: Any) -> tuple[Any, ...]:
        return -k * (gap + k) * p2[order], *(_image(polynomials, first + (k - j), order - 2 + j) for j in lags)

    return Ansatz(recursion, 1, exponent)


class Resonance(NamedTuple):
    """A Frobenius series, split at the term n where its lead is zero or nearly so:

        y = x^ρ Σ_{k<n} head[k] x^k  +  x^(ρ+n) Σ B_k x^k  +  logarithm · ∂/∂σ [x^σ Σ A_k(σ) x^k] at σ = ρ + n.

    The A_k and the B_k obey the recursion of `tail`. A_0 is 1, B_0 is `first`, and what the head
    contributes to B_k is `sources[k−1]`.
    """

    head: list[Any]
    tail: Ansatz
    first: Any
    sources: list[Any]
    logarithm: Any


def resonance(ansatz: Ansatz, n: int, shorten: Callable[[Any], Any] = lambda term: term) -> Resonance:
    """Split a series from `frobenius` at the term n. For n = 0 this gives the second solution of a double exponent."""
    recursion, zero = ansatz.recursion, 0 * ansatz.exponent
    tail = ansatz._replace(recursion=lambda k: recursion(k + n), exponent=ansatz.exponent + n * int(ansatz.power))
    if not n:
        return Resonance([], tail, zero, [], zero + 1)
    head = [zero + 1]
    for k in range(1, n):
        lead, *lags = recursion(k)
        head.append(shorten(sum(map(mul, lags, reversed(head))) / lead))
    lead, *lags = recursion(n)
    pushed, *sources = (sum(map(mul, recursion(n + k)[1 + k :], reversed(head))) for k in range(len(lags)))
    if lead:
        return Resonance(head, tail, pushed / lead, sources, zero)
    lead_slope = (recursion(n + 1)[0] - recursion(n - 1)[0]) / 2
    return Resonance(head, tail, zero, sources, pushed / lead_slope)


def exponent_sources(rows: Sequence[Sequence[Any]], terms: Sequence[Any]) -> Iterator[Any]:
    """Twice what the terms A_k add to the recursion of ∂A_k/∂σ, for k = 1, 2, ….

    The rows are the lead and the lags, as forward differences at k = 1. They depend on σ + k alone,
    so their derivatives in σ are those in k.
    """
    signed = [(j, row, 1 if j else -1) for j, row in enumerate(rows)]
    slopes = [(j, sign * (2 * row[1] - 3 * row[2]), sign * 2 * row[2]) for j, row, sign in signed if any(row[1:])]
    for k in range(1, len(terms)):
        yield sum([(constant + linear * k) * terms[k - j] for j, constant, linear in slopes if j <= k])


def has_power_at_infinity(polynomials: Polynomials) -> bool:
    """Whether one solution at ∞ is like a power of x, and the other like an exponential."""
    drift, potential = _degrees(polynomials)
    return drift >= 0 and drift > potential


def power_at_infinity(polynomials: Polynomials) -> Ansatz:
    """The solution like a power of x, if the equation `has_power_at_infinity`."""
    p1, p0 = polynomials[1:]
    top = len(p1) - 2
    exponent = -_coefficient(p0, top) / p1[-1]

    def recursion(k: Any) -> tuple[Any, ...]:
        return k * p1[-1], *(_image(polynomials, exponent + (j - k), top - j) for j in range(1, top + 3))

    return Ansatz(recursion, -1, exponent)


def exponential_at_infinity(polynomials: Polynomials) -> Ansatz:
    """The other solution there: exp(∫g) times a power series, where −g is the polynomial part of p1/p2."""
    g = [-c for c in divide(polynomials[1], polynomials[0])[0]]
    return _times_exponential(power_at_infinity(gauged(polynomials, g)), g)


def irregular_at_infinity(polynomials: Polynomials, root: Callable[[Any], Any]) -> tuple[Ansatz, Ansatz] | None:
    """The two formal solutions at ∞; None unless their exponential factors differ. `root` takes a square root.

    Each round takes one term rate·x^j out of y′/y, as Newton's polygon finds it, until one solution is a power.
    """
    if has_power_at_infinity(polynomials):
        return power_at_infinity(polynomials), exponential_at_infinity(polynomials)
    (p2, p1, p0), (drift, potential) = polynomials, _degrees(polynomials)
    if potential < -1:
        return None
    if potential < 2 * drift:
        degree, rate = potential - drift, -p0[-1] / p1[-1]
    elif potential % 2:
        in_root = irregular_at_infinity(ramified(polynomials), root)
        return in_root and (_in_square(in_root[0]), _in_square(in_root[1]))
    else:
        lead = p1[-1] if potential == 2 * drift else 0
        degree, rate = potential // 2, (root(lead * lead - 4 * p2[-1] * p0[-1]) - lead) / (2 * p2[-1])
    g = [0 * rate] * int(degree) + [rate]
    _, new_p1, new_p0 = gauged(polynomials, g)
    # The rate was chosen to cancel the top of p0, of which a rounded root would leave a trace.
    pair = irregular_at_infinity((p2, new_p1, trimmed(new_p0[: len(p0) - 1])), root)
    return pair and (_times_exponential(pair[0], g), _times_exponential(pair[1], g))


def _degrees(polynomials: Polynomials) -> list[float]:
    """Those of p1/p2 and of p0/p2."""
    return [len(p) - len(polynomials[0]) if any(p) else -math.inf for p in polynomials[1:]]


def _in_square(ansatz: Ansatz) -> Ansatz:
    return ansatz._replace(power=ansatz.power / 2, exponent=ansatz.exponent / 2)


def _times_exponential(ansatz: Ansatz, g: Polynomial) -> Ansatz:
    """The solution times exp(∫g)."""
    skipped = [0 * g[-1]] if ansatz.power == -0.5 else []
    added = [rate for j, c in enumerate(g, 1) for rate in (*skipped, c / j)]
    return ansatz._replace(rates=tuple(old + new for old, new in zip_longest(ansatz.rates, added, fillvalue=0)))


def _image(polynomials: Polynomials, m: Any, shift: int) -> Any:
    """The coefficient of x^(m + shift) in the left side of the equation for y = x^m."""
    p2, p1, p0 = polynomials
    return (_coefficient(p2, shift + 2) * (m - 1) + _coefficient(p1, shift + 1)) * m + _coefficient(p0, shift)


def _coefficient(polynomial: Polynomial, degree: int) -> Any:
    return polynomial[degree] if 0 <= degree < len(polynomial) else 0


def _order_of_zero(polynomial: Polynomial) -> int:
    return next(j for j, c in enumerate(polynomial) if c)
