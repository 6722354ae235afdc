"""The derivatives of an option at kappa = 0 and x0 = 1, by inversions in one variable.

Let k = 2/σ², αγ = k·s, γ − α = k·μ − 1, and let u(α, β) be the function of `kummer.py` at z = k/y and β = γ + 1. Then
P(Y > y) has the transform u/s, and the density u(α + 1, β − 1). The backward equation gives the call from those two.
Perturbing the recurrence for the moments of Y in kappa gives, with S = α + γ, the transform of the call's V_κ:

    (k²/(s·S)) · [ α·u(α − 1, β)/((α − 1)(S − 1)) + γ·u(α, β + 1)/(β(S + 1))
                   + ((1 − γ)/(γ(S − 1)) − (α + 1)/(α(S + 1)))·u − (α − γ + 1)/(S² − 1) · (∂_α + ∂_β) u ].

Contiguous relations reduce its first two terms to u and u(α − 1, β + 1). See docs/methods/greeks.md.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...affine.kummer import kummer, kummer_and_next, kummer_parameters
from ...affine.kummer_curve import kummer_curve
from ...affine.left_tail import LeftTail
from ...affine.transforms import Model
from ...affine.yor import Yor
from ...inversion.error_control import invert_positive
from ...inversion.lattice import Entry
from ...inversion.sampling import Node
from ...precision import ONE, ZERO, Estimate, Exact, Number, Work
from ...precision.cancellation import sums
from .forward import log2_gain
from .lognormal import LognormalFit
from .partials import Partial, Term, Weights, without_sigma, without_x
from .weighted_sums import Need, Values

_LOGARITHM_BITS = 4  # log u changes with α and β like their logarithms, which are about 2**4 at the most.
_NODE_SPARE_BITS = 6  # Beyond the bits that the inversion asks of a node.
_PARAMETER_BITS = 96  # Long parameters are rounded so far below the precision of a node.
_SHARED_BITS = 6  # Terms share an inversion if their bits differ by no more than this.
_QUOTIENT_BITS = 4  # A margin for the sizes that a difference of two puts is planned by.
_HARMLESS_CANCELLATION = 6  # In bits. A transform is handed 12 bits more than its caller needs.
_INTEGRATIONS = {Partial.YY: 0, Partial.Y: 1, Partial.VALUE: 2}


class WithoutCash(Values[Term]):
    """Of the call; and of the put in the far left tail, where parity would cancel to nothing."""

    def __init__(self, fit: LognormalFit) -> None:
        super().__init__()
        self.fit, self.model, self.t = fit, fit.model, fit.t

    def basic(self, weights: Weights, y: Exact) -> Weights:
        return without_x(without_sigma(weights, self.model, self.t, y), y)

    def side(self, work: Work, weights: Weights, y: Exact, sign: int) -> int:
        yor = Yor(work, self.model, self.t)
        is_far_left = y < self.fit.median and LeftTail(yor.nu, yor.tau, yor.scale * y).is_far
        return -1 if is_far_left and Partial.KAPPA not in weights else 1

    def guess_log2_size(self, key: Term) -> float:
        return self.fit.log2_size(key)

    def compute(self, work: Work, needs: Mapping[Term, Need]) -> dict[Term, Estimate]:
        found = {term: self._far_put(work.aiming_at(*need), term) for term, need in needs.items() if term.sign < 0}
        calls = sorted((term for term in needs if term.sign > 0), key=lambda term: -needs[term].bits)
        while calls:
            bits = needs[calls[0]].bits
            group = [term for term in calls if needs[term].bits >= bits - max(_SHARED_BITS, bits // 4)]
            entries, atols = [Entry((self.t,), term) for term in group], [work.mp(needs[term].atol) for term in group]
            abscissa = max(self.model.mu, ZERO)
            values = invert_positive(work.aiming_at(bits), _Calls(self.model), entries, (abscissa,), atols=atols)
            for term, (value, error) in zip(group, values, strict=True):
                found[term] = Estimate(work.ctx.fneg(value, exact=True) if term.partial is Partial.Y else value, error)
            calls = calls[len(group) :]
        return found

    def _far_put(self, work: Work, term: Term) -> Estimate:
        if term.partial is not Partial.MU:
            return Yor(work, self.model, self.t).integral([term.y], _INTEGRATIONS[term.partial])[0]
        # The put changes by an e-fold over no less than 2**-gain in μt, and about as fast as the fit says.
        gain = log2_gain(self.model, self.t, self.fit.depth(term.y))
        step = Exact(1).scaled(-math.ceil(work.target / 2 + gain + self.t.log2()))
        steepness = self.fit.log2_size(term) - self.fit.log2_size(term._replace(partial=Partial.VALUE))
        finer = work.aiming_at(work.target + math.ceil(-step.log2() - steepness) + _QUOTIENT_BITS, work.atol * step)
        ahead, behind = (
            Yor(finer, replace(self.model, mu=self.model.mu + shift), self.t).integral([term.y], 2)[0]
            for shift in (step, -step)
        )
        with work.at(finer.target + _QUOTIENT_BITS) as fine:
            value = (ahead.value - behind.value) / fine.mp(2 * step)
            truncation = fine.ctx.ldexp(abs(value), -work.target - 2)
            return Estimate(value, (ahead.error + behind.error) / fine.mp(2 * step) + truncation)


@dataclass(frozen=True)
class _Calls:
    """The transforms in t of the call's derivatives. That in y is negated, so that all are positive."""

    model: Model

    def __call__(self, work: Work, node: Node, terms: Sequence[Term]) -> list[Number]:
        bits = work.bits + _PARAMETER_BITS
        short = _Calls(replace(self.model, mu=self.model.mu.rounded(bits), sigma=self.model.sigma.rounded(bits)))
        varied = {term.y for term in terms if term.partial in (Partial.MU, Partial.KAPPA)}
        own = [term for term in terms if term.y in varied]
        found = dict(zip(own, short._with_parameters(work, node[0], own) if own else [], strict=True))
        for y in {term.y for term in terms} - varied:
            own = [term for term in terms if term.y == y]
            values = short._in_y(work, node[0], y.rounded(bits), [term.partial for term in own])
            found.update(zip(own, values, strict=True))
        return [found[term] for term in terms]

    def _in_y(self, work: Work, s: Exact, y: Exact, partials: Sequence[Partial]) -> list[Number]:
        mu, k = self.model.mu, 2 / self.model.sigma**2
        alpha, beta = kummer_parameters(work, k * mu - 1, k * s)
        shifts, z = {Partial.Y: 0, Partial.YY: 1}, k / y
        wanted = [shift for key, shift in shifts.items() if key in partials]
        if len(wanted) < 2:
            u = {shift: kummer(work, alpha + shift, beta - shift, z) for shift in wanted}
        else:
            u = dict(enumerate(kummer_and_next(work, alpha, beta, z)))
            parts = work.mp(1 + mu * y) * u[0], work.mp(s * y * y / k) * u[1]
            if work.ctx.mag(parts[0]) - work.ctx.mag(sum(parts)) < _HARMLESS_CANCELLATION:
                u[-1] = sum(parts)
        if Partial.VALUE in partials and -1 not in u:
            u[-1] = kummer(work, alpha - 1, beta + 1, z)
        divisors = {Partial.VALUE: s * (s - mu), Partial.Y: s, Partial.YY: ONE}
        return [u[shifts.get(partial, -1)] / work.mp(divisors[partial]) for partial in partials]

    def _with_parameters(self, work: Work, s: Exact, wanted: Sequence[Term]) -> list[Number]:
        """From u and c = u(α − 1, β + 1), and a slope of each: that of u along (1, 1), and that of c in k·mu."""
        mu, k = self.model.mu, 2 / self.model.sigma**2
        levels = list(dict.fromkeys(term.y for term in wanted))
        points = [k / y.rounded(work.bits + _PARAMETER_BITS) for y in levels]

        def terms(fine: Work) -> list[list[Number]]:
            alpha, beta = kummer_parameters(fine, k * mu - 1, k * s)
            gamma, total, pole = beta - 1, alpha + beta - 1, s - mu
            us = _with_slopes(fine, (alpha, beta), ONE, 0, points)
            cs = _with_slopes(fine, (alpha - 1, beta + 1), -alpha / total, 1, points)
            front = k**2 / (s * total)
            lower, higher = front * alpha / ((alpha - 1) * (total - 1)), front * gamma / (beta * (total + 1))
            own = front * ((1 - gamma) / (gamma * (total - 1)) - (alpha + 1) / (alpha * (total + 1)))
            kappa = own + higher, lower * (alpha - 1) - higher * alpha, lower, higher * alpha * gamma
            of_u, of_u_by_z, of_c, of_density = map(fine.mp, kappa)
            of_slope, of_call = fine.mp(front * (gamma - alpha - 1) / (total**2 - 1)), fine.mp(1 / (s * pole))
            by_s, by_pole, rows = fine.mp(1 / s), fine.mp(1 / pole), {}
            for y, point, (u, u_slope), (c, c_slope) in zip(levels, points, us, cs, strict=True):
                z, scale = fine.mp(point), by_s * fine.mp(k / (y * y))
                density = [scale * c, -scale * fine.mp(1 + mu * y) * u]
                by_kappa = [of_u * u, of_u_by_z * u / z, of_c * c, of_slope * u_slope]
                rows[y] = {
                    Partial.VALUE: [of_call * c],
                    Partial.Y: [by_s * u],
                    Partial.YY: density,
                    Partial.MU: [of_call * fine.mp(k) * c_slope, of_call * by_pole * c],
                    Partial.KAPPA: by_kappa + [of_density * part / (z * z) for part in density],
                }
            return [rows[term.y][term.partial] for term in wanted]

        with work.at(work.target + _NODE_SPARE_BITS, len(levels)) as leaner:
            return sums(leaner, terms, expected=int(max(0, k.log2() - s.log2())))


def _with_slopes(
    work: Work, at: tuple[Exact, Exact], along: Exact, more_in_beta: int, points: Sequence[Exact]
) -> list[tuple[Number, Number]]:
    """u(α, β, z) and its derivative along (along, along + more_in_beta): the mean and the difference of two values."""
    half, along = work.bits // 2 + _LOGARITHM_BITS, along.rounded(work.bits)
    steps = along.scaled(-half), (along + more_in_beta).scaled(-half)
    with work.at(work.bits + half, len(points)) as fine:
        curves = (kummer_curve(fine, at[0] + sign * steps[0], at[1] + sign * steps[1], points) for sign in (1, -1))
        factor = fine.ctx.ldexp(1, half - 1)
        return [((ahead + behind) / 2, (ahead - behind) * factor) for ahead, behind in zip(*curves, strict=True)]
