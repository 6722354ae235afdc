"""The Hartman-Watson function.

Its defining transform in t cancels badly once r·t > 1. Its transform in r never does, and is elementary:

    ∫ exp(−p·r) θ(r, t) dr/r = exp(−arcosh²(p)/2t) / √(2πt),  Re p > −1.

This is Yor's integral for θ, read as a Bromwich integral in the variable p = −cosh ξ.
See docs/methods/affine.md#without-affine-drift.
"""

from collections.abc import Sequence
from functools import partial

from ..inversion.estimates import Factor, inverted
from ..inversion.lattice import Entry
from ..inversion.sampling import Node
from ..precision import GUARD_BITS, ONE, Estimate, Exact, Number, Work


def thetas(work: Work, pairs: Sequence[tuple[Exact, Exact]], factors: Sequence[Factor] = ()) -> list[Estimate]:
    """θ(r, t) for each pair, times its factor."""

    def scale(index: int, fine: Work) -> Number:
        r, t = map(fine.mp, pairs[index])
        return r / fine.ctx.sqrt(2 * fine.ctx.pi * t) * (factors[index](fine) if factors else 1)

    entries = [Entry((r,), t) for r, t in pairs]
    return inverted(work, _transform, entries, [partial(scale, index) for index in range(len(pairs))], abscissa=-ONE)


def _transform(work: Work, node: Node, times: Sequence[Exact]) -> list[Number]:
    ctx, (p,) = work.ctx, node
    with work.extra(int(max(0, -min(times).log2()) + max(0, -(p + 1).log2())) + GUARD_BITS):
        square = ctx.acosh(work.mp(p)) ** 2
        return [ctx.exp(square * work.mp(-1 / (2 * t))) for t in times]
