from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from mpmath import mp

from heunmp import AffineGBM, ConvergenceError, hartman_watson, invert_laplace2, options
from tests.processes import simulation
from tests.processes.simulation import assert_is_the_mean
from tests.support import assert_close, magnitudes, precisely, reals

KAPPAS = pytest.mark.parametrize("kappa", [-0.5, 0, 0.5])


@cache
def paths(kappa):
    return simulation.affine(0.0625, 0.75, kappa, 1, 2)


def process(kappa):
    return AffineGBM(0.0625, 0.75, kappa, 1)


@KAPPAS
def test_one_variable_laws_against_simulation(kappa):
    mp.dps = 5
    (x, y), X = paths(kappa), process(kappa)
    assert_is_the_mean(X.joint_laplace(2, 0.75, 1.5), np.exp(-0.75 * y - 1.5 * x))
    assert_is_the_mean(X.joint_laplace(2, 0, 1.5), np.exp(-1.5 * x))
    assert_is_the_mean(X.joint_laplace(2, 2j).imag, -np.sin(2 * y))
    assert_is_the_mean(X.integral_mean(2), y)
    assert_is_the_mean(X.density(2, 1), (abs(x - 1) < 0.03) / 0.06)
    if kappa < 0:
        assert_is_the_mean(X.ruin_probability(2), x == 0)
    else:
        assert X.ruin_probability(2) == 0


@KAPPAS
def test_two_variable_laws_against_simulation(kappa):
    mp.dps = 3
    (x, y), X = paths(kappa), process(kappa)
    assert_is_the_mean(X.joint_density(2, 1, 2), (abs(x - 1) < 0.05) * (abs(y - 2) < 0.1) / 0.02)
    assert_is_the_mean(X.integral_cdf(2, 1.5), y < 1.5)


@KAPPAS
def test_the_density_of_the_integral_against_simulation(kappa):
    mp.dps = 4
    assert_is_the_mean(process(kappa).integral_pdf(2, 1.5), (abs(paths(kappa)[1] - 1.5) < 0.03) / 0.06)


@pytest.mark.parametrize("kappa", ["1e-12", "-1e-12"])
@pytest.mark.parametrize(
    ("sigma", "t", "x", "y"),
    [(2, 1, 6, 4), ("0.1", "0.1", "1.02", "0.1015"), ("0.6", 1, "0.8", 1)],
    ids=["broad", "narrow", "between"],
)
def test_the_heun_route_tends_to_yors_law(kappa, sigma, t, x, y):
    mp.dps = 7
    assert_close(
        AffineGBM("0.4", sigma, kappa, 1).joint_density(t, x, y), AffineGBM("0.4", sigma, 0, 1).joint_density(t, x, y)
    )


@pytest.mark.parametrize("x", ["0.3", 1, 40])
def test_the_density_tends_to_the_lognormal(x):
    assert_close(AffineGBM("0.1", "0.3", "1e-25", 1).density(1, x), AffineGBM("0.1", "0.3", 0, 1).density(1, x))


@pytest.mark.parametrize(("t", "x"), [("1e-30", 1), (1, "1e30"), ("1e-4", 2)])
def test_extreme_densities_take_few_terms(t, x):
    with options(max_terms=20_000):
        assert_close(AffineGBM("0.05", "0.3", "1e-30", 1).density(t, x), AffineGBM("0.05", "0.3", 0, 1).density(t, x))


def test_the_lognormal_density():
    expected = precisely(lambda x: mp.npdf(mp.log(x / 2), 3 * (1 - mp.mpf(1) / 8), mp.sqrt(3) / 2) / x, 5)
    assert_close(AffineGBM(1, "0.5", 0, 2).density(3, 5), expected)


def test_a_stationary_law():
    """For mu < sigma²/2 and kappa > 0, 1/X ends up with a gamma law."""
    assert_close(AffineGBM(-2, 1, 3, 1).density(100, 2), precisely(lambda x: 6**5 * x**-6 * mp.exp(-6 / x) / 24, 2))


def test_the_density_at_zero_is_the_flux_of_ruin():
    X, h = process(-0.5), Fraction(1, 10**8)
    mp.dps = 25
    rate = mp.fsub(*X.ruin_probability([2 + h, 2 - h])) * 10**8 / 2
    mp.dps = 15
    assert_close(X.density(2, 0) / 2, rate, 14)
    assert_close(X.green(2, 0, 1), X.green(2, "1e-20", 1))


def test_eventual_ruin_is_dufresnes_gamma_law():
    assert_close(
        AffineGBM(2, 1, -1, 1).ruin_probability(100), precisely(lambda z: mp.gammainc(3, 0, z, regularized=True), 2)
    )


def test_ruin_in_a_far_tail_keeps_its_relative_accuracy():
    value = AffineGBM("0.05", "0.2", "-0.02", 1).ruin_probability(1)
    mp.dps = 30
    assert 0 < value < mp.mpf("1e-100")
    assert_close(value, AffineGBM("0.05", "0.2", "-0.02", 1).ruin_probability(1), 15)


