"""Compute again with the bits that cancellation has taken, where a result must be right by itself."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from . import Exact, Number, Work

_COMMON_LOSS_BITS = 8  # So much cancellation is common, and cheaper to allow for than to find out.
_TOLERATED_BITS = 4  # A transform is handed so many more bits than its caller needs, and more.

Found = TypeVar("Found")


def with_lost_bits(
    work: Work, attempt: Callable[[int], tuple[Found, float]], extra: int = 0, tolerated: float = 0, spare: int = 0
) -> Found:
    """The result of the first attempt that loses no more than its `extra` bits and those that are `tolerated`.

    An attempt takes its extra bits, and returns a result and the bits that were lost in it. The next one gets those
    and `spare` more. A loss of all the bits tells nothing of the true one, so the precision then about doubles.
    """
    while True:
        work.check_precision(work.target + extra)
        found, lost = attempt(extra)
        if lost <= extra + tolerated:
            return found
        extra = math.ceil(min(lost, work.bits + 2 * extra)) + spare


def sums(work: Work, terms: Callable[[Work], Sequence[Sequence[Number]]], expected: int = 0) -> list[Number]:
    """The sum of each list of terms, with the terms computed again if more bits cancel than were `expected`."""
    ctx = work.ctx

    def attempt(extra: int) -> tuple[list[Number], float]:
        with work.at(work.bits + extra) as fine:
            rows = terms(fine)
            totals = [ctx.fsum(row) for row in rows]
            return totals, max(
                max(map(ctx.mag, row)) - ctx.mag(total) if total else fine.bits
                for row, total in zip(rows, totals, strict=True)
            )

    return with_lost_bits(work, attempt, expected + _COMMON_LOSS_BITS, _TOLERATED_BITS, _COMMON_LOSS_BITS)


def derivative(work: Work, f: Callable[[Work, Exact], Number], log2_scale: float, order: int = 1) -> Number:
    """f′(0) or f″(0) by central differences, for an analytic f that changes little over 2**log2_scale.

    A step of 2**(−bits/2) of that scale leaves a truncation error of 2**-bits.
    """
    step = Exact(1).scaled(math.floor(log2_scale - work.bits / 2))

    def terms(fine: Work) -> list[list[Number]]:
        ahead, behind = f(fine, step), f(fine, -step)
        return [[ahead, -behind] if order == 1 else [ahead, behind, -2 * f(fine, Exact(0))]]

    (difference,) = sums(work, terms, expected=order * (work.bits // 2 + _COMMON_LOSS_BITS))
    return difference / work.mp(2 * step if order == 1 else step * step)
