"""Run a planned sweep, and check by the sizes that it really met that its errors have faded.

A relative error δ at x changes the result at the source by δ times the *influence* of x, divided by that of the
source. By Lagrange's identity the influence is |y|²·stiffness/(x·Wronskian) on a ratio of values, and
|y|·x·stiffness on the integral of the adjoint solution. See docs/methods.md#the-sweep.
"""

import math
from itertools import accumulate, count, pairwise
from operator import floordiv
from typing import NamedTuple

from ...precision import Exact, Scaled, Work
from ...precision.exact import shifted
from ..recursions import Parameters
from .plan import FrozenEquation, OutOfRange, Plan, plan_sweep
from .taylor import FixedEquation, Terms, series_terms, taylor_terms

_ROUNDING_BITS = 0  # A step of n terms, each rounded down, was never seen to be off by more than n·2**2 units.
_TERMS_PER_BIT = 2  # Of a typical step.
_PLANNING_BITS = 1  # The frozen exponents misjudge the fading by about so much; more would mean a second sweep.
_FEWEST_BITS = 12  # The first terms must stand out from the noise that ends a series.
_E_FOLDS_PER_BIT_BEFORE_SERIES = 400  # A longer sweep is left to the general route, which can start deep in an end.


class Patch(NamedTuple):
    """The solution between two points, as the terms of a series in units of 2**exponent."""

    start: float
    end: float
    terms: Terms
    exponent: int

    @property
    def log2_rounding(self) -> float:
        return self.exponent + _ROUNDING_BITS + math.log2(len(self.terms[0]))

    def at(self, x: Exact) -> Scaled:
        re, im = self.terms
        bits = max(max(re), -min(re), max(im), -min(im)).bit_length() + 2
        start, length, scale = _on_one_scale(self.start, self.end)
        tau = ((x.re * scale - start * x.den) << bits) // (length * x.den)
        total_re = total_im = 0
        for term_re, term_im in zip(reversed(re), reversed(im), strict=True):
            total_re, total_im = (total_re * tau >> bits) + term_re, (total_im * tau >> bits) + term_im
        return Scaled(total_re, total_im, self.exponent)

    def integral(self, exponent: int) -> tuple[int, int]:
        """Over the patch, taken from left to right, in units of 2**exponent."""
        _, length, scale = _on_one_scale(self.start, self.end)
        shift = self.exponent - exponent - scale.bit_length() + 1
        re, im = (shifted(sum(map(floordiv, part, count(1))) * abs(length), shift) for part in self.terms)
        return re, im


class Sweep(NamedTuple):
    """Some multiple of a recessive solution, with its value and slope at the source in units of 2**exponent."""

    value: Exact
    slope: Exact
    exponent: int
    patches: list[Patch]

    @property
    def at_zero(self) -> Scaled:
        """Taken as zero if the sweep began from a guess, since it is then negligible."""
        first = self.patches[0]
        return Scaled(0 if first.start else first.terms[0][0], 0, first.exponent)

    def at(self, x: Exact) -> Scaled:
        """The value at a point that the sweep was asked to pass."""
        place = float(x)
        return next(p for p in self.patches if (p.start - place) * (p.end - place) <= 0).at(x)

    def integral(self, bits: int) -> Exact:
        """Up to the source, in the units of the value, with that many more bits."""
        re, im = map(sum, zip(*(patch.integral(self.exponent - bits) for patch in self.patches), strict=True))
        return Exact(re, im, 1 << bits)


def sweep(
    work: Work,
    parameters: Parameters,
    rough: FrozenEquation,
    outward: bool,
    farthest: float,
    bits: int,
    integrates: bool,
) -> Sweep:
    """The solution that is recessive at ∞ if `outward`, else at 0, to `bits` between the source and `farthest`."""
    planned = float(bits + _PLANNING_BITS)
    while True:
        plan = plan_sweep(rough, outward, farthest, planned, integrates, _E_FOLDS_PER_BIT_BEFORE_SERIES * bits)
        result, sizes = _carry(parameters, plan)
        work.spend(sum(len(patch.terms[0]) for patch in result.patches))
        knots = [(knot.x, size, size + math.log2(knot.stiffness)) for knot, size in zip(plan.knots, sizes, strict=True)]
        influences = [[slope + size - rough.log2_wronskian(x) for x, size, slope in knots]]
        if integrates:
            influences.append([slope + math.log2(x) for x, _, slope in knots])
        lacking = bits - min(_bits_achieved(plan, result, sizes, each, farthest) for each in influences)
        if lacking <= 0:
            return result
        planned += lacking + _PLANNING_BITS
        work.check_precision(int(planned))


