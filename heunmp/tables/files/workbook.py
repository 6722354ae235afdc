"""Workbooks (.xlsx), through openpyxl. A formula gives the result that was saved with it, and is never evaluated."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from ..dialects import is_number
from .cells import Cells, Line
from .header import find_start, no_start, table_in
from .limits import START_WITHIN_LINES, check_count, check_size
from .request import Request

_TEXT_RESULT = "str"  # The type of a cell whose formula gave text, which may be empty.
_LAST_ROW = 2**20  # Of a worksheet. Up to there, rows count only if they hold something.
_CHUNK_BYTES = 2**20
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([$A-Z\d:]+)""")


class _Content(NamedTuple):
    text: str
    is_double: bool = False


class _Span(NamedTuple):
    """What fills these columns, from the row at hand down to `bottom`."""

    content: _Content
    columns: range
    bottom: int


_UNSAVED_ARRAY = _Content("={array formula}")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, request: Request) -> Cells:
    """The table on the worksheet whose header suits the request best; of equals, the first."""
    _check_archive(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops.
        with closing(_opened(data, results=True)) as results, closing(_opened(data, results=False)) as formulas:
            visible = [sheet.title for sheet in results.worksheets if sheet.sheet_state == "visible"]
            merits = {}
            for title in visible:
                top = list(islice(_lines(results[title], formulas[title]), START_WITHIN_LINES))
                if start := find_start(_without_margin(top), request):
                    merits[title] = start.merit
            if not merits:
                raise no_start(request)
            best = max(merits, key=lambda title: merits[title])
            table = table_in(_without_margin(list(_lines(results[best], formulas[best]))), request)
    notices = [f"reading only the worksheet {best!r}"] if len(visible) > 1 else []
    if unsaved := next((row for row in table.rows if any(cell.startswith("=") for cell in row.cells)), None):
        notices.append(f"{unsaved.place} has a formula without a result; a spreadsheet program adds it on saving")
    return replace(table, notices=(*table.notices, *notices))


def _check_archive(data: bytes) -> None:
    with _as_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") and member.filename.endswith(".xml") for member in members):
        raise ValueError("the file is an archive, or a workbook of another kind than .xlsx; save or unpack it as CSV")
    # zipfile unpacks no more of a member than its stated size.
    check_size(sum(member.file_size for member in members), "the unpacked workbook")


def _opened(data: bytes, results: bool) -> Any:
    try:
        from openpyxl import load_workbook
    except ImportError as cause:
        raise ImportError(
            'workbooks need openpyxl: run `pip install openpyxl`, or `pip install ".[openpyxl]"` in a clone'
        ) from cause
    with _as_damage():
        return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


@contextmanager
def _as_damage() -> Iterator[None]:
    """openpyxl lets through whatever its archive, XML and number parsers raise."""
    try:
        yield
    except Exception as cause:
        reason = str(cause).partition("\n")[0][:100] or type(cause).__name__
        raise ValueError(f"the workbook is damaged: {reason}") from None


def _rows(worksheet: Any) -> Iterator[tuple[Any, ...]]:
    worksheet.reset_dimensions()  # Some programs state them wrongly, and rows would be lost.
    with _as_damage():
        yield from worksheet.iter_rows()


def _lines(results: Any, formulas: Any) -> Iterator[Line]:
    """The rows that are not empty. A cell that is merged with others, or in an array formula, stands for them all."""
    cells, count = 0, 0
    merged, spans = _merged_ranges(results), list[_Span]()
    for index, (saved, written) in enumerate(zip(_rows(results), _rows(formulas), strict=True), 1):
        cells += len(saved)
        check_count(index if index > _LAST_ROW else count - START_WITHIN_LINES, cells)
        if not (saved or spans):  # A million of these may lie above a last row that is only formatted.
            continue
        pairs = enumerate(zip(saved, written, strict=True), 1)
        row = {column: found for column, (cell, formula) in pairs if (found := _content(cell, formula)).text}
        spans = [span for span in spans if span.bottom >= index]
        for left, right, bottom in merged.get(index, ()):
            if first := row.get(left):
                # A title or a heading over several columns is written once, but a number holds in each.
                spans.append(_Span(first, range(left, (right if is_number(first.text) else left) + 1), bottom))
        spans += _arrays_without_results(saved, written)
        if row or any(span.content is _UNSAVED_ARRAY for span in spans):
            row = {column: span.content for span in spans for column in span.columns} | row
            count += 1
            yield _line(index, row)


def _line(index: int, row: dict[int, _Content]) -> Line:
    texts = [row[column].text if column in row else "" for column in range(1, max(row) + 1)]
    return Line(f"row {index}", texts, tuple(column - 1 for column, content in row.items() if content.is_double))


def _content(cell: Any, formula: Any) -> _Content:
    """A double gives the shortest decimal that stands for it, which is what was typed if it had 15 digits or fewer."""
    # A formula without a result keeps its text, for an empty cell would pass for an argument's default.
    value = formula.value if _lacks_result(cell) else cell.value
    if hasattr(value, "ref"):
        return _UNSAVED_ARRAY
    return _Content("" if value is None else str(value).strip(), type(value) in (int, float))


def _lacks_result(cell: Any) -> bool:
    return cell.value is None and cell.data_type != _TEXT_RESULT


def _arrays_without_results(saved: Sequence[Any], written: Sequence[Any]) -> Iterator[_Span]:
    """Only the first cell of an array formula holds it. The others are empty until a spreadsheet fills them."""
    for cell, formula in zip(saved, written, strict=True):
        if hasattr(formula.value, "ref") and _lacks_result(cell):
            left, _, right, bottom = _boundaries(formula.value.ref)
            yield _Span(_UNSAVED_ARRAY, range(left, right + 1), bottom)


def _merged_ranges(worksheet: Any) -> dict[int, list[tuple[int, int, int]]]:
    """By its top row, the left, right and bottom of each. openpyxl tells them only if it holds the whole sheet."""
    ranges, unread = defaultdict(list), b""
    with _as_damage(), worksheet._get_source() as xml:
        while chunk := xml.read(_CHUNK_BYTES):
            tags, _, unread = (unread + chunk).rpartition(b">")
            for reference in _MERGED.findall(tags):
                left, top, right, bottom = _boundaries(reference.decode())
                ranges[top].append((left, right, bottom))
    return ranges


def _boundaries(reference: str) -> tuple[int, int, int, int]:
    from openpyxl.utils import range_boundaries

    with _as_damage():
        left, top, right, bottom = map(int, range_boundaries(reference))
    return left, top, right, bottom


def _without_margin(lines: list[Line]) -> list[Line]:
    """The lines without the empty columns to the left of the table, and all of one length."""
    used = [position for line in lines for position, cell in enumerate(line.cells) if cell]
    left, right = min(used, default=0), max(used, default=0) + 1
    check_count(0, len(lines) * (right - left))
    return [
        Line(
            line.place,
            (line.cells + [""] * (right - len(line.cells)))[left:right],
            tuple(position - left for position in line.doubles),
        )
        for line in lines
    ]
