"""Maple's Heun functions in terms of ours, whose parameters are Mathematica's.

sympy checks each conversion against the equation in Maple's help page.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from ..ode.equation import horner
from ..precision import Argument, Exact, Input, documented, number
from . import forms
from .linear import LinearODE
from .solutions import Solution

_OURS = ("q", "alpha", "gamma", "delta", "epsilon")

_SHARED = {
    "converted": """
        Returns
        -------
        tuple
            (q, alpha, gamma, delta, epsilon), without rounding: fractions where they are rational, and else exact
            numbers that heunmp and ``mpmathify`` accept.
        """,
    "refused": """
        Raises
        ------
        ValueError, TypeError
            If a parameter is no finite number.
        """,
}


@documented(**_SHARED)
def heung_from_maple(a: Input, q: Input, alpha: Input, beta: Input, gamma: Input, delta: Input) -> tuple[Argument, ...]:
    """The parameters for which `heung` is Maple's HeunG(a, q, alpha, beta, gamma, delta, z). They are the same.

    Parameters
    ----------
    a, q, alpha, beta, gamma, delta : number
        Maple's parameters.

    Returns
    -------
    tuple
        These six, in the exact form in which the other converters give theirs.

    {refused}

    Examples
    --------
    >>> print(*heung_from_maple(2, "0.5", 1, 2, 3, 4))
    2 1/2 1 2 3 4
    """
    given = {"a": a, "q": q, "alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta}
    return tuple(_plain(number(*pair)) for pair in given.items())


@documented(**_SHARED)
def heunc_from_maple(alpha: Input, beta: Input, gamma: Input, delta: Input, eta: Input) -> tuple[Argument, ...]:
    """The parameters for which `heunc` is Maple's HeunC(alpha, beta, gamma, delta, eta, z).

    Parameters
    ----------
    alpha, beta, gamma, delta, eta : number
        Maple's parameters.

    {converted}

    {refused}

    Examples
    --------
    >>> print(*heunc_from_maple(1, 2, 3, 4, 5))
    -9 15/2 3 4 1
    """
    return _converted(forms.confluent_from_maple, alpha=alpha, beta=beta, gamma=gamma, delta=delta, eta=eta)


@documented(**_SHARED)
def heund_from_maple(alpha: Input, beta: Input, gamma: Input, delta: Input) -> Solution:
    """Maple's HeunD(alpha, beta, gamma, delta, z), as a function of z.

    It is the solution with y(0) = 1 and y′(0) = 0 of ::

        (z² − 1)³ y″ + (z² − 1)(2z³ − αz² − 2z − α) y′ + (βz² + (2α + γ)z + δ) y = 0,

    with the cuts (−∞, −1] and [1, ∞). No parameters make `heund` equal to it: the irregular points lie at ±1, and the
    change to our form takes a power as a factor, which spoils y′ = 0. So this converter gives the function itself.

    Parameters
    ----------
    alpha, beta, gamma, delta : number
        Maple's parameters.

    Returns
    -------
    Solution
        A function ``y(z, derivative=0, error=False)``. z may be a sequence.

    {refused}

    Examples
    --------
    >>> print(heund_from_maple(1, 2, 3, 4)("1/2"))
    2.15324885836124
    """
    import sympy

    given = {"alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta}
    z = sympy.Symbol("z")
    y = sympy.Function("y")(z)
    polynomials = forms.maple_doubly_confluent(*map(sympy.Symbol, given))
    left = sum(horner(p, z) * y.diff(z, order) for order, p in zip((2, 1, 0), polynomials, strict=True))
    return LinearODE(left, y).subs({name: number(name, value) for name, value in given.items()}).solution(0, 1, 0)


@documented(**_SHARED)
def heunb_from_maple(alpha: Input, beta: Input, gamma: Input, delta: Input) -> tuple[Argument, ...]:
    """The parameters for which `heunb` is Maple's HeunB(alpha, beta, gamma, delta, z).

    Parameters
    ----------
    alpha, beta, gamma, delta : number
        Maple's parameters.

    {converted}

    {refused}

    Examples
    --------
    >>> print(heunb(*heunb_from_maple(1, 0, 1, 0), 1), mp.hyp1f1(0.5, 1.5, 1))
    1.46265174590718 1.46265174590718
    """
    return _converted(forms.biconfluent_from_maple, alpha=alpha, beta=beta, gamma=gamma, delta=delta)


@documented(**_SHARED)
def heunt_from_maple(alpha: Input, beta: Input, gamma: Input) -> tuple[Argument, ...]:
    """The parameters for which `heunt` is Maple's HeunT(alpha, beta, gamma, z).

    Parameters
    ----------
    alpha, beta, gamma : number
        Maple's parameters.

    {converted}

    {refused}

    Examples
    --------
    >>> print(*heunt_from_maple(1, 2, 3))
    -1 -1 -3 0 -3
    """
    return _converted(forms.triconfluent_from_maple, alpha=alpha, beta=beta, gamma=gamma)


def _converted(conversion: Callable[..., tuple[Exact, ...]], **given: Input) -> tuple[Any, ...]:
    operands = [number(*pair) for pair in given.items()]
    return tuple(
        _plain(Argument.derived(name, partial(_component, conversion, i), operands)) for i, name in enumerate(_OURS)
    )


def _plain(argument: Argument) -> Any:
    value = argument.value
    return Fraction(value.re, value.den) if argument.is_rational and not value.im else argument


def _component(conversion: Callable[..., tuple[Exact, ...]], index: int, *values: Exact) -> Exact:
    return conversion(*values)[index]
