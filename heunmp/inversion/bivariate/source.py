"""What is given to an inversion in two variables, and what is asked of it."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...precision import LN2, ZERO, Estimate, Exact, Work
from ..sampling import Transform


class Variation(NamedTuple):
    """A point whose function is a derivative of a positive one with respect to a parameter, and may have any sign."""

    base: Hashable
    order: int
    log2_score: float
    """A unit of the parameter moves the law by about 2 to this power of its own standard deviations."""

    @property
    def log2_gain(self) -> float:
        """Of ∫ |f| dy, beside the mass of the base."""
        return self.order * self.log2_score

    def log2_growth(self, depth: float) -> float:
        """What is assumed to come on top of that gain where the base has fallen by so many bits.

        Each derivative multiplies a normal tail at z deviations by about z. This allows 1 + z, and a factor 2.
        """
        return 1 + self.order * math.log2(1 + math.sqrt(2 * LN2 * max(depth, 1.0)))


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
    """∫ f dy and ∫ y·f dy for a point, to the target or the `atol` of the work. Requests of the order 2 need them,
    and those of the order 1 unless `is_probability`."""
    log2_tail: Callable[[Exact, int], float] | None = None
    """(y, order) ↦ a bound on f integrated once or twice from ∞ to y, if its mass is 1."""
    limit: Transform | None = None
    """Of (w,): the transform in y of the law that f tends to as t grows, if there is one. It must be right to the
    precision of the work beside 1, and f must be the law of a Y that does not fall with t."""
    log2_distance_to_limit: float = math.inf
    """A bound on the difference that taking the limit makes to a transform in y, if the mass is 1."""
    variations: Mapping[Hashable, Variation] = field(default_factory=dict)
    is_probability: bool = False
    """Whether the mass of each point is 1 at all times, and so that of each variation 0."""
    peak_bits: float = 2
    """The density is assumed to stay below 2 to this power times mass/(width·y). A lognormal one has 0.4."""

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
