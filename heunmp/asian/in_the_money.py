"""Options so deep in the money that they are forwards, whose price follows from E Y alone.

A call that is sure to be exercised is one exactly. With a cash dividend, where this saves an inversion in two
variables, so are options that are forwards to every digit asked for. What parity leaves out is then
bounded path by path: X_u = S_u (x0 − cash ∫du/S) rises with S = exp((mu − σ²/2) u + σB). So while
B stays on one side of z, Y stays on that side of the integral without noise from the start x0·exp(σz).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..precision import ZERO, Estimate, Exact, Number, Work
from ..processes.affine.means import integral_means
from ..processes.affine.noise_free import certain_integral, free_integral
from ..processes.affine.transforms import Model
from ..processes.estimates import withholding_value

_SPARE_BITS = 8
_MOST_CANCELLED_BITS = 40


def forwards(work: Work, model: Model, t: Exact, levels: Sequence[Exact], sign: int) -> list[Estimate | None]:
    """E(sign · (Y − level))⁺ at the levels where it is sign · (E Y − level), and None at the others."""
    with work.at(4 * _MOST_CANCELLED_BITS) as rough:
        cancelled = [_cancelled_bits(rough, model, t, rough.mp(level), sign) for level in levels]
    if all(bits is None for bits in cancelled):
        return [None] * len(levels)
    finer = work.aiming_at(work.target + _SPARE_BITS + max(bits or 0 for bits in cancelled))
    with withholding_value():
        (mean,) = integral_means(finer, model, [t])
    with work.at(finer.target + 32) as fine:
        values = [sign * (mean.value - fine.mp(level)) for level in levels]
        return [
            None if bits is None else Estimate(value, mean.error + fine.ctx.ldexp(value, -work.target - _SPARE_BITS))
            for value, bits in zip(values, cancelled, strict=True)
        ]


def _cancelled_bits(work: Work, model: Model, t: Exact, level: Number, sign: int) -> int | None:
    """At most the bits that cancel in E Y − level; None if Y may end on the other side of the level."""
    if level <= 0:
        return 0 if sign > 0 else None
    if not model.kappa:
        return None
    ctx = work.ctx
    if sign > 0:  # E Y is at least the integral without noise, and at most the mean without cash.
        size = work.mp(certain_integral(work, model, t))
        gap = size - level
    else:
        size = level
        gap = level - work.mp(free_integral(work, replace(model, kappa=ZERO), t))
    if not gap > ctx.ldexp(size, -_MOST_CANCELLED_BITS):
        return None
    cancelled = ctx.mag(size / gap)
    # B passes z with a chance below exp(−z²/2t). Weighting the paths by X, as a call does, adds σt to z.
    variance = model.sigma**2 * t
    reach = ctx.sqrt(2 * math.log(2) * (work.target + _SPARE_BITS + cancelled) * work.mp(variance))
    shift = -reach if sign > 0 else reach + work.mp(variance)
    if abs(shift) > 1000:
        return None
    start = model.x0 * Exact.from_mp(ctx.exp(shift))
    edge = work.mp(certain_integral(work, replace(model, mu=model.mu - model.sigma**2 / 2, x0=start), t))
    return cancelled if sign * (edge - level) > 0 else None
