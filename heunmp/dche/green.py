"""Green's function, from ratios of y1 and y2:

    G(x, x0) = y1(min(x, x0)) · y2(max(x, x0)) / (x0² · (y1′y2 − y1y2′)(x0)).

Their normalisation drops out, so each may start from a guess. See docs/methods/dche.md#greens-function.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..ode import State, Track
from ..precision import ConvergenceError, Exact, Number
from .guessed_starts import NEAR_OCTAVES, Exponents, Guess, is_coercive
from .problem import Problem
from .recessive import Recessive

_SPARE_BITS = 8  # Asked of a guess beyond the working bits, since its fading is only estimated beforehand.
_LONGEST_SWEEP = 3000  # E-folds, some fifty steps. Past that, the series of a singular point are cheaper.


class Green(NamedTuple):
    """G, or ∂G/∂x, at some points. If errors may swamp y1 or y2, `witnesses` holds their Wronskian."""

    values: list[Number]
    witnesses: list[Number]


def green(problem: Problem, source: Exact, points: Sequence[Exact], slope: bool = False) -> Green:
    """G(x, source) at positive points, or its slope. At the source itself, the slope is that from the left."""
    work, coercive = problem.work, is_coercive(problem)
    below, above = [x for x in points if x <= source], [x for x in points if x > source]
    y1, *left = recessive_states(problem, source, below, False, slope, coercive)
    y2, *right = recessive_states(problem, source, above, True, slope, coercive)
    wronskian = (y1.slope * y2.value - y1.value * y2.slope) * source * source
    if not wronskian:
        raise ConvergenceError("y1 and y2 are proportional to the working precision: there is no Green's function.")

    def scaled(states: list[State], own: State, other: State) -> list[Number]:
        factor = (other.value / wronskian).rounded(work.bits)
        return [((y.slope if slope else y.value) * factor).to_mp(work.ctx, y.exponent - own.exponent) for y in states]

    sides = iter(scaled(left, y1, y2)), iter(scaled(right, y2, y1))
    witnesses = [] if coercive else [wronskian.to_mp(work.ctx, y1.exponent + y2.exponent)]
    return Green([next(sides[x > source]) for x in points], witnesses)


def recessive_states(
    problem: Problem, source: Exact, points: list[Exact], outward: bool, slope: bool, coercive: bool
) -> list[State]:
    """Some multiple of y2 if `outward`, else of y1: at the source, then at the points."""
    farthest = max([source, *points]) if outward else min([source, *points])
    if coercive and (track := _guessed_track(problem, source, farthest, outward)):
        return [track.states[0], *(track.at(x, slope)[0] for x in points)]
    solution = Recessive(problem, at_infinity=outward, seek_polynomial=not coercive)
    return [solution.state(source), *solution.states(points, slope)]


def _guessed_track(problem: Problem, source: Exact, farthest: Exact, outward: bool) -> Track | None:
    """A sweep from a guess beyond the farthest point to the source, unless the series do better."""
    exponents, work = Exponents(problem), problem.work
    low, high = sorted([source, farthest])
    cost = exponents.cost(low, high)
    if cost > _LONGEST_SWEEP and (problem.zero.is_remote(low) or problem.infinity.is_remote(high)):
        return None
    # For a = 0 the exponents hardly change from octave to octave, and the series of y2 converges, the faster the
    # larger b is.
    is_long = cost * max(1.0, (high / low).log2()) > _LONGEST_SWEEP
    if is_long and outward and not problem.parameters.a and problem.infinity.recessive.covers(low):
        return None
    wanted = work.bits + _SPARE_BITS
    while True:
        limit = farthest.log2() + (NEAR_OCTAVES if outward else -NEAR_OCTAVES)
        start = exponents.walk(farthest, outward, wanted, False, limit)
        if start is None:
            limit = (problem.infinity if outward else problem.zero).recessive.edge()
            start = exponents.walk(farthest, outward, wanted, False, limit)
        if start is None:
            return None
        guess = Guess.beyond(problem, farthest, start)
        track = Track(work, problem.equation, guess.point, [guess.state])
        track.extend(source)
        lacking = work.bits - guess.faded(farthest, track.at(farthest, False)[0])
        if lacking <= 0:
            return track
        wanted += int(lacking) + _SPARE_BITS
