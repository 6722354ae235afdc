"""European options, forward starts, average strikes and many spots; and AffineGBM from 0, for ever and with mortality.

The second opinions are the PDE solver, and closed forms in mpmath's own special functions.
"""

import math
from functools import partial

import numpy as np
import pde
from cases import Case, Family, describe, spread, text, with_error
from mpmath import mp
from scipy.special import erfc

import heunmp

GREEKS = {"vega": "sigma", "rho": "rate", "yield_rho": "dividend_yield", "cash_rho": "cash_dividend"}
PDE_RUNS = (pde.RESOLUTIONS[1], 60, 2e-4), (pde.RESOLUTIONS[2], 80, 1e-4)
"""The resolution, the number of harmonics, and the step of a difference quotient."""


def damped_sum(resolution, harmonics, y, order, transform):
    """Invert `transform(w)`·exp(−wy)/w**order at y. A smooth taper takes care of any atom or kink elsewhere."""
    period, total = pde.PERIOD * y, 0
    for k in range(harmonics):
        w = (resolution.damping + 2j * math.pi * k) / period
        taper = erfc(18 * (k / harmonics - 0.7)) / 2
        total = total + (transform(w) / w**order).real * taper * (2 if k else 1) / period
    return total


def pde_option(kind, terms, run):
    """The price, delta and gamma for a spot of 1: first the running option at all spots, then back to today."""
    resolution, harmonics, _ = run
    t, start, rate, y = terms["maturity"], terms["start"], terms["rate"], terms["strike"]
    grid = pde.Grid(rate - terms["dividend_yield"], terms["sigma"], -terms["cash_dividend"], t, resolution)
    x, period = grid.x, t - start

    def transform(w):
        return grid.evolve(period, 1, w * (x - y) / period) if period else np.exp(w * (y - x))

    values = damped_sum(resolution, harmonics, y, 2, transform)
    if kind == "call":
        values += (grid.evolve(period, 0, source=x / period).real if period else x) - y
    return grid.at_start(grid.evolve(start, values) if start else values).real * math.exp(-rate * t)


def two_resolutions(solve, floor=1e-10):
    coarse, fine = (float(solve(run)) for run in PDE_RUNS)
    return fine, abs(fine - coarse) + floor


def by_pde(kind, arguments, name="price"):
    terms = {"start": arguments["maturity"], "cash_dividend": 0, "dividend_yield": 0} | arguments
    terms = {key: float(value) for key, value in terms.items()}
    if name not in GREEKS:
        order = ("price", "delta", "gamma").index(name)
        return two_resolutions(lambda run: pde_option(kind, terms, run)[order], 1e-10 * 10**order)

    def slope(run):
        key, step = GREEKS[name], run[2]
        ahead, behind = (pde_option(kind, terms | {key: terms[key] + h}, run)[0] for h in (step, -step))
        return (ahead - behind) / (2 * step)

    return two_resolutions(slope, 1e-7)


def contract(draw, cash, deviations=1.2):
    """On a spot of 1, with enough noise for the PDE solver."""
    t = spread(draw, 0.25, 10)
    deviation = spread(draw, 0.2, 1)
    return {
        "spot": "1",
        "strike": text(math.exp(draw.gauss(0, deviations) * 0.6 * deviation)),
        "rate": text(draw.uniform(-0.03, 0.08)),
        "sigma": text(deviation / math.sqrt(t)),
        "maturity": text(t),
        "cash_dividend": text(spread(draw, 0.01, cash) / t) if cash else "0",
        "dividend_yield": draw.choice(["0", text(draw.uniform(0, 0.05))]),
    }


def with_start(draw, arguments):
    return arguments | {"start": text(float(arguments["maturity"]) * draw.uniform(0.05, 0.9))}


def named(name, arguments, digits, rerun, independent, independent_digits=None):
    compute = partial(with_error, name, arguments)
    return Case(describe(name, arguments), compute, digits, rerun, independent, independent_digits)


def european(draw, _):
    kind, arguments = draw.choice(["call", "put"]), contract(draw, cash=1.2, deviations=3)
    return named(f"european_{kind}", arguments, 15, 25, partial(by_pde, kind, arguments), 7)


