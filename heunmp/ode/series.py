"""Sum a series solution at a singular point, convergent or asymptotic:

    y = x^ρ · exp(r₁/u + r₂/u² + …) · Σ A_k u^k,   u = x, √x, 1/x or 1/√x.

The terms A_k u^k come from the integer kernel, and `growth` says how far the series reaches.
See docs/methods/ode.md#local-series.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count, islice
from operator import mul
from typing import Any, NamedTuple

from ..precision import ONE, ROUGH_BITS, ZERO, ConvergenceError, Exact, Number, Work
from .equation import EXACT_TERM_COST, Forcing, State
from .kernel import SUM_GUARD_BITS, Recurrence, Terms, extend
from .local import Ansatz, Recursion
from .prepared import PreparedRecursion, exponent_push, natural_roots

LONGEST_POLYNOMIAL = 2000
"""A limit of cost: termination is proved in exact arithmetic, whose numbers grow with each term."""

EDGE_MARGIN = 0.02
"""Octaves. `Exact.polar` misses a radius by up to 0.007, and must still land within the reach."""

FACTOR_GUARD_BITS = 16
"""For the argument of an exponential, beyond its size: a margin for its few roundings and for a factor log x."""

_SIZING_TERMS = 4  # The first, and as many as the paper's recursions have lags.
_RECURRENCE_GUARD_BITS = 64  # For the lags of an entire sum: more than the bits of any count of terms.
# For `entire_sums`, whose integers are as long as the hump is high. Rules of thumb; the loss itself is measured.
_TERMS_AT_UNIT_COST = 1000
_TOLERATED_LOSS_BITS = 6
_SPARE_BITS = 16


class Sums(NamedTuple):
    """Σ A_k u**k and Σ k A_k u**k, in units of 2**exponent."""

    total: Exact
    moment: Exact
    exponent: int

    def to_mp(self, work: Work) -> tuple[Number, Number]:
        return self.total.to_mp(work.ctx, self.exponent), self.moment.to_mp(work.ctx, self.exponent)


class Series:
    """x**exponent · exp(rates[0]/u + rates[1]/u² + …) · Σ A_k u**k, where u = x**power.

    `power` is ±1 or ±1/2. A_0 is `first`. For a solution of the equation with a `forcing`,
    `sources[k−1]` is added to the right side of the recursion at k. The series is not used
    beyond |u| = 2**`limit`.
    """

    logarithm = ZERO
    log_exponent: Exact | None = None
    """If the solution has a logarithm, its first term with one is logarithm · x**log_exponent · ln u."""

    def __init__(
        self,
        work: Work,
        recursion: Recursion,
        power: float,
        exponent: Exact = ZERO,
        rates: Sequence[Exact] = (),
        *,
        first: Exact = ONE,
        sources: Sequence[Exact] = (),
        forcing: Forcing | None = None,
        limit: float = math.inf,
    ) -> None:
        self.work, self.recursion, self.power, self.exponent, self.rates = (work, recursion, power, exponent, rates)
        self.first, self.sources, self.forcing, self.limit = first, sources, forcing, limit
        self.prepared = PreparedRecursion(work, recursion)

    @staticmethod
    def of(work: Work, ansatz: Ansatz, **details: Any) -> Series:
        return Series(work, ansatz.recursion, ansatz.power, ansatz.exponent, ansatz.rates, **details)

    def restarted(self, first: Exact) -> Series:
        """The series from another A_0 and without sources. It shares what is known of the recursion."""
        other = Series(self.work, self.recursion, self.power, self.exponent, self.rates, first=first, limit=self.limit)
        other.prepared = self.prepared
        return other

    def coefficients(self, bits: int | None = None) -> Iterator[Exact]:
        """A_0, A_1, …: exact, or rounded to `bits` once they grow longer."""
        known = [self.first]
        for k in count(1):
            yield known[-1]
            lead, *lags = self.prepared.at(k)
            total = sum(map(mul, lags, reversed(known)), self.sources[k - 1] if k <= len(self.sources) else ZERO)
            known.append(total / lead if bits is None else (total / lead).rounded(bits))
            del known[: -len(lags)]

    def taylor_derivative(self, order: int) -> Exact:
        """order! · A_order, rounded if it is long."""
        self.work.spend(EXACT_TERM_COST * order)
        return next(islice(self.coefficients(self.work.bits), order, None)) * math.factorial(order)

    @cached_property
    def polynomial(self) -> list[Exact] | None:
        """All the coefficients, if the series terminates."""
        lags = [lag for lag in self.prepared.differences[1:] if any(lag)]
        order = max((j for j, lag in enumerate(self.prepared.differences) if any(lag)), default=0)
        if not lags:
            return [self.first]
        # The last coefficient, A_n, enters the recursion for the last time at k = n + order.
        for k in natural_roots(self.work, lags[-1]):
            if order <= k <= LONGEST_POLYNOMIAL:
                terms = list(islice(self.coefficients(), k))
                if not any(terms[k - order + 1 :]):
                    return terms[: k - order + 1]
        return None

    @property
    def is_rational(self) -> bool:
        """Whether this is a finite sum of whole powers of x."""
        return self.exponent.is_integer and not self.rates and self.polynomial is not None

    def exact_derivative(self, x: Exact, order: int) -> Exact:
        """A derivative of a series that `is_rational`."""
        terms = zip(self.polynomial or (), count(self.exponent.re, int(self.power)), strict=False)
        factors = ((c * math.prod(range(n, n - order, -1)), n - order) for c, n in terms if not 0 <= n < order)
        return sum((c * x**n for c, n in factors if c), ZERO)

    @cached_property
    def reach(self) -> float:
        """log₂ of the largest |u| at which the series gives the working precision."""
        return min(self.limit, self.prepared.growth.reach(self.work.bits + SUM_GUARD_BITS))

    def covers(self, x: Exact) -> bool:
        return self.power * x.log2() <= self.reach

    def edge(self) -> float:
        """log₂|x| just within the reach."""
        return (self.reach - EDGE_MARGIN) / self.power

    def variable(self, x: Exact, winding: int = 0) -> Exact:
        """u = x**power."""
        base = x if abs(self.power) == 1 else x.sqrt(self.work.ctx) * (-1 if winding % 2 else 1)
        return base if self.power > 0 else 1 / base

    def state(self, x: Exact, winding: int = 0, terminates: bool = False) -> State:
        """The solution at a point that the series covers, or anywhere if it `terminates`.

        Powers and logarithms take the principal argument of x plus 2π·winding.
        """
        work = self.work
        u = self.variable(x, winding)
        total, moment, exponent = self._polynomial_sums(u) if terminates else self.sums(u, winding)
        power = Exact.of(self.power)
        phase = [rate / u**j for j, rate in enumerate(self.rates, 1)]
        growth = self.exponent - power * sum(map(mul, phase, count(1)), ZERO)
        slope = (moment * power + total * growth) / x
        if not (phase or self.exponent):
            return State(total, slope, exponent, self.forcing)
        argument, ctx = sum(phase, ZERO), work.ctx
        with work.extra(int(max(0, argument.log2(), self.exponent.log2())) + FACTOR_GUARD_BITS):
            factor = ctx.exp(work.mp(argument) + work.mp(self.exponent) * self._log(x, winding))
        if self.exponent.is_integer and not (x.im or argument.im):
            factor = factor.real
        scale = State.from_mp(work, factor, ctx.zero)
        return State(total * scale.value, slope * scale.value, exponent + scale.exponent, self.forcing)

    def sums(self, u: Exact, winding: int = 0) -> Sums:
        """The sums at u. The winding matters only to a series with a logarithm."""
        if not (self.first or any(self.sources)):
            return Sums(ZERO, ZERO, 0)
        terms, exponent = self.terms(u)
        return Sums(*terms.sums(), exponent)

    def terms(self, u: Exact) -> tuple[Terms, int]:
        """The A_k u**k that count, and the binary exponent of their unit."""
        recurrence, exponent, most = self._plan(u)
        return self._run(recurrence, self.first.fixed(-exponent), self._push(u, exponent), most), exponent

    def sums_and_exponent_slopes(self, u: Exact) -> tuple[Sums, Sums]:
        """The sums of the A_k and those of ∂A_k/∂exponent, for a Frobenius series whose lead is real."""
        recurrence, exponent, most = self._plan(u)
        terms = self._run(recurrence, self.first.fixed(-exponent), None, most)
        slopes = self._run(recurrence, (0, 0), exponent_push(recurrence, terms), most + len(terms.re))
        return Sums(*terms.sums(), exponent), Sums(*slopes.sums(), exponent)

    def entire_sums(self) -> tuple[Number, Number]:
        """Σ A_k and Σ k·A_k for a two-term recursion whose terms rise once and then fall, however high they rise.

        The first is right to the working precision, and the second to that of the first times the number of terms.
        """
        work, extra = self.work, 0
        while True:
            bits = work.bits + SUM_GUARD_BITS + extra
            work.check_precision(bits)
            re, im = self.first.fixed(bits)
            # Long integers cost in proportion, so a tall hump uses up the allowance sooner.
            most = math.isqrt(_TERMS_AT_UNIT_COST * work.terms_left)
            terms = extend(self.prepared.for_kernel(ONE, bits + _RECURRENCE_GUARD_BITS), Terms([re], [im]), None, most)
            work.spend(len(terms.re) if terms else work.terms_left + 1)
            assert terms
            total, moment = terms.sums()
            lost = max(map(abs, terms.re + terms.im)).bit_length() - int(max(total.log2(), 0))
            if lost <= extra + _TOLERATED_LOSS_BITS:
                return total.to_mp(work.ctx, -bits), moment.to_mp(work.ctx, -bits)
            extra = lost + _SPARE_BITS if lost < bits - SUM_GUARD_BITS else 2 * bits

    def _log(self, x: Exact, winding: int) -> Number:
        ctx = self.work.ctx
        principal = ctx.log(self.work.mp(x))
        return principal + ctx.mpc(0, 2 * winding * ctx.pi) if winding else principal

    def _polynomial_sums(self, u: Exact) -> Sums:
        total = moment = ZERO
        for k, coefficient in reversed(list(enumerate(self.polynomial or ()))):
            total, moment = total * u + coefficient, moment * u + coefficient * k
        return Sums(total, moment, 0)

    def _plan(self, u: Exact) -> tuple[Recurrence, int, int]:
        """The recurrence of the terms A_k u**k, the binary exponent of their unit, and an ample count of them."""
        rise, most = self.prepared.growth.plan(u.log2(), self.work.bits + SUM_GUARD_BITS)
        sizes = [size + k * u.log2() for k, size in enumerate(self._first_sizes)]
        top = max(sizes)
        # Without a factor in front, the slope comes from the terms after the first, however small they are.
        low = top if self.rates or self.exponent or max(sizes[1:]) == -math.inf else min(top, max(sizes[1:]))
        bits = self.work.bits + SUM_GUARD_BITS + math.ceil(2 * rise + top - low)
        most += len(self.sources)
        # A rounded difference is multiplied by up to k², and its error adds up over k terms with weights k.
        return self.prepared.for_kernel(u, bits + 4 * most.bit_length()), math.floor(top) - bits, most

    def _run(self, recurrence: Recurrence, first: tuple[int, int], push: Terms | None, most: int) -> Terms:
        self.work.spend(most)
        terms = extend(recurrence, Terms([first[0]], [first[1]]), push, most)
        if terms is None:
            raise ConvergenceError("A series at a singular point did not converge. Try a slightly different precision.")
        return terms

    def _push(self, u: Exact, exponent: int) -> Terms | None:
        if not self.sources:
            return None
        push, power = Terms([], []), ONE
        for k, source in enumerate(self.sources, 1):
            power = (power * u).rounded(2 * self.work.bits)
            re, im = (source * power / self.recursion(k)[0]).fixed(-exponent)
            push.re.append(re)
            push.im.append(im)
        return push

    @cached_property
    def _first_sizes(self) -> list[float]:
        needed = _SIZING_TERMS if self.sources or not (self.rates or self.exponent) else 1
        sizes = (c.log2() for c in self.coefficients(ROUGH_BITS))
        found = list(islice(sizes, needed))
        while max(found) == -math.inf:  # The first source that is not zero comes later.
            found.append(next(sizes))
        return found
