"""European options, forward starts and many spots at 10 digits, as multiples of the value that each builds on."""

from functools import partial

from mpmath import mp

from heunmp import AffineGBM, asian_call, asian_put, european_call, european_put

from .sensitivities import report, timed

TERMS = {"strike": 100, "rate": "0.05", "sigma": "0.3", "maturity": 1}
SPOTS = range(80, 120, 2)


def compare(label, base, others, runs):
    """The calls take turns, so that a change in the machine's pace reaches them all."""
    calls = [base, *(call for call, _ in others.values())]
    unit, *times = map(min, zip(*([timed(call, 1)[1] for call in calls] for _ in range(runs)), strict=True))
    print(f"{label}: {unit:.3g} s", flush=True)
    for (name, (_, target)), seconds in zip(others.items(), times, strict=True):
        report(name, seconds, unit, target)


def asian(price, runs, **terms):
    price_at = partial(price, **TERMS, **terms)
    others = {"20 spots": (partial(price_at, SPOTS), 4), "forward start": (partial(price_at, 100, start="0.5"), 20)}
    compare(f"{price.__name__} {terms or 'without cash'}", partial(price_at, 100), others, runs)


def contracts():
    mp.dps = 10
    others = {f.__name__: (partial(f, 100, **TERMS, cash_dividend=2), 2) for f in (european_call, european_put)}
    compare("cdf with cash", partial(AffineGBM("0.05", "0.3", -2, 100).cdf, 1, 100), others, 5)
    put = partial(european_put, **TERMS, cash_dividend=2)
    compare("european_put with cash", partial(put, 100), {"20 spots": (partial(put, SPOTS), 4)}, 5)
    asian(asian_call, 5)
    asian(asian_put, 5)


def contracts_with_cash():
    mp.dps = 10
    asian(asian_call, 1, cash_dividend=2)


GROUPS = contracts, contracts_with_cash
