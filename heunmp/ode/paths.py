"""Polygons in the complex plane that keep to one sheet: along rays, round singular points, and on arcs.

A path that runs right through a singular point passes it above; a vertical one passes it on the left.
See docs/methods/ode.md#paths-and-cuts.
"""

import math
from collections.abc import Sequence

from ..precision import ZERO, Exact, I

_LONGEST_CHORD = 1.0  # Radians. Such a chord keeps 88% of the radius, and is about two Taylor steps long.
_LOG2_DETOUR_SHARE = -1.75  # Of the room round a singular point: below a third, so that two detours never meet.
_LOG2_NEAR_MISS = -2  # Of the radius of a detour. A line that passes farther off takes few more steps than it.
_RAY_BITS = 10  # Corners are short numbers, which keep the integers of the recurrence short.


def on_ray(x: Exact, log2_radius: float) -> Exact:
    """A short number of about that modulus, on the ray of x and on the same side of the real axis."""
    return exactly_on_ray(x, log2_radius).rounded(_RAY_BITS)


def exactly_on_ray(x: Exact, log2_radius: float) -> Exact:
    """A positive multiple of x; the same one for all real x of a sign, so that they can share a path."""
    heading = _heading(x)
    return heading * Exact.polar(log2_radius - heading.log2())


def arc_to(x: Exact, log2_radius: float, start: float, end: float) -> list[Exact]:
    """The corners of a polygon round 0, from the angle `start` to the ray of x, which has the angle `end`."""
    chords = math.ceil(abs(end - start) / _LONGEST_CHORD)
    corners = [Exact.polar(log2_radius, start + (end - start) * j / chords) for j in range(chords)]
    return [*corners, on_ray(x, log2_radius)]


def passes_left(heading: Exact) -> bool:
    """Whether a path in this direction takes the left side of a cut that it runs along."""
    return heading >= 0


def detours(start: Exact, end: Exact, singular_points: Sequence[Exact]) -> list[Exact]:
    """Corners that take the straight path round the singular points close to it, on the side that the line is on."""
    if not any(singular_points) or start == end:
        return []
    unit, corners = _heading(end - start), []
    length = (end - start) / unit
    places = [(point - start) / unit for point in singular_points]
    for place in sorted(place for place in places if 0 < place < length):
        room = min((place - other).log2() for other in (ZERO, *places) if other != place)
        radius = Exact.polar(room + _LOG2_DETOUR_SHARE)
        if place.imag.log2() > radius.log2() + _LOG2_NEAR_MISS:
            continue
        is_left = place.im < 0 if place.im else passes_left(unit)
        along = place.real
        corners += [along - radius, along + (I if is_left else -I) * radius]
        if along + radius < length:
            corners.append(along + radius)
    return [start + unit * corner for corner in corners]


def _heading(x: Exact) -> Exact:
    return x if x.im else Exact(1 if x > 0 else -1)
