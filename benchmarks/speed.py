"""The speed benchmarks: python benchmarks/speed.py [GROUP ...]

Each timing is the median of some runs, each in a new process, so that caches are cold. The two
sides of a ratio are timed in the same run of this script, and must give the same digits.
"""

import argparse
import multiprocessing
import platform
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial

import baselines
import mpmath
from mpmath import mp

import heunmp
from heunmp import DCHE, AffineGBM, LampertiDiffusion, asian_call, asian_put
from heunmp.inversion.sampling import Sampler

SPAWN = multiprocessing.get_context("spawn")
PARAMETERS = 1, 2, "1.6", 2
EQUATION, TABLE, LAMPERTI = DCHE(*PARAMETERS), AffineGBM.standard("1.2", 2), LampertiDiffusion("0.8", 1, 1)
CASH_PUTS = (1, "0.05", "0.3", 1, "0.02"), ("0.5", "0.05", "0.6", 2, "0.5")


class Timing:
    def __init__(self, digits, function, *arguments, runs=5):
        results = []
        for _ in range(runs):
            with ProcessPoolExecutor(1, SPAWN) as pool:
                results.append(pool.submit(measure, digits, function, arguments).result())
        self.digits, self.seconds = digits, statistics.median(result[0] for result in results)
        self.values, self.evaluations, self.megabytes = results[0][1:]

    def __str__(self):
        text = f"{1000 * self.seconds:.3g} ms" if self.seconds < 1 else f"{self.seconds:.3g} s"
        return text + (f" ({self.evaluations:,} evaluations, {self.megabytes} MB)" if self.evaluations else "")

    def agrees_with(self, other, index=0):
        with mp.workdps(self.digits + 10):
            ours, theirs = (mp.mpmathify(text) for text in (self.values[index], other.values[0]))
            assert abs(ours - theirs) <= 2 * abs(theirs) * mp.mpf(10) ** -self.digits, (ours, theirs)


def measure(digits, function, arguments):
    mp.dps, counts, sample = digits, [], Sampler.__call__
    Sampler.__call__ = lambda self, nodes, *rest: counts.append(len(nodes)) or sample(self, nodes, *rest)
    started = time.perf_counter()
    result = function(*arguments)
    seconds = time.perf_counter() - started
    texts = [
        mp.nstr(value, digits + 5).replace(" ", "") for value in (result if isinstance(result, list) else [result])
    ]
    return seconds, texts, sum(counts), peak_megabytes()


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def report(name, ours, other=None):
    ratio = other and max(ours.seconds / other.seconds, other.seconds / ours.seconds)
    against = (
        f" against {other}: {ratio:.3g}× {'faster' if ours.seconds < other.seconds else 'as long'}" if other else ""
    )
    print(f"{name}: {ours}{against}", flush=True)


def against_odefun():
    for digits in (50, 100):
        for name in ("y1", "y2"):
            ours, script = (
                Timing(digits, getattr(EQUATION, name), 1),
                Timing(digits, getattr(baselines, name), *PARAMETERS, 1, runs=1),
            )
            ours.agrees_with(script)
            report(f"{name}, {digits} digits, and odefun", ours, script)


def besselk():
    return mp.besselk(mp.mpf("2.8913"), mp.mpf("2.1"))


def against_besselk():
    for digits in (30, 100, 1000):
        bessel = Timing(digits, besselk, runs=3)
        for name in ("y1", "y2"):
            report(f"{name}, {digits} digits, and besselk", Timing(digits, getattr(EQUATION, name), 1), bessel)


def shared(name, digits, function, points, index, runs=5):
    one, many = (Timing(digits, function, points[index], runs=runs), Timing(digits, function, points, runs=runs))
    many.agrees_with(one, index)
    report(f"{name}, {len(points):,} points and one", many, one)


def sequences():
    for name in ("y1", "y2"):
        shared(
            f"{name} on [0.1, 10], 30 digits",
            30,
            getattr(EQUATION, name),
            [Fraction(j, 100) for j in range(10, 1010)],
            90,
        )
    shared(
        "Lamperti density on [0.1, 10], 15 digits",
        15,
        partial(LAMPERTI.density, 1),
        [Fraction(j, 10) for j in range(1, 101)],
        29,
    )
    shared(
        "joint density on [0.5, 10], 15 digits",
        15,
        partial(TABLE.joint_density, 1, y=4),
        [Fraction(j, 2) for j in range(1, 21)],
        11,
        runs=1,
    )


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


def plain_options():
    for sigma, maturity in (("0.5", 1), ("0.1", 1), ("0.01", "1/365")):
        for price in (asian_call, asian_put):
            report(
                f"{price.__name__}, sigma = {sigma}, T = {maturity}, 15 digits",
                Timing(15, price, 1, 1, "0.05", sigma, maturity, runs=3),
            )


def family():
    confluent = "0.9", "-1.4", "0.12", "0.03", "-0.2"
    for name, form, parameters, z in (
        ("heung", "general", (2, 1, 1, 2, 3, 4), "-3"),
        ("heunc", "confluent", confluent, "-3"),
        ("heund", "doubly_confluent", confluent, "3"),
        ("heunb", "biconfluent", confluent, "3"),
        ("heunt", "triconfluent", confluent, "3"),
    ):
        ours, script = (
            Timing(50, getattr(heunmp, name), *parameters, z),
            Timing(50, baselines.heun, form, parameters, z, runs=3),
        )
        ours.agrees_with(script)
        report(f"{name} at {z}, 50 digits, and odefun", ours, script)


def many_calls():
    peaks = []
    for j in range(1, 10_001):
        DCHE(1, Fraction(j, 100), "1.6", 2).y2(1)
        peaks += [mp.mpf(peak_megabytes())] * (j in (1000, 10_000))
    return peaks


def memory():
    early, late = Timing(15, many_calls, runs=1).values
    print(f"peak memory after 1,000 and 10,000 calls: {early} MB and {late} MB")


GROUPS = {
    group.__name__: group
    for group in (
        against_odefun,
        against_besselk,
        sequences,
        joint_density,
        cash_dividends,
        cash_range,
        plain_options,
        family,
        memory,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)} (default: all)")
    chosen = parser.parse_args().groups or list(GROUPS)
    if unknown := set(chosen) - set(GROUPS):
        parser.error(f"no such group: {', '.join(unknown)}")
    print(f"Python {platform.python_version()}, mpmath {mpmath.__version__} on {mpmath.libmp.BACKEND} integers")
    for name in chosen:
        GROUPS[name]()
