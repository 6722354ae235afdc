"""Read a file of points: what `heunmp table` writes, and delimited text as people really save it."""

import codecs
import csv
import json
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from ..catalogue import Function
from ..dialects import is_pair
from ..grid import MAX_ROWS
from .writing import FORMAT_VERSION, OWN_COLUMNS, salvage_json

MAX_FILE_BYTES = 256 * 2**20
_HEADER_WITHIN_LINES = 100
_DELIMITERS = ",;\t| "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALIASES = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "θ": "theta", "κ": "kappa"}
_ALIASES |= {"λ": "lam", "lambda": "lam", "μ": "mu", "ν": "nu", "σ": "sigma"}
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Record(NamedTuple):
    place: str
    """Where it is in the file, as "line 7"."""
    cells: dict[str, str]


@dataclass
class Sheet:
    records: list[Record]
    arguments: list[str]
    """The columns that are arguments of the function."""
    ignored: list[str]


def read_sheet(
    path: Path, function: Function, supplied: Collection[str], needs_value: bool, decimal: str | None = None
) -> Sheet:
    """The rows of a file with a column for each argument that is not `supplied` otherwise."""
    text = _MARKDOWN_FENCE.sub("", read_text(path))
    wanted = [*function.all_names, *OWN_COLUMNS]
    if text.lstrip().startswith(("{", "[")) and (document := _json(text)) is not None:
        header, records, delimiter = *_json_records(document), ""
    else:
        header, records, delimiter = _delimited_records(text, function, supplied, needs_value)
    if not records:
        raise ValueError("the file has no rows of numbers")
    arguments = [name for name in header if name in function.all_names]
    ignored = [name for name in header if name and name not in wanted]
    _check_columns(function, arguments, ignored, supplied, needs_value and "value" not in header)
    _check_origin(function, records, needs_value)
    _resolve_decimal_commas(records, [*arguments, *(["value"] if needs_value else [])], delimiter, decimal)
    return Sheet(records, arguments, ignored)


