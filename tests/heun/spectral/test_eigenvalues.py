import pytest
from mpmath import inf, mp

from benchmarks import references
from heunmp import ConvergenceError, HeunEquation, eigenvalue, options
from tests.heun.spectral.problems import (
    black_hole,
    hydrogen,
    mathieu,
    oscillator,
    quartic_well,
    rabi,
    schroedinger,
    spheroidal,
    typed,
)
from tests.support import assert_close


def test_the_quartic_well():
    mp.dps = 29
    energy = eigenvalue(quartic_well, 1.1)
    assert isinstance(energy, mp.mpf)
    assert_close(energy, "1.06036209048418289964704601669")


def test_the_prolate_spheroidal_value():
    mp.dps = 29
    value = eigenvalue(spheroidal, 0.32)
    assert isinstance(value, mp.mpf)
    assert_close(value, "0.319000055146892739783981985872")
    assert_close(eigenvalue(lambda value: spheroidal(value, 30), 89), references.spheroidal(1, mp.mpf(30)))


def test_schwarzschilds_lowest_mode():
    mp.dps = 24
    assert_close(eigenvalue(black_hole, 0.37 - 0.089j), "0.3736716844180418357934920-0.0889623156889356982804609j")


def test_an_overtone_solves_leavers_continued_fraction():
    def fraction(frequency):
        rho, tail = -2j * frequency, 0
        for n in range(4000, -1, -1):
            alpha = n * n + (2 * rho + 2) * n + 2 * rho + 1
            beta = -(2 * n * n + (8 * rho + 2) * n + 8 * rho * rho + 4 * rho + 3)
            tail = beta - alpha * ((n + 1) ** 2 + 4 * rho * (n + 1) + 4 * rho * rho - 4) / tail if tail else beta
        return tail

    mode = complex(eigenvalue(black_hole, 0.3 - 0.48j))
    assert abs(fraction(mode)) < 1e-7 * abs(fraction(mode + 1e-5))


@pytest.mark.parametrize(("order", "is_even"), [(0, True), (1, True), (1, False), (2, False), (9, True), (9, False)])
@pytest.mark.parametrize("q", [1, 25])
def test_mathieus_characteristic_values(order, is_even, q):
    def pair(value):
        equation = HeunEquation.confluent((value + 2 * q) / 4, q, "1/2", "1/2", 0)
        return equation.basis(0)[(order + (not is_even)) % 2], equation.basis(1)[not is_even]

    mp.dps = 25
    expected = references.mathieu(order, is_even, mp.mpf(q))
    assert_close(eigenvalue(pair, f"{float(expected):.2g}"), expected)


def test_hydrogen_has_balmers_levels():
    for n in (1, 2, 5):
        assert_close(eigenvalue(hydrogen, -0.51 / n**2), f"-1/{2 * n * n}")


def test_a_solution_from_values_picks_a_parity():
    def odd(energy):
        equation = HeunEquation.triconfluent(-energy, 0, 0, -2, 0)
        return equation.solution(0, 0, 1), equation.recessive(inf)

    assert eigenvalue(odd, 5.5) == 6


def test_a_singular_point_may_move_with_the_eigenvalue():
    """With α = −1, Heun's equation has a linear solution if q² + (γ + γa + δa + ε) q + βγa = 0."""

    def pair(a):
        equation = HeunEquation.general(a, -1, -1, 3, "0.5", "0.25")
        return equation.basis(0)[0], equation.basis("a")[0]

    assert_close(eigenvalue(pair, 2.3), "7/3")


def test_roots_that_are_zero_tiny_or_double():
    assert eigenvalue(oscillator, 0.1) == 0
    assert eigenvalue(lambda value: spheroidal(value, 0), 0) == 0
    assert_close(eigenvalue(lambda value: oscillator(value - mp.mpf(2) ** -200), 0.1), mp.mpf(2) ** -200)
    assert_close(eigenvalue(lambda value: oscillator(2 + (value - 1) ** 2), 1.01), 1)
    assert_close(eigenvalue(lambda value: oscillator(3 + value * value), 0.1 + 0.9j), 1j)


def test_a_close_doublet_is_resolved():
    """For c = 30 the two lowest oblate values differ in the 24th digit."""
    with mp.workdps(30):
        even, odd = (references.spheroidal(degree, mp.mpc(0, 30)) for degree in (0, 1))
        for expected in (even, odd):
            assert_close(
                eigenvalue(lambda value: spheroidal(value, 30j), expected + (expected - (even + odd) / 2)), expected
            )
    assert_close(eigenvalue(lambda value: spheroidal(value, 30j), -840), even)


