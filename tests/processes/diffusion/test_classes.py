"""What sympy makes of the coefficients: boundaries, refusals, formulas."""

import pickle

import pytest
from mpmath import mp

from heunmp import Diffusion, InexactFloatWarning, LampertiDiffusion
from tests.support import assert_close, precisely

sympy = pytest.importorskip("sympy")
x, half, sqrt = sympy.Symbol("x"), sympy.S.Half, sympy.sqrt


@pytest.mark.parametrize(
    ("drift", "volatility", "zero", "infinity"),
    [
        # Squared Bessel processes of the dimensions 2, 1, 0 and −1: Revuz and Yor, chapter XI.
        (2, 2 * sqrt(x), "entrance", "natural"),
        (1, 2 * sqrt(x), "regular", "natural"),
        (0, 2 * sqrt(x), "exit", "natural"),
        (-1, 2 * sqrt(x), "exit", "natural"),
        (sympy.pi**2 / 2, sympy.pi * sqrt(x), "entrance", "natural"),
        (0, 1, "regular", "natural"),
        (x, x, "natural", "natural"),
        (1, x, "entrance", "natural"),
        (-1, x, "exit", "natural"),
        # The reciprocals of a Bessel process of the dimension 3, of a squared one of 2, and of the one with drift 1.
        (0, x**2, "natural", "entrance"),
        (2 * x**2, 2 * x * sqrt(x), "natural", "entrance"),
        (x - x**2, x, "natural", "entrance"),
        (-x, x * sqrt(x), "natural", "entrance"),
        (-x, x * (x + sympy.pi), "natural", "entrance"),
    ],
)
def test_feller_classes(drift, volatility, zero, infinity):
    assert Diffusion(drift, volatility, 1, "absorbing").boundaries == (zero, infinity)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, 2 * sqrt(x), 1), 'regular boundary.*"absorbing" or "reflecting"'),
        ((0, sqrt(x), 1, "reflecting"), "exit boundary"),
        ((0, 1, 1, "sticky"), "boundary must be"),
        ((x**2, x, 1), "explode"),
        ((3 * x**2, 2 * x * sqrt(x), 1), "explode"),
        ((1 / (x - 2), 1, 1), "drift has a pole at x = 2"),
        ((1, x / (x**2 - 2), 1), "volatility has a pole at x = 1.41421"),
        ((1, sqrt(x * (1 - x)), half), "Hörmander.*volatility vanishes at x = 1"),
        ((1, x**2 - 2 * sqrt(2) * x + 2, 1), "volatility vanishes at x = 1.41421"),
        ((sympy.sin(x), x, 1), "drift must be a rational function"),
        ((1, x ** sympy.Rational(3, 4), 1), "square of volatility must be a rational function"),
        ((1, sqrt(-x), 1), "volatility must be real"),
        ((sympy.I * x, x, 1), "drift must be real"),
        ((1, 0, 1), "volatility must not be zero"),
        ((sympy.Symbol("kappa") * x, x, 1), "one symbol, not in kappa, x"),
        ((sympy.oo * x, x, 1), "drift must be finite"),
        ((-(x**1000), x, 1), "degree"),
        ((1, x, 0), "x0 must be positive"),
    ],
)
def test_what_lies_outside_the_class_is_refused_by_name(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Diffusion(*arguments)


@pytest.mark.parametrize("drift", ["2*x", lambda x: x, None])
def test_text_is_not_evaluated(drift):
    with pytest.raises(TypeError, match="drift must be a"):
        Diffusion(drift, x, 1)


def test_an_infinite_time_is_refused():
    with pytest.raises(ValueError, match=r"t = .*inf"):
        Diffusion(1, x, 1).density(mp.inf, 1)


def test_a_float_is_its_binary_value_and_says_so():
    process = Diffusion(0.3 * x, x**1.0, 1)
    mp.dps = 30
    with pytest.warns(InexactFloatWarning, match="drift = 0.3"):
        assert_close(process.scale_density(2), precisely(lambda: 2 ** (-2 * mp.mpf(0.3))))


def test_scale_and_speed_as_formulas_and_as_numbers():
    process = Diffusion(1 / x**2 - x, sqrt(1 + x + x**2) / sqrt(2), 1)
    scale = precisely(lambda: mp.exp(-mp.quad(lambda u: 4 * (1 / u**2 - u) / (1 + u + u**2), [1, 3])), extra=10)
    assert_close(process.scale_density(3), scale)
    assert_close(process.speed_density(3), precisely(lambda: 4 / (13 * scale)))
    assert_close(mp.mpf(process.speed_density(x).subs(x, 3).evalf(20)), 4 / (13 * scale), 14)


def test_greens_function_solves_the_equation():
    process, points = Diffusion(1 - x, sqrt(x + x**2), 1), [2, 3]
    with mp.workdps(40):
        step = mp.mpf(2) ** -40
        before, value, after, far = process.green("1+2j", [2 - step, 2, 2 + step, 3], mp.pi)
        slope = (after - before) / (2 * step)
    assert_close(process.equation("1+2j", mp.pi).solution(points[0], value, slope)(points[1]), far)


def test_the_lamperti_diffusion_is_a_case():
    special, general = LampertiDiffusion("0.8", mp.pi, 2), Diffusion(4 * sympy.S.One / 5 + 1 / x, sympy.pi * sqrt(x), 2)
    assert special.boundaries == general.boundaries
    assert special.green(1, 3, 2) == general.green(1, 3, 2)
    assert special.equation(1, 2).solution(1, 1, 0)(2) == general.equation(1, 2).solution(1, 1, 0)(2)


def test_display_and_pickling():
    process = pickle.loads(pickle.dumps(Diffusion(1 - x, 2 * sqrt(x), "0.5", "reflecting")))
    assert repr(process) == "Diffusion(1 - x, 2*sqrt(x), x0='0.5', boundary='reflecting')"
    assert process._repr_latex_().startswith(r"$dX_t = \left(1 - X_t\right) dt + 2 \sqrt{X_t} \, dB_t, \quad X_0 = 0.5")
