"""The bounds against the laws themselves, from inversions in one variable."""

import math
from fractions import Fraction

import pytest
from mpmath import mp

from heunmp import AffineGBM, asian_call
from heunmp.affine import bounds
from heunmp.affine.transforms import Model
from heunmp.precision import Exact


def exact(*texts):
    return [Exact.of(Fraction(text)) for text in texts]


@pytest.mark.parametrize(
    ("mu", "sigma", "kappa", "t"),
    [("0.05", "0.2", "-1.5", "1"), ("-0.5", "0.3", "-1", "2"), ("0.02", "0.2", "-1", "2")],
)
def test_survival_is_bounded_within_a_factor_two_in_the_exponent(mu, sigma, kappa, t):
    mp.dps = 25
    true = mp.log(1 - AffineGBM(mu, sigma, kappa, 1).ruin_probability(t), 2)
    assert true < bounds.log2_survival(Model(*exact(mu, sigma, kappa, 1)), *exact(t)) < true / 2


@pytest.mark.parametrize(("mu", "sigma", "kappa", "t"), [("0.05", "0.3", "-0.1", "1"), ("-0.3", "0.5", "-0.02", "2")])
def test_ruin_is_bounded(mu, sigma, kappa, t):
    mp.dps = 3
    true = mp.log(AffineGBM(mu, sigma, kappa, 1).ruin_probability(t), 2)
    assert true < bounds.log2_ruin(Model(*exact(mu, sigma, kappa, 1)), *exact(t)) < true / 4


@pytest.mark.parametrize(("sigma", "y"), [("0.3", "2.5"), ("0.1", "1.4"), ("1", "9")])
def test_the_right_tail_is_bounded(sigma, y):
    mp.dps = 12
    model, (t, level) = Model(*exact(0, sigma, 0, 1)), exact(1, y)
    for order, true in (1, 1 - AffineGBM(0, sigma, 0, 1).integral_cdf(1, y)), (2, asian_call(1, y, 0, sigma, 1)):
        assert mp.log(true, 2) < bounds.log2_tail(model, t, level, order) < mp.log(true, 2) / 3


@pytest.mark.parametrize("ratio", [0.5, 0.995, 2])
def test_the_decay_is_that_of_a_short_option(ratio):
    mp.dps = 3
    true = -mp.log(AffineGBM(0, "0.01", 0, 1).integral_pdf("0.01", ratio / 100) / 1e5)
    assert bounds.decay(*exact("1e-6"), ratio, 1e-3 / math.sqrt(3)) == pytest.approx(true, rel=0.02)
