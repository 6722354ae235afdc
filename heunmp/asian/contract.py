"""The terms of an option, and how they turn into a model, a level and a discount.

With Y the integral of the stock over the part of the averaging that is still to come, the option pays

    (sign · (Y − level))⁺ / period,   where level = strike · period − elapsed · average.

If the period is 0, the option is European: the stock at maturity takes the place of Y, and 1 that of the period.
Either is called the *amount*.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from ..affine.transforms import Model
from ..precision import ONE, ZERO, Argument, Exact, Input, Inputs, Number, Points, Work, non_negative, real

Kind = Literal["call", "put"]

_SIGNS = {"call": 1, "put": -1}


@dataclass(frozen=True)
class Contract:
    """Everything but the strike."""

    sign: int
    """1 for a call, −1 for a put."""
    spot: Exact
    rate: Exact
    sigma: Exact
    maturity: Exact
    cash_dividend: Exact
    dividend_yield: Exact
    elapsed: Exact
    average: Exact
    start: Exact = ZERO

    @property
    def model(self) -> Model:
        return Model(self.rate - self.dividend_yield, self.sigma, -self.cash_dividend, self.spot)

    @property
    def period(self) -> Exact:
        """Of the averaging, past and future."""
        return self.elapsed + self.maturity - self.start

    @property
    def is_european(self) -> bool:
        return not self.period

    @property
    def is_random(self) -> bool:
        return bool(self.sigma and self.spot and self.maturity)

    @property
    def divisor(self) -> Exact:
        """What turns the amount into the average."""
        return self.period or ONE

    def level(self, strike: Exact) -> Exact:
        return strike * self.divisor - self.elapsed * self.average

    def discount(self, work: Work) -> Number:
        """What turns E(sign · (amount − level))⁺ into the price."""
        return work.ctx.exp(work.mp(-self.rate * self.maturity)) / work.mp(self.divisor)

    def at_start(self, spot: Exact) -> Contract:
        """What the contract has become when averaging begins, if the stock then stands at `spot`."""
        return replace(self, spot=spot, maturity=self.maturity - self.start, start=ZERO)


class Terms:
    """A user's arguments, checked. The spot and the maturity may be sequences."""

    def __init__(
        self,
        kind: str,
        spot: Inputs,
        rate: Input,
        sigma: Input,
        maturity: Inputs,
        cash_dividend: Input,
        dividend_yield: Input,
        elapsed: Input = 0,
        average: Input | None = None,
        start: Input = 0,
        is_european: bool = False,
    ) -> None:
        self.sign, self.is_european = sign_of(kind), is_european
        self.spots = Points("spot", spot, non_negative)
        self.rate, self.sigma = real("rate", rate), non_negative("sigma", sigma)
        self.maturities = Points("maturity", maturity, non_negative)
        self.cash_dividend = non_negative("cash_dividend", cash_dividend)
        self.dividend_yield = real("dividend_yield", dividend_yield)
        self.elapsed, self.start = non_negative("elapsed", elapsed), non_negative("start", start)
        self.average = non_negative("average", 0 if average is None else average)
        if self.elapsed.value and self.start.value:
            raise ValueError(
                "start and elapsed cannot both be positive: averaging has either begun, or is yet to begin"
            )
        if self.elapsed.value and average is None:
            raise ValueError("average is needed when elapsed > 0: it is the mean price over the elapsed time")
        for end in self.maturities.arguments:
            self._check_start(self.start.value, end.value, end)

    def axes(self, strike: Inputs) -> list[Points]:
        """Those of the result, from the outermost list in."""
        return [self.spots, Points("strike", strike, non_negative), self.maturities]

    def contract(self, work: Work, spot: Argument, maturity: Argument) -> Contract:
        start = maturity if self.is_european else self.start
        numbers = spot, self.rate, self.sigma, maturity, self.cash_dividend, self.dividend_yield
        contract = Contract(self.sign, *map(work.sample, (*numbers, self.elapsed, self.average, start)))
        self._check_start(contract.start, contract.maturity, maturity)  # Longer samples may tell more.
        return contract

    def _check_start(self, start: Exact, end: Exact, maturity: Argument) -> None:
        if start > end:
            raise ValueError(f"start = {self.start} must not lie after maturity = {maturity}: averaging ends then")


def sign_of(kind: object) -> int:
    if not isinstance(kind, str):
        raise TypeError(f'kind must be "call" or "put", not {type(kind).__name__}')
    if kind.lower() not in _SIGNS:
        raise ValueError(f'kind must be "call" or "put", not {kind[:30]!r}')
    return _SIGNS[kind.lower()]
