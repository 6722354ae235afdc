"""The distribution function of a diffusion from its Green's function G, with the source at x0.

By the forward equation, the probability below x is what has flowed through x. With the scale density S,

    ∫ exp(−st) P(X_t ≤ x) dt = ([x > x0] + x0² · (S(x0)/S(x)) · G′(x)) / s.

See docs/methods/processes.md#distribution-functions.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..precision import Exact, Number, Work
from ..precision.cancellation import sums
from .green import green
from .problem import Problem


class Side(NamedTuple):
    """The states up to x, or those above it."""

    x: Exact
    from_above: bool = False


def side_transforms(
    work: Work, problem_at: Callable[[Work], Problem], source: Exact, s: Exact, sides: Sequence[Side]
) -> list[Number]:
    """The transform at s of the probability of each side."""

    def terms(fine: Work) -> list[list[Number]]:
        problem = problem_at(fine)
        slopes = green(problem, source, [side.x for side in sides], slope=True).values
        front = fine.mp(source**2) * problem.abel(source)
        flows = (front * slope / problem.abel(side.x) for side, slope in zip(sides, slopes, strict=True))
        return [
            [int(x <= source), -flow] if from_above else [int(x > source), flow]
            for (x, from_above), flow in zip(sides, flows, strict=True)
        ]

    return [value / work.mp(s) for value in sums(work, terms)]
