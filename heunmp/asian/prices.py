"""Asian options on the continuous arithmetic average, with a fixed strike."""

from collections.abc import Sequence
from typing import Any

from ..precision import (
    ZERO,
    Argument,
    Estimate,
    Exact,
    Input,
    Inputs,
    Number,
    Points,
    Work,
    begin,
    non_negative,
    over_points,
    real,
)
from ..processes.affine.laws import Functional, integral_law
from ..processes.affine.noise_free import certain_integral
from ..processes.affine.transforms import Model
from ..processes.estimates import closed_form, exact, merged, plain, scaled, scaling_failure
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
) -> Any:
    """The price of a call on the average of a stock, paid at maturity.

    The stock follows dX = ((rate − dividend_yield)·X − cash_dividend) dt + sigma·X dB, and stays at 0
    if it gets there. `maturity` is the time left. In a seasoned contract, averaging has gone on for the
    time `elapsed`, with the mean `average` so far. A sequence of strikes returns a list.

    >>> print(asian_call(2, 2, "0.05", "0.5", 1))
    0.246415690493387

    A cash dividend calls for an inversion in two variables: expect seconds to minutes.
    """
    return _price(True, spot, strike, rate, sigma, maturity, cash_dividend, dividend_yield, elapsed, average, error)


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
) -> Any:
    """The price of a put on the average of a stock. The arguments are those of `asian_call`.

    >>> print(asian_put(2, 2, "0.05", "0.5", 1))
    0.198051519523375
    """
    return _price(False, spot, strike, rate, sigma, maturity, cash_dividend, dividend_yield, elapsed, average, error)


def _price(
    is_call: bool,
    spot: Input,
    strike: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Input,
    cash_dividend: Input,
    dividend_yield: Input,
    elapsed: Input,
    average: Input | None,
    error: bool,
) -> Any:
    work, strikes = begin(), Points("strike", strike, non_negative)
    r, q = exact(work, [real("rate", rate), real("dividend_yield", dividend_yield)])
    amounts = {"spot": spot, "sigma": sigma, "maturity": maturity, "cash_dividend": cash_dividend, "elapsed": elapsed}
    x0, volatility, left, cash, past = exact(work, [non_negative(*amount) for amount in amounts.items()])
    if past and average is None:
        raise ValueError("average is needed when elapsed > 0: it is the mean price over the elapsed time")
    (mean,) = exact(work, [non_negative("average", 0 if average is None else average)])
    sign, period = 1 if is_call else -1, past + left

    def discount(fine: Work) -> Number:
        return fine.ctx.exp(fine.mp(-r * left)) / fine.mp(period)

    def prices(part: Work, arguments: list[Argument]) -> list[Estimate]:
        fixed = exact(part, arguments)
        if not period:
            return [plain(part, max(sign * _difference(part, x0, k), ZERO)) for k in fixed]
        # The option pays sign · (Y − level)⁺ / period, where Y is the integral over the time left.
        levels, model = [k * period - past * mean for k in fixed], Model(r - q, volatility, -cash, x0)
        with scaling_failure(part, discount):
            payoffs = _expected_payoffs(part.before_scaling(discount), model, left, levels, sign)
        return [scaled(part, payoff, discount) for payoff in payoffs]

    return over_points(work, prices, strikes, error)


def _expected_payoffs(work: Work, model: Model, t: Exact, levels: Sequence[Exact], sign: int) -> list[Estimate]:
    if not (model.sigma and model.x0 and t):
        return [_certain_payoff(work, model, t, level, sign) for level in levels]
    special = [
        plain(work, ZERO) if sign < 0 and level <= 0 else forward
        for level, forward in zip(levels, forwards(work, model, t, levels, sign), strict=True)
    ]
    levels = [level for level, known in zip(levels, special, strict=True) if not known]
    return merged(
        special, integral_law(work, model, t, levels, Functional.EXCESS if sign > 0 else Functional.SHORTFALL)
    )


def _certain_payoff(work: Work, model: Model, t: Exact, level: Exact, sign: int) -> Estimate:
    def surplus(run: Work) -> Exact | Number:
        integral = certain_integral(run, model, t)
        if not isinstance(integral, Exact):
            return sign * (integral - run.mp(level))
        return sign * _difference(work, integral, level)

    payoff = closed_form(work, surplus)
    return payoff if payoff.value > 0 else plain(work, ZERO)


def _difference(work: Work, amount: Exact, level: Exact) -> Exact:
    """amount − level, unless it is so small that it may be only the rounding of irrational arguments."""
    if amount != level and level and not (work.atol and -work.atol < amount - level < work.atol):
        work.check_precision(int(level.log2() - (amount - level).log2()))
    return amount - level
