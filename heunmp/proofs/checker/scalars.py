"""Numbers that stay exact for as long as they can, and then become balls.

A ball can show that a number is not zero, but never that it is. Yet the kind of a singular point, a logarithm in a
series and the side of a cut all hang on exact zeros. See docs/methods/proofs.md#numbers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import add, mul, sub, truediv
from typing import Any, TypeAlias

from flint import acb, arb, ctx

from ...precision import ZERO, Exact

Ball: TypeAlias = Any
"""An `acb` or an `arb`. A comparison of two `arb` is true only if it holds for all their points."""


class Undecided(Exception):
    """A hypothesis could not be verified. The message says which."""


def require(holds: bool, hypothesis: str) -> None:
    if not holds:
        raise Undecided(hypothesis)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Arb's working precision. It decides how narrow the balls are, not whether they hold."""
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


class Scalar:
    """A complex rational, or a ball round a number. It is false only if it is known to be exactly zero."""

    __slots__ = ("value",)

    def __init__(self, value: int | Exact | Ball) -> None:
        if not isinstance(value, Exact):
            value = Exact(value) if isinstance(value, int) else ZERO if value == 0 else acb(value)
        self.value: Any = value

    @property
    def exact(self) -> Exact | None:
        return self.value if isinstance(self.value, Exact) else None

    @property
    def ball(self) -> Ball:
        value = self.value
        if not isinstance(value, Exact):
            return value
        return acb(value.re, value.im) if value.den == 1 else acb(value.re, value.im) / value.den

    @property
    def whole(self) -> int | None:
        """The number, if it is known to be an integer."""
        return self.value.re if isinstance(self.value, Exact) and self.value.is_integer else None

    @property
    def real(self) -> Scalar:
        return Scalar(self.value.real)

    @property
    def imag(self) -> Scalar:
        return Scalar(self.value.imag)

    @property
    def sign(self) -> int:
        """Of the real part."""
        real = self.value.re if isinstance(self.value, Exact) else self.value.real
        require(real > 0 or real < 0 or real == 0, "the sign of a number that is zero, or nearly so")
        return (real > 0) - (real < 0)

    def sqrt(self) -> Scalar:
        """The principal root."""
        if (square := self.exact) is not None:
            re, im = square.re * square.den, square.im * square.den
            norm = math.isqrt(re * re + im * im)
            x, y = math.isqrt((norm + re) // 2), math.isqrt((norm - re) // 2)
            if (root := Exact(x, y if im >= 0 else -y, square.den)) * root == square:
                return Scalar(root)
        return Scalar(self.ball.sqrt())

    def over(self, divisor: Scalar) -> Scalar:
        """The quotient. If the divisor may be zero it is the whole plane, so that the precision rises."""
        return Scalar(self.ball / divisor.ball if self or not divisor.ball.abs_lower() > 0 else 0)

    def __bool__(self) -> bool:
        return not isinstance(self.value, Exact) or bool(self.value.re or self.value.im)

    def __add__(self, other: Operand) -> Scalar:
        other = scalar(other)
        return self._with(add, other) if self and other else self or other

    def __sub__(self, other: Operand) -> Scalar:
        return NOUGHT if other is self else self._with(sub, scalar(other)) if other else self

    def __mul__(self, other: Operand) -> Scalar:
        other = scalar(other)
        return NOUGHT if not (self and other) else self if other.whole == 1 else self._with(mul, other)

    def __truediv__(self, other: Operand) -> Scalar:
        other = scalar(other)
        require(other.exact is not None or other.value.abs_lower() > 0, "that a divisor is not zero")
        return self if other.whole == 1 else self._with(truediv, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: int) -> Scalar:
        return Scalar(other) - self

    def __rtruediv__(self, other: int) -> Scalar:
        return Scalar(other) / self

    def __neg__(self) -> Scalar:
        return Scalar(-self.value)

    def __pow__(self, n: int) -> Scalar:
        return Scalar(self.value**n) if n >= 0 else 1 / self**-n

    def _with(self, operation: Callable[[Any, Any], Any], other: Scalar) -> Scalar:
        if isinstance(self.value, Exact) and isinstance(other.value, Exact):
            return Scalar(operation(self.value, other.value))
        return Scalar(operation(self.ball, other.ball))


Operand: TypeAlias = Scalar | Exact | int
NOUGHT, UNIT = Scalar(0), Scalar(1)


def scalar(value: Operand) -> Scalar:
    return value if isinstance(value, Scalar) else Scalar(value)


def cleared(rows: Sequence[Sequence[Scalar]]) -> list[list[Ball]]:
    """All the numbers times one factor, which makes integers of the exact ones. Short balls multiply faster."""
    scale = math.lcm(*(each.value.den for row in rows for each in row if each.exact is not None))
    return [[(each * scale).ball for each in row] for row in rows]


def total_size(balls: Iterable[Ball]) -> Ball:
    """The sum of the moduli."""
    return sum(map(acb.abs_upper, balls), arb(0))


def disc(radius: Ball) -> Ball:
    """A ball that holds every number of at most that modulus."""
    require(radius.is_finite(), "that an error is finite")
    part = arb(0, radius.abs_upper())
    return acb(part, part)
