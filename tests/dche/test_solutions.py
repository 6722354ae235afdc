from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import mp

from heunmp import DCHE
from tests.support import assert_close, complexes, exactly, magnitudes, numbers, precisely, reals

WIDE = {"a": numbers(-6, 4), "b": numbers(-6, 4), "c": numbers(-1, 1), "d": reals(-6, 2)}
NAMES = st.sampled_from(["y1", "y2"])


@given(**WIDE, nu=st.just(0) | numbers(-1, 1), x=magnitudes(-3, 3) | complexes(-1, 1), name=NAMES)
def test_n_digits_against_2n(a, b, c, d, nu, x, name):
    a = a if nu == 0 else 1
    solution = getattr(DCHE(a, b, c, d, nu), name)
    value = solution(x)
    mp.dps = 30
    assert_close(value, solution(x), 15)
    mp.dps = 15


@pytest.mark.slow
@given(**WIDE, points=st.lists(magnitudes(-4, 4), min_size=2, max_size=2))
def test_the_wronskian_has_abels_form(a, b, c, d, points):
    equation = DCHE(a, b, c, d)
    with mp.workdps(40):
        constants = []
        for x in points:
            terms = equation.y1(x) * equation.y2(x, 1), equation.y1(x, 1) * equation.y2(x)
            assert abs(equation.wronskian(x) - (terms[0] - terms[1])) <= sum(map(abs, terms)) * mp.mpf(10) ** -38
            constants.append(equation.wronskian(x) * exactly(x) ** exactly(c) * mp.exp(-exactly(d) / exactly(x)))
    assert_close(*constants, 30)


@given(**WIDE, x=magnitudes(-3, 3), name=NAMES)
def test_the_residual_by_finite_differences(a, b, c, d, x, name):
    with mp.workdps(90):
        solution, h = getattr(DCHE(a, b, c, d), name), Fraction(x) / 10**25
        left, middle, right = solution([Fraction(x) - h, x, Fraction(x) + h])
        a, b, c, d, x, h = map(exactly, (a, b, c, d, x, h))
        terms = (
            x**2 * (left - 2 * middle + right) / h**2,
            (c * x + d) * (right - left) / (2 * h),
            -(a * x + b) * middle,
        )
        assert abs(sum(terms)) <= sum(map(abs, terms)) * mp.mpf(10) ** -25


@given(
    a=numbers(-2, 2),
    b=numbers(-2, 2),
    c=numbers(-1, 1),
    d=numbers(-1, 1),
    nu=st.just(0) | numbers(-1, 1),
    x=numbers(-2, 2),
    name=NAMES,
)
def test_the_adjoint_has_the_same_recessive_solutions(a, b, c, d, nu, x, name):
    equation = DCHE(a, b, c, d, nu)
    with mp.workdps(25):
        factor = precisely(lambda c, d, nu, x: x ** (2 - c) * mp.exp(d / x - nu * x), c, d, nu, x)
        assert_close(getattr(equation, name)(x), factor * getattr(equation.adjoint(), name)(x), 23)


@given(a=numbers(-3, 3), b=numbers(-3, 2), c=numbers(-1, 1), x=magnitudes(-4, 3) | numbers(-2, 2))
@example(a="1", b="0.75", c="2", x="1e-6")  # A whole λ: K has a logarithm.
@example(a="-3-1e-3j", b="2", c="1", x="-2-1e-3j")
def test_bessel_closed_forms(a, b, c, x):
    def y1(a, b, c, x):
        order = mp.sqrt((c - 1) ** 2 + 4 * b)
        return x ** ((1 - c + order) / 2) * mp.hyp0f1(1 + order, a * x)

    def y2(a, b, c, x):
        order, z = mp.sqrt((c - 1) ** 2 + 4 * b), 2 * mp.sqrt(a) * mp.sqrt(x)
        return 2 * a**0.25 / mp.sqrt(mp.pi) * x ** ((1 - c) / 2) * mp.besselk(order, z)

    if not (exactly(a).imag or exactly(x).imag) and exactly(a) < 0 and exactly(x) < 0:
        x = x.lstrip("-")  # Both on their cuts: z is then on that of K, whose side mpmath decides.
    equation = DCHE(a, b, c, 0)
    assert_close(equation.y1(x), precisely(y1, a, b, c, x))
    assert_close(equation.y2(x), precisely(y2, a, b, c, x))


