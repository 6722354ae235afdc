"""Run a planned sweep, and check by the sizes that it really met that its errors have faded.

A relative error δ at x changes the result at the source by δ times the *influence* of x, divided by that of the
source. By Lagrange's identity the influence is |y|²·stiffness/(x·Wronskian) on a ratio of values, and
|y|·x·stiffness on the integral of the adjoint solution. See docs/methods/sweep.md#the-check.
"""

import logging
import math
from dataclasses import dataclass
from itertools import pairwise

from ...precision import LN2, Scaled, Work
from ...precision.exact import shifted
from ..frozen import FrozenEquation
from ..recursions import Parameters
from .olver import slow_terms
from .patches import Patch, Sweep
from .plan import Knot, OutOfRange, Plan, Task, plan_sweep
from .taylor import fixed_equation, recurrence_of, taylor_terms
from .terms import FLOAT_BITS

_TERMS_PER_BIT = 2  # Of a typical step.
_PLANNING_BITS = 1  # The local exponents misjudge the fading by about so much; more would mean a second sweep.
_FEWEST_BITS = 12  # The first terms must stand out from the noise that ends a series.
_FLOATS_PER_TERM = 3  # So many terms in floats take as long as one on integers.
_TERMS_ALLOWED = 4  # Times as many as planned. Beyond that, Olver's algorithm is taken to have failed.
_SLOPE_TERMS_PER_STIFFNESS = 8  # From so many on, the error of the slope outweighs that of the value. Measured.
_MEAN_ROUNDING = 8  # In units: about the error of the mean of a series, to which the late terms add little.

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class _Record:
    """What the check needs to know of a sweep. All are log₂ of moduli."""

    sizes: list[float]
    """Of the solution, at each knot."""
    errors: list[float]
    """That each step made."""
    mismatches: list[float]
    """A slow step chooses its own slope. The difference is a fast solution that it left out at its start."""


def sweep(work: Work, parameters: Parameters, rough: FrozenEquation, task: Task) -> Sweep:
    """Do the task, and again with more bits if its errors faded less than planned."""
    spare_bits, takes_slow_steps = float(_PLANNING_BITS), True
    while True:
        plan = plan_sweep(rough, task, spare_bits, takes_slow_steps)
        if not (carried := _carry(work, parameters, plan)):
            _log.debug("Olver's algorithm did not converge for %s", rough)
            if not takes_slow_steps:
                raise OutOfRange
            takes_slow_steps = False
            continue
        result, record = carried
        lacking = task.bits - _bits_achieved(rough, task, plan, result, record)
        if lacking <= 0:
            return result
        _log.debug("A sweep lacked %.1f bits and is repeated: %s for %s", lacking, task, rough)
        spare_bits += lacking + _PLANNING_BITS
        work.check_precision(int(task.bits + spare_bits))


