"""Choose the steps of a sweep, and the bits of each, in floating point. See docs/methods/sweep.md#the-plan.

The local exponents say how long a step may be, and how fast an error fades on its way to the source. The plan
walks away from the source, asks each step for as many fewer bits as have faded, and ends when none are left.
An error in a ratio fades by the gap between the exponents. One in an integral fades as x·stiffness·|y| falls.
For d > 0, one series reaches from any knot to 0, and the plan ends with it where that costs least.

The *span* of a step is its length in log x. A plan decides the cost alone, since `carry.py` checks the accuracy.
"""

import cmath
import math
from dataclasses import dataclass

from ...precision import LN2
from ..frozen import MOST_OCTAVES, Exponents, FrozenEquation

# A step that covers half the distance from its start to the singular point gains a bit with each term. Left of the
# source that is to 1.5 times its start, and right of it to a half.
_LONGEST_SPAN = math.log(1.5), math.log(2)
_E_FOLDS_PER_BIT = 0.6  # Longer steps take fewer terms for an e-fold, but longer integers.
_FEWEST_E_FOLDS = 20.0  # Shorter steps would spend more time on being set up than on their terms.
# The Taylor terms of exp(d/x), and so the rounding errors, rise like exp(2√(nd/x)). By Cauchy's bound on them, a
# span of about this length times √(x/d) takes the fewest terms for an e-fold.
_SPAN_NEAR_ZERO = 1.1
_SPAN_TOLERANCE = 1.4  # A step is cut back if its far end is stiffer than planned by more than this factor.
_DOUBT_PER_OCTAVE = 0.25  # In bits. Where the exponents are small, they misjudge the fading by about so much.
_GRID_BITS = 6  # Steps end on binary fractions with this many bits of their length, which keeps the integers short.
_SHORTEST_SPAN = 2.0**-40  # Floats still hold the ends of such a step exactly.
_ROUNDING_BITS = 10  # About as many as the terms carry against rounding.
_E_FOLDS_PER_BIT_IN_ALL = 400  # A longer sweep is left to the general route, which can start deep in an end.

# A step for the slow solution alone follows the small exponent.
_SLOW_SEPARATION = 3  # The least ratio of the exponents. Where they meet, the slow solution is singular.
_LONGEST_SLOW_SPAN = 0.2  # Its series must converge some lengths of the step away.
_SLOW_E_FOLDS_PER_BIT = 0.8  # Of the large exponent, from which on such a step pays.
_SLOW_TERMS_PER_E_FOLD = 32  # As they count toward the limit of a sweep: the general route is far slower here.

# Costs are in terms of a plain step in floats, and were timed on CPython 3.11.
_SETUP_COST = 100  # Of planning, starting and checking a step.
_SLOW_TERM_COST = 2  # Of a term by Olver's algorithm.
_BITS_PER_COST = 30  # A term of a series with twice as many bits costs about twice as much.
_MOST_TERMS_PER_BIT = 10  # Of the series that reaches 0.


class OutOfRange(Exception):
    """A sweep would cost more than the general route by series, or cannot be planned in floats."""


@dataclass(slots=True)
class Task:
    """One sweep: of the solution that is recessive at ∞ if `outward`, else at 0."""

    outward: bool
    farthest: float
    """The solution is wanted from the source to here."""
    bits: float
    integrates: bool


@dataclass(slots=True)
class Knot:
    """A point of the sweep, and the step from there toward the source."""

    x: float
    exponents: Exponents
    e_folds: float = 0.0
    """By about as many the terms of the step rise before they fall."""
    terms: float = 0.0
    """About as many the step takes."""
    is_slow: bool = False
    bits: float = 0.0
    """The relative accuracy that the solution needs here."""
    height: float = 0.0
    """log₂ of the size that the solution is expected to have, if it is 1 at the source."""


@dataclass(slots=True)
class Plan:
    knots: list[Knot]
    """From the start of the sweep to the source."""
    reaches_zero: bool
    """Whether the series of the first step reaches back to 0. If not, the sweep starts from a guess."""


