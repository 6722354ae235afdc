"""What is wanted of a file, and what the user has said about it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..catalogue import Function
from .names import column_name, part_of


@dataclass(frozen=True)
class Request:
    function: Function
    supplied: Collection[str] = ()
    """The arguments that need no column, because they are on the command line."""
    needs_value: bool = False
    columns: Sequence[str] = ()
    """Names for all columns, in place of a header."""
    value_column: str | None = None
    decimal: str | None = None

    @cached_property
    def result_name(self) -> str:
        return column_name(self.value_column or "value")

    @cached_property
    def known(self) -> frozenset[str]:
        """The names that mark a line as the header."""
        return frozenset([*self.function.all_names, *([self.result_name] if self.needs_value else [])])

    @property
    def needed(self) -> list[str]:
        """The columns that the file cannot do without."""
        arguments = [name for name in self.function.required(self.supplied) if name not in self.supplied]
        return [*arguments, self.result_name] if self.needs_value else arguments

    def knows(self, cell: str) -> bool:
        """Whether the cell names an argument or the result, or the real or imaginary part of one."""
        name = column_name(cell)
        part = part_of(name, self.known)
        return name in self.known or (part is not None and part.whole in self.known)
