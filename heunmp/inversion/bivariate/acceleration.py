"""Sum one side of a Fourier series with the weights of `fourier.py`, and estimate its error closely.

In two variables the cost grows with the cube of the bits, so an estimate that is five bits too cautious doubles it.
The error of a sum is taken as the change that its last term made, or a quarter of the change before that.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

from mpmath.calculus.inverselaplace import InverseLaplaceTransform

from ...precision import Exact, Work
from ..fourier import HalfSum, Line, Pair, Weights, dot

_TAPERS = 1.0, 0.7, 0.45  # The shares of the terms whose weights fall to zero. All are tried.
_PLAIN_SUM_FROM = 0.2  # The share for a series that has all but converged by itself, tried if 0.45 does best.
_FASTEST_GAIN = 4  # Of one term, as far as it is trusted. The acceleration itself gains up to 3 + √8.


class Acceleration:
    """The weights of one line for one time, for any number of terms."""

    def __init__(self, work: Work, line: Line, time: Exact, bits: int) -> None:
        weights = Weights(work, line, time, bits)
        self.ctx, self.time, self.bits, self.weights = work.ctx, time, weights.bits, cache(weights.__call__)

    def sum(self, terms: Sequence[Pair], sign: int) -> HalfSum:
        """Of the terms 0, ±1, ±2, …, of which the first counts half."""
        return self.ctx.invertlaplace(terms.__getitem__, self.time, method=_Rule, source=(self, len(terms), sign))


class _Rule(InverseLaplaceTransform):
    """Its nodes are numbered, and F returns pairs of integers."""

    def calc_laplace_parameter(self, t: Exact, source: tuple[Acceleration, int, int], method: type) -> None:
        self.acceleration, count, self.sign = source
        self.p = range(count)

    def calc_time_domain_solution(self, fp: Sequence[Pair], t: Exact) -> HalfSum:
        terms = tuple(zip(*fp, strict=True))
        best = min((self._tapered(terms, taper) for taper in _TAPERS), key=lambda half: half.error)
        if best.taper == _TAPERS[-1]:
            return min(best, self._tapered(terms, _PLAIN_SUM_FROM), key=lambda half: half.error)
        return best

    def _tapered(self, terms: Any, taper: float) -> HalfSum:
        weights, bits, last = self.acceleration.weights, self.acceleration.bits, len(self.p) - 1
        (re, im), (re_1, im_1), (re_2, im_2) = (dot(weights(last - j, taper, self.sign), terms, bits) for j in range(3))
        latest, earlier = (re - re_1) ** 2 + (im - im_1) ** 2, (re_1 - re_2) ** 2 + (im_1 - im_2) ** 2
        return HalfSum((re, im), math.log2(max(latest, earlier // _FASTEST_GAIN**2) + 1) / 2, taper)
