"""Evaluate a transform at batches of nodes, on the executor if there is one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

from ..precision import ConvergenceError, Exact, Number, Options, Scaled, Work, effort
from ..precision.parallel import run_all
from ..precision.progress import Progress

Node = tuple[Exact, ...]
Transform = Callable[[Work, Node, Sequence[Any]], Sequence[Number | Scaled]]
"""(work, node, points) ↦ one value for each point, right to the precision of the work. It must pickle."""

_FORMULA_BITS = 12  # For the rounding errors of a short formula. Each further bit would slow every node.
_TERMS_PER_VALUE = 20  # A short formula, with its share of the sum, costs as much as this many series terms.
_LARGEST_CHUNK = 8  # Nodes in one task of an executor: enough to hide the cost of pickling.
_FEWEST_CHUNKS = 16  # In a batch, so that all workers are busy until near its end.
_SECONDS_BEFORE_FORECAST = 2.0  # Nominal ones. Fewer nodes say little of the rest.
_PROBE_BITS = 48  # Values with no more bits are those of the search for the saddle and of a first pilot run.
_SLOW_IN_A_ROW = 2  # One slow value may be a probe that went too far.


class _Chunk(NamedTuple):
    transform: Transform
    nodes: Sequence[tuple[Node, int]]
    points: Sequence[Any]
    options: Options
    seconds: float


class Sampler:
    """Counts the evaluations of one inversion against the work limits, and shows their progress."""

    def __init__(self, work: Work, transform: Transform, progress: Progress) -> None:
        self.work, self.transform, self.progress = work, transform, progress
        self.evaluations = 0
        self._seconds_allowed, self._slow_in_a_row = math.inf, 0

    def __call__(self, nodes: Sequence[Node], points: Sequence[Any], bits: int | Sequence[int]) -> list[list[Scaled]]:
        """For each node, the values at the points. `bits` is one precision, or one for each node."""
        work, executor = self.work, self.work.options.executor
        tasks = list(zip(nodes, repeat(bits) if isinstance(bits, int) else bits, strict=False))
        most_bits = max((each for _, each in tasks), default=0)
        work.check_precision(most_bits)
        self.require(len(nodes))
        self.evaluations += len(nodes)
        self.progress.total += len(nodes)
        size = max(1, min(_LARGEST_CHUNK, len(nodes) // _FEWEST_CHUNKS)) if executor else 1
        options, spent = replace(work.options, executor=None, progress=False), 0.0
        chunks = (
            _Chunk(self.transform, tasks[i : i + size], points, options, work.deadline - time.monotonic())
            for i in range(0, len(nodes), size)
        )
        values: list[list[Scaled]] = []
        with closing(run_all(_evaluate, chunks, executor)) as results:
            for result, seconds in results:
                values += result
                if most_bits <= _PROBE_BITS:
                    self._check_pace(seconds, len(points))
                self.progress.advance(len(result))
                spent += sum(seconds)
                if executor:  # Its workers keep their own count, and their number is not known.
                    effort.credit(sum(seconds))
                can_foresee = not executor and spent > _SECONDS_BEFORE_FORECAST
                work.check_time(spent * (len(nodes) / len(values) - 1) if can_foresee else 0.0)
        return values

    def require(self, evaluations: float) -> None:
        """Refuse now if that many more evaluations would pass the limit."""
        limit = self.work.options.max_evaluations
        if self.evaluations + evaluations > limit:
            raise ConvergenceError(
                f"The inversion needs more than {limit:,} values of the transform: the function is sharply "
                "peaked, not smooth or very small here. Ask for fewer digits, or raise options(max_evaluations=...)."
            )

    @contextmanager
    def refusing_slower_than(self, seconds: float) -> Iterator[None]:
        """Within this block, refuse if rough values keep taking more nominal seconds than that, for each point."""
        self._seconds_allowed = seconds
        try:
            yield
        finally:
            self._seconds_allowed = math.inf

    def _check_pace(self, durations: list[float], points: int) -> None:
        for seconds in durations:
            self._slow_in_a_row = self._slow_in_a_row + 1 if seconds > self._seconds_allowed * points else 0
            if self._slow_in_a_row >= _SLOW_IN_A_ROW:
                raise ConvergenceError(
                    f"The arguments are extreme: one rough value of the transform takes about {seconds:.2g} s, "
                    "and the inversion needs a hundred or more. Check their sizes and units. For a far tail, give "
                    "options(atol=...); to wait for the value, give options(max_seconds=math.inf)."
                )


def _evaluate(chunk: _Chunk) -> tuple[list[list[Scaled]], list[float]]:
    """The values at each node, and the nominal seconds that they took."""
    values, durations, deadline = [], [], time.monotonic() + chunk.seconds
    for node, bits in chunk.nodes:
        started = effort.so_far()
        effort.count(_TERMS_PER_VALUE, bits)
        with Work(bits, chunk.options, deadline).at(bits + _FORMULA_BITS, len(chunk.points)) as fine:
            found = chunk.transform(fine, node, chunk.points)
            values.append([value if isinstance(value, Scaled) else Scaled.from_mp(value, fine.bits) for value in found])
        durations.append(effort.so_far() - started)
    return values, durations
