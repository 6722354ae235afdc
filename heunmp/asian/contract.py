"""The terms of an Asian option, and how they turn into a model, a level and a discount.

With Y the integral of the stock over the time left, the option pays

    (sign · (Y − level))⁺ / period,   where level = strike · period − elapsed · average.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..affine.transforms import Model
from ..precision import Exact, Input, Number, Work, non_negative, real

Kind = Literal["call", "put"]

_SIGNS = {"call": 1, "put": -1}


@dataclass(frozen=True)
class Contract:
    """Everything but the strike, which may be a sequence."""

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

    @staticmethod
    def read(
        work: Work,
        kind: str,
        *,
        spot: Input,
        rate: Input,
        sigma: Input,
        maturity: Input,
        cash_dividend: Input,
        dividend_yield: Input,
        elapsed: Input,
        average: Input | None,
    ) -> Contract:
        """Check a user's arguments."""
        contract = Contract(
            sign=sign_of(kind),
            spot=work.sample(non_negative("spot", spot)),
            rate=work.sample(real("rate", rate)),
            sigma=work.sample(non_negative("sigma", sigma)),
            maturity=work.sample(non_negative("maturity", maturity)),
            cash_dividend=work.sample(non_negative("cash_dividend", cash_dividend)),
            dividend_yield=work.sample(real("dividend_yield", dividend_yield)),
            elapsed=work.sample(non_negative("elapsed", elapsed)),
            average=work.sample(non_negative("average", 0 if average is None else average)),
        )
        if contract.elapsed and average is None:
            raise ValueError("average is needed when elapsed > 0: it is the mean price over the elapsed time")
        return contract

    @property
    def model(self) -> Model:
        return Model(self.rate - self.dividend_yield, self.sigma, -self.cash_dividend, self.spot)

    @property
    def period(self) -> Exact:
        """Of the averaging, past and future."""
        return self.elapsed + self.maturity

    @property
    def is_random(self) -> bool:
        return bool(self.sigma and self.spot and self.maturity)

    def level(self, strike: Exact) -> Exact:
        return strike * self.period - self.elapsed * self.average

    def discount(self, work: Work) -> Number:
        """What turns E(sign · (Y − level))⁺ into the price."""
        return work.ctx.exp(work.mp(-self.rate * self.maturity)) / work.mp(self.period)


def sign_of(kind: object) -> int:
    if not isinstance(kind, str):
        raise TypeError(f'kind must be "call" or "put", not {type(kind).__name__}')
    if kind.lower() not in _SIGNS:
        raise ValueError(f'kind must be "call" or "put", not {kind[:30]!r}')
    return _SIGNS[kind.lower()]
