"""Majorants of the terms of a series, in floating point: how far it reaches and what it costs.

If lead·A_k = Σ lag_j·A_{k−j}, then |A_k/A_{k−1}| is at most about the r with Σ_j |lag_j/lead|/r^j = 1. The logarithms
of these ratios are summed over sampled k. See docs/methods/ode.md#local-series.
"""

import math
from collections.abc import Sequence
from operator import mul

from ..precision import Exact, Work
from .equation import newton

# The kernel stops by the terms themselves, and raises an error if they do not die out. These only plan.
_SAMPLING_RATIO = 1.25  # Between sampled k. The logarithm of a ratio is nearly linear over such a gap.
_FEW_LAGS = 3  # As many as Heun's equations have. Up to there a quick bound is close enough.
_NEWTON_STEPS = 3  # They leave less than the slack below.
_SLACK_PER_TERM = 0.02  # Bits, for the error of that trapezoid rule.
_SLACK = 8  # Bits, for a first few terms that exceed the bound.
_LOG2_ZERO = -1e9  # In place of −∞, which would make NaN.
_TALLEST_HUMP = 300  # Bits, or twice the working ones: where terms rise higher, Taylor steps are cheaper.
_TERMS_PER_HUMP_BIT = 4  # exp(u) rises by 1.44·u bits and has fallen as far below 1 after 5·u terms.
_SAMPLE_COST = 20  # Against `max_terms`: roughly the time of an exact lead, in terms of the kernel.
_SPARE_TERMS = 20  # Beyond twice the expected count, for very short series.
_FLOAT_SAFE_BITS = 500  # Half the range of a float.
_LARGEST_ROOT = 2**60  # Far beyond any limit on terms.
# The search for the reach, in octaves.
_FIRST_STEP_UP, _FIRST_STEP_DOWN = 0.01, 0.25
_RESOLUTION, _RELATIVE_RESOLUTION = 0.04, 1e-9


class Growth:
    """log₂ bounds on |A_k| at sampled k, from the recursion's differences at k = 1, with a monic lead.

    The bounds ignore cancellation inside the recursion, so a coefficient that is small by accident
    does not pass for convergence.
    """

    def __init__(self, work: Work, differences: Sequence[Sequence[Exact]]) -> None:
        lead, *lags = differences
        self.tallest_hump = max(_TALLEST_HUMP, 2 * work.bits)
        self.bounds = [(0, 0.0)]
        self.smallest_lead = 0.0
        # Where the lead has roots, it is small near them and the terms rise again; no sample may skip that.
        self.every_term_until = 0 if all(c > 0 or not c for c in lead) and lead[0] else _beyond_roots(lead)
        last = 2 * self.every_term_until + work.bits + _TERMS_PER_HUMP_BIT * self.tallest_hump
        work.require(_SAMPLE_COST * self.every_term_until)

        lead_top, (l0, l1, l2) = _floats(lead)
        majorants = [(j, *_floats(lag)) for j, lag in enumerate(lags, 1) if any(lag)]
        orders = [j for j, _, _ in majorants]
        k, total, ratio_before = 0, 0.0, 0.0
        while k < last:
            gap = 1 if k < self.every_term_until else max(1, int(k * (_SAMPLING_RATIO - 1)))
            k += gap
            n, pairs = k - 1, (k - 1) * (k - 2) / 2
            if k <= max(1, self.every_term_until):
                size = newton(lead, n).log2()
            else:
                size = lead_top + math.log2(abs(l0 + l1 * n + l2 * pairs))
            self.smallest_lead = min(self.smallest_lead, size)
            if size == -math.inf:
                return
            roots = [
                (top - size + math.log2(abs(c0) + abs(c1) * k + abs(c2) * k * k / 2)) / j
                for j, top, (c0, c1, c2) in majorants
            ]
            ratio = _log2_ratio(orders, roots) + _SLACK_PER_TERM
            total += ratio + (gap - 1) * (ratio + ratio_before) / 2
            ratio_before = ratio
            self.bounds.append((k, total))

    def reach(self, bits: int) -> float:
        """The largest log₂|u| at which the terms fall below 2**-bits of the sum."""
        if self.smallest_lead == -math.inf:
            return -math.inf
        good = max((-bits - _SLACK - size) / k for k, size in self.bounds if k > self.every_term_until)
        bad, width = good + _FIRST_STEP_UP, _FIRST_STEP_DOWN
        while not self._suffices(good, bits):
            good, bad, width = good - width, good, 2 * width
        while bad - good > _RESOLUTION + _RELATIVE_RESOLUTION * abs(good):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self._suffices(middle, bits) else (good, middle)
        return good

    def plan(self, log2_u: float, bits: int) -> tuple[float, int]:
        """The bits by which terms may rise above earlier ones, and a count of terms that is ample."""
        rise, needed = self._survey(log2_u, bits)
        return rise, 2 * (needed or self.bounds[-1][0]) + _SPARE_TERMS

    def _suffices(self, log2_u: float, bits: int) -> bool:
        rise, needed = self._survey(log2_u, bits)
        return needed > 0 and rise <= self.tallest_hump

    def _survey(self, log2_u: float, bits: int) -> tuple[float, int]:
        """The rise, and the first sampled k with a negligible term, or 0.

        Terms that rise by some bits amplify rounding by as many, and may cancel to a sum as far below.
        """
        lowest = rise = 0.0
        for k, size in self.bounds:
            term = size + k * log2_u
            if term < lowest:
                lowest = term
                if term < -bits - _SLACK - 2 * rise and k > self.every_term_until:
                    return rise, k
            elif term - lowest > rise:
                rise = term - lowest
        return rise, 0


def _log2_ratio(orders: Sequence[int], roots: Sequence[float]) -> float:
    """log₂ of that r, from those of the |lag_j/lead|^(1/j).

    Their sum bounds r, but by up to their number times too high. At a point of high rank that factor would be dear.
    """
    ratio = max(roots, default=_LOG2_ZERO)
    if len(roots) <= _FEW_LAGS:
        return ratio + math.log2(sum(2 ** (root - ratio) for root in roots) or 1)
    for _ in range(_NEWTON_STEPS):
        shares = [2 ** (j * (root - ratio)) for j, root in zip(orders, roots, strict=True)]
        ratio += math.log2(total := sum(shares)) * total / sum(map(mul, orders, shares))
    return ratio


def _floats(differences: Sequence[Exact]) -> tuple[int, list[complex]]:
    """A binary exponent, and the differences divided by that power of two."""
    top = math.floor(max(c.log2() for c in differences))
    if abs(top) > _FLOAT_SAFE_BITS:
        return top, [complex(c.scaled(-top)) for c in differences]
    return top, [complex(c) / 2.0**top for c in differences]


def _beyond_roots(lead: Sequence[Exact]) -> int:
    """A k well beyond the real parts of the roots of the lead."""
    k = 2
    while not all(value > 0 or not value for value in (newton(lead, k), lead[1] + lead[2] * k)) and k < _LARGEST_ROOT:
        k *= 2
    return 2 * k
