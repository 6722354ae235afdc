import pytest

from heunmp.inversion.bivariate.hyperbola import Hyperbola, Shape
from heunmp.precision import ONE, Exact, begin


def test_the_parameters_are_those_of_weideman_and_trefethen():
    """For one time and no sector they give α = 1.1721 and nh = 1.0818 (Math. Comp. 76, 2007)."""
    shape = Shape(ONE, 1, 0)
    assert shape.best_angle() == pytest.approx(1.1721, abs=0.01)
    assert shape.span(1.1721) == pytest.approx(1.0818, abs=1e-4)


@pytest.mark.parametrize("t", [1, 4, 10])
def test_one_contour_inverts_to_its_design_over_a_range_of_times(t):
    shape = Shape(Exact(10), 10, 0.3)
    with begin().at(120) as work:
        rule = Hyperbola(work, shape, shape.nodes_for(60))
        value = 2 * work.ctx.fdot(rule.weights(Exact(t)), [1 / (z + 1) for z in rule.nodes]).real
        assert abs(value - work.ctx.exp(-t)) < 2.0**-58
