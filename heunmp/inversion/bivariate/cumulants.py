"""Find the mass, the centre and the spread of a law from a few rough harmonics.

See docs/methods/bivariate.md#rough-cumulants.

For a small ω,  u(iω) ≈ mass · exp(−iω·centre − (ω·spread)²/2).  ω is raised until the modulus has visibly dropped.
"""

import cmath
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from ...precision import LN2, ROUGH_BITS, ZERO, ConvergenceError, Exact, Scaled
from ...precision.errors import TOO_EXTREME
from ..patience import SearchForDigits
from ..sampling import Sampler
from .harmonics import DECIMATION_TEST_BITS, Harmonics
from .magnitudes import log2_of
from .source import Source
from .spike import Spike, probes, real_harmonics, spikes
from .time_series import WarmStart

_CUMULANT_BITS = 11  # Of the harmonics. The smallest useful drop is then known to a few percent.
_USEFUL_DROPS = 0.02, 1.5  # In e-folds. After a larger drop the phase no longer tells the centre.
_AIMED_DROP = 0.25
_MOST_PROBES = 200  # Each changes ω by a factor of 3 to 32.
_PROBE_BITS = 16  # Of single values of the transform, which only show its size.
_BOUND_SLACK_BITS = 3  # A mass is first sought so far below its bound.
_LARGEST_HEIGHT = 2.0**44  # Floats still tell such logarithms apart to a bit.
_DECIMATION_FOR_MASSES = (
    10  # The cumulants take few harmonics, so a short period pays only from a larger decimation on.
)
_HARMONICS_PER_BIT = 0.45  # A normal law has 2·ln 2/π of them above the error, in a window that holds it.

_Sizes = Mapping[Hashable, float]
"""Binary logarithms."""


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
    harmonics = Harmonics(sampler, source, ZERO, {point: WarmStart() for point in points})
    masses = dict.fromkeys(points, 0.0) if source.is_probability else _log2_masses(harmonics, points)
    found: dict[Hashable, Cumulants] = {}
    centres = dict.fromkeys(points, ZERO)
    log2_omega = -source.scale.log2()
    for _ in range(_MOST_PROBES):
        omega, drops = Exact.polar(log2_omega), []
        tolerances = {point: masses[point] - _CUMULANT_BITS for point in points if point not in found}
        for point, (value, _) in harmonics.next(omega, tolerances).items():
            drop = (masses[point] - log2_of(value)) * LN2
            if drop < _USEFUL_DROPS[1]:
                with sampler.work.at(ROUGH_BITS + int(max(0, (omega * centres[point]).log2()))) as work:
                    turned = value / abs(value) * work.ctx.expj(work.mp(omega * centres[point]))
                centres[point] -= Exact.of(cmath.phase(complex(turned))) / omega
            if _USEFUL_DROPS[0] <= drop < _USEFUL_DROPS[1] and centres[point] > 0:
                width = math.sqrt(2 * drop) / float(omega * centres[point])
                start = harmonics.starts[point]
                found[point] = Cumulants(masses[point], centres[point], width, start.speed, start.spike)
            else:
                drops.append(drop)
        if not drops:
            return found
        drop = min(max(*drops, 2.0**-_CUMULANT_BITS), 16.0)
        log2_omega += math.log2(_AIMED_DROP / drop) / 2
    raise ConvergenceError(TOO_EXTREME)


def _log2_masses(harmonics: Harmonics, points: Sequence[Hashable]) -> dict[Hashable, float]:
    """The warm starts learn them too. For spikes they come from one variable, where a tail costs little."""
    work, source = harmonics.work, harmonics.source
    probed = probes(harmonics.sampler, source.t, points)
    in_time = spikes(work, source.t, points, probed)
    for point, spike in in_time.items():
        harmonics.starts[point].spike = spike
    sizes, highest = _chernoff_bounds(harmonics.sampler, source.t, points, probed)
    real = None
    if min(spike.decimation(_CUMULANT_BITS) for spike in in_time.values()) >= _DECIMATION_FOR_MASSES:
        _foresee(harmonics, sizes, highest)
        bits = _CUMULANT_BITS + DECIMATION_TEST_BITS
        real = real_harmonics(work, source, ZERO, bits, dict.fromkeys(points, work.ctx.zero))
        masses = {point: log2_of(mass) for point, (mass, _) in real.items()}
        _foresee(harmonics, masses, highest)
    else:
        masses = _log2_masses_below(harmonics, sizes, highest)
    for point, mass in masses.items():
        harmonics.starts[point].log2_mass = mass
    if real:
        harmonics.shorten_period(real, {point: mass - _CUMULANT_BITS for point, mass in masses.items()})
    return masses


def _log2_masses_below(harmonics: Harmonics, bounds: _Sizes, highest: _Sizes) -> dict[Hashable, float]:
    """Sought ever deeper, until they stand out from the errors."""
    search, sizes = SearchForDigits(harmonics.work, variables=2), dict(bounds)
    found: dict[Hashable, float] = {}
    while sizes:
        depth = _foresee(harmonics, sizes, highest)
        tolerances = {point: size - _CUMULANT_BITS - _BOUND_SLACK_BITS for point, size in sizes.items()}
        search.start_run()
        for point, (value, error) in harmonics.next(ZERO, tolerances).items():
            size = log2_of(value)
            if size > error + _CUMULANT_BITS - 1:
                found[point] = size
                del sizes[point]
            elif size > error + 2:
                sizes[point] = size
            else:  # Twice the depth costs about eight times as much.
                search.give_up_if_zero(lambda: math.inf, growth=8)
                sizes[point] = tolerances[point] - depth
    return found


def _foresee(harmonics: Harmonics, sizes: _Sizes, highest: _Sizes) -> float:
    """The most bits by which a mass lies below the terms of its series; refuse now if that is too deep."""
    depth, target = max(0.0, *(highest[point] - size for point, size in sizes.items())), harmonics.work.target
    harmonics.foresee(ZERO, depth + _CUMULANT_BITS + target, harmonics_for(target))
    return depth


def _chernoff_bounds(
    sampler: Sampler, t: Exact, points: Sequence[Hashable], probed: Mapping[Exact, list[Scaled]]
) -> tuple[_Sizes, _Sizes]:
    """log₂ of min s·exp(st − 1)·F(s, 0) over real s ≥ 1/t, which about bounds a rising mass; and of it at 1/t."""
    lowest = dict.fromkeys(points, math.inf)
    highest: dict[Hashable, float] = {}
    falling, s = list(points), min(probed)
    while falling:
        if s in probed:
            values = dict(zip(points, probed[s], strict=True))
        else:
            values = dict(zip(falling, sampler([(s, ZERO)], falling, _PROBE_BITS)[0], strict=True))
        heights = {point: values[point].log2() + s.log2() + (float(s * t) - 1) / LN2 for point in falling}
        if max(map(abs, heights.values())) > _LARGEST_HEIGHT:
            raise ConvergenceError(TOO_EXTREME)
        lower = {point: height for point, height in heights.items() if height < lowest[point]}
        highest = highest or lower
        lowest |= lower
        falling, s = list(lower), s * 2
    return lowest, highest
