from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import example, given
from mpmath import mp

from heunmp import heunb, heunb_from_maple, heunc, heunc_from_maple, heund, heung, heunt, heunt_from_maple
from tests.support import assert_close, complexes, exactly, numbers, precisely, reals

SMALL = reals(-1, 1).map(Fraction)
FRACTIONAL = SMALL.filter(lambda gamma: gamma.denominator > 1)


@given(a=SMALL.filter(lambda a: a != 1), alpha=SMALL, beta=SMALL, gamma=FRACTIONAL, z=complexes(-2, 4))
def test_heung_is_hyp2f1_when_the_point_a_drops_out(a, alpha, beta, gamma, z):
    value = heung(a, a * alpha * beta, alpha, beta, gamma, alpha + beta + 1 - gamma, z)
    assert_close(value, precisely(mp.hyp2f1, alpha, beta, gamma, z))


@given(alpha=SMALL, beta=SMALL, gamma=FRACTIONAL, z=complexes(-6, 3) | reals(-1, 0))
def test_heung_with_all_four_singular_points_by_a_quadratic_transformation(alpha, beta, gamma, z):
    """With a = −1, q = 0 and δ = ε, the equation is hypergeometric in z²."""
    value = heung(-1, 0, alpha, beta, gamma, (alpha + beta + 1 - gamma) / 2, z)
    assert_close(
        value, precisely(lambda a, b, c, z: mp.hyp2f1(a / 2, b / 2, (c + 1) / 2, z * z), alpha, beta, gamma, z)
    )


@given(alpha=SMALL, gamma=FRACTIONAL, epsilon=SMALL, z=numbers(-2, 6))
@example(alpha=Fraction(1), gamma=Fraction(-4731, 10), epsilon=Fraction(-1), z="156")  # The terms rise again late.
def test_heunc_and_heunb_are_hyp1f1(alpha, gamma, epsilon, z):
    expected = precisely(
        lambda a, c, e, z: mp.hyp1f1(a / e, c, -e * z), alpha, gamma, epsilon, z, extra=300 if gamma < -100 else 40
    )
    assert_close(heunc(alpha, alpha, gamma, 0, epsilon, z), expected)
    assert_close(heunb(-alpha, 0, gamma, epsilon, 0, z), expected)


@given(alpha=SMALL, gamma=FRACTIONAL, epsilon=SMALL, z=numbers(-1, 3))
def test_heunb_is_hyp1f1_of_a_square(alpha, gamma, epsilon, z):
    expected = precisely(
        lambda a, c, e, z: mp.hyp1f1(a / e / 2, (c + 1) / 2, -e * z * z / 2), alpha, gamma + Fraction(1, 7), epsilon, z
    )
    assert_close(heunb(0, alpha, gamma + Fraction(1, 7), 0, epsilon, z), expected)


@given(z=numbers(-2, 2))
def test_heunt_is_made_of_airy_functions(z):
    def even_start(z):
        return mp.pi * (mp.airyai(z) * mp.airybi(0, 1) - mp.airybi(z) * mp.airyai(0, 1))

    assert_close(heunt(0, -1, 0, 0, 0, z), precisely(even_start, z))


@given(alpha=SMALL, epsilon=SMALL, z=numbers(-1, 3))
def test_heunt_is_hyp1f1_of_a_cube(alpha, epsilon, z):
    expected = precisely(lambda a, e, z: mp.hyp1f1(a / e / 3, mp.mpf(2) / 3, -e * z**3 / 3), alpha, epsilon, z)
    assert_close(heunt(0, alpha, 0, 0, epsilon, z), expected)


@pytest.mark.parametrize("z", [3, "1e50"])
def test_heunt_without_epsilon_is_made_of_the_error_function_however_far_out(z):
    """y = exp(−z)·w turns y″ + (1 + z) y′ + (z − 1) y = 0 into w″ + t·w′ − w = 0, with t = z − 1."""

    def closed_form(z):
        def area(t):
            return mp.sqrt(mp.pi / 2) * (mp.erf(t / mp.sqrt(2)) + mp.erf(1 / mp.sqrt(2)))

        t = z - 1
        return mp.exp(-z) * (t + 2 * mp.sqrt(mp.e) * (mp.exp(-t * t / 2) + t * area(t)))

    with mp.workdps(120):
        want = closed_form(mp.mpf(z))
    assert_close(heunt(1, 1, 1, 1, 0, z), want)


