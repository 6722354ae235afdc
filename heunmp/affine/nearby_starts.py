"""The transform in t and y of the law of Y from many starts x, out of one sweep.

The resolvent R solves the backward equation x²R″ + (cx + d) R′ − (ax + b) R = −2/σ². A sweep gives R and R′ at one
start, and Taylor steps carry them to its neighbours. Errors grow both ways, like the solutions of the homogeneous
equation, and the sweep gets as many more bits. See docs/methods/asian.md#many-spots.
"""

import cmath
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ..dche.problem import Problem
from ..dche.recursions import Parameters
from ..dche.sweep import OutOfRange, green_integral
from ..inversion.sampling import Node
from ..ode import Forcing, State, Track
from ..precision import ROUGH_BITS, Exact, Number, Scaled, Work
from ..precision.cancellation import with_lost_bits
from .double_transforms import DoubleTransforms
from .transforms import Model, backward_parameters

_FEWEST_STARTS = 3  # The steps and the further bits cost about as much as one more sweep.
_MOST_GROWTH = 32  # In bits, of which each makes a sweep 2.5% dearer. Beyond so many, two groups cost less.
_GROWTH_MARGIN = 2  # In bits, for the amplitude of the solutions, which their frozen exponents leave out.
_STEP_BITS = 4  # The rounding errors of the steps grow as well, and are kept so far below that of the sweep.
_FLOAT_SAFE_BITS = 200


def resolvents(work: Work, model: Model, node: Node, starts: Sequence[Exact]) -> list[Number | Scaled]:
    """`DoubleTransforms.integral` for each start in place of x0."""
    p = backward_parameters(model.mu, model.sigma, model.kappa, *node)
    can_share = node[1] and work.options.integrator == "taylor" and max(map(Exact.log2, p)) < _FLOAT_SAFE_BITS
    found: dict[Exact, Number | Scaled] = {}
    pending = [sorted(set(starts))] if can_share else []
    while pending:
        if len(group := pending.pop()) < _FEWEST_STARTS:
            continue
        middle = len(group) // 2
        if (growth := max(_growth(p, group[middle], end) for end in (group[0], group[-1]))) > _MOST_GROWTH:
            pending += [group[:middle], group[middle:]]
            continue
        with suppress(OutOfRange):
            found |= _around(work, p, 2 / model.sigma**2, group, growth)
    return [
        found[x] if x in found else DoubleTransforms(replace(model, x0=x)).integral(work, node, [None])[0]
        for x in starts
    ]


def _growth(p: Parameters, start: Exact, end: Exact) -> float:
    """The bits that a solution may gain on the way, by the largest of its frozen exponents at three points."""
    if max(abs(start.log2()), abs(end.log2())) > _FLOAT_SAFE_BITS:
        return math.inf
    (a, b, c, d, _), octaves, rates = map(complex, p), (end / start).log2(), [0.0]
    for x in (float(start), float(start + end) / 2, float(end)):
        mean = (1 - c.real - d.real / x) / 2
        rates.append(math.copysign(1, octaves) * mean + cmath.sqrt(mean**2 + a * x + b).real)
    return max(rates) * abs(octaves) + _GROWTH_MARGIN


def _around(work: Work, p: Parameters, k: Exact, starts: Sequence[Exact], growth: float) -> dict[Exact, Scaled]:
    """From the middle one of the sorted starts. k is 2/σ²."""
    middle, extra = len(starts) // 2, math.ceil(growth) + 1

    def attempt(extra: int) -> tuple[dict[Exact, Scaled], float]:
        bits, found = work.target + extra, dict[Exact, State]()
        with work.aiming_at(bits).at(bits + _STEP_BITS, len(starts)) as fine:
            state, log2_parts = _state(fine, p, k, starts[middle])
            short = Parameters(*(value.rounded(bits + ROUGH_BITS) for value in p))
            for side in (starts[middle::-1], starts[middle:]):
                track = Track(fine, Problem(fine, short).equation, side[0], [state])
                track.extend(side[-1])
                found |= {x: track.at(x, with_slope=False)[0] for x in side}
        lost = growth + log2_parts - min(y.value.log2() + y.exponent for y in found.values())
        return {x: _scaled(y, bits) for x, y in found.items()}, lost

    return with_lost_bits(work, attempt, extra, tolerated=1)


def _state(work: Work, p: Parameters, k: Exact, x: Exact) -> tuple[State, float]:
    """R and R′ to the target of the work; and log₂ of the largest part of R, which sets their errors."""
    unit = Parameters(*(value.rounded(work.bits + ROUGH_BITS) for value in p._replace(a=p.a * x, d=p.d / x)))
    green = green_integral(work, unit.adjoint(), work.target)
    # An adjoint solution is a backward one times the speed density.
    rho1, rho2 = (slope - (unit.c - 2 + unit.d) for slope in green.slopes)
    ruin = -green.at_zero * unit.d / unit.b
    value, slope = green.below + ruin + green.above, rho2 * (green.below + ruin) + rho1 * green.above
    size = max(part.log2() for part in (green.below, green.above, ruin)) + k.log2()
    bits = work.bits + ROUGH_BITS
    return State((value * k).rounded(bits), (slope * k / x).rounded(bits), 0, Forcing(-k)), size


def _scaled(y: State, bits: int) -> Scaled:
    shift = bits - math.floor(y.value.log2())
    return Scaled(*y.value.fixed(shift), y.exponent - shift)
