"""Measure the values of another implementation against ours."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import NamedTuple

from mpmath import MPContext

from ..precision import Number
from ..precision.text import parse
from .catalogue import Function
from .compute import table
from .dialects import normalised, written_digits
from .files.reading import Record, Sheet
from .grid import single

_SPARE_DIGITS = 3
_DIGITS_FOR_A_FRACTION = 30
_HALF_UNIT = 0.52  # A little over a half: a value on the very edge may be rounded either way.
_NOT_FINITE = re.compile(
    r"[+-]?(nan(\(.*\))?|inf(inity)?|indeterminate|complexinfinity|#num!|#div/0!|\*+)", re.IGNORECASE
)
_LONG_EXPONENT = re.compile(r"e([+-]?\d{5,30})(?!\d)", re.IGNORECASE)
_PARTS = re.compile(r"(?<=[\d.])(?=[+-])")


class Claim(NamedTuple):
    place: str
    arguments: dict[str, str]
    value: str
    digits: int
    """The significant digits that the value is written with."""


class Verdict(NamedTuple):
    claim: Claim
    reference: str
    """Our value, or why there is none."""
    correct: float | None
    """−log₁₀ of the relative error, at most the digits compared; None if there is no reference."""
    is_right: bool


def claims(sheet: Sheet, function: Function, fixed: Mapping[str, str]) -> list[Claim]:
    """Check every cell before anything is computed. Rows that `heunmp table` marked as failed claim nothing."""
    found, required = [], function.required([*sheet.arguments, *fixed])
    for record in sheet.records:
        if record.cells["value"] or not record.cells.get("status", "").startswith("failed"):
            try:
                found.append(_claim(record, sheet.arguments, required, fixed))
            except ValueError as cause:
                raise ValueError(f"{record.place}: {cause}") from None
    if not found:
        raise ValueError("no row has a value")
    return found


def verdicts(
    function: Function, claimed: list[Claim], min_digits: float | None, digits: int | None
) -> Iterator[Verdict]:
    """Without `min_digits`, a value is right if it is ours, rounded to the digits that it is written with."""
    digits = digits or max(max(claim.digits for claim in claimed), math.ceil(min_digits or 0))
    ctx = MPContext()
    ctx.dps = digits + 40
    with closing(table(function.name, (claim.arguments for claim in claimed), digits + _SPARE_DIGITS)) as rows:
        for claim, row in zip(claimed, rows, strict=True):
            if row.status != "ok":
                yield Verdict(claim, row.status, None, False)
            elif _NOT_FINITE.fullmatch(claim.value):
                yield Verdict(claim, row.value, 0.0, False)
            else:
                theirs, ours = _value(ctx, claim.value), _value(ctx, row.value)
                correct, shown = _correct_digits(ctx, theirs, ours), min(claim.digits, digits)
                is_right = correct >= min_digits if min_digits is not None else _is_rounded(ctx, theirs, ours, shown)
                yield Verdict(claim, row.value, min(correct, digits), is_right)


def _claim(record: Record, columns: list[str], required: list[str], fixed: Mapping[str, str]) -> Claim:
    if empty := [name for name in ("value", *required) if name in record.cells and not record.cells[name]]:
        raise ValueError(f"the cell of {empty[0]} is empty")
    arguments = {name: single(name, record.cells[name]) for name in columns if record.cells[name]}
    text = record.cells["value"]
    if _NOT_FINITE.fullmatch(text):
        return Claim(record.place, {**fixed, **arguments}, text, 1)
    # A value, unlike an argument, is never held exactly, so its exponent may be long.
    single("value", _LONG_EXPONENT.sub("e0", normalised(text)))
    return Claim(record.place, {**fixed, **arguments}, normalised(text), written_digits(text) or _DIGITS_FOR_A_FRACTION)


def _value(ctx: MPContext, text: str) -> Number:
    total = ctx.zero
    for part in _PARTS.split(text.strip("()")):
        exponent = _LONG_EXPONENT.search(part)
        total += parse(_LONG_EXPONENT.sub("", part)).to_mp(ctx) * ctx.mpf(10) ** (int(exponent[1]) if exponent else 0)
    return total


def _correct_digits(ctx: MPContext, theirs: Number, ours: Number) -> float:
    if theirs == ours:
        return math.inf
    return max(0.0, -float(ctx.log10(abs(theirs - ours) / abs(ours)))) if ours else 0.0


def _is_rounded(ctx: MPContext, theirs: Number, ours: Number, digits: int) -> bool:
    if not theirs:
        return not ours
    size = max(abs(theirs.real), abs(theirs.imag)) * (1 + ctx.eps * 2**20)
    unit = ctx.mpf(10) ** (int(ctx.floor(ctx.log10(size))) - digits + 1)
    return max(abs((theirs - ours).real), abs((theirs - ours).imag)) <= _HALF_UNIT * unit
