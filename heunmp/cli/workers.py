"""The pool of processes behind --jobs."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

_MOST_ON_WINDOWS = 61  # Windows waits on at most 63 handles at once, and the pool needs two for itself.


def cores() -> int:
    """The default of --jobs: all that this process may use, as far as a pool can."""
    return _allowed(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


@contextmanager
def workers(jobs: int) -> Iterator[Executor | None]:
    """A pool whose processes start when first needed, and stop at once on an interrupt or an error."""
    if jobs == 1:
        yield None
        return
    others = set(multiprocessing.active_children())
    pool = _Pool(_allowed(jobs), multiprocessing.get_context("spawn"), _serve_parent)
    try:
        yield pool
        pool.shutdown()
    except BaseException:
        with _interrupts_held():
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
        pool.shutdown(cancel_futures=True)
        raise


def _allowed(jobs: int) -> int:
    return min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs


class _Pool(ProcessPoolExecutor):
    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        # This may start a worker. It inherits the hold, and so is deaf to Ctrl-C while it is still importing.
        with _interrupts_held():
            future = super().submit(function, *arguments, **keywords)
            future.__class__ = _QuietFuture
        return future


class _QuietFuture(Future[Any]):
    """Before Python 3.12, a pool that loses a worker fails its cancelled futures too, and prints the refusal."""

    def set_exception(self, exception: BaseException | None) -> None:
        with suppress(InvalidStateError):
            super().set_exception(exception)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C until the block ends, where the system can."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
