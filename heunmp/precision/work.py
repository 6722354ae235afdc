"""The working precision, the private mpmath context and the limits of one computation."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any

from mpmath import MPContext, mp
from mpmath.libmp import prec_to_dps

from . import effort
from .arguments import Argument
from .errors import ConvergenceError
from .exact import ZERO, Exact, Number
from .options import Options, current_options, installed
from .progress import decide
from .text import MAX_BINARY_EXPONENT

BITS_PER_DIGIT = math.log2(10)
GUARD_BITS = 16
"""For the rounding errors of a formula that does not cancel: it may take 2**16 operations."""
ROUGH_BITS = 64
"""A machine word: for what only plans the work, and beyond the target for a closed form that is run only once."""

_POINTS_PER_SOLUTION = 10  # A policy: points share their path, so this many more get the terms of one more solution.

_per_thread = threading.local()
_global_precision = threading.RLock()


class Work:
    """One computation at one precision: `ctx` is a private context, set to `bits`.

    `target` is the number of bits that the user asked for. `atol` is the absolute error at which the
    result may stop short of them. Only the work that `begin` returns has one: `at` and `aiming_at` start
    from zero and `options.atol` is zero, so it reaches neither a transform nor a user's function.
    """

    def __init__(self, target: int, options: Options, deadline: float, atol: Exact = ZERO) -> None:
        if not hasattr(_per_thread, "ctx"):
            _per_thread.ctx = MPContext()
        self.ctx: Any = _per_thread.ctx
        self.target = self.bits = target
        self.atol = atol
        self.options = options
        self.deadline = deadline
        self.terms_left = options.max_terms

    @contextmanager
    def at(self, bits: int, points: int = 1) -> Iterator[Work]:
        """The same call at another precision, with a fresh allowance of terms for that many points."""
        self.check_precision(bits)
        self.check_time()
        work = Work(self.target, self.options, self.deadline)
        work.bits, before = bits, self.ctx.prec
        work.terms_left += work.terms_left * (points - 1) // _POINTS_PER_SOLUTION
        self.ctx.prec = bits
        try:
            yield work
        finally:
            self.ctx.prec = before

    def aiming_at(self, target: int, atol: Exact = ZERO) -> Work:
        """A part of this call that must be right to another number of bits, under the same limits."""
        return Work(target, self.options, self.deadline, atol)

    def before_scaling(self, factor: Callable[[Work], Number]) -> Work:
        """The part of this call whose result will be multiplied by a factor, with the tolerance that this leaves."""
        if not self.atol:
            return self
        with self.at(self.target + ROUGH_BITS) as rough:
            size = max(rough.ctx.mag(factor(rough)), -MAX_BINARY_EXPONENT)
        return self.aiming_at(self.target, self.atol.scaled(-size) if size < MAX_BINARY_EXPONENT else ZERO)

    def until(self, deadline: float) -> Work:
        """The same call with another deadline, on the clock of `time.monotonic`."""
        return Work(self.target, self.options, deadline, self.atol)

    def extra(self, bits: int) -> AbstractContextManager[None]:
        """More bits for `ctx` alone, where an exponent is large or a difference small."""
        self.check_precision(self.bits + bits)
        return self.ctx.extraprec(bits)

    @property
    def most_bits(self) -> int:
        return 2 * self.target + int(self.options.max_guard_digits * BITS_PER_DIGIT)

    def sample(self, argument: Argument) -> Exact:
        """An argument once and for all: if it is irrational, to more bits than the call can ever resolve."""
        argument.warn_if_inexact()
        return argument.at(self.most_bits + 2 * self.target + argument.hidden_bits)

    def check_precision(self, bits: int) -> None:
        if bits > self.most_bits:
            raise ConvergenceError(
                f"The call needs more than {self.options.max_guard_digits:,} guard digits. The value may be "
                "exactly zero or too small: then give options(atol=...). If not, raise options(max_guard_digits=...)."
            )

    def require(self, terms: float) -> None:
        """Refuse now if that many series terms are more than is left."""
        if terms > self.terms_left:
            raise ConvergenceError(
                f"The solution needs more than {self.options.max_terms:,} series terms: the parameters or "
                "the point are extreme. Raise options(max_terms=...)."
            )

    def spend(self, terms: int) -> None:
        self.require(terms)
        effort.count(terms, self.ctx.prec)
        self.terms_left -= terms
        self.check_time()

    def check_time(self, seconds_ahead: float = 0.0) -> None:
        if time.monotonic() + seconds_ahead > self.deadline:
            raise ConvergenceError(
                f"The call needs more than {self.options.max_seconds:g} seconds. "
                "Ask for fewer digits, or raise options(max_seconds=...)."
            )

    def call(self, name: str, function: Callable[..., Any], *arguments: Number) -> Number:
        """Call a user's function on numbers of the global context, with its precision raised to ours."""
        nested = self.options
        if nested.executor or nested.progress or nested.bits:
            nested = replace(nested, executor=None, progress=False, bits=None)
        with _global_precision, mp.workprec(self.bits), installed(nested):
            value = function(*map(mp.convert, arguments))
            if isinstance(value, mp.constant):  # Such as mp.pi, which would be rounded once the precision is back.
                value = +value
        try:
            if isinstance(value, str):
                raise TypeError
            value = self.ctx.convert(value)
            finite = self.ctx.isfinite(value)
        except (TypeError, ValueError, AttributeError):
            raise TypeError(f"{name} must return a number, not {type(value).__name__}") from None
        if not finite:
            place = ", ".join(self.ctx.nstr(argument, 8) for argument in arguments)
            raise ValueError(f"{name}({place}) is {value}; it must be finite")
        return value

    def untrusted(self, value: Exact | Number) -> Exact | Number:
        """A value that may have been rounded, for the precision loop to check. Only a zero stays exact."""
        return self.mp(value) if value else value

    def mp(self, value: Exact | Number) -> Number:
        return value.to_mp(self.ctx) if isinstance(value, Exact) else value


def unprovable(subject: str = "This function") -> NotImplementedError:
    """The refusal, under `options(proved=True)`, of what has only an estimate."""
    return NotImplementedError(
        f"{subject} has no proof, only an estimate: call it under options(proved=False). What can be proved: the Heun "
        "functions; the solutions from basis, frobenius, recessive and solution; connection; y1, y2, wronskian, green "
        "and solve_bvp with a constant f; and the resolvent and green of AffineGBM."
    )


def begin(provable: bool = False) -> Work:
    """Start a public call, at the global precision and under the current options.

    Under `options(proved=True)` this refuses, unless the caller is `provable`: it proves its result, or only plans.
    """
    options = current_options()
    if options.proved and not provable:
        raise unprovable()
    bits = options.bits or mp.prec
    if bits > (options.max_digits + 2) * BITS_PER_DIGIT:
        raise ConvergenceError(
            f"{prec_to_dps(bits):,} digits are more than the limit of {options.max_digits:,}. "
            "Raise options(max_digits=...)."
        )
    shown, quiet_until = decide(options.progress)
    inner = replace(options, atol=ZERO, asked_bits=options.asked_bits or bits, progress=shown, quiet_until=quiet_until)
    return Work(bits, inner, time.monotonic() + options.max_seconds, options.atol)
