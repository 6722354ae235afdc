"""A law whose mass is a brief spike in t, as where a strong drift carries X past x.

See docs/methods/bivariate.md#spikes.

A series with the period 2t would need very many terms for it. Its real harmonic is a positive function of t alone,
which the inversion in one variable finds with a short period. The other harmonics take their measure from that.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from ...precision import LN2, ZERO, Exact, Number, Scaled, Work
from ..error_control import invert_positive
from ..lattice import Entry
from ..sampling import Node, Sampler, Transform
from .magnitudes import Harmonic, log2_of
from .source import Source

LEAST_DECIMATION = 5
"""From this decimation on, the terms that are spared outnumber those of the inversions in one variable."""

_PROBE_BITS = 40  # They show a duration down to a millionth of t.
_FARTHEST = 12  # In durations. Further out a spike is no longer like a normal one, and t lies 100 bits down its tail.


@dataclass(frozen=True)
class Spike:
    """How the mass of one point is spread over time, as if that were a normal curve."""

    duration: float = math.inf
    """Its standard deviation, as a share of t."""
    distance: float = 0.0
    """From its mean to t, in durations."""

    def decimation(self, bits: float) -> float:
        """By which the period 2t may be divided, so that the aliases still lie that many bits below the mass at t."""
        period = self.duration * (self.distance + math.sqrt(self.distance**2 + 2 * LN2 * max(bits, 1)))
        return max(1.0, 2 / period) if self.distance < _FARTHEST else 1.0

    def terms(self, bits: float) -> float:
        """On each side of a series with the period 2t, until they have fallen by that many bits."""
        return math.sqrt(2 * LN2 * bits) / (math.pi * self.duration)


def probes(sampler: Sampler, t: Exact, points: Sequence[Hashable]) -> dict[Exact, list[Scaled]]:
    """F(s, 0) at the points, for s near 1/t, 2/t and 3/t."""
    nodes = [Exact.polar(-t.log2()) * k for k in (1, 2, 3)]
    return dict(zip(nodes, sampler([(s, ZERO) for s in nodes], points, _PROBE_BITS), strict=True))


def spikes(
    work: Work, t: Exact, points: Sequence[Hashable], probed: Mapping[Exact, list[Scaled]]
) -> dict[Hashable, Spike]:
    """The mean and the variance are differences of log F(s, 0) round s = 2/t."""
    share = 1 / float(min(probed) * t)
    found = dict.fromkeys(points, Spike())
    with work.at(2 * _PROBE_BITS) as fine:
        for point, *values in zip(points, *probed.values(), strict=True):
            first, second, third = (abs(value.to_mp(fine.ctx)) for value in values)
            if first and second and third:
                mean, variance = (float(fine.ctx.log(each)) for each in (first / third, first * third / second**2))
                duration = share * math.sqrt(max(variance, 2.0**-_PROBE_BITS))
                found[point] = Spike(duration, abs(1 - share * mean / 2) / duration)
    return found


def real_harmonics(
    work: Work, source: Source, tilt: Exact, bits: float, atols: Mapping[Hashable, Number]
) -> dict[Hashable, Harmonic]:
    """For each point, to that many bits or within its absolute error."""
    transform, entries = _AtTilt(source.transform, tilt), [Entry((source.t,), point) for point in atols]
    found = invert_positive(work.aiming_at(math.ceil(bits)), transform, entries, (ZERO,), list(atols.values()))
    return {point: Harmonic(value, log2_of(error)) for point, (value, error) in zip(atols, found, strict=True)}


@dataclass(frozen=True)
class _AtTilt:
    transform: Transform
    tilt: Exact

    def __call__(self, work: Work, node: Node, points: Sequence[Hashable]) -> Sequence[Number | Scaled]:
        return self.transform(work, (*node, self.tilt), points)
