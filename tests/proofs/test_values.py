"""Public calls under `options(proved=True)`, against published numbers and Arb's own functions."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

from heunmp import (
    DCHE,
    AffineGBM,
    ConvergenceError,
    HeunEquation,
    LinearODE,
    connection,
    heunb,
    heunc,
    heung,
    heunt,
    options,
)
from heunmp.precision import number
from heunmp.proofs import stepping, summing
from heunmp.proofs.checker.scalars import Scalar, precision
from heunmp.tables.catalogue import lookup
from tests.support import magnitudes, numbers, reals
from tests.test_reference_values import cases

PAPER = DCHE(1, 2, "1.6", 2)
# From ore_algebra, which proves it to ± 1e-99.
Y1_AT_A_QUARTER = (
    "1.271748483562263194664235581824326586210384327895757396803827106391012189251374223533674667629524483"
)


@pytest.fixture(autouse=True)
def _proved():
    with options(proved=True), precision(1000):
        yield


def ball(given):
    return Scalar(number("given", given).value).ball


def assert_encloses(result, truth):
    """Also that the radius meets the contract."""
    value, radius = result
    truth = acb(truth)
    assert truth.is_finite()
    assert truth.rad() < ball(radius).real / 100 or not radius
    assert not abs(ball(value) - truth) > ball(radius).real
    assert radius <= abs(value) * mp.mpf(10) ** -mp.dps


def test_the_ball_of_ore_algebra():
    for mp.dps in (1, 5, 15, 90):
        assert_encloses(PAPER.y1("1/4", error=True), arb(Y1_AT_A_QUARTER, "1e-99"))


@pytest.mark.parametrize(
    ("name", "arguments", "digits", "value"),
    [case for case in cases() if case.values[0].startswith(("y1", "y2", "heun", "resolvent"))],
)
def test_reference_values(name, arguments, digits, value):
    mp.dps = max(3, digits - 8)
    assert_encloses(lookup(name)(arguments, error=True), ball(value) * (1 + arb(0, f"1e-{digits}")))


@settings(max_examples=25)
@given(magnitudes(-2, 2), numbers(-1, 2), reals(-1, 1), numbers(-2, 3), st.integers(2, 40))
def test_bessel_functions(a, b, c, x, digits):
    mp.dps, equation = digits, DCHE(a, b, c, 0)
    y1, y2 = equation.y1(x, error=True), equation.y2(x, error=True)
    a, b, c, x = map(ball, (a, b, c, x))
    order, z, front = ((c - 1) ** 2 + 4 * b).sqrt(), 2 * a.sqrt() * x.sqrt(), x ** ((1 - c) / 2)
    assert_encloses(y1, front * z.bessel_i(order) * (order + 1).gamma() / a ** (order / 2))
    assert_encloses(y2, front * z.bessel_k(order) * 2 * (a.sqrt() / arb.pi()).sqrt())


@settings(max_examples=25)
@given(numbers(-1, 1), magnitudes(-1, 1), numbers(-2, 3), st.integers(0, 3))
def test_kummers_functions(a, c, z, n):
    tricomi = HeunEquation.biconfluent(a, 0, c, -1, 0).recessive(mp.inf)
    m, u = heunb(a, 0, c, -1, 0, z, n, error=True), tricomi(z, n, error=True)
    a, c, z = map(ball, (a, c, z))
    assert_encloses(m, z.hypgeom_1f1(a + n, c + n) * a.rising(n) / c.rising(n))
    assert_encloses(u, z.hypgeom_u(a + n, c + n) * a.rising(n) * (-1) ** n)


@settings(max_examples=25)
@given(reals(-1, 1), reals(-1, 1), magnitudes(-1, 1), numbers(-2, 2))
def test_gausss_function(a, b, c, z):
    a, b, c, z = Fraction(a), Fraction(b), Fraction(c), "1/3" if z == "1.0e0" else z
    value = heung(-300, -300 * a * b, a, b, c, a + b + 1 - c, z, error=True)
    # Arb takes the lower side of the cut, and must be told of whole differences.
    whole = {
        name: gap.denominator == 1 for name, gap in {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}.items()
    }
    assert_encloses(value, ball(z).conjugate().hypgeom_2f1(ball(a), ball(b), ball(c), **whole).conjugate())


def test_airy_functions_at_a_sequence_of_points():
    points = [0, 1, "2.5", 3, -2, -7, "-7.1", 200, -200, "3j", "-50+80j"]
    values, radii = HeunEquation.triconfluent(0, -1, 0, 0, 0).recessive(mp.inf)(points, 1, error=True)
    for z, value, radius in zip(points, values, radii, strict=True):
        assert_encloses((value, radius), 2 * arb.pi().sqrt() * ball(z).airy_ai(derivative=1))


def test_a_limit_at_a_singular_point_and_one_that_does_not_exist():
    gauss = 5, "5/12", "1/3", "1/4", 2, "-5/12"
    assert_encloses(heung(*gauss, 1, error=True), acb(1).hypgeom_2f1(ball("1/3"), ball("1/4"), 2))
    with pytest.raises(ValueError, match="no finite limit"):
        heung(*gauss, 1, derivative=2)
    assert_encloses(DCHE(1, 0, "1/2", 0).y2(0, error=True), 1)  # It is exp(−2√x).
    assert PAPER.y1(0, 2, error=True)[0] == mp.mpf("0.7")


def test_a_polynomial_has_exact_zeros_and_other_zeros_need_atol():
    assert heunb(-2, 0, 2, -1, 0, [7, "1e30"], 3, error=True) == ([0, 0], [0, 0])
    cosine = -1, 0, 0, 0, 0
    sympy = pytest.importorskip("sympy")
    with options(max_guard_digits=30), pytest.raises(ConvergenceError, match="atol"):
        heunt(*cosine, sympy.pi / 2)
    with options(atol="1e-40"):
        value, radius = heunt(*cosine, sympy.pi / 2, error=True)
    assert abs(value) <= radius <= mp.mpf("1e-40")


def test_the_wronskian_and_greens_function():
    equation, (order, z) = DCHE(1, 2, 1, 0), (arb(8).sqrt(), acb(2))
    scale = (order + 1).gamma() / arb.pi().sqrt()
    assert_encloses(equation.wronskian("-2j", error=True), -scale / acb(0, -2))
    for x, smaller, larger in (("1/4", z / 2, z), (9, z, 3 * z)):
        assert_encloses(equation.green(x, 1, error=True), 2 * smaller.bessel_i(order) * larger.bessel_k(order))


@pytest.mark.parametrize("x", ["1e-7", "0.3", 5, "1e7"])
def test_a_boundary_value_problem(x):
    """x²y″ + (5/2)·x·y′ − (x + 1) y = −1 has a power series, of which Arb sums the part that is not I₅(2√x)."""
    equation, x_ball = DCHE(1, 1, "5/2", 0), ball(x)
    with precision(12000 if x == "1e7" else 1000):
        # The exponents are 1/2 and −2. The multiple of x^(1/2)·₀F₁ takes out the growth of ₁F₂ (DLMF 16.11.9).
        half = arb(1) / 2
        share = half.gamma() * 2 / (half + 3).gamma()
        truth = x_ball.hypgeom([1], [half, 3]) - share * x_ball.sqrt() * x_ball.hypgeom_0f1(half + 3)
    assert_encloses(equation.solve_bvp(x, None, -1, error=True), truth)


def test_the_boundary_value_and_the_derivatives_of_a_problem_with_ruin():
    """Against the estimate, which shares no formula with the proof: it takes Godunov sweeps, and has no adjoint."""
    equation, points = DCHE("1+2j", 3, "1.6", -2, "0.5"), [0, "1e-5", 1, 1000]
    for order in (0, 1, 4):
        values, radii = equation.solve_bvp(points, 2, -1, order, error=True)
        with options(proved=False), mp.workdps(30):
            truths = equation.solve_bvp(points, 2, -1, order)
        for value, radius, truth in zip(values, radii, truths, strict=True):
            assert_encloses((value, radius), ball(truth) * (1 + arb(0, "1e-30")))


@pytest.mark.parametrize(("kappa", "w", "lam"), [(-1, 1, 3), (1, 0, 3), (1, "0.1", "0.001"), (0, "-1+0.1j", 0)])
def test_the_resolvent_and_the_transform_of_the_density(kappa, w, lam):
    process = AffineGBM("0.05", "0.6", kappa, 2)
    results = process.resolvent(2, w, lam, error=True), process.green(2, 3, w, error=True)
    with options(proved=False), mp.workdps(30):
        truths = process.resolvent(2, w, lam), process.green(2, 3, w)
    for result, truth in zip(results, truths, strict=True):
        assert_encloses(result, ball(truth) * (1 + arb(0, "1e-30")))


def test_a_connection_matrix_with_an_entry_that_is_zero():
    """Gauss's equation with a = −1 (DLMF 15.10.21), from two objects."""
    parameters = 3, "-3/4", -1, "1/4", "2/3", "-5/12"
    first, second = HeunEquation.general(*parameters).basis(0), HeunEquation.general(*parameters).basis(1)
    values, radii = connection(first, second, error=True)
    assert values[0, 1] == radii[0, 1] == 0
    assert_encloses((values[0, 0], radii[0, 0]), arb(5) / 8)
    a, b, c = arb(-1), arb(1) / 4, arb(2) / 3
    truth = (2 - c).gamma() * (a + b - c).gamma() / ((a - c + 1).gamma() * (b - c + 1).gamma())
    assert_encloses((values[1, 1], radii[1, 1]), truth)


