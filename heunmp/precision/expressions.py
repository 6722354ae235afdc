"""Numbers that are given as sympy expressions. Only a caller that has imported sympy gets here.

sympy tracks the error of sums and products, but not that of most functions: to a hundred digits it
takes acos(1 − exp(−1000)) for 0. So a value counts only when two precisions agree on it, and a zero
only when sympy can show it.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from mpmath import mp
from mpmath.libmp import prec_to_dps, to_str

from .errors import ConvergenceError
from .exact import ZERO, Exact
from .irrationals import CHECKING_BITS, Irrational, Source, combine, complex_number, simple_fraction
from .text import MAX_LENGTH, NOT_FINITE, exact_in_range, parse

_MOST_CANCELLED_DIGITS = 2_000  # As many as `max_guard_digits` allows a computation by default.
_FIRST_SPARE_DIGITS = 5  # Enough where nothing cancels; each further try has four times as many.
_TRUSTED_BITS = CHECKING_BITS - 32  # An offset above this share of the checking sample has 32 right bits.
_OFFSET_BITS = 16  # Only its sign and size are used.


def read_expression(given: Any) -> Source:
    import sympy

    if given.is_finite is False or given.has(sympy.nan, sympy.zoo, sympy.AccumBounds):
        raise ValueError(NOT_FINITE)
    given, unevaluated = without_floats(given), (sympy.Sum, sympy.Product, sympy.Integral, sympy.Limit)
    if given.has(*unevaluated) and (given := given.doit()).has(*unevaluated):
        raise ValueError("sympy has no closed form for it, and cannot vouch for its digits")
    return combine(complex_number, *map(_real_number, given.as_real_imag()))


def without_floats(expression: Any) -> Any:
    """With each float as the fraction that it is, since sympy's arithmetic would round it."""
    import sympy

    return expression.xreplace({each: _fraction(_from_float(each)) for each in expression.atoms(sympy.Float)})


def misleading_floats(expression: Any) -> list[tuple[int, str]]:
    """The floats in it that are not the decimals that they are printed as: their bits, and those decimals."""
    import sympy

    floats = [(each, to_str(each._mpf_, prec_to_dps(each._prec))) for each in expression.atoms(sympy.Float)]
    return [(each._prec, text) for each, text in floats if len(text) > MAX_LENGTH or parse(text) != _from_float(each)]


def _real_number(expression: Any) -> Source:
    if expression.is_Rational:
        return Exact(int(expression.p), 0, int(expression.q))
    close = _evaluated(expression, CHECKING_BITS)
    fraction = Exact.of(simple_fraction(close)) if close else ZERO
    offset = close - fraction if close else None
    if close and (close - fraction).log2() < close.log2() - _TRUSTED_BITS:
        offset = _evaluated(expression - _fraction(fraction), _OFFSET_BITS)
    if not offset and _is_zero(expression - _fraction(fraction)):
        return fraction
    if not close:
        raise ValueError(
            f"sympy cannot tell {expression} from zero with {_MOST_CANCELLED_DIGITS:,} digits; simplify it first"
        )
    return Irrational(_Expression(expression), str(expression), fraction, offset or ZERO)


@dataclass(frozen=True)
class _Expression:
    expression: Any

    def __call__(self, bits: int) -> Exact:
        if value := _evaluated(self.expression, bits):
            return value
        raise ConvergenceError(f"sympy cannot evaluate {self.expression} to {bits:,} bits. Simplify it first.")


@lru_cache(maxsize=256)  # A formula asks for its parameters again and again.
def _evaluated(expression: Any, bits: int) -> Exact | None:
    """A real expression to a relative error of 2**-bits, or None if it may be zero."""
    spare, before = _FIRST_SPARE_DIGITS, ZERO
    while spare < 4 * _MOST_CANCELLED_DIGITS:
        value = _evalf(expression, prec_to_dps(bits) + spare)
        if value and (value - before).log2() < value.log2() - bits:
            return value
        spare, before = 4 * spare, value
    return None


def _evalf(expression: Any, digits: int) -> Exact:
    """Zero stands for any value that sympy could not resolve."""
    from sympy.core.evalf import PrecisionExhausted

    try:
        value = expression.evalf(digits, strict=True, maxn=2 * digits)
    except (PrecisionExhausted, ZeroDivisionError):
        return ZERO
    real = value.as_real_imag()[0]
    if not (real.is_Float or real.is_Rational):
        raise ValueError(NOT_FINITE if value.is_finite is False else "sympy cannot evaluate it to a finite number")
    return _from_float(real) if real.is_Float else Exact(int(real.p), 0, int(real.q))


def _is_zero(expression: Any) -> bool:
    """For an expression that no precision has told from zero."""
    import sympy

    if isinstance(expression, sympy.re | sympy.im):  # Such as that of besselj(0, 1), which has no such part.
        whole = expression.args[0].evalf(_MOST_CANCELLED_DIGITS)
        if whole != 0 and expression.func(whole) == 0:
            return True
    return bool(expression == 0 or sympy.simplify(expression) == 0 or expression.equals(0))


def _from_float(value: Any) -> Exact:
    return exact_in_range(mp.make_mpf(value._mpf_))


def _fraction(value: Exact) -> Any:
    import sympy

    return sympy.Rational(Fraction(value.re, value.den))
