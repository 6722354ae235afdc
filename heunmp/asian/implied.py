"""The volatility at which an Asian option has a given price.

In the units of V = E(sign · (Y − level))⁺, the price starts from its value without noise at σ = 0. As σ → ∞, Y tends
to 0 on nearly all paths, while E Y tends to its value without cash. So V tends to that mean for a call, and to the
level for a put. In between, V rises with σ; only a put with cash may dip first (`dip.py`).
See docs/methods/asian.md#implied-volatility.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mpmath import mp

from ..inversion.estimates import closed_form, plain, withholding_value
from ..precision import (
    ZERO,
    Argument,
    ConvergenceError,
    Estimate,
    Exact,
    Input,
    Inputs,
    Number,
    Points,
    Work,
    begin,
    documented,
    real,
)
from ..precision.results import Outcome
from ..precision.returned import Result
from ..roots.monotone import Crossing, Guess, Reading, bits_for, solve
from .amounts import certain_amount
from .contract import Contract, Kind, Terms
from .dip import lowest_point
from .first_guess import first_guess
from .prices import expected_payoff, over_sequences
from .texts import TEXTS

_DISTANCE_BITS = 48  # Of the distances from the price to the ends of its range, which the search divides by a slope.
_FEWEST_SHOWN = 6  # Digits of the ends of a range, in a message.
_DIP_DIGITS = 3  # Of the lowest price, where that had to be searched for.
_DIP_SPREAD = 1.0  # About three steps of the scan through the dip, over which the score rises by 1.


@documented(**TEXTS)
def asian_implied_volatility(
    kind: Kind,
    price: Inputs,
    spot: Inputs,
    strike: Inputs,
    rate: Input,
    maturity: Inputs,
    *,
    cash_dividend: Input = 0,
    dividend_yield: Input = 0,
    elapsed: Input = 0,
    average: Input | None = None,
    start: Input = 0,
    error: bool = False,
) -> Result:
    """The sigma at which `asian_call` or `asian_put` has a given price.

    With a cash dividend, a put in the money may first fall with sigma and then rise, so that two volatilities give
    one price. The larger is returned, unless the price is exactly that of sigma = 0. A price below that of sigma = 0
    takes a scan in sigma, which costs many prices.

    Parameters
    ----------
    {kind}
    price : number or sequence
        Sequences of prices and of strikes go together in pairs, and make one list.
    {spot}
    {strike}
    {rate}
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
    ValueError
        If no volatility gives the price; the message states the possible range. Also if the price does not
        depend on sigma, or an argument lies outside its domain.
    TypeError
        If an argument is no number.
    ConvergenceError
        If the digits cannot be reached within the work limits of `options`.

    Examples
    --------
    >>> print(asian_implied_volatility("call", "0.25", 2, 2, "0.05", 1))
    0.508224004943223
    """
    work = begin()
    terms = Terms(kind, spot, rate, 0, maturity, cash_dividend, dividend_yield, elapsed, average, start)
    prices, (spots, strikes, maturities) = Points("price", price, real), terms.axes(strike)
    if prices.shape and strikes.shape and prices.shape != strikes.shape:
        raise ValueError("price and strike go together in pairs, so they must have the same shape")
    is_paired = bool(prices.shape and strikes.shape)
    strike_of = dict(zip(prices.arguments, strikes.arguments, strict=True)) if is_paired else {}

    def compute(part: Work, points: list[tuple[Argument, ...]]) -> Iterator[Outcome]:
        # A price that is out of range is refused before any other is worked on.
        quotes = [
            _Quote.checked(part, terms.contract(part, spot, t), price, strike[0] if strike else strike_of[price])
            for price, spot, *strike, t in points
        ]
        for quote in quotes:
            try:
                yield quote.volatility(part)
            except ConvergenceError as failure:
                yield failure

    return over_sequences(work, compute, [prices, spots, *([] if is_paired else [strikes]), maturities], error)


@dataclass(frozen=True)
class _Quote:
    """A price, and how far it lies from the ends of its range, in the units of V."""

    contract: Contract
    price: Argument
    strike: Argument
    level: Exact
    above_start: Exact
    """Beyond V at σ = 0."""
    below_limit: Exact

    @staticmethod
    def checked(work: Work, contract: Contract, price: Argument, strike: Argument) -> _Quote:
        level = contract.level(work.sample(strike))
        quote = _Quote(contract, price, strike, level, ZERO, ZERO)
        is_constant = level <= 0 and (contract.sign < 0 or not contract.cash_dividend)
        if is_constant or not (contract.spot and contract.maturity):
            raise ValueError(
                f"no volatility is implied: at strike = {strike} the price is the same for every sigma, since the "
                "option has expired, the stock is worthless, or the average is sure to exceed the strike"
            )
        quote = replace(quote, above_start=quote._gap(work, False), below_limit=-quote._gap(work, True))
        may_dip = quote._is_put_with_cash and price.value > 0
        if quote.below_limit <= 0 or (quote.above_start < 0 and not may_dip):
            raise quote._out_of_range(work)
        return quote

    def volatility(self, work: Work) -> Estimate:
        if not self.above_start:
            return plain(work, ZERO)
        if self.above_start > 0:
            guess = first_guess(work, self.contract, self.level, self.above_start)
            return self._solve(work, self.above_start, guess)
        goal = self._goal(work)
        with withholding_value():
            low, high = lowest_point(work, self.contract, self.level, goal)
        if low.value >= goal:
            raise self._out_of_range(work, low.value)
        rise = high.value - low.value
        between = low.sigma + (high.sigma - low.sigma) * (goal - low.value) / rise
        return self._solve(
            work, goal - low.value + rise, Guess(between.rounded(_DISTANCE_BITS), _DIP_SPREAD), low.sigma
        )

    def _solve(self, work: Work, below: Exact, guess: Guess, lowest: Exact = ZERO) -> Estimate:
        contract, goal = self.contract, self._goal(work)
        if not contract.cash_dividend and goal > 2 * below:  # By parity, the time value is the other option.
            contract, goal = replace(contract, sign=-contract.sign), self.above_start

        def residuals(sigmas: Sequence[Exact], atol: Exact) -> list[Reading]:
            part = work.aiming_at(bits_for(goal, atol), atol)
            found = [expected_payoff(part, replace(contract, sigma=sigma), self.level) for sigma in sigmas]
            return [Reading(work.mp(Exact.from_mp(value) - goal), error) for value, error in found]

        return solve(work, Crossing(residuals, below, self.below_limit, guess, lowest=lowest)).estimate

    def _goal(self, work: Work) -> Exact:
        """The price in the units of V, with bits to spare beside its distances from the ends."""
        price = work.sample(self.price)
        with work.at(self._bits(work)) as fine:
            return price / Exact.from_mp(self.contract.discount(fine))

    def _bits(self, work: Work) -> int:
        nearest = min(self.above_start.log2(), self.below_limit.log2())
        largest = max(self.above_start.log2(), self.below_limit.log2(), self.level.log2())
        return work.target + _DISTANCE_BITS + int(largest - nearest)

    def _end(self, work: Work, at_infinity: bool) -> Exact | Number:
        """V at σ = 0, or its limit."""
        contract, sign = self.contract, self.contract.sign
        if at_infinity and sign < 0:
            return self.level
        if at_infinity:
            mean, level = certain_amount(work, replace(contract, cash_dividend=ZERO)), min(self.level, ZERO)
        else:
            mean, level = certain_amount(work, contract), self.level
        payoff = sign * (mean - level if isinstance(mean, Exact) else mean - work.mp(level))
        return payoff if payoff > 0 else ZERO

    def _gap(self, work: Work, at_infinity: bool) -> Exact:
        """The price, in the units of V, less one end of its range."""
        contract, price = self.contract, work.sample(self.price)

        def formula(run: Work) -> Exact | Number:
            end = self._end(run, at_infinity)
            if isinstance(end, Exact) and not (contract.rate and price):
                return price * contract.divisor - end
            return run.mp(price) / contract.discount(run) - run.mp(end)

        return Exact.from_mp(closed_form(work.aiming_at(work.target + _DISTANCE_BITS), formula).value)

    @property
    def _is_put_with_cash(self) -> bool:
        return self.contract.sign < 0 and bool(self.contract.cash_dividend)

    def _out_of_range(self, work: Work, lowest: Exact | None = None) -> ValueError:
        digits = max(_FEWEST_SHOWN, mp.dps)
        with work.at(mp.prec + _DISTANCE_BITS) as run:
            discount = self.contract.discount(run)
            start, limit = (run.mp(self._end(run, end)) * discount for end in (False, True))
            low, high = run.ctx.nstr(start, digits), run.ctx.nstr(limit, digits)
            if lowest is not None and run.mp(lowest) * discount < start * (1 - run.ctx.mpf(10) ** -_DIP_DIGITS):
                low = f"about {run.ctx.nstr(run.mp(lowest) * discount, _DIP_DIGITS)}, below the {low} of sigma = 0,"
            elif start and self._is_put_with_cash and lowest is None:
                low = f"{low} at sigma = 0, or from a dip below that,"
        return ValueError(
            f"no volatility gives price = {self.price}: at strike = {self.strike} the prices run from {low} "
            f"up to, but not including, {high}"
        )
