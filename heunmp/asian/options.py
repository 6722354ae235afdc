"""The public prices: Asian options with a fixed strike, European options, and average strikes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..precision import Estimate, Input, Inputs, Work, begin, documented
from ..precision.returned import Result
from .contract import Terms
from .prices import Deal, over_deals, prices
from .texts import TEXTS


@documented(**TEXTS)
def asian_call(
    spot: Inputs,
    strike: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Inputs,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    elapsed: Input = 0,
    average: Input | None = None,
    start: Input = 0,
    error: bool = False,
) -> Result:
    """The price of an Asian call, which pays (A − strike)⁺ for the continuous arithmetic average A of a stock.

    {stock}

    {asian_cost}

    Parameters
    ----------
    {spot}
    {strike}
    {rate}
    {sigma}
    {maturity}
    {cash_dividend}
    {dividend_yield}
    {averaging}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Examples
    --------
    >>> print(asian_call(2, 2, "0.05", "0.5", 1))
    0.246415690493387

    Averaging over the second half of the year only:

    >>> with mp.workdps(8):
    ...     print(asian_call(100, 100, "0.05", "0.3", 1, start="0.5"))
    11.382442

    References
    ----------
    {paper}

    {geman_yor}
    """
    terms = Terms("call", spot, rate, sigma, maturity, cash_dividend, dividend_yield, elapsed, average, start)
    return _fixed_strike(terms, strike, error)


@documented(**TEXTS)
def asian_put(
    spot: Inputs,
    strike: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Inputs,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    elapsed: Input = 0,
    average: Input | None = None,
    start: Input = 0,
    error: bool = False,
) -> Result:
    """The price of an Asian put, which pays (strike − A)⁺ for the continuous arithmetic average A of a stock.

    {stock}

    {asian_cost}

    Parameters
    ----------
    {spot}
    {strike}
    {rate}
    {sigma}
    {maturity}
    {cash_dividend}
    {dividend_yield}
    {averaging}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Examples
    --------
    >>> print(asian_put(2, 2, "0.05", "0.5", 1))
    0.198051519523375

    Halfway through the averaging, at two strikes:

    >>> with mp.workdps(10):
    ...     print(*asian_put(100, [80, 100], "0.05", "0.3", "0.5", elapsed="0.5", average=100))
    2.9136206e-6 2.104804031

    References
    ----------
    {paper}

    {geman_yor}
    """
    terms = Terms("put", spot, rate, sigma, maturity, cash_dividend, dividend_yield, elapsed, average, start)
    return _fixed_strike(terms, strike, error)


@documented(**TEXTS)
def european_call(
    spot: Inputs,
    strike: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Inputs,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    error: bool = False,
) -> Result:
    """The price of a European call, which pays (X − strike)⁺ at maturity, on a stock that may pay out cash.

    {stock}

    {european_cost}

    Parameters
    ----------
    {spot}
    {strike}
    {rate}
    {sigma}
    {maturity}
    {cash_dividend}
    {dividend_yield}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Examples
    --------
    >>> print(european_call(100, 100, "0.05", "0.3", 1, cash_dividend=2))
    13.1522118421173

    References
    ----------
    {lewis}
    """
    terms = Terms("call", spot, rate, sigma, maturity, cash_dividend, dividend_yield, is_european=True)
    return _fixed_strike(terms, strike, error)


@documented(**TEXTS)
def european_put(
    spot: Inputs,
    strike: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Inputs,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    error: bool = False,
) -> Result:
    """The price of a European put, which pays (strike − X)⁺ at maturity, on a stock that may pay out cash.

    {stock}

    {european_cost}

    Parameters
    ----------
    {spot}
    {strike}
    {rate}
    {sigma}
    {maturity}
    {cash_dividend}
    {dividend_yield}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Examples
    --------
    >>> print(european_put(100, 100, "0.05", "0.3", 1, cash_dividend=2))
    10.2259773121602

    References
    ----------
    {lewis}
    """
    terms = Terms("put", spot, rate, sigma, maturity, cash_dividend, dividend_yield, is_european=True)
    return _fixed_strike(terms, strike, error)


@documented(**TEXTS)
def average_strike_call(
    spot: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Inputs,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    error: bool = False,
) -> Result:
    """The price of a call that pays (X − A)⁺, for a stock X at maturity and its continuous arithmetic average A.

    The stock is a geometric Brownian motion. The price is that of `asian_put` at the money, with the rate and
    the yield exchanged.

    Parameters
    ----------
    {spot}
    {rate}
    {sigma}
    {maturity}
    {no_cash}
    {dividend_yield}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Examples
    --------
    >>> print(average_strike_call(100, "0.05", "0.3", 1))
    8.08487519608657

    References
    ----------
    {symmetry}
    """
    return _average_strike(Terms("call", spot, rate, sigma, maturity, cash_dividend, dividend_yield), error)


@documented(**TEXTS)
def average_strike_put(
    spot: Inputs,
    rate: Input,
    sigma: Input,
    maturity: Inputs,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    error: bool = False,
) -> Result:
    """The price of a put that pays (A − X)⁺, for a stock X at maturity and its continuous arithmetic average A.

    The stock is a geometric Brownian motion. The price is that of `asian_call` at the money, with the rate and
    the yield exchanged.

    Parameters
    ----------
    {spot}
    {rate}
    {sigma}
    {maturity}
    {no_cash}
    {dividend_yield}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Examples
    --------
    >>> print(average_strike_put(100, "0.05", "0.3", 1))
    5.62602619465856

    References
    ----------
    {symmetry}
    """
    return _average_strike(Terms("put", spot, rate, sigma, maturity, cash_dividend, dividend_yield), error)


def _fixed_strike(terms: Terms, strike: Inputs, error: bool) -> Any:
    return over_deals(begin(), prices, terms, terms.axes(strike), error)


def _average_strike(terms: Terms, error: bool) -> Any:
    if terms.cash_dividend.value:
        raise ValueError(f"an average-strike option takes no cash_dividend, but it is {terms.cash_dividend}")

    def mirrored(work: Work, deals: list[Deal]) -> list[Estimate]:
        """With the stock as the numeraire and time reversed, A/X is the average of another such stock."""
        contracts = (replace(c, sign=-c.sign, rate=c.dividend_yield, dividend_yield=c.rate) for c, _ in deals)
        return prices(work, [(contract, contract.spot) for contract in contracts])

    return over_deals(begin(), mirrored, terms, terms.axes(strike=0), error)
