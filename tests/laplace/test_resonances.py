"""Plain functions with several delays: a resonance that only a later term has, and kinks."""

import pytest
from mpmath import mp

from heunmp import ConvergenceError, invert_laplace, invert_laplace2, options
from tests.support import assert_close, precisely


def sine(w, p):
    return w / (p * p + w * w)


def test_mains_that_are_switched_on_late():
    assert_close(invert_laplace(lambda p: 1 / p + mp.exp(-30 * p) * sine(100 * mp.pi, p), "60.005"), 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("transform", "function"),
    [
        (lambda p: 1 / p + mp.exp(-p / 2) * sine(10**9, p), lambda: 1 + mp.sin(5 * 10**8)),
        (
            lambda p: 1 / p + mp.exp(-p / 2) * (p / (p * p + 10**10) / 1000 - 2 / p),
            lambda: mp.cos(50_000) / 1000 - 1,
        ),
        (
            lambda p: mp.tanh(p / 21) / p + mp.exp(-p / 2) * sine(10**5, p) / 10,
            lambda: 1 + mp.sin(50_000) / 10,
        ),
    ],
    ids=["far beyond the usual heights", "faint beside a step", "beside a square wave"],
)
def test_a_resonance_behind_a_delay(transform, function):
    assert_close(invert_laplace(transform, 1), precisely(function))


def test_a_kink_is_refused_early_with_the_cure_first():
    nodes = []
    with options(max_evaluations=20_000), pytest.raises(ConvergenceError, match=r"^Give F as a sympy expression"):
        invert_laplace(lambda p: nodes.append(p) or 1 / (5 * p - 4 + 4 * mp.exp(-p)), 1)
    assert len(nodes) < 10_000


def test_a_rule_that_makes_no_sweep_is_told_of_a_low_resonance():
    with pytest.raises(ConvergenceError, match=r"frequency=1600.*cannot follow"):
        invert_laplace(lambda p: 1 / p + mp.exp(-p / 2) * sine(750, p), 1, "stehfest")


@pytest.mark.slow
def test_a_low_resonance_in_two_variables():
    mp.dps = 4
    value = invert_laplace2(lambda p, q: (1 / p + mp.exp(-p / 2) * sine(150, p)) / q, 1, 1)
    assert_close(value, precisely(lambda: 1 + mp.sin(75)))
