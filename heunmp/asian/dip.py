"""The lowest price, over σ, of a put in the money with a cash dividend.

By parity the put is level − E Y + the call. The call rises with σ, but so does E Y, since ruin spares the stock some
cash. So the put may dip below its value at σ = 0 before it rises toward the level. It is scanned from large σ down,
and the lowest point is then closed in on by parabolas. See docs/methods/asian.md#implied-volatility.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from ..precision import ZERO, ConvergenceError, Exact, Work
from .amounts import mean_amount
from .contract import Contract
from .prices import expected_payoff

_FIRST_DEVIATION = 1.0  # σ√t where the scan starts. It goes up from there too, if the put is still falling.
_SCAN_STEP = 0.5  # Of the scan, in octaves of σ. The dips that we have seen are two octaves wide or more.
_SHOWN_BITS = 14  # The lowest value is found at least so well, for the message.
_RESOLUTION_BITS = 8  # Below the depth of the goal under V at σ = 0.
_LEAST_SHARE = 0.1  # Of the longer side of a bracket, by which a new point stays away from the middle one.
_MOST_REFINEMENTS = 60  # Enough for a goal within some 10**-15 of the lowest value.


class Point(NamedTuple):
    """V at some σ."""

    value: Exact
    sigma: Exact


def lowest_point(work: Work, contract: Contract, level: Exact, goal: Exact) -> tuple[Point, Point]:
    """A point below the goal, or else about the lowest; and one to its right that is not below the goal."""
    curve = _Curve(work, contract, level, goal)
    points = curve.scan()
    below = [at for at, point in enumerate(points) if point.value < goal]
    at = below[-1] if below else points.index(min(points))
    if points[at].value >= goal and 1 < at < len(points) - 1:
        return curve.refine(*points[at - 1 : at + 2]), points[at + 1]
    return points[at], points[min(at + 1, len(points) - 1)]


class _Curve:
    def __init__(self, work: Work, contract: Contract, level: Exact, goal: Exact) -> None:
        self.work, self.contract, self.level, self.goal = work, contract, level, goal
        self.start = Exact.from_mp(expected_payoff(work.aiming_at(2 * work.target), contract, level).value)
        self.atol = min(self.start.scaled(-_SHOWN_BITS), (self.start - goal).scaled(-_RESOLUTION_BITS))

    def scan(self) -> list[Point]:
        """Points in the order of σ, from 0 on. It stops once it is below the goal."""
        origin = math.log2(_FIRST_DEVIATION) - self.contract.maturity.log2() / 2
        points, octaves = [self._at(Exact.polar(origin))], origin
        while points[0].value >= self.goal:
            octaves -= _SCAN_STEP
            sigma = Exact.polar(octaves)
            # The call is positive and E Y rises, so below this σ the put cannot go lower than it has been.
            mean = mean_amount(self._part(), replace(self.contract, sigma=sigma))
            is_last = self.level - Exact.from_mp(mean.value) > min(min(points).value, self.start - 2 * self.atol)
            if not is_last or min(points) == points[0]:
                points.insert(0, self._at(sigma))
            if is_last:
                break
        while points[-1].value < self.goal or points[-1].value == min(points).value < self.start:
            points.append(self._at(points[-1].sigma * Exact.polar(_SCAN_STEP)))
        return [Point(self.start, ZERO), *points]

    def refine(self, left: Point, middle: Point, right: Point) -> Point:
        """Until the middle is below the goal, or a convex curve through the three cannot be."""
        for _ in range(_MOST_REFINEMENTS):
            before, after = middle.sigma - left.sigma, right.sigma - middle.sigma
            fall, rise = (left.value - middle.value) / before, (right.value - middle.value) / after
            doubt = max(fall * after, rise * before, ZERO) + self.atol
            if middle.value + self.atol < self.goal:
                return middle
            if middle.value - doubt > self.goal and doubt < self.start.scaled(3 - _SHOWN_BITS):
                return middle
            if doubt < 8 * self.atol:
                self.atol = self.atol.scaled(-2 * _RESOLUTION_BITS)
                left, middle, right = (self._at(point.sigma) for point in (left, middle, right))
                continue
            shift = (fall * after - rise * before) / (2 * (fall + rise))
            least = Exact.of(_LEAST_SHARE) * max(before, after)
            if not -before < shift < after or -least < shift < least:
                shift = least if after > before else -least
            four = sorted([left, middle, right, self._at(middle.sigma + shift.rounded(32))], key=lambda p: p.sigma)
            left, middle, right = four[:3] if four[1] <= four[2] else four[1:]
        raise ConvergenceError("The price is too near the lowest that any volatility gives to tell which is lower.")

    def _at(self, sigma: Exact) -> Point:
        estimate = expected_payoff(self._part(), replace(self.contract, sigma=sigma), self.level)
        value = Exact.from_mp(estimate.value)
        # A value counts as below the goal only if it surely is.
        return Point(max(value, self.goal) if value + self.atol >= self.goal else value, sigma)

    def _part(self) -> Work:
        return self.work.aiming_at(math.ceil(self.level.log2() - self.atol.log2()) + 3, self.atol)
