"""The start x0 = 0, for kappa > 0: Shiryaev's process. See docs/methods/horizons.md#a-start-at-zero."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..dche.godunov import BoundaryProblem
from ..dche.problem import Problem
from ..ode import Forcing
from ..precision import ZERO, Exact, Witnessed, Work
from .transforms import Model, backward_parameters

# A value changes with t by at most 2**48 times itself over the time t: no inversion reaches a tail that is steeper.
_STEEPNESS_BITS = 48


def reversed_in_time(model: Model) -> Model:
    """The geometric Brownian motion whose integral has, at each time, the law of X from 0."""
    return replace(model, kappa=ZERO, x0=model.kappa)


def lifted(work: Work, model: Model, t: Exact) -> tuple[Model, Exact]:
    """A model with x0 > 0, and a delay after which it may stand for this one at the times from t on.

    From 0, X rises to a small ε in the time ε/kappa. The errors of that time and of Y are of the order ε².
    """
    if model.x0:
        return model, ZERO
    variance = model.sigma**2 * t
    steepness = _STEEPNESS_BITS + abs(variance.log2()) + 2 * max(0.0, (model.mu * t).log2())
    delay = Exact(1).scaled(math.floor(t.log2() - (work.target + steepness) / 2))
    return replace(model, x0=model.kappa * delay), delay


def green_from_zero(work: Work, model: Model, s: Exact, w: Exact, points: Sequence[Exact]) -> list[Witnessed | Exact]:
    """The solution of the adjoint equation that is recessive at ∞, and has the flux 1 out of x = 0."""
    adjoint = Problem(work, backward_parameters(model.mu, model.sigma, model.kappa, s, w).adjoint())
    boundary = BoundaryProblem(adjoint, 1 / model.kappa, Forcing(ZERO))
    states = iter(boundary.states([x for x in points if x]))
    return [Witnessed(next(states).to_mp(work)[0], boundary.witnesses) if x else ZERO for x in points]


def nearly_at_zero(work: Work, model: Model) -> Model:
    """For a formula in the precision loop, which sees the error of this start since it changes from run to run."""
    return model if model.x0 else replace(model, x0=(model.kappa / model.sigma**2).scaled(-work.bits))
