"""A one-line progress display on standard error, for terminals and notebooks."""

from __future__ import annotations

import sys
import time
from typing import Protocol

from .options import Options

# For the eye: a shorter wait needs no display, and a faster one only flickers.
_QUIET_SECONDS = 0.5
_UNASKED_QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 24


class _Call(Protocol):
    options: Options


def decide(wanted: bool | None) -> tuple[bool, float]:
    """Whether a call that begins now shows its progress, and from when. None leaves it to where the output goes."""
    if wanted is None:
        return _is_watched(), time.monotonic() + _UNASKED_QUIET_SECONDS
    return wanted, time.monotonic() + _QUIET_SECONDS


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and so neither a pipe nor a log."""
    try:
        return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
    except (AttributeError, ValueError):  # It is absent or closed.
        return False


class Progress:
    """Counts finished steps. It stays silent for short jobs, and wipes its line at the end."""

    def __init__(self, label: str, shown: bool | None, total: int = 0) -> None:
        self.label, self.shown, self.total = label, shown, total
        self.done = 0
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._width = 0

    @classmethod
    def of(cls, work: _Call, label: str = "inverting") -> Progress:
        """For a part of a public call. The silence counts from the start of the call, which may have many parts."""
        progress = cls(label, bool(work.options.progress))
        progress._next_draw = work.options.quiet_until
        return progress

    def advance(self, steps: int = 1) -> None:
        self.done += steps
        if self.shown and time.monotonic() >= self._next_draw:
            self._next_draw = time.monotonic() + _REDRAW_SECONDS
            bar = "#" * (_BAR_WIDTH * self.done // max(self.total, self.done, 1))
            self._draw(f"{self.label} [{bar:<{_BAR_WIDTH}}] {self.done:,}/{self.total:,}")

    def _draw(self, line: str, end: str = "") -> None:
        print(f"\r{line:<{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(line)

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._draw("", end="\r")
