"""The multipliers at an irregular point: the eigenvalues of the matrix that carries solutions once round it.

Two solutions are carried round a polygon, which gives the trace T. Abel's formula gives the determinant,

    D = exp(−∮ p1/p2),

and the multipliers are the larger root μ of μ² − Tμ + D, and D/μ. See docs/methods/ode.md#multipliers.
"""

import math

from ..precision import ONE, ZERO, Exact, Number, Work
from .equation import Equation, State
from .pace import Pace
from .paths import arc_to
from .track import Track
from .transformations import divide


def of_exponent(work: Work, exponent: Exact) -> Number:
    """exp(2πi·exponent). The whole part is taken off first, so the result is right to the working precision."""
    fraction = exponent - exponent.fixed(0)[0]
    with work.extra(int(max(0, fraction.log2()))):
        return work.ctx.expjpi(work.mp(2 * fraction))


def multipliers(work: Work, equation: Equation, at_zero: bool) -> tuple[Number, Number]:
    """Those of a counterclockwise turn of x round 0, or of 1/x round ∞.

    The larger in modulus comes first, and if neither is larger, the one with the larger imaginary part.
    """
    ctx, trace = work.ctx, _trace(work, equation, at_zero)
    determinant = of_exponent(work, -_residue(equation, at_zero))
    root = ctx.sqrt(trace * trace - 4 * determinant)
    larger = max(trace + root, trace - root, key=abs) / 2
    smaller = determinant / larger
    is_tie = abs(larger) - abs(smaller) < ctx.ldexp(abs(larger), -work.target)
    if is_tie and abs((larger - smaller).imag) < ctx.ldexp(abs(larger), -work.target):
        return (larger, smaller) if larger.real > smaller.real else (smaller, larger)
    return (smaller, larger) if is_tie and smaller.imag > larger.imag else (larger, smaller)


def _trace(work: Work, equation: Equation, at_zero: bool) -> Number:
    """It never falls below its rounding error, so two precisions cannot agree on one that has cancelled."""
    others = [point.log2() for point in equation.singular_points if point]
    radius = Pace(equation).calm_radius(at_zero)
    if others:  # An octave keeps the polygon clear of them.
        radius = min(radius, min(others) - 1) if at_zero else max(radius, max(others) + 1)
    start, *corners = arc_to(ONE, radius, 0.0, math.tau if at_zero else -math.tau)
    track = Track(work, equation, start, [State(ONE, ZERO), State(ZERO, ONE)])
    for corner in (*corners[:-1], start):
        track.extend(corner, remember=False)
    ctx, (first, _), (_, second) = work.ctx, *(state.to_mp(work) for state in track.states)
    return first + second + ctx.ldexp(abs(first) + abs(second), 1 - ctx.prec)


def _residue(equation: Equation, at_zero: bool) -> Exact:
    """∮ p1/p2 over that turn, divided by 2πi."""
    p2, p1, _ = equation.polynomials
    if not at_zero:
        return -sum(divide([ZERO, *p1], p2)[0][:1], ZERO)
    # The coefficient of x**(order − 1) in the power series of p1/(p2/x**order).
    order = next(j for j, c in enumerate(p2) if c)
    series: list[Exact] = []
    for c in [*p1, *[ZERO] * order][:order]:
        series.append((c - sum((d * e for d, e in zip(p2[order + 1 :], series[::-1], strict=False)), ZERO)) / p2[order])
    return series[-1]
