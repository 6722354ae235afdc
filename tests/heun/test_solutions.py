import cmath
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import inf, mp

from heunmp import DCHE, HeunEquation, heunc, heund, options
from tests.support import assert_close, complexes, exactly, precisely, reals

SMALL = reals(-1, 1).map(Fraction)
GENERIC = "0.7", "1.3", "0.45", "-0.8", "1.1"
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


def gauss(a, b, c, third=3):
    return HeunEquation.general(third, third * a * b, a, b, c, a + b + 1 - c)


def above(z):
    """mpmath's functions have their own sides on cuts."""
    return z + mp.mpc(0, mp.eps**2)


@pytest.mark.parametrize("z", ["0.3", "-2", "3", "5", "1.5-2j", "-0.1+0.01j", "-40-1e-9j"])
def test_gauss_bases_are_kummers_solutions(z):
    a, b, c = THIRD, Fraction(-7, 5), Fraction(9, 7)
    formulas = {
        (0, 0): lambda a, b, c, z: mp.hyp2f1(a, b, c, z),
        (0, 1): lambda a, b, c, z: z ** (1 - c) * mp.hyp2f1(a - c + 1, b - c + 1, 2 - c, z),
        (1, 0): lambda a, b, c, z: mp.hyp2f1(a, b, a + b + 1 - c, 1 - z),
        (1, 1): lambda a, b, c, z: (1 - z) ** (c - a - b) * mp.hyp2f1(c - a, c - b, c - a - b + 1, 1 - z),
        (inf, 0): lambda a, b, c, z: z**-a * mp.hyp2f1(a, a - c + 1, a - b + 1, 1 / z),
        (inf, 1): lambda a, b, c, z: z**-b * mp.hyp2f1(b, b - c + 1, b - a + 1, 1 / z),
    }
    for (point, index), formula in formulas.items():
        expected = precisely(lambda a, b, c, z, f=formula: f(a, b, c, above(z)), a, b, c, z, extra=15)
        assert_close(gauss(a, b, c).basis(point)[index](z), expected)


@pytest.mark.parametrize("a", [2, -1, HALF, 2j, 1.5 - 1j])
def test_the_basis_at_a_is_that_at_1_of_the_rescaled_equation(a):
    """z → z/a takes a to 1 and 1 to 1/a, and swaps δ and ε."""
    q, alpha, beta, gamma, delta = 0.5, 1.25, -0.75 + 1j, 1, 0.25
    with mp.workdps(60):
        scale = 1 / exactly(a)
        points = [mp.mpc(0.3, 0.4), mp.mpc(-3, -1), mp.mpc(4, 5)]
        scaled = HeunEquation.general(scale, q * scale, alpha, beta, gamma, alpha + beta + 1 - gamma - delta)
        moved = [z * scale for z in points]
    for own, other in zip(HeunEquation.general(a, q, alpha, beta, gamma, delta).basis(a), scaled.basis(1), strict=True):
        for value, expected in zip(own(points), other(moved), strict=True):
            assert_close(value, expected)


@pytest.mark.parametrize("n", [0, 1, 2, 7, 40])
@pytest.mark.parametrize("z", ["0.01", "30", "-3", "2-5j"])
def test_logarithmic_solutions_are_bessels(n, z):
    """z y″ + (n + 1) y′ = y is solved by z^(−n/2) I_n(2√z) and z^(−n/2) K_n(2√z) (DLMF 10.31.1)."""

    def second(z):
        i, k = (z ** (-mp.mpf(n) / 2) * bessel(n, 2 * mp.sqrt(z)) for bessel in (mp.besseli, mp.besselk))
        without_plain_term = 2 * k - (-1) ** n * (mp.psi(0, 1) + mp.psi(0, n + 1)) * i
        return without_plain_term / mp.factorial(n - 1) if n else -without_plain_term

    v = HeunEquation.biconfluent(1, 0, n + 1, 0, 0).basis(0)[1]
    assert_close(v(z), precisely(second, z, extra=10))


