"""The law of Y at the time of ruin, for kappa < 0. On the paths that are never ruined, Y is infinite.

Its transform in y is y2(x0)/y2(0) at s = 0, so one variable is inverted. See docs/methods/horizons.md#the-limit-laws.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..inversion.estimates import inverted
from ..inversion.lattice import Entry
from ..inversion.sampling import Node
from ..precision import ONE, ZERO, Estimate, Exact, Number, Scaled, Work
from ..precision.cancellation import sums
from .double_transforms import DoubleTransforms
from .laws import Functional
from .noise_free import typical_integral
from .transforms import Model

_LIFETIMES = 4  # For a first guess at Y: a path is followed for so many times what the cash alone would take.


@dataclass(frozen=True)
class IntegralAtRuin:
    model: Model
    mass: Exact = ONE
    """The upper tail is this less the lower one."""

    def values(self, work: Work, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
        """At positive levels. The excess is not offered."""
        return inverted(work, self._transform, [Entry((y,), functional) for y in levels])

    def median_and_spread(self, work: Work) -> tuple[Exact, float]:
        """Roughly; the spread is that of the logarithm."""
        return typical_integral(work, self.model, -_LIFETIMES * self.model.x0 / self.model.kappa)

    def laplace(self, work: Work, w: Exact) -> Number:
        """E exp(−w·Y), to the working precision of itself. It is |kappa| times the joint density's transform at 0."""
        transforms = DoubleTransforms(self.model)
        (value,) = transforms.joint_density(work.aiming_at(work.bits), (ZERO, w), [ZERO])
        value = value.to_mp(work.ctx) if isinstance(value, Scaled) else value
        return value * transforms.joint_factor(work) * work.mp(-self.model.kappa)

    def _transform(self, work: Work, node: Node, functionals: Sequence[Functional]) -> list[Number]:
        (w,), (functional,) = node, functionals
        integrations, from_above = functional.value
        if from_above:
            return [sums(work, lambda fine: [[fine.mp(self.mass), -self.laplace(fine, w)]])[0] / work.mp(w)]
        return [self.laplace(work, w) / work.mp(w**integrations)]
