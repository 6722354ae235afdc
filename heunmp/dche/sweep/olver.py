"""The Taylor series of a slow solution, by Olver's algorithm. See docs/methods/sweep.md#slow-solutions.

Run forward, the recurrence of `taylor.py` would amplify its rounding errors into the fast solution. So only t[0] is
given, and the equations are eliminated one by one, to

    t[n] = p[n]·t[n+1] + e[n].

Once the e[n] have died out, the next term is set to zero, and the others follow backward.
"""

from .taylor import NOISE, Recurrence, in_floats
from .terms import LONG, Terms

_Row = tuple[int, int, int, int]
"""The two parts of p[n], times 2**bits, and those of e[n]."""


def slow_terms(recurrence: Recurrence, value: tuple[int, int], fewest_long: int, most: int) -> Terms | None:
    """The terms of the slow solution with this t[0]; None if the first `most` have not died out.

    At least `fewest_long` are found on integers. With none, all the terms are expected to fit in floats.
    """
    bits, rows = recurrence[-1], [(0, 0, 0, 0), (0, 0, *value)]
    try:
        if fewest_long and not _add_long_rows(recurrence, rows, fewest_long, most):
            return None
        short_rows = _short_rows(recurrence, rows, most)
    except (ZeroDivisionError, OverflowError):  # A pivot vanished.
        return None
    if not short_rows:
        return None
    term, tail = 0j, []
    for ratio, offset in reversed(short_rows):
        term = ratio * term + offset
        tail.append(term)
    x, y, re, im = int(term.real), int(term.imag), [], []
    for p, p_im, e, e_im in reversed(rows[1:-1]):
        x, y = (p * x - p_im * y >> bits) + e, (p * y + p_im * x >> bits) + e_im
        re.append(x)
        im.append(y)
    # The p[n] were rounded too, and they multiply the longest terms.
    longest = max(map(abs, re), default=0) >> bits - 1
    magnitude = sum(map(abs, tail)) + sum(abs(offset) for _, offset in short_rows)
    return Terms(re[::-1], im[::-1], tail[::-1], magnitude, 1 + longest)


def _add_long_rows(recurrence: Recurrence, rows: list[_Row], fewest: int, most: int) -> bool:
    """On integers, until the last two e[n] fit in floats; False if they never do."""
    first, first_1, first_2, second_1, second_2, second, second_im, third, third_im, bits = recurrence
    (p2, p2_im, e2, e2_im), (p1, p1_im, e1, e1_im) = rows
    low, high = -LONG, LONG
    for n in range(most):
        middle = second + (third * p2 - third_im * p2_im >> bits)
        middle_im = second_im + (third * p2_im + third_im * p2 >> bits)
        pivot, pivot_im = first + (middle * p1 - middle_im * p1_im >> bits), middle * p1_im + middle_im * p1 >> bits
        rest = middle * e1 - middle_im * e1_im + third * e2 - third_im * e2_im >> bits
        rest_im = middle * e1_im + middle_im * e1 + third * e2_im + third_im * e2 >> bits
        norm, lead = pivot * pivot + pivot_im * pivot_im >> bits, (n + 1) * (n + 2) << bits
        p2, p2_im, e2, e2_im = p1, p1_im, e1, e1_im
        p1, p1_im = lead * pivot // norm, -lead * pivot_im // norm
        e1, e1_im = -(rest * pivot + rest_im * pivot_im) // norm, (rest * pivot_im - rest_im * pivot) // norm
        rows.append((p1, p1_im, e1, e1_im))
        if low < e2 < high and n >= fewest and max(abs(e2_im), abs(e1), abs(e1_im)) < high:
            return True
        first += first_1
        first_1 += first_2
        second += second_1
        second_1 += second_2
    return False


def _short_rows(recurrence: Recurrence, rows: list[_Row], most: int) -> list[tuple[complex, complex]] | None:
    """The last of these rows and those that follow, in floats; None if the e[n] never die out."""
    one, done = 1 << recurrence[-1], len(rows) - 2
    (p2, e2), (p1, e1) = ((complex(p / one, p_im / one), complex(e, e_im)) for p, p_im, e, e_im in rows[-2:])
    first, first_1, first_2, second_1, second_2, second, third, lead, lead_1 = in_floats(recurrence, done)
    found = [(p1, e1)]
    for _ in range(done, most):
        middle = second + third * p2
        pivot = middle * p1 + first
        p2, p1, e3, e2, e1 = p1, lead / pivot, e2, e1, -(middle * e1 + third * e2) / pivot
        found.append((p1, e1))
        if abs(e3) < NOISE and abs(e2) < NOISE and abs(e1) < NOISE:
            return found
        first += first_1
        first_1 += first_2
        second += second_1
        second_1 += second_2
        lead += lead_1
        lead_1 += 2.0
    return None
