"""Choose the steps of a sweep, and the bits of each, in floating point. See docs/methods/sweep.md#the-sweep.

The local exponents say how long a step may be, and how fast an error fades on its way to the source. The plan
walks away from the source, asks each step for as many fewer bits as have faded, and ends when none are left.
An error in a ratio fades by the gap between the exponents. One in an integral fades as x·stiffness·|y| falls.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...precision import LN2
from .frozen import MOST_OCTAVES, Exponents, FrozenEquation, OutOfRange

# A *stride* is the length of a step in log x. One that covers half the distance from its start to the singular point
# gains a bit with each term. Left of the source that is to 1.5 times its start, and right of it to a half.
_LONGEST_STRIDE = {False: math.log(1.5), True: math.log(2)}
_E_FOLDS_PER_BIT = 0.6  # Longer steps take fewer terms for an e-fold, but longer integers.
_FEWEST_E_FOLDS = 14.0  # Setting up a step costs about as much as twenty terms.
# The Taylor terms of exp(d/x), and so the rounding errors, rise like exp(2√(nd/x)). By Cauchy's bound on them, a
# stride of about this length times √(x/d) takes the fewest terms for an e-fold.
_STRIDE_NEAR_ZERO = 1.1
_STRIDE_TOLERANCE = 1.4  # A step is cut back if its far end is stiffer than planned by more than this factor.
_DOUBT_PER_OCTAVE = 0.25  # In bits. Where the exponents are small, WKB misjudges the fading by about so much.
_GRID_BITS = 6  # Steps end on binary fractions with this many bits of their length, which keeps the integers short.
_SHORTEST_STRIDE = 2.0**-40  # Floats still hold the ends of such a step exactly.
_SERIES_GUARD_BITS = 10  # As many as the terms of the series at 0 carry against rounding.
_E_FOLDS_PER_BIT_IN_ALL = 400  # A longer sweep is left to the general route, which can start deep in an end.

# A step for the slow solution alone costs about twice as much for a term, and its terms follow the small exponent.
_SLOW_SEPARATION = 6  # The least ratio of the exponents. Where they meet, the slow solution is singular.
_LONGEST_SLOW_STRIDE = 0.2  # Its series must converge some lengths of the step away.
_SLOW_E_FOLDS_PER_BIT = 1.5  # Of the large exponent, from which on such a step pays.
_CAUCHY_RADII = 1.6, 2.2, 3.0, 4.5, 7.0  # In lengths of the step, for the bound that counts its terms.
_SPARE_SLOW_TERMS = 6
_SLOW_TERMS_PER_E_FOLD = 32  # As they count toward the limit of a sweep: the general route is far slower here.


@dataclass(frozen=True)
class Task:
    """One sweep: of the solution that is recessive at ∞ if `outward`, else at 0."""

    outward: bool
    farthest: float
    """The solution is wanted from the source to here."""
    bits: float
    integrates: bool
    takes_slow_steps: bool = True


class Knot(NamedTuple):
    """The end of a step."""

    x: float
    bits: float
    """The relative accuracy that the solution needs here."""
    height: float
    """log₂ of the size that the solution is expected to have, if it is 1 at the source."""
    stiffness: float
    slow_terms: int = 0
    """If the step from here toward the source follows the slow solution alone, its terms."""


class Plan(NamedTuple):
    knots: list[Knot]
    """From the start of the sweep to the source."""
    exponent: complex | None
    """The local exponent, to start from as a guess; None if the series at 0 reaches the first knot."""


class _Step(NamedTuple):
    end: float
    exponents: Exponents
    """At the end."""
    e_folds: float
    slow_terms: int = 0


def plan_sweep(equation: FrozenEquation, task: Task) -> Plan:
    sign, crossing = 1 if task.outward else -1, equation.crossing()
    x, bits, height, here = 1.0, task.bits, 0.0, equation.exponents(1.0)
    knots, e_folds_left = [Knot(x, bits, height, here.stiffness)], _E_FOLDS_PER_BIT_IN_ALL * bits
    while True:
        if not task.outward and equation.series_reaches(x, max(bits, 0) + _SERIES_GUARD_BITS):
            return Plan(knots[::-1], None)
        is_beyond, has_crossed = sign * (x - task.farthest) >= 0, sign * (x - crossing) >= 0
        if bits <= 0 and has_crossed:
            return Plan(knots[::-1], here.recessive(task.outward))
        gap = 2 * here.root.real
        fading = min(gap, -sign * (here.recessive(task.outward).real + 1)) if task.integrates else gap
        enough = (bits + 1) * LN2 / fading if is_beyond and has_crossed and fading > 0 else math.inf
        step = task.takes_slow_steps and _slow_step(equation, task.outward, x, here, bits, enough)
        step = step or _plain_step(equation, task.outward, x, here, bits, enough)

        # Simpson's rule in log x.
        there, halfway, octaves = step.exponents, equation.exponents(math.sqrt(x * step.end)), math.log2(step.end / x)
        drift = (here.middle + 4 * halfway.middle + there.middle) * octaves / 6
        spread = (here.root + 4 * halfway.root + there.root).real * abs(octaves) / 6
        if not has_crossed:  # The solution that is wanted may still be the one that fades.
            spread = -spread if sign * (step.end - crossing) < 0 else 0.0
        # The amplitude of a WKB solution goes with the inverse root of the gap.
        amplitude = math.log2((abs(here.root) + 1) / (abs(there.root) + 1)) / 2
        rise, on_ratio = drift - spread + amplitude, 2 * (amplitude - spread)
        bits += max(rise + octaves, on_ratio) if task.integrates else on_ratio
        bits += math.log2(there.stiffness / here.stiffness) + _DOUBT_PER_OCTAVE * abs(octaves)
        if not is_beyond:
            bits = max(bits, task.bits)
        x, here, height, e_folds_left = step.end, there, height + rise, e_folds_left - max(step.e_folds, 1)
        knots.append(Knot(x, bits, height, here.stiffness, step.slow_terms))
        if e_folds_left < 0 or abs(math.log2(x)) > MOST_OCTAVES:
            raise OutOfRange


def _plain_step(
    equation: FrozenEquation, outward: bool, x: float, here: Exponents, bits: float, enough: float
) -> _Step:
    """`enough` is the stride after which no bits would be left."""
    e_folds = max(_FEWEST_E_FOLDS, _E_FOLDS_PER_BIT * bits)
    stride = min(_LONGEST_STRIDE[outward], e_folds / here.stiffness)
    if equation.d > 0:
        stride = min(stride, _STRIDE_NEAR_ZERO * math.sqrt(x / equation.d))
    stride = min(stride, max(enough, stride / 4))
    while True:
        end = _short_fraction(x, stride if outward else -stride)
        there = equation.exponents(end)
        if there.stiffness * stride <= _STRIDE_TOLERANCE * e_folds:
            return _Step(end, there, there.stiffness * stride)
        stride *= max(0.25, 0.9 * math.sqrt(e_folds / (there.stiffness * stride)))


def _slow_step(
    equation: FrozenEquation, outward: bool, x: float, here: Exponents, bits: float, enough: float
) -> _Step | None:
    """None unless the solution is slow all along a step that is long for the other one."""
    bits = max(bits, 0) + _SERIES_GUARD_BITS
    least = _SLOW_E_FOLDS_PER_BIT * bits / here.stiffness
    if least > _LONGEST_SLOW_STRIDE:
        return None
    slow, e_folds = here.recessive(outward), max(_FEWEST_E_FOLDS, _E_FOLDS_PER_BIT * bits)
    stride = min(_LONGEST_SLOW_STRIDE, e_folds / (abs(slow) + 1), enough)
    while stride > least and _SLOW_SEPARATION * abs(slow) < here.stiffness:
        end = _short_fraction(x, stride if outward else -stride)
        there = equation.exponents(end)
        first, chirp = abs(there.recessive(outward)) * stride, abs(there.recessive(outward) - slow) * stride / 2
        is_separated = _SLOW_SEPARATION * first < there.stiffness * stride
        # The large exponent vanishes with the drift, so its change shows how far away that is.
        nearness = max(stride, abs(math.log(there.stiffness / here.stiffness)))
        if is_separated and first <= _STRIDE_TOLERANCE * e_folds and nearness <= 1.1 * _LONGEST_SLOW_STRIDE:
            terms = min(
                (bits * LN2 + radius * (first + radius * (chirp + first * nearness))) / math.log(radius)
                for radius in _CAUCHY_RADII
                if radius * nearness < 0.7
            )
            return _Step(end, there, terms / _SLOW_TERMS_PER_E_FOLD, math.ceil(terms) + _SPARE_SLOW_TERMS)
        stride *= 0.7
    return None


def _short_fraction(x: float, stride: float) -> float:
    """About x·exp(stride)."""
    if abs(stride) < _SHORTEST_STRIDE:
        raise OutOfRange
    length = x * math.expm1(stride)
    grid = math.ldexp(1.0, math.frexp(length)[1] - _GRID_BITS)
    return round((x + length) / grid) * grid
