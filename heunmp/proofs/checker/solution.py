"""What a proof is about: one solution of one equation, in one cut plane.

See docs/methods/proofs.md#paths.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from flint import acb_poly, arb

from ...precision import Exact, I
from . import laurent
from .asymptotic import AsymptoticSum, phase
from .convergent import ConvergentSum
from .cuts import Cut, crossed
from .local import Formal, Lift, Point, Polynomials, formal_pair, taylor_series
from .scalars import NOUGHT, UNIT, Ball, Scalar, cleared, require
from .sums import PartialSum

INFINITY = Point(None)


class Equation:
    """p2·y″ + p1·y′ + p0·y = 0, where `points` are all the zeros of p2."""

    def __init__(self, polynomials: Polynomials, points: Sequence[Point]) -> None:
        self.polynomials, self.points = polynomials, points
        self.places = [point.value for point in points if point.value is not None]
        self.balls = [acb_poly(p) for p in cleared(polynomials)]
        self._pairs: dict[Point, tuple[Formal, Formal]] = {}

    def pair(self, point: Point) -> tuple[Formal, Formal]:
        if point not in self._pairs:
            self._pairs[point] = formal_pair(self.polynomials, point)
        return self._pairs[point]


class State(NamedTuple):
    """y and y′ at x are factor·value and factor·slope. The last two are exact for a series that terminates."""

    x: Scalar
    factor: Scalar
    value: Scalar
    slope: Scalar
    integral: Scalar | None = None
    """∫y from the home to x."""

    def derivative(self, equation: Equation, order: int) -> Scalar:
        if order < 2:
            return self.factor * (self.slope if order else self.value)
        series = taylor_series(equation.polynomials, self.x, self.value, self.slope)
        return self.factor * series.coefficients(order + 1)[order][0] * math.factorial(order)

    def wronskian(self, other: State) -> Scalar:
        return self.factor * other.factor * (self.value * other.slope - self.slope * other.value)


class Solution:
    """The solution that `home` describes on the ray of `direction`, with the principal argument there.

    Its cuts are those of `LinearODE`. A finite home casts the shadows of the singular points. The cut of ln t lies on
    the ray of side·unit. From ∞ the cuts run horizontally to that side. But if the solution `is_radial`, they run to
    0 instead, if that is among the singular points, and a limit is taken along the ray to its point.
    """

    def __init__(
        self, equation: Equation, home: Formal, direction: Scalar = UNIT, side: int = -1, is_radial: bool = True
    ) -> None:
        self.equation, self.home, self.direction, self.side, self.is_radial = equation, home, direction, side, is_radial
        (centre, unit, power), places = home.frame, equation.places
        self.has_horizontal_cuts = power < 0 and (not is_radial or all(places))
        if self.has_horizontal_cuts:
            self.cuts = [Cut(place, UNIT * side) for place in places]
        else:
            others = [place for place in places if place - centre]
            self.cuts = [Cut(place, place - centre) if power > 0 else Cut(place, -place, True) for place in others]
            self.cuts += [Cut(centre, unit * side)] if len(others) < len(places) else []

    def lift(self, x: Scalar) -> Lift:
        """The branch of ln t that is continuous in the cut plane near the home, with its value above the cut."""
        frame = self.home.frame
        ratio = (x - frame.centre) / frame.unit
        if not self.equation.places or len(self.home.head) > 1:
            winding = 0
        elif self.side > 0:
            winding = (ratio.imag.sign < 0) - (self.direction.imag.sign < 0)
        else:
            winding = -int(ratio.value.real < 0 and not ratio.imag.sign and (x - frame.centre).sign >= 0)
        return frame.lift(x, winding)

    @cached_property
    def sector(self) -> int:
        """The one in which the direction lies."""
        angle = phase(self.home, self.home.frame.ray(self.direction), 0) / (2 * arb.pi())
        sector = (arb(1) / 2 - angle).floor().unique_fmpz()
        require(sector is not None, "that the solution is recessive in its direction")
        return int(sector)

    def finite_sum(self, u: laurent.Laurent, x: Scalar, order: int) -> tuple[Scalar, Scalar | None]:
        """E, and a derivative of E·u over E, for a u from `Formal.finite_sum` and any x but a finite home.

        At x = 0 this is the limit, or None.
        """
        rate, (centre, _, power) = self.home.rate, self.home.frame
        for j in range(order):
            pulled = laurent.plus(laurent.times(rate, u), laurent.theta(u))
            u = laurent.plus(laurent.scaled(pulled, UNIT / power), laurent.scaled(u, -j))
        if x - centre:
            at = self.lift(x)
            return self.home.factor(at), laurent.value(u, at.t) / at.offset**order
        lowest = (rate.get(0, NOUGHT) + max(u)) / power - order if u else UNIT
        return UNIT, NOUGHT if lowest.sign > 0 else None if lowest else u[max(u)]

    def near(self, place: Scalar, share: Exact) -> Scalar:
        """A point of the ray along which the limit at a singular point is taken. `share` is small and positive."""
        centre, _, power = self.home.frame
        approach = centre - place if power > 0 else place if self.is_radial else UNIT * -self.side
        return place + (approach or self.direction) * share

    def faces_home(self, x: Scalar) -> bool:
        """Whether no horizontal cut lies between x and the open plane, above it or below."""
        if not self.has_horizontal_cuts:
            return True
        height = sum((abs(place.ball) for place in self.equation.places), arb(1)).upper()
        return not crossed((), self.cuts, x, x + Scalar(height) * (I if x.imag.sign >= 0 else -I))

    def partial_sum(self, x: Scalar, bearing: Ball, winding: int = 0) -> PartialSum:
        """The series of the home at x. An entire solution may take it on another sheet."""
        require(self.faces_home(x) and not (winding and self.equation.places), "that a path starts on its sheet")
        at = self.home.frame.lift(x, winding) if winding else self.lift(x)
        return AsymptoticSum(self.home, at, self.sector, bearing) if self.home.rank else ConvergentSum(self.home, at)


def recessive(pair: tuple[Formal, Formal], direction: Scalar) -> Formal:
    """The one that is the smaller along the ray. The first term of the rates that tells their sizes apart decides."""
    first, second = pair
    frame, gaps = first.frame, laurent.plus(first.rate, laurent.scaled(second.rate, -1))
    t = frame.ray(direction).t
    sign = next(filter(None, ((gaps[j] * t**j).sign for j in sorted(gaps))), 0)
    require(sign != 0, "that one solution is the smaller in this direction")
    return first if sign > 0 else second


def nearest(pair: tuple[Formal, Formal], exponent: Scalar, index: int) -> Formal:
    """The Frobenius solution with about that exponent, or the one with that index if the two are equal."""
    if not pair[0].gap:
        return pair[index]
    one, other = (abs((formal.rate.get(0, NOUGHT) - exponent).ball) for formal in pair)
    require(4 * one < other or 4 * other < one, "which of two close exponents is meant")
    return pair[0] if one < other else pair[1]
