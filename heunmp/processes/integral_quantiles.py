"""Quantiles and tail means of Y_t. With q its p-quantile,

    E[Y | Y > q] = q + E(Y − q)⁺/(1 − p)   and   E[Y | Y < q] = q − E(q − Y)⁺/p.

Both right sides are stationary in q, so half of its digits will do, or a third if the density is at hand to correct
them. See docs/methods/roots.md#quantiles-and-tail-means.
"""

import math
from collections.abc import Sequence

from ..affine.kummer import has_one_series
from ..affine.laws import Functional, integral_law
from ..affine.noise_free import SKEW, typical_integral
from ..affine.sources import integral_source
from ..affine.transforms import Model
from ..asian.greeks.partials import Partial
from ..asian.greeks.payoff import Payoff, Sensitivity
from ..inversion.bivariate import Law, Request
from ..inversion.estimates import plain, withholding_value
from ..precision import LN2, ONE, ROUGH_BITS, ZERO, Estimate, Exact, Number, Work
from ..precision.progress import Progress
from ..roots.monotone import Reading
from ..roots.quantiles import SHARED_BATCH, Distribution

_LAWS_SPARE_BITS = 2  # `Law` and `Payoff` leave so many bits of their target to the error.
_SIZE_KNOWN = 16  # A density of so many times its error may be divided by.
_SPARE_BITS = 2  # Each of the two errors of a tail mean is kept so far below its last bit.


