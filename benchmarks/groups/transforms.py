"""Users' transforms, against mpmath's own `invertlaplace`; and those with several delays."""

import sympy
from mpmath import mp
from timing import Timing, report

from heunmp import ConvergenceError, invert_laplace


def bessel(p):
    return 1 / mp.sqrt(p * p + 1)


def well(p):
    return mp.besselk(0, mp.sqrt(p)) / p


def dead_time(p):
    return mp.exp(-p) / (p * (2 * p + 1))


def pulse(p):
    return (1 - mp.exp(-p)) / (p * (p + 1))


def ripple(p):
    return 1 / p + 1000 / (p * p + 10**10)


def by_mpmath(F, times):
    return [mp.invertlaplace(F, t) for t in times]


def transforms():
    for name, F, times in (
        ("1/√(p² + 1) at 100 times in [1, 10]", bessel, [1 + j / 11 for j in range(100)]),
        ("K₀(√p)/p at t = 1", well, [1]),
    ):
        ours, theirs = Timing(15, invert_laplace, F, times), Timing(15, by_mpmath, F, times)
        ours.agrees_with(theirs)
        report(f"{name}, and mpmath", ours, theirs)
    report("dead time at 20 times", Timing(15, invert_laplace, dead_time, [j / 4 for j in range(1, 21)]))
    report(
        "a pulse response at 50 times", Timing(15, invert_laplace, pulse, [(j + 0.5) / 10 for j in range(50)], runs=1)
    )
    report("a ripple at frequency 100,000", Timing(15, invert_laplace, ripple, 1))


def as_plain_function(F, t):
    """NaN stands for a refusal."""
    try:
        return invert_laplace(sympy.lambdify(*F.free_symbols, F, "mpmath"), t)
    except ConvergenceError:
        return mp.nan


def delays():
    p, exp, w = sympy.Symbol("p"), sympy.exp, 100 * sympy.pi
    pump = 2 * sympy.besselk(0, sympy.sqrt(p)) / p
    for name, F, t in (
        ("mains switched on late", 1 / p + exp(-30 * p) * w / (p**2 + w**2), "60.005"),
        ("a control loop, at a kink", exp(-5 * p) / (p * (10 * p + exp(-5 * p))), 15),
        ("a queue, at a kink", 1 / (5 * p - 4 + 4 * exp(-p)), 1),
        ("a square wave", sympy.tanh(sympy.pi * p / 2) / p, 1000),
    ):
        report(f"{name}, as an expression", Timing(15, invert_laplace, F, t, runs=1))
        plain = Timing(15, as_plain_function, F, t, runs=1)
        report(f"{name}, as a plain function{' (refused)' * (plain.values == ['nan'])}", plain)
    stopped = Timing(15, invert_laplace, pump * (1 - exp(-3 * p)), "3.5", runs=1)
    report("a pump stopped, and its parts", stopped, Timing(15, invert_laplace, pump, ["3.5", "0.5"], runs=1))


GROUPS = (transforms, delays)
