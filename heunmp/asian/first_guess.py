"""A first guess at an implied volatility, in floats, as if the average were lognormal.

With the standard deviation v of its logarithm and m = |log(level/E Y)|, Black's formula makes the time value

    min(level, E Y) · (Φ(v/2 − m/v) − exp(m) · Φ(−v/2 − m/v)).
"""

import math
from dataclasses import replace
from statistics import NormalDist

from ..affine.noise_free import SKEW, typical_integral
from ..precision import LN2, ONE, ROUGH_BITS, Exact, Work
from ..roots.monotone import Guess
from ..roots.quantiles import root_of
from .amounts import certain_amount
from .contract import Contract

_LEAST_DEVIATION, _MOST_DEVIATION = 1e-9, 3.0  # Below, the formula cancels in floats; above, it is far off.
_MOST_MONEYNESS = 3.0  # In e-folds. Beyond it, the average is nothing like lognormal.
_LEAST_SHARE_BITS = -900  # Floats underflow soon after.
_BISECTIONS = 24  # They leave a millionth of v.
_NUDGE = 0.01  # Of log v, for a slope.
_BLIND_SPREAD = 0.3  # Where ruin alone makes the time value.


def first_guess(work: Work, contract: Contract, level: Exact, time_value: Exact) -> Guess:
    """`time_value` is what the volatility adds to E(sign · (Y − level))⁺."""
    model, t = contract.model, contract.maturity
    with work.at(ROUGH_BITS) as rough:
        mean = Exact.from_mp(rough.mp(certain_amount(rough, contract)))
    if level <= 0 or not mean:
        return Guess(Exact.polar(-t.log2() / 2), _BLIND_SPREAD)
    moneyness = max(-_MOST_MONEYNESS, min((level / mean).log2() * LN2, _MOST_MONEYNESS))
    log2_share = min((time_value / min(level, mean)).log2(), 0.0)
    deviation, spread = _blacks_deviation(abs(moneyness), max(log2_share, _LEAST_SHARE_BITS))
    if log2_share < _LEAST_SHARE_BITS:  # The logarithm of the share is about −(m/v)²/2.
        deviation *= math.sqrt(_LEAST_SHARE_BITS / log2_share)
        spread *= math.sqrt(_LEAST_SHARE_BITS / log2_share)
    # The deviation of log Y for each unit of σ, which depends on σ a little.
    sigma = Exact.polar(math.log2(deviation) - t.log2() / 2) * (ONE + ONE / 2)
    per_sigma = root_of(contract.start)
    if not contract.is_european:
        running = typical_integral(work, replace(model, sigma=sigma), t - contract.start)[1] / float(sigma)
        per_sigma = math.hypot(per_sigma, running)
    return Guess(Exact.of(deviation / (per_sigma * (1 + SKEW * moneyness))), spread)


def _blacks_deviation(moneyness: float, log2_share: float) -> tuple[float, float]:
    """v, and how log v changes with Φ⁻¹ of the share."""
    low, high = math.log(_LEAST_DEVIATION), math.log(_MOST_DEVIATION)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _share(moneyness, math.exp(middle)) < 2**log2_share else (low, middle)
    shares = [_share(moneyness, math.exp(high + nudge)) for nudge in (0, _NUDGE)]
    if not 0 < shares[0] < shares[1]:
        return math.exp(high), _BLIND_SPREAD
    before, after = map(NormalDist().inv_cdf, shares)
    return math.exp(high), _NUDGE / (after - before)


def _share(moneyness: float, deviation: float) -> float:
    near, far = ((moneyness / deviation + sign * deviation / 2) / math.sqrt(2) for sign in (-1, 1))
    return (math.erfc(near) - math.exp(moneyness) * math.erfc(far)) / 2
