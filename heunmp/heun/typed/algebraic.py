"""An equation in sympy's exact numbers, for the algebra of `to_heun` and of singular points that hold parameters.

The routines of `ode` use + − × ÷ alone and ask whether a number is zero, which sympy cannot tell of nested roots in
good time. So we compute with values of many digits, which answer that question, and write down only the expressions
that are needed in the end.
"""

from __future__ import annotations

import operator
import random
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from ...ode.equation import horner, trimmed
from ...ode.transformations import Polynomials
from ...precision import ROUGH_BITS, ZERO, Argument, Exact, Number, number
from ...precision.expressions import without_floats
from ...precision.irrationals import CHECKING_BITS, Irrational, combine, complex_number, simple_fraction
from ..classification import SingularPoints, classify, tabulate
from ..problem import Problem
from .constants import as_sympy, value_of
from .definition import TypedDefinition, TypedForm
from .radicals import denested, expanded, factored, square_roots

SYMPY_DIGITS = 70
"""To which sympy evaluates: to match its roots with ours, and to check a reduction."""


class Root(sympy.CRootOf):
    """A root of a polynomial that is evaluated by the secant method. sympy's bisection takes seconds."""

    def _eval_evalf(self, prec: int, **_: Any) -> Any:
        return _by_secant(self, prec_to_dps(prec) + 2)

    def _eval_power(self, n: Any) -> Any:
        """High powers are reduced by the polynomial, which keeps expressions short."""
        if not (n.is_Integer and n >= self.poly.degree()):
            return None
        remainder = sympy.Poly(self.poly.gen**n).rem(sympy.Poly(self.poly.as_expr()))
        return horner(remainder.all_coeffs()[::-1], self).expand()


_by_secant = lru_cache(maxsize=256)(sympy.CRootOf.eval_approx)


class Algebraic:
    """A value in an mpmath context that remembers how it was made: by an operation on others, or from an expression.

    If it holds symbols, the value is that for their `generic_value`.
    """

    def __init__(self, value: Number, origin: Any, *operands: Algebraic) -> None:
        self.value, self.origin, self.operands = value, origin, operands
        self.has_symbols: bool = any(each.has_symbols for each in operands) if operands else bool(origin.free_symbols)
        self.has_root: bool = any(each.has_root for each in operands) if operands else origin.has(Root)

    @cached_property
    def expression(self) -> Any:
        if (fraction := self._fraction()) is not None:
            return as_sympy(fraction)
        if self.origin is _square_root:
            square = self.operands[0].tidied()
            plain = sympy.sqrt(square, evaluate=False) if self.has_root else denested(square) or sympy.sqrt(square)
            return -plain if (_rough_value(self.value.context, plain) * self.value.conjugate()).real < 0 else plain
        if self.origin is _inverse and not self.has_root:
            return sympy.radsimp(1 / self.operands[0].expression)
        return expanded(self.origin(*(each.expression for each in self.operands))) if self.operands else self.origin

    def tidied(self) -> Any:
        """The expression in a plain form."""
        if not self.has_symbols:
            return self.expression if self.has_root else expanded(self.expression)
        terms = expanded(self.expression)
        return sympy.collect(terms, square_roots(terms), factored)

    def as_argument(self, name: str) -> Argument:
        """The number for the numeric code. With a `Root` in it, its expression would be too long to evaluate."""
        if not self.has_root or self._fraction() is not None:
            return value_of(name, self.tidied(), {})
        ctx, known = self.value.context, Exact.from_mp(self.value)
        right_bits = ctx.prec // 2

        def part(which: str, bits: int) -> Exact:
            with ctx.workprec(bits + 2 * right_bits):
                return getattr(known if bits < right_bits else Exact.from_mp(self._recomputed({})), which)

        present = [which for which in ("real", "imag") if not self._is_noise(getattr(self.value, which))]
        parts = {which: Irrational(partial(part, which), f"{which} {name} {complex(known)}") for which in present}
        return Argument(name, combine(complex_number, parts.get("real", ZERO), parts.get("imag", ZERO)))

    def sqrt(self) -> Algebraic:
        """The root whose value is principal. Noise in the imaginary part does not choose it."""
        square = self.value.real if self._is_noise(self.value.imag) else self.value
        return Algebraic(_square_root(square), _square_root, self)

    def __add__(self, other: Algebraic | int) -> Algebraic:
        second = self._like(other)
        total = self.value + second.value
        return self._like(0) if self._is_noise(total) else Algebraic(total, operator.add, self, second)

    def __mul__(self, other: Algebraic | int) -> Algebraic:
        if other == 1:
            return self
        second = self._like(other)
        return Algebraic(self.value * second.value, operator.mul, self, second)

    def __rtruediv__(self, other: Algebraic | int) -> Algebraic:
        return Algebraic(1 / self.value, _inverse, self) * other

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

    def _fraction(self) -> Exact | None:
        """The simple fraction that this is, if any."""
        if not self or self.has_symbols:
            return None if self else ZERO
        close = Exact.from_mp(self.value).rounded(CHECKING_BITS)
        fraction = Exact.of(simple_fraction(close.real), simple_fraction(close.imag))
        return fraction if self._is_noise(self.value - fraction.to_mp(self.value.context)) else None

    def _recomputed(self, known: dict[Algebraic, Number]) -> Number:
        """The value at the present precision of its context."""
        if self not in known:
            ctx = self.value.context
            if self.operands:
                value = self.origin(*(each._recomputed(known) for each in self.operands))
            else:
                value = ctx.mpc(*map(ctx.mpf, self.origin.evalf(ctx.dps).as_real_imag()))
            is_other_root = self.origin is _square_root and (value * self.value.conjugate()).real < 0
            known[self] = -value if is_other_root else value
        return known[self]

    def _is_noise(self, small: Number) -> bool:
        ctx = self.value.context
        return bool(ctx.mag(small) < ctx.mag(self.value) - ctx.prec // 2)

    def _like(self, other: Algebraic | int) -> Algebraic:
        return other if isinstance(other, Algebraic) else Algebraic(self.value.context.mpf(other), sympy.Integer(other))


def _inverse(value: Any) -> Any:
    return 1 / value


def _square_root(value: Number) -> Number:
    return value.context.sqrt(value)


def exact_equation(
    problem: Problem, form: TypedForm, given: Mapping[str, Argument]
) -> tuple[Polynomials, list[Algebraic]]:
    """The polynomials and the zeros of p2. Free symbols stay; in the problem they have their `generic_value`."""
    ctx, x = problem.work.ctx, sympy.Dummy()
    known = {symbol: as_sympy(given[name]._source) for name, symbol in form.symbols.items() if name in given}
    constants = [without_floats(constant).xreplace(known) for constant in form.constants]
    values = [argument.at(problem.bits).to_mp(ctx) for argument in problem.definition.arguments]
    zero = Algebraic(ctx.zero, sympy.S.Zero)
    polynomials = [trimmed([zero + c for c in p]) for p in form.polynomials(*map(Algebraic, values, constants))]
    factors = (sympy.Poly(sympy.expand(horner(factor, x)), x) for factor in form.factors_at(*constants))
    roots = {root: _rough_value(ctx, root) for factor in factors for root in _roots(factor)}
    points = [point.to_mp(ctx) for point in problem.points.values()]
    return polynomials, [Algebraic(point, min(roots, key=lambda root: abs(roots[root] - point))) for point in points]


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
