"""Split points into groups that can share a sum, because they are of like size."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import TypeVar

from ..precision import Exact

Item = TypeVar("Item")

_BISECTIONS = 6  # They find the narrowest width to within 2% of the widest.
_ROUNDING = 1e-9  # Of the logarithms, so that sizes in the very ratio stay together.


def within_ratio(items: Iterable[Item], ratio: float, size: Callable[[Item], Exact]) -> list[list[Item]]:
    """The items by rising positive size, in as few groups as the ratio allows, of which the widest is narrow.

    >>> within_ratio([1, 2, 3, 4, 6, 9, 100], 4, Exact)
    [[1, 2, 3], [4, 6, 9], [100]]
    """
    ordered = sorted(items, key=size)
    logarithms = [size(item).log2() for item in ordered]

    def boundaries(width: float) -> list[int]:
        found = [0]
        while found[-1] < len(ordered):
            found.append(bisect_right(logarithms, logarithms[found[-1]] + width))
        return found

    too_narrow, width = 0.0, math.log2(ratio) + _ROUNDING
    fewest = len(boundaries(width))
    for _ in range(_BISECTIONS):
        middle = (too_narrow + width) / 2
        too_narrow, width = (middle, width) if len(boundaries(middle)) > fewest else (too_narrow, middle)
    return [ordered[start:end] for start, end in pairwise(boundaries(width))]
