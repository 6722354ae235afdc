"""One normalised Kummer function, from which the one-variable transforms are all made.

    u(α, β, z) = z^α Γ(β)/Γ(α+β) · ₁F₁(α; α+β; −z) = z^α/Γ(α) · ∫₀¹ exp(−zv) v^(α−1) (1−v)^(β−1) dv.

It is y2(x)/y2(0) of the equation with a = 0, at z = −d/x. Small volatility makes α, β and z all
large, where both of its series lose thousands of digits; there the integral takes over.
See docs/methods/affine.md#without-affine-drift.
"""

import math

from ..ode import Series
from ..precision import GUARD_BITS, LN2, Exact, Number, Work
from ..quadrature.trapezoid import trapezoid

_SERIES_ARE_CHEAP_BELOW = 300  # A series has about z terms in integers; the rule has dozens of exponentials.
# Generous margins, beyond the bits that the sizes of the parameters take.
_ROOT_SPARE_BITS = 32
_FIRST_STEP_SHARE = 0.75  # Of the bits, reached at the first step. Halving it then doubles them, with room to spare.
# Below these bits, mpmath's first log-gamma takes under a second; beyond them, so many more bits add a few seconds.
_QUICK_GAMMA_BITS = 5000
_GAMMA_STEP_BITS = 500

_prepared_bits: set[int] = set()


def kummer(work: Work, alpha: Exact, beta: Exact, z: Exact) -> Number:
    """u(α, β, z) for z > 0 and Re α, Re β > 0, with arguments of α and β within ±90°."""
    with work.extra(int(max(0, alpha.log2(), beta.log2(), z.log2())) + GUARD_BITS):
        alpha, beta, z = (value.rounded(work.ctx.prec) for value in (alpha, beta, z))
        _prepare_gamma(work, beta)
        if z > _SERIES_ARE_CHEAP_BELOW:
            asymptotic = Series(work, lambda k: (k, (alpha + (k - 1)) * (k - beta)), -1)
            if (alpha * beta / z).log2() < math.log2(work.bits) and asymptotic.covers(z):
                return asymptotic.state(z).to_mp(work)[0]
            if (value := _through_the_saddle(work, *map(work.mp, (alpha, beta, z)))) is not None:
                return value
        return _convergent(work, alpha, beta, z)[0]


def kummer_and_next(work: Work, alpha: Exact, beta: Exact, z: Exact) -> tuple[Number, Number]:
    """u(α, β, z) and u(α + 1, β − 1, z) = z²·u′/(α(β − 1)): from one series, unless u′ cancels in it."""
    size = int(max(0, alpha.log2(), beta.log2(), z.log2()))
    if has_one_series(z):
        with work.extra(size + GUARD_BITS):
            _prepare_gamma(work, beta)
            value, slope = _convergent(work, *(each.rounded(work.ctx.prec) for each in (alpha, beta, z)))
            if work.ctx.mag(slope) > work.ctx.mag(value) - GUARD_BITS // 2:
                return value, slope * work.mp(z / (alpha * (beta - 1)))
    return kummer(work, alpha, beta, z), kummer(work, alpha + 1, beta - 1, z)


def has_one_series(z: Exact) -> bool:
    """Whether `kummer_and_next` costs little more than `kummer`."""
    return z <= _SERIES_ARE_CHEAP_BELOW


def kummer_parameters(work: Work, drift: Exact, product: Exact) -> tuple[Exact, Exact]:
    """α and β with α·(β − 1) = product and β − 1 − α = drift."""
    spare = _ROOT_SPARE_BITS + int(max(0, 2 * drift.log2() - product.log2(), drift.log2(), product.log2() / 2))
    drift, product = (value.rounded(work.bits + spare) for value in (drift, product))
    with work.extra(spare):
        gap = (drift * drift + 4 * product).sqrt(work.ctx)
    return (gap - drift) / 2, (gap + drift) / 2 + 1


def _prepare_gamma(work: Work, near: Exact) -> None:
    """Fill mpmath's cache of Stirling's coefficients in steps: at once it can take minutes, past any time limit."""
    for bits in range(_QUICK_GAMMA_BITS, work.ctx.prec, _GAMMA_STEP_BITS):
        if bits not in _prepared_bits:
            work.check_time()
            with work.ctx.workprec(bits):
                work.ctx.loggamma(work.mp(near))
            _prepared_bits.add(bits)


def _convergent(work: Work, alpha: Exact, beta: Exact, z: Exact) -> tuple[Number, Number]:
    """u and z·u′."""
    ctx, total = work.ctx, alpha + beta
    # Kummer's transformation removes the alternation, but its terms grow like exp(z) even where ours do not.
    is_direct = beta.log2() > max(z.log2() - 1, alpha.log2())
    top, argument = (alpha, -z) if is_direct else (beta, z)
    series = Series(work, lambda k: (k * (total + (k - 1)), (top + (k - 1)) * argument), 1)
    logarithm = work.mp(alpha) * ctx.log(work.mp(z)) + ctx.loggamma(work.mp(beta)) - ctx.loggamma(work.mp(total))
    front, (total_sum, moment) = ctx.exp(logarithm if is_direct else logarithm - work.mp(z)), series.entire_sums()
    return front * total_sum, front * (work.mp(alpha if is_direct else alpha - z) * total_sum + moment)


def _through_the_saddle(work: Work, alpha: Number, beta: Number, z: Number) -> Number | None:
    """The trapezoid rule in ξ = log(v/(1−v)), along the steepest direction at the saddle; None if it fails."""
    ctx, total = work.ctx, alpha + beta
    v = 2 * alpha / (z + total + ctx.sqrt((z + total) ** 2 - 4 * z * alpha))
    curvature = alpha * (1 - v) ** 2 + beta * v**2
    nats = work.bits * LN2
    if abs(curvature) < nats / 4:
        return None
    odds = v / (1 - v)

    def exponent(offset: Number) -> Number:
        shifted = 1 + odds * ctx.exp(offset)
        return alpha * offset - total * ctx.log(shifted) + z / shifted

    # A Gaussian of this curvature would come out, at this step, to that share of the bits.
    peak, step = exponent(0), ctx.pi * ctx.sqrt(2 / (_FIRST_STEP_SHARE * nats) / curvature)
    area = trapezoid(work, lambda u: ctx.exp(exponent(u * step) - peak), highest=4)
    return area and area * step * ctx.exp(peak - z + alpha * ctx.log(z * odds) - ctx.loggamma(alpha))
