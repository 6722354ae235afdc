"""Checks of the series that a recursion alone does not fix: those of the boundary value problem, and logarithmic ones.

The numeric code gives their first terms, and the equation must annihilate these to the order at which they stop.
"""

from collections.abc import Sequence
from itertools import islice
from operator import mul
from typing import Any

from sympy import Expr, Rational, Symbol, cancel, exp, expand, log, series, symbols, sympify

from ..dche import recursions
from ..dche.godunov import BoundaryProblem
from ..dche.problem import Problem
from ..dche.recursions import Parameters
from ..ode import Forcing, local
from ..ode.local import Recursion
from ..ode.prepared import differences_at_one
from ..precision import Exact, begin
from .cases import CASES, CLEARED, FORMS, PARAMETERS
from .derivation import f, theta
from .equations import Operator, gamma, x

_BITS = 64  # Any will do: terms this short are not rounded.
_TERMS = 3  # One more than the recursions have lags, so that each of them has entered.


def boundary_residual(name: str) -> Expr:
    """Zero exactly if the series "C", "C, d = 0" or "D" starts rightly, on symbols and as `BoundaryProblem` runs it."""
    case, right_side = CASES[name], [f] if name == "D" else symbols(f"f:{_TERMS}")
    if name == "D":
        start = recursions.boundary_series_at_infinity(PARAMETERS, f)
    else:
        parameters = PARAMETERS if name == "C" else PARAMETERS._replace(d=0)
        start = recursions.boundary_series_at_zero(parameters, theta, right_side)
    terms = _continued(start.ansatz.recursion, start.first, start.sources)
    wrong_value = abs(terms[0] - theta) if name == "C" else 0
    return wrong_value + _forced_residual(name, case.operator, terms, _polynomial(right_side, x)) + _as_it_runs(name)


def _as_it_runs(name: str) -> Expr:
    """The same with the numbers 2, 3, 5, …, and a right side that decays where the series allows it."""
    values = Parameters(2, 3, 5, 0 if name == "C, d = 0" else -7, 11)
    value, amplitude, decay = 13, 17, 0 if name == "D" else 19
    with begin().aiming_at(_BITS).at(_BITS) as work:
        problem = Problem(work, Parameters(*map(Exact, values)))
        boundary = BoundaryProblem(problem, Exact(value), Forcing(Exact(amplitude), Exact(decay)))
        running = boundary.series_at_infinity if name == "D" else boundary.series_at_zero
        assert running
        terms = [Rational(term.re, term.den) for term in islice(running.coefficients(), _TERMS)]
    right_side = series(amplitude * exp(-decay * x), x, n=_TERMS).removeO()
    operator = CASES[name].operator.subs(dict(zip(PARAMETERS, values, strict=True)))
    return abs(terms[0] - value if name == "C" else 0) + _forced_residual(name, operator, terms, right_side)


def _forced_residual(name: str, operator: Operator, terms: Sequence[Any], right_side: Expr) -> Expr:
    case = CASES[name]
    residual = expand(operator(case.prefactor * _polynomial(terms, x**case.power)) - right_side)
    # With d ≠ 0 the first coefficient is free, so the others settle one power less.
    return sum(abs(cancel(residual.coeff(x, case.power * j))) for j in range(_TERMS - (name == "C")))


def logarithmic_residual(n: int, is_whole: bool = True) -> Expr:
    """Zero exactly if `local.resonance` solves the confluent equation at 0, with the exponents 0 and n or nearly n."""
    other = n if is_whole else n + Symbol("eta")
    polynomials = [[sympify(each).subs(gamma, 1 - other) for each in p] for p in FORMS["C"]]
    parts = local.resonance(local.frobenius(polynomials, Rational(0), other), n)
    recursion = parts.tail.recursion
    larger = _continued(recursion, parts.logarithm, [])
    doubled = local.exponent_sources(differences_at_one(recursion), larger)
    slopes = _continued(recursion, 0, [source / 2 for source in doubled])
    plain = _polynomial(_continued(recursion, parts.first, parts.sources), x) + _polynomial(slopes, x)
    y = _polynomial(parts.head, x) + x**parts.tail.exponent * (plain + _polynomial(larger, x) * log(x))
    residual = expand(CLEARED["C"].subs(gamma, 1 - other)(y).subs(log(x), Symbol("L")))
    return sum(abs(cancel(residual.coeff(x, j))) for j in range(-1, n + _TERMS - 1))


def _continued(recursion: Recursion, first: Any, sources: Sequence[Any]) -> list[Any]:
    terms = [first]
    for k in range(1, _TERMS):
        lead, *lags = recursion(k)
        terms.append(cancel((sum(map(mul, lags, reversed(terms))) + sum(sources[k - 1 : k])) / lead))
    return terms


def _polynomial(coefficients: Sequence[Any], variable: Expr) -> Expr:
    return sum(coefficient * variable**j for j, coefficient in enumerate(coefficients))
