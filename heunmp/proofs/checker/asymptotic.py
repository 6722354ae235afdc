"""The error of a truncated series at an irregular point, by Olver's method.

The other solution outgrows this one like exp(ζ), with ζ = gap/(rank·t**rank). In that variable u″ + F·u′ + H·u = 0,
where F tends to −1 and H is integrable. The error solves a Volterra equation on a half-line from ζ to ∞.
See docs/methods/proofs.md#an-irregular-point for the inequality and its proof.
"""

from collections.abc import Iterable

from flint import acb, arb

from .local import Formal, Lift
from .scalars import Ball, require
from .sums import PartialSum


def phase(formal: Formal, at: Lift, sector: int) -> Ball:
    """arg ζ, continuous on the Riemann surface. Each sector has its own solution, recessive where this is near 0."""
    gap = formal.gap.ball
    angle = (-gap).arg() + arb.pi() if gap.real.mid() < 0 else gap.arg()  # Neither is near the cut of arg.
    return angle + 2 * sector * arb.pi() - formal.rank * at.log.imag


class AsymptoticSum(PartialSum):
    """For the solution of that sector. `bearing` proposes the direction of the half-line in the plane of ζ."""

    def __init__(self, formal: Formal, at: Lift, sector: int, bearing: Ball) -> None:
        super().__init__(formal, at)
        rank, rows, self.sector = formal.rank, self.rows, sector
        bend = abs(phase(formal, at, sector) - bearing)
        require(rank > 0 and abs(bearing) < arb.pi() / 2 and bend < arb.pi(), "that a series is used in its sector")
        self._cosine = bend.cos()
        nearness = arb(1) if self._cosine > 0 else bend.sin()
        self.modulus = abs((formal.gap / at.t**rank).ball) / rank
        """|ζ| at the point."""
        self.least_modulus = self.modulus * nearness
        """|ζ| is at least this on the half-line,"""
        self._reach = 1 / nearness.root(rank)
        """and |s| at most this."""

        # The coefficients of θ² and θ are sʳ·a(s) and b(s), and F = 1/ζ − (b/b(0))/(a/a(0)).
        a = [row[0] / rows[rank][0] for row in rows[rank:]] + [acb(0)] * rank
        b = [row[1] / rows[0][1] for row in rows]
        floor = 1 - self._largest(a[1:])
        require(floor > 0, "that a series stays clear of the other singular points")
        drift = 1 / self.least_modulus + self._largest(b[j] - a[j] for j in range(1, len(rows))) / floor
        self.decay = bearing.cos() - drift
        """m, with Re(F·direction) ≤ −m on the half-line."""
        require(self.decay > 0, "that the other solution grows along a half-line")
        self._divisor = floor * abs(rows[0][1])
        self.exponent = self._integral([row[2] for row in rows[1:]], 1) / self.decay
        """∫|H|/m."""

    def errors(self) -> tuple[Ball, Ball]:
        n, rows = len(self.terms), self.rows
        residual = [acb(0)] * (len(rows) - 1)
        for m in range(max(0, n - len(residual)), n):
            for j in range(n - m, len(rows)):
                residual[m + j - n] += ((rows[j][0] * m + rows[j][1]) * m + rows[j][2]) * self.terms[m]
        bound = self._integral(residual, n) * self.exponent.exp()
        return bound / self.decay, bound * self.formal.rank * self.modulus

    def _largest(self, coefficients: Iterable[Ball]) -> Ball:
        """A bound on |c₁s + c₂s² + …| on the half-line."""
        return sum((abs(each) * self._reach**j for j, each in enumerate(coefficients, 1)), arb(0))

    def _integral(self, coefficients: Iterable[Ball], lowest: int) -> Ball:
        """A bound on the integral over the half-line of the modulus of what c·s**lowest + … adds to u″."""
        total = arb(0)
        for j, each in enumerate(coefficients, lowest):
            # ∫(least modulus/|ζ|)^p is at most spread·(least modulus)/(p − 1).
            p = 1 + arb(j) / self.formal.rank
            spread = 2 * p if not self._cosine > 0 else 1 / self._cosine if p * self._cosine > 1 else p
            total += abs(each) * self._reach**j * spread / j
        return total / self._divisor
