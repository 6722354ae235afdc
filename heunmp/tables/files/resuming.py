"""Take up a table file that an earlier run began."""

import csv
import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ...version import __version__
from ..compute import Row
from .source import decoded, read_bytes
from .writing import JSON_END, OWN_COLUMNS, Layout, json_head

_VERSION = re.compile(r'(?<="version": ")[^"]*')


def resume(path: Path, layout: Layout, points: Iterator[dict[str, str]]) -> list[dict[str, str]] | None:
    """Cut the file back to its last whole row, take those rows' points from `points`, and return the rows.

    None if the file ends within its head. A file that is damaged, or holds another table, is left as it is.
    """
    text = decoded(read_bytes(path))
    if layout.head.startswith(_VERSION.sub(__version__, text, count=1)):
        return None
    kept, rows = _finished_json(text, layout) if layout.is_json else _finished_csv(text, layout)
    for index, row in enumerate(rows, 1):
        if not _is_row_of(next(points, None), row, layout):
            raise ValueError(f"its row {index} is not point {index} of this table")
    spare = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    try:
        spare.write_text(kept, encoding="utf-8", newline="")
        spare.replace(path)
    finally:
        spare.unlink(missing_ok=True)
    return rows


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


def _finished_json(text: str, layout: Layout) -> tuple[str, list[dict[str, str]]]:
    """The text to which rows can be added, and its rows."""
    try:
        document = json.loads(text)
    except RecursionError:
        document = None
    except json.JSONDecodeError as cause:
        if (document := salvaged_json(text)) is None:
            raise ValueError(f"line {cause.lineno}: the JSON is damaged: {cause.msg}") from None
    if not isinstance(document, dict) or not isinstance(rows := document.pop("rows", None), list):
        raise ValueError("it is not a JSON table of heunmp")
    _check_origin(document, layout)
    return json_head(document) + ",".join(f"\n{json.dumps(row)}" for row in rows), rows


def _finished_csv(text: str, layout: Layout) -> tuple[str, list[dict[str, str]]]:
    kept, names = text[: text.rfind("\n") + 1], [*layout.arguments, *OWN_COLUMNS]
    reader, rows = csv.reader(io.StringIO(kept), strict=True), []
    line = 1  # Where the row being read begins: after a stray quote the reader is far beyond it.
    try:
        if next(reader, None) != names:
            raise ValueError(f"its columns are not {', '.join(names)}")
        line += 1
        for cells in reader:
            if cells:
                rows.append(_csv_row(cells, names, line, layout))
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {line}: a quote is stray or not closed, or a cell is too long") from None
    return kept, rows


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
