from functools import partial

import pytest
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

from heunmp import ConvergenceError, eigenfunction, options
from tests.heun.spectral.problems import (
    black_hole,
    hydrogen,
    mathieu,
    oscillator,
    quartic_well,
    rabi,
    schroedinger,
    spheroidal,
)
from tests.support import assert_close, precisely


def hermite_function(n, x):
    return mp.hermite(n, x) * mp.exp(-x * x / 2) / mp.sqrt(2**n * mp.factorial(n) * mp.sqrt(mp.pi))


def test_both_tails_of_a_well_far_from_the_origin_at_any_later_precision():
    u, points = eigenfunction(schroedinger(lambda x: (x - 8) ** 2), index=3), [-20, 0, "8.5", 40, "9+2j"]
    for mp.dps in (15, 30):
        assert_close(u.eigenvalue, 7)
        for x, value, error in zip(points, *u(points, error=True), strict=True):
            expected = precisely(lambda x: hermite_function(3, x - 8), x)
            assert_close(value, expected)
            assert abs(value - expected) <= error
    assert_close(u(9, derivative=2), precisely(lambda x: (x * x - 7) * hermite_function(3, x), 1))


def test_the_quartic_ground_state_is_even():
    """In Heun's form it is exp(−x³/3)·u, and the two solutions are no mirror images."""
    u = eigenfunction(quartic_well, 1, weight=lambda x: mp.exp(-2 * x**3 / 3))
    with mp.workdps(20):
        right, left = (u(x) * mp.exp(-(mp.mpf(x) ** 3) / 3) for x in (5, -5))
    assert_close(left, right)
    assert_close(eigenfunction(schroedinger(lambda x: x**4), index=0)(-5), right)


def test_a_weight_that_is_singular_at_both_ends():
    """For q = 0, u is cos 2nt in z = cos²t."""
    u = eigenfunction(partial(mathieu, q=0), index=3, weight=lambda z: 1 / mp.sqrt(z * (1 - z)))
    for z in (0, "0.1", "0.9", 1):
        assert_close(u(z), precisely(lambda z: mp.sqrt(2 / mp.pi) * mp.chebyt(3, 1 - 2 * z), z))


def test_a_complex_factor_stays_in_the_eigenfunction():
    u = eigenfunction(partial(spheroidal, c=3), index=2)
    assert u(0) > 0
    assert_close(u("0.75"), u("0.25") * mp.expj(-3), 14)
    nodes = GaussLegendre(mp).calc_nodes(4, mp.prec)
    values = u([(1 + t) / 2 for t, _ in nodes])
    assert_close(mp.fsum(weight * abs(value) ** 2 for (_, weight), value in zip(nodes, values, strict=True)), 2, 14)


def test_exact_zeros_come_from_symmetry_or_from_a_closed_form():
    assert eigenfunction(spheroidal, index=1)("1/2") == 0
    u = eigenfunction(hydrogen, index=1, weight=lambda r: r * r)
    assert u(2) == 0
    assert_close(u(300), precisely(lambda r: (1 - r / 2) * mp.exp(-r / 2) / mp.sqrt(2), 300))
    assert eigenfunction(schroedinger(lambda x: x**4), index=0)(0, derivative=1) == 0


def test_a_slight_tilt_is_no_symmetry():
    """The node of −y″ + (x − ε)²y lies at ε."""
    u = eigenfunction(schroedinger(lambda x: (x - x**0 / 10**25) ** 2), index=1)
    assert_close(u(0), precisely(lambda x: hermite_function(1, x), "-1e-25"))


@pytest.mark.slow
def test_the_states_of_a_doublet_have_their_parity_although_their_levels_agree():
    pair = schroedinger(lambda x: (x**2 - 16) ** 2)
    even, odd = (eigenfunction(pair, index=index) for index in (0, 1))
    assert even.eigenvalue == odd.eigenvalue
    assert_close(even(-4), even(4))
    assert_close(odd(-4), -even(4))
    assert odd(0) == 0 < even(0)


@pytest.mark.slow
def test_the_norm_finds_two_narrow_peaks_far_from_the_origin():
    """The ground state is exp(−U) for V = 1 + U′² − U″, with U = t⁴/4 − 8t² and t = x − 9. Far walls do no harm."""
    pair = schroedinger(
        lambda x: ((x - 9) ** 3 - 16 * (x - 9)) ** 2 - 3 * (x - 9) ** 2 + 17,
        lambda equation, _: (equation.solution(2, 0, 1), equation.solution(19, 0, 1)),
    )
    u = eigenfunction(pair, index=0)
    with mp.workdps(20):
        expected = (2 * mp.quad(lambda t: mp.exp(-((t * t - 16) ** 2) / 2), mp.linspace(0, 8, 17))) ** -0.5
    assert_close(u(5), expected)


def test_errors_say_why():
    with pytest.raises(ValueError, match="between two real ends"):
        eigenfunction(black_hole, 0.37 - 0.089j)
    with pytest.raises(ValueError, match="diverges"):
        eigenfunction(oscillator, index=1)
    with pytest.raises(ValueError, match="lies on a pole"):
        eigenfunction(partial(rabi, g="0.3", splitting="0.8"), 0.9)
    with pytest.raises(ValueError, match="weight must be real and not negative"):
        eigenfunction(mathieu, index=0, weight=lambda z: z - 0.75)
    with pytest.raises(TypeError, match="index must be an integer"):
        eigenfunction(mathieu, index=[0, 1])


@pytest.mark.slow
def test_a_weight_with_a_kink_is_refused():
    with pytest.raises(ConvergenceError, match="weight must be analytic"):
        eigenfunction(mathieu, index=0, weight=lambda z: abs(3 * z - 1))


def test_no_proof_is_on_offer():
    pytest.importorskip("flint")
    with options(proved=True), pytest.raises(NotImplementedError):
        eigenfunction(mathieu, index=0)
