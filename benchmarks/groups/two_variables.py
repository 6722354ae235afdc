"""Inversions in two variables, beside the PDE solver of `pde.py`.

That solver works in doubles with NumPy and LAPACK, and stops at about nine digits. Its time is for two or more grids,
which is what it takes to know its error.
"""

import math
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial

from mpmath import mp
from timing import SPAWN, Timing, report, shared

import heunmp
from heunmp import AffineGBM, asian_call, asian_put
from heunmp.tables.catalogue import lookup

TABLE = AffineGBM.standard("1.2", 2)
# mu, sigma, kappa, t and y, for the distribution function of Y. In most, the cash paid is about half the spot or more.
LAWS = [
    ("0.022", "0.627", "-1.75", "0.286", "0.233"),
    ("0.002", "0.274", "-0.383", "3.97", "1.35"),
    ("-0.007", "0.252", "0.247", "1.59", "2.44"),
    ("0.071", "0.44", "2.64", "0.693", "1.74"),
    ("0.005", "0.866", "-2.74", "0.263", "0.286"),
    ("0.009", "0.196", "-0.87", "1.62", "0.45"),
    ("0.062", "0.758", "-1.07", "0.715", "0.334"),
    ("0.079", "0.239", "0.021", "18.9", "65.5"),
    ("0.004", "0.232", "-0.149", "3.84", "4.73"),
    ("-0.019", "0.143", "-0.092", "7.49", "6.64"),
    ("0.077", "0.553", "-1.32", "0.544", "0.448"),
    ("0.077", "0.287", "-2.73", "0.256", "0.188"),
]
SHARP_CORNER = (
    "0.054",
    "0.108",
    "-1.45",
    "0.705",
    "0.324",
)  # Little noise, and t is the time at which the cash runs out.


def by_name(name, arguments):
    return lookup(name)(arguments)


def by_pde(name, arguments, digits):
    """The processor time, the value and its error; None if the solver has no answer."""
    import pde  # Here, so that NumPy adds nothing to the memory of the processes that are timed.

    given, quantity = {key: float(Fraction(value)) for key, value in arguments.items()}, name.partition("_")[2]
    if name.startswith("asian"):
        t = given["maturity"]
        process = given["rate"], given["sigma"], -given["cash_dividend"], t, given["strike"] * t
        factor = math.exp(-given["rate"] * t) / t
    else:
        process, factor = [given[key] for key in ("mu", "sigma", "kappa", "t", "y")], 1
    started = time.process_time()
    found = pde.law(*process, digits, [quantity])
    return found and (time.process_time() - started, factor * found[quantity].value, factor * found[quantity].error)


def timed(name, arguments, digits):
    """Our time. The PDE solver must agree within its own error."""
    ours = Timing(digits, by_name, name, arguments, runs=3)
    line = f"{name} {' '.join(f'{key}={value}' for key, value in arguments.items())}, {digits} digits: {ours}"
    if name != "joint_density":
        if peer := by_pde(name, arguments, digits):
            seconds, value, error = peer
            assert abs(float(ours.values[0]) - value) <= error + abs(value) / 10**digits, (ours.values, peer)
            line += (
                f"; the PDE solver has {max(0, math.floor(math.log10(abs(value) / error)))} digits in {seconds:.2g} s"
            )
        else:
            line += "; the PDE solver has no answer"
    print(line, flush=True)
    return ours.seconds


def contract(strike, sigma, maturity, cash):
    return {"spot": 1, "strike": strike, "rate": "0.05", "sigma": sigma, "maturity": maturity, "cash_dividend": cash}


def cash_dividends():
    timed("asian_put", contract(1, "0.3", 1, "0.02"), 6)
    timed("asian_put", contract(1, "0.3", 1, "0.02"), 10)
    timed("asian_put", contract("0.5", "0.6", 2, "0.5"), 10)


def cash_range():
    for name, *terms in (
        ("asian_call", 1, "0.01", "1/365", "0.02"),
        ("asian_call", 1, "0.01", 1, "0.02"),
        ("asian_put", "0.9", "0.2", "0.25", "0.02"),
        ("asian_call", 1, 1, 10, "0.05"),
        ("asian_call", "1.6", "0.3", 1, "0.02"),
        ("asian_put", "0.7", "0.2", 1, "0.02"),
        ("asian_call", "0.3", "0.3", 1, 2),
        ("asian_put", "0.4", "0.2", 1, "1.5"),
    ):
        timed(name, contract(*terms), 6)


