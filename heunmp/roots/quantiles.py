"""From the two tails of a law to its quantiles. See docs/methods/roots.md#quantiles-and-tail-means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..precision import ROUGH_BITS, ZERO, Argument, Estimate, Exact, Work, real
from .monotone import Crossing, Guess, Reading, Root, bits_for, solve
from .normal import probit

SHARED_BATCH = 5  # Points of a round if they share their solutions. Two such rounds give 10 digits, and three 50.
_NEAR_SHARE = 0.5  # From a chance this near to the goal, the next step is a short one.
_BROADEST = 2.0  # Of a guessed spread, which sets the length of the first steps.
_MOST_BEND = 0.25  # The share by which the skew may move a guess; it is only the first term of a series.
_FLOAT_OCTAVES = 900.0
_WIDEST_GUESS = 10.0  # In e-folds from the median. Beyond it, no law of ours is like a lognormal one.

Tail = Callable[[Work, Sequence[Exact], bool], Sequence[Estimate | Reading]]
"""(work, points, from above) ↦ the probability below or above each point, to the target or the atol of the work.

The slope of a `Reading` is the density times the point, for either tail.
"""


@dataclass(frozen=True)
class Distribution:
    """A law on x ≥ 0, and a lognormal fit to it."""

    tail: Tail
    median: Exact
    spread: float
    """The standard deviation of log x."""
    skew: float = 0.0
    """log x is about spread·z + skew·(spread·z)² at z deviations."""
    batch: int = 1

    def quantile(self, work: Work, p: Exact, atom: Exact = ZERO, is_rough: bool = False) -> Root:
        """For a p above the mass at 0, which `atom` gives roughly. The smaller tail is the one that is computed."""
        from_above = 2 * p > 1
        chance, is_near = 1 - p if from_above else p, False

        def residuals(points: Sequence[Exact], atol: Exact) -> list[Reading]:
            nonlocal is_near
            # The absolute error keeps a bad guess from a tail that is out of reach. It has a cost of its own.
            part = work.aiming_at(bits_for(chance, atol), ZERO if is_near else atol)
            tails = [Reading(*tail) for tail in self.tail(part, points, from_above)]
            with part.at(part.target + ROUGH_BITS) as fine:
                is_near = all(abs(tail.value / fine.mp(chance) - 1) < _NEAR_SHARE for tail in tails)
                sign = -1 if from_above else 1
                return [tail._replace(value=sign * (tail.value - fine.mp(chance))) for tail in tails]

        guess = self._guess(work, p - atom, 1 - p)
        return solve(work, Crossing(residuals, p - atom, 1 - p, guess, self.batch, is_rough=is_rough))

    def _guess(self, work: Work, below: Exact, above: Exact) -> Guess:
        spread = min(self.spread, _BROADEST)
        with work.at(ROUGH_BITS) as rough:
            distance = spread * float(probit(rough.ctx, rough.mp(below), rough.mp(above)))
            bend = max(-_MOST_BEND, min(self.skew * distance, _MOST_BEND))
            distance = max(-_WIDEST_GUESS, min(distance * (1 + bend), _WIDEST_GUESS))
            ratio = 1 + Exact.from_mp(rough.ctx.expm1(distance))
        return Guess(self.median * ratio, spread * (1 + 2 * bend))


def probability(name: str, given: Any) -> Argument:
    argument = real(name, given)
    if not 0 < argument.value < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {argument}")
    return argument


def root_of(variance: Exact) -> float:
    """The square root as a spread, for a variance of any size."""
    return 2 ** max(-_FLOAT_OCTAVES, min(variance.log2() / 2, _FLOAT_OCTAVES))
