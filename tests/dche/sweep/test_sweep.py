"""The sweep against the general routes, which take their own steps and integrate the forced equation."""

import cmath
import math
import random
from fractions import Fraction

import pytest
from mpmath import mp

from heunmp.affine import double_transforms
from heunmp.affine.double_transforms import DoubleTransforms
from heunmp.affine.transforms import Model, backward_parameters
from heunmp.dche.guessed_starts import Exponents
from heunmp.dche.sweep import SPARE_BITS, OutOfRange, carry, green_integral, green_values
from heunmp.precision import ONE, Exact, Scaled, Witnessed, begin


def short(z):
    return Exact.of(*(Fraction(f"{part:.4g}") for part in (z.real, z.imag)))


def spread(draw, low, high):
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def on_vertical_lines(draw):
    sigma, t = spread(draw, 0.05, 1.5), spread(draw, 0.01, 30)
    omega = spread(draw, 1, 50)
    w = complex(draw.choice([0, spread(draw, 1, 20)]), omega)
    return sigma, t, complex(spread(draw, 3, 30), draw.gauss(-omega, 20)) / t, w / t


def on_bent_contours(draw):
    sigma = spread(draw, 0.3, 2)
    t = spread(draw, 0.3, 10) / sigma**2
    s, w = (12 * (1 + cmath.sin(complex(-1.1, draw.uniform(-1.6, 1.6)))) / t for _ in range(2))
    return sigma, t, s, w


def near_ruin(draw):
    """The cash runs out at about the time t, which is where one series reaches from the source to 0."""
    sigma, t = spread(draw, 0.1, 0.8), spread(draw, 0.2, 4)
    omega = draw.uniform(0, 40) / sigma / t**1.5
    return sigma, t, complex(12 / t, -draw.random() * omega), complex(15 / t, omega)


def at_node(transform, node, points, bits):
    with begin().aiming_at(bits).at(bits + 12) as work:
        return transform(work, node, points)


def assert_right(model, s, w, points, bits):
    with begin().at(bits + 60) as work:
        p = backward_parameters(model.mu, model.sigma, model.kappa, s, w)
        green = green_integral(work, p.adjoint(), bits)
        parts = green.below, green.above, -green.at_zero * p.d / p.b
        expected = model.resolvent(work, s, w) * work.mp(s / p.b)
        size = max(abs(work.mp(part)) for part in (green.below, green.above, (p.d < 0) / p.b))
        assert abs(work.mp(sum(parts)) - expected) <= work.ctx.ldexp(size, -SPARE_BITS - bits)
        (value,) = at_node(DoubleTransforms(model).integral, (s, w), [None], bits)
        assert abs(value * work.mp(s / p.b) / expected - 1) <= 2.0**-bits
        values = green_values(work, p.adjoint(), points, bits)
        for x, value, general in zip(points, values, model.density(work, (s, w), points), strict=True):
            expected = general * model.weight(work, x) * work.mp(model.sigma**2 / 2)
            assert abs(value.to_mp(work.ctx) / expected - 1) <= 2.0**-bits


@pytest.mark.parametrize("nodes", [on_vertical_lines, on_bent_contours])
@pytest.mark.parametrize("seed", range(25))
def test_random_nodes(nodes, seed):
    draw = random.Random(seed)
    sigma, t, s, w = nodes(draw)
    kappa = draw.choice([1, -1, -1]) * spread(draw, 0.01, 1) / max(t, 1)
    model = Model(short(draw.uniform(-0.1, 0.2)), short(sigma), short(kappa), ONE)
    points = [short(math.exp(draw.gauss(0, min(1, sigma * math.sqrt(t))))) for _ in range(3)]
    assert_right(model, short(s), short(w), [*points, ONE, *[Exact(0)] * (kappa < 0)], draw.choice([8, 30, 40, 70]))


@pytest.mark.parametrize("seed", range(12))
def test_nodes_where_ruin_is_likely(seed):
    draw = random.Random(seed)
    sigma, t, s, w = near_ruin(draw)
    model = Model(short(0.05), short(sigma), short(-draw.uniform(0.5, 1.5) / t), ONE)
    assert_right(model, short(s), short(w), [short(draw.random()), Exact(0)], draw.choice([25, 40, 60]))


