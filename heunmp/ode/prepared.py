"""A recursion with exact coefficients, prepared for the kernel.

Its lead and lags are polynomials in k. Here they become forward differences, with a real lead, and then integers.
See docs/methods/ode.md#the-integer-kernel-and-taylor-steps.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import add, floordiv, mul, sub
from typing import Any

from ..precision import ONE, Exact, Work
from .equation import newton
from .growth import Growth
from .kernel import Recurrence, Terms
from .local import Recursion, exponent_sources


class PreparedRecursion:
    """What all series with one recursion have in common."""

    def __init__(self, work: Work, recursion: Recursion) -> None:
        self.work, self.recursion = work, recursion
        self._first_values: dict[int, Sequence[Any]] = {}

    def at(self, k: int) -> Sequence[Any]:
        """The lead and the lags. Those that the differences need are kept, since the first terms need them too."""
        values = self._first_values.get(k) or self.recursion(k)
        if k <= 3:
            self._first_values[k] = values
        return values

    def for_kernel(self, u: Exact, bits: int) -> Recurrence:
        """The recurrence of the terms A_k u**k, in integers of about that many bits or fewer."""
        rows, power = [self._real_lead[0]], ONE
        for lag in self._real_lead[1:]:
            power = (power * u).rounded(bits)
            rows.append([c * power for c in lag])
        bits += int(max(0, -self.growth.smallest_lead))
        scale = math.lcm(*(c.den for row in rows for c in row))
        if scale.bit_length() > bits:
            scale = 1 << bits
        re = [[c.re * scale // c.den for c in row] for row in rows]
        return Recurrence(re[0], re[1:], [[c.im * scale // c.den for c in row] for row in rows[1:]])

    @cached_property
    def differences(self) -> list[list[Exact]]:
        return differences_at_one(lambda k: [Exact(c) if isinstance(c, int) else c for c in self.at(k)])

    @cached_property
    def _monic(self) -> list[list[Exact]]:
        unit = 1 / next(c for c in reversed(self.differences[0]) if c)
        return [[c * unit if c else c for c in row] for row in self.differences]

    @cached_property
    def _real_lead(self) -> list[list[Exact]]:
        """The recursion times what makes its lead real, as the kernel needs it."""
        if not any(c.im for c in self._monic[0]):
            return self._monic
        # Over one denominator the products are those of integers, which need no reduction.
        scale = math.lcm(*(c.den for row in self._monic for c in row))
        whole = [[Exact(c.re * (scale // c.den), c.im * (scale // c.den)) for c in row] for row in self._monic]
        values = [[c0 + c1 * n + c2 * (n * (n - 1) // 2) for n in range(5)] for c0, c1, c2 in whole]
        leads, square = [lead.conjugate() for lead in values[0]], scale * scale
        return [[Exact(c.re, c.im, square) for c in _differences_of(list(map(mul, row, leads)))] for row in values]

    @cached_property
    def growth(self) -> Growth:
        return Growth(self.work, self._monic)


def exponent_push(recurrence: Recurrence, terms: Terms) -> Terms:
    """`exponent_sources` over the lead, for complex terms and lags."""
    real_rows, imaginary_rows = [recurrence.lead, *recurrence.lags_re], [(), *recurrence.lags_im]
    re, im = list(exponent_sources(real_rows, terms.re)), []
    if terms.im:
        re = list(map(sub, re, exponent_sources(imaginary_rows, terms.im)))
        im = list(map(add, exponent_sources(real_rows, terms.im), exponent_sources(imaginary_rows, terms.re)))
    c0, c1, c2 = recurrence.lead
    leads = [2 * (c0 + c1 * n) + c2 * n * (n - 1) for n in range(len(re))]
    return Terms(list(map(floordiv, re, leads)), list(map(floordiv, im, leads)))


def differences_at_one(recursion: Recursion) -> list[list[Any]]:
    """The forward differences at k = 1 of the lead and of each lag."""
    return [_differences_of(list(column)) for column in zip(recursion(1), recursion(2), recursion(3), strict=True)]


def _differences_of(values: list[Any]) -> list[Any]:
    for done in range(1, len(values)):
        for j in range(len(values) - 1, done - 1, -1):
            values[j] -= values[j - 1]
    return values


def natural_roots(work: Work, differences: Sequence[Exact]) -> list[int]:
    """The integers k ≥ 1 at which a quadratic, given by its differences at k = 1, is zero."""
    c, b, a = differences[0], differences[1] - differences[2] / 2, differences[2] / 2
    if a:
        root = (b * b - 4 * a * c).sqrt(work.ctx)
        roots = [(root - b) / (2 * a), (-root - b) / (2 * a)]
    else:
        roots = [-c / b] if b else []
    return sorted(n.re + 1 for n in roots if n.is_integer and n >= 0 and not newton(differences, n))
