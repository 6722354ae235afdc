"""What a sweep leaves behind: a solution as a chain of series, to be evaluated or integrated."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...precision import Exact, Scaled
from ...precision.exact import shifted
from .terms import Pair, Terms


@dataclass(slots=True)
class Patch:
    """The solution at x = (start + τ·length)/scale, as a series in units of 2**exponent.

    The scale is a power of two. τ runs from 0 to 1, or from −1 if the patch reaches back to x = 0.
    """

    start: int
    length: int
    scale: int
    terms: Terms
    exponent: int

    def is_past(self, x: float) -> bool:
        """Whether the patch ends at x or beyond it."""
        return ((self.start + self.length) / self.scale - x) * self.length >= 0

    def at(self, points: Sequence[Exact]) -> list[Scaled]:
        start, length, scale, terms = self.start, self.length, self.scale, self.terms
        longest = max(map(abs, [*terms.re, *terms.im, int(terms.magnitude)]))
        bits = longest.bit_length() + len(terms).bit_length() + 1
        taus = (((x.re * scale - start * x.den) << bits) // (length * x.den) for x in points)
        return [Scaled(*terms.at(tau, bits), self.exponent) for tau in taus]

    def integral(self, exponent: int) -> Pair:
        """Over the patch, taken from left to right, in units of 2**exponent."""
        reaches_zero = self.start == self.length
        re, im = self.terms.mean(reaches_zero)
        width, shift = abs(self.length) << reaches_zero, self.exponent - exponent - self.scale.bit_length() + 1
        return shifted(re * width, shift), shifted(im * width, shift)


@dataclass(slots=True)
class Sweep:
    """Some multiple of a recessive solution, with its value and slope at the source in units of 2**exponent."""

    value: Pair
    slope: Pair
    exponent: int
    patches: list[Patch]
    at_zero: Scaled | None
    """None if the sweep began from a guess, since the value there is then negligible."""

    def at(self, points: Sequence[Exact]) -> list[Scaled]:
        """The values at points that the sweep was asked to pass, in the order in which it passed them."""
        places = list(map(float, points))
        values: list[Scaled] = []
        for patch in self.patches:
            if count := sum(map(patch.is_past, places[len(values) :])):
                values += patch.at(points[len(values) : len(values) + count])
        return values

    def integral(self, bits: int) -> Scaled:
        """Up to the source, with that many more bits than the value has."""
        re = im = 0
        for patch in self.patches:
            part_re, part_im = patch.integral(self.exponent - bits)
            re, im = re + part_re, im + part_im
        return Scaled(re, im, self.exponent - bits)
