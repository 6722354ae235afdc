"""From a user's F(p1, p2) to f(t1, t2): treat each variable as in `one_variable`, with the other held real.

See docs/methods/laplace.md#a-transform-of-yours.
"""

from __future__ import annotations

import math

from ..inversion.error_control import invert_unknown
from ..inversion.sampling import Node
from ..precision import ZERO, ConvergenceError, Estimate, Exact
from . import textbook
from .function import Component
from .real_axis import Slice, glance, is_real, leading_delay
from .request import Request, inaccuracy
from .singularities import USUAL_DEPTH, Findings, search

_ANCHOR = Exact(467, 0, 64)  # The other variable is held this many 1/t right of its abscissa, clear of what is near it.
_MOST_ROUNDS = 4  # The singularities in one variable may move with the other.
_BEST_SHARE_OF_ACCURACY = 0.5  # The damping of each variable costs half of the bits of f.


class TwoVariables:
    """The inversion of one component of F."""

    def __init__(self, request: Request, F: Component) -> None:
        self.request, self.F, self.work = request, F, F.work
        self.abscissas, self.accuracy = request.abscissas, math.inf

    def at(self, times: Node) -> Estimate:
        request, F, zero = self.request, self.F, self.work.mp(ZERO)
        F.times = times
        if request.degrees:
            real = is_real(F, self.abscissas, request.has_real_nodes)
            return Estimate(textbook.at_degrees(F, times, request.methods, request.degrees, self.abscissas, real), zero)
        F.delays = self._delays()
        F.times = tuple(t - delay for t, delay in zip(times, F.delays, strict=True))
        if min(F.times) < 0:
            return Estimate(zero, zero)
        findings = self._search(USUAL_DEPTH)
        estimate = self._summed(findings)
        depth = self._depth(findings, estimate)
        if depth > USUAL_DEPTH:
            finer = self._search(depth)
            if not all(map(Findings.covers, findings, finer, F.times)):
                return self._summed(finer)
        return estimate

    def _slice(self, axis: int) -> Slice:
        anchor = tuple(p + _ANCHOR * Exact.polar(-t.log2()) for p, t in zip(self.abscissas, self.F.times, strict=True))
        return Slice(self.F, axis, anchor)

    def _delays(self) -> Node:
        """The leading delays. One that ends at the very time is left in F."""
        delays = []
        for axis, (abscissa, t) in enumerate(zip(self.abscissas, self.F.times, strict=True)):
            seen = glance(self._slice(axis), abscissa, t)
            self.accuracy = min(self.accuracy, seen.accuracy)
            delay = leading_delay(self._slice(axis), abscissa, [t]) if seen.may_be_delayed else None
            delays.append(delay.earliest if delay and not delay.earliest <= t <= delay.latest else ZERO)
        return tuple(delays)

    def _search(self, depth: float) -> list[Findings]:
        for _ in range(_MOST_ROUNDS):
            before, findings = self.abscissas, []
            for axis, t in enumerate(self.F.times):
                findings.append(search(self._slice(axis), self.abscissas[axis], [t], self.accuracy, depth))
                self.abscissas = (*self.abscissas[:axis], findings[-1].abscissa, *self.abscissas[axis + 1 :])
            if self.abscissas == before:
                return findings
        raise ConvergenceError("The singularities of F move ever further right. Give a pair of values as abscissa.")

    def _depth(self, findings: list[Findings], estimate: Estimate) -> float:
        """A slice lacks the other variable's factor q·exp(abscissa·t)."""
        (t1, t2), ctx = self.F.times, self.work.ctx
        factor = ctx.exp(self.work.mp(self.abscissas[1] * t2)) * self.work.mp(_ANCHOR / t2)
        return findings[0].depth_of(self.work, Estimate(estimate.value / factor, estimate.error / factor), t1)

    def _summed(self, findings: list[Findings]) -> Estimate:
        request, F = self.request, self.F
        phases = [
            each.phase(self.work, *pair) for each, *pair in zip(findings, request.frequencies, F.times, strict=True)
        ]
        real = is_real(F, self.abscissas, request.has_real_nodes)
        if self.work.target > _BEST_SHARE_OF_ACCURACY * self.accuracy and not self.work.atol:
            raise ConvergenceError(
                f"{inaccuracy(self.accuracy)}, and two variables leave less than half of its digits. "
                "Lower mp.dps, or compute F with mpmath's functions."
            )
        try:
            if not request.is_auto:
                return textbook.until_settled(F, F.times, request.methods, self.abscissas, phases, real)
            return invert_unknown(F, F.times, self.abscissas, [textbook.within_limit(F, x) for x in phases], real)
        except ConvergenceError as failure:
            notable = tuple(each.notable_frequency(self.work, t) for each, t in zip(findings, F.times, strict=True))
            raise request.explained(failure, self.abscissas, notable) from None
