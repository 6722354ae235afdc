"""The scale density S(x) = exp(−∫₁ˣ P₁/P₂), without the zeros of P₂."""

from ...ode import Equation, State, carry
from ...ode.series import FACTOR_GUARD_BITS
from ...ode.transformations import divide
from ...precision import ONE, ZERO, Exact, Number, Work
from .model import Model, order_at_zero


def scale_density(work: Work, model: Model, x: Exact) -> Number:
    """Powers of x are integrated in closed form. The rest, A/Q, has no pole on [0, ∞], and Q·u″ + A·u′ = 0 gives it."""
    order = order_at_zero(model.noise)
    below = model.noise[order:]
    quotient, rest = divide(model.drift, model.noise)
    powers = dict(enumerate(quotient, 1))
    rest += [ZERO] * (len(model.noise) - len(rest))
    for j in range(order):
        powers[j + 1 - order] = leading = rest[0] / below[0]
        rest = [c - leading * below[k] if k < len(below) else c for k, c in enumerate(rest)][1:]
    logarithm = powers.pop(0, ZERO)
    integral = sum((c * (x**power - 1) / power for power, c in powers.items()), ZERO)
    with work.extra(int(max(0, integral.log2(), logarithm.log2())) + FACTOR_GUARD_BITS):
        density = work.ctx.exp(-work.mp(integral) - work.mp(logarithm) * work.ctx.log(work.mp(x)))
    if not any(rest):
        return density
    equation = Equation([below, rest, [ZERO]], [point for point in model.singular_points if point])
    return density * carry(work, equation, ONE, State(ZERO, ONE), [x]).to_mp(work)[1]
