"""Derive the recursion of a series from an equation and an ansatz."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Add, Eq, Expr, IndexedBase, Integer, Poly, Rational, Symbol, cancel, expand, factor, latex, solve

from ..precision import documented
from .cases import CASES
from .equations import Operator, k, x

theta, f = Symbol("theta"), Symbol("f")
_LOWEST_POWER = 8  # No image of u**k in the cases lies this many powers of u below it, so none is left negative.


@dataclass(frozen=True)
class Recursion:
    """y = prefactor · Σ A_k u**k with u = x**power, where A_k = Σ_j lags[j−1] · A_{k−j}.

    `recursion` and `derive` make it. Jupyter shows it as a formula.

    Attributes
    ----------
    letter : str
        The name of the coefficients.
    prefactor, power : sympy expression
        The ansatz.
    lags : tuple of sympy expression
        Rational functions of `k`.

    Examples
    --------
    >>> recursion("y1").power
    1
    """

    letter: str
    prefactor: Expr
    power: Rational
    lags: tuple[Expr, ...]

    @property
    def equation(self) -> Eq:
        """The recursion as a sympy ``Eq``."""
        terms = IndexedBase(self.letter)
        return Eq(terms[k], Add(*(lag * terms[k - j] for j, lag in enumerate(self.lags, 1))))

    @property
    def latex(self) -> str:
        """The same as LaTeX."""
        return latex(self.equation)

    def _repr_latex_(self) -> str:
        return f"${self.latex}$"


def images(operator: Operator, prefactor: Expr, power: Any) -> list[Expr]:
    """The operator takes prefactor·u**k to that times a sum of powers of u: their coefficients, lowest first."""
    u = Symbol("u", positive=True)
    second, first, zeroth = operator.gauged(prefactor)
    m = power * k
    image = expand(
        (second * m * (m - 1) / x**2 + first * m / x + zeroth).subs(x, u ** (1 / Rational(power))) * u**_LOWEST_POWER
    )
    coefficients = Poly(image, u).all_coeffs()[::-1]
    return coefficients[next(j for j, coefficient in enumerate(coefficients) if cancel(coefficient) != 0) :]


@documented()
def derive(operator: Operator, prefactor: Expr, power: Any, letter: str = "A") -> Recursion:
    """The recursion that makes prefactor · Σ A_k x**(power·k) a formal solution.

    Parameters
    ----------
    operator : Operator
        Your equation, in the variable `x`. Its coefficients must be polynomials, or sums of whole powers.
    prefactor : sympy expression
        The power and the exponential in front of the series.
    power : int or sympy Rational
        1 for a series at 0, and −1 or −1/2 for one at ∞.
    letter : str, optional
        The name of the coefficients.

    Returns
    -------
    Recursion

    Examples
    --------
    >>> from heunmp.symbolic import Operator, x
    >>> derive(Operator(1, 0, -x), 1, 1).equation  # Airy's equation
    Eq(A[k], A[k - 3]/(k*(k - 1)))
    """
    lead, *others = images(operator, Integer(1) * prefactor, power)
    lags = tuple(factor(-other.subs(k, k - j) / lead) for j, other in enumerate(others, 1))
    return Recursion(letter, prefactor, Rational(power), lags)


@cache
@documented()
def recursion(series: str) -> Recursion:
    """The recursion of one of the series in `SERIES`, derived from the equation.

    Parameters
    ----------
    series : str
        A name in `SERIES`, such as ``"y1"``, ``"y2"`` or ``"heunc"``.

    Returns
    -------
    Recursion

    Raises
    ------
    ValueError
        If there is no such series. The message lists them.

    Examples
    --------
    >>> recursion("D").lags[1]
    -d*(k - 1)/(a + k*nu + nu)
    """
    if series not in CASES:
        raise ValueError(f"series must be one of {', '.join(map(repr, CASES))}; not {series!r}")
    case = CASES[series]
    return derive(case.operator, case.prefactor, case.power, case.letter)


@documented()
def coefficients(series: str, n: int) -> list[Expr]:
    """The first coefficients of a series, in the parameters of its equation.

    Parameters
    ----------
    series : str
        A name in `SERIES`. The coefficients of ``"C"`` and ``"D"`` are for y(0) = theta and a constant right side f.
    n : int
        How many.

    Returns
    -------
    list of sympy expression

    Raises
    ------
    ValueError
        If there is no such series.

    Examples
    --------
    >>> coefficients("y1", 2), coefficients("C", 2)
    ([1, b/d], [theta, (b*theta + f)/d])
    """
    lags = recursion(series).lags
    known = _first_terms(series)
    while len(known) < n:
        known.append(
            factor(sum(lag.subs(k, len(known)) * term for lag, term in zip(lags, reversed(known), strict=False)))
        )
    return known[:n]


def _first_terms(series: str) -> list[Expr]:
    """1; or, for the boundary value problem, the terms up to the one that the constant right side fixes."""
    case, unknown = CASES[series], Symbol("unknown")
    if case.letter == "A":
        return [Integer(1)]
    given = [theta] if series == "C" else []
    y = case.prefactor * sum(term * x ** (case.power * j) for j, term in enumerate([*given, unknown]))
    return [*given, *solve(expand(case.operator(y)).coeff(x, 0) - f, unknown)]
