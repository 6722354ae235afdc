"""Greeks, implied volatilities, quantiles and tail means, each against the plain function that it derives from."""

import math
from fractions import Fraction

from cases import Case, Family, describe, spread, text
from mpmath import mp

from heunmp import AffineGBM, LampertiDiffusion, asian_call, asian_greeks, asian_implied_volatility, asian_put

PRICES = {"call": asian_call, "put": asian_put}
VARIABLES = {"delta": "spot", "vega": "sigma", "rho": "rate", "yield_rho": "dividend_yield"}


def contract(draw, cash=0.0, reach=7):
    """Up to `reach` deviations from the money; every third is seasoned."""
    sigma, t = (spread(draw, 0.05, 1), spread(draw, 0.1, 5)) if cash else (spread(draw, 0.05, 2), spread(draw, 0.1, 30))
    rate, dividend, spot = draw.uniform(-0.03, 0.12), draw.choice([0, draw.uniform(0, 0.08)]), spread(draw, 0.1, 200)
    life = min(t, 1 / cash) if cash else t
    mean = life * math.exp((rate - dividend) * life / 2) - cash * life**2 / 2
    deviations = draw.choice([draw.gauss(0, 1), draw.uniform(-reach, reach)])
    level = spot * mean * math.exp(deviations * min(sigma * math.sqrt(life / 3), 0.5))
    elapsed, average = draw.choice([0, 0, spread(draw, 0.1, 3)]), spot * spread(draw, 0.7, 1.4)
    numbers = {"spot": spot, "rate": rate, "sigma": sigma, "maturity": t, "dividend_yield": dividend}
    numbers |= {"cash_dividend": cash * spot, "elapsed": elapsed, "average": average}
    terms = {name: text(value) for name, value in numbers.items()}
    past, left = float(terms["elapsed"]), float(terms["maturity"])
    return draw.choice(list(PRICES)), terms | {
        "strike": f"{(level + past * float(terms['average'])) / (past + left):.6g}"
    }


def moved(terms, steps):
    """The contract after steps in some of its terms; "time" is calendar time."""
    found, time = {name: Fraction(value) for name, value in terms.items()}, steps.get("time", 0)
    if time:
        past = found["elapsed"]
        found["average"] = (past * found["average"] + time * found["spot"]) / (past + time)
        found["elapsed"], found["maturity"] = past + time, found["maturity"] - time
    return found | {name: found[name] + step for name, step in steps.items() if name != "time"}


