"""The doubly-confluent Heun equation of the paper, as users see it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

from ..ode import Forcing, Series
from ..precision import (
    ZERO,
    Argument,
    Exact,
    Input,
    Inputs,
    Number,
    Parameter,
    Points,
    Witnessed,
    Work,
    begin,
    evaluate,
    non_negative,
    number,
    positive,
    whole_number,
)
from ..precision.display import latex_sum
from ..precision.options import is_proving
from ..precision.returned import Result, Values, ValuesAndErrors
from ..precision.work import unprovable
from . import bvp
from .godunov import BoundaryProblem
from .green import green
from .problem import Problem
from .recessive import Recessive, are_proportional
from .recursions import Parameters

_SERIES = ("y1", "y2", "dominant", "C", "D")
_COEFFICIENT_COST = 30  # Against `max_terms`: roughly the time of an exact coefficient, in terms of the kernel.


class DCHE:
    """The equation x²y″ + (nu·x² + c·x + d) y′ − (a·x + b) y = 0, with complex parameters.

    >>> eq = DCHE(1, 2, "1.6", 2)
    >>> print(eq.y1(1), eq.y2(1))
    2.35799041522156 1.7881743201983

    Every method takes a sequence for x, and then returns a list. With `error=True` it returns
    the value and an estimate, not a bound, of its absolute error.
    """

    a, b, c, d, nu = Parameter(), Parameter(), Parameter(), Parameter(), Parameter()

    def __init__(self, a: Input, b: Input, c: Input, d: Input, nu: Input = 0) -> None:
        self._arguments = [number(*pair) for pair in zip(Parameters._fields, (a, b, c, d, nu), strict=True)]

    def y1(self, x: Inputs, derivative: int = 0, *, error: bool = False) -> Result:
        """The solution recessive at 0, or a derivative, on the plane cut along (−∞, 0].

        As x → 0 it is like 1 for Re d > 0, like x^(2−c) exp(d/x) for Re d < 0, and like
        x^((1−c+λ)/2) for d = 0, where λ² = (c−1)² + 4b. On the cut it is the limit from above.

        >>> print(DCHE(1, 2, "1.6", 2).y1(1, derivative=1))
        1.7376729228901
        """
        return self._recessive("y1", x, derivative, error)

    def y2(self, x: Inputs, derivative: int = 0, *, error: bool = False) -> Result:
        """The solution recessive at ∞, or a derivative, on the plane cut along (−∞, 0].

        As x → ∞ it is like x^(1/4−c/2) exp(−2√a √x), or x^((1−c−λ)/2) if a = 0. With the term
        nu·x² it is like x^(−c−a/nu) exp(−nu·x) for Re nu > 0, and like x^(a/nu) for Re nu < 0.

        >>> print(DCHE(1, 2, "1.6", 2).y2("2+1j"))
        (0.0332448220195597 - 0.154374860772481j)
        """
        return self._recessive("y2", x, derivative, error)

    def wronskian(self, x: Inputs, *, error: bool = False) -> Result:
        """y1 y2′ − y1′ y2, which is a constant times x^(−c) exp(d/x − nu·x).

        >>> print(DCHE(1, 2, "1.6", 2).wronskian(1))
        -16.7675844946145
        """

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            problem = self._problem(work)
            if are_proportional(problem):
                return [ZERO for _ in points]
            middle = Exact.polar(problem.pace.calm_radius(at_zero=False))
            (u, du), (v, dv) = (y(problem).state(middle).to_mp(work) for y in (Recessive.y1, Recessive.y2))
            constant = (u * dv - du * v) / problem.abel(middle)
            return [constant * problem.abel(x) if x else _wronskian_at_zero(problem, constant) for x in points]

        points = Points("x", x, number)
        if is_proving():
            return _proofs().wronskian(self._arguments, points, error)
        return evaluate(formula, points, self._arguments, error)

    def adjoint(self) -> DCHE:
        """The adjoint equation. Its solutions w give ours as x^(2−c) exp(d/x − nu·x) · w.

        >>> DCHE(1, 2, "1.6", 2).adjoint()
        DCHE(a=1, b='1.6', c='2.4', d=-2)
        """
        names = Parameters._fields
        return DCHE(*(Argument.derived(name, partial(_adjoint_parameter, name), self._arguments) for name in names))

    def green(self, x: Inputs, x0: Input, *, error: bool = False) -> Result:
        """Green's function G: the left side of the equation, applied to G in x, is −δ(x − x0).

        It is y1(min) y2(max) / (x0² · (y1′y2 − y1y2′)(x0)), and positive for a > 0, b ≥ 0.

        >>> print(DCHE(1, 2, "1.6", 2).green(2, 1))
        0.030476238131137
        """
        source = positive("x0", x0)

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            problem, at = self._problem(work), source.at(work.bits)
            if are_proportional(problem):
                raise ValueError("y1 and y2 are proportional for these parameters, so there is no Green's function")
            values, witnesses = green(problem, at, [x or at for x in points])
            return [
                Witnessed(value, witnesses) if x else _green_at_zero(problem, at, value)
                for x, value in zip(points, values, strict=True)
            ]

        points = Points("x", x, non_negative)
        if is_proving():
            return _proofs().green(self._arguments, source, points, error)
        return evaluate(formula, points, [*self._arguments, source], error)

    def solve_bvp(
        self,
        x: Inputs,
        theta: Input | None = 0,
        f: Input | Callable[[Any], Any] = 0,
        derivative: int = 0,
        *,
        error: bool = False,
    ) -> Result:
        """The solution with right side f, y(0) = theta and y(∞) = 0, or a derivative, at x ≥ 0.

        f is a constant, or a bounded function on (0, ∞). A function is sampled, so a feature
        far narrower than its distance from 0 can be missed; it allows two derivatives at most.
        y(0) can be prescribed only if Re d < 0. For other d pass `theta=None`, which asks
        for the solution that is bounded at 0.

        >>> print(DCHE(1, 2, "1.6", -2).solve_bvp(1, theta=1, f=-1))
        0.500146077595077
        """
        order, points = whole_number("derivative", derivative), Points("x", x, non_negative)
        function = f if callable(f) and not hasattr(f, "real") and not getattr(f, "is_number", False) else None
        start, constant = number("theta", 0 if theta is None else theta), number("f", 0 if function else f)
        parameters = Parameters(*(argument.value for argument in self._arguments))
        bvp.check_well_posed(parameters, None if theta is None else start.value, None if function else constant.value)
        if function and order > 2:
            raise ValueError(f"derivative must be 0, 1 or 2 when f is a function, not {order}")
        if not all(point.value for point in points.arguments) and (theta is None or (function and order)):
            raise ValueError("x must be positive here: at x = 0 only theta, and its series for a constant f, are known")

        def formula(work: Work, at: list[Exact]) -> list[Any]:
            right_side = function or constant.at(work.bits)
            return bvp.solve(self._problem(work), start.at(work.bits), right_side, at, order)

        if is_proving():
            if function:
                raise unprovable("solve_bvp with a function for f")
            return _proofs().solve_bvp(self._arguments, start, constant, points, order, error)
        return evaluate(formula, points, [*self._arguments, start, constant], error)

    def coefficients(
        self, series: str, n: int, *, theta: Input = 0, f: Input = -1, error: bool = False
    ) -> Values | ValuesAndErrors:
        """The first n coefficients of a series, as a list.

        "y1", "y2" and "dominant" (at ∞) give the A_k. "C" and "D" give the expansions at 0 and ∞
        of the boundary value problem with y(0) = theta and the constant right side f, the paper's −u.

        >>> DCHE(1, 2, "1.5", 2).coefficients("y1", 3)
        [mpf('1.0'), mpf('1.0'), mpf('0.375')]
        """
        if series not in _SERIES:
            raise ValueError(f"series must be one of {', '.join(_SERIES)}, not {series!r}")
        size, start, constant = whole_number("n", n), number("theta", theta), number("f", f)
        begin().require(_COEFFICIENT_COST * size)

        def formula(work: Work, indices: list[Exact]) -> list[Any]:
            problem = self._problem(work)
            chosen = _named_series(
                BoundaryProblem(problem, start.at(work.bits), Forcing(constant.at(work.bits))), series
            )
            try:
                terms = list(islice(chosen.coefficients(work.bits), size))
            except ZeroDivisionError:
                raise ValueError(
                    f"the series {series} does not exist for these parameters: it has a logarithm"
                ) from None
            return [work.untrusted(terms[k.re]) for k in indices]

        return evaluate(formula, Points("n", range(size), number), [*self._arguments, start, constant], error)

    def __repr__(self) -> str:
        shown = [argument for argument in self._arguments if argument.name != "nu" or argument.value]
        return f"DCHE({', '.join(f'{argument.name}={argument!r}' for argument in shown)})"

    def _repr_latex_(self) -> str:
        a, b, c, d, nu = self._arguments
        drift, potential = latex_sum([(nu, "x^2"), (c, "x"), (d, "")]), latex_sum([(a, "x"), (b, "")])
        return rf"$x^2 y'' + \left({drift}\right) y' - \left({potential}\right) y = 0$"

    def _problem(self, work: Work) -> Problem:
        return Problem(work, Parameters(*(argument.at(work.bits) for argument in self._arguments)))

    def _recessive(self, name: str, x: Inputs, derivative: int, error: bool) -> Any:
        order, points = whole_number("derivative", derivative), Points("x", x, number)

        def formula(work: Work, at: list[Exact]) -> list[Any]:
            return Recessive(self._problem(work), at_infinity=name == "y2").derivatives(at, order)

        if is_proving():
            return _proofs().recessive(self._arguments, name, points, order, error)
        return evaluate(formula, points, self._arguments, error)


def _proofs() -> Any:
    """The module that proves these results. It loads python-flint, so it is imported when it is first needed."""
    from . import proved

    return proved


def _adjoint_parameter(name: str, *values: Exact) -> Exact:
    return getattr(Parameters(*values).adjoint(), name)


def _wronskian_at_zero(problem: Problem, constant: Number) -> Exact | Number:
    _, _, c, d, _ = problem.parameters
    if d < 0 or (not d and c < 0):
        return ZERO
    if not (d or c):
        return constant
    raise ValueError("x = 0 is a singular point, and the Wronskian has no finite limit there")


def _green_at_zero(problem: Problem, source: Exact, at_source: Number) -> Exact | Number:
    y1 = Recessive.y1(problem)
    return at_source / y1.state(source).to_mp(problem.work)[0] if y1.at_zero() else ZERO


def _named_series(boundary: BoundaryProblem, name: str) -> Series:
    problem = boundary.problem
    if name == "C" and not (problem.parameters.d or problem.parameters.b):
        raise ValueError("the series C needs d ≠ 0 or b ≠ 0")
    ends = {"y1": problem.zero.recessive, "y2": problem.infinity.recessive, "dominant": problem.infinity.dominant}
    chosen = boundary.series_at_zero if name == "C" else ends.get(name, boundary.series_at_infinity)
    if chosen is None:
        raise ValueError(f"the series {name} needs a ≠ 0")
    return chosen
