"""`heunmp table`."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import closing, nullcontext
from pathlib import Path

from ..precision import begin
from ..precision.options import current_options
from ..precision.progress import Progress
from ..tables import Row, table
from ..tables.catalogue import Function, lookup
from ..tables.dialects import normalised
from ..tables.digits import for_showing
from ..tables.files import Request, Sheet, read_sheet
from ..tables.files.resuming import Resumed, resume
from ..tables.files.writing import Layout, write_table
from ..tables.grid import assignments, grid
from .console import stdout_as_a_file, tell


def run(chosen: Namespace) -> int:
    function, given, path = lookup(chosen.function), assignments(chosen.arguments), chosen.output
    names, from_file = _arguments(chosen, function, given)
    with for_showing(chosen.digits):
        begin(provable=True)  # Refuses too many digits before a file is touched.
    count, points = grid(function, given, from_file)
    is_json = chosen.format == "json" if chosen.format else bool(path and path.suffix.lower() == ".json")
    layout = Layout(
        function.name, chosen.digits, names, is_json, format=2 if chosen.proved else 1, is_proving=chosen.proved
    )
    rows = table(function.name, points, chosen.digits)
    kept, layout = _resumed(chosen, layout, points) or (None, layout)

    mode = "w" if kept is None else "a"
    shown = current_options().progress and (bool(path) or not sys.stdout.isatty())
    with (
        path.open(mode, encoding="utf-8", newline="") if path else nullcontext(stdout_as_a_file()) as stream,
        Progress(function.name, shown, count) as progress,
        closing(rows),
    ):
        progress.advance(len(kept or ()))
        try:
            failed = write_table(stream, layout, _counted(rows, progress), None if kept is None else len(kept))
        except KeyboardInterrupt:
            advice = f"interrupted; {path} has {progress.done:,} of {count:,} rows, and --resume adds the rest"
            raise KeyboardInterrupt(advice if path else "") from None
    failed += sum(row["status"] != "ok" for row in kept or ())
    if failed:
        tell(f"{failed:,} of {count:,} points failed; their rows say why")
    return 1 if failed else 0


def open_sheet(path: Path, request: Request) -> Sheet:
    try:
        sheet = read_sheet(path, request)
    except ValueError as cause:
        raise ValueError(f"{path}: {cause}") from None
    for notice in sheet.notices:
        tell(notice)
    return sheet


def _arguments(
    chosen: Namespace, function: Function, given: Mapping[str, str]
) -> tuple[list[str], list[dict[str, str]]]:
    """The names of the table's arguments, and what each row of --points gives of them."""
    if chosen.columns and not chosen.points:
        raise ValueError("--columns needs --points")
    request = Request(function, given, columns=chosen.columns, decimal=chosen.decimal)
    sheet = open_sheet(chosen.points, request) if chosen.points else None
    names = [*given, *(sheet.arguments if sheet else ())]
    function.check_names(names)
    ordered, required = [name for name in function.signature(names) if name in names], function.required(names)
    if not sheet:
        return ordered, [{}]
    # An empty cell of an optional argument means its default. Any other fault fails its row alone.
    return ordered, [
        {name: normalised(record.cells[name]) for name in sheet.arguments if record.cells[name] or name in required}
        for record in sheet.records
    ]


def _resumed(chosen: Namespace, layout: Layout, points: Iterator[dict[str, str]]) -> Resumed | None:
    """The rows of the output file that stay, whose points are taken from `points`; None to write it afresh."""
    path = chosen.output
    if chosen.resume and not path:
        raise ValueError("--resume needs --output")
    if not (path and path.is_file()):
        return None
    if chosen.points and path.samefile(chosen.points):
        raise ValueError(f"{path} holds the points; write the table to another file")
    if chosen.force:
        return None
    if not chosen.resume:
        raise ValueError(f"{path} exists; pass --resume to complete it, or --force to overwrite it")
    try:
        return resume(path, layout, points)
    except ValueError as cause:
        raise ValueError(f"cannot resume {path}: {cause}") from None


def _counted(rows: Iterator[Row], progress: Progress) -> Iterator[Row]:
    for row in rows:
        yield row
        progress.advance()
