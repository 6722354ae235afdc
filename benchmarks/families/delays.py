"""Transforms with several delays, as sympy expressions and as plain functions.

Their inverses are written down by hand: tabulated pairs, shifted, with the weights of known power series.
"""

from collections.abc import Callable
from functools import partial
from itertools import count, takewhile
from typing import NamedTuple

import sympy
from cases import Case, Family, spread, text
from mpmath import mp

import heunmp

HIGHEST_PHASE = 1e6
REFERENCE_GUARD_DIGITS = 150

p = sympy.Symbol("p")


class Pair(NamedTuple):
    F: sympy.Expr
    f: Callable
    """Of a positive time, which is a sympy number, so that a kink can be met exactly."""


def short(number):
    return sympy.Rational(text(number))


def value(number):
    return mp.mpmathify(sympy.N(number, mp.dps + 5))


def pair(F, f, *numbers):
    return Pair(F, lambda t: f(*map(value, (*numbers, t))))


def signal(draw, t, kinds):
    """A tabulated pair without a delay. Those in `CONTINUOUS` start from 0."""
    rate, w = short(spread(draw, 0.1, 10) / t), short(spread(draw, 1, HIGHEST_PHASE) / t)
    a, k, root = draw.choice([0, rate]), short(spread(draw, 0.1, 3) * t**0.5), sympy.sqrt(p)
    return {
        "step": pair(1 / (p + a), lambda a, t: mp.exp(-a * t), a),
        "lag": pair(rate / (p * (p + rate)), lambda a, t: -mp.expm1(-a * t), rate),
        "sine": pair(w / ((p + a) ** 2 + w**2), lambda a, w, t: mp.exp(-a * t) * mp.sin(w * t), a, w),
        "cosine": pair(p / (p**2 + w**2), lambda w, t: mp.cos(w * t), w),
        "bessel": pair(1 / sympy.sqrt(p**2 + w**2), lambda w, t: mp.j0(w * t), w),
        "diffusion": pair(sympy.exp(-k * root) / p, lambda k, t: mp.erfc(k / (2 * mp.sqrt(t))), k),
        "root": pair(1 / (p * root), lambda t: 2 * mp.sqrt(t / mp.pi)),
    }[draw.choice(kinds)]


RATIONAL = ("step", "lag", "sine", "sine", "cosine")
ANY = (*RATIONAL, "bessel", "diffusion", "root")
CONTINUOUS = ("lag", "sine", "sine", "diffusion", "root")


def delay(draw, size):
    """A third are irrational."""
    unit = draw.choice([1, 1, 1, 1, sympy.pi, sympy.sqrt(2)])
    return short(size / float(unit)) * unit


def repeated(F, term, first, period, weight):
    """The pair whose f is Σ weight(k)·term.f(t − first − k·period)."""

    def f(t):
        elapsed = takewhile(lambda u: u > 0, (t - first - k * period for k in count()))
        return mp.fsum(weight(k) * term.f(u) for k, u in enumerate(elapsed))

    return Pair(F * term.F, f)


def switched(draw, t, kinds):
    """Two to four signals that are switched on one after another, with weights down to 1e−3."""
    delays = [sympy.S.Zero, *(delay(draw, t * draw.uniform(0.02, 1.05)) for _ in range(draw.randint(1, 3)))]
    terms = [(each, short(draw.choice([1, -1]) * spread(draw, 1e-3, 1)), signal(draw, t, kinds)) for each in delays]
    F = sum(weight * sympy.exp(-tau * p) * term.F for tau, weight, term in terms)
    return Pair(F, lambda t: mp.fsum(value(c) * term.f(t - tau) for tau, c, term in terms if t > tau)), delays[-1]


def train(draw, t, kinds):
    """Up to 20 echoes of a signal, or 1,000 of a rational one."""
    term = signal(draw, t, kinds)
    repeats = spread(draw, 1.5, 1000 if term.F.is_rational_function(p) else 20)
    tau, r = delay(draw, t / repeats), short(draw.uniform(-1, 1))
    x, z = tau * p / 2, sympy.exp(-tau * p)
    F, first, weight = draw.choice(
        [
            (sympy.tanh(x), 0, lambda k: 2 * (-1) ** k if k else 1),
            (sympy.coth(x), 0, lambda k: 2 if k else 1),
            (1 / sympy.cosh(x), tau / 2, lambda k: 2 * (-1) ** k),
            (1 / sympy.sinh(x), tau / 2, lambda k: 2),
            (1 / (1 - r * z), 0, lambda k: value(r) ** k),
        ]
    )
    return repeated(F, term, first, tau, weight), first + tau * int(repeats)


def nested(draw, t, kinds):
    """A function of a delay, as in a compound Poisson law."""
    repeats = spread(draw, 1.5, 20)
    tau, r = delay(draw, t / repeats), short(draw.uniform(-0.9, 0.9))
    z = sympy.exp(-tau * p)
    F, weight = draw.choice(
        [
            (sympy.exp(3 * r * (z - 1)), lambda k: mp.exp(-3 * value(r)) * (3 * value(r)) ** k / mp.factorial(k)),
            (sympy.sqrt(1 + r * z), lambda k: mp.binomial(0.5, k) * value(r) ** k),
            (1 - sympy.log(1 - r * z), lambda k: value(r) ** k / k if k else 1),
            (1 / (1 - z / (2 - r * z)), lambda k: ((1 + value(r)) / 2) ** (k - 1) / 2 if k else 1),
        ]
    )
    return repeated(F, signal(draw, t, kinds), 0, tau, weight), tau * int(repeats)


def loop(draw, t, kinds):
    """y′ = −a·y − b·y(t − τ) − c·y(t − σ) with y(0) = 1, where c is often 0."""
    repeats = spread(draw, 1.5, 40)
    tau, sigma = delay(draw, t / repeats), delay(draw, t * draw.uniform(0.15, 0.9))
    a, b, c = (short(draw.uniform(-1, 2) * repeats / t) * on for on in (1, 1, draw.randrange(2)))

    def f(t):
        steps = ((j, k, t - j * tau - k * sigma) for j in range(int(t / tau) + 1) for k in range(int(t / sigma) + 1))
        return mp.fsum(
            value((-b) ** j * (-c) ** k) * value(u) ** (j + k) * mp.exp(-value(a * u)) / mp.fac(j) / mp.fac(k)
            for j, k, u in steps
            if u > 0
        )

    return Pair(1 / (p + a + b * sympy.exp(-tau * p) + c * sympy.exp(-sigma * p)), f), tau * int(repeats)


def with_delays(is_plain, draw, index):
    """One time in six is at a kink."""
    t, is_at_kink = short(spread(draw, 0.01, 100)), index % 6 == 5
    shape = draw.choice([switched, switched, switched, train, nested, loop])
    chosen, kink = shape(draw, float(t), CONTINUOUS if is_at_kink else ANY)
    t, digits = kink if is_at_kink else t, draw.choice([6, 15, 15, 15, 15, 25])

    def reference():
        with mp.extradps(REFERENCE_GUARD_DIGITS):
            return chosen.f(t)

    F = sympy.lambdify(p, chosen.F, "mpmath") if is_plain else chosen.F
    return Case(f"{chosen.F} at t = {t}", lambda: heunmp.invert_laplace(F, t, error=True), digits, None, reference)


FAMILIES = {
    "delays": Family(partial(with_delays, False), 300, 30),
    "delays_plain": Family(partial(with_delays, True), 300, 30, same_cases_as="delays"),
}
