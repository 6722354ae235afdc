import pytest
from mpmath import mp

from heunmp import HeunEquation, LinearODE
from tests.support import assert_close

sympy = pytest.importorskip("sympy")
x = sympy.Symbol("x")
y = sympy.Function("y")(x)
dy, ddy = y.diff(x), y.diff(x, 2)
_DELTA, _K = x**2 - 2 * x + sympy.Rational(1, 2), x**2 - 1
_RADIAL = (x**2 + sympy.Rational(1, 4)) * (1 - x**2 / 100) - 2 * x

EQUATIONS = {
    "Kerr and de Sitter": ("general", (_RADIAL * dy).diff(x) + ((x**2 - 1) ** 2 / _RADIAL - x**2 / 50 - 6) * y),
    "Teukolsky": ("confluent", _DELTA * ddy - (2 * x - 2) * dy + (_K * (_K + 4 * sympy.I * (x - 1)) / _DELTA - 3) * y),
    "Lamé, on a cubic without radicals": ("general", (4 * x**3 - 7 * x - 1) * ddy + (12 * x**2 - 7) * dy / 2 - x * y),
    "four finite points": ("general", x * (x - 1) * (x + 2) * (x - 3) * ddy + y),
    "Maple's HeunD": (
        "doubly_confluent",
        (x**2 - 1) ** 3 * ddy + (x**2 - 1) * (2 * x**3 - x**2 - 2 * x - 1) * dy + x * y,
    ),
    "Mathieu, in √x": ("doubly_confluent", x**2 * ddy + x * dy + (x + 1 / x - 3) * y),
    "Coulomb and oscillator": ("biconfluent", ddy + (3 - x**2 - x - 2 / x**2 + 1 / x) * y),
    "sextic, in x²": ("biconfluent", ddy + (sympy.pi - x**6) * y),
    "quartic at a finite point": ("triconfluent", x**8 * ddy + (x**4 - 1) * y),
    "Airy": ("triconfluent", ddy + 2 * x * dy + (x**2 - x) * y),
}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name[0] in "KTL")) for name in EQUATIONS]
)
def test_a_solution_of_heuns_form_gives_one_of_the_typed_equation(name):
    form, expression = EQUATIONS[name]
    typed = LinearODE(expression, y)
    heun, variable, factor = typed.to_heun()
    assert repr(heun).startswith(f"HeunEquation.{form}(")
    start, end = (sympy.Rational(n, 10) + sympy.I / 2 for n in (14, 15))
    with mp.workdps(25):
        z0, z1, dz, f0, f1, df = (
            mp.mpmathify(each.subs(x, point).evalf(30))
            for whole in (variable, factor)
            for each, point in ((whole, start), (whole, end), (whole.diff(x), start))
        )
        expected = f1 * heun.solution(z0, 1, 2)(z1)
        values = f0, df + 2 * f0 * dz
    assert_close(typed.solution(start, *values)(end), expected)


def test_heuns_own_equation_comes_back_as_it_is():
    typed = LinearODE(ddy + (3 / x + 4 / (x - 1) - 3 / (x - 2)) * dy + (2 * x - 1) * y / (x * (x - 1) * (x - 2)), y)
    heun, variable, factor = typed.to_heun()
    assert (repr(heun), variable, factor) == (repr(HeunEquation.general(2, 1, 1, 2, 3, 4)), x, 1)
    assert heun.to_heun() == (heun, sympy.Symbol("z"), 1)


def test_a_wrong_reduction_is_caught(monkeypatch):
    from heunmp.heun.typed import reduction

    monkeypatch.setattr(reduction, "_complete", lambda *_: None)
    with pytest.raises(ArithmeticError, match="failed its check"):
        LinearODE(ddy + (1 - x**4) * y, y).to_heun()


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (ddy - x**8 * y + y, "1 irregular, of rank 5"),
        (x * (x - 1) * (x - 2) * (x - 3) * ddy + (x + 1) * y, "5 regular singular points"),
        (ddy + sympy.Symbol("E") * y, "free symbol E"),
    ],
)
def test_a_refusal_says_why(expression, message):
    with pytest.raises(ValueError, match=message):
        LinearODE(expression, y).to_heun()
