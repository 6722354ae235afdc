"""Formal solutions at a point, which may be ordinary, regular singular or irregular.

In a variable t that vanishes there, and with θ = t·d/dt, a formal solution is y = E·u. The *rate* θE/E is a polynomial
in 1/t, and u = Σ (a_n + b_n·ln t)·tⁿ solves Σ tʲ·L_j(θ) u = 0 with quadratics L_j.
See docs/methods/proofs.md#formal-solutions.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import acb, arb

from . import laurent
from .laurent import Laurent, plus, pole, scaled, theta, times, up_to
from .scalars import NOUGHT, UNIT, Ball, Scalar, cleared, require

Polynomials = Sequence[Sequence[Scalar]]
"""p2, p1 and p0 of p2·y″ + p1·y′ + p0·y = 0, constant terms first."""
Operator = tuple[Laurent, Laurent, Laurent]
"""A, B and C of A·θ²y + B·θy + C·y = 0, where A starts with a constant."""
Head = Sequence[tuple[Scalar, Scalar]]


class Point(NamedTuple):
    """A point of the plane, or ∞ if `value` is None, with what is known of it that balls could not show."""

    value: Scalar | None
    orders: tuple[int, ...] = (0, 0, 0)
    """p2, p1 and p0 vanish there to these orders at least."""
    gap: Scalar | None = None
    """The difference of the two exponents, with either sign."""


class Frame(NamedTuple):
    """The local variable t, with x = centre + unit·t**power. The power is ±1 or ±2, and negative at ∞."""

    centre: Scalar
    unit: Scalar
    power: int

    def lift(self, x: Scalar, winding: int) -> Lift:
        """The point x, where the argument of (x − centre)/unit is the principal one plus 2π·winding."""
        return self._lift(x, x - self.centre, winding)

    def ray(self, direction: Scalar) -> Lift:
        """The point in that direction from the centre, with its principal argument."""
        return self._lift(self.centre + self.unit * direction, self.unit * direction, 0)

    def _lift(self, x: Scalar, offset: Scalar, winding: int) -> Lift:
        ratio = offset / self.unit
        t = ratio if abs(self.power) == 1 else ratio.sqrt() * (-1 if winding % 2 else 1)
        return Lift(x, offset, t if self.power > 0 else 1 / t, ratio, winding, self.power)


class Lift(NamedTuple):
    """A point on the Riemann surface of ln t."""

    x: Scalar
    offset: Scalar
    t: Scalar
    ratio: Scalar
    winding: int
    power: int

    @property
    def log(self) -> Ball:
        principal = self.ratio.ball.log()
        return (principal + acb(0, 2 * self.winding * arb.pi()) if self.winding else principal) / self.power


class Formal:
    """One formal solution. `rows[j]` holds the coefficients of θ², θ and 1 in L_j.

    `rank` is the order of the pole of this rate less the other, and `gap` the first coefficient of that difference.
    L_0(n) is a multiple of n at an irregular point, and else of n·(n + gap). `head` holds the free pairs (a_n, b_n).
    """

    def __init__(self, frame: Frame, operator: Operator, rate: Laurent, rank: int, gap: Scalar, head: Head) -> None:
        self.frame, self.rate, self.rank, self.gap, self.head = frame, rate, rank, gap, head
        a, b, c = operator
        pull = times(a, rate)
        linear = plus(b, scaled(pull, 2))
        constant = plus(c, times(plus(b, pull), rate), times(a, theta(rate)))
        # The powers below L_0 cancel by the choice of the rate, and so does the constant of L_0.
        self.rows = [[NOUGHT if rank else a[0], a[0] * gap, NOUGHT]]
        for j in range(1 - rank, max([1, *a, *linear, *constant]) + 1):
            self.rows.append([part.get(j, NOUGHT) for part in (a, linear, constant)])
        self.balls = cleared(self.rows)

    @property
    def resonance(self) -> int | None:
        """The n past the head at which L_0 vanishes. There a_n is 0, and a logarithm may enter."""
        whole = None if self.rank else self.gap.whole
        return -whole if whole is not None and -whole >= len(self.head) else None

    def coefficients(self, count: int) -> list[tuple[Scalar, Scalar]]:
        """The first pairs (a_n, b_n), exact where the equation is."""
        a, b = ([pair[i] for pair in self.head] for i in (0, 1))
        while len(a) < count:
            append_pair(self.rows, a, b, self.resonance)
        return list(zip(a, b, strict=True))[:count]

    def finite_sum(self, degree: int) -> Laurent | None:
        """u, if it is a polynomial of that degree at most."""
        pairs = self.coefficients(max(degree + 1, len(self.head)) + len(self.rows))
        # After as many zeros as the recurrence has lags, a resonance is pushed by nothing, and all terms vanish.
        if any(b for _, b in pairs) or any(a for a, _ in pairs[degree + 1 :]):
            return None
        return laurent.collected(enumerate(a for a, _ in pairs))

    def factor(self, at: Lift) -> Scalar:
        """E, which is t**exponent times the exponential of a polynomial in 1/t without a constant."""
        exponent = self.rate.get(0, NOUGHT)
        phase = laurent.value({j: each / j for j, each in self.rate.items() if j}, at.t)
        power = Scalar(at.t.ball**exponent.whole if exponent.whole is not None else (exponent.ball * at.log).exp())
        return (power if exponent else UNIT) * (Scalar(phase.ball.exp()) if phase else UNIT)

    def limit(self, heading: Lift, order: int) -> Scalar | None:
        """Of a derivative, as x nears a finite centre on the ray through `heading`. None if none is known."""
        if top := pole(self.rate):
            return NOUGHT if (self.rate[-top] / heading.t**top).sign > 0 else None
        exponent = self.rate.get(0, NOUGHT)
        if (exponent - order).sign > 0:
            return NOUGHT
        if exponent.whole is None or exponent.whole < 0:
            return None
        pairs = self.coefficients(order - exponent.whole + 1)
        return None if any(b for _, b in pairs) else pairs[-1][0] * math.factorial(order) / self.frame.unit**order


def append_pair(rows: Sequence[Sequence[Any]], a: list[Any], b: list[Any], resonance: int | None) -> None:
    """The next a_n and b_n, from L(tⁿ·ln t) = L(n)·tⁿ·ln t + L′(n)·tⁿ. The numbers are scalars or balls."""
    n = len(a)
    plain = logarithmic = 0 * a[0]
    for m, (square, linear, constant) in zip(range(n - 1, -1, -1), rows[1:], strict=False):
        lag = (square * m + linear) * m + constant
        plain += lag * a[m] + (square * (2 * m) + linear) * b[m]
        logarithmic += lag * b[m]
    square, linear, _ = rows[0]
    lead, slope = (square * n + linear) * n, square * (2 * n) + linear
    b.append(-plain / slope if n == resonance else -logarithmic / lead)
    a.append(0 * a[0] if n == resonance else -(plain + slope * b[n]) / lead)


def formal_pair(polynomials: Polynomials, point: Point, unit: Scalar = UNIT) -> tuple[Formal, Formal]:
    """The two formal solutions. If their rates are equal, the second is the first times ln t, plus a series."""
    frame = Frame(point.value or NOUGHT, unit, -1 if point.value is None else 1)
    operator = _euler_form(polynomials, point, frame)
    if not (rates := _rates(*operator, point.gap)):
        frame = frame._replace(power=2 * frame.power)
        operator = _euler_form(polynomials, point, frame)
        rates = _rates(*operator, None)
    assert rates
    first, second, rank, gap = rates
    plain, logarithmic = [(UNIT, NOUGHT)], [(NOUGHT, UNIT)]
    return (
        Formal(frame, operator, first, rank, gap, plain),
        Formal(frame, operator, second, rank, -gap, plain if rank or gap else logarithmic),
    )


def taylor_series(polynomials: Polynomials, x: Scalar, value: Scalar, slope: Scalar) -> Formal:
    """The solution with this value and slope at an ordinary point."""
    frame, lead = Frame(x, UNIT, 1), laurent.shifted(polynomials[0], x)[0]
    require(lead.ball.abs_lower() > 0, "that a point is not singular")
    return Formal(frame, _euler_form(polynomials, Point(x), frame), {}, 0, -UNIT, [(value, NOUGHT), (slope, NOUGHT)])


def _euler_form(polynomials: Polynomials, point: Point, frame: Frame) -> Operator:
    k, terms = frame.power, []
    for lifted, (polynomial, order) in enumerate(zip(polynomials, point.orders, strict=True)):
        moved = laurent.shifted(polynomial, frame.centre)
        require(all(each.ball.contains(0) for each in moved[:order]), "that a coefficient vanishes at a point")
        taylor = list(enumerate(moved, lifted))[order:]
        terms.append({k * j: each if frame.unit is UNIT else each * frame.unit**j for j, each in taylor if each})
    p2, p1, p0 = terms  # Times 1, x − centre and its square.
    lowest = min(p2)
    operator = p2, scaled(plus(p1, scaled(p2, -1)), k), scaled(p0, k * k)
    a, b, c = ({j - lowest: each for j, each in part.items()} for part in operator)
    return a, b, c


def _rates(a: Laurent, b: Laurent, c: Laurent, gap: Scalar | None) -> tuple[Laurent, Laurent, int, Scalar] | None:
    """The two rates, the rank and the gap, from θV + V² + PV + Q = 0. None if they need the root of t."""
    rank = pole(b)
    p, q = laurent.quotient(b, a, rank), laurent.quotient(c, a, 0)
    if (pole(q) <= rank if rank else not q) and gap is None:
        # One rate is a constant. Found so, it has no terms that only cancel.
        first = laurent.collected([(0, -q[-rank] / p[-rank])] if -rank in q else [])
        second = plus(scaled(plus(up_to(p, 0), first), -1), {0: Scalar(rank)})
        return first, second, rank, p.get(-rank, NOUGHT)
    half = scaled(p, UNIT / 2)
    square = up_to(plus(times(half, half), theta(half), scaled(q, -1)), 0)
    if pole(square) % 2:
        return None
    if gap is not None and not (rank or q):  # One exponent is 0, and the other is −P(0) = ±gap.
        gap = gap if not gap or (p.get(0, NOUGHT) / gap).sign > 0 else -gap
        return {}, laurent.collected([(0, -gap)]), 0, gap
    rank = pole(square) // 2
    root = laurent.root(square) if gap is None or rank else laurent.collected([(0, gap / 2)])
    mean = plus(scaled(up_to(half, 0), -1), {0: Scalar(rank) / 2})
    return plus(mean, root), plus(mean, scaled(root, -1)), rank, 2 * root.get(-rank, NOUGHT)
