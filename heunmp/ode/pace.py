"""How fast the solutions change on circles round 0, judged from the sizes of the coefficients.

On the circle of radius r they go through about max(|r·p1/p2|, |r²·p0/p2|^½) e-folds or radians for each radian
of the circle. We call that the *pace*. With p2 taken as its top term, each coefficient gives a straight line in log r.
See docs/methods/ode.md#paths-and-cuts.
"""

import math

from .equation import Equation


class Pace:
    """log₂ of the pace, as the upper envelope of lines in log₂ r."""

    def __init__(self, equation: Equation) -> None:
        p2, p1, p0 = equation.polynomials
        top, unit = len(p2) - 1, p2[-1].log2()
        self.lines = [
            ((j + order - top) / order, (c.log2() - unit) / order)
            for order, p in ((1, p1), (2, p0))
            for j, c in enumerate(p)
            if c
        ]
        """The slope of each line, and its height at r = 1."""

    def at(self, log2_radius: float) -> float:
        return max((slope * log2_radius + height for slope, height in self.lines if slope), default=-math.inf)

    def calm_radius(self, at_zero: bool) -> float:
        """log₂ of the radius nearest to 0, or to ∞, at which that point no longer sets the pace. Paths turn there."""
        floor = max([0.0, *(height for slope, height in self.lines if not slope)])
        falling, rising = [line for line in self.lines if line[0] < 0], [line for line in self.lines if line[0] > 0]
        inner = max(((floor - height) / slope for slope, height in falling), default=-math.inf)
        outer = min(((floor - height) / slope for slope, height in rising), default=math.inf)
        if inner > outer:  # The two points meet, where their pulls balance.
            return min((high - low) / (up - down) for down, high in falling for up, low in rising)
        return next(filter(math.isfinite, (inner, outer) if at_zero else (outer, inner)), 0.0)
