"""However a number is spelled, it is the same problem that is solved."""

import pickle
from decimal import Decimal
from fractions import Fraction
from importlib.util import find_spec

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import MPContext, mp

from heunmp import (
    DCHE,
    ConvergenceError,
    InexactFloatWarning,
    LampertiDiffusion,
    asian_call,
    heunb,
    heunc,
    options,
    table,
)
from heunmp.precision import number
from tests.support import assert_close, precisely

SQUARE = DCHE(0, 2, 0, 0)  # x²y″ = 2y, so y1 = x².


@pytest.fixture
def sympy():
    return pytest.importorskip("sympy")


def sensitive(alpha, epsilon=-1):
    """₁F₁(alpha/2·epsilon; 1; −200·epsilon). It is a line for alpha = −2·epsilon, and else soon huge."""
    return heunb(0, alpha, 1, 0, epsilon, 20)


def kummer(alpha, epsilon=-1):
    return mp.hyp1f1(alpha / (2 * epsilon), 1, -200 * epsilon)


def spellings(value):
    """All the ways of giving a fraction without rounding it."""
    p, q = value.as_integer_ratio()
    yield from (value, f"{p}/{q}", f"{p}/{q}+0j", mp.fraction(p, q), MPContext().fraction(-p, -q), np.array(value))
    if find_spec("sympy"):
        import sympy

        yield sympy.Rational(p, q)
        yield sympy.Add(sympy.Rational(p, q) - sympy.sqrt(2), sympy.sqrt(2), evaluate=False)
    if find_spec("gmpy2"):
        import gmpy2

        yield gmpy2.mpq(p, q)
    if q.bit_count() == 1:
        places = q.bit_length() - 1
        with mp.workprec(p.bit_length()):
            binary = [mp.mpf(p) / q, mp.mpc(p) / q]
        yield from (*binary, Decimal(f"{p * 5**places}e-{places}"))
        if find_spec("sympy"):
            yield sympy.Float(binary[0], precision=p.bit_length())
        if find_spec("gmpy2"):
            yield gmpy2.mpfr(gmpy2.mpq(p, q), p.bit_length())
        if float(value) == value:
            yield from (float(value), complex(value), np.float64(value), np.longdouble(float(value)))


@settings(max_examples=12)
@given(st.sampled_from([2, 2, 3, 10]), st.integers(20, 160), st.integers(-9, 9).filter(bool))
def test_each_spelling_gives_the_same_digits(base, power, multiple):
    alpha = 2 + Fraction(multiple, base**power)
    want = precisely(kummer, alpha, extra=200)
    for spelling in spellings(alpha):
        assert_close(sensitive(spelling), want)


def test_fractions_of_mpmath_are_exact():
    assert_close(sensitive(mp.fraction(2, 3), "-1/3"), "-197/3")
    with pytest.raises(ValueError, match="divides by zero"):
        sensitive(mp.fraction(1, 0))


@pytest.mark.parametrize("power", [30, 100, 190, 3000])
def test_an_irrational_number_next_to_a_simple_one(sympy, power):
    assert_close(sensitive(2 + sympy.exp(-power)), precisely(lambda: kummer(2 + mp.exp(-power)), extra=150))


def test_two_irrational_numbers_next_to_each_other(sympy):
    got = sensitive(sympy.pi / 2 + sympy.exp(-120), -sympy.pi / 4)
    assert_close(got, precisely(lambda: kummer(mp.pi / 2 + mp.exp(-120), -mp.pi / 4), extra=100))


def test_a_function_whose_cancellation_sympy_does_not_see(sympy):
    got = SQUARE.y1(sympy.acos(1 - sympy.exp(-1000)))
    assert_close(got, precisely(lambda: 2 * mp.exp(-1000)))


def test_a_constant_of_the_users_own():
    def almost_two(prec, rounding):
        with mp.workprec(prec):
            return (2 + mp.exp(-100))._mpf_

    assert_close(sensitive(mp.constant(almost_two, "almost two")), "3.4289030508233551976e38")


def test_a_constant_that_a_users_function_returns():
    mp.dps = 20
    equation = DCHE(1, 2, "1.6", -2)
    assert_close(equation.solve_bvp(1, f=lambda x: mp.fraction(1, 3)), equation.solve_bvp(1, f="1/3"), 19)


@pytest.mark.parametrize("power", [100, 20_000])
def test_no_sample_crosses_a_jump(sympy, power):
    tiny = sympy.exp(-power)
    assert LampertiDiffusion(1, 1, 1).cdf(0, [1 - tiny, 1 + tiny]) == [0, 1]
    assert all(number("x", 1 - tiny).at(bits) < 1 < number("x", 1 + tiny).at(bits) for bits in range(10, 40))