def test_a_typed_equation_with_a_logarithm_at_an_irrational_point():
    """Legendre's, in x/√2. Arb's P is ₂F₁(−ν, ν + 1; 1; (1 − x/√2)/2)."""
    sympy = pytest.importorskip("sympy")
    x, nu = sympy.symbols("x nu")
    y = sympy.Function("y")(x)
    legendre = LinearODE((2 - x**2) * y.diff(x, 2) - 2 * x * y.diff(x) + nu * (nu + 1) * y, y)
    for degree, degree_ball in ((mp.pi, arb.pi()), ("1/3", arb(1) / 3)):
        u, v = legendre.subs(nu, degree).basis(sympy.sqrt(2))
        t = acb(3, 1) / arb(2).sqrt()
        p, q = t.legendre_p(degree_ball, 0, type=3), t.legendre_q(degree_ball, 0, type=3)
        assert_encloses(u("3+1j", error=True), p)
        shift = (2 * arb(2).sqrt()).log() - 2 * arb.const_euler() - 2 * (degree_ball + 1).digamma()
        assert_encloses(v("3+1j", error=True), shift * p - 2 * q)


def test_irrational_arguments_are_enclosed_or_refused_by_name():
    sympy = pytest.importorskip("sympy")
    mp.dps = 50
    assert_encloses(
        heunb(mp.pi, 0, mp.e, -1, 0, sympy.sqrt(2), error=True), acb(2).sqrt().hypgeom_1f1(arb.pi(), arb.const_e())
    )
    # This c rounds to −2, where Kummer's function has a pole.
    c = sympy.exp(-200) - 2
    assert_encloses(heunb(1, 0, c, -1, 0, 1, error=True), acb(1).hypgeom_1f1(1, arb(-200).exp() - 2))
    with pytest.raises(NotImplementedError, match=r"alpha = .* twinprime"):
        heunc(1, mp.twinprime, 2, 3, 4, "0.5")
    with pytest.raises(NotImplementedError, match=r"z = .* Si"):
        heunc(1, 1, 2, 3, 4, sympy.Si(1))


