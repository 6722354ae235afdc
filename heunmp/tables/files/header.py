"""Find where the table starts, below any titles: at its header or, with --columns, at its first row."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from ..dialects import is_missing, is_not_finite, is_number
from .cells import Cells, Line
from .limits import START_WITHIN_LINES, check_count
from .names import column_name
from .request import Request


@dataclass(frozen=True)
class Start:
    index: int
    merit: tuple[float, ...]
    """Higher for a likelier start. It also decides between the ways to cut the same text into cells."""


def find_start(lines: Sequence[Line], request: Request) -> Start | None:
    top = lines[:START_WITHIN_LINES]
    return _first_row(top, request) if request.columns else _best_header(top, request)


def table_in(lines: Sequence[Line], request: Request) -> Cells:
    """The header and the rows, from the lines of a whole file."""
    if (start := find_start(lines, request)) is None:
        raise no_start(request)
    return table_from(lines, start, request)


def table_from(lines: Sequence[Line], start: Start, request: Request) -> Cells:
    notices: tuple[str, ...] = ()
    if request.columns:
        above = [line for line in lines[: start.index] if line.has_content]
        header, below = above[-1] if above else None, lines[start.index :]
        if above:
            notices = (f"skipping what stands above {below[0].place}; --columns names the columns",)
    else:
        header, below = lines[start.index], lines[start.index + 1 :]
    rows = [line for line in below if line.has_content and not (header and _repeats(line, header))]
    check_count(len(rows))
    return Cells(header, rows, notices=notices)


def no_start(request: Request) -> ValueError:
    if request.columns:
        return ValueError(f"no row of numbers was found in the first {START_WITHIN_LINES} lines")
    needed = request.needed or [str(request.function.point)]
    return ValueError(
        f"no header was found in the first {START_WITHIN_LINES} lines; it must name the columns {', '.join(needed)}. "
        f"If the file has none, name its columns in their order, as in --columns {','.join(needed)}"
    )


def _best_header(lines: Sequence[Line], request: Request) -> Start | None:
    """A title may mention known names too, but it seldom has as many cells as the numbers below it."""
    starts = []
    for index, line in enumerate(lines):
        if known := {cell for cell in line.cells if request.knows(cell)}:
            below = (row for row in islice(lines, index + 1, None) if row.has_content and _has_number(row))
            row = next(below, None)
            # A row may have one more cell, its label.
            fits = row is not None and _width(line) <= len(row.cells) and _width(row) <= len(line.cells) + 1
            share = len(known) / sum(map(bool, line.cells))
            is_likely = fits or share == 1
            if is_likely or line.has_content:  # NumPy writes the header as a comment, but most comments are none.
                starts.append(Start(index, (is_likely, len(known), share)))
    return max(starts, key=lambda start: start.merit, default=None)


def _first_row(lines: Sequence[Line], request: Request) -> Start | None:
    for index, line in enumerate(lines):
        if not (line.has_content and _has_number(line)) or _is_numbered_header(line):
            continue
        fits = _width(line) <= len(request.columns) <= len(line.cells)
        wanted = [cell for name, cell in zip(request.columns, line.cells, strict=False) if request.knows(name)]
        if _is_entry(line.cells[0]) or (fits and any(map(is_number, wanted))):
            return Start(index, (-index, fits, sum(map(_is_entry, line.cells)) / len(line.cells)))
    return None


def _width(line: Line) -> int:
    """The count of cells, without empty ones at the end."""
    return max((position for position, cell in enumerate(line.cells, 1) if cell), default=0)


def _has_number(line: Line) -> bool:
    return any(map(is_number, line.cells))


def _is_entry(cell: str) -> bool:
    return is_number(cell) or is_missing(cell) or is_not_finite(cell)


def _is_numbered_header(line: Line) -> bool:
    """Whether this is ",0,1", which pandas writes above an index and columns without names."""
    return len(line.cells) > 2 and line.cells == ["", *map(str, range(len(line.cells) - 1))]


def _repeats(line: Line, header: Line) -> bool:
    pairs = zip(line.cells, header.cells, strict=True)
    return len(line.cells) == len(header.cells) and all(column_name(a) == column_name(b) for a, b in pairs)
