"""Users' transforms: random sums of terms with known inverses. The inversion is told nothing about them."""

from collections.abc import Callable
from typing import NamedTuple

from cases import Case, Family, spread, text
from mpmath import mp

import heunmp

NAMED = ("talbot", "cohen", "euler", "stehfest", "gaver")
REFERENCE_GUARD_DIGITS = 200


class Pair(NamedTuple):
    """A transform and its inverse."""

    description: str
    F: Callable
    f: Callable


class Reach(NamedTuple):
    """The largest frequency and growth rate, times t."""

    frequency: float
    growth: float


def pair(description, F, f, *numbers):
    """F and f take the numbers first. They are kept as text, so that they mean the same at every precision."""
    texts = [text(number) for number in numbers]
    return Pair(
        description.format(*texts),
        lambda p: F(*map(mp.mpf, texts), p),
        lambda t: f(*map(mp.mpf, texts), t) if t > 0 else 0,
    )


def growth_rate(draw, t, reach):
    """Stable, lightly damped, undamped or unstable."""
    return draw.choice([-spread(draw, 1, 80), -spread(draw, 0.01, 5), 0, spread(draw, 0.1, reach.growth)]) / t


def pole(draw, t, reach):
    order = draw.choice([1, 1, 2, 3])
    return pair(
        f"1/(p − {{}})^{order}",
        lambda a, p: (p - a) ** -order,
        lambda a, t: t ** (order - 1) * mp.exp(a * t) / mp.factorial(order - 1),
        growth_rate(draw, t, reach),
    )


def oscillation(draw, t, reach):
    return pair(
        "{1}/((p − {0})² + {1}²)",
        lambda a, w, p: w / ((p - a) ** 2 + w**2),
        lambda a, w, t: mp.exp(a * t) * mp.sin(w * t),
        growth_rate(draw, t, reach),
        spread(draw, 1, reach.frequency) / t,
    )


def rotation(draw, t, reach):
    return pair(
        "1/(p − {} − {}i)",
        lambda a, w, p: 1 / (p - mp.mpc(a, w)),
        lambda a, w, t: mp.exp(mp.mpc(a, w) * t),
        growth_rate(draw, t, reach),
        draw.choice([1, -1]) * spread(draw, 1, reach.frequency) / t,
    )


def power(draw, t, reach):
    return pair(
        "(p − {})^−{}",
        lambda a, nu, p: (p - a) ** -nu,
        lambda a, nu, t: t ** (nu - 1) * mp.exp(a * t) / mp.gamma(nu),
        growth_rate(draw, t, reach),
        draw.uniform(0.2, 2.8),
    )


def bessel(draw, t, reach):
    return pair(
        "1/√((p − {})² + {}²)",
        lambda a, w, p: 1 / mp.sqrt((p - a) ** 2 + w**2),
        lambda a, w, t: mp.exp(a * t) * mp.j0(w * t),
        growth_rate(draw, t, reach),
        spread(draw, 1, reach.frequency) / t,
    )


def logarithm(draw, t, reach):
    return pair(
        "log(1 + {1}/(p − {0}))",
        lambda a, b, p: mp.log(1 + b / (p - a)),
        lambda a, b, t: mp.exp(a * t) * -mp.expm1(-b * t) / t,
        growth_rate(draw, t, reach),
        spread(draw, 0.1, 100) / t,
    )


def diffusion(draw, t, reach):
    return pair(
        "exp(−{}√p)/p",
        lambda k, p: mp.exp(-k * mp.sqrt(p)) / p,
        lambda k, t: mp.erfc(k / (2 * mp.sqrt(t))),
        spread(draw, 0.05, 10) * t**0.5,
    )


RATIONAL = (pole, oscillation, oscillation, rotation)
ANY = (*RATIONAL, power, bessel, logarithm, diffusion)


def plus(first, weight, second):
    return pair(
        f"{first.description} + {{}}·({second.description})",
        lambda c, p: first.F(p) + c * second.F(p),
        lambda c, t: first.f(t) + c * second.f(t),
        weight,
    )


def delayed(delay, term):
    return pair(
        f"exp(−{{}}p)·({term.description})",
        lambda d, p: mp.exp(-d * p) * term.F(p),
        lambda d, t: term.f(t - d),
        delay,
    )


def mixture(draw, t, kinds, reach):
    """One to four terms, with weights down to 1e−9."""
    total = draw.choice(kinds)(draw, t, reach)
    for _ in range(draw.randrange(4)):
        total = plus(total, draw.choice([1, -1]) * spread(draw, 1e-9, 1), draw.choice(kinds)(draw, t, reach))
    return total


def transform(draw, t):
    shape = draw.choice(["rational", "rational", "branches", "branches", "leading delay", "later delay"])
    if shape == "rational":
        return mixture(draw, t, RATIONAL, Reach(1e7, 500))
    if shape == "branches":
        return mixture(draw, t, ANY, Reach(1e5, 500))
    if shape == "leading delay":
        return delayed(t * draw.uniform(0.01, 1.2), mixture(draw, t, ANY, Reach(1e5, 500)))
    first, other = mixture(draw, t, ANY, Reach(1000, 500)), mixture(draw, t, ANY, Reach(1000, 100))
    return plus(first, -0.9, delayed(t * draw.uniform(0.02, 0.9), draw.choice([first, other])))


def reference(f):
    with mp.extradps(REFERENCE_GUARD_DIGITS):
        return f()


def one_variable(draw, index):
    t = text(spread(draw, 0.01, 100))
    chosen, digits = transform(draw, float(t)), draw.choice([6, 15, 15, 15, 15, 25])
    method = draw.choice(NAMED) if index % 10 == 0 else "auto"
    return Case(
        f"{chosen.description} at t = {t} by {method}",
        lambda: heunmp.invert_laplace(chosen.F, t, method, error=True),
        digits,
        None,
        lambda: reference(lambda: chosen.f(mp.mpf(t))),
    )


def two_variables(draw, index):
    """A product of two mixtures, plus 1/pq."""
    times = [text(spread(draw, 0.1, 10)) for _ in range(2)]
    first, second = (mixture(draw, float(t), ANY, Reach(100, 500)) for t in times)
    return Case(
        f"1/pq + ({first.description})·({second.description} with q for p) at {', '.join(times)}",
        lambda: heunmp.invert_laplace2(lambda p, q: 1 / (p * q) + first.F(p) * second.F(q), *times, error=True),
        6,
        None,
        lambda: reference(lambda: 1 + first.f(mp.mpf(times[0])) * second.f(mp.mpf(times[1]))),
    )


FAMILIES = {"transforms": Family(one_variable, 1000, 30), "transforms2": Family(two_variables, 40)}
