"""The Greeks of an Asian option: each is a sum of derivatives of the expected payoff, times the discount.

The price is exp(−rate·maturity)/period times V = E(sign · (Y − level))⁺, with μ = rate − dividend_yield and
κ = −cash_dividend. theta follows from the backward equation. See docs/methods/greeks.md.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from html import escape
from typing import Any

from mpmath import mp

from ...inversion.estimates import exact, scaled, scaling_failure
from ...precision import (
    ONE,
    Argument,
    ConvergenceError,
    Estimate,
    Exact,
    Input,
    Inputs,
    Options,
    Points,
    Work,
    begin,
    non_negative,
    over_points,
)
from ...precision.options import current_options, installed
from ..contract import Contract, Kind
from ..prices import prices
from .partials import Partial, Weights
from .payoff import Kink, Payoff, Sensitivity

NAMES = "price", "delta", "gamma", "vega", "theta", "rho", "yield_rho", "cash_rho"

# Those that come from the same solutions, and so cost little more together than alone.
_GROUPS = ("price", "delta", "gamma"), ("vega", "rho", "yield_rho", "cash_rho")
# The second group needs the derivatives of the first, and to more bits. The rest are then sums of what is known.
_CHEAPEST_ORDER = *_GROUPS[1], *_GROUPS[0], "theta"


def asian_greeks(
    kind: Kind,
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
) -> Greeks:
    """The price of a "call" or a "put" and its derivatives. The other arguments are those of `asian_call`.

    >>> g = asian_greeks("call", 2, 2, "0.05", "0.5", 1)
    >>> print(g.delta, g.gamma)
    0.566049429430722 0.657401342287773

    Each number is computed when it is first read. A sequence of strikes makes each a list, and `error=True` a pair.
    """
    read = partial(
        Contract.read,
        kind=kind,
        spot=spot,
        rate=rate,
        sigma=sigma,
        maturity=maturity,
        cash_dividend=cash_dividend,
        dividend_yield=dividend_yield,
        elapsed=elapsed,
        average=average,
    )
    return Greeks(read, Points("strike", strike, non_negative), error)


def _greek(name: str, meaning: str) -> Any:
    return property(lambda greeks: greeks._value(name), doc=meaning)


class Greeks:
    """What `asian_greeks` returns. The Greeks are plain partial derivatives: per unit, and not per percent.

    A number has the digits of `mp.dps` at the call or when it is read, whichever are more. The options of the call
    hold too, where those at the reading have their default.
    """

    price = _greek("price", "As `asian_call` or `asian_put` gives it.")
    delta = _greek("delta", "The derivative in the spot.")
    gamma = _greek("gamma", "The second derivative in the spot.")
    vega = _greek("vega", "The derivative in sigma.")
    theta = _greek("theta", "The change per unit of calendar time, while the spot stays and enters the average.")
    rho = _greek("rho", "The derivative in the rate.")
    yield_rho = _greek("yield_rho", "The derivative in the dividend yield.")
    cash_rho = _greek("cash_rho", "The derivative in the cash dividend; from above where that is 0.")

    def __init__(self, read: Callable[[Work], Contract], strikes: Points, error: bool) -> None:
        work = begin()
        self._read, self._strikes, self._error = read, strikes, error
        self._options = replace(current_options(), executor=None, progress=False)
        self._book = _Book(read(work), work.target)

    def as_dict(self) -> dict[str, Any]:
        """The price and all the Greeks, by name."""
        values = {name: self._value(name) for name in _CHEAPEST_ORDER}
        return {name: values[name] for name in NAMES}

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        rows = (
            f"<tr><th>{name}</th>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"
            for name, *cells in self._rows()
        )
        return f"<table>{''.join(rows)}</table>"

    def _rows(self) -> list[list[str]]:
        """A row for each Greek and a column for each strike. What cannot be had is named, and raises when read."""
        strikes = self._strikes.arguments
        rows = [["strike", *map(str, strikes)]] if self._strikes.shape else []
        cells = {name: self._cells(name) for name in _CHEAPEST_ORDER}
        return rows + [[name, *cells[name]] for name in NAMES]

    def _cells(self, name: str) -> list[str]:
        flat = Points("strike", self._strikes.arguments, non_negative)
        try:
            values, errors = self._over(name, flat, error=True)
        except ConvergenceError as failure:
            values, errors = failure.values, failure.errors
        except Kink:
            if len(flat.arguments) == 1:
                return ["none at this kink"]
            return [self._for_strike(strike)._cells(name)[0] for strike in flat.arguments]
        with mp.workprec(self._book.bits):
            return [
                "out of reach" if value is None else f"{value} ± {mp.nstr(error, 2)}" if self._error else str(value)
                for value, error in zip(values, errors, strict=True)
            ]

    def _for_strike(self, strike: Argument) -> Greeks:
        with installed(replace(self._options, bits=self._book.bits)):
            return Greeks(self._read, Points("strike", strike, non_negative), self._error)

    def _value(self, name: str) -> Any:
        return self._over(name, self._strikes, self._error)

    def _over(self, name: str, strikes: Points, error: bool) -> Any:
        now = current_options()
        kept = {f.name: getattr(self._options, f.name) for f in fields(Options) if getattr(now, f.name) == f.default}
        with installed(replace(replace(now, **kept), bits=max(now.bits or mp.prec, self._book.bits))):
            work = begin()
            if work.target > self._book.bits:  # Irrational arguments need longer samples.
                self._book = _Book(self._read(work), work.target)
            return over_points(work, lambda part, at: self._book.values(part, name, exact(part, at)), strikes, error)


class _Book:
    """The numbers of one contract at one precision, as far as they have been found."""

    def __init__(self, contract: Contract, bits: int) -> None:
        self.contract, self.bits = contract, bits
        self._payoff = Payoff(contract.model, contract.maturity, contract.sign, is_instant=not contract.period)
        self._known: dict[tuple[str, Exact, Exact], Estimate] = {}
        """By name, strike and `atol`."""

    def values(self, work: Work, name: str, strikes: Sequence[Exact]) -> list[Estimate]:
        missing = [strike for strike in dict.fromkeys(strikes) if (name, strike, work.atol) not in self._known]
        near = [k for k in missing if self._payoff.are_alike_in_cost(work, self.contract.level(k))]
        if near and (group := next((group for group in _GROUPS if name in group), None)):
            try:
                self._find(work, [(other, strike) for strike in near for other in group])
            except ConvergenceError:  # It may be another of the group that fails.
                work.check_time()
        missing = [strike for strike in missing if (name, strike, work.atol) not in self._known]
        if name == "price":
            found = prices(work, self.contract, missing)
            self._known.update(zip([(name, strike, work.atol) for strike in missing], found, strict=True))
        elif missing:
            try:
                self._find(work, [(name, strike) for strike in missing])
            except Kink as kink:
                raise Kink(f"{name} does not exist here: {kink}, so the price has a kink") from None
        return [self._known[name, strike, work.atol] for strike in strikes]

    def _find(self, work: Work, wanted: Sequence[tuple[str, Exact]]) -> None:
        contract = self.contract
        level = contract.level if contract.period else lambda strike: strike
        sums = [Sensitivity(_weights(contract, name), level(strike)) for name, strike in wanted]
        discount = contract.discount if contract.period else lambda run: run.ctx.one
        with scaling_failure(work, discount):
            found = self._payoff.sensitivities(work.before_scaling(discount), sums)
        for (name, strike), estimate in zip(wanted, found, strict=True):
            self._known[name, strike, work.atol] = scaled(work, estimate, discount)


def _weights(contract: Contract, name: str) -> Weights:
    model = contract.model
    # A stock at 0 stays there, and pays no cash.
    drift = model.mu * model.x0 + model.kappa if model.x0 else model.x0
    return {
        "price": {Partial.VALUE: ONE},
        "delta": {Partial.X: ONE},
        "gamma": {Partial.XX: ONE},
        "vega": {Partial.SIGMA: ONE},
        "theta": {Partial.VALUE: contract.rate, Partial.X: -drift, Partial.XX: -((model.sigma * model.x0) ** 2) / 2},
        "rho": {Partial.VALUE: -contract.maturity, Partial.MU: ONE},
        "yield_rho": {Partial.MU: -ONE},
        "cash_rho": {Partial.KAPPA: -ONE},
    }[name]
