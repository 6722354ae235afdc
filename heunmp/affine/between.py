"""A transform at many nearby points, from its values at the outer two and the equation that it solves:

    x²y″ + (cx + d) y′ − (ax + b) y = forcing.

Three Taylor series about the middle span its solutions, and the two values pick ours. A point then costs a few
dot products. The series cancel, but on integers more bits are cheap; the two dear values need hardly any more.
See docs/methods/affine.md#many-points-from-two.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import add, mul

from ..dche.recursions import Parameters
from ..precision import GUARD_BITS, LN2, ZERO, Exact, Number, Scaled, Work

_FEWEST_POINTS = 4  # The series cost about as much as one more dear value.
_WIDEST_RATIO = 2  # Of the outer points. The terms then fall like 3**-n, since the equation is singular at 0.
_MOST_GROWTH = 160  # In bits. Beyond about so many, two shorter series and a third dear value cost less.
_AMPLIFICATION_BITS = 3  # The outer values get so many more bits, and their errors may grow by as many.
_PROBE_SPACING = 4  # That growth is smooth, so it is measured at one point in so many.
_CACHE_STEP = 16  # Bits and numbers of terms are rounded up to multiples of this, so that nodes share their powers.

_Terms = tuple[list[int], list[int]]
"""The real and the imaginary parts."""


def values_between(
    work: Work, equation: Parameters, forcing: Exact, points: Sequence[Exact], value_at: Callable[[Work, Exact], Number]
) -> list[Number | Scaled]:
    """`value_at(work, x)` at positive points, each to the target of the work. The equation has real c and d."""
    if len(points) < _FEWEST_POINTS:
        return [value_at(work, x) for x in points]

    def with_spare_bits(x: Exact) -> Number:
        with work.aiming_at(work.target + _AMPLIFICATION_BITS).at(work.bits + _AMPLIFICATION_BITS) as finer:
            return value_at(finer, x)

    found: dict[Exact, Number | Scaled] = {}
    pending = [sorted(set(points))]
    while pending:
        group = pending.pop()
        if len(group) >= _FEWEST_POINTS:
            low, *inner, high = group
            growth = _growth(equation, low, high) if high <= _WIDEST_RATIO * low else math.inf
            if growth > _MOST_GROWTH:
                pending += [group[: len(group) // 2 + 1], group[len(group) // 2 :]]
                continue
            found |= {x: with_spare_bits(x) for x in (low, high) if x not in found}
            ends = [Scaled.from_mp(found[x], work.bits + _AMPLIFICATION_BITS) for x in (low, high)]
            found |= _interpolated(work, equation, forcing, (low, high), ends, inner, growth)
        found |= {x: with_spare_bits(x) for x in group if x not in found}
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
    """The values at the points; or none, if the errors of the ends or of rounding grow beside the solution."""
    target = work.target + _AMPLIFICATION_BITS
    bits = _rounded_up(target + 1.5 * growth + GUARD_BITS)
    middle, radius = (span[0] + span[1]) / 2, (span[1] - span[0]) / 2
    exponent = min(min(end.exponent, math.floor(end.log2()) - target - GUARD_BITS) for end in ends)
    # At x = middle + τ·radius, y = level·flat + slope·sloped + force·forced, where those are about 1, τ and τ²/2.
    unit, reach = Parameters(p.a * middle, p.b, p.c, p.d / middle, ZERO), radius / middle
    flat, sloped = _series(work, unit, reach, (1, 0, 0), bits), _series(work, unit, reach, (0, 1, 0), bits)
    forced = _series(work, unit, reach, (0, 0, 1), bits) if forcing else ([], [])
    force = Exact(*(forcing * reach**2).fixed(-exponent)) if forcing else ZERO
    length = _rounded_up(max(len(series[0]) for series in (flat, sloped, forced)))

    def at(series: _Terms, x: Exact) -> Exact:
        powers = _powers(x, *span, bits, length)
        return Exact(sum(map(mul, series[0], powers)) >> bits, sum(map(mul, series[1], powers)) >> bits)

    flats, slopes = ([at(series, x) for x in span] for series in (flat, sloped))
    given = [Exact(re, im).scaled(own - exponent + bits) for re, im, own in ends]
    low, high = (value - force * at(forced, x) for value, x in zip(given, span, strict=True))
    if not (determinant := flats[0] * slopes[1] - flats[1] * slopes[0]):
        return {}
    level, slope = (low * slopes[1] - high * slopes[0]) / determinant, (high * flats[0] - low * flats[1]) / determinant
    solution = _combined([(level, flat), (slope, sloped), (force, forced)], bits)
    values = {x: at(solution, x) for x in points}
    # A rounding error of a series may grow as the solutions do, and acts inside, or like an error of an end.
    rounding = max(level.log2(), slope.log2(), force.log2()) + growth + math.log2(length) + 2 + target
    errors = [max(value.log2(), rounding) for value in given]
    for x in points[_PROBE_SPACING // 2 - 1 :: _PROBE_SPACING]:
        here = at(flat, x), at(sloped, x)
        shares = ((here[0] * slopes[i] - here[1] * flats[i]).log2() - determinant.log2() for i in (1, 0))
        if (
            max(rounding, bits + target + math.log2(length), *map(add, shares, errors)) + 1
            > values[x].log2() + bits + _AMPLIFICATION_BITS
        ):
            return {}
    return {x: Scaled(value.re, value.im, exponent) for x, value in values.items()}


def _combined(multiples: Sequence[tuple[Exact, _Terms]], bits: int) -> _Terms:
    """The sum of the multiples of some series, in the units of the factors."""
    length = max(len(re) for _, (re, _) in multiples)
    total_re, total_im = [0] * length, [0] * length
    for factor, (re, im) in multiples:
        p, q = factor.fixed(bits)
        total_re[: len(re)] = [
            total + (p * u - q * v >> 2 * bits) for total, u, v in zip(total_re, re, im, strict=False)
        ]
        total_im[: len(re)] = [
            total + (p * v + q * u >> 2 * bits) for total, u, v in zip(total_im, re, im, strict=False)
        ]
    return total_re, total_im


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
def _powers(x: Exact, low: Exact, high: Exact, bits: int, length: int) -> list[int]:
    """Of the τ of x, in units of 2**-bits."""
    (factor, _), powers = ((2 * x - low - high) / (high - low)).fixed(bits), [1 << bits]
    while len(powers) < length:
        powers.append(powers[-1] * factor >> bits)
    return powers


def _rounded_up(number: float) -> int:
    return math.ceil(number / _CACHE_STEP) * _CACHE_STEP
