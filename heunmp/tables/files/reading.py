"""Read a file of points, of whatever kind it is. The kind is told by the content, not by the file's name."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..dialects import ball, is_missing, is_number
from .cells import Cells, Line, is_comment
from .columns import Columns, Positions, assign_columns
from .decimal_marks import resolve_decimal_commas
from .defaults import notices_of_defaults
from .delimited import read_delimited
from .json_rows import read_json
from .lists import is_list, read_list
from .request import Request
from .source import decoded, read_bytes
from .workbook import is_workbook, read_workbook
from .writing import FORMAT_VERSION

_NO_ROWS = "the file has no rows of numbers"
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Record:
    place: str
    """Where it is in the file, as "line 7"."""
    cells: dict[str, str]
    is_double: bool = False
    """Whether the file holds the value as a binary float, so that it has no digits as written."""


@dataclass(frozen=True)
class Sheet:
    records: list[Record]
    arguments: list[str]
    """The columns that are arguments of the function."""
    notices: list[str]
    """What was assumed or left out, for the user."""


def read_sheet(path: Path, request: Request) -> Sheet:
    """The rows of a file that has a column for each argument which the request does not supply."""
    with suppress(MemoryError):
        return _sheet(_cells(read_bytes(path), request), request)
    raise ValueError("the file is too large for the memory that is free; split it")


def _sheet(table: Cells, request: Request) -> Sheet:
    if not table.rows:
        raise ValueError(_NO_ROWS)
    columns = assign_columns(table, request)
    numeric = [*columns.arguments, "value"] if request.needs_value else columns.arguments
    positions = [position for name in numeric for position in columns.positions[name]]
    table = _without_comments(table, positions)
    if not (rows := _full_rows(table, columns, request)):
        raise ValueError(_NO_ROWS)
    resolve_decimal_commas(rows, positions, table.delimiter, request.decimal)
    records = [_record(row, columns) for row in rows]
    _check_origin(records, request)
    notices = [*table.notices, *columns.notices, *_take_midpoints(records, columns.arguments)]
    notices += notices_of_defaults(rows, columns, table.has_lost_labels, request)
    return Sheet(records, columns.arguments, [*notices, *_notice_of_doubles(rows, columns, numeric)])


def _cells(data: bytes, request: Request) -> Cells:
    if is_workbook(data):
        return read_workbook(data, request)
    text = _MARKDOWN_FENCE.sub("", decoded(data))
    if not text.strip():
        raise ValueError("the file is empty: it has no header and no rows")
    return read_json(text, request) or (read_list if is_list(text) else read_delimited)(text, request)


def _without_comments(table: Cells, numeric: Sequence[int]) -> Cells:
    """A row that starts with # is a comment, unless that is its label. A bare # may be meant as either."""
    if 0 in numeric and not table.has_lost_labels:
        return replace(table, rows=[row for row in table.rows if not is_comment(row.cells[0])])
    doubtful = [line for line in table.comments if any(map(is_number, line.cells[1:]))]
    if not doubtful:
        return table
    others = f" and {len(doubtful) - 1:,} more" if len(doubtful) > 1 else ""
    notice = f"skipping {doubtful[0].place}{others} as a comment; put a label that starts with # in quotes"
    return replace(table, notices=(*table.notices, notice))


def _full_rows(table: Cells, columns: Columns, request: Request) -> list[Line]:
    """The rows, each with a cell for every column that has a name."""
    named = max((position for position, name in enumerate(columns.names, 1) if name), default=0)
    # Where blanks separate the cells, an empty result at the end of a line leaves no trace.
    may_lack_result = table.delimiter in (" ", "\t") and columns.positions.get("value") == (named - 1,)
    rows = []
    for row in table.rows:
        if may_lack_result and len(row.cells) == named - 1:
            row = Line(row.place, [*row.cells, ""])
        if len(row.cells) < named or any(row.cells[len(columns.names) :]):
            raise _misfit(row, named, table, request)
        rows.append(row)
    return rows


def _misfit(row: Line, named: int, table: Cells, request: Request) -> ValueError:
    source = "--columns names" if request.columns else "the header has"
    message = f"{row.place}: {len(row.cells)} cells, but {source} {named} columns."
    if len(row.cells) > named and request.columns:
        message += " Name every column; _ skips one."
    if len(row.cells) > named and table.delimiter == ",":
        message += " If these are decimal commas, quote the numbers or separate them by semicolons."
    if row is table.rows[0] and table.header and not request.columns:
        message += f" If {table.header.place} is no header, name the columns with --columns."
    return ValueError(message)


def _record(row: Line, columns: Columns) -> Record:
    cells = {name: _joined(row, positions, name == "value") for name, positions in columns.positions.items()}
    is_double = any(position in row.doubles for position in columns.positions.get("value", ()))
    return Record(row.place, cells, is_double)


def _joined(row: Line, positions: Positions, is_result: bool) -> str:
    """The cell, or the two parts as a pair. A result that lacks a part is missing; such an argument is unusable."""
    parts = [row.cells[position] for position in positions]
    if len(parts) == 1 or not any(parts):
        return parts[0]
    missing = [part for part in parts if is_missing(part)]
    return missing[0] if missing and is_result else f"({parts[0]}, {parts[1]})"


def _take_midpoints(records: Sequence[Record], arguments: Sequence[str]) -> list[str]:
    """Arb prints even the argument 0.1 as a ball."""
    changed = {}
    for record in records:
        for name in arguments:
            if enclosure := ball(record.cells[name]):
                changed[name] = record.cells[name] = enclosure.midpoint
    return [f"taking the midpoints of the balls in {', '.join(changed)}"] if changed else []


def _notice_of_doubles(rows: Sequence[Line], columns: Columns, numeric: Sequence[str]) -> list[str]:
    doubles = {position for row in rows for position in row.doubles}
    if names := [name for name in numeric if doubles.intersection(columns.positions[name])]:
        return [f"cells of {', '.join(names)} hold only a double, of about 16 digits; store longer numbers as text"]
    return []


def _check_origin(records: Sequence[Record], request: Request) -> None:
    """A table of ours must be of a format that we know, and its values of the function asked for."""
    for record in records:
        version, name = record.cells.get("format", "")[:9], record.cells.get("function", "").lower()
        if version.isdecimal() and "status" in record.cells and int(version) > FORMAT_VERSION:
            raise ValueError(
                f"{record.place}: the table has format {version}, from a later heunmp; "
                f"this one reads up to {FORMAT_VERSION}"
            )
        if request.needs_value and version and name and name != request.function.name:
            raise ValueError(f"{record.place}: this is a table of {name[:40]!r}, not of {request.function.name}")
