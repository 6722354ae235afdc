"""Propose a polygon from the home of a solution to a point, along which the solution is not swamped by the other.

Nothing here is trusted: the checker counts the crossings of the cuts. Points are given relative to the home, or to 0
if that is ∞. See docs/methods/proofs.md#the-proposals.
"""

import math
from functools import cached_property

from .. import ode
from ..ode.pace import Pace
from ..ode.paths import arc_to, detours, exactly_on_ray, passes_left
from ..ode.transformations import centred
from ..precision import ZERO, Exact, I
from .checker.asymptotic import phase
from .checker.scalars import Scalar
from .checker.solution import Solution
from .samples import sample

# Values of arg ζ. The solution is recessive up to the first, and its series is used up to the second, the Stokes line.
RECESSIVE_PHASE, STOKES_PHASE = math.pi / 2 + 1e-9, math.pi + 1e-9
_LEAVING_PHASE = math.pi / 4
_INTEGRAL_PHASE = math.pi / 3  # Beyond it, the integrand falls at less than half its best rate.


class Routes:
    """With `for_integral`, paths leave near the best ray, where the integrand falls and hardly oscillates."""

    def __init__(self, solution: Solution, sampled: ode.Equation, for_integral: bool = False) -> None:
        self.for_integral = for_integral
        self.solution, self.sampled, self.home = solution, sampled, solution.home
        self.centre, self.at_infinity = sample(self.home.frame.centre), self.home.frame.power < 0
        self.places = [place - self.centre for place in sampled.singular_points]
        self.direction = sample(solution.direction)
        radii = [place.log2() for place in self.places if place]
        self.farthest, self.nearest = max(radii, default=-math.inf), min(radii, default=math.inf)

    def angle(self, x: Exact) -> float:
        """The argument of x on the sheet of the solution. For an entire one, on the nearest sheet."""
        if self.home.rank and not self.places:
            best = self.direction.arg() - self._phase_of_direction / self._speed
            return x.arg() + math.tau * round((best - x.arg()) / math.tau)
        return x.arg() + math.tau * (self.solution.side > 0) * ((x.im < 0) - (self.direction.im < 0))

    def phase(self, x: Exact) -> float:
        return self._phase_of_direction + self._speed * (self.angle(x) - self.direction.arg()) if self.home.rank else 0

    def is_in_shadow(self, x: Exact) -> bool:
        """Whether the horizontal cuts may bar the way to x along its ray."""
        if not (self.solution.has_horizontal_cuts and self.places):
            return False
        return x.log2() < self.farthest + 1 or not self.solution.faces_home(Scalar(x))

    def corners(self, x: Exact) -> list[Exact]:
        """All but x itself. The path starts on the ray of the first, or of x if there is none."""
        if self.is_in_shadow(x):
            gate = I * x.imag - Exact.polar(max(self.farthest, x.imag.log2()) + 1.5) * self.solution.side
            return [*self.corners(gate), gate, *self._detours(gate, x)]
        if not x:
            return [exactly_on_ray(self.direction, self._calm_radius)]
        if abs(self.phase(x)) > (_INTEGRAL_PHASE if self.for_integral else RECESSIVE_PHASE):
            return self._turning(x)
        if self.at_infinity:
            return self._detours(exactly_on_ray(x, max(x.log2(), self.farthest) + 2), x)
        if len(self.places) == 1 and self.places[0] and self.solution.equation.points[0].orders[0] > 1:
            return self._round(self.places[0], x)
        return self._detours(ZERO, x)

    def _detours(self, start: Exact, end: Exact) -> list[Exact]:
        return [start + corner for corner in detours(ZERO, end - start, [place - start for place in self.places])]

    def _turning(self, x: Exact) -> list[Exact]:
        """Leave on a ray where the solution is recessive, and turn where the equation is calm."""
        inward = 1 if self.at_infinity else -1
        radius = inward * max(inward * self._calm_radius, self.farthest + 1 if self.at_infinity else 1 - self.nearest)
        if abs(self.phase(x)) <= STOKES_PHASE and inward * x.log2() > inward * radius:
            radius = x.log2()
        turn = math.copysign(_LEAVING_PHASE, self.phase(x)) - self._phase_of_direction
        leave = self.direction.arg() + (turn / self._speed if turn * self.phase(x) > 0 or self.for_integral else 0)
        arc = [*arc_to(x, radius, leave, self.angle(x))[:-1], exactly_on_ray(x, radius)]
        if leave == self.direction.arg():
            arc[0] = exactly_on_ray(self.direction, radius)
        return [*arc, *self._detours(arc[-1], x)]

    def _round(self, place: Exact, x: Exact) -> list[Exact]:
        """Round the only singular point on a circle, since a line could pass through its steep surroundings."""
        start, end = -place, x - place
        ratio = end / start
        if not ratio.im and ratio > 0:
            return []
        sweep = ratio.arg() if ratio.im or not passes_left(end) else -math.pi
        low, high = sorted([start.log2(), end.log2()])
        radius = min(max(self._pace(self.centre + place).calm_radius(at_zero=end.log2() == low), low), high)
        arc = arc_to(end, radius, start.arg(), start.arg() + sweep)
        return [place + corner for corner in arc[radius == start.log2() :]]

    @cached_property
    def _calm_radius(self) -> float:
        return self._pace(self.centre).calm_radius(at_zero=not self.at_infinity)

    def _pace(self, origin: Exact) -> Pace:
        return Pace(ode.Equation(centred(self.sampled.polynomials, origin), []))

    @property
    def _speed(self) -> float:
        """d(arg ζ)/d(arg x)."""
        return -self.home.rank / self.home.frame.power

    @cached_property
    def _phase_of_direction(self) -> float:
        return float(phase(self.home, self.home.frame.ray(self.solution.direction), self.solution.sector))
