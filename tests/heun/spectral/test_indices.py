from functools import partial

import pytest
from mpmath import inf, mp

from benchmarks import references
from heunmp import eigenvalue, options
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


def string(left, right):
    """y″ + λy = 0 on [0, 1]. Each end gives the value and the slope there, for a λ."""
    return schroedinger(lambda x: 0, lambda eq, value: (eq.solution(0, *left(value)), eq.solution(1, *right(value))))


def test_the_sextic_well():
    mp.dps = 29
    ground, third = eigenvalue(schroedinger(lambda x: x**6), index=[0, 3])
    assert_close(ground, "1.14480245379705276376545753415")
    assert_close(third, "14.9351696349107360157119549513")


def test_mathieus_value_at_the_top_of_its_barrier():
    mp.dps = 27
    assert_close(eigenvalue(partial(mathieu, q=1200), index=25), "2815.343710852514942880040929")


@pytest.mark.parametrize(("c", "indices"), [(1, [50, 0]), (40, [7]), (30j, [1, 0, 3])])
def test_spheroidal_values_with_their_complex_factor(c, indices):
    """The two lowest oblate values differ in the 24th digit."""
    mp.dps = 28
    for index, value in zip(indices, eigenvalue(partial(spheroidal, c=c), index=indices), strict=True):
        assert isinstance(value, mp.mpf)
        assert_close(value, references.spheroidal(index, mp.mpmathify(c)))


def test_a_doublet_that_the_digits_cannot_part():
    expected = references.spheroidal(0, mp.mpc(0, 40))
    for value in eigenvalue(partial(spheroidal, c=40j), index=[0, 1]):
        assert_close(value, expected)


def test_levels_below_a_continuum():
    for n, energy in zip((1, 2, 9), eigenvalue(hydrogen, index=[0, 1, 8]), strict=True):
        assert_close(energy, f"-1/{2 * n * n}")


def test_a_continuum_need_not_begin_at_zero():
    assert_close(eigenvalue(lambda energy: hydrogen(energy - 0.25), index=3), "7/32")


def test_a_well_with_four_levels_whose_exponents_move():
    """Pöschl and Teller's, in x = tanh t. With ν = 7/2, its levels are −(ν − n)²."""
    equation = typed(lambda x, y, e: ((1 - x**2) * y.diff(x)).diff(x) + (63 + 4 * e / (1 - x**2)) * y / 4, "E")

    def pair(energy):
        return [equation.subs("E", energy).frobenius(end, mp.sqrt(-energy) / 2) for end in (-1, 1)]

    assert eigenvalue(pair, index=range(4)) == [-12.25, -6.25, -2.25, -0.25]
    with pytest.raises(ValueError, match="no eigenvalue of index 4"):
        eigenvalue(pair, index=4)


def test_the_zeros_may_grow_as_the_parameter_falls_and_it_may_enter_squared():
    assert eigenvalue(lambda value: oscillator(-value), index=[0, 2]) == [0, -4]
    bessel = typed(lambda x, y, k: x * y.diff(x, 2) + y.diff(x) + k**2 * x * y, "k")

    def drum(k):
        return bessel.subs("k", k).frobenius(0, 0), bessel.subs("k", k).solution(1, 0, 1)

    assert_close(eigenvalue(drum, index=19), mp.besseljzero(0, 20))
    assert_close(eigenvalue(drum, -1, index=2), -mp.besseljzero(0, 3))


def test_ends_with_given_values():
    fixed, free = (lambda _: (0, 1)), (lambda _: (1, 0))
    assert_close(eigenvalue(string(fixed, fixed), index=30), (31 * mp.pi) ** 2)
    assert eigenvalue(string(free, free), index=0) == 0
    # A mass on the end puts λ into the condition.
    assert_close(
        eigenvalue(string(fixed, lambda value: (1, value)), index=1), mp.findroot(lambda k: mp.cot(k) - k, 3.4) ** 2, 14
    )
    # Here the zeros of the two solutions lie next to the ends.
    springs = string(lambda _: (1, -30), lambda _: (1, 30))
    with mp.workdps(20):
        even, odd = (-(mp.findroot(lambda k, f=f: k * f(k / 2) - 30, 30) ** 2) for f in (mp.tanh, mp.coth))
    for value, expected in zip(eigenvalue(springs, index=[0, 1]), (even, odd), strict=True):
        assert_close(value, expected)


def test_a_regular_end_at_infinity_an_irregular_one_at_zero_and_poles_beside_the_axis():
    # In 1/x this is Bessel's equation of the order 3/2.
    equation = typed(lambda x, y, e: y.diff(x, 2) + (e / x**4 - 2 / x**2) * y, "E")
    value = eigenvalue(
        lambda e: (equation.subs("E", e).solution(1, 0, 1), equation.subs("E", e).frobenius(inf, 1)), index=1
    )
    assert_close(value, mp.besseljzero(1.5, 2) ** 2, 14)
    # The ground states are x^(3/2)·exp(−x²/2 − 1/2x²) and (1 + x²)·exp(−x²/2).
    spiked = schroedinger(
        lambda x: x**2 - 5 / (4 * x**2) + 1 / x**6, lambda eq, _: (eq.recessive(0), eq.recessive(inf))
    )
    assert_close(eigenvalue(spiked, index=0), 4)
    assert_close(eigenvalue(schroedinger(lambda x: x**2 + 6 / (1 + x**2)), index=0), 5)


@pytest.mark.slow
def test_a_level_at_zero_does_not_stand_in_for_its_twin():
    """With V = U′² − U″ the ground state is exp(−U), at 0. In a double well U, the next level is just above."""
    zero, twin = eigenvalue(schroedinger(lambda x: (x**3 - 8 * x) ** 2 - 3 * x**2 + 8), index=[0, 1])
    kramers = 2 * mp.sqrt(2) * 16 / mp.pi * mp.exp(-32) / 2
    assert zero == 0
    assert 0.9 < twin / kramers < 1


def test_index_is_refused_where_it_has_no_meaning():
    for pair, reason in ((black_hole, "leaves the real axis"), (rabi, "Sturm–Liouville")):
        with pytest.raises(ValueError, match=f"index.*{reason}"):
            eigenvalue(pair, index=0)
    for pair, reason in (
        (lambda value: quartic_well(value + 1j), "not real"),
        (lambda value: quartic_well(1), "does not depend"),
        (lambda value: mathieu(value)[:1] * 2, "same point"),
    ):
        with pytest.raises(ValueError, match=f"index has no meaning.*{reason}"):
            eigenvalue(pair, index=0)
    with pytest.raises(ValueError, match="index must be at least 0"):
        eigenvalue(quartic_well, index=[0, -1])
    with pytest.raises(TypeError, match="index must be an integer"):
        eigenvalue(quartic_well, index=1.0)


def test_a_weight_that_changes_sign_or_a_singular_point_between_the_ends_is_refused():
    for left_side, reason in (
        (lambda x, y, e: y.diff(x, 2) + e * x * y, "raises the potential in some places"),
        (lambda x, y, e: y.diff(x, 2) + (e + 1 / x) * y, "lies between the ends"),
    ):
        equation = typed(left_side, "E")
        with pytest.raises(ValueError, match=reason):
            eigenvalue(lambda e, eq=equation: [eq.subs("E", e).solution(end, 0, 1) for end in (-1, 1)], index=0)


def test_no_proof_is_on_offer():
    pytest.importorskip("flint")
    with options(proved=True), pytest.raises(NotImplementedError):
        eigenvalue(quartic_well, index=0)
