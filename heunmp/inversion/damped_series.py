"""Runs of the Fourier series on lines that move right as the damping grows.

With the period T = 2(t − onset) and the damping A, the line is Re p = base + A/T. The copy of f one period
later is then weakened by exp(−A), and the terms exceed the value by exp(A/2).
See docs/methods/inversion.md#error-control-of-the-series.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..precision import LN2, ZERO, ConvergenceError, Estimate, Exact, Number
from .fourier import Line
from .lattice import Entry, Lattice, Quadrant, Total
from .patience import SearchForDigits
from .saddle import Onset
from .sampling import Node, Sampler

_SPARE_BITS = 14  # With the next, the margins of the lattice for rounding and safety: a first run then suffices.
_SPARE_BITS_PER_VARIABLE = 3
_LEAST_RAISE = 16  # Bits, for where doubling the cancellation would add few.
_SHIFT_UNIT = 64  # The line is a whole number of 64ths of a step from its base, which keeps the nodes short.


def shift_in_steps(damping: float) -> Exact:
    """How far the line lies right of its base, for that damping over a period."""
    return Exact(math.ceil(damping / (2 * math.pi) * _SHIFT_UNIT), 0, _SHIFT_UNIT)


def after_mere_noise(cancellation: float) -> float:
    """The cancelled bits to allow for, after a run that showed only rounding errors."""
    return 2 * max(0.0, cancellation) + _LEAST_RAISE


@dataclass(frozen=True)
class Plan:
    """What one inversion is to find, and where its lines start."""

    entries: tuple[Entry, ...]
    base: Node
    """The real parts of the lines without damping: the saddle point, or else the abscissas."""
    onset: Exact = ZERO
    scales: tuple[Number, ...] = ()
    """For each entry, a size that counts in place of a smaller value's own. This is how `atol` enters."""


class Runs:
    """Runs of the series for one plan, each starting from what the last one learned."""

    def __init__(self, sampler: Sampler, plan: Plan, parts: list[Quadrant]) -> None:
        self.sampler, self.plan, self.parts = sampler, plan, parts
        self.best: Estimate | None = None
        self._search = SearchForDigits(sampler.work, variables=len(plan.base))
        self._lattice: Lattice | None = None
        spans = (max(times) - plan.onset for times in zip(*(entry.times for entry in plan.entries), strict=True))
        self._steps = [Exact.polar(math.log2(math.pi) - span.log2()) for span in spans]
        self._cancellation = 0.0  # Beyond that which the damping explains.

    def attempt(self, damping: float, goal: int) -> list[Total]:
        """One run, in which each period damps the function by exp(−damping)."""
        self._search.start_run()
        plan, shift = self.plan, shift_in_steps(damping)
        lines = [Line(p + shift * step, step, plan.onset) for p, step in zip(plan.base, self._steps, strict=True)]
        self._lattice = Lattice(self.sampler, plan.entries, lines, self.parts, self._bits(damping, goal))
        totals = self._lattice.converge(goal, plan.scales)
        self._cancellation = max(total.cancellation for total in totals) - self._explained(damping)
        if not all(total.is_resolved for total in totals):
            self._cancellation = after_mere_noise(self._cancellation)
        return totals

    def resolve(self, damping: float, goal: int, depth: Callable[[], float] = lambda: 0.0) -> list[Total]:
        """Repeat the run at rising precision until the values stand out from the rounding errors.

        `depth()` is the bits by which they are foreseen to lie below the terms.
        """
        while True:
            bits = self._bits(damping, goal)
            totals = self.attempt(damping, goal)
            if all(total.is_resolved for total in totals):
                self.best = Estimate(*totals[0][:2]) if goal >= self.sampler.work.target else None
                return totals
            # Both the nodes and their cost grow with the bits, and the next attempt is not the last.
            growth = (self._bits(damping, goal) / bits) ** 3
            self._search.give_up_if_zero(depth, growth / 2)
            self.sampler.work.check_time(2 * growth * self._search.last_run)

    def give_up_if_zero(self, total: Total) -> None:
        """After an attempt whose total shows no digit."""
        self._search.give_up_if_zero(lambda: total.cancellation - len(self.plan.base) * self.sampler.work.target)

    def size(self, index: int, value: Number) -> Number:
        """What the error of an entry is measured against."""
        return max(abs(value), self.plan.scales[index]) if self.plan.scales else abs(value)

    def _bits(self, damping: float, goal: int) -> int:
        spare = _SPARE_BITS + _SPARE_BITS_PER_VARIABLE * len(self.plan.base)
        return math.ceil(goal + self._explained(damping) + max(self._cancellation, -self._explained(damping))) + spare

    def _explained(self, damping: float) -> float:
        """The bits that cancel because of the damping alone."""
        return len(self.plan.base) * damping / (2 * LN2)

    def log2_early_alias(self, damping: float, entry: Entry, onset: Onset) -> float:
        """A bound on what the times one period and more before t add to the sum."""
        period = 2 * math.pi / float(self._steps[0] * entry.times[0])
        t, tilt = entry.times[0], self.plan.base[0]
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