@pytest.mark.parametrize(("mu", "kappa", "x"), [(1.0, -1.5, 0.5), (0.2, 1.0, 2.0), (1.0, -0.01, 3.0), (-1.0, 0.2, 0.4)])
def test_slow_steps_where_the_drift_outweighs_the_noise(monkeypatch, mu, kappa, x):
    taken, slow_terms = [], carry.slow_terms
    monkeypatch.setattr(carry, "slow_terms", lambda *given: taken.append(slow_terms(*given)) or taken[-1])
    assert_right(Model(short(mu), short(0.04), short(kappa), ONE), short(10 - 90j), short(100j), [short(x)], 40)
    assert any(taken)


def test_a_plan_that_falls_short_is_caught(monkeypatch):
    plan_sweep = carry.plan_sweep
    monkeypatch.setattr(carry, "plan_sweep", lambda rough, task, spare, slow: plan_sweep(rough, task, spare - 15, slow))
    assert_right(Model(short(0.05), short(0.3), short(-0.8), ONE), short(10 - 30j), short(15 + 60j), [short(0.4)], 40)


def test_terms_that_rise_too_high_for_floats_are_caught(monkeypatch):
    monkeypatch.setattr(carry, "FLOAT_BITS", 90)
    assert_right(Model(short(0.05), short(0.3), short(-0.8), ONE), short(10 - 30j), short(15 + 60j), [short(0.4)], 50)


def out_of_range(*_):
    raise OutOfRange


def test_nodes_out_of_range_take_the_general_routes(monkeypatch):
    transforms, node = (
        DoubleTransforms(Model(short(0.05), short(0.6), short(-0.4), ONE)),
        (short(-3 + 9j), short(-1 + 4j)),
    )
    calls = [
        (transforms.integral, node, [None]),
        (transforms.integral_at_ruin, (short(1 + 4j),), [None]),
        (transforms.joint_density, node, [Exact(0), short(0.7), short(1.5)]),
    ]
    swept = [value for call in calls for value in at_node(*call, 40)]
    monkeypatch.setattr(double_transforms, "green_integral", out_of_range)
    monkeypatch.setattr(double_transforms, "green_values", out_of_range)
    for value, general in zip(swept, [value for call in calls for value in at_node(*call, 40)], strict=True):
        assert abs((value.to_mp(mp) if isinstance(value, Scaled) else value) / general - 1) <= 2.0**-39


def test_the_general_route_goes_on_until_its_witnesses_settle(monkeypatch):
    def swamped(self, work, *_):
        """Below 150 bits the same wrong ratio comes of two wrong numbers."""
        return Witnessed(work.ctx.mpf(1 + (work.bits < 150)), [work.ctx.mpf(min(work.bits, 150))])

    monkeypatch.setattr(double_transforms, "green_integral", out_of_range)
    monkeypatch.setattr(Model, "witnessed_resolvent", swamped)
    assert at_node(DoubleTransforms(Model(ONE, ONE, ONE, ONE)).integral, (ONE, ONE), [None], 30) == [1]


def test_godunovs_guess_is_measured_without_a_maximum_principle(monkeypatch):
    """The start is put 81 bits too near. One run must still be right."""
    model, s, w, walks = Model(short(0.05), short(0.6), short(0.4), ONE), short(-1 + 0.3j), short(-1 + 0.5j), []
    (expected,) = at_node(DoubleTransforms(model).integral, (s, w), [None], 70)
    walk = Exponents.walk

    def too_short(self, x, outward, bits, forced, limit):
        walks.append(walk(self, x, outward, bits - 81, forced, limit) if outward else None)
        return walks[-1]

    monkeypatch.setattr(Exponents, "walk", too_short)
    with begin().at(70) as work:
        assert abs(model.resolvent(work, s, w) / expected - 1) <= 2.0**-52
    assert any(walks)
