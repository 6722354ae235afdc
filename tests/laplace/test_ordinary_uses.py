"""What people bring to `invert_laplace`: delays, curves from t = 0, systems, sympy, floats."""

import cmath
import math
import pickle

import numpy as np
import pytest
from mpmath import mp

from heunmp import ConvergenceError, invert_laplace, invert_laplace2, options
from heunmp.laplace.function import UsersTransform
from tests.support import assert_close, precisely


class Counted:
    def __init__(self, transform):
        self.transform, self.calls = transform, 0

    def __call__(self, p):
        self.calls += 1
        return self.transform(p)


def assert_curve(values, function, times):
    for value, t in zip(values, times, strict=True):
        assert_close(value, precisely(function, t))


@pytest.mark.parametrize("method", ["auto", "talbot"])
def test_dead_time(method):
    times = [k / 4 for k in range(1, 21)]
    values = invert_laplace(lambda p: mp.exp(-p) / (p * (2 * p + 1)), times, method)
    assert_curve(values, lambda t: -mp.expm1((1 - t) / 2) if t > 1 else 0, times)


@pytest.mark.parametrize(
    ("transform", "function", "t"),
    [
        (lambda p: mp.exp(-2 * p) / p, lambda t: 1, "2.05"),
        (lambda p: mp.exp(-2 * p) / p, lambda t: 0, "1.999999999999999999999999"),
        (lambda p: mp.exp(-p / 10) / p**2, lambda t: 0, "0.1"),
        (lambda p: mp.exp(-p) / p**2, lambda t: mp.mpf(10) ** -70, "1." + "0" * 69 + "1"),
        (lambda p: mp.exp(-mp.pi * p - mp.sqrt(p)) / p, lambda t: mp.erfc(1 / (2 * mp.sqrt(t - mp.pi))), "3.2"),
        (lambda p: mp.besselk(0, p), lambda t: 0, "0.9"),
        # These only look delayed.
        (lambda p: mp.exp(-p) / p + 1 / p / 10**30, lambda t: mp.mpf(10) ** -30, "0.5"),
        (lambda p: (1 + p / 200) ** -200, lambda t: 200**200 * t**199 * mp.exp(-200 * t) / mp.fac(199), "0.5"),
    ],
)
def test_leading_delays(transform, function, t):
    assert_close(invert_laplace(transform, t), precisely(function, t))


def test_a_later_delay():
    times = ["0.5", "1.5", 3]
    values = invert_laplace(lambda p: (1 - mp.exp(-p)) / (p * (p + 1)), times)
    assert_curve(values, lambda t: mp.exp(min(0, 1 - t)) - mp.exp(-t), times)


def test_a_jump_fails_alone_and_is_named():
    with pytest.raises(ConvergenceError, match=r"At t = 2: .* jumps from 0 to 1") as caught:
        invert_laplace(lambda p: mp.exp(-2 * p) / p, [1, 2, 3])
    assert caught.value.values == [0, None, 1]


def test_a_curve_from_zero():
    times = np.linspace(0, 5, 6)
    assert_curve(invert_laplace(lambda p: 1 / (p + 1), times), lambda t: mp.exp(-t), times)


@pytest.mark.parametrize(
    ("transform", "limit"),
    [
        (lambda p: 1 / (p * p + 1), 0),
        (lambda p: p**-1.25, 0),
        (lambda p: mp.exp(-mp.sqrt(p)), 0),
        (lambda p: 0, 0),
        (lambda p: mp.log(p + 3) - mp.log(p), 3),
        (lambda p: 1 / (p + mp.sqrt(p)) / 3, "1/3"),
        (lambda p: 1 / p**2 + 1 / p / 10**40, "1e-40"),
        (lambda p: 2j / (p + 10**30), 2j),
    ],
)
def test_the_limit_at_zero(transform, limit):
    assert_close(invert_laplace(transform, 0), limit)


