"""Quantiles and tail means of Y_t. With q its p-quantile,

    E[Y | Y > q] = q + E(Y − q)⁺/(1 − p)   and   E[Y | Y < q] = q − E(q − Y)⁺/p.

Both right sides are stationary in q, so half of its digits will do. See docs/methods.md#quantiles-and-tail-means.
"""

import math
from collections.abc import Sequence

from ...inversion.bivariate import Law, Request
from ...precision import LN2, ZERO, Estimate, Exact, Work
from ...precision.progress import Progress
from ..estimates import plain, withholding_value
from ..quantiles import SHARED_BATCH, Distribution
from .laws import Functional, integral_law
from .noise_free import SKEW, typical_integral
from .sources import integral_source
from .transforms import Model

_ROUGH_BITS = 64
_LAWS_SPARE_BITS = 2  # `Law.values` leaves so many of its target to the error.
_SPARE_BITS = 2  # Each of the two errors of a tail mean is kept so far below its last bit.


class IntegralLaw:
    """The law of Y_t at one t. In two variables its sums are kept, so that later values cost little."""

    def __init__(self, work: Work, model: Model, t: Exact, progress: Progress) -> None:
        self.work, self.model, self.t = work, model, t
        self._law = Law(work, integral_source(work, model, t), [None], progress) if model.kappa else None
        if self._law:
            outline = self._law.outlines[None]
            variance = math.log1p(outline.width**2)
            median = outline.centre * (1 + Exact.of(math.expm1(-variance / 2)))
            self._distribution = Distribution(self._tail, median, math.sqrt(variance), batch=SHARED_BATCH)
        else:
            self._distribution = Distribution(self._tail, *typical_integral(work, model, t), SKEW)

    def quantile(self, p: Exact) -> Estimate:
        return self._distribution.quantile(self.work, p).estimate

    def tail_mean(self, p: Exact, upper: bool) -> Estimate:
        work, ctx, chance = self.work, self.work.ctx, 1 - p if upper else p
        functional, sign = (Functional.EXCESS, 1) if upper else (Functional.SHORTFALL, -1)
        # At z deviations the density is at most (1 + |z|)/spread times the smaller tail, in units of log y.
        steepness = (1 + math.sqrt(-2 * LN2 * min(p, 1 - p).log2())) * float(min(p, 1 - p) / chance)
        bits, spread = work.target + _SPARE_BITS, self._distribution.spread
        while True:
            work.check_precision(bits)
            half = (bits + max(0.0, math.log2(1 + steepness / spread))) / 2 + 1
            with withholding_value():
                (q, doubt), spread = self._distribution.quantile(work.aiming_at(math.ceil(half)), p)
                level = Exact.from_mp(q)
                part = work.aiming_at(bits, (level * chance).scaled(-bits))
                (beyond,) = self._values(part, [level], functional)
            with work.at(bits + _ROUGH_BITS) as fine:
                mean = fine.mp(level) + sign * beyond.value / fine.mp(chance)
                error = beyond.error / fine.mp(chance) + doubt**2 / q * steepness / spread
                allowed = max(ctx.ldexp(mean, 1 - work.target), fine.mp(work.atol / 2))
                if error <= allowed:
                    return Estimate(mean, error)
                bits += ctx.mag(error / allowed) + _SPARE_BITS if mean > 2 * error else bits

    def _tail(self, work: Work, levels: Sequence[Exact], from_above: bool) -> list[Estimate]:
        return self._values(work, levels, Functional.SF if from_above else Functional.CDF)

    def _values(self, work: Work, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
        if not self._law:
            return integral_law(work, self.model, self.t, levels, functional)
        requests = [Request(None, y, *functional.value, work.atol) for y in levels]
        return self._law.values(requests, work.target + _LAWS_SPARE_BITS)


def integral_quantiles(work: Work, model: Model, t: Exact, chances: Sequence[Exact]) -> list[Estimate]:
    if not t:
        return [plain(work, ZERO)] * len(chances)
    with Progress("inverting", work.options.progress and bool(model.kappa)) as progress:
        return list(map(IntegralLaw(work, model, t, progress).quantile, chances))


def tail_means(work: Work, model: Model, t: Exact, chances: Sequence[Exact], upper: bool) -> list[Estimate]:
    if not t:
        return [plain(work, ZERO)] * len(chances)
    with Progress("inverting", work.options.progress and bool(model.kappa)) as progress:
        law = IntegralLaw(work, model, t, progress)
        return [law.tail_mean(p, upper) for p in chances]
