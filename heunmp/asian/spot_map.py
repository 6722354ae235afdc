"""Where the nodes of a forward start lie. See docs/methods/asian.md#forward-starts."""

import math
from dataclasses import dataclass, replace

from ..affine import marginal
from ..affine.noise_free import typical_integral
from ..precision import GUARD_BITS, LN2, ROUGH_BITS, Exact, Work
from ..roots.quantiles import root_of
from .contract import Contract

_STEP_SHARE = 0.8  # Of the step that would do for normal laws; the skew of Y takes the rest. It only affects the cost.
_SECANT_STEPS = 8  # For the spot at the money. The median of Y is nearly a power of the spot.
_CLOSE_ENOUGH = 1 / 16  # In deviations, for that spot.


@dataclass(frozen=True)
class SpotMap:
    """log x = log kink + far · arsinh(near/far · sinh v), where v = first + index · step.

    A unit of v is the length `near` at the kink of V, and grows to `far` away from it.
    """

    kink: Exact
    near: Exact
    far: Exact
    first: Exact
    step: Exact
    bits: int

    @staticmethod
    def of(work: Work, contract: Contract, level: Exact) -> "SpotMap":
        """With a step at which every other node alone gives the target, if the laws are about lognormal."""
        median, spread = marginal.median_and_spread(work, contract.model, contract.start)
        kink, rounding = _at_the_money(work, contract, level)
        # With cash, the law of log X is narrowest in its upper tail, which we take three deviations out.
        narrowest = spread / (1 + 3 * max(0.0, spread - root_of(contract.sigma**2 * contract.start)))
        joint, nats = 1 / math.hypot(1 / narrowest, 1 / rounding), work.target * LN2
        # The error is exp(−2π²(deviation/h)²) for a normal curve, and exp(−2πd/h) in a strip of the half-width d.
        # That is π/4 in v, and π/2 in log x.
        step, per_deviation = math.pi**2 / (2 * nats), _STEP_SHARE * math.pi * math.sqrt(2 / nats)
        near, far = min(joint * per_deviation / step, 2 * _STEP_SHARE), narrowest * per_deviation / step
        bits = work.target + 2 * GUARD_BITS + int(max(0, -math.log2(joint)))
        with work.at(bits) as fine:
            ctx, peak = fine.ctx, fine.ctx.log(fine.mp(median / kink))
            if contract.sign * peak < 0:  # Out of the money, p and V meet between their centres.
                peak /= 1 + ctx.mpf(spread / rounding) ** 2
            first = ctx.asinh(ctx.sinh(peak / far) * far / near)
        return SpotMap(kink, Exact.of(near), Exact.of(far), Exact.from_mp(first), Exact.of(step / 2), bits)

    def at(self, work: Work, index: float) -> tuple[Exact, Exact]:
        """x and dx/d(index)."""
        with work.at(self.bits + GUARD_BITS) as fine:
            ctx, v = fine.ctx, fine.mp(self.first + self.step * Exact.of(index))
            sinh = fine.mp(self.near / self.far) * ctx.sinh(v)
            spot = fine.mp(self.kink) * ctx.exp(fine.mp(self.far) * ctx.asinh(sinh))
            length = spot * fine.mp(self.near * self.step) * ctx.cosh(v) / ctx.hypot(1, sinh)
        return Exact.from_mp(spot).rounded(self.bits), Exact.from_mp(length)


def _at_the_money(work: Work, contract: Contract, level: Exact) -> tuple[Exact, float]:
    """The spot at which the level is about the median of Y, and the length in log x over which V bends there."""
    spot, elasticity, before = level / contract.period, 1.0, None
    with work.at(ROUGH_BITS + int(max(0, -(contract.sigma**2 * contract.period).log2()))) as rough:
        for _ in range(_SECANT_STEPS):
            median, spread = typical_integral(work, replace(contract.model, x0=spot), contract.period)
            miss = rough.ctx.log(rough.mp(level / median))
            if abs(miss) < min(spread, 1) * _CLOSE_ENOUGH:
                break
            if before:
                elasticity = max(1.0, elasticity * float(1 - miss / before))
            spot, before = Exact.from_mp(rough.mp(spot) * rough.ctx.exp(miss / elasticity)), miss
    return spot, spread / elasticity
