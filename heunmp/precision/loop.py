"""Raise the precision until the digits are stable.

A formula is run at b₁ < b₂ < … bits, and its last value v is accepted when |v − v_before| ≤ 2**-target · |v|,
or when that change is well below `atol`. The change is the error of the coarser run, so it overstates that of v.
See docs/methods/precision.md#the-precision-loop.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .arguments import Argument
from .errors import ConvergenceError
from .exact import Exact, Number
from .points import Points
from .results import Estimate, Outcome, over_points
from .work import Work, begin

# The first run is right if it loses fewer bits than this, as a path of a few hundred Taylor steps does.
_FIRST_GUARD = 16
# Each run has at least this many bits more, so that two agree by chance about once in a million times.
_LEAST_INCREASE = 20
# Runs that share fewer bits than this say nothing of how many were lost. The guard bits are then doubled,
_TELLING_BITS = 8
# or raised by this many, a machine word, if that is more.
_BLIND_INCREASE = 64
# A policy. Underflow and total cancellation give a computed zero too, so it counts as being within atol only
# if it lasts this many bits beyond those of atol: the terms that vanished would have to exceed 1e300.
_ZERO_BITS = 1024


class Witnessed(NamedTuple):
    """A value with its witnesses: the numerators or denominators that it was made from, such as a Wronskian.

    A ratio of two wrong numbers can be the same at every precision, but those numbers cannot. So the value
    counts as stable only when its witnesses are too.
    """

    value: Number
    witnesses: Sequence[Number]


Formula = Callable[[Work, list[Exact]], Sequence[Any]]
"""Values at some points, at the precision of the work. An `Exact` among them is taken on trust."""


class _Run(NamedTuple):
    """What one precision gave at one point."""

    bits: int
    value: Number
    witnesses: Sequence[Number]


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
    return over_points(work, lambda part, arguments: _outcomes(part, chosen, arguments), points, error)


def converge(work: Work, formula: Formula, points: Sequence[Argument]) -> list[Estimate]:
    """Evaluate at rising precision until two runs agree at every point, to the target or to `work.atol`."""
    estimates = []
    for outcome in _outcomes(work, formula, points):
        if isinstance(outcome, ConvergenceError):
            raise outcome
        estimates.append(outcome)
    return estimates


def _outcomes(work: Work, formula: Formula, points: Sequence[Argument]) -> list[Outcome]:
    """The points that have not settled when a limit is met share that failure."""
    best: dict[int, Estimate] = {}
    earlier: dict[int, _Run] = {}
    pending = list(range(len(points)))
    bits = work.target + _FIRST_GUARD
    try:
        while pending:
            wanted: dict[int, int] = {}
            with work.at(bits, len(pending)) as run:
                values = formula(run, [points[i].at(bits) for i in pending])
                for i, value in zip(pending, values, strict=True):
                    if isinstance(value, Exact):
                        best[i] = _rounded(run, value)
                        continue
                    now = _Run(bits, *value) if isinstance(value, Witnessed) else _Run(bits, value, ())
                    change, lacking = _compare(work, now, earlier.get(i))
                    if lacking > 0:
                        wanted[i] = _next_precision(work, now, earlier.get(i), lacking)
                    best[i], earlier[i] = Estimate(now.value, change), now
            pending, bits = list(wanted), max(wanted.values(), default=0)
    except ConvergenceError as failure:
        if pending[0] in best:
            failure.offer(*best[pending[0]])
        return [failure if i in pending else best[i] for i in range(len(points))]
    return [best[i] for i in range(len(points))]


def _rounded(work: Work, value: Exact) -> Estimate:
    """An exact value at the working precision. Its only error is that rounding."""
    close = work.mp(value)
    return Estimate(close, work.ctx.zero if Exact.from_mp(close) == value else abs(close) * work.ctx.eps)


def _compare(work: Work, now: _Run, before: _Run | None) -> tuple[Number, float]:
    """The change in the value, and the bits of agreement that the two runs lack."""
    ctx = work.ctx
    if before is None:
        return ctx.inf, work.target

    def lacking(new: Number, old: Number) -> float:
        return work.target - (ctx.mag(new) - ctx.mag(new - old) - 2) if new != old else 0

    change = abs(now.value - before.value)
    of_witnesses = max(map(lacking, now.witnesses, before.witnesses), default=0)
    if not now.value and not (work.atol and before.bits >= _precision_for_zero(work)):
        return ctx.inf, work.target  # Zero is what underflow gives at every precision, so two zeros prove nothing.
    if work.atol and change <= work.mp(work.atol / 4):
        return change or ctx.ldexp(not now.value, _ZERO_BITS - before.bits), of_witnesses
    return change, max(lacking(now.value, before.value), of_witnesses)


def _next_precision(work: Work, now: _Run, before: _Run | None, lacking: float) -> int:
    if work.atol and not now.value and now.bits < _precision_for_zero(work) < work.most_bits - _LEAST_INCREASE:
        return _precision_for_zero(work)
    if before is None:
        return now.bits + _LEAST_INCREASE
    if work.target - lacking > _TELLING_BITS:
        return max(now.bits + _LEAST_INCREASE, before.bits + int(lacking) + _FIRST_GUARD)
    return now.bits + max(_BLIND_INCREASE, now.bits - work.target)


def _precision_for_zero(work: Work) -> int:
    return _ZERO_BITS + _FIRST_GUARD + int(max(0, -work.atol.log2()))
