"""A search along the imaginary axis, for an F that no rational function explains: one with several delays.

Each octave of heights is tested as in `ripples.py`. One that is rougher than its neighbours explain holds a
resonance, which is narrowed down by halving. Heights are in units of 1/t.
See docs/methods/laplace.md#resonances-behind-a-delay.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..precision import Exact
from .axis_fit import FEWEST_BITS, AxisFit
from .ripples import MOST_TERMS, SMOOTH, Interval, Ripple, ripple_on

_LOWEST = 25.0  # The series covers what is lower.
_SWEPT = 800  # The shortest sweep of the series goes an octave beyond this.
_HIGHEST_ROW = 54_000  # A sweep could hardly reach a row of poles that starts higher.
_HIGHEST, _HIGHEST_IF_GROWING = 1e7, 1e14  # A policy; and the end of what floats can place to a step.
_GROWING = 0.5  # Bits an octave. Below its resonance, the ripple of a delayed sine grows by one.
_ROW_OCTAVES = 4  # One resonance makes at most three in a row rough.

_RISE = 2  # Bits. Ripples of constant height vary by less than this from octave to octave.
_FASTEST_FALL = 2.3  # Bits an octave. What the determinant leaves of the beats falls like 1/height².
_GAIN_BY_HALVING = 0.5  # Bits. In an interval half as wide a pole stands out by one more, a branch point by half.
_NARROW = 1000  # A stretch of the series is about as long anyway.
_CROWD = 8  # Intervals. One resonance makes three rough.
_MOST_INTERVALS = 16  # With more, halving does not pay: they hold a row of poles.

_UNRESOLVED = -4  # log₂ of a ripple that is hardly less than the beats themselves.
_DENSE = 1024  # Nodes in an octave. A pole is then 250 times as large at the nearest as it is from afar.
_FEW = 16  # Nodes of each closer look. The peak of the beats is taken to be the 16th largest value.
_NEAR_THE_AXIS = 2  # Their real part. Further right a late term is fainter, and further left the beats are higher.


class Roughness(NamedTuple):
    start: float
    """A height above the first singularities. A row of poles has more of them soon after."""
    resonances: list[Interval]
    """They include a stretch around the real axis, for the sums that make no sweep: named rules, and two variables."""


def roughness(view: AxisFit, faint: float) -> Roughness | None:
    """Where F is rough beside the imaginary axis, if it is. Ripples below 2**faint do not count."""
    lines = [_HalfLine(view, sign, faint) for sign in ((1,) if view.is_mirrored else (1, -1))]
    if all(ripple.beats <= SMOOTH for line in lines for ripple in line.octaves.values()):
        return None
    resonances = [each for line in lines for each in line.resonances()]
    if view.is_mirrored:
        resonances += [Interval(-high, -low) for low, high in resonances]
    start = max(line.start_of_a_row() for line in lines)
    end = max(start, *(line.end_of_low_resonances() for line in lines))
    return Roughness(start, [Interval(-end, end), *resonances])


class _HalfLine:
    """The octaves of the upper half of the line, or with the sign −1 of the lower."""

    def __init__(self, view: AxisFit, sign: int, faint: float) -> None:
        self.view, self.sign, self.faint = view, sign, faint
        self.octaves: dict[Interval, Ripple] = {}
        low = _LOWEST
        while low < _HIGHEST * view.spread or (low < _HIGHEST_IF_GROWING and self._is_growing()):
            octave, low = Interval(low, 2 * low), 2 * low
            self.octaves[octave] = self._ripple(octave, enough=math.inf if octave.low < _SWEPT else -math.inf)

    def start_of_a_row(self) -> float:
        are_rough = [ripple.rest > SMOOTH for ripple in self.octaves.values()]
        for n, octave in enumerate(self.octaves):
            if octave.high < _HIGHEST_ROW * self.view.spread and all(are_rough[n : n + _ROW_OCTAVES]):
                return octave.high
        return _LOWEST

    def end_of_low_resonances(self) -> float:
        """Within the shortest sweep: a height above the last beats, or above the strongest if they never end."""
        octaves = [octave for octave in self.octaves if octave.high < _HIGHEST_ROW * self.view.spread]
        beats = {o: ripple.size + ripple.beats for o in octaves if (ripple := self.octaves[o]).beats > SMOOTH}
        if not beats:
            return _LOWEST
        peaks = [octave for octave in beats if beats[octave] >= max(beats.values()) - _RISE]
        if octaves[-1] not in beats:
            end = max(beats).high
        elif peaks[-1] < octaves[-2]:  # A resonance lies within two octaves of where it first stands out.
            end = 2 * peaks[0].high
        else:
            end = min(beats).high
        return min(end, 2 * _SWEPT)

    def resonances(self) -> list[Interval]:
        """Above the shortest sweep: in octaves rougher than the last quiet one, or than the higher ones explain."""
        (_, swept), *octaves = [(octave, ripple) for octave, ripple in self.octaves.items() if octave.low >= _SWEPT]
        found: list[Interval] = []
        background = swept.size + swept.rest
        for n, (octave, ripple) in enumerate(octaves):
            from_above = min(higher.rest + _FASTEST_FALL * k for k, (_, higher) in enumerate(octaves[n:]))
            threshold = max(min(background, ripple.size + from_above), ripple.size + SMOOTH) + _RISE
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
        (low, high), count, usual = octave, min(_DENSE, int(octave.low / _FEW)), None
        while usual is None or high - low > _FEW:
            spacing = (high - low) / count
            places = [Exact.of(_NEAR_THE_AXIS, self.sign * (low + spacing * j)) for j in range(count + 1)]
            pairs = zip(places, self.view.values(places, FEWEST_BITS), strict=True)
            sizes = sorted((x.log2() + F.log2() if F else -math.inf, abs(float(x.imag))) for x, F in pairs)
            usual, (peak, height) = sizes[-_FEW][0] if usual is None else usual, sizes[-1]
            low, high, count = height - spacing, height + spacing, _FEW
        return [Interval(low, high)] if peak > usual + 1 else []

    def _narrowed(self, octave: Interval, threshold: float) -> list[Interval]:
        """Halve it again and again, and keep what stays rough. A damped pole or a mere beat drops out."""
        rough, floor = [octave], SMOOTH
        # F has as many terms here as where it is smooth, and a larger determinant would only take time.
        smooth = [each.terms for each in self.octaves.values() if each.rest <= SMOOTH and each.terms > 1]
        terms = max(smooth, default=MOST_TERMS) + 1
        while rough and len(rough) <= _MOST_INTERVALS and rough[0].high - rough[0].low > _NARROW:
            ripples = {half: self._ripple(half, threshold, terms) for interval in rough for half in interval.halves()}
            if len(ripples) >= _CROWD:  # The smoothest of so many holds no resonance: its ripple is the background.
                floor = min(max(floor, min(ripple.rest for ripple in ripples.values()) + _RISE), _UNRESOLVED)
            rough = [half for half, each in ripples.items() if each.rest > max(floor, threshold - each.size)]
            threshold, floor = threshold + _GAIN_BY_HALVING, min(floor + 1, _UNRESOLVED)
        return rough

    def _is_growing(self) -> bool:
        earlier, *_, last = list(self.octaves.values())[-_ROW_OCTAVES - 1 :]
        return last.beats > SMOOTH and last.size + last.beats > earlier.size + earlier.beats + _GROWING * _ROW_OCTAVES

    def _ripple(self, interval: Interval, enough: float, most_terms: int = MOST_TERMS) -> Ripple:
        signed = Interval(self.sign * interval.low, self.sign * interval.high)
        return ripple_on(self.view, signed, self.faint, enough, most_terms)
