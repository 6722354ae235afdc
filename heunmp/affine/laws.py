"""The laws that involve Y: by Yor's transforms for kappa = 0, and else by an inversion in two variables."""

from collections.abc import Sequence
from enum import Enum

from ..inversion.bivariate import Law, Request
from ..inversion.estimates import scaled, scaling_failure
from ..precision import Estimate, Exact, Work
from ..precision.progress import Progress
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
    with Progress.of(work) as progress:
        law = Law(work, integral_source(work, model, t), [None], progress)
        return law.values([Request(None, y, *functional.value, work.atol) for y in levels])


def joint_density(work: Work, model: Model, t: Exact, places: Sequence[tuple[Exact, Exact]]) -> list[Estimate]:
    """At the places (x, y), with y > 0, and x > 0 unless kappa < 0."""
    if not places:
        return []
    if not model.kappa:
        return Yor(work, model, t).joint_density(places)
    factor, source = DoubleTransforms(model).joint_factor, joint_source(model, t, max(x for x, _ in places))
    atol = work.before_scaling(factor).atol
    requests = [Request(x / model.x0, y, atol=atol) for x, y in places]
    with Progress.of(work) as progress, scaling_failure(work, factor):
        found = Law(work, source, [request.point for request in requests], progress).values(requests)
    return [scaled(work, estimate, factor) for estimate in found]
