"""The sweep against the general routes, which take their own steps and integrate the forced equation."""

import cmath
import math
import random
from fractions import Fraction

import pytest

from heunmp.affine.transforms import Model, backward_parameters
from heunmp.dche.sweep import carry, green_integral, green_values
from heunmp.precision import ONE, Exact, begin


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


def assert_right(model, s, w, points, bits):
    with begin().at(bits + 60) as work:
        p = backward_parameters(model.mu, model.sigma, model.kappa, s, w)
        green = green_integral(work, p.adjoint(), bits)
        parts = green.below, green.above, -green.at_zero * p.d / p.b
        expected = model.resolvent(work, s, w) * work.mp(s / p.b)
        size = max(abs(work.mp(part)) for part in parts)
        assert abs(work.mp(sum(parts)) - expected) <= work.ctx.ldexp(size, 2 - bits)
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
    assert_right(model, short(s), short(w), [*points, ONE, *[Exact(0)] * (kappa < 0)], draw.choice([8, 30, 70]))


@pytest.mark.parametrize(("mu", "kappa", "x"), [(1.0, -1.5, 0.5), (0.2, 1.0, 2.0), (1.0, -0.01, 3.0), (-1.0, 0.2, 0.4)])
def test_slow_steps_where_the_drift_outweighs_the_noise(monkeypatch, mu, kappa, x):
    taken, slow_terms = [], carry.slow_terms
    monkeypatch.setattr(carry, "slow_terms", lambda *given: taken.append(slow_terms(*given)) or taken[-1])
    assert_right(Model(short(mu), short(0.04), short(kappa), ONE), short(10 - 90j), short(100j), [short(x)], 40)
    assert any(taken)
