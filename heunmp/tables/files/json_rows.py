"""JSON and JSON Lines: our own tables, and each layout that pandas writes. Numbers stay text, so no digit is lost."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .cells import Cells, Line
from .header import table_in
from .limits import check_count
from .names import column_name
from .request import Request
from .resuming import salvaged_json

_OBJECT_FIRST = re.compile(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:')
_COMMENTS = re.compile(r"(?:\s*//.*)+")
_BLANKS = re.compile(r"\s*")
_KEYS_OF_PARTS = (("real", "imag"), ("re", "im"))


def read_json(text: str, request: Request) -> Cells | None:
    """None if the text is something else, such as a title in brackets or a Mathematica list."""
    if comments := _COMMENTS.match(text):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
    if not text.lstrip().startswith(("{", "[")):
        return None
    try:
        documents = _documents(text)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    except json.JSONDecodeError as cause:
        if (table := salvaged_json(text)) is not None:
            return _from_document(table, request)
        if _OBJECT_FIRST.match(text):
            raise ValueError(f"line {cause.lineno}: the JSON is damaged: {cause.msg}") from None
        return None
    if len(documents) == 1:
        return _from_document(documents[0][1], request)
    return _from_rows(documents, request)


def _documents(text: str) -> list[tuple[str, Any]]:
    """Each JSON value in the text, with its place. JSON Lines has one to a line."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)
    documents: list[tuple[str, Any]] = []
    line, start, end = 1, 0, 0
    while (blanks := _BLANKS.match(text, end)) and blanks.end() < len(text):
        line, start = line + text.count("\n", start, blanks.end()), blanks.end()
        document, end = decoder.raw_decode(text, start)
        check_count(len(documents))
        documents.append((f"line {line}", document))
    return documents


def _object(pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"an object in the JSON has the key {key[:40]!r} twice")
        found[key] = value
    return found


def _from_document(document: Any, request: Request) -> Cells:
    if isinstance(document, list):
        return _from_rows(_numbered(document), request)
    if isinstance(names := document.get("columns"), list) and isinstance(document.get("data"), list):
        return replace(_from_arrays(names, _numbered(document["data"])), has_lost_labels="index" in document)
    if (rows := _wrapped_rows(document, request)) is not None:
        about = {key: value for key, value in document.items() if _applies_to_rows(key, value, request)}
        table = _from_rows(_numbered([about | row if isinstance(row, dict) else row for row in rows]), request)
        return replace(table, has_lost_labels="index" in document)
    are_labelled = [_is_collection(value) and isinstance(value, dict) for value in document.values()]
    is_by_row = all(are_labelled) and _is_by_row(document, request)
    rows = list(document.values()) if is_by_row else _transposed(document)
    return replace(_from_rows(_numbered(rows), request), has_lost_labels=any(are_labelled))


def _wrapped_rows(document: dict[str, Any], request: Request) -> list[Any] | None:
    """The list of rows under a key such as "rows" or "data"."""
    if isinstance(document.get("rows"), list):
        return document["rows"]
    lists = [
        value
        for key, value in document.items()
        if isinstance(value, list) and value and all(map(_is_collection, value)) and not request.knows(key)
    ]
    if len(lists) > 1:
        raise ValueError('the JSON has several lists of rows; keep one, or name it "rows"')
    return lists[0] if lists else None


def _applies_to_rows(key: str, value: Any, request: Request) -> bool:
    is_argument = request.knows(key) and column_name(key) not in request.supplied
    return not _is_collection(value) and (is_argument or key in ("format", "function"))


def _is_by_row(document: dict[str, Any], request: Request) -> bool:
    """Whether the inner keys name the columns, and the outer ones the rows."""
    return not any(map(request.knows, document)) and any(map(request.knows, next(iter(document.values()), ())))


def _transposed(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Rows from columns, each a list or an object by row label. A lone value holds for every row."""
    columns = {
        name: dict(enumerate(column)) if isinstance(column, list) else column
        for name, column in document.items()
        if _is_collection(column)
    }
    if len({len(column) for column in document.values() if isinstance(column, list)}) > 1:
        raise ValueError("the columns of the JSON differ in length")
    labels = dict.fromkeys(label for column in columns.values() for label in column)
    check_count(len(labels), len(labels) * len(document))
    rows = [document | {name: column.get(label) for name, column in columns.items()} for label in labels]
    return rows if columns else [document]


def _from_rows(rows: Sequence[tuple[str, Any]], request: Request) -> Cells:
    if not any(isinstance(row, dict) for _, row in rows):
        return table_in([_line(place, row) for place, row in rows], request)
    if others := [place for place, row in rows if not isinstance(row, dict)]:
        raise ValueError(f"{others[0]} is not a JSON object, as the other rows are")
    spellings = {key: column_name(key) or key for key in dict.fromkeys(key for _, row in rows for key in row)}
    names = list(dict.fromkeys(spellings.values()))
    check_count(len(rows), len(rows) * len(names))
    arrays = []
    for place, row in rows:
        by_name = {spellings[key]: value for key, value in row.items()}
        if len(by_name) < len(row):
            raise ValueError(f"{place}: two keys name the same column")
        arrays.append((place, [by_name.get(name) for name in names]))
    return _from_arrays(names, arrays)


def _from_arrays(names: list[Any], rows: Sequence[tuple[str, Any]]) -> Cells:
    lines = (_line(place, row) for place, row in rows)
    return Cells(_line("the JSON", names), [line for line in lines if any(line.cells)])


def _numbered(rows: Sequence[Any]) -> list[tuple[str, Any]]:
    check_count(len(rows))
    return [(f"row {index}", row) for index, row in enumerate(rows, 1)]


def _line(place: str, row: Any) -> Line:
    return Line(place, [_cell(value) for value in (row if isinstance(row, list) else [row])])


def _cell(value: Any) -> str:
    if parts := _parts(value):
        return "" if None in parts else f"({parts[0]}, {parts[1]})"
    if _is_collection(value):
        return "[...]" if isinstance(value, list) else "{...}"
    return "" if value is None else str(value).strip()


def _parts(value: Any) -> list[Any]:
    """The parts of a complex number such as {"real": 1, "imag": 2}; none for anything else."""
    for keys in _KEYS_OF_PARTS if isinstance(value, dict) else ():
        if value.keys() == set(keys) and not any(isinstance(part, list | dict) for part in value.values()):
            return [value[key] for key in keys]
    return []


def _is_collection(value: Any) -> bool:
    return isinstance(value, list | dict) and not _parts(value)