def forward_start(draw, index):
    kind, has_cash = draw.choice(["call", "put"]), index % 4 == 3
    arguments = with_start(draw, contract(draw, cash=0.6 * has_cash))
    digits = 5 if has_cash else 10
    return named(f"asian_{kind}", arguments, digits, None, partial(by_pde, kind, arguments), min(digits, 7))


def forward_greek(draw, index):
    name = ("delta", "gamma", *GREEKS)[index % 6]
    kind, arguments = draw.choice(["call", "put"]), with_start(draw, contract(draw, cash=0.1 * (index >= 6)))

    def compute():
        return getattr(heunmp.asian_greeks(kind, **arguments, error=True), name)

    digits = 4 if float(arguments["cash_dividend"]) else 6
    return Case(
        describe(f"{name} of a {kind}", arguments), compute, digits, None, partial(by_pde, kind, arguments, name), 4
    )


def average_strike(draw, _):
    """The solver prices the fixed strike that mirrors it. That symmetry is held against parity in the tests."""
    (kind, other), arguments = draw.sample(["call", "put"], 2), contract(draw, cash=0)
    mirrored = {"strike": 1, "start": 0, "rate": arguments["dividend_yield"], "dividend_yield": arguments["rate"]}
    own = {key: value for key, value in arguments.items() if key != "strike"}
    return named(f"average_strike_{kind}", own, 15, None, partial(by_pde, other, arguments | mirrored), 7)


def many_spots(draw, index):
    """Against one call for each of a few spots, which carries nothing from spot to spot."""
    kind, has_cash = draw.choice(["call", "put"]), index % 2
    arguments = contract(draw, cash=0.5 * has_cash, deviations=0.5)
    price = partial(getattr(heunmp, f"asian_{kind}"), **{key: v for key, v in arguments.items() if key != "spot"})
    spots = sorted(text(draw.uniform(0.8, 1.25)) for _ in range(9))

    def compute():
        return tuple(part[::4] for part in price(spots, error=True))

    def one_by_one():
        with mp.extradps(1):
            return tuple(map(list, zip(*(price(spot, error=True) for spot in spots[::4]), strict=True)))

    return Case(
        describe(f"asian_{kind}", arguments | {"spot": spots}), compute, 6 if has_cash else 20, None, one_by_one
    )


def inverse_gamma(name, shape, scale, x):
    z = scale / x
    if name in ("density", "integral_pdf"):
        return z**shape * mp.exp(-z) / (mp.gamma(shape) * x)
    return mp.gammainc(shape, *((0, z) if name == "integral_sf" else (z, mp.inf)), regularized=True)


def ruin_transform(mu, sigma, kappa, s):
    """E exp(−sτ) from x0 = 1, by Kummer's function."""
    k = 2 / sigma**2
    root, nu = mp.sqrt((k * mu - 1) ** 2 + 4 * k * s), k * mu - 1
    alpha, z = (root + nu) / 2, -k * kappa
    return z**alpha * mp.gamma(root + 1 - alpha) / mp.gamma(root + 1) * mp.hyp1f1(alpha, root + 1, -z)


def limit_law(draw, index):
    """The stationary law of X and Dufresne's perpetuity, out to ten deviations."""
    name = draw.choice(["density", "cdf"] if index % 2 else ["integral_pdf", "integral_cdf", "integral_sf"])
    sigma, shape = spread(draw, 0.05, 2), spread(draw, 0.05, 300)
    mu, kappa = text((1 - shape) * sigma**2 / 2), text(spread(draw, 0.01, 10)) if index % 2 else "0"
    x = text(2 * (float(kappa) or 1) / (sigma**2 * shape) * math.exp(draw.uniform(-10, 10) / math.sqrt(shape + 4)))
    arguments = {"mu": mu, "sigma": text(sigma), "kappa": kappa, "x0": "1", "t": "inf", "x" if index % 2 else "y": x}

    def independent():
        with mp.extradps(30):
            k = 2 / mp.mpf(text(sigma)) ** 2
            return inverse_gamma(name, 1 - k * mp.mpf(mu), k * (mp.mpf(kappa) or 1), mp.mpf(x))

    return named(name, arguments, 30, None, independent)


