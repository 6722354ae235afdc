"""Sequences of times, failures at single points, and the absolute tolerance."""

import numpy as np
import pytest
from mpmath import mp

from heunmp import AffineGBM, ConvergenceError, LampertiDiffusion, asian_call, asian_put, hartman_watson, options
from heunmp.affine.left_tail import LeftTail
from heunmp.precision import begin
from heunmp.precision.text import parse
from tests.support import assert_close, precisely

GBM = AffineGBM("0.05", "0.6", 0, 1)
RUINED = AffineGBM("0.05", "0.6", "-0.5", 1)
LAMPERTI = LampertiDiffusion("0.8", 1, 1)


def lognormal(t, x):
    return mp.npdf(mp.log(x), mp.mpf("-0.13") * t, mp.mpf("0.6") * mp.sqrt(t)) / x


def test_the_result_has_one_list_for_each_time():
    for t, row in zip([1, 2], GBM.density([1, 2], [1, 2, 3]), strict=True):
        for x, value in zip([1, 2, 3], row, strict=True):
            assert_close(value, precisely(lognormal, t, x))
    assert np.shape(GBM.density(np.ones((2, 3)), [1])) == (2, 3, 1)
    assert GBM.density([], [1, 2]) == []


@pytest.mark.parametrize("law", [RUINED.density, GBM.integral_pdf, GBM.integral_cdf, LAMPERTI.density, LAMPERTI.cdf])
def test_times_that_share_a_call_have_the_values_that_they_have_alone(law):
    mp.dps = 8
    for t, value in zip([2, 0, 1], law([2, 0, 1], "1.5"), strict=True):
        assert_close(value, law(t, "1.5"), 7)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda hard: GBM.integral_cdf([2], [2, hard])[0], "t = 2, y = 1e-40"),
        (lambda hard: asian_put(1, [2, hard], "0.05", "0.6", 1), "strike = 1e-40"),
    ],
)
def test_a_failing_point_is_named_and_the_other_is_kept(call, name):
    mp.dps = 8
    with pytest.raises(ConvergenceError, match=f"^At {name}: ") as caught:
        call("1e-40")
    good, lost = np.ravel(caught.value.values)
    assert lost is None
    assert_close(good, call(2)[0], 7)
    with options(atol="1e-100"):
        assert call("1e-40")[1] == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: GBM.integral_pdf(1, ["0.05", "0.08", "0.3"], error=True),
        lambda: AffineGBM("0.05", "0.6", 0, "1e-20").integral_pdf(1, ["0.07e-20"], error=True),
        lambda: asian_put("1e12", ["0.08e12", "0.3e12"], "0.05", "0.6", 1, error=True),
        lambda: asian_call(1, [1, 3], -30, "0.3", 1, dividend_yield=-30, error=True),
        lambda: hartman_watson("0.5", ["0.1", "0.3"], error=True),
    ],
)
def test_atol_holds_in_the_units_of_the_result(call):
    with options(atol="1e-7"):
        values, errors = call()
    for value, error, want in zip(values, errors, call()[0], strict=True):
        assert abs(value - want) <= max(1e-7, 2e-15 * want)
        assert error <= max(1e-7, 2e-15 * want)


@pytest.mark.parametrize(
    ("nu", "t", "q"),
    [("-0.7", "0.09", "0.004"), ("0", "30", "0.01"), ("200", "1e-4", "8e-5"), ("-20", "1", "0.003"), ("8", "3", "0.1")],
)
def test_the_bound_on_a_far_left_tail_lies_above_it(nu, t, q):
    mp.dps = 3
    tail = LeftTail(*map(parse, (nu, t, q)))
    assert tail.is_far
    with options(atol=1):
        bound = tail.value(begin(), 0)
    assert bound.value == 0
    assert 2**12 < bound.error / tail.value(begin(), 0).value < 2**28