@given(b=numbers(-3, 2), c=numbers(-1, 1), d=numbers(-2, 1), x=magnitudes(-2, 4) | complexes(-2, 2))
@example(b=str(6 + Fraction(1, 10**60)), c="2", d="3", x="0.01")  # The series all but terminates.
@example(b="1e-60", c="-40", d="1", x="1e6")  # A change below the last bit, which then grows.
def test_kummer_closed_forms(b, c, d, x):
    def y2(b, c, d, x):
        gap = mp.sqrt((c - 1) ** 2 + 4 * b)
        return x ** ((1 - c - gap) / 2) * mp.hyp1f1((c - 1 + gap) / 2, 1 + gap, d / x)

    def y1(b, c, d, x):
        gap = mp.sqrt((c - 1) ** 2 + 4 * b)
        return (d / x) ** ((c - 1 + gap) / 2) * mp.hyperu((c - 1 + gap) / 2, 1 + gap, d / x)

    equation = DCHE(0, b, c, d)
    assert_close(equation.y2(x), precisely(y2, b, c, d, x, extra=100))
    if exactly(d).real > 0 and abs(mp.arg(exactly(d)) - mp.arg(exactly(x))) < 3:
        assert_close(equation.y1(x), precisely(y1, b, c, d, x, extra=100))


@given(a=numbers(-1, 1), b=numbers(-1, 1), c=numbers(-1, 1), nu=magnitudes(-1, 1), x=numbers(-1, 2))
def test_with_nu_and_no_d_y2_is_tricomis_function(a, b, c, nu, x):
    def y2(a, b, c, nu, x):
        power = (1 - c + mp.sqrt((c - 1) ** 2 + 4 * b)) / 2
        order = power + c + a / nu
        return nu**order * x**power * mp.exp(-nu * x) * mp.hyperu(order, 2 * power + c, nu * x)

    assert_close(DCHE(a, b, c, 0, nu).y2(x), precisely(y2, a, b, c, nu, x))


@pytest.mark.slow
@given(
    a=numbers(-1, 1),
    d=complexes(-1, 0),
    nu=st.just(0) | complexes(-1, 0),
    radius=magnitudes(-2, 2),
    side=st.sampled_from([1, -1]),
)
def test_the_wronskian_keeps_its_form_up_to_the_cut(a, d, nu, radius, side):
    """A series used beyond its sector would be another solution, with another Wronskian."""
    equation = DCHE(a, "1.3", "0.7", d, nu)
    points = [exactly(radius) * mp.expjpi(side * turn) for turn in (0, 0.3, 0.55, 0.8, 0.999)]
    with mp.workdps(30):
        for x in points:
            terms = equation.y1(x) * equation.y2(x, 1), equation.y1(x, 1) * equation.y2(x)
            assert abs(equation.wronskian(x) - (terms[0] - terms[1])) <= sum(map(abs, terms)) * mp.mpf(10) ** -28


@pytest.mark.parametrize("name", ["y1", "y2"])
@pytest.mark.parametrize(
    "parameters", [("-2+1j", 1, 2, "0.2-1j"), (1, "1j", 1, "-0.1-0.5j", "0.3+1j"), (2, 1, 1, 1, "-1+2j")]
)
def test_continuation_agrees_with_odefun_round_the_circle(parameters, name):
    solution = getattr(DCHE(*parameters), name)
    a, b, c, d, nu = map(exactly, (*parameters, 0)[:5])
    mp.dps = 20
    for turn in (3, -3):

        def motion(t, y, turn=turn):
            x = mp.expj(turn * t)
            return [1j * turn * x * y[1], 1j * turn * ((a * x + b) * y[0] - (nu * x**2 + c * x + d) * y[1]) / x]

        scale = solution(1)
        path = mp.odefun(motion, 0, [1, solution(1, 1) / scale])
        assert_close(solution(mp.expj(turn)), scale * path(1)[0], 12)


def test_on_the_cut_the_value_is_that_from_above():
    equation = DCHE(1, 2, "1.6", 2)
    assert_close(equation.y2(-1), equation.y2("-1+1e-30j"))
    assert_close(equation.y2(-1).conjugate(), equation.y2("-1-1e-30j"))


def test_a_terminating_series_is_exact_where_integration_would_fail():
    equation = DCHE(0, "-18.8", "-10.4", 100)  # y1 = 1 − 0.188x + 0.007896x², and y2 is a multiple.
    assert_close(equation.y1(10**6), 1 - 188_000 + 7896 * 10**6)
    assert_close(equation.y2("1e-6"), (1 - Fraction("0.188e-6") + Fraction("7896e-18")) / Fraction("7896e-6"))
    assert equation.y1(3, derivative=3) == equation.wronskian(1) == 0
    with pytest.raises(ValueError, match="proportional"):
        equation.green(1, 2)


def test_next_to_a_zero():
    """For (a, b, c, d) = (−1/4, 0, 1/2, 0), y1 = sin √x, which vanishes at π²."""
    x = "9.869604401089358618834490999876151135314"
    assert_close(DCHE("-1/4", 0, "1/2", 0).y1(x), precisely(lambda x: mp.sin(mp.sqrt(x)), x, extra=80))


