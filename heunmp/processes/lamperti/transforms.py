"""The Laplace transforms in t of dZ = (mu + 1/Z) dt + sigma·√Z dB.

They are made of the Green's function G of z²y″ + (2/σ²)((mu·z + 1) y′ − s·z·y) = 0, with its source at z0.
With the scale density S,

    ∫ exp(−st) density(t, z) dt = (2 z0²/(σ² z)) · (S(z0)/S(z)) · G(z).

See docs/methods/processes.md#the-lamperti-diffusion.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...dche.flux import Side, side_transforms
from ...dche.green import green
from ...dche.problem import Problem
from ...dche.recursions import Parameters
from ...inversion.sampling import Node
from ...precision import ONE, Exact, Number, Work


def lamperti_parameters(mu: Any, sigma: Any, s: Any) -> Parameters:
    """The equation (generator − s) y = 0, times 2z/sigma²."""
    scale = 2 / (sigma * sigma)
    return Parameters(scale * s, 0 * mu, scale * mu, scale, 0 * mu)


@dataclass(frozen=True)
class Model:
    mu: Exact
    sigma: Exact
    z0: Exact

    def problem(self, work: Work, s: Exact) -> Problem:
        return Problem(work, lamperti_parameters(self.mu, self.sigma, s))

    def scale(self, work: Work, z: Exact, base: Exact = ONE) -> Number:
        problem = self.problem(work, ONE)
        return problem.abel(z) / problem.abel(base)

    def weight(self, work: Work, z: Exact) -> Number:
        """What turns `density` into the transform of the density at z."""
        return work.mp(2 * (self.z0 / self.sigma) ** 2 / z) / self.scale(work, z, self.z0)

    def density(self, work: Work, node: Node, points: Sequence[Exact]) -> list[Number]:
        return green(self.problem(work, node[0]), self.z0, points).values

    def sides(self, work: Work, node: Node, points: Sequence[Side]) -> list[Number]:
        """Of the probability that Z is on each side of a positive z."""
        (s,) = node
        return side_transforms(work, lambda fine: self.problem(fine, s), self.z0, s, points)

    def path(self, work: Work, t: Exact) -> Exact | Number:
        ctx, u = work.ctx, 1 + self.mu * self.z0
        if not (t and u):
            return work.mp(self.z0)
        if not self.mu:
            return ctx.sqrt(work.mp(self.z0**2 + 2 * t))
        exponent = -u - self.mu**2 * t
        # For a small mu·z0 the argument is next to the branch point of W.
        with work.extra(int(max(0, exponent.log2()) - 2 * min(0, (self.mu * self.z0).log2()))):
            lambert = ctx.lambertw(-work.mp(u) * ctx.exp(work.mp(exponent)), -1 if self.mu > 0 else 0)
            return -(1 + lambert.real) / work.mp(self.mu)
