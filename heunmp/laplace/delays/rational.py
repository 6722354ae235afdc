"""Invert delayed rational functions by their residues.

At a pole r of order m, let (p − r)^m·F(p) = Σ y_k (p − r)^k. It adds to f the mode

    exp(rt) Σ_(k<m) y_k t^(m−1−k)/(m−1−k)!.

A polynomial part of F is an impulse, and adds nothing after its delay. See docs/methods/laplace.md#rational-parts.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import accumulate, product
from operator import mul
from typing import Any, NamedTuple

import sympy

from ...precision import GUARD_BITS, ROUGH_BITS, Estimate, Exact, Work, effort
from .constants import Expression, value_of
from .polynomials import factored, roots
from .symbols import Basis, Delay

_SECOND_RUN_BITS = 20  # As in the precision loop: two runs then agree by chance about once in a million times.
_COST_OF_AN_OPERATION = 2  # On mpmath's numbers, in series terms.
_MOST_SYMBOLIC_WORK = 20_000  # In the same units. sympy is a hundred times as slow, and then takes a few seconds.


class Copy(NamedTuple):
    """A part occurs in F times constant·exp(−delay·p)."""

    delay: Delay
    constant: Expression


class _Mode(NamedTuple):
    pole: Any
    polynomial: list[Any]
    """In the time since the delay, from the highest power down."""
    lowest_power: int = 0


class _Part(NamedTuple):
    constant: Expression
    powers: Counter[Expression]
    copies: list[Copy]

    @property
    def cost(self) -> int:
        """Of its modes and of their values at one time, in series terms."""
        order = sum(-power * polynomial.degree() for polynomial, power in self.powers.items() if power < 0)
        distinct = sum(polynomial.degree() for polynomial in self.powers)
        return _COST_OF_AN_OPERATION * (order if distinct > 1 else 1) * (distinct + len(self.copies))


class RationalParts:
    """The sum of the inverses of some rational functions, each with its copies."""

    def __init__(self, work: Work, basis: Basis, copies: Mapping[Expression, list[Copy]]) -> None:
        self.work, self.basis = work, basis
        self._parts = [_Part(*factored(function), each) for function, each in copies.items()]
        self.cost = sum(part.cost for part in self._parts)
        self._polynomials = {polynomial for part in self._parts for polynomial in part.powers}

    def at(self, times: Sequence[Exact], bits: int) -> list[Estimate]:
        """From two runs. The error is their difference, plus the rounding of the largest term in the first."""
        largest_root = max((root.log2() for each in self._roots(ROUGH_BITS).values() for root in each), default=0)
        phase_bits = int(max(0, largest_root + max(times).log2()))
        coarse, fine = (self._run(times, each + phase_bits) for each in (bits, bits + _SECOND_RUN_BITS))
        return [
            Estimate(value, abs(value - before) + self.work.ctx.ldexp(largest, -bits))
            for (before, _), (value, largest) in zip(coarse, fine, strict=True)
        ]

    def vanishes_at(self, t: Exact, symbolic_t: Expression) -> bool:
        """Whether sympy can show that the sum is exactly zero, as it is after a pulse."""
        if self.cost > _MOST_SYMBOLIC_WORK or any(polynomial.degree() > 2 for polynomial in self._polynomials):
            return False
        exact = {polynomial: sympy.roots(polynomial, multiple=True) for polynomial in self._polynomials}
        terms = []
        for part in self._parts:
            modes = list(_modes(*_poles_and_zeros(part.powers, exact), sympy.S.One))
            for copy, _ in self._begun(part, t):
                elapsed = symbolic_t - self.basis.symbolic(copy.delay)
                terms += [part.constant * copy.constant * _value(mode, elapsed, sympy.exp) for mode in modes]
        return bool(sympy.expand(sympy.Add(*terms)) == 0)

    def _begun(self, part: _Part, t: Exact) -> Iterator[tuple[Copy, int]]:
        return ((copy, elapsed) for copy in part.copies if (elapsed := self.basis.elapsed(copy.delay, t)) > 0)

    def _roots(self, bits: int) -> dict[Expression, list[Exact]]:
        return {polynomial: roots(self.work, polynomial, bits) for polynomial in self._polynomials}

    def _run(self, times: Sequence[Exact], bits: int) -> list[tuple[Any, Any]]:
        """For each time, the sum and the size of its largest term."""
        ctx, basis = self.work.ctx, self.basis
        totals, sizes = [ctx.zero] * len(times), [-math.inf] * len(times)
        with self.work.at(bits + GUARD_BITS) as work:
            # Poles and times are moved in their last bits. Else a zero within rounding of a pole would cancel it
            # in both runs, and both would lack its mode.
            nudge = 1 + ctx.ldexp(1, -bits)
            numeric = {polynomial: list(map(work.mp, each)) for polynomial, each in self._roots(bits).items()}
            units = [nudge / (basis.denominator * t.den) for t in times]
            constant = cache(lambda each: value_of(work, each))
            for part in self._parts:
                poles, zeros = _poles_and_zeros(part.powers, numeric)
                modes = list(_modes({pole * nudge: m for pole, m in poles.items()}, zeros, constant(part.constant)))
                for i, t in enumerate(times):
                    for (copy, elapsed), mode in product(self._begun(part, t), modes):
                        term = constant(copy.constant) * _value(mode, units[i] * elapsed, ctx.exp)
                        totals[i], sizes[i] = totals[i] + term, max(ctx.mag(term), sizes[i])
                    effort.count(part.cost, bits)
                    work.check_time()
            return [(total, ctx.power(2, size)) for total, size in zip(totals, sizes, strict=True)]


def _poles_and_zeros(
    powers: Mapping[Expression, int], roots_of: Mapping[Expression, list[Any]]
) -> tuple[Counter[Any], Counter[Any]]:
    poles, zeros = Counter[Any](), Counter[Any]()
    for polynomial, power in powers.items():
        for root in roots_of[polynomial]:
            (poles if power < 0 else zeros)[root] += abs(power)
    return poles, zeros


def _modes(poles: Mapping[Any, int], zeros: Mapping[Any, int], constant: Any) -> Iterator[_Mode]:
    """Of constant·Π(p − zero)^m/Π(p − pole)^m, in the arithmetic of mpmath or of sympy."""
    for pole, order in poles.items():
        factors = [(pole - other, -m) for other, m in poles.items() if other != pole]
        factors += [(pole - zero, m) for zero, m in zeros.items()]
        if not factors:  # As in each part of a first-order loop, whose order may be in the thousands.
            yield _Mode(pole, [constant / math.factorial(order - 1)], order - 1)
            continue
        taylor = _taylor(factors, constant, order)
        factorials = list(accumulate(range(1, order), mul, initial=1))
        yield _Mode(pole, [y / factorial for y, factorial in zip(taylor, reversed(factorials), strict=True)])


def _taylor(factors: list[tuple[Any, int]], constant: Any, count: int) -> list[Any]:
    """The first coefficients of y(x) = constant·Π(d + x)^m.

    y′ = Σ m·w with w = y/(d + x), and each w has the recursion d·w_k = y_k − w_(k−1).
    """
    y = [math.prod((d**m for d, m in factors), start=constant)]
    quotients = [0 * constant] * len(factors)
    for k in range(1, count):
        quotients = [(y[-1] - w) / d for w, (d, _) in zip(quotients, factors, strict=True)]
        y.append(sum((m * w for w, (_, m) in zip(quotients, factors, strict=True)), 0 * constant) / k)
    return y


def _value(mode: _Mode, elapsed: Any, exp: Callable[[Any], Any]) -> Any:
    value = reduce(lambda total, coefficient: total * elapsed + coefficient, mode.polynomial)
    value *= elapsed**mode.lowest_power if mode.lowest_power else 1
    return value * exp(mode.pole * elapsed) if mode.pole else value
