"""Decide what each column holds: an argument, the result, a part of either, or nothing of ours."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from .cells import Cells
from .names import column_name, part_of
from .request import Request
from .writing import OWN_COLUMNS

_MISSPELT_FROM = 0.8  # difflib's likeness; one wrong letter in five gives that much.
_MOST_NAMES_SHOWN = 10

Positions = tuple[int, ...]
"""Of a quantity's column, or of its real and its imaginary part."""


@dataclass(frozen=True)
class Columns:
    names: list[str]
    """Of all columns of the file, in their order."""
    positions: dict[str, Positions]
    """Of the arguments and of `OWN_COLUMNS`. The result is under "value", whatever the file calls it."""
    arguments: list[str]
    notices: list[str]


def assign_columns(table: Cells, request: Request) -> Columns:
    names = _names(table, request)
    found = _quantities(names, request, table.header.place if table.header and not request.columns else "--columns")
    result = found.pop(request.result_name, None) if request.needs_value else None
    arguments = [name for name in found if name in request.function.all_names]
    own = [name for name in found if name in OWN_COLUMNS and name not in arguments and not (result and name == "value")]
    others = [name for name in found if name not in arguments and name not in own]
    _check_arguments(request, arguments, others)

    notices = [
        f"taking the column {names[found[name][1]]!r} for the imaginary part of {name}"
        for name in arguments
        if len(found[name]) > 1 and names[found[name][0]] == name
    ]
    if request.needs_value and not result:
        _check_one_is_left(request, others, list(found))
        notices.append(f"taking the column {others[0][:30]!r} for the value")
        result = found[others.pop()]
    if others:
        notices.append(f"ignoring the columns {_listed(others)}")
    request.function.check_names([*arguments, *request.supplied])
    positions = {name: found[name] for name in (*arguments, *own)} | ({"value": result} if result else {})
    return Columns(names, positions, arguments, notices)


def _names(table: Cells, request: Request) -> list[str]:
    written = [column_name(cell) for cell in table.header.cells] if table.header else []
    if not request.columns:
        return written
    given = [column_name(name) for name in request.columns]
    if len(written) == len(given) + 1 and not written[0]:  # The row labels need no name.
        given.insert(0, "")
    for theirs, ours in zip(written, given, strict=False):
        if theirs != ours and theirs in given and theirs in request.known and table.header:
            raise ValueError(f"{table.header.place} has {theirs} in another place than --columns")
    return given


def _quantities(names: Sequence[str], request: Request, place: str) -> dict[str, Positions]:
    """The positions by name. The two parts of a complex number come together, under its name."""
    found: dict[str, Positions] = {}
    real: dict[str, int] = {}
    imaginary: dict[str, int] = {}
    for position, name in enumerate(names):
        part = part_of(name, request.known)
        whole = part.whole if part else name
        is_repeated = whole in (imaginary if part.is_imaginary else real) if part else name in found
        if is_repeated and whole in request.known:
            raise ValueError(f"{place}: there are two columns named {name}")
        if part and not is_repeated:
            (imaginary if part.is_imaginary else real)[whole] = position
        if name:
            found[name if name not in found else f"{name} (column {position + 1})"] = (position,)

    for whole in real | imaginary:
        if whole in real and whole in imaginary and whole not in found:
            del found[names[real[whole]]], found[names[imaginary[whole]]]
            found[whole] = real[whole], imaginary[whole]
        elif whole in found and whole not in real:  # As in z and z_im.
            del found[names[imaginary[whole]]]
            found[whole] = found[whole][0], imaginary[whole]
        elif whole in request.known and whole not in found:
            lacking = "imaginary" if whole in real else "real"
            raise ValueError(f"{place}: there is no column for the {lacking} part of {whole}")
    return found


def _check_arguments(request: Request, arguments: Sequence[str], others: Sequence[str]) -> None:
    if twice := [name for name in arguments if name in request.supplied]:
        raise ValueError(f"{twice[0]} is both a column and on the command line")
    given = [*arguments, *request.supplied]
    absent = [name for name in request.function.signature(given) if name not in given]
    for column in others:
        # An optional argument with a misspelt column would silently take its default.
        if close := get_close_matches(column, absent, n=1, cutoff=_MISSPELT_FROM):
            raise ValueError(
                f"the column {column!r} is unknown. Did you mean {close[0]}? If not, give it a name less alike"
            )


def _check_one_is_left(request: Request, others: Sequence[str], everything: Sequence[str]) -> None:
    """Without a column named value, the result is the only one that is left over."""
    if request.value_column:
        raise ValueError(f"there is no column named {request.result_name[:30]!r}, only {_listed(everything)}")
    if not others:
        raise ValueError("there is no column named value, and none is left over; --value NAME says which it is")
    if len(others) > 1:
        raise ValueError(f"there is no column named value; say with --value NAME which of {_listed(others)} it is")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:30]) for name in names[:_MOST_NAMES_SHOWN])
