"""The steps of a sweep, on fixed-point integers. See docs/methods/sweep.md#the-sweep.

From the point X, with x = X(1 + rτ) and y = Σ t[n] τⁿ, the equation gives

    (n+1)(n+2) t[n+2] = −(n+1)(2rn + r(c + d/X)) t[n+1] + r²(b + aX − n(n − 1 + c)) t[n] + r³aX t[n−1].

`ode/kernel.py` runs any such recurrence. A node of an inversion is so short that setting that up would cost
as much as running it; so this one, with a real c and d, is written out.
"""

from typing import Any, NamedTuple

from ...precision import Exact

NOISE = 64
"""Terms smaller than this are rounding noise, and end a series."""

Terms = tuple[list[int], list[int]]
"""Real and imaginary parts."""


class FixedEquation(NamedTuple):
    """The parameters, times 2**bits."""

    a_re: int
    a_im: int
    b_re: int
    b_im: int
    c: int
    d: int
    bits: int

    @staticmethod
    def of(a: Exact, b: Exact, c: Exact, d: Exact, bits: int) -> "FixedEquation":
        return FixedEquation(*a.fixed(bits), *b.fixed(bits), c.fixed(bits)[0], d.fixed(bits)[0], bits)


def real_differences(r: Any, square: Any, drift: Any, curvature: Any) -> tuple[Any, Any, Any, Any, Any]:
    """The factor of t[n+1] at n = 0 with its two forward differences, and the differences of the factor of t[n].

    `square` is r², `drift` is r(c + d/X) and `curvature` is r²c. sympy checks this against the equation.
    """
    return -drift, -4 * r - drift, -4 * r, -curvature, -2 * square


class Recurrence(NamedTuple):
    """The factors of t[n+1], t[n] and t[n−1], times 2**bits, at n = 0, with their forward differences."""

    first: int
    first_1: int
    first_2: int
    second_1: int
    second_2: int
    second: int
    second_im: int
    third: int
    third_im: int
    bits: int

    @staticmethod
    def of(equation: FixedEquation, start: int, length: int, scale: int, bits: int) -> "Recurrence":
        """For the step of length/scale from start/scale."""
        a_re, a_im, b_re, b_im, c, d, fixed_bits = equation
        excess, square, below = fixed_bits - bits, length * length, start * start
        return Recurrence(
            *real_differences(
                (length << bits) // start,
                (square << bits) // below,
                (length * (c * start + d * scale) >> excess) // below,
                (square * c >> excess) // below,
            ),
            (square * (b_re * scale + a_re * start) >> excess) // (below * scale),
            (square * (b_im * scale + a_im * start) >> excess) // (below * scale),
            (square * length * a_re >> excess) // (below * scale),
            (square * length * a_im >> excess) // (below * scale),
            bits,
        )


def taylor_terms(recurrence: Recurrence, seeds: tuple[int, int, int, int]) -> Terms:
    """The terms that follow from t[0] and t[1], until they have died out."""
    first, first_1, first_2, second_1, second_2, second, second_im, third, third_im, bits = recurrence
    x2, y2, x1, y1 = seeds  # xj + i·yj is the term j places before the new one.
    x3 = y3 = 0
    re, im = [x2, x1], [y2, y1]
    lead, lead_1, low, high = 2, 4, -NOISE, NOISE
    while True:
        x0 = (first * x1 + second * x2 - second_im * y2 + third * x3 - third_im * y3 >> bits) // lead
        y0 = (first * y1 + second * y2 + second_im * x2 + third * y3 + third_im * x3 >> bits) // lead
        x3, x2, x1 = x2, x1, x0
        y3, y2, y1 = y2, y1, y0
        re.append(x1)
        im.append(y1)
        if low < x3 < high and max(abs(y3), abs(x2), abs(y2), abs(x1), abs(y1)) < high:
            return re, im
        first += first_1
        first_1 += first_2
        second += second_1
        second_1 += second_2
        lead += lead_1
        lead_1 += 2


def slow_terms(recurrence: Recurrence, value: tuple[int, int], count: int) -> Terms | None:
    """That many terms of the slow solution with this t[0]; None if they have not died out by then.

    Run forward, the recurrence would amplify its rounding errors into the fast solution. Olver's algorithm instead
    sets the last term to zero, and eliminates backward to t[n+1] = p[n]·t[n] + q[n]·t[n−1].
    """
    first, first_1, first_2, second_1, second_2, second, second_im, third, third_im, bits = recurrence
    p = p_im = q = q_im = 0
    factors = []
    for n in reversed(range(count)):
        lead, pairs = (n + 1) * (n + 2), n * (n - 1) // 2
        pivot, pivot_im = lead * p - (first + first_1 * n + first_2 * pairs), lead * p_im
        above, above_im = second + second_1 * n + second_2 * pairs - lead * q, second_im - lead * q_im
        norm = pivot * pivot + pivot_im * pivot_im >> bits
        p, p_im = (above * pivot + above_im * pivot_im) // norm, (above_im * pivot - above * pivot_im) // norm
        q, q_im = (third * pivot + third_im * pivot_im) // norm, (third_im * pivot - third * pivot_im) // norm
        factors.append((p, p_im, q, q_im))
    (x1, y1), x2, y2 = value, 0, 0
    re, im = [x1], [y1]
    for p, p_im, q, q_im in reversed(factors):
        x2, y2, x1, y1 = (
            x1,
            y1,
            p * x1 - p_im * y1 + q * x2 - q_im * y2 >> bits,
            p * y1 + p_im * x1 + q * y2 + q_im * x2 >> bits,
        )
        re.append(x1)
        im.append(y1)
        if -NOISE < x1 < NOISE and max(abs(y1), *map(abs, re[-3:-1]), *map(abs, im[-3:-1])) < NOISE:
            return re, im
    return None


def series_terms(equation: FixedEquation, end: int, scale: int, seed: int) -> Terms | None:
    """The terms at X = end/scale of the power series at 0, or None if they diverge before they have died out.

    They follow from k·t[k] = (X/d) ((b − (k−1)(c + k − 2)) t[k−1] + aX t[k−2]), with t[0] = seed.
    """
    a_re, a_im, b_re, b_im, c, d, bits = equation
    below = d * scale
    first, first_im, first_1 = ((value * end << bits) // below for value in (b_re, b_im, -c))
    first_2 = -(2 * end << 2 * bits) // below
    second, second_im = ((value * end * end << bits) // (below * scale) for value in (a_re, a_im))
    x1, y1, x2, y2 = seed, 0, 0, 0
    re, im = [x1], [y1]
    for k in range(1, (d * scale >> bits) // end + 2):
        x2, y2, x1, y1 = (
            x1,
            y1,
            (first * x1 - first_im * y1 + second * x2 - second_im * y2 >> bits) // k,
            (first * y1 + first_im * x1 + second * y2 + second_im * x2 >> bits) // k,
        )
        re.append(x1)
        im.append(y1)
        if -NOISE < x1 < NOISE and max(abs(y1), abs(x2), abs(y2)) < NOISE:
            return re, im
        first += first_1
        first_1 += first_2
    return None