def ruin(draw, index):
    """For ever, or up to a time by mpmath's own inversion."""
    numbers = draw.uniform(-0.02, 0.1), spread(draw, 0.08, 0.6), -spread(draw, 0.02, 0.2), spread(draw, 0.005, 0.1)
    mu, sigma, kappa, mortality = map(text, numbers)
    t, mortality = (text(spread(draw, 10, 60)), mortality) if index % 2 else ("inf", draw.choice(["0", mortality]))
    arguments = {"mu": mu, "sigma": sigma, "kappa": kappa, "x0": "1", "t": t, "mortality": mortality}

    def independent():
        with mp.extradps(25):
            transform, rate = partial(ruin_transform, *map(mp.mpf, (mu, sigma, kappa))), mp.mpf(mortality)
            if t == "inf":
                return transform(rate)
            return mp.invertlaplace(lambda s: transform(s + rate) / s, mp.mpf(t), method="cohen")

    return named("ruin_probability", arguments, 15, None, independent)


def integral_at_ruin(draw, _):
    """The solver runs until the paths that are left have all but surely passed y."""
    mu, sigma, kappa = map(text, (draw.uniform(-0.1, 0.4), spread(draw, 0.3, 0.6), -spread(draw, 0.4, 1)))
    y = text(spread(draw, 0.6, 2.5) / (-2 * float(kappa)))
    arguments = {"mu": mu, "sigma": sigma, "kappa": kappa, "x0": "1", "t": "inf", "y": y}

    def cdf(run):
        t = 5 * math.sqrt(-2 * float(y) / float(kappa))
        grid = pde.Grid(float(mu), float(sigma), float(kappa), t, run[0])
        return damped_sum(*run[:2], float(y), 1, lambda w: grid.solve(np.exp(w * float(y)), w * grid.x)[0])

    return named("integral_cdf", arguments, 15, 25, partial(two_resolutions, cdf), 7)


def from_zero(draw, index):
    """The solver's grid begins at x = 0."""
    mu, sigma, t = draw.uniform(-0.3, 0.3), spread(draw, 0.4, 0.8), spread(draw, 1, 2)
    name, mean = [("cdf", t), ("joint_laplace", t * t / 2), ("integral_cdf", t * t / 2)][index % 3]
    place = text(mean * spread(draw, 0.7, 1.5))
    arguments = {"mu": text(mu), "sigma": text(sigma), "kappa": "1", "x0": "0", "t": text(t)}
    arguments[{"cdf": "x", "joint_laplace": "w", "integral_cdf": "y"}[name]] = place

    def solve(run):
        mu, sigma, t, y = (float(value) for value in (arguments["mu"], arguments["sigma"], arguments["t"], place))
        grid = pde.Grid(mu, sigma, 1, t, run[0]._replace(points=2 * run[0].points, steps=2 * run[0].steps))
        if name == "joint_laplace":
            return grid.evolve(t, 1, y * grid.x)[0].real
        if name == "cdf":
            return grid.evolve(t, damped_sum(*run[:2], y, 1, lambda w: np.exp(w * (y - grid.x))))[0].real
        return damped_sum(*run[:2], y, 1, lambda w: grid.evolve(t, 1, w * (grid.x - y / t))[0])

    digits, rerun = (4, None) if name == "integral_cdf" else (12, None)
    return named(name, arguments, digits, rerun, partial(two_resolutions, solve), min(digits, 6))


FAMILIES = {
    "european": Family(european, 38),
    "forward-starts": Family(forward_start, 20, seconds=120),
    "forward-greeks": Family(forward_greek, 9, seconds=120),
    "average-strikes": Family(average_strike, 8),
    "many-spots": Family(many_spots, 8, seconds=60),
    "limit-laws": Family(limit_law, 31),
    "ruin-horizons": Family(ruin, 20),
    "integral-at-ruin": Family(integral_at_ruin, 10),
    "from-zero": Family(from_zero, 6, seconds=60),
}
