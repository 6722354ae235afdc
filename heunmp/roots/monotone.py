"""Solve f(x) = goal for a rising, bounded f of x > 0 whose values are dear: quantiles and implied volatilities.

f is scaled to run from 0 to 1, and turned into a *score*

    h = Φ⁻¹(f) − Φ⁻¹(goal),

which is linear in log x for a lognormal law, and nearly so for ours. The *place* log(x/guess) is interpolated as a
polynomial in h, and read at h = 0. Each round takes new values there, to only as many bits as the next guess can use.
See docs/methods/roots.md#roots.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..inversion.estimates import withholding_value
from ..precision import ZERO, ConvergenceError, Estimate, Exact, Number, Work
from .interpolation import Fit, Sample, conditions, fits
from .normal import probit

_CANCELLED_BITS = 40  # In the divided differences of points that lie close together.
_ROUNDINGS = 16  # Generously, of the operations that make a score.
_FIRST_BITS = 16  # Of the first scores. Fewer cost hardly less.
_FIRST_BITS_ALONE = 22  # Of a lone first score, whose error is divided by its small distance from the next ones.
_FIRST_RADIUS = 0.6  # Of the first points round the guess, in units of the score.
_SPARE_BITS = 2  # The errors of the scores are kept so far below the error expected of the next guess.
_FEWEST_CONDITIONS = 3  # Two would not show the curvature.
_NEAR = 1 / 16  # In units of the score. A fit that is so near is trusted more than the safeguards.
_LAST_BITS = 3  # Units of the last bit that the error may have: mpmath's precision has about 10 beyond its digits.
_LOOSEST = 2.0**-12  # However few digits are asked for: the points must stand out from their errors.
_DISTINCT = 16  # Points tell something new if their scores differ by this many of their errors.
_FIRST_REACH = 1.5  # The longest step in log x while the root is not bracketed. It doubles whenever it is used.
_ROUNDS_BEFORE_BISECTION = 3  # That a bracket may take to halve.
_MOST_ROUNDS = 100  # Far more than doubling and then halving a step over the range of our numbers takes.


class Guess(NamedTuple):
    x: Exact
    spread: float
    """d log x / d score: for a lognormal law, the standard deviation of the logarithm."""


class Reading(NamedTuple):
    """A value of a function and its error."""

    value: Number
    error: Number
    slope: Estimate | None = None
    """Its derivative in log x, where that comes at little cost."""


@dataclass(frozen=True)
class Crossing:
    """Where a rising function meets its goal."""

    residuals: Callable[[Sequence[Exact], Exact], Sequence[Reading]]
    """(points, absolute error allowed) ↦ f − goal at each."""
    below: Exact
    """goal − inf f. This and the next only shape the search, and may be rough."""
    above: Exact
    """sup f − goal."""
    guess: Guess
    batch: int = 1
    """The points in a round: several if they cost little more than one."""
    lowest: Exact = ZERO
    """An x that is known to lie below the root."""
    is_rough: bool = False
    """Whether the caller checks the root, so that its error may rest on an assumed curvature."""


class Root(NamedTuple):
    estimate: Estimate
    spread: float
    """As `Guess` has it, at the root."""


def solve(work: Work, crossing: Crossing) -> Root:
    """The root, to the target of the work or to its `atol`."""
    with work.at(work.target + _CANCELLED_BITS + int(max(0, -math.log2(crossing.guess.spread)))) as run:
        search = _Search(run, crossing, work.atol)
        try:
            for _ in range(_MOST_ROUNDS):
                work.check_time()
                search.sample()
                if root := search.settled():
                    return root
                search.move()
            raise ConvergenceError("The search for the root does not settle: the function is flat or jumps there.")
        except ConvergenceError as failure:
            if search.fit.doubt < _NEAR:
                failure.offer(*search.root().estimate)
            raise


def bits_for(size: Exact, atol: Exact) -> int:
    """The target at which a value of that size is within `atol`."""
    return max(1, math.ceil(size.log2() - atol.log2())) + 1


class _Search:
    def __init__(self, work: Work, crossing: Crossing, atol: Exact) -> None:
        self.work, self.ctx, self.crossing, self.atol = work, work.ctx, crossing, work.mp(atol)
        ctx, self.origin = work.ctx, work.mp(crossing.guess.x)
        self.below, self.above = work.mp(crossing.below), work.mp(crossing.above)
        self.goal = probit(ctx, self.below, self.above)
        self.fit = Fit(ctx.mpf(_FIRST_RADIUS), ctx.zero, ctx.mpf(crossing.guess.spread))
        self.is_fitted = False
        self.samples: list[Sample] = []
        self.latest: list[Sample] = []
        self.low, self.high = ctx.log(work.mp(crossing.lowest) / self.origin), ctx.inf
        self.brackets: list[Number] = []
        self.reach, self.blind_step = ctx.mpf(_FIRST_REACH), self.fit.spread

    def sample(self) -> None:
        """Take the values of one round, at the place of the fit."""
        ctx, accuracy = self.ctx, self._accuracy()
        points = [Exact.from_mp(self.origin * ctx.exp(place)) for place in self._places(accuracy)]
        atol = Exact.from_mp(accuracy * self._slope(self.goal)).rounded(_FIRST_BITS)
        with withholding_value():
            residuals = self.crossing.residuals(points, atol)
        self.latest = []
        for x, (value, error, slope) in zip(points, residuals, strict=True):
            place = ctx.log(self.work.mp(x) / self.origin)
            if abs(value) > error and self.low < place < self.high:
                self.low, self.high = (place, self.high) if value < 0 else (self.low, place)
            below, above = self.below + value, self.above - value
            if min(below, above) > 4 * error:  # Else the value tells only on which side it lies.
                z = probit(ctx, below, above)
                noise = max(error / self._slope(z), _ROUNDINGS * ctx.eps)
                self.latest.append(Sample(place, z - self.goal, noise, self._spread(z, noise, slope)))
        self.samples = _distinct([*self.samples, *self.latest])
        found = [fit for samples in (self.samples, _distinct(self.latest)) for fit in fits(ctx, samples)]
        self.is_fitted = bool(found)
        if found:
            self.fit = min(found)

    def settled(self) -> Root | None:
        is_known = self.is_fitted and not self._lacks_points and self.fit.doubt <= self._tolerance()
        return self.root() if is_known else None

    def root(self) -> Root:
        x = self.origin * self.ctx.exp(self.fit.place)
        return Root(Estimate(x, x * self.fit.spread * self.fit.doubt), float(self.fit.spread))

    def move(self) -> None:
        """Choose the next place: that of the fit if it can be trusted, and else a safe one."""
        ctx, (doubt, place, spread) = self.ctx, self.fit
        if not self.is_fitted and self.latest:
            nearest = min(self.latest, key=lambda sample: abs(sample.score))
            doubt, place = (abs(nearest.score) + nearest.error) / 4, nearest.place - spread * nearest.score
        self.brackets.append(self.high - self.low)
        slack = spread * doubt if doubt < _NEAR else 0
        is_inside = (self.is_fitted or self.latest) and self.low - slack < place < self.high + slack
        if ctx.isfinite(self.brackets[-1]):
            earlier = self.brackets[:-_ROUNDS_BEFORE_BISECTION]
            if not is_inside or (doubt > _NEAR and earlier and self.brackets[-1] > earlier[-1] / 2):
                doubt, place = ctx.mpf(_FIRST_RADIUS), (self.low + self.high) / 2
        elif ctx.isfinite(self.low) or ctx.isfinite(self.high):
            edge, sign = (self.low, 1) if ctx.isfinite(self.low) else (self.high, -1)
            if not is_inside:
                self.blind_step *= 2
                doubt, place = ctx.mpf(_FIRST_RADIUS), edge + sign * self.blind_step
            if sign * (place - edge) > self.reach and doubt > _NEAR:
                doubt, place, self.reach = ctx.mpf(_FIRST_RADIUS), edge + sign * self.reach, 2 * self.reach
        self.fit = Fit(min(doubt, ctx.mpf(_FIRST_RADIUS)), place, spread)

    @property
    def _lacks_points(self) -> bool:
        return len(conditions(self.samples)) < _FEWEST_CONDITIONS - self.crossing.is_rough

    def _tolerance(self) -> Number:
        """The doubt that the root may keep."""
        x = self.origin * self.ctx.exp(self.fit.place)
        return min(max(self.ctx.ldexp(_LAST_BITS, -self.work.target), self.atol / (2 * x)) / self.fit.spread, _LOOSEST)

    def _accuracy(self) -> Number:
        """Of the next scores. A lone point serves for three rounds, in which the doubt is about cubed."""
        expected = self.ctx.ldexp(self.fit.doubt ** max(self.crossing.batch, _FEWEST_CONDITIONS), -_SPARE_BITS)
        first = self.ctx.ldexp(1, -(_FIRST_BITS if self.crossing.batch > 1 else _FIRST_BITS_ALONE))
        final = self.ctx.ldexp(self._tolerance(), -_SPARE_BITS)
        return max(min(first, expected), final)

    def _places(self, accuracy: Number) -> list[Number]:
        (doubt, place, spread), count = self.fit, self.crossing.batch
        if count > 1:
            radius = spread * max(doubt, self.ctx.root(accuracy, count) / 2)
            radius = min(radius, self.reach / 2, max((self.high - self.low) / 2, radius / _DISTINCT))
            return [place + radius * (2 * j + 1 - count) / (count - 1) for j in range(count)]
        # A point on top of an earlier one would only replace it. That helps if it is far more accurate.
        for sample in sorted(self.samples):
            gap = 4 * _DISTINCT * spread * max(sample.error, accuracy)
            is_needed = self._lacks_points or sample.error < 2 * accuracy
            if is_needed and abs(place - sample.place) < gap:
                place = sample.place + gap
        return [place]

    def _slope(self, z: Number) -> Number:
        """df / d score."""
        return self.ctx.npdf(z) * (self.below + self.above)

    def _spread(self, z: Number, noise: Number, slope: Estimate | None) -> Estimate | None:
        """d place / d score, at a z that is known to within the noise."""
        if not slope or slope.value <= _DISTINCT * slope.error:
            return None
        spread = self._slope(z) / slope.value
        return Estimate(spread, spread * (slope.error / slope.value + (1 + abs(z)) * noise))


def _distinct(samples: Sequence[Sample]) -> list[Sample]:
    """From the nearest to the root on. Of two that their errors do not tell apart, the better one is kept."""
    kept: list[Sample] = []
    for sample in sorted(samples, key=lambda sample: sample.error):
        if all(abs(sample.score - other.score) > _DISTINCT * sample.error for other in kept):
            kept.append(sample)
    return sorted(kept, key=lambda sample: abs(sample.score) + sample.error)
