"""The value of a sympy expression in the parameters, as an exact argument, and the way back.

Sums, products, whole powers and square roots of fractions take no work of sympy's, so a search may ask for them often.
"""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from ...precision import GUARD_BITS, ZERO, Argument, Exact, I, number
from ...precision.irrationals import (
    CHECKING_BITS,
    Combination,
    Irrational,
    Source,
    complex_number,
    simple_fraction,
)

_SYMPY_NAMES = {"pi": "pi", "e": "E", "euler": "EulerGamma", "phi": "GoldenRatio", "catalan": "Catalan"}


def is_symbolic(given: Any) -> bool:
    """Whether this is a sympy expression with a symbol in it."""
    return "sympy" in sys.modules and isinstance(given, sys.modules["sympy"].Expr) and bool(given.free_symbols)


def value_of(name: str, expression: Any, given: Mapping[str, Argument]) -> Argument:
    """The expression, with the symbols that are given by name."""
    if expression.is_Symbol:
        if expression.name not in given:
            raise ValueError(f"{name} holds the free symbol {expression}: give it a value with subs")
        return given[expression.name]
    if expression.is_Rational:
        return number(name, Exact(int(expression.p), 0, int(expression.q)))
    if expression.is_Float:
        return number("the equation", expression)
    if expression.is_Add or expression.is_Mul:
        parts = [value_of(name, part, given) for part in expression.args]
        return Argument.derived(name, _sum if expression.is_Add else _product, parts)
    if expression.is_Pow and expression.exp.is_Rational and expression.exp.q <= 2:
        base = value_of(name, expression.base, given)
        if not base.value and expression.exp < 0:
            raise ValueError(f"{name} divides by {expression.base}, which is zero")
        if expression.exp.q == 1 or base.is_rational:
            base = base if expression.exp.q == 1 else Argument(name, _square_root(base.value))
            return Argument.derived(name, partial(_power, int(expression.exp.p)), [base])
    values = tuple((symbol, value_of(name, symbol, given)._source) for symbol in expression.free_symbols)
    return _by_sympy(name, expression, values)


def as_sympy(source: Source) -> Any:
    """A number that `Argument` has read, as an exact sympy expression."""
    import sympy

    if isinstance(source, Exact):
        return sympy.Rational(source.re, source.den) + sympy.I * sympy.Rational(source.im, source.den)
    if isinstance(source, Combination):
        parts = [as_sympy(operand) for operand in source.operands]
        return parts[0] + sympy.I * parts[1] if source.function is complex_number else source.function(*parts)
    if hasattr(source.approximate, "expression"):
        return source.approximate.expression
    if source.name not in _SYMPY_NAMES:
        raise ValueError(f"sympy does not know the constant {source.name}: give it as a sympy expression")
    return getattr(sympy, _SYMPY_NAMES[source.name])


@lru_cache(maxsize=256)  # A constant of the equation is read once, not at each step of a search.
def _by_sympy(name: str, expression: Any, values: tuple[tuple[Any, Source], ...]) -> Argument:
    return number(name, expression.xreplace({symbol: as_sympy(source) for symbol, source in values}))


def _sum(*values: Any) -> Any:
    return sum(values)


def _product(*values: Any) -> Any:
    return math.prod(values)


def _power(exponent: int, value: Any) -> Any:
    return value**exponent


@lru_cache(maxsize=64)
def _square_root(square: Exact) -> Source:
    """The principal root. Its larger part is t = √((|z| + |Re z|)/2), and the other is Im z/(2t)."""
    larger = _LargerPart(square)
    close = larger(CHECKING_BITS + 2 * square.den.bit_length() + int(max(0, square.log2())))
    whole = Exact((((close * square.den).fixed(1)[0]) + 1) >> 1, 0, square.den)
    assemble = partial(_root_from_part, square)
    if not square or (whole and assemble(whole) ** 2 == square):
        return assemble(whole) if square else ZERO
    fraction = Exact.of(simple_fraction(close))
    return Combination(assemble, (Irrational(larger, f"sqrt {hash(square)}", fraction, close - fraction),))


def _root_from_part(square: Exact, larger: Any) -> Any:
    """The larger part is exact, a sympy expression or the ball of a proof, so it leads each operation."""
    unit, imag = (as_sympy(I), as_sympy(square.imag)) if hasattr(larger, "free_symbols") else (I, square.imag)
    smaller = 1 / (2 * larger) * imag
    if square >= 0:
        return larger + smaller * unit
    return (smaller + larger * unit) * (-1 if square.im < 0 else 1)


@dataclass(frozen=True)
class _LargerPart:
    square: Exact

    def __call__(self, bits: int) -> Exact:
        shift = bits + GUARD_BITS - int(self.square.log2()) // 2 if self.square else 0
        re, im = self.square.fixed(2 * shift)
        return Exact(math.isqrt((math.isqrt(re * re + im * im) + abs(re)) // 2)).scaled(-shift)

    @property
    def expression(self) -> Any:
        import sympy

        square = as_sympy(self.square)
        return sympy.sqrt((abs(square) + abs(sympy.re(square))) / 2)
