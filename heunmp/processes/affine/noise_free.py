"""The integral of the path that X follows without noise, x′ = mu·x + kappa:

    Y_t = (x0 + kappa/mu) (exp(mu·t) − 1)/mu − kappa·t/mu,

up to the time of ruin, −log(1 + mu·x0/kappa)/mu, if there is one.
"""

from ...precision import ZERO, Exact, Number, Work
from .transforms import Model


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
