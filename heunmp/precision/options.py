"""Settings for the calls inside a `with` block."""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from enum import Enum
from importlib.util import find_spec
from typing import Any, Literal

from .counts import abridged, whole_number
from .docstrings import documented
from .exact import ZERO, Exact
from .irrationals import CHECKING_BITS, sample
from .reading import read


@dataclass(frozen=True)
class Options:
    integrator: str = "taylor"
    executor: Executor | None = None
    progress: bool | None = None
    atol: Exact = ZERO
    proved: bool = False
    max_digits: int = 10_000
    max_guard_digits: int = 2_000
    max_terms: int = 3_000_000
    max_evaluations: int = 200_000
    max_seconds: float = 900
    bits: int | None = None
    """In place of the global precision, for workers, whose threads share that one."""
    asked_bits: int | None = None
    """The precision that the user asked for, where we have raised it: it decides whether floats draw a warning."""
    quiet_until: float = 0.0
    """The time, by `time.monotonic`, before which this call shows no progress."""

    def __post_init__(self) -> None:
        if self.integrator not in ("taylor", "odefun"):
            raise ValueError(f'integrator must be "taylor" or "odefun", not {self.integrator!r}')
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise TypeError(f"executor must be a concurrent.futures.Executor, not {type(self.executor).__name__}")
        if not isinstance(self.progress, bool | None):
            raise TypeError(f"progress must be True, False or None, not {self.progress!r}")
        if not isinstance(self.proved, bool):
            raise TypeError(f"proved must be True or False, not {self.proved!r}")
        for limit in ("max_digits", "max_guard_digits", "max_terms", "max_evaluations"):
            whole_number(limit, getattr(self, limit), least=1)
        if not isinstance(self.max_seconds, int | float):
            raise TypeError(f"max_seconds must be a number, not {self.max_seconds!r}")
        if not 0 < self.max_seconds <= math.inf:
            raise ValueError(f"max_seconds must be positive, not {self.max_seconds}")


class _Keep(Enum):
    KEEP = "keep"

    def __repr__(self) -> str:
        return "unchanged"


_KEEP = _Keep.KEEP
_DEFAULTS = Options()
_current = ContextVar("heunmp.options", default=_DEFAULTS)


def current_options() -> Options:
    return _current.get()


def is_proving() -> bool:
    return _current.get().proved


@contextmanager
def installed(chosen: Options) -> Iterator[None]:
    token = _current.set(chosen)
    try:
        yield
    finally:
        _current.reset(token)


@documented()
@contextmanager
def options(
    *,
    integrator: Literal["taylor", "odefun"] | _Keep = _KEEP,
    executor: Executor | _Keep | None = _KEEP,
    progress: bool | _Keep | None = _KEEP,
    atol: Any = _KEEP,
    proved: bool | _Keep = _KEEP,
    max_digits: int | _Keep = _KEEP,
    max_guard_digits: int | _Keep = _KEEP,
    max_terms: int | _Keep = _KEEP,
    max_evaluations: int | _Keep = _KEEP,
    max_seconds: float | _Keep = _KEEP,
) -> Iterator[None]:
    """Change settings for the calls in a ``with`` block, in this thread. Those left out keep their value.

    A call that would pass one of the five work limits raises `ConvergenceError`.

    Parameters
    ----------
    integrator : {"taylor", "odefun"}
        How equations are integrated. "odefun" gives a far slower second opinion, from ``mpmath.odefun``.
    executor : concurrent.futures.Executor or None
        It evaluates the nodes of inversions. The digits do not depend on it.
    progress : bool or None
        Whether long calls show their progress on standard error. By default, only in a terminal or a notebook.
    atol : number
        A result may also stop at this absolute error, so that a zero or a far tail returns at once. Digits below
        it then mean nothing. The default is 0.
    proved : bool
        If true, the error of each result is a rigorous bound, its rounding included, and lies below
        ``10**-mp.dps`` of the value, or below `atol`. If that cannot be proved, the call raises `ConvergenceError`;
        it never falls back to an estimate. This covers the Heun functions, the solutions of a `HeunEquation` or a
        `LinearODE`, `connection`, y1, y2, the Wronskian and Green's function of `DCHE`, its ``solve_bvp`` with a
        constant right side, and the ``resolvent`` and ``green`` of `AffineGBM`. Any other call raises
        ``NotImplementedError``. It needs the extra ``proofs``, which is python-flint.
    max_digits : int
        The digits that may be asked for: 10,000.
    max_guard_digits : int
        The digits that may be added against cancellation: 2,000.
    max_terms : int
        The series terms for one solution of an equation: 3,000,000.
    max_evaluations : int
        The values of the transform for one inversion: 200,000.
    max_seconds : float
        The duration of one call: 900.

    Returns
    -------
    context manager
        The settings hold inside its block.

    Raises
    ------
    ValueError, TypeError
        If a setting has no such value. The message names it.
    ImportError
        If `proved` is true and python-flint is not installed.

    Examples
    --------
    >>> with options(integrator="odefun"):
    ...     print(DCHE(1, 2, "1.6", 2).y1("0.1"))
    1.10348566966023
    """
    given = {name: value for name, value in locals().items() if value is not _KEEP}
    if atol is not _KEEP:
        given["atol"] = _tolerance(atol)
    if proved is True and not can_prove():
        raise ImportError(
            'proved=True needs the extra `proofs`: run `pip install ".[proofs]"` in a clone, '
            "or `pip install python-flint`"
        )
    with installed(replace(current_options(), **given)):
        yield


def can_prove() -> bool:
    """Whether the extra `proofs` is installed. This does not import it."""
    return find_spec("flint") is not None


def _tolerance(given: Any) -> Exact:
    atol = sample(read("atol", given), CHECKING_BITS)
    if atol.im or atol < 0:
        raise ValueError(f"atol must be zero or positive, not {abridged(given)}")
    return atol
