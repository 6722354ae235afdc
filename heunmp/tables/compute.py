"""Evaluate a function at many points, each of which may fail without harm to the others."""

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from itertools import chain, groupby, islice
from typing import Any, NamedTuple

from ..precision import ZERO, ConvergenceError, Input, Options, whole_number
from ..precision.options import current_options, installed
from ..precision.parallel import run_all
from .catalogue import Function, lookup
from .digits import error_of_shown, for_showing, show

_SHARED_POINTS = 100

Point = Mapping[str, Any]


class Row(NamedTuple):
    """One line of a table. The value and its estimated absolute error are decimal text, empty on failure."""

    arguments: Point
    value: str
    error: str
    status: str
    """Either "ok", or "failed: " and the reason."""


class _Batch(NamedTuple):
    function: str
    points: Sequence[Point]
    digits: int
    options: Options


def table(
    function: str, points: Iterable[Mapping[str, Input]], digits: int = 15, executor: Executor | None = None
) -> Generator[Row, None, None]:
    """The rows of `heunmp table`, in the order of the points, as they are finished.

    `function` is a name from `heunmp eval --help`, and each point maps its arguments to numbers.
    The rows are spread over the `executor`, by default the one in `options`.

    >>> for row in table("y2", [dict(a=1, b=2, c="1.6", d=2, x=x) for x in (1, "oops")], digits=10):
    ...     print(row.value or row.status[:42])
    1.788174320
    failed: x = 'oops' is not a usable number:
    """
    chosen, options = lookup(function), current_options()
    if chosen.point is None:
        raise ValueError(f"{chosen.name} gives a list, not one value, so it has no table; use `heunmp eval`")
    # Every printed digit must be right, so a table takes no absolute tolerance.
    options = replace(options, executor=executor or options.executor, progress=False, atol=ZERO)
    return _rows(chosen, points, whole_number("digits", digits, least=1), options)


def _rows(function: Function, points: Iterable[Point], digits: int, options: Options) -> Generator[Row, None, None]:
    groups = _groups(function, points)
    first = list(islice(groups, 2))
    # A lone batch has the workers to itself, for the nodes of its inversions.
    across, within = (options.executor, None) if len(first) > 1 else (None, options.executor)
    batches = (
        _Batch(function.name, group, digits, replace(options, executor=within)) for group in chain(first, groups)
    )
    with closing(run_all(_compute, batches, across)) as results:
        for rows in results:
            yield from rows


def _groups(function: Function, points: Iterable[Point]) -> Iterator[list[Point]]:
    """Runs of points that differ only in the argument that takes a sequence."""
    for _, run in groupby(points, key=lambda point: {k: v for k, v in point.items() if k != function.point}):
        while group := list(islice(run, _SHARED_POINTS)):
            for names in {tuple(point) for point in group}:
                function.check_names(names)
            yield group


def _compute(batch: _Batch) -> list[Row]:
    function = lookup(batch.function)
    name = str(function.point)

    def rows(points: Sequence[Point]) -> list[Row]:
        try:
            shared = {**points[0], name: [point[name] for point in points]}
            values, errors = function(shared, error=True)
        except (ValueError, TypeError, ConvergenceError) as failure:
            if len(points) == 1:
                return [Row(points[0], "", "", f"failed: {failure}")]
            return rows(points[: len(points) // 2]) + rows(points[len(points) // 2 :])
        return [
            Row(point, show(value, batch.digits), error_of_shown(value, error, batch.digits), "ok")
            for point, value, error in zip(points, values, errors, strict=True)
        ]

    with installed(batch.options), for_showing(batch.digits):
        return rows(batch.points)
