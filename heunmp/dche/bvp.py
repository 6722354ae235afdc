"""The boundary value problem as users pose it: when it has a solution, and which method finds it."""

from collections.abc import Callable, Sequence
from typing import Any

from ..ode import Forcing, State
from ..precision import ZERO, Exact, Number, Witnessed
from .godunov import BoundaryProblem
from .problem import Problem
from .recessive import Recessive, are_proportional
from .recursions import Parameters
from .variation import solve_by_quadrature


def check_well_posed(parameters: Parameters, theta: Exact | None, f: Exact | None) -> None:
    """Raise ValueError unless the two conditions single out a solution. f is None for a function."""
    a, b, c, d, nu = parameters
    if d < 0 and theta is None:
        raise ValueError("theta must be a number when Re d < 0: every solution is then bounded at 0")
    if d >= 0 and theta is not None and (d or f is None or b * theta + f):
        raise ValueError("theta can be prescribed only if Re d < 0; pass theta=None for the bounded solution")
    if d and not d.re:
        raise ValueError("d must not be purely imaginary: neither solution is then recessive at 0")
    if not d and not _exponents_straddle_zero(b, c):
        raise ValueError("with d = 0, b must be such that one solution vanishes at 0 and the rest blow up")
    if nu and not (a / nu).re * nu.re > 0:
        raise ValueError("with nu ≠ 0, y(∞) = 0 singles out a solution only if Re(a/nu) · Re nu > 0")
    if not nu and not a.im and a < 0:
        raise ValueError("a must not be negative: the solutions oscillate, and y(∞) = 0 singles out none")
    if not (a or nu) and (f or not _exponents_straddle_zero(b, c)):
        raise ValueError("with a = 0, y(∞) = 0 needs an f that vanishes at ∞ and one decaying solution")


def solve(
    problem: Problem, theta: Exact, f: Exact | Callable[[Any], Any], points: Sequence[Exact], order: int
) -> list[Any]:
    """A derivative at points x ≥ 0, as the precision loop takes values."""
    if are_proportional(problem):
        raise ValueError("y1 and y2 are proportional for these parameters, so the solution is not unique")
    forcing, inner = Forcing(f if isinstance(f, Exact) else ZERO), [x for x in points if x]
    boundary = BoundaryProblem(problem, theta if problem.parameters.d < 0 else ZERO, forcing)
    if not inner:
        values = []
    elif not isinstance(f, Exact):
        values = _with_function(problem, boundary.theta, f, inner, order)
    elif f:
        pairs = zip(inner, boundary.states(inner), strict=True)
        values = [
            Witnessed(problem.equation.derivative(problem.work, *pair, order), boundary.witnesses) for pair in pairs
        ]
    else:
        values = _homogeneous(problem, boundary.theta, inner, order)
    found: Any = iter(values)
    return [next(found) if x else _derivative_at_zero(boundary, order) if order else theta for x in points]


def _exponents_straddle_zero(b: Exact, c: Exact) -> bool:
    """Whether the roots of r² + (c−1)r − b have real parts of opposite signs."""
    square, p = (c - 1) * (c - 1) + 4 * b, (c - 1).real
    # Re √square > |p|, without taking the root.
    return square.imag**2 > 4 * p * p * (p * p - square.real) or square.real > p * p


def _derivative_at_zero(boundary: BoundaryProblem, order: int) -> Exact | Number:
    if not boundary.problem.parameters.d:
        raise ValueError("x must be positive for a derivative when d = 0")
    return boundary.work.untrusted(boundary.series_at_zero.taylor_derivative(order))


def _homogeneous(problem: Problem, theta: Exact, points: Sequence[Exact], order: int) -> list[Any]:
    if not theta:
        return [ZERO for _ in points]
    work, y2 = problem.work, Recessive.y2(problem)
    values, at_zero = y2.derivatives(points, order), work.mp(y2.at_zero())
    return [Witnessed(work.mp(value) * work.mp(theta) / at_zero, [at_zero]) for value in values]


def _with_function(
    problem: Problem, theta: Exact, f: Callable[[Any], Any], points: Sequence[Exact], order: int
) -> list[Any]:
    work = problem.work

    def sampled(x: Exact) -> Number:
        return work.call("f", f, work.mp(x))

    def derivative(x: Exact, state: State) -> Number:
        value = problem.equation.derivative(work, x, state, order)
        return value + sampled(x) / work.mp(x * x) if order == 2 else value

    states, witness = solve_by_quadrature(problem, theta, sampled, points)
    return [Witnessed(derivative(x, state), [witness]) for x, state in zip(points, states, strict=True)]
