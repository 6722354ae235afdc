"""The eigenvalues of the monodromy round a singular point. See docs/methods/ode.md#multipliers."""

from typing import Any

from ..ode import Equation, monodromy
from ..ode.transformations import centred
from ..precision import ZERO, Exact, Number, Witnessed, Work, begin, converge, deliver, number
from .problem import Definition, Place, Problem, without_noise


def multipliers_at(definition: Definition, place: Place, error: bool) -> Any:
    """A whole public call."""
    work = begin()
    for argument in definition.arguments:
        argument.warn_if_inexact()

    def formula(run: Work, indices: list[Exact]) -> list[Witnessed]:
        pair = _multipliers(Problem(run, definition), place)
        # Each has the other as a witness, so that both come from one run, in one order.
        return [Witnessed(pair[index.re], pair) for index in indices]

    estimates = [without_noise(work, each) for each in converge(work, formula, [number("index", i) for i in (0, 1)])]
    values, errors = map(tuple, deliver(work, estimates, (2,), error=True))
    return (values, errors) if error else values


def _multipliers(problem: Problem, place: Place) -> list[Number]:
    work = problem.work
    if pair := problem.exponents(place):
        return [monodromy.of_exponent(work, exponent) for exponent in pair]
    if place != "inf":
        return list(monodromy.multipliers(work, problem.equation(problem.points[place]), at_zero=True))
    if not (points := problem.equation().singular_points):
        return [work.ctx.one] * 2
    # The smallest circle round all the points is the cheapest.
    centre = (sum(points, ZERO) / len(points)).rounded(work.bits)
    equation = Equation(centred(problem.equation().polynomials, centre), [point - centre for point in points])
    return list(monodromy.multipliers(work, equation, at_zero=False))
