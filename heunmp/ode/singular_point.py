"""A singular point with its series, and solutions written in terms of them."""

from __future__ import annotations

import math
from typing import Any

from ..precision import Exact, Number, Work
from .equation import State
from .local import Ansatz
from .series import Series


def series_of(work: Work, ansatz: Ansatz, **details: Any) -> Series:
    return Series(work, ansatz.recursion, ansatz.power, ansatz.exponent, ansatz.rates, **details)


class SingularPoint:
    """A singular point, with its recessive series and, if it is irregular, the dominant one.

    The recessive solution is smallest, relative to the others, on the ray arg x = `ray`.
    """

    def __init__(
        self, work: Work, recessive: Ansatz, dominant: Ansatz | None = None, ray: float = 0.0, limit: float = math.inf
    ) -> None:
        self.work, self.ray = work, ray
        self.recessive = series_of(work, recessive, limit=limit)
        self.dominant = dominant and series_of(work, dominant, limit=limit)
        self.power = recessive.power

    def depth(self, x: Exact) -> float:
        """Grows as x nears this end: −log₂|u|."""
        return -self.power * x.log2()

    def turn(self, x: Exact) -> float:
        """The angle from the ray to x, in units of π and in the variable u. Dominance changes at ±1/2."""
        return abs(self.power) * (x.arg() - self.ray) / math.pi if self.dominant else 0.0

    def is_remote(self, x: Exact) -> bool:
        """Whether x lies so deep in this end that its two series are the way to get there."""
        if not self.dominant:
            return False
        rates = self.recessive.rates or self.dominant.rates
        exponent = rates[-1].log2() + len(rates) * self.depth(x)
        return exponent > math.log2(2 * self.work.bits) and self.recessive.covers(x) and self.dominant.covers(x)

    def edge(self) -> float:
        """log₂|x| from which on both series hold."""
        assert self.dominant
        return min(self.recessive, self.dominant, key=lambda series: series.reach).edge()

    def split(self, x: Exact, state: State) -> Combination:
        """Write the solution with this state at x, a point beyond the edge, in terms of the two series."""
        assert self.dominant
        y, dy = state.to_mp(self.work)
        (f, df), (g, dg) = (series.state(x).to_mp(self.work) for series in (self.recessive, self.dominant))
        # A share that rounds to zero must show as noise: the precision loop cannot see it otherwise.
        dominant = f * dy - df * y or f * dy * self.work.ctx.eps
        wronskian = f * dg - df * g
        return Combination(self, (y * dg - dy * g) / wronskian, dominant / wronskian)


class Combination:
    """recessive · (the recessive series) + dominant · (the dominant series) of an end."""

    def __init__(self, end: SingularPoint, recessive: Number, dominant: Number) -> None:
        self.end, self.recessive, self.dominant = end, recessive, dominant

    def state(self, x: Exact) -> State:
        end, work = self.end, self.end.work
        assert end.dominant
        small, large = end.recessive.state(x).to_mp(work), end.dominant.state(x).to_mp(work)
        return State.from_mp(work, *(self.recessive * f + self.dominant * g for f, g in zip(small, large, strict=True)))
