"""The Greeks of an Asian option: each is a sum of derivatives of the expected payoff, times the discount.

The price is exp(−rate·maturity)/period times V = E(sign · (Y − level))⁺, with μ = rate − dividend_yield and
κ = −cash_dividend. theta follows from the backward equation. See docs/methods/greeks.md.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from html import escape
from itertools import groupby, product
from typing import Any

from mpmath import mp

from ...inversion.estimates import scaled, scaling_failure
from ...precision import (
    ONE,
    ConvergenceError,
    Estimate,
    Exact,
    Input,
    Inputs,
    Options,
    Points,
    Work,
    begin,
    documented,
    non_negative,
)
from ...precision.options import current_options, installed
from ..contract import Contract, Kind, Terms
from ..prices import Deal, over_deals, prices
from ..texts import TEXTS
from .closed_forms import Kink
from .deferred import DeferredPayoff
from .partials import Partial, Weights
from .payoff import Payoff, Sensitivity

NAMES = "price", "delta", "gamma", "vega", "theta", "rho", "yield_rho", "cash_rho"

# Those that come from the same solutions, and so cost little more together than alone.
_GROUPS = ("price", "delta", "gamma"), ("vega", "rho", "yield_rho", "cash_rho")
# The second group needs the derivatives of the first, and to more bits. The rest are then sums of what is known.
_CHEAPEST_ORDER = *_GROUPS[1], *_GROUPS[0], "theta"


@documented(**TEXTS)
def asian_greeks(
    kind: Kind,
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
) -> Greeks:
    """The price of an Asian option, as `asian_call` or `asian_put` gives it, and its derivatives.

    The Greeks are plain partial derivatives: per unit, and not per percent. They obey::

        theta + ((rate − dividend_yield)·spot − cash_dividend)·delta + sigma²·spot²·gamma/2 = rate·price.

    A number is computed when it is first read, along with those that come from the same solutions. It has the digits
    of ``mp.dps`` at the call or at the reading, whichever are more. The options of the call hold too, unless the
    reading sets others. sigma = 0, maturity 0 and a seasoned option that is sure to pay give their plain values.

    In a forward start, `vega` and the rhos are difference quotients of prices with half as many digits more.
    With cash, expect minutes for them at 10 digits.

    Parameters
    ----------
    {kind}
    {spot}
    {strike}
    {rate}
    {sigma}
    {maturity}
    {cash_dividend}
    {dividend_yield}
    {averaging}
    error : bool, optional
        If true, each attribute is a pair: the value, and an estimate of its absolute error.

    Returns
    -------
    Greeks
        With the attributes ``price``, ``delta``, ``gamma``, ``vega``, ``theta``, ``rho``, ``yield_rho`` and
        ``cash_rho``. Sequences make each a list, nested in the order of the arguments. ``as_dict()`` gives all
        eight at the least cost, and printing or Jupyter shows them as a table.

    Raises
    ------
    ValueError, TypeError
        If an argument lies outside its domain, or is no number. Reading a derivative that does not exist, at a kink
        of the price, raises ``ValueError`` too.
    ConvergenceError
        When a number is read whose digits cannot be reached within the work limits of `options`.

    Examples
    --------
    >>> with mp.workdps(6):
    ...     print(asian_greeks("call", 2, 2, "0.05", "0.5", 1))
    price      0.246416
    delta      0.566049
    gamma      0.657401
    vega       0.435936
    theta      -0.372985
    rho        0.351705
    yield_rho  -0.598121
    cash_rho   -0.253124
    """
    terms = Terms(kind, spot, rate, sigma, maturity, cash_dividend, dividend_yield, elapsed, average, start)
    return Greeks(terms, terms.axes(strike), error)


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
    theta = _greek(
        "theta",
        "The change per unit of calendar time, while the spot stays, and enters the average once that has begun.",
    )
    rho = _greek("rho", "The derivative in the rate.")
    yield_rho = _greek("yield_rho", "The derivative in the dividend yield.")
    cash_rho = _greek("cash_rho", "The derivative in the cash dividend; from above where that is 0.")

    def __init__(self, terms: Terms, axes: Sequence[Points], error: bool) -> None:
        work = begin()
        self._terms, self._axes, self._error = terms, axes, error
        self._options = replace(current_options(), executor=None, progress=False)
        self._bits, self._by_contract = work.target, dict[Contract, _KnownGreeks]()
        for spot, maturity in product(terms.spots.arguments, terms.maturities.arguments):
            terms.contract(work, spot, maturity)  # Any warning or error belongs to the call, and not to a reading.

    @documented()
    def as_dict(self) -> dict[str, Any]:
        """The price and all the Greeks, in the order that costs least.

        Returns
        -------
        dict
            The attributes by name.

        Examples
        --------
        >>> list(asian_greeks("put", 2, 3, 0, 0, 1).as_dict())
        ['price', 'delta', 'gamma', 'vega', 'theta', 'rho', 'yield_rho', 'cash_rho']
        """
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
        """A row for each Greek and a column for each option. What cannot be had is named, and raises when read."""
        columns = list(product(*(axis.arguments for axis in self._axes)))
        rows = [[axis.name, *(str(column[i]) for column in columns)] for i, axis in enumerate(self._axes) if axis.shape]
        cells = {name: self._cells(name, self._axes) for name in _CHEAPEST_ORDER}
        return rows + [[name, *cells[name]] for name in NAMES]

    def _cells(self, name: str, axes: Sequence[Points]) -> list[str]:
        try:
            values, errors = self._over(name, axes, error=True)
        except ConvergenceError as failure:
            values, errors = (failure.values, failure.errors) if any(axis.shape for axis in axes) else (None, None)
        except Kink:
            if not any(axis.shape for axis in axes):
                return ["none at this kink"]
            columns = product(*(axis.arguments for axis in axes))
            return [self._cells(name, [Points(a.name, a, non_negative) for a in column])[0] for column in columns]
        with mp.workprec(self._bits):
            return [
                "out of reach" if value is None else f"{value} ± {mp.nstr(error, 2)}" if self._error else str(value)
                for value, error in zip(_flat(values), _flat(errors), strict=True)
            ]

    def _value(self, name: str) -> Any:
        return self._over(name, self._axes, self._error)

    def _over(self, name: str, axes: Sequence[Points], error: bool) -> Any:
        def values(work: Work, deals: list[Deal]) -> Iterator[Estimate]:
            strikes: dict[Contract, list[Exact]] = {}
            for contract, strike in deals:
                strikes.setdefault(contract, []).append(strike)
            for contract, run in groupby(deals, key=lambda deal: deal[0]):
                if contract not in self._by_contract:
                    self._by_contract[contract] = _KnownGreeks(contract)
                known = self._by_contract[contract]
                known.values(work, name, strikes.pop(contract, []))  # All its strikes share their work.
                yield from known.values(work, name, [strike for _, strike in run])

        now = current_options()
        kept = {f.name: getattr(self._options, f.name) for f in fields(Options) if getattr(now, f.name) == f.default}
        with installed(replace(replace(now, **kept), bits=max(now.bits or mp.prec, self._bits))):
            work = begin()
            if work.target > self._bits:
                self._bits, self._by_contract = work.target, {}
            return over_deals(work, values, self._terms, axes, error)


def _flat(nested: Any) -> list[Any]:
    return [cell for row in nested for cell in _flat(row)] if isinstance(nested, list) else [nested]


class _KnownGreeks:
    """The numbers of one contract at one precision, as far as they have been found."""

    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self._payoff = (
            DeferredPayoff(contract)
            if contract.start
            else Payoff(contract.model, contract.maturity, contract.sign, is_instant=contract.is_european)
        )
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
            found = prices(work, [(self.contract, strike) for strike in missing])
            self._known.update(zip([(name, strike, work.atol) for strike in missing], found, strict=True))
        elif missing:
            try:
                self._find(work, [(name, strike) for strike in missing])
            except Kink as kink:
                raise Kink(f"{name} does not exist here: {kink}, so the price has a kink") from None
        return [self._known[name, strike, work.atol] for strike in strikes]

    def _find(self, work: Work, wanted: Sequence[tuple[str, Exact]]) -> None:
        contract, discount = self.contract, self.contract.discount
        sums = [Sensitivity(_weights(contract, name), contract.level(strike)) for name, strike in wanted]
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
