"""Users' numbers, checked once and kept exact."""

from __future__ import annotations

import copy
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from types import FrameType
from typing import Any, SupportsComplex, SupportsFloat, TypeAlias, TypeGuard, cast

from mpmath import mp

from .errors import InexactFloatWarning
from .exact import Exact, Number
from .irrationals import CHECKING_BITS, Combination, Irrational, combine, sample
from .options import current_options
from .reading import MisleadingFloat, misleading_float, read
from .returned import Value
from .text import spell

Input: TypeAlias = str | complex | SupportsFloat | SupportsComplex
Inputs: TypeAlias = Input | Iterable[Input]


class Argument:
    """A number as the user gave it.

    `value` is the number itself if it is rational. For an irrational one, such as `mp.pi`, it is
    a close sample that serves for checks, and `at` gives as many bits as a computation needs.
    """

    def __init__(self, name: str, given: Any) -> None:
        self.name = name
        self._source = given if isinstance(given, Irrational | Combination) else read(name, given)
        self._misleading_float = misleading_float(given)
        self._float = given if isinstance(given, float | complex) else None
        self.value = sample(self._source, CHECKING_BITS)
        self.warn_if_inexact()

    @staticmethod
    def derived(name: str, function: Callable[..., Exact], operands: Sequence[Argument]) -> Argument:
        """A rational function of other arguments, as exact as they are."""
        return Argument(name, combine(function, *(operand._source for operand in operands)))

    @property
    def is_rational(self) -> bool:
        return isinstance(self._source, Exact)

    @property
    def hidden_bits(self) -> int:
        """The bits that a sample needs before it tells the number from a simple fraction."""
        return 0 if isinstance(self._source, Exact) else self._source.hidden_bits

    def at(self, bits: int) -> Exact:
        return sample(self._source, bits)

    def warn_if_inexact(self) -> None:
        """Warn, once, when the precision is high enough to tell a float from its decimal spelling."""
        if _warned(self.name, self._misleading_float):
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


class Parameter:
    """A read-only attribute that gives one of an object's `_arguments` at the current precision."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, holder: Any, owner: type) -> Value:
        if holder is None:
            return cast(Value, self)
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


def warn_of_sympy_floats(name: str, expression: Any) -> None:
    """For an expression with symbols, which is no `Argument`."""
    _warned(name, misleading_float(expression))


def warn_of_lambdified_floats(name: str, function: Any) -> None:
    """By default, `sympy.lambdify` writes the fraction 1/3 as Python's float."""
    code = getattr(function, "__code__", None)
    constants = code.co_consts if code and code.co_name == "_lambdifygenerated" else ()
    culprits = (misleading_float(each) for each in constants if isinstance(each, float | complex))
    if culprit := next(filter(_shows, culprits), None):
        _warn(f"{name} holds the float {culprit.decimal}, which sympy.lambdify has rounded; pass the expression itself")


def _warned(name: str, culprit: MisleadingFloat | None) -> bool:
    if not _shows(culprit):
        return False
    if culprit.is_sympys:
        subject, remedy = f"{culprit.decimal} in {name} is a sympy.Float", f'write sympy.Rational("{culprit.decimal}")'
    else:
        subject, remedy = f"{name} = {culprit.decimal} is a float", f'pass the string "{culprit.decimal}"'
    _warn(f"{subject}, and differs from that decimal by rounding; {remedy} for the exact value")
    return True


def _shows(culprit: MisleadingFloat | None) -> TypeGuard[MisleadingFloat]:
    """Whether the precision is above that of the float."""
    return culprit is not None and (current_options().asked_bits or mp.prec) > culprit.bits


def _warn(message: str) -> None:
    warnings.warn(message, InexactFloatWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """The stack level of the nearest caller outside heunmp, for `warnings.warn`."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("heunmp."):
        level, frame = level + 1, frame.f_back
    return level
