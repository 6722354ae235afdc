"""The partial derivatives of V = E(sign · (Y_t − y))⁺, and the identities that spare us most of them.

V keeps its form when the units of money or of time change, and it solves the backward equation. At x0 = 1,

    V_x + κ·V_κ + y·V_y = V,
    μ·V_μ + σ·V_σ/2 + κ·V_κ − t·V_t − y·V_y = −V,
    V_t = (μ + κ)·V_x + σ²·V_xx/2 − V_y.

See docs/methods/greeks.md.
"""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from ...affine.transforms import Model
from ...precision import ONE, ZERO, Exact


class Partial(Enum):
    """V or a derivative of it, named for its variable."""

    VALUE = "V"
    Y = "V_y"
    YY = "V_yy"
    X = "V_x"
    XX = "V_xx"
    MU = "V_mu"
    SIGMA = "V_sigma"
    KAPPA = "V_kappa"

    @property
    def order(self) -> int:
        return {"VALUE": 0, "YY": 2, "XX": 2}.get(self.name, 1)

    @property
    def money_order(self) -> int:
        """How often it differentiates in an amount of money."""
        return 0 if self in (Partial.MU, Partial.SIGMA) else self.order


Weights = Mapping[Partial, Exact]
"""A sum of multiples of partial derivatives."""


class Term(NamedTuple):
    """One partial derivative of the call (sign 1) or of the put (sign −1) at a level."""

    partial: Partial
    y: Exact
    sign: int


def without_sigma(weights: Weights, model: Model, t: Exact, y: Exact) -> Weights:
    """By all three identities."""
    mu, sigma, kappa = model.mu, model.sigma, model.kappa
    half_sigma_times = {
        Partial.VALUE: -ONE,
        Partial.MU: -mu,
        Partial.KAPPA: -kappa,
        Partial.X: t * (mu + kappa),
        Partial.XX: t * sigma**2 / 2,
        Partial.Y: y - t,
    }
    return _substituted(weights, Partial.SIGMA, half_sigma_times, 2 / sigma)


def without_kappa(weights: Weights, model: Model, y: Exact) -> Weights:
    """By the first identity, for kappa ≠ 0."""
    return _substituted(weights, Partial.KAPPA, {Partial.VALUE: ONE, Partial.X: -ONE, Partial.Y: -y}, 1 / model.kappa)


def without_x(weights: Weights, y: Exact) -> Weights:
    """By the first identity, for kappa = 0."""
    weights = _substituted(weights, Partial.X, {Partial.VALUE: ONE, Partial.Y: -y}, ONE)
    return _substituted(weights, Partial.XX, {Partial.YY: y * y}, ONE)


def _substituted(weights: Weights, unwanted: Partial, equivalent: Weights, factor: Exact) -> Weights:
    found = dict(weights)
    factor *= found.pop(unwanted, ZERO)
    for partial, weight in equivalent.items():
        found[partial] = found.get(partial, ZERO) + factor * weight
    return {partial: weight for partial, weight in found.items() if weight}
