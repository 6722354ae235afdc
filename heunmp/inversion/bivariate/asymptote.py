"""The polynomial that an integral of a law tends to far right. It turns integrals from below into those from above.

Once from 0 the integral tends to the mass, and twice to y·mass − ∫ v·f dv. What it lacks of that, or exceeds it by,
is the integral from ∞.
"""

import math
from collections.abc import Hashable, Mapping

from ...precision import Estimate, Exact, Number, Work
from .cumulants import Cumulants
from .magnitudes import log2_of
from .source import Request, Source

_SPARE_BITS = 3  # The moments take an eighth of the tolerance.


class Asymptotes:
    """Keeps the moments of each point, and finds them anew only if more digits are needed."""

    def __init__(self, work: Work, source: Source, cumulants: Mapping[Hashable, Cumulants]) -> None:
        self.work, self.source, self.cumulants = work, source, cumulants
        self._known: dict[Hashable, tuple[Estimate, Estimate]] = {}

    def at(self, request: Request, y: Number, tolerance: float) -> Estimate:
        """The polynomial of a request at y, within 2**tolerance. The context must be precise enough for that."""
        allowed = tolerance - _SPARE_BITS
        if request.order == 1 and self.source.is_probability:
            return Estimate(self.work.ctx.mpf(request.point not in self.source.variations), self.work.ctx.zero)
        mass, mean = self._moments(request.point, allowed - max(0.0, log2_of(y)) * (request.order - 1))
        if request.order == 1:
            return mass
        return Estimate(y * mass.value - mean.value, y * mass.error + mean.error)

    def _moments(self, point: Hashable, allowed: float) -> tuple[Estimate, Estimate]:
        known = self._known.get(point)
        if not known or max(log2_of(moment.error) for moment in known) > allowed:
            assert self.source.moments
            size = self.cumulants[point].log2_mass + max(0.0, self.source.scale.log2())
            part = self.work.aiming_at(max(1, math.ceil(size - allowed)) + _SPARE_BITS, Exact.polar(allowed - 1))
            self._known[point] = known = self.source.moments(part, point)
        return known
