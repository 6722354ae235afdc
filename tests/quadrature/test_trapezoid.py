"""The error that the trapezoid rule reports, and the far left tail that is built on it."""

import pytest
from mpmath import mp

from heunmp.affine import left_tail
from heunmp.precision import Estimate, Exact, begin
from heunmp.quadrature.trapezoid import trapezoid_with_error


@pytest.mark.parametrize("bits", [20, 37, 53, 90])
@pytest.mark.parametrize("width", [0.3, 1, 2.5])
def test_the_true_error_lies_below_the_estimate(bits, width):
    with begin().at(bits) as work, work.extra(20):
        value, error = trapezoid_with_error(work, lambda u: work.ctx.sech(work.ctx.mpf(u) / width) ** 4)
        assert abs(value - work.ctx.mpf(width) * 4 / 3) <= error <= value * 2.0 ** (2 - bits)


def test_the_left_tail_reports_the_error_of_its_parts(monkeypatch):
    mp.dps, thetas = 3, left_tail.thetas
    monkeypatch.setattr(
        left_tail, "thetas", lambda *given: [Estimate(value, value / 100) for value, _ in thetas(*given)]
    )
    value, error = left_tail.LeftTail(Exact(0), Exact(1), Exact(1, 0, 100)).value(begin(), 0)
    assert 0.01 <= error / value < 0.011
