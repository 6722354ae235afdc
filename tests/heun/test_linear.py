import pickle
from fractions import Fraction

import pytest
from mpmath import inf, mp

from heunmp import (
    ConvergenceError,
    HeunEquation,
    InexactFloatWarning,
    LinearODE,
    connection,
    eigenvalue,
    heund_from_maple,
    heung,
    heung_from_maple,
    options,
)
from tests.support import assert_close, precisely

sympy = pytest.importorskip("sympy")
x, a, c, m, s, w, E = sympy.symbols("x a c m s omega E")
y = sympy.Function("y")(x)
dy, ddy = y.diff(x), y.diff(x, 2)
THIRD = Fraction(1, 3)

_DELTA, _K = x**2 - 2 * x + a**2, (x**2 + a**2) * w - a * m
TEUKOLSKY = LinearODE(
    _DELTA**-s * sympy.Derivative(_DELTA ** (s + 1) * dy, x)
    + ((_K**2 - 2 * sympy.I * s * (x - 1) * _K) / _DELTA + 4 * sympy.I * s * w * x - E) * y,
    y,
)
ANGULAR = LinearODE(
    ((1 - x**2) * dy).diff(x) + ((c * x) ** 2 - 2 * c * s * x + s + E - (m + s * x) ** 2 / (1 - x**2)) * y, y
)
BESSEL = LinearODE(sympy.Eq(x**2 * ddy + x * dy, (a**2 - x**2) * y), y)
LEGENDRE_ON_ROOTS = LinearODE(((2 - x**2) * dy).diff(x) + (a * (a + 1) - 2 * m**2 / (2 - x**2)) * y, y)


def disguised(potential, variable, factor=sympy.S.One):
    """The equation of factor·u(variable), where u″ = potential·u."""
    u, slope = y / factor, variable.diff(x)
    return LinearODE(
        sympy.expand_mul(factor * ((u.diff(x) / slope).diff(x) / slope - potential.subs(x, variable) * u)), y
    )


def above(z):
    return z + mp.mpc(0, 1000 * mp.eps)


@pytest.mark.parametrize("z", ["0.3", "-4", "2+3j", "-1-0.1j"])
def test_a_typed_heun_equation_has_the_solutions_of_the_hand_made_one(z):
    typed = LinearODE(ddy + (a / x + 3 / (x - 1) - 1) * dy + (x - 1 / c) * y / (x * (x - 1)), y).subs({a: "0.4", c: 3})
    heun = HeunEquation.confluent(THIRD, 1, "0.4", 3, -1)
    assert isinstance(heun, LinearODE)
    assert_close(typed.frobenius(0, 0.6)(z), heun.basis(0)[1](z))
    assert_close(typed.frobenius(1, 0)(z), heun.basis(1)[0](z))
    assert_close(typed.frobenius(1, -2)(z), heun.frobenius(1, -2)(z))
    assert_close(typed.recessive(inf, -1)(z), heun.recessive(inf, -1)(z))


@pytest.mark.parametrize("z", ["0.3", "5", "-3", "1-2j", "1.41421356237309504880168872420969807857"])
def test_a_frobenius_solution_at_an_irrational_point(z):
    def expected(z):
        root, nu = mp.sqrt(2), mp.mpf(1) / 3
        return (z - root) * (z + root) / (2 * root) * mp.hyp2f1(2 - nu, 3 + nu, 3, (1 - above(z) / root) / 2)

    assert_close(LEGENDRE_ON_ROOTS.subs({a: THIRD, m: 2}).frobenius(1.4142, 1)(z), precisely(expected, z, extra=50))


def test_exponents_at_an_irrational_point_are_whole_if_they_truly_are():
    u, v = LEGENDRE_ON_ROOTS.subs({a: THIRD, m: 2}).basis(sympy.sqrt(2))
    assert "ln(x - 1.41421356237310...)" in repr(v)
    assert u(sympy.sqrt(2)) == 0 and u(sympy.sqrt(2), 1) == 1
    with pytest.raises(ValueError, match="no finite limit"):
        u(-sympy.sqrt(2))