def test_the_side_of_a_cut_is_kept(sympy):
    above = heunc(1, 1, 2, 3, -1, "2+1e-40j")
    assert_close(heunc(1, 1, 2, 3, -1, 2 - sympy.I * sympy.exp(-3000)), above.conjugate(), 14)


def test_the_rounding_of_equal_numbers_is_not_taken_for_their_difference(sympy):
    assert asian_call(mp.pi, mp.pi, 0, 1, 0) == 0
    with pytest.raises(ConvergenceError, match="atol"):
        asian_call(mp.pi, sympy.pi, 0, 1, 0)
    with options(atol="1e-30"):
        assert asian_call(mp.pi, sympy.pi, 0, 1, 0) < 1e-30


def test_sympy_functions_and_hidden_rationals(sympy):
    mp.dps = 40
    assert_close(SQUARE.y1(sympy.besselj(0, 1)), precisely(lambda: mp.besselj(0, 1) ** 2))
    assert_close(SQUARE.y1(sympy.besselj(1, sympy.I)), precisely(lambda: -(mp.besseli(1, 1) ** 2)))
    zero = sympy.log(6) - sympy.log(2) - sympy.log(3)
    assert SQUARE.y1([zero, 2 + zero]) == [0, 4]
    k = sympy.Symbol("k")
    assert_close(SQUARE.y1(sympy.Sum(1 / k**2, (k, 1, sympy.oo))), precisely(lambda: mp.pi**4 / 36))
    for bad in (1 / zero, sympy.nan, sympy.zoo, sympy.exp(10**9), sympy.Sum(k**-k, (k, 1, sympy.oo))):
        with pytest.raises(ValueError, match=r"^x = .* is not a usable number"):
            SQUARE.y1(bad)


def test_sympy_numbers_at_thousands_of_digits(sympy):
    mp.dps = 6000
    assert_close(asian_call(sympy.sqrt(2), 1, 0, 0, 1), precisely(lambda: mp.sqrt(2) - 1))
    with options(max_seconds=0.5), pytest.raises(ConvergenceError, match="max_seconds"):
        asian_call(sympy.sqrt(2), 1, "0.05", "0.3", 1)


def test_irrational_parameters_survive_pickling(sympy):
    equation = pickle.loads(pickle.dumps(DCHE(0, sympy.sqrt(2) + 2, 0, 0).adjoint().adjoint()))
    mp.dps = 50
    assert_close(equation.y1(mp.e), precisely(lambda: mp.exp(1 + mp.sqrt(2))))  # y1 = x^(1+√2)


def test_gmpy2_floats():
    gmpy2 = pytest.importorskip("gmpy2")
    assert repr(DCHE(gmpy2.mpfr("1.5"), gmpy2.mpz(2), gmpy2.mpq(1, 3), gmpy2.mpc(1, 2))) == (
        "DCHE(a='1.5', b=2, c='1/3', d='1+2j')"
    )
    for bad in ("nan", "inf", "1e99999999"):
        with pytest.raises(ValueError, match=r"^x = "):
            SQUARE.y1(gmpy2.mpfr(bad))


def test_a_table_tells_apart_numbers_that_python_calls_equal():
    alphas = [mp.fraction(2, 3), mp.mpf(2) / 3]
    points = [{"q": 0, "alpha": alpha, "gamma": 1, "delta": 0, "epsilon": "-1/3", "z": 20} for alpha in alphas]
    exact, rounded = table("heunb", points, digits=10)
    assert_close(mp.mpf(exact.value), "-197/3", 9)
    assert_close(mp.mpf(rounded.value), precisely(kummer, alphas[1], Fraction(-1, 3)), 9)


def test_the_fractions_of_sympys_domains_are_exact(sympy):
    mp.dps = 40
    for third in (sympy.QQ(1, 3), sympy.external.pythonmpq.PythonMPQ(1, 3), sympy.QQ_I(1, 0) / 3):
        assert_close(SQUARE.y1(third), Fraction(1, 9))


def test_flints_integers_and_fractions_are_exact():
    flint = pytest.importorskip("flint")
    mp.dps = 40
    assert_close(SQUARE.y1(flint.fmpq(1, 3)), Fraction(1, 9))
    assert SQUARE.y1(flint.fmpz(10) ** 18 + 1) == (10**18 + 1) ** 2
    with pytest.raises(TypeError, match="x must be a number"):
        SQUARE.y1(flint.nmod(1, 5))


@pytest.mark.filterwarnings("error")
def test_a_sympy_float_draws_a_warning_above_its_own_precision(sympy):
    mp.dps = 30
    for rounded in (sympy.Float("0.3"), sympy.Float("0.3") * sympy.pi):
        with pytest.warns(InexactFloatWarning, match=r'sympy\.Rational\("0\.3"\)'):
            SQUARE.y1(rounded)
    assert_close(SQUARE.y1(sympy.Float("0.3", 40)), "0.09")
    assert SQUARE.y1(sympy.Float("0.5")) == 0.25
