"""Singularities that the user does not declare: right of the imaginary axis, or high up beside it."""

import random
import re

import pytest
from mpmath import mp

from heunmp import ConvergenceError, invert_laplace, invert_laplace2, options
from heunmp.laplace.thiele import Sample, Thiele
from heunmp.precision import Estimate, Scaled
from tests.support import assert_close, precisely

NAMED = ["talbot", "stehfest", "dehoog", "cohen", "euler", "gaver"]


def forced_diffusion(t):
    """The response to sin 2000t at depth 1: the steady wave, and the integral around the cut."""
    cut = mp.quad(lambda u: mp.exp(-t * u * u) * mp.sin(u) * u / (u**4 + 2000**2), [0, 1, 3, 6, 12, 20])
    return mp.exp(2000j * t - mp.sqrt(2000j)).imag + 4000 * cut / mp.pi


POLES = {
    "unstable step": (lambda p: 1 / (p * (p - 3)), lambda t: mp.expm1(3 * t) / 3, 40),
    "unstable pair": (lambda p: 1 / p + 1 / ((p - 2) ** 2 + 9), lambda t: 1 + mp.exp(2 * t) * mp.sin(3 * t) / 3, 60),
    "ripple": (lambda p: 1 / p + 1000 / (p * p + 10**10), lambda t: 1 + mp.sin(10**5 * t) / 100, 1),
    "faint ripple": (
        lambda p: 1 / (p + 1) + 5 / (p * p + 250000) / 10**6,
        lambda t: mp.exp(-t) + mp.sin(500 * t) / 10**8,
        1,
    ),
}
OTHERS = {
    "very far right": (lambda p: 1 / p + 1 / (p - 10**6), lambda t: 1 + mp.exp(10**6 * t), 1),
    "very high": (lambda p: 1 / p + 1 / (p * p + 10**24), lambda t: 1 + mp.sin(10**12 * t) / 10**12, 1),
    "very faint": (lambda p: 1 / p + 1 / (p - 3) / 10**35, lambda t: 1 + mp.exp(3 * t) / 10**35, 40),
    "eightfold": (lambda p: 1 / p + (p - 1) ** -8, lambda t: 1 + t**7 * mp.exp(t) / 5040, 300),
    "a close pair": (
        lambda p: 1 / p + p / (p * p + 100_000**2) + p / (p * p + 100_300**2),
        lambda t: 1 + mp.cos(100_000 * t) + mp.cos(100_300 * t),
        1,
    ),
    "complex": (lambda p: 1 / p + 1 / (p - 2 + 700j), lambda t: 1 + mp.exp((2 - 700j) * t), 50),
    "beside a cut": (
        lambda p: 1 / mp.sqrt(p) + 1 / (p * p + 10**10),
        lambda t: 1 / mp.sqrt(mp.pi * t) + mp.sin(10**5 * t) / 10**5,
        1,
    ),
    "unstable root": (lambda p: 1 / p + 1 / mp.sqrt(p - 2), lambda t: 1 + mp.exp(2 * t) / mp.sqrt(mp.pi * t), 100),
    "unstable cut": (lambda p: 1 / p + mp.log((p - 1) / (p - 3)), lambda t: 1 + (mp.exp(3 * t) - mp.exp(t)) / t, 90),
    "unstable Bessel": (lambda p: 1 / p + ((p - 1) ** 2 + 4) ** -0.5, lambda t: 1 + mp.exp(t) * mp.j0(2 * t), 200),
    "fast Bessel": (lambda p: 1 / p + 1 / mp.sqrt(p * p + 10**10), lambda t: 1 + mp.j0(10**5 * t), 1),
    "beside a fast Bessel": (
        lambda p: 1 / mp.sqrt(p * p + 4600**2) + 3900 / (p * p + 3900**2) / 10**8,
        lambda t: mp.j0(4600 * t) + mp.sin(3900 * t) / 10**8,
        1,
    ),
    "essential": (
        lambda p: 1 / p + mp.exp(1 / (p - 3)) / (p - 3),
        lambda t: 1 + mp.exp(3 * t) * mp.besseli(0, 2 * mp.sqrt(t)),
        40,
    ),
    "under a tail": (
        lambda p: 1 / (p + 1) + 100 / ((p + 1) ** 2 + 10**4),
        lambda t: mp.exp(-t) * (1 + mp.sin(100 * t)),
        100,
    ),
    "in diffusion": (lambda p: mp.exp(-mp.sqrt(p)) * 2000 / (p * p + 2000**2), forced_diffusion, 1),
    "behind a delay": (
        lambda p: mp.exp(-p) * (1 / p + 1000 / (p * p + 10**10)),
        lambda t: 1 + mp.sin(10**5 * (t - 1)) / 100,
        2,
    ),
    "in a later term": (lambda p: 1 / p + mp.exp(-10 * p) / (p - 3), lambda t: 1 + mp.exp(3 * (t - 10)), 60),
    "delayed, behind an unstable one": (
        lambda p: 1 / (p - 20) + mp.exp(-p / 2) * 700 / (p * p + 700**2),
        lambda t: mp.exp(20 * t) + mp.sin(700 * (t - 0.5)),
        1,
    ),
    "delayed feedback": (
        lambda p: 1 / (p + 2 * mp.exp(-p)),
        lambda t: mp.fsum((-2 * (t - k)) ** k / mp.factorial(k) for k in range(61)),
        "60.5",
    ),
    "a square wave": (lambda p: mp.tanh(p) / p, lambda t: 1, 21),
}


