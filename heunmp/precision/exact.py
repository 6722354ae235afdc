"""Complex rational numbers, and their passage to and from mpmath."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from .errors import TOO_EXTREME, ConvergenceError

LN2 = math.log(2)

Number: TypeAlias = Any
"""An mpf or an mpc. Each mpmath context has classes of its own for them."""


class Exact:
    """The complex rational (re + i·im)/den, in lowest terms with den > 0.

    Parameters stay in this form down to the inner loops. Nothing is rounded on the way, and
    short decimals give short integers, which multiply faster.

    >>> (Exact(1, 2) / 3 - 1) ** 2
    Exact(0, -8, 9)
    """

    __slots__ = ("den", "im", "re")

    def __init__(self, re: int, im: int = 0, den: int = 1) -> None:
        if den != 1 and (common := math.gcd(den, re, im)) != 1:
            re, im, den = re // common, im // common, den // common
        self.re, self.im, self.den = re, im, den

    @staticmethod
    def of(real: Fraction | float, imag: Fraction | float = 0) -> Exact:
        (p, q), (r, s) = real.as_integer_ratio(), imag.as_integer_ratio()
        return Exact(int(p * s), int(r * q), int(q * s))  # gmpy2's floats give integers of its own.

    @staticmethod
    def from_mp(value: Number) -> Exact:
        re, im, exponent = Scaled.from_mp(value)
        return Exact(re, im).scaled(exponent)

    @staticmethod
    def polar(log2_radius: float, angle: float = 0.0) -> Exact:
        """A short binary fraction within half a percent of 2**log2_radius · exp(i·angle)."""
        whole = math.floor(log2_radius)
        radius = 2 ** (log2_radius - whole + 8)
        return Exact(round(radius * math.cos(angle)), round(radius * math.sin(angle))).scaled(whole - 8)

    def __add__(self, other: Exact | int) -> Exact:
        if isinstance(other, int):
            return Exact(self.re + other * self.den, self.im, self.den)
        p, q = self.den, other.den
        return Exact(self.re * q + other.re * p, self.im * q + other.im * p, p * q)

    def __sub__(self, other: Exact | int) -> Exact:
        if isinstance(other, int):
            return Exact(self.re - other * self.den, self.im, self.den)
        p, q = self.den, other.den
        return Exact(self.re * q - other.re * p, self.im * q - other.im * p, p * q)

    def __mul__(self, other: Exact | int) -> Exact:
        a, b = self.re, self.im
        if isinstance(other, int):
            return Exact(a * other, b * other, self.den)
        c, d = other.re, other.im
        return Exact(a * c - b * d, a * d + b * c, self.den * other.den)

    def __truediv__(self, other: Exact | int) -> Exact:
        a, b = self.re, self.im
        c, d, scale = (other, 0, 1) if isinstance(other, int) else (other.re, other.im, other.den)
        if d:
            return Exact((a * c + b * d) * scale, (b * c - a * d) * scale, self.den * (c * c + d * d))
        if not c:
            raise ZeroDivisionError("division of an exact number by zero")
        if c < 0:
            scale, c = -scale, -c
        return Exact(a * scale, b * scale, self.den * c)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: int) -> Exact:
        return Exact(other * self.den - self.re, -self.im, self.den)

    def __rtruediv__(self, other: int) -> Exact:
        return Exact(other) / self

    def __neg__(self) -> Exact:
        return Exact(-self.re, -self.im, self.den)

    def __pow__(self, n: int) -> Exact:
        if n < 0:
            return 1 / self**-n
        if n < 2:
            return self if n else ONE
        half = self ** (n // 2)
        return half * half * self if n % 2 else half * half

    def __bool__(self) -> bool:
        return bool(self.re or self.im)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Exact):
            return self.re == other.re and self.im == other.im and self.den == other.den
        return self.den == 1 and not self.im and self.re == other

    def __hash__(self) -> int:
        return hash(self.re if self.is_integer else (self.re, self.im, self.den))

    def __lt__(self, other: Exact | int) -> bool:
        """Compare real parts, as the other three orderings do."""
        if isinstance(other, int):
            return self.re < other * self.den
        return self.re * other.den < other.re * self.den

    def __gt__(self, other: Exact | int) -> bool:
        return self.re > other * self.den if isinstance(other, int) else other < self

    def __le__(self, other: Exact | int) -> bool:
        return not self > other

    def __ge__(self, other: Exact | int) -> bool:
        return not self < other

    def __complex__(self) -> complex:
        return complex(to_float(self.re, self.den), to_float(self.im, self.den))

    def __float__(self) -> float:
        return to_float(self.re, self.den)

    def __repr__(self) -> str:
        return f"Exact({self.re}, {self.im}, {self.den})"

    @property
    def real(self) -> Exact:
        return Exact(self.re, 0, self.den)

    @property
    def imag(self) -> Exact:
        return Exact(self.im, 0, self.den)

    @property
    def is_integer(self) -> bool:
        return self.den == 1 and not self.im

    @property
    def is_principal(self) -> bool:
        """Whether this is the principal root of its own square, and not zero."""
        return (self.re, self.im) > (0, 0)

    def conjugate(self) -> Exact:
        return Exact(self.re, -self.im, self.den)

    def log2(self) -> float:
        """log₂ of the modulus, for numbers of any size; −∞ for zero."""
        if self.im:
            return math.log2(self.re * self.re + self.im * self.im) / 2 - math.log2(self.den)
        return math.log2(abs(self.re)) - math.log2(self.den) if self.re else -math.inf

    def arg(self) -> float:
        """The argument, in [−π, π]. It has the sign of the imaginary part, however small that is."""
        size = max(abs(self.re), abs(self.im), 1)
        return math.atan2(self.im / size, self.re / size)

    def scaled(self, exponent: int) -> Exact:
        """self · 2**exponent."""
        if exponent >= 0:
            return Exact(self.re << exponent, self.im << exponent, self.den)
        return Exact(self.re, self.im, self.den << -exponent)

    def fixed(self, bits: int) -> tuple[int, int]:
        """The two parts times 2**bits, rounded down to integers."""
        if bits >= 0:
            return (self.re << bits) // self.den, (self.im << bits) // self.den
        return (self.re >> -bits) // self.den, (self.im >> -bits) // self.den

    def rounded(self, bits: int) -> Exact:
        """A binary fraction within a relative 2**-bits of this number, or the number itself if it is short."""
        size = max(self.re.bit_length(), self.im.bit_length())
        if min(size, self.den.bit_length()) <= bits:
            return self
        shift = bits + 2 + self.den.bit_length() - size
        return Exact(*self.fixed(shift)).scaled(-shift)

    def sqrt(self, ctx: Any) -> Exact:
        """The principal root: exact if it is rational, else at the precision of `ctx`."""
        re, im = self.re * self.den, self.im * self.den
        norm = math.isqrt(re * re + im * im) if im else abs(re)
        x, y = math.isqrt((norm + re) // 2), math.isqrt((norm - re) // 2)
        root = Exact(x, y if im >= 0 else -y, self.den)
        return root if root * root == self else Exact.from_mp(ctx.sqrt(self.to_mp(ctx)))

    def to_mp(self, ctx: Any, exponent: int = 0) -> Number:
        """self · 2**exponent at the precision of `ctx`: an mpf if it is real, else an mpc."""

        def part(numerator: int) -> Number:
            shift = max(0, ctx.prec + 8 + self.den.bit_length() - numerator.bit_length())
            return ctx.mpf(((numerator << shift) // self.den, exponent - shift))

        return ctx.mpc(part(self.re), part(self.im)) if self.im else part(self.re)


ZERO, ONE, I = Exact(0), Exact(1), Exact(0, 1)  # noqa: E741


class Scaled(NamedTuple):
    """(re + i·im) · 2**exponent: a number of any size, in a form that pickles without rounding."""

    re: int
    im: int
    exponent: int

    @staticmethod
    def from_mp(value: Number, bits: int | None = None) -> Scaled:
        """Split a finite mpf or mpc. With `bits`, drop what lies that far below the larger part."""
        (re, re_exponent), (im, im_exponent) = _split(value.real), _split(value.imag)
        if not im:
            return Scaled(re, 0, re_exponent)
        if not re:
            return Scaled(0, im, im_exponent)
        exponent = min(re_exponent, im_exponent)
        if bits is not None:
            exponent = max(re_exponent + re.bit_length(), im_exponent + im.bit_length()) - bits
        return Scaled(shifted(re, re_exponent - exponent), shifted(im, im_exponent - exponent), exponent)

    def log2(self) -> float:
        norm = self.re * self.re + self.im * self.im
        return math.log2(norm) / 2 + to_float(self.exponent) if norm else -math.inf

    def to_mp(self, ctx: Any) -> Number:
        real = ctx.mpf((self.re, self.exponent))
        return ctx.mpc(real, ctx.mpf((self.im, self.exponent))) if self.im else real


def to_float(numerator: int, denominator: int = 1) -> float:
    """Floats serve to plan the work, and no plan can be made beyond their range."""
    try:
        return numerator / denominator
    except OverflowError:
        raise ConvergenceError(TOO_EXTREME) from None


def shifted(n: int, bits: int) -> int:
    """n · 2**bits, rounded down, for either sign of `bits`."""
    return n << bits if bits >= 0 else n >> -bits


def _split(value: Number) -> tuple[int, int]:
    mantissa, exponent = value.man_exp
    return int(-abs(mantissa) if value < 0 else mantissa), int(exponent)