def test_the_point_of_comparison_errors_and_atol():
    value, error = eigenvalue(quartic_well, "3.8", at="-2+0.5j", error=True)
    with mp.workdps(30):
        assert abs(value - eigenvalue(quartic_well, value)) <= error < 1e-15
    with options(atol="1e-20"):
        assert eigenvalue(lambda value: oscillator(value - mp.mpf(2) ** -20000), 0.1) == 0
    assert mp.dps == 15


@pytest.mark.parametrize(
    ("pair", "guess"),
    [
        (quartic_well, 5j),
        (lambda value: quartic_well(mp.mpf(2 if value.real < 1 else 5)), 0.9),  # W jumps across zero.
        (lambda value: quartic_well(mp.mpf(2)), 1),
        (lambda value: quartic_well(float(value.real)), 1),
        (black_hole, 3 + 5j),
    ],
)
def test_no_root_near_the_guess(pair, guess):
    with pytest.raises(ConvergenceError, match="No eigenvalue was found"):
        eigenvalue(pair, guess)


@pytest.mark.parametrize(
    ("guess", "level"), [(1, "0.79859662367027501"), (1.001, "0.79859662367027501"), (1.1, "1.3030397160453729")]
)
def test_a_pole_is_no_level_of_the_rabi_model(guess, level):
    """The levels are those of the model's tridiagonal matrices."""
    assert_close(eigenvalue(rabi, guess), level)


@pytest.mark.parametrize("guess", ["0.91", 0.9, 1])
def test_judds_level_lies_on_a_pole(guess):
    """It is 1 − g², where 4g² + Δ² = 1."""
    assert_close(eigenvalue(lambda energy: rabi(energy, "0.3", "0.8"), guess), "0.91")


def test_gauss_series_ends_between_the_poles_of_its_third_parameter():
    def pair(c):
        a, b = c + mp.mpf(1) / 3, mp.mpf(1) / 4
        equation = HeunEquation.general(2, 2 * a * b, a, b, c, a + b + 1 - c)
        return equation.basis(0)[0], equation.basis(1)[0]

    for n in range(3):
        assert_close(eigenvalue(pair, -n), f"-{3 * n + 1}/3")


def test_a_series_in_the_square_has_no_pole_to_take_out_at_an_odd_gap():
    """The radial oscillator has E = 4n + 2ℓ + 3. At ℓ = −1 its gap is −1, and 1/Γ would make a root."""
    equation = typed(lambda x, y, ell: -y.diff(x, 2) + (x**2 + ell * (ell + 1) / x**2 - 4) * y, "l")

    def pair(ell):
        return equation.subs("l", ell).frobenius(0, ell + 1), equation.subs("l", ell).recessive(inf)

    assert_close(eigenvalue(pair, -1), "-1.5")


@pytest.mark.parametrize(
    ("q", "guess", "order"), [(1000, -1890, 0), (21, 3.02, 2), (1000, -1690, 2), (25, 0.01, 2), (5, -1000, 0)]
)
def test_a_real_guess_gives_the_nearest_root(q, guess, order):
    assert_close(eigenvalue(lambda value: mathieu(value, q), guess), references.mathieu(order, True, mp.mpf(q)))


def test_the_nearest_root_is_told_from_its_rival_and_from_its_twin():
    with mp.workdps(20):
        levels = [references.spheroidal(degree, mp.mpc(0, 15)) for degree in range(3)]
    middle = (levels[1] + levels[2]) / 2
    for guess, expected in ((-300, 0), (middle - 0.01, 1), (middle + 0.01, 2)):
        assert_close(eigenvalue(lambda value: spheroidal(value, 15j), guess), levels[expected])
    assert_close(eigenvalue(hydrogen, -5), "-1/2")
    assert_close(eigenvalue(quartic_well, 1e-30), "1.06036209048418290")


def test_a_real_problem_may_have_complex_roots():
    assert_close(abs(eigenvalue(lambda value: oscillator(mp.mpf("2.01") + value**2), 0.1).imag), "0.1")
    # Bender and Boettcher's well ix³ is complex, and its levels are real.
    i = pytest.importorskip("sympy").I
    assert_close(eigenvalue(schroedinger(lambda x: i * x**3), 1), "1.156267071988113")