def test_u_has_the_logarithm_where_heunc_is_undefined():
    u, v = HeunEquation.confluent(3, 1, 0, 2, 5).basis(0)
    t = mp.mpf("1e-40")
    assert u(0) == 1 and v(0) == 0 and v(0, 1) == 1
    assert_close(u("1e-40", 1), -3 * (mp.log(t) + 1))  # u = 1 − q·z·ln z + O(z² ln z)
    with pytest.raises(ValueError, match="no finite limit"):
        u(0, 1)
    with pytest.raises(ValueError, match=r"basis\(0\)"):
        heunc(3, 1, 0, 2, 5, "0.5")


@pytest.mark.parametrize("whole", [0, -1, -6])
@pytest.mark.parametrize("digits", [6, 30, 400])
def test_nearly_whole_exponent_differences(whole, digits):
    c = whole + Fraction(1, 10**digits)
    u = HeunEquation.confluent(-THIRD, -THIRD, c, 0, -1).basis(0)[0]
    for z in ("1e-70", "0.2", "-30"):
        assert_close(u(z), precisely(mp.hyp1f1, THIRD, c, z, extra=digits + 40))


@pytest.mark.parametrize("z", ["1e-3", "0.5", "3", "1e6", "-2", "0.5-0.1j", "-300-1j", "-0.4+2j"])
@pytest.mark.parametrize("c", [THIRD, 2])
def test_recessive_solutions_of_kummers_equation(z, c):
    a = Fraction(5, 4)
    tricomi = precisely(lambda a, c, z: mp.hyperu(a, c, z), a, c, z, extra=10)

    def other(a, c, z):
        return mp.expjpi(a - c) * mp.exp(z) * mp.hyperu(c - a, c, -above(z))

    for equation in (
        HeunEquation.confluent(-a, -a, c, 0, -1),
        HeunEquation.biconfluent(a, 0, c, -1, 0),
        HeunEquation.doubly_confluent(0, -a, 0, c, -1),
    ):
        for direction in (1, "1-5j"):
            assert_close(equation.recessive(inf, direction)(z), tricomi)
        assert_close(equation.recessive(inf, -1)(z), precisely(other, a, c, z, extra=10))


@pytest.mark.parametrize("z", ["0", "2", "-7", "1-3j", "-200", "30+30j"])
def test_recessive_solutions_of_airys_equation(z):
    """Ai(z) is like z^(−1/4) exp(−2z^(3/2)/3) / (2√π), and its rotations serve the other sectors."""
    equation = HeunEquation.triconfluent(0, -1, 0, 0, 0)
    for direction, sixths in ((1, 0), ("-1+2j", 4), ("-1-2j", -4)):

        def rotated(z, sixths=sixths):
            turn = mp.mpf(sixths) / 6
            return 2 * mp.sqrt(mp.pi) * mp.expjpi(-turn / 4) * mp.airyai(z * mp.expjpi(-turn))

        assert_close(equation.recessive(inf, direction)(z), precisely(rotated, z, extra=10))


@pytest.mark.parametrize("z", ["0", "1.5", "-4", "2j", "-60-1j"])
def test_recessive_solutions_of_webers_equation(z):
    """y″ − z y′ + νy = 0 is solved by exp(z²/4) D_ν(±z)."""
    equation = HeunEquation.triconfluent(-THIRD, 0, 0, -1, 0)
    for sign in (1, -1):

        def expected(nu, z, sign=sign):
            return mp.power(sign, nu) * mp.exp(z * z / 4) * mp.pcfd(nu, sign * z)

        assert_close(equation.recessive(inf, sign)(z), precisely(expected, THIRD, z, extra=10))


@pytest.mark.parametrize("parameters", [(1, 2, "1.6", 2, 0), (1, 2, "1.6", -2, 3), ("1+1j", 2, -3, "1j", "-0.5")])
def test_the_papers_solutions_are_recessive_ones(parameters):
    a, b, c, d, nu = parameters
    equation = HeunEquation.doubly_confluent(b, -mp.mpmathify(a), d, c, nu)
    points = ["1e-4", 1, -2, "3-40j"]
    for ours, papers in ((equation.recessive(0, "1+0.1j"), "y1"), (equation.recessive(inf), "y2")):
        for value, expected in zip(ours(points), getattr(DCHE(*parameters), papers)(points), strict=True):
            assert_close(value, expected)


