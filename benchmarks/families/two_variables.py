"""Prices with a cash dividend, the joint density and the law of Y, where two variables are inverted.

A small simulation places the points: a point lies z deviations out if its tail has the chance of a normal one at z.
"""

import json
import math
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pde
from cases import Case, Family, describe, spread, text, with_error
from mpmath import mp

import heunmp

NAMES = "asian_call", "asian_put", "joint_density", "joint_density", "integral_cdf", "integral_pdf"
DIGITS = 6, 6, 6, 6, 7, 7, 8, 8, 9, 10, 12
PDE_NAMES = "asian_call", "asian_put", "greeks_call", "greeks_put", "integral_cdf", "integral_sf", "integral_pdf"
PDE_DIGITS = 4, 4, 4, 5, 5, 6, 6, 7, 8
PDE_DEVIATIONS = 2.7  # The solver's error is absolute, so it confirms few digits of a far tail.
LONG_DIGITS = 4, 4, 4, 5, 6
MOST_DEVIATIONS = 5
CURVE_DEVIATIONS = 7
PATHS, STEPS = 4000, 200
SEEN_DEVIATIONS = 1.5, 2.7  # The simulation shows quantiles this far out. Beyond, they are extrapolated from these two.
FEWEST_SURVIVORS = 400
BLOCK = 30  # Nodes that a quadrature adds on one side at a time.
NO_CASH = "1e-30"  # It takes the route in two variables, and changes no digit even where x is as small as 1e-12.
RELEASED = json.loads((Path(__file__).parent / "two_variables_released.json").read_text())["cases"]


class Process(NamedTuple):
    """From x0 = 1, with the parameters as text."""

    mu: str
    sigma: str
    kappa: str
    t: str

    def contract(self, y):
        """The arguments of an Asian option on this stock that pays from the level y of Y."""
        market = {"rate": self.mu, "sigma": self.sigma, "maturity": self.t, "cash_dividend": self.kappa[1:]}
        return {"spot": "1", "strike": f"{y / float(self.t):.7g}"} | market

    def simulate(self, draw):
        """X_t and Y_t on each path."""
        mu, sigma, kappa, t = map(float, self)
        span = t if kappa >= 0 else min(t, 4 / -kappa)  # Short steps while ruin may come, and longer ones after.
        steps = [span / STEPS] * STEPS + [(t - span) / STEPS] * (STEPS * (span < t))
        noise = np.random.default_rng(draw.getrandbits(32))
        x, y = np.ones(PATHS), np.zeros(PATHS)
        for step in steps:
            growth = np.exp((mu - sigma**2 / 2) * step + sigma * math.sqrt(step) * noise.standard_normal(PATHS))
            after = np.where(x > 0, x * growth + kappa * step * (1 + growth) / 2, 0)
            y += step * np.where(after >= 0, (x + after) / 2, x * x / (2 * np.maximum(x - after, 1e-100)))
            x = np.maximum(after, 0)
        return x, y


def process(draw, name):
    """The cash paid in all the time is from a thousandth of the spot to three times it."""
    sigma, t = spread(draw, 0.02, 1.5), spread(draw, 1 / 365, 30)
    amount = draw.choice([spread(draw, 1e-3, 0.3), spread(draw, 0.01, 3), draw.uniform(0.3, 3)])
    sign = -1 if name.startswith("asian") or draw.random() < 0.6 else 1
    return Process(text(draw.uniform(-0.05, 0.15)), text(sigma), text(sign * amount / t), text(t))


def quantile(sample, deviations):
    """The right tail is taken as lognormal, and the left like exp(−c/y)."""
    near, far = SEEN_DEVIATIONS
    if abs(deviations) <= far:
        return np.quantile(sample, NormalDist().cdf(deviations))
    a, b = (quantile(sample, math.copysign(z, deviations)) for z in (near, far))
    further = (abs(deviations) - far) / (far - near)
    return b * (b / a) ** further if deviations > 0 else b / (1 + further * (1 - math.sqrt(b / a))) ** 2


