"""Run textbook rules in one or two variables: at a given degree, or at rising degrees until they settle."""

from collections.abc import Hashable, Sequence
from itertools import product
from typing import Any

from ..inversion.sampling import Node, Sampler
from ..precision import ConvergenceError, Estimate, Exact, Number, Work
from ..precision.work import BITS_PER_DIGIT
from .rules import RULES

_DEGREE_PER_DIGIT = {"talbot": 1.8, "stehfest": 2.4, "dehoog": 1.2, "cohen": 1.5, "euler": 1.8, "gaver": 1.2}
_BITS_LOST_PER_DEGREE = {"talbot": 1, "stehfest": 3, "dehoog": 6, "cohen": 2, "euler": 2, "gaver": 5}
_MOST_GROWTH = 16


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
    lost = sum(_BITS_LOST_PER_DEGREE[method] * degree for method, degree in zip(methods, degrees, strict=True))
    with work.at(work.target + lost + 30) as fine:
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
    sampler: Sampler, times: Node, methods: Sequence[str], shifts: Node, phases: Sequence[float], is_real: bool
) -> Estimate:
    work = sampler.work
    digits = work.target / BITS_PER_DIGIT + 1
    first = [_DEGREE_PER_DIGIT[method] * digits + 2 * phase for method, phase in zip(methods, phases, strict=True)]
    best, growth = None, 1.0
    try:
        while growth < _MOST_GROWTH:
            value = at_degrees(sampler, times, methods, [int(degree * growth) + 2 for degree in first], shifts, is_real)
            best = Estimate(value, abs(value - best.value) if best else work.ctx.inf)
            if best.error <= work.ctx.ldexp(abs(value), -work.target):
                return best
            growth *= 1.3
        raise ConvergenceError(
            f'The rule {" and ".join(methods)} does not settle for this transform. Try method="auto".'
        )
    except ConvergenceError as failure:
        if best:
            failure.offer(*best)
        raise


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
