"""The processes and the options, where one variable is inverted."""

import math

from cases import by_name, spread, text

import heunmp
from heunmp.tables.catalogue import lookup


def diffusion(draw, kappa_signs=(1, 0, -1)):
    """Parameters from x0 = 1, the time, and a sampler of points up to ten deviations from the bulk."""
    sigma, t = spread(draw, 0.05, 3), spread(draw, 0.01, 100)
    mu, kappa = draw.uniform(-0.1, 0.2), draw.choice(kappa_signs) * spread(draw, 0.01, 1)
    centre = max(math.exp(mu * t) + kappa * math.expm1(mu * t) / mu, 0.05)
    deviations = draw.choice([draw.gauss(0, 1.5), draw.uniform(-10, 10)])
    factor = math.exp(deviations * min(sigma * math.sqrt(t), 1.5))
    return ({"mu": text(mu), "sigma": text(sigma), "kappa": text(kappa), "x0": "1", "t": text(t)}, centre, factor)


def one_variable_inversions(draw):
    name = draw.choice(
        [
            "density",
            "ruin_probability",
            "integral_mean",
            "joint_laplace",
            "lamperti_density",
            "lamperti_cdf",
            "integral_pdf",
            "integral_cdf",
            "joint_density",
            "hartman_watson",
        ]
    )
    signs = {"density": (1, -1), "ruin_probability": (-1,), "integral_mean": (-1,), "joint_laplace": (1, 0, -1)}
    arguments, centre, factor = diffusion(draw, signs.get(name, (0,)))
    mu, sigma, t = (float(arguments[key]) for key in ("mu", "sigma", "t"))
    if name.startswith("lamperti"):
        bulk = max(math.sqrt(1 + 2 * t) + mu * t, 1)
        z = bulk * factor ** (1 / math.sqrt(bulk))
        return name, {"mu": text(mu), "sigma": text(sigma), "z0": "1", "t": text(t), "z": text(z)}
    if name == "hartman_watson":
        return name, {"r": text(spread(draw, 0.01, 100)), "t": text(t)}
    mean = math.expm1(mu * t) / mu
    return name, arguments | {
        "density": {"x": text(centre * factor)},
        "joint_laplace": {
            "w": text(spread(draw, 0.01, 10) / t),
            "lam": draw.choice(["0", text(spread(draw, 0.01, 10))]),
        },
        "integral_pdf": {"y": text(mean * factor**0.6)},
        "integral_cdf": {"y": text(mean * factor**0.6)},
        "joint_density": {"x": text(centre * factor), "y": text(mean * factor ** draw.uniform(0.3, 0.7))},
    }.get(name, {})


def options_without_cash(draw):
    sigma, t = spread(draw, 0.01, 3), spread(draw, 1 / 365, 100)
    deviations = draw.choice([draw.gauss(0, 1.5), draw.uniform(-15, 15)])
    rate, dividend = draw.uniform(-0.05, 0.15), draw.choice([0, draw.uniform(0, 0.1)])
    growth = (rate - dividend) * t
    strike = math.expm1(growth) / growth * math.exp(deviations * min(sigma * math.sqrt(t / 3), 0.7))
    arguments = {"spot": "1", "strike": f"{strike:.7g}", "rate": text(rate), "sigma": text(sigma), "maturity": text(t)}
    return draw.choice(["asian_call", "asian_put"]), arguments | {"dividend_yield": text(dividend)}


def by_cohens_rule(name, arguments):
    """mpmath's own rule on the public transform, where there is one."""
    given = dict(arguments)
    transform = {"density": "green", "lamperti_density": "lamperti_green", "joint_laplace": "resolvent"}.get(name)
    if transform is None:
        return None
    t = given.pop("t")
    with heunmp.options(max_seconds=20):
        return heunmp.invert_laplace(lambda s: lookup(transform)(given | {"s": s}), t, "cohen")


FAMILIES = {
    "processes": by_name(one_variable_inversions, 300, seconds=60, second_opinion=by_cohens_rule, every=5),
    "options": by_name(options_without_cash, 100, seconds=60),
}
