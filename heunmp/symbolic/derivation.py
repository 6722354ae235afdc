"""Derive the recursion of a series from an equation and an ansatz."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

from sympy import Add, Eq, Expr, IndexedBase, Integer, Poly, Rational, Symbol, cancel, exp, expand, factor, latex, sqrt

from ..dche import recursions
from ..dche.recursions import Parameters
from ..heun import forms
from ..ode import local
from ..ode.local import Ansatz
from .equations import DCHE, HEUN, PAPER, Operator, a, alpha, b, beta, c, d, delta, epsilon, gamma, k, lam, nu, q, x

theta, f = Symbol("theta"), Symbol("f")
_HALF = Rational(1, 2)


@dataclass(frozen=True)
class Recursion:
    """y = prefactor · Σ A_k u**k with u = x**power, where A_k = Σ_j lags[j−1] · A_{k−j}."""

    letter: str
    prefactor: Expr
    power: Rational
    lags: tuple[Expr, ...]

    @property
    def equation(self) -> Eq:
        terms = IndexedBase(self.letter)
        return Eq(terms[k], Add(*(lag * terms[k - j] for j, lag in enumerate(self.lags, 1))))

    @property
    def latex(self) -> str:
        return latex(self.equation)

    def _repr_latex_(self) -> str:
        return f"${self.latex}$"


class Case(NamedTuple):
    """An equation and an ansatz, and the numeric code that claims to be their series."""

    title: str
    operator: Operator
    prefactor: Expr
    power: Any
    code: Callable[[], Ansatz]
    letter: str = "A"


_P = Parameters(a, b, c, d, nu)
_B_BY_GAP = (lam**2 - (c - 1) ** 2) / 4
_CONFLUENT = q, alpha, gamma, delta, epsilon
FORMS = {
    "G": forms.general(a, q, alpha, beta, gamma, delta),
    "C": forms.confluent(*_CONFLUENT),
    "D": forms.doubly_confluent(*_CONFLUENT),
    "B": forms.biconfluent(*_CONFLUENT),
    "T": forms.triconfluent(*_CONFLUENT),
}
_CLEARED = HEUN | {"G": HEUN["G"].times(x * (x - 1) * (x - a)), "C": HEUN["C"].times(x * (x - 1))}
_EXPONENTIALS = {
    "C": x ** (alpha / epsilon - gamma - delta) * exp(-epsilon * x),
    "B": x ** (alpha / epsilon - gamma - 1) * exp(-delta * x - epsilon * x**2 / 2),
    "T": x ** (alpha / epsilon - 2) * exp(-gamma * x - delta * x**2 / 2 - epsilon * x**3 / 3),
}

CASES = {
    "y1": Case("y1 for d > 0", DCHE, Integer(1), 1, partial(recursions.power_at_zero, _P)),
    "y1, d < 0": Case("y1 for d < 0", DCHE, x ** (2 - c) * exp(d / x), 1, partial(recursions.exponential_at_zero, _P)),
    "y1, d = 0": Case(
        "y1 for d = 0",
        DCHE.subs({d: 0, b: _B_BY_GAP}),
        x ** ((1 - c + lam) / 2),
        1,
        partial(recursions.regular_at_zero, _P, lam),
    ),
    "y2": Case(
        "y2",
        PAPER,
        x ** (_HALF / 2 - c / 2) * exp(-2 * sqrt(a) * sqrt(x)),
        -_HALF,
        partial(recursions.bessel_like_at_infinity, _P, sqrt(a)),
    ),
    "dominant": Case(
        "the dominant solution at ∞",
        PAPER,
        x ** (_HALF / 2 - c / 2) * exp(2 * sqrt(a) * sqrt(x)),
        -_HALF,
        partial(recursions.bessel_like_at_infinity, _P, -sqrt(a)),
    ),
    "y2, a = 0": Case(
        "y2 for a = 0",
        PAPER.subs({a: 0, b: _B_BY_GAP}),
        x ** ((1 - c - lam) / 2),
        -1,
        partial(recursions.regular_at_infinity, _P, lam),
    ),
    "y2, nu > 0": Case(
        "y2 for nu > 0",
        DCHE,
        x ** (-c - a / nu) * exp(-nu * x),
        -1,
        partial(local.exponential_at_infinity, _P.polynomials()),
    ),
    "y2, nu < 0": Case("y2 for nu < 0", DCHE, x ** (a / nu), -1, partial(local.power_at_infinity, _P.polynomials())),
    "C": Case("C_k", DCHE, Integer(1), 1, partial(recursions.power_at_zero, _P), "C"),
    "C, d = 0": Case(
        "C_k for d = 0", DCHE.subs(d, 0), Integer(1), 1, partial(recursions.forced_regular_at_zero, _P), "C"
    ),
    "D": Case("D_k", DCHE, 1 / x, -1, partial(recursions.forced_at_infinity, _P), "D"),
}
for _name in "GCB":
    CASES[f"heun{_name.lower()}"] = Case(
        f"Heun{_name} at 0", _CLEARED[_name], Integer(1), 1, partial(local.frobenius, FORMS[_name], 0, 1 - gamma)
    )
for _name, _exponential in _EXPONENTIALS.items():
    CASES[f"heun{_name.lower()}, power"] = Case(
        f"Heun{_name}'s power solution at ∞",
        _CLEARED[_name],
        x ** (-alpha / epsilon),
        -1,
        partial(local.power_at_infinity, FORMS[_name]),
    )
    CASES[f"heun{_name.lower()}, exponential"] = Case(
        f"Heun{_name}'s exponential solution at ∞",
        _CLEARED[_name],
        _exponential,
        -1,
        partial(local.exponential_at_infinity, FORMS[_name]),
    )


def images(operator: Operator, prefactor: Expr, power: Any) -> list[Expr]:
    """The operator takes prefactor·u**k to that times a sum of powers of u: their coefficients, lowest first."""
    u = Symbol("u", positive=True)
    second, first, zeroth = operator.gauged(prefactor)
    m = power * k
    image = expand((second * m * (m - 1) / x**2 + first * m / x + zeroth).subs(x, u ** (1 / Rational(power))) * u**8)
    coefficients = Poly(image, u).all_coeffs()[::-1]
    return coefficients[next(j for j, coefficient in enumerate(coefficients) if cancel(coefficient) != 0) :]


def derive(operator: Operator, prefactor: Expr, power: Any, letter: str = "A") -> Recursion:
    """The recursion that makes prefactor · Σ A_k x**(power·k) a formal solution.

    >>> from heunmp.symbolic import Operator, x
    >>> derive(Operator(1, 0, -x), 1, 1).equation  # Airy's equation
    Eq(A[k], A[k - 3]/(k*(k - 1)))
    """
    lead, *others = images(operator, Integer(1) * prefactor, power)
    lags = tuple(factor(-other.subs(k, k - j) / lead) for j, other in enumerate(others, 1))
    return Recursion(letter, prefactor, Rational(power), lags)


@cache
def recursion(series: str) -> Recursion:
    """The recursion of one of the series in `SERIES`, derived from the equation.

    >>> recursion("D").lags[1]
    -d*(k - 1)/(a + k*nu + nu)
    """
    if series not in CASES:
        raise ValueError(f"series must be one of {', '.join(map(repr, CASES))}; not {series!r}")
    case = CASES[series]
    return derive(case.operator, case.prefactor, case.power, case.letter)


def coefficients(series: str, n: int) -> list[Expr]:
    """The first n coefficients. Those of "C" and "D" are for y(0) = theta and a constant right side f.

    >>> coefficients("y1", 2), coefficients("C", 2)
    ([1, b/d], [theta, (b*theta + f)/d])
    """
    lags = recursion(series).lags
    known = {"C": [theta, (b * theta + f) / d], "C, d = 0": [-f / b], "D": [-f / (a + nu)]}.get(series, [Integer(1)])
    while len(known) < n:
        known.append(
            factor(sum(lag.subs(k, len(known)) * term for lag, term in zip(lags, reversed(known), strict=False)))
        )
    return known[:n]
