"""The variable of an expression, and the values of its constants."""

from functools import lru_cache
from typing import Any, TypeAlias

import sympy

from ...precision import Argument, Number, Work

Expression: TypeAlias = Any

P = sympy.Dummy("p")
"""It takes the place of the user's symbol, whose assumptions need not hold on a vertical line."""


class CannotSplit(Exception):
    """The expression must be inverted as a whole, like a plain function."""


@lru_cache(maxsize=1024)
def as_argument(constant: Expression) -> Argument:
    try:
        return Argument("a constant of F", constant)
    except (TypeError, ValueError):
        raise CannotSplit from None


def value_of(work: Work, constant: Expression) -> Number:
    """At the precision of the context. An expansion makes many products and powers of a few constants."""
    ctx = work.ctx
    if constant.is_Rational:
        return ctx.fdiv(int(constant.p), int(constant.q))
    if constant.is_Mul:
        return ctx.fprod(value_of(work, factor) for factor in constant.args)
    base, exponent = constant.as_base_exp()
    if exponent == 1:
        return work.mp(as_argument(constant).at(ctx.prec))
    with work.extra(max(0, ctx.mag(value_of(work, exponent)))):
        return ctx.power(value_of(work, base), value_of(work, exponent))
