"""Evaluate a function at many points, each of which may fail without harm to the others."""

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from itertools import chain, groupby, islice, tee
from typing import Any, NamedTuple

from ..precision import ZERO, ConvergenceError, Input, Number, Options, documented, number, whole_number
from ..precision.options import current_options, installed
from ..precision.parallel import run_all
from ..precision.reading import read
from .catalogue import Function, is_forever, lookup
from .digits import error_of_shown, for_showing, show

_SHARED_POINTS = 100  # Enough to share most of the work, and few enough that rows appear soon.
_FAILURES = ValueError, TypeError, ConvergenceError, NotImplementedError

Point = Mapping[str, Any]


class Row(NamedTuple):
    """One line of a table. The value and its estimated absolute error are decimal text, empty on failure."""

    arguments: Point
    value: str
    error: str
    status: str
    """Either "ok", or "failed: " and the reason."""


class _Cells(NamedTuple):
    """A row without its arguments, which stay with the caller: pickling them back might round them."""

    value: str
    error: str
    status: str


class _Batch(NamedTuple):
    function: str
    points: Sequence[Point]
    digits: int
    options: Options


@documented()
def table(
    function: str, points: Iterable[Mapping[str, Input]], digits: int = 15, executor: Executor | None = None
) -> Generator[Row, None, None]:
    """The rows of `heunmp table`, in the order of the points, as they are finished.

    Every digit shown is right, so ``options(atol=...)`` does not apply. Under ``options(proved=True)`` each row that
    has a value is proved, and its error is a bound.

    Parameters
    ----------
    function : str
        A name from ``heunmp eval --help``.
    points : iterable of dict
        Each maps the names of the function's arguments to numbers.
    digits : int, optional
        The significant digits of each value.
    executor : concurrent.futures.Executor, optional
        The rows are spread over it. The default is the one in `options`.

    Returns
    -------
    generator of Row
        Named tuples of the point, ``arguments``, and three texts: ``value``, ``error`` and ``status``. A point that
        fails keeps its row, with an empty value and the reason in its status.

    Raises
    ------
    ValueError
        If there is no such function, or if it takes other arguments.
    NotImplementedError
        If a proof is asked of a function that has none.

    Examples
    --------
    >>> for row in table("y2", [dict(a=1, b=2, c="1.6", d=2, x=x) for x in (1, "oops")], digits=10):
    ...     print(row.value or row.status[:42])
    1.788174320
    failed: x = 'oops' is not a usable number:
    """
    chosen, options = lookup(function), current_options()
    if chosen.point is None:
        other = "asian_delta, asian_gamma and so on" if chosen.name == "asian_greeks" else "`heunmp eval`"
        raise ValueError(f"{chosen.name} gives a list, not one value, so it has no table; use {other}")
    chosen.check_provable()
    options = replace(options, executor=executor or options.executor, progress=False, atol=ZERO)
    return _rows(chosen, points, whole_number("digits", digits, least=1), options)


def _rows(function: Function, points: Iterable[Point], digits: int, options: Options) -> Generator[Row, None, None]:
    groups = _groups(function, points)
    first = list(islice(groups, 2))
    # A lone batch has the workers to itself, for the nodes of its inversions.
    across, within = (options.executor, None) if len(first) > 1 else (None, options.executor)
    sent, kept = tee(chain(first, groups))
    batches = (_Batch(function.name, group, digits, replace(options, executor=within)) for group in sent)
    with closing(run_all(_compute, batches, across)) as results:
        for cells, group in zip(results, kept, strict=True):
            yield from (Row(point, *row) for point, row in zip(group, cells, strict=True))


def _groups(function: Function, points: Iterable[Point]) -> Iterator[list[Point]]:
    """Runs of points that differ only in the argument that takes a sequence."""
    for _, run in groupby(points, key=lambda point: {k: _identity(v) for k, v in point.items() if k != function.point}):
        while group := list(islice(run, _SHARED_POINTS)):
            for names in {tuple(point) for point in group}:
                function.check_names(names)
            yield group


def _identity(given: Any) -> object:
    """What is equal only for the same number. `==` takes mpf(1)/3 for Fraction(1, 3), or np.float32(0.1) for 0.1."""
    try:
        return given if isinstance(given, str | None) else read("argument", given)
    except (ValueError, TypeError):
        return id(given)


def _compute(batch: _Batch) -> list[_Cells]:
    function = lookup(batch.function)
    name = str(function.point)

    def shown(value: Number, error: Number) -> _Cells:
        return _Cells(show(value, batch.digits), error_of_shown(value, error, batch.digits), "ok")

    def alone(point: Point) -> _Cells:
        try:
            # Without this check, a list would be taken for many points.
            place = point[name] if is_forever(name, point[name]) else number(name, point[name])
            return shown(*function({**point, name: place}, error=True))
        except _FAILURES as failure:
            return _Cells("", "", f"failed: {failure}")

    def together(points: Sequence[Point]) -> list[_Cells]:
        if len(points) == 1:
            return [alone(points[0])]
        try:
            values, errors = function({**points[0], name: [point[name] for point in points]}, error=True)
        except _FAILURES as failure:
            if not isinstance(failure, ConvergenceError) or failure.values is None:
                return together(points[: len(points) // 2]) + together(points[len(points) // 2 :])
            values, errors = failure.values, failure.errors
        found = zip(points, values, errors, strict=True)
        return [alone(point) if value is None else shown(value, error) for point, value, error in found]

    with installed(batch.options), for_showing(batch.digits):
        return together(batch.points)
