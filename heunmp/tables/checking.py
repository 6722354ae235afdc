"""Judge the values of another implementation by ours. See docs/command-line.md#when-a-row-is-right.

A value v has −log₁₀(|v − ours| / |ours|) correct digits.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import Enum

from mpmath import MPContext

from ..precision import Number
from .catalogue import Function
from .claims import Claim, leading_place, to_number
from .compute import Row, table
from .dialects import Ball

_SPARE_DIGITS = 3  # Our own rounding is then at most 0.0005 units of the last digit compared.
_HALF_UNIT = 0.52  # A little over a half: a value on the very edge may be rounded either way.
_GUARD_DIGITS = 40  # A long exponent has up to 30 digits, and its power of ten costs as many.


class Outcome(Enum):
    """The values are the marks in the report."""

    RIGHT = "ok"
    TOO_FEW_DIGITS = "TOO FEW"
    OUTSIDE_THE_BALL = "OUTSIDE THE BALL"
    NO_VALUE = "NO VALUE"
    NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    reference: str
    """Our value, or why there is none."""
    outcome: Outcome
    correct: float = 0.0
    """The correct digits, at most as many as were compared."""

    @property
    def is_right(self) -> bool:
        return self.outcome is Outcome.RIGHT


def verdicts(
    function: Function, claimed: Sequence[Claim], min_digits: float | None, digits: int | None
) -> Iterator[Verdict]:
    """Without `min_digits`, a value is right if it is ours, rounded to the digits that it is written with.

    A ball must contain our value in any case. At most `digits` digits are compared.
    """
    digits = digits or max(max(claim.digits for claim in claimed), math.ceil(min_digits or 0))
    ctx = MPContext()
    ctx.dps = digits + _GUARD_DIGITS
    with closing(table(function.name, (claim.arguments for claim in claimed), digits + _SPARE_DIGITS)) as rows:
        for claim, row in zip(claimed, rows, strict=True):
            yield _verdict(ctx, claim, row, min_digits, digits)


def _verdict(ctx: MPContext, claim: Claim, row: Row, min_digits: float | None, digits: int) -> Verdict:
    if row.status != "ok":
        return Verdict(claim, row.status, Outcome.NOT_CHECKED)
    if claim.value is None:
        return Verdict(claim, row.value, Outcome.NO_VALUE)
    theirs, ours = to_number(ctx, claim.value), to_number(ctx, row.value)
    correct = _correct_digits(ctx, theirs, ours)
    if claim.ball and not _contains(ctx, claim.ball, ours, to_number(ctx, row.error)):
        return Verdict(claim, row.value, Outcome.OUTSIDE_THE_BALL, min(correct, digits))
    if min_digits is not None:
        is_right = correct >= min_digits
    else:
        is_right = bool(claim.ball) or _is_rounded(ctx, theirs, ours, min(claim.digits, digits), claim.places)
    return Verdict(claim, row.value, Outcome.RIGHT if is_right else Outcome.TOO_FEW_DIGITS, min(correct, digits))


def _correct_digits(ctx: MPContext, theirs: Number, ours: Number) -> float:
    if theirs == ours:
        return math.inf
    return max(0.0, -float(ctx.log10(abs(theirs - ours) / abs(ours)))) if ours else 0.0


def _contains(ctx: MPContext, ball: Ball, ours: Number, our_error: Number) -> bool:
    gap = to_number(ctx, ball.midpoint) - ours
    parts = (gap.real, ball.real_radius), (gap.imag, ball.imaginary_radius)
    return all(abs(part) <= to_number(ctx, radius) + our_error for part, radius in parts)


def _is_rounded(ctx: MPContext, theirs: Number, ours: Number, digits: int, places: tuple[int, int] | None) -> bool:
    if not (theirs or places):
        return not ours
    finest = leading_place(ctx, theirs, of_zero=min(places or [0])) - digits + 1
    gaps = zip([(theirs - ours).real, (theirs - ours).imag], places or [finest] * 2, strict=True)
    return all(abs(gap) <= _HALF_UNIT * ctx.mpf(10) ** max(place, finest) for gap, place in gaps)
