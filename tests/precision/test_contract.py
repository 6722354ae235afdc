import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from mpmath import mp, mpc, mpf
from mpmath.libmp import NoConvergence

from heunmp import DCHE, ConvergenceError, asian_call, heung, heunt, invert_laplace, options
from heunmp.precision import Points, evaluate, number
from tests.support import assert_close

EQUATION = DCHE(1, 2, "1.6", 2)
Y2_AT_1 = "1.7881743201982994951970564167027853564068425717027"  # From a separate program on MPFR and Arb.


def test_results_belong_to_the_global_context():
    assert type(EQUATION.y2(1)) is mpf
    assert type(EQUATION.y2(1j)) is mpc


@pytest.mark.parametrize("digits", [1, 3, 15, 40])
def test_the_error_estimate_covers_the_error_and_meets_the_precision(digits):
    mp.dps = digits
    value, error = EQUATION.y2(1, error=True)
    mp.dps = 60
    assert abs(value - mpf(Y2_AT_1)) <= error * mpf("1.2") < mpf(10) ** -digits


def test_errors_of_a_sequence_are_a_list_too():
    values, errors = EQUATION.y1([1, 2], error=True)
    assert len(values) == len(errors) == 2


def test_the_loop_adds_as_many_digits_as_cancel():
    def formula(work, points):
        return [work.ctx.exp(work.mp(x)) - 1 for x in points]

    assert_close(evaluate(formula, Points("x", "1e-200", number), [], error=False), "1e-200")


def test_a_value_that_never_settles_raises_with_the_best_value():
    def formula(work, points):
        return [1 + work.ctx.one / work.bits]

    with options(max_guard_digits=100), pytest.raises(NoConvergence, match="max_guard_digits") as caught:
        evaluate(formula, Points("x", 1, number), [], error=False)
    assert isinstance(caught.value, ConvergenceError)
    assert 0 < caught.value.value - 1 < 0.01
    assert 0 < caught.value.error < 0.01


@pytest.mark.parametrize(
    ("limit", "call"),
    [
        ({"max_terms": 100}, lambda: EQUATION.y2(1)),
        ({"max_digits": 5}, lambda: EQUATION.y2(1)),
        ({"max_seconds": 1e-9}, lambda: EQUATION.y2(1)),
        ({"max_evaluations": 10}, lambda: asian_call(1, 1, 0, 1, 1)),
    ],
)
def test_each_limit_is_named_when_it_is_met(limit, call):
    with options(**limit), pytest.raises(ConvergenceError, match=next(iter(limit))):
        call()
    assert call() > 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: DCHE(1, "1e30", 1, 1).y1(1),
        lambda: DCHE(1, "1e30", 1, -1).green(1, 2),
        lambda: heung(2, "1e40", 1, 1, 1, 1, "0.5"),
        lambda: heunt(1, "1e30", 1, 1, 1, 1000),
        lambda: EQUATION.y1(1, derivative=10**9),
    ],
)
def test_absurd_requests_are_refused_by_the_count_of_terms(call):
    with pytest.raises(ConvergenceError, match="series terms"):
        call()


def test_absurd_exponents_are_refused_by_the_guard_digits_they_need():
    with pytest.raises(ConvergenceError, match="guard digits"):
        DCHE("1e20000", "1e20000", "1e20000", "1e20000").y2(1)


def test_a_million_digits_are_refused():
    mp.dps = 10**6
    with pytest.raises(ConvergenceError, match="1,000,000 digits"):
        EQUATION.y1(1)


def test_a_users_function_sees_raised_precision_which_is_restored_even_on_failure():
    seen = []

    def transform(p):
        seen.append(mp.dps)
        if len(seen) > 20:
            raise KeyError
        return 1 / p

    with pytest.raises(KeyError):
        invert_laplace(transform, 1)
    assert min(seen) > 15
    assert mp.dps == 15


def test_threads_do_not_disturb_each_other():
    mp.dps = 40
    with ThreadPoolExecutor(4) as pool:
        for value in pool.map(lambda _: EQUATION.y2(1), range(40)):
            assert_close(value, Y2_AT_1)


@pytest.mark.parametrize(
    "bad",
    [{"integrator": "gear"}, {"executor": 4}, {"max_terms": 0}, {"max_seconds": -1}, {"progress": "no"}, {"jobs": 2}],
)
def test_bad_options(bad):
    with pytest.raises((ValueError, TypeError), match=next(iter(bad))), options(**bad):
        pass


def test_importing_loads_neither_sympy_nor_matplotlib():
    code = "import sys, heunmp, heunmp.cli; print([m for m in ('sympy', 'matplotlib') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
