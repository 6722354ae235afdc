"""The series that the numeric code sums. Each case states an equation and an ansatz, apart from that code."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from sympy import Expr, Integer, Rational, Symbol, exp, factor, sqrt, sympify

from ..dche import recursions
from ..dche.recursions import Parameters
from ..heun import forms
from ..ode import local
from ..ode.equation import trimmed
from ..ode.local import Ansatz
from ..ode.transformations import Polynomials, centred, inverted
from .equations import DCHE, HEUN, PAPER, Operator, a, alpha, b, beta, c, d, delta, epsilon, gamma, lam, nu, q, x

_HALF, _ONE = Rational(1, 2), Integer(1)


class Case(NamedTuple):
    """An equation and an ansatz, and the numeric code that claims to be their series."""

    title: str
    operator: Operator
    prefactor: Expr
    power: Any
    code: Callable[[], Ansatz]
    letter: str = "A"


PARAMETERS = Parameters(a, b, c, d, nu)
_CONFLUENT = q, alpha, gamma, delta, epsilon
FORMS = {
    "G": forms.general(a, q, alpha, beta, gamma, delta),
    "C": forms.confluent(*_CONFLUENT),
    "D": forms.doubly_confluent(*_CONFLUENT),
    "B": forms.biconfluent(*_CONFLUENT),
    "T": forms.triconfluent(*_CONFLUENT),
}
CLEARED = HEUN | {"G": HEUN["G"].times(x * (x - 1) * (x - a)), "C": HEUN["C"].times(x * (x - 1))}
"""The published equations, without their denominators."""


def _of_the_paper() -> dict[str, Case]:
    p, b_by_gap = PARAMETERS, (lam**2 - (c - 1) ** 2) / 4
    bessel = x ** (_HALF / 2 - c / 2)
    return {
        "y1": Case("y1 for d > 0", DCHE, _ONE, 1, partial(recursions.power_at_zero, p)),
        "y1, d < 0": Case(
            "y1 for d < 0", DCHE, x ** (2 - c) * exp(d / x), 1, partial(recursions.exponential_at_zero, p)
        ),
        "y1, d = 0": Case(
            "y1 for d = 0",
            DCHE.subs({d: 0, b: b_by_gap}),
            x ** ((1 - c + lam) / 2),
            1,
            partial(recursions.regular_at_zero, p, lam),
        ),
        "y2": Case(
            "y2",
            PAPER,
            bessel * exp(-2 * sqrt(a) * sqrt(x)),
            -_HALF,
            partial(recursions.bessel_like_at_infinity, p, sqrt(a)),
        ),
        "dominant": Case(
            "the dominant solution at ∞",
            PAPER,
            bessel * exp(2 * sqrt(a) * sqrt(x)),
            -_HALF,
            partial(recursions.bessel_like_at_infinity, p, -sqrt(a)),
        ),
        "y2, a = 0": Case(
            "y2 for a = 0",
            PAPER.subs({a: 0, b: b_by_gap}),
            x ** ((1 - c - lam) / 2),
            -1,
            partial(recursions.regular_at_infinity, p, lam),
        ),
        "y2, nu > 0": Case(
            "y2 for nu > 0",
            DCHE,
            x ** (-c - a / nu) * exp(-nu * x),
            -1,
            partial(local.exponential_at_infinity, p.polynomials()),
        ),
        "y2, nu < 0": Case("y2 for nu < 0", DCHE, x ** (a / nu), -1, partial(local.power_at_infinity, p.polynomials())),
        "C": Case("C_k", DCHE, _ONE, 1, partial(recursions.power_at_zero, p), "C"),
        "C, d = 0": Case("C_k for d = 0", DCHE.subs(d, 0), _ONE, 1, partial(recursions.forced_regular_at_zero, p), "C"),
        "D": Case("D_k", DCHE, 1 / x, -1, partial(recursions.forced_at_infinity, p), "D"),
    }


def _at_regular_points() -> Iterator[tuple[str, Case]]:
    """Here x is the local variable: z, 1 − z or 1 − z/a. At ∞ it is z."""
    points = [("0", 0, 1, 1 - gamma), ("1", 1, -1, 1 - delta), ("a", a, -a, gamma + delta - alpha - beta)]
    for name, count in (("G", 3), ("C", 2), ("B", 1)):
        for place, point, unit, exponent in points[:count]:
            operator, polynomials = CLEARED[name].in_variable(point + unit * x), centred(FORMS[name], point, unit)
            key, title = f"heun{name.lower()}" + (f" at {place}" if point else ""), f"Heun{name} at {place}"
            yield key, Case(title, operator, _ONE, 1, partial(local.frobenius, polynomials, Integer(0), exponent))
            second = partial(local.frobenius, polynomials, exponent, 0)
            yield f"{key}, second", Case(f"the second solution of {title}", operator, x**exponent, 1, second)

    def at_infinity() -> Ansatz:
        return local.frobenius(inverted(FORMS["G"]), alpha, beta).inverted()

    yield "heung at inf", Case("HeunG at ∞", CLEARED["G"], x**-alpha, -1, at_infinity)


def _at_irregular_points() -> Iterator[tuple[str, Case]]:
    exponentials = {
        "C": x ** (alpha / epsilon - gamma - delta) * exp(-epsilon * x),
        "B": x ** (alpha / epsilon - gamma - 1) * exp(-delta * x - epsilon * x**2 / 2),
        "T": x ** (alpha / epsilon - 2) * exp(-gamma * x - delta * x**2 / 2 - epsilon * x**3 / 3),
        "D": x ** (alpha / epsilon - delta) * exp(-epsilon * x),
    }
    kinds = "power", "exponential"
    for name, exponential in exponentials.items():
        for index, prefactor in enumerate([x ** (-alpha / epsilon), exponential]):
            title, code = f"Heun{name}'s {kinds[index]} solution at ∞", partial(_formal, FORMS[name], index)
            yield f"heun{name.lower()}, {kinds[index]}", Case(title, CLEARED[name], prefactor, -1, code)
    for index, prefactor in enumerate([_ONE, x ** (2 - delta) * exp(gamma / x)]):
        title, code = f"HeunD's {kinds[index]} solution at 0", partial(_formal, FORMS["D"], index, at_zero=True)
        yield f"heund at 0, {kinds[index]}", Case(title, HEUN["D"], prefactor, 1, code)


def _degenerate() -> Iterator[tuple[str, Case]]:
    """With ε = 0, one for each way through Newton's polygon. α is written so that the rates hold no root."""
    r, s = Symbol("r", positive=True), Symbol("s", positive=True)
    airy = exp(2 * r * x ** (3 * _HALF) / 3 - gamma * x / 2 + (gamma**2 + 4 * q) * sqrt(x) / (4 * r))
    cases = [
        ("C", "", {alpha: -(r**2)}, x ** (_HALF / 2 - (gamma + delta) / 2) * exp(2 * r * sqrt(x)), -_HALF),
        ("B", "", {delta: s - 2 * r, alpha: r * (r - s)}, x ** ((q - gamma * r) / s) * exp(r * x), -1),
        ("T", "", {alpha: -delta * r}, x ** ((q - gamma * r - r**2) / delta) * exp(r * x), -1),
        ("T", " = delta", {delta: 0, alpha: -(r**2)}, x ** (-_HALF / 2) * airy, -_HALF),
    ]
    for name, also, chosen, prefactor, power in cases:
        values = {epsilon: 0, **chosen}
        polynomials = [trimmed([sympify(each).subs(values) for each in p]) for p in FORMS[name]]
        title, code = f"Heun{name} at ∞ for epsilon{also} = 0", partial(_formal, polynomials, 0)
        yield f"heun{name.lower()}, epsilon{also} = 0", Case(title, CLEARED[name].subs(values), prefactor, power, code)


def _formal(polynomials: Polynomials, index: int, at_zero: bool = False) -> Ansatz:
    pair = local.irregular_at_infinity(inverted(polynomials) if at_zero else polynomials, lambda v: sqrt(factor(v)))
    assert pair
    return pair[index].inverted() if at_zero else pair[index]


CASES = _of_the_paper() | dict(_at_regular_points()) | dict(_at_irregular_points()) | dict(_degenerate())
