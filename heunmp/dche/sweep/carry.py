"""Run a planned sweep, and check by the sizes that it really met that its errors have faded.

A relative error δ at x changes the result at the source by δ times the *influence* of x, divided by that of the
source. By Lagrange's identity the influence is |y|²·stiffness/(x·Wronskian) on a ratio of values, and
|y|·x·stiffness on the integral of the adjoint solution. See docs/methods/sweep.md#the-sweep.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, count, pairwise
from operator import floordiv
from typing import NamedTuple

from ...precision import Exact, Scaled, Work
from ...precision.exact import shifted
from ..recursions import Parameters
from .frozen import FrozenEquation, OutOfRange
from .plan import Plan, Task, plan_sweep
from .taylor import FixedEquation, Recurrence, Terms, series_terms, slow_terms, taylor_terms

_TERMS_PER_BIT = 2  # Of a typical step.
_PLANNING_BITS = 1  # The frozen exponents misjudge the fading by about so much; more would mean a second sweep.
_FEWEST_BITS = 12  # The first terms must stand out from the noise that ends a series.


class Patch(NamedTuple):
    """The solution between two points, as the terms of a series in units of 2**exponent."""

    start: float
    end: float
    terms: Terms
    exponent: int
    left_out: int = 0

    @property
    def log2_rounding(self) -> float:
        """Each term was rounded down by up to a unit."""
        return self.exponent + math.log2(len(self.terms[0]))

    def at(self, points: Sequence[Exact]) -> list[Scaled]:
        re, im = self.terms
        bits = max(max(re), -min(re), max(im), -min(im)).bit_length() + len(re).bit_length() + 1
        start, length, scale = _on_one_scale(self.start, self.end)
        pairs, values = list(zip(reversed(re), reversed(im), strict=True)), []
        for x in points:
            tau = ((x.re * scale - start * x.den) << bits) // (length * x.den)
            total_re = total_im = 0
            for term_re, term_im in pairs:
                total_re, total_im = (total_re * tau >> bits) + term_re, (total_im * tau >> bits) + term_im
            values.append(Scaled(total_re, total_im, self.exponent))
        return values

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

    def at(self, points: Sequence[Exact]) -> list[Scaled]:
        """The values at points that the sweep was asked to pass, in the order in which it passed them."""
        places = list(map(float, points))
        values: list[Scaled] = []
        for patch in self.patches:
            count = sum((patch.end - place) * (patch.end - patch.start) >= 0 for place in places[len(values) :])
            if count:
                values += patch.at(points[len(values) : len(values) + count])
        return values

    def integral(self, bits: int) -> Exact:
        """Up to the source, in the units of the value, with that many more bits."""
        re, im = map(sum, zip(*(patch.integral(self.exponent - bits) for patch in self.patches), strict=True))
        return Exact(re, im, 1 << bits)


def sweep(work: Work, parameters: Parameters, rough: FrozenEquation, task: Task) -> Sweep:
    """Do the task, and again with more bits if its errors faded less than planned."""
    attempt = replace(task, bits=task.bits + _PLANNING_BITS)
    while True:
        plan = plan_sweep(rough, attempt)
        if not (carried := _carry(parameters, plan)):
            attempt = replace(attempt, takes_slow_steps=False)
            continue
        result, sizes = carried
        work.spend(sum(len(patch.terms[0]) for patch in result.patches))
        knots = [(knot.x, size, size + math.log2(knot.stiffness)) for knot, size in zip(plan.knots, sizes, strict=True)]
        influences = [[slope + size - rough.log2_wronskian(x) for x, size, slope in knots]]
        if task.integrates:
            influences.append([slope + math.log2(x) for x, _, slope in knots])
        lacking = task.bits - min(_bits_achieved(plan, result, sizes, each, task.farthest) for each in influences)
        if lacking <= 0:
            return result
        attempt = replace(attempt, bits=attempt.bits + lacking + _PLANNING_BITS)
        work.check_precision(int(attempt.bits))


def _carry(parameters: Parameters, plan: Plan) -> tuple[Sweep, list[float]] | None:
    """The sweep, and log₂ of the size of the solution at each knot; None if a slow step failed."""
    knots, first = plan.knots, plan.knots[0]
    guard = math.log2(_TERMS_PER_BIT * (knots[-1].bits + _FEWEST_BITS) * len(knots))
    # The factors of a slow step multiply terms that may first rise by half a bit for each of them.
    precisions = [
        math.ceil(max(here.bits, there.bits, 0) + math.log2(here.stiffness) + guard + here.slow_terms / 2)
        for here, there in pairwise([*knots, knots[-1]])
    ]
    equation = FixedEquation.of(*parameters[:4], max(precisions) + 2 + abs(math.frexp(first.x)[1]))
    patches = []
    exponent = -math.ceil(max(first.bits, 0) + guard + _FEWEST_BITS * (plan.exponent is not None))
    if plan.exponent is None:
        terms = series_terms(equation, *first.x.as_integer_ratio(), seed=1 << -exponent)
        if terms is None:
            raise OutOfRange
        patches.append(Patch(0.0, first.x, terms, exponent))
        (re, slope_re), (im, slope_im) = map(_sums, terms)
    else:
        re, im, (slope_re, slope_im) = (
            1 << -exponent,
            0,
            Exact.of(plan.exponent.real, plan.exponent.imag).fixed(-exponent),
        )
    # From here on these are the value and x times the slope, in units of 2**exponent.
    sizes = [_log2_size(re, im, slope_re, slope_im, first.stiffness) + exponent]

    for (here, there), precision in zip(pairwise(knots), precisions, strict=False):
        needed = max(here.bits, there.bits - (there.height - here.height))
        unit = math.floor(sizes[-1] - max(needed + guard, _FEWEST_BITS))
        start, length, scale = _on_one_scale(here.x, there.x)
        value = shifted(re, exponent - unit), shifted(im, exponent - unit)
        rise = (
            shifted(slope_re * length, exponent - unit) // start,
            shifted(slope_im * length, exponent - unit) // start,
        )
        recurrence, exponent = Recurrence.of(equation, start, length, scale, precision), unit
        terms = (
            slow_terms(recurrence, value, here.slow_terms)
            if here.slow_terms
            else taylor_terms(recurrence, value + rise)
        )
        if terms is None:
            return None
        # A slow step chooses its own slope. The difference is a fast solution that it left out.
        left_out = (abs(terms[0][1] - rise[0]) + abs(terms[1][1] - rise[1])) // math.ceil(
            here.stiffness * abs(length) / start
        )
        patches.append(Patch(here.x, there.x, terms, exponent, left_out))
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
        at_start, at_end = influences[index] - sizes[index], influences[index + 1] - sizes[index + 1]
        rounding = patch.log2_rounding + max(at_start, at_end) + math.log2(len(steps))
        error = max(error, rounding, patch.exponent + math.log2(patch.left_out + 1) + at_start)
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
