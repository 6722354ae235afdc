"""Heun's function and its four confluent forms, with Mathematica's equations and argument order.

All take complex arguments, a sequence for z, and any order of derivative. On a cut they give the
limit from above. At a singular point they give the limit if it is finite, and raise ValueError if not.
With `error=True` they return the value and an estimate, not a bound, of its absolute error.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ..ode.local import Polynomials
from ..precision import ONE, ZERO, Argument, Exact, Input, Inputs, Points, Work, evaluate, number, whole_number
from . import forms
from .continuation import Continuation, FromOne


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
) -> Any:
    """The solution, holomorphic at 0 with y(0) = 1, of

        y″ + (γ/z + δ/(z−1) + ε/(z−a)) y′ + (αβz − q) y/(z(z−1)(z−a)) = 0,  ε = α + β + 1 − γ − δ.

    The cuts are [1, ∞) and the ray from a away from 0. On [1, ∞), `mpmath.hyp2f1` takes the other side.

    >>> print(heung(2, 1, 1, 2, 3, 4, 3))
    (2.50048593259481 + 1.13019151087574j)
    """
    arguments = _arguments(a=a, q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta)
    if arguments[0].value in (0, 1):
        raise ValueError(f"a must not be {arguments[0]}: two singular points would merge, as they do in heunc")
    return _heun(Continuation, forms.general, _regular(arguments), lambda a, *_: [ZERO, ONE, a], z, derivative, error)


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
) -> Any:
    """The confluent Heun function: the solution, holomorphic at 0 with y(0) = 1, of

        y″ + (γ/z + δ/(z−1) + ε) y′ + (αz − q) y/(z(z−1)) = 0.

    The cut is [1, ∞).

    >>> print(heunc(1, 1, 2, 3, -1, "0.9"))
    -3.94427764664311
    """
    arguments = _regular(_arguments(q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon))
    return _heun(Continuation, forms.confluent, arguments, lambda *_: [ZERO, ONE], z, derivative, error)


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
) -> Any:
    """The doubly-confluent Heun function: the solution with y(1) = 1 and y′(1) = 0 of

        z²y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    The cut is (−∞, 0]. The limit at z = 0 is taken along the positive axis.

    >>> print(heund("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    5.8303554938604
    """
    arguments = _arguments(q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)
    return _heun(FromOne, forms.doubly_confluent, arguments, lambda *_: [ZERO], z, derivative, error)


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
) -> Any:
    """The biconfluent Heun function: the entire solution with y(0) = 1 of

        z y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    >>> print(heunb("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    1.78780243134932
    """
    arguments = _regular(_arguments(q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon))
    return _heun(Continuation, forms.biconfluent, arguments, lambda *_: [ZERO], z, derivative, error)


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
) -> Any:
    """The triconfluent Heun function: the entire solution with y(0) = 1 and y′(0) = 0 of

        y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    >>> print(heunt("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    1.00471833778471
    """
    arguments = _arguments(q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)
    return _heun(Continuation, forms.triconfluent, arguments, lambda *_: [], z, derivative, error)


def _arguments(**given: Input) -> list[Argument]:
    return [number(*pair) for pair in given.items()]


def _regular(arguments: list[Argument]) -> list[Argument]:
    """Check that a solution with y(0) = 1 is singled out by being holomorphic at 0."""
    gamma = next(argument for argument in arguments if argument.name == "gamma")
    if gamma.value.is_integer and gamma.value <= 0:
        raise ValueError(f"gamma = {gamma} is a non-positive integer, for which the function is undefined")
    return arguments


def _heun(
    solution: type[Continuation],
    form: Callable[..., Polynomials],
    arguments: Sequence[Argument],
    singular_points: Callable[..., list[Exact]],
    z: Inputs,
    derivative: int,
    error: bool,
) -> Any:
    points, order = Points("z", z, number), whole_number("derivative", derivative)

    def formula(work: Work, at: list[Exact]) -> list[Any]:
        values = [argument.at(work.bits) for argument in arguments]
        return solution(work, form(*values), singular_points(*values)).derivatives(at, order)

    return evaluate(formula, points, arguments, error)
