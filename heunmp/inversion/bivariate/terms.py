"""The terms of the Fourier series in t for one w, which `harmonics.py` sums."""

import math
from collections.abc import Hashable, Mapping

from ...precision import Exact
from ...precision.exact import shifted
from ..fourier import Line, Pair
from ..sampling import Sampler

_FIXED_POINT_BITS = 8  # Terms are rounded so far below their goal, which is log₂ of the error that their sum may have.


class Terms:
    """The values of the transform on one line, as fixed-point integers."""

    def __init__(self, sampler: Sampler, line: Line, w: Exact, goals: Mapping[Hashable, float], bits: int) -> None:
        self.sampler, self.line, self.w, self.bits = sampler, line, w, bits
        self.exponents = {point: math.floor(goal) - _FIXED_POINT_BITS for point, goal in goals.items()}
        self.columns: dict[Hashable, dict[int, Pair]] = {point: {} for point in goals}
        self._peaks = dict.fromkeys(goals, 1)

    def sample(self, indices: set[int]) -> None:
        """For a real w, the lower half is the mirror image of the upper."""
        wanted = indices if self.w.im else set(map(abs, indices))
        new = sorted(wanted - next(iter(self.columns.values())).keys())
        rows = self.sampler([(self.line.node(j), self.w) for j in new], list(self.columns), self.bits)
        for j, values in zip(new, rows, strict=True):
            for (point, column), (re, im, own) in zip(self.columns.items(), values, strict=True):
                column[j] = re, im = shifted(re, own - self.exponents[point]), shifted(im, own - self.exponents[point])
                self._peaks[point] = max(self._peaks[point], abs(re), abs(im))
                if not self.w.im:
                    column[-j] = re, -im

    def log2_peak(self, point: Hashable) -> float:
        return math.log2(self._peaks[point]) + self.exponents[point]
