"""Checks of the paper's formulas, and of the very recursions and parameter maps that the numeric code runs."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any, NamedTuple

from sympy import (
    Expr,
    Function,
    Matrix,
    Rational,
    Symbol,
    cancel,
    diff,
    exp,
    expand,
    factor,
    simplify,
    sqrt,
    symbols,
    sympify,
)

from ..affine.transforms import backward_parameters
from ..dche.recursions import Parameters
from ..dche.sweep.taylor import real_differences
from ..heun import forms
from ..ode.equation import localize, newton, taylor_recurrence
from ..ode.transformations import adjoint as adjoint_polynomials
from ..precision import documented
from .cases import CASES, FORMS
from .derivation import derive, images, recursion
from .equations import DCHE, HEUN, MAPLE, PAPER, Operator, a, alpha, b, beta, c, d, delta, eta, gamma, k, nu, q, x
from .starts import boundary_residual, logarithmic_residual


class Check(NamedTuple):
    """One symbolic check, from `checks`.

    Attributes
    ----------
    name : str
        What is checked.
    residual : sympy expression
        Zero if the formula holds.
    is_misprint : bool
        Whether this is a misprint of the paper, whose residual must not be zero.
    """

    name: str
    residual: Expr
    is_misprint: bool = False

    @property
    def passed(self) -> bool:
        """Whether the residual is as it should be."""
        return bool(self.residual == 0) != self.is_misprint


@cache
@documented()
def checks() -> tuple[Check, ...]:
    """Check the paper's formulas, and the recursions and parameter maps that the numeric code runs.

    The first call takes some seconds.

    Returns
    -------
    tuple of Check

    Examples
    --------
    >>> all(check.passed for check in checks())
    True
    """
    groups = (_recursions, _taylor, _printed_recursions, _transformations, _confluence, _brackets, _processes, _family)
    return tuple(check for group in groups for check in group())


def code_residual(series: str) -> Expr:
    """Zero exactly if the numeric code has the prefactor and the recursion that sympy derives."""
    case, derived = CASES[series], recursion(series)
    ansatz = case.code()
    power = Rational(ansatz.power)
    prefactor = x**ansatz.exponent * exp(sum(rate / x ** (power * j) for j, rate in enumerate(ansatz.rates, 1)))
    lead, *lags = ansatz.recursion(k)
    # A homogeneous series may start with any A_0 only if its lead vanishes there.
    start = images(case.operator, case.prefactor, case.power)[0].subs(k, 0) if case.letter == "A" else 0
    differences = [simplify(diff(prefactor / case.prefactor, x)), power - derived.power, cancel(start)]
    return _size([*differences, *(lag / lead - own for lag, own in zip_longest(lags, derived.lags, fillvalue=0))])


def _size(differences: Sequence[Any]) -> Expr:
    return sum(abs(cancel(difference)) for difference in differences)


def _recursions() -> Iterator[Check]:
    for series, case in CASES.items():
        yield Check(f"recursion of {case.title}", code_residual(series))
    for series in ("C", "C, d = 0", "D"):
        yield Check(f"first term of {CASES[series].title}", boundary_residual(series))
    for n in range(3):
        yield Check(f"logarithmic solution for the exponents 0 and {n}", logarithmic_residual(n))
    yield Check("solution for the exponents 0 and nearly 2", logarithmic_residual(2, is_whole=False))


def _taylor() -> Iterator[Check]:
    polynomials = [symbols(f"{name}:{size}") for name, size in (("p", 4), ("r", 4), ("s", 3))]
    operator, (start, step, scale) = Operator.of(polynomials), symbols("x_0 h m")
    moved = operator.in_variable((start + step * x) / scale)
    yield Check(
        "change of variable for a Taylor step", moved.mismatch(Operator.of(localize(polynomials, start, step, scale)))
    )
    lead, lags = taylor_recurrence(*polynomials)
    pairs = zip_longest(
        (newton(lag, k - 2) / newton(lead, k - 2) for lag in lags), derive(operator, 1, 1).lags, fillvalue=0
    )
    yield Check("Taylor recurrence", _size([ours - derived for ours, derived in pairs]))
    yield Check("Taylor recurrence of the sweep", _sweep_residual())


def _sweep_residual() -> Expr:
    """The real factors, as the sweep advances them. Its step of the relative length r begins at x = 1."""
    r = Symbol("r")
    first, *differences = real_differences(r, r**2, r * (c + d), r**2 * c)
    factors = [[first, *differences[:2]], [r**2 * (a + b), *differences[2:]], [r**3 * a, 0, 0]]
    derived = derive(PAPER.in_variable(1 + r * x), 1, 1).lags
    pairs = zip_longest((newton(each, k - 2) / (k * (k - 1)) for each in factors), derived, fillvalue=0)
    return _size([ours - theirs for ours, theirs in pairs])


def _printed_recursions() -> Iterator[Check]:
    """The residual is what a printed recursion lacks, in terms of the earlier coefficients."""
    first = (4 * b - (k + Rational(1, 2) - c) * (k - Rational(3, 2) + c)) / (4 * sqrt(a) * k)
    printed = [
        ("y1", "y1 for d > 0", [(b + (k + c - 2) * (1 - k)) / (k * d), a / (k * d)], False),
        ("y1, d < 0", "y1 for d < 0", [((k - c + 1) * k - b) / (k * d), -a / (k * d)], False),
        ("C", "C_k", [(b - c * (k - 1) - (k - 1) * (k - 2)) / (k * d), a / (k * d)], False),
        ("y2", "y2", [first, d / k], True),
        ("dominant", "the dominant solution", [-first, d / k], True),
        ("D", "D_k", [(k * (k + 1) - c * k - b) / a, d * (k - 1) / a], True),
    ]
    for series, title, lags, is_misprint in printed:
        derived = recursion(series)
        terms = derived.equation.lhs.base
        pairs = enumerate(zip_longest(derived.lags, lags, fillvalue=0), 1)
        residual = sum(factor(sympify(right - wrong).subs(nu, 0)) * terms[k - j] for j, (right, wrong) in pairs)
        yield Check(f"printed recursion of {title}", residual, is_misprint)


def _transformations() -> Iterator[Check]:
    parameters = Parameters(a, b, c, d, nu)
    adjoint = Operator.of(parameters.adjoint().polynomials())
    yield Check("the equation itself", DCHE.mismatch(Operator.of(parameters.polynomials())))
    yield Check("parameters of the adjoint", DCHE.adjoint().mismatch(adjoint))
    abel = x ** (-c) * exp(d / x - nu * x)
    yield Check("from the adjoint to the equation", DCHE.gauged(x**2 * abel).mismatch(adjoint))
    yield Check("form of the Wronskian", simplify(diff(abel, x) / abel + DCHE.first / DCHE.second))
    for_u = Operator(x**2, (4 - c) * x - d, -(a * x + b + c - 2))
    yield Check("equation for u(x)", PAPER.gauged(x ** (2 - c) * exp(d / x)).mismatch(for_u))
    root, three_quarters = sqrt(a), Rational(3, 4)
    potential = (-three_quarters - c**2 + 2 * c - 4 * b) / x**2 - 4 * d * root / x**3 + d * (1 - 2 * c) / x**4
    for_w = PAPER.in_variable(x**2).gauged(x ** (Rational(1, 2) - c) * exp(-2 * root * x))
    yield Check("equation for w(z)", for_w.mismatch(Operator(1, -4 * root + 2 * d / x**3, potential)))


def _confluence() -> Iterator[Check]:
    h, far, pole = symbols("h A p")
    heun = Operator(
        1, gamma / x + delta / (x - 1) + Symbol("e") / (x - pole), (eta * x - q) / (x * (x - 1) * (x - pole))
    )
    chosen = {pole: far / h, gamma: -d / h, delta: c + d / h, Symbol("e"): -nu * far, eta: a * far, q: -b * far / h}
    moved = heun.in_variable(x / h).subs(chosen)
    limits = [cancel(cancel(part / moved.second).subs({h: 0, far: 1 / pole})).subs(pole, 0) for part in moved]
    yield Check("double confluence of Heun's equation", Operator(*limits).mismatch(DCHE))


def _brackets() -> Iterator[Check]:
    """Vector fields in the (x, y)-plane whose components depend on x alone."""

    def bracket(u: Matrix, v: Matrix) -> Matrix:
        return u[0] * diff(v, x) - v[0] * diff(u, x)

    def wronskian(u: Expr, v: Expr) -> Expr:
        return u * diff(v, x) - diff(u, x) * v

    drift, noise, kappa = Function("beta")(x), Function("gamma")(x), Symbol("kappa")
    x0, x1 = Matrix([drift, x]), Matrix([noise, 0])
    once, twice = bracket(x0, x1), bracket(bracket(x0, x1), x0)
    w = wronskian(drift, noise)
    along_y = 2 * drift * diff(noise, x) - noise * diff(drift, x)
    yield Check(
        "Lie brackets", _size([*(once - Matrix([w, -noise])), *(twice - Matrix([wronskian(w, drift), along_y]))])
    )
    determinant = once.row_join(twice).det()
    yield Check("bracket condition", expand(determinant - along_y * w - noise * wronskian(w, drift)))
    affine = {drift: 2 * nu * x + kappa, noise: sqrt(2) * x}
    # The paper's two brackets fail where κ(κ + 2νx) = 0. X1 and the first bracket span the plane everywhere.
    yield Check(
        "bracket condition for affine drift", expand(determinant.subs(affine).doit() - 4 * kappa * (kappa + 2 * nu * x))
    )
    yield Check(
        "Hörmander's condition for affine drift", expand(x1.row_join(once).det().subs(affine).doit() + 2 * x**2)
    )


def _processes() -> Iterator[Check]:
    mu, sigma, kappa, s, w = symbols("mu sigma kappa s w")

    def resolvent(drift: Expr, variance: Expr, rate: Expr) -> Operator:
        return Operator(variance / 2, drift, -rate)

    ours = backward_parameters(mu, sigma, kappa, s, w)
    backward = resolvent(mu * x + kappa, sigma**2 * x**2, s + w * x)
    yield Check("backward equation (Section 6)", backward.mismatch(Operator.of(ours.polynomials())))
    for sign, where in ((0, "Section 3"), (1, "Section 4, drift +1"), (-1, "Section 4, drift −1")):
        forward = backward.adjoint().subs({mu: 2 * nu + 2, sigma: 2, kappa: sign})
        printed = Parameters(w / 2, s / 2 + nu - 1, 3 - nu, Rational(-sign, 2), 0)
        yield Check(f"forward equation ({where})", forward.mismatch(Operator.of(printed.polynomials())))
    lamperti = Operator.of(Parameters(2 * s / sigma**2, 0, 2 * mu / sigma**2, 2 / sigma**2, 0).polynomials())
    yield Check("Lamperti diffusion (Section 5)", resolvent(mu + 1 / x, sigma**2 * x, s).mismatch(lamperti))


def _family() -> Iterator[Check]:
    for name, operator in HEUN.items():
        yield Check(f"equation of Heun{name}", operator.mismatch(Operator.of(FORMS[name])))
    general = Operator.of(FORMS["G"])
    yield Check("adjoint of HeunG", general.adjoint().mismatch(Operator.of(adjoint_polynomials(FORMS["G"]))))
    converted = {
        "G": FORMS["G"],
        "D": forms.maple_doubly_confluent(alpha, beta, gamma, delta),
        "C": forms.confluent(*forms.confluent_from_maple(alpha, beta, gamma, delta, eta)),
        "B": forms.biconfluent(*forms.biconfluent_from_maple(alpha, beta, gamma, delta)),
        "T": forms.triconfluent(*forms.triconfluent_from_maple(alpha, beta, gamma)),
    }
    for name, (operator, slope) in MAPLE.items():
        p2, p1, p0 = converted[name]
        our_slope = 0 if p2[0] else -p0[0] / p1[0]
        yield Check(f"Maple's Heun{name}", operator.mismatch(Operator.of(converted[name])) + _size([our_slope - slope]))
