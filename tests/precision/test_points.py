"""Shapes of results, failures at single points, and the absolute tolerance."""

import pickle

import numpy as np
import pytest
from mpmath import mp

from heunmp import DCHE, ConvergenceError, heunb, invert_laplace, options, table
from heunmp.precision import Estimate, Points, Witnessed, begin, evaluate, number, over_points
from tests.support import assert_close, precisely

SQUARE = DCHE(0, 2, 0, 0)  # x²y″ = 2y, so y1 = x².


def bessel(z, **keywords):
    """sin(z)/z solves z·y″ + 2y′ + z·y = 0."""
    return heunb(0, 1, 2, 0, 0, z, **keywords)


def test_arrays_give_nested_lists():
    x, y = np.meshgrid([1, 2, 3], [10, 20])
    assert SQUARE.y1(x + y) == [[121, 144, 169], [441, 484, 529]]
    assert SQUARE.y1((x + y).T) == [[121, 441], [144, 484], [169, 529]]
    assert SQUARE.y1(np.arange(4).reshape(2, 1, 2)) == [[[0, 1]], [[4, 9]]]
    assert SQUARE.y1(np.zeros((2, 0))) == [[], []]
    assert SQUARE.y1(x.view(np.matrix), error=True) == ([[1, 4, 9]] * 2, [[0, 0, 0]] * 2)


def test_a_data_frame_gives_the_values_at_its_cells():
    pandas = pytest.importorskip("pandas")
    mp.dps = 40
    assert SQUARE.y1(pandas.DataFrame([[5.0], [6.0]])) == [[25], [36]]
    assert SQUARE.y1(pandas.DataFrame({"long": [2**60 + 1], "float": [0.5]})) == [[(2**60 + 1) ** 2, 0.25]]
    assert SQUARE.y1(pandas.Series([5, 6], index=[1, 2])) == [25, 36]


def test_a_masked_entry_is_refused():
    assert SQUARE.y1(np.ma.array([1, 2])) == [1, 4]
    with pytest.raises(ValueError, match=r"^x = masked"):
        SQUARE.y1(np.ma.array([[1, 2]], mask=[[False, True]]))


def test_a_failure_names_its_point_and_carries_the_others():
    def formula(work, points):
        work.require(max(points).re)
        return [work.ctx.sinc(work.mp(z)) for z in points]

    with pytest.raises(ConvergenceError, match=r"^At z = 1000000000000: .*max_terms") as caught:
        evaluate(formula, Points("z", np.array([[1, 10**12], [2, 3]]), number), [], error=False)
    failure = pickle.loads(pickle.dumps(caught.value))
    (one, lost), (two, three) = failure.values
    assert lost is failure.errors[0][1] is None
    for z, value in enumerate([one, two, three], 1):
        assert_close(value, precisely(mp.sinc, z))
    assert 0 < failure.errors[1][1] < 1e-16


def test_the_best_value_is_that_of_the_point_named():
    with options(max_guard_digits=50), pytest.raises(ConvergenceError, match=r"^At z = 3\.14.*atol") as caught:
        bessel([1, mp.pi, 2])
    assert abs(caught.value.value) < 1e-40
    assert [value is None for value in caught.value.values] == [False, True, False]


def run(compute, points):
    with pytest.raises(ConvergenceError) as caught:
        over_points(begin(), compute, Points("x", points, number), error=False)
    return caught.value


def own_value(point):
    return Estimate(mp.mpf(point.value.re), mp.zero)


def test_a_hard_point_is_tried_three_times_at_most():
    tried = []

    def compute(work, points):
        tried.extend(point.value.re for point in points)
        if any(point.value == 57 for point in points):
            raise ConvergenceError("Hard.")
        return [own_value(point) for point in points]

    assert run(compute, range(100)).values == [None if x == 57 else x for x in range(100)]
    assert tried.count(57) == 3
    assert len(tried) == 210


def test_nothing_is_redone_when_each_point_has_an_outcome_of_its_own():
    calls = []

    def compute(work, points):
        calls.append(points)
        return (own_value(point) if point.value.re % 2 else ConvergenceError("Even.") for point in points)

    failure = run(compute, [1, 2, 3, 4])
    assert (failure.values, len(calls)) == ([1, None, 3, None], 1)
    assert str(failure).startswith("At x = 2: Even. 2 of the 4 points have values")


def test_the_easy_points_are_saved_when_time_runs_out(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: clock[0])

    def compute(work, points):
        while any(point.value == 0 for point in points):
            clock[0] += 0.1
            work.check_time()
        return [own_value(point) for point in points]

    with options(max_seconds=100):
        failure = run(compute, range(10))
    assert failure.values == [None, *range(1, 10)]
    assert "At x = 0: The call needs more than 100 seconds" in str(failure)
    assert clock[0] < 126


@pytest.mark.parametrize("atol", ["1e-30", 1e-30, mp.mpf("1e-30")])
def test_a_zero_returns_with_atol_and_other_values_keep_their_digits(atol):
    with options(atol=atol, max_guard_digits=50):
        (zero, other), (error, _) = bessel([mp.pi, 1], error=True)
    assert zero == 0
    assert 0 < error < 1e-30
    assert_close(other, precisely(mp.sinc, 1))


@pytest.mark.parametrize("cancelled", [0, 300, 1000])
def test_a_computed_zero_is_not_taken_for_a_small_value(cancelled):
    def formula(work, points):
        huge = work.ctx.ldexp(1, cancelled)
        return [huge + work.mp(x) - huge for x in points]

    with options(atol="1e-10"):
        assert evaluate(formula, Points("x", [3, 0], number), [], error=False) == [3, 0]


def test_atol_does_not_excuse_a_ratio_of_unstable_numbers():
    def formula(work, points):
        return [Witnessed(work.ctx.one, [+work.ctx.eps])]

    with options(atol=1), pytest.raises(ConvergenceError):
        evaluate(formula, Points("x", 1, number), [], error=False)


def test_atol_does_not_reach_into_a_users_function():
    def transform(p):
        assert not begin().atol
        return 1 / p

    with options(atol="1e-5"):
        assert abs(invert_laplace(transform, 1) - 1) < 1e-5


def test_a_table_ignores_atol_and_keeps_the_rows_around_a_failure():
    points = [{"q": 0, "alpha": 1, "gamma": 2, "delta": 0, "epsilon": 0, "z": z} for z in (1, mp.pi, 2)]
    with options(atol="1e-3", max_guard_digits=50):
        rows = list(table("heunb", points, digits=8))
    assert [row.value for row in rows] == ["0.84147098", "", "0.45464871"]
    assert rows[1].status.startswith("failed: The call needs more than 50 guard digits")


@pytest.mark.parametrize("bad", [-1, "1j", "small", float("nan"), None, [1]])
def test_bad_tolerances(bad):
    with pytest.raises((ValueError, TypeError), match=r"^atol"), options(atol=bad):
        pass
