"""The first step of the search for singularities: rational fits of G = (p − abscissa)·F(p) on the real axis.

A fit has poles at the poles of F, and strings of poles that end at its branch points. With nodes in the ratio
exp(h), it shows a pole near the imaginary axis down to a residue of about exp(−π²/2h) of G; for a rational F,
down to the rounding errors. Here x = (p − abscissa)·t, for the latest t.
See docs/methods/laplace.md#the-search-for-singularities.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..precision import Exact, Scaled
from .real_axis import Slice
from .thiele import Sample, Thiele

FEWEST_BITS, _MOST_BITS = 52, 800  # Of a sample. The coefficients of a fit must stay within the range of floats.
FIT_GUARD_BITS = 40  # For the recurrence of the fit.
NOISE_MARGIN = 6  # Bits. A fit that chases noise is full of spurious poles.
BESIDE_THE_AXIS = 4  # The real part of the x at which a fit is tested.

_FIRST_X, _LAST_X = 7.37, 4e6  # The series copes with what lies nearer. Far values of F may be slow.
_STEP_TIMES_BITS = 6.9  # h times the bits of the target: exp(−π²/2h) is then 2**-target.
_FINEST_STEP = 0.07  # That of 30 digits. The cost of a fit grows like 1/h².
# A fit loses half of its bits on the way to the imaginary axis, and more beside other singularities.
_FIRST_BITS_PER_BIT, _BITS_PER_BIT = 2, 4
_THINNING = 3  # One node in three is enough to recognise a rational F of low degree.
_DELAY_STEP, _DELAY_END = 0.045, 1e4  # These nodes follow exp(−τp) to τp = 50, for delays down to t/200.
_BATCH = 2  # Nodes between two looks at how far G has decayed.
_NODE_BITS = 20
_RECHECK_BITS, _MOST_RECHECKS = 32, 5
# If G falls by 40 bits, as in diffusion, a fit of log|G| takes over from where it has fallen by 16. Beyond that the
# fit of G has spurious poles. These figures suit exp(−√p) and K₀(√p).
_FAST_DECAY_BITS, _TAIL_BITS = 40, 16
_FADED_BITS = 28  # A pole in a tail this far down, and 2**-25 as strong as its surroundings, is below 15 digits.
_FARTHEST, _FARTHEST_IF_EXACT = 1e9, 1e30  # Beyond this |x| a pole is an artefact of extrapolation.
_AT_A_NODE = 1e-9  # A fit meets a value that it cannot follow by a pole and a zero this close to the node.
_TOLERANCE = 1e-5  # Beside the imaginary axis, a fit is far better than this unless F has delays or rows of poles.
_FLOAT_RANGE = 10**15


class AxisFit:
    """F as it is seen from one abscissa, for values of f down to `target` bits below the size of G."""

    def __init__(self, F: Slice, abscissa: Exact, times: Sequence[Exact], accuracy: float, target: int) -> None:
        self.F, self.abscissa, self.accuracy, self.target = F, abscissa, accuracy, target
        self.unit, self.spread = Exact.polar(-max(times).log2()), float(max(times) / min(times))
        self.bits = min(_FIRST_BITS_PER_BIT * target, _MOST_BITS)
        self.log2_size: int | None = None
        """Of x·F near the origin."""
        self._known: dict[Exact, Sample] = {}
        self._beside: dict[int, Scaled | None] = {}
        self._places = _geometric(_LAST_X * self.spread, max(_FINEST_STEP, _STEP_TIMES_BITS / target))
        thin = self._places[::_THINNING]
        for _ in range(_MOST_RECHECKS):
            self._fit_at(thin)
            if not self._raise_guard():
                break
        if self.samples and self.samples[-1].value.log2() < -self.bits:
            # G fades for good. Its tail is slow to compute as a rule, and thin nodes are enough there.
            end = self._last_above(-_FADED_BITS)
            self._places = [x for j, x in enumerate(self._places) if not j % _THINNING or float(x) < end]
        elif self.bits < min(accuracy, _MOST_BITS):
            self.bits, self._known = min(_BITS_PER_BIT * target, _MOST_BITS), {}
            if self.is_exact:
                self._fit_at(thin)
        if not self.is_exact:
            self._fit_at(self._places)

    @property
    def is_exact(self) -> bool:
        return bool(self.fit and self.fit.is_exact)

    @property
    def is_mirrored(self) -> bool:
        return not any(sample.value.im for sample in self.samples)

    @property
    def takes_complex(self) -> bool:
        """Whether F had a value at any of the places where the fit was tested."""
        return any(self._beside.values())

    def follow_delays(self) -> None:
        """Fit again, with nodes close enough for a factor exp(−τp) to hide less."""
        end = _DELAY_END * self.spread
        self._fit_at([*_geometric(end, _DELAY_STEP), *(x for x in self._places if float(x) > end)])

    def predicts(self, height: int) -> bool:
        """Whether the fit is right beside the imaginary axis, at that height and at its mirror image."""
        for y in (height,) if self.is_mirrored else (height, -height):
            x = Exact(BESIDE_THE_AXIS, y)
            if y not in self._beside:
                (self._beside[y],) = self.values([x], FEWEST_BITS)
            if value := self._beside[y]:
                G = value.to_mp(self.F.component.work.ctx) * complex(x)
                if not (self.fit and abs(G - self.fit(complex(x))) <= _TOLERANCE * max(abs(G), 1)):
                    return False
        return True

    def poles(self) -> list[complex]:
        """Where F may be singular."""
        if not self.fit:
            return []
        if self.is_exact:
            return [x for x in self.fit.poles() if abs(x) < _FARTHEST_IF_EXACT * self.spread]
        farthest, in_tail = _FARTHEST * self.spread, []
        if self.samples[-1].value.log2() < -_FAST_DECAY_BITS:
            farthest, in_tail = self._last_above(-_TAIL_BITS), self._poles_of_the_logarithm()
        poles = [x for x in self.fit.poles() if abs(x) < farthest] + in_tail
        return [x for x in poles if all(abs(x - node) > _AT_A_NODE * node for node in self.fit.nodes)]

    def values(self, places: Sequence[Exact], bits: int) -> list[Scaled | None]:
        """F over the size of x·F. Their exponents are bounded, so that they can enter a plan."""
        values = self.F([self.abscissa + x * self.unit for x in places], bits)
        if self.log2_size is None:
            sizes = [_bits(value) + int(x.log2()) for x, value in zip(places, values, strict=True) if value]
            self.log2_size = max(sizes, default=None)
        size = self.log2_size or 0
        return [v and Scaled(v.re, v.im, max(-_FLOAT_RANGE, min(v.exponent - size, _FLOAT_RANGE))) for v in values]

    def _fit_at(self, places: Sequence[Exact]) -> None:
        """Go up the real axis until G has decayed out of sight. A small value needs fewer bits."""
        self.samples: list[Sample] = []
        decay = 0.0
        for start in range(0, len(places), _BATCH):
            batch, bits = places[start : start + _BATCH], max(FEWEST_BITS, int(self.bits - decay))
            missing = [x for x in batch if x not in self._known]
            for x, value in zip(missing, self.values(missing, bits), strict=True):
                if value and value.log2() < _MOST_BITS:
                    self._known[x] = self._sample(x, value, bits)
            found = [self._known[x] for x in batch if x in self._known]
            self.samples += found
            decay = max(0.0, -max((sample.value.log2() for sample in found), default=0.0))
            if decay > self.bits or (self.samples and not found):
                break
        self.fit = Thiele(self.samples, self.bits + FIT_GUARD_BITS) if len(self.samples) > 2 else None

    def _sample(self, x: Exact, value: Scaled, bits: int) -> Sample:
        G = Scaled(value.re * x.re, value.im * x.re, value.exponent - x.den.bit_length() + 1)
        return Sample(float(x), G, max(G.log2() - min(bits, self.accuracy), -self.bits) + NOISE_MARGIN)

    def _raise_guard(self) -> bool:
        """If bits cancel inside F, as in log(p + 1) − log p, call it with as many more from now on."""
        if self.accuracy < math.inf or not self.samples:
            return False
        ctx, lost = self.F.component.work.ctx, 0.0
        for x, G, noise in (self.samples[0], self.samples[-1]):
            bits = max(FEWEST_BITS, int(max(G.log2(), -self.bits) - noise)) + _RECHECK_BITS
            (finer,) = self.values([Exact.of(x)], bits)
            with ctx.workprec(bits):
                if finer:
                    lost = max(lost, ctx.mag(finer.to_mp(ctx) * x - G.to_mp(ctx)) - noise + NOISE_MARGIN)
        if lost <= 2:
            return False
        self.F.component.guard += int(min(lost, self.bits)) + NOISE_MARGIN
        self._known, self.log2_size = {}, None
        return True

    def _last_above(self, log2_size: float) -> float:
        return max((sample.x for sample in self.samples if sample.value.log2() > log2_size), default=0.0)

    def _poles_of_the_logarithm(self) -> list[complex]:
        """The poles and zeros of G are branch points of log|G|, which is tame however fast G decays."""
        ctx, noise = self.F.component.work.ctx, NOISE_MARGIN - min(FEWEST_BITS, self.accuracy)
        with ctx.workprec(FEWEST_BITS + FIT_GUARD_BITS):
            logs = [Sample(x, Scaled.from_mp(ctx.log(abs(G.to_mp(ctx)))), noise) for x, G, _ in self.samples]
        return [x for x in Thiele(logs, self.bits + FIT_GUARD_BITS).poles() if abs(x) < self.samples[-1].x]


def _geometric(end: float, step: float) -> list[Exact]:
    count = int(math.log(end / _FIRST_X) / step)
    return [Exact.of(_FIRST_X * math.exp(step * j)).rounded(_NODE_BITS) for j in range(count)]


def _bits(value: Scaled) -> int:
    return max(abs(value.re), abs(value.im)).bit_length() + value.exponent
