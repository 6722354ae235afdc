"""A coarser search, for an F that no rational function explains: one with several delays, or rows of poles.

Away from singularities and zeros, log|F| is smooth on every octave of a vertical line, so its last Chebyshev
coefficients there are small. Heights are in units of 1/t. See docs/methods/laplace.md#the-search-for-singularities.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

_LOWEST, _HIGHEST = 26.5, 54_000.0  # The series covers what is lower, and could hardly reach what is higher.
_ORDER = 16  # Of the Chebyshev series on each octave.
_LAST_FEW = 6  # Coefficients. Of a fast ripple they are as good as random, and fewer would vary too much.
_HALF_WIDTH = 0.55  # Of an octave from 1 to 2, so that neighbours overlap.
_ROUGH = 1e-6  # The coefficients of a logarithm with singularities on the real axis alone end below 1e-9.
_ROUNDING = 1e-9  # The share of the range of the samples that their floats may add.
_NEAR_PEAK = 1 / 3  # Ripples of constant height vary by less than this from octave to octave.

_COSINES = [math.cos(math.pi * j / _ORDER) for j in range(_ORDER + 1)]


class Roughness(NamedTuple):
    start: float
    """A height above the first singularities. A row of poles has more of them soon after."""
    end: float
    """One above the last, or above the strongest if the ripples never end, as those of a delay do not."""


def roughness(
    log2_size: Callable[[Sequence[float]], list[float]], is_mirrored: bool, spread: float, faint: float
) -> Roughness | None:
    """Where F is rough beside the imaginary axis, if it is.

    `log2_size` gives log₂|p·F(p)| at some heights. `spread` is the ratio of the latest time to the earliest.
    Ripples below 2**faint do not count.
    """
    bottoms = [_LOWEST * 2**n for n in range(round(math.log2(_HIGHEST * spread / _LOWEST)))]
    ripples: dict[float, float] = {}
    for bottom in bottoms:
        for sign in (1,) if is_mirrored else (1, -1):
            logs = log2_size([sign * bottom * (1.5 + _HALF_WIDTH * cosine) for cosine in _COSINES])
            if (ripple := _ripple(logs)) > faint:
                ripples[bottom] = max(ripples.get(bottom, ripple), ripple)
    if not ripples:
        return None
    start = 2 * min(ripples)
    if bottoms[-1] not in ripples:
        return Roughness(start, 2 * max(ripples))
    near_peak = max(ripples.values()) + math.log2(_NEAR_PEAK)
    peaks = [bottom for bottom, ripple in ripples.items() if ripple >= near_peak]
    # A resonance stands out from the ripples above it. It lies within two octaves of where it first shows.
    return Roughness(start, 4 * peaks[0] if peaks[-1] < bottoms[-2] else start)


def _ripple(logs: list[float]) -> float:
    """log₂ of the size of the ripples of p·F(p) on an octave; −∞ if it is smooth."""
    if min(logs) == -math.inf:
        return -math.inf
    last = _last_coefficients(logs)
    if max(map(abs, last[-2:])) <= _ROUGH + _ROUNDING * (max(logs) - min(logs)):
        return -math.inf
    return math.log2(math.hypot(*last)) + sum(logs) / len(logs)


def _last_coefficients(values: list[float]) -> list[float]:
    """Of the Chebyshev series through these samples, times half its order."""
    halved = [value / 2 if j in (0, _ORDER) else value for j, value in enumerate(values)]
    orders = range(_ORDER + 1 - _LAST_FEW, _ORDER + 1)
    return [math.fsum(v * math.cos(math.pi * j * k / _ORDER) for j, v in enumerate(halved)) for k in orders]
