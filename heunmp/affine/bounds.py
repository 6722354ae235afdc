"""What is known about Y and about ruin before any inversion. See docs/methods/bivariate.md#certain-ruin."""

import math

from ..precision import LN2, ZERO, Exact
from .transforms import Model

_BROAD_WIDTH = 0.3  # From here on the right tail of Y is that of a lognormal X, whatever its bulk looks like.
_BISECTIONS = 40
_FLOAT_SAFE_BITS = 30  # With larger exponents, the errors of floats would pass the following margin.
_FLOAT_ERROR = 1e-6
_POWERS = [1.4**j for j in range(25)]  # The bound is flat near its best power.


def decay(variance: Exact, ratio: float, width: float) -> float:
    """A guess at the e-folds by which the law of Y has fallen at `ratio` times its centre, if σ²t is `variance`.

    It is the large-deviation rate of Pirjol and Zhu (2016) for an average of geometric Brownian motion, with
    the variance that would give the law its relative `width`.
    """
    effective = 3 * min(width, 1.0) ** 2
    if ratio > 1 and width > _BROAD_WIDTH:
        effective = max(effective, 2 ** min(variance.log2(), _FLOAT_SAFE_BITS))
    return _rate(ratio) / effective


def _rate(ratio: float) -> float:
    distance = math.log(ratio)
    if abs(distance) < 0.01:
        return 1.5 * distance**2 - 0.3 * distance**3
    if ratio < 1e-6:
        return 2 / ratio
    # The angle solves ratio = sin(angle)/angle, or sinh(angle)/angle.
    sine, low, high = (math.sin, math.pi, 0.0) if ratio < 1 else (math.sinh, 0.0, 2 * distance + 3)
    for _ in range(_BISECTIONS):
        angle = (low + high) / 2
        low, high = (angle, high) if sine(angle) < ratio * angle else (low, angle)
    if ratio < 1:
        return angle * (math.tan(angle / 2) - angle / 2)
    return angle * (angle / 2 - math.tanh(angle / 2))


def log2_survival(model: Model, t: Exact) -> float:
    """log₂ of a bound on the chance that X has not reached 0 by time t.

    X survives while |κ| ∫ exp(−λu − σB) du < x0, with λ = μ − σ²/2. By Jensen's inequality that integral is at
    least M·exp(−σ ∫ B dρ), where M is its value for B = 0 and ρ is the law on [0, t] with a density like exp(−λu).
    The exponent is normal, with the variance σ² ∫ ρ(u, t]² du.
    """
    margin = _log_noise_free_share(model, t) - _FLOAT_ERROR if model.kappa < 0 else 0.0
    if margin <= 0:
        return 0.0
    rate = float((model.mu - model.sigma**2 / 2) * t)
    decayed, rest = math.exp(-abs(rate)), -math.expm1(-abs(rate))
    if abs(rate) < 0.01:  # The expressions below would cancel; they tend to 1/3.
        share = 0.34
    elif rate > 0:
        share = ((1 - decayed**2) / (2 * rate) - 2 * decayed * rest / rate + decayed**2) / rest**2
    else:
        share = (1 + 2 * rest / rate - (1 - decayed**2) / (2 * rate)) / rest**2
    return _log2_normal_tail(margin / math.sqrt(share), model.sigma**2 * t)


def log2_ruin(model: Model, t: Exact) -> float:
    """log₂ of a bound on the chance that X has reached 0 by time t.

    While B stays above −z, the integral of `log2_survival` is at most exp(σz)·M; and B passes −z with a chance
    below exp(−z²/2t).
    """
    if model.kappa >= 0:
        return -math.inf
    margin = -_log_noise_free_share(model, t) - _FLOAT_ERROR
    return _log2_normal_tail(margin, model.sigma**2 * t) if margin > 0 else 0.0


def log2_tail(model: Model, t: Exact, y: Exact, order: int) -> float:
    """log₂ of a bound on P(Y_t > y) for order 1, and on E(Y_t − y)⁺ for order 2.

    It is Markov's inequality for the best power n. By Minkowski's, the n-norm of Y is at most the integral of that of
    X, and X is at most (x0 + κ⁺t) times a geometric Brownian motion, whose n-norm grows at the rate μ + (n − 1)σ²/2.
    """
    growth, variance = model.mu * t, model.sigma**2 * t
    if max(growth.log2(), variance.log2()) > _FLOAT_SAFE_BITS:
        return math.inf
    log_ratio = ((model.x0 + max(model.kappa, ZERO) * t) * t / y).log2() * LN2
    bounds = []
    for power in _POWERS:
        rate = float(growth) + (power - 1) * float(variance) / 2
        # What κ adds has less time to grow, but also less time to shrink.
        bound = power * (log_ratio + _log_mean_exponential(max(rate, 0.0) if model.kappa > 0 else rate)) / LN2
        bounds.append(bound if order == 1 else bound + y.log2() - math.log2(power))
    return min(bounds)


def _log_noise_free_share(model: Model, t: Exact) -> float:
    """log(|κ|·M/x0), which is positive if the path with B = 0 is ruined."""
    growth = (model.mu - model.sigma**2 / 2) * t
    if growth.log2() > _FLOAT_SAFE_BITS:
        return 0.0
    return (model.kappa * t / model.x0).log2() * LN2 + _log_mean_exponential(-float(growth))


def _log_mean_exponential(rate: float) -> float:
    """Of ∫₀¹ exp(rate·u) du."""
    return max(rate, 0.0) + math.log(-math.expm1(-abs(rate)) / abs(rate)) if rate else 0.0


def _log2_normal_tail(distance: float, variance: Exact) -> float:
    return -(2 ** min(2 * math.log2(distance) - 1 - variance.log2(), _FLOAT_SAFE_BITS)) / LN2
