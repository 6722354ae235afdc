from fractions import Fraction

import pytest
from mpmath import inf, mp

from benchmarks.references import abel, gauss_matrix, kummer_matrix
from heunmp import ConvergenceError, HeunEquation, connection, options
from tests.support import assert_close, exactly

GENERIC = "0.7", "1.3", "0.45", "-0.8", "1.1"
THIRD, FIFTH, TINY = Fraction(1, 3), Fraction(1, 5), Fraction(1, 10**50)


def assert_same_matrix(got, want):
    assert isinstance(got, mp.matrix) and (got.rows, got.cols) == (2, 2)
    for entry, expected in zip(got, want, strict=True):
        assert_close(entry, expected)


def long(*parameters):
    with mp.workdps(1000):
        return [exactly(Fraction(parameter)) for parameter in parameters]


@pytest.mark.parametrize("point", [1, inf])
@pytest.mark.parametrize(
    ("a", "b", "c"),
    [
        (THIRD, FIFTH, Fraction(9, 7)),
        (Fraction(1, 2), Fraction(1, 2), 1),  # Elliptic integrals: a double exponent at each point.
        (THIRD, THIRD + 3, -2),
        (THIRD, 2 - THIRD, 5),
        (THIRD, THIRD + TINY, 1 - TINY),
        (THIRD, -THIRD - TINY, -3 + TINY),
        (-3, FIFTH, THIRD),  # A polynomial: one entry is zero.
        (-3 + TINY, FIFTH, THIRD),
        (THIRD + 2, FIFTH, THIRD),  # Zero for a power of 1 − z times a polynomial.
        (-1, FIFTH, -2),  # A whole difference without a logarithm.
        (2, 3, 5),
        (60 + THIRD, -70 - FIFTH, 25),
    ],
)
def test_gauss(a, b, c, point):
    equation = HeunEquation.general(-2, -2 * a * b, a, b, c, a + b + 1 - c)
    assert_same_matrix(connection(equation.basis(0), equation.basis(point)), gauss_matrix(*long(a, b, c), point))


@pytest.mark.parametrize(
    ("a", "c"), [(THIRD, FIFTH), (THIRD, 1), (THIRD, 4), (FIFTH, -2), (THIRD, 2 + TINY), (-2, THIRD), (TINY, THIRD)]
)
def test_kummer_and_tricomi(a, c):
    equation = HeunEquation.confluent(-a, -a, c, 0, -1)
    far = equation.recessive(inf, 1), equation.recessive(inf, -1)
    matrix = connection(far, equation.basis(0))
    assert_same_matrix(matrix, kummer_matrix(*long(a, c)))
    assert isinstance(matrix[0, 0], mp.mpf) and isinstance(matrix[0, 1], mp.mpf)


@pytest.mark.slow
def test_gauss_at_100_digits():
    mp.dps = 100
    equation = HeunEquation.general("2+1j", "2/15+1/15j", THIRD, FIFTH, 2, THIRD + FIFTH - 1)
    assert_same_matrix(connection(equation.basis(0), equation.basis(1)), gauss_matrix(*long(THIRD, FIFTH, 2), 1))


def test_the_stokes_multiplier_of_airys_equation():
    """Ai(z) + ω Ai(ωz) + ω² Ai(ω²z) = 0, with our leading coefficients."""
    equation = HeunEquation.triconfluent(0, -1, 0, 0, 0)
    right, up, down = (equation.recessive(inf, direction) for direction in (1, "-1+2j", "-1-2j"))
    assert_same_matrix(connection((right, up), (up, down)), [1j, -1j, 1, 0])


@pytest.mark.parametrize("a", ["0.6+0.5j", "-2-1j", 4])
@pytest.mark.parametrize(("first", "second"), [(0, 1), (1, "a"), ("a", inf)])
@pytest.mark.parametrize("at", ["0.3+0.1j", "-1+2j", "-3-0.5j", "2-3j"])
def test_abels_identity_between_all_the_cuts(first, second, a, at):
    parameters = a, "0.7", "1.3", "0.45", 2, "0.3+1j"
    equation = HeunEquation.general(*parameters)
    with mp.workdps(30):
        determinant = mp.det(connection(equation.basis(first), equation.basis(second), at=at))
        points = [exactly(a if point == "a" else point) for point in (first, second)]
        one, other = (abel("general", list(map(exactly, parameters)), point, exactly(at)) for point in points)
        expected = one / other
    assert_close(determinant, expected)


@pytest.mark.parametrize("a", [3, "0.4", -2])
def test_going_round_all_singular_points(a):
    """Loops round the finite points from left to right make one round ∞, where u and v are like z^(−α) and z^(−β)."""
    equation = HeunEquation.general(a, *GENERIC)
    with mp.workdps(35):
        _, alpha, beta, gamma, delta = map(exactly, GENERIC)
        residues = {0: gamma, 1: delta, exactly(a): alpha + beta + 1 - gamma - delta}
        far, total = equation.basis(inf), mp.eye(2)
        for point in sorted(residues):
            near = equation.basis(point)
            total *= connection(far, near) * mp.diag([1, mp.expjpi(-2 * residues[point])]) * connection(near, far)
        assert mp.mnorm(total - mp.diag([mp.expjpi(-2 * alpha), mp.expjpi(-2 * beta)])) < 1e-20


