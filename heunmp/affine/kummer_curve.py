"""The Kummer function u(α, β, z) of `kummer.py` at many z, from one value and one sweep.

In x = z₀/z it is the solution y2 of x²y″ + ((2 − β + α)x − z₀) y′ − α(β − 1) y = 0, which the sweep of Green's
function passes on its way in from ∞. See docs/methods/affine.md#many-levels.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from ..dche.recursions import Parameters
from ..dche.sweep import OutOfRange, green_values
from ..precision import LN2, ONE, ZERO, Exact, Number, Scaled, Work
from .kummer import kummer

_LONGEST_GAP = 60  # In e-folds of u: a sweep through so many costs about one Kummer function.
_SHORTEST_RUN = 4  # Fewer points do not pay for a sweep.
_WIDEST_GAP = 4  # In octaves, each of which takes a step or two however little u changes.


def kummer_curve(work: Work, alpha: Exact, beta: Exact, points: Sequence[Exact], divisor: Exact = ONE) -> list[Number]:
    """u(α, β, z)/divisor at each z, to the working precision, for a real β − α."""
    values = kummer_nodes(work, alpha, beta, points, divisor, work.bits)
    return [value.to_mp(work.ctx) if isinstance(value, Scaled) else value for value in values]


def kummer_nodes(
    work: Work, alpha: Exact, beta: Exact, points: Sequence[Exact], divisor: Exact, bits: int
) -> list[Number | Scaled]:
    """The same to so many bits, and partly on integers, as an inversion takes them."""

    def value_at(z: Exact) -> Number:
        return kummer(work, alpha, beta, z) / work.mp(divisor)

    b, c, found = alpha * (beta - 1), 2 - beta + alpha, dict[int, Scaled]()
    # Only for Re b > 0 is u surely the solution that the sweep follows.
    can_sweep = len(points) >= _SHORTEST_RUN and b > 0 and work.options.integrator == "taylor"
    for run in _runs(b, c, points) if can_sweep else ():
        first = points[run[0]]
        equation = Parameters(*(value.rounded(2 * work.bits) for value in (ZERO, b, c, -first, ZERO)))
        with suppress(OutOfRange):
            values = green_values(work, equation, [first / points[index] for index in run], bits + 1)
            p, q, shift = Scaled.from_mp(value_at(first) / values[0].to_mp(work.ctx), work.bits)
            for index, (re, im, exponent) in zip(run, values, strict=True):
                found[index] = Scaled(re * p - im * q, re * q + im * p, exponent + shift)
    return [found[index] if index in found else value_at(z) for index, z in enumerate(points)]


def _runs(b: Exact, c: Exact, points: Sequence[Exact]) -> list[list[int]]:
    """Indices from the largest z down, split where a new Kummer function costs less than the way to the next."""
    runs: list[list[int]] = []
    before, log2_b, log2_c = math.inf, b.log2(), c.log2()
    for index in sorted(range(len(points)), key=points.__getitem__, reverse=True):
        place = points[index].log2()
        log2_exponent = max(0.0, min(log2_b / 2, log2_b - place), log2_c if log2_c > place else 0.0)
        if before - place > min(_WIDEST_GAP, _LONGEST_GAP / LN2 * 2**-log2_exponent):
            runs.append([])
        runs[-1].append(index)
        before = place
    return [run for run in runs if len(run) >= _SHORTEST_RUN]
