"""Run a public call over its points, and hand back the values, or what there is of them."""

from __future__ import annotations

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias, TypeVar

from mpmath import mp

from .arguments import Argument
from .errors import ConvergenceError
from .exact import Number
from .options import current_options
from .points import Points, Shape, nested
from .work import Work, unprovable

# Both are policy. A call that ran out of time gets this share of `max_seconds` more, to save its easy points,
_OVERTIME = 0.25
# and one attempt may use this share of the time left, so that a hard point does not starve those behind it.
_ATTEMPT_SHARE = 1 / 3


class Estimate(NamedTuple):
    """A value and its estimated absolute error."""

    value: Number
    error: Number


class Enclosure(Estimate):
    """A value and a proved bound on its absolute error."""


Point = TypeVar("Point")
Outcome: TypeAlias = Estimate | ConvergenceError
Compute: TypeAlias = Callable[[Work, list[Point]], Iterable[Outcome]]


def over_points(work: Work, compute: Compute[Argument], points: Points, error: bool) -> Any:
    """A whole public call: `compute(work, arguments)` at the points, rounded and in their shape.

    `compute` gives one `Estimate` for each argument, in order. If it raises `ConvergenceError`, it is called
    again on smaller groups, so it must use the work that it is given, which carries the time limit. Two things
    spare it that: as a generator it keeps what it has yielded, and it may give a `ConvergenceError` in place
    of an estimate. One that stands for a single point is final; one that is shared leads to smaller groups.

    If points fail in the end, the error names the first and holds the `values` of the others.
    """
    outcomes = _outcomes(work, compute, points.arguments)
    return _conclude(work, outcomes, [(point,) for point in points.arguments], points.shape, error)


def over_grid(work: Work, compute: Compute[tuple[Argument, ...]], axes: Sequence[Points], error: bool) -> Any:
    """`over_points` for every combination of several arguments. The first axis is the outermost list."""
    grid = list(product(*(axis.arguments for axis in axes)))
    shape = tuple(length for axis in axes for length in axis.shape)
    return _conclude(work, _outcomes(work, compute, grid), grid, shape, error)


def deliver(work: Work, estimates: Sequence[Estimate], shape: Shape, error: bool) -> Any:
    """Round to numbers of the global context, in the shape that the caller asked for."""
    # `begin` has refused most such calls. This catches a result that is computed when it is first read.
    if current_options().proved and not all(isinstance(estimate, Enclosure) for estimate in estimates):
        raise unprovable()
    values = [_value(work, estimate) for estimate in estimates]
    if not error:
        return nested(values, shape)
    return nested(values, shape), nested([_error(work, estimate) for estimate in estimates], shape)


def _outcomes(work: Work, compute: Compute[Point], points: Sequence[Point]) -> list[Outcome]:
    """All points together; then those that failed together in groups of √n; then one by one."""
    outcomes = _attempt(work, compute, list(points))
    suspects = _failed_together(outcomes)
    size = math.isqrt(len(suspects)) or 1
    groups = deque(suspects[start : start + size] for start in range(0, len(suspects), size))
    deadline = max(work.deadline, time.monotonic() + _OVERTIME * work.options.max_seconds)
    while groups and (now := time.monotonic()) < deadline:
        share = max(_ATTEMPT_SHARE, 1 / len(groups))
        group = groups.popleft()
        again = _attempt(work.until(now + share * (deadline - now)), compute, [points[i] for i in group])
        for i, outcome in zip(group, again, strict=True):
            outcomes[i] = outcome
        groups.extend([group[i]] for i in _failed_together(again))
    return outcomes


def _attempt(work: Work, compute: Compute[Point], points: list[Point]) -> list[Outcome]:
    outcomes: list[Outcome] = []
    try:
        for outcome in compute(work, points):
            outcomes.append(outcome)
    except ConvergenceError as failure:
        outcomes += [failure] * (len(points) - len(outcomes))
    return outcomes


def _failed_together(outcomes: Sequence[Outcome]) -> list[int]:
    sharers = Counter(outcome for outcome in outcomes if isinstance(outcome, ConvergenceError))
    return [i for i, outcome in enumerate(outcomes) if isinstance(outcome, ConvergenceError) and sharers[outcome] > 1]


def _conclude(
    work: Work, outcomes: Sequence[Outcome], places: Sequence[tuple[Argument, ...]], shape: Shape, error: bool
) -> Any:
    failures = {i: outcome for i, outcome in enumerate(outcomes) if isinstance(outcome, ConvergenceError)}
    if not failures:
        return deliver(work, [outcome for outcome in outcomes if isinstance(outcome, Estimate)], shape, error)
    undecided = set(_failed_together(outcomes))
    first = min(failures.keys() - undecided or undecided)
    failure = failures[first]
    if not shape:
        raise failure
    place = ", ".join(f"{argument.name} = {argument}" for argument in places[first])
    report = ConvergenceError(
        f"At {place}: {failure.reason} {len(outcomes) - len(failures):,} of the {len(outcomes):,} points "
        "have values, which are in the `values` of this error."
    )
    if first not in undecided:
        report.value, report.error = failure.value, failure.error
    kept = [outcome if isinstance(outcome, Estimate) else None for outcome in outcomes]
    report.values = nested([estimate and _value(work, estimate) for estimate in kept], shape)
    report.errors = nested([estimate and _error(work, estimate) for estimate in kept], shape)
    raise report from None


def _value(work: Work, estimate: Estimate) -> Number:
    if work.atol and abs(estimate.value) <= estimate.error <= work.mp(work.atol) / 2:
        return mp.zero  # Not even its sign is known.
    return _global(estimate.value, work.target)


def _error(work: Work, estimate: Estimate) -> Number:
    """That of the estimate, and what rounding adds."""
    shift = work.ctx.fsub(estimate.value, _value(work, estimate), exact=True)
    if not isinstance(estimate, Enclosure):
        return _global(estimate.error + abs(shift), work.target)
    bound = estimate.error
    for part in (shift.real, shift.imag):  # Each operation rounds up. `abs` would round to the nearest.
        bound = (mp.fsub if part < 0 else mp.fadd)(bound, part, prec=work.target, rounding="u")
    return bound


def _global(value: Number, bits: int) -> Number:
    # The precision is named, since another thread may have raised the global one meanwhile.
    return mp.fadd(value if value.imag else value.real, 0, prec=bits)