def plan_sweep(equation: FrozenEquation, task: Task, spare_bits: float, takes_slow_steps: bool) -> Plan:
    """Walk until a guess will do, or until the series that reaches 0 can no longer become cheaper."""
    outward, sign, crossing = task.outward, 1 if task.outward else -1, _crossing(equation)
    wanted, may_reach_zero = task.bits + spare_bits, not outward and equation.d.real > 0
    knots = [Knot(1.0, equation.exponents(1.0, outward), bits=wanted)]
    e_folds_left, cost = _E_FOLDS_PER_BIT_IN_ALL * wanted, 0.0
    from_zero, least_cost = None, math.inf
    while True:
        here = knots[-1]
        is_beyond, has_crossed = sign * (here.x - task.farthest) >= 0, sign * (here.x - crossing) >= 0
        if here.bits <= 0 and has_crossed:
            return Plan(knots[::-1], False)
        if may_reach_zero and has_crossed and (centre := _centre(equation, here)):
            if (total := cost + _cost(centre, here.bits)) > least_cost:
                break
            from_zero, least_cost = (centre, len(knots)), total
        enough = _span_that_fades(task, here) if is_beyond and has_crossed else math.inf
        there = _slow_step(equation, outward, here, enough) if takes_slow_steps else None
        there = there or _plain_step(equation, outward, here, enough)
        if may_reach_zero and (cost := cost + _cost(there, here.bits)) + _SETUP_COST > least_cost:
            break
        _predict(equation, task, crossing, here, there)
        if not is_beyond:
            there.bits = max(there.bits, wanted)
        knots.append(there)
        if there.is_slow:
            e_folds_left -= there.terms / _SLOW_TERMS_PER_E_FOLD
        else:
            stiff_e_folds = there.exponents.stiffness * abs(math.log(there.x / here.x))
            e_folds_left -= max(1.0, stiff_e_folds)
            # What is still wrong at the start is a multiple of the other solution, whose terms may rise higher.
            there.e_folds = max(there.e_folds, stiff_e_folds - max(there.bits, 0.0) * LN2)
        if e_folds_left < 0 or abs(math.log2(there.x)) > MOST_OCTAVES:
            break
    if from_zero is None:
        raise OutOfRange
    centre, count = from_zero
    _predict(equation, task, crossing, knots[count - 1], centre)
    # From the centre to 0 the solution falls by about twice its exponent half way.
    fall = 2 * equation.exponents(centre.x / 2, outward).recessive.real / LN2
    if task.farthest < knots[count - 1].x:
        centre.bits = max(centre.bits, wanted) + max(fall, 0.0) * (task.farthest < centre.x)
    centre.bits += max(-fall, 0.0)
    return Plan([centre, *knots[count - 1 :: -1]], True)


def _crossing(equation: FrozenEquation) -> float:
    """The x at which the two exponents trade places, as their difference becomes imaginary; else 1.

    There is at most one, and none where the adjoint has a maximum principle. A sweep must start beyond it.
    """
    a, b = equation.a, equation.b
    if a.imag * b.imag >= 0 or min(a.real, b.real + equation.c.real - 2) >= 0:
        return 1.0
    x = -b.imag / a.imag
    there = equation.exponents(x, False)
    gap = there.recessive - there.dominant
    return x if abs(gap.imag) > gap.real else 1.0


def _span_that_fades(task: Task, knot: Knot) -> float:
    """After which no bits would be left, at the rate of this knot."""
    exponents = knot.exponents
    rate = abs(exponents.recessive.real - exponents.dominant.real)
    if task.integrates:
        rate = min(rate, (exponents.recessive.real + 1) * (-1 if task.outward else 1))
    return (knot.bits + 1) * LN2 / rate if rate > 0 else math.inf


def _predict(equation: FrozenEquation, task: Task, crossing: float, known: Knot, knot: Knot) -> None:
    """Fill in the bits and the height of the next knot, by the WKB approximation and Simpson's rule in log x."""
    here, halfway, there = (
        known.exponents,
        equation.exponents(math.sqrt(known.x * knot.x), task.outward),
        knot.exponents,
    )
    octaves = math.log2(knot.x / known.x)
    own = (here.recessive.real + 4.0 * halfway.recessive.real + there.recessive.real) * octaves / 6.0
    other = (here.dominant.real + 4.0 * halfway.dominant.real + there.dominant.real) * octaves / 6.0
    if octaves * (known.x - crossing) < 0:  # The solution that is wanted may still be the one that fades.
        own, other = (other, own) if octaves * (knot.x - crossing) < 0 else ((own + other) / 2,) * 2
    # The amplitude goes with the inverse root of the gap, and has a share in the change of the drift.
    gap = halfway.recessive - halfway.dominant
    drift = equation.d.real * (1.0 / knot.x - 1.0 / known.x) * gap.real / (abs(gap) + 2.0) ** 2 / LN2
    narrowing = (abs(here.recessive - here.dominant) + 2.0) / (abs(there.recessive - there.dominant) + 2.0)
    amplitude = (math.log2(narrowing) + drift) / 2.0
    rise, on_ratio = own + amplitude, own - other + 2.0 * amplitude
    change = max(rise + octaves, on_ratio) if task.integrates else on_ratio
    knot.bits = known.bits + change + math.log2(there.stiffness / here.stiffness) + _DOUBT_PER_OCTAVE * abs(octaves)
    knot.height = known.height + rise


