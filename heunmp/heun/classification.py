"""The singular points of an equation with their kinds and exponents, as numbers or in the parameters."""

from __future__ import annotations

import html
import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from mpmath import mp

from ..ode.frobenius import root
from ..ode.local import indicial, irregular_at_infinity
from ..ode.transformations import Polynomials, centred, inverted
from ..precision import ZERO, Exact, I
from .problem import Definition, Problem

_SHOWN_DIGITS = 8


class Singularity(NamedTuple):
    """A singular point, near which the two solutions are like t**exponent·exp(Σ coefficient·t**power).

    Here t is x − point. At ∞ it is 1/x.
    """

    point: Any
    """Where it lies; ``mp.inf`` for ∞."""
    kind: str
    """Either ``"regular"`` or ``"irregular"``."""
    exponents: tuple[Any, ...]
    """Those of the two solutions. Empty at an irregular point at which they share one exponential factor."""
    rank: Fraction
    """Poincaré's rank: the highest power of 1/t in the exponentials, and 0 at a regular point."""
    exponentials: tuple[dict[Fraction, Any], ...]
    """At an irregular point, the coefficients of each solution by their powers."""


class SingularPoints(tuple[Singularity, ...]):
    """A tuple of `Singularity` that is shown as a table."""

    variable = "x"

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        tags = ["th"] + ["td"] * len(self)
        rows = (
            "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            for tag, row in zip(tags, self._cells(), strict=True)
        )
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

    def _cells(self) -> list[list[str]]:
        rows = [[self.variable, "kind", "exponents", "exponentials"]]
        for each in self:
            kind = f"{each.kind}, rank {each.rank}" if each.rank else each.kind
            factors = ", ".join(self._exponential(each.point, terms) for terms in each.exponentials)
            rows.append(
                [
                    "∞" if each.point == mp.inf else _text(each.point),
                    kind,
                    ", ".join(map(_text, each.exponents)),
                    factors,
                ]
            )
        return rows

    def _exponential(self, point: Any, terms: dict[Fraction, Any]) -> str:
        sign = -1 if point == mp.inf else 1
        base = self.variable if sign < 0 or point == 0 else f"({self.variable} - {_bracketed(point)})"
        parts = [
            f"{_bracketed(c)} {base}" + (f"^({sign * power})" if sign * power != 1 else "")
            for power, c in terms.items()
        ]
        return f"exp({' + '.join(parts)})".replace("+ -", "- ").replace("- -", "+ ") if parts else "1"


def singular_points(definition: Definition) -> SingularPoints:
    """Those of an equation without free symbols, from its finest samples."""
    with definition.at_finest() as problem:
        plain = partial(_plain, problem)
        rows = [
            classify(
                problem.polynomials,
                problem.points.get(place),
                partial(root, problem.work),
                plain,
                problem.exponents(place),
            )
            for place in (*problem.points, "inf")
        ]
    return tabulate(rows, definition.variable)


def tabulate(rows: list[Singularity | None], variable: str) -> SingularPoints:
    table = SingularPoints(row for row in rows if row)
    table.variable = variable
    return table


def classify(
    polynomials: Polynomials,
    point: Any,
    square_root: Callable[[Any], Any],
    plain: Callable[[Any], Any],
    exponents: tuple[Any, Any] | None = None,
) -> Singularity | None:
    """What this point, or ∞ for None, is in any kind of number; None if it is ordinary.

    `plain` turns those numbers into the user's. The `exponents` of a regular point are found if they are not given.
    """
    zero = 0 * (polynomials[0][-1] if not isinstance(polynomials[0][-1], int) else ZERO)
    local = [[zero + c for c in p] for p in (inverted(polynomials) if point is None else centred(polynomials, point))]
    leading, drift, potential = (next((j for j, c in enumerate(p) if c), math.inf) for p in local)
    if min(drift, potential) >= leading:
        return None
    place = mp.inf if point is None else plain(point)
    if sum_and_product := indicial(local):
        total, product = (zero + each for each in sum_and_product)
        gap = square_root(total * total - 4 * product) if product else -total
        pair = exponents or ((total + gap) / 2, (total - gap) / 2)
        return Singularity(place, "regular", tuple(map(plain, pair)), Fraction(0), ())
    rank = Fraction(max(leading - drift, (leading - potential) / 2) - 1)
    solutions = irregular_at_infinity([[zero + c for c in p] for p in inverted(local)], square_root) or ()
    exponentials = tuple(
        {Fraction(j * each.power): plain(rate) for j, rate in reversed(list(enumerate(each.rates, 1))) if rate}
        for each in solutions
    )
    return Singularity(place, "irregular", tuple(plain(zero - each.exponent) for each in solutions), rank, exponentials)


def _plain(problem: Problem, value: Exact) -> Any:
    """A number of the global context, without the parts that rounding has made."""
    if not problem.is_exact or value.den.bit_length() > problem.bits // 2:
        value = problem.unless_negligible(value.real) + I * problem.unless_negligible(value.imag)
    return value.to_mp(mp)


def _text(value: Any) -> str:
    if not hasattr(value, "context"):
        return str(value)
    real, imag = (mp.nstr(part, _SHOWN_DIGITS).removesuffix(".0") for part in (value.real, value.imag))
    return real if not value.imag else f"{imag}j" if not value.real else f"{real} + {imag}j".replace("+ -", "- ")


def _bracketed(value: Any) -> str:
    return f"({text})" if " " in (text := _text(value)) else text
