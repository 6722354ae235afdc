"""An equation in sympy's exact numbers, for the algebra of `to_heun` and of singular points that hold parameters.

The routines of `ode` use + − × ÷ alone and ask whether a number is zero, which sympy cannot tell of nested roots in
good time. So we compute with values of many digits, which answer that question, and write down only the expressions
that are needed in the end.
"""

from __future__ import annotations

import operator
import random
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from ...ode.equation import horner, trimmed
from ...ode.transformations import Polynomials
from ...precision import ROUGH_BITS, Argument, Exact, Number, number
from ...precision.expressions import without_floats
from ...precision.irrationals import CHECKING_BITS, simple_fraction
from ..classification import SingularPoints, classify, tabulate
from ..problem import Problem
from .constants import as_sympy
from .definition import TypedDefinition, TypedForm

SYMPY_DIGITS = 70
"""To which sympy evaluates: to match its roots with ours, and to check a reduction."""


class Root(sympy.CRootOf):
    """A root of a polynomial that is evaluated by the secant method. sympy's bisection takes seconds."""

    def _eval_evalf(self, prec: int, **_: Any) -> Any:
        return _by_secant(self, prec_to_dps(prec) + 2)


_by_secant = lru_cache(maxsize=256)(sympy.CRootOf.eval_approx)


