"""Tell a decimal comma from a thousands separator, by what the whole file does."""

import re
from collections.abc import Sequence

from ..dialects import normalised
from .cells import Line

_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def resolve_decimal_commas(rows: Sequence[Line], positions: Sequence[int], delimiter: str, mark: str | None) -> None:
    """Make the decimal commas in those columns points. `mark` is the decimal mark, if the user has given it."""
    commas = [(row, at) for row in rows for at in positions if _has_comma(row.cells[at])]
    points = ((row, at) for row in rows for at in positions if "." in row.cells[at] and at not in row.doubles)
    comma, point = _quoted(commas[0] if commas else None), _quoted(next(points, None))
    if comma and point:
        raise ValueError(f"{comma} and {point}: use one decimal mark, and no thousands separators")
    if other := {".": comma, ",": point}.get(mark or ""):
        raise ValueError(f"{other}, but the decimal mark was given as {mark!r}; remove thousands separators")
    is_unclear = all(_COULD_BE_THOUSANDS.fullmatch(row.cells[at]) for row, at in commas)
    if comma and is_unclear and delimiter != ";" and not mark:
        raise ValueError(
            f"{comma}, which may hold a decimal comma or a thousands separator; pass --decimal , or remove it"
        )
    for row, at in commas:
        row.cells[at] = row.cells[at].replace(",", ".")


def _has_comma(cell: str) -> bool:
    """The comma between the two parts of (1.0, 2.0) does not count."""
    return "," in cell and "," in normalised(cell)


def _quoted(where: tuple[Line, int] | None) -> str:
    return f"{where[0].place} has {where[0].cells[where[1]][:40]!r}" if where else ""
