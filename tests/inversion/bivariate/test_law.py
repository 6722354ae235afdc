"""The engine on gamma laws, whose integrals have closed forms."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import pytest
from mpmath import mp

from heunmp import ConvergenceError, options
from heunmp.inversion.bivariate import Law, Request, Source, Variation, law
from heunmp.precision import ONE, Estimate, begin
from heunmp.precision.progress import Progress
from tests.inversion.bivariate.gamma import (
    FUNCTIONALS,
    exactly_known,
    found,
    gamma_decay,
    gamma_functional,
    level,
    source,
)
from tests.support import assert_close, precisely


@dataclass(frozen=True)
class StoppedGammaProcess:
    """The joint density of Y and of a time at which it is stopped. The point is the mean of that gamma time."""

    n: int
    shape: int

    def __call__(self, work, node, points):
        # A transform must be right to the precision of the work, and the power magnifies rounding errors.
        with work.at(work.bits + self.shape.bit_length()) as fine:
            s, w = map(fine.mp, node)
            exponent = s + self.n * fine.ctx.log(1 + w / self.n)
            return [(1 + exponent * fine.ctx.mpf(mean) / self.shape) ** -self.shape for mean in points]


def fading_gamma(work, node, points):
    """exp(−t) times the gamma density of the shape and rate 3."""
    s, w = map(work.mp, node)
    return [1 / ((s + 1) * (1 + w / 3) ** 3)]


@pytest.mark.parametrize(
    ("n", "y", "method"),
    [
        (2500, "1.01", law.Window),
        (2500, "0.9", law.Window),
        (2500, "1.12", law.Window),
        (20, "1.1", law.HalfLine),
        (20, "0.3", law.HalfLine),
        (20, "2.5", law.HalfLine),
    ],
)
def test_every_functional_in_the_bulk_and_in_the_tails(n, y, method):
    mp.dps = 8
    inversion, estimates = found(source(n), [Request(None, level(y), *each) for each in FUNCTIONALS])
    assert isinstance(inversion._sums[-1], method)
    for (value, error), each in zip(estimates, FUNCTIONALS, strict=True):
        expected = precisely(lambda n, y, each=each: gamma_functional(n, n, y, *each), n, y)
        assert_close(value, expected)
        assert error < expected * 1e-8


def test_contours_serve_a_wide_range_of_levels():
    mp.dps = 12

    def fading_moments(work, _):
        return exactly_known(work, *[lambda ctx: ctx.exp(-1)] * 2)

    requests = [Request(None, level(y), *each) for y in ("0.1", "1", "4") for each in FUNCTIONALS]
    inversion, estimates = found(Source(fading_gamma, ONE, ONE, gamma_decay, 0, fading_moments), requests)
    assert [type(each) for each in inversion._sums] == [law.Contours]
    for (value, _), r in zip(estimates, requests, strict=True):
        y = Fraction(r.y.re, r.y.den)
        assert_close(value, precisely(lambda y, r=r: gamma_functional(3, 3, y, r.order, r.from_above) / mp.e, y))


def test_contours_that_do_not_settle_give_way_to_vertical_lines():
    """To the left of a narrow gamma law, a pole crosses the contour in s."""
    mp.dps = 6
    inversion, [(value, _)] = found(replace(source(400), broad_from=0), [Request(None, level("1.02"), 1)])
    assert [type(each) for each in inversion._sums] == [law.Contours, law.Window]
    assert_close(value, precisely(lambda y: gamma_functional(400, 400, y, 1, False), "1.02"))


@pytest.mark.parametrize("factor", [30, 1 / 30])
def test_a_wrong_guess_at_the_tails_costs_no_digit(factor):
    mp.dps = 6
    misled = replace(source(2500), decay=lambda ratio, width: factor * gamma_decay(ratio, width))
    _, [(value, _)] = found(misled, [Request(None, level("1.03"), 1, True)])
    assert_close(value, precisely(lambda y: gamma_functional(2500, 2500, y, 1, True), "1.03"))


@pytest.mark.parametrize(("n", "y"), [(2500, "1.01"), (20, "0.8")])
def test_a_derivative_in_a_parameter(n, y):
    mp.dps = 8
    varied = replace(source(n), variations={"speed": Variation(None, 1, math.log2(n) / 2)})
    _, estimates = found(varied, [Request("speed", level(y), *each) for each in FUNCTIONALS])
    for (value, _), each in zip(estimates, FUNCTIONALS, strict=True):
        with mp.workdps(30):
            expected = mp.diff(lambda t, each=each: gamma_functional(n * t, n, mp.mpf(y), *each), 1)
        assert_close(value, expected)


@pytest.mark.parametrize(
    ("n", "means", "y"),
    [(2500, ["1"], "1.01"), (2500, ["0.99"], "0.95"), (2500, ["1.012"], "1"), (20, ["1", "0.998", "1.005"], "1.2")],
)
def test_a_spike_in_time_takes_a_short_period(n, means, y):
    """The spike lasts 0.2% of t. With the period 2t, a single harmonic would need two thousand terms."""
    mp.dps, shape = 8, 250_000

    def expected(mean, y):
        return gamma_functional(shape, shape / mean, mp.one, 0, False) * gamma_functional(n, n, y, 0, False)

    stopped = Source(StoppedGammaProcess(n, shape), ONE, ONE, gamma_decay, math.inf)
    inversion, estimates = found(stopped, [Request(mean, level(y)) for mean in means])
    for (value, _), mean in zip(estimates, means, strict=True):
        assert_close(value, precisely(expected, mean, y))
    assert inversion.sampler.evaluations < 4000


def test_a_value_near_an_earlier_one_needs_no_new_nodes():
    mp.dps = 10
    inversion, _ = found(source(20), [Request(None, level("1.1"), 1)])
    evaluations = inversion.sampler.evaluations
    [(value, _)] = inversion.values([Request(None, level("1.09"), 1)], target=28)
    assert inversion.sampler.evaluations == evaluations
    assert_close(value, precisely(lambda y: gamma_functional(20, 20, y, 1, False), "1.09"), 7)


def test_a_hopeless_tail_is_refused_after_a_cheap_look_unless_an_absolute_error_will_do():
    inversion = Law(begin(), source(2500), [None], Progress("", False))
    with pytest.raises(ConvergenceError, match="values of the transform"):
        inversion.values([Request(None, level("0.2"))])
    assert inversion.sampler.evaluations < 2000
    [(value, error)] = inversion.values([Request(None, level("0.2"), atol=level("1e-6"))])
    assert abs(value) <= 1e-6
    assert 0 < error <= 1e-6


@pytest.mark.parametrize("y", ["0.35", "2.2", "3"])
def test_a_sum_that_misses_the_absolute_error_is_repeated_with_more_bits(monkeypatch, y):
    """Every sum is made to report 16 times its error, so the same sum again would never do."""
    estimate, atol = law.HalfLine.estimate, level("1e-6")

    def cautious(self, request):
        value, error = estimate(self, request)
        return Estimate(value, 16 * error)

    monkeypatch.setattr(law.HalfLine, "estimate", cautious)
    with options(max_evaluations=10_000):
        _, [(value, error)] = found(source(20), [Request(None, level(y), atol=atol)])
    assert abs(value - precisely(lambda y: gamma_functional(20, 20, y, 0, False), y)) <= error <= 1e-6
