"""Geometric Brownian motion without affine drift, where one-variable transforms suffice (the paper's Section 3).

With α(β − 1) = s/2 and β − 1 − α = nu, Geman and Yor's transform of the law of A_τ = ∫ exp(2(nu·u + B_u)) du is

    ∫ exp(−sτ) P(A_τ > q) dτ = u(α, β, 1/(2q)) / s,

with the Kummer function u of `kummer.py`. See docs/methods/affine.md#without-affine-drift.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from ..inversion.estimates import closed_form, inverted, merged, scaled, withholding_value
from ..inversion.lattice import Entry
from ..inversion.sampling import Node, Transform
from ..precision import GUARD_BITS, ONE, ZERO, Estimate, Exact, Number, Scaled, Work
from ..precision.cancellation import sums
from .cancelling import EXACTLY_ONE, Row, cancelling_sums
from .kummer import kummer_parameters
from .kummer_curve import kummer_curve, kummer_nodes
from .left_tail import LeftTail
from .noise_free import free_integral
from .theta import thetas
from .transforms import Model

# Generous margins, none of them tuned.
_RADIUS_SPARE_BITS = 128  # For the r of θ(r, t), which is rounded once and which no second run checks.
_PARITY_BITS = 12  # For a call, beyond the bits expected to cancel in the put.

_HALF = ONE / 2


class Yor:
    """The model with kappa = 0 at time t, in Yor's scaling.

    X = x0 · exp(2(nu·τ + B_τ)) and Y = A_τ / scale, where A is the integral of that exponential.
    """

    def __init__(self, work: Work, model: Model, t: Exact) -> None:
        self.work, self.model, self.t = work, model, t
        clock = model.sigma**2 / 4
        self.tau, self.nu, self.scale = clock * t, model.mu / (2 * clock) - 1, clock / model.x0

    def joint_density(self, places: Sequence[tuple[Exact, Exact]]) -> list[Estimate]:
        pairs, factors = [], []
        for x, y in places:
            ratio, a = x / self.model.x0, y * self.scale
            with self.work.at(
                2 * self.work.target + _RADIUS_SPARE_BITS + int(max(0, ratio.log2() / 2 - a.log2()))
            ) as fine:
                pairs.append((ratio.sqrt(fine.ctx) / a, self.tau))
            factors.append(partial(self._joint_factor, ratio=ratio, a=a))
        return thetas(self.work, pairs, factors)

    def density(self, x: Exact) -> Estimate:
        """Of X."""

        def lognormal(run: Work) -> Number:
            return run.ctx.npdf(self._deviations(run, x)) / (2 * run.ctx.sqrt(run.mp(self.tau)) * run.mp(x))

        return closed_form(self.work, lognormal)

    def cdf(self, x: Exact) -> Estimate:
        """Of X."""
        return closed_form(self.work, lambda run: run.ctx.ncdf(self._deviations(run, x)))

    def integral(self, levels: Sequence[Exact], integrations: int) -> list[Estimate]:
        """The density of Y, integrated from 0 that many times: once for the cdf, twice for the put."""
        work, transforms = self.work, _GemanYor(self.nu)

        def units(fine: Work) -> Number:
            return fine.mp(self.scale ** (1 - integrations))

        unscaled = work.before_scaling(units)
        tails = [LeftTail(self.nu, self.tau, self.scale * y) for y in levels]
        with withholding_value():
            far = [scaled(work, tail.value(unscaled, integrations), units) if tail.is_far else None for tail in tails]
        near = [y for y, tail in zip(levels, tails, strict=True) if not tail.is_far]
        if integrations == 2:
            depth = max((tail.depth for tail in tails if not tail.is_far), default=0)
            return merged(far, self._puts_by_parity(near, depth))
        entries = [Entry((self.tau,), self.scale * y) for y in near]
        return merged(
            far, inverted(work, transforms.cdf if integrations else transforms.pdf, entries, [units] * len(near))
        )

    def survivals(self, levels: Sequence[Exact]) -> list[Estimate]:
        """P(Y > y)."""
        return inverted(self.work, _GemanYor(self.nu).sf, [Entry((self.tau,), self.scale * y) for y in levels])

    def calls(self, levels: Sequence[Exact]) -> list[Estimate]:
        """E(Y − y)⁺."""
        return self._calls(_GemanYor(self.nu).call, [self.scale * y for y in levels])

    def baskets(self, levels: Sequence[Exact], weights: Sequence[Exact], anchor: Exact) -> list[Estimate]:
        """The call at each level, plus its weight times the call at the level `anchor`.

        Unlike an absolute error, this also keeps a call that is far smaller from needing a line of its own.
        """
        points = [(self.scale * y, weight) for y, weight in zip(levels, weights, strict=True)]
        return self._calls(partial(_GemanYor(self.nu).basket, self.scale * anchor), points)

    def _calls(self, transform: Transform, points: Sequence[Hashable]) -> list[Estimate]:
        """The poles of the transform, 0 and 2 + 2·nu, may meet: the line is right of both."""
        entries, factors = [Entry((self.tau,), point) for point in points], [lambda fine: fine.mp(1 / self.scale)]
        return inverted(self.work, transform, entries, factors * len(entries), abscissa=max(2 + 2 * self.nu, ZERO))

    def _puts_by_parity(self, levels: Sequence[Exact], depth: int) -> list[Estimate]:
        """The call less the forward."""

        def rows(part: Work, pending: list[Exact]) -> list[Row]:
            mean = closed_form(
                part.aiming_at(part.target + GUARD_BITS), partial(free_integral, model=self.model, t=self.t)
            )
            calls = Yor(part, self.model, self.t).calls(pending)
            return [[(ONE, call), (-ONE, mean), (y, EXACTLY_ONE)] for y, call in zip(pending, calls, strict=True)]

        return cancelling_sums(self.work, levels, rows, _PARITY_BITS + depth + int(max(0, -self.tau.log2()) / 2))

    def _deviations(self, work: Work, x: Exact) -> Number:
        """Of log x from the mean of log X."""
        ctx, ratio = work.ctx, x / self.model.x0
        distance = ctx.log1p(work.mp(ratio - 1)) if 2 * ratio > 1 else ctx.log(work.mp(ratio))
        return (distance - work.mp(2 * self.nu * self.tau)) / (2 * ctx.sqrt(work.mp(self.tau)))

    def _joint_factor(self, work: Work, ratio: Exact, a: Exact) -> Number:
        ctx, exponent, power = work.ctx, -(1 + ratio) / (2 * a) - self.nu**2 * self.tau / 2, self.nu / 2 - 1
        with work.extra(int(max(0, exponent.log2(), power.log2()))):
            return (
                ctx.exp(work.mp(exponent))
                * work.mp(ratio) ** work.mp(power)
                * work.mp(self.scale / (2 * a * self.model.x0))
            )


@dataclass(frozen=True)
class _GemanYor:
    """The law of A at some levels, transformed in τ."""

    nu: Exact

    def pdf(self, work: Work, node: Node, levels: Sequence[Exact]) -> list[Number | Scaled]:
        return kummer_nodes(work, *self._arguments(work, node[0], levels, 1), ONE, work.target)

    def cdf(self, work: Work, node: Node, levels: Sequence[Exact]) -> list[Number]:
        def terms(fine: Work) -> list[list[Number]]:
            return [[1, -above] for above in kummer_curve(fine, *self._arguments(fine, node[0], levels, 0))]

        return [value / work.mp(node[0]) for value in sums(work, terms)]

    def sf(self, work: Work, node: Node, levels: Sequence[Exact]) -> list[Number | Scaled]:
        return kummer_nodes(work, *self._arguments(work, node[0], levels, 0), node[0], work.target)

    def call(self, work: Work, node: Node, levels: Sequence[Exact]) -> list[Number | Scaled]:
        return kummer_nodes(work, *self._arguments(work, node[0], levels, -1), self._poles(node[0]), work.target)

    def basket(self, anchor: Exact, work: Work, node: Node, points: Sequence[tuple[Exact, Exact]]) -> list[Number]:
        """For each level and weight, the call at that level plus the weight times the call at the anchor."""
        arguments = self._arguments(work, node[0], [anchor, *(q for q, _ in points)], -1)
        base, *calls = kummer_curve(work, *arguments, self._poles(node[0]))
        return [call + base * work.mp(weight) for call, (_, weight) in zip(calls, points, strict=True)]

    def _poles(self, s: Exact) -> Exact:
        """The denominator of the call."""
        return s * (s - 2 - 2 * self.nu)

    def _arguments(self, work: Work, s: Exact, levels: Sequence[Exact], shift: int) -> tuple[Exact, Exact, list[Exact]]:
        """For shift 0, u is E exp(−s · the time at which A reaches q). A shift differentiates or integrates in q."""
        alpha, beta = kummer_parameters(work, self.nu, s / 2)
        return alpha + shift, beta - shift, [_HALF / q for q in levels]
