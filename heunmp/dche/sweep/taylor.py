"""The steps of a sweep, on fixed-point integers. See docs/methods.md#the-sweep.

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


def taylor_terms(
    equation: FixedEquation, start: int, length: int, scale: int, seeds: tuple[int, int, int, int], bits: int
) -> Terms:
    """The terms of the step of length/scale from start/scale, given t[0] and t[1], with coefficients of `bits`."""
    a_re, a_im, b_re, b_im, c, d, fixed_bits = equation
    excess, square, below = fixed_bits - bits, length * length, start * start
    first, first_1, first_2, second_1, second_2 = real_differences(
        (length << bits) // start,
        (square << bits) // below,
        (length * (c * start + d * scale) >> excess) // below,
        (square * c >> excess) // below,
    )
    below *= scale
    second = (square * (b_re * scale + a_re * start) >> excess) // below
    second_im = (square * (b_im * scale + a_im * start) >> excess) // below
    third, third_im = (square * length * a_re >> excess) // below, (square * length * a_im >> excess) // below

    x2, y2, x1, y1 = seeds  # xj + i·yj is the term j places before the new one.
    x3 = y3 = 0
    re, im = [x2, x1], [y2, y1]
    lead, lead_1 = 2, 4
    while True:
        x3, y3, x2, y2, x1, y1 = (
            x2,
            y2,
            x1,
            y1,
            (first * x1 + second * x2 - second_im * y2 + third * x3 - third_im * y3 >> bits) // lead,
            (first * y1 + second * y2 + second_im * x2 + third * y3 + third_im * x3 >> bits) // lead,
        )
        re.append(x1)
        im.append(y1)
        if -NOISE < x1 < NOISE and max(abs(y1), abs(x2), abs(y2), abs(x3), abs(y3)) < NOISE:
            return re, im
        first += first_1
        first_1 += first_2
        second += second_1
        second_1 += second_2
        lead += lead_1
        lead_1 += 2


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