def test_an_imaginary_exponent_at_an_irrational_point_gives_no_limit():
    solution = TEUKOLSKY.subs({s: 0, a: "0.9", m: 2, w: 3, E: 1}).frobenius(1.43589, 7.8j)
    with pytest.raises(ValueError, match="no finite limit"):
        solution(1 + sympy.sqrt(19) / 10)
    # The exponent at −i is 1 + 1.5i, but for the rounding of the other roots.
    equation = LinearODE(x * (x**2 + 1) * (x**2 + x + 1) * ddy + (2 + sympy.I * x) * dy + (2 * x**2 + x - 1) * y, y)
    with pytest.raises((ValueError, ConvergenceError)), options(max_guard_digits=100):
        equation.solution(-1, "0.3", "1j")("-1j", 1)


@pytest.mark.parametrize("z", ["1.5", "1.001", "0.2", "1+2j", "0.9-0.1j", "4", "7+1j", "7-1j"])
def test_a_finite_irregular_point_of_half_a_whole_rank(z):
    def expected(z):
        return 2 * mp.sqrt(mp.pi) * mp.airyai(1 / (z - 1)) * ((3 - above(z)) / 2) ** (mp.mpf(1) / 3)

    equation = disguised(x, 1 / (x - 1), (x - 3) ** sympy.Rational(1, 3))
    assert_close(equation.recessive(1)(z), precisely(expected, z, extra=15))


@pytest.mark.parametrize("z", ["0", "-5", "-5+0.9j", "-5+1j", "-5-1.1j", "2j", "-300+0.5j", "-300-1.5j", "0.1+1j"])
@pytest.mark.parametrize("side", [1, -1])
def test_the_real_axis_stays_clear_between_complex_singular_points(z, side):
    def expected(z):
        powers = ((side * (above(z) - point)) ** (mp.mpf(1) / 3) for point in (1j, -1j))
        return mp.mpf(side) * mp.fprod(powers) * mp.pcfd(mp.mpf(1) / 3, side * z)

    equation = disguised(x**2 / 4 - sympy.Rational(5, 6), x, (x**2 + 1) ** sympy.Rational(1, 3))
    with mp.workdps(40):
        z = side * mp.mpmathify(z)
    assert_close(equation.recessive(inf, side)(z), precisely(expected, z, extra=25))


@pytest.mark.slow
@pytest.mark.parametrize("side", [1, -1])
@options(max_guard_digits=100)
def test_two_irrational_cuts_on_one_slanted_line_are_taken_from_above(side):
    factors = x**2 - 2 * side * x + 3, x**2 - 6 * side * x + 27  # With the roots s and 3s, where s = ±1 + √2·i.
    solution = disguised(sympy.S.Zero, x, sympy.Mul(*factors) ** sympy.Rational(1, 3)).solution(0, 0, 1)

    def expected():
        root = side + 1j * mp.sqrt(2)
        points = root, 3 * root, mp.conj(root), 3 * mp.conj(root)
        return 4 * root * mp.fprod(mp.cbrt(1 - above(4 * root) / point) for point in points)

    for mp.dps in (10, 13, 15):
        assert_close(solution(4 * (side + sympy.sqrt(2) * sympy.I)), precisely(expected))


def test_a_point_close_to_an_irregular_point_that_is_not_the_home():
    equation = disguised(-sympy.S.One, 1 / (x**2 - 2))  # sin(1/(x² − 2) + 1/2)/x is like x at 0.
    for z in ("1.41421356", "-1.414213562373+1e-13j"):
        with mp.workdps(40):
            start = [mp.sin(-1), -2 * mp.cos(-1)]
        assert_close(equation.solution(1, *start)(z), precisely(lambda z: mp.sin(1 / (z * z - 2)), z))


@options(max_guard_digits=200)
def test_irrational_numbers_in_a_relation_that_only_their_values_show():
    hidden = LinearODE((x - a) * (x**2 - 2) * ddy + (x - a) * 2 * x * dy + (a**2 - 2) * x**5 * y - (x - a) * 6 * y, y)
    equation = hidden.subs(a, sympy.sqrt(2))
    assert [each.kind for each in equation.singular_points] == ["regular"] * 3
    assert_close(equation.frobenius(1.4142, 0)(3), "6.25")  # Legendre's P₂(x/√2)
    nearly = LinearODE(ddy - (1 + (a**2 - 2) * x**2) * y, y).subs(a, sympy.sqrt(2) + sympy.Rational(1, 10**90))
    assert nearly.singular_points[0].rank == 2