class Algebraic:
    """A value in an mpmath context, and the way to `build` its expression when that is asked for.

    If it `has_symbols`, the value is that for their `generic_value`.
    """

    def __init__(self, build: Callable[[], Any], value: Number, has_symbols: bool = False) -> None:
        self.build, self.value, self.has_symbols = build, value, has_symbols

    @staticmethod
    def of(expression: Any, value: Number) -> Algebraic:
        return Algebraic(lambda: expression, value, bool(expression.free_symbols))

    @cached_property
    def expression(self) -> Any:
        """A fraction, if the value is a simple one."""
        close = Exact.from_mp(self.value).rounded(CHECKING_BITS)
        fraction = Exact.of(simple_fraction(close.real), simple_fraction(close.imag))
        if not self or (not self.has_symbols and self._is_noise(self.value - fraction.to_mp(self.value.context))):
            return as_sympy(fraction)
        return self.build()

    def tidied(self) -> Any:
        """The expression in a plain form."""
        expanded = _expanded(self.expression)
        return sympy.collect(expanded, _square_roots(expanded), _factored) if self.has_symbols else expanded

    def sqrt(self) -> Algebraic:
        """The root whose value is principal. Noise in the imaginary part does not choose it."""
        ctx = self.value.context
        value = ctx.sqrt(self.value.real if self._is_noise(self.value.imag) else self.value)

        def build() -> Any:
            plain = _denested(self.tidied()) or sympy.sqrt(self.tidied())
            return -plain if (_rough_value(ctx, plain) * value.conjugate()).real < 0 else plain

        return Algebraic(build, value, self.has_symbols)

    def __add__(self, other: Algebraic | int) -> Algebraic:
        total = self._combined(operator.add, other)
        return self._like(0) if self._is_noise(total.value) else total

    def __mul__(self, other: Algebraic | int) -> Algebraic:
        return self._combined(operator.mul, other)

    def __rtruediv__(self, other: Algebraic | int) -> Algebraic:
        def build() -> Any:
            return (sympy.sympify if self.expression.has(Root) else sympy.radsimp)(1 / self.expression)

        return Algebraic(build, 1 / self.value, self.has_symbols) * other

    def __truediv__(self, other: Algebraic | int) -> Algebraic:
        return self._like(other).__rtruediv__(self)

    def __pow__(self, n: int) -> Algebraic:
        return self._like(1) if n == 0 else self * self ** (n - 1)

    def __neg__(self) -> Algebraic:
        return self * -1

    def __sub__(self, other: Algebraic | int) -> Algebraic:
        return self + -other

    def __rsub__(self, other: int) -> Algebraic:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return bool(self.value)

    def _combined(self, operation: Callable[[Any, Any], Any], other: Algebraic | int) -> Algebraic:
        second = self._like(other)
        return Algebraic(
            lambda: _expanded(operation(self.expression, second.expression)),
            operation(self.value, second.value),
            self.has_symbols or second.has_symbols,
        )

    def _is_noise(self, small: Number) -> bool:
        ctx = self.value.context
        return bool(ctx.mag(small) < ctx.mag(self.value) - ctx.prec // 2)

    def _like(self, other: Algebraic | int) -> Algebraic:
        if isinstance(other, Algebraic):
            return other
        return Algebraic(lambda: sympy.Integer(other), self.value.context.mpf(other))


def exact_equation(
    problem: Problem, form: TypedForm, given: Mapping[str, Argument]
) -> tuple[Polynomials, list[Algebraic]]:
    """The polynomials and the zeros of p2. Free symbols stay; in the problem they have their `generic_value`."""
    ctx, x = problem.work.ctx, sympy.Dummy()
    known = {symbol: as_sympy(given[name]._source) for name, symbol in form.symbols.items() if name in given}
    constants = [without_floats(constant).xreplace(known) for constant in form.constants]
    values = [argument.at(problem.bits).to_mp(ctx) for argument in problem.definition.arguments]
    zero = Algebraic.of(sympy.S.Zero, ctx.zero)
    polynomials = [trimmed([zero + c for c in p]) for p in form.polynomials(*map(Algebraic.of, constants, values))]
    factors = (sympy.Poly(sympy.expand(horner(factor, x)), x) for factor in form.factors_at(*constants))
    roots = {root: _rough_value(ctx, root) for factor in factors for root in _roots(factor)}
    points = [point.to_mp(ctx) for point in problem.points.values()]
    return polynomials, [Algebraic.of(min(roots, key=lambda root: abs(roots[root] - point)), point) for point in points]


def generic_value(name: str) -> Fraction:
    """A number between 0 and 1 that stands for a symbol. Those of different symbols are in no simple relation."""
    return Fraction(random.Random(name).getrandbits(ROUGH_BITS) | 1, 1 << ROUGH_BITS)


def symbolic_points(form: TypedForm, given: Mapping[str, Argument]) -> SingularPoints:
    """The singular points in terms of the free symbols, as they are for all but special values of these."""
    generic = {name: number(name, generic_value(name)) for name in form.symbols}
    with TypedDefinition.of(form, generic | dict(given)).at_finest() as problem:
        polynomials, points = exact_equation(problem, form, given)
        rows = [classify(polynomials, point, Algebraic.sqrt, Algebraic.tidied) for point in (*points, None)]
    return tabulate(rows, problem.definition.variable)


def _expanded(expression: Any) -> Any:
    """Unless it divides by a root that has no radicals: such fractions would swell, for they never combine."""
    if any(power.exp.is_negative and power.has(sympy.CRootOf) for power in expression.atoms(sympy.Pow)):
        return expression
    return sympy.expand(expression)


def _rough_value(ctx: Any, expression: Any) -> Number:
    """Enough to tell one root from another."""
    samples = {symbol: sympy.Rational(generic_value(symbol.name)) for symbol in expression.free_symbols}
    return ctx.mpc(*map(ctx.mpf, expression.xreplace(samples).evalf(SYMPY_DIGITS).as_real_imag()))


def _roots(polynomial: Any) -> list[Any]:
    found = sympy.roots(polynomial, cubics=False, quartics=False, multiple=True)
    if len(found) < polynomial.degree():
        is_rational = polynomial.domain.is_ZZ or polynomial.domain.is_QQ
        found = Root.all_roots(polynomial) if is_rational else sympy.roots(polynomial, multiple=True)
    if len(found) < polynomial.degree():
        raise ValueError(f"sympy cannot write down the singular points, the roots of {polynomial.as_expr()}")
    return list(found)


def _square_roots(expression: Any) -> list[Any]:
    powers = expression.atoms(sympy.Pow)
    return sorted({sympy.sqrt(power.base) for power in powers if power.exp.is_Rational and power.exp.q == 2}, key=str)


def _denested(square: Any) -> Any:
    """The root of A + B·√d as p + q·√d, if it is one, as the exponents at Kerr's horizons are; else None.

    Then p² and q²·d are (A ± √(A² − B²d))/2, and 2pq = B.
    """
    radicands = {root.base for root in _square_roots(square)}
    if len(radicands) != 1:
        return _rational_root(square)
    d, t = radicands.pop(), sympy.Dummy()
    odd = {
        power: d ** (power.exp - sympy.S.Half) * t
        for power in square.atoms(sympy.Pow)
        if power.base == d and not power.exp.is_Integer
    }
    linear = sympy.expand(square.xreplace(odd))
    a, b = linear.subs(t, 0), linear.diff(t)
    if b.has(t) or (norm := _rational_root(a * a - b * b * d)) is None:
        return None
    for sign in (1, -1):
        p, q = _rational_root((a + sign * norm) / 2), _rational_root((a - sign * norm) / (2 * d))
        if p is not None and q is not None:
            return p + (q if _factored(2 * p * q - b) == 0 else -q) * sympy.sqrt(d)
    return None


def _rational_root(square: Any) -> Any:
    """The root of a rational function with Gaussian coefficients, term by term, if it is one too; else None."""
    numerator, denominator = _factored(square).as_numer_denom()
    if numerator == 0:
        return numerator
    try:
        ring, left = sympy.sring(
            sympy.expand(numerator * denominator),
            sympy.Dummy(),
            *sorted(square.free_symbols, key=str),
            domain=sympy.QQ_I,
        )
        first = ring(
            {tuple(n // 2 for n in left.LM): sympy.QQ_I.from_sympy(sympy.sqrt(sympy.QQ_I.to_sympy(left.LC)).expand())}
        )
    except (sympy.PolynomialError, sympy.CoercionFailed):
        return None
    root = first
    while remainder := left - root * root:
        term, rest = remainder.leading_term().div(2 * first)
        if rest or term.LM >= first.LM:
            return None
        root += term
    return _factored(root.as_expr() / denominator)


def _factored(expression: Any) -> Any:
    """i is set aside as a symbol, since sympy factors slowly over the Gaussian numbers."""
    i = sympy.Dummy()
    return sympy.factor(sympy.expand(expression).xreplace({sympy.I: i})).xreplace({i: sympy.I})