def read_text(path: Path) -> str:
    with path.open("rb") as file:
        too_large = path.stat().st_size > MAX_FILE_BYTES or len(data := file.read(MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES
    if too_large:
        raise ValueError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("the file is a workbook or an archive; save or unpack it as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise ValueError("the file is not text, or is cut off in the middle of a character") from None
        text = data.decode("latin-1")  # Numbers and column names are the same in every code page.
    if "\0" in text:
        raise ValueError("the file is not text")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _name(cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", cell.strip().lstrip("#%").strip().strip("\"'").lower())
    return _ALIASES.get(name, name)


def _json(text: str) -> Any:
    """The document, with its numbers left as text; None if this is a title in brackets instead."""
    try:
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    except json.JSONDecodeError as cause:
        if (document := salvage_json(text)) is None and re.match(r'\s*(\[\s*)?\{\s*"', text):
            raise ValueError(f"line {cause.lineno}: the JSON is damaged: {cause.msg}") from None
        return document


def _json_records(document: Any) -> tuple[list[str], list[Record]]:
    rows = document.get("rows") if isinstance(document, dict) else document
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise ValueError('a JSON file must be a list of objects, or have one under "rows"')
    _check_count(len(rows))
    shared = {
        key: str(document[key]) for key in ("format", "function") if isinstance(document, dict) and key in document
    }
    records = [
        Record(
            f"row {index}",
            shared | {_name(key): "" if cell is None else str(cell).strip() for key, cell in row.items()},
        )
        for index, row in enumerate(rows, 1)
    ]
    header = list(dict.fromkeys(name for record in records for name in record.cells))
    return header, [Record(place, dict.fromkeys(header, "") | cells) for place, cells in records]


def _delimited_records(
    text: str, function: Function, supplied: Collection[str], needs_value: bool
) -> tuple[list[str], list[Record], str]:
    lines = text.split("\n")
    start, delimiter = _find_header(lines[:_HEADER_WITHIN_LINES], function, supplied, needs_value)
    rows = _split([lines[start].lstrip("#% "), *lines[start + 1 :]], delimiter, start)
    header = [_name(cell) for cell in next(rows)[1]]
    if repeated := [name for name in header if header.count(name) > 1 and name in (*function.all_names, "value")]:
        raise ValueError(f"line {start + 1}: there are two columns named {repeated[0]}")
    named = max(index for index, name in enumerate(header) if name) + 1
    records = []
    for line, cells in rows:
        if not any(cells) or cells[0].startswith("#") or (cells[0][:1].isalpha() and list(map(_name, cells)) == header):
            continue
        if any(cells[len(header) :]) or len(cells) < named:
            hint = " If these are decimal commas, quote the numbers or separate them by semicolons." * (
                delimiter == "," and len(cells) > named
            )
            raise ValueError(f"line {line}: {len(cells)} cells, but the header has {named} columns.{hint}")
        records.append(Record(f"line {line}", dict(zip(header, cells, strict=False))))
        _check_count(len(records))
    return header, records, delimiter


def _find_header(
    lines: Sequence[str], function: Function, supplied: Collection[str], needs_value: bool
) -> tuple[int, str]:
    """The line and the delimiter that give the most known names; a title may mention some of them too."""
    known = {*function.all_names, *(["value"] if needs_value else [])}
    best, best_score = None, (0, 0.0)
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS if len(line) < 10_000 else "":
            names = [
                _name(cell)
                for cell in (line.lstrip("#% ").split(delimiter) if delimiter != " " else line.lstrip("#% ").split())
            ]
            found = known.intersection(names)
            score = len(found), len(found) / max(1, sum(map(bool, names)))
            if score > best_score:
                best, best_score = (index, delimiter), score
    if best is None:
        needed = [name for name in function.required(supplied) if name not in supplied] + ["value"] * needs_value
        raise ValueError(
            f"no header was found in the first {_HEADER_WITHIN_LINES} lines; "
            f"it must name the columns {', '.join(needed) or 'of the arguments'}"
        )
    index, delimiter = best
    # A lone column has no delimiter, and its commas are decimal marks.
    return index, delimiter if delimiter in lines[index] else ";"


def _split(lines: Sequence[str], delimiter: str, offset: int) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        for cells in reader:
            yield offset + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as cause:
        raise ValueError(f"line {offset + reader.line_num}: {cause}") from None


def _check_count(rows: int) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"the file has more rows than the limit of {MAX_ROWS:,}")


def _check_columns(
    function: Function, arguments: list[str], ignored: list[str], supplied: Collection[str], lacks_value: bool
) -> None:
    if twice := [name for name in arguments if name in supplied]:
        raise ValueError(f"{twice[0]} is both a column and on the command line")
    absent = [
        name for name in function.signature([*arguments, *supplied]) if name not in arguments and name not in supplied
    ]
    for column in ignored:
        # An optional argument with a misspelt column would silently take its default.
        if close := get_close_matches(column, absent + ["value"] * lacks_value, n=1, cutoff=0.8):
            raise ValueError(
                f"the column {column!r} is unknown. Did you mean {close[0]}? If not, give it a name less alike"
            )
    if lacks_value:
        raise ValueError("there is no column named value")
    function.check_names([*arguments, *supplied])


def _check_origin(function: Function, records: Sequence[Record], needs_value: bool) -> None:
    for place, cells in records:
        version, name = cells.get("format", ""), cells.get("function", "").lower()
        if version.isdigit() and "status" in cells and int(version[:9]) > FORMAT_VERSION:
            raise ValueError(
                f"{place}: the table has format {version[:9]}, from a later heunmp; "
                f"this one reads up to {FORMAT_VERSION}"
            )
        if needs_value and version and name and name != function.name:
            raise ValueError(f"{place}: this is a table of {name[:40]!r}, not of {function.name}")


def _resolve_decimal_commas(
    records: Sequence[Record], columns: Sequence[str], delimiter: str, decimal: str | None
) -> None:
    """Make decimal commas points, if the whole file agrees that they are decimal commas."""
    numbers = [(record, column) for record in records for column in columns]
    commas = [
        (record, column)
        for record, column in numbers
        if "," in record.cells[column] and not is_pair(record.cells[column])
    ]
    point = next(((record, column) for record, column in numbers if "." in record.cells[column]), None)

    def quoted(where: tuple[Record, str]) -> str:
        return f"{where[0].place} has {where[0].cells[where[1]][:40]!r}"

    if commas and point:
        raise ValueError(f"{quoted(commas[0])} and {quoted(point)}: use one decimal mark, and no thousands separators")
    if decimal and (other := (commas[0] if commas else None) if decimal == "." else point):
        raise ValueError(f"{quoted(other)}, but the decimal mark was given as {decimal!r}; remove thousands separators")
    is_unclear = all(_COULD_BE_THOUSANDS.fullmatch(record.cells[column]) for record, column in commas)
    if commas and is_unclear and delimiter != ";" and not decimal:
        raise ValueError(
            f"{quoted(commas[0])}, which may hold a decimal comma or a thousands separator; "
            "pass --decimal , or remove it"
        )
    for record, column in commas:
        record.cells[column] = record.cells[column].replace(",", ".")
