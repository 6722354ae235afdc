"""The integral of the path that X follows without noise, x′ = mu·x + kappa:

    Y_t = (x0 + kappa/mu) (exp(mu·t) − 1)/mu − kappa·t/mu,

up to the time of ruin, −log(1 + mu·x0/kappa)/mu, if there is one.
"""

import math
from dataclasses import replace

from ..precision import LN2, ROUGH_BITS, ZERO, Exact, Number, Work
from ..roots.quantiles import root_of
from .transforms import Model

# To first order in σ²t, the median of Y is the integral without noise if this share of σ² is taken off the drift.
# It follows from E Y and from the cubic term of the rate function in `bounds.decay`.
_MEDIAN_DRAG = Exact(2, 0, 5)
SKEW = 0.1  # At z deviations, log Y is spread·z + SKEW·(spread·z)² from its median, by that same term.
_LONGEST_REACH = 1000  # In e-folds of X. A bound that far out is of no use, and its fractions would be long.


def free_path(work: Work, model: Model, t: Exact) -> Exact | Number:
    """E X_t if nothing is absorbed; it is also the path without noise."""
    mu, kappa, x0 = model.mu, model.kappa, model.x0
    if not (mu and t and mu * x0 + kappa):
        return x0 + (mu * x0 + kappa) * t
    with work.extra(int(max(0, (mu * t).log2()))):
        exponent = work.mp(mu * t)
        return work.mp(x0) * work.ctx.exp(exponent) + work.mp(kappa / mu) * work.ctx.expm1(exponent)


def free_integral(work: Work, model: Model, t: Exact) -> Exact | Number:
    """E Y_t if nothing is absorbed; it is also the integral of the path without noise."""
    mu, kappa, x0 = model.mu, model.kappa, model.x0
    if not (mu and t):
        return x0 * t + kappa * t * t / 2
    if not mu * x0 + kappa:
        return x0 * t
    with work.extra(int(2 * abs((mu * t).log2()))):
        return work.mp((x0 + kappa / mu) / mu) * work.ctx.expm1(work.mp(mu * t)) - work.mp(kappa * t / mu)


def certain_integral(work: Work, model: Model, t: Exact) -> Exact | Number:
    """Y_t when there is no noise. The stock falls to 0 if its growth does not cover the dividend."""
    mu, cash, x0 = model.mu, -model.kappa, model.x0
    if not (x0 and t):
        return ZERO
    if cash > 0 and mu * x0 < cash:
        if not mu:
            return free_integral(work, model, min(t, x0 / cash))
        with work.extra(int(2 * abs((mu * x0 / cash).log2()))):
            ruin = -work.ctx.log(work.mp(1 - mu * x0 / cash)) / work.mp(mu)
            if ruin < work.mp(t):
                return (work.mp(cash) * ruin - work.mp(x0)) / work.mp(mu)
    return free_integral(work, model, t)


def typical_integral(work: Work, model: Model, t: Exact) -> tuple[Exact, float]:
    """Roughly the median of Y_t and the standard deviation of its logarithm, for kappa ≤ 0.

    The noise at the time u scales all of Y that is still to come, so log Y has about the variance σ² times
    the integral of the square of that share.
    """
    variance = model.sigma**2 * t
    with work.at(ROUGH_BITS + int(max(0, -variance.log2()))) as rough:
        path = certain_integral(rough, replace(model, mu=model.mu - _MEDIAN_DRAG * model.sigma**2), t)
        median = Exact.from_mp(rough.mp(path)).rounded(rough.bits)
    if model.kappa:  # Ruin ends the path early, and the noise moves that end too.
        return median, root_of(model.sigma**2 * min(t, 4 * median / model.x0) / 3)
    growth = model.mu * t - variance / 2
    rate = math.copysign(2 ** min(growth.log2(), ROUGH_BITS), 1 if growth > 0 else -1)
    if abs(rate) < 0.01:  # The expression below would cancel.
        return median, root_of(variance * Exact.of((1 + rate / 4) / 3))
    whole = (1 + 1 / math.tanh(rate / 2)) / 2
    return median, root_of(variance * Exact.of(whole * whole - (whole + 0.5) / rate))


def integral_edge(work: Work, model: Model, t: Exact, side: int, bits: float) -> Number:
    """A level that Y_t passes, upward for side 1 and downward for −1, with a chance below 2**-bits. For kappa ≤ 0.

    X_u = S_u (x0 + kappa ∫du/S) rises with S = exp((mu − σ²/2) u + σB). So while B stays on one side of z, Y stays on
    that side of the integral without noise from the start x0·exp(σz). B passes z with a chance below exp(−z²/2t).
    Upward, σt is added to z, so that the bound also holds for paths weighted by X, as a call weights them.
    """
    ctx, variance = work.ctx, work.mp(model.sigma**2 * t)
    reach = ctx.sqrt(2 * LN2 * bits * variance)
    shift = reach + variance if side > 0 else -reach
    if abs(shift) > _LONGEST_REACH:
        return ctx.inf if side > 0 else ctx.zero
    start = model.x0 * Exact.from_mp(ctx.exp(shift))
    return work.mp(certain_integral(work, replace(model, mu=model.mu - model.sigma**2 / 2, x0=start), t))
