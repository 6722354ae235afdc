"""The Laplace transforms of dX = (mu·X + kappa) dt + sigma·X dB and Y = ∫X dt, at exact nodes.

Methods with the arguments (work, node, points) are transforms as the inversions take them.
The node is (s,) or (s, w): s goes with t, and w with Y. See docs/methods/dche.md#greens-function.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..dche.flux import Side, side_transforms
from ..dche.godunov import BoundaryProblem
from ..dche.green import green
from ..dche.problem import Problem
from ..dche.recursions import Parameters
from ..inversion.sampling import Node
from ..ode import Forcing
from ..precision import ONE, ZERO, Exact, Number, Witnessed, Work
from ..precision.cancellation import sums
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

    def ruin(self, work: Work, node: Node, mortalities: Sequence[Exact]) -> list[Number]:
        """Of E[exp(−mortality·τ); τ ≤ t]."""
        (s,) = node
        return [self.at_ruin(work, s + mortality) / work.mp(s) for mortality in mortalities]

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

    def sides(self, work: Work, node: Node, points: Sequence[Side]) -> list[Number]:
        """Of the probability that X is on each side of a positive x. The lower side includes ruin."""
        (s,) = node
        return side_transforms(work, lambda fine: self.problem(fine, s, ZERO), self.x0, s, points)

    def mean(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        """Of E X, for kappa < 0. It solves m′ = mu·m + kappa·P(no ruin)."""
        (s,) = node

        def terms(fine: Work) -> list[list[Number]]:
            return [[fine.mp(self.x0 + self.kappa / s), -fine.mp(self.kappa / s) * self.at_ruin(fine, s)]]

        return [sums(work, terms)[0] / work.mp(s - self.mu)]

    def integral_mean(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        return [self.mean(work, node, points)[0] / work.mp(node[0])]