@pytest.mark.parametrize("transform", [lambda p: 1 / mp.sqrt(p), lambda p: mp.log(p) / p, lambda p: p / (p + 1)])
def test_no_limit_at_zero(transform):
    with pytest.raises(ValueError, match="no finite limit"):
        invert_laplace(transform, 0)


def test_times_share_values():
    transform, times = Counted(lambda p: 1 / mp.sqrt(p * p + 1)), mp.linspace(1, 10, 100)
    values, errors = invert_laplace(transform, times, error=True)
    assert transform.calls <= 2000
    assert_curve(values, mp.j0, times)
    assert all(abs(v - precisely(mp.j0, t)) <= 2 * e for v, e, t in zip(values, errors, times, strict=True))


def test_times_of_all_sizes_in_any_order():
    times = ["1e9", "1e-9", 3, "1e-9", 1000, "0.01"]
    assert_curve(invert_laplace(lambda p: p / (p * p + 1), times), mp.cos, times)


def test_a_well_function_takes_few_values():
    transform = Counted(lambda p: mp.besselk(0, mp.sqrt(p)) / p)
    assert_close(invert_laplace(transform, 1), precisely(mp.e1, "0.25") / 2)
    assert transform.calls <= 150


@pytest.mark.parametrize(
    ("transform", "function", "t"),
    [
        (lambda p: mp.log(p + 1) - mp.log(p), lambda t: -mp.expm1(-t) / t, "1e-9"),
        (lambda p: 1 / p - mp.atan(1 / p), lambda t: 1 - mp.sin(t) / t, "0.01"),
        (lambda p: (1 - mp.exp(-p)) ** 2 / p**3, lambda t: 1, "1e12"),
    ],
)
def test_digits_that_cancel_inside_the_transform(transform, function, t):
    assert_close(invert_laplace(transform, t), precisely(function, t))


@pytest.mark.parametrize("kind", [list, tuple, mp.matrix])
def test_several_components_share_values(kind):
    one, three = Counted(lambda p: 1 / (p + 1)), Counted(lambda p: kind([1 / (p + 1), 1 / p**2, 1 / (p + 2)]))
    invert_laplace(one, 1)
    values = invert_laplace(three, 1)
    assert isinstance(values, kind)
    assert_curve(values, lambda a: mp.exp(-a), [1, 0, 2])
    assert three.calls < 1.5 * one.calls


def test_a_resolvent_gives_the_matrix_exponential():
    A = mp.matrix([[0, 1, 0], [-4, "-0.5", 0], [0, 0, 3]])
    values, errors = invert_laplace(lambda p: (p * mp.eye(3) - A) ** -1, [0, 40], error=True)
    assert values[0] == mp.eye(3)
    assert (errors[1].rows, errors[1].cols) == (3, 3)
    with mp.workdps(120):
        expected = mp.expm(40 * A)
    for value, entry in zip(values[1], expected, strict=True):
        assert_close(value, entry)


def test_each_component_has_its_own_delay_and_its_own_failures():
    with pytest.raises(ConvergenceError, match="At t = 2, entry = 1") as caught:
        invert_laplace(lambda p: (mp.exp(-p) / p**2, mp.exp(-2 * p) / p), [2, 3])
    assert caught.value.values == [(1, None), (2, 1)]


def test_components_in_two_variables():
    mp.dps = 5
    values = invert_laplace2(lambda p, q: [1 / (p * q * q), 1 / (p * p * q)], 2, 3)
    assert_curve(values, lambda value: value, [3, 2])


def test_an_array_of_times_gives_nested_lists():
    values = invert_laplace(lambda p: [1 / p**2], np.array([[1, 2], [3, 4]]))
    assert values == [[[1], [2]], [[3], [4]]]


