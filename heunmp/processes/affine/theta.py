"""The Hartman-Watson function.

Its defining transform in t cancels badly once r·t > 1. Its transform in r never does, and is elementary:

    ∫ exp(−p·r) θ(r, t) dr/r = exp(−arcosh²(p)/2t) / √(2πt),  Re p > −1.

This is Yor's integral for θ, read as a Bromwich integral in the variable p = −cosh ξ.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...inversion.lattice import Entry
from ...inversion.sampling import Node
from ...precision import ONE, ZERO, Estimate, Exact, Input, Inputs, Number, Points, Work, begin, deliver, non_negative
from ..estimates import Factor, exact, inverted, merged, plain


def hartman_watson(r: Input, t: Inputs, *, error: bool = False) -> Any:
    """θ(r, t), defined by ∫ exp(−u²t/2) θ(r, t) dt = I_u(r). It keeps its relative accuracy for small t.

    >>> print(hartman_watson("0.5", "0.1"))
    2.09643234079502e-39
    """
    work, points = begin(), Points("t", t, non_negative)
    radius, *times = exact(work, [non_negative("r", r), *points.arguments])
    special = [None if radius and time else plain(work, ZERO) for time in times]
    estimates = thetas(work, [(radius, time) for time in times if radius and time])
    return deliver(work, merged(special, estimates), points.many, error)


def thetas(work: Work, pairs: Sequence[tuple[Exact, Exact]], factors: Sequence[Factor] = ()) -> list[Estimate]:
    """θ(r, t) for each pair, times its factor."""

    def scale(index: int, fine: Work) -> Number:
        r, t = map(fine.mp, pairs[index])
        return r / fine.ctx.sqrt(2 * fine.ctx.pi * t) * (factors[index](fine) if factors else 1)

    entries = [Entry((r,), t) for r, t in pairs]
    return inverted(work, _transform, entries, [partial(scale, index) for index in range(len(pairs))], abscissa=-ONE)


def _transform(work: Work, node: Node, times: Sequence[Exact]) -> list[Number]:
    ctx, (p,) = work.ctx, node
    with work.extra(int(max(0, -min(times).log2()) + max(0, -(p + 1).log2())) + 32):
        square = ctx.acosh(work.mp(p)) ** 2
        return [ctx.exp(square * work.mp(-1 / (2 * t))) for t in times]
