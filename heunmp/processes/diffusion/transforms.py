"""The Laplace transforms of a diffusion, from the two sweeps. See docs/methods/processes.md#the-transforms.

With the solutions g₁ and g₂ that 0 and ∞ select, and g the one on the side of x,

    the joint density has the transform   q(x) = R(x) g(x) / (g(x0) · P₂(x0) · (g₁′/g₁ − g₂′/g₂)(x0)),
    the flow through x has the transform  P₁q/R − (P₂q/R)′, whose limit at 0 is minus that of the time of ruin,
    and Y over all paths                  ∫ q dx + (that of the time of ruin)/s.

Methods with the arguments (work, node, points) are transforms as the inversions take them. The node is (s,) or (s, w).
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum

from ...dche.flux import Side
from ...inversion.sampling import Node
from ...ode import State
from ...ode.equation import horner
from ...ode.transformations import slope
from ...precision import ZERO, Exact, Number, Work
from ...precision.cancellation import with_lost_bits
from .frozen import BEYOND_FLOATS, FrozenEquation
from .model import Model, order_at_zero
from .sweep import EXPONENT_BITS, Problem, Sweep

_TOLERATED_BITS = 3  # So many may be lost without a second run. Most nodes lose none.
_NODE_GUARD_BITS = _TOLERATED_BITS + 1  # Beyond the target of a node. Each step has guard bits of its own.
_RETRY_BITS = 4  # Added to the bits that were lost, so that a second run is the last.


class Need(Enum):
    """What is read from Green's function."""

    VALUES, FLUXES, INTEGRAL = range(3)


class Green:
    """Green's function for one s and w, at one precision. `lost` counts the bits by which its values fall short."""

    def __init__(self, problem: Problem, points: Sequence[Exact], integrates: bool) -> None:
        self.work, self.model, self.s, x0 = problem.work, problem.model, problem.s, problem.model.x0
        below, above = [x for x in points if x <= x0], [x for x in points if x > x0]
        self._sweeps = Sweep(problem, -1, below, integrates), Sweep(problem, 1, above, integrates)
        left, right = (sweep.state(x0) for sweep in self._sweeps)
        terms = left.slope * right.value, left.value * right.slope
        largest = max(each.log2() for each in (*terms, left.value * right.value / x0))
        cancelled = min(largest - (terms[0] - terms[1]).log2(), self.work.bits)
        self.lost = self._lost_in_values = max(sweep.lost for sweep in self._sweeps) + max(cancelled, 0.0)
        wronskian = (terms[0] - terms[1]) * horner(self.model.noise, x0)
        self._factors = [
            ((other.value / (wronskian or 1)).rounded(self.work.bits), -own.exponent)
            for own, other in ((left, right), (right, left))
        ]

    def density(self, x: Exact) -> Number:
        """q(x), or its limit at 0 if that is neither zero nor infinite."""
        weight = self.model.denominator
        if not x:
            return self._scaled(0, self._sweeps[0].at_end * weight[order_at_zero(weight)])
        side, state = self._state(x, with_slope=False)
        return self._scaled(side, state.value * horner(weight, x), state.exponent)

    def ruin(self) -> Number:
        """E exp(−s·τ − w·Y_τ), where τ is the time of ruin."""
        return self._scaled(0, self._outflow())

    def side(self, x: Exact, from_above: bool) -> Number:
        """The transform of the probability up to x, or above it."""
        model, ctx = self.model, self.work.ctx
        side, state = self._state(x, with_slope=True)
        carried = (horner(model.drift, x) - horner(slope(model.noise), x)) * state.value
        terms = carried, -horner(model.noise, x) * state.slope
        flow = self._scaled(side, sum(terms, ZERO), state.exponent)
        probability = (flow if from_above else -flow) + (from_above == (x <= model.x0))
        # However flat the solution is, its slope has an error like that of g/x.
        largest = max(*terms, horner(model.noise, x) * state.value / x, key=Exact.log2)
        self._note(ctx.mag(self._scaled(side, largest, state.exponent)) - ctx.mag(probability))
        return probability / self.work.mp(self.s)

    def over_all_paths(self) -> Number:
        """The transform in t of E exp(−w·Y)."""
        parts = [sweep.areas() for sweep in self._sweeps]
        if self.model.absorbs:
            parts[0].append(self._outflow() / self.s)
        sides = [
            (sum(areas, ZERO), max(map(Exact.log2, areas)), factor.scaled(exponent))
            for areas, (factor, exponent) in zip(parts, self._factors, strict=True)
        ]
        total = sum((area * factor for area, _, factor in sides), ZERO)
        largest = max(size + factor.log2() for _, size, factor in sides)
        self._note(largest - total.log2())
        return self.work.mp(total)

    def _outflow(self) -> Exact:
        assert self.model.power_at_zero is not None
        power = self.model.power_at_zero.re - order_at_zero(self.model.denominator)
        return -self._sweeps[0].at_end * self.model.flux_at_zero(power)

    def _state(self, x: Exact, with_slope: bool) -> tuple[int, State]:
        side = int(x > self.model.x0)
        return side, self._sweeps[side].state(x, with_slope)

    def _scaled(self, side: int, value: Exact, exponent: int = 0) -> Number:
        factor, shift = self._factors[side]
        return (value * factor).to_mp(self.work.ctx, exponent + shift)

    def _note(self, cancelled: float) -> None:
        self.lost = max(self.lost, self._lost_in_values + float(min(cancelled, self.work.bits)))


