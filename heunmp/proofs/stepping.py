"""Propose the steps along a segment, and their polynomials, which come from the integer kernel of `ode`.

Nothing here is trusted. See docs/methods/proofs.md#the-proposals.
"""

import math
from bisect import bisect_right, insort
from operator import itemgetter

from flint import acb, acb_poly, arb

from .. import ode
from ..ode import taylor
from ..ode.equation import Step as EngineStep
from ..precision import GUARD_BITS, LN2, ONE, ROUGH_BITS, ZERO, Exact, Work
from .checker.paths import Path
from .checker.scalars import Ball, Scalar, Undecided, precision
from .checker.solution import Equation
from .checker.steps import Integral, Patch, Step
from .samples import log2, sample

# The length of a step, as in `ode.track`. Steps are less stiff here, since each e-fold of the bound costs guard bits.
_LOG2_SHARE_OF_RADIUS = -1.05
_GRID_BITS = 5
_STIFFNESS_PER_BIT, _LEAST_STIFFNESS = 0.6, 40.0
_LOG2_STRETCH, _LOG2_TOO_STIFF, _LOG2_MOST_LENGTHENING, _LOG2_HOPELESS = 0.1, 0.5, 2.0, 100
_MOST_TRIES = 40  # At shortening a step. One that is still refused starts on a singular point.
_CAUTION = 0.75  # The stiffness of later steps, over that of one whose terms rose too high.
_TERMS_PER_E_FOLD = 4  # At least, for the two solutions.

_BITS_PER_E_FOLD = 4  # For the residual: the terms rise by an e-fold, and the bound multiplies their rounding by one.
# A step loses the bits by which the bound outgrows the solution. They are foreseen as a share of the stiffness.
_FIRST_LOSS, _LOSS_MARGIN, _TOLERATED_LOSS_BITS = 0.3, 1.1, 4
_SECOND_BITS = 16  # Of the second solution, which only multiplies errors.


