"""Pictures, with matplotlib. Each function returns a figure, which a notebook shows and `save` writes."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from io import BytesIO
from pathlib import Path
from typing import Any

from mpmath import mp

from .dche import DCHE
from .paper import printed
from .precision import Input, documented, options, real
from .processes import AffineGBM, LampertiDiffusion

try:
    from matplotlib.figure import Figure
except ImportError as cause:
    raise ImportError(
        'plots need matplotlib: run `pip install matplotlib`, or `pip install ".[plot]"` in a clone'
    ) from cause

__all__ = ["joint_density", "lamperti_density", "resolvent", "save", "solutions"]

# Of the highest value in a picture. The eye tells fewer apart; a curve may also be zoomed.
_CURVE_DIGITS = 6
_MAP_DIGITS = 3
_MOST_REDRAWS = 6  # Of a density whose range lies wholly in a tail.

_with_figure = documented(
    figure="""
        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it, and `save` writes it.

        Raises
        ------
        {raises}
        """
)


class _InlineFigure(Figure):
    """A figure that a notebook can show although pyplot was never started."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png")
        return image.getvalue()


@_with_figure
def lamperti_density(process: LampertiDiffusion | None = None, t: Input = 1, upto: Input = 10) -> Figure:
    """The density of Z_t from 0 to `upto`. The defaults give the paper's first figure, p(1, 1, z).

    Parameters
    ----------
    process : LampertiDiffusion, optional
        The default is the paper's.
    t : number, optional
        The time.
    upto : number, optional
        The largest z.

    {figure}

    Examples
    --------
    >>> from heunmp import plot
    >>> plot.lamperti_density(upto=5).axes[0].get_xlabel()
    '$z$'
    """
    process = process or LampertiDiffusion(**printed.LAMPERTI)
    points = _spaced(0, upto, 151)
    (values,) = _density(lambda: [process.density(t, points)], _CURVE_DIGITS, points[-1])
    figure, axes = _canvas(f"Density of $Z_t$ at $t$ = {t}", "$z$", "density")
    axes.plot(_floats(points), values)
    axes.set(xlim=(0, float(points[-1])), ylim=(0, None))
    return figure


@_with_figure
def resolvent(
    mu: Input = printed.STOCK["mu"],
    sigma: Input = printed.STOCK["sigma"],
    kappa: Input = printed.STOCK["kappa"],
    s: Input = printed.S,
    w: Input = printed.W,
    upto: Input = 100,
) -> Figure:
    """h̃ against the starting point. The defaults give the paper's second figure.

    Parameters
    ----------
    mu, sigma, kappa : number, optional
        The parameters of `heunmp.AffineGBM`.
    s, w : number, optional
        The variables of the transform in t and in y.
    upto : number, optional
        The largest starting point.

    {figure}

    Examples
    --------
    >>> from heunmp import plot
    >>> plot.resolvent(upto=10).axes[0].get_xlabel()
    '$x$'
    """
    points = [x * x / _fraction(upto) for x in _spaced(0, upto, 121)[1:]]
    with mp.workdps(_CURVE_DIGITS):
        values = [AffineGBM(mu, sigma, kappa, x).resolvent(s, w) for x in points]
    figure, axes = _canvas(f"Solution of the boundary value problem, $s$ = {s}, $w$ = {w}", "$x$", r"$\tilde h(x)$")
    axes.plot(_floats(points), _floats(values))
    axes.set(ylim=(0, None))
    return figure


@_with_figure
def solutions(equation: DCHE, start: Input = "0.25", stop: Input = 10) -> Figure:
    """The moduli of y1 and y2, on a logarithmic scale.

    Parameters
    ----------
    equation : DCHE
        The equation.
    start, stop : number, optional
        The range of x.

    {figure}

    Examples
    --------
    >>> from heunmp import plot
    >>> len(plot.solutions(DCHE(1, 2, "1.6", 2)).axes[0].lines)
    2
    """
    points = _spaced(start, stop, 200)
    figure, axes = _canvas(equation._repr_latex_(), "$x$", "modulus")
    with mp.workdps(_CURVE_DIGITS):
        for label, solution in (("$y_1$, recessive at 0", equation.y1), (r"$y_2$, recessive at $\infty$", equation.y2)):
            values: Any = solution(points)
            axes.semilogy(_floats(points), _floats([abs(value) for value in values]), label=label)
    axes.legend()
    return figure


