"""Pictures, with matplotlib. Each function returns a figure, which a notebook shows and `save` writes."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from io import BytesIO
from pathlib import Path
from typing import Any

from mpmath import mp

from .dche import DCHE
from .paper import printed
from .precision import Input, options, real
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


class _Picture(Figure):
    """A figure that a notebook can show although pyplot was never started."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png")
        return image.getvalue()


def lamperti_density(process: LampertiDiffusion | None = None, t: Input = 1, upto: Input = 10) -> Figure:
    """The density of Z_t from 0 to `upto`. The defaults give the paper's first figure, p(1, 1, z)."""
    process = process or LampertiDiffusion(**printed.LAMPERTI)
    points = _spaced(0, upto, 151)
    (values,) = _density(lambda: [process.density(t, points)], _CURVE_DIGITS, points[-1])
    figure, axes = _canvas(f"Density of $Z_t$ at $t$ = {t}", "$z$", "density")
    axes.plot(_floats(points), values)
    axes.set(xlim=(0, float(points[-1])), ylim=(0, None))
    return figure


def resolvent(
    mu: Input = printed.STOCK["mu"],
    sigma: Input = printed.STOCK["sigma"],
    kappa: Input = printed.STOCK["kappa"],
    s: Input = printed.S,
    w: Input = printed.W,
    upto: Input = 100,
) -> Figure:
    """h̃ against the starting point. The defaults give the paper's second figure."""
    points = [x * x / _fraction(upto) for x in _spaced(0, upto, 121)[1:]]
    with mp.workdps(_CURVE_DIGITS):
        values = [AffineGBM(mu, sigma, kappa, x).resolvent(s, w) for x in points]
    figure, axes = _canvas(f"Solution of the boundary value problem, $s$ = {s}, $w$ = {w}", "$x$", r"$\tilde h(x)$")
    axes.plot(_floats(points), _floats(values))
    axes.set(ylim=(0, None))
    return figure


def solutions(equation: DCHE, start: Input = "0.25", stop: Input = 10) -> Figure:
    """|y1| and |y2|, on a logarithmic scale."""
    points = _spaced(start, stop, 200)
    figure, axes = _canvas(equation._repr_latex_(), "$x$", "modulus")
    with mp.workdps(_CURVE_DIGITS):
        for label, solution in (("$y_1$, recessive at 0", equation.y1), (r"$y_2$, recessive at $\infty$", equation.y2)):
            values: Any = solution(points)
            axes.semilogy(_floats(points), _floats([abs(value) for value in values]), label=label)
    axes.legend()
    return figure


def joint_density(
    process: AffineGBM, t: Input, x: tuple[Input, Input], y: tuple[Input, Input], size: tuple[int, int] = (40, 40)
) -> Figure:
    """A contour map of p(t, x, y) on a grid of that size in the ranges x and y."""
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


def save(figure: Figure, path: str | Path) -> None:
    """Write the figure, in the format that the file name ends in."""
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
    figure = _Picture(figsize=(6.4, 4), layout="constrained")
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
