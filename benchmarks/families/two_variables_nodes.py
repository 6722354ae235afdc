"""Single values of the transforms in two variables: the fast sweep against Godunov's method and the general series.

Each value claims a relative error of 2**-bits, so the worst ratio shows how much the sweep has to spare.
"""

import cmath
import math

from cases import Case, Family, spread, text
from mpmath import mp

from heunmp.affine.double_transforms import DoubleTransforms
from heunmp.affine.transforms import Model
from heunmp.precision import ONE, Scaled, begin, number

DIGITS = 2, 5, 8, 10, 11, 12, 14, 17, 20, 30  # The sweep passes from floats to integers near 11.
REFERENCE_BITS = 50  # More for the general routes.


def on_vertical_line(draw):
    """Between the ridge of the ruined paths and that of the survivors, and beyond both."""
    sigma, t = spread(draw, 0.05, 1.5), spread(draw, 0.02, 30)
    omega = spread(draw, 0.3, 30) / min(sigma * math.sqrt(t), 1)
    s = complex(spread(draw, 3, 30), draw.gauss(-omega * draw.choice([1, draw.random()]), 25))
    return sigma, t, s / t, complex(draw.choice([0, spread(draw, 1, 20)]), omega) / t


def on_hyperbolas(draw):
    sigma = spread(draw, 0.3, 2)
    t = spread(draw, 0.3, 10) / sigma**2
    return sigma, t, *(12 * (1 + cmath.sin(complex(-1.1, draw.uniform(-1.6, 1.6)))) / t for _ in range(2))


def node(draw, index):
    sigma, t, s, w = (on_vertical_line if index % 3 else on_hyperbolas)(draw)
    kappa = draw.choice([spread(draw, 0.01, 3), -spread(draw, 0.01, 0.5), -spread(draw, 0.5, 3)]) / t
    x = math.exp(draw.gauss(0, min(1, sigma * math.sqrt(t))))
    given = {"mu": draw.uniform(-0.1, 0.2), "sigma": sigma, "kappa": kappa, "s": s, "w": w, "x": x}
    mu, sigma, kappa, s, w, x = (number(name, text(value)).value for name, value in given.items())
    model = Model(mu, sigma, kappa, ONE)
    transforms = DoubleTransforms(model)

    def compute():
        with begin().at(mp.prec + REFERENCE_BITS) as work:
            found = transforms.integral(work, (s, w), [None]) + transforms.joint_density(work, (s, w), [x])
            values = [value.to_mp(work.ctx) if isinstance(value, Scaled) else value for value in found]
            return list(map(mp.convert, values)), [mp.convert(abs(value) / 2**mp.prec) for value in values]

    def independent():
        with begin().at(mp.prec + REFERENCE_BITS) as work:
            density = model.density(work, (s, w), [x])[0] * model.weight(work, x) / transforms.joint_factor(work)
            return [mp.convert(model.resolvent(work, s, w)), mp.convert(density)], [0, 0]

    description = " ".join(f"{name}={text(value)}" for name, value in given.items())
    return Case(description, compute, draw.choice(DIGITS), None, independent)


FAMILIES = {"nodes": Family(node, 3000)}