@_with_figure
def joint_density(
    process: AffineGBM, t: Input, x: tuple[Input, Input], y: tuple[Input, Input], size: tuple[int, int] = (40, 40)
) -> Figure:
    """A contour map of p(t, x, y) on a grid of that size in the ranges x and y.

    Parameters
    ----------
    process : AffineGBM or Diffusion
        The process.
    t : number
        The time.
    x, y : pair of numbers
        The ranges of X_t and of Y_t.
    size : pair of int, optional
        The number of points in each range.

    {figure}

    Examples
    --------
    >>> from heunmp import plot
    >>> figure = plot.joint_density(AffineGBM.standard("1.2", 2), 1, (1, 6), (1, 4), size=(4, 4))
    """
    xs, ys = _spaced(*x, size[0]), _spaced(*y, size[1])
    columns = _density(lambda: process.joint_density(t, xs, ys), _MAP_DIGITS, (xs[-1] - xs[0]) * (ys[-1] - ys[0]))
    rows = list(zip(*columns, strict=True))
    figure, axes = _canvas(f"Joint density of $X_t$ and $Y_t$ at $t$ = {t}", "$x$", "$y$")
    axes.grid(False)
    figure.colorbar(axes.contourf(_floats(xs), _floats(ys), rows, levels=12), label="density")
    return figure


def correct_digits(rows: Sequence[tuple[int, float, bool]], demand: float | None, name: str) -> Figure:
    """The picture of `heunmp check`, from (row, correct digits, is right)."""
    figure, axes = _canvas(f"Correct digits of {name}", "row", r"$-\log_{10}$ of the relative error")
    for verdict, style, label in ((True, "C0.", "right"), (False, "C3x", "too few")):
        if chosen := [(row, digits) for row, digits, is_right in rows if is_right == verdict]:
            axes.plot(*zip(*chosen, strict=True), style, label=label, clip_on=False)
    if demand:
        axes.axhline(demand, color="grey", linestyle="--", label="asked for")
    axes.set(ylim=(0, 1.1 * max([demand or 1, *(digits for _, digits, _ in rows)])))
    axes.xaxis.get_major_locator().set_params(integer=True)
    if rows:
        axes.legend()
    return figure


@documented()
def save(figure: Figure, path: str | Path) -> None:
    """Write the figure, in the format that the file name ends in.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        What to write.
    path : str or pathlib.Path
        Where to write it. A file that exists is overwritten.

    Examples
    --------
    >>> from heunmp import plot
    >>> plot.save(plot.resolvent(), "resolvent.png")  # doctest: +SKIP
    """
    figure.savefig(path, dpi=130)


def _density(compute: Callable[[], Sequence[Any]], digits: int, extent: Fraction) -> list[list[float]]:
    """Values to so many digits of the highest, which makes those at the edges cheap.

    The highest is first taken to be that of a uniform law on a range of this length or area.
    """
    height = 1 / extent
    for _ in range(_MOST_REDRAWS):
        atol = height / 10**digits
        with mp.workdps(digits), options(atol=atol):
            rows = [_floats(row) for row in compute()]
        highest = Fraction(max(map(max, rows)))
        if 10 * highest > height:
            break
        height = max(highest, atol)
    return rows


def _canvas(title: str, across: str, up: str) -> tuple[Figure, Any]:
    figure = _InlineFigure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(title=title, xlabel=across, ylabel=up)
    axes.grid(alpha=0.3)
    return figure, axes


def _fraction(given: Input) -> Fraction:
    value = real("the end of a range", given).value
    return Fraction(value.re, value.den)


def _spaced(start: Input, stop: Input, count: int) -> list[Fraction]:
    low, high = _fraction(start), _fraction(stop)
    if not low < high or count < 2:
        raise ValueError(
            f"a range needs two points or more and a start below its end, not {count} from {start} to {stop}"
        )
    return [low + (high - low) * j / (count - 1) for j in range(count)]


def _floats(values: Sequence[Any]) -> list[float]:
    return [float(value) for value in values]
