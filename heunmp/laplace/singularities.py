"""Find the singularities that a short series would miss: right of the abscissa, or high up beside it.

`axis_fit` names the suspects. Each one that would matter is checked by *closer looks*: further rational fits, ever
nearer to it, which a spurious pole does not survive. Here x = (p − abscissa)·t, for the latest t, and G = x·F.
See docs/methods/laplace.md#the-search-for-singularities.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..inversion.windowed import Band
from ..precision import LN2, ZERO, ConvergenceError, Estimate, Exact, I, Work
from ..precision.results import Outcome
from .axis_fit import FEWEST_BITS, FIT_GUARD_BITS, NOISE_MARGIN, AxisFit
from .real_axis import Slice
from .ripples import has_ripples
from .roughness import Roughness, roughness
from .thiele import Sample, Thiele

USUAL_DEPTH = 24  # The bits by which f is first assumed to lie below its largest values, at most.
_LEAST_TARGET = 53  # The search is never coarser than for 15 digits: a faint pole far right still swamps f.
_SAFE_REAL_PART = 6.0  # In x. The line of the series lies right of this, from three digits on.
_NEAR, _NEAR_IF_EXACT = 60.0, 1000.0  # Up to this |x|, and near the negative axis, a pole is not worth checking.
_DOUBT, _DOUBT_IF_EXACT = 0.2, 0.01  # How far a pole of the first fit may be off, as a share of |x|.
_CLOSE_NODES, _MOST_CLOSE_NODES = 20, 40  # For a closer look at 15 digits, and at any.
# The end of a string of 8 poles lies within 1/6 of the distance from its branch point. A pole that two fits
# put in the same place, to a thousandth, allows a longer step.
_CLOSER, _CLOSER_IF_STEADY, _STEADY = 6, 64, 1e-3
_CLOSE_GUARD_BITS = 36  # Beyond the target. With more, a closer look follows the faint tail of a delay to no purpose.
_BITS_PER_FREE_PHASE = 4  # Every rule meets a singularity up to |x| = target/4 with its first nodes.
_LOCATED = 3.0  # In x: about one step of the series.
_PINNED = 0.2  # Before the abscissa is moved. A fit mimics exp(−τp) by poles 1/τ away, and τ < t matters.
_SURE_AFTER = 4  # Closer looks. A singularity that is then lost from sight is kept with its last radius.
_MOST_LOOKS = 300  # What is left after these is kept unchecked, which costs terms but no digits.
_MOST_MOVES = 8  # Of the abscissa. The first one nearly always suffices.
_TEST_HEIGHTS = (41, 331, 2609, 20483, 163841)  # Where the fit must predict F: three octaves apart.
# Three poles along the axis may be the start of an endless row. They are not, if the fit holds at 3 times their height.
_ROW, _BEYOND_THE_ROW = 3, 3
_NEIGHBOUR_RADIUS = 0.37  # Of the distance from a branch point. As that doubles, the discs just overlap.
_STANDOFF = 1.25  # Radii from a disc to the nodes of a closer look. Noise makes spurious poles beside the nodes.


@dataclass(frozen=True)
class Findings:
    abscissa: Exact
    bands: tuple[Band, ...]
    rough_from: Exact | None
    """If F has delays or rows of poles, a height from which a long stretch of the line must be summed."""
    log2_size: float
    """Of G near the origin, which is about that of f·exp(−abscissa·t) at its largest."""
    depth: float
    """The findings hold for values of f down to this many bits below that size."""

    def frequency(self, work: Work, t: Exact) -> Exact:
        """The greatest height of a singularity that has not died out by then."""
        alive = [band for band in self.bands if (self.abscissa - band.real) * t < int(_dead(work, self.depth))]
        return max((max(-band.low, band.high) for band in alive), default=ZERO)

    def phase(self, work: Work, given: Exact, t: Exact) -> Exact:
        """The highest frequency times t, for a rule that sums the whole line up to there."""
        found = self.frequency(work, t) * t
        return max(given * t, found if found > work.target // _BITS_PER_FREE_PHASE else ZERO)

    def notable_frequency(self, work: Work, t: Exact) -> Exact:
        """The frequency, if it is high enough to be the reason for a failure."""
        frequency = self.frequency(work, t)
        return frequency if frequency * t > int(_NEAR) else ZERO

    def depth_of(self, work: Work, outcome: Outcome, t: Exact) -> float:
        """The bits by which a result lies below the size of G, or its error that far below the last bit."""
        if not isinstance(outcome, Estimate) or not (outcome.value or outcome.error):
            return 0.0
        size = max(abs(outcome.value), work.ctx.ldexp(outcome.error, work.target))
        with work.at(FEWEST_BITS + int(max(0, (self.abscissa * t).log2()))) as fine:
            return float(self.log2_size - fine.ctx.mag(size * fine.ctx.exp(fine.mp(-self.abscissa * t))))

    def covers(self, finer: Findings, t: Exact) -> bool:
        """Whether a sum that was planned by these findings has met all that a finer search found."""
        margin = int(_NEAR) / t
        known = [(ZERO, ZERO), *(band[:2] for band in self.bands)]
        return (
            finer.abscissa <= self.abscissa + 1 / t
            and (finer.rough_from or ZERO) <= (self.rough_from or ZERO)
            and all(any(low - margin <= b.low and b.high <= high + margin for low, high in known) for b in finer.bands)
        )


def search(
    F: Slice, abscissa: Exact, times: Sequence[Exact], accuracy: float = math.inf, depth: float = USUAL_DEPTH
) -> Findings:
    """Move the abscissa to the right until no singularity is seen beyond it, and list those along it."""
    work, rough = F.component.work, None
    F.component.evaluations = 0  # The limit is on each search and each sum.
    for _ in range(_MOST_MOVES):
        view = AxisFit(F, abscissa, times, accuracy, int(max(_LEAST_TARGET, work.target + depth - USUAL_DEPTH)))
        if not all(map(view.predicts, _TEST_HEIGHTS)):
            view.follow_delays()
        dead = _dead(work, depth) * view.spread
        discs = _confirmed(view, dead)
        rightmost = max((disc.centre.real for disc in discs), default=ZERO)
        # Further right a delayed term no longer shows, though its singularities may still matter.
        rough = (rough or _roughness(view, discs)) if float(rightmost) < dead else None
        if float(rightmost) <= _SAFE_REAL_PART:
            return _findings(view, discs, rough, depth)
        abscissa += view.unit * rightmost.fixed(0)[0]
    raise ConvergenceError(
        f"F has singularities up to Re p = {float(abscissa):.6g} and beyond. Give their largest real part as abscissa."
    )


def _dead(work: Work, depth: float) -> float:
    """A singularity this many 1/t left of the abscissa has died out at t."""
    return (work.target + depth) * LN2


class _Disc(NamedTuple):
    """A disc in x that may hold a singularity, and the closer looks that have confirmed it."""

    centre: Exact
    radius: float
    looks: int = 0
    is_pole: bool = False
    """Whether the last look found it exactly where the one before had. The end of a string of poles moves."""

    def neighbours(self) -> list[_Disc]:
        """Discs above and below a branch point, where its string of poles hides a faint singularity from a fit."""
        height = abs(float(self.centre.imag))
        gaps = [height / 2**n for n in range(int(math.log2(max(height / _NEAR, 1))) + 1) if height > _NEAR]
        level = Exact.of(max(0.0, float(self.centre))) + I * self.centre.imag
        shifts = [sign * gap for gap in gaps for sign in (1, -1) if sign * gap != -float(self.centre.imag)]
        return [_Disc(level + Exact.of(0, shift), _NEIGHBOUR_RADIUS * abs(shift)) for shift in shifts]

    def hides(self, other: _Disc) -> bool:
        """Whether the other lies in our wake: it is then part of our cut, or within our stretch of the series."""
        gap = complex(self.centre - other.centre)
        return abs(gap) <= 2 * self.radius or abs(gap.imag) < gap.real


def _confirmed(view: AxisFit, dead: float) -> list[_Disc]:
    """Check the suspects, the rightmost first. Those left of x = −dead have died out at all the times."""
    doubt, near = (_DOUBT_IF_EXACT, _NEAR_IF_EXACT) if view.is_exact else (_DOUBT, _NEAR)
    poles = [x for x in view.poles() if not view.is_mirrored or x.imag >= -doubt * abs(x) / 2]
    waiting = [_Disc(Exact.of(x.real, x.imag), doubt * abs(x)) for x in poles]
    found: list[_Disc] = []
    looks = 0
    while waiting:
        waiting.sort(key=lambda disc: (disc.looks, disc.centre))
        disc = waiting.pop()
        x = complex(disc.centre)
        if any(other.looks and other.hides(disc) for other in found):
            continue
        if x.real + disc.radius < -dead:
            found += [disc] if disc.looks > 1 else []  # It spares us the rest of its string.
            continue
        is_right = x.real > _SAFE_REAL_PART
        is_located = disc.looks > 1 and disc.radius <= (_PINNED if is_right else max(_LOCATED, -x.real / 4))
        if is_located and is_right:
            return [disc]
        is_near = not (disc.looks or is_right) and (abs(x) < near or 2 * abs(x.imag) < -x.real)
        if is_located or is_near or looks >= _MOST_LOOKS:
            found.append(disc._replace(radius=0.0) if is_near else disc)
            waiting += disc.neighbours() if is_located and not disc.is_pole else []
            continue
        closer, looks = _look_closer(view, disc), looks + 1
        if closer is None or (not closer and disc.looks >= _SURE_AFTER):
            found.append(disc)
        waiting += closer or []
    return found


def _look_closer(view: AxisFit, disc: _Disc) -> list[_Disc] | None:
    """The singularities in the disc, from F on an upright segment to its right. None if F takes only real p."""
    x = complex(disc.centre)
    if not view.takes_complex:
        return None if x.real > -disc.radius else []
    distance = Exact.polar(math.log2(_STANDOFF * disc.radius + max(0.0, -x.real)))
    centre = disc.centre.rounded(int(max(0, disc.centre.log2() - distance.log2())) + 16)
    count = min(_CLOSE_NODES * view.target // _LEAST_TARGET, _MOST_CLOSE_NODES)
    # The nodes are Chebyshev's, for u from 1 to 3 in x = centre + distance·(1 + i(u − 2)).
    steps = [Exact.of(2 + math.cos(math.pi * j / (count - 1))).rounded(16) for j in range(count)]
    places = [centre + distance * (1 + I * (u - 2)) for u in steps]
    bits = view.bits if view.is_exact else min(view.bits, view.target + _CLOSE_GUARD_BITS)
    values = [value for value in view.values(places, bits) if value]
    if len(values) < count:
        return []
    top = int(max(value.log2() for value in values))
    # In floats, the rounding of p counts the more, the nearer a pole is.
    accuracy = view.accuracy - max(0.0, (view.abscissa / view.unit + centre).log2() - distance.log2())
    noise = NOISE_MARGIN - min(bits, accuracy)
    samples = [
        Sample(float(step), value._replace(exponent=value.exponent - top), noise)
        for step, value in zip(steps, values, strict=True)
    ]
    return [
        _Disc(
            centre + Exact.of(pole.real, pole.imag) * distance,
            float(distance) / (_CLOSER_IF_STEADY if abs(pole) < _STEADY else _CLOSER),
            disc.looks + 1,
            abs(pole) < _STEADY,
        )
        for pole in (1 + 1j * (u - 2) for u in Thiele(samples, bits + FIT_GUARD_BITS).poles())
        if abs(pole) * float(distance) < disc.radius
    ]


def _findings(view: AxisFit, discs: Sequence[_Disc], rough: Roughness | None, depth: float) -> Findings:
    bands = []
    for disc in discs:
        radius, height = Exact.of(disc.radius) * view.unit, disc.centre.imag * view.unit
        real = view.abscissa + disc.centre.real * view.unit + radius
        bands += [Band(y - radius, y + radius, real) for y in ((height, -height) if view.is_mirrored else (height,))]
    for low, high in rough.resonances if rough else ():
        bands.append(Band(Exact.of(low) * view.unit, Exact.of(high) * view.unit, view.abscissa))
    rough_from = Exact.of(rough.start) * view.unit if rough else None
    return Findings(view.abscissa, tuple(bands), rough_from, (view.log2_size or 0) + view.unit.log2(), depth)


def _roughness(view: AxisFit, discs: Sequence[_Disc]) -> Roughness | None:
    """If the fit does not predict F beside the imaginary axis, away from the singularities found: where F is rough."""
    found = [complex(float(disc.centre), abs(float(disc.centre.imag))) for disc in discs]
    heights = sorted({round(x.imag) for x, disc in zip(found, discs, strict=True) if disc.looks and x.imag > _NEAR})
    clear = [height for height in _TEST_HEIGHTS if all(abs(x - 1j * height) > height / 2 for x in found)]
    is_explained = all(map(view.predicts, clear)) and not has_ripples(view, found)
    rough = None if is_explained else roughness(view, faint=-view.target - USUAL_DEPTH)
    if len(heights) >= _ROW and not view.predicts(_BEYOND_THE_ROW * heights[-1]):
        return Roughness(max(heights[1], rough.start if rough else 0), rough.resonances if rough else [])
    return rough
