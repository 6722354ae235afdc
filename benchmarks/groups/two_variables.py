"""Inversions in two variables."""

import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial

from timing import SPAWN, Timing, report, shared

import heunmp
from heunmp import AffineGBM, asian_call, asian_put

TABLE = AffineGBM.standard("1.2", 2)
CASH_PUTS = (1, "0.05", "0.3", 1, "0.02"), ("0.5", "0.05", "0.6", 2, "0.5")


def on_two_processes(function, *arguments):
    with ProcessPoolExecutor(2, SPAWN) as pool, heunmp.options(executor=pool):
        return function(*arguments)


def joint_density():
    one, two = (
        Timing(15, TABLE.joint_density, 1, 6, 4, runs=3),
        Timing(15, on_two_processes, TABLE.joint_density, 1, 6, 4, runs=3),
    )
    two.agrees_with(one)
    report("p(1,6,4), 15 digits, two processes and one", two, one)
    report("p(1,6,4), 30 digits", Timing(30, TABLE.joint_density, 1, 6, 4, runs=1))


def cash_put(rate, sigma, maturity, cash, strike):
    return asian_put(1, strike, rate, sigma, maturity, cash_dividend=cash)


def cash_dividends():
    strikes = [Fraction(j, 20) for j in range(16, 26)]
    shared("put with sigma = 0.3, cash 0.02, 10 digits", 10, partial(cash_put, *CASH_PUTS[0][1:]), strikes, 4, runs=1)
    report(
        "put with sigma = 0.6, cash 0.5, 10 digits", Timing(10, cash_put, *CASH_PUTS[1][1:], CASH_PUTS[1][0], runs=1)
    )


def within_two_minutes(price, strike, sigma, maturity, cash):
    with heunmp.options(max_seconds=120):
        return price(1, strike, "0.05", sigma, maturity, cash_dividend=cash)


def cash_range():
    for price, *case in (
        (asian_call, "0.5", "0.01", 1, "0.02"),
        (asian_call, 1, "0.01", "1/365", "0.02"),
        (asian_call, 1, "0.01", 1, "0.02"),
        (asian_put, "0.9", "0.2", "0.25", "0.02"),
        (asian_call, 1, 1, 10, "0.05"),
        (asian_call, "0.3", "0.3", 1, 2),
        (asian_call, "1.6", "0.3", 1, "0.02"),
        (asian_put, "0.7", "0.2", 1, "0.02"),
        (asian_put, "0.4", "0.2", 1, "1.5"),
        (asian_put, "0.4", "0.05", 1, "1.5"),
        (asian_put, "0.5", "0.01", 1, "0.02"),
    ):
        name, started = f"{price.__name__} with (strike, sigma, T, cash) = {tuple(case)}, 6 digits", time.perf_counter()
        try:
            report(name, Timing(6, within_two_minutes, price, *case, runs=1))
        except heunmp.ConvergenceError:
            print(f"{name}: refused after {time.perf_counter() - started:.3g} s", flush=True)


GROUPS = joint_density, cash_dividends, cash_range
