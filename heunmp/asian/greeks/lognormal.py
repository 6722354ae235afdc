"""A lognormal law fitted to that of Y at x0 = 1. It plans the work."""

import math
from dataclasses import dataclass, replace

from ...affine import bounds
from ...affine.noise_free import free_integral, integral_edge, typical_integral
from ...affine.transforms import Model
from ...inversion.bivariate.magnitudes import log2_of, log2_sum
from ...precision import LN2, ROUGH_BITS, ZERO, Exact, Work
from .forward import log2_gain
from .partials import Partial, Term

_FLOAT_OCTAVES = 500
_MOST_DEPTH = 1e9  # In bits. Floats still tell the sizes of two terms apart.
_LOG2_PEAK = math.log2(0.4)  # Of the normal density.


@dataclass(frozen=True)
class LognormalFit:
    model: Model
    t: Exact
    median: Exact
    spread: float

    @staticmethod
    def of(work: Work, model: Model, t: Exact) -> "LognormalFit":
        return LognormalFit(model, t, *typical_integral(work, model, t))

    @property
    def log2_lifetime(self) -> float:
        """About the time for which X pays into Y: t, unless it is ruined or has decayed before."""
        return min(self.t, 2 * self.median).log2()

    def log2_score(self, partial: Partial) -> float:
        """About the standard deviations by which a unit of x0, mu or kappa moves the law."""
        duration = 0.0 if partial in (Partial.X, Partial.XX) else self.log2_lifetime - 1
        return bounds.log2_score(self.model, self.t) + duration

    def outer_sign(self, y: Exact) -> int:
        """That of the option which is out of the money."""
        return 1 if y >= self.median else -1

    def depth(self, y: Exact) -> float:
        """The bits by which the density at y lies below its peak."""
        ratio = 2 ** max(-_FLOAT_OCTAVES, min((y / self.median).log2(), _FLOAT_OCTAVES))
        width = max(self.spread, 2.0 ** (-_FLOAT_OCTAVES / 2))
        return min(bounds.decay(self.model.sigma**2 * self.t, ratio, width) / LN2, _MOST_DEPTH)

    def is_negligible(self, work: Work, term: Term, atol: Exact) -> bool:
        """Whether Y passes the level too rarely to matter, even after the derivatives.

        The chance and the payoff are bounded. What a derivative makes of them is assumed, by `log2_gain`.
        """
        if not atol or term.sign != self.outer_sign(term.y):
            return False
        with work.at(ROUGH_BITS) as rough:  # The paths that pass the level may be worth far more than the median.
            mean = log2_of(rough.mp(free_integral(rough, replace(self.model, kappa=ZERO), self.t)))
        bits = max(0.0, max(term.y.log2(), mean if term.sign > 0 else 0.0, 0.0) - atol.log2())
        bits += term.partial.order * log2_gain(self.model, self.t, bits)
        # A drift acts for the time t. V_σ is about σ·t·V_xx, which has one more derivative.
        if term.partial is Partial.SIGMA:
            bits += max(0.0, (self.model.sigma * self.t).log2() + log2_gain(self.model, self.t, bits))
        elif term.partial in (Partial.MU, Partial.KAPPA):
            bits += max(0.0, self.t.log2())
        with work.at(ROUGH_BITS + int(max(0, -math.log2(self.spread)))) as rough:
            return term.sign * (rough.mp(term.y) - integral_edge(rough, self.model, self.t, term.sign, bits)) > 0

    def log2_size(self, term: Term) -> float:
        partial, y, sign = term
        depth, deviation = self.depth(y), y.log2() + math.log2(min(self.spread, 1.0))
        density = _LOG2_PEAK - depth - deviation
        if sign == self.outer_sign(y):
            length = deviation - math.log2(1 + math.sqrt(2 * LN2 * depth))  # Over which the tail falls by an e-fold.
            chance, value, amount = density + length, density + 2 * length, y.log2()
        else:
            amount = self.median.log2()
            chance, value = -0.5, log2_sum((y - self.median).log2(), density + 2 * deviation)
        return {
            Partial.VALUE: value,
            Partial.Y: chance,
            Partial.YY: density,
            Partial.X: chance + amount,
            Partial.XX: density + 2 * y.log2(),
            Partial.MU: chance + amount + self.log2_lifetime - 1,
            Partial.KAPPA: chance + amount + self.log2_lifetime - 1,
            Partial.SIGMA: density + 2 * deviation - self.model.sigma.log2(),
        }[partial]
