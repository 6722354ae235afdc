"""Solutions of the equations, and inversions in one variable."""

from fractions import Fraction
from functools import partial

import baselines
from mpmath import mp
from timing import Timing, peak_megabytes, report, shared

import heunmp
from heunmp import DCHE, LampertiDiffusion, asian_call, asian_put

PARAMETERS = 1, 2, "1.6", 2
EQUATION, LAMPERTI = DCHE(*PARAMETERS), LampertiDiffusion("0.8", 1, 1)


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


GROUPS = against_odefun, against_besselk, sequences, plain_options, family, memory
