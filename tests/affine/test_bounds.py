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


@pytest.mark.parametrize(
    ("mu", "sigma", "kappa", "y", "tails"),
    [
        ("0.05", "0.3", "-0.8", "1.4", (1.2716e-4, 1.0419e-5)),
        ("0.05", "0.2", "-1.5", "0.6", (4.6634e-4, 1.6064e-5)),
        ("0.1", "0.4", "1.5", "5", (1.1553e-6, 2.99e-7)),
    ],
)
def test_the_bound_on_the_tail_knows_of_the_cash(mu, sigma, kappa, y, tails):
    """P(Y > y) and E(Y − y)⁺ at t = 1 are from benchmarks/pde.py."""
    for order, true in enumerate(map(math.log2, tails), 1):
        assert true < bounds.log2_tail(Model(*exact(mu, sigma, kappa, 1)), *exact(1, y), order) < true / 4


@pytest.mark.parametrize(
    ("mu", "sigma", "kappa", "t"),
    [
        ("0.05", "0.1", "-1.5", 1),
        ("1", "0.5", "-1.2", 8),
        ("-0.5", "0.3", "-0.2", 10),
        ("-2", "0.3", "3", 2),
        ("1", "0.3", "3", 2),
    ],
)
def test_the_first_norm_in_that_bound_is_above_the_mean(mu, sigma, kappa, t):
    """Far below the mean the best power is 1, and the bound is the norm over y."""
    mp.dps, y = 4, Fraction(1, 1024)
    mean = AffineGBM(mu, sigma, kappa, 1).integral_mean(t)
    assert mean < 2 ** bounds.log2_tail(Model(*exact(mu, sigma, kappa, 1)), *exact(t, y), 1) * y < 3 * mean


@pytest.mark.parametrize("ratio", [0.5, 0.995, 2])
def test_the_decay_is_that_of_a_short_option(ratio):
    mp.dps = 3
    true = -mp.log(AffineGBM(0, "0.01", 0, 1).integral_pdf("0.01", ratio / 100) / 1e5)
    assert bounds.decay(*exact("1e-6"), ratio, 1e-3 / math.sqrt(3)) == pytest.approx(true, rel=0.02)
