"""Propose where the series of a singular point is summed, with how many terms and at what precision.

Nothing here is trusted. A *level* is log₂|t| of the local variable, so a lower one is nearer to the singular point.
See docs/methods/proofs.md#the-proposals.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from itertools import count
from operator import mul

from flint import acb, acb_poly, arb

from ..ode.equation import EXACT_TERM_COST
from ..ode.series import LONGEST_POLYNOMIAL
from ..precision import LN2, ROUGH_BITS, Work
from .checker.asymptotic import AsymptoticSum, phase
from .checker.laurent import Laurent
from .checker.local import Formal, Lift
from .checker.scalars import Ball, Undecided, precision
from .checker.sums import PartialSum
from .samples import log2, sample

# The half-line of the asymptotic bound turns with the point. On the Stokes line it then leaves at 70°, where the other
# solution grows at a third of its best rate, and comes nearer to the origin by 6%.
_BEARING_SHARE = 70 / 180
_SPARE_E_FOLDS = 12  # In |ζ|, for the powers of ζ that multiply the smallest term.
_E_FOLDS_PER_EXPONENT = 1.5  # The bound has the factor exp(∫|H|/m), and the terms rise by about half as many e-folds.
_PAST_SMALLEST_TERM = 1.2  # That term is about the rank·|ζ|-th. The sum is given up this much later.
_LEVEL_RESOLUTION = 0.25  # Octaves of ζ, in the search for a start.
_DEEPEST_SEARCH = 2**16  # Octaves: beyond the range of the arguments.

# The majorant of a convergent series falls by these ratios at most: at a target, and at the start of a path.
_TARGET_RATIO, _START_RATIO = 0.8, 0.55
_LEAST_STIFFNESS, _STIFFNESS_PER_BIT = 150, 0.8  # The e-folds by which its terms may rise before steps are cheaper.

_ROUNDING_BITS = 32  # For the radii of some thousand terms, each weighted by its index.
_MOST_RESTARTS = 2  # With more bits. If a sum is still wide, the radii of its coefficients are the cause.
_LEAST_BATCH, _BATCH_SHARE = 8, 8  # Terms are taken in batches, which overshoot by an eighth at most.
_TERM_COST = 2  # Against `max_terms`: a term in balls takes as long as two of the kernel.
_WHOLE_TOLERANCE = 1e-6  # For a root found in floats.

Opener = Callable[[], PartialSum]
"""Makes an empty sum at Arb's current precision, or raises `Undecided`."""


def bearing(formal: Formal, at: Lift, sector: int) -> Ball:
    with precision(ROUGH_BITS):
        return arb(float(phase(formal, at, sector)) * _BEARING_SHARE) if formal.rank else arb(0)


def finite_sum(work: Work, formal: Formal) -> Laurent | None:
    """The series, if it terminates. Its degree is then a root of the last L_j."""
    lags = [row for row in formal.rows[1:] if any(row)]
    if not (lags and any(map(any, formal.head))):
        return formal.finite_sum(len(formal.head) - 1)
    row = [sample(each) for each in lags[-1]]
    top = math.floor(max(each.log2() for each in row))
    a, b, c = (complex(each.scaled(-top)) for each in row)
    roots = [(sign * cmath.sqrt(b * b - 4 * a * c) - b) / (2 * a) for sign in (-1, 1)] if a else [-c / b] if b else []
    for degree in sorted(round(root.real) for root in roots if -_WHOLE_TOLERANCE < root.real < LONGEST_POLYNOMIAL):
        if not (row[0] * degree + row[1]) * degree + row[2]:
            work.spend(EXACT_TERM_COST * degree)
            if (found := formal.finite_sum(degree)) is not None:
                return found
    return None


