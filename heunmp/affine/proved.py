"""The transforms that solve the paper's equation, as enclosures. Importing this module imports python-flint.

See docs/methods/proofs.md#the-papers-equation.
"""

from collections.abc import Sequence
from typing import Any

from ..dche.proved import ProvedProblem
from ..precision import Argument, Points
from ..precision.work import unprovable
from ..proofs import NOUGHT, Run, Scalar, prove
from .transforms import backward_parameters


def resolvent(model: Sequence[Argument], w: Argument, lam: Argument, points: Points, error: bool) -> Any:
    """`model` holds mu, sigma, kappa and x0, and the points are values of s."""

    def formula(run: Run, at: list[Scalar]) -> list[Scalar]:
        mu, sigma, kappa, x0, rate, decay = map(run.enclose, (*model, w, lam))
        if not (rate or decay):
            return [1 / s for s in at]
        problems = [ProvedProblem(run, backward_parameters(mu, sigma, kappa, s, rate)) for s in at]
        pairs = zip(problems, at, strict=True)
        return [problem.boundary_values(1 / s, -2 / sigma**2, [x0], 0, decay)[0] for problem, s in pairs]

    _refuse_start_at_zero(model)
    return prove(formula, points, [*model, w, lam], error)


def green(model: Sequence[Argument], s: Argument, w: Argument, points: Points, error: bool) -> Any:
    def formula(run: Run, at: list[Scalar]) -> list[Scalar]:
        mu, sigma, kappa, x0, *node = map(run.enclose, (*model, s, w))
        problem = ProvedProblem(run, backward_parameters(mu, sigma, kappa, *node))
        inner = [x for x in at if x]
        found = {
            x: value * 2 * (x0 / (sigma * x)) ** 2 * problem.abel(x0).over(problem.abel(x))
            for x, value in zip(inner, problem.green(x0, inner), strict=True)
        }
        return [found[x] if x else at_zero(problem, kappa, x0) for x in at]

    def at_zero(problem: ProvedProblem, kappa: Scalar, x0: Scalar) -> Scalar:
        """For kappa < 0 the flux of ruin. For kappa = 0 it is like x^(ρ+c−2), with the exponent ρ of y1."""
        if kappa.sign < 0:
            return problem.boundary_values(-1 / kappa, NOUGHT, [x0], 0)[0]
        _, b, c, _, _ = problem.parameters
        if not kappa and (((c - 1) ** 2 + 4 * b).sqrt() + c - 3).sign <= 0:
            raise ValueError("x must be positive: for this s the transform does not vanish at x = 0")
        return NOUGHT

    _refuse_start_at_zero(model)
    return prove(formula, points, [*model, s, w], error)


def _refuse_start_at_zero(model: Sequence[Argument]) -> None:
    if not model[-1].value:
        raise unprovable("A process that starts at x0 = 0")
