"""The laws that involve Y: by Yor's transforms for kappa = 0, and else by an inversion in two variables."""

from collections.abc import Sequence
from enum import Enum
from functools import partial

from ...inversion.bivariate import Law, Request
from ...precision import Estimate, Exact, Work
from ...precision.progress import Progress
from ..estimates import scaled, scaling_failure
from .double_transforms import DoubleTransforms
from .sources import integral_source, joint_source
from .transforms import Model
from .yor import Yor


class Functional(Enum):
    """Of the law of Y at a level y: how often its density is integrated, and whether from above."""

    PDF = 0, False
    CDF = 1, False
    SF = 1, True
    SHORTFALL = 2, False
    """E(y − Y)⁺."""
    EXCESS = 2, True
    """E(Y − y)⁺."""


def integral_law(work: Work, model: Model, t: Exact, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
    """A functional of the law of Y_t at positive levels."""
    if not levels:
        return []
    if not model.kappa:
        yor = Yor(work, model, t)
        integrations, from_above = functional.value
        if not from_above:
            return yor.integral(levels, integrations)
        return yor.calls(levels) if integrations == 2 else yor.survivals(levels)
    with Progress("inverting", work.options.progress) as progress:
        law = Law(work, integral_source(work, model, t), [None], progress)
        return law.values([Request(None, y, *functional.value, work.atol) for y in levels])


def joint_density(work: Work, model: Model, t: Exact, places: Sequence[tuple[Exact, Exact]]) -> list[Estimate]:
    """At the places (x, y), with y > 0, and x > 0 unless kappa < 0."""
    if not places:
        return []
    if not model.kappa:
        return Yor(work, model, t).joint_density(places)
    transforms = DoubleTransforms(model)
    factors = {x: partial(transforms.joint_factor, x=x) for x, _ in places}
    atols = {x: work.before_scaling(factor).atol for x, factor in factors.items()}
    requests = [Request(x / model.x0, y, atol=atols[x]) for x, y in places]
    source = joint_source(model, t, max(factors))
    with Progress("inverting", work.options.progress) as progress, scaling_failure(work, factors[places[0][0]]):
        found = Law(work, source, [request.point for request in requests], progress).values(requests)
    return [scaled(work, estimate, factors[x]) for estimate, (x, _) in zip(found, places, strict=True)]