class IntegralLaw:
    """The law of Y_t at one t. In two variables its sums are kept, so that later values cost little."""

    def __init__(self, work: Work, model: Model, t: Exact, progress: Progress) -> None:
        self.work, self.model, self.t = work, model, t
        self._law = Law(work, integral_source(work, model, t), [None], progress) if model.kappa else None
        if self._law:
            rough = self._law.cumulants[None]
            variance = math.log1p(rough.width**2)
            median = rough.centre * (1 + Exact.of(math.expm1(-variance / 2)))
            self._distribution = Distribution(self._tail, median, math.sqrt(variance), batch=SHARED_BATCH)
        else:
            self._distribution = Distribution(self._tail, *typical_integral(work, model, t), SKEW)

    def quantile(self, p: Exact) -> Estimate:
        return self._distribution.quantile(self.work, p).estimate

    def tail_mean(self, p: Exact, upper: bool) -> Estimate:
        work, ctx, chance = self.work, self.work.ctx, 1 - p if upper else p
        functional, sign = (Functional.EXCESS, 1) if upper else (Functional.SHORTFALL, -1)
        if self._has_cheap_density(self._distribution.median, upper) and (mean := self._corrected_mean(p, upper)):
            return mean
        steepness = _steepness(p) * float(min(p, 1 - p) / chance)
        bits, spread = work.target + _SPARE_BITS, self._distribution.spread
        while True:
            work.check_precision(bits)
            half = (bits + max(0.0, math.log2(1 + steepness / spread))) / 2 + 1
            with withholding_value():
                (q, doubt), spread = self._distribution.quantile(work.aiming_at(math.ceil(half)), p)
                level = Exact.from_mp(q)
                part = work.aiming_at(bits, (level * chance).scaled(-bits))
                (beyond,) = self._values(part, [level], functional)
            with work.at(bits + ROUGH_BITS) as fine:
                mean = fine.mp(level) + sign * beyond.value / fine.mp(chance)
                error = beyond.error / fine.mp(chance) + doubt**2 / q * steepness / spread
                if error <= (allowed := _allowed(fine, mean)):
                    return Estimate(mean, error)
                bits += ctx.mag(error / allowed) + _SPARE_BITS if mean > 2 * error else bits

    def _corrected_mean(self, p: Exact, upper: bool) -> Estimate | None:
        """From a rough quantile y, where the tail misses its chance by Δ; None if y turns out to be too rough.

        With the density f, the formula at y errs by Δ²/(2f·chance), and by a term of the third order.
        """
        work, bits = self.work, self.work.target + _SPARE_BITS
        chance, sign = (1 - p, 1) if upper else (p, -1)
        with withholding_value():
            (q, _), spread = self._distribution.quantile(work.aiming_at(math.ceil(bits / 3)), p, is_rough=True)
            level = Exact.from_mp(q)
            if not self._has_cheap_density(level, upper):
                return None
            part = work.aiming_at(bits + _LAWS_SPARE_BITS, chance.scaled(-bits))
            beyond, tail, density = self._together(part, level, upper, Partial.VALUE, Partial.Y, Partial.YY)
        if density.value <= _SIZE_KNOWN * density.error:
            return None
        with work.at(bits + ROUGH_BITS) as fine:
            miss, scale = abs(tail.value - fine.mp(chance)), fine.mp(level / chance)
            # In log y, the quantile lies within `distance`, and the density changes by the share `change` on the way.
            distance = (miss + tail.error) / density.value
            change = distance * (1 + _steepness(p) / spread) + density.error / density.value
            correction = miss**2 / (2 * density.value)
            mean = fine.mp(level) + sign * scale * (beyond.value - correction)
            error = scale * (beyond.error + distance * tail.error + 2 * correction * change)
            return Estimate(mean, error) if error <= _allowed(fine, mean) else None

    def _tail(self, work: Work, levels: Sequence[Exact], from_above: bool) -> Sequence[Estimate | Reading]:
        if all(self._has_cheap_density(level, from_above) for level in levels):
            part = work.aiming_at(work.target + _LAWS_SPARE_BITS, work.atol)
            found = (self._together(part, level, from_above, Partial.Y, Partial.YY) for level in levels)
            return [Reading(*tail, density) for tail, density in found]
        return self._values(work, levels, Functional.SF if from_above else Functional.CDF)

    def _has_cheap_density(self, level: Exact, from_above: bool) -> bool:
        """Without cash, and with enough noise, it comes from the same series as the tail."""
        model = self.model
        if model.kappa or not has_one_series(2 * model.x0 / (model.sigma**2 * level)):
            return False
        return self._payoff(from_above).are_alike_in_cost(self.work, level)

    def _together(self, work: Work, level: Exact, from_above: bool, *partials: Partial) -> list[Estimate]:
        """Of E(±(Y − y))⁺/y, the tail beyond y and y times the density, those that are these partial derivatives."""
        weights = {Partial.VALUE: 1 / level, Partial.Y: -ONE if from_above else ONE, Partial.YY: level}
        wanted = [Sensitivity({partial: weights[partial]}, level) for partial in partials]
        return self._payoff(from_above).sensitivities(work, wanted)

    def _payoff(self, from_above: bool) -> Payoff:
        return Payoff(self.model, self.t, 1 if from_above else -1)

    def _values(self, work: Work, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
        if not self._law:
            return integral_law(work, self.model, self.t, levels, functional)
        requests = [Request(None, y, *functional.value, work.atol) for y in levels]
        return self._law.values(requests, work.target + _LAWS_SPARE_BITS)


def _steepness(p: Exact) -> float:
    """1 + |z| at z deviations. Over the spread, it bounds the slopes in log y of log(tail) and log(density)."""
    return 1 + math.sqrt(-2 * LN2 * min(p, 1 - p).log2())


def _allowed(work: Work, mean: Number) -> Number:
    return max(work.ctx.ldexp(mean, 1 - work.target), work.mp(work.atol / 2))


def integral_quantiles(work: Work, model: Model, t: Exact, chances: Sequence[Exact]) -> list[Estimate]:
    if not t:
        return [plain(work, ZERO)] * len(chances)
    with Progress.of(work) as progress:
        return list(map(IntegralLaw(work, model, t, progress).quantile, chances))


def tail_means(work: Work, model: Model, t: Exact, chances: Sequence[Exact], upper: bool) -> list[Estimate]:
    if not t:
        return [plain(work, ZERO)] * len(chances)
    with Progress.of(work) as progress:
        law = IntegralLaw(work, model, t, progress)
        return [law.tail_mean(p, upper) for p in chances]
