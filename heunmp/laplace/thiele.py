"""A rational function through values on the real axis, and its poles.

    R(x) = a₀ + (x − x₀)/(a₁ + (x − x₁)/(a₂ + …))

This is Thiele's continued fraction. As in the AAA algorithm, each next node is the one that fits worst so
far, until all fit; but it needs no linear algebra. See docs/methods/laplace.md#the-search-for-singularities.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from ..precision import Exact, Scaled
from ..precision.exact import shifted

_MOST_SWEEPS = 120  # Of Aberth's iteration. A cluster of n roots draws nearer by a factor 1 − 2/n in each.
_SETTLED = 1e-6  # A relative step. Convergence is cubic, so the root is then as right as floats allow.
_FARTHEST = 1e40  # A root beyond this stands for a drop in the degree.
# A fit is exact if 8 samples confirm it and its last node gained 24 bits. Beside a cut, a node gains fewer than 10.
_SPARE_SAMPLES, _SUDDEN_BITS = 8, 24
_NODE_BITS = 32  # After the binary point. The nodes must have no more.
_TINY = 1e-300  # In place of a zero divisor, as in Lentz's algorithm.


class Sample(NamedTuple):
    x: float
    value: Scaled
    log2_noise: float


class Thiele:
    """The coefficients are found to `bits` bits and kept as floats, which is enough for the poles.

    The values must be of moderate size.
    """

    def __init__(self, samples: Sequence[Sample], bits: int) -> None:
        self.nodes: list[float] = []
        self.coefficients: list[complex] = []
        # For the convergents P/Q, the residuals Q·value − P obey the same recurrence as P and Q themselves.
        rows = [_Row(sample) for sample in samples]
        pivot, distance, last_misfit = rows[0], 1 << _NODE_BITS, math.inf
        while (coefficient := pivot.next_coefficient(distance, bits)) is not None:
            as_float = complex(Exact(coefficient.re, coefficient.im).scaled(coefficient.exponent))
            rows.remove(pivot)
            for row in rows:
                row.advance(coefficient, as_float, self.nodes[-1] if self.nodes else None, bits)
            self.nodes.append(pivot.x)
            self.coefficients.append(as_float)
            if not rows or (pivot := max(rows, key=_Row.misfit)).misfit() <= 0:
                break
            distance, last_misfit = _fixed(pivot.x - self.nodes[-1]), pivot.misfit()
        self.is_exact = len(rows) >= _SPARE_SAMPLES and last_misfit > _SUDDEN_BITS
        """Whether the fit fell into place all at once, as it does for a rational function."""

    def __call__(self, x: complex) -> complex:
        value = self.coefficients[-1]
        for node, coefficient in zip(self.nodes[-2::-1], self.coefficients[-2::-1], strict=True):
            value = coefficient + (x - node) / (value or _TINY)
        return value

    def poles(self) -> list[complex]:
        """The roots of the denominator, all at once by Aberth's iteration."""
        radii = sorted(self.nodes)[1:-1:2]
        roots = [cmath.rect(radius, math.pi + (0.3 + 0.01 * j) * (-1) ** j) for j, radius in enumerate(radii)]
        moving = list(range(len(roots)))
        for _ in range(_MOST_SWEEPS):
            for j in list(moving):
                z = roots[j]
                repulsion = sum(1 / (z - other) for other in roots if other != z)
                step = 1 / (self._logarithmic_derivative(z) - repulsion or _TINY)
                if cmath.isfinite(step):
                    roots[j] = z - step
                if not (abs(step) > _SETTLED * max(abs(z), 1) and abs(roots[j]) < _FARTHEST):
                    moving.remove(j)
        return [root for root in roots if abs(root) < _FARTHEST]

    def _logarithmic_derivative(self, z: complex) -> complex:
        """Of the denominator, which is the product of the tails of the fraction."""
        tail, slope, total = self.coefficients[-1], 0j, 0j
        for node, coefficient in zip(self.nodes[-2:0:-1], self.coefficients[-2:0:-1], strict=True):
            quotient = (z - node) / tail
            slope = (1 - quotient * slope) / tail
            tail = coefficient + quotient or _TINY
            total += slope / tail
        return total


class _Row:
    """One sample that is not yet a node: its last two residuals, and the size of Q there."""

    def __init__(self, sample: Sample) -> None:
        self.x = sample.x
        self._residual, self._residual_before = Scaled(-1, 0, 0), sample.value
        self._log2_allowed, self._ratio = sample.log2_noise, complex(1 / _TINY)

    def misfit(self) -> float:
        """The bits by which the fraction misses this sample, beyond its noise."""
        re, im, exponent = self._residual
        return (abs(re) + abs(im)).bit_length() + exponent - self._log2_allowed if re or im else -math.inf

    def next_coefficient(self, distance: int, bits: int) -> Scaled | None:
        """The one that makes this sample a node, at that distance from the last; None if no float can hold it."""
        (a, b, above), (c, d, below) = self._residual_before, self._residual
        quotient = Exact(a, b) * -distance / Exact(c, d)
        if not quotient:
            return Scaled(0, 0, 0)
        size, exponent = int(quotient.log2()), above - below - _NODE_BITS
        if abs(size + exponent) > -math.log2(_TINY):
            return None
        return Scaled(*quotient.fixed(bits - size), exponent + size - bits)

    def advance(self, coefficient: Scaled, as_float: complex, last_node: float | None, bits: int) -> None:
        """residual ← coefficient · residual + (x − last node) · the residual before."""
        distance = 1.0 if last_node is None else self.x - last_node
        (a, b, first), (c, d, own), (e, f, second) = coefficient, self._residual, self._residual_before
        factor, first, second = _fixed(distance), first + own, second - _NODE_BITS
        re, im, e, f = a * c - b * d, a * d + b * c, e * factor, f * factor
        exponent = max((abs(re) + abs(im)).bit_length() + first, (abs(e) + abs(f)).bit_length() + second) - bits
        first, second = first - exponent, second - exponent
        total = Scaled(shifted(re, first) + shifted(e, second), shifted(im, first) + shifted(f, second), exponent)
        self._residual, self._residual_before = total, self._residual
        if last_node is not None:
            self._ratio = as_float + distance / self._ratio or _TINY
            self._log2_allowed += math.log2(abs(self._ratio))


def _fixed(x: float) -> int:
    return int(math.ldexp(x, _NODE_BITS))
