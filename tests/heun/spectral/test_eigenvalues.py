import pytest
from mpmath import inf, mp

from benchmarks import references
from heunmp import ConvergenceError, HeunEquation, eigenvalue, options
from tests.support import assert_close


def quartic_well(energy):
    equation = HeunEquation.triconfluent(-energy, -2, 0, 0, -2)
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


def spheroidal(value, c=1):
    equation = HeunEquation.confluent(2j * c + value - c * c, 4j * c, 1, 1, 4j * c)
    return equation.basis(0)[0], equation.basis(1)[0]


def black_hole(frequency, ell=2, s=2):
    w = 2 * frequency
    q = ell * (ell + 1) - s * (s + 1) + 2j * w * (2 * s + 1)
    equation = HeunEquation.confluent(q, 4 * w * w + 2j * w * (s + 1), 2 * s + 1, 1 - 2j * w, 2j * w)
    return equation.basis(1)[0], equation.recessive(inf, 1j / w)


def oscillator(value):
    """Hermite's equation, whose eigenvalues are 0, 2, 4, …."""
    equation = HeunEquation.triconfluent(-value, 0, 0, -2, 0)
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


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
    def mathieu(value):
        equation = HeunEquation.confluent((value + 2 * q) / 4, q, "1/2", "1/2", 0)
        return equation.basis(0)[(order + (not is_even)) % 2], equation.basis(1)[not is_even]

    mp.dps = 25
    expected = references.mathieu(order, is_even, mp.mpf(q))
    assert_close(eigenvalue(mathieu, f"{float(expected):.2g}"), expected)


def test_hydrogen_has_balmers_levels():
    """r R″ + 2R′ + (2 + 2Er) R = 0, in which the exponential rates depend on the eigenvalue."""

    def hydrogen(energy):
        equation = HeunEquation.biconfluent(-2, 2 * energy, 2, 0, 0)
        return equation.basis(0)[0], equation.recessive(inf)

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
        (lambda value: quartic_well(mp.mpf(2)), 1),
        (lambda value: quartic_well(float(value.real)), 1),
        (black_hole, 3 + 5j),
    ],
)
def test_no_root_near_the_guess(pair, guess):
    with pytest.raises(ConvergenceError, match="No eigenvalue was found"):
        eigenvalue(pair, guess)


def test_errors_say_why():
    with pytest.raises(TypeError, match="pair must be a function"):
        eigenvalue(quartic_well(1), 1)
    with pytest.raises(TypeError, match="the result of pair must be two solutions"):
        eigenvalue(lambda value: value, 1)
    with pytest.raises(ValueError, match="guess"):
        eigenvalue(quartic_well, float("nan"))
    with pytest.raises(ValueError, match="proportional for every λ"):
        eigenvalue(lambda value: quartic_well(value)[:1] * 2, 1)
