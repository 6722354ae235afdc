"""The standard normal law, with relative accuracy in its tails."""

import math
from statistics import NormalDist
from typing import Any

from ..precision import GUARD_BITS, Number

_LEAST_FLOAT_BITS = -1000  # Smaller probabilities underflow.
_FLOAT_BITS = 40  # Of `NormalDist.inv_cdf`, at the least.
_ASYMPTOTIC_BITS = 16  # Of z² ≈ L − log(2πL), with L = −2 log p, where floats have underflowed.


def probit(ctx: Any, below: Number, above: Number) -> Number:
    """The z that splits the normal law in the ratio below : above, to the precision of `ctx` beside 1 + |z|."""
    if below > above:
        return -probit(ctx, above, below)
    wanted = ctx.prec
    with ctx.extraprec(GUARD_BITS):
        p = below / (below + above)
        if ctx.mag(p) > _LEAST_FLOAT_BITS:
            z, bits = ctx.mpf(NormalDist().inv_cdf(float(p))), _FLOAT_BITS
        else:
            depth = -2 * ctx.log(p)
            z, bits = -ctx.sqrt(depth - ctx.log(2 * math.pi * depth)), _ASYMPTOTIC_BITS
        while bits < wanted:  # Newton's method on log Φ, which is nearly a parabola, doubles the bits.
            with ctx.extraprec(2 * max(0, ctx.mag(z))):
                chance = ctx.ncdf(z)
                z -= ctx.log(chance / p) * chance / ctx.npdf(z)
            bits *= 2
    return +z
