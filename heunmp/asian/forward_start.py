"""An average that begins later. By the Markov property, its expected payoff is

    ∫ p(start, x) · V(x) dx,

where p is the density of the stock, and V the expected payoff of the running option at the spot x. We take the
trapezoid rule in log x, with nodes that crowd round the spot at which that option is at the money.
See docs/methods/asian.md#forward-starts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..affine import bounds, marginal
from ..affine.cancelling import EXACTLY_ONE, Row, cancelling_sums, weighted_sum
from ..inversion.bivariate.magnitudes import log2_of, log2_sum
from ..inversion.estimates import withholding_value
from ..precision import LN2, ONE, ROUGH_BITS, ConvergenceError, Estimate, Exact, Number, Work
from ..roots.quantiles import root_of
from .amounts import certain_amount, mean_amount
from .contract import Contract
from .payoff_curve import PayoffCurve
from .spot_map import SpotMap

_SHARE_BITS = 3  # The payoffs, the densities and the nodes left out may each take an eighth of the tolerance.
_SLACK_BITS = 1  # A payoff is not found again for so small a change in the tolerance.
_TAIL_BITS = 3  # The nodes beyond the last are taken to add up to 2**3 times its term, at the first step.
_GUESS_BITS = 4  # The nodes reach so much further down than the guessed terms call for.
_BATCH = 8  # Nodes that are added to an end at a time, so that their densities share an inversion.
_MOST_HALVINGS = 6  # A limit of cost.
_TERMS_PER_NODE = 500  # Against `max_terms`, so that a search for the ends cannot go on for ever.
_PARITY_BITS = 5  # About so many cancel in a put near the money. More are found out.
_MOST_DEVIATIONS = 1e9  # Floats can square so many.
_RUIN_BITS = 12  # A put is integrated if ruin is so far below its last bit, by a guess at its size.


def forward_start_payoff(work: Work, contract: Contract, level: Exact) -> Estimate:
    """E(sign · (Y − level))⁺ at a positive level, for a contract that is random."""
    if contract.sign > 0 or can_integrate_put(work, contract, level, work.target):
        payoff = SpotRule(work, contract, level).payoff
        if payoff.error <= max(work.ctx.ldexp(payoff.value, 1 - work.target), work.mp(work.atol)):
            return payoff

    def parity(part: Work, _: object) -> list[Row]:
        # If ruin is nearly certain, the call and the mean are far too small to be worth their own digits.
        half = part.aiming_at(part.target, max(part.atol / 2, level.scaled(-part.target)))
        call = SpotRule(half, replace(contract, sign=1), level).payoff
        return [[(ONE, call), (-ONE, mean_amount(half, contract)), (level, EXACTLY_ONE)]]

    return cancelling_sums(work, [None], parity, _PARITY_BITS)[0]


def can_integrate_put(work: Work, contract: Contract, level: Exact, bits: int) -> bool:
    """Whether ruin is negligible. If not, the put's integrand reaches down to x = 0, which the call's never does."""
    if not contract.cash_dividend:
        return True
    with work.at(ROUGH_BITS) as rough:
        mean = rough.mp(certain_amount(rough, contract))
        distance = float(rough.ctx.log(mean / rough.mp(level))) if mean > rough.mp(level) else 0.0
    deviations = distance / root_of(contract.sigma**2 * (contract.start + contract.period / 3))
    depth = min(deviations, _MOST_DEVIATIONS) ** 2 / LN2  # Twice that of a normal law: the left tail is thinner.
    return bounds.log2_ruin(contract.model, contract.maturity) < -bits - depth - _RUIN_BITS


_UNKNOWN = Estimate(0, math.inf)


@dataclass
class Node:
    """A node of the rule, with p and V there."""

    spot: Exact
    length: Exact
    """dx for a unit of the index."""
    density: Estimate
    log2_payoff: float
    """A guess, until the payoff is known."""
    payoff: Estimate = _UNKNOWN

    @property
    def log2_weight(self) -> float:
        return self.length.log2() + log2_of(self.density.value)

    @property
    def log2_term(self) -> float:
        return self.log2_weight + self.log2_payoff

    def learn(self, payoff: Estimate) -> None:
        self.payoff, bound = payoff, log2_of(abs(payoff.value) + payoff.error)
        self.log2_payoff = bound if payoff.value > 2 * payoff.error else min(self.log2_payoff, bound)


class SpotRule:
    """The nodes and the sum for one option, to the target or the `atol` of the work.

    For a put, the error also has a bound on what ruin adds, and may miss the target on that account.
    """

    def __init__(self, work: Work, contract: Contract, level: Exact) -> None:
        self.work, self.contract, self.level = work, contract, level
        self._map, self._step = SpotMap.of(work.aiming_at(work.target + _SHARE_BITS), contract, level), 1.0
        self._curve = PayoffCurve(contract.at_start(ONE), level)
        self._nodes: dict[float, Node] = {}
        with withholding_value():
            self._add(range(-2 * _BATCH, 2 * _BATCH + 1))
            self.payoff = self._converged()

    @property
    def nodes(self) -> list[Node]:
        return [self._nodes[index] for index in sorted(self._nodes)]

    def integral(self, work: Work, values: Sequence[Estimate]) -> Estimate:
        """Of another function, given at the `nodes`, that is as smooth as p·V and falls as fast."""
        total, change, ends = self._sums(work, values)
        return Estimate(total.value, total.error + change + ends)

    def _converged(self) -> Estimate:
        work, margin = self.work, 0
        while True:
            size = self._reach_down()
            tolerance = max(size - work.target, work.atol.log2() - 1) - margin
            work.check_precision(math.ceil(self.level.log2() - tolerance))
            self._find_payoffs(tolerance, margin)
            terms = [product(work, node.density, node.payoff) for node in self.nodes]
            total, change, ends = self._sums(work, terms)
            allowed = max(work.ctx.ldexp(total.value, 1 - work.target), work.mp(work.atol / 2))
            if (error := total.error + change + ends) <= allowed:
                return Estimate(total.value, error + self._ruin_bound())
            if change > max(2 * total.error + ends, allowed / 4):
                self._halve_step()
            elif self._log2_size() > size - 1:  # It was not the guess at the size that fell short.
                margin += min(work.ctx.mag(error / allowed) + 1, work.target) if allowed else work.target

    def _sums(self, work: Work, values: Sequence[Estimate]) -> tuple[Estimate, Number, Number]:
        """The sum; by how much that over every other node differs from it; and an estimate of the nodes left out."""
        step = Exact.of(self._step)
        row = [(node.length * step, value) for node, value in zip(self.nodes, values, strict=True)]
        alternating = [(-weight if j % 2 else weight, value) for j, (weight, value) in enumerate(row)]
        ends = sum(work.mp(weight / step) * (abs(value.value) + value.error) for weight, value in (row[0], row[-1]))
        return weighted_sum(work, row), abs(weighted_sum(work, alternating).value), work.ctx.ldexp(ends, _TAIL_BITS)

    def _ruin_bound(self) -> Number:
        log2_ruin = bounds.log2_ruin(self.contract.model, self.contract.maturity)
        if self.contract.sign > 0 or log2_ruin == -math.inf:
            return self.work.ctx.zero
        return self.work.ctx.ldexp(self.work.mp(self.level), math.ceil(log2_ruin))

    def _log2_size(self) -> float:
        return log2_sum(*(node.log2_term for node in self._nodes.values())) + math.log2(self._step)

    def _reach_down(self) -> float:
        """Add nodes until the terms at both ends are negligible. Returns log₂ of about their sum."""
        while True:
            size, first, last = self._log2_size(), min(self._nodes), max(self._nodes)
            floor = size - self.work.target - _SHARE_BITS - _TAIL_BITS
            short = [
                (end, way)
                for end, way in ((first, -1), (last, 1))
                if self._nodes[end].log2_term > floor - _GUESS_BITS * (self._nodes[end].payoff is _UNKNOWN)
            ]
            if not short:
                return size
            self._add([end + way * j * self._step for end, way in short for j in range(1, _BATCH + 1)])

    def _halve_step(self) -> None:
        self._step /= 2
        if self._step < 2.0**-_MOST_HALVINGS:
            raise ConvergenceError("The integral over the spot at the start does not settle. Ask for fewer digits.")
        self._add([index + self._step for index in sorted(self._nodes)[:-1]])

    def _add(self, indices: Sequence[float]) -> None:
        work, contract = self.work, self.contract
        work.require(_TERMS_PER_NODE * len(self._nodes))
        work.check_time()
        places = [self._map.at(work, index) for index in indices]
        part = work.aiming_at(work.target + _SHARE_BITS)
        densities = marginal.densities(part, contract.model, [(contract.start, spot) for spot, _ in places])
        for index, (spot, length), density in zip(indices, places, densities, strict=True):
            self._nodes[index] = Node(spot, length, density, self._curve.guess(work, spot))

    def _find_payoffs(self, tolerance: float, margin: int) -> None:
        """So that their errors add up to a share of 2**tolerance."""
        nodes = self._nodes.values()
        each = tolerance - _SHARE_BITS - math.log2(len(nodes) * self._step)
        atols = {
            node.spot: Exact.polar(min(each - node.log2_weight, self.level.log2() + self.work.most_bits))
            for node in nodes
            if node.payoff is _UNKNOWN or log2_of(node.payoff.error) + node.log2_weight > each + _SLACK_BITS
        }
        found = self._curve.values(self.work.aiming_at(self.work.target + 2 * _SHARE_BITS + margin), atols)
        for node in nodes:
            if node.spot in found:
                node.learn(found[node.spot])


def product(work: Work, one: Estimate, other: Estimate) -> Estimate:
    """With what the errors of both factors make of it."""
    with work.at(work.target + ROUGH_BITS):
        error = abs(one.value) * other.error + one.error * (abs(other.value) + other.error)
        return Estimate(one.value * other.value, error)
