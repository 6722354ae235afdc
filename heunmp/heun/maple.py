"""Maple's parameters for the Heun functions, converted to ours, which are Mathematica's.

Each converter returns (q, alpha, gamma, delta, epsilon) without rounding: as fractions where they are
rational, else as exact numbers that heunmp and `mpmathify` accept. HeunG is the same in both systems.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from ..precision import Argument, Exact, Input, number
from . import forms

_OURS = ("q", "alpha", "gamma", "delta", "epsilon")


def heunc_from_maple(alpha: Input, beta: Input, gamma: Input, delta: Input, eta: Input) -> tuple[Argument, ...]:
    """The parameters for which `heunc` is Maple's HeunC(alpha, beta, gamma, delta, eta, z).

    >>> print(*heunc_from_maple(1, 2, 3, 4, 5))
    -9 15/2 3 4 1
    """
    return _converted(forms.confluent_from_maple, alpha=alpha, beta=beta, gamma=gamma, delta=delta, eta=eta)


def heunb_from_maple(alpha: Input, beta: Input, gamma: Input, delta: Input) -> tuple[Argument, ...]:
    """The parameters for which `heunb` is Maple's HeunB(alpha, beta, gamma, delta, z).

    >>> print(*heunb_from_maple(1, 2, 3, 4))
    4 0 2 -2 -2
    """
    return _converted(forms.biconfluent_from_maple, alpha=alpha, beta=beta, gamma=gamma, delta=delta)


def heunt_from_maple(alpha: Input, beta: Input, gamma: Input) -> tuple[Argument, ...]:
    """The parameters for which `heunt` is Maple's HeunT(alpha, beta, gamma, z).

    >>> print(*heunt_from_maple(1, 2, 3))
    -1 -1 -3 0 -3
    """
    return _converted(forms.triconfluent_from_maple, alpha=alpha, beta=beta, gamma=gamma)


def _converted(conversion: Callable[..., tuple[Exact, ...]], **given: Input) -> tuple[Any, ...]:
    operands = [number(*pair) for pair in given.items()]
    results = [Argument.derived(name, partial(_component, conversion, i), operands) for i, name in enumerate(_OURS)]
    return tuple(Fraction(r.value.re, r.value.den) if r.is_rational and not r.value.im else r for r in results)


def _component(conversion: Callable[..., tuple[Exact, ...]], index: int, *values: Exact) -> Exact:
    return conversion(*values)[index]
