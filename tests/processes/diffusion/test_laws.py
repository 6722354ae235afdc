"""The laws, against closed forms and against `AffineGBM`."""

import pytest
from mpmath import mp

from heunmp import AffineGBM, Diffusion, options
from tests.support import assert_close, precisely

sympy = pytest.importorskip("sympy")
x, sqrt, R = sympy.Symbol("x"), sympy.sqrt, sympy.Rational

FELLER = Diffusion(2 * (R("0.04") - x), R("0.3") * sqrt(x), "0.05")
REFLECTED = Diffusion((R("0.04") - x) / 2, sqrt(x) / 2, "0.04", "reflecting")
THREE_HALVES = Diffusion(x * (1 - 10 * x), 2 * x * sqrt(x), "0.08")


def squared_bessel(order, index, t, start, end):
    """Its density, for the dimension 2·index + 2. The order is the index, or −index if 0 absorbs."""
    exponential = (end / start) ** (index / 2) * mp.exp(-(start + end) / (2 * t))
    return exponential * mp.besseli(order, mp.sqrt(start * end) / t) / (2 * t)


# From the closed forms of Cox, Ingersoll and Ross, of Broadie and Kaya, and of Carr and Sun.
@pytest.mark.parametrize(
    ("process", "method", "arguments", "digits", "value"),
    [
        (FELLER, "density", (1, "0.03"), 20, "15.65449033808724298257489"),
        (REFLECTED, "joint_laplace", (5, 1), 15, "0.8465556477564012822751955"),
        (THREE_HALVES, "joint_laplace", (2, 3), 15, "0.6076381238264869751388639"),
        (REFLECTED, "joint_density", (1, "0.03", "0.045"), 4, "41.14734058685950978472913"),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (FELLER, "integral_cdf", (1, "0.05"), 8, "0.6766563333087330750944379"),
                (FELLER, "joint_density", (1, "0.03", "0.045"), 6, "341.1921000880719619118551"),
                (REFLECTED, "integral_sf", (1, "0.05"), 6, "0.2647565308254707367767485"),
                (THREE_HALVES, "integral_pdf", (2, "0.2"), 6, "5.278457251548327085322342"),
            ]
        ),
    ],
)
def test_models_of_variance(process, method, arguments, digits, value):
    mp.dps = digits
    found, error = getattr(process, method)(*arguments, error=True)
    assert_close(found, value)
    with mp.workdps(40):
        assert abs(found - mp.mpf(value)) <= error * 1.001


@pytest.mark.parametrize(("sign", "end"), [pytest.param(1, 6, marks=pytest.mark.slow), (-1, 2)])
def test_the_papers_model_in_one_variable(sign, end):
    mp.dps = 10
    general, special = Diffusion(R("4.4") * x + sign, 2 * x, 2), AffineGBM.standard("1.2", 2, sign)
    calls = [("density", 1, end), ("cdf", 1, end), ("joint_laplace", 1, 1), ("green", "-3+2j", "0.5", "-1+1j")]
    for method, *arguments in calls + [("ruin_probability", 1), ("green", 1, 0, 1)] * (sign < 0):
        assert_close(getattr(general, method)(*arguments), getattr(special, method)(*arguments), 9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sign", "end", "y", "converged"), [(1, 6, 4, "0.004752328981975537481"), (-1, 2, 2, "0.01638611923583691215")]
)
def test_the_papers_tables(sign, end, y, converged):
    mp.dps = 6
    general = Diffusion(R("4.4") * x + sign, 2 * x, 2)
    assert_close(general.joint_density(1, end, y), converged)
    with mp.workdps(8):
        expected = AffineGBM.standard("1.2", 2, sign).integral_cdf(1, y)
    assert_close(general.integral_cdf(1, y), expected)


@pytest.mark.parametrize(("boundary", "sign"), [("reflecting", 1), ("absorbing", -1)])
def test_brownian_motion_by_the_method_of_images(boundary, sign):
    process = Diffusion(0, 1, 1, boundary)
    for end, found in zip(["0.5", 9], process.density(2, ["0.5", 9]), strict=True):
        assert_close(found, precisely(lambda z: mp.npdf(z, 1, mp.sqrt(2)) + sign * mp.npdf(z, -1, mp.sqrt(2)), end))


def test_reflection_against_a_drift_where_the_exponents_differ_by_a_whole_number():
    """The stationary law is exponential."""
    assert_close(Diffusion(-1, 1, 1, "reflecting").cdf(1000, "0.25"), precisely(lambda: -mp.expm1(-0.5)))