@pytest.mark.parametrize("form", ["confluent", "doubly_confluent", "biconfluent", "triconfluent"])
@settings(max_examples=12)
@given(q=SMALL, alpha=SMALL, gamma=SMALL, delta=SMALL, epsilon=complexes(0, 1), angle=st.integers(-11, 12))
def test_a_recessive_solution_starts_with_1_and_is_the_smaller(form, q, alpha, gamma, delta, epsilon, angle):
    direction = cmath.rect(1, angle * cmath.pi / 12 - 0.01)
    solution = getattr(HeunEquation, form)(q, alpha, gamma, delta, epsilon).recessive(inf, direction)
    with mp.workdps(100):
        alpha, gamma, delta, epsilon = map(exactly, (alpha, gamma, delta, epsilon))
        z = mp.mpc(direction) * 10**22
        exponent, phase = {
            "confluent": (-gamma - delta, epsilon * z),
            "doubly_confluent": (-delta, epsilon * z),
            "biconfluent": (-gamma - 1, delta * z + epsilon * z**2 / 2),
            "triconfluent": (-2, gamma * z + delta * z**2 / 2 + epsilon * z**3 / 3),
        }[form]
        smaller = min(z ** (-alpha / epsilon), z ** (alpha / epsilon + exponent) * mp.exp(-phase), key=abs)
    assert_close(solution(z), smaller)


def test_on_a_ray_where_no_exponential_decays_the_power_decides():
    """Kummer's equation on the imaginary axis has solutions like z^(−a) and z^(a−c) exp(z)."""
    assert_close(HeunEquation.biconfluent(2, 0, 1, -1, 0).recessive(inf, 1j)(2), precisely(mp.hyperu, 2, 1, 2))
    assert "exp(z)" in repr(HeunEquation.biconfluent(2, 0, 5, -1, 0).recessive(inf, 1j))
    assert "exp" not in repr(HeunEquation.biconfluent(2, 0, 5, -1, 0).recessive(inf, "1e-40+1j"))
    with pytest.raises(ValueError, match="no solution is smallest"):
        HeunEquation.biconfluent(2, 0, 4, -1, 0).recessive(inf, 1j)


GENERAL = HeunEquation.general("1+1j", *GENERIC)
CONFLUENT, DOUBLY = HeunEquation.confluent(*GENERIC), HeunEquation.doubly_confluent(*GENERIC)
CUTS = [
    (GENERAL.basis(0)[1], [-1, 2, 2 + 2j], [0.5, 0.5 + 0.5j]),
    (GENERAL.basis(1)[1], [-1, 2], [0.5, 2 + 2j, 0.5 + 0.5j]),
    (GENERAL.basis("a")[1], [2 + 2j, -1 - 1j], [-1, 2, 0.5, 0.5 + 0.5j]),
    (GENERAL.basis(inf)[0], [-1, 0.5, 0.5 + 0.5j], [2, 2 + 2j]),
    (GENERAL.solution(-1, 1, 2), [0.5, 2, 3 + 2j], [-0.5, -2, 2 + 2j]),
    (CONFLUENT.recessive(inf, 1j + 1), [-1, 0.5], [2]),
    (CONFLUENT.recessive(inf, -1), [2, 0.5], [-1]),
    (DOUBLY.recessive(0, -1j - 1), [-1], [1]),
    (DOUBLY.solution(-1 - 1j, 1, 2), [2 + 2j], [-1, 1]),
    (DOUBLY.solution(1 - 1j, 1, 2), [-2 + 2j], [-1, 1]),
    (HeunEquation.biconfluent(*GENERIC).recessive(inf, -1), [1], [-1]),
    (HeunEquation.triconfluent(*GENERIC).recessive(inf, -1), [], [1, -1]),
]


@pytest.mark.parametrize(("solution", "on_cuts", "elsewhere"), CUTS, ids=range(len(CUTS)))
def test_the_cuts_lie_where_the_manual_says_and_are_taken_from_above(solution, on_cuts, elsewhere):
    for z in [*on_cuts, *elsewhere]:
        with mp.workdps(60):
            points = [z + mp.mpc(0, side * mp.mpf("1e-30")) for side in (0, 1, -1)]
        on, over, under = solution(points)
        assert_close(on, over)
        assert (abs(under / over - 1) > 1e-6) == (z in on_cuts)


