"""Heun's equation and its confluent forms as users see them, with their local solutions."""

from __future__ import annotations

import math
from typing import Any, Literal

from mpmath import mp

from ..precision import Argument, Input, Number, begin, number
from . import display
from .problem import BICONFLUENT, CONFLUENT, DOUBLY_CONFLUENT, GENERAL, TRICONFLUENT, Definition, Form, Place
from .sectors import recessive_ray
from .solutions import FrobeniusSolution, InitialValueSolution, RecessiveSolution, Solution

_FLOAT_BITS = 53
_NAMING_SLACK_BITS = 3  # A point names `a` if it is that number rounded, even a few times over.


class HeunEquation:
    """One of Heun's five equations. Make it with `general`, `confluent`, …, which take the parameters of `heung`, ….

    `basis`, `recessive` and `solution` give solutions, which are called as `heunc` is. `connection` and
    `eigenvalue` compare them.

    >>> eq = HeunEquation.confluent(1, 1, 2, 3, -1)
    >>> u, v = eq.basis(0)
    >>> v
    <y ~ z^(-1) + … - 5 ln(z) as z → 0, solving HeunEquation.confluent(q=1, alpha=1, gamma=2, delta=3, epsilon=-1)>
    >>> print(u("0.9"))
    -3.94427764664311

    A solution is continued along straight lines from the point that fixes it, or along the rays from ∞. All powers
    and logarithms are principal. The parameters are read-only attributes, at the current precision.
    """

    def __init__(self, definition: Definition) -> None:
        if not isinstance(definition, Definition):
            raise TypeError("make an equation with HeunEquation.general, .confluent or one of their kin")
        self._definition = definition

    @classmethod
    def general(cls, a: Input, q: Input, alpha: Input, beta: Input, gamma: Input, delta: Input) -> HeunEquation:
        """y″ + (γ/z + δ/(z−1) + ε/(z−a)) y′ + (αβz − q) y/(z(z−1)(z−a)) = 0, with ε = α + β + 1 − γ − δ.

        The points 0, 1, a and ∞ are regular singular.
        """
        equation = cls._of(GENERAL, a=a, q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta)
        if (point := equation._argument("a")).value in (0, 1):
            raise ValueError(f"a must not be {point}: two singular points would merge, as they do in heunc")
        return equation

    @classmethod
    def confluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """y″ + (γ/z + δ/(z−1) + ε) y′ + (αz − q) y/(z(z−1)) = 0. 0 and 1 are regular singular, ∞ is irregular."""
        return cls._of(CONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    @classmethod
    def doubly_confluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """z²y″ + (γ + δz + εz²) y′ + (αz − q) y = 0. Both 0 and ∞ are irregular."""
        return cls._of(DOUBLY_CONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    @classmethod
    def biconfluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """z y″ + (γ + δz + εz²) y′ + (αz − q) y = 0. 0 is regular singular, ∞ is irregular."""
        return cls._of(BICONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    @classmethod
    def triconfluent(cls, q: Input, alpha: Input, gamma: Input, delta: Input, epsilon: Input) -> HeunEquation:
        """y″ + (γ + δz + εz²) y′ + (αz − q) y = 0. Only ∞ is singular, and it is irregular."""
        return cls._of(TRICONFLUENT, q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)

    def basis(self, point: Input) -> tuple[Solution, Solution]:
        """The Frobenius solutions u and v at the regular singular point 0, 1, a or inf.

        They start with 1·t^exponent, in the local variable t = z, 1 − z, 1 − z/a or 1/z. At a finite point u has the
        exponent 0; at ∞ it has α, and v has β. If the exponents differ by a whole number, the solution with the
        smaller one is that of DLMF §2.7(i): it may hold the other times a multiple of ln t, and has no plain term
        with the larger exponent. If they are equal, v is u·ln t plus higher powers.

        >>> u, v = HeunEquation.general(2, 1, 1, 2, 1, 4).basis(0)
        >>> print(v("1e-20"))
        -46.0517018598809
        """
        place = self._place(point)
        with self._definition.roughly() as problem:
            if not problem.is_regular(place):
                raise ValueError(f"point = {place} is an irregular singular point of {self}: use recessive there")
        return self._frobenius(place, 0), self._frobenius(place, 1)

    def recessive(self, point: Input, direction: Input = 1) -> Solution:
        """The solution that is smallest as z nears the irregular point 0 or inf on the ray z = r·direction, r > 0.

        Its asymptotic series on that ray starts with 1·z^exponent·exp(…).

        >>> print(HeunEquation.biconfluent(1, 0, 1, -1, 0).recessive(mp.inf)(1))  # Tricomi's U(1, 1, 1)
        0.596347362323194
        """
        place, heading = self._place(point), unwarned("direction", direction)
        if not heading.value:
            raise ValueError("direction must not be 0")
        at_an_end = place == "inf" or self._definition.form == DOUBLY_CONFLUENT
        ray = recessive_ray(begin(), self._definition, place == "0", heading) if at_an_end else None
        if ray is not None:
            return RecessiveSolution(self._definition, place, heading, ray)
        with self._definition.roughly() as problem:
            if problem.is_regular(place):
                raise ValueError(f"point = {place} is a regular singular point of {self}: use basis there")
        raise ValueError(
            f"{self} is degenerate: with epsilon = 0 and these parameters, all its solutions share one exponential "
            "factor at inf, and none is recessive. Use solution, or divide that factor out"
        )

    def solution(self, z0: Input, y0: Input, dy0: Input) -> Solution:
        """The solution with y(z0) = y0 and y′(z0) = dy0, at an ordinary point z0.

        >>> print(HeunEquation.triconfluent(-1, 0, 0, 0, 0).solution(0, 0, 1)(1))  # sin 1
        0.841470984807897
        """
        start = number("z0", z0)
        if self._definition.place_of(start.value):
            raise ValueError(f"z0 = {start} is a singular point of the equation: use basis or recessive there")
        return InitialValueSolution(self._definition, start, number("y0", y0), number("dy0", dy0))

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
    def _of(cls, form: Form, **given: Input) -> HeunEquation:
        return cls(Definition(form, tuple(number(*pair) for pair in given.items())))

    def _argument(self, name: str) -> Argument:
        return next(argument for argument in self._definition.arguments if argument.name == name)

    def _frobenius(self, place: Place, index: Literal[0, 1]) -> Solution:
        return FrobeniusSolution(self._definition, place, index)

    def _place(self, point: Input) -> Place:
        """The singular point that the user means."""
        places = self._definition.form.finite_places
        if str(point).lower() in ("inf", "+inf", "oo", "zoo", "infinity", "∞"):
            return "inf"
        if str(point).lower() in ("-inf", "-oo", "-infinity"):
            raise ValueError("point must be inf, not -inf: the direction says from which side, as in direction=-1")
        if isinstance(point, str) and point == "a" and "a" in places:
            return "a"
        given = unwarned("point", point)
        if place := self._definition.place_of(given.value):
            return place
        if "a" in places:
            a = self._argument("a").value
            if (given.value - a).log2() < a.log2() - min(mp.prec, _FLOAT_BITS) + _NAMING_SLACK_BITS:
                return "a"
        raise ValueError(f"point = {given} is not singular; the singular points are {', '.join([*places, 'inf'])}")


def unwarned(name: str, given: Input) -> Argument:
    """A number whose last bits do not matter, so that a float draws no warning."""
    is_float = isinstance(given, float | complex) and math.isfinite(abs(given))
    return number(name, mp.convert(given) if is_float else given)