def likely_ruin():
    keys = "x0", "mu", "sigma", "kappa", "t", "y"
    *times, sharp = (timed("integral_cdf", dict(zip(keys, (1, *law), strict=True)), 8) for law in [*LAWS, SHARP_CORNER])
    median = statistics.median(times)
    print(f"All but the last: geometric mean {statistics.geometric_mean(times):.3g} s, median {median:.3g} s")
    print(f"The last takes {sharp / median:.2g} times that median")


def densities():
    for digits in (15, 30):
        timed("joint_density", {"nu": "1.2", "x0": 2, "t": 1, "x": 6, "y": 4}, digits)
    process = {"mu": "0.05", "sigma": "0.3", "kappa": "-0.02", "x0": 1, "t": 1}
    timed("joint_density", process | {"x": "1.1", "y": "1.05"}, 6)
    timed("integral_pdf", process | {"y": 1}, 6)
    timed("integral_cdf", process | {"sigma": "0.5", "kappa": "0.4", "y": "1.1"}, 6)


def spaced(start, stop):
    return [Fraction(start) + (Fraction(stop) - Fraction(start)) * j / 19 for j in range(20)]


def flat_grid(process, xs, ys):
    return [value for row in process.joint_density(1, xs, ys) for value in row]


def cash_put(strike):
    return asian_put(1, strike, "0.05", "0.3", 1, cash_dividend="0.02")


def grids():
    stock = AffineGBM("0.05", "0.3", "-0.02", 1)
    for process, xs, ys in (
        (TABLE, spaced("0.5", 10), spaced(1, 8)),
        (stock, spaced("0.75", "1.3"), spaced("0.9", "1.15")),
        (stock, spaced("0.7", "1.4"), spaced("0.85", "1.2")),
        (AffineGBM("0.05", "0.6", "0.5", 1), spaced("0.8", "2.4"), spaced("0.9", "1.7")),
    ):
        one, grid = (
            Timing(6, process.joint_density, 1, xs[10], ys[10], runs=3),
            Timing(6, flat_grid, process, xs, ys, runs=1),
        )
        grid.agrees_with(one, 210)
        report(f"a grid of 20 × 20 and one point for {process}, 6 digits", grid, one)
    shared("put with a cash dividend, 6 digits", 6, cash_put, [Fraction(j, 20) for j in range(16, 26)], 4, runs=3)


def on_two_processes(function, *arguments):
    with ProcessPoolExecutor(2, SPAWN) as pool, heunmp.options(executor=pool):
        return function(*arguments)


def workers():
    call = TABLE.joint_density, 1, 6, 4
    two, one = (Timing(30, *runner, *call, runs=1, clock=time.perf_counter) for runner in ([on_two_processes], []))
    assert two.values == one.values
    report("p(1,6,4), 30 digits, two processes and one", two, one)


def extremes():
    """What needs no inversion in two variables, extreme arguments, and what is out of reach."""
    mp.dps, X = 6, AffineGBM("0.05", "0.3", 1, 1)
    for name, call in {
        "a call that is a forward": partial(asian_call, **contract("0.5", "0.01", 1, "0.02")),
        "certain ruin with little noise": partial(asian_put, **contract("0.4", "0.05", 1, "1.5")),
        "a put a hundred deviations out": partial(asian_put, **contract("0.5", "0.01", 1, "0.02")),
        "a call struck at 1000": partial(asian_call, **contract(1000, "0.3", 1, "0.02")),
        "the density at t = 1e-30": partial(X.density, "1e-30", 1),
        "the density at x = 1e30": partial(X.density, 1, "1e30"),
        "the density at t = 1e-4, x = 0.5": partial(X.density, "1e-4", "0.5"),
        "the joint density at x = 1e30": partial(X.joint_density, 1, "1e30", 1),
        "the joint density at y = 0.01": partial(X.joint_density, 1, 1, "0.01"),
    }.items():
        started = time.process_time()
        try:
            outcome = call()
        except heunmp.ConvergenceError:
            outcome = "refused"
        print(f"{name}: {outcome} after {time.process_time() - started:.2g} s", flush=True)


GROUPS = cash_dividends, cash_range, likely_ruin, densities, grids, workers, extremes
