"""A linear equation of the second order with rational coefficients, as users see it, and its local solutions."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

from ..precision import Argument, Exact, Input, begin, documented, number
from ..precision.returned import Value
from .classification import SingularPoints, singular_points
from .multipliers import multipliers_at
from .problem import Definition, Place, unwarned
from .sectors import recessive_ray
from .solutions import FrobeniusSolution, InitialValueSolution, RecessiveSolution, Solution
from .typed.constants import is_symbolic, value_of
from .typed.definition import TypedDefinition, TypedForm

# Two policies. A number names the exponent from which it is less than this share of their difference away,
_NAMING_SHARE = 1 / 3
# and a double exponent if it is within this share of that, or of 1.
_DOUBLE_NAMING_SHARE = 1 / 10

_SHARED = {
    "point": """
        point : number
            A singular point, or ``mp.inf``. In a typed equation four digits of it will do, and so will a sympy
            expression in the parameters.
        """,
    "solution": """
        Solution
            A function ``y(x, derivative=0, error=False)`` on the cut plane. x may be a sequence.
        """,
    "setting": """
        >>> from sympy import Function, symbols
        >>> x, n = symbols("x n")
        >>> y = Function("y")(x)
        >>> bessel = LinearODE(x**2 * y.diff(x, 2) + x * y.diff(x) + (x**2 - n**2) * y, y)
        """,
}


@documented(**_SHARED)
class LinearODE:
    """A linear homogeneous equation of the second order with rational coefficients, typed in sympy.

    Its singular points may be irrational or complex, and irregular ones may be finite and of any rank. `frobenius`,
    `basis`, `recessive` and `solution` give solutions; `connection`, `eigenvalue` and `eigenfunction` compare them.

    Parameters
    ----------
    equation : sympy expression or Eq
        An expression is set to zero. It may hold parameters, to which `subs` gives values, and any function of them.
        The ratios of its three coefficients must be rational in the variable.
    function : sympy expression
        The unknown function of the variable, such as ``y(x)``.

    Raises
    ------
    ValueError
        If the equation is of another order, not linear, not homogeneous, or has a coefficient such as sin x.
    TypeError
        If it is not given in sympy. Text is never evaluated.

    Notes
    -----
    All powers and logarithms are principal, and on a cut the value is the limit from above. A solution that is fixed at
    a finite point is continued along straight lines from there, so each other singular point casts a cut like a shadow.

    For a solution that is fixed at ∞, a cut runs from each singular point horizontally to the left. It runs to the
    right if the direction is the negative axis, and also if the direction points left and the singular points are all
    off the real axis. If 0 is a singular point, the cuts run straight to 0 instead, and from there along the axis.

    Examples
    --------
    {setting}
    >>> print(bessel.subs(n, 0).frobenius(0, 0)(2), mp.besselj(0, 2))
    0.223890779141236 0.223890779141236
    """

    _heun_class: ClassVar[type[LinearODE]]
    """`HeunEquation`, which is built on this class, and so enters itself here."""
    _scales_variable = False
    """Whether the local variable of `basis` is 1 − z/point."""
    _degeneracy = ""
    """When an irregular point has no recessive solution, in the terms of this class."""

    def __init__(self, equation: Any, function: Any) -> None:
        from .typed.reading import read

        self._form: TypedForm = read(equation, function)
        self._given: Mapping[str, Argument] = {}

    @documented(**_SHARED)
    def subs(self, symbol: Any, value: Any = None) -> LinearODE:
        """The equation with values for some of its parameters.

        Numbers are never rounded, and cost no work of sympy's, so this is cheap enough for each step of a search.
        Only a function of a parameter other than a square root, such as exp(a), is left to sympy.

        Parameters
        ----------
        symbol : sympy symbol, its name, or dict
            A dict, or a list of pairs, gives several values at once. It may hold further symbols, so that two equations
            can share it.
        value : number or sympy expression
            With an expression in other symbols, the equation is read anew.

        Returns
        -------
        LinearODE
            A new equation.

        Raises
        ------
        ValueError, TypeError
            If none of the symbols is free in the equation, or a value is no number.

        Examples
        --------
        {setting}
        >>> bessel.subs(n, "1/3")
        LinearODE(x**2*Derivative(y(x), (x, 2)) + x*Derivative(y(x), x) + (-n**2 + x**2)*y(x), y(x)).subs({n: '1/3'})
        """
        is_many = value is None and isinstance(symbol, Mapping | list | tuple)
        values = {_name_of(key): each for key, each in (dict(symbol).items() if is_many else [(symbol, value)])}
        free = self._free_names()
        if values and not any(name in free for name in values):
            known = f"its free symbols are {', '.join(free)}" if free else "it has none"
            raise ValueError(f"{next(iter(values))} is not a free symbol of the equation; {known}")
        values = {name: each for name, each in values.items() if name in free}
        if symbolic := {self._form.symbols[name]: each for name, each in values.items() if is_symbolic(each)}:
            result = LinearODE(self._form.expression.xreplace(symbolic), self._form.function)
        else:
            result = copy.copy(self)
        if values:
            numbers = {name: number(name, each) for name, each in values.items() if not is_symbolic(each)}
            result._given = {**self._given, **numbers}
        return result

    @property
    @documented(**_SHARED)
    def singular_points(self) -> SingularPoints:
        """Where the equation is singular, of what kind each point is, and its exponents. Jupyter shows a table.

        It is a tuple with ∞ last. Each entry has the fields ``point``, ``kind``, ``exponents``, ``rank`` and
        ``exponentials``: near the point the two solutions are like ``t**exponent * exp(Σ coefficient * t**power)``,
        where t is x − point, or 1/x at ∞.

        The numbers are mpmath's, at the current precision. While the equation has free symbols they are sympy
        expressions, which hold for all but special values of these.

        Examples
        --------
        {setting}
        >>> bessel.singular_points
        x  kind               exponents  exponentials
        0  regular            n, -n
        ∞  irregular, rank 1  1/2, 1/2   exp(I x), exp(-I x)
        """
        if self._free_names():
            from .typed.algebraic import symbolic_points

            return symbolic_points(self._form, self._given)
        return singular_points(self._definition)

    @documented(**_SHARED)
    def frobenius(self, point: Input, exponent: Input) -> Solution:
        """The solution like (x − point)**exponent at a regular singular point, or like x**(−exponent) at ∞.

        If the other exponent is larger by a whole number, the solution is that of DLMF §2.7(i): it may hold a multiple
        of the other solution times ln(x − point), or ln(1/x), and has no plain term with the other exponent. Of a
        double exponent this is the solution without a logarithm; `basis` gives both. An ordinary point has the
        exponents 0 and 1.

        Parameters
        ----------
        {point}
        exponent : number
            It names one of the two exponents, and may be off by a third of their difference.

        Returns
        -------
        {solution}

        Raises
        ------
        ValueError
            If the point is irregular, the number names neither exponent, or a symbol has no value.

        Examples
        --------
        {setting}
        >>> print(bessel.subs(n, "1/2").frobenius(0, -0.5)(4), mp.cos(4) / 2)
        -0.326821810431806 -0.326821810431806
        """
        named, place = self._number("exponent", exponent), self._place(point)
        if place is None:
            if named.value not in (0, 1):
                raise ValueError(f"{self._not_singular(point)}. At an ordinary point the exponents are 0 and 1")
            return self.solution(point, 1 - named.value, named.value)
        return FrobeniusSolution(self._definition, place, _index_of(named, self._exponents(place)))

    @documented(**_SHARED)
    def basis(self, point: Input) -> tuple[Solution, Solution]:
        """Both solutions of `frobenius` at a regular singular point.

        The first has the exponent 0 if there is one, and else that with the larger real part, or failing that with the
        larger imaginary part. If the exponents are equal, the second is the first times the logarithm, plus higher
        powers.

        Parameters
        ----------
        {point}

        Returns
        -------
        tuple of Solution

        Raises
        ------
        ValueError
            If the point is ordinary or irregular, or a symbol has no value.

        Examples
        --------
        {setting}
        >>> print(bessel.subs(n, 0).basis(0)[1]("1e-20"))
        -46.0517018598809
        """
        place = self._singular_place(point)
        self._exponents(place)
        u, v = (FrobeniusSolution(self._definition, place, index, self._scales_variable) for index in (0, 1))
        return u, v

    @documented(**_SHARED)
    def recessive(self, point: Input, direction: Input = 1) -> Solution:
        """The solution that is smallest as x nears an irregular point along a ray.

        Its asymptotic series on that ray starts with 1·t**exponent·exp(…), where t is x − point, or x at ∞, and the
        exponential holds no constant. Print the solution to see it. On a ray where the top term of the exponential is
        imaginary, the lower terms decide which solution is smaller, and then the powers.

        At a finite point the solution has a cut from there to the left, or to the right if the direction is the
        negative axis.

        Parameters
        ----------
        {point}
        direction : number, optional
            The ray is t = r·direction, r > 0. Only the sector in which it lies matters.

        Returns
        -------
        {solution}

        Raises
        ------
        ValueError
            If the point is not irregular; if the two solutions are of one size on the ray; or if they share one
            exponential factor, as those of y″ + 2y′ + y = 0 do.

        Examples
        --------
        {setting}
        >>> print(bessel.subs(n, "1/2").recessive(mp.inf, 1j)(1))  # exp(ix)/√x
        (0.54030230586814 + 0.841470984807897j)
        """
        place, heading = self._singular_place(point), self._number("direction", direction)
        if not heading.value:
            raise ValueError("direction must not be 0")
        if (ray := recessive_ray(begin(provable=True), self._definition, place, heading)) is not None:
            return RecessiveSolution(self._definition, place, heading, ray)
        name = self._definition.name_of(place)
        with self._definition.roughly() as problem:
            if problem.is_regular(place):
                raise ValueError(f"point = {name} is a regular singular point of {self}: use basis or frobenius there")
        raise ValueError(
            f"{self} is degenerate: {self._degeneracy}all its solutions share one exponential factor at {name}, "
            "and none is recessive. Use solution, or divide that factor out"
        )

    @documented(**_SHARED)
    def solution(self, x0: Input, y0: Input, dy0: Input) -> Solution:
        """The solution with y(x0) = y0 and y′(x0) = dy0.

        Parameters
        ----------
        x0 : number
            An ordinary point.
        y0, dy0 : number
            The value and the slope there.

        Returns
        -------
        {solution}

        Raises
        ------
        ValueError
            If the point is singular, or a symbol has no value.

        Examples
        --------
        {setting}
        >>> print(bessel.subs(n, "1/2").solution(1, 0, 1)(4), mp.sin(3) / 2)
        0.0705600040299336 0.0705600040299336
        """
        return self._from_values(self._exactly("x0", x0), y0, dy0)

    @documented(**_SHARED)
    def multipliers(
        self, point: Input, *, error: bool = False
    ) -> tuple[Value, Value] | tuple[tuple[Value, Value], ...]:
        """The two eigenvalues of the monodromy round a point, each to every digit.

        They are the factors that two solutions gain as x − point, or 1/x at ∞, turns once counterclockwise round 0.
        At a regular point they are exp(2πi·exponent), in the order of `basis`. At an irregular one the larger in
        modulus comes first, and if neither is larger, the one with the larger imaginary part.

        Parameters
        ----------
        {point}
        {error}

        Returns
        -------
        tuple of mpf or mpc

        Raises
        ------
        {raises}

        Examples
        --------
        {setting}
        >>> print(*bessel.subs(n, "1/6").multipliers(mp.inf))
        (0.5 + 0.866025403784439j) (0.5 - 0.866025403784439j)
        """
        return multipliers_at(self._definition, self._singular_place(point), error)

    @documented(**_SHARED)
    def to_heun(self) -> tuple[Any, Any, Any]:
        """The equation in one of Heun's five forms: y(x) = factor·w(variable) solves it if w solves that form.

        The variable is a Möbius map of x; or, if there is none, of x² or √x. The factor is a product of powers and an
        exponential. An equation with fewer singular points, such as Bessel's, becomes a special case of a form. sympy
        checks each result by substitution, to 50 digits at three points.

        Returns
        -------
        equation : HeunEquation
        variable, factor : sympy expression
            Exact expressions in x.

        Raises
        ------
        ValueError
            If there is no such form, with the singular points that stand in the way; or if a symbol has no value.

        Examples
        --------
        {setting}
        >>> LinearODE(-y.diff(x, 2) + x**4 * y - y, y).to_heun()
        (HeunEquation.triconfluent(q=-1, alpha=-2, gamma=0, delta=0, epsilon=-2), x, exp(-x**3/3))
        """
        import sympy

        from .typed.reduction import reduce_to_heun

        if not isinstance(self._definition, TypedDefinition):
            return self, sympy.Symbol(self._definition.variable), sympy.S.One
        form, parameters, variable, factor = reduce_to_heun(self._definition)
        return getattr(self._heun_class, form)(*parameters), variable, factor

    def __repr__(self) -> str:
        return self._form.describe(self._given)

    def _repr_latex_(self) -> str:
        from .typed.reading import latex

        return latex(self._form, self._given)

    @cached_property
    def _definition(self) -> Definition:
        if free := self._free_names():
            raise ValueError(f"the equation has the free symbol {', '.join(free)}: give it a value with subs")
        return TypedDefinition.of(self._form, self._given)

    def _free_names(self) -> list[str]:
        return [name for name in self._form.symbols if name not in self._given]

    def _exactly(self, name: str, given: Any) -> Argument:
        """A number, or an expression in the parameters."""
        return number(name, value_of(name, given, self._given) if is_symbolic(given) else given)

    def _number(self, name: str, given: Any) -> Argument:
        """The same, where the last bits do not matter."""
        return self._exactly(name, given) if is_symbolic(given) else unwarned(name, given)

    def _from_values(self, start: Argument, y0: Input, dy0: Input) -> Solution:
        if self._definition.place_of(start.value):
            raise ValueError(
                f"{start.name} = {start} is a singular point of the equation: use basis or recessive there"
            )
        return InitialValueSolution(self._definition, start, self._exactly("y0", y0), self._exactly("dy0", dy0))

    def _place(self, point: Any) -> Place | None:
        """The singular point that the user means."""
        definition = self._definition
        if is_symbolic(point):
            return definition.place_named(self._exactly("point", point))
        if str(point).lower() in ("inf", "+inf", "oo", "zoo", "infinity", "∞"):
            return "inf"
        if str(point).lower() in ("-inf", "-oo", "-infinity"):
            raise ValueError("point must be inf, not -inf: the direction says from which side, as in direction=-1")
        return definition.place_named(point)

    def _singular_place(self, point: Input) -> Place:
        if place := self._place(point):
            return place
        raise ValueError(self._not_singular(point))

    def _not_singular(self, point: Input) -> str:
        with self._definition.roughly() as problem:
            names = ", ".join(map(self._definition.name_of, [*problem.points, "inf"]))
        return f"point = {self._number('point', point)} is not singular; the singular points are {names}"

    def _exponents(self, place: Place) -> tuple[Exact, Exact]:
        with self._definition.roughly() as problem:
            if pair := problem.exponents(place):
                return pair
        name = self._definition.name_of(place)
        raise ValueError(f"point = {name} is an irregular singular point of {self}: use recessive there")


def _name_of(symbol: Any) -> str:
    if not (isinstance(symbol, str) or getattr(symbol, "is_Symbol", False)):
        raise TypeError(f"subs takes a sympy symbol or its name, not {type(symbol).__name__} {symbol!r:.80}")
    return symbol if isinstance(symbol, str) else symbol.name


def _index_of(named: Argument, pair: tuple[Exact, Exact]) -> int:
    """Which of the two exponents the number names."""
    if gap := pair[1] - pair[0]:
        reach = (gap * Exact.of(_NAMING_SHARE)).log2()
    else:
        reach = max(pair[0].log2(), 0) + Exact.of(_DOUBLE_NAMING_SHARE).log2()
    for index, exponent in enumerate(pair):
        if (named.value - exponent).log2() < reach:
            return index
    first, second = (number("exponent", each) for each in pair)
    raise ValueError(f"exponent = {named} names neither of the exponents there, which are {first} and {second}")
