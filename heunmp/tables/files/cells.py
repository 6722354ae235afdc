"""What every kind of file is cut into: lines of text cells, whose meaning is not known yet."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..dialects import SPREADSHEET_ERROR, is_number


@dataclass(frozen=True, slots=True)
class Line:
    place: str
    """Where it is in the file, as "line 7" or "row 7"."""
    cells: list[str]
    doubles: tuple[int, ...] = ()
    """The positions of the cells that the file holds as binary floats."""
    is_commented_out: bool = False
    """Whether it is a line of text that starts with a bare #."""

    @property
    def has_content(self) -> bool:
        """A first cell that starts with # is a label if numbers follow it, and else a comment."""
        if self.is_commented_out or not any(self.cells):
            return False
        return not is_comment(self.cells[0]) or any(map(is_number, self.cells[1:]))


@dataclass(frozen=True)
class Cells:
    header: Line | None
    rows: Sequence[Line]
    delimiter: str = ""
    """Empty unless the file is delimited text."""
    notices: tuple[str, ...] = ()
    """What was assumed on the way, for the user."""
    has_lost_labels: bool = False
    """Whether the rows had labels, such as pandas' index, which are in no cell."""
    comments: Sequence[Line] = ()
    """The lines below the header that start with a bare #."""


def is_comment(text: str) -> bool:
    return text.lstrip().startswith("#") and not SPREADSHEET_ERROR.match(text.lstrip())