def _carry(parameters: Parameters, plan: Plan) -> tuple[Sweep, list[float]]:
    """The sweep, and log₂ of the size of the solution at each knot."""
    first = plan.knots[0]
    guard = _ROUNDING_BITS + math.log2(_TERMS_PER_BIT * (plan.knots[-1].bits + _FEWEST_BITS) * len(plan.knots))
    coefficient_bits = [math.ceil(max(knot.bits, 0) + math.log2(knot.stiffness) + guard) for knot in plan.knots]
    equation = FixedEquation.of(*parameters[:4], max(coefficient_bits) + 2 + abs(math.frexp(first.x)[1]))
    patches = []
    # The value and x times the slope, in units of 2**exponent.
    exponent = -math.ceil(max(first.bits, 0) + guard + _FEWEST_BITS * (plan.exponent is not None))
    if plan.exponent is None:
        terms = series_terms(equation, *first.x.as_integer_ratio(), seed=1 << -exponent)
        if terms is None:
            raise OutOfRange
        patches.append(Patch(0.0, first.x, terms, exponent))
        (re, slope_re), (im, slope_im) = map(_sums, terms)
    else:
        re, im = 1 << -exponent, 0
        slope_re, slope_im = int(plan.exponent.real * re), int(plan.exponent.imag * re)
    sizes = [_log2_size(re, im, slope_re, slope_im, first.stiffness) + exponent]

    for (here, there), bits in zip(pairwise(plan.knots), map(max, pairwise(coefficient_bits)), strict=True):
        needed = max(here.bits, there.bits - (there.height - here.height))
        unit = math.floor(sizes[-1] - max(needed + guard, _FEWEST_BITS))
        start, length, scale = _on_one_scale(here.x, there.x)
        up, down = max(exponent - unit, 0), max(unit - exponent, 0)
        seeds = (
            re << up >> down,
            im << up >> down,
            (slope_re * length << up >> down) // start,
            (slope_im * length << up >> down) // start,
        )
        terms, exponent = taylor_terms(equation, start, length, scale, seeds, bits), unit
        patches.append(Patch(here.x, there.x, terms, exponent))
        (re, slope_re), (im, slope_im) = _sums(terms[0]), _sums(terms[1])
        slope_re, slope_im = slope_re * (start + length) // length, slope_im * (start + length) // length
        sizes.append(_log2_size(re, im, slope_re, slope_im, there.stiffness) + exponent)
    return Sweep(Exact(re, im), Exact(slope_re, slope_im), exponent, patches), sizes


def _bits_achieved(plan: Plan, result: Sweep, sizes: list[float], influences: list[float], farthest: float) -> float:
    """The bits to which the sweep is right at the least favoured knot between the source and `farthest`."""
    steps = result.patches[plan.exponent is None :]
    # A guess has no right bit.
    error = influences[0] + (result.patches[0].log2_rounding - sizes[0] if plan.exponent is None else 0)
    achieved = math.inf
    for index, patch in enumerate(steps):
        if (patch.end - farthest) * (patch.end - patch.start) > 0:  # Points lie in this step.
            achieved = min(achieved, influences[index] - error)
        weight = max(influences[index] - sizes[index], influences[index + 1] - sizes[index + 1])
        error = max(error, patch.log2_rounding + weight + math.log2(len(steps)))
    return min(achieved, influences[-1] - error)


def _sums(terms: list[int]) -> tuple[int, int]:
    """Σ t[n] and Σ n·t[n]. The second is the sum of the tails, which takes no multiplication."""
    tails = list(accumulate(reversed(terms)))
    return tails.pop(), sum(tails)


def _log2_size(re: int, im: int, slope_re: int, slope_im: int, stiffness: float) -> float:
    value, slope = re * re + im * im, slope_re * slope_re + slope_im * slope_im
    return max(math.log2(value + 1) / 2, math.log2(slope + 1) / 2 - math.log2(stiffness))


def _on_one_scale(start: float, end: float) -> tuple[int, int, int]:
    """The start and the length of a step, as integers over a common power of two, and that power."""
    (p, q), (r, s) = start.as_integer_ratio(), end.as_integer_ratio()
    scale = max(q, s)
    p *= scale // q
    return p, r * (scale // s) - p, scale