@settings(max_examples=15)
@given(
    mu=reals(-2, 0),
    sigma=magnitudes(-1, 0),
    kappa=reals(-2, 0),
    s=magnitudes(0, 1),
    w=magnitudes(-1, 1),
    lam=magnitudes(-2, 1),
)
def test_the_resolvent_solves_the_corrected_equation(mu, sigma, kappa, s, w, lam):
    with mp.workdps(45):
        h = Fraction(1, 10**13)
        left, middle, right = (AffineGBM(mu, sigma, kappa, 1 + k * h).resolvent(s, w, lam) for k in (-1, 0, 1))
        mu, sigma, kappa, s, w, lam = map(mp.mpf, (mu, sigma, kappa, s, w, lam))
        side = (
            sigma**2 / 2 * (left - 2 * middle + right) * 10**26
            + (mu + kappa) * (right - left) * 10**13 / 2
            - (s + w) * middle
        )
        assert_close(side, -mp.exp(-lam), 12)


def test_a_right_side_that_dies_long_before_y2_does():
    """With w = 0, h is the Laplace transform of a lognormal law. Its tail keeps y2 large out to x = 1e9 and more."""

    def integrand(u):
        return mp.npdf(u) * mp.exp(-2 * mp.exp(mp.mpf("0.08") * 49 + mp.mpf("0.4") * 7 * u))

    with options(max_terms=50_000):
        value = AffineGBM("0.16", "0.4", 0, 1).joint_laplace(49, 0, 2)
    with mp.workdps(25):
        assert_close(value, mp.quad(integrand, mp.linspace(-12, 2, 29)), 15)


def test_a_density_long_after_all_has_died_is_given_up():
    with options(max_seconds=60), pytest.raises(ConvergenceError, match="no digit of it has appeared"):
        AffineGBM("0.05", "0.3", "-0.02", 1).density("1e30", 1)


@KAPPAS
def test_the_resolvent_continues_to_the_left_half_plane(kappa):
    mp.dps = 8
    X = process(kappa)
    by_talbot = mp.invertlaplace(lambda s: X.resolvent(s, 1, "0.5"), 2, method="talbot", degree=14)
    assert_close(by_talbot, X.joint_laplace(2, 1, "0.5"), 7)


@pytest.mark.slow
def test_the_papers_table_through_the_public_functions():
    X = AffineGBM.standard("1.2", 2)
    value = invert_laplace2(lambda s, w: X.green(s, 6, w), 1, 4, ("talbot", "stehfest"), degree=7)
    assert mp.nstr(value, 5) == "0.0047812"


@pytest.mark.parametrize(("r", "t"), [("0.01", "0.3"), (3, "0.2"), (10, "0.1"), (60, 2), ("1e-4", 50)])
def test_hartman_watson_against_yors_integral(r, t):
    def yor(r, t):
        def integrand(x):
            return mp.exp(-x * x / (2 * t) - r * mp.cosh(x) + r) * mp.sinh(x) * mp.sinpi(x / t)

        step = min(t, 1) / 30
        area = step * mp.fsum(integrand(j * step) for j in range(int(mp.acosh(1 + 400 / r) / step)))
        return r * mp.exp(mp.pi**2 / (2 * t) - r) / mp.sqrt(2 * mp.pi**3 * t) * area

    assert_close(hartman_watson(r, t), precisely(yor, r, t, extra=60))


@pytest.mark.parametrize(
    "call",
    [
        lambda: hartman_watson(1, "1e-1000"),
        lambda: process(-1).ruin_probability("1e-30"),
        lambda: process(0).integral_cdf(1, "1e-1000"),
    ],
)
def test_absurd_requests_are_refused(call):
    with pytest.raises(ConvergenceError, match="too extreme"):
        call()


def test_plain_limits():
    X = process(-0.5)
    assert X.joint_laplace([0, 1], 0) == [1, 1]
    assert_close(X.joint_laplace(0, 1, 2), precisely(mp.exp, -2))
    assert X.resolvent(4, 0) == 0.25
    assert X.integral_cdf(0, 1) == 1
    assert X.ruin_probability(0) == X.integral_mean(0) == X.integral_cdf(1, 0) == X.integral_pdf(1, 0) == 0
    assert X.density(0, 2) == X.joint_density(0, 1, 1) == X.joint_density(1, 1, 0) == process(1).density(1, 0) == 0
    assert hartman_watson(0, 1) == hartman_watson(1, 0) == 0
    assert AffineGBM(0, 1, 2, 3).integral_mean(5) == 40


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: AffineGBM(0, 0, 1, 1), "sigma must be positive"),
        (lambda: AffineGBM("1j", 1, 1, 1), "mu must be real"),
        (lambda: AffineGBM.standard(1, 1, sign=2), "sign must be"),
        (lambda: process(1).density(-1, 1), "t must be zero or positive"),
        (lambda: process(1).density(0, 1), "point mass"),
        (lambda: process(1).joint_laplace(1, -1), "w must have"),
        (lambda: process(1).resolvent(0, 1), "s must not be zero"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
