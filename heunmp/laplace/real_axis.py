"""What F on the real axis tells at a glance: its accuracy, a leading delay, the value at 0, and whether f is real.

    delay = lim −log|F(p)|/p,   f(0+) = lim p·F(p),   as p → +∞.

See docs/methods/laplace.md#delays-the-start-and-floats.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..inversion.sampling import Node
from ..precision import GUARD_BITS, ROUGH_BITS, ZERO, ConvergenceError, Estimate, Exact, Number, Scaled
from .function import Component

# Noise shows in the fourth divided difference of log F at steps near 2**-36 of p. For a smooth F it is 2**-144.
_NOISE_STEP = Exact(0x9E3779B97F4A7C15, 0, 1 << 110)  # Its many bits let no float hold the nodes exactly.
_NOISE_OFFSETS = (0, 1009, 2477, 3109, 4603)  # At equal steps, rounding errors often cancel.
_NOISE_BITS = 128
_CLEAN_BITS = 100  # An F that is right to this many of them is taken to be right at every precision.
_NOISE_PLACE = Exact(3041, 0, 128)  # In units of 1/t: about where the line of the series will cross.
# A delay is first sought on this ladder of p·t, from 3,000 to a million. It is worth removing if it shows there.
_LADDER = [Exact.polar(11.6 + 0.6 * rung) for rung in range(15)]
_LADDER_BITS = 48  # Only the slope of the logarithm is used.
_STEEP = 60  # The bits that F must lose on the ladder. A delay of t/20,000 does; a power of p loses 8 a degree.
_STRAIGHT = 1.25  # Slopes that are two rungs apart may differ by this factor. For exp(−√p) they differ by 1.5.
_FARTHER_BITS = 16  # A delay must be the same at a p that is larger by this many bits.
# The limit at 0 is sought at p = 2**L, from L = target + 64 on, and for up to five values that double.
_LIMIT_STEPS = 5
_FALL_BITS = 8  # A limit is zero or infinite if p·F(p) moves by this much, and twice as much in the next step.
_REALITY_GUARD_BITS = 24  # Beyond twice the target, so that a faint imaginary part is seen. 16 are left to rounding.

_NO_LIMIT = "p·F(p) does not settle as p grows, or F fails there, so the value of f at its start is not known."


@dataclass(frozen=True)
class Slice:
    """A component of F as a function of one variable. `anchor` holds the other, if there is one."""

    component: Component
    axis: int = 0
    anchor: Node = (ZERO,)

    def __call__(self, places: Sequence[Exact], bits: int | Sequence[int]) -> list[Scaled | None]:
        """The values that can inform a plan. A zero cannot: it may be an underflow."""
        before, after = self.anchor[: self.axis], self.anchor[self.axis + 1 :]
        values = self.component.probe([(*before, p, *after) for p in places], bits)
        return [value if value and (value.re or value.im) else None for value in values]


class Glance(NamedTuple):
    accuracy: float
    """The bits to which F is right at most, whatever the precision: about 52 for floats, else infinity."""
    may_be_delayed: bool


class Delay(NamedTuple):
    """f is zero before `earliest`, and has begun by `latest`."""

    earliest: Exact
    latest: Exact


def glance(F: Slice, abscissa: Exact, t: Exact) -> Glance:
    unit = Exact.polar(-t.log2())
    centre = abscissa + _NOISE_PLACE * unit
    close = [centre + _NOISE_STEP * _NOISE_PLACE * unit * j for j in _NOISE_OFFSETS]
    ladder = [abscissa + rung * unit for rung in _LADDER]
    values = F([*close, *ladder], [_NOISE_BITS] * len(close) + [_LADDER_BITS] * len(ladder))
    right = _right_bits(F, values[: len(close)])
    if right <= _CLEAN_BITS:  # Bits that merely cancel inside F come back at a higher precision.
        right = _right_bits(F, F(close, 4 * _NOISE_BITS))
    return Glance(right if right <= _CLEAN_BITS else math.inf, _falls_straight(values[len(close) :]))


def leading_delay(F: Slice, abscissa: Exact, times: Sequence[Exact]) -> Delay | None:
    """The delay, so sharply that each of the times lies on one side of it or is taken to be it."""
    work = F.component.work
    bits = 2 * work.target + ROUGH_BITS
    delay = _delay(F, abscissa, max(times), bits)
    ties = [t for t in times if delay and delay.earliest <= t <= delay.latest]
    if (longest := max((t.den.bit_length() for t in ties), default=0)) > ROUGH_BITS:
        return _delay(F, abscissa, max(times), bits + min(longest, work.most_bits // 16))
    return delay


def initial_value(F: Component, abscissa: Exact) -> Estimate | None:
    """f(0+) for an F of one variable, or None if it is infinite."""
    work, ctx = F.work, F.work.ctx
    first = work.target + ROUGH_BITS + int(max(0, abscissa.log2()))
    limits = [_times_p(F, first), _times_p(F, 2 * first)]
    for exponent in (first << step for step in range(2, _LIMIT_STEPS)):
        if len(limits) > 2 and 4 * exponent > work.most_bits:
            break
        limits.append(_times_p(F, exponent))
        early, middle, late = limits[-3:]
        if late and abs(late - middle) <= ctx.ldexp(abs(late), -work.target - 2):
            return Estimate(late, abs(late - middle))
        if not late and abs(middle) <= ctx.ldexp(abs(early), -_FALL_BITS):
            return Estimate(ctx.zero, ctx.zero)
        if early and middle and late:
            first_fall, second_fall = ctx.mag(early / middle), ctx.mag(middle / late)
            if abs(first_fall) > _FALL_BITS and 2 * second_fall * first_fall > 3 * first_fall**2:
                return Estimate(ctx.zero, abs(late)) if first_fall > 0 else None
    if abs(limits[-1] - limits[-2]) > abs(limits[-2] - limits[-3]) > ctx.ldexp(abs(limits[-1]), -_FALL_BITS):
        return None  # It grows like a logarithm.
    raise ConvergenceError(_NO_LIMIT)


def is_real(F: Component, abscissas: Node, real_nodes_only: bool) -> bool:
    """Whether F is real on the real axis, tried at three unremarkable nodes, and mirrors about it."""
    offsets = [Exact(187, 0, 8), Exact(331, 0, 8), Exact(77, 0, 16) if real_nodes_only else Exact(211, 97, 8)]
    nodes = [
        tuple(p + (offset + j) / t for j, (p, t) in enumerate(zip(abscissas, F.times, strict=True)))
        for offset in offsets
    ]
    mirrored = tuple(p.conjugate() for p in nodes[-1])
    with F.work.at(2 * F.work.target + _REALITY_GUARD_BITS) as work:
        values = [row[0].to_mp(work.ctx) for row in F([*nodes, mirrored], [None], work.bits)]
        pairs = zip(values[:3], [*values[:2], values[3]], strict=True)
        return all(abs(u - v.conjugate()) <= work.ctx.ldexp(abs(u), GUARD_BITS - work.bits) for u, v in pairs)


def _right_bits(F: Slice, values: Sequence[Scaled | None]) -> float:
    ctx, known = F.component.work.ctx, [value for value in values if value]
    if len(known) < len(values):
        return math.inf
    with ctx.workprec(2 * _NOISE_BITS):
        weights = [1 / ctx.fprod(j - k for k in _NOISE_OFFSETS if k != j) for j in _NOISE_OFFSETS]
        logs = [ctx.log(value.to_mp(ctx) / known[0].to_mp(ctx)) for value in known]
        return float(min(max(-ctx.mag(ctx.fdot(weights, logs) / ctx.norm(weights)), 1), 2 * _NOISE_BITS))


def _falls_straight(values: Sequence[Scaled | None]) -> bool:
    """Whether log|F| at last falls steeply, and along a straight line."""
    known = [value for value in values if value]
    if len(known) < len(values):
        return False
    falls = [_fall(*pair) for pair in pairwise(known)]
    slopes = [fall / (high - low) for fall, (low, high) in zip(falls, pairwise(_LADDER), strict=True)]
    return (
        sum(falls, ZERO) > _STEEP
        and min(falls[-3:]) > 0
        and abs((slopes[-3] / slopes[-1]).log2()) < math.log2(_STRAIGHT)
    )


def _fall(before: Scaled, after: Scaled) -> Exact:
    """log₂|before/after|, which may be beyond the range of floats."""
    mantissas = Exact(before.re, before.im).log2() - Exact(after.re, after.im).log2()
    return Exact.of(mantissas) + (before.exponent - after.exponent)


def _delay(F: Slice, abscissa: Exact, t: Exact, bits: int) -> Delay | None:
    """To `bits` bits, from the slope of log F at p·t = 2**(2·bits): a factor exp(−√p) then no longer shows."""
    work = F.component.work
    far = Exact(1).scaled(2 * bits + int(max(abscissa.log2(), -t.log2())) + ROUGH_BITS)
    places = [far, 2 * far, far.scaled(_FARTHER_BITS), far.scaled(_FARTHER_BITS + 1)]
    a, b, c, d = F(places, bits + ROUGH_BITS)
    if not (a and b and c and d):
        return None
    with work.at(bits + ROUGH_BITS) as fine:
        ln2 = Exact.from_mp(+fine.ctx.ln2)
    near, slope = _fall(a, b) * ln2 / places[0], _fall(c, d) * ln2 / places[2]
    if not slope > 0 or (near - slope).log2() > slope.log2() - bits:
        return None
    slope = slope.rounded(bits + _FALL_BITS)
    margin = Exact(1).scaled(math.ceil(slope.log2()) - bits)
    return Delay(slope - margin, slope + margin)


def _times_p(F: Component, exponent: int) -> Number:
    """p·F(p) at p = 2**exponent. A difference such as log(p + 1) − log p cancels as many bits as p has."""
    work, p = F.work, Exact(1).scaled(exponent)
    before, bits = None, work.target + ROUGH_BITS
    while True:
        (scaled,) = F.probe([(p,)], bits)
        if scaled is None:
            raise ConvergenceError(_NO_LIMIT)
        with work.at(bits) as fine:
            value = fine.ctx.ldexp(1, exponent) * scaled.to_mp(fine.ctx)
            if value and before and abs(value - before) <= fine.ctx.ldexp(abs(value), -work.target - _FALL_BITS):
                return value
        if not value and (bits > 4 * exponent or bits + 3 * exponent > work.most_bits):
            return value
        before, bits = value, bits + (ROUGH_BITS if value and before is None else exponent)
