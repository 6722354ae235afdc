"""`heunmp table`."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import closing, nullcontext
from pathlib import Path

from ..precision import begin
from ..precision.options import current_options
from ..precision.progress import Progress
from ..tables import Row, table
from ..tables.catalogue import Function, lookup
from ..tables.dialects import normalised
from ..tables.digits import for_showing
from ..tables.files.reading import Sheet, read_sheet, read_text
from ..tables.files.writing import Layout, finished_part, is_only_begun, write_table
from ..tables.grid import assignments, grid


def run(chosen: Namespace) -> int:
    function, given, path = lookup(chosen.function), assignments(chosen.arguments), chosen.output
    sheet = open_sheet(chosen.points, function, given, False, chosen.decimal) if chosen.points else None
    names = [*given, *(sheet.arguments if sheet else ())]
    function.check_names(names)
    with for_showing(chosen.digits):
        begin()  # Refuses too many digits before a file is touched.
    count, points = grid(function, given, _points(function, sheet, names) if sheet else [{}])
    is_json = chosen.format == "json" if chosen.format else bool(path and path.suffix.lower() == ".json")
    layout = Layout(
        function.name, chosen.digits, [name for name in function.signature(names) if name in names], is_json
    )
    rows = table(function.name, points, chosen.digits)

    kept: list[dict[str, str]] | None = None
    if chosen.resume and not path:
        raise ValueError("--resume needs --output")
    if path and path.is_file():
        if chosen.points and path.samefile(chosen.points):
            raise ValueError(f"{path} holds the points; write the table to another file")
        if not (chosen.resume or chosen.force):
            raise ValueError(f"{path} exists; pass --resume to complete it, or --force to overwrite it")
        if chosen.resume and not is_only_begun(written := read_text(path), layout):
            kept = _resume(path, written, layout, points)

    mode = "w" if kept is None else "a"
    shown = current_options().progress and (bool(path) or not sys.stdout.isatty())
    with (
        path.open(mode, encoding="utf-8", newline="") if path else nullcontext(sys.stdout) as stream,
        Progress(function.name, shown, count) as progress,
        closing(rows),
    ):
        progress.advance(len(kept or ()))
        try:
            failed = write_table(stream, layout, _counted(rows, progress), None if kept is None else len(kept))
        except KeyboardInterrupt:
            if path:
                print(
                    f"\nheunmp: {path} has {progress.done:,} of {count:,} rows; --resume adds the rest", file=sys.stderr
                )
            raise
    failed += sum(row["status"] != "ok" for row in kept or ())
    if failed:
        print(f"heunmp: {failed:,} of {count:,} points failed; their rows say why", file=sys.stderr)
    return 1 if failed else 0


def open_sheet(path: Path, function: Function, given: dict[str, str], needs_value: bool, decimal: str | None) -> Sheet:
    try:
        sheet = read_sheet(path, function, given, needs_value, decimal)
    except ValueError as cause:
        raise ValueError(f"{path}: {cause}") from None
    if sheet.ignored:
        print(
            f"heunmp: ignoring the columns {', '.join(repr(name[:30]) for name in sheet.ignored[:10])}", file=sys.stderr
        )
    return sheet


def _points(function: Function, sheet: Sheet, names: Sequence[str]) -> list[dict[str, str]]:
    """An empty cell of an optional argument means its default. Any other fault fails its row alone."""
    required = function.required(names)
    return [
        {name: normalised(cells[name]) for name in sheet.arguments if cells[name] or name in required}
        for _, cells in sheet.records
    ]


def _resume(path: Path, written: str, layout: Layout, points: Iterator[dict[str, str]]) -> list[dict[str, str]]:
    """Take the points that the file already has, and cut the file back to its last whole row."""
    try:
        text, rows = finished_part(written, layout)
        for index, row in enumerate(rows, 1):
            point = next(points, None)
            expected = layout.cells(Row(point or {}, "", "", ""))
            if (
                point is None
                or not isinstance(row, dict)
                or "status" not in row
                or any(row.get(name) != expected[name] for name in layout.arguments)
            ):
                raise ValueError(f"its row {index} is not point {index} of this table")
    except ValueError as cause:
        raise ValueError(f"cannot resume {path}: {cause}") from None
    spare = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    spare.write_text(text, encoding="utf-8", newline="")
    spare.replace(path)
    return rows


def _counted(rows: Iterator[Row], progress: Progress) -> Iterator[Row]:
    for row in rows:
        yield row
        progress.advance()
