"""Sums of derivatives of V = E(sign · (Y_t − y))⁺, for kappa ≤ 0.

By parity, an option in the money is the forward sign · (E Y − y) plus the other option. Whatever is tiny in its
derivatives, such as the second in x0, then comes from a tail that is found to relative accuracy.
See docs/methods/greeks.md.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from ...affine.transforms import Model
from ...inversion.estimates import merged, plain
from ...precision import ONE, ZERO, Estimate, Exact, Work
from .closed_forms import ClosedForm, Kink, end_form, free_form, ruined_form, worthless_form
from .forward import Forward
from .lognormal import LognormalFit
from .partials import Partial, Term, Weights
from .weighted_sums import Sum
from .with_cash import WithCash
from .without_cash import WithoutCash

# In bits below the peak of the density. Deeper in the money, V_xx and V_σ lie in a tail and the rest do not.
_DEEPEST_IN_THE_MONEY = 16
_DEEPEST_PUT = 40  # Without cash. A little further left, each derivative is an integral of its own.


class Sensitivity(NamedTuple):
    """A sum of derivatives of V at the level y."""

    weights: Weights
    y: Exact


class Payoff:
    """V for one model, time and sign. It keeps the derivatives that it has found.

    With `is_instant`, t is 0 and X_0 takes the place of Y.
    """

    def __init__(self, model: Model, t: Exact, sign: int, is_instant: bool = False) -> None:
        self.model, self.t, self.sign, self.is_instant = model, t, sign, is_instant
        self._option: WithCash | WithoutCash | None = None

    def sensitivities(self, work: Work, wanted: Sequence[Sensitivity]) -> list[Estimate]:
        """Each to the target or the `atol` of the work."""
        wanted = [Sensitivity({key: weight for key, weight in weights.items() if weight}, y) for weights, y in wanted]
        if not self._is_random:
            return [self._certain(work, each) for each in wanted]
        wanted = [self._in_units_of_x0(each) for each in wanted]
        special = [self._without_inversion(work, each) for each in wanted]
        sums = [self._by_parity(work, each) for each, known in zip(wanted, special, strict=True) if not known]
        return merged(special, self._option_at(work).sums(work, sums))

    def are_alike_in_cost(self, work: Work, y: Exact) -> bool:
        """Whether no derivative at y is far dearer than the others, so that it pays to find them together."""
        if not (self._is_random and y > 0):
            return False
        fit, y = self._option_at(work).fit, y / self.model.x0
        if self.sign != fit.outer_sign(y):
            return fit.depth(y) <= _DEEPEST_IN_THE_MONEY
        return self.sign > 0 or bool(self.model.kappa) or fit.depth(y) <= _DEEPEST_PUT

    @property
    def _is_random(self) -> bool:
        return bool(self.model.sigma and self.model.x0 and self.t)

    @cached_property
    def _forward(self) -> Forward:
        return Forward(replace(self.model, kappa=self.model.kappa / self.model.x0, x0=ONE), self.t)

    def _option_at(self, work: Work) -> WithCash | WithoutCash:
        if not self._option:
            fit = LognormalFit.of(work, self._forward.model, self.t)
            self._option = WithCash(fit, self._forward) if self.model.kappa else WithoutCash(fit)
        return self._option

    def _in_units_of_x0(self, wanted: Sensitivity) -> Sensitivity:
        x0 = self.model.x0
        return Sensitivity({key: w * x0 ** (1 - key.money_order) for key, w in wanted.weights.items()}, wanted.y / x0)

    def _without_inversion(self, work: Work, wanted: Sensitivity) -> Estimate | None:
        """At a level that Y is sure to exceed, or so far out of the money that `atol` covers the value."""
        weights, y = wanted
        if y <= 0:
            return self._forward.sum(work, weights, y) if self.sign > 0 else plain(work, ZERO)
        fit, share = self._option_at(work).fit, work.atol / (2 * len(weights) or 1)
        if all(fit.is_negligible(work, Term(key, y, self.sign), share / max(w, -w)) for key, w in weights.items()):
            return Estimate(work.ctx.zero, work.mp(work.atol / 2))
        return None

    def _by_parity(self, work: Work, wanted: Sensitivity) -> Sum[Term]:
        (weights, y), option = wanted, self._option_at(work)
        side = option.side(work, weights, y, self.sign)
        terms = {Term(key, y, side): weight for key, weight in option.basic(weights, y).items()}
        signed = {key: self.sign * weight for key, weight in weights.items()}
        forward = None if side == self.sign else partial(self._forward.sum, weights=signed, y=y)
        sizes = (option.fit.log2_size(Term(key, y, self.sign)) + w.log2() for key, w in weights.items())
        # Several derivatives of mixed sign are expected to cancel by about a bit each.
        return Sum(terms, forward, work.atol, max(sizes, default=0.0) - (len(weights) - 1))

    def _certain(self, work: Work, wanted: Sensitivity) -> Estimate:
        """Y is not random, so V is the forward or zero."""
        weights, y = wanted
        form, is_ruined_at_the_end = self._certain_form(work)
        gap = form.sum(work.aiming_at(work.target), {Partial.VALUE: ONE}, y).value
        # At y = 0 there is no kink, since Y cannot be negative.
        if not gap and y and weights.keys() & self._moving():
            raise Kink("the average is certain to equal the strike")
        if (gap >= 0) != (self.sign > 0):
            return plain(work, ZERO)
        if is_ruined_at_the_end and Partial.XX in weights:
            raise Kink("the stock is certain to be ruined exactly at maturity")
        return form.sum(work, {key: self.sign * weight for key, weight in weights.items()}, y)

    def _moving(self) -> set[Partial]:
        """The derivatives in those variables that change Y."""
        if self.t:
            return set(Partial) - {Partial.VALUE}
        return {Partial.X, Partial.XX} if self.is_instant else set()

    def _certain_form(self, work: Work) -> tuple[ClosedForm, bool]:
        """And whether X reaches 0 exactly at t."""
        model, t = self.model, self.t
        if not t:
            return end_form(work, model, t) if self.is_instant else ClosedForm({}), False
        if not (model.x0 or model.kappa):
            return worthless_form(model, t), False
        # The free path ends at x0 + μ·Y + κ·t.
        free = free_form(model, t)
        at_the_end = {Partial.VALUE: model.mu, Partial.Y: -model.x0 - model.kappa * t}
        end = free.sum(work.aiming_at(work.target), at_the_end, ZERO)
        return ruined_form(model) if end.value < 0 else free, not end.value