def difference(kind, terms, direction, digits):
    """Along a direction, by three prices on one side, which theta and a cash of 0 need."""
    h = Fraction(1, 10 ** (digits // 2 + 3))
    with mp.workdps(digits + digits // 2 + 5):
        prices = [PRICES[kind](**moved(terms, {name: j * h * d for name, d in direction.items()})) for j in range(3)]
        return (4 * prices[1] - 3 * prices[0] - prices[2]) * h.denominator / 2


def greeks_without_cash(draw, index):
    """All eight at two precisions. Every other case also has one Greek confirmed by a difference of prices."""
    kind, terms = contract(draw, reach=5)
    name = draw.choice([*VARIABLES, "theta"])

    def compute():
        greeks = asian_greeks(kind, **terms).as_dict()
        return list(greeks.values()) if index % 2 else greeks[name]

    def independent():
        return difference(kind, terms, {VARIABLES.get(name, "time"): 1}, 12)

    description = describe(f"asian_greeks kind={kind}", terms)
    return Case(description, compute, 10, 16 if index % 2 else None, None if index % 2 else independent)


def greeks_with_cash(draw, index):
    """All at once: a step in every variable, of a length that gives each Greek an equal part in the change."""
    kind, terms = contract(draw, cash=spread(draw, 0.02, 3), reach=3)
    variables, direction = VARIABLES | {"cash_rho": "cash_dividend", "theta": "time"}, {}

    def compute():
        greeks = asian_greeks(kind, **terms).as_dict()
        # Time and cash can only go up, and no step may leave the range in which the price is nearly linear.
        for name, variable in variables.items():
            longest = float(terms["spot"]) if variable in ("spot", "cash_dividend") else 1
            direction[variable] = Fraction(f"{min(float(abs(greeks['price'] / greeks[name])), longest):.2g}")
            if greeks[name] * greeks["theta"] < 0:
                direction[variable] *= -1
        return mp.fsum(greeks[name] * float(direction[variable]) for name, variable in variables.items())

    def independent():
        h = Fraction(1, 10**4)
        with mp.workdps(10):
            prices = [
                PRICES[kind](**moved(terms, {name: j * h * d for name, d in direction.items()})) for j in range(3)
            ]
            return (4 * prices[1] - 3 * prices[0] - prices[2]) * h.denominator / 2

    return Case(describe(f"asian_greeks kind={kind}", terms), compute, 6, None, independent, 6)


def implied_volatility(draw, has_cash):
    kind, terms = contract(draw, cash=has_cash * spread(draw, 0.02, 1), reach=2 if has_cash else 5)
    digits, sigma = 6 if has_cash else 12, terms.pop("sigma")
    if has_cash:  # A put may have two volatilities.
        kind = "call"

    def compute():
        with mp.workdps(digits + (3 if has_cash else 15)):
            price = PRICES[kind](sigma=sigma, **terms)
        return asian_implied_volatility(kind, price, **terms)

    description = describe(f"asian_implied_volatility kind={kind} at sigma={sigma}", terms)
    return Case(description, compute, digits, None, lambda: mp.mpf(sigma))


def chance(draw, deepest):
    tail = Fraction(text(draw.choice([draw.uniform(0.01, 0.5), spread(draw, deepest, 0.01)])))
    return draw.choice([tail, 1 - tail])


def by_secant(distribution, p, near):
    """The root from two values of a distribution function, just beside the one that is to be checked."""
    digits = mp.dps
    places = [near * (1 + sign * mp.mpf(10) ** (1 - digits)) for sign in (-1, 1)]
    with mp.workdps(digits + 2 + len(str(int(1 / (1 - p))))):
        low, high = distribution(places)
        return places[0] + (places[1] - places[0]) * (mp.mpf(p.numerator) / p.denominator - low) / (high - low)


def quantile_case(description, quantile, distribution, p, digits):
    found = []

    def compute():
        found.append(quantile(p))
        return found[0]

    def independent():
        return by_secant(distribution, p, found[0]) if found[0] else mp.mpf(distribution(0) < float(p))

    return Case(f"{description} p={p}", compute, digits, None, independent, digits)


def model(draw, signs):
    mu, sigma, kappa = draw.uniform(-0.1, 0.2), spread(draw, 0.1, 1.5), draw.choice(signs) * spread(draw, 0.02, 1)
    return text(mu), text(sigma), text(kappa), text(spread(draw, 0.1, 20))


def quantiles_in_one_variable(draw, index):
    mu, sigma, kappa, t = model(draw, (1, -1))
    p = chance(draw, 1e-12)
    if index % 3 == 0:
        process = AffineGBM(mu, sigma, 0, 1)
        quantile, distribution = process.integral_quantile, process.integral_cdf
    else:
        process = AffineGBM(mu, sigma, kappa, 1) if index % 3 == 1 else LampertiDiffusion(mu, sigma, 1)
        quantile, distribution = process.quantile, process.cdf
    description = f"{process}.{quantile.__name__} t={t}"
    return quantile_case(description, lambda p: quantile(t, p), lambda x: distribution(t, x), p, 12)


def quantiles_in_two_variables(draw, index):
    mu, sigma, kappa, t = model(draw, (1, -1, -1))
    process, p = AffineGBM(mu, sigma, kappa, 1), Fraction(text(draw.uniform(0.005, 0.9)))
    description = f"{process}.integral_quantile t={t}"
    return quantile_case(
        description, lambda p: process.integral_quantile(t, p), lambda y: process.integral_cdf(t, y), p, 6
    )


def tail_means(draw, index):
    """The two tails make up the mean. Every fifth case has a cash dividend."""
    mu, sigma, kappa, t = model(draw, (-1,) if index % 5 == 0 else (0,))
    process, p = AffineGBM(mu, sigma, kappa, 1), Fraction(text(draw.uniform(0.02, 0.98)))

    def compute():
        with mp.workdps(mp.dps + 1):
            lower, upper = (process.integral_tail_mean(t, p, upper) for upper in (False, True))
            return (p.numerator * lower + (p.denominator - p.numerator) * upper) / p.denominator

    digits = 6 if index % 5 == 0 else 12
    return Case(f"{process}.integral_tail_mean t={t} p={p}", compute, digits, None, lambda: process.integral_mean(t))


FAMILIES = {
    "greeks": Family(greeks_without_cash, 70, 120),
    "greeks_with_cash": Family(greeks_with_cash, 8, 300),
    "implied": Family(lambda draw, index: implied_volatility(draw, index % 10 == 0), 40, 120),
    "quantiles": Family(quantiles_in_one_variable, 60, 60),
    "quantiles_with_cash": Family(quantiles_in_two_variables, 8, 120),
    "tail_means": Family(tail_means, 20, 120),
}