class Stepper:
    """Takes paths along segments. If it `remembers`, points on the real axis are served from earlier steps."""

    def __init__(self, work: Work, equation: Equation, integral: Integral = Integral.NONE) -> None:
        self.work, self.integral, self.remembers = work, integral, False
        self.places = [sample(place) for place in equation.places]
        self.sampled = ode.Equation([list(map(sample, p)) for p in equation.polynomials], self.places)
        self._stiffness = max(_LEAST_STIFFNESS, _STIFFNESS_PER_BIT * work.bits)
        self._longest_terms = work.bits + int(_BITS_PER_E_FOLD * self._stiffness) + GUARD_BITS
        self._loss = _FIRST_LOSS
        self._taken: list[tuple[Exact, Exact, Path, Patch, Patch]] = []

    def recall(self, x: Scalar) -> Path | None:
        """The path to x, if a step has passed it."""
        if not self._taken or x.imag:
            return None
        _, high, path, one, other = self._taken[(i := bisect_right(self._taken, sample(x), key=itemgetter(0))) - 1]
        if not (i and sample(x) < high):
            return None
        with precision(self._longest_terms + ROUGH_BITS):
            return path.after(one, other, x)

    def walk(self, path: Path, target: Scalar) -> Path:
        origin, goal = sample(path.x), sample(target)
        span, travelled, suggested = goal - origin, ZERO, math.inf
        if self.places:  # Each octave of distance from them takes a step at least.
            self.work.require(2 * self.work.bits * abs(self._log2_radius(goal) - self._log2_radius(origin)))
        while span and path.x is not target:
            here = sample(path.x)
            left = ((ONE - travelled) * span).log2()
            longest = min(left, self._log2_radius(here) + _LOG2_SHARE_OF_RADIUS)
            length = min(longest, suggested)
            for _ in range(_MOST_TRIES):
                share, end = ONE, target
                if length <= left - _LOG2_STRETCH:
                    share, grid = travelled + Exact.polar(length - span.log2()), _GRID_BITS - math.floor(length)
                    end = Scalar(Exact(*(origin + span * share).fixed(grid)).scaled(-grid))
                # The coefficients cancel when they are moved to a point close to their zero.
                cancelled = int(len(self.sampled.polynomials[0]) * max(0.0, here.log2() - length))
                with precision(self._longest_terms + cancelled + ROUGH_BITS):
                    after, excess = self._attempt(path, end, longest - length)
                if after:
                    break
                length -= excess
            else:
                raise Undecided("that a step stays clear of the singular points")
            path, suggested, travelled = after, length - max(excess, -_LOG2_MOST_LENGTHENING), share
        return path

    def _attempt(self, path: Path, end: Scalar, log2_steps_ahead: float) -> tuple[Path | None, float]:
        """The path after the step, if it was short enough; and the octaves by which it was too long."""
        try:
            step = path.step(end)
        except Undecided:
            return None, 1
        excess = log2(step.stiffness) - math.log2(self._stiffness)
        if excess > -_LOG2_MOST_LENGTHENING:
            self.work.require(_TERMS_PER_E_FOLD * self._stiffness * 2 ** min(excess + log2_steps_ahead, _LOG2_HOPELESS))
        if excess > _LOG2_TOO_STIFF:
            return None, excess
        return (after, excess) if (after := self._take(path, step)) else (None, 1)

    def _log2_radius(self, x: Exact) -> float:
        return min(((x - place).log2() for place in self.places), default=math.inf)

    def _take(self, path: Path, step: Step) -> Path | None:
        """None if the terms rise too high, as they do when an irregular point lies close behind."""
        work, start, end, stiffness = self.work, sample(step.start), sample(step.end), float(step.stiffness)
        local, (ours, second) = EngineStep(self.sampled, start, end - start), self._initial_states(path, step)
        guard, length = self._loss * stiffness, local.size.log2() - math.log2(stiffness)
        residual_bits = 2 * work.bits.bit_length()  # The residual multiplies the n-th term by n².
        while True:
            (main,) = taylor.advance(work, local, [ours], work.bits + residual_bits + int(guard))
            gain = main.end().log2(length) - ours.log2(length)
            loss = max(0.0, float(step.growth) / LN2 - max(gain, -stiffness / LN2))
            if loss <= guard + _TOLERATED_LOSS_BITS:
                break
            guard = loss
        self._loss = _LOSS_MARGIN * loss / stiffness
        (rough,) = taylor.advance(work, local, [second], _SECOND_BITS + residual_bits + int(loss))
        if max(map(_bits, (main, rough))) > self._longest_terms + ROUGH_BITS:
            self._stiffness = min(self._stiffness, max(stiffness, _LEAST_STIFFNESS) * _CAUTION)
            return None
        one, other = (Patch(step, polynomial(each), _bits(each) + ROUGH_BITS, self.integral) for each in (main, rough))
        if self.remembers and not (start.im or end.im or path.word):
            insort(self._taken, (min(start, end), max(start, end), path, one, other), key=itemgetter(0))
        return path.after(one, other, step.end)

    def _initial_states(self, path: Path, step: Step) -> tuple[ode.State, ode.State]:
        """A multiple of the solution's own state, and one that is far from parallel to it."""
        value, slope, *_ = (each.mid() for each in path.column)
        length = (step.size / step.stiffness).mid()
        unit_value, unit_slope = ode.State(ONE, ZERO), ode.State(ZERO, 1 / sample(Scalar(length)).rounded(_GRID_BITS))
        by_value = log2(value) >= log2(slope * length)
        top, bottom = (slope, value) if by_value else (value, slope)
        is_negligible = top == 0 or abs(log2(slope * length) - log2(value)) > self._longest_terms
        ratio = ZERO if is_negligible else sample(Scalar(top / bottom))
        if by_value:
            return ode.State(ONE, ratio), unit_slope
        return ode.State(ratio * unit_slope.slope, unit_slope.slope), unit_value


def polynomial(patch: taylor.TaylorPatch) -> Ball:
    re, im = (acb_poly(list(map(int, part))) for part in patch.terms)
    return (re + im * acb(0, 1) if patch.terms.im else re) * acb(arb((1, patch.exponent)))


def _bits(patch: taylor.TaylorPatch) -> int:
    """Of the longest term."""
    return max(map(abs, patch.terms.re + patch.terms.im)).bit_length()
