"""E(sign · (X_t − K))⁺: Black and Scholes's formula without cash, and an inversion in one variable with it.

In the spot x, the transform in t solves the backward equation at w = 0, with the payoff on its right side. The
forward of a stock that is never absorbed has the transform f(x) = (x + κ/s)/(s − μ) − K/s. So with ρ = y′/y at K,

    call = (f′ − ρ2·f)(K)/(ρ1 − ρ2) · y1(x)/y1(K)           for x ≤ K,
    call = (f′ − ρ1·f)(K)/(ρ1 − ρ2) · y2(x)/y2(K) + f(x)    for x > K,
    put  = call − f(x) + κ·E exp(−sτ)/(s(s − μ)),           where τ is the time of ruin.

See docs/methods/asian.md#european-options.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..affine.cancelling import EXACTLY_ONE, weighted_sum
from ..affine.noise_free import free_path
from ..affine.transforms import Model
from ..dche.green import recessive_states
from ..dche.guessed_starts import is_coercive
from ..inversion.estimates import closed_form, inverted, merged, withholding_value
from ..inversion.lattice import Entry
from ..inversion.sampling import Node
from ..precision import GUARD_BITS, ROUGH_BITS, ZERO, Estimate, Exact, Number, Work
from ..precision.cancellation import sums
from .amounts import mean_amount
from .contract import Contract

Place = tuple[Exact, Exact]
"""A spot and a level."""


def european_payoffs(work: Work, contract: Contract, places: Sequence[Place]) -> list[Estimate]:
    """At positive spots and strikes, for a contract that is random."""
    model, t = contract.model, contract.maturity
    if not model.kappa:
        return [closed_form(work, partial(_black_scholes, contract, place)) for place in places]
    special = [_far_from_the_money(work, replace(contract, spot=spot), strike) for spot, strike in places]
    entries = [Entry((t,), place) for place, known in zip(places, special, strict=True) if not known]
    return merged(special, inverted(work, _Transform(model, contract.sign), entries, abscissa=max(model.mu, ZERO)))


def _far_from_the_money(work: Work, contract: Contract, strike: Exact) -> Estimate | None:
    """Zero or the forward, if the option out of the money is negligible by the bound of `integral_edge`."""
    model, t, sign = contract.model, contract.maturity, contract.sign
    variance, drift = model.sigma**2 * t, model.mu - model.sigma**2 / 2
    with work.at(ROUGH_BITS + int(max(0, -variance.log2()))) as rough:
        ctx, paid = rough.ctx, -rough.mp(free_path(rough, replace(model, mu=drift, x0=ZERO), t))
        # A path with B = 0 that starts so many e-folds from the spot ends at the strike.
        distance = ctx.log((rough.mp(strike) + paid) / rough.mp(model.x0)) - rough.mp(drift * t)
        if distance < 0:
            outer, most, reach = -1, rough.mp(strike), distance
        else:
            outer, most = 1, rough.mp(model.x0) * ctx.exp(rough.mp(model.mu * t))
            reach = max(0, distance - rough.mp(variance))
        time_value = most * ctx.exp(-(reach**2) / rough.mp(2 * variance))
        is_within_atol = time_value <= rough.mp(work.atol / 4)
        if outer == sign:
            return Estimate(ctx.zero, time_value) if is_within_atol else None
        # A forward nearer to zero than this is left to the inversion.
        if not (is_within_atol or time_value < ctx.ldexp(rough.mp(strike), -work.target - GUARD_BITS)):
            return None
    part = work.aiming_at(work.target + GUARD_BITS, work.atol / 2)
    with withholding_value():
        value, error = weighted_sum(part, [(Exact(sign), mean_amount(part, contract)), (-sign * strike, EXACTLY_ONE)])
    is_enough = error + time_value <= max(ctx.ldexp(value, -work.target), work.mp(work.atol))
    return Estimate(value, error + time_value) if is_enough else None


def _black_scholes(contract: Contract, place: Place, work: Work) -> Number:
    ctx, model, t, sign, (spot, strike) = work.ctx, contract.model, contract.maturity, contract.sign, place
    variance = model.sigma**2 * t
    # The two terms share about as many bits as the deviation is small, or as the strike is deviations away.
    with work.extra(int(2 * abs(variance.log2()) + 3 * max(0, (model.mu * t).log2()))):
        deviation, growth = ctx.sqrt(work.mp(variance)), work.mp(model.mu * t)
        distance = (ctx.log(work.mp(spot / strike)) + growth) / deviation
        asset, cash = (ctx.ncdf(sign * (distance + half * deviation / 2)) for half in (1, -1))
        return sign * (work.mp(spot) * ctx.exp(growth) * asset - work.mp(strike) * cash)


@dataclass(frozen=True)
class _Transform:
    model: Model
    """Its x0 is not used."""
    sign: int

    def __call__(self, work: Work, node: Node, places: Sequence[Place]) -> list[Number]:
        return sums(work, partial(self._terms, node[0], places))

    def _terms(self, s: Exact, places: Sequence[Place], work: Work) -> list[list[Number]]:
        model, pole, is_put = self.model, s - self.model.mu, self.sign < 0
        strikes = {strike for _, strike in places}
        y1 = self._solution(work, s, strikes | {x for x, strike in places if x <= strike}, outward=False)
        y2 = self._solution(work, s, strikes | {x for x, strike in places if x > strike or is_put}, outward=True)
        if is_put:  # E exp(−sτ) is a multiple of y2.
            anchor = min(y2)
            ruin = replace(model, x0=anchor).at_ruin(work, s) * work.mp(model.kappa / (s * pole)) / y2[anchor][0]

        def forward(x: Exact, strike: Exact) -> Number:
            return work.mp((x + model.kappa / s) / pole - strike / s)

        rows = []
        for x, strike in places:
            rho1, rho2 = (slope / value for value, slope in (y1[strike], y2[strike]))
            y, other = (y1, rho2) if x <= strike else (y2, rho1)
            share = y[x][0] / (y[strike][0] * (rho1 - rho2))
            row = [share / work.mp(pole), -share * other * forward(strike, strike)]
            if (x <= strike) == is_put:
                row.append(self.sign * forward(x, strike))
            rows.append([*row, ruin * y2[x][0]] if is_put else row)
        return rows

    def _solution(self, work: Work, s: Exact, points: set[Exact], outward: bool) -> dict[Exact, tuple[Number, Number]]:
        """The values and slopes of some multiple of y2 if `outward`, and else of y1."""
        problem, ordered = self.model.problem(work, s, ZERO), sorted(points, reverse=not outward)
        states = recessive_states(problem, ordered[0], ordered[1:], outward, True, is_coercive(problem))
        return {x: state.to_mp(work) for x, state in zip(ordered, states, strict=True)}
