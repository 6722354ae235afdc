"""Heun's function and its four confluent forms, with Mathematica's equations and argument order.

All take complex arguments, a sequence for z, and any order of derivative. On a cut they give the
limit from above. At a singular point they give the limit if it is finite, and raise ValueError if not.
With `error=True` they return the value and an estimate, not a bound, of its absolute error.
Each is one solution of a `HeunEquation`. See docs/methods/ode.md#the-heun-equations.
"""

from ..precision import Input, Inputs
from ..precision.returned import Result
from .equation import HeunEquation
from .solutions import FrobeniusSolution, Solution


def heung(
    a: Input,
    q: Input,
    alpha: Input,
    beta: Input,
    gamma: Input,
    delta: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The solution, holomorphic at 0 with y(0) = 1, of

        y″ + (γ/z + δ/(z−1) + ε/(z−a)) y′ + (αβz − q) y/(z(z−1)(z−a)) = 0,  ε = α + β + 1 − γ − δ.

    The cuts are [1, ∞) and the ray from a away from 0. On [1, ∞), `mpmath.hyp2f1` takes the other side.

    >>> print(heung(2, 1, 1, 2, 3, 4, 3))
    (2.50048593259481 + 1.13019151087574j)
    """
    return _holomorphic(HeunEquation.general(a, q, alpha, beta, gamma, delta))(z, derivative, error=error)


def heunc(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The confluent Heun function: the solution, holomorphic at 0 with y(0) = 1, of

        y″ + (γ/z + δ/(z−1) + ε) y′ + (αz − q) y/(z(z−1)) = 0.

    The cut is [1, ∞).

    >>> print(heunc(1, 1, 2, 3, -1, "0.9"))
    -3.94427764664311
    """
    return _holomorphic(HeunEquation.confluent(q, alpha, gamma, delta, epsilon))(z, derivative, error=error)


def heund(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The doubly-confluent Heun function: the solution with y(1) = 1 and y′(1) = 0 of

        z²y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    The cut is (−∞, 0]. The limit at z = 0 is taken along the positive axis.

    >>> print(heund("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    5.8303554938604
    """
    return HeunEquation.doubly_confluent(q, alpha, gamma, delta, epsilon).solution(1, 1, 0)(z, derivative, error=error)


def heunb(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The biconfluent Heun function: the entire solution with y(0) = 1 of

        z y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    >>> print(heunb("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    1.78780243134932
    """
    return _holomorphic(HeunEquation.biconfluent(q, alpha, gamma, delta, epsilon))(z, derivative, error=error)


def heunt(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The triconfluent Heun function: the entire solution with y(0) = 1 and y′(0) = 0 of

        y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    >>> print(heunt("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    1.00471833778471
    """
    return HeunEquation.triconfluent(q, alpha, gamma, delta, epsilon).solution(0, 1, 0)(z, derivative, error=error)


def _holomorphic(equation: HeunEquation) -> Solution:
    """u at 0, provided that being holomorphic with y(0) = 1 singles it out."""
    gamma = equation._argument("gamma")
    if gamma.value.is_integer and gamma.value <= 0:
        raise ValueError(
            f"gamma = {gamma} is a non-positive integer, for which the function is undefined. "
            f"{equation}.basis(0) gives the two solutions, with the logarithm if there is one"
        )
    return FrobeniusSolution(equation._definition, "0", 0)
