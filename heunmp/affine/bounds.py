"""What is known about Y and about ruin before any inversion. See docs/methods/bivariate.md#certain-ruin."""

import math
from functools import lru_cache

from ..precision import LN2, ZERO, Exact
from .transforms import Model

_BROAD_WIDTH = 0.3  # From here on the right tail of Y is that of a lognormal X, whatever its bulk looks like.
_BISECTIONS = 40
_FLOAT_SAFE_BITS = 30  # With larger exponents, the errors of floats would pass the following margin.
_FLOAT_ERROR = 1e-6
_POWERS = [1.4**j for j in range(25)]  # The bound is flat near its best power.
_PIECES = 16  # Of the time in which the cash could take all of x0, and of each later time. More would gain 3% of Y.
_MOST_PIECES = 200  # They reach 70,000 times that time, and the last takes the rest.
_NEWTON_STEPS = 3  # For a free exponent. Any value of it gives a bound, and the best is a flat minimum.


def decay(variance: Exact, ratio: float, width: float) -> float:
    """A guess at the e-folds by which the law of Y has fallen at `ratio` times its centre, if σ²t is `variance`.

    It is the large-deviation rate of Pirjol and Zhu (2016) for an average of geometric Brownian motion, with
    the variance that would give the law its relative `width`.
    """
    effective = 3 * min(width, 1.0) ** 2
    if ratio > 1 and width > _BROAD_WIDTH:
        effective = max(effective, 2 ** min(variance.log2(), _FLOAT_SAFE_BITS))
    return _rate(ratio) / effective


def log2_score(model: Model, t: Exact) -> float:
    """A guess at the standard deviations by which a unit of log x0 moves the law of Y, for kappa ≤ 0.

    A change of x0 acts like a jump of σB at the start. The effect of a later jump on Y fades within a time T, so the
    score is 1/(σ√T). T is t/3 for a steady path, a fifth of its life for one that the cash ruins, and 1/2|μ| for one
    that the drift shrinks or holds in balance with the cash.
    """
    pace = max(3 / t, -5 * model.kappa / model.x0, 2 * model.mu, -2 * model.mu)
    return max(0.0, (pace / model.sigma**2).log2() / 2)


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
    share = _variance_share(float((model.mu - model.sigma**2 / 2) * t))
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

    It is Markov's inequality for the best power n, with the n-norm of Y from `_log_norm`.
    """
    growth, variance, flow = model.mu * t, model.sigma**2 * t, model.kappa * t / model.x0
    if max(growth.log2(), variance.log2()) > _FLOAT_SAFE_BITS:
        return math.inf
    # Too large a flow for floats: less cash only raises Y, and an inflow adds no more than if it came at the start.
    start = model.x0 + model.kappa * t if flow > 2**_FLOAT_SAFE_BITS else model.x0
    flow = min(max(flow, Exact(-(2**_FLOAT_SAFE_BITS))), Exact(2**_FLOAT_SAFE_BITS)) if start == model.x0 else ZERO
    log_ratio, least = (start * t / y).log2() * LN2 + _FLOAT_ERROR, math.inf
    for power in _POWERS:
        bound = power * (log_ratio + _log_norm(float(growth), float(variance), float(flow), power)) / LN2
        bound += (order - 1) * (y.log2() - math.log2(power))
        if bound > least:
            break
        least = bound
    return least


@lru_cache(maxsize=4 * len(_POWERS))
def _log_norm(growth: float, variance: float, flow: float, power: float) -> float:
    """log of a bound on the n-norm of Y, for x0 = t = 1. By Minkowski's inequality it is the integral of that of X.

    X is a geometric Brownian motion S, whose n-norm grows at the rate μ + (n − 1)σ²/2, times 1 + κ ∫ du/S. For κ < 0
    that factor falls with time, so its norm at the start of a piece of time holds for the whole piece.
    """
    rate = growth + (power - 1) * variance / 2
    if flow >= 0:  # The inflow is spread evenly over the time, and ∫ (1 − u)·exp(rate·u) du is below both of these.
        inflow = min(0.5, 1 / rate) if rate > 0 else min(1.0, 0.5 - rate / 12)
        return _log_mean_exponential(rate) + math.log1p(flow * inflow)
    pieces: list[float] = []
    start = 0.0
    while start < 1:
        length = 1 - start
        if len(pieces) < _MOST_PIECES:
            length = min(length, max(start, min(1.0, -1 / flow)) / _PIECES)
        # Weighted by Sⁿ, the drift of log S is higher by nσ².
        left = _log_norm_of_rest(-flow * start, (growth + (power - 0.5) * variance) * start, power * variance * start)
        pieces.append(left + rate * start + math.log(length) + _log_mean_exponential(rate * length))
        start += length
    top = max(pieces)
    return top + math.log(sum(math.exp(piece - top) for piece in pieces))


def _log_norm_of_rest(cash: float, drift: float, noise: float) -> float:
    """log of a bound on the n-norm of (1 − b)⁺, where b = cash · ∫₀¹ exp(−drift·u − σB) du, and `noise` is nσ².

    For each q > 0, (1 − b)⁺ ≤ q^q (1 + q)^(−1−q) b^(−q). As in `log2_survival`, b is at least a lognormal variable.
    """
    if not cash > 0:
        return 0.0
    log_median = math.log(cash) + _log_mean_exponential(-drift)
    noise = max(noise * _variance_share(drift), _FLOAT_ERROR)
    # The best q solves noise·q − log(1 + 1/q) = log_median, and this start is near it for either sign.
    root = math.sqrt(log_median**2 + 4 * noise)
    q = (root + log_median) / (2 * noise) if log_median > 0 else 2 / (root - log_median)
    q = min(q, 1 / math.expm1(min(-log_median, _FLOAT_SAFE_BITS))) if log_median < 0 else q
    for _ in range(_NEWTON_STEPS):
        q = max(q / 2, q - (noise * q - math.log1p(1 / q) - log_median) / (noise + 1 / (q * (1 + q))))
    return min(0.0, q * (noise * q / 2 - math.log1p(1 / q) - log_median) - math.log1p(q))


def _variance_share(rate: float) -> float:
    """The variance of ∫ B dρ, for the law ρ on [0, 1] with a density like exp(−rate·u)."""
    if abs(rate) < 0.01:  # The expressions below would cancel; they tend to 1/3.
        return 0.34
    decayed, rest = math.exp(-abs(rate)), -math.expm1(-abs(rate))
    if rate > 0:
        return ((1 - decayed**2) / (2 * rate) - 2 * decayed * rest / rate + decayed**2) / rest**2
    return (1 + 2 * rest / rate - (1 - decayed**2) / (2 * rate)) / rest**2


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