@pytest.mark.parametrize(("boundary", "order"), [("reflecting", "-1/4"), ("absorbing", "1/4")])
def test_a_volatility_with_a_pole_at_zero(boundary, order):
    """For dX = dB/X, X⁴/4 is a squared Bessel process of the dimension 3/2."""
    expected = precisely(lambda order: 8 * squared_bessel(order, mp.mpf(-0.25), 1, mp.mpf(0.25), 4), order)
    assert_close(Diffusion(0, 1 / x, 1, boundary).density(1, 2), expected)


def test_absorbed_paths_count_in_the_integral():
    """For Feller's branching diffusion, E exp(−w·Y) = exp(−x0·√(w/2)·tanh(√(2w)·t))."""
    process = Diffusion(0, 2 * sqrt(x), 1)
    assert_close(process.joint_laplace(3, 2), precisely(lambda: mp.exp(-mp.tanh(6))))
    assert_close(process.cdf(3, 0), precisely(lambda: mp.exp(-1 / mp.mpf(6))))
    mp.dps = 8
    assert_close(process.joint_laplace(1, "2j"), precisely(lambda: mp.exp(-mp.sqrt(1j) * mp.tanh(mp.sqrt(4j)))))


def test_a_heavy_tail_and_a_steep_one():
    """For dX = X² dB, 1/X is a Bessel process of the dimension 3."""
    for end, found in zip(["0.01", 10**6], Diffusion(0, x**2, 1).density(1, ["0.01", 10**6]), strict=True):
        assert_close(found, precisely(lambda z: (mp.npdf(1 / z, 1) - mp.npdf(1 / z, -1)) / z**3, end))


@pytest.mark.slow
def test_a_well_behind_a_barrier_is_not_overlooked():
    """From the shallow well, the process ends up in the stationary law, nearly all of which lies in the deep one."""
    mp.dps = 8
    process = Diffusion(4 * (1 - x) * (x - 2) * (x - 4), 1, 1, "reflecting")

    def speed(z):
        return mp.exp(-8 * (z**4 / 4 - 7 * z**3 / 3 + 7 * z**2 - 8 * z))

    with mp.workdps(20):
        expected = speed(mp.one) / mp.quad(speed, mp.linspace(0, 7, 15))
    assert_close(process.density(10**6, 1), expected)


def test_plain_limits_and_shapes():
    assert FELLER.density([0, 1], [0]) == [[0], [0]]
    assert FELLER.cdf(0, ["0.04", "0.05"]) == [0, 1]
    assert FELLER.ruin_probability(1) == REFLECTED.cdf(1, 0) == FELLER.green(1, 0) == FELLER.integral_cdf(1, 0) == 0
    assert FELLER.joint_laplace(0, 1) == FELLER.joint_laplace(1, 0) == 1
    assert FELLER.joint_density(1, [0, 0], [1]) == [[0], [0]]
    for call in (REFLECTED.density, REFLECTED.green):
        with pytest.raises(ValueError, match="x must be positive"):
            call(1, 0)


def test_mpmaths_integrator_gives_the_same():
    mp.dps = 5
    with options(integrator="odefun"):
        assert_close(Diffusion(0, 1, 1, "absorbing").green("1/2", 2), precisely(lambda: 2 * mp.sinh(1) * mp.exp(-2)))


def test_ruin_under_a_drift_with_a_pole():
    """For dX = −dt/X + X dB, X² has an affine drift."""
    mp.dps = 10
    assert_close(Diffusion(-1 / x, x, 1).ruin_probability(1), AffineGBM(1, 2, -2, 1).ruin_probability(1), 9)


@pytest.mark.parametrize("pull", [pytest.param(0, marks=pytest.mark.slow), -1])
def test_reflection_is_continuous_where_the_exponents_differ_by_a_whole_number(pull):
    """Next to that case, the series of the smaller exponent has no free coefficient."""
    mp.dps = 6
    exact, near = (
        Diffusion((pull + offset + x - x**3) / (2 * x**2), 1 / sqrt(x), 1, "reflecting").joint_laplace(1, 1)
        for offset in (0, R(1, 10**10))
    )
    assert_close(exact, near)


def test_an_integral_that_barely_converges():
    """Y tends to 2/Γ, where Γ has the gamma law of the shape 3: Dufresne, Scand. Actuarial J. (1990)."""
    mp.dps = 6
    limit = precisely(lambda: mp.sqrt(2) ** 3 * mp.besselk(3, mp.sqrt(8)))
    assert_close(Diffusion(-x, x, 1).joint_laplace(10**25, 1), limit)


def test_a_drift_that_carries_the_process_off():
    """With so little noise 0 is never met, and Y is normal with the mean e − 1 and the variance (e² − 4e + 5)/800."""
    mp.dps = 10
    expected = precisely(lambda w: mp.exp(-w * (mp.e - 1) + w**2 * (mp.e**2 - 4 * mp.e + 5) / 1600), "0.01")
    assert_close(Diffusion(x, R(1, 20), 1, "absorbing").joint_laplace(1, "0.01"), expected)
