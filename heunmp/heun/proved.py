"""State the solutions of a `LinearODE` or a `HeunEquation` for the checker, and enclose their values.

What is stated here is trusted: the coefficients, the orders to which they vanish, and which solution is meant. The
samples of the singular points and of the exponents only say which is which. Importing this module imports
python-flint. See docs/methods/proofs.md#what-is-trusted.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from ..ode.equation import trimmed
from ..ode.transformations import Polynomials, divide
from ..ode.zeros import factorize, roots
from ..precision import ZERO, Argument, Exact, Points
from ..proofs import INFINITY, NOUGHT, UNIT, Equation, Point, Prover, Run, Scalar, Solution, prove
from ..proofs.checker import laurent, zeros
from ..proofs.checker.local import formal_pair, taylor_series
from ..proofs.checker.scalars import require, scalar
from ..proofs.checker.solution import nearest, recessive
from ..proofs.samples import sample
from .problem import Definition, Place, Problem
from .typed.definition import TypedDefinition, TypedForm, evaluated

Factor = tuple[Sequence[Scalar], Sequence[int]]
"""A factor of p2, and the orders to which p2, p1 and p0 vanish at its roots."""


def derivatives(
    definition: Definition,
    stated: Callable[[StatedEquation], Solution],
    arguments: Sequence[Argument],
    points: Points,
    order: int,
    error: bool,
) -> Any:
    """The call of a solution under `options(proved=True)`."""

    def formula(run: Run, at: list[Scalar]) -> list[Scalar]:
        found = Prover(run.work, stated(StatedEquation(run, definition))).derivatives(at, order)
        if None in found:
            subject = f"derivative {order}" if order else "the function"
            raise ValueError(
                f"z is a singular point of the equation, at which {subject} has no finite limit in general"
            )
        return [value for value in found if value is not None]

    return prove(formula, points, arguments, error)


class StatedEquation:
    """An equation in one run of a proof. Its methods state its solutions."""

    def __init__(self, run: Run, definition: Definition) -> None:
        self.run, self.problem = run, Problem(run.work, definition)
        values = [run.enclose(argument) for argument in definition.arguments]
        polynomials = _scalars(definition.form.polynomials(*values))
        if isinstance(definition, TypedDefinition):
            self.equation, self._infinity = self._typed(definition.form, values, polynomials), INFINITY
        else:
            names = [argument.name for argument in definition.arguments]
            self.equation, self._infinity = _heun(polynomials, self.problem, dict(zip(names, values, strict=True)))

    def frobenius(self, place: Place, index: int, is_scaled: bool) -> Solution:
        point, exponents = self._point(place), self.problem.exponents(place)
        assert exponents
        if point.gap is None and point.value is not None and point.value.exact is None:
            point = point._replace(gap=self._whole_gap(point, exponents[1] - exponents[0]))
        unit = -point.value if is_scaled and point.value else UNIT
        home = nearest(formal_pair(self.equation.polynomials, point, unit), Scalar(exponents[index]), index)
        return Solution(self.equation, home, is_radial=self.problem.definition.has_radial_cuts(self.problem))

    def recessive(self, place: Place, direction: Argument) -> Solution:
        heading, is_radial = self.run.enclose(direction), self.problem.definition.has_radial_cuts(self.problem)
        is_clear = place == "inf" and not is_radial and all(x.im for x in self.problem.equation().singular_points)
        side = 1 if direction.value < 0 and (is_clear or not heading.imag) else -1
        home = recessive(self.equation.pair(self._point(place)), heading)
        equation = self.equation
        if place == "inf" and is_radial and equation.places and all(equation.places) and direction.value.im < 0:
            # The rays meet at 0, which takes its value from the direction, as a singular point would.
            equation = Equation(equation.polynomials, [*equation.points, Point(NOUGHT, gap=UNIT)])
        return Solution(equation, home, heading, side, is_radial)

    def from_values(self, z0: Argument, y0: Argument, dy0: Argument) -> Solution:
        return Solution(self.equation, taylor_series(self.equation.polynomials, *map(self.run.enclose, (z0, y0, dy0))))

    def _point(self, place: Place) -> Point:
        if place == "inf":
            return self._infinity
        x = self.problem.points[place]
        return min(self.equation.points, key=lambda point: (sample(point.value or NOUGHT) - x).log2())

    def _typed(self, form: TypedForm, values: Sequence[Scalar], polynomials: list[list[Scalar]]) -> Equation:
        factors: list[Factor] = []
        if _is_exact(polynomials[0]):
            # A coefficient with irrational numbers in it is taken not to vanish, unless arithmetic shows it.
            exact = [list(map(sample, p)) if _is_exact(p) else [UNIT.value] for p in polynomials]
            hints = [list(map(sample, p)) for p in _scalars(evaluated(form.factors, values)) if _is_exact(p)]
            for factor, orders in factorize(exact, hints):
                for _ in range(common := min(orders)):
                    exact = [divide(p, factor)[0] or [ZERO] for p in exact]
                    polynomials = _scalars(exact)
                factors.append(([*map(Scalar, factor)], [order - common for order in orders]))
        if not all(map(_is_exact, polynomials)):
            general = list(zip(_scalars(evaluated(form.factors, values)), _general_orders(form), strict=True))
            # Orders that hold for all values of the parameters are the better ones, if no factors have merged.
            if not factors or sum(len(f) - 1 for f, _ in factors) == sum(len(f) - 1 for f, _ in general):
                factors = [*general]
        points = [Point(x, tuple(orders)) for f, orders in factors if orders[0] for x in self._roots(f)]
        require(
            sum(point.orders[0] for point in points) == len(polynomials[0]) - 1, "the orders of the singular points"
        )
        zeros.require_distinct([point.value or NOUGHT for point in points])
        return Equation(polynomials, points)

    def _roots(self, factor: Sequence[Scalar]) -> list[Scalar]:
        if len(factor) < 2:
            return []
        monic = tuple(sample(each / factor[-1]) for each in factor[:-1])
        (close,) = roots(self.run.work.ctx, ((*monic, UNIT.value),), 2 * self.run.work.bits)
        return zeros.roots(factor, close)

    def _whole_gap(self, point: Point, gap: Exact) -> Scalar | None:
        """The difference of the exponents at an algebraic point, if exact arithmetic shows it to be this integer."""
        if not gap.is_integer:
            return None
        # The indicial equation is A·r(r − 1) + B·r + C = 0, with Taylor coefficients of p2, p1 and p0 at the point.
        polynomials = self.equation.polynomials
        a, b, c = (dict(enumerate(_taylor_coefficient(p, point.orders[0] - j))) for j, p in enumerate(polynomials))
        difference = laurent.plus(a, laurent.scaled(b, -1))
        rest = laurent.times(a, laurent.plus(laurent.scaled(c, -4), laurent.scaled(a, -gap * gap)))
        defect = laurent.plus(laurent.times(difference, difference), rest)
        if not _is_exact([*polynomials[0], *defect.values()]):
            return None
        dense = [sample(defect.get(j, NOUGHT)) for j in range(max(defect, default=0) + 1)]
        # The point is a root of one of these factors. If it is of none that leaves the defect alone, the defect is 0.
        others = (factor for factor, (_, order) in factorize([[*map(sample, polynomials[0])], dense]) if not order)
        is_zero = all(laurent.shifted([*map(Scalar, f)], point.value or NOUGHT)[0].ball.abs_lower() > 0 for f in others)
        return Scalar(gap) if is_zero else None


def _heun(polynomials: list[list[Scalar]], problem: Problem, given: dict[str, Scalar]) -> tuple[Equation, Point]:
    """The equation, and its point ∞. The differences of the exponents stay exact beside an irrational parameter."""
    gamma, delta, infinity = given["gamma"], given["delta"], INFINITY
    points = {"0": Point(NOUGHT, (1, 0, 0), 1 - gamma), "1": Point(UNIT, (1, 0, 0), 1 - delta)}
    if "a" in given:
        points["a"] = Point(given["a"], (1, 0, 0), gamma + delta - (given["alpha"] + given["beta"]))
        infinity = Point(None, gap=given["alpha"] - given["beta"])
    if len(polynomials[0]) > len(problem.points) + 1:  # The doubly-confluent form.
        points["0"] = Point(NOUGHT, (2, 0, 0))
    return Equation(polynomials, [points[place] for place in problem.points]), infinity


@lru_cache(maxsize=16)
def _general_orders(form: TypedForm) -> list[list[int]]:
    """How often each factor of p2 divides p2, p1 and p0, whatever the parameters are."""
    import sympy

    x, *symbols = sympy.symbols(f"x:{len(form.constants) + 1}")

    def order(factor: Any, p: Any) -> int:
        quotient, remainder = sympy.div(p, factor)
        return 1 + order(factor, quotient) if remainder.is_zero and not p.is_zero else 0

    factors, coefficients = (
        [sympy.Poly(sum(c * x**j for j, c in enumerate(p)), x, *symbols, domain="QQ") for p in each]
        for each in (evaluated(form.factors, symbols), form.polynomials(*symbols))
    )
    return [[order(factor, p) for p in coefficients] for factor in factors]


def _taylor_coefficient(polynomial: Sequence[Scalar], n: int) -> list[Scalar]:
    """The n-th, as a polynomial in the point."""
    return [c * math.comb(j, n) for j, c in enumerate(polynomial) if 0 <= n <= j]


def _scalars(polynomials: Polynomials) -> list[list[Scalar]]:
    return [trimmed([*map(scalar, p)] or [NOUGHT]) for p in polynomials]


def _is_exact(polynomial: Sequence[Scalar]) -> bool:
    return all(each.exact is not None for each in polynomial)
