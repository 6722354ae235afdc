"""The laws of a process as public calls, over times and places that may each be a sequence.

A call that is given a `limit` also takes t = ∞.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from ..affine.laws import Functional
from ..affine.marginal import Pair
from ..inversion.estimates import before_spreading, exact, merged, plain
from ..precision import (
    ONE,
    ZERO,
    Argument,
    ConvergenceError,
    Estimate,
    Exact,
    Input,
    Inputs,
    Points,
    Work,
    non_negative,
    number,
    over_grid,
)
from ..precision.results import Outcome

Limit = Callable[[Work, list[Exact]], list[Estimate]]
"""(work, places) ↦ what the values at those places tend to as t grows."""

_Point = tuple[Argument, ...]
_SPELLINGS_OF_INFINITY = "inf", "infinity", "oo", "∞"


class _Forever(Argument):
    """t = ∞. It has no value to compute with."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __str__(self) -> str:
        return "inf"


def horizon(name: str, given: Any) -> Argument:
    """A time that may be infinite: mpmath's, sympy's or a float's infinity, or text such as "inf"."""
    may_be_infinite = isinstance(given, str) or not hasattr(given, "denominator")
    if may_be_infinite and str(given).strip().lower().removeprefix("+") in _SPELLINGS_OF_INFINITY:
        return _Forever(name)
    return non_negative(name, given)


def over_times(
    work: Work,
    law: Callable[[Work, list[Exact]], list[Estimate]],
    t: Inputs,
    error: bool,
    limit: Callable[[Work], Estimate] | None = None,
) -> Any:
    """`law(work, times)`, in the shape of t."""

    def compute(part: Work, points: list[_Point]) -> Iterator[Outcome]:
        for is_forever, run in groupby(points, key=_is_forever):
            times = [time for (time,) in run]
            yield from [limit(part)] * len(times) if limit and is_forever else law(part, exact(part, times))

    return over_grid(work, compute, [Points("t", t, horizon if limit else non_negative)], error)


def over_pairs(
    work: Work,
    law: Callable[[Work, list[Pair]], Iterable[Outcome]],
    t: Inputs,
    places: Points,
    error: bool,
    limit: Limit | None = None,
) -> Any:
    """`law(work, pairs)` for all pairs of a time and a place at once, with one list for each time."""

    def compute(part: Work, points: list[_Point]) -> Iterator[Outcome]:
        for is_forever, run in groupby(points, key=_is_forever):
            if limit and is_forever:
                yield from limit(part, [part.sample(place) for _, place in run])
            else:
                yield from law(part, [(part.sample(time), part.sample(place)) for time, place in run])

    return over_grid(work, compute, [Points("t", t, horizon if limit else non_negative), places], error)


def time_by_time(
    work: Work,
    law: Callable[[Work, Exact, list[Exact]], list[Estimate]],
    t: Inputs,
    places: Points,
    error: bool,
    limit: Limit | None = None,
) -> Any:
    """`over_pairs` for a `law(work, time, places)` that shares no work between times."""

    def in_turn(part: Work, pairs: list[Pair]) -> Iterator[Outcome]:
        for time, run in groupby(pairs, key=lambda pair: pair[0]):
            row = [place for _, place in run]
            try:
                yield from law(part, time, row)
            except ConvergenceError as failure:
                yield from [failure] * len(row)

    return over_pairs(work, in_turn, t, places, error, limit)


def one_by_one(
    work: Work,
    law: Callable[[Work, Exact, Exact], Estimate],
    t: Inputs,
    places: Points,
    error: bool,
    limit: Limit | None = None,
) -> Any:
    """`over_pairs` for a `law(work, time, place)` that shares no work."""

    def in_turn(part: Work, pairs: list[Pair]) -> Iterator[Outcome]:
        for pair in pairs:
            try:
                yield law(part, *pair)
            except ConvergenceError as failure:
                yield failure

    return over_pairs(work, in_turn, t, places, error, limit)


def over_levels(
    work: Work,
    law: Callable[[Work, Exact, list[Exact]], list[Estimate]],
    functional: Functional,
    t: Inputs,
    y: Inputs,
    error: bool,
    limit: Limit | None = None,
) -> Any:
    """A functional of the law of the integral. `law(work, time, levels)` gets only positive times and levels."""

    def at_any_level(part: Work, time: Exact, levels: list[Exact]) -> list[Estimate]:
        special = [None if time and y else _integral_at_start(part, time, y, functional) for y in levels]
        rest = [y for y in levels if time and y]
        return merged(special, law(part, time, rest) if rest else [])

    return time_by_time(work, at_any_level, t, Points("y", y, non_negative), error, limit)


def over_joint_places(
    work: Work,
    law: Callable[[Work, Exact, list[tuple[Exact, Exact]]], list[Estimate]],
    x0: Exact,
    t: Input,
    x: Inputs,
    y: Inputs,
    error: bool,
    limit: Limit | None = None,
) -> Any:
    """A joint density, with one list for each x. `law(work, time, places)` gets only a positive time and y."""
    axes = Points("x", x, non_negative), Points("y", y, non_negative)
    when = (horizon if limit else non_negative)("t", t)

    def compute(part: Work, points: list[_Point]) -> list[Estimate]:
        places = [(part.sample(x), part.sample(y)) for x, y in points]
        if limit and isinstance(when, _Forever):
            return limit(part, [x for x, _ in places])
        if not (time := part.sample(when)):
            return [plain(part, ZERO) if y else before_spreading(part, "x", x0, x) for x, y in places]
        rest = [(x, y) for x, y in places if y]
        return merged([None if y else plain(part, ZERO) for _, y in places], law(part, time, rest) if rest else [])

    return over_grid(work, compute, axes, error)


def discount_rate(name: str, given: Any) -> Argument:
    """The w of E exp(−w·Y), which exists for every process if Re w ≥ 0."""
    argument = number(name, given)
    if argument.value < 0:
        raise ValueError(f"{name} must have a real part of zero or more, not {argument}")
    return argument


def _is_forever(point: Sequence[Argument]) -> bool:
    return isinstance(point[0], _Forever)


def _integral_at_start(work: Work, t: Exact, y: Exact, functional: Functional) -> Estimate:
    """At t = 0, when Y is 0, or at y = 0, which Y has left by any later time."""
    if functional is Functional.PDF:
        return plain(work, ZERO) if t else before_spreading(work, "y", ZERO, y)
    is_above = bool(t)
    return plain(work, ONE if is_above == (functional is Functional.SF) else ZERO)
