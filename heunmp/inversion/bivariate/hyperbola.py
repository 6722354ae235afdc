"""The midpoint rule on a hyperbola that bends into the left half-plane, after Weideman and Trefethen (2007).

    z(u) = μ (1 + sin(iu − α)),  u = ±h/2, ±3h/2, …, ±(n − 1/2)h.

It serves the times from T/Λ to T, if the transform is analytic but for a sector of half-angle δ round the negative
axis. Balancing the errors from both sides of the contour with that of its truncation gives

    cosh(nh) = ((π − 2α − 2δ)Λ + 4α − π + 2δ) / ((4α − π + 2δ) sin α),   μT = π (4α − π + 2δ)/h,

and the error exp(−π (π − 2α − 2δ)/h). α is chosen to make that least. See docs/methods/bivariate.md#contours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mpmath.calculus.inverselaplace import InverseLaplaceTransform

from ...precision import LN2, Exact, Number, Scaled, Work
from ..fourier import Pair, Vector, dot

_ANGLES_TRIED = 40  # The optimum is flat.


@dataclass(frozen=True)
class Shape:
    """A family of contours, for the times from `latest`/`ratio` to `latest`."""

    latest: Exact
    ratio: float
    sector: float
    enlargement: float = 1.0

    def span(self, angle: float) -> float:
        """nh."""
        inner, outer = math.pi - 2 * angle - 2 * self.sector, 4 * angle - math.pi + 2 * self.sector
        return math.acosh((inner * self.ratio + outer) / (outer * math.sin(angle)))

    def e_folds_per_node(self, angle: float) -> float:
        return math.pi * (math.pi - 2 * angle - 2 * self.sector) / self.span(angle)

    def best_angle(self) -> float:
        low, high = math.pi / 4 - self.sector / 2, math.pi / 2 - self.sector
        angles = (low + (high - low) * j / _ANGLES_TRIED for j in range(1, _ANGLES_TRIED))
        return max(angles, key=self.e_folds_per_node)

    def nodes_for(self, bits: float) -> int:
        """On the upper half."""
        return math.ceil(bits * LN2 / self.e_folds_per_node(self.best_angle()))


class Hyperbola:
    """The nodes of the upper half of one contour, at the precision of the work."""

    def __init__(self, work: Work, shape: Shape, count: int) -> None:
        ctx, angle = work.ctx, shape.best_angle()
        step = shape.span(angle) / count
        size = shape.enlargement * math.pi * (4 * angle - math.pi + 2 * shape.sector) / step / work.mp(shape.latest)
        phases = [ctx.cos_sin(ctx.mpc(-angle, ctx.mpf(step) * (k + 0.5))) for k in range(count)]
        self.ctx, self.bits = ctx, work.bits
        self.nodes: list[Number] = [size * (1 + sine) for _, sine in phases]
        self.slopes: list[Number] = [size * step * cosine / (2 * ctx.pi) for cosine, _ in phases]
        """h·z′/2πi."""

    def weights(self, time: Exact, order: int = 0) -> list[Number]:
        """For the function integrated `order` times."""
        with self.ctx.workprec(self.bits):
            t = time.to_mp(self.ctx)
            return [slope * self.ctx.exp(z * t) / z**order for z, slope in zip(self.nodes, self.slopes, strict=True)]


class WeightedSum:
    """Σ weights[k]·F[k] on fixed-point integers, by `mpmath.invertlaplace`."""

    def __init__(self, ctx: Any, weights: Sequence[Number], bits: int) -> None:
        self.ctx, self.exponent = ctx, max(map(ctx.mag, weights)) - bits
        parts = [Scaled.from_mp(weight, bits) for weight in weights]
        re, im = zip(*(Exact(z.re, z.im).fixed(z.exponent - self.exponent) for z in parts), strict=True)
        self.weights: Vector = re, im

    def __call__(self, terms: Sequence[Pair]) -> Pair:
        """In the units of the terms times 2**`exponent`."""
        return self.ctx.invertlaplace(terms.__getitem__, None, method=_Rule, weights=self.weights)


class _Rule(InverseLaplaceTransform):
    """Its nodes are numbered, and F returns pairs of integers."""

    def calc_laplace_parameter(self, t: None, weights: Vector, method: type) -> None:
        self.weights, self.p = weights, range(len(weights[0]))

    def calc_time_domain_solution(self, fp: Sequence[Pair], t: None) -> Pair:
        re, im = zip(*fp, strict=True)
        return dot(self.weights, (re, im), 0)