def call(draw, has_cash=True):
    """A function, its arguments and the process."""
    name = draw.choice(NAMES)
    while True:
        chosen = process(draw, name)
        if not has_cash:
            chosen = chosen._replace(kappa="-" * chosen.kappa.startswith("-") + NO_CASH)
        x, y = chosen.simulate(draw)
        if name != "joint_density" or np.sum(x > 0) > FEWEST_SURVIVORS:
            break
    z = draw.choice([max(-3, min(draw.gauss(0, 1.2), 3)), draw.uniform(-MOST_DEVIATIONS, MOST_DEVIATIONS)])
    if name.startswith("asian"):
        return name, chosen.contract(quantile(y, z))
    arguments = chosen._asdict() | {"x0": "1"}
    if name != "joint_density":
        return name, arguments | {"y": f"{quantile(y, z):.7g}"}
    x, y, angle = x[x > 0], y[x > 0], draw.uniform(0, 2 * math.pi)
    end = quantile(x, z * math.cos(angle))
    # Y is nearly a power of X + c, where c keeps the paths near ruin from ruling the fit.
    offset = np.median(x) if float(chosen.kappa) < -0.01 / float(chosen.t) else 0
    trend = np.polyfit(np.log(x + offset), np.log(y), 1)[0]
    level = quantile(y / (x + offset) ** trend, z * math.sin(angle)) * (end + offset) ** trend
    return name, arguments | {"x": f"{end:.7g}", "y": f"{level:.7g}"}


def against_pde(draw, index):
    """Every other case pays more than half the spot. σ√t is at least 0.1, below which the PDE solver is poor."""
    name, t = PDE_NAMES[index % len(PDE_NAMES)], spread(draw, 0.05, 30)
    sigma = spread(draw, max(0.05, 0.1 / math.sqrt(t)), min(1.2, 2 / math.sqrt(t)))
    amount = spread(draw, 0.5, 3) if index % 2 else draw.choice([spread(draw, 0.003, 0.5), draw.uniform(0.05, 0.5)])
    sign = 1 if name.startswith("integral") and draw.random() < 0.3 else -1
    chosen = Process(text(draw.uniform(-0.05, 0.12)), text(sigma), text(sign * amount / t), text(t))
    y = quantile(chosen.simulate(draw)[1], draw.uniform(-PDE_DEVIATIONS, PDE_DEVIATIONS))
    return pde_case(name, chosen, y, draw.choice(PDE_DIGITS))


def pde_case(name, chosen, y, digits):
    t, (family, _, quantity) = float(chosen.t), name.partition("_")
    if family == "integral":
        arguments, names, factor = chosen._asdict() | {"x0": "1", "y": f"{y:.7g}"}, [quantity], 1
        y = float(arguments["y"])
    else:
        arguments, names, factor = chosen.contract(y), [quantity], math.exp(-float(chosen.mu) * t) / t
        y = float(arguments["strike"]) * t
    if family == "greeks":
        name, arguments = "asian_greeks", {"kind": quantity} | arguments
        names += [f"{quantity}_delta", f"{quantity}_gamma"]

    def compute():
        if family != "greeks":
            return with_error(name, arguments)
        greeks = heunmp.asian_greeks(**arguments, error=True)
        return tuple(map(list, zip(greeks.price, greeks.delta, greeks.gamma, strict=True)))

    def independent():
        found = pde.law(*map(float, chosen), y, digits + 1, names)
        return found and tuple([factor * found[each][part] for each in names] for part in (0, 1))

    return Case(describe(name, arguments), compute, digits, None, independent)


def long_contract(draw):
    """The cash is near the interest on the spot, so that a path either is ruined or grows without end."""
    t = spread(draw, 10, 100)
    rate = spread(draw, 0.5, 30) / t
    cash = rate * math.exp(draw.choice([-1, 1, 1]) * spread(draw, 0.003, 0.3))
    chosen = Process(text(rate), text(spread(draw, 0.01, 0.4)), text(-cash), text(t))
    return chosen, quantile(chosen.simulate(draw)[1], draw.uniform(-2, 2)), draw.choice(LONG_DIGITS)


def by_parity(draw, _):
    """A call against the put and the mean of Y, which is inverted in t alone."""
    chosen, y, digits = long_contract(draw)
    arguments = chosen.contract(y)

    def independent():
        put, error = with_error("asian_put", arguments)
        with mp.workdps(digits + 12):
            t, mean = mp.mpf(chosen.t), heunmp.AffineGBM(*chosen[:3], 1).integral_mean(chosen.t)
            return put + mp.exp(-mp.mpf(chosen.mu) * t) * (mean / t - mp.mpf(arguments["strike"])), error

    return Case(
        describe("asian_call", arguments),
        lambda: with_error("asian_call", arguments),
        digits,
        None,
        independent,
        digits + 1,
    )


def long_against_pde(draw, index):
    """Parity says little where a call is itself found from the put and the mean."""
    return pde_case(("asian_put", "asian_call", "integral_sf")[index % 3], *long_contract(draw))


