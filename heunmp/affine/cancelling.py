"""Sums of dear estimates that cancel, such as a put from a call: the terms get as many more bits as are lost."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from ..inversion.estimates import withholding_value
from ..precision import ROUGH_BITS, Estimate, Exact, Work

_RETRY_BITS = 8  # Beyond the bits that were seen to cancel. A generous margin, not tuned.
_SIZE_KNOWN = 8  # A sum of so many times its error shows how many bits cancel.

Key = TypeVar("Key", bound=Hashable)
Row = Sequence[tuple[Exact, Estimate]]
"""Weights, and what they multiply."""

EXACTLY_ONE = Estimate(1, 0)
"""With it, a weight enters a row by itself."""


def cancelling_sums(
    work: Work, keys: Sequence[Key], rows: Callable[[Work, list[Key]], Sequence[Row]], extra: int
) -> list[Estimate]:
    """For each key the sum of its row, to the target or the `atol` of the work. `extra` bits are tried first.

    `rows(part, keys)` aims at the target of `part`. The weighted errors of a row may add up to `part.atol`.
    """
    found: dict[Key, Estimate] = {}
    atol = work.atol / 4
    while pending := [key for key in dict.fromkeys(keys) if key not in found]:
        work.check_precision(work.target + extra)
        part, lacking = work.aiming_at(work.target + extra, atol), 0
        with withholding_value():
            terms = rows(part, pending)
        for key, row in zip(pending, terms, strict=True):
            value, error = total = weighted_sum(part, row)
            allowed = max(work.ctx.ldexp(abs(value), -work.target), work.mp(work.atol / 2))
            if error <= allowed:
                found[key] = total
            else:
                is_visible = abs(value) > _SIZE_KNOWN * error
                lacking = max(lacking, work.ctx.mag(error / allowed) if is_visible else part.target)
        extra, atol = extra + lacking + _RETRY_BITS, atol.scaled(-_RETRY_BITS)
    return [found[key] for key in keys]


def weighted_sum(work: Work, row: Row) -> Estimate:
    """With the errors added up, and that of rounding, which lies far below the target."""
    with work.at(work.target + ROUGH_BITS) as fine:
        ctx, weights = fine.ctx, [fine.mp(weight) for weight, _ in row]
        terms = [weight * value for weight, (_, (value, _)) in zip(weights, row, strict=True)]
        error = ctx.fdot(map(abs, weights), (error for _, (_, error) in row))
        return Estimate(ctx.fsum(terms), error + ctx.ldexp(ctx.fsum(terms, absolute=True), 2 - fine.bits))
