"""Adaptive Clenshaw-Curtis quadrature, for integrands that contain a user's function.

    ∫ f over [−1, 1] ≈ Σ w_j f(cos(jπ/n)),   n = 8, 16, 32, …, and then on each half.

`mpmath.quad` cannot serve here: its error is absolute and extrapolated, and a jump between an end
and the first node goes unseen. A closed rule sees every jump, and bisection then corners it.
See docs/methods/dche.md#the-boundary-value-problem.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from ..precision import Exact, Number, Work

_FIRST_ORDER = 8  # The lowest whose comparison with the next says much.
_HIGHEST_ORDER = 64  # Or the number of bits: an analytic integrand gains over a bit a node on an octave.
_LEAST_GAIN = 100  # A doubling gains about 4 at a kink and 2 at a jump, and then bisection is cheaper.
_ROUNDING_BITS = 8  # Two rules differ by the rounding of their some 2**8 terms.
_TERMS_PER_VALUE = 10  # Against `max_terms`: a rough price for a value of the integrand.


def integrate(
    work: Work, integrand: Callable[[Exact], Number], start: Exact, end: Exact, beside: Number
) -> tuple[Number, Number]:
    """∫ integrand and ∫ |integrand|, to the working precision of the latter plus `beside`."""
    ctx = work.ctx
    total = mass = ctx.zero
    panels = [(start, end)]
    scale = None
    while panels:
        low, high = panels.pop()
        for value, size, error in _refinements(work, integrand, low, high):
            scale = size if scale is None else scale
            if error <= ctx.ldexp(beside + max(scale, mass), _ROUNDING_BITS - work.bits):
                total, mass = total + value, mass + size
                break
        else:
            middle = (low + high) / 2
            panels += [(middle, high), (low, middle)]
    return total, mass


def _refinements(
    work: Work, integrand: Callable[[Exact], Number], low: Exact, high: Exact
) -> Iterator[tuple[Number, Number, Number]]:
    """(∫, ∫|·|, change from the rule of half the order) for rising orders, while they promise to converge."""
    ctx, middle, radius = work.ctx, (low + high) / 2, (high - low) / 2
    values: list[Number] = []
    before = change_before = None
    order = _FIRST_ORDER
    while order <= max(_HIGHEST_ORDER, work.bits):
        nodes, weights = _rule(ctx, order, work.bits)
        work.spend(_TERMS_PER_VALUE * order)
        values = [
            values[j // 2] if values and j % 2 == 0 else integrand(middle + radius * t) for j, t in enumerate(nodes)
        ]
        value = ctx.fdot(weights, values) * work.mp(radius)
        if before is not None:
            change = abs(value - before)
            yield value, abs(ctx.fdot(weights, map(abs, values)) * work.mp(radius)), change
            if change_before is not None and change > change_before / _LEAST_GAIN:
                return
            change_before = change
        before, order = value, 2 * order


@lru_cache(maxsize=64)
def _rule(ctx: Any, order: int, bits: int) -> tuple[list[Exact], list[Number]]:
    """Nodes and weights on [−1, 1]. `bits` is the precision of `ctx`, and keys the cache."""
    cosines = [ctx.cospi(ctx.mpf(j) / order) for j in range(2 * order)]
    moments = [ctx.mpf(1 if 2 * k in (0, order) else 2) / (1 - 4 * k * k) for k in range(order // 2 + 1)]
    weights = [
        ctx.fdot(moments, (cosines[2 * j * k % (2 * order)] for k in range(len(moments))))
        * (1 if j in (0, order) else 2)
        / order
        for j in range(order + 1)
    ]
    return [Exact.from_mp(cosine) for cosine in cosines[: order + 1]], weights
