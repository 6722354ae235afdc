"""Find the delays of an expression, and put a symbol z = exp(−τp) in the place of each.

A function that grows or decays like exp(g(p)), where g(p)/p tends to −τ, is z times a factor without that delay.
So are the two halves of a hyperbolic function. See docs/methods/laplace.md#an-expression-with-delays.
"""

import math
from collections.abc import Callable
from operator import mul
from typing import TypeAlias

import sympy

from ...precision import Exact, Work
from .constants import CannotSplit, Expression, P, as_argument

Delay: TypeAlias = tuple[int, ...]
"""Its length in ticks, which orders delays, and then its exact coordinates in a `Basis`. Both add as the delays do."""

_TICK_BITS = 128  # A delay is rounded by at most 2**-128 of the latest time, and its multiples by less than 2**-64.
_MOST_TICKS = 2**900  # They are added to infinity, which is a float.

# The g of each function, from its last argument, for a large positive one. `series.py` checks the factor that is left.
_EXPONENTS: dict[type, Callable[[Expression], Expression]] = {
    sympy.besseli: lambda x: x,
    sympy.Ei: lambda x: x,
    sympy.besselk: lambda x: -x,
    sympy.expint: lambda x: -x,
    sympy.uppergamma: lambda x: -x,
    sympy.erfc: lambda x: -(x**2),
}
# In terms of exp(x) and exp(−x).
_HYPERBOLIC: dict[type, Callable[[Expression, Expression], Expression]] = {
    sympy.exp: lambda up, down: up,
    sympy.sinh: lambda up, down: (up - down) / 2,
    sympy.cosh: lambda up, down: (up + down) / 2,
    sympy.tanh: lambda up, down: (up - down) / (up + down),
    sympy.coth: lambda up, down: (up + down) / (up - down),
    sympy.sech: lambda up, down: 2 / (up + down),
    sympy.csch: lambda up, down: 2 / (up - down),
}


class Basis:
    """Constants of which each delay is a combination with integer coefficients, so that equal delays are seen to be."""

    def __init__(self, work: Work, delays: list[Expression], latest: Exact) -> None:
        shares = [sympy.expand(delay).as_coefficients_dict() for delay in delays]
        constants = sorted({sympy.S.One}.union(*shares), key=lambda each: (each != 1, sympy.default_sort_key(each)))
        common = math.lcm(*(int(share.q) for each in shares for share in each.values()))
        self._constants = [constant / common for constant in constants]
        samples = [work.sample(as_argument(constant)) for constant in self._constants]
        if any(sample.im for sample in samples):
            raise CannotSplit
        self.denominator = math.lcm(*(sample.den for sample in samples))
        self._numerators = [(sample * self.denominator).re for sample in samples]
        self._sample_bits = work.most_bits + work.target
        coordinates = [[int(each.get(constant, 0) * common) for constant in constants] for each in shares]
        ticks_by_then = max((sum(map(abs, each)) for each in coordinates), default=1) << _TICK_BITS
        ticks = [(sample * ticks_by_then / latest).fixed(0)[0] for sample in samples]
        self.delays: list[Delay] = [(sum(map(mul, each, ticks)), *each) for each in coordinates]
        if max([ticks_by_then, *(abs(delay[0]) for delay in self.delays)]) > _MOST_TICKS:
            raise CannotSplit
        self.zero: Delay = (0,) * (len(constants) + 1)
        self.horizon = ticks_by_then + (ticks_by_then >> _TICK_BITS // 2)
        """No delay of more ticks has ended by the latest time."""

    def elapsed(self, delay: Delay, t: Exact) -> int:
        """t − delay, in units of 1/(`denominator`·t.den). It is 0 if no precision of this call can tell them apart."""
        whole = t.re * self.denominator
        gap = whole - t.den * sum(map(mul, delay[1:], self._numerators))
        is_sampled = any(delay[2:])
        return 0 if is_sampled and gap.bit_length() < whole.bit_length() - self._sample_bits else gap

    def symbolic(self, delay: Delay) -> Expression:
        return sympy.Add(*map(mul, delay[1:], self._constants))


def with_delay_symbols(F: Expression) -> tuple[Expression, dict[Expression, Expression]]:
    """F in terms of p and of new symbols, and for each delay τ the symbol that stands for exp(−τp)."""
    symbols: dict[Expression, Expression] = {}

    def exponential(slope: Expression) -> Expression:
        if not slope:
            return sympy.S.One
        sign = -1 if slope.could_extract_minus_sign() else 1
        symbols.setdefault(sign * slope, sympy.Dummy("z"))
        return symbols[sign * slope] ** -sign

    def rewritten(part: Expression) -> Expression:
        if part.is_Pow and part.exp.free_symbols and not part.base.free_symbols:
            kind, x = sympy.exp, part.exp * sympy.log(part.base)
        elif type(part) in _HYPERBOLIC or type(part) in _EXPONENTS:
            kind, x = type(part), part.args[-1]
        else:
            return part
        if not (slope := _slope(_EXPONENTS[kind](x) if kind in _EXPONENTS else x)):
            return part
        if kind in _EXPONENTS:
            return exponential(slope) * (part * sympy.exp(-slope * P))
        up = exponential(slope) * sympy.exp(sympy.expand_mul(x - slope * P))
        return _HYPERBOLIC[kind](up, 1 / up)

    return sympy.bottom_up(F, rewritten), symbols


def _slope(exponent: Expression) -> Expression:
    """The limit of exponent/p as p grows; or 0 if there is none, which leaves the function as it is."""
    slope = sympy.S.Zero
    for term in sympy.Add.make_args(sympy.expand_mul(exponent)):
        if term.free_symbols != {P}:  # A constant, or a delayed term, which vanishes far out.
            continue
        factor, power = term.as_coeff_exponent(P)
        if not factor.has(P) and power.is_comparable and power <= 1:
            slope += factor if power == 1 else 0
            continue
        try:
            slope += sympy.limit(term / P, P, sympy.oo)
        except (NotImplementedError, ValueError, sympy.PoleError):
            return sympy.S.Zero
    return slope if slope.is_number and slope.is_finite and not slope.has(sympy.AccumBounds) else sympy.S.Zero