@given(q=numbers(-1, 3), delta=SMALL, z=numbers(-6, 6))
def test_heund_solves_eulers_equation(q, delta, z):
    def powers(q, delta, z):
        r, s = ((1 - delta + sign * mp.sqrt((delta - 1) ** 2 + 4 * q)) / 2 for sign in (1, -1))
        return (r * z**s - s * z**r) / (r - s)

    assert_close(heund(q, 0, 0, delta + Fraction(1, 7), 0, z), precisely(powers, q, delta + Fraction(1, 7), z))


@given(q=SMALL, alpha=SMALL, gamma=FRACTIONAL, delta=SMALL, epsilon=SMALL, z=complexes(-1, 2))
def test_wronskian_of_the_two_solutions_of_heunc_at_zero(q, alpha, gamma, delta, epsilon, z):
    other = q + (1 - gamma) * (epsilon - delta), alpha + (1 - gamma) * epsilon, 2 - gamma, delta, epsilon
    with mp.workdps(40):
        y, dy = (heunc(q, alpha, gamma, delta, epsilon, z, n) for n in (0, 1))
        w, dw = (heunc(*other, z, n) for n in (0, 1))
        gamma, delta, epsilon, z = map(exactly, (gamma, delta, epsilon, z))
        terms = z * y * dw, (1 - gamma) * y * w, -z * dy * w
        expected = (1 - gamma) * (1 - z) ** -delta * mp.exp(-epsilon * z)
        assert abs(sum(terms) - expected) <= sum(map(abs, terms)) * mp.mpf(10) ** -35


