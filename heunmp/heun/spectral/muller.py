"""Roots of the characteristic function F by Muller's method, and the test that each must pass.

The search is not trusted. A root λ is accepted only if, one tolerance h away,

    F(λ + h) is the same at two precisions,  and  |F(λ + h/512)| ≪ |F(λ ± h)|.

The first shows that rounding does not rule there, and the second that a root lies within h, whatever its
multiplicity. F(λ) itself is not asked, so neither a pole nor a jump passes. See docs/methods/eigenvalues.md#roots.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ...precision import ConvergenceError, Estimate, Number, Work
from ..problem import without_noise
from .characteristic import Characteristic

# The test of a root, in bits.
_TOLERANCE_BITS = 4  # h lies this far below the last bit asked for.
_DIP_BITS = 6  # |F| beside λ lies this far below |F(λ ± h)|: a root of multiplicity up to 6 is then within h.
_BESIDE_BITS = 9  # Of h. So close to a simple root, |F| is an eighth of what the test allows.
_AGREEMENT_BITS = 12  # On which two precisions agree: noise does so by chance once in thousands.
_PRECISION_STEP_BITS = 20  # Between the two precisions, as in the precision loop.

# The search. Its constants affect the cost and which root is found, never the digits.
_CANCELLATION_BITS = 48  # Those of the test, and 32 for cancellation in W: ample for parameters up to 10.
_LEAST_BITS = 53  # The first parabola needs twice `SPREAD_BITS`, however few digits are asked for.
SPREAD_BITS = 20
"""The first three points lie this close, so that their parabola is the Taylor polynomial."""
_MOST_STEPS = 40  # A simple root takes under 10 steps, and a double one under 30.
_MOST_STALLS = 2  # Tiny steps that fail to shrink: rounding has taken over.
_MOST_RESTARTS = 3  # Of a search that has ended short of a root although rounding does not rule.
_LOG2_LONGEST_STEP = -1  # Of the radius of the search.
_MOST_RISE_BITS = 4  # Of |F| in a step: a rule of thumb.
_MOST_HALVINGS = 4  # Of such a step.
_STEEP = 4  # A real function keeps to real λ, until a step is this much more imaginary than real.
_DOMINANCE = 0.5, 6.5  # Near a lone root of multiplicity m, (F′/F)²/L is m. We allow for m up to 6.

ADVICE = "pair must be analytic, and compute with mpmath's numbers, not floats."


class Sample(NamedTuple):
    point: Number
    value: Number


class Shape(NamedTuple):
    """F without the known roots at one point: its value, F′/F, L = −(log F)″, and the radius 1/√|L|."""

    value: Number
    growth: Number
    concavity: Number
    radius: Number

    @property
    def has_root_near(self) -> bool:
        """Whether one root rules both F′/F and L."""
        ratio = self.growth**2 / self.concavity if self.concavity else 0
        return bool(_DOMINANCE[0] < abs(ratio) < _DOMINANCE[1] and ratio.real > abs(ratio.imag))


def first_bits(work: Work) -> int:
    return max(work.target, _LEAST_BITS) + _CANCELLATION_BITS


def more_bits(work: Work, bits: int) -> int:
    """The next precision to try where rounding rules."""
    return bits + max(2 * _CANCELLATION_BITS, bits - work.target)


def finer_value(work: Work, function: Characteristic, point: Number) -> Number:
    with work.at(work.bits + _PRECISION_STEP_BITS) as fine:
        return function(fine, point)


def agree(ctx: Any, one: Number, other: Number, bits: int) -> bool:
    return bool(abs(one - other) < ctx.ldexp(abs(other), -bits))


class Search:
    """Muller's method on F, divided by λ − r for each root r that is `known`. Call its methods at the bits of `work`.

    `scale` is the size of the λ that matter, and `atol` the absolute error that a root may have.
    """

    def __init__(self, work: Work, function: Characteristic, scale: Number, atol: Number, is_real: bool) -> None:
        self.work, self.ctx, self.function, self.scale, self.atol = work, work.ctx, function, scale, atol
        self.is_real = is_real
        self.known: list[Number] = []

    def spread(self, point: Number) -> Number:
        return self.ctx.ldexp(max(self.scale, abs(point)), -SPREAD_BITS)

    def tolerance(self, point: Number) -> Number:
        size = self.ctx.ldexp(abs(point) or self.ctx.eps, -self.work.target)
        return self.ctx.ldexp(max(size, self.atol), -_TOLERANCE_BITS)

    def sample(self, point: Number) -> Sample:
        return Sample(point, self.function(self.work, point))

    def around(self, point: Number, spread: Number | None = None) -> list[Sample]:
        """Samples on both sides of the point, and last at the point itself."""
        spread = spread or self.spread(point)
        return [self.sample(point + spread), self.sample(point - spread), self.sample(point)]

    def shape(self, samples: Sequence[Sample]) -> Shape:
        """At the last of three close samples."""
        ctx = self.ctx
        try:
            value, slope, bend = self._parabola(samples)
            growth = slope / value
        except ZeroDivisionError:  # The point is a root itself.
            return Shape(ctx.zero, ctx.zero, ctx.zero, ctx.zero)
        concavity = growth * growth - 2 * bend / value
        return Shape(value, growth, concavity, 1 / ctx.sqrt(abs(concavity)) if concavity else ctx.inf)

    def root(self, samples: Sequence[Sample], centre: Number, radius: Number) -> Number | None:
        """Where the steps from these three samples die out, if they stay in the disc."""
        point, before, stalls = samples[-1].point, self.ctx.zero, 0
        for _ in range(_MOST_STEPS):
            spread, step = self.spread(point), self._step(samples, self.ctx.ldexp(radius, _LOG2_LONGEST_STEP))
            if step is None or abs(point + step - centre) > radius or 0 < before < spread < abs(step):
                break
            point, length = point + step, abs(step)
            stalls += bool(before) and before / 2 < length < spread
            # The next step should shrink by at least as much as this one did.
            expected = length * min(1, length / before) if before else length
            goal = min(self.tolerance(point), self.ctx.ldexp(spread, -SPREAD_BITS))
            is_repeated = any(point == sample.point for sample in samples) or point in self.known
            if expected < self.ctx.ldexp(goal, -2 * _DIP_BITS) or stalls > _MOST_STALLS or is_repeated:
                return point
            if not (following := self._no_higher(samples, point)):
                return None
            point, before = following.point, abs(following.point - samples[-1].point)
            samples = [*samples[1:], following]
        return point if 0 < before < self.spread(point) else None

    def verified(self, point: Number) -> Estimate:
        """The root at which the steps died out. The search goes on, at a higher precision, until it passes the test."""
        search, restarts = self, 0
        is_resolved, estimate = self._test(point)
        while not estimate:
            if abs(point) < self.spread(0) and 0 not in self.known and self._vanishes_at_zero():
                return Estimate(self.ctx.zero, self.ctx.zero)
            restarts, bits = restarts + is_resolved, search.work.bits
            if restarts > _MOST_RESTARTS:
                raise ConvergenceError(
                    f"No eigenvalue was found at {self.ctx.nstr(point, 6)}, where the search ended. {ADVICE}"
                )
            with self.work.at(bits + _PRECISION_STEP_BITS if is_resolved else more_bits(self.work, bits)) as finer:
                search = Search(finer, self.function, self.scale, self.atol, self.is_real)
                search.known = self.known
                point = search._polished(point)
                is_resolved, estimate = search._test(point)
        return estimate

    def _no_higher(self, samples: Sequence[Sample], point: Number) -> Sample | None:
        """A sample at the point, or nearer to the last one if F is far higher there or not defined.

        One towering value would make the next steps tiny, as if they had died out at a root.
        """
        last, ceiling = samples[-1].point, max(self.ctx.mag(each.value) for each in samples) + _MOST_RISE_BITS
        for _ in range(_MOST_HALVINGS):
            with suppress(ValueError, ZeroDivisionError):
                sample = self.sample(point)
                if self.ctx.mag(sample.value) <= ceiling or abs(point - last) < self.spread(point):
                    return sample
            point = (point + last) / 2
        return None

    def _polished(self, point: Number) -> Number:
        # A parabola through points that are d apart cannot part two roots that are closer than about d².
        close = self.ctx.sqrt(self.spread(point) * self.tolerance(point))
        start = point + close / 3 if self.known else point  # Off a known root, which may be the point itself.
        found = self.root(self.around(start, close), point, max(self.spread(point), 4 * close))
        return point if found is None else found

    def _parabola(self, samples: Sequence[Sample]) -> tuple[Number, Number, Number]:
        """Its Taylor coefficients at the last sample, without the known roots. ZeroDivisionError on one of those."""
        first, second, last = (point for point, _ in samples)
        values = [value for _, value in samples]
        for root in self.known:
            values = [value / (point - root) for value, point in zip(values, (first, second, last), strict=True)]
        early, late = (values[1] - values[0]) / (second - first), (values[2] - values[1]) / (last - second)
        bend = (late - early) / (last - first)
        return values[2], late + bend * (last - second), bend

    def _step(self, samples: Sequence[Sample], longest: Number) -> Number | None:
        """From the last sample to the nearer root of the parabola; None if that is level."""
        try:
            value, slope, bend = self._parabola(samples)
        except ZeroDivisionError:
            return None
        root = self.ctx.sqrt(slope * slope - 4 * value * bend)
        if not (divisor := max(slope + root, slope - root, key=abs)):
            return None
        step = -2 * value / divisor
        if self.is_real or (step.imag and abs(step.imag) < _STEEP * abs(step.real) and self.are_real(samples)):
            step = step.real
        return step if abs(step) <= longest else step * longest / abs(step)

    def are_real(self, samples: Sequence[Sample]) -> bool:
        """Whether the points are real, and the values too but for a common factor."""
        products = (sample.value * samples[-1].value.conjugate() for sample in samples[:-1])
        is_small = (abs(each.imag) <= self.ctx.ldexp(abs(each), -self.work.bits // 2) for each in products)
        return not any(sample.point.imag for sample in samples) and all(is_small)

    def _test(self, point: Number) -> tuple[bool, Estimate | None]:
        """Whether F is resolved near the point, and the root if one lies within the tolerance."""
        ctx, tolerance = self.ctx, self.tolerance(point)
        below, above = self.sample(point - tolerance).value, finer_value(self.work, self.function, point + tolerance)
        # Right at a root the two sides agree but for the sign, which spares a second value at one of them.
        is_mirrored = agree(ctx, below, above, _AGREEMENT_BITS) or agree(ctx, -below, above, _AGREEMENT_BITS)
        if not (is_mirrored or agree(ctx, self.sample(point + tolerance).value, above, _AGREEMENT_BITS)):
            return False, None
        beside = self.sample(point + ctx.ldexp(tolerance, -_BESIDE_BITS)).value
        if ctx.ldexp(abs(beside), _DIP_BITS) >= min(abs(below), abs(above)):
            return True, None
        return True, without_noise(self.work, Estimate(point, tolerance))

    def _vanishes_at_zero(self) -> bool:
        """A root at 0 has no relative accuracy to reach, so it needs a proof."""
        try:
            return self.function.is_exactly_zero(self.work, self.ctx.zero)
        except (ValueError, ZeroDivisionError):  # The problem is not defined there.
            return False
