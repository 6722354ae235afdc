"""The terms of a series Σ t[n] τⁿ, of which the first are integers and the rest floats, and their sums."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, count
from operator import floordiv, mul

FLOAT_BITS = 53
"""A term that is shorter than this loses less than a unit as a float."""
LONG = 1 << FLOAT_BITS

# The rounding errors of floats, in units in the last place of Σ|t[n]|. See docs/methods/sweep.md#the-steps.
_FLOAT_ROUNDINGS = 4

Pair = tuple[int, int]
"""A real and an imaginary part."""


@dataclass(slots=True)
class Terms:
    """In units that the caller knows. All sums are rounded to whole units."""

    re: list[int]
    im: list[int]
    tail: list[complex]
    magnitude: float
    """The sum of the moduli of the floats that were rounded."""
    rounding: int = 1
    """The error of each term."""

    def __len__(self) -> int:
        return len(self.re) + len(self.tail)

    @property
    def error(self) -> int:
        """An estimate for the sums: the rounding of each term, that of the floats, and the terms that were left out."""
        return len(self) * self.rounding + (int(_FLOAT_ROUNDINGS * self.magnitude) >> FLOAT_BITS)

    def term(self, n: int) -> Pair:
        if n < len(self.re):
            return self.re[n], self.im[n]
        return _whole(self.tail[n - len(self.re)])

    def at_one(self) -> tuple[int, int, int, int]:
        """The parts of Σ t[n], and of Σ n·t[n]. The second is the sum of the remainders, which takes no product."""
        remainders = list(accumulate(reversed(self.tail)))
        total, slope = remainders.pop(), sum(remainders)
        re, im, slope_re, slope_im = int(total.real), int(total.imag), int(slope.real), int(slope.imag)
        if self.re:
            real = list(accumulate(reversed(self.re), initial=re))
            imaginary = list(accumulate(reversed(self.im), initial=im))
            re, im = real.pop(), imaginary.pop()
            slope_re, slope_im = slope_re + sum(real), slope_im + sum(imaginary)
        return re, im, slope_re, slope_im

    def at(self, tau: int, bits: int) -> Pair:
        """The sum at τ = tau/2**bits, by Horner's rule."""
        rest, short_tau = 0j, tau / (1 << bits)
        for term in reversed(self.tail):
            rest = rest * short_tau + term
        re, im = _whole(rest)
        for term_re, term_im in zip(reversed(self.re), reversed(self.im), strict=True):
            re, im = (re * tau >> bits) + term_re, (im * tau >> bits) + term_im
        return re, im

    def mean(self, from_minus_one: bool) -> Pair:
        """Over 0 ≤ τ ≤ 1; or over −1 ≤ τ ≤ 1, where the odd terms drop out."""
        step = 2 if from_minus_one else 1
        skipped, reciprocals = len(self.re) % step, _reciprocals(len(self).bit_length())
        re, im = _whole(sum(map(mul, self.tail[skipped::step], reciprocals[len(self.re) + skipped : len(self) : step])))
        if self.re:
            rounded_off = len(self.re) // (2 * step)  # Each quotient is rounded down by half a unit, on average.
            re += sum(map(floordiv, self.re[::step], count(1, step)), rounded_off)
            im += sum(map(floordiv, self.im[::step], count(1, step)), rounded_off)
        return re, im

    def at_minus_one(self) -> Pair:
        sign = -1 if len(self.re) % 2 else 1
        re, im = _whole(sign * (sum(self.tail[::2]) - sum(self.tail[1::2])))
        return re + sum(self.re[::2]) - sum(self.re[1::2]), im + sum(self.im[::2]) - sum(self.im[1::2])


@lru_cache(maxsize=16)
def _reciprocals(bits: int) -> list[complex]:
    """1/(n + 1) for n < 2**bits. A product of two complex numbers takes half the time of a division by an integer."""
    return [complex(1 / (n + 1)) for n in range(1 << bits)]


def _whole(number: complex) -> Pair:
    return int(number.real), int(number.imag)
