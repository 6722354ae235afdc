"""The trapezoid rule on the whole line, for an analytic integrand with one peak.

    ∫ f(u) du ≈ h Σ f(jh),   with an error like exp(−2πd/h) if f is analytic within d of the line.

See docs/methods/affine.md#the-trapezoid-rule.
"""

from collections.abc import Callable

from ..precision import Estimate, Number, Work

_HALVINGS = 7  # A limit of cost: h = 1/64 gives 580·d bits.
_TERMS_PER_VALUE = 150  # A value of the integrand, with two exponentials and a logarithm, takes as long as these.
_HALF_ENOUGH = 0.65  # Of the bits. A half would do if the error were exactly squared; the rest is a margin.


def trapezoid(work: Work, f: Callable[[float], Number], highest: Number | None = None) -> Number | None:
    """∫ f(u) du, to the precision of the work; None if |f| passes `highest` or the sums do not settle."""
    found = trapezoid_with_error(work, f, highest)
    return found.value if found else None


def trapezoid_with_error(work: Work, f: Callable[[float], Number], highest: Number | None = None) -> Estimate | None:
    """From the steps 1, 1/2, 1/4, … outward from u = 0. The error is that of the rule, and not of the values of f.

    Halving the step about squares the error, so the coarser of the last two sums needs only part of the bits.
    """
    ctx = work.ctx
    peak = -ctx.inf

    def outward(u: float, step: float) -> Number | None:
        nonlocal peak
        terms, before = [], ctx.inf
        while True:
            work.spend(_TERMS_PER_VALUE)
            terms.append(f(u))
            size = ctx.mag(terms[-1])
            if highest is not None and size > ctx.mag(highest):
                return None
            if size < peak - work.bits - 2 and size < before and len(terms) > 1:
                return ctx.fsum(terms)
            u, before, peak = u + step, size, max(peak, size)

    total, step, start = ctx.zero, 1.0, 0.0
    for level in range(_HALVINGS):
        sides = outward(start, step), outward(start - step, -step)
        if None in sides:
            return None
        added = ctx.fsum(sides)
        if level and (change := abs(total - added)) < ctx.ldexp(abs(added), -int(_HALF_ENOUGH * work.bits)):
            value = (total + added) * step / 2
            share = (change / abs(added)) ** (1 / _HALF_ENOUGH) + ctx.ldexp(1, -work.bits)  # The second is the tails'.
            return Estimate(value, abs(value) * share)
        total, step = total + added, step / 2 if level else step
        start = step / 2
    return None
