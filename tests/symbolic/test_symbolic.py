import pytest
from mpmath import mp

from heunmp import DCHE
from heunmp.dche import godunov, recursions
from heunmp.ode import local
from tests.support import assert_close

sympy = pytest.importorskip("sympy")
symbolic = pytest.importorskip("heunmp.symbolic")
derivation, identities, starts = symbolic.derivation, symbolic.identities, symbolic.starts


def test_every_formula_holds_but_the_misprints():
    nonzero = {check.name for check in symbolic.checks() if check.residual != 0}
    assert nonzero == {f"printed recursion of {name}" for name in ("y2", "the dominant solution", "D_k")}
    assert all(check.passed for check in symbolic.checks())


@pytest.mark.parametrize("fault", ["lag", "exponent", "rate"])
def test_a_fault_in_the_numeric_code_would_show(monkeypatch, fault):
    case = derivation.CASES["y2"]
    right = case.code()
    wrong = {
        "lag": right._replace(recursion=lambda k: right.recursion(k)[:-1]),
        "exponent": right._replace(exponent=right.exponent + 1),
        "rate": right._replace(rates=(-right.rates[0],)),
    }[fault]
    monkeypatch.setitem(derivation.CASES, "y2", case._replace(code=lambda: wrong))
    assert identities.code_residual("y2") != 0


@pytest.mark.parametrize("field", ["first", "sources"])
@pytest.mark.parametrize("name", ["C", "C, d = 0", "D"])
def test_a_wrong_sign_at_the_start_of_a_boundary_series_would_show(monkeypatch, name, field):
    function = "boundary_series_at_infinity" if name == "D" else "boundary_series_at_zero"
    right = getattr(recursions, function)

    def wrong(*arguments):
        start = right(*arguments)
        return start._replace(
            **{field: -start.first if field == "first" else [-f for f in start.sources or [start.first]]}
        )

    monkeypatch.setattr(recursions, function, wrong)
    assert starts.boundary_residual(name) != 0


def test_a_wrong_sign_in_the_right_side_that_runs_would_show(monkeypatch):
    right = godunov._exponential_terms
    monkeypatch.setattr(godunov, "_exponential_terms", lambda decay, bits: right(-decay, bits))
    assert starts.boundary_residual("C") != 0


@pytest.mark.parametrize("fault", ["logarithm", "sources"])
def test_a_fault_in_a_logarithmic_solution_would_show(monkeypatch, fault):
    right = local.resonance

    def wrong(*arguments):
        parts = right(*arguments)
        return parts._replace(**{fault: -parts.logarithm if fault == "logarithm" else []})

    monkeypatch.setattr(local, "resonance", wrong)
    assert starts.logarithmic_residual(1) != 0


def test_y2_without_d_has_hankels_coefficients():
    a, b, c, d, order = sympy.symbols("a b c d order")
    third = symbolic.coefficients("y2", 3)[2].subs({d: 0, b: (order**2 - (c - 1) ** 2) / 4})
    assert sympy.expand(third - (4 * order**2 - 1) * (4 * order**2 - 9) / (128 * 4 * a)) == 0


@pytest.mark.parametrize("series", ["y1", "y2", "dominant", "C", "D"])
def test_expressions_and_numbers_agree(series):
    values = {"a": 2, "b": 3, "c": sympy.Rational(1, 3), "d": 5, "nu": 0, "theta": 7, "f": -2}
    numbers = DCHE(2, 3, "1/3", 5).coefficients(series, 5, theta=7, f=-2)
    for expression, number in zip(symbolic.coefficients(series, 5), numbers, strict=True):
        assert_close(number, str(expression.subs(values).evalf(mp.dps + 10)))


def test_latex_and_bad_names():
    assert symbolic.recursion("D").latex.startswith("{D}_{k} = ")
    with pytest.raises(ValueError, match="series must be one of"):
        symbolic.recursion("E")
