"""One transform on one line, at many times: the Fourier series, with its partial sums averaged over a window.

    f(t) ≈ (h/2π) Σ_j w_j S_(n+j)(t),   S_n(t) = Σ_(|k|≤n) F(σ + ikh) exp((σ + ikh) t),

with w_j ∝ exp(β √(1 − u²)) for −1 < u < 1, which is Kaiser's window but for a slow factor. Unlike the weights
in `fourier`, these do not depend on t, so a further time costs only one pass over the terms. Terms far from
every singularity cancel, so the sum runs only over *stretches* of the line: one at the real axis, and one at
the height of each singularity that matters. See docs/methods/laplace.md#the-windowed-series.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from ..precision import LN2, ZERO, ConvergenceError, Exact, I, Number, Scaled
from ..precision.exact import shifted
from .damped_series import shift_in_steps
from .fourier import Pair, chebyshev
from .lattice import WILD_BITS, WILD_GROWTH
from .sampling import Sampler

_SAFETY_BITS = 4  # Where the series converges like 1/n, its error is up to 16 times the estimate.
_ROUNDING_BITS = 16  # For the rounding of the terms, and for a value somewhat smaller than its neighbours.
_ABOVE_NOISE_BITS = 3  # Differences of sums cannot show an error nearer to their rounding errors.
# A singularity near the real axis lies beside the window's edge, which costs accuracy. A larger β and a later
# start, as a share of the width, make up for it. These need the fewest terms for 1/(p + 1) at 6 to 50 digits.
_BETA_PER_BIT, _BETA_BITS, _LEAD = 1.2, 6, 0.12
_SHIFTS = 2  # To see the error, the window is moved back by 1 and 2 terms; once it has grown, by an eighth too.
_LONG_SHIFT = 8
_GROWTH = 1.5  # Of the room for the window, each time that it falls short.
_WINDOW_SHARE = 0.75  # Of a room that has grown. The rest carries the window past a singularity nearby.
_SWEEP = 4  # A row of resonances has one between any height and three times that, as the odd harmonics do.
_RECHECK_BITS = 32


class Band(NamedTuple):
    """Heights Im p between which F is singular, at real parts up to `real`."""

    low: Exact
    high: Exact
    real: Exact


@dataclass(frozen=True)
class Spectrum:
    """What the series must know of a transform."""

    abscissa: Exact
    bands: tuple[Band, ...]
    is_real: bool
    sweep_from: Exact | None = None
    """For an F with delays or rows of poles: the sum must stand still from this height to four times as high."""
    accuracy: float = math.inf
    """The bits to which F is right at most, whatever the precision."""


class Aim(NamedTuple):
    """What one run is to achieve."""

    goal: int
    """In bits of the value."""
    damping: float
    """Each period weakens the function by exp(−damping)."""
    cancellation: float = 0.0
    """The bits by which the value lies below the largest term, beyond those that the damping explains."""


class Sum(NamedTuple):
    value: Number
    error: Number
    cancellation: float
    is_resolved: bool
    """False if rounding errors are in the way."""
    lacking: float
    """The bits that a longer series has yet to gain."""


class WindowedSeries:
    """The values of F on one vertical line, as fixed-point integers, and their sums.

    The period is the sum of the first and the last time, which keeps both equally far from the jump of the
    periodic function at 0. At `level` 0 the window is as short as a smooth f allows, and each level adds half.
    A single time may start at level −1, with Chebyshev's weights: they are the best for terms that alternate.
    """

    def __init__(self, sampler: Sampler, times: Sequence[Exact], spectrum: Spectrum, aim: Aim, level: int) -> None:
        self.sampler, self.spectrum, self.goal, self.first_time = sampler, spectrum, aim.goal, times[0]
        self.level = level if len(times) == 1 else max(level, 0)
        self.step = Exact.polar(math.log2(2 * math.pi) - (times[0] + times[-1]).log2())
        self.shift = self.step * shift_in_steps(aim.damping)
        needed = aim.goal + _SAFETY_BITS + float(self.shift * times[-1]) / LN2 + aim.cancellation
        self.bits, self._beta = math.ceil(needed) + _ROUNDING_BITS, (_BETA_PER_BIT * needed + _BETA_BITS) * LN2
        # The window damps by exp(−β) every term that turns by at least 2β/width.
        angle = min(float(self.step * times[0]), 2 * math.pi - float(self.step * times[-1]))
        self._least_width = math.ceil(2 * self._beta / angle)
        self._values: dict[int, Scaled] = {}
        self._exponent = 0  # Of the unit of the terms.

    @property
    def nodes(self) -> int:
        return len(self._values)

    def sample(self, runs: int = 1) -> None:
        """Lay out the window and the stretches for the present level, and fetch the terms.

        It refuses at once if that many `runs` of this length would pass the limit.
        """
        self._room = math.ceil(self._least_width * (1 + _LEAD) * _GROWTH**self.level) + _SHIFTS
        self._stretches = self._merged(self._wanted())
        self.sampler.require(runs * sum(each.stop - each.start for each in self._stretches) - self.nodes)
        is_first, missing = not self._values, [k for each in self._stretches for k in each if k not in self._values]
        self._values.update(zip(missing, self._fetch(missing, self.bits), strict=True))
        top = max((_size(value) for value in self._values.values() if value.re or value.im), default=None)
        if not is_first and top is not None and top - self._exponent > self.bits + WILD_BITS:
            raise ConvergenceError(WILD_GROWTH)
        self._is_zero, self._exponent = top is None, (top or 0) - self.bits
        self._terms = [[self._term(k) for k in each] for each in self._stretches]
        self._window = self._chebyshev_weights() if self.level < 0 else self._kaiser_weights()

    def total(self, t: Exact, scale: Number) -> Sum:
        """The sum at one time. Its error is judged against its own size, or against `scale` if that is larger."""
        ctx = self.sampler.work.ctx
        if self._is_zero:
            return Sum(ctx.zero, ctx.zero, 0.0, True, 0.0)
        re = im = change = 0
        for stretch, terms in zip(self._stretches, self._terms, strict=True):
            for sign, (x, y), moved in self._ends(stretch, self._partial_sums(stretch.start, terms, t)):
                re, im, change = re + sign * x, im + sign * y, change + moved
        growth = (self.spectrum.abscissa + self.shift) * t
        with ctx.workprec(self.bits + int(max(0, growth.log2()))):
            unit = ctx.exp(growth.to_mp(ctx)) * self.step.to_mp(ctx, self._exponent) / ctx.pi
            value = re * unit if self.spectrum.is_real else ctx.mpc(re, im) * unit / 2
        # From here on, sizes are log₂ of multiples of the unit. The largest term has the size `bits`.
        size = float(min(max(ctx.mag(max(abs(value), scale) / unit) - 1, 0), 2 * self.bits + self.goal))
        truncation, allowed = math.log2(change + 1) + _SAFETY_BITS, size - self.goal
        rounding = max(math.log2(self.nodes) / 2 + 1, self.bits - self.spectrum.accuracy - 1) + _SAFETY_BITS
        return Sum(
            value,
            ctx.ldexp(unit, math.ceil(max(truncation, rounding))),
            self.bits - size - float(self.shift * t) / LN2,
            allowed >= max(rounding, truncation),
            max(0.0, truncation - max(allowed, rounding + _ABOVE_NOISE_BITS)),
        )

    def has_sound_terms(self) -> bool:
        """Whether the largest term and the last stay the same at a higher precision."""
        indices = [max(self._values, key=lambda k: _size(self._values[k])), max(self._values)]
        pairs = zip(indices, self._fetch(indices, self.bits + _RECHECK_BITS), strict=True)
        return all(
            abs(old - new) <= 1 << _SAFETY_BITS
            for k, value in pairs
            for old, new in zip(self._fixed(self._values[k]), self._fixed(value), strict=True)
        )

    def _fetch(self, indices: Sequence[int], bits: int) -> list[Scaled]:
        real = self.spectrum.abscissa + self.shift
        return [row[0] for row in self.sampler([(real + I * (self.step * k),) for k in indices], [None], bits)]

    def _wanted(self) -> Iterator[range]:
        """The indices around the real axis, and around each band that has not died out."""
        spectrum, room = self.spectrum, self._room
        swept = _SWEEP * self._index(spectrum.sweep_from or ZERO)
        yield range(-swept - room, swept + room + 1)
        for band in spectrum.bands:
            if (spectrum.abscissa - band.real) * self.first_time < self.bits:
                yield range(self._index(band.low) - room, self._index(band.high) + room + 1)

    def _merged(self, wanted: Iterator[range]) -> list[range]:
        """Join what overlaps. For a real f, the lower half of the line mirrors the upper."""
        merged: list[range] = []
        for each in sorted(wanted, key=lambda each: each.start):
            if merged and each.start <= merged[-1].stop:
                merged[-1] = range(merged[-1].start, max(merged[-1].stop, each.stop))
            else:
                merged.append(each)
        if self.spectrum.is_real:
            return [range(max(each.start, 0), each.stop) for each in merged if each.stop > 0]
        return merged

    def _index(self, height: Exact) -> int:
        """That of the nearest node."""
        return (height / self.step + Exact(1, 0, 2)).fixed(0)[0]

    def _fixed(self, value: Scaled) -> Pair:
        if not (value.re or value.im) or _size(value) < self._exponent:
            return 0, 0
        return shifted(value.re, value.exponent - self._exponent), shifted(value.im, value.exponent - self._exponent)

    def _term(self, k: int) -> Pair:
        re, im = self._fixed(self._values[k])
        return (re >> 1, im >> 1) if self.spectrum.is_real and not k else (re, im)

    def _chebyshev_weights(self) -> list[int]:
        return [abs(c) for c in chebyshev(self._room - _SHIFTS)]

    def _kaiser_weights(self) -> list[int]:
        width = max(self._least_width, int(_WINDOW_SHARE * self._room))
        with self.sampler.work.at(self.bits) as work:
            ctx, rate = work.ctx, work.ctx.mpf(self._beta) / width
            roots = (ctx.sqrt((2 * j + 1) * (2 * width - 2 * j - 1)) for j in range((width + 1) // 2))
            half = [int(ctx.ldexp(ctx.exp(rate * (root - width)), self.bits)) for root in roots]
        return half + half[: width // 2][::-1]

    @property
    def _phase_bits(self) -> int:
        return self.bits + self.nodes.bit_length()

    def _phase(self, angle: Exact) -> Pair:
        if not angle:
            return 1 << self._phase_bits, 0
        ctx = self.sampler.work.ctx
        with ctx.workprec(self._phase_bits + _SAFETY_BITS + int(max(0, angle.log2()))):
            cosine, sine = ctx.cos_sin(angle.to_mp(ctx))
        return int(ctx.ldexp(cosine, self._phase_bits)), int(ctx.ldexp(sine, self._phase_bits))

    def _partial_sums(self, first: int, terms: list[Pair], t: Exact) -> tuple[list[int], list[int]]:
        """In units that are 2**_phase_bits times finer than those of the terms."""
        bits = self._phase_bits
        (u, v), (c, s) = self._phase(self.step * t * first), self._phase(self.step * t)
        re = im = 0
        reals, imags = [], []
        for x, y in terms:
            re, im = re + x * u - y * v, im + x * v + y * u
            u, v = (u * c - v * s) >> bits, (u * s + v * c) >> bits
            reals.append(re)
            imags.append(im)
        return reals, imags

    def _ends(self, stretch: range, sums: tuple[list[int], list[int]]) -> Iterator[tuple[int, Pair, int]]:
        """For each end of a stretch: its sign, the averaged sum, and how far that moves with the window."""
        width, divisor = len(self._window), sum(self._window) << self._phase_bits
        eighth, backs = max(1, width // _LONG_SHIFT), list(range(_SHIFTS + 1))
        if self.level > 0:
            backs.append(eighth)
        if self.spectrum.sweep_from and 0 in stretch:
            backs += range(eighth, (_SWEEP - 1) * self._index(self.spectrum.sweep_from), eighth)

        def average(window: list[int], start: int) -> Pair:
            x, y = (sum(map(mul, window, part[start : start + width])) // divisor for part in sums)
            return x, y

        ends = [(1, [average(self._window, len(stretch) - width - back) for back in backs])]
        if stretch.start or not self.spectrum.is_real:
            ends.append((-1, [average(self._window[::-1], back) for back in backs]))
        for sign, ((x, y), *others) in ends:
            yield sign, (x, y), max(abs(x - u) + abs(y - v) for u, v in others)


def _size(value: Scaled) -> int:
    return max(abs(value.re), abs(value.im)).bit_length() + value.exponent