def test_a_vertical_cut_is_taken_from_the_left_as_seen_from_home():
    assert_close(GENERAL.basis(1)[0]("1+2j"), GENERAL.basis(1)[0]("0.999999999999999999999+2j"))
    assert_close(DOUBLY.solution(1j, 1, 2)(-1j), DOUBLY.solution(1j, 1, 2)("1e-21-1j"))


@pytest.mark.parametrize("solution", [solution for solution, _, _ in CUTS], ids=range(len(CUTS)))
def test_a_sequence_gives_what_single_points_give(solution):
    points = [Fraction(j, 5) + Fraction(1, 50) for j in range(-12, 12)]
    for z, value in list(zip(points, solution(points, 1), strict=True))[::7]:
        assert_close(value, solution(z, 1), 14)


def test_a_solution_from_values():
    solution = CONFLUENT.solution("-0.5+1j", "1/3", "2j")
    assert solution("-0.5+1j") == mp.mpf(1) / 3 and solution("-0.5+1j", 1) == 2j
    with mp.workdps(30):
        start = [heunc(*GENERIC, "-0.5+1j", order) for order in (0, 1)]
    for order in range(4):
        for z in ("-0.5+1j", "3+1j", -900):
            assert_close(CONFLUENT.solution("-0.5+1j", *start)(z, order), heunc(*GENERIC, z, order))
    assert_close(DOUBLY.solution(1, 1, 0)("-1-1j"), heund(*GENERIC, "-1-1j"))
    assert CONFLUENT.solution(2, 0, 0)([5, 1]) == [0, 0]


def test_limits_at_singular_points():
    a, b, c = THIRD, Fraction(-7, 5), Fraction(2, 7)
    at_one = precisely(lambda a, b, c: mp.hyp2f1(a, a - c + 1, a - b + 1, 1), a, b, c)
    assert_close(gauss(a, b, c).basis(inf)[0](1), at_one)
    tricomi = HeunEquation.confluent(-a, -a, c, 0, -1).recessive(inf)
    assert_close(tricomi(0), precisely(lambda a, c: mp.gamma(1 - c) / mp.gamma(a - c + 1), a, c))
    assert_close(GENERAL.basis("a")[0]("1+1j", 1), GENERAL.basis("a")[0]("1+0.99999999999999999999j", 1))
    assert DOUBLY.recessive(0)(0) == 1 and DOUBLY.recessive(0, -1)(0, 3) == 0
    assert_close(DOUBLY.recessive(inf, -1)(0), DOUBLY.recessive(inf, -1)("-1e-30"))
    for solution in (gauss(a, b, 3).basis(0)[1], gauss(a, b, 1).basis(0)[1], DOUBLY.recessive(inf)):
        with pytest.raises(ValueError, match="no finite limit"):
            solution(0)


def test_a_point_that_is_singular_in_name_only():
    equation = HeunEquation.confluent(0, "0.7", 0, "0.3", 1)
    u, v = equation.basis(0)
    assert u([0], 1) == [0]
    with mp.workdps(30):
        far = equation.recessive(inf)
        value, slope = far(0), far(0, 1)
        expected = value * u("0.5j") + slope * v("0.5j")
    assert_close(far("0.5j"), expected)


def test_degenerate_forms_with_regular_points():
    """Euler's equation z²y″ + 2z y′ = qy has the exponents r(r + 1) = q."""
    equation = HeunEquation.doubly_confluent(6, 0, 0, 2, 0)
    assert [y(2) for y in (*equation.basis(0), *equation.basis(inf))] == [4, 0.125, 0.125, 4]
    double = HeunEquation.doubly_confluent("-1/4", 0, 0, 2, 0)
    assert_close(double.basis(0)[1](4), precisely(lambda: mp.log(2)))
    assert_close(double.basis(inf)[1](4), precisely(lambda: -mp.log(2)))
    nearly = HeunEquation.doubly_confluent(Fraction(-1, 4) + Fraction(2, 10**100), 0, 0, 2, 0)
    assert_close(nearly.basis(0)[1](4), "0.5")


