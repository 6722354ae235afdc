"""A singular point at 0 or at ∞ with its series, and solutions written in terms of them.

Near an irregular point the two formal solutions differ by a factor exp(gap / u^j). On the rays where that
factor is smallest, one of them is *recessive*: it fixes a solution, which it describes for 3/2 half-turns of
u^j to either side. See docs/methods/ode.md#local-series.
"""

from __future__ import annotations

import cmath
import math
from functools import cached_property, partial
from itertools import zip_longest
from typing import NamedTuple

from ..precision import ZERO, Exact, Number, Work
from .equation import Equation, State, trimmed
from .frobenius import root
from .local import Ansatz, irregular_at_infinity
from .series import Series
from .transformations import Polynomials, inverted

# Octaves between an asymptotic series and the other finite singular points, whose detours it must clear.
_CLEARANCE = 2


class SingularPoint:
    """A singular point, with its recessive series and, if it is irregular, the dominant one.

    The recessive solution is smallest, relative to the others, on the ray arg x = `ray`.
    """

    def __init__(self, recessive: Series, dominant: Series | None = None, ray: float = 0.0) -> None:
        self.work, self.power = recessive.work, recessive.power
        self.recessive, self.dominant, self.ray = recessive, dominant, ray

    @staticmethod
    def of(work: Work, recessive: Ansatz, dominant: Ansatz | None = None, ray: float = 0.0) -> SingularPoint:
        return SingularPoint(Series.of(work, recessive), dominant and Series.of(work, dominant), ray)

    @staticmethod
    def irregular(work: Work, equation: Equation, at_zero: bool, angle: float = 0.0) -> SingularPoint | None:
        """The point 0 or ∞, if it is irregular. Its recessive series is the one for the ray at that angle."""
        if not (pair := formal_solutions(work, equation.polynomials, at_zero)):
            return None
        power, others = pair[0].power, filter(None, equation.singular_points)
        limit = min((power * other.log2() for other in others), default=math.inf) - abs(power) * _CLEARANCE
        first, second = (Series.of(work, ansatz, limit=limit) for ansatz in pair)
        ray = nearest_ray(pair[0], pair[1], angle)
        other_ray = nearest_ray(pair[1], pair[0], angle)
        if abs(ray - angle) <= abs(other_ray - angle):
            return SingularPoint(first, second, ray)
        return SingularPoint(second, first, other_ray)

    @cached_property
    def rank(self) -> float:
        """The power of x, or of 1/x, in the exponent by which the two solutions differ."""
        return abs(self.power) * len(self._gaps)

    def depth(self, x: Exact) -> float:
        """Grows as x nears this point: −log₂|u|."""
        return -self.power * x.log2()

    def turn(self, angle: float) -> float:
        """From the ray to that angle, in half-turns of the exponent. Dominance changes at ±1/2."""
        return self.rank * (angle - self.ray) / math.pi if self.dominant else 0.0

    def is_remote(self, x: Exact) -> bool:
        """Whether x lies so close to this point that its two series are the way to get there."""
        if not self.dominant:
            return False
        exponent = self._gaps[-1].log2() + len(self._gaps) * self.depth(x)
        return exponent > math.log2(2 * self.work.bits) and self.recessive.covers(x) and self.dominant.covers(x)

    def edge(self) -> float:
        """log₂|x| from which on both series hold, and their exponentials differ."""
        assert self.dominant
        parting = self._gaps[-1].log2() / len(self._gaps) / self.power
        return min(self.recessive.edge(), self.dominant.edge(), parting, key=lambda edge: self.power * edge)

    def split(self, x: Exact, state: State) -> Combination:
        """Write the solution with this state at x, a point beyond the edge, in terms of the two series."""
        assert self.dominant
        y, dy = state.to_mp(self.work)
        (f, df), (g, dg) = (series.state(x).to_mp(self.work) for series in (self.recessive, self.dominant))
        # A share that rounds to zero must show as noise: the precision loop cannot see it otherwise.
        dominant = f * dy - df * y or f * dy * self.work.ctx.eps
        wronskian = f * dg - df * g
        is_real = not (x.im or state.value.im or state.slope.im)
        return Combination(self, (y * dg - dy * g) / wronskian, dominant / wronskian, is_real)

    @cached_property
    def _gaps(self) -> list[Exact]:
        assert self.dominant
        return rate_gaps(self.recessive, self.dominant)


class Combination(NamedTuple):
    """recessive · (the recessive series) + dominant · (the dominant series) of a singular point, on one ray."""

    point: SingularPoint
    recessive: Number
    dominant: Number
    began_real: bool

    def state(self, x: Exact, equation: Equation) -> State:
        point, work = self.point, self.point.work
        assert point.dominant
        small, large = point.recessive.state(x).to_mp(work), point.dominant.state(x).to_mp(work)
        parts = [self.recessive * f + self.dominant * g for f, g in zip(small, large, strict=True)]
        # The series may be complex where the solution is real, and would leave rounding noise in it.
        is_real = self.began_real and equation.is_real and not x.im
        return State.from_mp(work, *(part.real if is_real else part for part in parts))


def formal_solutions(work: Work, polynomials: Polynomials, at_zero: bool) -> tuple[Ansatz, Ansatz] | None:
    """The two formal solutions at 0 or at ∞; None unless their exponential factors differ."""
    pair = irregular_at_infinity(inverted(polynomials) if at_zero else polynomials, partial(root, work))
    return (pair[0].inverted(), pair[1].inverted()) if pair and at_zero else pair


def rate_gaps(one: Ansatz | Series, other: Ansatz | Series) -> list[Exact]:
    """The coefficients of 1/u, 1/u², … in the exponent of one/other."""
    return trimmed([mine - theirs for mine, theirs in zip_longest(one.rates, other.rates, fillvalue=ZERO)])


def nearest_ray(one: Ansatz, other: Ansatz, angle: float) -> float:
    """Of the rays on which one/other vanishes fastest, the nearest to that angle."""
    gaps = rate_gaps(one, other)
    speed = -one.power * len(gaps)
    return angle - cmath.phase(cmath.rect(1, (-gaps[-1]).arg() + speed * angle)) / speed