def vanishes_at_zero(work: Work, model: Model, s: Exact, w: Exact) -> bool:
    """Whether q tends to 0 at x = 0. At a natural boundary that depends on s."""
    series = Problem(work, model, s, w, may_guess=False).series(-1)
    power = series.exponent + order_at_zero(model.denominator)
    rate = next((rate.real for rate in reversed(series.rates) if rate.real), ZERO)
    if rate < 0 or (not rate and power > 0):
        return True
    if power or any(series.rates):
        raise ValueError("x must be positive: the transform has no finite limit at x = 0")
    return False


@dataclass(frozen=True)
class Transforms:
    model: Model
    at_nodes: bool = True
    """Nodes of an inversion need only the target of the work. They also keep away from the poles of q, so that sweeps
    may start from guesses left of the imaginary axes too."""

    def density(self, work: Work, node: Node, points: Sequence[Exact]) -> list[Number]:
        return self._read(work, node, points, lambda green: list(map(green.density, points)), Need.VALUES)

    def sides(self, work: Work, node: Node, points: Sequence[Side]) -> list[Number]:
        """Of the probability that X is on each side of a positive x. The lower side includes ruin."""
        places = [x for x, _ in points]
        return self._read(work, node, places, lambda green: [green.side(*side) for side in points], Need.FLUXES)

    def ruin(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        return self._read(work, node, [ZERO], lambda green: [green.ruin() / work.mp(node[0])], Need.VALUES)

    def integral(self, work: Work, node: Node, points: Sequence[None]) -> list[Number]:
        """Of the density of Y, over all paths."""
        if not node[1]:
            return [work.mp(1 / node[0])]
        # Only Taylor steps have terms to integrate.
        by_taylor = Work(work.target, replace(work.options, integrator="taylor"), work.deadline)
        with (work if work.options.integrator == "taylor" else by_taylor).at(work.bits) as same:
            return self._read(same, node, [], lambda green: [green.over_all_paths()], Need.INTEGRAL)

    def joint_laplace(self, work: Work, node: Node, points: Sequence[Exact]) -> list[Number]:
        """Of E exp(−w·Y), for each w."""
        return [self.integral(work, (node[0], w), [None])[0] for w in points]

    def _read(
        self, work: Work, node: Node, points: Sequence[Exact], read: Callable[[Green], list[Number]], need: Need
    ) -> list[Number]:
        """What `read` takes from Green's function, with as many more bits as turn out to be lost."""
        s, w = (*node, ZERO)[:2]
        may_guess = self.at_nodes or (s >= 0 and w >= 0)
        bits = work.target + _NODE_GUARD_BITS if self.at_nodes else work.bits
        extra = _expected_loss(self.model, s, w, points if need is Need.FLUXES else [])

        def attempt(extra: int) -> tuple[list[Number], float]:
            with work.at(bits + extra, len(points) or 1) as fine, fine.extra(EXPONENT_BITS):
                green = Green(Problem(fine, self.model, s, w, may_guess), points, need is Need.INTEGRAL)
                values = read(green)
            return values, green.lost

        return with_lost_bits(work, attempt, extra, tolerated=_TOLERATED_BITS, spare=_RETRY_BITS)


def _expected_loss(model: Model, s: Exact, w: Exact, fluxes_at: Sequence[Exact]) -> int:
    """For a small s, the Wronskian and the fluxes are small in proportion if the process has a stationary law."""
    with suppress(*BEYOND_FLOATS):
        frozen = FrozenEquation(model, s, w)
        places = [(model.x0, 1), *((x, 2) for x in {min(fluxes_at), max(fluxes_at)})] if fluxes_at else [(model.x0, 1)]
        exponents = ((frozen.exponents(float(x)), power) for x, power in places)
        return max(0, *(int(math.log2(each.stiffness**power / abs(each.killing))) for each, power in exponents))
    return 0
