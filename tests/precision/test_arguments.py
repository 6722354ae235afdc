import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp, mpc, mpf

from heunmp import DCHE, InexactFloatWarning, invert_laplace
from heunmp.precision import Exact, number
from tests.support import assert_close

SQUARE = DCHE(0, 2, 0, 0)  # x²y″ = 2y, so y1 = x².


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (3, Exact(3)),
        (" 1.2 ", Exact(6, 0, 5)),
        ("-1/3", Exact(-1, 0, 3)),
        ("2.5E-3", Exact(1, 0, 400)),
        ("0.5+3j", Exact(1, 6, 2)),
        ("(1e-1 - 2e+1j)", Exact(1, -200, 10)),
        ("-j", Exact(0, -1)),
        (Fraction(2, 7), Exact(2, 0, 7)),
        (Decimal("0.1"), Exact(1, 0, 10)),
        (0.375, Exact(3, 0, 8)),
        (1 - 0.5j, Exact(2, -1, 2)),
        (mpf(-0.75), Exact(-3, 0, 4)),
        (mpc(1, -0.25), Exact(4, -1, 4)),
        (np.int64(5), Exact(5)),
        (np.float32(0.5), Exact(1, 0, 2)),
        (np.complex128(2j), Exact(0, 2)),
        (np.array(1.5), Exact(3, 0, 2)),
        (np.array(Fraction(1, 3)), Exact(1, 0, 3)),
        (np.str_("1.5"), Exact(3, 0, 2)),
        (mp.fraction(2, -3), Exact(-2, 0, 3)),
        (mp.eps, Exact(1, 0, 2**52)),
    ],
)
def test_kinds_of_number(given, expected):
    assert number("x", given).value == expected


@pytest.mark.parametrize(
    "given",
    [
        "word",
        "",
        "1/0",
        "1e",
        "1,5",
        "(0.5)",
        "__import__('os')",
        "nan",
        "1e999999999",
        "1" * 30_000,
        float("nan"),
        mp.inf,
        Decimal("NaN"),
        mpf("1e-99999999"),
        np.ma.masked,
        np.ma.array(1.0, mask=True),
    ],
    ids=lambda given: str(given)[:20],
)
def test_bad_values_name_the_argument(given):
    with pytest.raises(ValueError, match=r"^b = "):
        DCHE(1, given, 1, 1)


@pytest.mark.parametrize("given", [None, True, b"1", [1], {1: 2}, print, np.True_, np.timedelta64(1, "s")])
def test_bad_types_name_the_argument(given):
    with pytest.raises(TypeError, match=r"^c must be a number"):
        DCHE(1, 1, given, 1)


def test_exact_arguments_outlive_the_precision_they_were_given_at():
    equation = pickle.loads(pickle.dumps(DCHE(0, "0.24", 0, 0)))  # y1 = x^1.2
    mp.dps = 100
    assert_close(equation.y1(mp.pi), mp.power(mp.pi, mpf("1.2")), 99)


def test_sympy_numbers():
    sympy = pytest.importorskip("sympy")
    mp.dps = 120
    assert_close(SQUARE.y1(sympy.sqrt(2) + sympy.I), 1 + 2j * mp.sqrt(2), 119)
    assert_close(SQUARE.y1(sympy.Rational(1, 3)), "1/9")
    with pytest.raises(TypeError, match="x must be a number"):
        SQUARE.y1(sympy.Symbol("x"))
    with pytest.raises(ValueError, match="finite"):
        SQUARE.y1(sympy.oo)


def test_a_float_is_its_binary_value_and_draws_a_warning_above_15_digits():
    equation = DCHE(1.2, 0.5, 1, 1)
    equation.y1(0.1)
    mp.dps = 30
    with pytest.warns(InexactFloatWarning, match='a = 1.2 .*"1.2"') as caught:
        value = equation.y1(0.5)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert value == DCHE(Fraction(1.2), 0.5, 1, 1).y1(0.5)


def test_floats_draw_no_warning_where_only_we_have_raised_the_precision():
    assert_close(invert_laplace(lambda p: SQUARE.y1(0.1) / p, 1, "talbot"), Fraction(0.1) ** 2)


def test_sequences_give_lists():
    assert SQUARE.y1(np.array([1, 2])) == SQUARE.y1(x for x in (1, 2)) == [1, 4]
    assert SQUARE.y1([]) == []


@given(*[st.tuples(st.fractions(), st.fractions())] * 2)
def test_exact_arithmetic_is_that_of_fractions(u, v):
    (a, b), (c, d) = u, v
    x, y = Exact.of(a, b), Exact.of(c, d)
    assert x * y == Exact.of(a * c - b * d, a * d + b * c)
    assert x - y == Exact.of(a - c, b - d)
    assert (x < y) == (a < c)
    assert not y or x / y * y == x
    assert (x * x).sqrt(mp) == (x if x.is_principal else -x)
