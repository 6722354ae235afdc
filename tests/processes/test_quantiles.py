from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp

from heunmp import AffineGBM, LampertiDiffusion, asian_call, asian_put
from heunmp.precision import Estimate, Exact, begin
from heunmp.roots.monotone import Crossing, Guess, Reading, solve
from heunmp.roots.normal import probit
from tests.processes import simulation
from tests.processes.simulation import assert_is_the_mean
from tests.support import assert_close, exactly, precisely

GBM, RUINED = AffineGBM("0.05", "0.6", 0, 1), AffineGBM("0.05", "0.6", "-0.5", 1)
FAR = Fraction(1, 10**20)


@pytest.mark.parametrize("z", [0.25, -3, -50, 2000])
def test_the_probit_inverts_the_normal_law(z):
    mp.dps = 40
    assert_close(probit(mp, mp.ncdf(z), mp.ncdf(-z)), z, 38)


@pytest.mark.parametrize(("batch", "has_slopes"), [(1, False), (1, True), (5, False)])
@pytest.mark.parametrize("guess", [1e-9, 1, 1e12])
@pytest.mark.parametrize("goal", [Exact(1, 0, 10**12), Exact(1, 0, 2), Exact(999, 0, 1000)])
def test_a_root_is_found_from_a_bad_guess_and_from_values_that_use_up_their_error(goal, guess, batch, has_slopes):
    """x³/(1 + x³) is far from lognormal, and the first guess is even the root for the goal 1/2."""

    def reading(x, atol):
        noise = atol * (-1) ** x.re.bit_count()
        slope = Estimate(work.mp(3 * x**3 / (1 + x**3) ** 2 - noise), work.mp(atol))
        return Reading(work.mp(x**3 / (1 + x**3) - goal + noise), work.mp(atol), slope if has_slopes else None)

    def residuals(points, atol):
        return [reading(x, atol) for x in points]

    mp.dps = 25
    work = begin()
    value, error = solve(work, Crossing(residuals, goal, 1 - goal, Guess(Exact.of(guess), 0.05), batch)).estimate
    want = precisely(mp.cbrt, Fraction(goal.re, goal.den - goal.re))
    assert abs(mp.fsub(mp.convert(value), want, exact=True)) <= error < want * mp.mpf(10) ** -25


def test_without_affine_drift_x_is_lognormal_and_the_flux_tends_to_that():
    def cdf(x):
        return mp.ncdf((mp.log(x) + mp.mpf("0.26")) / mp.sqrt(mp.mpf("0.72")))

    mp.dps = 10
    for process in (GBM, AffineGBM("0.05", "0.6", "1e-15", 1)):
        for x, value in zip(("0.01", 1, 3), process.cdf(2, ["0.01", 1, 3]), strict=True):
            assert_close(value, precisely(cdf, x))
        assert_close(process.quantile(2, precisely(cdf, 50)), 50)
        assert_close(process.mean(2), precisely(mp.exp, "0.1"))


def test_the_distribution_function_is_the_atom_and_the_integral_of_the_density():
    mp.dps = 10
    nodes, weights = np.polynomial.legendre.leggauss(24)
    area = mp.fdot(weights, RUINED.density(2, [1.25 + 0.75 * node for node in nodes])) * 0.75
    at_zero, near_zero, low, high = RUINED.cdf(2, [0, "1e-13", "0.5", 2])
    assert_close(high - low, area, 8)
    assert_close(at_zero, "0.632396095402813")
    assert_close(near_zero, at_zero)


def test_quantiles_of_x_with_an_atom():
    mp.dps = 10
    chances = ["0.6", "0.6324", "0.9"]
    none, *others = RUINED.quantile(2, chances)
    assert none == 0
    mp.dps = 16
    atom = RUINED.ruin_probability(2)
    for p, value in zip(chances[1:], RUINED.cdf(2, others), strict=True):
        assert_close(value - atom, exactly(p) - atom, 10)


def test_stationary_quantiles_are_those_of_a_gamma_law():
    """In the long run 2/Z is Gamma(4) for mu = −2 and sigma = 1; so is 2/X for mu = −3/2 and kappa = 1."""
    mp.dps = 10
    for process, t in ((LampertiDiffusion(-2, 1, 1), 10**5), (AffineGBM("-1.5", 1, 1, 1), 100)):
        for level in ("0.1", 20):
            p = precisely(lambda z: mp.gammainc(4, 2 / z, regularized=True), level)
            assert_close(process.quantile(t, p), level)


