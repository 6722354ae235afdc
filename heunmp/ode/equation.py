"""The equation p2·y″ + p1·y′ + p0·y = f, the state (y, y′) of a solution, and the equation as one step sees it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..precision import ZERO, Exact, Number, Scaled, Work

Polynomial = Sequence[Any]
"""Coefficients, constant term first: integers, exact or mpmath numbers, or sympy expressions."""

EXACT_TERM_COST = 50
"""What a term in `Exact` or mpmath arithmetic counts against `max_terms`: roughly its time in terms of the kernel."""


class Forcing(NamedTuple):
    """The right side amplitude · exp(−decay · x), with a real decay."""

    amplitude: Exact
    decay: Exact = ZERO

    def at(self, work: Work, x: Exact) -> Number:
        return work.mp(self.amplitude) * work.ctx.exp(work.mp(-self.decay * x))


class State(NamedTuple):
    """y = value · 2**exponent and y′ = slope · 2**exponent. A state with a forcing solves the forced equation."""

    value: Exact
    slope: Exact
    exponent: int = 0
    forcing: Forcing | None = None

    @staticmethod
    def from_mp(work: Work, value: Number, slope: Number, forcing: Forcing | None = None) -> State:
        y, dy = (Scaled.from_mp(part, 2 * work.ctx.prec) for part in (value, slope))
        exponent = y.exponent if value else dy.exponent
        exact_slope = Exact(dy.re, dy.im).scaled(dy.exponent - exponent) if slope else ZERO
        return State(Exact(y.re, y.im), exact_slope, exponent, forcing)

    def to_mp(self, work: Work) -> tuple[Number, Number]:
        return self.value.to_mp(work.ctx, self.exponent), self.slope.to_mp(work.ctx, self.exponent)

    def log2(self, log2_length: float) -> float:
        """The size of the solution over a stretch of the given length."""
        return max(self.value.log2(), self.slope.log2() + log2_length) + self.exponent


class Equation:
    """p2(x) y″ + p1(x) y′ + p0(x) y = 0, where `singular_points` are the zeros of p2."""

    def __init__(self, polynomials: Sequence[Polynomial], singular_points: Sequence[Exact]) -> None:
        self.polynomials = [exact(p) for p in polynomials]
        self.singular_points = singular_points
        scale = math.lcm(*(c.den for p in self.polynomials for c in p))
        self.re = [[c.re * (scale // c.den) for c in p] for p in self.polynomials]
        self.im = [[c.im * (scale // c.den) for c in p] for p in self.polynomials]
        self.is_real = not any(map(any, self.im))

    def derivative(self, work: Work, x: Exact, state: State, order: int) -> Number:
        """The derivative of any order, at an ordinary point, of the solution with this state there."""
        if order < 2:
            return (state.slope if order else state.value).to_mp(work.ctx, state.exponent)
        source, decay = (state.forcing.at(work, x), work.mp(state.forcing.decay)) if state.forcing else (0, 0)
        lead, lags = self._recurrence_at(work, x, order, work.mp)
        terms = list(state.to_mp(work))
        for n in range(order - 1):
            terms.append((_known(lags, n, terms) + source) / newton(lead, n))
            source = -source * decay / (n + 1) if decay else 0
        return terms[order] * work.ctx.factorial(order)

    def exact_derivative(self, work: Work, x: Exact, value: Exact, slope: Exact, order: int) -> Exact:
        """The same from an exact value and slope. Only terms that grow long are rounded, so a zero is a zero."""
        lead, lags = self._recurrence_at(work, x, order, lambda c: c)
        terms = [value, slope]
        for n in range(order - 1):
            terms.append((_known(lags, n, terms) / newton(lead, n)).rounded(4 * work.bits))
        return terms[order] * math.factorial(order)

    def _recurrence_at(
        self, work: Work, x: Exact, order: int, convert: Callable[[Exact], Any]
    ) -> tuple[list[Any], list[list[Any]]]:
        work.spend(EXACT_TERM_COST * order)
        lead, lags = taylor_recurrence(*localize(self.polynomials, x, 1, 1))
        return [convert(ZERO + c) for c in lead], [[convert(ZERO + c) for c in lag] for lag in lags]


class Step:
    """The equation in t, where x = start + size·t, with integer coefficients and a real p2(0)."""

    def __init__(self, equation: Equation, start: Exact, size: Exact) -> None:
        self.equation, self.start, self.size = equation, start, size
        scale = math.lcm(start.den, size.den)
        if start.im or size.im or any(equation.im[0]):
            whole = [list(map(Exact, re, im)) for re, im in zip(equation.re, equation.im, strict=True)]
            local = localize(whole, start * scale, size * scale, scale)
            unit = local[0][0].conjugate()
            local = [[c * unit for c in p] for p in local]
            self.re, self.im = [[c.re for c in p] for p in local], [[c.im for c in p] for p in local]
        else:
            x, h = start.re * (scale // start.den), size.re * (scale // size.den)
            self.re = localize(equation.re, x, h, scale)
            self.im = equation.im if equation.is_real else localize(equation.im, x, h, scale)
        self.stiffness = self._relative_size(1) + math.sqrt(self._relative_size(2))
        """Roughly the most e-folds or radians that a solution can go through in this step."""

    def _relative_size(self, index: int) -> float:
        try:
            return math.hypot(
                sum(map(abs, self.re[index])) / self.re[0][0], sum(map(abs, self.im[index])) / self.re[0][0]
            )
        except OverflowError:
            return math.inf

    @property
    def log2_length(self) -> float:
        """The distance over which a solution changes by about its own size, at most the step."""
        return self.size.log2() - math.log2(max(1.0, self.stiffness))

    def source(self, work: Work, forcing: Forcing) -> Number:
        """What the forcing adds to d²y/dt² at t = 0."""
        weight = self.size * self.size / horner(self.equation.polynomials[0], self.start)
        if not forcing.decay:
            return work.mp(weight * forcing.amplitude)
        return work.mp(weight) * forcing.at(work, self.start)


def localize(polynomials: Sequence[Polynomial], x: Any, h: Any, q: Any) -> list[list[Any]]:
    """The three coefficients in t, for the variable (x + h·t)/q, times the power of q that clears fractions."""
    degree = max(len(p) - 1 + order for order, p in enumerate(polynomials))
    local, step_power = [], 1
    for order, p in enumerate(polynomials):
        shifted = [c * q ** (degree - order - j) for j, c in enumerate(p)]
        for done in range(len(p) - 1):
            for j in range(len(p) - 2, done - 1, -1):
                shifted[j] = shifted[j] + x * shifted[j + 1]
        local.append([c * (step_power * h**j) for j, c in enumerate(shifted)])
        step_power = step_power * h
    return local


def taylor_recurrence(p2: Polynomial, p1: Polynomial, p0: Polynomial) -> tuple[list[Any], list[list[Any]]]:
    """lead and lags with lead(n)·c[n+2] = Σ lags[j−1](n)·c[n+2−j] for the Taylor coefficients at 0.

    Each is a quadratic in n, given by its forward differences at n = 0.
    """
    count = max(len(p2) - 1, len(p1), len(p0) + 1)
    padding = [0] * count
    lags = []
    for m, u, v, w in zip(
        range(1, 1 - count, -1), [*p2[1:], *padding], [*p1, *padding], [0, *p0, *padding], strict=False
    ):
        # The lag is −(u·m(m−1) + v·m + w), where m = n + 2 − j is the index that it multiplies.
        lags.append([-(u * (m * (m - 1)) + v * m + w), -(u * (2 * m) + v), -2 * u])
    return [2 * p2[0], 4 * p2[0], 2 * p2[0]], lags


def newton(differences: Polynomial, n: Any) -> Any:
    """The quadratic with these forward differences at 0, at n."""
    return differences[0] + differences[1] * n + differences[2] * (n * (n - 1)) / 2


def _known(lags: Sequence[Polynomial], n: int, terms: Sequence[Any]) -> Any:
    return sum(newton(lag, n) * term for lag, term in zip(lags, reversed(terms), strict=False) if any(lag))


def horner(polynomial: Polynomial, x: Any) -> Any:
    total = 0
    for coefficient in reversed(polynomial):
        total = total * x + coefficient
    return total


def exact(polynomial: Polynomial) -> list[Exact]:
    """Trimmed, and with its integers as exact numbers."""
    return [Exact(c) if isinstance(c, int) else c for c in trimmed(polynomial)]


def trimmed(polynomial: Polynomial) -> list[Any]:
    """Without zeros at the top. The zero polynomial keeps one."""
    kept = list(polynomial) or [0]
    while len(kept) > 1 and not kept[-1]:
        kept.pop()
    return kept
