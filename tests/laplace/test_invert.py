import math

import pytest
from mpmath import mp

from heunmp import ConvergenceError, invert_laplace, invert_laplace2, options
from heunmp.laplace import Euler, GaverStehfest
from tests.support import assert_close, precisely

NAMED = ["talbot", "stehfest", "dehoog", "cohen", "euler", "gaver"]


@pytest.mark.parametrize("digits", [5, 15, 50])
@pytest.mark.parametrize(
    ("transform", "function", "t"),
    [
        (lambda p: 1 / (p + 1) ** 2, lambda t: t * mp.exp(-t), "0.001"),
        (lambda p: 1 / mp.sqrt(p * p + 1), mp.j0, 10),
        (lambda p: mp.log(p) / p, lambda t: -mp.euler - mp.log(t), "1e6"),
        (lambda p: mp.exp(-mp.sqrt(p)) / p, lambda t: mp.erfc(1 / (2 * mp.sqrt(t))), "0.005"),
        (lambda p: mp.exp(-p) / p**2, lambda t: t - 1, 3),
        # Each of these defeats mpmath.invertlaplace without a warning.
        (lambda p: 1 / (p - 1j), mp.expj, 1),
        (lambda p: 1 / (p * p + 1), mp.sin, 100),
        (lambda p: 1 / (p - 1), mp.exp, 50),
        (lambda p: 1 / (p + 1), lambda t: mp.exp(-t), 100),
        (lambda p: 1 / (p * (p * p + 1)), lambda t: 1 - mp.cos(t), 1000),
        (lambda p: 1 / p + 1 / (p + 1j), lambda t: 1 + mp.expj(-t), 700),
    ],
)
def test_auto(transform, function, t, digits):
    mp.dps = digits
    value, error = invert_laplace(transform, t, error=True)
    assert_close(value, precisely(function, t))
    assert abs(value - precisely(function, t)) <= 2 * error


@pytest.mark.parametrize("method", NAMED)
def test_a_named_rule_raises_its_degree_until_it_is_right(method):
    assert_close(invert_laplace(lambda p: 1 / (p + 1) ** 2, 2, method), precisely(lambda t: t * mp.exp(-t), 2))
    assert_close(invert_laplace(lambda p: 1 / (p - 1j), 1, method), precisely(mp.expj, 1))


@pytest.mark.parametrize("method", NAMED)
def test_a_named_rule_is_right_or_raises_on_oscillation(method):
    mp.dps = 8
    try:
        value = invert_laplace(lambda p: 1 / (p * p + 1), 30, method)
    except ConvergenceError as failure:
        assert "auto" in str(failure)
    else:
        assert_close(value, precisely(mp.sin, 30))


@pytest.mark.parametrize(("method", "digits"), [("talbot", 7), ("stehfest", 7), ("dehoog", 7), ("cohen", 9)])
def test_a_fixed_degree_is_mpmaths_rule(method, digits):
    """mpmath runs its rules at a precision that suits the degree, so only that many digits can be compared."""
    expected = mp.invertlaplace(lambda p: 1 / (p + 1), 1, method=method, degree=10)
    assert_close(invert_laplace(lambda p: 1 / (p + 1), 1, method, degree=10), expected, digits)


def test_the_papers_gaver_functional_is_the_rule_of_its_tables():
    n, t = 6, 2
    mp.dps = 30

    def functional(k):
        terms = ((-1) ** h * math.comb(k, h) / ((h + k) * mp.ln2 / t + 1) for h in range(k + 1))
        return mp.ln2 / t * mp.factorial(2 * k) / (mp.factorial(k) * mp.factorial(k - 1)) * mp.fsum(terms)

    expected = mp.fsum(
        (-1) ** (n - k) * k**n / (mp.factorial(k) * mp.factorial(n - k)) * functional(k) for k in range(1, n + 1)
    )
    assert_close(mp.invertlaplace(lambda p: 1 / (p + 1), t, method=GaverStehfest, degree=n), expected, 20)


def test_euler_with_the_settings_of_section_5_has_the_predicted_error():
    mp.dps = 30
    value = mp.invertlaplace(lambda p: 1 / p, 1, method=Euler, degree=20, plain=30, damping="18.4")
    assert_close(value - 1, mp.exp(-mp.mpf("18.4")), 3)


def test_a_singularity_on_the_right_can_be_declared():
    assert_close(invert_laplace(lambda p: 1 / p + 1 / (p - 1), 1000, abscissa=1), precisely(mp.exp, 1000))
    assert_close(invert_laplace(lambda p: 1 / (p - 3), 20, "talbot", abscissa=3), precisely(mp.exp, 60))


