"""The root of the characteristic function F that lies nearest to a guess.

The search is steered by

    L = −(log F)″ = Σ 1/(λ − r)²,   summed over the roots r.

A factor exp(aλ + b), such as another point of comparison brings, leaves L alone. If the roots are real, none lies
within 1/√L. So from a real guess we walk both ways in steps of about that length, and divide out each root that we
meet, until the nearest is certain. See docs/methods/eigenvalues.md#the-nearest-root.
"""

from __future__ import annotations

import logging
from dataclasses import dataclass, field

from ...precision import Argument, ConvergenceError, Estimate, Number, Work
from .characteristic import Characteristic
from .muller import ADVICE, SPREAD_BITS, Sample, Search, agree, finer_value, first_bits, more_bits

_log = logging.getLogger(__name__)

_LEAST_RADIUS = 2  # A complex root is near the guess within half its modulus, or within this distance if that is more.
_REAL_REACH = 64  # A policy. Real roots are sought this many times as far, or as far as F changes if that is more.
_BESIDE_AXIS = 0.5  # So are complex ones, if the sine of their angle from the axis, seen from the guess, is less.
_MOST_PROBES = 300  # A limit of cost, for the walk along the axis.
_MOST_JUMPS = 6  # Toward a complex root. They converge cubically once it is the nearest by far.
_RESOLVED_BITS = 2 * SPREAD_BITS + 10  # Of F, for three digits of a second difference.
_TOO_FINE = 2**10  # A guess that is this much smaller than the distance to a root gives no scale.

# In units of the radius 1/√|L|. These are rules of thumb, with the reason beside each.
_STEP = 1.25  # The discs of the two ends of a step overlap, unless a root lies near.
_TRUSTED = 0.25  # Of a disc that no next point has confirmed, in case complex roots have lowered L.
_CATCHMENT = 3  # A lone root of multiplicity m lies √m radii away.
_MISFIT = 0.25  # Of F, against its prediction over a step. A missed root changes the sign, and so gives 2.
_NARROWEST_SPREADS = 4  # A step is not halved below this: it holds a jump, a pole or the edge of the problem.


def nearest_root(work: Work, function: Characteristic, guess: Argument) -> Estimate:
    """The root, to the target of the work or to its `atol`."""
    bits = first_bits(work)
    while True:
        with work.at(bits) as run:
            centre = run.mp(guess.at(bits))
            search = Search(run, function, abs(centre) or run.ctx.one, run.mp(work.atol), is_real=False)
            first = search.around(centre)
            if search.scale < 1 and search.shape(first).radius > _TOO_FINE * search.scale:
                search.scale = run.ctx.one
                first = search.around(centre)
            shape = search.shape(first)
            is_smooth = shape.has_root_near and shape.radius > _NARROWEST_SPREADS * search.spread(centre)
            if is_smooth or agree(run.ctx, first[0].value, finer_value(run, function, first[0].point), _RESOLVED_BITS):
                return _Surroundings(search, first).nearest()
            if function.improve_meeting(run, first[0].point):
                continue
            # An irrational offset is no root by design.
            if function.is_exactly_zero(run, centre + search.spread(centre) * run.ctx.euler):
                raise ValueError("the two solutions of pair are proportional for every λ")
        bits = more_bits(work, bits)


@dataclass
class _Probe:
    """Three close samples on the real axis; none where the problem is not defined."""

    distance: Number
    samples: list[Sample]
    tried_with: int = -1
    """The number of roots that were known when a search last started here."""


@dataclass
class _Walk:
    """One side of the guess. No root that is not known lies before `reached`. The nearest probe `ahead` is the last."""

    sign: int
    reached: _Probe
    ahead: list[_Probe] = field(default_factory=list)


