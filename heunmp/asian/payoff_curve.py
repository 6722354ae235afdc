"""The expected payoff V of a running average against the spot, to absolute errors: the integrand of a forward start.

V is the *time value* plus, in the money, the forward. Away from the money the time value falls, so once it is
negligible at one spot, the spots beyond need no inversion. See docs/methods/asian.md#forward-starts.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..affine import bounds
from ..affine.cancelling import EXACTLY_ONE, weighted_sum
from ..affine.means import integral_means
from ..affine.noise_free import free_integral, integral_edge, typical_integral
from ..affine.yor import Yor
from ..inversion.bivariate.magnitudes import log2_sum
from ..precision import LN2, ONE, ROUGH_BITS, ZERO, Estimate, Exact, Work
from .contract import Contract
from .spots import inverted_together

_GUESS_BITS = 5  # A time value is expected to be negligible if the guess at it lies so far below the error allowed.
_SHARE_BITS = 3  # What a payoff is made from, such as a call and a mean, is found so far below that error.
_FEWEST_BITS = 10  # Of an inversion: fewer would save nothing.
_FLOAT_OCTAVES = 500  # The guess works in floats.
_NORMAL_PEAK = 0.4  # Of the normal density; also the time value at the money, in deviations.

Errors = Mapping[Exact, Exact]
"""The absolute error that is allowed at each spot."""


@dataclass(frozen=True)
class PayoffCurve:
    contract: Contract
    """Its spot is not used."""
    level: Exact

    def guess(self, work: Work, spot: Exact) -> float:
        """log₂ V, roughly."""
        gap, time_value = self._guess_parts(work, spot)
        return log2_sum(time_value, max(self.contract.sign * gap, ZERO).log2())

    def values(self, work: Work, atols: Errors) -> dict[Exact, Estimate]:
        """Each about within its absolute error; with cash, the target of the work will also do."""
        found = {spot: value for spot, atol in atols.items() if (value := self._by_paths(work, spot, atol))}
        pending = {spot: atols[spot] for spot in sorted(atols) if spot not in found}
        wings = {side: self._wing(work, pending, side) for side in (-1, 1)}
        for wing in filter(None, wings.values()):
            pending[wing[-1]] = min(map(pending.pop, wing)).scaled(-_SHARE_BITS)
        found |= self._inverted(work, pending)
        for side, (*outer, edge) in ((side, wing) for side, wing in wings.items() if wing):
            forward = self._without_time_value(work, edge, side, pending[edge])
            value, error = weighted_sum(work, [(ONE, found[edge]), (-ONE, forward)])
            for spot in outer:
                if (bound := abs(value) + error) <= work.mp(atols[spot] / 2):
                    forward = self._without_time_value(work, spot, side, atols[spot])
                    found[spot] = Estimate(forward.value, forward.error + bound)
        return found | self._inverted(work, {spot: atol for spot, atol in atols.items() if spot not in found})

    def _wing(self, work: Work, atols: Errors, side: int) -> list[Exact]:
        """The highest spots for side 1, or the lowest, as far in as the time value should be negligible for all."""
        wing, least = [], math.inf
        for spot in sorted(atols, reverse=side > 0):
            (gap, time_value), least = self._guess_parts(work, spot), min(least, atols[spot].log2())
            if side * gap <= 0 or time_value > least - _GUESS_BITS:
                break
            wing.append(spot)
        return wing if len(wing) > 1 else []

    def _guess_parts(self, work: Work, spot: Exact) -> tuple[Exact, float]:
        """The median of Y less the level, and log₂ of the time value by the rate of large deviations."""
        model, t = replace(self.contract.model, x0=spot), self.contract.maturity
        median, spread = typical_integral(work, model, t)
        ratio = 2 ** max(-_FLOAT_OCTAVES, min((self.level / median).log2(), _FLOAT_OCTAVES))
        nats = bounds.decay(model.sigma**2 * t, ratio, max(spread, 2.0 ** (-_FLOAT_OCTAVES / 2)))
        at_the_money = self.level.log2() + math.log2(_NORMAL_PEAK * min(spread, 1))
        return median - self.level, at_the_money - nats / LN2 - math.log2(1 + 2 * nats)

    def _by_paths(self, work: Work, spot: Exact, atol: Exact) -> Estimate | None:
        """If a bound on the paths shows that the time value is negligible."""
        model, t = replace(self.contract.model, x0=spot), self.contract.maturity
        with work.at(ROUGH_BITS + int(max(0, -(model.sigma**2 * t).log2()))) as rough:
            most = max(self.level, Exact.from_mp(rough.mp(free_integral(rough, replace(model, kappa=ZERO), t))))
            if most <= atol:
                return Estimate(rough.ctx.zero, rough.mp(most))
            bits, level = (2 * most / atol).log2(), rough.mp(self.level)
            sides = [side for side in (-1, 1) if side * (integral_edge(rough, model, t, -side, bits) - level) > 0]
        if not sides:
            return None
        value, error = self._without_time_value(work, spot, sides[0], atol)
        return Estimate(value, error + work.mp(atol / 2))

    def _without_time_value(self, work: Work, spot: Exact, side: int, atol: Exact) -> Estimate:
        """Zero or the forward, for a spot above the money (side 1) or below it, well within `atol`."""
        sign = self.contract.sign
        if side != sign:
            return Estimate(work.ctx.zero, work.ctx.zero)
        part = work.aiming_at(self._bits_for(work, spot, atol), atol.scaled(-_SHARE_BITS))
        (mean,) = integral_means(part, replace(self.contract.model, x0=spot), [self.contract.maturity])
        return weighted_sum(part, [(Exact(sign), mean), (-sign * self.level, EXACTLY_ONE)])

    def _bits_for(self, work: Work, spot: Exact, atol: Exact) -> int:
        """Those that put the mean of Y, and so a call, well within `atol`."""
        with work.at(ROUGH_BITS) as rough:
            mean = free_integral(rough, replace(self.contract.model, kappa=ZERO, x0=spot), self.contract.maturity)
            return max(1, math.ceil((Exact.from_mp(rough.mp(mean)) / atol).log2())) + _SHARE_BITS

    def _inverted(self, work: Work, atols: Errors) -> dict[Exact, Estimate]:
        if not atols:
            return {}
        if not self.contract.cash_dividend:
            return self._from_calls(work, atols)
        wanted = [((spot, self.level), atol) for spot, atol in atols.items()]
        return dict(zip(atols, inverted_together(work, self.contract, wanted), strict=True))

    def _from_calls(self, work: Work, atols: Errors) -> dict[Exact, Estimate]:
        """Without cash, by scaling and parity. The call that needs most bits, the anchor, sets the error of all."""
        calls, t = replace(self, contract=replace(self.contract, sign=1)), self.contract.maturity
        needs = {spot: calls.guess(work, spot) - atol.log2() for spot, atol in atols.items()}
        anchor, model = max(needs, key=needs.__getitem__), replace(self.contract.model, x0=ONE)
        part = work.aiming_at(max(_FEWEST_BITS, math.ceil(needs[anchor]) + _SHARE_BITS))
        weights = {spot: Exact.polar((atol / atols[anchor] * anchor / spot).log2()) for spot, atol in atols.items()}
        weights[anchor] = ZERO
        levels = [self.level / spot for spot in atols]
        baskets = dict(
            zip(atols, Yor(part, model, t).baskets(levels, [*weights.values()], self.level / anchor), strict=True)
        )
        (mean,), found = integral_means(part, model, [t]), {}
        for spot, basket in baskets.items():
            parity = [(-spot, mean), (self.level, EXACTLY_ONE)] if self.contract.sign < 0 else []
            found[spot] = weighted_sum(part, [(spot, basket), (-spot * weights[spot], baskets[anchor]), *parity])
        return found
