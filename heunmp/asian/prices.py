"""Asian options on the continuous arithmetic average, with a fixed strike."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..affine.laws import Functional, integral_law
from ..affine.noise_free import certain_integral
from ..inversion.estimates import closed_form, exact, merged, plain, scaled, scaling_failure
from ..precision import ZERO, Estimate, Exact, Input, Inputs, Number, Points, Work, begin, non_negative, over_points
from ..precision.returned import Result
from .contract import Contract
from .in_the_money import forwards


def asian_call(
    spot: Input,
    strike: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Input,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    elapsed: Input = 0,
    average: Input | None = None,
    error: bool = False,
) -> Result:
    """The price of a call on the average of a stock, paid at maturity.

    The stock follows dX = ((rate − dividend_yield)·X − cash_dividend) dt + sigma·X dB, and stays at 0
    if it gets there. `maturity` is the time left. In a seasoned contract, averaging has gone on for the
    time `elapsed`, with the mean `average` so far. A sequence of strikes returns a list.

    >>> print(asian_call(2, 2, "0.05", "0.5", 1))
    0.246415690493387

    A cash dividend calls for an inversion in two variables: expect seconds.
    """
    work = begin()
    contract = Contract.read(
        work,
        "call",
        spot=spot,
        rate=rate,
        sigma=sigma,
        maturity=maturity,
        cash_dividend=cash_dividend,
        dividend_yield=dividend_yield,
        elapsed=elapsed,
        average=average,
    )
    return _over_strikes(work, contract, strike, error)


def asian_put(
    spot: Input,
    strike: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Input,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    elapsed: Input = 0,
    average: Input | None = None,
    error: bool = False,
) -> Result:
    """The price of a put on the average of a stock. The arguments are those of `asian_call`.

    >>> print(asian_put(2, 2, "0.05", "0.5", 1))
    0.198051519523375
    """
    work = begin()
    contract = Contract.read(
        work,
        "put",
        spot=spot,
        rate=rate,
        sigma=sigma,
        maturity=maturity,
        cash_dividend=cash_dividend,
        dividend_yield=dividend_yield,
        elapsed=elapsed,
        average=average,
    )
    return _over_strikes(work, contract, strike, error)


def _over_strikes(work: Work, contract: Contract, strike: Inputs, error: bool) -> Any:
    strikes = Points("strike", strike, non_negative)
    return over_points(work, lambda part, arguments: prices(part, contract, exact(part, arguments)), strikes, error)


def prices(work: Work, contract: Contract, strikes: Sequence[Exact]) -> list[Estimate]:
    if not contract.period:
        return [plain(work, max(contract.sign * _difference(work, contract.spot, k), ZERO)) for k in strikes]
    levels = [contract.level(strike) for strike in strikes]
    with scaling_failure(work, contract.discount):
        payoffs = expected_payoffs(work.before_scaling(contract.discount), contract, levels)
    return [scaled(work, payoff, contract.discount) for payoff in payoffs]


def expected_payoffs(work: Work, contract: Contract, levels: Sequence[Exact]) -> list[Estimate]:
    """E(sign · (Y − level))⁺."""
    if not contract.is_random:
        return [_certain_payoff(work, contract, level) for level in levels]
    special = [
        plain(work, ZERO) if contract.sign < 0 and level <= 0 else forward
        for level, forward in zip(levels, forwards(work, contract, levels), strict=True)
    ]
    levels = [level for level, known in zip(levels, special, strict=True) if not known]
    functional = Functional.EXCESS if contract.sign > 0 else Functional.SHORTFALL
    return merged(special, integral_law(work, contract.model, contract.maturity, levels, functional))


def _certain_payoff(work: Work, contract: Contract, level: Exact) -> Estimate:
    def surplus(run: Work) -> Exact | Number:
        integral = certain_integral(run, contract.model, contract.maturity)
        if not isinstance(integral, Exact):
            return contract.sign * (integral - run.mp(level))
        return contract.sign * _difference(work, integral, level)

    payoff = closed_form(work, surplus)
    return payoff if payoff.value > 0 else plain(work, ZERO)


def _difference(work: Work, amount: Exact, level: Exact) -> Exact:
    """amount − level, unless it is so small that it may be only the rounding of irrational arguments."""
    if amount != level and level and not (work.atol and -work.atol < amount - level < work.atol):
        work.check_precision(int(level.log2() - (amount - level).log2()))
    return amount - level
