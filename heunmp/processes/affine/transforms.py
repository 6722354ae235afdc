"""The Laplace transforms of dX = (mu·X + kappa) dt + sigma·X dB and Y = ∫X dt, at exact nodes.

Methods with the arguments (work, node, points) are transforms as the inversion driver takes them.
The node is (s,) or (s, w): s goes with t, and w with Y.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...dche.godunov import BoundaryProblem
from ...dche.green import green
from ...dche.problem import Problem
from ...dche.recursions import Parameters
from ...inversion.sampling import Node
from ...ode import Forcing
from ...precision import ONE, ZERO, Exact, Number, Witnessed, Work
from .kummer import kummer, kummer_parameters


def backward_parameters(mu: Any, sigma: Any, kappa: Any, s: Any, w: Any) -> Parameters:
    """The equation (generator − s − w·x) y = 0, divided by sigma²/2."""
    scale = 2 / (sigma * sigma)
    return Parameters(scale * w, scale * s, scale * mu, scale * kappa, 0 * mu)


@dataclass(frozen=True)
class Model:
    mu: Exact
    sigma: Exact
    kappa: Exact
    x0: Exact

    def problem(self, work: Work, s: Exact, w: Exact) -> Problem:
        return Problem(work, backward_parameters(self.mu, self.sigma, self.kappa, s, w))

    def weight(self, work: Work, x: Exact) -> Number:
        """What turns `density` into the transform of the density at x. It depends on neither s nor w."""
        if not x:
            return work.mp(-1 / self.kappa)
        problem = self.problem(work, ONE, ONE)
        return work.mp(2 * (self.x0 / (self.sigma * x)) ** 2) * problem.abel(self.x0) / problem.abel(x)

    def density(self, work: Work, node: Node, points: Sequence[Exact]) -> list[Number]:
        """Green's function with its source at x0. At x = 0, for kappa < 0, it gives way to the flux of ruin."""
        s, w = (*node, ZERO)[:2]
        values = iter(green(self.problem(work, s, w), self.x0, [x for x in points if x]).values)
        return [next(values) if x else self.at_ruin(work, s, w) for x in points]

    def at_ruin(self, work: Work, s: Exact, w: Exact = ZERO) -> Number:
        """E exp(−s·τ − w·Y_τ), where τ is the time of ruin."""
        problem = self.problem(work, s, w)
        if w or s <= 0:
            return BoundaryProblem(problem, ONE, Forcing(ZERO)).states([self.x0])[0].to_mp(work)[0]
        _, b, c, d, _ = problem.parameters
        return kummer(work, *kummer_parameters(work, 1 - c, b), -d / self.x0)

    def ruin(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        return [self.at_ruin(work, node[0]) / work.mp(node[0])]

    def resolvent(self, work: Work, s: Exact, w: Exact, lam: Exact = ZERO) -> Number:
        """The transform in t of E exp(−w·Y − lam·X)."""
        return self.witnessed_resolvent(work, s, w, lam).value

    def witnessed_resolvent(self, work: Work, s: Exact, w: Exact, lam: Exact) -> Witnessed:
        if not (w or lam):
            return Witnessed(work.mp(1 / s), [])
        forcing = Forcing(-2 / self.sigma**2, lam)
        boundary = BoundaryProblem(self.problem(work, s, w), 1 / s if self.kappa < 0 else ZERO, forcing)
        return Witnessed(boundary.states([self.x0])[0].to_mp(work)[0], boundary.witnesses)

    def joint_laplace(self, work: Work, node: Node, points: Sequence[tuple[Exact, Exact]]) -> list[Number]:
        return [self.resolvent(work, node[0], w, lam) for w, lam in points]

    def mean(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        """Of Y, for kappa < 0."""
        return [work.mp(_mean(self, node[0], work))]


def sums(work: Work, terms: Callable[[Work], Sequence[Sequence[Number]]]) -> list[Number]:
    """The sum of each list of terms, with the terms computed again to as many more bits as cancel."""
    ctx, extra = work.ctx, 8
    while True:
        with work.at(work.bits + extra) as fine:
            rows = terms(fine)
            totals = [ctx.fsum(row) for row in rows]
            lost = max(
                max(map(ctx.mag, row)) - ctx.mag(total) if total else fine.bits
                for row, total in zip(rows, totals, strict=True)
            )
        if lost <= extra + 4:
            return totals
        extra = lost + 8


def _mean(model: Model, s: Exact, work: Work) -> Exact:
    """The transform of E Y for kappa < 0. A row of a lattice shares it, hence the cache."""
    known = _mean_cache(model, s, work.bits)
    if not known:

        def terms(fine: Work) -> list[list[Number]]:
            return [[fine.mp(model.x0 + model.kappa / s), -fine.mp(model.kappa / s) * model.at_ruin(fine, s)]]

        known.append(Exact.from_mp(sums(work, terms)[0]) / (s * (s - model.mu)))
    return known[0]


@lru_cache(maxsize=1024)
def _mean_cache(model: Model, s: Exact, bits: int) -> list[Exact]:
    return []