@pytest.mark.parametrize("value", [2, "-3", "1/4", "1-2j", "-5-1e-30j", "-3+4j", mp.pi])
def test_a_square_root_of_a_parameter_is_principal(value):
    solution = LinearODE(ddy - sympy.sqrt(a) * dy, y).subs(a, value).solution(0, 0, 1)
    assert_close(solution(1, 1), precisely(lambda: mp.exp(mp.sqrt(+mp.mpmathify(value)))))


def test_subs_keeps_numbers_exact_and_takes_expressions():
    equation = BESSEL.subs("a", "0.1")
    with mp.workdps(60):
        expected = precisely(lambda: mp.besselj(mp.mpf("0.1"), 2) * mp.gamma(mp.mpf("1.1")) * 2 ** mp.mpf("0.1"))
        assert_close(equation.frobenius(0, a)(2), expected)
        assert_close(BESSEL.subs(a, c / 2).subs({c: "0.2", w: 7}).frobenius(0, 0.1)(2), expected)
    assert pickle.loads(pickle.dumps(equation)).frobenius(0, 0.1)(2) == equation.frobenius(0, 0.1)(2)
    assert equation._repr_latex_().endswith(r"= 0, \quad a = 0.1$")


def test_a_float_in_the_equation_draws_the_warning():
    with mp.workdps(30), pytest.warns(InexactFloatWarning, match="0.1"):
        LinearODE(ddy + 0.1 * y, y).solution(0, 0, 1)(1)


def test_an_ordinary_point_has_the_exponents_0_and_1():
    assert_close(LinearODE(ddy + y, y).frobenius(2, 1)(3), precisely(mp.sin, 1))
    assert LinearODE(-ddy + (x**2 - 3) * y, y).recessive(inf)([0], 2) == [0]


def test_typed_solutions_have_connection_coefficients():
    equation = BESSEL.subs(a, "1/2")
    matrix = connection([equation.recessive(inf, side) for side in (1j, -1j)], equation.basis(0))
    for entry, expected in zip(matrix, (1j, 1, -1j, 1), strict=True):
        assert_close(entry, expected)


def test_singular_points_of_kerr():
    inner, outer, far = TEUKOLSKY.subs({s: -2, a: "0.9", m: 2, w: 3, E: 1}).singular_points
    assert (inner.kind, outer.rank, far.kind, far.rank, far.point) == ("regular", 0, "irregular", 1, inf)
    assert_close(outer.point, precisely(lambda: 1 + mp.sqrt(19) / 10))
    assert_close(outer.exponents[1], precisely(lambda: 1j * (3 + 21 / mp.sqrt(19))))
    assert far.exponents == (-3 - 6j, 1 + 6j) and far.exponentials == ({-1: 3j}, {-1: -3j})


def test_singular_points_in_the_parameters():
    f = 1 - 2 / x
    table = LinearODE(f * (f * dy).diff(x) + (w**2 - f * (6 / x**2 - 6 / x**3)) * y, y).singular_points
    assert [(each.point, set(each.exponents)) for each in table[:2]] == [
        (0, {3, -1}),
        (2, {2 * sympy.I * w, -2 * sympy.I * w}),
    ]
    assert "<td>irregular, rank 1</td>" in table._repr_html_()
    horizon = TEUKOLSKY.subs({s: 0, m: 0}).singular_points[1]
    assert sympy.simplify(horizon.exponents[0] ** 2 + w**2 * horizon.point**2 / (1 - a**2)) == 0


def test_singular_points_of_heuns_forms():
    table = HeunEquation.confluent(0, 1, 0, "0.5", 0).singular_points  # 0 is singular in name only.
    assert [(each.point, each.rank, each.exponents) for each in table] == [(1, 0, (0, 0.5)), (inf, 0.5, (0, 0))]


def test_multipliers_of_the_modified_mathieu_equation():
    """cos πν for Mathieu's equation with a = −3 and q = 2; from Hill's determinant."""
    mp.dps = 25
    equation = LinearODE(x**2 * ddy + x * dy - (3 - 2 * x**2 - 2 / x**2) * y, y)
    for point in (0, inf):
        assert_close(sum(equation.multipliers(point)) / 2, "-0.8780201648458838519382798", 24)


def test_the_renormalised_angular_momentum_of_teukolskys_equation():
    """s = −2, ℓ = 20, m = 2, a = 0.9 and Mω = 3."""

    def pair(value):
        equation = ANGULAR.subs({s: -2, m: 2, c: "2.7", E: value})
        return equation.frobenius(-1, 2), equation.frobenius(1, 0)

    with mp.workdps(30):
        separation = eigenvalue(pair, 414) + mp.mpf("7.29") - mp.mpf("10.8")
    mp.dps = 17
    multipliers = TEUKOLSKY.subs({s: -2, m: 2, a: "0.9", w: 3, E: separation}).multipliers(inf)
    assert_close(sum(multipliers) / 2, "0.37723031437436588", 16)


