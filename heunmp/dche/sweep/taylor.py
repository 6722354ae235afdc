"""The Taylor series of one step. See docs/methods/sweep.md#the-steps.

From the point X, with x = X(1 + rτ) and y = Σ t[n] τⁿ, the equation gives

    (n+1)(n+2) t[n+2] = −(n+1)(2rn + r(c + d/X)) t[n+1] + r²(b + aX − n(n − 1 + c)) t[n] + r³aX t[n−1].

`ode/kernel.py` runs any such recurrence. A node of an inversion is so short that setting that up would cost
as much as running it; so this one, with a real c and d, is written out. It runs on fixed-point integers while the
terms are too long for floats, and then on Python's `complex`, which is three times as fast.
"""

from typing import Any

from ..recursions import Parameters
from .terms import LONG, Terms

NOISE = 64.0
"""Three terms in a row that are smaller than this end a series."""

_FLOAT_SAFE_BITS = 400  # With fewer, the fixed-point factors are within the range of floats.

FixedEquation = tuple[int, int, int, int, int, int, int]
"""The parts of a and of b, and c and d, all times 2**bits; and the bits."""

Recurrence = tuple[int, int, int, int, int, int, int, int, int, int]
"""The `real_differences`, the parts of the factors of t[n] and of t[n−1] at n = 0, all times 2**bits; and the bits."""


def fixed_equation(p: Parameters, bits: int) -> FixedEquation:
    (a_re, a_im), (b_re, b_im) = p.a.fixed(bits), p.b.fixed(bits)
    return a_re, a_im, b_re, b_im, p.c.fixed(bits)[0], p.d.fixed(bits)[0], bits


def real_differences(r: Any, square: Any, drift: Any, curvature: Any) -> tuple[Any, Any, Any, Any, Any]:
    """The factor of t[n+1] at n = 0 with its two forward differences, and the differences of the factor of t[n].

    `square` is r², `drift` is r(c + d/X) and `curvature` is r²c. sympy checks this against the equation.
    """
    return -drift, -4 * r - drift, -4 * r, -curvature, -2 * square


def recurrence_of(equation: FixedEquation, start: int, length: int, scale: int, bits: int) -> Recurrence:
    """For the step of length/scale from start/scale."""
    a_re, a_im, b_re, b_im, c, d, fixed_bits = equation
    excess, square, below = fixed_bits - bits, length * length, start * start
    scaled = below * scale
    return (
        *real_differences(
            (length << bits) // start,
            (square << bits) // below,
            (length * (c * start + d * scale) >> excess) // below,
            (square * c >> excess) // below,
        ),
        (square * (b_re * scale + a_re * start) >> excess) // scaled,
        (square * (b_im * scale + a_im * start) >> excess) // scaled,
        (square * length * a_re >> excess) // scaled,
        (square * length * a_im >> excess) // scaled,
        bits,
    )


def in_floats(
    recurrence: Recurrence, n: int
) -> tuple[float, float, float, float, float, complex, complex, float, float]:
    """The same factors at another n, and then (n+1)(n+2) with its forward difference."""
    first, first_1, first_2, second_1, second_2, second, second_im, third, third_im, bits = recurrence
    if n:
        pairs = n * (n - 1) // 2
        first, second = first + first_1 * n + first_2 * pairs, second + second_1 * n + second_2 * pairs
        first_1, second_1 = first_1 + first_2 * n, second_1 + second_2 * n
    one = float(1 << bits) if bits < _FLOAT_SAFE_BITS else 1 << bits  # Division by a float is faster.
    return (
        first / one,
        first_1 / one,
        first_2 / one,
        second_1 / one,
        second_2 / one,
        complex(second / one, second_im / one),
        complex(third / one, third_im / one),
        (n + 1.0) * (n + 2.0),
        2.0 * n + 4.0,
    )


def taylor_terms(recurrence: Recurrence, seeds: tuple[int, int, int, int], fewest_long: int) -> Terms:
    """The terms that follow from t[0] and t[1], until they have died out.

    At least `fewest_long` are found on integers. With none, all the terms are expected to fit in floats.
    """
    # tj is the term j places before the new one.
    if fewest_long:
        re, im = _long_taylor_terms(recurrence, seeds, fewest_long)
        t1, t2, t3 = complex(re.pop(), im.pop()), complex(re.pop(), im.pop()), complex(re[-1], im[-1])
    else:
        re, im, t1, t2, t3 = [], [], complex(seeds[2], seeds[3]), complex(seeds[0], seeds[1]), 0j
    first, first_1, first_2, second_1, second_2, second, third, lead, lead_1 = in_floats(recurrence, len(re))
    tail, magnitude, noise = [t2, t1], 0.0, NOISE
    while True:
        t3, t2, t1 = t2, t1, (t1 * first + second * t2 + third * t3) / lead
        tail.append(t1)
        modulus = abs(t3)
        if modulus < noise and abs(t2) < noise and abs(t1) < noise:
            return Terms(re, im, tail, magnitude)
        magnitude += modulus
        first += first_1
        first_1 += first_2
        second += second_1
        second_1 += second_2
        lead += lead_1
        lead_1 += 2.0


def _long_taylor_terms(
    recurrence: Recurrence, seeds: tuple[int, int, int, int], fewest: int
) -> tuple[list[int], list[int]]:
    """Until the last three fit in floats."""
    first, first_1, first_2, second_1, second_2, second, second_im, third, third_im, bits = recurrence
    x2, y2, x1, y1 = seeds  # xj + i·yj is the term j places before the new one.
    x3 = y3 = 0
    re, im = [x2, x1], [y2, y1]
    lead, lead_1, low, high = 2, 4, -LONG, LONG
    while True:
        x0 = (first * x1 + second * x2 - second_im * y2 + third * x3 - third_im * y3 >> bits) // lead
        y0 = (first * y1 + second * y2 + second_im * x2 + third * y3 + third_im * x3 >> bits) // lead
        x3, x2, x1 = x2, x1, x0
        y3, y2, y1 = y2, y1, y0
        re.append(x1)
        im.append(y1)
        if low < x3 < high and len(re) > fewest and max(abs(y3), abs(x2), abs(y2), abs(x1), abs(y1)) < high:
            return re, im
        first += first_1
        first_1 += first_2
        second += second_1
        second_1 += second_2
        lead += lead_1
        lead_1 += 2
