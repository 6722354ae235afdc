"""Where to put the lines for a positive function, from values of its transform on the real axis.

exp(pt) F(p) is log-convex there, and no term of the series on a line is larger than its value where
the line crosses the axis. At its minimum the terms cancel least, so tails cost little more than the bulk.
See docs/methods/inversion.md#the-saddle-point and #the-onset.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from ..precision import LN2, ConvergenceError, Exact, Number
from ..precision.errors import TOO_EXTREME
from .lattice import Entry
from .sampling import Sampler

_PROBE_BITS = 32  # Values on the real axis only plan the work.
_FLAT_BITS = 6  # A line this near to the lowest height costs less than more search would.
_LEAST_DESCENT = 0.25  # Bits. The search does not move for less.
_MOST_MOVES = 400  # Far more than the 50 or so that the range of heights allows.
_FINEST_STEP = 1e-8  # In log₂ p. Nodes are rounded to 32 bits.
_LAST_PLACE = 900.0  # 2**place must be a float.
_SHORT_NODES_BELOW = 8  # Up to this place a node of 8 bits is within about 1/t of where it should be.
_FAR_PLACE = 13.0  # 2**13 is about ten thousand.
# p·exp(pt)·F(p) bounds f(t) only if f rises. A peak of width w may exceed it by 1/(p·w): we allow for 2**64.
_PEAK_BITS = 64
# An onset pays if it shortens the period threefold. The search for it starts at half of t, and goes on while
# a step gains 2% of what is left.
_USEFUL_ONSET, _FIRST_ONSET, _LEAST_GAIN = Exact(2, 0, 3), 0.5, 0.02
_SHORTEST_PERIOD = 1e-12  # As a share of t: the floats that find it tell no more.
_LARGEST_HEIGHT = 2.0**44  # Floats still tell heights apart to a bit.


class Onset(NamedTuple):
    """Our word for the time before which f is negligible.

    Before `time`, f(u) ≤ 2**`log2_bound` · exp(`rate` · (u − time)).
    """

    time: Exact
    rate: Exact
    log2_bound: float


class RealAxis:
    """The transform's values at real nodes, for entries whose times are alike.

    A *place* is log₂ of the distance of a node from the abscissa, in units of 1/t.
    """

    def __init__(self, sampler: Sampler, entries: Sequence[Entry], abscissa: Exact) -> None:
        self.sampler, self.abscissa, self.time = sampler, abscissa, max(entry.times[0] for entry in entries)
        self._points = list(dict.fromkeys(entry.point for entry in entries))
        self._known: dict[Exact, dict[Hashable, float]] = {}

    def node(self, place: float) -> Exact:
        is_near = place < _SHORT_NODES_BELOW
        offset = Exact.polar(place - self.time.log2()) if is_near else Exact.of(2**place) / self.time
        return self.abscissa + offset.rounded(_PROBE_BITS)

    def log2_transform(self, p: Exact, point: Hashable) -> float:
        if p not in self._known:
            (row,) = self.sampler([(p,)], self._points, _PROBE_BITS)
            if any(-math.inf < -abs(value.log2()) < -_LARGEST_HEIGHT for value in row):
                raise ConvergenceError(TOO_EXTREME)
            self._known[p] = {point: value.log2() for point, value in zip(self._points, row, strict=True)}
        return self._known[p][point]

    def height(self, entry: Entry, place: float) -> float:
        """log₂ of exp(pt) F(p)."""
        p = self.node(place)
        return self.log2_transform(p, entry.point) + float(p * entry.times[0]) / LN2

    def lowest(self, entry: Entry, start: float, flat: float) -> float:
        """Walk downhill in ever shorter steps, until both neighbours are within `flat` bits."""
        place, step = start, 1.0
        for _ in range(_MOST_MOVES):
            here = self.height(entry, place)
            around = max(0.0, place - step), min(place + step, _LAST_PLACE)
            heights = {other: self.height(entry, other) for other in around}
            best = min(heights, key=heights.__getitem__)
            if heights[best] < here - _LEAST_DESCENT:
                place = best
            elif max(heights.values()) > here + flat and step > _FINEST_STEP:
                step /= 2
            else:
                break
        return place

    def foreseen_depth(self, entry: Entry) -> float:
        """The bits by which f decays, if its mass lies ten thousand times earlier than t; else 0."""
        mass, early_mass = (self.log2_transform(self.node(place), entry.point) for place in (0.0, _FAR_PLACE))
        return 2**_FAR_PLACE / LN2 if early_mass > mass - 1 else 0.0

    def onset(self, entry: Entry, p: Exact, depth: float) -> Onset | None:
        """A time so late that the period can be far shorter than t, by Chernoff's bound; or None.

        Before it, f(u)·exp(−pu) lies `depth` bits below its integral.
        """
        (t,) = entry.times
        base, best = self.log2_transform(p, entry.point), None
        margin = Exact.polar(math.log2(4 * depth * LN2) - t.log2())
        while True:
            rate = p + margin
            size = self.log2_transform(rate, entry.point) + (rate - self.abscissa).log2()
            share = (base - t.log2() - depth - size) * LN2 / float(margin * t)
            if not share > (float(best.time / t) + _LEAST_GAIN * float(1 - best.time / t) if best else _FIRST_ONSET):
                return best if best and best.time > t * _USEFUL_ONSET else None
            time = t - Exact.polar(math.log2(max(1 - share, _SHORTEST_PERIOD)) + t.log2() + 0.01)
            best, margin = Onset(time, rate, size + float(rate * time) / LN2), margin * 2


def negligible(sampler: Sampler, atols: Mapping[Entry, Number], abscissa: Exact) -> set[Entry]:
    """The entries, alike in time, that Chernoff's bound puts far below their absolute error."""
    ctx, found = sampler.work.ctx, set()
    bounds = {entry: ctx.inf for entry, atol in atols.items() if atol}
    offset = Exact.polar(-max(entry.times[0] for entry in atols).log2())
    while bounds:
        p, points = abscissa + offset, list(dict.fromkeys(entry.point for entry in bounds))
        values = dict(zip(points, sampler([(p,)], points, _PROBE_BITS)[0], strict=True))
        for entry, before in list(bounds.items()):
            with sampler.work.at(_PROBE_BITS + int(max(0, (p * entry.times[0]).log2()))) as work:
                bounds[entry] = (
                    abs(values[entry.point].to_mp(ctx)) * work.mp(offset) * ctx.exp(work.mp(p * entry.times[0]))
                )
            if ctx.ldexp(bounds[entry], _PEAK_BITS) < atols[entry]:
                found.add(entry)
            if entry in found or not bounds[entry] < before:
                del bounds[entry]
        offset *= 2
    return found


def share_lines(axis: RealAxis, entries: Sequence[Entry], budget: float) -> list[tuple[Exact, list[Entry]]]:
    """Saddle points, each with the entries that lose at most `budget` bits by using it for their own."""
    places = {entry: axis.lowest(entry, 0.0, flat=budget) for entry in entries}
    groups = []
    while places:
        leader = max(places, key=places.__getitem__)
        saddle = axis.lowest(leader, places[leader], flat=_FLAT_BITS)
        members = [
            e for e, own in places.items() if e == leader or axis.height(e, saddle) - axis.height(e, own) <= budget
        ]
        groups.append((axis.node(saddle), members))
        places = {entry: place for entry, place in places.items() if entry not in members}
    return groups
