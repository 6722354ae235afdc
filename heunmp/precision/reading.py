"""Every type of number that a user may give, read without rounding."""

from __future__ import annotations

import numbers
import re
import sys
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from mpmath import mp
from mpmath.ctx_mp_python import _constant

from .counts import abridged
from .exact import Exact, Number
from .expressions import misleading_floats, read_expression
from .irrationals import CHECKING_BITS, Irrational, Source
from .text import NOT_FINITE, check_range, exact_in_range, parse

_FLOAT_BITS = sys.float_info.mant_dig  # Up to this precision no float draws a warning, however short it is.

_CONSTANTS = "pi e euler phi ln2 ln10 catalan apery degree khinchin glaisher twinprime mertens".split()  # noqa: SIM905


def read(name: str, given: Any) -> Source:
    """The number, or a ValueError or TypeError that names the argument."""
    try:
        source = _read(given)
        if isinstance(source, Exact) and not isinstance(given, Exact | str | Decimal):
            check_range(source.log2() if source else 0)
    except (ValueError, OverflowError) as cause:
        raise ValueError(f"{name} = {abridged(given)} is not a usable number: {cause}") from None
    if source is None:
        raise TypeError(f"{name} must be a number, not {type(given).__name__} {abridged(given)}")
    return source


class MisleadingFloat(NamedTuple):
    """A float that is not the decimal that it is printed as."""

    bits: int
    decimal: str
    is_sympys: bool = False


def misleading_float(given: Any) -> MisleadingFloat | None:
    """The number itself if it is one, or the shortest in a sympy expression."""
    if (sympy := sys.modules.get("sympy")) and isinstance(given, sympy.Basic | sympy.MatrixBase):
        found = (MisleadingFloat(max(bits, _FLOAT_BITS), decimal, True) for bits, decimal in misleading_floats(given))
        return min(found, default=None)
    if _kind(given) in "fcO":
        given = given[()]
    if not (isinstance(given, float | complex) or _kind(given) in "fc"):
        return None
    decimal = str(given).strip("()")
    return MisleadingFloat(_FLOAT_BITS, decimal) if parse(decimal) != _read_float(given) else None


def constant_name(constant: Number) -> str | None:
    """The attribute of `mp` that this constant is, in whichever context it was made."""
    return next((name for name in _CONSTANTS if getattr(mp, name).func is constant.func), None)


def _read(given: Any) -> Source | None:
    sympy = sys.modules.get("sympy")
    if isinstance(given, bool):
        return None
    if isinstance(given, Exact):
        return given
    if isinstance(given, str | Decimal):
        return parse(str(given))
    if sympy and isinstance(given, sympy.Basic):
        return read_expression(given) if given.is_number else None
    if isinstance(given, _constant):
        return _read_constant(given)
    if type(given).__module__.startswith("mpmath") and hasattr(given, "_mpq_"):
        return Exact(int(given._mpq_[0]), 0, int(given._mpq_[1]))
    if type(given).__module__.startswith("mpmath") and hasattr(given, "real"):
        return exact_in_range(mp.convert(given))
    if hasattr(given, "dtype") and not (_kind(given) in "iufc" and isinstance(given, numbers.Number)):
        return _read_cell(given)
    if _is_fraction(given):
        return Exact(int(given.numerator), 0, int(given.denominator))
    if type(given).__module__ == "sympy.polys.domains.gaussiandomains":
        return read_expression(given.parent().to_sympy(given))
    if hasattr(getattr(given, "real", None), "as_integer_ratio"):
        return _read_float(given)
    return None


def _is_fraction(given: Any) -> bool:
    """Those of python-flint and of sympy's domains are not registered as `numbers.Rational`."""
    parts = [getattr(given, name, None) for name in ("numerator", "denominator")]
    return isinstance(given, numbers.Rational) or all(hasattr(part, "__index__") for part in parts)


def _kind(given: Any) -> str:
    """NumPy's letter for the type: i and u for integers, f for floats, c for complex ones."""
    return getattr(getattr(given, "dtype", None), "kind", "?")


def _read_cell(array: Any) -> Source | None:
    """An array without dimensions."""
    if getattr(array, "shape", None) != ():
        return None
    if getattr(array, "mask", False):
        raise ValueError("it is masked; fill or drop the masked entries")
    cell = array[()]
    return None if type(cell) is type(array) else _read(cell)


def _read_float(given: Any) -> Exact:
    if hasattr(given, "precision"):  # The exponent of gmpy2's floats can be too large to write out.
        for part in (given.real, given.imag):
            check_range(int(part.as_mantissa_exp()[1]) + part.precision if part and part.is_finite() else 0)
    try:
        return Exact.of(given.real, given.imag)
    except (ValueError, OverflowError):
        raise ValueError(NOT_FINITE) from None


def _read_constant(constant: Number) -> Source:
    """mpmath's constants, `mp.fraction` among them, take the precision of the moment."""
    if name := constant_name(constant):
        return Irrational(_Constant(name), name)
    if fraction := re.fullmatch(r"(-?\d+)/(-?\d+)", constant.name):
        numerator, denominator = map(parse, fraction.groups())
        if not denominator:
            raise ValueError("it divides by zero")
        return numerator / denominator
    coarse, fine = (exact_in_range(constant(prec=bits)) for bits in (CHECKING_BITS, 2 * CHECKING_BITS))
    if not fine or (fine - coarse).log2() > fine.log2() - CHECKING_BITS / 2:
        return exact_in_range(+constant)  # Like mp.eps, it has no value apart from the precision.
    return Irrational(_Constant(constant), constant.name)


@dataclass(frozen=True)
class _Constant:
    constant: Any
    """By its name in `mp` where it has one, since constants do not pickle."""

    def __call__(self, bits: int) -> Exact:
        constant = getattr(mp, self.constant) if isinstance(self.constant, str) else self.constant
        return Exact.from_mp(constant(prec=bits + 2))
