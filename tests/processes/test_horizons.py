"""AffineGBM at t = ∞, with mortality, and from x0 = 0."""

import math

import pytest
from mpmath import mp

from heunmp import AffineGBM
from tests.support import assert_close, precisely

SAVINGS = AffineGBM("0.07", "0.2", -4, 100)
STATIONARY, PERPETUITY = AffineGBM("-0.1", "0.5", 2, 1), AffineGBM("-0.1", "0.5", 0, 2)
DOOMED, SHIRYAEV = AffineGBM("-0.1", "0.3", -1, 2), AffineGBM("0.1", 1, 2, 0)


@pytest.mark.parametrize("forever", [mp.inf, math.inf, "inf", " +Inf", "infinity"])
def test_eventual_ruin_is_an_incomplete_gamma_function(forever):
    assert_close(SAVINGS.ruin_probability(forever), precisely(lambda: mp.gammainc(2.5, 0, 2, regularized=True)))


@pytest.mark.parametrize("t", [-mp.inf, "-inf", mp.nan])
def test_other_infinite_times_are_refused(t):
    with pytest.raises(ValueError, match="t = "):
        SAVINGS.ruin_probability(t)


def test_mortality_discounts_the_time_of_ruin():
    def transform(s):
        root = mp.sqrt(mp.mpf("6.25") + 200 * s)
        alpha = (root + 2.5) / 2
        return 2**alpha * mp.gamma(root + 1 - alpha) / mp.gamma(root + 1) * mp.hyp1f1(alpha, root + 1, -2)

    never, by_thirty, ever = SAVINGS.ruin_probability([0, 30, "inf"], mortality="0.0367")
    assert never == 0
    assert_close(ever, precisely(transform, "0.0367"))
    with mp.workdps(22):
        expected = mp.invertlaplace(lambda s: transform(s + mp.mpf("0.0367")) / s, 30, method="cohen")
    assert_close(by_thirty, expected)
    with pytest.raises(ValueError, match="mortality"):
        SAVINGS.ruin_probability(1, mortality=-1)


@pytest.mark.parametrize("x", ["0.01", 5, "1e9"])
def test_the_stationary_law_and_the_perpetuity_are_inverse_gamma(x):
    below = precisely(lambda x: mp.gammainc(mp.mpf(9) / 5, 16 / x, mp.inf, regularized=True), x)
    assert_close(STATIONARY.cdf("inf", x), below)
    assert_close(PERPETUITY.integral_cdf("inf", x), below)
    above = precisely(lambda x: mp.gammainc(mp.mpf(9) / 5, 0, 16 / x, regularized=True), x)
    assert_close(PERPETUITY.integral_sf("inf", x), above)


@pytest.mark.parametrize(
    ("process", "method", "arguments"),
    [
        (STATIONARY, "density", [5]),
        (STATIONARY, "mean", []),
        (STATIONARY, "joint_laplace", [0, 1]),
        (PERPETUITY, "integral_quantile", ["0.9"]),
        (PERPETUITY, "integral_tail_mean", ["0.3"]),
        (PERPETUITY, "integral_tail_mean", ["0.3", False]),
        (PERPETUITY, "joint_laplace", ["0.1"]),
        (AffineGBM("-0.1", "0.04", 0, 3), "joint_laplace", ["0.1"]),
        (DOOMED, "integral_mean", []),
        (DOOMED, "integral_cdf", [2]),
        (DOOMED, "integral_tail_mean", ["0.9"]),
        (AffineGBM(0, 1, -1, 2), "mean", []),
    ],
)
def test_the_limit_is_what_a_long_time_gives(process, method, arguments):
    mp.dps = 6
    assert_close(*getattr(process, method)(["inf", 500], *arguments), 5)


def test_paths_that_are_never_ruined_count_as_an_infinite_integral():
    mp.dps = 8
    ruin, y = SAVINGS.ruin_probability("inf"), SAVINGS.integral_quantile("inf", "0.4")
    assert_close(SAVINGS.integral_sf("inf", y), "0.6", 7)
    assert_close(SAVINGS.integral_cdf("inf", "1e12"), ruin, 7)
    assert SAVINGS.cdf("inf", [0, 1000]) == [ruin, ruin]
    assert SAVINGS.quantile("inf", "0.4") == SAVINGS.density("inf", 1) == 0


@pytest.mark.parametrize(
    ("process", "method", "arguments", "reason"),
    [
        (AffineGBM(1, 1, 1, 1), "cdf", [1], "stationary law only for mu < sigma²/2"),
        (AffineGBM("0.1", 1, 1, 1), "mean", [], "E X grows"),
        (STATIONARY, "integral_cdf", [1], "Y grows"),
        (AffineGBM("0.1", 1, 0, 1), "integral_tail_mean", ["0.5"], "E Y grows"),
        (SAVINGS, "integral_quantile", ["0.5"], "0.450584"),
    ],
)
def test_where_there_is_no_limit_the_error_says_why(process, method, arguments, reason):
    with pytest.raises(ValueError, match=f"no limit for t = inf: .*{reason}"):
        getattr(process, method)(mp.inf, *arguments)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [("cdf", [1, 2]), ("density", [1, 2]), ("joint_laplace", [1, 1, 1]), ("green", [1, 2, 1]), ("resolvent", [1, 1])],
)
def test_a_start_at_zero_is_the_limit_of_small_starts(method, arguments):
    mp.dps = 6
    small = AffineGBM("0.1", 1, 2, "1e-7")
    assert_close(getattr(SHIRYAEV, method)(*arguments), getattr(small, method)(*arguments), 5)


def test_the_transform_from_zero_has_the_mean_as_its_slope():
    mp.dps = 12
    mean = precisely(lambda mu: 2 * (mp.expm1(mu) - mu) / mu**2, "0.1")
    assert_close((1 - SHIRYAEV.joint_laplace(1, "1e-6")) * 10**6, mean, 5)


def test_zero_is_a_start_only_if_something_is_paid_in():
    assert (SHIRYAEV.cdf(0, 0), SHIRYAEV.cdf(1, 0), SHIRYAEV.quantile(0, "0.5"), SHIRYAEV.mean(0)) == (1, 0, 0, 0)
    for kappa in (0, -1):
        with pytest.raises(ValueError, match="x0 must be positive"):
            AffineGBM(0, 1, kappa, 0)
