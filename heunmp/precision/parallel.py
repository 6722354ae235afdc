"""Run independent tasks, on an executor if there is one."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from itertools import islice
from typing import TypeVar

from .transport import Parcel

Task = TypeVar("Task")
Result = TypeVar("Result")

_IN_FLIGHT = 256  # Enough to keep a large pool busy, and few enough that an endless stream of tasks is fine.


def run_all(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None
) -> Generator[Result, None, None]:
    """The results, in order. A failure, an interrupt or closing the generator cancels what has not begun.

    mpmath's numbers in a task reach the worker unrounded. Results must hold theirs as `Scaled` or as text.
    """
    if executor is None:
        yield from map(function, tasks)
        return
    parcels = (Parcel.addressed(task, executor) for task in tasks)
    futures: deque[Future[Result]] = deque()
    try:
        while True:
            for parcel in islice(parcels, _IN_FLIGHT - len(futures)):
                futures.append(executor.submit(_run, function, parcel))
            if not futures:
                return
            yield futures[0].result()
            futures.popleft()
    finally:
        for future in futures:
            future.cancel()


def _run(function: Callable[[Task], Result], parcel: Parcel) -> Result:
    return function(parcel.open())