def test_a_root_beside_the_axis_is_found_from_a_far_real_guess():
    assert_close(eigenvalue(lambda value: oscillator(value + 5 - 0.25j), -12), -5 + 0.25j)


def test_regge_and_wheelers_equation_as_printed():
    def left_side(r, y, w):
        f = 1 - 2 / r
        return f * (f * y.diff(r)).diff(r) + (w**2 - f * (6 / r**2 - 6 / r**3)) * y

    equation = typed(left_side, "w")

    def pair(w):
        return equation.subs("w", w).frobenius(2, -2j * w), equation.subs("w", w).recessive(inf, 1j / w)

    assert_close(eigenvalue(pair, 0.37 - 0.089j), "0.3736716844180418357934920-0.0889623156889356982804609j")


@pytest.mark.slow
def test_a_mode_of_kerrs_black_hole_with_the_angular_problem_nested():
    """The default point of comparison loses all the bits here, and the search must not raise them by thousands."""
    s, m, i = -2, -2, pytest.importorskip("sympy").I

    def angular(x, y, a, w, separation):
        potential = (a * w * x) ** 2 - 2 * a * w * s * x + s + separation - (m + s * x) ** 2 / (1 - x**2)
        return ((1 - x**2) * y.diff(x)).diff(x) + potential * y

    def radial(r, y, a, w, separation):
        delta, k = r**2 - 2 * r + a**2, (r**2 + a**2) * w - a * m
        potential = (
            (k**2 - 2 * i * s * (r - 1) * k) / delta + 4 * i * s * w * r - separation - (a * w) ** 2 + 2 * a * m * w
        )
        return delta**-s * (delta ** (s + 1) * y.diff(r)).diff(r) + potential * y

    sphere, ray = (typed(each, "a w A").subs("a", "0.999") for each in (angular, radial))
    precisions = []

    def pair(w):
        def harmonic(separation):
            equation = sphere.subs({"w": w, "A": separation})
            return equation.frobenius(-1, 0), equation.frobenius(1, 2)

        precisions.append(mp.prec)
        equation, horizon = ray.subs({"w": w, "A": eigenvalue(harmonic, 4)}), 1 + mp.sqrt(1 - 0.999**2)
        exponent = -s - 1j * (2 * horizon * w - 0.999 * m) / (2 * horizon - 2)
        return equation.frobenius(horizon, exponent), equation.recessive(inf, 1j / w)

    assert_close(eigenvalue(pair, 0.29 - 0.088j), "0.29160863510312388-0.088028490327368028j")
    assert max(precisions) < 150


def test_the_hydrogen_molecular_ion():
    """At R = 10, in prolate spheroidal coordinates, where p² = −E·R²/2."""
    angular = typed(lambda x, y, a, p2: ((1 - x**2) * y.diff(x)).diff(x) + (p2 * x**2 - a) * y, "A p2")
    radial = typed(lambda x, y, a, p2: ((x**2 - 1) * y.diff(x)).diff(x) + (a + 20 * x - p2 * x**2) * y, "A p2")

    def pair(energy):
        def harmonic(separation):
            equation = angular.subs({"A": separation, "p2": -50 * energy})
            return equation.frobenius(-1, 0), equation.frobenius(1, 0)

        equation = radial.subs({"A": eigenvalue(harmonic, index=0), "p2": -50 * energy})
        return equation.frobenius(1, 0), equation.recessive(inf)

    assert_close(eigenvalue(pair, -0.6), "-0.600578728943926")


def test_errors_say_why():
    with pytest.raises(TypeError, match="pair must be a function"):
        eigenvalue(quartic_well(1), 1)
    with pytest.raises(TypeError, match="the result of pair must be two solutions"):
        eigenvalue(lambda value: value, 1)
    with pytest.raises(TypeError, match="give a guess, or the index"):
        eigenvalue(quartic_well)
    with pytest.raises(ValueError, match="guess"):
        eigenvalue(quartic_well, float("nan"))
    with pytest.raises(ValueError, match="proportional for every λ"):
        eigenvalue(lambda value: quartic_well(value)[:1] * 2, 1)


def test_no_proof_is_on_offer():
    pytest.importorskip("flint")
    with options(proved=True), pytest.raises(NotImplementedError):
        eigenvalue(quartic_well, 1)
