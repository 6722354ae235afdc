"""What every kind of file is cut into: lines of text cells, whose meaning is not known yet."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..dialects import SPREADSHEET_ERROR


@dataclass(frozen=True, slots=True)
class Line:
    place: str
    """Where it is in the file, as "line 7" or "row 7"."""
    cells: list[str]
    doubles: tuple[int, ...] = ()
    """The positions of the cells that the file holds as binary floats."""

    @property
    def has_content(self) -> bool:
        return any(self.cells) and not is_comment(self.cells[0])


@dataclass(frozen=True)
class Cells:
    header: Line | None
    rows: Sequence[Line]
    delimiter: str = ""
    """Empty unless the file is delimited text."""
    notices: tuple[str, ...] = ()
    """What was assumed on the way, for the user."""


def is_comment(text: str) -> bool:
    return text.lstrip().startswith("#") and not SPREADSHEET_ERROR.match(text.lstrip())
