"""Feller's classes of the two ends, exactly, by sympy. See docs/methods/processes.md#boundaries."""

from typing import Any

import sympy

from ...precision import number
from .coefficients import Boundaries


def boundaries(drift: Any, variance: Any, x: Any) -> Boundaries:
    """∞ is to X what 0 is to 1/X, whose coefficients follow from Itô's formula."""
    of_reciprocal = ((variance / x - drift) / x**2).subs(x, 1 / x), variance.subs(x, 1 / x) * x**4
    return Boundaries(_class_of_zero(drift, variance, x), _class_of_zero(*of_reciprocal, x))


def _class_of_zero(drift: Any, variance: Any, x: Any) -> str:
    """Feller's integrals converge or not by the lowest terms of pull = 2xβ/γ² and of clock = 2x²/γ²."""
    clock = 2 - lowest_term(variance, x)[1]
    pull, order = lowest_term(2 * x * drift / variance, x)
    if order < 0:
        return "natural" if clock <= order else "entrance" if _sign(pull) > 0 else "exit"
    if clock <= 0:
        return "natural"
    # The scale density is like x^(−pull), and the speed density like x^(pull + clock − 2).
    pull = pull if order == 0 else 0
    return "entrance" if _sign(pull - 1) >= 0 else "regular" if _sign(pull + clock - 1) > 0 else "exit"


def lowest_term(function: Any, x: Any) -> tuple[Any, int]:
    """Its coefficient and its power."""
    ((power,), above), ((other,), below) = (
        sympy.Poly(part, x).terms()[-1] for part in sympy.fraction(sympy.cancel(function))
    )
    return above / below, power - other if above else 0


def _sign(constant: Any) -> int:
    value = number("drift", sympy.S(constant)).value
    return (value > 0) - (value < 0)