@pytest.mark.parametrize("name", [*POLES, *OTHERS])
def test_auto_finds_them(name):
    transform, function, t = {**POLES, **OTHERS}[name]
    assert_close(invert_laplace(transform, t), precisely(function, t))


@pytest.mark.parametrize("method", NAMED)
@pytest.mark.parametrize("name", ["unstable step", "ripple"])
def test_a_named_rule_is_right_or_names_the_frequency(name, method):
    transform, function, t = POLES[name]
    if name == "ripple":
        with pytest.raises(ConvergenceError, match=r"frequency=10000\d"):
            invert_laplace(transform, t, method)
    else:
        assert_close(invert_laplace(transform, t, method), precisely(function, t))


@pytest.mark.parametrize("method", ["talbot", "cohen"])
def test_a_named_rule_follows_an_unstable_oscillation(method):
    transform, function, t = POLES["unstable pair"]
    assert_close(invert_laplace(transform, t, method), precisely(function, t))


def test_a_rule_with_real_nodes_takes_a_transform_that_has_no_others():
    def real_only(p):
        if p.imag:
            raise ValueError("p must be real")
        return 1 / (p * (p - 3))

    assert_close(invert_laplace(real_only, 40, "stehfest"), precisely(POLES["unstable step"][1], 40))


@pytest.mark.slow
def test_a_named_rule_does_not_pass_over_an_unstable_delayed_term():
    def transform(p):
        return 16 / (p * p + 256) + mp.exp(-2 * p) * (1 / p**3 + 1 / (p - 38 - 300j))

    mp.dps = 6
    expected = precisely(lambda t: mp.sin(16 * t) + (t - 2) ** 2 / 2 + mp.exp((38 + 300j) * (t - 2)), "2.35")
    assert_close(invert_laplace(transform, "2.35", "talbot"), expected)


def test_a_named_rule_that_settles_without_a_delayed_term_is_contradicted(monkeypatch):
    monkeypatch.setattr("heunmp.laplace.textbook.until_settled", lambda *_: Estimate(mp.one, mp.zero))
    mp.dps = 6
    with pytest.raises(ConvergenceError, match="misses a singularity"):
        invert_laplace(lambda p: (1 + mp.exp(-p / 2)) / p, 1, "talbot")


def test_a_row_of_poles_is_not_cut_short():
    with options(max_evaluations=5000), pytest.raises(ConvergenceError, match="frequency"):
        invert_laplace(lambda p: mp.tanh(p) / p, 20_001)


@pytest.mark.parametrize("method", ["auto", "talbot"])
def test_an_absurd_frequency_is_refused(method):
    with pytest.raises(ConvergenceError, match="frequency is too high"):
        invert_laplace(lambda p: 1 / p, 1, method, frequency="1e308")


@pytest.mark.parametrize("method", ["auto", "talbot"])
def test_an_unstable_pole_in_each_of_two_variables(method):
    mp.dps = 6
    value = invert_laplace2(lambda p, q: 1 / (p * (p - 3) * q * (q - 2)), 40, 50, method)
    assert_close(value, precisely(lambda s, t: mp.expm1(3 * s) * mp.expm1(2 * t) / 6, 40, 50))


@pytest.mark.parametrize("swapped", [False, True])
def test_a_ripple_in_either_of_two_variables(swapped):
    def transform(omega):
        return lambda *p: (1 / p[swapped] + omega / (p[swapped] ** 2 + omega**2) / 100) / p[not swapped]

    mp.dps = 4
    assert_close(invert_laplace2(transform(200), 1, 1), 1 + precisely(mp.sin, 200) / 100)
    with pytest.raises(ConvergenceError) as caught:
        invert_laplace2(transform(10**5), 1, 1)
    named = re.search(r"frequency=\((.*?), (.*?)\)", str(caught.value)).groups()
    assert abs(float(named[swapped]) - 10**5) < 10


def test_delays_in_two_variables():
    mp.dps = 6

    def transform(p, q):
        return mp.exp(-p - 2 * q) / ((p + 1) * q * q)

    assert invert_laplace2(transform, 3, 1) == 0
    assert_close(invert_laplace2(transform, "1.01", 5), 3 * precisely(mp.exp, "-0.01"))


@pytest.mark.parametrize("seed", range(5))
def test_the_fit_recovers_the_poles_of_a_rational_function(seed):
    draw = random.Random(seed)
    poles = [complex(draw.uniform(-1, 1), draw.uniform(-1, 1)) * 10 ** draw.uniform(0, 4) for _ in range(6)]
    with mp.workprec(220):
        values = {2.0**j: mp.fsum(10**-k / (mp.mpf(2) ** j - z) for k, z in enumerate(poles)) for j in range(25)}
        fit = Thiele([Sample(x, Scaled.from_mp(value), -200) for x, value in values.items()], 240)
    assert fit.is_exact
    assert all(min(abs(found - z) for found in fit.poles()) < 1e-8 * abs(z) for z in poles)
