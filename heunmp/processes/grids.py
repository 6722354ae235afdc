"""The laws of a process as public calls, over times and places that may each be a sequence."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

from ..affine.marginal import Pair
from ..precision import Argument, ConvergenceError, Estimate, Exact, Inputs, Points, Work, non_negative, over_grid
from ..precision.results import Outcome


def over_times(work: Work, law: Callable[[Work, list[Exact]], list[Estimate]], t: Inputs, error: bool) -> Any:
    """`law(work, times)`, in the shape of t."""

    def compute(part: Work, points: list[tuple[Argument, ...]]) -> list[Estimate]:
        return law(part, [part.sample(time) for (time,) in points])

    return over_grid(work, compute, [Points("t", t, non_negative)], error)


def over_pairs(
    work: Work, law: Callable[[Work, list[Pair]], list[Estimate]], t: Inputs, places: Points, error: bool
) -> Any:
    """`law(work, pairs)` for all pairs of a time and a place at once, with one list for each time."""

    def compute(part: Work, points: list[tuple[Argument, ...]]) -> list[Estimate]:
        return law(part, [(part.sample(time), part.sample(place)) for time, place in points])

    return over_grid(work, compute, [Points("t", t, non_negative), places], error)


def time_by_time(
    work: Work, law: Callable[[Work, Exact, list[Exact]], list[Estimate]], t: Inputs, places: Points, error: bool
) -> Any:
    """`over_pairs` for a `law(work, time, places)` that shares no work between times."""

    def compute(part: Work, points: list[tuple[Argument, ...]]) -> Iterator[Outcome]:
        for time, pairs in groupby(points, key=lambda point: point[0]):
            row = [part.sample(place) for _, place in pairs]
            try:
                yield from law(part, part.sample(time), row)
            except ConvergenceError as failure:
                yield from [failure] * len(row)

    return over_grid(work, compute, [Points("t", t, non_negative), places], error)


def one_by_one(
    work: Work, law: Callable[[Work, Exact, Exact], Estimate], t: Inputs, places: Points, error: bool
) -> Any:
    """`over_pairs` for a `law(work, time, place)` that shares no work."""

    def compute(part: Work, points: list[tuple[Argument, ...]]) -> Iterator[Outcome]:
        for time, place in points:
            try:
                yield law(part, part.sample(time), part.sample(place))
            except ConvergenceError as failure:
                yield failure

    return over_grid(work, compute, [Points("t", t, non_negative), places], error)
