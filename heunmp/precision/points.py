"""The evaluation points of a call, and the shape in which their values go back."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

from .arguments import Argument

Shape: TypeAlias = tuple[int, ...]
"""As in NumPy: () for one number, (n,) for a sequence, and so on."""


class Points:
    """One number, a sequence or an array. `arguments` holds the numbers row by row."""

    def __init__(self, name: str, given: Any, check: Callable[[str, Any], Argument]) -> None:
        self.name = name
        cells, self.shape = _flattened(given)
        self.arguments = [check(name, cell) for cell in cells]


def nested(cells: Sequence[Any], shape: Shape) -> Any:
    """Cells that are listed row by row, as nested lists.

    >>> nested(range(6), (2, 3)), nested([7], ())
    ([[0, 1, 2], [3, 4, 5]], 7)
    """
    if not shape:
        return cells[0]
    size = math.prod(shape[1:])
    return [nested(cells[row * size : (row + 1) * size], shape[1:]) for row in range(shape[0])]


def _flattened(given: Any) -> tuple[list[Any], Shape]:
    is_collection = isinstance(given, Iterable) and not isinstance(given, str | bytes | bytearray | Mapping | Set)
    if not is_collection or getattr(given, "shape", None) == ():
        return [given], ()
    if getattr(given, "ndim", 1) < 2:
        cells = list(given)
        return cells, (len(cells),)
    if hasattr(given, "itertuples"):  # A data frame iterates over its labels, and `to_numpy` rounds long integers.
        return [cell for row in given.itertuples(index=False, name=None) for cell in row], given.shape
    if hasattr(given, "flat"):  # The rows of a numpy.matrix are matrices again.
        return list(given.flat), given.shape
    return [cell for row in given for cell in _flattened(row)[0]], tuple(given.shape)
