"""The boundary value problem with any right side, by variation of parameters (the paper's Theorem 6.1):

    y(x) = y1(x) ∫ₓ^∞ y2·f/(t²W) dt + y2(x) ∫₀ˣ y1·f/(t²W) dt + theta · y2(x)/y2(0),   W = y1·y2′ − y1′·y2.

The integrals go outward an octave at a time. See docs/methods/dche.md#the-boundary-value-problem.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ..ode import State
from ..precision import Exact, Number
from ..quadrature.clenshaw_curtis import integrate
from .problem import Problem
from .recessive import Recessive

# A policy: while f has been zero so far, the search for it goes on until the kernel has lost this many times the bits.
_SEARCH_DEPTH = 4


def solve_by_quadrature(
    problem: Problem, theta: Exact, f: Callable[[Exact], Number], points: Sequence[Exact]
) -> tuple[list[State], Number]:
    """The solution at positive points, and the Wronskian's constant, for `Witnessed`."""
    work, ordered = problem.work, sorted(set(points))
    y1, y2 = Recessive.y1(problem), Recessive.y2(problem)
    first, second = ([state.to_mp(work) for state in y.states(ordered)] for y in (y1, y2))
    (u, du), (v, dv) = first[0], second[0]
    constant = (u * dv - du * v) / problem.abel(ordered[0])
    from_zero = _running_integrals(problem, y1, f, ordered)
    from_infinity = _running_integrals(problem, y2, f, ordered[::-1])[::-1]
    boundary = work.mp(theta) / work.mp(y2.at_zero()) if theta else 0
    found = {}
    for x, one, two, inner, outer in zip(ordered, first, second, from_zero, from_infinity, strict=True):
        parts = (outer / constant * p + (inner / constant + boundary) * q for p, q in zip(one, two, strict=True))
        found[x] = State.from_mp(work, *parts)
    return [found[x] for x in points], constant


def _running_integrals(
    problem: Problem, y: Recessive, f: Callable[[Exact], Number], points: Sequence[Exact]
) -> list[Number]:
    """∫ y f / (t² · Abel's factor) over the stretch between y's own end and each point, nearest first."""
    work, ctx = problem.work, problem.work.ctx
    largest_f = ctx.zero

    def kernel(t: Exact) -> Number:
        state = y.state(t, with_slope=False)
        return (state.value / (t * t)).to_mp(ctx, state.exponent) / problem.abel(t)

    def integrand(t: Exact) -> Number:
        nonlocal largest_f
        value = f(t)
        largest_f = max(largest_f, abs(value))
        return kernel(t) * value

    sign = -1 if y.home is problem.zero else 1
    total = mass = kernel_mass = ctx.zero
    near = points[0]
    while True:
        far = near.scaled(sign)
        value, size = integrate(work, integrand, near, far, mass)
        total, mass = total + sign * value, mass + size
        # What is left out is judged by the kernel, so that a stretch where f vanishes does not end the search.
        weight = abs(kernel(far)) * work.mp(far)
        kernel_mass = max(kernel_mass, weight, abs(kernel(near)) * work.mp(near))
        if (
            weight * largest_f <= ctx.ldexp(mass, -work.bits)
            if mass
            else weight <= ctx.ldexp(kernel_mass, -_SEARCH_DEPTH * work.bits)
        ):
            break
        near = far
    totals = [total]
    for behind, ahead in pairwise(points):
        value, size = integrate(work, integrand, ahead, behind, mass)
        total, mass = total + sign * value, mass + size
        totals.append(total)
    return totals
