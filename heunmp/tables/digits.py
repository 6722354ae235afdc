"""Results as decimal text, in which every digit shown is right."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import ROUND_UP, Context, Decimal

from mpmath import mp, nstr
from mpmath.libmp import dps_to_prec

from ..precision import BITS_PER_DIGIT, Exact, Number
from ..precision.options import current_options, installed

_SPARE_DIGITS = 2  # The value is then off by at most 0.1 units of the last digit shown, before it is rounded.
_HALF_DIAGONAL = 0.71  # √2/2, rounded up: both parts of a complex value are rounded.
_PRINTING_MARGIN = 1.01  # mpmath rounds to decimal from three more digits, which may cost 0.001 units beyond the half.
_LEAST_FIXED_EXPONENT = -6  # A matter of taste: smaller values are shown with an exponent.


@contextmanager
def for_showing(digits: int) -> Iterator[None]:
    """Compute with digits to spare, so that the last one shown is rounded the right way."""
    with installed(
        replace(current_options(), bits=dps_to_prec(digits + _SPARE_DIGITS), asked_bits=dps_to_prec(digits))
    ):
        yield


def show(value: Number, digits: int) -> str:
    """The value to that many significant digits. The parts of a complex one end at the same decimal place.

    >>> show(mp.mpf(1) / 8, 5), show(mp.mpc(123.456, -0.789), 4)
    ('0.12500', '123.5-0.8j')
    """
    if not value.imag:
        return _real(value.real, digits)
    exponents = [_exponent(part) if part else None for part in (value.real, value.imag)]
    top = max(exponent for exponent in exponents if exponent is not None)
    real, imag = (
        "0" if exponent is None else _part(part, digits - (top - exponent), top - digits + 1)
        for part, exponent in zip((value.real, value.imag), exponents, strict=True)
    )
    return f"{real}{'' if imag.startswith('-') else '+'}{imag}j"


def digits_above(value: Number, atol: Exact, digits: int) -> int:
    """Those of that many digits whose place is worth at least twice `atol`; 0 if there are none.

    >>> [digits_above(mp.mpf("0.01234"), Exact(1, 0, 10**n), 15) for n in (1, 5, 50)]
    [0, 3, 15]
    """
    if not (atol and value):
        return digits
    top = max(_exponent(part) for part in (value.real, value.imag) if part)
    return max(0, min(digits, top + 1 - math.ceil((2 * atol).log2() / BITS_PER_DIGIT)))


def error_of_shown(value: Number, error: Number, digits: int) -> str:
    """The absolute error of `show`'s text: that of the value, and half a unit for rounding. A bound stays one."""
    if current_options().proved:
        error = _rounded_up(error + _half_unit(value, digits))
    elif value:
        error += _half_unit(value, digits)
    else:
        return nstr(error, 2) if error else "0"
    return nstr(error, 2, min_fixed=0, max_fixed=0) if error else "0"


def _half_unit(value: Number, digits: int) -> Number:
    if not value:
        return mp.zero
    top = max(_exponent(part) for part in (value.real, value.imag) if part)
    return mp.mpf(10) ** (top - digits + 1) * (_HALF_DIAGONAL if value.imag else 0.5)


def _rounded_up(error: Number) -> Number:
    """To two digits, and by a margin."""
    mantissa, _, exponent = nstr(error * _PRINTING_MARGIN, 6, min_fixed=0, max_fixed=0).partition("e")
    return mp.mpf(f"{Context(2, ROUND_UP).create_decimal(mantissa)}e{exponent or 0}")


def _real(value: Number, digits: int) -> str:
    if not value:
        return "0"
    text = nstr(value, digits, strip_zeros=False, min_fixed=_LEAST_FIXED_EXPONENT, max_fixed=digits)
    return text.replace(".e", "e").removesuffix(".")


def _part(value: Number, digits: int, last_place: int) -> str:
    if digits > 0:
        return _real(value, digits)
    rounds_up = digits == 0 and Decimal(nstr(abs(value), 5, min_fixed=0, max_fixed=0).partition("e")[0]) >= 5
    return f"{'-' * (value < 0)}1e{last_place}" if rounds_up else "0"


def _exponent(value: Number) -> int:
    return int(nstr(value, 30, min_fixed=0, max_fixed=0).partition("e")[2] or 0)
