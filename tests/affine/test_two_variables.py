"""The laws that need two variables, against routes that need one."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from mpmath import mp

from heunmp import DCHE, AffineGBM, ConvergenceError, asian_put, invert_laplace, options
from heunmp.affine.double_transforms import DoubleTransforms
from heunmp.affine.transforms import Model
from heunmp.precision import Exact, begin
from tests.support import assert_close


def log_trapezoid(values_at, centre, step, reach):
    """∫ f(y) dy by the trapezoid rule in log y."""
    with mp.workdps(25):
        levels = [centre * mp.exp(mp.mpf(step) * j) for j in range(-reach, reach + 1)]
    with mp.workdps(7), options(atol="1e-8"):
        values = values_at(levels)
    with mp.workdps(25):
        return step * mp.fdot(values, levels)


@pytest.mark.parametrize(
    ("parameters", "t", "x", "centre", "step", "reach"),
    [
        (("0.05", "0.1", "-0.3", 1), 1, "0.75", 0.87, 0.02, 10),
        (("0.05", "1.5", "0.5", 1), 1, "1.2", 1.3, 0.25, 9),
        pytest.param(("0.05", "0.02", "2", 1), 1, "3.1", 2.04, 0.004, 12, marks=pytest.mark.slow),
    ],
    ids=["narrow", "broad", "a spike in time"],
)
def test_the_joint_density_integrates_to_the_density(parameters, t, x, centre, step, reach):
    mp.dps, X = 6, AffineGBM(*parameters)
    assert_close(log_trapezoid(lambda y: X.joint_density(t, x, y), centre, step, reach), X.density(t, x))


def test_the_density_of_the_integral_has_the_right_transform():
    mp.dps, X = 6, AffineGBM("0.05", "0.08", "-0.3", 1)

    def tilted(levels):
        return [value * mp.exp(-3 * y) for value, y in zip(X.integral_pdf(1, levels), levels, strict=True)]

    assert_close(log_trapezoid(tilted, 0.87, 0.04, 8), X.joint_laplace(1, 3))


def test_nodes_that_start_negligible_and_then_grow_are_not_left_out():
    """The least y of a wide range sees the far end of the contour in w. Yor's formula gives the expected values."""
    mp.dps, levels, atol = 6, ["2.259316", "2.895222", "74.72353"], mp.mpf("1.226e-6")
    with options(atol=atol):
        values, errors = AffineGBM("0.1216", "0.2245", "1e-30", 1).integral_pdf("5.419", levels, error=True)
    expected = AffineGBM("0.1216", "0.2245", 0, 1).integral_pdf("5.419", levels)
    for value, error, right in zip(values, errors, expected, strict=True):
        assert abs(value - right) <= error <= atol


def test_a_grid_has_one_list_for_each_x():
    mp.dps = 6
    xs, ys = [2, 6, 9], ["1.5", 4]
    grid = AffineGBM("4.4", 2, "1e-15", 2).joint_density(1, xs, ys)
    for x, row in zip(xs, grid, strict=True):
        for y, value in zip(ys, row, strict=True):
            assert_close(value, AffineGBM("4.4", 2, 0, 2).joint_density(1, x, y))


@pytest.mark.parametrize(("sigma", "y"), [("0.05", "0.9"), ("0.3", "0.5"), ("0.2", "1.75"), ("1.2", "0.1")])
def test_tails_keep_their_relative_accuracy(sigma, y):
    mp.dps = 6
    expected = AffineGBM("0.05", sigma, 0, 1).integral_pdf(1, y)
    assert expected < 2e-3
    assert_close(AffineGBM("0.05", sigma, "-1e-15", 1).integral_pdf(1, y), expected)


@pytest.mark.slow
def test_certain_ruin_with_little_noise():
    """Y at ruin has the transform y2(x0)/y2(0), of the equation with b = 0."""
    mp.dps = 6

    def transform(w):
        at_start, at_ruin = DCHE(800 * w, 0, 40, -1200).y2([1, 0])
        return at_start / at_ruin / w**2

    expected = mp.exp("-0.05") * invert_laplace(transform, "0.35", "euler", degree=70)
    assert_close(asian_put(1, "0.35", "0.05", "0.05", 1, cash_dividend="1.5"), expected)


def test_the_law_stops_changing_once_ruin_is_certain():
    """The earlier time is inverted in two variables, and the later in one."""
    mp.dps, X = 5, AffineGBM("0.05", "0.2", "-1.5", 1)
    assert_close(X.integral_cdf("1.22", "0.33"), X.integral_cdf(100, "0.33"))


def test_the_joint_density_next_to_zero_and_at_it():
    mp.dps, X = 6, AffineGBM("0.05", "1", "-0.5", 1)
    assert_close(*X.joint_density(1, [0, "1e-9"], "0.4"))


def test_the_result_scales_with_the_starting_point():
    mp.dps = 6
    large = AffineGBM("0.05", "0.4", "-300", 1000).joint_density(1, 700, 850)
    assert_close(large * 10**6, AffineGBM("0.05", "0.4", "-0.3", 1).joint_density(1, "0.7", "0.85"), 5)


@pytest.mark.parametrize("sigma", ["0.1", "0.3", "1"])
def test_the_digits_do_not_depend_on_the_executor(sigma):
    mp.dps, X = 4, AffineGBM("0.05", sigma, "-0.1", 1)
    with ThreadPoolExecutor(2) as pool, options(executor=pool):
        spread = X.integral_cdf(1, 1, error=True)
    assert spread == X.integral_cdf(1, 1, error=True)


@pytest.mark.parametrize(("t", "x", "y"), [(1, "1e30", 1), (1, 1, "1e30"), (1, 1, "1e-30"), ("1e30", 1, 1)])
def test_what_is_out_of_reach_is_refused(t, x, y):
    with pytest.raises(ConvergenceError):
        AffineGBM("0.05", "0.3", 1, 1).joint_density(t, x, y)


def test_an_absolute_tolerance_makes_a_far_tail_cheap():
    mp.dps = 6
    with options(atol=Fraction(1, 10**6), max_evaluations=3000):
        assert abs(AffineGBM("0.05", "0.1", "-0.1", 1).joint_density(1, 1, "0.5")) <= 1e-6


def test_a_point_that_floats_cannot_tell_from_the_start():
    """The transform has a kink at x0, and each side must use its own solution."""
    mp.dps = 22
    x = 1 + Fraction(1, 10**17)
    with begin().aiming_at(90).at(100) as work:
        model = Model(*map(Exact, (1, 1, -1, 1)))
        transforms = DoubleTransforms(model)
        (value,) = transforms.joint_density(work, (Exact(3), Exact(2)), [Exact.of(x)])
        assert_close(
            mp.convert(value.to_mp(work.ctx) * transforms.joint_factor(work)), AffineGBM(1, 1, -1, 1).green(3, x, 2)
        )
