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
from .checker.steps import Step, Transition
from .samples import log2, sample

# The length of a step, as in `ode.track`. Steps are less stiff here, since each e-fold of the bound costs guard bits.
_LOG2_SHARE_OF_RADIUS = -1.05
_GRID_BITS = 5
_GROWTH_PER_BIT, _LEAST_GROWTH = 0.6, 40.0
_LOG2_STRETCH, _LOG2_TOO_STIFF, _LOG2_MOST_LENGTHENING, _LOG2_HOPELESS = 0.1, 0.5, 2.0, 100
_MOST_TRIES = 40  # At shortening a step. One that is still refused starts on a singular point.
_CAUTION = 0.75  # The growth of later steps, over that of one whose terms rose too high.
_TERMS_PER_E_FOLD = 4  # At least, for the two solutions.

_BITS_PER_E_FOLD = 4  # For the residual: the terms rise by an e-fold, and the bound multiplies their rounding by one.
_SHRINK_TOLERATED_BITS = 6  # By which a solution may shrink in a step that has no guard bits for it.


class Stepper:
    """Takes paths along segments. If it `remembers`, points on the real axis are served from earlier steps."""

    def __init__(self, work: Work, equation: Equation) -> None:
        self.work, self.remembers = work, False
        self.places = [sample(place) for place in equation.places]
        self.sampled = ode.Equation([list(map(sample, p)) for p in equation.polynomials], self.places)
        self._growth = max(_LEAST_GROWTH, _GROWTH_PER_BIT * work.bits)
        self._longest_terms = work.bits + int(_BITS_PER_E_FOLD * self._growth) + GUARD_BITS
        self._shrink = 0.0
        self._taken: list[tuple[Exact, Exact, Path, Transition]] = []

    def recall(self, x: Scalar) -> Path | None:
        """The path to x, if a step has passed it."""
        if not self._taken or x.imag:
            return None
        _, high, path, transition = self._taken[(i := bisect_right(self._taken, sample(x), key=itemgetter(0))) - 1]
        if not (i and sample(x) < high):
            return None
        with precision(self._longest_terms + ROUGH_BITS):
            return path.after(transition, x)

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
        excess = log2(step.growth) - math.log2(self._growth)
        if excess > -_LOG2_MOST_LENGTHENING:
            self.work.require(_TERMS_PER_E_FOLD * self._growth * 2 ** min(excess + log2_steps_ahead, _LOG2_HOPELESS))
        if excess > _LOG2_TOO_STIFF:
            return None, excess
        return (after, excess) if (after := self._take(path, step)) else (None, 1)

    def _log2_radius(self, x: Exact) -> float:
        return min(((x - place).log2() for place in self.places), default=math.inf)

    def _take(self, path: Path, step: Step) -> Path | None:
        """One step, with guard bits for the growth of the bound, and for as much as the solution shrinks.

        None if the terms rise too high, as they do when an irregular point lies close behind.
        """
        start, end, growth = sample(step.start), sample(step.end), float(step.growth)
        local, before = EngineStep(self.sampled, start, end - start), _size(path, step)
        unit_states = [ode.State(ONE, ZERO), ode.State(ZERO, 1 / local.size)]
        guard = self._shrink * growth
        while True:
            like_one, like_t = taylor.advance(self.work, local, unit_states, self.work.bits + int(growth / LN2 + guard))
            if max(map(abs, like_t.terms.re + like_t.terms.im)).bit_length() > self._longest_terms + ROUGH_BITS:
                self._growth = min(self._growth, max(growth, _LEAST_GROWTH) * _CAUTION)
                return None
            transition = Transition(
                step, polynomial(like_one), polynomial(like_t), with_integral=path.column.nrows() > 2
            )
            after = path.after(transition)
            shrink = min(max(0.0, before - _size(after, step)), growth / LN2)
            if shrink <= guard + _SHRINK_TOLERATED_BITS:
                break
            guard = shrink
        self._shrink = shrink / growth
        if self.remembers and not (start.im or end.im or path.word):
            insort(self._taken, (min(start, end), max(start, end), path, transition), key=itemgetter(0))
        return after


def polynomial(patch: taylor.TaylorPatch) -> Ball:
    re, im = (acb_poly(list(map(int, part))) for part in patch.terms)
    return (re + im * acb(0, 1) if patch.terms.im else re) * acb(arb((1, patch.exponent)))


def _size(path: Path, step: Step) -> float:
    value, slope, *_ = path.column.entries()
    return max(log2(value), log2(slope * step.size / step.growth))
