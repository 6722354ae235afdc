import pytest
from hypothesis import example, given
from mpmath import mp

from heunmp import DCHE
from tests.support import assert_close, exactly, magnitudes, numbers, precisely, reals


@given(a=numbers(-3, 3), b=numbers(-3, 3), c=reals(-1, 1), d=reals(-3, 2), x=magnitudes(-3, 3), x0=magnitudes(-3, 3))
@example(a="1", b="1e-6", c="-30", d="1", x="5", x0="6")  # A guess fades more slowly than the exponents say.
def test_greens_function_is_made_of_the_normalised_solutions(a, b, c, d, x, x0):
    equation, (low, high) = DCHE(a, b, c, d), sorted([x, x0], key=float)
    with mp.workdps(25):
        expected = -equation.y1(low) * equation.y2(high) / (exactly(x0) ** 2 * equation.wronskian(x0))
    assert_close(equation.green(x, x0), expected)


def manufactured(a, b, c, d, nu=0):
    """The right side for which exp(−x) is the solution."""
    return lambda x: (x**2 * (1 - exactly(nu)) - (exactly(c) + exactly(a)) * x - exactly(d) - exactly(b)) * mp.exp(-x)


@pytest.mark.parametrize(
    ("parameters", "theta"),
    [
        ((1, 2, "1.6", -2), 1),
        (("1+2j", "3-1j", "0.5", "-0.1"), 1),
        ((1, 2, 1, 2), None),
        ((1, 2, 1, 0), None),
        ((0, 2, 1, -1), 1),
        ((1, 2, 1, -1, 2), 1),
    ],
)
def test_a_callable_right_side_with_a_known_solution(parameters, theta):
    points = ["0.5", 3, "0.01"]
    for x, value in zip(points, DCHE(*parameters).solve_bvp(points, theta, manufactured(*parameters)), strict=True):
        assert_close(value, precisely(lambda x: mp.exp(-x), x))


@pytest.mark.parametrize("order", [1, 2])
def test_derivatives_with_a_callable(order):
    value = DCHE(1, 2, 1, -2).solve_bvp(2, 1, manufactured(1, 2, 1, -2), derivative=order)
    assert_close(value * (-1) ** order, precisely(mp.exp, -2))


@pytest.mark.parametrize(
    ("parameters", "theta", "x"),
    [
        ((20, 40, 1, "-0.4"), "0.5", 1),
        (("-3+1j", "-2+5j", "1.5", -1), 2, "0.7"),
        ((1, -3, "1j", -1), 1, "1e-5"),
        ((1, -3, "1j", 1), None, "1e7"),
        ((2, 1, 3, 1), None, 2),
        ((58, 160, 8, 65), None, "5e-6"),
        ((2, 2, 0, 0), None, 2),  # The power series at 0 has a logarithm.
        ((1, 1, 1, -1, -1), 1, 2),  # So has the one at ∞.
        ((1, 1, 1, -1, 3), 1, 2),
    ],
)
def test_the_sweeps_agree_with_variation_of_parameters(parameters, theta, x):
    mp.dps = 12
    equation = DCHE(*parameters)
    assert_close(equation.solve_bvp(x, theta, -3), equation.solve_bvp(x, theta, lambda _: -3), 11)


def test_a_right_side_with_jumps():
    mp.dps = 8
    equation = DCHE(1, 2, 1, -1)
    value = equation.solve_bvp(1, f=lambda x: -1 if 5 < x < 6 else 0)
    with mp.workdps(12):
        assert_close(value, mp.quad(lambda source: equation.green(1, source), [5, 6], method="gauss-legendre"), 8)


def test_without_a_right_side_the_solution_is_y2():
    equation = DCHE(1, 2, "1.6", -2)
    assert_close(equation.solve_bvp(30, theta=3), 3 * equation.y2(30) / equation.y2("1e-30"), 14)
    assert equation.solve_bvp([0, 1]) == [0, 0]


def test_the_boundary_point():
    equation = DCHE(1, 2, "1.6", -2)
    assert equation.solve_bvp(0, 3, -1) == 3
    assert equation.solve_bvp(0, 3, -1, derivative=1) == -2.5  # d·y′(0) = b·theta + f


def test_points_far_apart():
    equation, points = DCHE(1000, 1000, 1, -100), ["1e-6", 1, "1e6"]
    together = equation.solve_bvp(points, 1, -1)
    mp.dps = 25
    for x, value in zip(points, together, strict=True):
        assert_close(value, equation.solve_bvp(x, 1, -1), 15)


@pytest.mark.parametrize(
    ("parameters", "keywords", "message"),
    [
        ((1, 2, 1, 1), {"theta": 1}, "theta=None"),
        ((1, 2, 1, -1), {"theta": None}, "must be a number"),
        ((-1, 2, 1, -1), {}, "a must not be negative"),
        ((0, 2, 1, -1), {"f": 1}, "a = 0"),
        ((1, -2, 1, 0), {"theta": None}, "d = 0"),
        ((-1, 2, 1, -1, 1), {}, "nu"),
        ((1, 2, 1, -1), {"f": mp.sin, "derivative": 3}, "derivative"),
        ((1, 2, 1, -1), {"f": lambda x: mp.nan}, "finite"),
    ],
)
def test_ill_posed_problems_say_why(parameters, keywords, message):
    with pytest.raises(ValueError, match=message):
        DCHE(*parameters).solve_bvp(1, **keywords)