class _Surroundings:
    """The roots round the guess, at one precision. They collect in `search.known`."""

    def __init__(self, search: Search, first: list[Sample]) -> None:
        self.search, self.ctx, self.first, self.centre = search, search.ctx, first, first[-1].point
        self.near = max(abs(self.centre) / 2, self.ctx.mpf(_LEAST_RADIUS))
        radius = search.shape(first).radius
        self.farthest = _REAL_REACH * max(self.near, radius if self.ctx.isfinite(radius) else 0)

    def nearest(self) -> Estimate:
        search = self.search
        is_on_root = search.shape(self.first).radius < search.spread(self.centre)
        if (is_on_root or not search.are_real(self.first)) and (root := self._jump_to_root()) is not None:
            search.known.append(root)
        if not self.centre.imag:
            self._walk()
        if not (found := self._eligible()):
            search.function.latest = None
            raise ConvergenceError(
                f"No eigenvalue was found within {self.ctx.nstr(self.near, 3)} of guess = "
                f"{self.ctx.nstr(self.centre, 6)}{'' if self.centre.imag else ', nor farther along the real axis'}. "
                f"Try a better guess, a complex one, or another point of comparison `at`. {ADVICE}"
            )
        _log.debug("roots near %s: %s", self.centre, found)
        # The two roots of a close doublet must have all their digits before we can tell which is nearer.
        rivals = [root for root in found if self._distance(root) <= self._reach() + search.spread(root)]
        search.known, estimates = [], []
        for root in rivals:
            estimates.append(search.verified(root))
            search.known.append(estimates[-1].value)
        return min(estimates, key=lambda estimate: self._distance(estimate.value))

    def _distance(self, point: Number) -> Number:
        return abs(point - self.centre)

    def _eligible(self) -> list[Number]:
        def is_on_the_way(root: Number) -> bool:
            return not self.centre.imag and abs(root.imag) < _BESIDE_AXIS * self._distance(root)

        return [root for root in self.search.known if self._distance(root) <= self.near or is_on_the_way(root)]

    def _reach(self) -> Number:
        return min(map(self._distance, self._eligible()), default=self.farthest)

    def _root_from(self, samples: list[Sample], radius: Number) -> Number | None:
        point = samples[-1].point
        return self.search.root(samples, point, min(_CATCHMENT * radius, 2 * self._reach()) + self.search.spread(point))

    def _jump_to_root(self) -> Number | None:
        """Ostrowski's iteration λ ± 1/√L, until Muller's method can take over; failing that, the latter alone."""
        search, samples = self.search, self.first
        for _ in range(_MOST_JUMPS):
            shape = search.shape(samples)
            if shape.has_root_near and (root := self._root_from(samples, shape.radius)) is not None:
                return root
            if not 0 < shape.radius < self.near:
                break
            ends = [samples[-1].point + sign / self.ctx.sqrt(shape.concavity) for sign in (1, -1)]
            tried = [found for end in ends if self._distance(end) < self.near and (found := self._around(end))]
            if not tried or search.shape(best := min(tried, key=self._radius)).radius > shape.radius:
                break
            samples = best
        return search.root(self.first, self.centre, self.near)

    def _radius(self, samples: list[Sample]) -> Number:
        return self.search.shape(samples).radius

    def _around(self, point: Number) -> list[Sample]:
        try:
            return self.search.around(point)
        except (ValueError, ZeroDivisionError):  # The problem is not defined there.
            return []

    def _walk(self) -> None:
        """Clear the real axis on both sides, as far as the nearest root."""
        start = _Probe(self.ctx.zero, self.first)
        walks = [_Walk(1, start), _Walk(-1, start)]
        for _ in range(_MOST_PROBES):
            while walks := [walk for walk in walks if not self._has_ended(walk)]:
                walk = min(walks, key=lambda walk: walk.reached.distance)
                if any(self._finds_root(probe) for probe in (walk.reached, *walk.ahead[-1:])):
                    continue
                if not (walk.ahead and self._is_clear(walk.reached, walk.ahead[-1])):
                    break
                walk.reached = walk.ahead.pop()
            else:
                return
            distance = self._next_distance(walk)
            walk.ahead.append(_Probe(distance, self._around(self.centre + walk.sign * distance)))
        self.search.known = []

    def _has_ended(self, walk: _Walk) -> bool:
        distance, samples, reach = walk.reached.distance, walk.reached.samples, self._reach()
        if not samples or reach <= self.search.tolerance(self.centre):
            return True
        return bool(distance + _TRUSTED * min(self._radius(samples), max(distance, self.near)) >= reach)

    def _finds_root(self, probe: _Probe) -> bool:
        known = self.search.known
        if not probe.samples or probe.tried_with == len(known) or len(known) > _MOST_PROBES:
            return False
        probe.tried_with, shape = len(known), self.search.shape(probe.samples)
        is_below_complex_root = shape.concavity.real < 0 and probe.distance + shape.radius < self.near
        may_be_nearer = shape.radius < self._reach() and (shape.has_root_near or is_below_complex_root)
        root = self._root_from(probe.samples, shape.radius) if may_be_nearer else None
        if root is not None:
            known.append(root)
        return root is not None

    def _is_clear(self, inner: _Probe, outer: _Probe) -> bool:
        """Whether the discs of two probes overlap, and Hermite's rule for ∫F′/F predicts F at one from the other."""
        length = outer.distance - inner.distance
        if length < _NARROWEST_SPREADS * self.search.spread(inner.samples[-1].point):
            return True
        if not outer.samples:
            return False
        one, other = self.search.shape(inner.samples), self.search.shape(outer.samples)
        if length > one.radius + other.radius or not (one.value and other.value):
            return False
        step = outer.samples[-1].point - inner.samples[-1].point
        rise = step * (one.growth + other.growth) / 2 + step**2 * (other.concavity - one.concavity) / 12
        return bool(abs(one.value * self.ctx.exp(rise) / other.value - 1) < _MISFIT)

    def _next_distance(self, walk: _Walk) -> Number:
        distance, samples = walk.reached.distance, walk.reached.samples
        if walk.ahead:
            return (distance + walk.ahead[-1].distance) / 2
        step = min(_STEP * self._radius(samples), max(distance, self.near), _STEP * self._reach() - distance)
        return distance + max(step, _NARROWEST_SPREADS * self.search.spread(samples[-1].point))
