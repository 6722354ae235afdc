import pytest
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

from heunmp import LampertiDiffusion, invert_laplace
from heunmp.laplace import Euler
from tests.processes import simulation
from tests.processes.simulation import assert_is_the_mean
from tests.support import assert_close, precisely

Z = LampertiDiffusion("0.8", 1, 1)


def logarithmic_rule(low, high, count):
    """Nodes and weights for a density that is negligible at both ends."""
    step = mp.log(mp.mpf(high) / low) / count
    nodes = [low * mp.exp(j * step) for j in range(count + 1)]
    return nodes, [step * z for z in nodes]


def test_against_simulation():
    mp.dps = 5
    z = simulation.lamperti(0.8, 1, 1, 1)
    for level, probability in zip((0.75, 2, 5), Z.cdf(1, [0.75, 2, 5]), strict=True):
        assert_is_the_mean(probability, z < level)
    assert_is_the_mean(Z.density(1, 2), (abs(z - 2) < 0.05) / 0.1)


def test_the_mass_is_one():
    nodes, weights = logarithmic_rule(0.03, 40, 60)
    assert_close(mp.fdot(weights, Z.density(1, nodes)), 1, 13)


def test_the_cdf_is_the_integral_of_the_density():
    rule = GaussLegendre(mp).get_nodes(mp.mpf(0.5), 2, 4, 60)
    area = mp.fdot([weight for _, weight in rule], Z.density(1, [z for z, _ in rule]))
    assert_close(mp.fsub(*Z.cdf(1, [2, 0.5])), area, 13)


@pytest.mark.slow
def test_chapman_kolmogorov():
    """By reversibility, the density from z to 2 is that from 2 to z, times m(2)/m(z)."""
    nodes, weights = logarithmic_rule(0.05, 25, 60)
    onward = LampertiDiffusion("0.8", 1, 2).density("0.6", nodes)
    products = [p * q / m for p, q, m in zip(Z.density("0.4", nodes), onward, Z.speed_density(nodes), strict=True)]
    assert_close(mp.fdot(weights, products) * Z.speed_density(2), Z.density(1, 2), 12)


def test_the_stationary_law():
    """For mu = −2 and sigma = 1, 1/Z has the gamma law with shape 4 and rate 2. The approach is slow."""
    mp.dps = 8
    process = LampertiDiffusion(-2, 1, 1)
    assert_close(process.density(10**4, "0.5"), precisely(lambda z: 16 * z**-5 * mp.exp(-2 / z) / 6, "0.5"))
    assert_close(process.cdf(10**4, "0.5"), precisely(lambda z: mp.gammainc(4, 2 / z, regularized=True), "0.5"))


@pytest.mark.parametrize("z", ["0.5", 3])
def test_gaver_stehfest_against_euler_as_in_the_paper(z):
    gaver = invert_laplace(lambda s: Z.green(s, z), 1, "gaver", degree=9)
    euler = mp.invertlaplace(lambda s: Z.green(s, z), 1, method=Euler, degree=11, plain=15, damping="18.4")
    assert abs(gaver - euler) < 5e-5
    assert abs(euler - Z.density(1, z)) < 1e-8


@pytest.mark.slow
def test_a_curve_with_far_tails_gives_what_single_points_give():
    points = ["0.004", "0.5", 2, 30, 300]
    together = Z.density(1, points)
    mp.dps = 22
    for z, value in zip(points, together, strict=True):
        assert_close(value, Z.density(1, z), 15)
    assert max(together[0], together[-1]) < 1e-150


def test_speed_and_scale():
    process = LampertiDiffusion(3, 2, 1)
    assert_close(process.scale_density(4), precisely(lambda z: z**-1.5 * mp.exp((1 / z - 1) / 2), 4))
    assert_close(process.speed_density(4), precisely(lambda z: mp.sqrt(z) * mp.exp((1 - 1 / z) / 2) / 2, 4))


@pytest.mark.parametrize(
    ("mu", "z0"), [("0.8", 1), ("-0.5", 1), ("-0.5", 5), ("-0.5", 2), (0, 1), ("1e-30", 1), (30, "1e-9")]
)
def test_the_noise_free_path_takes_as_long_as_the_equation_says(mu, z0):
    mp.dps = 30
    z = LampertiDiffusion(mu, 1, z0).noise_free_path(2)
    if mp.mpf(mu) * mp.mpf(z0) == -1:
        assert z == z0
    else:
        assert_close(
            mp.quad(lambda u: u / (mp.mpf(mu) * u + 1), [mp.mpf(z0), min(z, 1), z] if mu == 30 else [z0, z]), 2, 20
        )


def test_plain_limits():
    assert Z.cdf(0, [0, "0.5", 1, 2]) == [0, 0, 1, 1]
    assert Z.density(1, 0) == Z.density(0, 2) == Z.green(1, 0) == Z.speed_density(0) == 0
    with pytest.raises(ValueError, match="z0 must be positive"):
        LampertiDiffusion(1, 1, 0)
