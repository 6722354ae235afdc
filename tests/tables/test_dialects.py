from decimal import Decimal
from fractions import Fraction

import pytest
from mpmath import mp

from heunmp.precision import Exact
from heunmp.precision.text import parse
from heunmp.tables.dialects import Ball, ball, is_missing, is_not_finite, is_number, normalised


@pytest.mark.parametrize(
    "text",
    [
        "1.5D-3+2i",
        "1.5*^-3 + 2.*I",
        "0.0015`18.3 + 2.`18.*^0 I",
        "(1.5d-3, 2.0)",
        "1.5×10^-3 + 2im",
        '="0.0015+2J"',
        "(0.0015+2j)",
        "np.complex128(0.0015+2j)",
        "mpc(real='0.0015', imag='2.0')",
        "Complex[Rational[3, 2000], 2]",
        "(np.float64(0.0015), mpf('2.0'))",
        "3/2000 + (4*I)/2",
    ],
)
def test_spellings_of_a_complex_number(text):
    assert parse(normalised(text)) == Exact(3, 4000, 2000)


def test_numbers_as_python_shows_them():
    np = pytest.importorskip("numpy")
    kinds = np.float64, np.float32, np.longdouble, np.complex128, np.array, mp.mpf, mp.mpc, Decimal, Fraction
    assert {parse(normalised(repr(kind(-0.375)))) for kind in kinds} == {Exact(-3, 0, 8)}


@pytest.mark.parametrize(
    "text",
    [
        "exp(1)",
        "np.exp(1)",
        "2mpf(3)",
        "mpf(1)mpf(2)",
        "-mpc('1+2j')",
        "np.float64(1,5)",
        "mpf('1)",
        "(1, )",
        "( , 1)",
        "(1, -)",
        "(1, 2j)",
        "[1 +/- -1]",
        "[1 +/- 1j]",
        "[1, 2]",
        "[1 +/- 1] + [2 +/- 1]",
    ],
)
def test_what_only_looks_like_a_number(text):
    assert not is_number(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[-1.5e-7 +/- 2.31e-20]", Ball("-1.5e-7", "2.31e-20", "0")),
        ("[+/- 1e-9]", Ball("0", "1e-9", "0")),
        ("1.5 ± 0.01", Ball("1.5", "0.01", "0")),
        ("[1.5 +/- 0.1] + [-2.5 +/- 0.2]j", Ball("1.5-2.5j", "0.1", "0.2")),
        ("[1.5 +/- 0.1] + [2.5 +/- 0.2]*I", Ball("1.5+2.5j", "0.1", "0.2")),
        ("[2.5 +/- 0.2]im", Ball("2.5j", "0", "0.2")),
        ("([1.5 +/- 0.1], -2)", Ball("1.5-2j", "0.1", "0")),
    ],
)
def test_balls(text, expected):
    assert ball(text) == expected


def test_results_that_are_none():
    assert all(map(is_missing, ["", "#N/A", "NA", "<NA>", "None", "#VALUE!", 'Missing["NotAvailable"]', "$Failed"]))
    assert all(map(is_not_finite, ["-Inf", "np.float64(nan)", "(nan+nanj)", "1+Infi", "[+/- inf]", "-nan(ind)", "***"]))
    assert not any(is_missing(text) or is_not_finite(text) for text in ["0", "1e5", "information", "banana"])
