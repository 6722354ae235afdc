"""The two solutions at a regular singular point, also where their exponents differ by a whole number n.

The smaller exponent ρ then has the solution (DLMF §2.7(i))

    y = t^ρ Σ_{k≠n} b_k t^k + c·y₁·ln t,

where y₁ belongs to ρ + n. It starts with b₀ = 1, or with c = 1 if n = 0. See docs/methods/ode.md#local-series.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from ..precision import ZERO, Exact, Work
from . import local
from .equation import Equation, State
from .local import Ansatz
from .series import Series, Sums
from .transformations import Polynomials

Exponents = tuple[Exact, Exact]

# At half its radius of convergence a series gains a bit a term, as a Taylor step does. It goes a little
# farther, so that the series of two neighbouring points meet.
_LOG2_SHARE_OF_RADIUS = -0.95
# Closer than this to a whole number, the plain series would spend its guard bits on one small lead.
_LOG2_NEARLY_WHOLE = -16
# Heads stay exact up to this many bits beyond the working ones, so that a logarithm that is absent is exactly so.
_EXACT_HEAD_BITS = 2000


def exponents(work: Work, polynomials: Polynomials, bits: int | None = None) -> Exponents | None:
    """The exponents at 0, or None if it is irregular. First comes 0, if it is one, or else the larger.

    If the polynomials are right to no more than `bits`, saying so keeps the numbers short.
    """
    if not (indicial := local.indicial(polynomials)):
        return None
    total, product = indicial
    if not product:
        return ZERO, total
    if bits:
        total, product = total.rounded(bits), product.rounded(bits)
    square = total * total - 4 * product
    # The root needs bits to spare where it nearly cancels the total, and where it is nearly whole.
    whole = nearest_whole(root(work, square, max(0.0, square.log2())))
    closest = min(size.log2() for size in (product, square - whole * whole) if size)
    gap = root(work, square, max(0.0, square.log2() - closest))
    return (total + gap) / 2, (total - gap) / 2


def root(work: Work, square: Exact, extra_bits: float = 0) -> Exact:
    """The principal square root. One that is rounded never comes out short, to pass for exact at each precision."""
    with work.ctx.extraprec(math.ceil(extra_bits)):
        found = square.sqrt(work.ctx)
        return found if found * found == square else found + found.scaled(-work.ctx.prec)


def nearest_whole(value: Exact) -> int:
    return (value.fixed(1)[0] + 1) >> 1


def is_nearly_whole(value: Exact) -> bool:
    return (value - nearest_whole(value)).log2() < _LOG2_NEARLY_WHOLE


def series_limit(equation: Equation, point: Exact | None) -> float:
    """log₂ of the largest |x − point| at which a series there is used. For None, which is ∞, the largest |1/x|."""
    others = [other for other in equation.singular_points if other != point]
    radii = [-other.log2() if point is None else (point - other).log2() for other in others]
    return min(radii, default=math.inf) + _LOG2_SHARE_OF_RADIUS


def frobenius_series(
    work: Work, polynomials: Polynomials, pair: Exponents, index: int, limit: float, at_infinity: bool = False
) -> Series:
    """The solution with the exponent pair[index] in t. It is a function of t, or of 1/t if `at_infinity`."""
    exponent, other = pair[index], pair[1 - index]
    ansatz = local.frobenius(polynomials, exponent, other)
    ansatz, gap = ansatz.inverted() if at_infinity else ansatz, other - exponent
    n = nearest_whole(gap)
    if (n > 0 and is_nearly_whole(gap)) or (index and not gap):
        return ResonantSeries(work, ansatz, n, limit)
    return Series.of(work, ansatz, limit=limit)


class ResonantSeries(Series):
    """A Frobenius series whose lead is zero at the term n, or nearly so, summed in the parts of `local.Resonance`."""

    def __init__(self, work: Work, ansatz: Ansatz, n: int, limit: float) -> None:
        super().__init__(work, ansatz.recursion, ansatz.power, ansatz.exponent, limit=limit)
        work.spend(work.bits * n)
        parts = local.resonance(ansatz, n, lambda term: term.rounded(work.bits + _EXACT_HEAD_BITS))
        self.head, self.logarithm = parts.head, parts.logarithm
        self.log_exponent = parts.tail.exponent if parts.logarithm else None
        self.tail = Series.of(work, parts.tail, first=parts.first, sources=parts.sources, limit=limit)

    def coefficients(self, bits: int | None = None) -> Iterator[Exact]:
        """Those of the powers that stand without the logarithm, if there is none or they lie in the head."""
        return chain(self.head, self.tail.coefficients(bits))

    @cached_property
    def polynomial(self) -> list[Exact] | None:
        return None if self.logarithm else super().polynomial

    @cached_property
    def reach(self) -> float:
        return self.tail.reach

    def sums(self, u: Exact, winding: int = 0) -> Sums:
        work, ctx = self.work, self.work.ctx
        total, moment = self.tail.sums(u).to_mp(work)
        if self.logarithm:
            plain, slopes = (part.to_mp(work) for part in self._larger.sums_and_exponent_slopes(u))
            # In u = 1/x the negative axis is reached from below, and each winding turns the other way.
            log_u = int(self.power) * self._log(u ** int(self.power), winding)
            total += plain[0] * log_u + slopes[0]
            moment += plain[1] * log_u + plain[0] + slopes[1]
        step = work.mp(u)
        for coefficient in reversed(self.head):
            total, moment = total * step + coefficient.to_mp(ctx), (moment + total) * step
        return Sums(*State.from_mp(work, total, moment)[:3])

    @cached_property
    def _larger(self) -> Series:
        """The solution of the larger exponent, times the factor of the logarithm."""
        return self.tail.restarted(self.logarithm)
