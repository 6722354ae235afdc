"""A search along the imaginary axis, for an F that no rational function explains: one with several delays.

Away from singularities and zeros, log|F| is smooth on every octave of a vertical line, so its last Chebyshev
coefficients there are small. Delays spoil that: the terms of F = Σ exp(−τ_j p)·A_j(p) beat against each other. But
as in Prony's method, for m terms the Hankel determinant of values a short step s apart is nearly a product,

    |det F(p + (j + k)s)| ≈ constant · |A_1(p) ⋯ A_m(p)|,   j, k = 0, …, m − 1,

which is smooth again, and rough only where one of the A_j is singular. Heights are in units of 1/t.
See docs/methods/laplace.md#resonances-behind-a-delay.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..precision import Exact, Number
from .axis_fit import BESIDE_THE_AXIS, FEWEST_BITS, AxisFit

_LOWEST = 25.0  # The series covers what is lower.
_SWEPT = 800  # The shortest sweep of the series goes an octave beyond this.
_HIGHEST_ROW = 54_000  # A sweep could hardly reach a row of poles that starts higher.
_HIGHEST, _HIGHEST_IF_GROWING = 1e7, 1e14  # A policy; and the end of what floats can place to a step.
_GROWING = 0.5  # Bits an octave. Below its resonance, the ripple of a delayed sine grows by one.
_ROW_OCTAVES = 4  # One resonance makes at most three in a row rough.

_ORDER = 16  # Of the Chebyshev series on each interval.
_LAST_FEW = 6  # Coefficients. Of a fast ripple they are as good as random, and fewer would vary too much.
_HALF_WIDTH = 0.55  # Of the width of an interval, so that neighbours overlap.
_SMOOTH = math.log2(1e-6)  # The coefficients of a logarithm with singularities on the real axis alone end below 1e-9.
_ROUNDING = 1e-9  # The share of the range of the samples that their floats may add.
_COSINES = [math.cos(math.pi * j / _ORDER) for j in range(_ORDER + 1)]

_STEP = Exact(0, 2)  # The terms with delays up to t then turn by angles that are far apart, and less than π.
_TERMS = (2, 3, 4, 6)  # The largest determinants of each try.
_DETERMINANT_BITS = 144  # A further term is only tried if it is above 2**-23 of the last, and it needs 2**-29 itself.

_RISE = 2  # Bits. Ripples of constant height vary by less than this from octave to octave.
_FASTEST_FALL = 2.3  # Bits an octave. What the determinant leaves of the beats falls like 1/height².
_GAIN_BY_HALVING = 0.5  # Bits. In an interval half as wide a pole stands out by one more, a branch point by half.
_NARROW = 1000  # A stretch of the series is about as long anyway.
_CROWD = 8  # Intervals. One resonance makes three rough.
_MOST_INTERVALS = 16  # With more, halving does not pay: they hold a row of poles.

_UNRESOLVED = -4  # log₂ of a ripple that is hardly less than the beats themselves.
_DENSE = 1024  # Nodes in an octave. A pole is then 250 times as large at the nearest as it is from afar.
_NEAR_THE_AXIS = 2  # Their real part. Further right a late term is fainter, and further left the beats are higher.

_TEST_HEIGHTS = (2609, 81929, 2621443)  # Five octaves apart.
_FOURTH_DIFFERENCE = (1, -4, 6, -4, 1)
_FAINTEST_RIPPLE = 1e-8  # Without delays, the fourth difference is below 1e-10 of x·F at those heights.


class Interval(NamedTuple):
    """Of heights."""

    low: float
    high: float

    def halves(self) -> list[Interval]:
        middle = (self.low + self.high) / 2
        return [Interval(self.low, middle), Interval(middle, self.high)]


class Roughness(NamedTuple):
    start: float
    """A height above the first singularities. A row of poles has more of them soon after."""
    resonances: list[Interval]
    """Those above the shortest sweep."""


class _Ripple(NamedTuple):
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


def roughness(view: AxisFit, faint: float) -> Roughness | None:
    """Where F is rough beside the imaginary axis, if it is. Ripples below 2**faint do not count."""
    lines = [_HalfLine(view, sign, faint) for sign in ((1,) if view.is_mirrored else (1, -1))]
    if all(ripple.beats <= _SMOOTH for line in lines for ripple in line.octaves.values()):
        return None
    resonances = [each for line in lines for each in line.resonances()]
    if view.is_mirrored:
        resonances += [Interval(-high, -low) for low, high in resonances]
    return Roughness(max(line.start_of_a_row() for line in lines), resonances)


class _HalfLine:
    """The octaves of the upper half of the line, or with the sign −1 of the lower."""

    def __init__(self, view: AxisFit, sign: int, faint: float) -> None:
        self.view, self.sign, self.faint = view, sign, faint
        self.octaves: dict[Interval, _Ripple] = {}
        low = _LOWEST
        while low < _HIGHEST * view.spread or (low < _HIGHEST_IF_GROWING and self._is_growing()):
            octave, low = Interval(low, 2 * low), 2 * low
            self.octaves[octave] = self._ripple(octave, enough=math.inf if octave.low < _SWEPT else -math.inf)

    def start_of_a_row(self) -> float:
        are_rough = [ripple.rest > _SMOOTH for ripple in self.octaves.values()]
        for n, octave in enumerate(self.octaves):
            if octave.high < _HIGHEST_ROW * self.view.spread and all(are_rough[n : n + _ROW_OCTAVES]):
                return octave.high
        return _LOWEST

    def resonances(self) -> list[Interval]:
        """They lie in octaves that are rougher than the last quiet one, or than the higher ones explain."""
        (_, swept), *octaves = [(octave, ripple) for octave, ripple in self.octaves.items() if octave.low >= _SWEPT]
        found: list[Interval] = []
        background = swept.size + swept.rest
        for n, (octave, ripple) in enumerate(octaves):
            from_above = min(higher.rest + _FASTEST_FALL * k for k, (_, higher) in enumerate(octaves[n:]))
            threshold = max(min(background, ripple.size + from_above), ripple.size + _SMOOTH) + _RISE
            narrowed = self._narrowed(octave, threshold) if ripple.size + ripple.rest > threshold else []
            if not narrowed:
                background = ripple.size + ripple.rest
                narrowed = self._around_a_peak(octave) if ripple.rest > _UNRESOLVED else []
            found += [Interval(*sorted((self.sign * low, self.sign * high))) for low, high in narrowed]
            if len(narrowed) > _MOST_INTERVALS and octave.low > self.view.F.component.work.options.max_evaluations:
                break  # The series will refuse it.
        return found

    def _around_a_peak(self, octave: Interval) -> list[Interval]:
        """Among more delays than a determinant can part, a pole still shows as a peak that grows as we close in."""
        (low, high), count, usual = octave, min(_DENSE, int(octave.low / _ORDER)), None
        while usual is None or high - low > _ORDER:
            spacing = (high - low) / count
            places = [Exact.of(_NEAR_THE_AXIS, self.sign * (low + spacing * j)) for j in range(count + 1)]
            pairs = zip(places, self.view.values(places, FEWEST_BITS), strict=True)
            sizes = sorted((x.log2() + F.log2() if F else -math.inf, abs(float(x.imag))) for x, F in pairs)
            usual, (peak, height) = sizes[-_ORDER][0] if usual is None else usual, sizes[-1]
            low, high, count = height - spacing, height + spacing, _ORDER
        return [Interval(low, high)] if peak > usual + 1 else []

    def _narrowed(self, octave: Interval, threshold: float) -> list[Interval]:
        """Halve it again and again, and keep what stays rough. A damped pole or a mere beat drops out."""
        rough, floor = [octave], _SMOOTH
        # F has as many terms here as where it is smooth, and a larger determinant would only take time.
        smooth = [each.terms for each in self.octaves.values() if each.rest <= _SMOOTH and each.terms > 1]
        terms = max(smooth, default=_TERMS[-1]) + 1
        while rough and len(rough) <= _MOST_INTERVALS and rough[0].high - rough[0].low > _NARROW:
            ripples = {half: self._ripple(half, threshold, terms) for interval in rough for half in interval.halves()}
            if len(ripples) >= _CROWD:  # The smoothest of so many holds no resonance: its ripple is the background.
                floor = min(max(floor, min(ripple.rest for ripple in ripples.values()) + _RISE), _UNRESOLVED)
            rough = [half for half, each in ripples.items() if each.rest > max(floor, threshold - each.size)]
            threshold, floor = threshold + _GAIN_BY_HALVING, min(floor + 1, _UNRESOLVED)
        return rough

    def _is_growing(self) -> bool:
        earlier, *_, last = list(self.octaves.values())[-_ROW_OCTAVES - 1 :]
        return last.beats > _SMOOTH and last.size + last.beats > earlier.size + earlier.beats + _GROWING * _ROW_OCTAVES

    def _ripple(self, interval: Interval, enough: float, most_terms: int = _TERMS[-1]) -> _Ripple:
        """Larger determinants are tried until one is smooth, or its ripple in x·F is below 2**enough."""
        ctx, (low, high) = self.view.F.component.work.ctx, interval
        heights = [self.sign * ((low + high) / 2 + _HALF_WIDTH * (high - low) * cosine) for cosine in _COSINES]
        with ctx.workprec(_DETERMINANT_BITS):
            values = [row[0] for row in _values(self.view, heights, range(1), FEWEST_BITS)]
            size = max(map(_log2, values), default=-math.inf) + math.log2(high)
            rest = beats = _last_coefficients(values)
            if size + beats < self.faint:
                return _Ripple(size, _SMOOTH, _SMOOTH)
            rows: list[list[Number]] = [[] for _ in heights]
            for terms in _TERMS:
                if rest <= max(_SMOOTH, enough - size) or terms > most_terms:
                    break
                if not (more := _values(self.view, heights, range(len(rows[0]), 2 * terms - 1), _DETERMINANT_BITS)):
                    break
                rows = [row + added for row, added in zip(rows, more, strict=True)]
                rest = min(rest, *map(_last_coefficients, zip(*map(_hankel_determinants, rows), strict=False)))
        return _Ripple(size, beats, rest, len(rows[0]) // 2 + 1)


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
    """log₂ of their norm, in the Chebyshev series of log₂|value| times half its order; at least `_SMOOTH`."""
    if not values:
        return _SMOOTH
    logs = [_log2(value / values[0]) for value in values]
    halved = [value / 2 if j in (0, _ORDER) else value for j, value in enumerate(logs)]
    orders = range(_ORDER + 1 - _LAST_FEW, _ORDER + 1)
    last = [math.fsum(v * math.cos(math.pi * j * k / _ORDER) for j, v in enumerate(halved)) for k in orders]
    is_smooth = max(map(abs, last[-2:])) <= 2**_SMOOTH + _ROUNDING * (max(logs) - min(logs))
    return _SMOOTH if is_smooth else math.log2(math.hypot(*last))
