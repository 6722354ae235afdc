"""Delimited text: CSV, tabs, aligned columns, R's tables and Markdown's."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..dialects import is_number
from .cells import Cells, Line, is_comment
from .header import Start, find_start, no_start, table_from
from .limits import START_WITHIN_LINES, check_count
from .request import Request

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = ",;\t| "
_LONGEST_HEADER = 10_000  # Characters; hundreds of names. It keeps the search short in a file that is one long line.
_MOST_PIECES = 7  # Spaces cut "[a +/- r] + [b +/- r]j" into seven.
_RULE = re.compile(r"[ \t|+:]*[-=][-= \t|+:]*")
_CODE_OR_BOLD = re.compile(r"(`|\*\*)([^`*].*)\1")


def read_delimited(text: str, request: Request) -> Cells:
    texts = ["" if _RULE.fullmatch(line) else line for line in text.split("\n")]
    start, delimiter = _start_and_delimiter(texts[:START_WITHIN_LINES], request)
    if not request.columns:
        texts = _with_header_on_one_line(texts, start.index, delimiter)
    top = [_lone_line(texts, index, delimiter) for index in range(start.index + (not request.columns))]
    if delimiter == "|" and _is_framed(texts[start.index]):  # A Markdown table may have prose below it.
        texts = [line if "|" in line else "" for line in texts]
    below = list(_lines(texts, len(top), delimiter))
    table = table_from([*top, *below], start, request)
    comments = [line for line in below if line.is_commented_out]
    return _without_row_names(replace(table, delimiter=delimiter, comments=comments), texts[start.index])


def _with_header_on_one_line(texts: list[str], index: int, delimiter: str) -> list[str]:
    """A name in quotes may hold a line break."""
    for end in range(index + 1, min(index + START_WITHIN_LINES, len(texts))):
        header = " ".join(texts[index:end])
        if len(header) > _LONGEST_HEADER:
            break
        if not next(_reader([header], delimiter))[-1].endswith("\n"):  # Only an open quote keeps the line's end.
            return [*texts[:index], header, *[""] * (end - index - 1), *texts[end:]] if end > index + 1 else texts
        if _is_row(texts[end], delimiter, width=1):
            break
    return texts


def _start_and_delimiter(texts: Sequence[str], request: Request) -> tuple[Start, str]:
    """Cut the first lines at each delimiter, and see which gives the best start."""
    if not request.columns:
        texts = [line if len(line) < _LONGEST_HEADER else "" for line in texts]
    # A lone column has no delimiter. Its commas are decimal marks if its header, or the user, says that it is alone.
    for_one_column = ";" if not request.columns or request.decimal == "," else ","
    found = []
    for delimiter in _DELIMITERS:
        lines = [_lone_line(texts, index, delimiter) for index in range(len(texts))]
        start = find_start(lines, request)
        if start and (
            len(lines[start.index].cells) > 1 or delimiter == for_one_column or _is_framed(texts[start.index])
        ):
            found.append((start, delimiter))
    if not found:
        raise no_start(request)
    return max(found, key=lambda pair: pair[0].merit)


def _lone_line(texts: Sequence[str], index: int, delimiter: str) -> Line:
    """One line by itself, as a title or a header is read: its quotes need not be closed."""
    text = texts[index]
    try:
        cells = next(_reader([text.lstrip("#% ") if is_comment(text) or text[:1] == "%" else text], delimiter))
    except csv.Error:
        cells = [text]
    return Line(f"line {index + 1}", _tidied(cells, delimiter), is_commented_out=is_comment(text))


def _lines(texts: Sequence[str], first: int, delimiter: str) -> Iterator[Line]:
    """The lines from `first` on that are not blank. A quoted cell may go on over several."""
    index, count = first, 0  # The line on which the next row starts; only there does a # begin a comment.
    reader = _reader(
        ("" if at == index and is_comment(texts[at]) else texts[at] for at in range(first, len(texts))), delimiter
    )
    try:
        for cells in reader:
            end = first + reader.line_num
            if end > index + 1 and sum(_is_row(text, delimiter, len(cells)) for text in texts[index:end]) > 1:
                raise csv.Error
            if any(cells := _tidied(cells, delimiter)):
                check_count(count)
                count += 1
                yield Line(f"line {index + 1}", cells)
            elif is_comment(texts[index]):
                yield _lone_line(texts, index, delimiter)
            index = end
    except csv.Error as cause:
        is_open = first + reader.line_num > index + 1
        raise ValueError(f"line {index + 1}: {'a quote is not closed' if is_open else cause}") from None


def _reader(texts: Iterable[str], delimiter: str) -> "Reader":
    if delimiter == " ":
        texts = (" ".join(text.split()) for text in texts)
    elif delimiter == "|":
        texts = (text.strip()[1:-1] if _is_framed(text) else text for text in texts)
    return csv.reader((text + "\n" for text in texts), delimiter=delimiter, skipinitialspace=delimiter != " ")


def _is_framed(text: str) -> bool:
    return text.strip()[:1] == text.strip()[-1:] == "|"


def _is_row(text: str, delimiter: str, width: int) -> bool:
    """Whether a line looks like a row by itself. Where quotes join two such lines, one of the quotes is stray."""
    cells = text.split(delimiter)
    return len(cells) >= width and any(is_number(cell.strip('" ')) for cell in cells)


def _tidied(cells: Sequence[str], delimiter: str) -> list[str]:
    cells = [cell.strip() for cell in cells]
    if delimiter == "|":
        return [match[2] if (match := _CODE_OR_BOLD.fullmatch(cell)) else cell for cell in cells]
    may_be_cut = delimiter == " " or (delimiter == "," and any(map(_is_open, cells)))
    return _rejoined(cells, delimiter) if may_be_cut else cells


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """Put together a number that has the delimiter inside, as (1.0,2.0), 1 + 2im and [1 +/- 0.1] have."""
    joined, position = [], 0
    while position < len(cells):
        pieces = cells[position : position + _MOST_PIECES]
        has_sign_next = delimiter == " " and pieces[1:2] in (["+"], ["-"], ["+/-"], ["±"])
        count = 1
        if has_sign_next or _is_open(pieces[0]):
            count = next((n for n in range(len(pieces), 1, -1) if is_number(delimiter.join(pieces[:n]))), 1)
        joined.append(delimiter.join(pieces[:count]))
        position += count
    return joined


def _is_open(cell: str) -> bool:
    return ("(" in cell and ")" not in cell) or ("[" in cell and "]" not in cell)


def _without_row_names(table: Cells, first_text: str) -> Cells:
    """R and a printed DataFrame put a label before each row, and no name above it.

    A decimal comma or a last column without a name also adds a cell, so the labels must look like labels,
    and between commas the header must be in quotes, as R writes it.
    """
    if table.header is None:
        return table
    longer = [row for row in table.rows if len(row.cells) == len(table.header.cells) + 1]
    if 2 * len(longer) <= len(table.rows) or not any(row.cells[-1] for row in longer):
        return table
    labels = [row.cells[0] for row in table.rows]
    are_labels = len(set(labels)) == len(labels) and all(label.isdigit() or not is_number(label) for label in labels)
    if not are_labels or (table.delimiter == "," and not first_text.startswith('"')):
        return table
    notice = "taking the first cell of each row for its label, as the header has one name fewer"
    rows = [Line(row.place, row.cells[1:]) for row in table.rows]
    return replace(table, rows=rows, notices=(*table.notices, notice), has_lost_labels=True)
