"""Run textbook rules in one or two variables: at a given degree, or at rising degrees until they settle.

    f(t1, t2) ≈ exp(a1·t1 + a2·t2) Σ_j Σ_k u_j v_k F(a1 + p_j, a2 + q_k)

The nodes and weights are each rule's own, through `mpmath.invertlaplace`. See
docs/methods/laplace.md#the-textbook-rules.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..inversion.error_control import scale_of
from ..inversion.sampling import Node, Sampler
from ..precision import ConvergenceError, Estimate, Exact, Number, Work
from ..precision.work import BITS_PER_DIGIT
from .rules import RULES


@dataclass(frozen=True)
class _Costs:
    degree_per_digit: float
    """A little more than a smooth function needs."""
    bits_lost_per_degree: int
    """To cancellation: the growth of the largest weight, rounded up."""
    most_phase: float = math.inf
    """Of frequency times t. Beyond it, the weights of a rule that costs degree² would take minutes."""


_COSTS = {
    "talbot": _Costs(1.8, 1),
    "stehfest": _Costs(2.4, 3, 300),
    "dehoog": _Costs(1.2, 6, 400),
    "cohen": _Costs(1.5, 2),
    "euler": _Costs(1.8, 2),
    "gaver": _Costs(1.2, 5, 200),
}
_SUM_BITS = 30  # For the sums, and for a value that is smaller than its terms.
_DEGREE_PER_PHASE = 2  # Talbot's contour then crosses the imaginary axis at 1.26 times the frequency.
_GROWTH = 1.3  # Of the degree from run to run. A rule that converges gains a third more digits.
_MOST_GROWTH = 16  # A rule that needs more converges too slowly, or not at all.


def at_degrees(
    sampler: Sampler,
    times: Node,
    methods: Sequence[str],
    degrees: Sequence[int],
    shifts: Node,
    is_real: bool,
    point: Hashable = None,
) -> Number:
    """The rules' own result, free of rounding error, for the transform moved left by `shifts`."""
    work = sampler.work
    lost = sum(_COSTS[name].bits_lost_per_degree * degree for name, degree in zip(methods, degrees, strict=True))
    with work.at(work.target + lost + _SUM_BITS) as fine:
        ctx = fine.ctx
        axes = [_nodes(fine, *rule) for rule in zip(methods, degrees, times, strict=True)]
        mirrored = [[*nodes, *(p.conjugate() for p in nodes if p.im)] for nodes in axes]
        nodes = list(product(axes[0] if is_real else mirrored[0], *mirrored[1:]))
        moved = [tuple(p + shift for p, shift in zip(node, shifts, strict=True)) for node in nodes]
        table = {node: row[0].to_mp(ctx) for node, row in zip(nodes, sampler(moved, [point], fine.bits), strict=True)}

        def invert(outer: Node) -> Number:
            axis = len(outer)
            if axis == len(times):
                return table[outer]
            values = {p: invert((*outer, p)) for p in (axes if is_real and not axis else mirrored)[axis]}
            return _apply(fine, methods[axis], degrees[axis], times[axis], values, is_real and not axis)

        return invert(()) * ctx.exp(fine.mp(sum(shift * t for shift, t in zip(shifts, times, strict=True))))


def until_settled(
    sampler: Sampler, times: Node, methods: Sequence[str], shifts: Node, phases: Sequence[Exact], is_real: bool
) -> Estimate:
    """Raise the degrees until two runs agree. `phases` are the highest frequencies times the times."""
    work = sampler.work
    scale = scale_of(work, work.mp(work.atol))
    for name, phase in zip(methods, phases, strict=True):
        if within_limit(sampler, phase) > _COSTS[name].most_phase:
            raise ConvergenceError(f'The rule {name} cannot follow so fast an oscillation. Try method="auto".')
    digits = work.target / BITS_PER_DIGIT + 1
    first = [
        _COSTS[name].degree_per_digit * digits + _DEGREE_PER_PHASE * float(phase)
        for name, phase in zip(methods, phases, strict=True)
    ]
    best, growth = None, 1.0
    try:
        while growth < _MOST_GROWTH:
            value = at_degrees(sampler, times, methods, [int(degree * growth) + 2 for degree in first], shifts, is_real)
            best = Estimate(value, abs(value - best.value) if best else work.ctx.inf)
            if best.error <= work.ctx.ldexp(max(abs(value), scale), -work.target):
                return best
            growth *= _GROWTH
        raise ConvergenceError(
            f'The rule {" and ".join(methods)} does not settle for this transform. Try method="auto".'
        )
    except ConvergenceError as failure:
        if best:
            failure.offer(*best)
        raise


def within_limit(sampler: Sampler, phase: Exact) -> float:
    """The phase as a float. Every rule needs a node for each π of it, so a huge one is refused."""
    if phase > 4 * sampler.work.options.max_evaluations:
        raise ConvergenceError(
            f"The frequency is too high for this t: the inversion needs more than "
            f"{sampler.work.options.max_evaluations:,} values of the transform. Raise options(max_evaluations=...)."
        )
    return float(phase)


def _nodes(work: Work, method: str, degree: int, t: Exact) -> list[Exact]:
    rule = RULES[method](work.ctx)
    rule.calc_laplace_parameter(work.mp(t), degree=degree)
    return [Exact.from_mp(p) for p in rule.p]


def _apply(work: Work, method: str, degree: int, t: Exact, values: dict[Exact, Number], is_real: bool) -> Number:
    """mpmath's rules take f to be real, so its two parts are inverted one by one."""

    def inverse(table: dict[Exact, Any]) -> Number:
        if not any(table.values()):
            return work.ctx.zero
        try:
            return work.ctx.invertlaplace(
                lambda p: table[Exact.from_mp(p)], work.mp(t), method=RULES[method], degree=degree
            )
        except ZeroDivisionError:
            raise ConvergenceError(f'The rule {method} breaks down for this transform. Try method="auto".') from None

    if is_real:
        return inverse(values)
    real = {p: (value + values[p.conjugate()].conjugate()) / 2 for p, value in values.items()}
    return work.ctx.mpc(inverse(real), inverse({p: (values[p] - real[p]) / work.ctx.j for p in values}))
