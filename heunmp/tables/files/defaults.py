"""Tell the user wherever an argument takes its default, and the file may have meant to give it."""

from collections.abc import Sequence

from .cells import Line
from .columns import Columns
from .request import Request


def notices_of_defaults(rows: Sequence[Line], columns: Columns, has_lost_labels: bool, request: Request) -> list[str]:
    given = [*columns.arguments, *request.supplied]
    defaults, required = request.function.signature(given), request.function.required(given)
    notices = []
    for name in columns.arguments:
        empty = [row for row in rows if not any(row.cells[position] for position in columns.positions[name])]
        if empty and name not in required:
            others = f" and {len(empty) - 1:,} more" if len(empty) > 1 else ""
            notices.append(f"{name} is empty in {empty[0].place}{others}, and takes its default, {defaults[name]}")

    used = {position for positions in columns.positions.values() for position in positions}
    dropped = [
        position
        for position in range(len(columns.names))
        if position not in used and any(row.cells[position : position + 1] not in ([], [""]) for row in rows)
    ]
    is_index_dropped = has_lost_labels or any(not columns.names[position] for position in dropped)
    if (absent := [name for name in defaults if name not in given]) and (is_index_dropped or dropped):
        what = "the index, or a column without a name, is" if is_index_dropped else "some columns are"
        taken = ", ".join(f"{name} = {defaults[name]}" for name in absent)
        notices.append(f"{what} ignored, and each argument without a column takes its default: {taken}")
    return notices
