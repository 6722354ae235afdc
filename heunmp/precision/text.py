"""Numbers to and from text. The text is matched against a grammar and never evaluated."""

import re
from decimal import Context, Decimal, Inexact
from fractions import Fraction

from mpmath import mp

from .exact import Exact, Number

# Room for two numbers of `max_digits`, and little enough that exact arithmetic on them stays quick.
MAX_LENGTH = 25_000
MAX_EXPONENT = 25_000
MAX_BINARY_EXPONENT = int(MAX_EXPONENT * 3.33)  # log₂10, rounded up.
NOT_FINITE = "it must be finite"

# For messages and `repr`: a decimal is shown whole up to the first length, and else rounded to the second.
_SHORT_DIGITS = 40
_ROUNDED_DIGITS = 15

_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_RATIO = rf"{_DECIMAL}(?:\s*/\s*{_DECIMAL})?"
_REAL = re.compile(rf"[+-]?\s*{_RATIO}", re.ASCII)
_COMPLEX = re.compile(
    rf"(?:(?P<real>[+-]?\s*{_RATIO})\s*(?=[+-]))?(?P<sign>[+-]?)\s*(?:(?P<imag>{_RATIO})\s*\*?\s*)?[ij]", re.ASCII
)


def parse(text: str) -> Exact:
    """The exact value of a decimal, a fraction or a complex number; ValueError for anything else.

    >>> parse("1/3"), parse("0.5+3j")
    (Exact(1, 0, 3), Exact(1, 6, 2))
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"it has {len(text):,} characters, and the limit is {MAX_LENGTH:,}")
    # Runs of blanks are folded first: they would make the patterns backtrack.
    body = " ".join(text.lower().replace("−", "-").split())
    # Python prints complex numbers in brackets. Accountants print negative ones so, hence only the former.
    if body.startswith("(") and body.endswith(("i)", "j)")):
        body = body[1:-1].strip()
    if _REAL.fullmatch(body):
        return Exact.of(_ratio(body))
    if match := _COMPLEX.fullmatch(body):
        return Exact.of(_ratio(match["real"] or "0"), _ratio(match["sign"] + (match["imag"] or "1")))
    raise ValueError('write a number as "1.2", "1e-6", "1/3" or "0.5+3j"')


def spell(value: Exact, exactly: bool = True) -> str:
    """The shortest text for the number; a long or irrational one is rounded and ends in "...".

    >>> spell(Exact(1, 12, 4)), spell(Exact(1, 0, 3))
    ('0.25+3j', '1/3')
    """
    real, imag = _spell_real(value.real, exactly), _spell_real(value.imag, exactly)
    if not value.im:
        return real
    return f"{real}{'' if value.im < 0 else '+'}{imag}j" if value.re else f"{imag}j"


def _spell_real(value: Exact, exactly: bool) -> str:
    context = Context(prec=_SHORT_DIGITS)
    decimal = context.divide(Decimal(value.re), Decimal(value.den))
    if exactly and not context.flags[Inexact]:
        short = decimal.normalize(context)
        return f"{short:f}" if -7 < short.adjusted() < 20 else f"{short:e}"
    if exactly and max(abs(value.re), value.den) < 10**_ROUNDED_DIGITS:
        return f"{value.re}/{value.den}"
    return f"{decimal:.{_ROUNDED_DIGITS}g}..."


def exact_in_range(value: Number) -> Exact:
    """An mpf or an mpc, under the limits that hold for text."""
    if not mp.isfinite(value):
        raise ValueError(NOT_FINITE)
    for part in (value.real, value.imag):
        check_range(mp.mag(part) if part else 0)
    return Exact.from_mp(value)


def check_range(binary_exponent: float) -> None:
    if abs(binary_exponent) > MAX_BINARY_EXPONENT:
        raise ValueError(f"its exponent is beyond ±{MAX_EXPONENT:,}")


def _ratio(text: str) -> Fraction:
    numerator, _, denominator = text.replace(" ", "").partition("/")
    divisor = _decimal(denominator or "1")
    if not divisor:
        raise ValueError("it divides by zero")
    return _decimal(numerator) / divisor


def _decimal(text: str) -> Fraction:
    exponent = text.partition("e")[2].lstrip("+-0") or "0"
    if len(exponent) > 9 or int(exponent) > MAX_EXPONENT:
        raise ValueError(f"its exponent is beyond ±{MAX_EXPONENT:,}")
    # Decimal, unlike int, reads more than 4,300 digits.
    return Fraction(Decimal(text))
