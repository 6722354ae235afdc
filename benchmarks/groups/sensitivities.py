"""Greeks, quantiles and implied volatilities at 10 digits, as multiples of the value that each derives from."""

import time

from mpmath import mp

from heunmp import AffineGBM, LampertiDiffusion, asian_call, asian_greeks, asian_implied_volatility, asian_put

PRICES = {"call": asian_call, "put": asian_put}


def timed(call, runs):
    """The result, and the least processor time."""
    seconds = []
    for _ in range(runs):
        started = time.process_time()
        result = call()
        seconds.append(time.process_time() - started)
    return result, min(seconds)


def report(name, seconds, unit, target):
    verdict = "" if seconds <= target * unit else ", MISSED"
    print(f"  {name}: {seconds:.3g} s, {seconds / unit:.2f} times as long (target {target}{verdict})", flush=True)


def option(kind, sigma, runs, **terms):
    terms = {"spot": 1, "strike": 1, "rate": "0.05", "maturity": 1} | terms
    price, unit = timed(lambda: PRICES[kind](sigma=sigma, **terms), runs)
    print(f"{kind} with sigma = {sigma}, {terms}: {unit:.3g} s", flush=True)
    fresh = [asian_greeks(kind, sigma=sigma, **terms) for _ in range(runs)]
    unread = iter(fresh * 2)
    _, first = timed(lambda: next(unread).gamma, runs)
    values, rest = timed(lambda: next(unread).as_dict(), runs)
    assert mp.almosteq(values["price"], price, 1e-10)
    report("price, delta and gamma", first, unit, 2)
    report("all eight, after those three", first + rest, unit, 10)
    report("all eight at once", timed(lambda: asian_greeks(kind, sigma=sigma, **terms).as_dict(), runs)[1], unit, 10)
    implied, seconds = timed(lambda: asian_implied_volatility(kind, price, **terms), runs)
    assert mp.almosteq(implied, mp.mpf(sigma), 1e-9)
    report("implied volatility", seconds, unit, 6)


def quantile(process, prefix, t, p, runs):
    value, seconds = timed(lambda: getattr(process, prefix + "quantile")(t, p), runs)
    chance, unit = timed(lambda: getattr(process, prefix + "cdf")(t, value), runs)
    assert mp.almosteq(chance, mp.mpf(p), 1e-9)
    print(f"{process}.{prefix}cdf at t = {t}, p = {p}: {unit:.3g} s", flush=True)
    report("quantile", seconds, unit, 3)
    if prefix:
        report("tail mean", timed(lambda: process.integral_tail_mean(t, p), runs)[1], unit, 3)


def greeks_without_cash():
    mp.dps = 10
    option("call", "0.5", 3)
    option("put", "0.2", 3)
    for p in ("0.05", "0.99"):
        quantile(AffineGBM("0.05", "0.3", 0, 1), "integral_", 1, p, 3)
    quantile(LampertiDiffusion("0.8", 1, 1), "", 1, "0.99", 3)


def greeks_with_cash():
    mp.dps = 10
    option("put", "0.3", 1, cash_dividend="0.02")
    quantile(AffineGBM("0.05", "0.3", "-0.02", 1), "integral_", 1, "0.95", 1)
    quantile(AffineGBM("0.05", "0.6", "-0.5", 1), "", 2, "0.95", 3)


GROUPS = greeks_without_cash, greeks_with_cash
