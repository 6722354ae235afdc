"""The error that the trapezoid rule reports, and the far left tail that is built on it."""

import pytest
from mpmath import mp

from heunmp import AffineGBM
from heunmp.affine import left_tail
from heunmp.precision import begin
from heunmp.quadrature.trapezoid import trapezoid_with_error


@pytest.mark.parametrize("bits", [20, 37, 53, 90])
@pytest.mark.parametrize("width", [0.3, 1, 2.5])
def test_the_true_error_lies_below_the_estimate(bits, width):
    with begin().at(bits) as work, work.extra(20):
        value, error = trapezoid_with_error(work, lambda u: work.ctx.sech(work.ctx.mpf(u) / width) ** 4)
        assert abs(value - work.ctx.mpf(width) * 4 / 3) <= error <= value * 2.0 ** (2 - bits)


def test_the_left_tail_reports_the_error_of_its_parts(monkeypatch):
    mp.dps, thetas = 5, left_tail.thetas

    def doubtful(*given):
        return [theta._replace(error=theta.value / 2**19) for theta in thetas(*given)]

    process = AffineGBM("0.05", "0.5", 0, 1)
    value, error = process.integral_pdf(1, "0.1", error=True)
    monkeypatch.setattr(left_tail, "thetas", doubtful)
    assert error < value / 2**19 <= process.integral_pdf(1, "0.1", error=True)[1]
