"""The three routes of the inversion in two variables share the transform, and little else."""

import math
import random
from fractions import Fraction

import pytest
from mpmath import mp

from heunmp import AffineGBM, ConvergenceError, asian_call, options
from heunmp.affine.laws import Functional
from heunmp.affine.sources import integral_source
from heunmp.affine.transforms import Model
from heunmp.inversion.bivariate import Law, Request, Route, law
from heunmp.precision import Exact, begin
from heunmp.precision.progress import Progress

SUMS = {Route.WINDOW: law.Window, Route.HALF_LINE: law.HalfLine, Route.CONTOURS: law.Contours}


def short(number):
    return Exact.of(Fraction(f"{number:.3g}"))


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 7))])
@pytest.mark.parametrize(("route", "sigmas"), [(Route.WINDOW, (0.05, 0.2)), (Route.CONTOURS, (0.7, 1.3))])
def test_two_routes_agree_within_their_errors(route, sigmas, seed):
    mp.dps, draw = 4, random.Random(seed)
    kappa = draw.uniform(-1.3, -0.6) if seed % 2 else draw.uniform(-0.5, 1)
    model, work = Model(*map(short, (draw.uniform(-0.1, 0.2), draw.uniform(*sigmas), kappa, 1))), begin()
    found, deviations = [], draw.uniform(-1.5, 1.5)
    for each in (route, Route.HALF_LINE):
        inversion = Law(work, integral_source(work, model, short(1)), [None], Progress("", False), each)
        rough = inversion.cumulants[None]
        y = short(float(rough.centre) * math.exp(deviations * min(rough.width, 0.4)))
        found.append(inversion.values([Request(None, y, *functional.value) for functional in Functional]))
        assert {type(series) for series in inversion._sums} == {SUMS[each]}
    for one, other in zip(*found, strict=True):
        assert abs(one.value - other.value) <= one.error + other.error


@pytest.mark.slow
def test_a_call_is_not_priced_without_the_rare_survivors_that_carry_it():
    """By Dufresne's identity they add 190 to E Y, and the ruined paths 0.05 to the payoff. Finding E Y is dear."""
    mp.dps = 6
    with options(max_evaluations=100), pytest.raises(ConvergenceError):
        asian_call(1, "0.0408", 1, "0.01", 50, cash_dividend="1.06")


def test_the_estimate_covers_an_alias_that_attains_its_bound():
    """The survivors lie so far right that the call is E Y to eight digits, wherever it is struck."""
    mp.dps = 10
    expected = AffineGBM("2.265", "0.1775", "-2.305", 1).integral_mean("10.5") * mp.exp("-23.7825") / mp.mpf("10.5")
    mp.dps = 4
    value, error = asian_call(1, "0.08373165", "2.265", "0.1775", "10.5", cash_dividend="2.305", error=True)
    assert abs(value - expected) <= 0.9 * error


def test_the_estimate_covers_the_error_where_ruin_comes_near_the_end():
    """The expected value is from benchmarks/pde.py."""
    mp.dps = 4
    value, error = AffineGBM("0.038", "0.161", "-1.33", 1).integral_cdf("0.83", "0.367", error=True)
    assert abs(value - mp.mpf("0.381954085", dps=9)) <= error