def test_irrational_arguments():
    sympy = pytest.importorskip("sympy")
    with mp.workdps(60):
        pi, sixth_root = +mp.pi, mp.expjpi(mp.mpf(1) / 3)
        whole = HeunEquation.general(2, 1, pi - 2, pi, 1, "0.5")
        slanted, on_cut = HeunEquation.general(sixth_root, *GENERIC), 2 * sixth_root
    assert_close(HeunEquation.general(2, 1, sympy.pi - 2, mp.pi, 1, "0.5").basis(inf)[0](5), whole.basis(inf)[0](5))
    nearly = HeunEquation.confluent(-THIRD, -THIRD, sympy.exp(-300) - 1, 0, -1).basis(0)[0]
    assert_close(nearly(2), precisely(lambda: mp.hyp1f1(mp.mpf(1) / 3, mp.exp(-300) - 1, 2), extra=200))
    a = sympy.exp(sympy.I * sympy.pi / 3)
    for digits in (10, 12, 15):
        mp.dps = digits
        assert_close(HeunEquation.general(a, *GENERIC).basis(0)[0](2 * a), slanted.basis(0)[0](on_cut))
    with pytest.raises(ValueError, match="no solution is smallest"):
        HeunEquation.triconfluent(1, 1, 0, 0, 1).recessive(inf, sympy.exp(sympy.I * sympy.pi / 6))


def test_errors_estimates_options_and_pickling():
    solution = CONFLUENT.basis(1)[1]
    value, error = solution(3, error=True)
    with mp.workdps(30):
        assert abs(solution(3) - value) <= error < abs(value) * 1e-15
    assert pickle.loads(pickle.dumps(solution))(3) == value
    assert repr(pickle.loads(pickle.dumps(CONFLUENT))) == repr(CONFLUENT)
    with options(integrator="odefun"), mp.workdps(8):
        by_odefun = solution("0.3")
    assert_close(by_odefun, solution("0.3"), 8)


def test_names_of_points():
    equation = HeunEquation.general("1.2", *GENERIC)
    assert {repr(equation.basis(name)) for name in ("a", "6/5", 1.2, equation.a)} == {repr(equation.basis("1.2"))}
    assert {repr(equation.basis(name)) for name in ("inf", float("inf"))} == {repr(equation.basis(inf))}
    assert not hasattr(CONFLUENT, "a")
    with pytest.raises(AttributeError, match="cannot be changed"):
        equation.q = 2


def test_solutions_show_their_leading_behaviour():
    u, v = HeunEquation.confluent(3, 1, 0, 1, 5).basis(0)
    assert repr(u).startswith("<y ~ 1 + … - 3 z ln(z) as z → 0, solving HeunEquation.confluent(q=3, alpha=1")
    assert v._repr_latex_() == r"$y \sim z\quad \text{as } z \to 0$"
    assert repr(HeunEquation.confluent(3, 1, 0, 1, 5).basis(1)[1]).startswith("<y ~ ln(1 - z) as z → 1")
    quartic = HeunEquation.triconfluent(-1, -2, 0, 0, -2)
    assert repr(quartic.recessive(inf, -1)).startswith("<y ~ z^(-1) exp(2/3 z^(3)) as z → ∞ along -1")
    assert quartic._repr_latex_() == r"$y'' + \left(-2 z^{2}\right) y' + \left(-2 z + 1\right) y = 0$"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CONFLUENT.basis(inf), "irregular.*use recessive"),
        (lambda: DOUBLY.basis(0), "irregular.*use recessive"),
        (lambda: CONFLUENT.recessive(0), "regular.*use basis"),
        (lambda: GENERAL.recessive(inf), "regular.*use basis"),
        (lambda: HeunEquation.confluent(1, 0, 1, 1, 0).recessive(inf), "regular.*use basis"),
        (lambda: HeunEquation.triconfluent(-1, 0, 2, 0, 0).recessive(inf), "degenerate: with epsilon = 0"),
        (lambda: CONFLUENT.basis(2), "the singular points are 0, 1, inf"),
        (lambda: CONFLUENT.recessive(-inf), "direction=-1"),
        (lambda: CONFLUENT.recessive(inf, 0), "direction must not be 0"),
        (lambda: CONFLUENT.solution(1, 1, 0), "z0 = 1 is a singular point"),
        (lambda: HeunEquation.general(0, *GENERIC), "a must not be 0"),
        (lambda: HeunEquation.confluent(1, "x", 1, 1, 1), "alpha"),
    ],
)
def test_errors_say_why(call, message):
    with pytest.raises(ValueError, match=message):
        call()