def test_multipliers_that_are_far_apart_equal_or_known():
    for order, expected in (("20j", lambda: [mp.exp(40 * mp.pi), mp.exp(-40 * mp.pi)]), (0, lambda: [1, 1])):
        values, errors = BESSEL.subs(a, order).multipliers(inf, error=True)
        with mp.workdps(40):
            for value, error, true in zip(values, errors, expected(), strict=True):
                assert abs(value - true) <= error < true * 1e-15
    assert HeunEquation.confluent(1, 2, "1/2", "3/4", 3).multipliers(1) == (1, 1j)
    assert HeunEquation.triconfluent(1, 2, 3, 4, 5).multipliers(inf) == (1, 1)
    turned = HeunEquation.biconfluent(1, 2, "3/4", 4, 5).multipliers(inf)  # The inverses of those at 0.
    assert_close(turned[0], 1)
    assert_close(turned[1], -1j)


def test_maples_heund_and_heung():
    mp.dps = 18
    assert_close(heund_from_maple(1, 2, 3, 4)("1/2"), "2.15324885836123587", 17)  # From Maple's help page.
    gauss = heung(*heung_from_maple(3, 6 * THIRD, 2, THIRD, "1.5", 2 + THIRD - Fraction(1, 2)), "0.5")
    assert_close(gauss, precisely(mp.hyp2f1, 2, THIRD, "1.5", "0.5"))


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: LinearODE(dy + y, y), ValueError, "second order.*order is 1"),
        (lambda: LinearODE(y.diff(x, 3) + y, y), ValueError, "order is 3"),
        (lambda: LinearODE(ddy + sympy.sin(x) * y, y), ValueError, r"rational.*sin\(x\)"),
        (lambda: LinearODE(ddy + x**a * y, y), ValueError, "rational"),
        (lambda: LinearODE(ddy + y**2, y), ValueError, "not linear"),
        (lambda: LinearODE(ddy + y - x, y), ValueError, "not homogeneous"),
        (lambda: LinearODE(ddy + y.subs(x, 2 * x), y), ValueError, r"y\(2\*x\)"),
        (lambda: LinearODE(ddy + sympy.Symbol("x", real=True) * y, y), ValueError, "two different symbols"),
        (lambda: LinearODE("y'' + y", y), TypeError, "sympy expression"),
        (lambda: LinearODE(ddy == y, y), TypeError, "write Eq"),
        (lambda: LinearODE(ddy + y, x), TypeError, r"such as y\(x\)"),
        (lambda: BESSEL.frobenius(0, 0), ValueError, "free symbol a"),
        (lambda: BESSEL.subs(x, 1), ValueError, "x is not a free symbol.*are a"),
        (lambda: BESSEL.subs(a, "one"), ValueError, "a = 'one'"),
        (lambda: BESSEL.subs(sympy.E, 1), TypeError, "symbol"),
        (lambda: BESSEL.subs(a, 1).frobenius(0, 0), ValueError, "names neither.*1 and -1"),
        (lambda: BESSEL.subs(a, 1).frobenius(inf, 0), ValueError, "irregular"),
        (lambda: BESSEL.subs(a, 1).frobenius(2, 3), ValueError, "not singular.*0, inf"),
        (lambda: BESSEL.subs(a, 1).recessive(0), ValueError, "regular singular"),
        (lambda: BESSEL.subs(a, 1).recessive(inf), ValueError, "oscillate"),
        (lambda: BESSEL.subs(a, 1).multipliers(2), ValueError, "not singular"),
        (lambda: LEGENDRE_ON_ROOTS.subs({a: 1, m: 1}).solution(sympy.sqrt(2), 1, 0), ValueError, "singular point"),
        (lambda: LinearODE(a * ddy + y, y).subs(a, 0).solution(0, 1, 0), ValueError, "second derivative is zero"),
        (lambda: LinearODE(ddy + 2 * dy + y, y).recessive(inf), ValueError, "one exponential"),
    ],
)
def test_errors_name_the_cause(call, kind, message):
    with pytest.raises(kind, match=message):
        call()
