"""Table files: CSV or JSON, written a row at a time so that an interrupted run loses nothing.

Format 1. A CSV file has the columns of the arguments and then `OWN_COLUMNS`. A JSON file is an object
with the last four of those as keys, and "rows": a list of objects with the others, one to a line.
Format 2 gives each row one more field after its status, "proved". Only a table with proofs in it takes that format.
"""

import csv
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TextIO

from ...precision.text import parse
from ...version import __version__
from ..compute import Row

FORMAT_VERSION = 2
"""The latest."""
OWN_COLUMNS = ("value", "error", "status", "proved", "function", "digits", "version", "format")
JSON_END = "\n]}\n"

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LONGEST_NON_NUMBER = 200  # Characters; enough to recognise the cell by. It is part of the format.


@dataclass(frozen=True)
class Layout:
    function: str
    digits: int
    arguments: Sequence[str]
    is_json: bool
    format: int = 1
    is_proving: bool = False
    """Whether the rows that are written now are proved."""

    @property
    def columns(self) -> list[str]:
        return [*self.arguments, *(name for name in OWN_COLUMNS if name != "proved" or self.format > 1)]

    @property
    def about(self) -> dict[str, Any]:
        return {"function": self.function, "digits": self.digits, "version": __version__, "format": self.format}

    @property
    def head(self) -> str:
        """What stands before the first row."""
        if self.is_json:
            return json_head(self.about)
        return ",".join(self.columns) + "\n"

    def cells(self, row: Row) -> dict[str, str]:
        """What the file holds for a row."""
        cells = {name: str(row.arguments.get(name, "")) for name in self.arguments}
        if not self.is_json:
            cells = {name: _inert(text) for name, text in cells.items()}
        cells |= {"value": row.value, "error": row.error, "status": row.status}
        if self.format > 1:
            cells["proved"] = "true" if self.is_proving and row.status == "ok" else "false"
        return cells


def json_head(about: dict[str, Any]) -> str:
    return json.dumps(about | {"rows": []}).removesuffix("]}")


def write_table(stream: TextIO, layout: Layout, rows: Iterable[Row], already: int | None = None) -> int:
    """Write the rows as they come, and count those that failed. `already` rows and the head may be there."""
    failed, count = 0, already or 0
    writer = csv.writer(stream, lineterminator="\n")
    if already is None:
        stream.write(layout.head)
    try:
        for row in rows:
            if layout.is_json:
                stream.write(f"{',' if count else ''}\n{json.dumps(layout.cells(row))}")
            else:
                writer.writerow([*layout.cells(row).values(), *layout.about.values()])
            stream.flush()
            failed, count = failed + (row.status != "ok"), count + 1
    finally:
        stream.write(JSON_END if layout.is_json else "")
        stream.flush()
    return failed


def _inert(text: str) -> str:
    """Text that is no number, on one line and marked so that a spreadsheet will not take it for a formula."""
    try:
        parse(text)
    except ValueError:
        text = "".join(c if c.isprintable() else " " for c in text[:_LONGEST_NON_NUMBER])
        return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
    return text