def wrong_term(monkeypatch):
    honest = stepping.polynomial
    monkeypatch.setattr(stepping, "polynomial", lambda patch: honest(patch) + flint.acb_poly([0, 0, 0, 1e-9]))


def too_few_terms(monkeypatch):
    honest = stepping.polynomial
    monkeypatch.setattr(stepping, "polynomial", lambda patch: flint.acb_poly(honest(patch).coeffs()[:30]))


def start_too_near(monkeypatch):
    """The series is taken wherever its hypotheses hold, and cut off after ten terms."""
    monkeypatch.setattr(summing, "_SPARE_E_FOLDS", -45)
    monkeypatch.setattr(summing, "_take_terms", lambda work, series, may_restart: series.extend(10) or 0)


@pytest.mark.parametrize("spoil", [wrong_term, too_few_terms, start_too_near])
def test_a_spoilt_proposal_is_refused_and_its_best_ball_still_holds(spoil, monkeypatch):
    spoil(monkeypatch)
    with options(max_guard_digits=5), pytest.raises(ConvergenceError) as refusal:
        PAPER.y1("1/4")
    assert abs(refusal.value.value - mp.mpf(Y1_AT_A_QUARTER)) < refusal.value.error < mp.inf


def test_work_limits_hold_and_the_precision_of_arb_is_left_alone():
    with options(max_terms=50), pytest.raises(ConvergenceError, match="max_terms"):
        PAPER.y2(1)

    def proved(x):
        with options(proved=True):
            return PAPER.y2(x, error=True)

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(proved, range(1, 5))) == list(map(proved, range(1, 5)))
    assert flint.ctx.prec == 1000
