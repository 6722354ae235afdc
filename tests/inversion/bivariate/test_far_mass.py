"""Laws of which a small part lies far from the rest, where a sum that tests only itself would miss it."""

import logging
import math
from dataclasses import dataclass, replace

import pytest
from mpmath import mp

from heunmp import ConvergenceError
from heunmp.inversion.bivariate import Request, Route, Source, law
from heunmp.precision import ONE
from tests.inversion.bivariate.gamma import (
    exactly_known,
    found,
    gamma_decay,
    gamma_functional,
    level,
)
from tests.support import assert_close, precisely

SHAPE = 900  # Each peak has the width 1/30.


@dataclass(frozen=True)
class TwoPeaks:
    """Gamma laws that do not change with time: one round 1, and one of the mass `share` round `place`."""

    share: str
    place: str

    def __call__(self, work, node, points):
        return [self.limit(work, node[1:], points)[0] / work.mp(node[0])]

    def limit(self, work, node, points):
        with work.at(work.bits + SHAPE.bit_length()) as fine:
            w, share, place = fine.mp(node[0]), fine.ctx.mpf(self.share), fine.ctx.mpf(self.place)
            return [(1 - share) * (1 + w / SHAPE) ** -SHAPE + share * (1 + w * place / SHAPE) ** -SHAPE]

    def moments(self, work, _):
        return exactly_known(work, lambda ctx: ctx.one, lambda ctx: 1 + ctx.mpf(self.share) * (ctx.mpf(self.place) - 1))

    def source(self, is_limit=False):
        plain = Source(self, ONE, ONE, gamma_decay, math.inf, self.moments)
        return replace(plain, limit=self.limit, log2_distance_to_limit=-1000) if is_limit else plain

    def expected(self, y, order, from_above):
        def mixture(share, place, y):
            near, far = (gamma_functional(SHAPE, SHAPE / centre, y, order, from_above) for centre in (mp.one, place))
            return (1 - share) * near + share * far

        return precisely(mixture, self.share, self.place, y)


@pytest.mark.parametrize("is_limit", [False, True])
@pytest.mark.parametrize(
    ("share", "place", "y", "order", "from_above"),
    [
        ("1e-20", "1e17", "1.01", 2, True),  # Only the mean shows this mass.
        ("1e-3", "1.9", "1.02", 2, True),
        ("1e-3", "1.9", "1.06", 1, True),
        ("1e-3", "1.6", "1.01", 0, False),
        ("1e-3", "0.5", "0.97", 2, False),
        ("1e-3", "0.5", "0.95", 1, False),
    ],
)
def test_a_second_peak_counts(share, place, y, order, from_above, is_limit):
    mp.dps, peaks = 4, TwoPeaks(share, place)
    _, [(value, error)] = found(peaks.source(is_limit), [Request(None, level(y), order, from_above)])
    assert_close(value, expected := peaks.expected(y, order, from_above))
    assert abs(value - expected) <= error


def test_a_kept_window_does_not_answer_for_a_call_that_it_cannot_see():
    mp.dps, peaks = 5, TwoPeaks("1e-20", "1e17")
    inversion, _ = found(peaks.source(), [Request(None, level("1.01"), 1)])
    [window] = inversion._sums
    assert isinstance(window, law.Window)
    value, error = window.estimate(Request(None, level("1.2"), 2, True))
    assert abs(value - peaks.expected("1.2", 2, True)) <= error


@pytest.mark.parametrize("route", [None, Route.HALF_LINE])
def test_a_series_ends_although_a_sharp_second_peak_keeps_its_harmonics_alive(route):
    """An exponential law next to 0, whose harmonics fall only like 1/k."""

    def transform(work, node, points):
        with work.at(work.bits + SHAPE.bit_length()) as fine:
            s, w = map(fine.mp, node)
            return [(999 * (1 + w / SHAPE) ** -SHAPE + 1 / (1 + w / 20)) / (1000 * s)]

    mp.dps = 5
    inversion, [(value, _)] = found(Source(transform, ONE, ONE, gamma_decay, math.inf), [Request(None, ONE, 1)], route)
    assert_close(
        value, precisely(lambda y: (999 * gamma_functional(SHAPE, SHAPE, y, 1, False) - mp.expm1(-20)) / 1000, 1)
    )
    assert inversion.sampler.evaluations < 6000


def test_a_forced_window_refuses_what_it_cannot_hold():
    mp.dps = 5
    with pytest.raises(ConvergenceError, match="lies far outside"):
        found(TwoPeaks("1e-20", "1e17").source(), [Request(None, ONE, 2, True)], Route.WINDOW)


def test_the_routes_and_their_reasons_are_logged(caplog):
    mp.dps = 5
    with caplog.at_level(logging.DEBUG, "heunmp.inversion.bivariate"):
        found(TwoPeaks("1e-20", "1e17").source(is_limit=True), [Request(None, ONE, 2, True)])
    assert [message.split(" for ")[0] for message in caplog.messages] == [
        "Summing on a window",
        "Giving up a window: a part of the law lies far outside",
        "Summing on the half-line",
    ]
