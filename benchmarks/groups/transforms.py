"""Users' transforms, against mpmath's own `invertlaplace`."""

from mpmath import mp
from timing import Timing, report

from heunmp import invert_laplace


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


GROUPS = (transforms,)