def _cost(knot: Knot, bits: float) -> float:
    length = (bits + knot.e_folds / LN2) / _BITS_PER_COST
    return _SETUP_COST + knot.terms * max(1.0, length) * (_SLOW_TERM_COST if knot.is_slow else 1.0)


def _terms(bits: float, e_folds: float) -> float:
    """About as many as a step takes; a fit to counts."""
    return max(bits, 0.0) + _ROUNDING_BITS + 2.0 * e_folds


def _plain_step(equation: FrozenEquation, outward: bool, knot: Knot, enough: float) -> Knot:
    """The next knot away from the source. `enough` is the span after which no bits would be left."""
    e_folds = max(_FEWEST_E_FOLDS, _E_FOLDS_PER_BIT * knot.bits)
    span = min(_LONGEST_SPAN[outward], e_folds / knot.exponents.stiffness)
    if equation.d.real > 0:
        span = min(span, _SPAN_NEAR_ZERO * math.sqrt(knot.x / equation.d.real))
    span = min(span, max(enough, span / 4))
    while True:
        x = _short_fraction(knot.x, span if outward else -span)
        there = equation.exponents(x, outward)
        if there.stiffness * span <= _SPAN_TOLERANCE * e_folds:
            return Knot(x, there, abs(there.recessive) * span, _terms(knot.bits, there.stiffness * span))
        span *= max(0.25, 0.9 * math.sqrt(e_folds / (there.stiffness * span)))


def _slow_step(equation: FrozenEquation, outward: bool, knot: Knot, enough: float) -> Knot | None:
    """None unless the solution is slow all along a step that is long for the other one."""
    here = knot.exponents
    if _SLOW_SEPARATION * abs(here.recessive) >= here.stiffness:
        return None
    bits = max(knot.bits, 0) + _ROUNDING_BITS
    e_folds = max(_FEWEST_E_FOLDS, _E_FOLDS_PER_BIT * bits)
    span = min(_LONGEST_SLOW_SPAN, e_folds / (abs(here.recessive) + 1), enough)
    while span * here.stiffness > _SLOW_E_FOLDS_PER_BIT * bits:
        x = _short_fraction(knot.x, span if outward else -span)
        there = equation.exponents(x, outward)
        first, chirp = abs(there.recessive) * span, abs(there.recessive - here.recessive) * span / 2
        is_separated = _SLOW_SEPARATION * first < there.stiffness * span
        # The large exponent vanishes with the drift, so its change shows how far away that is.
        nearness = max(span, abs(math.log(there.stiffness / here.stiffness)))
        if is_separated and first <= _SPAN_TOLERANCE * e_folds and nearness <= 1.1 * _LONGEST_SLOW_SPAN:
            rise = first * (1 + nearness) + chirp
            return Knot(x, there, rise, _terms(knot.bits, rise), True)
        span *= 0.7
    return None


def _centre(equation: FrozenEquation, knot: Knot) -> Knot | None:
    """Of the series that reaches from 0 to this knot; None if that would be too long.

    Its terms first follow the slow exponent. At last they fall like |cos πν|·exp(−2√(nd/x)), as for Bessel's
    function of the order ν = √(b + (c − 1)²/4), to which the equation reduces for a = 0.
    """
    x, c, bits = knot.x / 2, equation.c, max(knot.bits, 0.0) + _ROUNDING_BITS
    depth, order = equation.d.real / x, cmath.sqrt(equation.b + (c - 1.0) ** 2 / 4.0)
    last = (math.pi * abs(order.imag) + bits * LN2) ** 2 / (4.0 * depth)
    if last > _MOST_TERMS_PER_BIT * bits:
        return None
    there = equation.exponents(x, False)
    rise = abs(there.recessive) + abs(equation.a) * x / (2.0 * depth)
    # Where the drift vanishes, the slow solution gives way to the other, and the series must resolve them both.
    terms = max(last, bits / 2) + rise + abs(c) * min(1.0, 2.0 * abs(c) / depth) ** 4
    return Knot(x, there, rise, terms, True) if terms <= _MOST_TERMS_PER_BIT * bits else None


def _short_fraction(x: float, span: float) -> float:
    """About x·exp(span)."""
    if abs(span) < _SHORTEST_SPAN:
        raise OutOfRange
    length = x * math.expm1(span)
    grid = math.ldexp(1.0, math.frexp(length)[1] - _GRID_BITS)
    return round((x + length) / grid) * grid