def _carry(work: Work, parameters: Parameters, plan: Plan) -> tuple[Sweep, _Record] | None:
    """None if a slow step failed."""
    knots, first, budgets = plan.knots, plan.knots[0], _budgets(parameters, plan)
    finest = max(precision for _, precision in budgets)
    equation = fixed_equation(parameters, finest + 2 + abs(math.frexp(first.x)[1]))
    # These are the value and x times the slope, in units of 2**exponent.
    exponent, guess = -_FEWEST_BITS, first.exponents.recessive * (1 << _FEWEST_BITS)
    re, im, slope_re, slope_im = 1 << _FEWEST_BITS, 0, int(guess.real), int(guess.imag)
    patches: list[Patch] = []
    record, size, spent = _Record([0.0], [], []), 0.0, 0

    for (here, there), (bits, precision) in zip(pairwise(knots), budgets, strict=True):
        fewest_long = 0 if bits + here.e_folds / LN2 < FLOAT_BITS else math.ceil(here.e_folds + 1)
        shift = exponent - math.floor(size - bits)
        exponent -= shift
        start, length, scale = _on_one_scale(here.x, there.x)
        recurrence = recurrence_of(equation, start, length, scale, precision)
        value = shifted(re, shift), shifted(im, shift)
        rise = shifted(slope_re * length, shift) // start, shifted(slope_im * length, shift) // start
        if not here.is_slow:
            terms, mismatch = taylor_terms(recurrence, value + rise, fewest_long), 0
        elif slow := slow_terms(recurrence, value, fewest_long, math.ceil(_TERMS_ALLOWED * here.terms)):
            terms, (own_re, own_im) = slow, slow.term(1)
            mismatch = abs(own_re - rise[0]) + abs(own_im - rise[1]) if patches else 0
            mismatch //= math.ceil(here.exponents.stiffness * abs(length) / start)
        else:
            return None
        patches.append(Patch(start, length, scale, terms, exponent))
        re, im, slope_re, slope_im = terms.at_one()
        slope_re, slope_im = slope_re * (start + length) // length, slope_im * (start + length) // length
        size = _log2_size(re, im, slope_re, slope_im, there.exponents.stiffness) + exponent
        record.sizes.append(size)
        record.errors.append(math.log2(terms.error) + _excess_in_slope(there, len(terms.re)) + exponent)
        record.mismatches.append(math.log2(mismatch + 1) + exponent)
        spent += (len(terms.re) + len(terms.tail) // _FLOATS_PER_TERM) << here.is_slow
    work.spend(spent)
    at_zero = None
    if plan.reaches_zero:
        at_zero = Scaled(*patches[0].terms.at_minus_one(), patches[0].exponent)
        record.errors[0] += _excess_to_zero(parameters, plan, len(patches[0].terms))
    return Sweep((re, im), (slope_re, slope_im), exponent, patches, at_zero), record


def _budgets(parameters: Parameters, plan: Plan) -> list[tuple[float, int]]:
    """For each step, the bits of its first term and those of the factors of its recurrence."""
    typical_terms = _TERMS_PER_BIT * (plan.knots[-1].bits + _FEWEST_BITS)
    budgets: list[tuple[float, int]] = []
    for here, there in pairwise(plan.knots):
        guard = math.log2(max(typical_terms, here.terms) * (len(plan.knots) - 1))
        guard += _excess_in_slope(there, max(0.0, here.terms - FLOAT_BITS))
        if plan.reaches_zero and not budgets:
            guard += _excess_to_zero(parameters, plan, here.terms)
        bits = max(here.bits, there.bits - (there.height - here.height)) + guard
        # The factors of a slow step are rounded anew for each term, so they need the bits by which the terms rise.
        precision = max(here.bits, there.bits, 0.0) + guard + here.is_slow * here.e_folds / LN2
        budgets.append((max(bits, _FEWEST_BITS), math.ceil(precision + math.log2(here.exponents.stiffness))))
    return budgets


def _excess_in_slope(end: Knot, long_terms: float) -> float:
    """The bits by which the slope errs more than the value. The integers are all rounded down, and weighted by n."""
    return math.log2(1.0 + long_terms / (_SLOPE_TERMS_PER_STIFFNESS * end.exponents.stiffness))


def _excess_to_zero(parameters: Parameters, plan: Plan, terms: float) -> float:
    """The bits by which the series that reaches 0 errs more than another of so many terms.

    Its last terms fall only by √(d/nx) each, so those that are left out add up. And it is integrated over a length
    that may be far greater than that which holds the mass, 1/stiffness.
    """
    centre, source = plan.knots[0].x, plan.knots[-1].exponents
    left_out = 2 * math.sqrt(terms * centre / float(parameters.d))
    return math.log2(1 + left_out + 2 * centre * source.stiffness * _MEAN_ROUNDING / terms)


def _bits_achieved(rough: FrozenEquation, task: Task, plan: Plan, result: Sweep, record: _Record) -> float:
    """Of the ratios of values between the source and `farthest`, and of the integral if that is asked for."""
    c, d, achieved = rough.c.real, rough.d.real, math.inf
    on_ratio, on_integral, farther = [], [], -math.inf
    if result.at_zero:
        at_zero = result.at_zero.log2()
        farther = at_zero + math.log2(d)
        if task.farthest < plan.knots[0].x:
            achieved = max(at_zero - record.errors[0], 0.0)
    for knot, size in zip(plan.knots, record.sizes, strict=True):
        slope, octaves = size + math.log2(knot.exponents.stiffness), math.log2(knot.x)
        on_ratio.append(slope + size - (1.0 - c) * octaves - d * (1.0 / knot.x - 1.0) / LN2)
        # An error at x changes the scale of all that lies beyond it, too.
        on_integral.append(farther := max(farther, slope + octaves))
    for influences in (on_ratio, on_integral) if task.integrates else (on_ratio,):
        achieved = min(achieved, _least_bits(plan, record, influences, task.farthest))
    return achieved


def _least_bits(plan: Plan, record: _Record, influences: list[float], farthest: float) -> float:
    """The bits to which the sweep is right at the least favoured knot between the source and `farthest`."""
    knots, sizes = plan.knots, record.sizes
    shares, achieved = math.log2(len(record.errors)), math.inf
    error = -math.inf if plan.reaches_zero else influences[0]  # A guess has no right bit.
    at_end = influences[0] - sizes[0]
    for j, own in enumerate(record.errors):
        if (knots[j + 1].x - farthest) * (knots[j + 1].x - knots[j].x) > 0:  # Points lie in this step.
            achieved = min(achieved, influences[j] - error, sizes[j] - own, sizes[j + 1] - own)
        at_start, at_end = at_end, influences[j + 1] - sizes[j + 1]
        error = max(error, own + at_start + shares, own + at_end + shares, record.mismatches[j] + at_start)
    return min(achieved, influences[-1] - error)


def _log2_size(re: int, im: int, slope_re: int, slope_im: int, stiffness: float) -> float:
    value, slope = re * re + im * im, slope_re * slope_re + slope_im * slope_im
    return math.log2(max(value, slope // int(stiffness * stiffness), 1)) / 2


def _on_one_scale(start: float, end: float) -> tuple[int, int, int]:
    """The start and the length of a step, as integers over a common power of two, and that power."""
    (p, q), (r, s) = start.as_integer_ratio(), end.as_integer_ratio()
    scale = max(q, s)
    p *= scale // q
    return p, r * (scale // s) - p, scale
