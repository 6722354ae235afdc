"""From contracts and strikes to prices: the plain cases here, and each other kind in its own module."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..affine.cancelling import EXACTLY_ONE, weighted_sum
from ..inversion.estimates import closed_form, merged, plain, scaled, scaling_failure, withholding_value
from ..precision import ONE, ZERO, Argument, Estimate, Exact, Number, Points, Work, over_grid
from ..precision.results import Compute
from .amounts import certain_amount, mean_amount
from .contract import Contract, Terms
from .european import Place, european_payoffs
from .forward_start import forward_start_payoff
from .spots import running_payoffs

Deal = tuple[Contract, Exact]
"""A contract and a strike."""

_MEAN_BITS = 8  # The mean that makes the price of a call sure to be exercised is found so far below the last bit.


def over_deals(
    work: Work,
    values: Callable[[Work, list[Deal]], Iterable[Estimate]],
    terms: Terms,
    axes: Sequence[Points],
    error: bool,
) -> Any:
    """A whole public call, over the axes of the spots, the strikes and the maturities."""

    def compute(part: Work, points: list[tuple[Argument, ...]]) -> Iterable[Estimate]:
        return values(part, [(terms.contract(part, spot, t), part.sample(strike)) for spot, strike, t in points])

    return over_sequences(work, compute, axes, error)


def over_sequences(work: Work, compute: Compute[tuple[Argument, ...]], axes: Sequence[Points], error: bool) -> Any:
    """`over_grid`, but a failure names only those arguments that are sequences."""

    def completed(point: tuple[Argument, ...]) -> tuple[Argument, ...]:
        varying = iter(point)
        return tuple(next(varying) if axis.shape else axis.arguments[0] for axis in axes)

    sequences = [axis for axis in axes if axis.shape]
    return over_grid(work, lambda part, points: compute(part, list(map(completed, points))), sequences, error)


def prices(work: Work, deals: Sequence[Deal]) -> list[Estimate]:
    """Those that differ only in the spot and the strike share their work."""
    groups: dict[Contract, list[Deal]] = {}
    for contract, strike in dict.fromkeys(deals):
        groups.setdefault(replace(contract, spot=ONE), []).append((contract, strike))
    found: dict[Deal, Estimate] = {}
    for common, group in groups.items():
        places = [(contract.spot, contract.level(strike)) for contract, strike in group]
        with scaling_failure(work, common.discount):
            payoffs = _payoffs_at(work.before_scaling(common.discount), common, places)
        found.update(zip(group, (scaled(work, payoff, common.discount) for payoff in payoffs), strict=True))
    return [found[deal] for deal in deals]


def expected_payoff(work: Work, contract: Contract, level: Exact) -> Estimate:
    """E(sign · (amount − level))⁺."""
    return _payoffs_at(work, contract, [(contract.spot, level)])[0]


def _payoffs_at(work: Work, contract: Contract, places: Sequence[Place]) -> list[Estimate]:
    special = [_plain_payoff(work, replace(contract, spot=spot), level) for spot, level in places]
    if not (places := [place for place, known in zip(places, special, strict=True) if not known]):
        return merged(special, [])
    if contract.is_european:
        return merged(special, european_payoffs(work, contract, places))
    if contract.start:
        return merged(special, [forward_start_payoff(work, replace(contract, spot=spot), y) for spot, y in places])
    return merged(special, running_payoffs(work, contract, places))


def _plain_payoff(work: Work, contract: Contract, level: Exact) -> Estimate | None:
    """If nothing is random, or if the amount is sure to exceed the level."""
    if not contract.is_random:
        surplus = certain_surplus(work, contract, level)
        return surplus if surplus.value > 0 else plain(work, ZERO)
    if level > 0:
        return None
    if contract.sign < 0:
        return plain(work, ZERO)
    with withholding_value():
        mean = mean_amount(work.aiming_at(work.target + _MEAN_BITS, work.atol / 2), contract)
    return weighted_sum(work, [(ONE, mean), (-level, EXACTLY_ONE)])


def certain_surplus(work: Work, contract: Contract, level: Exact) -> Estimate:
    """sign · (amount − level), for a contract that is not random."""

    def surplus(run: Work) -> Exact | Number:
        amount = certain_amount(run, contract)
        if not isinstance(amount, Exact):
            return contract.sign * (amount - run.mp(level))
        return contract.sign * _difference(work, amount, level)

    return closed_form(work, surplus)


def _difference(work: Work, amount: Exact, level: Exact) -> Exact:
    """amount − level, unless it is so small that it may be only the rounding of irrational arguments."""
    if amount != level and level and not (work.atol and -work.atol < amount - level < work.atol):
        work.check_precision(int(level.log2() - (amount - level).log2()))
    return amount - level
