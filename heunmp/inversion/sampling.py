"""Evaluate a transform at batches of nodes, on the executor if there is one."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any, NamedTuple

from ..precision import ConvergenceError, Exact, Number, Options, Scaled, Work
from ..precision.parallel import run_all
from ..precision.progress import Progress

Node = tuple[Exact, ...]
Transform = Callable[[Work, Node, Sequence[Any]], Sequence[Number]]
"""(work, node, points) ↦ one value for each point, right to the precision of the work. It must pickle."""

_GUARD_BITS = 12
_LARGEST_CHUNK = 8
_SECONDS_BEFORE_FORECAST = 2.0


@dataclass(frozen=True)
class UsersTransform:
    function: Callable[..., Any]

    def __call__(self, work: Work, node: Node, points: Sequence[Any]) -> list[Number]:
        return [work.call("F", self.function, *map(work.mp, node))]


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

    def __call__(self, nodes: Sequence[Node], points: Sequence[Any], bits: int | Sequence[int]) -> list[list[Scaled]]:
        """For each node, the values at the points. `bits` is one precision, or one for each node."""
        work, executor = self.work, self.work.options.executor
        tasks = list(zip(nodes, repeat(bits) if isinstance(bits, int) else bits, strict=False))
        work.check_precision(max((each for _, each in tasks), default=0))
        self.require(len(nodes))
        self.evaluations += len(nodes)
        self.progress.total += len(nodes)
        size = max(1, min(_LARGEST_CHUNK, len(nodes) // 16)) if executor else 1
        options, started = replace(work.options, executor=None, progress=False), time.monotonic()
        chunks = (
            _Chunk(self.transform, tasks[i : i + size], points, options, work.deadline - time.monotonic())
            for i in range(0, len(nodes), size)
        )
        values: list[list[Scaled]] = []
        with closing(run_all(_evaluate, chunks, executor)) as results:
            for result in results:
                values += result
                self.progress.advance(len(result))
                elapsed = time.monotonic() - started
                # The first results include the start of the workers, so they say little about the pace.
                settled = elapsed > _SECONDS_BEFORE_FORECAST and (executor is None or len(values) > 8 * size)
                work.check_time(elapsed * (len(nodes) / len(values) - 1) if settled else 0.0)
        return values

    def require(self, evaluations: float) -> None:
        """Refuse now if that many more evaluations would pass the limit."""
        limit = self.work.options.max_evaluations
        if self.evaluations + evaluations > limit:
            raise ConvergenceError(
                f"The inversion needs more than {limit:,} values of the transform: the function is sharply "
                "peaked, not smooth or very small here. Ask for fewer digits, or raise options(max_evaluations=...)."
            )


def _evaluate(chunk: _Chunk) -> list[list[Scaled]]:
    values, deadline = [], time.monotonic() + chunk.seconds
    for node, bits in chunk.nodes:
        with Work(bits, chunk.options, deadline).at(bits + _GUARD_BITS, len(chunk.points)) as fine:
            values.append([Scaled.from_mp(value, fine.bits) for value in chunk.transform(fine, node, chunk.points)])
    return values
