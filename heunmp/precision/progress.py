"""A one-line progress display on standard error, for terminals and notebooks."""

import sys
import time

# For the eye: a shorter wait needs no display, and a faster one only flickers.
_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 24


class Progress:
    """Counts finished steps. It stays silent for short jobs, and wipes its line at the end."""

    def __init__(self, label: str, shown: bool, total: int = 0) -> None:
        self.label, self.shown, self.total = label, shown, total
        self.done = 0
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._width = 0

    def advance(self, steps: int = 1) -> None:
        self.done += steps
        if self.shown and time.monotonic() >= self._next_draw:
            self._next_draw = time.monotonic() + _REDRAW_SECONDS
            bar = "#" * (_BAR_WIDTH * self.done // max(self.total, self.done, 1))
            self._draw(f"{self.label} [{bar:<{_BAR_WIDTH}}] {self.done:,}/{self.total:,}")

    def _draw(self, line: str, end: str = "") -> None:
        print(f"\r{line:<{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(line)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._draw("", end="\r")
