"""The engine for positive functions, on transforms whose inverses are elementary."""

import math

import pytest
from mpmath import mp

from heunmp import AffineGBM, ConvergenceError, options
from heunmp.inversion.estimates import inverted
from heunmp.inversion.lattice import Entry
from heunmp.precision import Exact, begin
from tests.support import assert_close, precisely


class Passage:
    """exp(−x√p)/p, the transform of erfc(x/2√t). It counts its calls."""

    calls = 0

    def __call__(self, work, node, points):
        self.calls += 1
        p = work.mp(node[0])
        return [work.ctx.exp(-x * work.ctx.sqrt(p)) / p for x in points]


def decay(work, node, points):
    return [work.mp(1 / (node[0] + 1))]


def at(t, point=None):
    return Entry((Exact(t),), point)


def test_each_point_is_right_to_its_digits_or_to_atol():
    places = [1, 4, 8, 12, 20, 60, 10**20]
    with options(atol="1e-20"):
        estimates = inverted(begin(), Passage(), [at(1, x) for x in places])
    for x, (value, error) in zip(places, estimates, strict=True):
        true = precisely(lambda x: mp.erfc(x / 2), x)
        assert abs(true - value) <= error <= max(1e-20, true * 1e-15)


def test_a_far_tail_takes_a_few_values_of_the_transform():
    transform = Passage()
    with options(atol="1e-20"):
        ((value, _),) = inverted(begin(), transform, [at(1, 1000)])
    assert value == 0
    assert transform.calls <= 3


def test_atol_applies_after_the_factor():
    with options(atol="1e-20"):
        ((value, _),) = inverted(begin(), Passage(), [at(1, 60)], [lambda work: work.ctx.exp(900)])
    assert_close(value, precisely(lambda x: mp.erfc(x) * mp.exp(x * x), 30))


def test_what_has_long_decayed_points_to_atol_and_then_returns():
    with options(max_seconds=5), pytest.raises(ConvergenceError, match=r"The value is zero.*atol"):
        inverted(begin(), decay, [at(10**6)])
    with options(atol="1e-30", max_evaluations=300):
        ((value, error),) = inverted(begin(), decay, [at(10**6)])
    assert abs(value) <= error <= 1e-30


@pytest.mark.parametrize(("t", "x"), [(1, "1e30"), ("1e-5", 2), ("1e30", 1)])
def test_extreme_densities_are_zero_to_atol(t, x):
    with options(atol="1e-25", max_evaluations=300):
        assert AffineGBM("0.05", "0.3", 1, 1).density(t, x) == 0


class SlowPassage(Passage):
    def __call__(self, work, node, points):
        work.spend(2_000_000)
        return super().__call__(work, node, points)


def test_slow_values_are_refused_at_once_unless_the_user_will_wait():
    transform = SlowPassage()
    with pytest.raises(ConvergenceError, match="extreme"):
        inverted(begin(), transform, [at(1, 1)])
    assert transform.calls <= 6
    with options(max_seconds=math.inf):
        assert_close(inverted(begin(), transform, [at(1, 1)])[0].value, precisely(mp.erfc, "0.5"))
