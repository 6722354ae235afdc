"""Transforms with several delays. The inverses are tabulated pairs, shifted by hand."""

import pytest
from mpmath import mp

from heunmp import ConvergenceError, InexactFloatWarning, invert_laplace, options
from tests.support import assert_close, precisely

sympy = pytest.importorskip("sympy")
p = sympy.Symbol("p", positive=True)
exp, sqrt, pi, Rational = sympy.exp, sympy.sqrt, sympy.pi, sympy.Rational


def steps(t, term):
    """Σ term(k, t − k) over the whole k below t."""
    return mp.fsum(term(k, t - k) for k in range(int(mp.ceil(t))))


def pump(t):
    return mp.e1(1 / (4 * t))


CASES = {
    "mains switched on late": (1 / p + exp(-30 * p) * 100 * pi / (p**2 + (100 * pi) ** 2), "60.005", lambda t: 2),
    "a control loop": (exp(-5 * p) / (p * (10 * p + exp(-5 * p))), 15, lambda t: mp.mpf(7) / 8),
    "a queue": (1 / (5 * p - 4 + 4 * exp(-p)), 1, lambda t: mp.exp(4 * t / 5) / 5),
    "a square wave": (sympy.tanh(pi * p / 2) / p, 1000, lambda t: 1),
    "a triangular wave at a kink": (sympy.tanh(pi * p / 2) / p**2, 7 * pi, lambda t: +mp.pi),
    "a staircase": (sympy.coth(p / sqrt(8)) / p, 10, lambda t: 29),
    "damped echoes": (sympy.sech(p + 1) / p, 4, lambda t: 2 * mp.exp(-1) - 2 * mp.exp(-3)),
    "a leading term that cancels": ((sympy.coth(p) - 1) / (sympy.coth(p / 2) - 1) / p, "5.5", lambda t: 1),
    "a long loop": (1 / (p + 2 * exp(-p)), 60, lambda t: steps(t, lambda k, u: (-2 * u) ** k / mp.fac(k))),
    "Poisson's law": (exp(3 * exp(-p) - 3) / p, "4.5", lambda t: mp.gammainc(5, 3, regularized=True)),
    "a power as a delay": ((1 - 2**-p) / p**2, 5, lambda t: mp.log(2)),
    "a kink like a root": ((1 - exp(-p)) / p ** Rational(3, 2), 1, lambda t: 2 / mp.sqrt(mp.pi)),
    "a part far out in its tail": (exp(-sqrt(p)) * (1 - exp(-p)) / p, "1.000001", lambda t: mp.erfc(0.5 / mp.sqrt(t))),
    "parts that cancel": (
        (1 - exp(-p / 10**30)) / sqrt(p),
        1,
        lambda t: (1 - (t - t / 10**30) ** -0.5) / mp.sqrt(mp.pi),
    ),
    "a delay in a special function": (exp(-p) * sympy.expint(1, p) + 1 / p, "2.5", lambda t: 1 + 1 / (t - 1)),
    "an advance in one": (exp(-3 * p) * sympy.besseli(0, p), "2.5", lambda t: 2 / mp.pi / mp.sqrt(3)),
    "a fast part": (1 / p + exp(-p) / sqrt(p**2 + 10**16), 2, lambda t: 1 + mp.j0(10**8)),
    "a complex part": ((1 - exp(-p)) / (p - sympy.I), 2, lambda t: mp.expj(2) - mp.expj(1)),
    "a zero beside a pole": (
        (p - 1 - Rational(1, 10**40)) / ((p - 1) * p),
        100,
        lambda t: 1 - mp.expm1(t) / 10**40,
    ),
    "a hidden triple pole": (1 / sympy.expand((p + sqrt(2)) ** 3), 1, lambda t: mp.exp(-mp.sqrt(2)) / 2),
    "a pole in two factors": (
        1 / ((p**2 - 2) * (p + sqrt(2))),
        1,
        lambda t: (mp.sinh(mp.sqrt(2)) - mp.sqrt(2) * mp.exp(-mp.sqrt(2))) / 4,
    ),
    "an irreducible quartic": (
        1 / (p**4 + 3),
        2,
        lambda t: mp.fsum((-3) ** k * t ** (4 * k + 3) / mp.fac(4 * k + 3) for k in range(30)),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_an_expression(name):
    F, t, function = CASES[name]
    value, error = invert_laplace(F, t, error=True)
    true = precisely(function, sympy.N(t, 60))
    assert_close(value, true)
    assert isinstance(value, mp.mpf) != F.has(sympy.I)
    assert abs(value - true) <= error + abs(true) / 10**40


@pytest.mark.slow
def test_a_pump_that_is_stopped():
    F = 2 * sympy.besselk(0, sqrt(p)) * (1 - exp(-3 * p)) / p
    assert_close(invert_laplace(F, "3.5"), precisely(lambda t: pump(t) - pump(t - 3), "3.5"))


def test_what_is_zero_after_a_pulse_is_returned():
    assert invert_laplace((1 - exp(-p)) ** 2 / p**2, [0, 1, 2, 3]) == [0, 1, 0, 0]
    assert invert_laplace(1 / ((p**2 + 1) * (1 - exp(-pi * p))), [pi, 4, 100]) == [0, 0, 0]


def test_a_zero_that_cannot_be_shown_needs_atol():
    with pytest.raises(ConvergenceError, match="atol"):
        invert_laplace(exp(-p) / (p**2 + 1), 1 + pi)
    with options(atol="1e-20"):
        assert invert_laplace(exp(-p) / (p**2 + 1), 1 + pi) == 0


def test_a_jump_fails_alone_and_is_named():
    with pytest.raises(ConvergenceError, match=r"jumps from 1\.0 to -1\.0") as caught:
        invert_laplace(sympy.tanh(pi * p / 2) / p, [3, mp.pi, 4])
    assert caught.value.values == [1, None, -1]


@pytest.mark.slow
def test_a_branch_point_in_a_delay_is_not_expanded():
    """The root of exp(−p) is a delay of a half, which Taylor's series would miss."""
    with options(max_evaluations=3000), pytest.raises(ConvergenceError):
        invert_laplace(sqrt(exp(-p) + exp(-2 * p)) / p, "0.7")


def test_too_many_delays_leave_the_expression_whole():
    mp.dps, tau = 8, Rational(1, 10**9)
    assert_close(invert_laplace(1 / (p + exp(-tau * p)), 1), precisely(mp.exp, -1), 7)


def test_entries_rules_and_abscissas():
    assert invert_laplace(sympy.Matrix([[sympy.tanh(p) / p, exp(-p) / p**2]]), 3) == mp.matrix([[-1, 2]])
    assert_close(invert_laplace(sympy.tanh(p) / p**2, 2, "talbot"), 2)
    far = precisely(lambda t: (mp.exp(-t) / mp.sqrt(t) - mp.exp(1 - t) / mp.sqrt(t - 1)) / mp.sqrt(mp.pi), 10**5)
    assert_close(invert_laplace((1 - exp(-p)) / sqrt(p + 1), 10**5, abscissa=-1), far)


def test_rounded_constants_draw_a_warning():
    mp.dps = 30
    with pytest.warns(InexactFloatWarning, match=r"0\.3 in F is a sympy\.Float"):
        assert_close(invert_laplace(1 / (p + 0.3), 1), precisely(mp.exp, -0.3))
    with pytest.warns(InexactFloatWarning, match="lambdify.*pass the expression"):
        invert_laplace(sympy.lambdify(p, 1 / (p + Rational(1, 3)), "math"), 1)
