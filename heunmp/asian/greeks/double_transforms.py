"""The transforms in t and y of the law of Y and of its derivatives, at x0 = 1. See docs/methods/greeks.md.

The resolvent R is a sum of two parts, from the states below and above x0, and each is a multiple of one solution of
the backward equation. So with the logarithmic slopes ρ1 and ρ2 of y1 and y2,

    R_x = ρ2 · (the part below, with ruin) + ρ1 · (the part above),
    R_xx = (a + b)·R − (c + d)·R_x − 2/σ²,

from the sweeps that give R itself. A derivative in a parameter is a central difference.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ...affine.double_transforms import DoubleTransforms
from ...affine.transforms import Model, backward_parameters
from ...dche.recursions import Parameters
from ...dche.sweep import SPARE_BITS, OutOfRange, green_integral
from ...inversion.sampling import Node
from ...precision import GUARD_BITS, ONE, ZERO, Exact, Number, Work
from ...precision.cancellation import with_lost_bits
from .partials import Partial

_PARAMETER_BITS = 96  # Long parameters are rounded so far below the precision of a node.
_LIMIT_GUARD_BITS = 8  # The limit has few nodes, so a generous margin takes the place of a check.

DIFFERENCED = Partial.MU, Partial.KAPPA
_IN_X = Partial.VALUE, Partial.X, Partial.XX
_STENCILS = {0: ONE}, {1: ONE / 2, -1: -ONE / 2}, {1: ONE, 0: -2 * ONE, -1: ONE}
_PARAMETERS = {Partial.MU: "mu", Partial.KAPPA: "kappa"}

_Integral = Callable[[DoubleTransforms, Work, Node, Sequence[None]], list[Number]]


@dataclass(frozen=True)
class VariedTransforms:
    model: Model
    t: Exact
    scale: Exact
    """A y that the mean does not exceed by much."""
    log2_lifetime: float
    parameter_step: Exact

    def integral(self, work: Work, node: Node, partials: Sequence[Partial]) -> list[Number]:
        """Of the density of Y over all paths, and of its derivatives."""
        s, w = node
        if not w:  # The mass is 1 whatever the parameters.
            return [work.mp(1 / s if partial is Partial.VALUE else ZERO) for partial in partials]
        found: dict[Partial, Number] = {}
        order = max((_IN_X.index(partial) for partial in partials if partial in _IN_X), default=0)
        if order and work.options.integrator == "taylor":
            with suppress(OutOfRange):
                found = dict(zip(_IN_X, map(work.mp, self._in_x(work, s, w, order)), strict=False))
        return [found[partial] if partial in found else self._checked(work, node, partial) for partial in partials]

    def integral_at_ruin(self, work: Work, node: Node, partials: Sequence[Partial]) -> list[Number]:
        """Of the law that Y tends to where ruin is certain, and of its derivatives, beside their natural sizes."""
        found: dict[Partial, Number] = {}
        if node[0] and {Partial.X, Partial.XX} & set(partials) and work.options.integrator == "taylor":
            with suppress(OutOfRange):
                found = dict(zip(_IN_X, map(work.mp, self._at_ruin_in_x(work, node[0])), strict=True))
        for partial in set(partials) - found.keys():
            step, order = self.step(work.target, node[0], partial), partial.order
            bits = work.target + _LIMIT_GUARD_BITS + math.ceil(-order * (step.log2() + min(0.0, self.log2_lifetime)))
            terms = self._terms(work.aiming_at(bits), DoubleTransforms.integral_at_ruin, node, partial, step)
            found[partial] = work.mp(sum(terms, ZERO) / step**order)
        return [found[partial] for partial in partials]

    def step(self, bits: int, w: Exact, partial: Partial) -> Exact:
        """In x0, it is 2**(−bits/2) of the change that turns exp(−wY) by a radian. In kappa, it keeps the sign."""
        if partial is Partial.KAPPA:
            return min(self.parameter_step, Exact(1).scaled(math.floor(self.model.kappa.log2()) - 1))
        if partial is Partial.MU:
            return self.parameter_step
        return Exact(1).scaled(math.floor(-bits / 2 - 1 - max(0.0, (w * self.scale).log2())))

    def moved(self, partial: Partial, step: Exact) -> Model:
        name = _PARAMETERS.get(partial, "x0")
        return replace(self.model, **{name: getattr(self.model, name) + step})

    def _in_x(self, work: Work, s: Exact, w: Exact, order: int) -> list[Exact]:
        """R and its derivatives in x0 up to that order."""
        model, log2_pole = self.model, self._log2_pole(s, w)
        k = 2 / model.sigma**2
        # R is about 1/(s + w·x0), and the terms of its derivatives are about ρ·R and 2/σ².
        log2_slope = max(((k * (model.mu + model.kappa)).log2(), (k.log2() + log2_pole) / 2))
        first = max(0.0, log2_slope + log2_pole - w.log2())
        second = max(0.0, k.log2() + 3 * log2_pole - 2 * w.log2() - 1, 2 * first)
        ruin = max(0.0, log2_pole - s.log2())
        extra = max(0, math.ceil((first, second)[order - 1] + ruin) - SPARE_BITS)

        def attempt(extra: int) -> tuple[list[Exact], float]:
            p = self._parameters(s, w, work.bits + extra)
            green = green_integral(work, p.adjoint(), work.target + extra)
            rho1, rho2 = (_backward_slope(p, slope) for slope in green.slopes)
            ruin = -green.at_zero * p.d / p.b
            total = green.below + ruin + green.above
            slope = rho2 * (green.below + ruin) + rho1 * green.above
            values = [total, slope, (p.a + p.b) * total - (p.c + p.d) * slope - 1][: order + 1]
            size = max(green.below.log2(), green.above.log2(), -p.b.log2())  # Ruin adds an error beside 1/b.
            steepest = max(0.0, *(each.log2() for each in (rho1, rho2, *green.slopes)))
            noises = size, size + steepest, size + max((p.a + p.b).log2(), (p.c + p.d).log2() + steepest)
            lost = max(noise - value.log2() for noise, value in zip(noises, values, strict=False))
            return [value * p.b / s for value in values], lost

        return with_lost_bits(work, attempt, extra, tolerated=SPARE_BITS)

    def _at_ruin_in_x(self, work: Work, w: Exact) -> list[Exact]:
        """E exp(−w·Y_τ), which is a multiple of y2, and two derivatives in x0."""
        rough = self._parameters(ZERO, w, work.bits)
        log2_steepest = max(0.0, rough.a.log2() / 2, rough.c.log2(), rough.d.log2())
        bits = work.target + _LIMIT_GUARD_BITS + math.ceil(2 * log2_steepest)
        work.check_precision(bits)
        p = self._parameters(ZERO, w, bits)
        green = green_integral(work, p.adjoint(), bits)
        value = -green.at_zero * p.d
        slope = _backward_slope(p, green.slopes[1]) * value
        return [value, slope, p.a * value - (p.c + p.d) * slope]

    def _parameters(self, s: Exact, w: Exact, bits: int) -> Parameters:
        exact = backward_parameters(self.model.mu, self.model.sigma, self.model.kappa, s, w)
        return Parameters(*(value.rounded(bits + _PARAMETER_BITS) for value in exact))

    def _checked(self, work: Work, node: Node, partial: Partial) -> Number:
        """A difference quotient, from values with as many more bits as cancel in it."""
        s, w = node
        step, order = self.step(work.target, w, partial), partial.order
        # R changes with x0 at the rate w/(s + w·x0), and with a drift as x0 does in the time 1/(s + w·x0).
        log2_rate = w.log2() - self._log2_pole(s, w) * (1 if partial in _IN_X else 2)
        extra = max(0, math.ceil(-order * (step.log2() + log2_rate)))

        def attempt(extra: int) -> tuple[Number, float]:
            terms = self._terms(work.aiming_at(work.target + extra), DoubleTransforms.integral, node, partial, step)
            total = sum(terms, ZERO)
            lost = max(term.log2() for term in terms) - total.log2()
            return work.mp(total / step**order), lost

        return with_lost_bits(work, attempt, extra)

    def _terms(self, work: Work, integral: _Integral, node: Node, partial: Partial, step: Exact) -> list[Exact]:
        """Of the central difference, each to the target of the work."""
        terms = []
        with work.at(work.target + GUARD_BITS) as fine:
            for place, weight in _STENCILS[partial.order].items():
                (value,) = integral(DoubleTransforms(self.moved(partial, place * step)), fine, node, [None])
                terms.append(weight * Exact.from_mp(value))
        return terms

    def _log2_pole(self, s: Exact, w: Exact) -> float:
        """Roughly log₂ of 1/|R|: s + w·x0, or what the noise makes of it where that is small."""
        return max((s + w).log2(), 2 * (self.model.sigma * w).log2() / 3, -self.log2_lifetime)


def _backward_slope(p: Parameters, adjoint_slope: Exact) -> Exact:
    """An adjoint solution is a backward one times the speed density x^(c − 2)·exp(−d/x)."""
    return adjoint_slope - (p.c - 2 + p.d)
