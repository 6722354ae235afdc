"""Paths in the complex plane that stay on the principal sheet, and the last leg to a far point."""

import math
from collections.abc import Sequence

from ..precision import Exact, I
from .equation import Equation, State
from .singular_point import SingularPoint
from .track import carry

_LONGEST_CHORD = 1.0
_LOG2_DETOUR_SHARE = -1.75


def on_ray(x: Exact, log2_radius: float) -> Exact:
    """A short number of about that modulus, on the ray of x and on the same side of the real axis."""
    return (x * Exact.polar(log2_radius - x.log2())).rounded(10)


def arc_to(x: Exact, log2_radius: float, angle: float) -> list[Exact]:
    """The corners of a polygon round 0, from the angle to the ray of x."""
    sweep = x.arg() - angle
    chords = math.ceil(abs(sweep) / _LONGEST_CHORD)
    return [*(Exact.polar(log2_radius, angle + sweep * j / chords) for j in range(chords)), on_ray(x, log2_radius)]


def direction(z: Exact) -> Exact:
    """A point on the ray of z; the same one for all real z of a sign, so that they can share a path."""
    return z if z.im else Exact(1 if z > 0 else -1)


def detours(z: Exact, singular_points: Sequence[Exact]) -> list[Exact]:
    """Corners that take the straight path from 0 to z round the singular points close to it.

    The path keeps to the side that the line is on. A point right on the line is passed above.
    """
    unit, corners = direction(z), []
    end = z / unit
    for point in sorted(singular_points, key=Exact.log2):
        place = point / unit
        if not 0 < place < end:
            continue
        room = min((point - other).log2() for other in (Exact(0), *singular_points) if other != point)
        radius = Exact.polar(room + _LOG2_DETOUR_SHARE - unit.log2())
        if place.imag.log2() > radius.log2() - 2:
            continue
        is_left = place.im < 0 if place.im else z >= 0
        along = place.real
        corners += [unit * (along - radius), unit * (along + (I if is_left else -I) * radius)]
        if along + radius < end:
            corners.append(unit * (along + radius))
    return corners


def toward_end(equation: Equation, end: SingularPoint, start: Exact, state: State, x: Exact) -> State:
    """Carry any solution from a point on the ray of x to x, by the series of the end if x lies deep in it."""
    if not end.is_remote(x):
        return carry(end.work, equation, start, state, [x])
    edge = on_ray(x, end.edge())
    if end.depth(start) >= end.depth(edge):
        edge = start
    return end.split(edge, carry(end.work, equation, start, state, [edge])).state(x)
