"""Users' numbers, checked once and kept exact."""

from __future__ import annotations

import copy
import numbers
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import Any, SupportsComplex, SupportsFloat, TypeAlias

from mpmath import mp

from .counts import abridged
from .display import spell
from .errors import InexactFloatWarning
from .exact import Exact, Number
from .options import current_options
from .text import MAX_EXPONENT, parse

Input: TypeAlias = str | complex | SupportsFloat | SupportsComplex
Inputs: TypeAlias = Input | Iterable[Input]

_FLOAT_BITS = 53
_SAMPLE_BITS = 256
_MAX_BINARY_EXPONENT = int(MAX_EXPONENT * 3.33)
_CONSTANTS = "pi e euler phi ln2 ln10 catalan apery degree khinchin glaisher twinprime mertens".split()  # noqa: SIM905


class Argument:
    """A number as the user gave it.

    `value` is the number itself if it is rational. For an irrational one, such as `mp.pi`, it is
    a close sample that serves for checks, and `at` gives as many bits as a computation needs.
    """

    def __init__(self, name: str, given: Any) -> None:
        self.name = name
        self._irrational: Any = None
        self._misleading_float: str | None = None
        self._float = given if isinstance(given, float | complex) else None
        try:
            self.value = self._read(given)
        except (ValueError, OverflowError) as cause:
            raise ValueError(f"{name} = {abridged(given)} is not a usable number: {cause}") from None
        self.warn_if_inexact()

    @staticmethod
    def derived(name: str, function: Callable[..., Exact], operands: Sequence[Argument]) -> Argument:
        """A rational function of other arguments, as exact as they are."""
        result = Argument(name, function(*(operand.value for operand in operands)))
        if not all(operand.is_rational for operand in operands):
            result._irrational = function, operands
        return result

    @property
    def is_rational(self) -> bool:
        return self._irrational is None

    def at(self, bits: int) -> Exact:
        if self.is_rational:
            return self.value
        return _sample(self._irrational, bits + 8)

    def warn_if_inexact(self) -> None:
        """Warn, once, when the precision is high enough to tell a float from its decimal spelling."""
        if self._misleading_float and (current_options().asked_bits or mp.prec) > _FLOAT_BITS:
            spelling = self._misleading_float
            message = (
                f"{self.name} = {spelling} is a float, and differs from that decimal by rounding; "
                f'pass the string "{spelling}" for the exact value'
            )
            warnings.warn(message, InexactFloatWarning, stacklevel=_callers_level())
            self._misleading_float = None

    def __complex__(self) -> complex:
        return complex(self.value)

    def _mpmath_(self, prec: int, rounding: str) -> Number:
        """Lets `mpmathify` and mpmath's arithmetic take an argument."""
        return self.at(prec).to_mp(mp)

    def __str__(self) -> str:
        if self._float is not None:
            return str(self._float).strip("()")
        return spell(self.value, exactly=self.is_rational)

    def __repr__(self) -> str:
        is_literal = self._float is not None or str(self).lstrip("-").isdigit()
        return str(self) if is_literal else repr(str(self))

    def _read(self, given: Any) -> Exact:
        if isinstance(given, Exact):
            return given
        if isinstance(given, str | Decimal):
            return parse(str(given))
        if isinstance(given, numbers.Rational) and not isinstance(given, bool):
            return _in_range(Exact(int(given.numerator), 0, int(given.denominator)))
        if type(given).__module__.startswith("sympy") and getattr(given, "is_number", False):
            return self._read_sympy(given)
        if type(given).__module__.startswith("mpmath") and hasattr(given, "real"):
            return self._read_mpmath(given)
        if hasattr(getattr(given, "real", None), "as_integer_ratio") and not isinstance(given, bool):
            return self._read_float(given)
        if getattr(given, "shape", None) == () and given.dtype.kind in "iufc":
            return self._read(given[()])
        raise TypeError(f"{self.name} must be a number, not {type(given).__name__} {abridged(given)}")

    def _read_float(self, given: Any) -> Exact:
        if given != given or abs(given) == float("inf"):
            raise ValueError("it must be finite")
        value = Exact.of(given.real, given.imag)
        spelling = str(given).strip("()")
        if parse(spelling) != value:
            self._misleading_float = spelling
        return value

    def _read_mpmath(self, given: Number) -> Exact:
        for constant in _CONSTANTS if callable(given) else ():
            if getattr(mp, constant).name == given.name:
                self._irrational = constant
                return _sample(constant, _SAMPLE_BITS)
        given = mp.convert(given)
        if not mp.isfinite(given):
            raise ValueError("it must be finite")
        if any(part and abs(mp.mag(part)) > _MAX_BINARY_EXPONENT for part in (given.real, given.imag)):
            raise ValueError(f"its exponent is beyond ±{MAX_EXPONENT:,}")
        return Exact.from_mp(given)

    def _read_sympy(self, given: Any) -> Exact:
        import sympy

        if not given.is_finite:
            raise ValueError("it must be finite")
        parts = given.as_real_imag()
        if all(part.is_Rational or part.is_Float for part in parts):
            real, imag = (sympy.Rational(part) for part in parts)
            return _in_range(Exact.of(Fraction(real.p, real.q), Fraction(imag.p, imag.q)))
        self._irrational = given
        return _sample(given, _SAMPLE_BITS)


class Parameter:
    """A read-only attribute that gives one of an object's `_arguments` at the current precision."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, holder: Any, owner: type) -> Number:
        if holder is None:
            return self
        return mp.convert(next(argument for argument in holder._arguments if argument.name == self.name))

    def __set__(self, holder: Any, value: object) -> None:
        raise AttributeError(f"{self.name} cannot be changed; make a new {type(holder).__name__}")


def number(name: str, given: Any) -> Argument:
    """Any finite real or complex number."""
    if not isinstance(given, Argument):
        return Argument(name, given)
    renamed = copy.copy(given)
    renamed.name = name
    return renamed


def real(name: str, given: Any) -> Argument:
    argument = number(name, given)
    if argument.value.im:
        raise ValueError(f"{name} must be real, not {argument}")
    return argument


def positive(name: str, given: Any) -> Argument:
    argument = real(name, given)
    if argument.value <= 0:
        raise ValueError(f"{name} must be positive, not {argument}")
    return argument


def non_negative(name: str, given: Any) -> Argument:
    argument = real(name, given)
    if argument.value < 0:
        raise ValueError(f"{name} must be zero or positive, not {argument}")
    return argument


def _sample(irrational: Any, bits: int) -> Exact:
    if isinstance(irrational, tuple):
        function, operands = irrational
        return function(*(operand.at(bits) for operand in operands))
    if isinstance(irrational, str):
        return Exact.from_mp(getattr(mp, irrational)(prec=bits))
    real, imag = (str(part) for part in irrational.evalf(bits // 3 + 5, strict=True).as_real_imag())
    return parse(real) + parse(imag) * Exact(0, 1)


def _in_range(value: Exact) -> Exact:
    if value and abs(value.log2()) > _MAX_BINARY_EXPONENT:
        raise ValueError(f"its exponent is beyond ±{MAX_EXPONENT:,}")
    return value


def _callers_level() -> int:
    """The stack level of the nearest caller outside heunmp, for `warnings.warn`."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("heunmp."):
        level, frame = level + 1, frame.f_back
    return level
