"""What is given to an inversion in two variables, and what is asked of it."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...precision import ZERO, Estimate, Exact, Work
from ..sampling import Transform


class Variation(NamedTuple):
    """A point whose function is a derivative of a positive one with respect to a parameter, and may have any sign."""

    base: Hashable
    order: int
    shift: float
    """About how far a unit of the parameter moves the law, as a share of its centre."""


@dataclass(frozen=True)
class Source:
    """f(t, ·) at one t, by its transform and by what else is known of it."""

    transform: Transform
    """Of (s, w), for Re s > 0 and Re w ≥ 0, and continued to the left. Each point has a function of its own."""
    t: Exact
    scale: Exact
    """A y that the mean does not exceed by much."""
    decay: Callable[[float, float], float]
    """(y/centre, width) ↦ a guess at the e-folds by which the law has fallen at y. It only plans the work."""
    broad_from: float
    """The width of the law from which contours cost less than vertical lines."""
    moments: Callable[[Work, Hashable], tuple[Estimate, Estimate]] | None = None
    """∫ f dy and ∫ y·f dy for a point, to the target or the `atol` of the work. Requests with an order need them."""
    log2_tail: Callable[[Exact, int], float] | None = None
    """(y, order) ↦ a bound on f integrated once or twice from ∞ to y, if its mass is 1."""
    limit: Transform | None = None
    """Of (w,): the transform in y of the law that f tends to as t grows, if there is one."""
    log2_distance_to_limit: float = math.inf
    """A bound on the difference that taking the limit makes to a transform in y, if the mass is 1."""
    variations: Mapping[Hashable, Variation] = field(default_factory=dict)

    def base_of(self, point: Hashable) -> Hashable:
        return self.variations[point].base if point in self.variations else point


@dataclass(frozen=True)
class Request:
    """f at y, integrated `order` times: from 0, or from ∞ if `from_above`. For a positive f all these are positive.

    Twice from below, for example, is ∫ (y − v)⁺ f(t, v) dv.
    """

    point: Hashable
    y: Exact
    order: int = 0
    from_above: bool = False
    atol: Exact = ZERO
