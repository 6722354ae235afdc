"""The tail of a series at an ordinary or a regular singular point, by a majorant of its recurrence.

See docs/methods/proofs.md#a-regular-singular-point for the inequality and its proof.
"""

from flint import arb

from .scalars import Ball, require, total_size
from .sums import PartialSum


class ConvergentSum(PartialSum):
    def errors(self) -> tuple[Ball, Ball]:
        (lead, _, _), *lags = self.rows
        n, gap = len(self.terms), self.formal.gap.ball
        require(not self.formal.rank and n > len(lags), "that a series has enough terms")
        # For m ≥ n, |L_0(m)| = |lead|·m·|m + gap| is at least m² times this.
        floor = lead.abs_lower() * (1 + min(gap.real.lower(), arb(0)) / n)
        require(floor > 0, "that a series has passed its resonance")

        ratio = slopes = arb(0)
        for j, (square, linear, constant) in enumerate(lags, 1):
            # L_j(m − j), by powers of m.
            linear, constant = linear - 2 * j * square, (square * j - linear) * j + constant
            ratio += (abs(square) + (abs(linear) + abs(constant) / n) / n) / floor
            slopes += (2 * abs(square) + abs(linear) / n) / (n * floor)
        if self.log_terms:
            ratio += slopes + ratio * abs(lead) * (2 + abs(gap) / n) / (n * floor)
        ratio *= arb(n) / (n - len(lags))
        require(ratio < 1, "that the terms of a series fall")

        tail = total_size([*self.terms[-len(lags) :], *self.log_terms[-len(lags) :]]) * ratio / (1 - ratio)
        return tail, n * tail
