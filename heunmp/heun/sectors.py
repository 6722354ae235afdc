"""Which formal solution is the smaller along a ray into an irregular point.

Their ratio is z^σ · exp(g₁/u + g₂/u² + …). The highest term with a real part on the ray decides, and
if none has one, the power does. See docs/methods/ode.md#what-jumps-with-the-parameters.
"""

import math

from ..ode.frobenius import root
from ..ode.local import Ansatz
from ..ode.singular_point import formal_solutions, nearest_ray, rate_gaps
from ..precision import ZERO, Argument, Exact, Work
from .problem import Definition, Place, Problem, finest_bits

_CLEAR_ANGLE = 1e-9  # Radians, far above their rounding. Closer to a change of dominance, exact arithmetic decides.


def recessive_ray(work: Work, definition: Definition, place: Place, direction: Argument) -> float | None:
    """The angle at the middle of the sector in which the solution for this direction is recessive.

    None if the two solutions have the same exponential factor, or none. ValueError if they are of one size on the ray.
    """
    with definition.roughly() as problem:
        if not (pair := formal_pair(problem, place)):
            return None
        is_real = not direction.value.im and problem.equation(problem.points.get(place, ZERO)).is_real
    angle = direction.value.arg()
    rays = nearest_ray(*pair, angle), nearest_ray(*pair[::-1], angle)
    if not math.isclose(abs(rays[0] - angle), abs(rays[1] - angle), abs_tol=_CLEAR_ANGLE):
        return min(rays, key=lambda ray: abs(ray - angle))
    growth = ZERO  # Where dominance changes on a real ray of a real equation, the two solutions are conjugate.
    if not is_real:
        with work.ctx.workprec(bits := finest_bits(work, [*definition.arguments, direction])):
            fine = Problem(work, definition, bits)
            pair = formal_pair(fine, place)
            assert pair
            growth = _growth(fine, *pair, direction.at(bits))
    if not growth:
        raise ValueError(
            f"no solution is smallest along direction = {direction}: two oscillate there with one amplitude. "
            "Turn the direction to the side on which the one that you want decays"
        )
    return nearest_ray(*(pair if growth < 0 else pair[::-1]), angle)


def formal_pair(problem: Problem, place: Place) -> tuple[Ansatz, Ansatz] | None:
    """The two formal solutions, in z − point or at ∞ in z; None unless their exponential factors differ."""
    equation = problem.for_series(problem.points.get(place, ZERO))
    return formal_solutions(problem.work, equation.polynomials, at_zero=place != "inf")


def _growth(problem: Problem, one: Ansatz, other: Ansatz, direction: Exact) -> Exact:
    """Negative if one/other → 0 along the ray, positive if it grows without bound, and else zero."""
    step = (direction if abs(one.power) == 1 else root(problem.work, direction)) ** (-1 if one.power > 0 else 1)
    gaps = rate_gaps(one, other)
    for j, gap in reversed(list(enumerate(gaps, 1))):
        if growth := problem.unless_negligible((gap * step**j).real, gaps[-1].log2() + j * step.log2()):
            return growth
    return problem.unless_negligible((other.exponent - one.exponent).real * Exact.of(one.power))