def test_a_faint_oscillation_can_be_declared():
    value = invert_laplace(lambda p: 1 / p + 1 / (p * p + 1) / 10**12, 2000, frequency=1)
    assert_close(value, precisely(lambda t: 1 + mp.sin(t) / 10**12, 2000))


def test_a_value_of_zero_is_given_up_with_a_bound():
    with options(max_seconds=60), pytest.raises(ConvergenceError, match="The value is zero") as caught:
        invert_laplace(lambda p: 1 / p - 1 / p**2, 1)
    assert abs(caught.value.value) <= caught.value.error < mp.mpf("1e-50")


@pytest.mark.slow
def test_a_jump_is_given_up_long_before_the_limit():
    nodes = []
    with pytest.raises(ConvergenceError, match="not smooth"):
        invert_laplace(lambda p: nodes.append(p) or (1 + mp.exp(-p)) / p, 1)
    assert len(nodes) < 20_000


def test_a_negative_abscissa_reaches_far_into_a_tail():
    assert_close(invert_laplace(lambda p: 1 / (p + 1), 100_000, abscissa=-1), precisely(mp.exp, -100_000))


def test_inversions_nest():
    mp.dps = 4

    def inner(p):
        return invert_laplace(lambda q: 1 / ((p + 1) * (q + 2)), 1, "talbot", degree=mp.dps * 2)

    assert_close(invert_laplace(inner, 1, "talbot", degree=12), mp.exp(-3), 3)
    assert mp.dps == 4


@pytest.mark.parametrize(
    "transform",
    [lambda p: mp.exp(-p) / p, lambda p: 1 / (complex(p) + 1), lambda p: mp.exp(-p * p)],
    ids=["a jump at t", "computed in floats", "no transform"],
)
def test_what_cannot_be_inverted_raises(transform):
    with options(max_evaluations=4000, max_guard_digits=200), pytest.raises(ConvergenceError):
        invert_laplace(transform, 1)


def test_a_zero_at_an_irrational_time_is_not_taken_for_a_tiny_value():
    with options(max_guard_digits=100), pytest.raises(ConvergenceError, match="exactly zero"):
        invert_laplace(lambda p: 1 / (p * p + 1), mp.pi)


def test_a_time_beyond_the_range_of_floats():
    assert_close(invert_laplace(lambda p: 1 / p**2, "1e1000"), "1e1000")


def test_zero_and_sequences():
    assert invert_laplace(lambda p: 0, [1, 2]) == [0, 0]


@pytest.mark.parametrize("method", ["auto", "talbot", ("euler", "talbot")])
def test_two_variables(method):
    mp.dps = 10
    value = invert_laplace2(lambda p, q: 1 / (p * q * mp.sqrt(p) * (q + 1j)), 2, 3, method)
    assert_close(value, precisely(lambda s, t: 2 * mp.sqrt(s / mp.pi) * (1 - mp.expj(-t)) / 1j, 2, 3))


def test_two_variables_that_do_not_separate():
    mp.dps = 10
    assert_close(invert_laplace2(lambda p, q: 1 / (p * q + 1), 1, 2), precisely(lambda u: mp.j0(2 * mp.sqrt(u)), 2))


def test_in_two_variables_stehfest_counts_as_in_the_paper():
    seen = set()
    invert_laplace2(lambda p, q: seen.add(q) or 1 / (p * q), 1, 1, ("talbot", "stehfest"), degree=7)
    assert {round(q / mp.ln2) for q in seen if abs(q / mp.ln2 - round(q.real / mp.ln2)) < 1e-9} == set(range(1, 15))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: invert_laplace("1/p", 1), "F must be a function"),
        (lambda: invert_laplace(mp.exp, 0), "t must be positive"),
        (lambda: invert_laplace(mp.exp, -1), "t must be zero or positive"),
        (lambda: invert_laplace(mp.exp, 1, "weeks"), "method must be one of"),
        (lambda: invert_laplace(mp.exp, 1, degree=5), "degree needs a named method"),
        (lambda: invert_laplace(mp.exp, 1, "euler", degree=5, error=True), "no error estimate"),
        (lambda: invert_laplace(lambda p: "1", 1), "F must return a number"),
        (lambda: invert_laplace(lambda p: mp.nan, 1), "finite"),
        (lambda: invert_laplace2(mp.hypot, 1, 1, ("auto", "euler")), "paired"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
