"""Raise the precision until the digits are stable, and hand the result to the caller."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .arguments import Argument
from .errors import ConvergenceError
from .exact import Exact, Number
from .points import Points
from .results import Estimate, over_points
from .work import Work, begin

_FIRST_GUARD = 16
_STRIDE = 20


class Witnessed(NamedTuple):
    """A value that counts as stable only when its witnesses are too.

    A ratio of two wrong numbers can be the same at every precision; its numerator cannot.
    """

    value: Number
    witnesses: Sequence[Number]


Formula = Callable[[Work, list[Exact]], Sequence[Any]]
"""Values at some points, at the precision of the work. An `Exact` among them is taken on trust."""


def evaluate(formula: Formula, points: Points, parameters: Sequence[Argument], error: bool) -> Any:
    """A whole public call: the formula at the points, to the global precision."""
    work = begin()
    for parameter in parameters:
        parameter.warn_if_inexact()

    def on_samples(run: Work, at: list[Exact]) -> list[Any]:
        """Irrational arguments are rounded, so nothing that comes of them is exact."""
        return [run.untrusted(value) for value in formula(run, at)]

    is_exact = all(argument.is_rational for argument in (*parameters, *points.arguments))
    chosen = formula if is_exact else on_samples
    return over_points(work, lambda part, arguments: converge(part, chosen, arguments), points, error)


def converge(work: Work, formula: Formula, points: Sequence[Argument]) -> list[Estimate]:
    """Evaluate at rising precision until two runs agree to the target at every point."""
    results: list[Estimate | None] = [None] * len(points)
    earlier: dict[int, Sequence[Number]] = {}
    pending = list(range(len(points)))
    bits, earlier_bits = work.target + _FIRST_GUARD, 0
    try:
        while pending:
            agreement: dict[int, float] = {}
            with work.at(bits, len(pending)) as run:
                values = formula(run, [points[i].at(bits) for i in pending])
                for i, value in zip(pending, values, strict=True):
                    if isinstance(value, Exact):
                        results[i] = Estimate(run.mp(value), run.ctx.zero)
                        continue
                    now = (value.value, *value.witnesses) if isinstance(value, Witnessed) else (value,)
                    change, agreed = _compare(run.ctx, now, earlier.get(i))
                    results[i], earlier[i] = Estimate(now[0], change), now
                    if agreed < work.target:
                        agreement[i] = agreed
            pending = list(agreement)
            worst = min(agreement.values(), default=0)
            bits, earlier_bits = _next_precision(work.target, earlier_bits, bits, worst), bits
    except ConvergenceError as failure:
        if best := results[pending[0]]:
            failure.offer(*best)
        raise
    return [result for result in results if result]


def _compare(ctx: Any, now: Sequence[Number], before: Sequence[Number] | None) -> tuple[Number, float]:
    """The change in the value, and the bits on which the two runs agree."""
    # Zero is what underflow gives at every precision, so two zeros prove nothing.
    if before is None or not now[0]:
        return ctx.inf, 0
    changes = [abs(new - old) for new, old in zip(now, before, strict=True)]
    agreed = [ctx.mag(new) - ctx.mag(change) - 2 for new, change in zip(now, changes, strict=True) if change]
    return changes[0], min(agreed, default=ctx.prec)


def _next_precision(target: int, earlier_bits: int, bits: int, agreed: float) -> int:
    if not earlier_bits:
        return bits + _STRIDE
    if agreed > 8:
        lost = earlier_bits - int(agreed)
        return max(bits + _STRIDE, target + lost + _FIRST_GUARD)
    return bits + max(64, bits - target)
