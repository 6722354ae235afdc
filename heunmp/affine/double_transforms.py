"""The transforms in t and y, as the inversion in two variables samples them. See docs/methods/sweep.md#the-resolvent.

In units of x0, let G be Green's function of the adjoint equation with (a, b, c, d) = (2/σ²)(w·x0, s, μ, κ/x0). Then

    the joint density has the transform  (2/σ²) G(x/x0) / x0,
    Y at ruin has the transform          |d| G(0),
    and Y over all paths                 (2/σ²) ∫ G dx + |d| G(0)/s.

Each comes from the fast sweep. Where that is out of its range, it comes from the general routes of `transforms.py`,
at two precisions that must agree. A value is right to the target of its work, and has no bits to spare.
"""

import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ..dche.green import green
from ..dche.recursions import Parameters
from ..dche.sweep import SPARE_BITS, OutOfRange, green_integral, green_values
from ..inversion.sampling import Node
from ..precision import ZERO, Argument, Exact, Number, Scaled, Witnessed, Work, converge
from ..precision.cancellation import with_lost_bits
from ..precision.loop import Formula
from .transforms import Model, backward_parameters

_DEEPEST_PER_BIT = 40  # In e-folds. A sweep through so many costs about as much as the general route.
_PARAMETER_BITS = 96  # Long parameters are rounded so far below the precision of a node.

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DoubleTransforms:
    model: Model

    def integral(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        """Of the density of Y, over all paths."""
        s, w = node
        if not w:
            return [work.mp(1 / s)]
        if work.options.integrator == "taylor":
            with suppress(OutOfRange):
                return [work.mp(self._swept_integral(work, s, w))]
        return _checked(work, lambda run, _: [self.model.witnessed_resolvent(run, s, w, ZERO)], [w])

    def integral_at_ruin(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        """E exp(−w·Y_τ) for the time of ruin τ, to the precision of the work beside 1."""
        (w,) = node
        if not w:
            return [work.ctx.one]
        if work.options.integrator == "taylor":
            with suppress(OutOfRange):
                p = self._parameters(work, ZERO, w)
                return [work.mp(-green_integral(work, p.adjoint(), work.target).at_zero * p.d)]
        return _checked(work, lambda run, _: [self.model.at_ruin(run, ZERO, w)], [w])

    def joint_density(self, work: Work, node: Node, points: Sequence[Exact]) -> Sequence[Number | Scaled]:
        """At each x/x0, divided by `joint_factor`."""
        model, p = self.model, self._parameters(work, *node)
        # For kappa > 0 the density falls like exp(−d/x), which the general route takes out in closed form.
        is_deep = p.d > 0 and p.d / min(points) - p.d > _DEEPEST_PER_BIT * work.target
        if work.options.integrator == "taylor" and not is_deep:
            with suppress(OutOfRange):
                return green_values(work, p.adjoint(), points, work.target)

        def general(run: Work, places: list[Exact]) -> list[Witnessed]:
            inner, witnesses = green(model.problem(run, *node), model.x0, [x for x in places if x])
            values, factor = iter(inner), self.joint_factor(run)
            return [
                Witnessed((next(values) if x else model.at_ruin(run, *node)) * model.weight(run, x) / factor, witnesses)
                for x in places
            ]

        return _checked(work, general, [x * model.x0 for x in points])

    def joint_factor(self, work: Work) -> Number:
        return work.mp(2 / (self.model.sigma**2 * self.model.x0))

    def _swept_integral(self, work: Work, s: Exact, w: Exact) -> Exact:
        p = self._parameters(work, s, w)
        adjoint = p.adjoint()
        # Ruin adds an error beside 1/b. The whole is seldom much smaller than 1/(a + b).
        log2_ruin = -p.b.log2() if p.d < 0 else -math.inf
        expected = math.ceil(max(0.0, log2_ruin + (p.a + p.b).log2() + 1 - SPARE_BITS))

        def attempt(extra: int) -> tuple[Exact, float]:
            below, above, at_zero, _ = green_integral(work, adjoint, work.target + extra)
            total = below + above - at_zero * p.d / p.b if at_zero else below + above
            lost = min(max(below.log2(), above.log2(), log2_ruin) - total.log2(), work.target + extra)
            return total * p.b / s, lost

        return with_lost_bits(work, attempt, expected, tolerated=SPARE_BITS)

    @cached_property
    def _unit_parameters(self) -> Parameters:
        model = self.model
        return backward_parameters(model.mu, model.sigma, model.kappa / model.x0, Exact(1), model.x0)

    def _parameters(self, work: Work, s: Exact, w: Exact) -> Parameters:
        a, b, c, d, nu = [value.rounded(work.bits + _PARAMETER_BITS) for value in self._unit_parameters]
        return Parameters(a * w, b * s, c, d, nu)


def _checked(work: Work, formula: Formula, points: Sequence[Exact]) -> list[Number]:
    _log.debug("A node is left to the general route")
    return [value for value, _ in converge(work, formula, [Argument("x", x) for x in points])]
