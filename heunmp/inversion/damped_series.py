"""Runs of the Fourier series on lines that move right as the damping grows."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from ..precision import ZERO, ConvergenceError, Estimate, Exact, Number
from .fourier import Line
from .lattice import Entry, Lattice, Quadrant, Total
from .saddle import LN2, Onset
from .sampling import Node, Sampler

_SPARE_BITS = 14
_PATIENCE = 100  # A search that looks hopeless gets this fraction of the time limit.

NO_SIGN_OF_THE_VALUE = (
    "The value is zero, or too small to be found in good time: no digit of it has appeared. "
    "Check the sizes of the arguments, or raise options(max_seconds=...)."
)


class Runs:
    """Runs of the series for some entries, each starting from what the last one learned."""

    def __init__(
        self, sampler: Sampler, entries: list[Entry], base: Node, parts: list[Quadrant], onset: Exact | None
    ) -> None:
        self.sampler, self.entries, self.base, self.parts = sampler, entries, base, parts
        self.onset = onset or ZERO
        self.best: Estimate | None = None
        self._lattice: Lattice | None = None
        spans = (max(times) - self.onset for times in zip(*(entry.times for entry in entries), strict=True))
        self._steps = [Exact.polar(math.log2(math.pi) - span.log2()) for span in spans]
        self._cancellation = 0.0  # Beyond that which the damping explains.
        self._started = time.monotonic()

    def attempt(self, damping: float, goal: int) -> list[Total]:
        """One run, in which each period damps the function by exp(−damping)."""
        shift = Exact.of(math.ceil(damping / (2 * math.pi) * 64) / 64)
        lines = [Line(p + shift * step, step, self.onset) for p, step in zip(self.base, self._steps, strict=True)]
        self._lattice = Lattice(self.sampler, self.entries, lines, self.parts, self._bits(damping, goal))
        totals = self._lattice.converge(goal)
        self._cancellation = max(total.cancellation for total in totals) - self._explained(damping)
        if not all(total.is_resolved for total in totals):
            self._cancellation = 2 * max(0.0, self._cancellation) + 16
        return totals

    def resolve(self, damping: float, goal: int, looks_hopeless: Callable[[], bool] | None = None) -> list[Total]:
        """Repeat the run at rising precision until the values stand out from the rounding errors."""
        while True:
            started, bits = time.monotonic(), self._bits(damping, goal)
            totals = self.attempt(damping, goal)
            if all(total.is_resolved for total in totals):
                self.best = Estimate(*totals[0][:2]) if goal >= self.sampler.work.target else None
                return totals
            # Both the nodes and their cost grow with the bits, and the next attempt is not the last.
            growth = self._bits(damping, goal) / bits
            ahead = 2 * growth**3 * (time.monotonic() - started)
            if looks_hopeless and self.is_overdue(ahead / 4) and looks_hopeless():
                raise ConvergenceError(NO_SIGN_OF_THE_VALUE)
            self.sampler.work.check_time(ahead)

    def is_overdue(self, seconds_ahead: float) -> bool:
        return _PATIENCE * (time.monotonic() - self._started + seconds_ahead) > self.sampler.work.options.max_seconds

    def dominated(self, sampler: Sampler, parts: list[Quadrant], goal: int) -> list[Number]:
        """Invert another transform, whose function is nowhere larger than ours, to `goal` bits of our values.

        Its aliasing is below ours, so our last lines and precision serve as they are.
        """
        assert self._lattice
        ours = self._lattice
        lattice = Lattice(sampler, self.entries, ours.lines, parts, ours.bits + 2)
        return [total.value for total in lattice.converge(goal, [total.value for total in ours.totals])]

    def _bits(self, damping: float, goal: int) -> int:
        return math.ceil(goal + self._explained(damping) + self._cancellation) + _SPARE_BITS + 3 * len(self.base)

    def _explained(self, damping: float) -> float:
        """The bits that cancel because of the damping alone."""
        return len(self.base) * damping / (2 * LN2)

    def log2_early_alias(self, damping: float, entry: Entry, onset: Onset) -> float:
        """A bound on what the times one period and more before t add to the sum."""
        period = 2 * math.pi / float(self._steps[0] * entry.times[0])
        t, tilt = entry.times[0], self.base[0]
        exponent = float(onset.rate * (t - onset.time)) - float((onset.rate - tilt) * t) * period + damping + 1
        return onset.log2_bound + exponent / LN2 + 1

    def __enter__(self) -> Runs:
        return self

    def __exit__(self, _: object, failure: object, __: object) -> None:
        """Give a failure the best value so far."""
        if isinstance(failure, ConvergenceError):
            latest = self._lattice.totals if self._lattice else []
            candidates = [Estimate(*total[:2]) for total in latest[:1]] + ([self.best] if self.best else [])
            if candidates:
                failure.offer(*min(candidates, key=lambda candidate: candidate.error))