def test_polynomial_solutions_are_exact_everywhere():
    assert heunb(-2, 0, 1, -1, 0, "1e30") == mp.mpf(1 - 2 * 10**30 + 10**60 // 2)  # Laguerre's L₂
    assert heunt(-4, 0, 0, -2, 0, 10**6) == 1 - 2 * 10**12  # Hermite's H₂
    assert heunt(-4, 0, 0, -2, 0, 5, derivative=3) == 0
    assert heung(2, -4, -1, 2, 1, 1, [1, 2, 3]) == [-1, -3, -5]  # ₂F₁(−1, 2; 1; z)
    assert heund(0, 0, 1, 2, 3, [0, "1e-9", -5]) == [1, 1, 1]


def test_a_change_below_the_last_bit_is_not_lost():
    """y″ − 5y′ = qy has exponents r and s."""

    def exponentials(q, z):
        r, s = ((5 + sign * mp.sqrt(25 + 4 * q)) / 2 for sign in (1, -1))
        return (r * mp.exp(s * z) - s * mp.exp(r * z)) / (r - s)

    assert_close(heunt("1e-60", 0, -5, 0, 0, 50), precisely(exponentials, "1e-60", 50, extra=100))


def along(polynomials, corners, state):
    """y at the end of a polygon, by odefun."""
    for start, end in pairwise(corners):

        def motion(t, y, start=start, span=end - start):
            p2, p1, p0 = polynomials(start + span * t)
            return [span * y[1], -span * (p1 * y[1] + p0 * y[0]) / p2]

        state = mp.odefun(motion, 0, state)(1)
    return state[0]


@pytest.mark.parametrize(
    ("a", "corners"),
    [
        (2, [0.25, 1 + 1j, 3 + 1j, 3]),  # On both cuts, from above.
        (2, [0.25, 1 - 1j, 1.5 - 0.0625j]),
        (-1, [0.25, 1j, -2 + 1j, -2]),
        (2 + 0.25j, [0.25, 1 + 1j, 1.5, 2 - 1j, 4 + 0.25j]),  # Between the cuts: above 1 and below a.
        (1.0625, [0.25, 1 + 1j, 2]),
    ],
)
def test_heung_agrees_with_odefun_along_another_path(a, corners):
    q, alpha, beta, gamma, delta = 0.5, 1.25, -0.75 + 1j, 1.5, 0.25

    def polynomials(z):
        drift = gamma / z + delta / (z - 1) + (alpha + beta + 1 - gamma - delta) / (z - a)
        return 1, drift, (alpha * beta * z - q) / (z * (z - 1) * (z - a))

    start = [heung(a, q, alpha, beta, gamma, delta, corners[0], n) for n in (0, 1)]
    assert_close(heung(a, q, alpha, beta, gamma, delta, corners[-1]), along(polynomials, corners, start), 12)


@pytest.mark.parametrize("corners", [[1, 2 + 2j, -1 + 2j, -2], [1, -1j, -0.5 - 0.25j]])
def test_heund_agrees_with_odefun_along_another_path(corners):
    expected = along(lambda z: (z * z, 0.5 + z - 0.25 * z * z, 1j * z - 2), corners, [1, 0])
    assert_close(heund(2, 1j, 0.5, 1, -0.25, corners[-1]), expected, 12)


def test_on_the_cut_hyp2f1_takes_the_other_side():
    assert_close(heung(5, 5, "0.5", 2, "1.5", 2, 3), precisely(mp.hyp2f1, "0.5", 2, "1.5", 3).conjugate())


@pytest.mark.parametrize("gamma", ["3.25", 3, "1.001"])
def test_limit_at_a_singular_point_is_gauss_sum(gamma):
    gamma = Fraction(gamma)
    value = heung(-1, 0, "0.5", "1.5", 2 * gamma - 1, 2 - gamma, 1)
    assert_close(value, precisely(mp.hyp2f1, "0.25", "0.75", gamma, 1))


def test_derivatives_at_singular_points():
    assert_close(heunc(3, 1, 2, 1, 1, 0, derivative=1), "-1.5")
    assert_close(heunc(1, 2, 3, "-1.5", 1, 1, derivative=2), heunc(1, 2, 3, "-1.5", 1, "0." + "9" * 40, derivative=2))
    assert_close(heung(2, 1, 1, 2, 3, 4, 2), heung(2, 1, 1, 2, 3, 4, "2+1e-30j"))
    assert_close(heund(1, 1, -1, 1, 1, 0), heund(1, 1, -1, 1, 1, "1e-30"))
    assert heund(1, 1, 1, 1, 1, 1, derivative=1) == 0
    assert [heunt(0, -1, 0, 0, 0, 0, order) for order in range(7)] == [1, 0, 0, 1, 0, 0, 4]  # Airy's equation


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: heunc(1, 1, 2, 3, -1, 1), "no finite limit"),
        (lambda: heunc(1, 2, 3, "-0.5", 1, 1, derivative=2), "derivative 2"),
        (lambda: heund(1, 1, 1, 1, 1, 0), "no finite limit"),
        (lambda: heunb(1, 1, -2, 1, 1, 1), "gamma = -2 is a non-positive integer"),
        (lambda: heung(2, 1, 1, 1, 0, 1, "0.1"), "gamma = 0"),
        (lambda: heung(1, 1, 1, 1, 1, 1, "0.1"), "a must not be 1"),
        (lambda: heunt(1, 1, 1, 1, 1, 1, derivative=-1), "derivative"),
    ],
)
def test_errors_say_why(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "function",
    [
        lambda z: heung(2, 1, 1, 2, "0.3", "0.4", z),
        lambda z: heunc(1, 2, 3, "0.5", 4, z),
        lambda z: heund(1, 2, 3, 4, 5, z),
        lambda z: heunt(1, 2, 3, 4, 5, z),
    ],
)
def test_a_sequence_gives_what_single_points_give(function):
    points = [Fraction(j, 7) for j in range(-20, 30) if j % 7] + [500, "1e-4", "1+1j"]
    together = function(points)
    mp.dps = 25
    for z, value in zip(points, together, strict=True):
        assert_close(value, function(z), 15)


def test_maples_parameters():
    """The first identity is from Maple's help page convert/Heun; the others follow from its equations."""
    z = Fraction(3, 10)
    value = heunc(*heunc_from_maple(0, "1/2", 0, 0, "1/4"), z * z / (z * z - 1))
    assert_close(value, precisely(lambda z: mp.asin(z) * mp.sqrt(1 - z * z) / z, z))
    assert_close(
        heunb(*heunb_from_maple(1, 0, "1j", 0), z), precisely(lambda z: mp.hyp1f1((3 - 1j) / 4, 1.5, z * z), z)
    )
    assert_close(
        heunt(*heunt_from_maple(0, mp.pi, 0), z),
        precisely(lambda z: mp.hyp1f1((3 - mp.pi) / 9, mp.mpf(2) / 3, z**3), z),
    )
