"""Expand an expression in its delays: F(p) = Σ exp(−τp)·F_τ(p), up to the latest time.

Far enough to the right every exp(−τp) is small, whatever multiplies it. So the rules of power series hold, with
real exponents: a quotient comes from long division, and any other function from Taylor's series. In time, this is the
method of steps for a delay equation. See docs/methods/laplace.md#an-expression-with-delays.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from itertools import count
from operator import add
from typing import TypeAlias

import sympy

from ...precision import Exact, Work
from ..function import PROBING, UsersTransform
from .constants import CannotSplit, Expression, P
from .symbols import Basis, Delay

Combination: TypeAlias = dict[Expression, int | Fraction]
"""Functions of p with their weights. A square wave has one function for all its delays, so sympy is seldom called."""

# What each operation costs, in series terms. `max_terms` then ends a hopeless expansion within seconds.
_COST_OF_A_WEIGHT, _WEIGHT_BITS_PER_TERM = 4, 64
_COST_OF_A_PRODUCT = 1000  # Of two functions: it makes a new part, which sympy must take apart again.
_COST_OF_A_DERIVATIVE = 300  # For each operation in it.
# A factor hides no delay if log|factor|/p falls 16-fold between these two log₂(p·t), as it does for exp(−p^0.9).
_FAR_PLACES, _LEAST_FALL = (64, 128), 16
_FAR_BITS = 256  # Enough for exp(p)·exp(−p) there.
_CHECKED_DERIVATIVES = 2  # Higher ones are taken to grow as these do.


@dataclass
class Series:
    terms: dict[Delay, Combination]
    known_to: float = math.inf
    """In ticks. The terms of longer delays are missing."""

    @property
    def start(self) -> float:
        return min(self.terms)[0] if self.terms else self.known_to


def expand(work: Work, F: Expression, delays: Mapping[Expression, Delay], basis: Basis, latest: Exact) -> Series:
    """The terms up to the horizon of the basis, of an F in p and in the symbols of the `delays`."""
    expansion = _Expansion(work, delays, basis, latest)
    while (series := expansion.of(F)).known_to < basis.horizon:
        work.spend(_COST_OF_A_PRODUCT)
        expansion.depth += basis.horizon - series.known_to  # Leading terms have cancelled.
    if series.start < 0:
        raise CannotSplit
    return _truncated(series.terms, basis.horizon)


def as_expression(combination: Combination) -> Expression:
    return sympy.Add(*(sympy.Rational(weight) * function for function, weight in combination.items()))


class _Expansion:
    """Arithmetic on series, each of which is kept for `depth` ticks from its first term."""

    def __init__(self, work: Work, delays: Mapping[Expression, Delay], basis: Basis, latest: Exact) -> None:
        self.work, self.delays, self.zero, self.latest = work, delays, basis.zero, latest
        self.depth: float = basis.horizon
        self._times = cache(self._product_of_functions)
        self._check = cache(self._check_for_hidden_delay)

    def of(self, F: Expression) -> Series:
        if not self._is_delayed(F):
            return self._undelayed(F)
        if F in self.delays:
            return Series({self.delays[F]: {sympy.S.One: 1}})
        plain = [each for each in F.args if not self._is_delayed(each)]
        delayed = [each for each in F.args if self._is_delayed(each)]
        if F.is_Add:
            return self._sum([self._undelayed(sympy.Add(*plain)), *map(self.of, delayed)])
        if F.is_Mul:
            return self._product_of_powers(sympy.Mul(*plain), delayed)
        if F.is_Pow and F.exp.is_Integer:
            return self._product_of_powers(sympy.S.One, [F])
        if len(delayed) > 1 or not (F.is_Pow or F.is_Function) or not isinstance(delayed[0], sympy.Expr):
            raise CannotSplit
        x = sympy.Dummy()
        return self._composed(F.func(*(x if each in delayed else each for each in F.args)), x, self.of(delayed[0]))

    def _is_delayed(self, F: Expression) -> bool:
        return not F.free_symbols.isdisjoint(self.delays)

    def _undelayed(self, F: Expression) -> Series:
        """Fractions stand alone. The other terms stay together, for they may be a transform only as a sum."""
        terms = sympy.Add.make_args(F)
        fractions = [term for term in terms if term.is_rational_function(P) and not term.is_polynomial(P)]
        rest = sympy.Add(*(term for term in terms if term not in fractions))
        self._check(rest)
        return self._sum(Series({self.zero: _combination(term)}) for term in (*fractions, rest))

    def _sum(self, summands: Iterable[Series]) -> Series:
        terms: dict[Delay, Combination] = {}
        known_to = math.inf
        for series in summands:
            known_to = min(known_to, series.known_to)
            for delay, combination in series.terms.items():
                self._add_product(terms.setdefault(delay, {}), combination, {sympy.S.One: 1})
        return _truncated(terms, known_to)

    def _product_of_powers(self, factor: Expression, powers: list[Expression]) -> Series:
        """The divisions come last, so that two long series are seldom multiplied."""
        above, below = [self._undelayed(factor)], list[Series]()
        for each in powers:
            base, exponent = each.args if each.is_Pow and each.exp.is_Integer else (each, 1)
            if base in self.delays:
                above.append(Series({tuple(int(exponent) * n for n in self.delays[base]): {sympy.S.One: 1}}))
            else:
                self.work.spend(_COST_OF_A_WEIGHT * abs(int(exponent)))
                (above if exponent > 0 else below).extend([self.of(base)] * abs(int(exponent)))
        return reduce(self._quotient, below, reduce(self._product, above))

    def _product(self, a: Series, b: Series) -> Series:
        start_a, start_b = a.start, b.start
        if math.inf in (start_a, start_b):
            return Series({})
        known_to = min(a.known_to + start_b, b.known_to + start_a, start_a + start_b + self.depth)
        terms: dict[Delay, Combination] = {}
        rising = sorted(b.terms)
        for first, combination in a.terms.items():
            for second in rising:
                if first[0] + second[0] > known_to:
                    break
                self._add_product(terms.setdefault(_added(first, second), {}), combination, b.terms[second])
        return _truncated(terms, known_to)

    def _quotient(self, a: Series, b: Series) -> Series:
        """Long division: with b scaled to 1 − u, each term of the quotient adds itself times u to the later ones."""
        if not b.terms:
            raise CannotSplit
        first, *later = sorted(b.terms)
        leading, back = self._as_one_function(b.terms[first]), tuple(-n for n in first)
        u = [(_added(each, back), _combination(-self._as_one_function(b.terms[each]) / leading)) for each in later]
        quotient = self._product(a, Series({back: _combination(1 / leading)}, b.known_to + 2 * back[0]))
        terms, waiting = quotient.terms, sorted(quotient.terms)
        if u and waiting:
            self.work.require(_COST_OF_A_WEIGHT * (quotient.known_to - quotient.start) // max(u[0][0][0], 1))
        while waiting:
            delay = heapq.heappop(waiting)
            for step, factor in u if terms[delay] else ():
                if (target := _added(delay, step))[0] > quotient.known_to:
                    break
                if target not in terms:
                    terms[target] = {}
                    heapq.heappush(waiting, target)
                self._add_product(terms[target], terms[delay], factor)
        return _truncated(terms, quotient.known_to)

    def _composed(self, function: Expression, x: Expression, inner: Series) -> Series:
        """Taylor's series of a function of x, about the undelayed term of the inner series."""
        if inner.start < 0 or inner.known_to < 0:
            raise CannotSplit
        centre = as_expression(inner.terms.get(self.zero, {}))
        u = Series({delay: each for delay, each in inner.terms.items() if delay != self.zero}, inner.known_to)
        self.work.require(_COST_OF_A_DERIVATIVE * self.depth // max(u.start, 1))
        power, summands = Series({self.zero: {sympy.S.One: 1}}), [Series({}, min(self.depth, u.known_to))]
        for order in count():
            # One derivative more than is used: a branch point at the centre would bring a fractional power of u.
            coefficient = function.subs(x, centre)
            if coefficient.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.Derivative):
                raise CannotSplit
            if order <= _CHECKED_DERIVATIVES:
                self._check(coefficient)
            if power.start > self.depth or not power.terms:
                break
            summands.append(self._product(Series({self.zero: _combination(coefficient)}), power))
            self.work.spend(_COST_OF_A_DERIVATIVE * (1 + sympy.count_ops(function)))
            function, power = function.diff(x) / (order + 1), self._product(power, u)
        return self._sum(summands)

    def _add_product(self, total: Combination, first: Combination, second: Combination) -> None:
        for f, u in first.items():
            for g, v in second.items():
                function, factor = self._times(f, g)
                weight = total.pop(function, 0) + u * v * factor
                length = weight.numerator.bit_length() + weight.denominator.bit_length()
                self.work.spend(_COST_OF_A_WEIGHT + length // _WEIGHT_BITS_PER_TERM)
                if weight:
                    total[function] = weight

    def _product_of_functions(self, f: Expression, g: Expression) -> tuple[Expression, int | Fraction]:
        self.work.spend(_COST_OF_A_PRODUCT)
        return _weighted(f * g)

    def _as_one_function(self, combination: Combination) -> Expression:
        total = as_expression(combination)
        if len(combination) > 1:
            if total.is_rational_function(P) and not (total := sympy.factor(total)):
                raise CannotSplit
            self._check(total)
        return total

    def _check_for_hidden_delay(self, factor: Expression) -> None:
        """A factor that grows like exp(p) would bring a term forward from beyond the horizon."""
        if factor.is_rational_function(P):
            return
        transform, rates = UsersTransform.of(sympy.Lambda(P, factor), 1), []
        with self.work.at(self.work.target + _FAR_BITS) as fine:
            for place in _FAR_PLACES:
                values = transform(fine, (Exact.polar(place - self.latest.log2()),), [PROBING])
                if not any(values):
                    raise CannotSplit
                rates.append(Fraction(abs(int(fine.ctx.mag(values[0]))) + 1, 2**place))
        if rates[1] * _LEAST_FALL > rates[0]:
            raise CannotSplit


def _weighted(F: Expression) -> tuple[Expression, int | Fraction]:
    weight, function = F.as_coeff_Mul()
    if not weight.is_Rational:
        raise CannotSplit
    return function, int(weight.p) if weight.is_Integer else Fraction(int(weight.p), int(weight.q))


def _combination(F: Expression) -> Combination:
    return dict([_weighted(F)]) if F != 0 else {}


def _added(first: Delay, second: Delay) -> Delay:
    return tuple(map(add, first, second))


def _truncated(terms: dict[Delay, Combination], known_to: float) -> Series:
    return Series({delay: each for delay, each in terms.items() if each and delay[0] <= known_to}, known_to)
