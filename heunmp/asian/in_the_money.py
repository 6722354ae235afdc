"""Options so deep in the money that they are forwards, whose price follows from E Y alone.

A call that is sure to be exercised is one exactly. With a cash dividend, where this saves an inversion in two
variables, so are options that are forwards to every digit asked for. See docs/methods/asian.md#deep-in-the-money.
"""

from collections.abc import Sequence
from dataclasses import replace

from ..affine.means import integral_means
from ..affine.noise_free import certain_integral, free_integral, integral_edge
from ..inversion.estimates import withholding_value
from ..precision import GUARD_BITS, ZERO, Estimate, Exact, Work
from .contract import Contract

# Generous margins, none of them tuned.
_SPARE_BITS = 8  # What parity leaves out, and the error of E Y, are kept so far below the last bit.
_MOST_CANCELLED_BITS = 40  # A level nearer than this to E Y is left to the inversion.


def forwards(work: Work, contract: Contract, levels: Sequence[Exact]) -> list[Estimate | None]:
    """E(sign · (Y − level))⁺ at the levels where it is sign · (E Y − level), and None at the others."""
    with work.at(4 * _MOST_CANCELLED_BITS) as rough:
        cancelled = [_cancelled_bits(rough, contract, level) for level in levels]
    if all(bits is None for bits in cancelled):
        return [None] * len(levels)
    finer = work.aiming_at(work.target + _SPARE_BITS + max(bits or 0 for bits in cancelled))
    with withholding_value():
        (mean,) = integral_means(finer, contract.model, [contract.maturity])
    with work.at(finer.target + GUARD_BITS) as fine:
        values = [contract.sign * (mean.value - fine.mp(level)) for level in levels]
        return [
            None if bits is None else Estimate(value, mean.error + fine.ctx.ldexp(value, -work.target - _SPARE_BITS))
            for value, bits in zip(values, cancelled, strict=True)
        ]


def _cancelled_bits(work: Work, contract: Contract, level: Exact) -> int | None:
    """At most the bits that cancel in E Y − level; None if Y may end on the other side of the level."""
    model, t, sign = contract.model, contract.maturity, contract.sign
    if level <= 0:
        return 0 if sign > 0 else None
    if not model.kappa:
        return None
    if sign > 0:  # E Y is at least the integral without noise, and at most the mean without cash.
        size = work.mp(certain_integral(work, model, t))
        gap = size - work.mp(level)
    else:
        size = work.mp(level)
        gap = size - work.mp(free_integral(work, replace(model, kappa=ZERO), t))
    if not gap > work.ctx.ldexp(size, -_MOST_CANCELLED_BITS):
        return None
    cancelled = work.ctx.mag(size / gap)
    edge = integral_edge(work, model, t, -sign, work.target + _SPARE_BITS + cancelled)
    return cancelled if sign * (edge - work.mp(level)) > 0 else None