def test_the_mean_of_x_is_the_slope_of_that_of_y():
    h = Fraction(1, 10**6)
    for process in (RUINED, AffineGBM("0.05", "0.2", "-0.02", 1), AffineGBM(-1, 1, 2, 3)):
        with mp.workdps(18):
            slope = mp.fsub(*process.integral_mean([2 + h, 2 - h])) * 500_000
        assert_close(process.mean(2), slope, 11)


@pytest.mark.parametrize("y", ["0.5", 100, pytest.param("0.05", marks=pytest.mark.slow)])
def test_dufresnes_perpetuity(y):
    """For mu = −3/2 and sigma = 1, Y tends to 2/G with G ~ Gamma(4), and E[1/G; G < g] is P(Gamma(3) < g)/3."""

    def below(shape, y):
        return precisely(lambda y: mp.gammainc(shape, 0, 2 / y, regularized=True), y)

    mp.dps = 10
    process, t = AffineGBM("-1.5", 1, 0, 1), 60
    with mp.workdps(50):
        p = 1 - below(4, y)
        upper, lower = 2 * below(3, y) / 3 / (1 - p), 2 * (1 - below(3, y)) / 3 / p
    assert_close(process.integral_sf(t, y), below(4, y))
    assert_close(process.integral_quantile(t, p), y)
    assert_close(process.integral_tail_mean(t, p), upper)
    assert_close(process.integral_tail_mean(t, p, upper=False), lower)


@pytest.mark.parametrize("p", ["0.05", "0.99"])
def test_a_tail_mean_from_a_rough_quantile_is_the_option_struck_at_the_quantile(p):
    """At ten digits the quantile is found in one round here, and the correction for its error reaches the result."""
    process = AffineGBM(0, "0.6", 0, 1)
    mp.dps = 10
    upper, lower = (process.integral_tail_mean(1, p, side, error=True) for side in (True, False))
    mp.dps = 20
    q, p = process.integral_quantile(1, p), exactly(p)
    assert_close(process.integral_cdf(1, q), p, 18)
    call, put = (price(1, q, 0, "0.6", 1) for price in (asian_call, asian_put))
    for (value, error), want in ((upper, q + call / (1 - p)), (lower, q - put / p)):
        assert abs(value - want) <= error < 1e-10 * want


def test_a_far_quantile_of_y_and_its_error():
    mp.dps = 8
    value, error = GBM.integral_quantile(2, 1 - FAR, error=True)
    mp.dps = 14
    assert GBM.integral_sf(2, value + error) < exactly(FAR) < GBM.integral_sf(2, value - error)
    assert error < 1e-8 * value


@pytest.mark.slow
def test_quantiles_and_tail_means_with_likely_ruin_against_simulation():
    mp.dps = 3
    _, y = simulation.affine(0.05, 0.6, -0.5, 1, 2)
    level = float(RUINED.integral_quantile(2, "0.8"))
    assert_is_the_mean(0.2, y > level)
    assert_is_the_mean(RUINED.integral_sf(2, level), y > level)
    assert_is_the_mean(RUINED.integral_tail_mean(2, "0.8"), level + np.maximum(y - level, 0) / 0.2)


def test_with_certain_ruin_the_two_tails_make_up_the_mean():
    process = AffineGBM("0.05", "0.1", -2, 1)
    mp.dps = 10
    lower, upper = (process.integral_tail_mean(3, "0.25", upper) for upper in (False, True))
    assert_close((lower + 3 * upper) / 4, process.integral_mean(3))
    assert_close(process.integral_cdf(3, process.integral_quantile(3, "0.25")), "0.25", 8)
    assert process.quantile(3, 1 - FAR) == 0


def test_at_the_start():
    assert RUINED.cdf(0, [0, "0.5", 1]) == [0, 0, 1]
    assert RUINED.quantile([0], ["0.1", "0.9"]) == [[1, 1]]
    assert LampertiDiffusion(1, 1, 3).quantile(0, "0.5") == 3
    assert RUINED.integral_sf([0, 1], 0) == [0, 1]
    assert RUINED.integral_quantile(0, "0.5") == RUINED.integral_tail_mean(0, "0.5") == 0
    assert RUINED.mean(0) == 1


@pytest.mark.parametrize("p", [0, 1, "1.5", ["0.5", -1]])
@pytest.mark.parametrize(
    "law", [GBM.quantile, GBM.integral_quantile, GBM.integral_tail_mean, LampertiDiffusion(1, 1, 1).quantile]
)
def test_p_must_be_a_probability(law, p):
    with pytest.raises(ValueError, match="p must lie strictly between 0 and 1"):
        law(1, p)


def test_upper_must_be_a_truth_value():
    with pytest.raises(TypeError, match="upper"):
        GBM.integral_tail_mean(1, "0.5", "lower")
