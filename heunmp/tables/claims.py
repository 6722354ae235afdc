"""What each row of another implementation's file claims: a value, at a point, to so many digits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mpmath import MPContext

from ..precision import Number
from ..precision.text import parse
from .catalogue import Function
from .dialects import (
    LONG_EXPONENT,
    Ball,
    ball,
    is_missing,
    is_not_finite,
    marked_places,
    normalised,
    parts_of,
    written_digits,
)
from .files import Record, Sheet
from .grid import single

_DIGITS_OF_A_DOUBLE = 15  # All that a double is sure to keep, and all that a spreadsheet shows.
_DIGITS_OF_AN_EXACT_NUMBER = 30  # A choice: twice a double's, so that a double written as a fraction shows.
_RADIUS_DIGITS = 3  # Arb prints a radius to three digits, so the value may lie that close to the edge.
_ROUNDING_ULPS = 2**20  # Far more than reading a power of ten can lose, and far less than the guard digits.
_FIFTEEN_DIGITS = MPContext()


@dataclass(frozen=True)
class Claim:
    place: str
    arguments: dict[str, str]
    text: str
    """The result as it is shown to the user."""
    value: str | None = None
    """The result in our spelling, or the midpoint of a ball; None if it is missing, NaN or infinite."""
    digits: int = 1
    """The significant digits that it takes to judge the claim."""
    ball: Ball | None = None
    places: tuple[int, int] | None = None
    """The powers of ten at which the real and the imaginary part end, if each has a precision of its own."""


def claims(sheet: Sheet, function: Function, fixed: Mapping[str, str]) -> list[Claim]:
    """Check every cell before anything is computed. Rows that `heunmp table` marked as failed claim nothing."""
    found, required = [], function.required([*sheet.arguments, *fixed])
    for record in sheet.records:
        if record.cells["value"] or not record.cells.get("status", "").startswith("failed"):
            try:
                found.append(_claim(record, {**fixed, **_arguments(record, sheet.arguments, required)}))
            except ValueError as cause:
                raise ValueError(f"{record.place}: {cause}") from None
    if not found:
        raise ValueError("no row has a value")
    return found


def to_number(ctx: MPContext, text: str) -> Number:
    """A result in our spelling. Unlike an argument it is never held exactly, so its exponent may be long."""
    total = ctx.zero
    for part in parts_of(text):
        exponent = LONG_EXPONENT.search(part)
        total += parse(LONG_EXPONENT.sub("", part)).to_mp(ctx) * ctx.mpf(10) ** (int(exponent[1]) if exponent else 0)
    return total


def leading_place(ctx: MPContext, value: Number, of_zero: int = 0) -> int:
    """The power of ten of the first digit of the larger part."""
    size = max(abs(value.real), abs(value.imag)) * (1 + ctx.eps * _ROUNDING_ULPS)
    return int(ctx.floor(ctx.log10(size))) if size else of_zero


def _arguments(record: Record, columns: Sequence[str], required: Sequence[str]) -> dict[str, str]:
    if empty := [name for name in columns if name in required and not record.cells[name]]:
        raise ValueError(f"the cell of {empty[0]} is empty")
    return {name: single(name, record.cells[name]) for name in columns if record.cells[name]}


def _claim(record: Record, arguments: dict[str, str]) -> Claim:
    text = record.cells["value"]
    if is_missing(text) or is_not_finite(text):
        return Claim(record.place, arguments, text)
    if enclosure := ball(text):
        return Claim(record.place, arguments, text, enclosure.midpoint, _digits_of_ball(enclosure), enclosure)
    value = normalised(text)
    single("value", LONG_EXPONENT.sub("e0", value))
    if places := marked_places(text):
        digits = leading_place(_FIFTEEN_DIGITS, to_number(_FIFTEEN_DIGITS, value), places[0]) - min(places) + 1
        return Claim(record.place, arguments, value, value, max(1, digits), places=places)
    digits = written_digits(text) or _DIGITS_OF_AN_EXACT_NUMBER
    return Claim(
        record.place, arguments, value, value, min(digits, _DIGITS_OF_A_DOUBLE) if record.is_double else digits
    )


def _digits_of_ball(enclosure: Ball) -> int:
    """Enough to tell on which side of the edge our value lies."""
    written = written_digits(enclosure.midpoint) or _DIGITS_OF_AN_EXACT_NUMBER
    most = written + _DIGITS_OF_AN_EXACT_NUMBER
    radii = [to_number(_FIFTEEN_DIGITS, radius) for radius in (enclosure.real_radius, enclosure.imaginary_radius)]
    if not any(radii):
        return most
    sharpness = abs(to_number(_FIFTEEN_DIGITS, enclosure.midpoint)) / min(radius for radius in radii if radius)
    return min(most, max(written, int(_FIFTEEN_DIGITS.log10(1 + sharpness)) + _RADIUS_DIGITS))
