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
    documented,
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

_documented = documented(
    x="""
        x : number or sequence
            Any complex number. On the cut (−∞, 0) the result is the limit from above, and at 0 the limit along the
            positive axis, if that is finite. Real points share their work.
        """
)


@_documented
class DCHE:
    """The doubly-confluent Heun equation of the paper.

    It is::

        x²y″ + (nu·x² + c·x + d) y′ − (a·x + b) y = 0.

    Parameters
    ----------
    a, b, c, d : number
        Any complex numbers. They are read-only attributes, at the current precision.
    nu : number, optional
        The paper's equation has none.

    Notes
    -----
    Roots and powers are principal. An imaginary d or nu counts as positive if its imaginary part is.
    `y1`, `y2`, `wronskian`, `green`, and `solve_bvp` with a constant f can be proved: see `options`.

    Examples
    --------
    >>> eq = DCHE(1, 2, "1.6", 2)
    >>> print(eq.y1(1), eq.y2(1))
    2.35799041522156 1.7881743201983

    References
    ----------
    {paper}
    """

    a, b, c, d, nu = Parameter(), Parameter(), Parameter(), Parameter(), Parameter()

    def __init__(self, a: Input, b: Input, c: Input, d: Input, nu: Input = 0) -> None:
        self._arguments = [number(*pair) for pair in zip(Parameters._fields, (a, b, c, d, nu), strict=True)]

    @_documented
    def y1(self, x: Inputs, derivative: int = 0, *, error: bool = False) -> Result:
        """The solution that is recessive at 0, or a derivative of it.

        With λ² = (c − 1)² + 4b, as x → 0 it is like::

            1                   if Re d > 0,
            x^(2−c)·exp(d/x)    if Re d < 0,
            x^((1−c+λ)/2)       if d = 0.

        Parameters
        ----------
        {x}
        {derivative}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(DCHE(1, 2, "1.6", 2).y1(1, derivative=1))
        1.7376729228901
        """
        return self._recessive("y1", x, derivative, error)

    @_documented
    def y2(self, x: Inputs, derivative: int = 0, *, error: bool = False) -> Result:
        """The solution that is recessive at ∞, or a derivative of it.

        With λ² = (c − 1)² + 4b, as x → ∞ it is like::

            x^(1/4−c/2)·exp(−2√a·√x)    if nu = 0 and a ≠ 0,
            x^((1−c−λ)/2)               if nu = a = 0,
            x^(−c−a/nu)·exp(−nu·x)      if Re nu > 0,
            x^(a/nu)                    if Re nu < 0.

        Parameters
        ----------
        {x}
        {derivative}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(DCHE(1, 2, "1.6", 2).y2("2+1j"))
        (0.0332448220195597 - 0.154374860772481j)
        """
        return self._recessive("y2", x, derivative, error)

    @_documented
    def wronskian(self, x: Inputs, *, error: bool = False) -> Result:
        """y1·y2′ − y1′·y2, which is a constant times x^(−c)·exp(d/x − nu·x).

        Parameters
        ----------
        {x}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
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

    @_documented
    def adjoint(self) -> DCHE:
        """The adjoint equation. Its solutions w give ours as x^(2−c)·exp(d/x − nu·x)·w.

        Returns
        -------
        DCHE
            Its parameters are as exact as ours.

        Examples
        --------
        >>> DCHE(1, 2, "1.6", 2).adjoint()
        DCHE(a=1, b='1.6', c='2.4', d=-2)
        """
        names = Parameters._fields
        return DCHE(*(Argument.derived(name, partial(_adjoint_parameter, name), self._arguments) for name in names))

    @_documented
    def green(self, x: Inputs, x0: Input, *, error: bool = False) -> Result:
        """Green's function G: the left side of the equation, applied to G in x, is −δ(x − x0).

        It is positive for a > 0 and b ≥ 0, and does not exist if y1 and y2 are proportional::

            G(x, x0) = y1(min(x, x0))·y2(max(x, x0)) / (x0²·(y1′y2 − y1·y2′)(x0)).

        Parameters
        ----------
        x : number or sequence
            Zero or positive.
        x0 : number
            The source, which is positive.
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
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

    @_documented
    def solve_bvp(
        self,
        x: Inputs,
        theta: Input | None = 0,
        f: Input | Callable[[Any], Any] = 0,
        derivative: int = 0,
        *,
        error: bool = False,
    ) -> Result:
        """The solution with the right side f, y(0) = theta and y(∞) = 0, or a derivative of it.

        Parameters for which these conditions single out no solution, such as a < 0, raise ``ValueError``.

        Parameters
        ----------
        x : number or sequence
            Zero or positive. At 0, only theta is known, and for a constant f its derivatives.
        theta : number or None, optional
            y(0) can be prescribed only if Re d < 0. For other d pass None, which asks for the solution that is
            bounded at 0.
        f : number or callable, optional
            A constant, or a bounded function on (0, ∞), which may have jumps. A function is sampled, so a feature far
            narrower than its distance from 0 can be missed. It allows two derivatives at most, and no proof.
        {derivative}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(DCHE(1, 2, "1.6", -2).solve_bvp(1, theta=1, f=-1))
        0.500146077595077

        Here the solution is exp(−x).

        >>> print(DCHE(1, 2, 1, -2).solve_bvp(1, theta=1, f=lambda x: (x * x - 2 * x) * mp.exp(-x)))
        0.367879441171442

        References
        ----------
        {paper}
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

    @_documented
    def coefficients(
        self, series: str, n: int, *, theta: Input = 0, f: Input = -1, error: bool = False
    ) -> Values | ValuesAndErrors:
        """The first coefficients of one of the paper's series.

        Parameters
        ----------
        series : {"y1", "y2", "dominant", "C", "D"}
            The first three give the A_k of y1, of y2 and of the solution that is dominant at ∞. "C" and "D" give the
            expansions at 0 and at ∞ of the boundary value problem.
        n : int
            How many.
        theta, f : number, optional
            For "C" and "D": y(0), and the constant right side, which is the paper's −u.
        {error}

        Returns
        -------
        list
            Each is right to ``mp.dps`` digits.

        Raises
        ------
        {raises}

        Examples
        --------
        >>> DCHE(1, 2, "1.5", 2).coefficients("y1", 3)
        [mpf('1.0'), mpf('1.0'), mpf('0.375')]

        References
        ----------
        {paper}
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
