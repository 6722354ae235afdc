"""The progress bar shows by default only where someone watches, and only after a while."""

import io
import itertools
import sys
from types import SimpleNamespace

import pytest

from heunmp import hartman_watson, invert_laplace, options
from heunmp.precision import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


Notebook = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})


@pytest.mark.parametrize(
    ("stream", "wanted", "tick", "is_shown"),
    [
        (Terminal, None, 0.5, True),
        (Notebook, None, 0.5, True),
        (Terminal, None, 1e-6, False),
        (io.StringIO, None, 0.5, False),
        (Terminal, False, 0.5, False),
        (io.StringIO, True, 0.5, True),
    ],
)
@pytest.mark.parametrize("call", [lambda: hartman_watson(1, 20), lambda: invert_laplace(lambda p: 1 / (p + 1), 1)])
def test_when_progress_shows(monkeypatch, call, stream, wanted, tick, is_shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=itertools.count(0, tick).__next__))
    with options(progress=wanted):
        call()
    shown = sys.stderr.getvalue()
    assert ("inverting [" in shown) == is_shown
    assert not shown or shown.endswith(" \r")
