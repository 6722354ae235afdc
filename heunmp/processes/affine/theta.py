"""The Hartman-Watson function.

Its defining transform in t cancels badly once r·t > 1. Its transform in r never does, and is elementary:

    ∫ exp(−p·r) θ(r, t) dr/r = exp(−arcosh²(p)/2t) / √(2πt),  Re p > −1.

This is Yor's integral for θ, read as a Bromwich integral in the variable p = −cosh ξ.
See docs/methods.md#without-affine-drift.
"""

from collections.abc import Sequence
from functools import partial
from typing import Literal, overload

from ...inversion.lattice import Entry
from ...inversion.sampling import Node
from ...precision import ONE, ZERO, Estimate, Exact, Input, Inputs, Number, Work, begin, non_negative
from ...precision.returned import Result, Value, ValueAndError, Values, ValuesAndErrors
from ..estimates import Factor, inverted, merged, plain
from ..grids import over_times

_GUARD_BITS = 32  # A generous margin, beyond the bits that the size of the exponent and the branch point take.


@overload
def hartman_watson(r: Input, t: Input, *, error: Literal[False] = ...) -> Value: ...
@overload
def hartman_watson(r: Input, t: Input, *, error: Literal[True]) -> ValueAndError: ...
@overload
def hartman_watson(r: Input, t: Inputs, *, error: Literal[False] = ...) -> Values: ...
@overload
def hartman_watson(r: Input, t: Inputs, *, error: Literal[True]) -> ValuesAndErrors: ...
@overload
def hartman_watson(r: Input, t: Inputs, *, error: bool) -> Result: ...
def hartman_watson(r: Input, t: Inputs, *, error: bool = False) -> Result:
    """θ(r, t), defined by ∫ exp(−u²t/2) θ(r, t) dt = I_u(r). It keeps its relative accuracy for small t.

    >>> print(hartman_watson("0.5", "0.1"))
    2.09643234079502e-39
    """
    work = begin()
    radius = work.sample(non_negative("r", r))

    def law(part: Work, times: list[Exact]) -> list[Estimate]:
        special = [None if radius and time else plain(part, ZERO) for time in times]
        return merged(special, thetas(part, [(radius, time) for time in times if radius and time]))

    return over_times(work, law, t, error)


def thetas(work: Work, pairs: Sequence[tuple[Exact, Exact]], factors: Sequence[Factor] = ()) -> list[Estimate]:
    """θ(r, t) for each pair, times its factor."""

    def scale(index: int, fine: Work) -> Number:
        r, t = map(fine.mp, pairs[index])
        return r / fine.ctx.sqrt(2 * fine.ctx.pi * t) * (factors[index](fine) if factors else 1)

    entries = [Entry((r,), t) for r, t in pairs]
    return inverted(work, _transform, entries, [partial(scale, index) for index in range(len(pairs))], abscissa=-ONE)


def _transform(work: Work, node: Node, times: Sequence[Exact]) -> list[Number]:
    ctx, (p,) = work.ctx, node
    with work.extra(int(max(0, -min(times).log2()) + max(0, -(p + 1).log2())) + _GUARD_BITS):
        square = ctx.acosh(work.mp(p)) ** 2
        return [ctx.exp(square * work.mp(-1 / (2 * t))) for t in times]
