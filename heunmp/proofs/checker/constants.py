"""Users' numbers as scalars. An irrational one is enclosed by Arb itself, not taken from its samples.

See docs/methods/proofs.md#numbers.
"""

import math
from collections.abc import Callable
from typing import Any

from flint import acb, arb

from ...precision import Argument, Exact
from ...precision.irrationals import CHECKING_BITS, Combination, Source
from .scalars import Ball, Scalar, disc

# By their names in mpmath, and by those of their classes in sympy.
_CONSTANTS: dict[str, Callable[[], Ball]] = {
    name: constant
    for names, constant in {
        "pi Pi": arb.pi,
        "e Exp1": arb.const_e,
        "euler EulerGamma": arb.const_euler,
        "catalan Catalan": arb.const_catalan,
        "phi GoldenRatio": lambda: (1 + arb(5).sqrt()) / 2,
        "ln2": arb.const_log2,
        "ln10": arb.const_log10,
        "apery": lambda: arb(3).zeta(),
        "degree": lambda: arb.pi() / 180,
        "khinchin": arb.const_khinchin,
        "glaisher": arb.const_glaisher,
        "ImaginaryUnit": lambda: acb(0, 1),
    }.items()
    for name in names.split()
}
_SAME_NAMES = "exp log sin cos tan cot sec csc sinh cosh tanh coth asin acos atan asinh acosh atanh arg"
_SAME_SPECIAL_NAMES = "gamma zeta erf erfc erfi"
_FUNCTIONS: dict[str, Callable[..., Ball]] = {
    **{name: getattr(acb, name) for name in f"{_SAME_NAMES} {_SAME_SPECIAL_NAMES}".split()},
    "Add": lambda *terms: sum(terms),
    "Mul": lambda *factors: math.prod(factors),
    "Pow": pow,
    "Abs": abs,
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "atan2": lambda y, x: (x + acb(0, 1) * y).arg(),
    "loggamma": acb.lgamma,
    "LambertW": lambda z: z.lambertw(),
    "besselj": lambda order, z: z.bessel_j(order),
    "bessely": lambda order, z: z.bessel_y(order),
    "besseli": lambda order, z: z.bessel_i(order),
    "besselk": lambda order, z: z.bessel_k(order),
    "airyai": acb.airy_ai,
    "airybi": acb.airy_bi,
}


class Encloser:
    """Arguments as scalars, at one precision. A number given twice gives one scalar, whose difference is zero."""

    def __init__(self) -> None:
        self._known: dict[Source, Scalar] = {}

    def __call__(self, argument: Argument) -> Scalar:
        try:
            return self._enclosed(argument._source)
        except (KeyError, TypeError) as unknown:
            raise NotImplementedError(
                f"{argument.name} = {argument} cannot enter a proof: Arb has no enclosure of {unknown.args[0]}. "
                "Give a rational number, or call under options(proved=False)."
            ) from None

    def _enclosed(self, source: Source) -> Scalar:
        if isinstance(source, Exact):
            return Scalar(source)
        if source not in self._known:
            if isinstance(source, Combination):
                found: Any = source.function(*map(self._enclosed, source.operands))
                self._known[source] = found if isinstance(found, Scalar) else Scalar(found)
            else:
                origin: Any = source.approximate
                ball = _evaluated(origin.expression) if hasattr(origin, "expression") else _CONSTANTS[source.name]()
                # Arb and sympy might differ on a branch cut. Then the proof would be about another number.
                sample = Scalar(source.approximate(CHECKING_BITS)).ball
                if not (sample * (1 + disc(arb(2) ** (1 - CHECKING_BITS)))).overlaps(acb(ball)):
                    raise KeyError(source.name)
                self._known[source] = Scalar(ball.real)
        return self._known[source]


def _evaluated(expression: Any) -> Ball:
    if expression.is_Rational:
        return acb(int(expression.p)) / int(expression.q)
    name = type(expression).__name__
    return acb(_FUNCTIONS[name](*map(_evaluated, expression.args)) if expression.args else _CONSTANTS[name]())
