"""A pause of the process changes no outcome, unless it uses up `max_seconds`."""

import time

import pytest
from mpmath import mp

from heunmp import ConvergenceError, invert_laplace, options
from heunmp.inversion.estimates import inverted
from heunmp.inversion.lattice import Entry
from heunmp.precision import Exact, begin
from tests.support import assert_close, precisely


class PausedDecay:
    """1/(p + 1). Each of the first five times that its precision doubles, every clock jumps by a minute."""

    def __init__(self, monkeypatch):
        self.bits, self.pauses = 0, 0
        for name in ("monotonic", "perf_counter", "process_time", "thread_time"):
            monkeypatch.setattr(time, name, lambda: 60.0 * self.pauses)

    def at(self, p, bits):
        if bits > 2 * self.bits and self.pauses < 5:
            self.bits, self.pauses = bits, self.pauses + 1
        return 1 / (p + 1)


def test_a_pause_does_not_make_a_small_value_look_like_zero(monkeypatch):
    decay = PausedDecay(monkeypatch)
    assert_close(invert_laplace(lambda p: decay.at(p, mp.prec), 1300), precisely(mp.exp, -1300))


def test_a_pause_does_not_enter_a_forecast(monkeypatch):
    decay = PausedDecay(monkeypatch)
    ((value, _),) = inverted(
        begin(), lambda work, node, _: [decay.at(work.mp(*node), work.bits)], [Entry((Exact(200),))]
    )
    assert_close(value, precisely(mp.exp, -200))


def test_max_seconds_does_read_the_clock(monkeypatch):
    decay = PausedDecay(monkeypatch)
    with options(max_seconds=100), pytest.raises(ConvergenceError, match="more than 100 seconds"):
        invert_laplace(lambda p: decay.at(p, mp.prec), 1300)