class Reach:
    """How far from its point the series of a formal solution gives the bits of a run."""

    def __init__(self, work: Work, formal: Formal) -> None:
        self.work, self.formal = work, formal
        if formal.rank:
            self._least_modulus = LN2 * work.bits + _SPARE_E_FOLDS
            self.highest = (log2(formal.gap.ball) - math.log2(formal.rank * self._least_modulus)) / formal.rank
        else:
            lead, *lags = ([log2(each) for each in row] for row in formal.balls)
            self._sizes = [[(j, row[i] - lead[0]) for j, row in enumerate(lags, 1)] for i in range(3)]
            self.highest = min((-size / j for j, size in self._sizes[0]), default=math.inf)

    def summed(self, level: float, opener: Opener) -> PartialSum | None:
        """The sum at a point of that level, if the series reaches it."""
        guard = self._guard(level, opener, _TARGET_RATIO)
        return None if guard is None else _summed(self.work, opener, guard)

    def edge(self, opener_at: Callable[[float], Opener], lowest: float = -math.inf) -> float | None:
        """About the highest level that the series reaches. None if that is below `lowest`."""

        def reaches(level: float) -> bool:
            return self._guard(level, opener_at(level), _START_RATIO) is not None

        resolution = _LEVEL_RESOLUTION / max(1, self.formal.rank)
        bad = self.highest
        if not self.formal.rank:  # Above this level one coefficient alone is too large.
            limits = (math.log2(self._stiffness) * i for i in range(3))
            bad = min((top - size) / j for top, sizes in zip(limits, self._sizes, strict=True) for j, size in sizes)
        if bad == math.inf:
            return bad
        width = resolution / 2
        while not reaches(good := bad - width):
            if good < lowest or width > _DEEPEST_SEARCH:
                return None
            bad, width = good, 2 * width
        while bad - good > resolution:
            middle = (good + bad) / 2
            good, bad = (middle, bad) if reaches(middle) else (good, middle)
        return good

    @property
    def _stiffness(self) -> float:
        return max(_LEAST_STIFFNESS, _STIFFNESS_PER_BIT * self.work.bits)

    def _guard(self, level: float, opener: Opener, most_ratio: float) -> int | None:
        """The bits that the sum is likely to lose, or None if it is out of reach."""
        if level > self.highest:
            return None
        if not self.formal.rank:
            ratio, drift, potential = (
                sum(2 ** min(size + j * level, ROUGH_BITS) for j, size in sizes) for sizes in self._sizes
            )
            stiffness = drift + 2 * math.sqrt(potential)
            return int(stiffness / LN2) if ratio <= most_ratio and stiffness <= self._stiffness else None
        try:
            with precision(ROUGH_BITS):
                series = opener()
        except Undecided:
            return None
        assert isinstance(series, AsymptoticSum)
        needed = self._least_modulus + _E_FOLDS_PER_EXPONENT * series.exponent
        return int(float(series.exponent) / LN2) if series.least_modulus > needed else None


def _summed(work: Work, opener: Opener, guard: int) -> PartialSum | None:
    """The sum with enough terms; None if it is asymptotic and its terms do not get small enough."""
    for restarts in count():
        with precision(work.bits + guard + _ROUNDING_BITS):
            series = opener()
            lacking = _take_terms(work, series, may_restart=restarts < _MOST_RESTARTS)
        if not lacking:
            break
        guard += lacking + _ROUNDING_BITS
    return None if lacking is None else series


def _take_terms(work: Work, series: PartialSum, may_restart: bool) -> int | None:
    """Extend the sum until its bound is small. Returns the bits by which rounding spoils it, or None for divergence."""
    most, amplified, lags = math.inf, 0.0, len(series.rows) - 1
    if isinstance(series, AsymptoticSum):
        most = _PAST_SMALLEST_TERM * series.formal.rank * 2 ** min(log2(series.least_modulus), ROUGH_BITS) + lags
        amplified = float(series.exponent) / LN2
    threshold = max(map(log2, series.terms + series.log_terms)) - work.bits - amplified
    while len(series.terms) < most:
        batch = max(_LEAST_BATCH, len(series.terms) // _BATCH_SHARE)
        work.spend(_TERM_COST * batch)
        series.extend(batch)
        last = log2(sum(abs(term.mid()) for term in series.terms[-lags:] + series.log_terms[-lags:]))
        if last == math.inf:
            raise Undecided("that the terms of a series are finite")
        if last > threshold:
            continue
        parts = [terms for terms in (series.terms, series.log_terms) if terms]
        totals, moments = [sum(terms) for terms in parts], [sum(map(mul, terms, count()), acb(0)) for terms in parts]
        # Close to the point the slope comes from the terms after the first, however small they are.
        later = max(log2(term) for terms in parts for term in terms[1 : lags + 1])
        wanted = min(max(map(log2, totals + moments)), math.inf if later == -math.inf else later) - work.bits
        noise = max(log2(moment.rad()) for moment in moments)
        if noise > wanted and may_restart:
            return math.ceil(noise - wanted)
        try:
            excess = max(map(log2, series.errors())) - max(wanted, noise)
        except Undecided:
            continue
        if excess <= 0:
            return 0
        threshold = last - excess
    return None


def propose_primitive(work: Work, series: PartialSum) -> float:
    """Give the series its `primitive`, cut off at the smallest term. Returns log₂ of the defect, relative to u."""
    lead, *rates = (rate.mid() for rate in series.integrand_rates())
    found: list[Ball] = []
    best, smallest, size = 0, 0.0, log2(sum(series.terms))
    for n in range(2 * len(series.terms) if rates else len(series.terms)):
        known = series.terms[n] if n < len(series.terms) else acb(0)
        if rates and n >= len(rates):
            known -= n * found[n - len(rates)]
        found.append(((known - sum(map(mul, rates, reversed(found)))) / (lead if rates else lead + n)).mid())
        if rates and n % _LEAST_BATCH == 0:
            last = log2(lead * sum(map(abs, found[-len(rates) - 1 :])))
            best, smallest = (n + 1, last) if last < smallest else (best, smallest)
    work.spend(_TERM_COST * len(found))
    series.primitive = acb_poly(found[:best] if rates else found)
    return log2(series.defect()) - size