def test_far_into_the_ends():
    equation = DCHE(1, 2, "1.6", 2)
    assert_close(equation.y1("1e-1000", derivative=1), 1)
    assert_close(
        equation.y2("1e1000"), precisely(lambda x: x ** mp.mpf("-0.55") * mp.exp(-2 * mp.sqrt(x)), "1e1000", extra=600)
    )


def test_higher_derivatives():
    def y1(x):
        return mp.sinh(2 * mp.sqrt(x)) / 2

    for order in (2, 3, 7):
        assert_close(DCHE(1, 0, "1/2", 0).y1(3, order), precisely(lambda x, n=order: mp.diff(y1, x, n), 3))


def test_limits_at_zero():
    assert DCHE(1, 2, "1.6", 2).y1([0], derivative=1) == [1]
    assert DCHE(1, 2, "1.6", -2).y1(0) == 0
    assert_close(DCHE(1, 2, "1.6", -2).y2(0), DCHE(1, 2, "1.6", -2).y2("1e-40"))
    assert_close(DCHE(1, 0, "1/2", 0).y2(0), 1)  # exp(−2√x)
    with pytest.raises(ValueError, match="no finite limit"):
        DCHE(1, 2, "1.6", 2).y2(0)


@pytest.mark.parametrize("parameters", [(1, 2, "1.6", 2), (1, 30, 1, 0), (0, 3, 1, -1), ("1j", 2, 1, "-0.5")])
@pytest.mark.parametrize("name", ["y1", "y2"])
def test_a_sequence_gives_what_single_points_give(parameters, name):
    solution = getattr(DCHE(*parameters), name)
    points = ["3", "1e-5", "0.3", "1e5", "3", "2+1j", *(Fraction(j, 7) for j in range(1, 12))]
    together = solution(points, derivative=1)
    mp.dps = 25
    for x, value in zip(points, together, strict=True):
        assert_close(value, solution(x, derivative=1), 15)


def test_coefficients_sum_to_the_solutions():
    equation, small, large = DCHE(1, 2, "1.6", -2), mp.mpf(2) ** -10, mp.mpf(2) ** 20

    def total(series, u, **keywords):
        with mp.workdps(30):
            return mp.fsum(c * u**k for k, c in enumerate(equation.coefficients(series, 20, **keywords)))

    assert_close(total("C", small, theta=3, f=5), equation.solve_bvp(small, 3, 5))
    assert_close(total("D", 1 / large, f=5) / large, equation.solve_bvp(large, 3, 5), 14)
    assert_close(
        total("y2", large**-0.5),
        equation.y2(large) * precisely(lambda x: x ** mp.mpf("0.55") * mp.exp(2048), large),
        14,
    )
    assert total("dominant", small) == total("y2", -small)
    with pytest.raises(ValueError, match="series must be one of"):
        equation.coefficients("E", 3)


def test_parameters_can_be_read_at_any_precision():
    adjoint = DCHE(1, mp.pi, "1/3", 2).adjoint()
    mp.dps = 100
    assert_close(adjoint.b, precisely(lambda: mp.pi - mp.mpf(5) / 3))
    with pytest.raises(AttributeError, match="cannot be changed"):
        adjoint.d = 1


def test_display():
    assert repr(DCHE(1, "1/3", 0.5, "-2", "1j")) == "DCHE(a=1, b='1/3', c=0.5, d=-2, nu='1j')"
    assert DCHE(1, 2, "1.6", -2)._repr_latex_() == r"$x^2 y'' + \left(1.6 x - 2\right) y' - \left(x + 2\right) y = 0$"


def test_limits_of_y2_where_zero_is_a_regular_point():
    """With b = d = 0 and nu = 1, y2 is exp(−x) U(c + a, c, x)."""
    assert_close(DCHE(2, 0, "0.25", 0, 1).y2(0), precisely(lambda: mp.gamma("0.75") / mp.gamma(3)))
    with pytest.raises(ValueError, match="y2 has no finite limit"):
        DCHE(2, 1, 3, 0, 1).y2(0)


def test_the_error_of_a_polynomial_covers_both_of_its_roundings():
    """For a = 0 and b = 2(c + 1) the recursion ends: y1 = 1 + (b/d)·x + b(b − c)/(2d²)·x², here 1 + 2x + (3/2)x²."""
    for x in (Fraction(n, 1009) for n in range(1, 20)):
        value, error = DCHE(0, 4, 1, 2).y1(x, error=True)
        truth = 1 + 2 * x + 3 * x * x / 2
        with mp.workdps(60):
            assert abs(value - mp.mpf(truth.numerator) / truth.denominator) <= error