@pytest.mark.parametrize(
    ("a", "first", "second", "inside"),
    [
        (2, 0, 2, "1.5"),
        ("2+0.1j", 0, "a", "1.5+0.075j"),
        ("2-0.1j", "a", 0, "0.5-0.025j"),
        ("0.5+0.01j", 0, 1, "0.7"),
        (-1, 1, -1, "-0.5"),
        ("2+0.1j", 0, inf, 5),
        ("2-0.1j", 1, inf, 5),
        ("-1-1j", inf, "a", "-3-3j"),
        ("0.5", "a", inf, 3),
    ],
)
def test_the_default_is_the_straight_way_between_the_points(a, first, second, inside):
    equation = HeunEquation.general(a, *GENERIC)
    bases = equation.basis(first), equation.basis(second)
    with mp.workdps(25):
        matrix = connection(*bases)
        own, other = (mp.matrix([y(inside) for y in basis]) for basis in bases)
        assert mp.norm(own - matrix * other) < 1e-20 * mp.norm(own)


@pytest.mark.parametrize(("directions", "side"), [((1, -1), 1j), ((1, "-1-1j"), -1j), (("1+1j", "-1-1j"), 1j)])
@pytest.mark.parametrize("form", ["confluent", "doubly_confluent"])
def test_the_default_half_plane_follows_the_directions(form, directions, side):
    equation = getattr(HeunEquation, form)(*GENERIC)
    near = equation.basis(1) if form == "confluent" else [equation.recessive(0, direction) for direction in (1, -1)]
    far = [equation.recessive(inf, direction) for direction in directions]
    assert_same_matrix(connection(near, far), connection(near, far, at=3 * side))
    assert abs(connection(near, far)[1, 0] / connection(near, far, at=-side)[1, 0] - 1) > 1e-3


def test_solutions_from_values_give_values():
    equation = HeunEquation.biconfluent(*GENERIC)
    u, v = equation.basis(0)
    unit = equation.solution("-1-1j", 1, 0), equation.solution("-1-1j", 0, 1)
    with mp.workdps(20):
        expected = [y("-1-1j", order) for y in (u, v) for order in (0, 1)]
    assert_same_matrix(connection((u, v), unit), expected)


def test_zeros_that_hold_by_definition_or_by_a_closed_form():
    equation = HeunEquation.confluent(*GENERIC)
    u, v = equation.basis(0)
    assert connection((v, u), equation.basis(0)).tolist() == [[0, 1], [1, 0]]
    assert connection((equation.recessive(inf, "1+1j"), u), (u, equation.recessive(inf))).tolist() == [[0, 1], [1, 0]]
    oscillator = HeunEquation.triconfluent(-4, 0, 0, -2, 0)  # Hermite's H₂ is recessive at both ends, and even.
    right, left, up = (oscillator.recessive(inf, direction) for direction in (1, -1, 1j))
    assert connection((left, up), (right, up))[0, :].tolist() == [[1, 0]]
    even, odd = oscillator.solution(0, 1, 0), oscillator.solution(0, 0, 1)
    assert connection((right, up), (even, odd))[0, :].tolist() == [[-0.5, 0]]


def test_a_zero_without_a_proof_needs_atol():
    equation = HeunEquation.triconfluent(-1, 0, 0, 0, 0)  # cos z has no slope at π.
    bases = [(equation.solution(z, 1, 0), equation.solution(z, 0, 1)) for z in (0, mp.pi)]
    with pytest.raises(ConvergenceError, match=r"entry \[0,1\].*atol"), options(max_guard_digits=100):
        connection(*bases)
    with options(atol="1e-30"):
        assert connection(*bases).tolist() == [[-1, 0], [0, -1]]


def test_errors_are_estimated():
    equation = HeunEquation.confluent(*GENERIC)
    values, errors = connection(equation.basis(0), equation.basis(1), error=True)
    mp.dps = 30
    for value, error, finer in zip(values, errors, connection(equation.basis(0), equation.basis(1)), strict=True):
        assert isinstance(value, mp.mpf) and abs(value - finer) <= error < abs(value) * 1e-15


def test_errors_say_why():
    equation = HeunEquation.confluent(*GENERIC)
    (u, v), other = equation.basis(0), HeunEquation.biconfluent(*GENERIC)
    with pytest.raises(ValueError, match="no basis"):
        connection((u, v), (equation.recessive(inf, 1), equation.recessive(inf, "2+1j")))
    with pytest.raises(ValueError, match="one equation"):
        connection((u, v), other.basis(0))
    with pytest.raises(ValueError, match="at = 1 is a singular point"):
        connection((u, v), equation.basis(1), at=1)
    with pytest.raises(TypeError, match="second must be two solutions"):
        connection((u, v), u)
