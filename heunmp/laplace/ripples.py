"""How rough F is on a stretch of a vertical line, apart from the beats of its delays.

Away from singularities and zeros, log|F| is smooth on every octave of a vertical line, so its last Chebyshev
coefficients there are small. Delays spoil that: the terms of F = Σ exp(−τ_j p)·A_j(p) beat against each other. But
as in Prony's method, for m terms the Hankel determinant of values a short step s apart is nearly a product,

    |det F(p + (j + k)s)| ≈ constant · |A_1(p) ⋯ A_m(p)|,   j, k = 0, …, m − 1,

which is smooth again, and rough only where one of the A_j is singular. Heights are in units of 1/t.
See docs/methods/laplace.md#resonances-behind-a-delay.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..precision import Exact, Number
from .axis_fit import BESIDE_THE_AXIS, FEWEST_BITS, AxisFit

_ORDER = 16  # Of the Chebyshev series on each interval.
_LAST_FEW = 6  # Coefficients. Of a fast ripple they are as good as random, and fewer would vary too much.
_HALF_WIDTH = 0.55  # Of the width of an interval, so that neighbours overlap.
SMOOTH = math.log2(1e-6)  # The coefficients of a logarithm with singularities on the real axis alone end below 1e-9.
_ROUNDING = 1e-9  # The share of the range of the samples that their floats may add.
_COSINES = [math.cos(math.pi * j / _ORDER) for j in range(_ORDER + 1)]

_STEP = Exact(0, 2)  # The terms with delays up to t then turn by angles that are far apart, and less than π.
MOST_TERMS = 6
_TERMS = (2, 3, 4, MOST_TERMS)  # The largest determinants of each try.
_DETERMINANT_BITS = 144  # A further term is only tried if it is above 2**-23 of the last, and it needs 2**-29 itself.

_TEST_HEIGHTS = (2609, 81929, 2621443)  # Five octaves apart.
_FOURTH_DIFFERENCE = (1, -4, 6, -4, 1)
_FAINTEST_RIPPLE = 1e-8  # Without delays, the fourth difference is below 1e-10 of x·F at those heights.


class Interval(NamedTuple):
    """Of heights."""

    low: float
    high: float

    def halves(self) -> list["Interval"]:
        middle = (self.low + self.high) / 2
        return [Interval(self.low, middle), Interval(middle, self.high)]


class Ripple(NamedTuple):
    """The first three are base-2 logarithms."""

    size: float
    """Of the largest x·F on an interval."""
    beats: float
    """Of the last coefficients of log|F|."""
    rest: float
    """Of those of the smoothest determinant."""
    terms: int = 1
    """The order of the largest determinant that was tried."""


def has_ripples(view: AxisFit, singularities: Sequence[complex]) -> bool:
    """Whether a delayed term shows far up the line, where the differences of an undelayed F are tiny."""
    ctx = view.F.component.work.ctx
    for height in (h for h in _TEST_HEIGHTS if all(abs(x - 1j * h) > h / 2 for x in singularities)):
        for y in (height,) if view.is_mirrored else (height, -height):
            with ctx.workprec(FEWEST_BITS):
                first = _values(view, [y], range(1), FEWEST_BITS)
                if not first or (size := abs(first[0][0]) * height) < _FAINTEST_RIPPLE / 4:
                    continue
                for others in _values(view, [y], range(1, len(_FOURTH_DIFFERENCE)), FEWEST_BITS):
                    difference = ctx.fdot(_FOURTH_DIFFERENCE, first[0] + others)
                    if abs(difference) * height > _FAINTEST_RIPPLE * max(size, 1):
                        return True
    return False


def ripple_on(view: AxisFit, interval: Interval, faint: float, enough: float, most_terms: int = MOST_TERMS) -> Ripple:
    """Larger determinants are tried until one is smooth, or its ripple in x·F is below 2**enough.

    Beats below 2**faint do not count.
    """
    ctx, (low, high) = view.F.component.work.ctx, interval
    heights = [(low + high) / 2 + _HALF_WIDTH * (high - low) * cosine for cosine in _COSINES]
    with ctx.workprec(_DETERMINANT_BITS):
        values = [row[0] for row in _values(view, heights, range(1), FEWEST_BITS)]
        size = max(map(_log2, values), default=-math.inf) + math.log2(abs(high))
        rest = beats = _last_coefficients(values)
        if size + beats < faint:
            return Ripple(size, SMOOTH, SMOOTH)
        rows: list[list[Number]] = [[] for _ in heights]
        for terms in _TERMS:
            if rest <= max(SMOOTH, enough - size) or terms > most_terms:
                break
            if not (more := _values(view, heights, range(len(rows[0]), 2 * terms - 1), _DETERMINANT_BITS)):
                break
            rows = [row + added for row, added in zip(rows, more, strict=True)]
            rest = min(rest, *map(_last_coefficients, zip(*map(_hankel_determinants, rows), strict=False)))
    return Ripple(size, beats, rest, len(rows[0]) // 2 + 1)


def _values(view: AxisFit, heights: Sequence[float], steps: range, bits: int) -> list[list[Number]]:
    """For each height, F at so many steps above it; nothing if F fails at any."""
    ctx = view.F.component.work.ctx
    values = view.values([Exact.of(BESIDE_THE_AXIS, height) + _STEP * k for height in heights for k in steps], bits)
    numbers = [value.to_mp(ctx) for value in values if value]
    if len(numbers) < len(values):
        return []
    return [numbers[start : start + len(steps)] for start in range(0, len(numbers), len(steps))]


def _hankel_determinants(values: list[Number]) -> list[Number]:
    """Of the orders 2, 3, …, by Dodgson's condensation, as far as none on the way is zero."""
    found, before, now = [], [1] * len(values), values
    while len(now) > 2 and all(before):
        before, now = now, [(now[k] * now[k + 2] - now[k + 1] ** 2) / before[k + 2] for k in range(len(now) - 2)]
        if not now[0]:
            break
        found.append(now[0])
    return found


def _log2(value: Number) -> float:
    mantissa, exponent = abs(value).man_exp
    return math.log2(int(mantissa)) + int(exponent)


def _last_coefficients(values: Sequence[Number]) -> float:
    """log₂ of their norm, in the Chebyshev series of log₂|value| times half its order; at least `SMOOTH`."""
    if not values:
        return SMOOTH
    logs = [_log2(value / values[0]) for value in values]
    halved = [value / 2 if j in (0, _ORDER) else value for j, value in enumerate(logs)]
    orders = range(_ORDER + 1 - _LAST_FEW, _ORDER + 1)
    last = [math.fsum(v * math.cos(math.pi * j * k / _ORDER) for j, v in enumerate(halved)) for k in orders]
    is_smooth = max(map(abs, last[-2:])) <= 2**SMOOTH + _ROUNDING * (max(logs) - min(logs))
    return SMOOTH if is_smooth else math.log2(math.hypot(*last))