def test_sympy_expressions():
    sympy = pytest.importorskip("sympy")
    s, w = sympy.symbols("s w")
    mp.dps = 30
    F = sympy.exp(-s / 3) / (s + sympy.sqrt(2)) + 1 / sympy.sqrt(s) / 7 * sympy.exp(-s / 3)
    expected = precisely(lambda t: mp.exp(-mp.sqrt(2) * t) + 1 / mp.sqrt(mp.pi * t) / 7, "2/3")
    assert_close(invert_laplace(F, 1), expected)
    assert invert_laplace(sympy.Matrix([[1 / s, 1 / s**2]]), 2) == mp.matrix([[1, 2]])
    assert pickle.loads(pickle.dumps(UsersTransform.of(F, 1))) == UsersTransform.of(F, 1)
    mp.dps = 5
    assert_close(invert_laplace2(sympy.Lambda((w, s), 1 / (s * w**2)), 2, 3), 2)
    with pytest.raises(ValueError, match="one symbol, not s, w"):
        invert_laplace(1 / (s + w), 1)
    with pytest.raises(ValueError, match="undefined function g"):
        invert_laplace(sympy.Function("g")(s), 1)
    with pytest.raises(TypeError, match="Lambda"):
        invert_laplace2(1 / (s * w), 1, 1)


def slab(t):
    odd = range(1, 30, 2)
    return 1 - 4 / mp.pi * mp.fsum((-1) ** (n // 2) * mp.exp(-((n * mp.pi) ** 2) * t / 4) / n for n in odd)


IN_FLOATS = [
    (lambda p: 1 / (complex(p) + 1), lambda t: mp.exp(-t)),
    (lambda p: cmath.exp(-cmath.sqrt(p)) / p, lambda t: mp.erfc(1 / (2 * mp.sqrt(t)))),
    (lambda p: mp.mpc(1 / cmath.sqrt(complex(p) ** 2 + 1)), mp.j0),
    (lambda p: 1 / cmath.cosh(cmath.sqrt(p)) / p, slab),  # It overflows far out on the real axis.
]


@pytest.mark.parametrize(("transform", "function"), IN_FLOATS)
def test_floats_give_six_digits(transform, function):
    mp.dps = 6
    assert_curve(invert_laplace(transform, [1, 2, 4]), function, [1, 2, 4])


@pytest.mark.parametrize(("transform", "function"), IN_FLOATS)
def test_floats_are_named_at_once_with_the_digits_to_be_had(transform, function):
    with options(max_evaluations=500), pytest.raises(ConvergenceError, match="double precision") as caught:
        invert_laplace(transform, 1)
    assert abs(caught.value.value - precisely(function, 1)) <= caught.value.error < 1e-6
    mp.dps = int(caught.value.reason.split("mp.dps = ")[1].split(".")[0])
    assert_close(invert_laplace(transform, 1), precisely(function, 1))


@pytest.mark.parametrize("exp", [math.exp, np.exp])
def test_functions_of_floats_draw_a_hint(exp):
    with pytest.raises(TypeError, match="use mpmath's functions"):
        invert_laplace(lambda p: exp(-1 / p) / p, 1)


@pytest.mark.parametrize("method", ["auto", "talbot"])
def test_with_atol_zeros_return_at_once(method):
    with options(atol="1e-20", max_evaluations=1000):
        assert invert_laplace(lambda p: 1 / p - 1 / p**2, [1, 2], method) == [0, -1]
        assert invert_laplace(lambda p: 1 / (p + 1), 10**6, method) == 0


def test_atol_in_two_variables():
    mp.dps = 6
    with options(atol="1e-8", max_evaluations=20_000):
        assert invert_laplace2(lambda p, q: (1 / p - 1 / p**2) / q, 1, 1) == 0


def test_floats_can_meet_atol_from_zero_on():
    times = [0, 1, 5, 50]
    with options(atol="1e-6"):
        values = invert_laplace(lambda p: 1 / (complex(p) + 1) ** 2, times)
    assert all(abs(value - t * mp.exp(-t)) <= 1e-6 for value, t in zip(values, times, strict=True))
