"""A short cut in two variables, for transforms that continue into the left half-planes.

On a contour that bends left, a digit costs about half as many nodes for each variable as on a
vertical line, and nothing cancels, so each node needs fewer digits too. It does not suit every
function: it is tried, and what does not settle fast is left to the vertical lines.
"""

import math
from collections.abc import Sequence
from typing import Any

from mpmath.calculus.inverselaplace import InverseLaplaceTransform

from ..precision import ConvergenceError, Estimate, Exact, Number
from .lattice import Entry
from .sampling import Node, Sampler

_FIRST_DEGREE = 10
_STRIDE = 4
_BITS_PER_DEGREE = 1.35
_SLOWEST_BITS_PER_DEGREE = 0.55
_SPARE_BITS = 12


class Cotangent(InverseLaplaceTransform):
    """The midpoint rule with `degree` nodes on the cotangent contour of Trefethen, Weideman and Schmelzer.

    Their contour is tuned to singularities on the negative axis. A complex second variable turns
    ours off that axis, so it is widened by a quarter, and lengthened by a tenth. With `half`, only the
    upper half is summed; twice the real part of that is the result for a real function.
    """

    def calc_laplace_parameter(self, t: Number, degree: int, half: bool, method: Any = None) -> None:
        ctx = self.ctx
        self.p, self.weights = [], []
        for k in range(degree // 2 if half else 0, degree):
            angle = ctx.pi * (2 * k + 1 - degree) / degree
            cot = ctx.cot(0.6407 * angle)
            z = degree * ctx.mpc(0.5519 * angle * cot - 0.6734, 0.3306 * angle)
            self.p.append(z / t)
            self.weights.append(ctx.exp(z) * ctx.mpc(0.3306, 0.5519 * (0.6407 * angle * (1 + cot**2) - cot)) / t)

    def calc_time_domain_solution(self, fp: list[Number], t: Number) -> Number:
        return self.ctx.fdot(self.weights, fp)


def try_contours(sampler: Sampler, entries: Sequence[Entry]) -> dict[Entry, Estimate]:
    """The values that settle, for entries with the same two times."""
    target, ctx = sampler.work.target, sampler.work.ctx
    found: dict[Entry, Estimate] = {}
    depth = dict.fromkeys(entries, 0.0)
    values: dict[Entry, tuple[Number, float]] = {}
    before = degree = _FIRST_DEGREE
    try:
        while depth:
            earlier, goal = values, min(target, 2 * degree) + max(depth.values())
            values = _sums(sampler, list(depth), degree, goal)
            wanted = []
            for entry, (value, cancellation) in values.items():
                depth[entry] = cancellation
                if entry not in earlier:
                    continue
                change = abs(value - earlier[entry][0])
                agreed = -float(ctx.log(change / abs(value) + ctx.ldexp(1, -2 * target), 2)) if value else 0.0
                is_precise = goal + _SPARE_BITS / 4 >= target + cancellation
                if agreed >= target - 2 and is_precise:
                    found[entry] = Estimate(value, change + ctx.ldexp(abs(value), -target - 4))
                if entry in found or agreed < _SLOWEST_BITS_PER_DEGREE * (before - _FIRST_DEGREE) + 1:
                    del depth[entry]
                else:
                    pace = _BITS_PER_DEGREE if before < 2 * _FIRST_DEGREE else min(_BITS_PER_DEGREE, agreed / before)
                    wanted.append(before + (target - 2 - agreed) / pace)
            before, degree = degree, max(degree + _STRIDE, 2 * math.ceil(max(wanted, default=0) / 2))
    except ConvergenceError:
        sampler.work.check_time()
    return found


def _sums(sampler: Sampler, entries: Sequence[Entry], degree: int, goal: float) -> dict[Entry, tuple[Number, float]]:
    """Each entry's sum, and the bits by which it lies below its largest term, less the contour's own share."""
    with sampler.work.at(int(goal) + degree + 2 * _SPARE_BITS) as work:
        ctx, times = work.ctx, [work.mp(t) for t in entries[0].times]
        outer, inner = rules = Cotangent(ctx), Cotangent(ctx)
        for rule, t, half in zip(rules, times, (True, False), strict=True):
            rule.calc_laplace_parameter(t, degree, half)
        # A node needs only the bits that its weight leaves visible.
        plan: dict[tuple[Number, Number], int] = {}
        for p in outer.p:
            for q in inner.p:
                bits = int(goal + (p * times[0] + q * times[1]).real / ctx.ln2)
                if bits > -_SPARE_BITS / 2:
                    plan[p, q] = max(bits, 0) + _SPARE_BITS
        nodes: list[Node] = [tuple(Exact.from_mp(z).rounded(bits + 16) for z in node) for node, bits in plan.items()]
        rows = sampler(nodes, [entry.point for entry in entries], list(plan.values()))
        unit = ctx.mag(1 / (times[0] * times[1]))
        sums = {}
        for entry, column in zip(entries, zip(*rows, strict=True), strict=True):
            table = {node: value.to_mp(ctx) for node, value in zip(plan, column, strict=True)}
            total = 2 * _double_sum(ctx, table, times, degree, inner).real
            # Every node is in error by about its value times 2**-goal, whatever its weight.
            largest = max(value.log2() for value in column) + unit
            sums[entry] = total, max(0.0, largest - ctx.mag(total)) if total else 0.0
        return sums


def _double_sum(
    ctx: Any, table: dict[tuple[Number, Number], Number], times: Sequence[Number], degree: int, inner: Cotangent
) -> Number:
    def row(p: Number) -> Number:
        return inner.calc_time_domain_solution([table.get((p, q), 0) for q in inner.p], times[1])

    return ctx.invertlaplace(row, times[0], method=Cotangent, degree=degree, half=True)
