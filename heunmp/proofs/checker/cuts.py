"""Whether a polygon ends on the sheet on which it began.

The plane less its cuts is simply connected. So a path can be pulled into it if its crossings, read in order, cancel
in pairs. See docs/methods/proofs.md#paths.
"""

from collections.abc import Sequence
from functools import cmp_to_key
from typing import NamedTuple, TypeAlias

from .scalars import Scalar

Word: TypeAlias = tuple[tuple[int, int], ...]
"""Crossings that have not been undone: the number of the cut, and 1 if the path went to its upper side, else −1."""


class Cut(NamedTuple):
    """The points start + τ·heading with τ ≥ 0, and with τ ≤ 1 if it is `bounded`.

    Its own points count as lying on the upper side. For a vertical cut, that is the left as seen along the heading.
    """

    start: Scalar
    heading: Scalar
    bounded: bool = False

    def crossing(self, a: Scalar, b: Scalar) -> tuple[Scalar, int] | None:
        """How far from a to b the segment crosses, and in which sense."""
        if not (self.heading.imag or a.imag or b.imag):
            return None
        (along_a, off_a), (along_b, off_b) = self._place(a), self._place(b)
        if _surely_negative(along_a) and _surely_negative(along_b):
            return None
        upward = 1 if self.heading.sign >= 0 else -1
        is_upper_a, is_upper_b = (upward * off.sign >= 0 for off in (off_a, off_b))
        if is_upper_a == is_upper_b:
            return None
        share = off_a / (off_a - off_b)
        along = along_a + share * (along_b - along_a)
        if along.sign < 0 or (self.bounded and (along - self._place(self.start + self.heading)[0]).sign > 0):
            return None
        return share, 1 if is_upper_b else -1

    def _place(self, x: Scalar) -> tuple[Scalar, Scalar]:
        """Coordinates along the cut and to its left. Those of a horizontal cut keep an exact height exact."""
        if self.heading.imag:
            place = (x - self.start) / self.heading
            return place.real, place.imag
        return (x.real - self.start.real) * self.heading.sign, (x.imag - self.start.imag) * self.heading.sign


def crossed(word: Word, cuts: Sequence[Cut], a: Scalar, b: Scalar) -> Word:
    """The word after one more segment, which meets no singular point."""
    found = [(crossing[0], i, crossing[1]) for i, cut in enumerate(cuts) if (crossing := cut.crossing(a, b))]

    def order(one: tuple[Scalar, int, int], other: tuple[Scalar, int, int]) -> int:
        # Cuts that overlap are thought of as stacked in the order of their numbers.
        return (one[0] - other[0]).sign or (one[1] - other[1]) * one[2]

    for _, i, sense in sorted(found, key=cmp_to_key(order)):
        word = word[:-1] if word[-1:] == ((i, -sense),) else (*word, (i, sense))
    return word


def _surely_negative(real: Scalar) -> bool:
    return bool(real.value.real < 0)
