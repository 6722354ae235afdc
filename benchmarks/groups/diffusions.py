"""`Diffusion` as a multiple of `AffineGBM`: with the paper's coefficients, and for two models of variance."""

import statistics
import time
from functools import partial

from mpmath import mp
from sympy import Rational, Symbol, sqrt

from heunmp import AffineGBM, Diffusion

X = Symbol("x")
RUNS = 3
TARGETS = {15: 3, 6: 10}
"""By the digits: 15 in one variable, and 6 in two."""


def in_turn(*calls):
    """The value and the median processor time of each. They alternate, so that a busy machine slows them alike."""
    values, seconds = {}, {call: [] for call in calls}
    for call in calls * RUNS:
        started = time.process_time()
        values[call] = call()
        seconds[call].append(time.process_time() - started)
    return [(values[call], statistics.median(seconds[call])) for call in calls]


def compare(name, general, special, method, arguments, in_the_paper):
    mp.dps = 6 if method == "joint_density" or method.startswith("integral") else 15
    calls = partial(getattr(general, method), *arguments), partial(getattr(special, method), *in_the_paper)
    (value, seconds), (other, unit) = in_turn(*calls)
    verdict = "" if seconds <= TARGETS[mp.dps] * unit else ", MISSED"
    print(
        f"{name}, {method}, {mp.dps} digits: {seconds:.3g} s against {unit:.3g} s, "
        f"{seconds / unit:.1f} times as long (target {TARGETS[mp.dps]}{verdict})",
        flush=True,
    )
    return value, other


def calls_in_the_paper(sign):
    x, y = (6, 4) if sign > 0 else (2, 2)
    calls = {"density": (1, x), "cdf": (1, x), "joint_laplace": (1, 1)} | (
        {"ruin_probability": (1,)} if sign < 0 else {}
    )
    return calls | {"joint_density": (1, x, y), "integral_pdf": (1, y), "integral_cdf": (1, y)}


def diffusion_as_in_the_paper():
    for sign in (1, -1):
        general, special = Diffusion(Rational("4.4") * X + sign, 2 * X, 2), AffineGBM.standard("1.2", 2, sign)
        for method, arguments in calls_in_the_paper(sign).items():
            value, other = compare(f"drift {sign:+}", general, special, method, arguments, arguments)
            assert mp.almosteq(value, other, 2 * mp.mpf(10) ** -mp.dps)


def models_of_variance():
    """Each against the same method of `AffineGBM` at the point of the paper's first table."""
    special, level = AffineGBM.standard("1.2", 2), Rational("0.04")
    of_roots = {
        "density": (1, "0.03"),
        "joint_laplace": (5, 1),
        "integral_cdf": (1, "0.05"),
        "joint_density": (1, "0.03", "0.045"),
    }
    for name, process, calls in (
        ("square root", Diffusion(2 * (level - X), Rational("0.3") * sqrt(X), "0.05"), of_roots),
        ("square root, reflected", Diffusion((level - X) / 2, sqrt(X) / 2, level, "reflecting"), of_roots),
        (
            "3/2",
            Diffusion(X * (1 - 10 * X), 2 * X * sqrt(X), "0.08"),
            {"joint_laplace": (2, 3), "integral_pdf": (2, "0.2")},
        ),
    ):
        for method, arguments in calls.items():
            compare(name, process, special, method, arguments, calls_in_the_paper(1)[method])


GROUPS = diffusion_as_in_the_paper, models_of_variance
