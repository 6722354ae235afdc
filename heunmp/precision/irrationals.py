"""Arguments that no fraction holds, such as π or 2 + exp(−100), and their samples.

Rounding such a number is a trap. At any modest precision 2 + exp(−100) rounds to 2, so two runs would agree
on the answer to another problem. A sample is therefore moved off the true value on purpose, by between one
and two units in its last place. The error of every run then shows how much the result depends on the bits
that were dropped. See docs/methods/precision.md#arguments.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from .exact import ZERO, Exact, I

CHECKING_BITS = 256
"""Of the sample that serves to check a domain. Far more than `_SIMPLE_DENOMINATOR` squared needs."""

_SPARE_BITS = 64  # A policy: with it most arguments cost the precision loop no further run.
_JITTER_BITS = 32  # Two different arguments are then moved alike once in 2**32 times.
_SIMPLE_DENOMINATOR = 10**20  # Above that of any decimal or float that is typed as a threshold.


@dataclass(frozen=True)
class Irrational:
    """A real number that is not zero.

    Results jump at simple fractions, where branch cuts start and domains end. So no sample is allowed
    to cross `fraction`, the nearest one, from which the number lies about `offset` away.
    """

    approximate: Callable[[int], Exact]
    """bits ↦ the number, to a relative error of 2**-bits."""
    name: str
    """It seeds the jitter, so that a number which is given twice has equal samples."""
    fraction: Exact = ZERO
    offset: Exact = ZERO

    def at(self, bits: int) -> Exact:
        bits += _SPARE_BITS
        close = self.approximate(bits + _JITTER_BITS)
        shift = bits + _JITTER_BITS - int(close.log2())
        draw = random.Random(f"{self.name} {bits}")
        jitter = draw.choice((-1, 1)) * (2**_JITTER_BITS + draw.getrandbits(_JITTER_BITS))
        sample = Exact(close.fixed(shift)[0] + jitter).scaled(-shift)
        return 2 * self.fraction - sample if (sample - self.fraction) * self.offset < 0 else sample

    @property
    def hidden_bits(self) -> int:
        """The bits that the number shares with its simple fraction."""
        return int(max(0, self.fraction.log2() - self.offset.log2())) if self.offset else 0


@dataclass(frozen=True)
class Combination:
    """A rational function of some numbers, of which at least one is irrational."""

    function: Callable[..., Exact]
    operands: Sequence[Source]

    def at(self, bits: int) -> Exact:
        return self.function(*(sample(operand, bits) for operand in self.operands))

    @property
    def hidden_bits(self) -> int:
        return max(operand.hidden_bits for operand in self.operands if not isinstance(operand, Exact))


Source: TypeAlias = Exact | Irrational | Combination
"""A number, in a form that gives any number of its bits."""


def sample(source: Source, bits: int) -> Exact:
    return source if isinstance(source, Exact) else source.at(bits)


def combine(function: Callable[..., Exact], *operands: Source) -> Source:
    return function(*operands) if all(isinstance(each, Exact) for each in operands) else Combination(function, operands)


def complex_number(real: Exact, imag: Exact) -> Exact:
    return real + imag * I


def simple_fraction(value: Exact) -> Fraction:
    return Fraction(value.re, value.den).limit_denominator(_SIMPLE_DENOMINATOR)
