"""Inversions in two variables, against release 0.1.0.

That release is taken from git's history into a temporary folder. Each side runs in a new process, on one core.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

from mpmath import mp
from timing import SPAWN, Timing, report, shared

import heunmp
from heunmp import AffineGBM, asian_call, asian_put

RELEASE = "d952c63"
CHECKOUT = Path(__file__).parents[2]
TABLE = AffineGBM.standard("1.2", 2)
TIMER = """
import json, resource, sys, time
from mpmath import mp
from heunmp.tables.catalogue import lookup
name, arguments, mp.dps = json.loads(sys.argv[1])
started = time.process_time()
value = lookup(name)(arguments)
seconds = time.process_time() - started
print(json.dumps([seconds, mp.nstr(value, mp.dps + 5), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024]))
"""


@cache
def released():
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.run(["git", "archive", RELEASE, "heunmp"], cwd=CHECKOUT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive.stdout, check=True)
    return folder


def timed(folder, *call):
    environment = os.environ | {"PYTHONPATH": str(folder), "MPMATH_NOGMPY": "1"}
    command = [sys.executable, "-c", TIMER, json.dumps(call)]
    return json.loads(subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True).stdout)


def against_release(name, arguments, digits):
    """The ratio of the processor times. Ours is timed before and after the other, to even out a changing load."""
    first = timed(CHECKOUT, name, arguments, digits)
    before, expected, _ = timed(released().name, name, arguments, digits)
    second, value, megabytes = timed(CHECKOUT, name, arguments, digits)
    with mp.workdps(digits + 10):
        assert abs(mp.mpf(value) / mp.mpf(expected) - 1) <= 2 * mp.mpf(10) ** -digits, (value, expected)
    seconds = (first[0] + second) / 2
    given = " ".join(f"{key}={each}" for key, each in arguments.items())
    print(
        f"{name} {given}, {digits} digits: {seconds:.3g} s and {megabytes} MB,",
        f"against {before:.3g} s: {before / seconds:.3g}× faster",
        flush=True,
    )
    return before / seconds


def contract(strike, sigma, maturity, cash):
    return {"spot": 1, "strike": strike, "rate": "0.05", "sigma": sigma, "maturity": maturity, "cash_dividend": cash}


def cash_dividends():
    against_release("asian_put", contract(1, "0.3", 1, "0.02"), 6)
    against_release("asian_put", contract(1, "0.3", 1, "0.02"), 10)
    against_release("asian_put", contract("0.5", "0.6", 2, "0.5"), 10)


def cash_range():
    ratios = [
        against_release(name, contract(*terms), 6)
        for name, *terms in (
            ("asian_call", 1, "0.01", "1/365", "0.02"),
            ("asian_call", 1, "0.01", 1, "0.02"),
            ("asian_put", "0.9", "0.2", "0.25", "0.02"),
            ("asian_call", 1, 1, 10, "0.05"),
            ("asian_call", "1.6", "0.3", 1, "0.02"),
            ("asian_put", "0.7", "0.2", 1, "0.02"),
            ("asian_call", "0.3", "0.3", 1, 2),
            ("asian_put", "0.4", "0.2", 1, "1.5"),
        )
    ]
    print(f"geometric mean {statistics.geometric_mean(ratios):.3g}×, least {min(ratios):.3g}×")


def densities():
    for digits in (15, 30):
        against_release("joint_density", {"nu": "1.2", "x0": 2, "t": 1, "x": 6, "y": 4}, digits)
    process = {"mu": "0.05", "sigma": "0.3", "kappa": "-0.02", "x0": 1, "t": 1}
    against_release("joint_density", process | {"x": "1.1", "y": "1.05"}, 6)
    against_release("integral_pdf", process | {"y": 1}, 6)
    against_release("integral_cdf", process | {"sigma": "0.5", "kappa": "0.4", "y": "1.1"}, 6)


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
    two, one = (Timing(30, *runner, TABLE.joint_density, 1, 6, 4, runs=1) for runner in ([on_two_processes], []))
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


GROUPS = cash_dividends, cash_range, densities, grids, workers, extremes