def against_yor(draw, _):
    """With next to no cash, against Geman and Yor's transform or Yor's formula."""
    name, arguments = call(draw, has_cash=False)
    without = arguments | {"cash_dividend" if name.startswith("asian") else "kappa": "0"}
    return Case(
        describe(name, arguments),
        lambda: with_error(name, arguments),
        draw.choice(DIGITS),
        None,
        lambda: with_error(name, without),
    )


def curve_with_atol(draw, _):
    """The law of Y with next to no cash, far into both tails and with an absolute tolerance, against Yor's formula."""
    name = draw.choice(["integral_pdf", "integral_cdf", "integral_sf"])
    chosen = process(draw, name)._replace(kappa=NO_CASH)
    _, integrals = chosen.simulate(draw)
    levels = [f"{quantile(integrals, z):.7g}" for z in range(-CURVE_DEVIATIONS, CURVE_DEVIATIONS + 1)]
    atol = text(spread(draw, 1e-7, 1e-3) / (np.std(integrals) if name == "integral_pdf" else 1))

    def lifted(kappa, allowed):
        """The survey compares six digits of each value. A constant of 10⁶·atol makes that allow `atol` too."""
        with heunmp.options(atol=allowed):
            values = getattr(heunmp.AffineGBM(chosen.mu, chosen.sigma, kappa, 1), name)(chosen.t, levels)
        return [mp.fadd(value, 10**6 * float(atol), dps=30) for value in values]

    description = describe(name, chosen._asdict() | {"x0": 1, "y": ",".join(levels)}) + f" --atol {atol}"
    return Case(description, lambda: lifted(NO_CASH, atol), 6, None, lambda: lifted(0, float(atol) / 100))


def integrated(draw, _):
    """The trapezoid rule in log y over a density, against `density` or `joint_laplace`, which invert in t alone."""
    name, arguments = call(draw)
    while name not in ("joint_density", "integral_pdf"):
        name, arguments = call(draw)
    digits, t, x = draw.choice(DIGITS[:8]), arguments["t"], arguments.get("x")
    chosen = Process(*(arguments[key] for key in Process._fields))
    X = heunmp.AffineGBM(chosen.mu, chosen.sigma, chosen.kappa, 1)
    ends, integrals = chosen.simulate(draw)
    centre = arguments["y"] if x else text(np.median(integrals))
    w = "0" if x else text(2 / float(centre))
    # Given X, the law of Y is two or three times narrower. Two nodes to a deviation give far more than ten digits.
    step = text(min(np.std(np.log(integrals[ends > 0] if x else integrals)), 0.5) / (6 if x else 2.5))

    def independent():
        return X.density(t, x) if x else X.joint_laplace(t, w)

    def terms(indices, size):
        with mp.workdps(30):
            levels = [mp.mpf(centre) * mp.exp(mp.mpf(step) * j) for j in indices]
            weights = [mp.mpf(step) * y * mp.exp(-mp.mpf(w) * y) for y in levels]
        with mp.workdps(digits + 1), heunmp.options(atol=size / 10 ** (digits + 2) / max(weights)):
            values = X.joint_density(t, x, levels) if x else X.integral_pdf(t, levels)
        return [mp.fmul(value, weight, dps=30) for value, weight in zip(values, weights, strict=True)]

    def compute():
        """The size of the integral, to one digit, says only where the terms are negligible."""
        with mp.workdps(1):
            size = independent()
        found, reach = terms(range(-BLOCK, BLOCK), size), [BLOCK, BLOCK]
        while abs(found[0]) > size / 10 ** (digits + 2):
            found, reach[0] = terms(range(-reach[0] - BLOCK, -reach[0]), size) + found, reach[0] + BLOCK
        while abs(found[-1]) > size / 10 ** (digits + 2):
            found, reach[1] = found + terms(range(reach[1], reach[1] + BLOCK), size), reach[1] + BLOCK
        with mp.workdps(30):
            return mp.fsum(found)

    return Case(f"the integral over y of {describe(name, arguments)}", compute, digits, None, independent)


def against_release(_, index):
    """Against values stored from release 0.1.0, which inverted otherwise and took each node by Godunov's method."""
    name, arguments, digits, value = RELEASED[index]
    return Case(describe(name, arguments), lambda: with_error(name, arguments), digits, None, lambda: mp.mpf(value))


FAMILIES = {
    "pde": Family(against_pde, 322, seconds=60),
    "parity": Family(by_parity, 100, seconds=10),
    "long": Family(long_against_pde, 30, seconds=10, same_cases_as="parity"),
    "yor": Family(against_yor, 200, seconds=120),
    "curves": Family(curve_with_atol, 40, seconds=120),
    "integrated": Family(integrated, 12, seconds=120),
    "released": Family(against_release, len(RELEASED), seconds=120),
}
