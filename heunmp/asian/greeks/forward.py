"""The derivatives of E Y − y at x0 = 1: a closed form, and the cash that ruin spares.

With φ(s) = E exp(−sτ) for the time of ruin τ, that second part has the transform

    |κ| · φ(s) / (s² (s − μ)).

It obeys the identities of `partials.py` by itself, and does not depend on y. See docs/methods/greeks.md.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import partial

from ...affine import bounds
from ...affine.noise_free import free_integral
from ...affine.transforms import Model
from ...inversion.error_control import invert_positive
from ...inversion.lattice import Entry
from ...inversion.sampling import Node
from ...precision import ROUGH_BITS, ZERO, Estimate, Exact, Number, Work
from ...precision.cancellation import derivative
from .closed_forms import free_form
from .partials import Partial, Weights, without_kappa, without_sigma
from .weighted_sums import Need, Sum, Values

_LOGARITHM_BITS = 6  # log φ changes with 2μ/σ² like the logarithms of Kummer's parameters, which are below 2**6.


class _Part(Enum):
    """The positive functions of t of which the derivatives are made."""

    SPARED = "the cash that is spared"
    FALL_WITH_X = "minus its derivative in x0"
    BEND_WITH_X = "its second derivative"
    RISE_WITH_MU = "its derivative in mu, with the law of τ held"
    FALL_WITH_MU = "minus the rest of that derivative"


_PARTS = {
    Partial.VALUE: {_Part.SPARED: 1},
    Partial.X: {_Part.FALL_WITH_X: -1},
    Partial.XX: {_Part.BEND_WITH_X: 1},
    Partial.MU: {_Part.RISE_WITH_MU: 1, _Part.FALL_WITH_MU: -1},
    Partial.Y: {},
}


class Forward(Values[_Part]):
    def __init__(self, model: Model, t: Exact) -> None:
        super().__init__()
        self.model, self.t, self._free = model, t, free_form(model, t)

    def sum(self, work: Work, weights: Weights, y: Exact) -> Estimate:
        """Of the derivatives of E Y − y, to the target or the `atol` of the work."""
        if not self.model.kappa:
            return self._free.sum(work, weights, y)
        basic = without_kappa(without_sigma(weights, self.model, self.t, y), self.model, y)
        parts = {part: sign * weight for each, weight in basic.items() for part, sign in _PARTS[each].items()}
        return self.sums(work, [Sum(parts, partial(self._free.sum, weights=weights, y=y), work.atol)])[0]

    def compute(self, work: Work, needs: Mapping[_Part, Need]) -> dict[_Part, Estimate]:
        found = {
            part: Estimate(work.ctx.zero, bound)
            for part, need in needs.items()
            if (bound := self._bound(work, part)) <= work.mp(need.atol / 2)
        }
        if parts := [part for part in needs if part not in found]:
            finer = work.aiming_at(max(needs[part].bits for part in parts))
            entries, atols = [Entry((self.t,), part) for part in parts], [work.mp(needs[part].atol) for part in parts]
            transform, abscissa = partial(_transform, self.model), max(self.model.mu, ZERO)
            found.update(zip(parts, invert_positive(finer, transform, entries, (abscissa,), atols=atols), strict=True))
        return found

    def _bound(self, work: Work, part: _Part) -> Number:
        """The chance of ruin, times all the cash, times what derivatives can make of so small a chance."""
        log2_ruin = bounds.log2_ruin(self.model, self.t)
        order = {_Part.SPARED: 0, _Part.BEND_WITH_X: 2}.get(part, 1)
        gain = order * log2_gain(self.model, self.t, -log2_ruin) + ("MU" in part.name) * self.t.log2()
        with work.at(ROUGH_BITS) as rough:
            cash = -rough.mp(free_integral(rough, replace(self.model, x0=ZERO), self.t))
            return rough.ctx.ldexp(cash, math.ceil(log2_ruin + gain))


def log2_gain(model: Model, t: Exact, bits: float) -> float:
    """About what a derivative in log x0 or in μt multiplies a chance of 2**-bits by.

    A normal tail at z deviations gains z times the score, with z² = 2·ln 2·bits. This allows half as much again.
    """
    return math.log2(4 + 3 * math.sqrt(bits)) + max(0.0, bounds.log2_score(model, t) - math.log2(3) / 2)


def _transform(model: Model, work: Work, node: Node, parts: Sequence[_Part]) -> list[Number]:
    (s,) = node
    k = 2 / model.sigma**2
    # φ is locally a power of x0, whose exponent is at most about this.
    log2_exponent = max(0.0, (k * s).log2() / 2, (k * model.mu).log2(), (k * model.kappa).log2()) + 2

    def from_x(fine: Work, step: Exact) -> Number:
        return replace(model, x0=model.x0 + step).at_ruin(fine, s)

    def with_mu(fine: Work, step: Exact) -> Number:
        return replace(model, mu=model.mu + step).at_ruin(fine, s)

    def of_ruin(part: _Part) -> Number:
        if part is _Part.FALL_WITH_X:
            return -derivative(work, from_x, -log2_exponent)
        if part is _Part.BEND_WITH_X:
            return derivative(work, from_x, -log2_exponent, order=2)
        if part is _Part.FALL_WITH_MU:
            return -derivative(work, with_mu, min(-k.log2(), s.log2()) - _LOGARITHM_BITS)
        return model.at_ruin(work, s) / work.mp(s - model.mu if part is _Part.RISE_WITH_MU else 1)

    return [of_ruin(part) * work.mp(-model.kappa / (s * s * (s - model.mu))) for part in parts]
