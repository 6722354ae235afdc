"""Heun's equation and its confluent forms: linear equations with named parameters and named singular points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mpmath import mp

from ..ode.frobenius import Exponents
from ..ode.transformations import Polynomials
from ..precision import ONE, ZERO, Argument, Exact, Input, Number, Work, documented, number
from . import display, forms
from .linear import LinearODE
from .problem import Definition, Place, Problem, Sample, unwarned
from .solutions import Solution

_FLOAT_BITS = 53
_NAMING_SLACK_BITS = 3  # A point names `a` if it is that number rounded, even a few times over.


@dataclass(frozen=True)
class HeunForm:
    name: str
    polynomials: Callable[..., Polynomials]
    finite_places: tuple[Place, ...]


GENERAL = HeunForm("general", forms.general, ("0", "1", "a"))
CONFLUENT = HeunForm("confluent", forms.confluent, ("0", "1"))
DOUBLY_CONFLUENT = HeunForm("doubly_confluent", forms.doubly_confluent, ("0",))
BICONFLUENT = HeunForm("biconfluent", forms.biconfluent, ("0",))
TRICONFLUENT = HeunForm("triconfluent", forms.triconfluent, ())


@dataclass(frozen=True)
class HeunDefinition(Definition):
    """Here the singular points are known beforehand."""

    form: HeunForm

    @property
    def variable(self) -> str:
        return "z"

    def sample(self, work: Work, bits: int) -> Sample:
        values = [argument.at(bits) for argument in self.arguments]
        return Sample(self.form.polynomials(*values), self._points(values[0]), self.is_rational)

    def place_of(self, z: Exact) -> Place | None:
        return next((place for place, point in self._points(self.arguments[0].value).items() if point == z), None)

    def place_named(self, point: Input) -> Place | None:
        if self.form != GENERAL:
            return self.place_of(unwarned("point", point).value)
        if isinstance(point, str) and point == "a":
            return "a"
        z, a = unwarned("point", point).value, self.arguments[0].value
        is_a = (z - a).log2() < a.log2() - min(mp.prec, _FLOAT_BITS) + _NAMING_SLACK_BITS
        return self.place_of(z) or ("a" if is_a else None)

    def name_of(self, place: Place) -> str:
        return place

    def given_exponents(self, problem: Problem, place: Place) -> Exponents | None:
        if place != "inf" or self.form != GENERAL:
            return None
        alpha, beta = (argument.at(problem.bits) for argument in self.arguments[2:4])
        return alpha, beta

    def has_radial_cuts(self, problem: Problem) -> bool:
        return True

    def __str__(self) -> str:
        arguments = ", ".join(f"{argument.name}={argument!r}" for argument in self.arguments)
        return f"HeunEquation.{self.form.name}({arguments})"

    def _points(self, a: Exact) -> dict[Place, Exact]:
        return dict(zip(self.form.finite_places, (ZERO, ONE, a), strict=False))


_SHARED = {
    "parameters": """
        q, alpha, gamma, delta, epsilon : number
            Any complex numbers, in Mathematica's order.
        """,
    "equation": """
        Returns
        -------
        HeunEquation

        Raises
        ------
        ValueError, TypeError
            If a parameter is no finite number, or lies outside its domain.
        """,
}


@documented()
class HeunEquation(LinearODE):
    """One of Heun's five equations: a `LinearODE` in z whose parameters have names.

    Make it with `general`, `confluent`, `doubly_confluent`, `biconfluent` or `triconfluent`, which take the parameters
    of `heung`, `heunc`, `heund`, `heunb` and `heunt`. These are read-only attributes, at the current precision.

    Notes
    -----
    A solution is continued along straight lines from the point that fixes it, or along the rays from ∞. So a recessive
    solution is cut along (−∞, 0], and up to 1 in `confluent`. If its direction is the negative axis, the cut is [0, ∞)
    instead. The solutions of `triconfluent` have no cuts. All powers and logarithms are principal.

    A recessive solution starts with one of these, where the power is principal on its ray::

        confluent at ∞           z^(−α/ε)    z^(α/ε−γ−δ) exp(−εz)
        doubly_confluent at ∞    z^(−α/ε)    z^(α/ε−δ) exp(−εz)
        doubly_confluent at 0    1           z^(2−δ) exp(γ/z)
        biconfluent at ∞         z^(−α/ε)    z^(α/ε−γ−1) exp(−δz − εz²/2)
        triconfluent at ∞        z^(−α/ε)    z^(α/ε−2) exp(−γz − δz²/2 − εz³/3)

    With ε = 0 the solutions at ∞ have other exponentials, such as exp(±2√(−αz)) or Airy's; print one to see it. Where a
    point turns regular (∞ for ε = α = 0 in the first two rows, 0 for γ = 0 in `doubly_confluent`), use `basis`.

    Examples
    --------
    >>> eq = HeunEquation.confluent(1, 1, 2, 3, -1)
    >>> u, v = eq.basis(0)
    >>> v
    <y ~ z^(-1) + … - 5 ln(z) as z → 0, solving HeunEquation.confluent(q=1, alpha=1, gamma=2, delta=3, epsilon=-1)>
    >>> print(u("0.9"))
    -3.94427764664311

    References
    ----------
    NIST Digital Library of Mathematical Functions, §31.2 and §31.12.
    """

    _scales_variable = True
    _degeneracy = "with epsilon = 0 and these parameters, "

    def __init__(self, definition: Definition) -> None:
        if not isinstance(definition, Definition):
            raise TypeError("make an equation with HeunEquation.general, .confluent or one of their kin")
        self._definition, self._given = definition, {}

    @classmethod
    @documented(**_SHARED)
    def general(cls, a: Input, q: Input, alpha: Input, beta: Input, gamma: Input, delta: Input) -> HeunEquation:
        """Heun's equation, whose singular points 0, 1, a and ∞ are regular.

        ::

            y″ + (γ/z + δ/(z−1) + ε/(z−a)) y′ + (αβz − q) y/(z(z−1)(z−a)) = 0,   ε = α + β + 1 − γ − δ.

        Parameters
        ----------
        a : number
            Not 0 or 1.
        q, alpha, beta, gamma, delta : number
            Any complex numbers.

        {equation}

        Examples
        --------
        >>> print(HeunEquation.general(2, 1, 1, 2, 3, 4).basis("a")[0](2))
        1.0
        """
        equation = cls._of(GENERAL, a=a, q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta)
        if (point := equation._argument("a")).value in (0, 1):
            raise ValueError(f"a must not be {point}: two singular points would merge, as they do in heunc")
        return equation

    @classmethod
    @documented(**_SHARED)
    def confluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """The confluent equation. 0 and 1 are regular singular points, and ∞ is irregular.

        ::

            y″ + (γ/z + δ/(z−1) + ε) y′ + (αz − q) y/(z(z−1)) = 0

        Parameters
        ----------
        {parameters}

        {equation}

        Examples
        --------
        >>> print(HeunEquation.confluent(-1, -1, 1, 0, -1).basis(0)[0](1))  # exp(z)
        2.71828182845905
        """
        return cls._of(CONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    @classmethod
    @documented(**_SHARED)
    def doubly_confluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """The doubly-confluent equation. Both 0 and ∞ are irregular.

        ::

            z²y″ + (γ + δz + εz²) y′ + (αz − q) y = 0

        Parameters
        ----------
        {parameters}

        {equation}

        Examples
        --------
        >>> print(HeunEquation.doubly_confluent(2, -1, 2, "1.6", 0).recessive(mp.inf)(1))  # the paper's y2
        1.7881743201983
        """
        return cls._of(DOUBLY_CONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    @classmethod
    @documented(**_SHARED)
    def biconfluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """The biconfluent equation. 0 is a regular singular point, and ∞ is irregular.

        ::

            z y″ + (γ + δz + εz²) y′ + (αz − q) y = 0

        Parameters
        ----------
        {parameters}

        {equation}

        Examples
        --------
        >>> print(HeunEquation.biconfluent(1, 0, 1, -1, 0).recessive(mp.inf)(1))  # Tricomi's U(1, 1, 1)
        0.596347362323194
        """
        return cls._of(BICONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    @classmethod
    @documented(**_SHARED)
    def triconfluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """The triconfluent equation. Only ∞ is singular, and it is irregular.

        ::

            y″ + (γ + δz + εz²) y′ + (αz − q) y = 0

        Parameters
        ----------
        {parameters}

        {equation}

        Examples
        --------
        >>> HeunEquation.triconfluent(0, -1, 0, 0, 0).recessive(mp.inf)  # doctest: +ELLIPSIS
        <y ~ z^(-0.25) exp(-2/3 z^(1.5)) as z → ∞ along 1, solving ...>
        """
        return cls._of(TRICONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    @documented()
    def basis(self, point: Input) -> tuple[Solution, Solution]:
        """The Frobenius solutions u and v at a regular singular point.

        Each starts with 1·t^ρ::

            point    t          ρ of u    ρ of v
            0        z          0         1 − γ
            1        1 − z      0         1 − δ
            a        1 − z/a    0         1 − ε
            ∞        1/z        α         β

        At ∞, t^ρ is z^(−ρ) and ln t is −ln z. At a point that is regular only in a degenerate form, u has the exponent
        0 if there is one, and else the one with the larger real part.

        If the exponents differ by a whole number n > 0, the solution with the smaller one is t^ρ Σ bₖ tᵏ + c·y₁·ln t,
        as in DLMF §2.7(i): y₁ is the other solution, b₀ = 1 and bₙ = 0. So for γ = 0, −1, −2, … it is u that has the
        logarithm, unless c = 0. If they are equal, v = u·ln t + t^ρ Σ bₖ tᵏ with b₀ = 0. A nearly whole difference is
        no special case: there is no logarithm.

        Parameters
        ----------
        point : number or "a"
            0, 1, ``mp.inf``, or a: by its value or as ``"a"``.

        Returns
        -------
        tuple of Solution

        Raises
        ------
        ValueError
            If the point is ordinary or irregular.

        Examples
        --------
        >>> u, v = HeunEquation.general(2, 1, 1, 2, 1, 4).basis(0)
        >>> print(v("1e-20"))
        -46.0517018598809
        """
        return super().basis(point)

    @documented()
    def solution(self, z0: Input, y0: Input, dy0: Input) -> Solution:
        """The solution with y(z0) = y0 and y′(z0) = dy0.

        Parameters
        ----------
        z0 : number
            An ordinary point.
        y0, dy0 : number
            The value and the slope there.

        Returns
        -------
        Solution

        Raises
        ------
        ValueError
            If the point is singular.

        Examples
        --------
        >>> print(HeunEquation.triconfluent(-1, 0, 0, 0, 0).solution(0, 0, 1)(1))  # sin 1
        0.841470984807897
        """
        return self._from_values(number("z0", z0), y0, dy0)

    def __getattr__(self, name: str) -> Number:
        if name.startswith("_") or all(argument.name != name for argument in self._definition.arguments):
            raise AttributeError(f"this HeunEquation has no attribute {name!r}")
        return mp.convert(self._argument(name))

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"{name} cannot be changed; make a new HeunEquation")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return str(self._definition)

    def _repr_latex_(self) -> str:
        with self._definition.roughly() as problem:
            return f"${display.equation(display.LATEX, problem)}$"

    @classmethod
    def _of(cls, form: HeunForm, **given: Input) -> HeunEquation:
        return cls(HeunDefinition(form, tuple(number(*pair) for pair in given.items())))

    def _argument(self, name: str) -> Argument:
        return next(argument for argument in self._definition.arguments if argument.name == name)

    def _free_names(self) -> list[str]:
        return []


LinearODE._heun_class = HeunEquation
