"""Workbooks (.xlsx), through openpyxl. A formula gives the result that was saved with it, and is never evaluated."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from .cells import Cells, Line
from .header import START_WITHIN_LINES, find_start, no_start, table_in
from .request import Request
from .source import check_count, check_size

_TEXT_RESULT = "str"  # The type of a cell whose formula gave text, which may be empty.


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
    cells = 0
    for index, (saved, written) in enumerate(zip(_rows(results), _rows(formulas), strict=True), 1):
        cells += len(saved)
        check_count(index - START_WITHIN_LINES, cells)
        texts = [_text(cell, formula) for cell, formula in zip(saved, written, strict=True)]
        doubles = tuple(position for position, cell in enumerate(saved) if type(cell.value) in (int, float))
        yield Line(f"row {index}", texts, doubles)


def _text(cell: Any, formula: Any) -> str:
    """A double gives the shortest decimal that stands for it, which is what was typed if it had 15 digits or fewer."""
    # A formula without a result keeps its text, for an empty cell would pass for an argument's default.
    value = formula.value if cell.value is None and cell.data_type != _TEXT_RESULT else cell.value
    return "" if value is None else str(value).strip()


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
