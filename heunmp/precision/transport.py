"""Send a task to another process without rounding the mpmath numbers in it.

mpmath 1.4 rounds an mpf as it unpickles it, and a new worker is at 53 bits. Constants such as `mp.pi` are
rounded too, or do not pickle. A number may lie anywhere in a user's function, so the whole task is pickled
here with rules of our own for them, and stays bytes until the worker opens it. Threads never pickle it.
"""

from __future__ import annotations

import io
import pickle
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache
from importlib import import_module
from multiprocessing.reduction import ForkingPickler
from types import FunctionType
from typing import Any

from mpmath import mp
from mpmath.ctx_mp_python import _constant, _mpc, _mpf

from .exact import Exact, Number
from .reading import constant_name, read


class Parcel:
    """A task on its way to a worker."""

    def __init__(self, task: Any = None, pickled: bytes | None = None, is_for_pool: bool = False) -> None:
        self._task, self._pickled, self._is_for_pool = task, pickled, is_for_pool

    @staticmethod
    def addressed(task: Any, executor: Executor) -> Parcel:
        return Parcel(task, is_for_pool=isinstance(executor, ProcessPoolExecutor))

    def open(self) -> Any:
        return self._task if self._pickled is None else pickle.loads(self._pickled)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._pickled is not None:  # A scheduler passes it on.
            return Parcel, (None, self._pickled)
        stream = io.BytesIO()
        try:
            _exact_pickler(self._is_for_pool)(stream).dump(self._task)
        except (pickle.PicklingError, AttributeError, TypeError):
            if self._is_for_pool or _pickling_rounds():
                raise
            return Parcel, (self._task,)  # The executor may have a pickler that can do more.
        return Parcel, (None, stream.getvalue())


@cache
def _exact_pickler(is_for_pool: bool) -> Any:
    """What the executor would use: Dask and its like send lambdas and closures by cloudpickle."""
    base: Any = ForkingPickler
    if not is_for_pool:
        try:
            base = import_module("cloudpickle").CloudPickler
        except ImportError:
            base = pickle.Pickler

    class ExactPickler(base):
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, _mpf | _mpc):
                return _reduced(thing)
            # cloudpickle sends the globals of a script's function by value. A copy of `mp` would keep its own
            # precision, and its functions would be those of another context.
            if thing is mp:
                return _global_context, ()
            if name := _names_in_mp().get(id(thing)):
                return _named, (name,)
            return super().reducer_override(thing) if hasattr(base, "reducer_override") else NotImplemented

    return ExactPickler


def _reduced(number: Number) -> tuple[Any, ...]:
    if isinstance(number, _mpc):
        return _restored, ("make_mpc", number._mpc_)
    if not isinstance(number, _constant):
        return _restored, ("make_mpf", number._mpf_)
    if name := constant_name(number):
        return _named, (name,)
    if isinstance(value := read(number.name, number), Exact):
        return _restored, ("fraction", value.re, value.den)
    return _restored, ("constant", number.func, number.name)


def _restored(constructor: str, *parts: Any) -> Number:
    return getattr(mp, constructor)(*parts)


def _global_context() -> Any:
    return mp


@cache
def _names_in_mp() -> dict[int, str]:
    """By their `id`, the functions and classes that `mp` has made for itself, such as `exp` and `mpf`."""
    return {id(value): name for name, value in vars(mp).items() if isinstance(value, FunctionType | type)}


def _named(name: str) -> Number:
    return getattr(mp, name)


def _pickling_rounds() -> bool:
    long = mp.fadd(1, mp.eps**2, exact=True)
    return bool(pickle.loads(pickle.dumps(long)) != long)
