"""Take up a table file that an earlier run began."""

import csv
import io
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ...version import __version__
from ..compute import Row
from .source import decoded, read_bytes
from .writing import FORMAT_VERSION, JSON_END, Layout, json_head

_VERSION = re.compile(r'(?<="version": ")[^"]*')


class Resumed(NamedTuple):
    rows: list[dict[str, str]]
    layout: Layout
    """That of the rows to come, in the format that the file has now."""


def resume(path: Path, layout: Layout, points: Iterator[dict[str, str]]) -> Resumed | None:
    """Cut the file back to its last whole row, take those rows' points from `points`, and return the rows.

    None if the file ends within its head. A file that is damaged, or holds another table, is left as it is.
    One of format 1 that is to get proved rows is rewritten in format 2, with its own rows marked as not proved.
    """
    text = decoded(read_bytes(path))
    layouts = [replace(layout, format=format) for format in range(1, FORMAT_VERSION + 1)]
    if any(each.head.startswith(_VERSION.sub(__version__, text, count=1)) for each in layouts):
        return None
    found, about, rows = _finished_json(text, layouts) if layout.is_json else _finished_csv(text, layouts)
    for index, row in enumerate(rows, 1):
        if not _is_row_of(next(points, None), row, layout):
            raise ValueError(f"its row {index} is not point {index} of this table")
    if found.format < layout.format:
        found, rows = layout, [row | {"proved": "false"} for row in rows]
    kept = _json_text(about, rows, found) if layout.is_json else _csv_text(rows, found)
    spare = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    try:
        spare.write_text(kept, encoding="utf-8", newline="")
        spare.replace(path)
    finally:
        spare.unlink(missing_ok=True)
    return Resumed(rows, found)


def salvaged_json(text: str) -> Any:
    """A JSON table whose writer was killed, up to its last whole row; None for anything else."""
    if not text.startswith('{"function": '):
        return None
    for whole in (text, text.rstrip().removesuffix("]"), text[: text.rfind("\n")]):
        try:
            return json.loads(whole.rstrip(",\n") + JSON_END)
        except (json.JSONDecodeError, RecursionError):
            continue
    return None


def _json_text(about: dict[str, Any], rows: Sequence[dict[str, str]], layout: Layout) -> str:
    """The text to which rows can be added."""
    return json_head(about | {"format": layout.format}) + ",".join(f"\n{json.dumps(row)}" for row in rows)


def _csv_text(rows: Sequence[dict[str, str]], layout: Layout) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, layout.columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"format": layout.format} for row in rows)
    return text.getvalue()


def _finished_json(text: str, layouts: Sequence[Layout]) -> tuple[Layout, dict[str, Any], list[dict[str, str]]]:
    """The layout that the file has, what it says of the whole table, and its whole rows."""
    try:
        document = json.loads(text)
    except RecursionError:
        document = None
    except json.JSONDecodeError as cause:
        if (document := salvaged_json(text)) is None:
            raise ValueError(f"line {cause.lineno}: the JSON is damaged: {cause.msg}") from None
    if not isinstance(document, dict) or not isinstance(rows := document.pop("rows", None), list):
        raise ValueError("it is not a JSON table of heunmp")
    layout = next((each for each in layouts if str(each.format) == str(document.get("format"))), layouts[0])
    _check_origin(document, layout)
    return layout, document, rows


def _finished_csv(text: str, layouts: Sequence[Layout]) -> tuple[Layout, dict[str, Any], list[dict[str, str]]]:
    reader, rows = csv.reader(io.StringIO(text[: text.rfind("\n") + 1]), strict=True), []
    line = 1  # Where the row being read begins: after a stray quote the reader is far beyond it.
    try:
        names = next(reader, [])
        if not (layout := next((each for each in layouts if each.columns == names), None)):
            raise ValueError(f"its columns are not {', '.join(layouts[0].columns)}")
        line += 1
        for cells in reader:
            if cells:
                rows.append(_csv_row(cells, names, line, layout))
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {line}: a quote is stray or not closed, or a cell is too long") from None
    return layout, {}, rows


def _csv_row(cells: list[str], names: list[str], line: int, layout: Layout) -> dict[str, str]:
    row = dict(zip(names, cells, strict=False))
    # Only a failed row may quote what it was given.
    may_quote = (*layout.arguments, "status") if row.get("status", "").startswith("failed") else ()
    if any("\n" in cell or ('"' in cell and name not in may_quote) for name, cell in row.items()):
        raise ValueError(f"line {line}: a quote is stray or not closed")
    if len(cells) != len(names):
        raise ValueError(f"line {line}: {len(cells)} cells, but the header has {len(names)} columns")
    _check_origin(row, layout)
    return row


def _check_origin(about: Mapping[str, Any], layout: Layout) -> None:
    """The version may differ: every release writes the same right digits."""
    for key in ("function", "digits", "format"):
        if str(about.get(key)) != str(layout.about[key]):
            raise ValueError(f"it has {key} {str(about.get(key))[:40]!r}, not {layout.about[key]}")


def _is_row_of(point: dict[str, str] | None, row: object, layout: Layout) -> bool:
    if point is None or not isinstance(row, dict) or "status" not in row:
        return False
    expected = layout.cells(Row(point, "", "", ""))
    return all(row.get(name) == expected[name] for name in layout.arguments)
