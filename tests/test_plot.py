import pytest

from heunmp import DCHE, AffineGBM, LampertiDiffusion

plot = pytest.importorskip("heunmp.plot", exc_type=ImportError)


def curve(figure, index=0):
    return dict(figure.axes[0].lines[index].get_xydata().tolist())


def test_the_papers_figures_pass_through_known_values():
    assert curve(plot.lamperti_density())[3] == pytest.approx(0.245677, rel=1e-5)
    assert curve(plot.resolvent())[100] == pytest.approx(0.00980755, rel=1e-5)


def test_solutions():
    figure = plot.solutions(DCHE(1, 2, "1.6", 2), start=1)
    assert (curve(figure, 0)[1], curve(figure, 1)[1]) == pytest.approx((2.35799, 1.78817), rel=1e-5)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_contour_map_has_x_across():
    axes = plot.joint_density(AffineGBM.standard(1, 1, sign=0), 1, x=(1, 9), y=(2, 4), size=(4, 3)).axes[0]
    assert (axes.get_xlim(), axes.get_ylim()) == ((1, 9), (2, 4))


def test_a_curve_that_lies_wholly_in_a_tail_keeps_its_shape():
    Z = LampertiDiffusion("0.8", 1, 1)
    heights = curve(plot.lamperti_density(Z, upto="0.15"))
    assert heights[0.15] == pytest.approx(float(Z.density(1, "0.15")), rel=1e-4)
