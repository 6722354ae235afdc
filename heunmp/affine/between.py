"""A transform at many nearby points, from its values at the outer two and the equation that it solves:

    x²y″ + (cx + d) y′ − (ax + b) y = forcing.

Three Taylor series about the middle span its solutions, and the two values pick ours. A point then costs a few
dot products. The series cancel, but on integers more bits are cheap; the two dear values need hardly any more.
See docs/methods/affine.md#many-points-from-two.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import mul

from ..dche.recursions import Parameters
from ..precision import GUARD_BITS, LN2, ZERO, Exact, Number, Scaled, Work
from ..precision.exact import shifted

_FEWEST_POINTS = 4  # The series cost about as much as one more dear value.
_WIDEST_RATIO = 2  # Of the outer points. The terms then fall like 3**-n, since the equation is singular at 0.
_MOST_GROWTH = 160  # In bits. Beyond about so many, two shorter series and a third dear value cost less.
_AMPLIFICATION_BITS = 3  # The outer values get so many more bits, and their errors may grow by as many.
_CACHE_STEP = 32  # Bits and numbers of terms are rounded up to multiples of this, so that nodes share their powers.

_Terms = tuple[list[int], list[int]]
"""The real and the imaginary parts."""


def values_between(
    work: Work, equation: Parameters, forcing: Exact, points: Sequence[Exact], value_at: Callable[[Work, Exact], Number]
) -> list[Number | Scaled]:
    """`value_at(work, x)` at positive points, each to the target of the work. The equation has real c and d."""
    if len(points) < _FEWEST_POINTS:
        return [value_at(work, x) for x in points]
    finer = work.aiming_at(work.target + _AMPLIFICATION_BITS)
    finer.bits, finer.terms_left = work.bits, work.terms_left
    found: dict[Exact, Number | Scaled] = {}
    pending = [sorted(set(points))]
    while pending:
        group = pending.pop()
        low, *inner, high = group if len(group) > 1 else group * 2
        if len(group) >= _FEWEST_POINTS:
            growth = _growth(equation, low, high) if high <= _WIDEST_RATIO * low else math.inf
            if growth > _MOST_GROWTH:
                pending += [group[: len(group) // 2 + 1], group[len(group) // 2 :]]
                continue
            found |= {x: value_at(finer, x) for x in (low, high) if x not in found}
            ends = [Scaled.from_mp(found[x], work.bits) for x in (low, high)]
            found |= _interpolated(finer, equation, forcing, (low, high), ends, inner, growth)
        found |= {x: value_at(finer, x) for x in group if x not in found}
    return [found[x] for x in points]


def _growth(p: Parameters, low: Exact, high: Exact) -> float:
    """The bits by which a solution may grow from the middle to an end, by a majorant of the equation."""
    middle, radius = (low + high) / 2, float((high - low) / (high + low))
    sizes = [min(each.log2(), 100) for each in (p.c + p.d / middle, p.c, p.a * middle + p.b, p.a * middle)]
    drift, drift_slope, rate, rate_slope = (2**size for size in sizes)
    pace = (drift + drift_slope * radius) / (1 - radius) + math.sqrt(rate + rate_slope * radius)
    return pace * radius / (1 - radius) / LN2


def _interpolated(
    work: Work,
    p: Parameters,
    forcing: Exact,
    span: tuple[Exact, Exact],
    ends: Sequence[Scaled],
    points: Sequence[Exact],
    growth: float,
) -> dict[Exact, Scaled]:
    """The values at those points at which the errors of the ends, and rounding, stay small beside the value."""
    bits = _rounded_up(work.target + 2 * growth + GUARD_BITS)
    middle, radius = (span[0] + span[1]) / 2, (span[1] - span[0]) / 2
    exponent = min(end.exponent for end in ends) - work.bits
    scaled = Parameters(p.a * middle, p.b, p.c, p.d / middle, ZERO)
    # y = force·forced + a combination of flat and sloped. At x = middle + τ·radius, those are about 1 and τ.
    starts = [(1, 0, 0), (0, 1, 0), (0, 0, 1)][: 3 if forcing else 2]
    series = [_series(work, scaled, radius / middle, start, bits) for start in starts]
    force = Exact(*(forcing * (radius / middle) ** 2).fixed(-exponent)) if forcing else ZERO
    length = _rounded_up(max(len(re) for re, _ in series))

    def at(x: Exact) -> list[Exact]:
        powers = _powers((x - middle) / radius, bits, length)
        values = [Exact(sum(map(mul, re, powers)) >> bits, sum(map(mul, im, powers)) >> bits) for re, im in series]
        return values if forcing else [*values, ZERO]

    (flat_low, sloped_low, forced_low), (flat_high, sloped_high, forced_high) = map(at, span)
    given = [Exact(re << own - exponent, im << own - exponent) for re, im, own in ends]
    low, high = given[0].scaled(bits) - force * forced_low, given[1].scaled(bits) - force * forced_high
    determinant = flat_low * sloped_high - flat_high * sloped_low
    if not determinant:
        return {}
    shift = math.ceil(determinant.log2()) + work.bits
    reciprocal, forced_share = Exact(*(1 / determinant).fixed(shift)), force * determinant
    sizes = [value.log2() + bits for value in given]
    rounding = max(low.log2(), high.log2(), force.log2() + bits) + bits + 2 * growth + math.log2(length) + 2
    found = {}
    for x in points:
        flat, sloped, forced = at(x)
        from_low, from_high = flat * sloped_high - sloped * flat_high, sloped * flat_low - flat * sloped_low
        value = from_low * low + from_high * high + forced_share * forced
        noise = max(from_low.log2() + sizes[0], from_high.log2() + sizes[1], rounding + work.target)
        if noise + 1 <= value.log2() + _AMPLIFICATION_BITS:
            value *= reciprocal
            excess = max(abs(value.re), abs(value.im)).bit_length() - work.bits
            found[x] = Scaled(shifted(value.re, -excess), shifted(value.im, -excess), exponent - bits - shift + excess)
    return found


def _series(work: Work, p: Parameters, radius: Exact, start: tuple[int, int, int], bits: int) -> _Terms:
    """The terms in τ, where x = 1 + τ·radius, in units of 2**-bits. `start` has y, dy/dτ and forcing·radius² at 0."""
    square = radius * radius
    (r, _), (r2, _), (drift, _), (c, _), (rate_re, rate_im), (a_re, a_im) = (
        each.fixed(bits)
        for each in (radius, square, (p.c + p.d) * radius, p.c * square, (p.a + p.b) * square, p.a * square * radius)
    )
    re, im, source = [0, start[0] << bits, start[1] << bits], [0, 0, 0], start[2] << 2 * bits
    n = 0
    # Rounding down leaves terms of a few units, which never vanish.
    while n < 2 or max(map(abs, (*re[-3:], *im[-3:]))) > 4:
        near, own = -(n + 1) * (2 * n * r + drift), rate_re - n * ((n - 1) * r2 + c)
        (u3, u2, u1), (v3, v2, v1), divisor = re[-3:], im[-3:], (n + 1) * (n + 2)
        re.append((near * u1 + own * u2 - rate_im * v2 + a_re * u3 - a_im * v3 + source >> bits) // divisor)
        im.append((near * v1 + own * v2 + rate_im * u2 + a_re * v3 + a_im * u3 >> bits) // divisor)
        n, source = n + 1, 0
        if not n % _CACHE_STEP:
            work.spend(_CACHE_STEP)
    return re[1:], im[1:]


@lru_cache(maxsize=512)
def _powers(tau: Exact, bits: int, length: int) -> list[int]:
    (factor, _), powers = tau.fixed(bits), [1 << bits]
    while len(powers) < length:
        powers.append(powers[-1] * factor >> bits)
    return powers


def _rounded_up(number: float) -> int:
    return math.ceil(number / _CACHE_STEP) * _CACHE_STEP
