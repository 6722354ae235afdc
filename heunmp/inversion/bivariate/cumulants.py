"""Find the mass, the centre and the spread of a law from a few rough harmonics.

See docs/methods/bivariate.md#rough-cumulants.

For a small ω,  u(iω) ≈ mass · exp(−iω·centre − (ω·spread)²/2).  ω is raised until the modulus has visibly dropped.
"""

import cmath
import math
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ...precision import LN2, ZERO, ConvergenceError, Exact
from ...precision.errors import TOO_EXTREME
from ..patience import LOOKS_LIKE_ZERO
from ..sampling import Sampler
from .harmonics import Harmonics, WarmStart
from .magnitudes import log2_of
from .source import Source
from .spike import Spike, real_harmonics, spikes

_CUMULANT_BITS = 11  # Of the harmonics. The smallest useful drop is then known to a few percent.
_USEFUL_DROPS = 0.02, 1.5  # In e-folds. After a larger drop the phase no longer tells the centre.
_AIMED_DROP = 0.25
_MOST_PROBES = 200  # Each changes ω by a factor of 3 to 32.
_PHASE_BITS = 64
_PROBE_BITS = 16  # Of single values of the transform, which only show its size.
_LARGEST_HEIGHT = 2.0**44  # Floats still tell such logarithms apart to a bit.
_PATIENCE_SECONDS, _PATIENCE_SHARE = 3.0, 1 / 300  # A mass with no right digit is sought for the longer of these.
_DECIMATION_FOR_MASSES = (
    10  # The cumulants take few harmonics, so a short period pays only from a larger decimation on.
)
_HARMONICS_PER_BIT = 0.45  # A normal law has 2·ln 2/π of them above the error, in a window that holds it.


@dataclass(frozen=True)
class Cumulants:
    """A law in y, roughly."""

    log2_mass: float
    centre: Exact
    width: float
    """The standard deviation, as a share of the centre. For a broad law, only its order of magnitude."""
    speed: float
    """As `WarmStart` has it."""
    spike: Spike

    def warm_start(self) -> WarmStart:
        return WarmStart(self.speed, self.log2_mass, self.spike)


def harmonics_for(bits: float) -> float:
    """About the number of harmonics that give a law to so many bits."""
    return _HARMONICS_PER_BIT * bits + 2


def rough_cumulants(sampler: Sampler, source: Source, points: Sequence[Hashable]) -> dict[Hashable, Cumulants]:
    in_time = spikes(sampler, source, points)
    harmonics = Harmonics(sampler, source, ZERO, {point: WarmStart(spike=in_time[point]) for point in points})
    is_spike = min(spike.decimation(_CUMULANT_BITS) for spike in in_time.values()) >= _DECIMATION_FOR_MASSES
    masses = (_log2_masses_of_spikes if is_spike else _log2_masses)(harmonics, points)
    for point, mass in masses.items():
        harmonics.starts[point].log2_mass = mass
    if is_spike:
        harmonics.shorten_period({point: mass - _CUMULANT_BITS for point, mass in masses.items()})
    found: dict[Hashable, Cumulants] = {}
    centres = dict.fromkeys(points, ZERO)
    log2_omega = -source.scale.log2()
    for _ in range(_MOST_PROBES):
        omega, drops = Exact.polar(log2_omega), []
        tolerances = {point: masses[point] - _CUMULANT_BITS for point in points if point not in found}
        for point, (value, _) in harmonics.next(omega, tolerances).items():
            drop = (masses[point] - log2_of(value)) * LN2
            if drop < _USEFUL_DROPS[1]:
                with sampler.work.at(_PHASE_BITS + int(max(0, (omega * centres[point]).log2()))) as work:
                    turned = value / abs(value) * work.ctx.expj(work.mp(omega * centres[point]))
                centres[point] -= Exact.of(cmath.phase(complex(turned))) / omega
            if _USEFUL_DROPS[0] <= drop < _USEFUL_DROPS[1] and centres[point] > 0:
                width = math.sqrt(2 * drop) / float(omega * centres[point])
                speed = harmonics.starts[point].speed
                found[point] = Cumulants(masses[point], centres[point], width, speed, in_time[point])
            else:
                drops.append(drop)
        if not drops:
            return found
        drop = min(max(*drops, 2.0**-_CUMULANT_BITS), 16.0)
        log2_omega += math.log2(_AIMED_DROP / drop) / 2
    raise ConvergenceError(TOO_EXTREME)


def _log2_masses(harmonics: Harmonics, points: Sequence[Hashable]) -> dict[Hashable, float]:
    """Sought ever deeper below a bound, until they stand out from the errors."""
    work, source, started = harmonics.work, harmonics.source, time.monotonic()
    patience = max(_PATIENCE_SECONDS, _PATIENCE_SHARE * work.options.max_seconds)
    sizes, highest = _chernoff_bounds(harmonics.sampler, source, points)
    found: dict[Hashable, float] = {}
    while pending := [point for point in points if point not in found]:
        depth = max(highest[point] - sizes[point] for point in pending)
        harmonics.foresee(ZERO, depth + _CUMULANT_BITS + work.target, harmonics_for(work.target))
        tolerances = {point: sizes[point] - _CUMULANT_BITS - 3 for point in pending}
        lap = time.monotonic()
        for point, (value, error) in harmonics.next(ZERO, tolerances).items():
            size = log2_of(value)
            if size > error + _CUMULANT_BITS - 1:
                found[point] = size
            else:
                sizes[point] = size if size > error + 2 else tolerances[point] - depth
                # Twice the depth costs about eight times as much.
                if size <= error + 2 and 9 * time.monotonic() - 8 * lap - started > patience:
                    raise ConvergenceError(LOOKS_LIKE_ZERO)
    return found


def _log2_masses_of_spikes(harmonics: Harmonics, points: Sequence[Hashable]) -> dict[Hashable, float]:
    """In one variable, where a tail costs little. In two it may not, which is foreseen before and after."""
    work, source = harmonics.work, harmonics.source
    sizes, highest = _chernoff_bounds(harmonics.sampler, source, points)

    def foresee(sizes: dict[Hashable, float]) -> None:
        depth = max(highest[point] - sizes[point] for point in points)
        harmonics.foresee(ZERO, max(depth, 0) + _CUMULANT_BITS + work.target, harmonics_for(work.target))

    foresee(sizes)
    masses = real_harmonics(work, source, ZERO, _CUMULANT_BITS, dict.fromkeys(points, work.ctx.zero))
    sizes = {point: log2_of(mass) for point, (mass, _) in masses.items()}
    foresee(sizes)
    return sizes


def _chernoff_bounds(
    sampler: Sampler, source: Source, points: Sequence[Hashable]
) -> tuple[dict[Hashable, float], dict[Hashable, float]]:
    """log₂ of min s·exp(st − 1)·F(s, 0) over real s ≥ 1/t, which about bounds a rising mass; and of it at 1/t."""
    lowest = dict.fromkeys(points, math.inf)
    highest: dict[Hashable, float] = {}
    falling, s = list(points), Exact.polar(-source.t.log2())
    while falling:
        (values,) = sampler([(s, ZERO)], falling, _PROBE_BITS)
        heights = [value.log2() + s.log2() + (float(s * source.t) - 1) / LN2 for value in values]
        if max(map(abs, heights)) > _LARGEST_HEIGHT:
            raise ConvergenceError(TOO_EXTREME)
        lower = {point: height for point, height in zip(falling, heights, strict=True) if height < lowest[point]}
        highest = highest or lower
        lowest |= lower
        falling, s = list(lower), s * 2
    return lowest, highest
