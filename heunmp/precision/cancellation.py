"""Sums and difference quotients inside a transform, which must be right to the working precision by themselves."""

import math
from collections.abc import Callable, Sequence

from . import Exact, Number, Work

_GUARD_BITS = 8  # So much cancellation is common, and cheaper to allow for than to find out.
_TOLERATED_BITS = 4  # A transform is handed so many more bits than its caller needs, and more.


def sums(work: Work, terms: Callable[[Work], Sequence[Sequence[Number]]], expected: int = 0) -> list[Number]:
    """The sum of each list of terms, with the terms computed again if more bits cancel than were `expected`."""
    ctx, extra = work.ctx, expected + _GUARD_BITS
    while True:
        with work.at(work.bits + extra) as fine:
            rows = terms(fine)
            totals = [ctx.fsum(row) for row in rows]
            lost = max(
                max(map(ctx.mag, row)) - ctx.mag(total) if total else fine.bits
                for row, total in zip(rows, totals, strict=True)
            )
        if lost <= extra + _TOLERATED_BITS:
            return totals
        extra = lost + _GUARD_BITS


def derivative(work: Work, f: Callable[[Work, Exact], Number], log2_scale: float, order: int = 1) -> Number:
    """f′(0) or f″(0) by central differences, for an analytic f that changes little over 2**log2_scale.

    A step of 2**(−bits/2) of that scale leaves a truncation error of 2**-bits.
    """
    step = Exact(1).scaled(math.floor(log2_scale - work.bits / 2))

    def terms(fine: Work) -> list[list[Number]]:
        ahead, behind = f(fine, step), f(fine, -step)
        return [[ahead, -behind] if order == 1 else [ahead, behind, -2 * f(fine, Exact(0))]]

    (difference,) = sums(work, terms, expected=order * (work.bits // 2 + _GUARD_BITS))
    return difference / work.mp(2 * step if order == 1 else step * step)
