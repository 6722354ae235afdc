"""An equation and the leading behaviour of its solutions, as text and as LaTeX."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ..ode.series import Series
from ..precision import Argument, Exact, number
from ..precision.display import latex_number
from .problem import Place, Problem


@dataclass(frozen=True)
class Style:
    """How to spell a number, the format of a power, and the spelling of the symbols that differ from plain text."""

    number: Callable[[Argument], str]
    power: str
    symbols: Mapping[str, str]

    def finish(self, text: str) -> str:
        for plain, spelled in self.symbols.items():
            text = text.replace(plain, spelled)
        return text


TEXT = Style(str, "{}^({})", {})
LATEX = Style(
    latex_number,
    "{}^{{{}}}",
    {
        "~": r"\sim",
        " as ": r"\quad \text{as } ",
        " along ": r"\text{ along } ",
        "→": r"\to",
        "∞": r"\infty",
        "…": r"\dots",
        "ln": r"\ln",
        "exp": r"\exp",
        "(": r"\left(",
        ")": r"\right)",
    },
)


def near_regular_point(style: Style, problem: Problem, place: Place, series: Series, scaled: bool) -> str:
    """The leading term, and the first one with a logarithm."""
    variable = _local_variable(style, problem, place, scaled)
    logarithm = f"ln(1/{variable})" if place == "inf" else f"ln{variable}" if " " in variable else f"ln({variable})"
    text = _power(style, variable, series.exponent) or "1"
    if series.log_exponent is not None:
        logarithmic = f"{_power(style, variable, series.log_exponent)} {logarithm}".strip()
        is_leading = series.log_exponent == series.exponent
        text = logarithmic if is_leading else _sum(style, [(series.logarithm, logarithmic)], f"{text} + …")
    return style.finish(f"y ~ {text} as {_approach(style, problem, place)}")


def near_irregular_point(style: Style, problem: Problem, place: Place, series: Series, direction: Argument) -> str:
    t = _local_variable(style, problem, place, scaled=False)
    terms = [(rate, _power(style, t, Exact.of(-j * series.power))) for j, rate in enumerate(series.rates, 1)]
    factors = [_power(style, t, series.exponent), f"exp({_sum(style, terms[::-1])})" if any(series.rates) else ""]
    text = " ".join(filter(None, factors)) or "1"
    return style.finish(f"y ~ {text} as {_approach(style, problem, place)} along {style.number(direction)}")


def initial_values(style: Style, z0: Argument, y0: Argument, dy0: Argument) -> str:
    place, value, slope = map(style.number, (z0, y0, dy0))
    return style.finish(f"y({place}) = {value}, y'({place}) = {slope}")


def equation(style: Style, problem: Problem) -> str:
    """p2 y″ + p1 y′ + p0 y = 0, with the polynomials written out."""
    parts = []
    for polynomial, derivative in zip(problem.polynomials, ("y''", "y'", "y"), strict=True):
        terms = [(Exact(0) + c, _power(style, "z", Exact(j))) for j, c in enumerate(polynomial)]
        if any(polynomial):
            factor = _sum(style, terms[::-1])
            parts.append(derivative if factor == "1" else f"({factor}) {derivative}")
    return style.finish(f"{' + '.join(parts)} = 0")


def _local_variable(style: Style, problem: Problem, place: Place, scaled: bool) -> str:
    x, point = problem.definition.variable, problem.points.get(place)
    if not point:
        return x
    if scaled:
        return f"(1 - {x})" if point == 1 else f"(1 - {x}/{place})"
    return f"({_sum(style, [(-point, '')], x)})"


def _approach(style: Style, problem: Problem, place: Place) -> str:
    end = place if place == "a" else "∞" if place == "inf" else style.number(number("point", problem.points[place]))
    return f"{problem.definition.variable} → {end}"


def _power(style: Style, base: str, exponent: Exact) -> str:
    """Empty for the exponent 0."""
    if exponent in (0, 1):
        return base if exponent else ""
    return style.power.format(base, style.number(number("exponent", exponent)))


def _sum(style: Style, terms: Sequence[tuple[Exact, str]], start: str = "") -> str:
    """start + Σ coefficient · symbol, without zero terms or factors of 1."""
    parts = [start] if start else []
    for coefficient, symbol in terms:
        text = style.number(number("coefficient", coefficient))
        text = f"({text})" if coefficient.im else text[:-1] if symbol and text in ("1", "-1") else text
        if coefficient:
            parts.append(text + symbol if text in ("", "-") else f"{text} {symbol}".strip())
    return " + ".join(parts).replace("+ -", "- ")
