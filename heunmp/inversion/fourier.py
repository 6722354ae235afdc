"""The trapezoid rule on a vertical line, with an accelerated tail.

With the step h on the line Re p = σ, Poisson's formula gives

    (h/2π) Σ F(σ + ikh) exp((σ + ikh) t) = Σ_j exp(−2πjσ/h) f(t + 2πj/h),

so only the half-plane in which F is defined is used. Each half of the sum is taken as plain terms
and then a *taper*, our word for the last terms, whose weights fall from 1 to 0. These are the Chebyshev
weights of Cohen, Rodriguez Villegas and Zagier, turned to the angle by which the terms rotate. Sums run
on fixed-point integers. See docs/methods/inversion.md#the-fourier-series.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

from mpmath.calculus.inverselaplace import InverseLaplaceTransform

from ..precision import GUARD_BITS, Exact, I, Work

Pair = tuple[int, int]
Vector = tuple[Sequence[int], Sequence[int]]

# The shares of the terms that may be tapered; all are tried. A smooth f is best served by 1, and one that
# oscillates by a taper that begins beyond its frequency.
TAPERS = (1.0, 0.7, 0.45, 0.25, 0.1)
_SHORTER_BY = 12  # One part in this many. A series that converges slowly shows its error only over a long stretch.
_MOST_KEPT = 100_000  # Weights in the cache, unless it holds only those of the last few sums.
_LONGEST_TAPER = 8000  # Beyond one term for each bit. Its memory grows with the square of its length.


class Line(NamedTuple):
    """The nodes `real` + ik·`step`. The function is taken to be negligible before the `onset`."""

    real: Exact
    step: Exact
    onset: Exact

    def node(self, k: int) -> Exact:
        return self.real + I * (self.step * k)


class Weights:
    """The weights of one line for one t, in units of 2**-bits."""

    def __init__(self, work: Work, line: Line, t: Exact, bits: int) -> None:
        self.ctx, self.t, self.precision = work.ctx, t, bits
        self.bits = bits + GUARD_BITS  # The k-th phase is a product of k factors.
        with work.ctx.workprec(self.bits + GUARD_BITS + int(max(0, (line.step * t).log2()))):
            phase, turn = (Exact.from_mp(work.ctx.expj(work.mp(line.step * span))) for span in (t, line.onset - t))
        self._phases, self._turns = ([(1 << self.bits, 0), z.fixed(self.bits)] for z in (phase, turn))
        self._known: dict[tuple[int, int], Vector] = {}

    def __call__(self, last: int, taper: float, sign: int) -> Vector:
        """For the terms 0 to `last` of the upper or lower half; the share `taper` of them is tapered."""
        key = last, min(int(last * taper), _LONGEST_TAPER + self.bits)
        if key not in self._known:
            if len(self._known) > 8 * len(TAPERS) and len(self._known) * last > _MOST_KEPT:
                self._known.clear()
            self._known[key] = self._compute(*key)
        re, im = self._known[key]
        return (re, im) if sign > 0 else (re, [-w for w in im])

    def sum(self, terms: Sequence[Pair], sign: int, tapers: Sequence[float] = TAPERS) -> HalfSum:
        """Of the terms 0, ±1, ±2, …, of which the first counts half."""
        options = {"weights": self, "last": len(terms) - 1, "sign": sign, "tapers": tapers}
        return self.ctx.invertlaplace(lambda k: terms[abs(k)], self.t, method=FourierSeries, **options)

    def _compute(self, last: int, length: int) -> Vector:
        bits = self.bits
        turned = [
            (c * re, c * im) for c, (re, im) in zip(chebyshev(length), self._powers(self._turns, length), strict=True)
        ]
        tails = list(accumulate(reversed(turned), lambda u, v: (u[0] + v[0], u[1] + v[1])))
        excess = max(0, max(map(abs, tails[-1])).bit_length() - bits - 8)
        *tails, (re, im) = [(x >> excess, y >> excess) for x, y in tails]
        inverse = (1 / Exact(re, im)).fixed(2 * bits + 8)
        shares = [_product(tail, inverse, bits + 8) for tail in reversed(tails)]
        phases = self._powers(self._phases, last)
        plain = last + 1 - length
        weights = [
            (1 << bits - 1, 0),
            *phases[1:plain],
            *(_product(p, s, bits) for p, s in zip(phases[plain:], shares, strict=True)),
        ]
        return [w[0] for w in weights], [w[1] for w in weights]

    def _powers(self, known: list[Pair], last: int) -> list[Pair]:
        while len(known) <= last:
            known.append(_product(known[-1], known[1], self.bits))
        return known[: last + 1]


class HalfSum(NamedTuple):
    """One half of the series, in the units of its terms."""

    value: Pair
    error: float
    """log₂ of the estimated truncation error."""
    taper: float


class FourierSeries(InverseLaplaceTransform):
    """One half of the series, as a rule for `mpmath.invertlaplace`, with the taper that converges best.

    Its nodes are numbered, and F returns pairs of integers. The error is estimated from shorter
    sums of the same terms.
    """

    def calc_laplace_parameter(
        self, t: Exact, weights: Weights, last: int, sign: int, method: type, tapers: Sequence[float] = TAPERS
    ) -> None:
        self.weights, self.last, self.sign, self.tapers = weights, last, sign, tapers
        self.p = range(0, sign * (last + 1), sign)

    def calc_time_domain_solution(self, fp: Sequence[Pair], t: Exact) -> HalfSum:
        terms: Any = tuple(zip(*fp, strict=True))
        lasts = self.last, self.last - 1, self.last - max(2, self.last // _SHORTER_BY)
        candidates = []
        for taper in self.tapers:
            (re, im), *shorter = (dot(self.weights(last, taper, self.sign), terms, self.weights.bits) for last in lasts)
            change = max(abs(re - x) + abs(im - y) for x, y in shorter)
            candidates.append(HalfSum((re, im), math.log2(change + 1), taper))
        return min(candidates, key=lambda candidate: candidate.error)


def dot(weights: Vector, terms: Vector, bits: int) -> Pair:
    (a, b), (x, y) = weights, terms
    return (sum(map(mul, a, x)) - sum(map(mul, b, y))) >> bits, (sum(map(mul, a, y)) + sum(map(mul, b, x))) >> bits


def _product(u: Pair, v: Pair, bits: int) -> Pair:
    return (u[0] * v[0] - u[1] * v[1]) >> bits, (u[0] * v[1] + u[1] * v[0]) >> bits


@lru_cache(maxsize=32)
def chebyshev(n: int) -> list[int]:
    """The coefficients of T_n(1 − 2x)."""
    coefficients = [1]
    for j in range(n):
        coefficients.append(coefficients[-1] * 2 * (j + n) * (j - n) // ((2 * j + 1) * (j + 1)))
    return coefficients
