"""E(sign · (Y − level))⁺ at many spots at once, for an average that has begun. See docs/methods/asian.md#many-spots.

Without cash, another spot is another level, by scaling. With cash, nearby spots share one inversion in two variables,
and the backward equation gives the transform at all of them from that at one.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from ..affine.cancelling import weighted_sum
from ..affine.double_transforms import DoubleTransforms
from ..affine.laws import Functional, integral_law
from ..affine.means import integral_means
from ..affine.nearby_starts import resolvents
from ..affine.sources import integral_source
from ..affine.transforms import Model
from ..inversion.bivariate import Law, Request
from ..inversion.estimates import merged, plain, withholding_value
from ..inversion.grouping import within_ratio
from ..inversion.sampling import Node
from ..precision import ONE, Estimate, Exact, Number, Scaled, Work
from ..precision.progress import Progress
from ..roots.quantiles import root_of
from .contract import Contract
from .european import Place
from .in_the_money import forwards

# Spots share an inversion if they lie within this ratio, and within so many deviations σ√t. The further apart they
# are, the longer is the series in t, since each law moves at its own speed.
_WIDEST_RATIO = 2
_MOST_DEVIATIONS = 8


def running_payoffs(work: Work, contract: Contract, places: Sequence[Place]) -> list[Estimate]:
    """At positive spots and levels, each to the target or the `atol` of the work."""
    if not contract.cash_dividend:
        return _by_scaling(work, contract, places)
    special: dict[Place, Estimate | None] = {}
    for spot in dict.fromkeys(spot for spot, _ in places):
        own = [place for place in places if place[0] == spot]
        special.update(zip(own, forwards(work, replace(contract, spot=spot), [y for _, y in own]), strict=True))
    wanted = [(place, work.atol) for place in places if not special[place]]
    return merged([special[place] for place in places], inverted_together(work, contract, wanted))


def _by_scaling(work: Work, contract: Contract, places: Sequence[Place]) -> list[Estimate]:
    largest = max(spot for spot, _ in places)
    model, functional = replace(contract.model, x0=largest), _functional(contract)
    with withholding_value(len(places) > 1):
        found = integral_law(work, model, contract.maturity, [y * largest / spot for spot, y in places], functional)
    return [weighted_sum(work, [(spot / largest, value)]) for (spot, _), value in zip(places, found, strict=True)]


def _functional(contract: Contract) -> Functional:
    return Functional.EXCESS if contract.sign > 0 else Functional.SHORTFALL


def inverted_together(work: Work, contract: Contract, wanted: Sequence[tuple[Place, Exact]]) -> list[Estimate]:
    """With cash, at places that each have an absolute error of their own."""
    model, t = contract.model, contract.maturity
    ratio = math.exp(min(math.log(_WIDEST_RATIO), _MOST_DEVIATIONS * root_of(model.sigma**2 * t)))
    requests = [Request(*place, *_functional(contract).value, atol) for place, atol in wanted]
    found: dict[Request, Estimate] = {}
    with Progress.of(work) as progress, withholding_value(len(requests) > 1):
        for spots in within_ratio({spot for (spot, _), _ in wanted}, ratio, lambda spot: spot):
            # What is bounded from above, such as the tail and the chance of survival, is largest at the largest spot.
            source, transforms = integral_source(work, replace(model, x0=spots[-1]), t), _OverSpots(model, t)
            source = replace(source, transform=transforms.integral, limit=transforms.limit, moments=transforms.moments)
            own = [request for request in requests if request.point in spots]
            found.update(zip(own, Law(work, source, spots, progress).values(own), strict=True))
    return [found[request] for request in requests]


@dataclass(frozen=True)
class _OverSpots:
    """What `integral_source` has for one start, with the spot as the point."""

    model: Model
    t: Exact

    def integral(self, work: Work, node: Node, spots: Sequence[Exact]) -> list[Number | Scaled]:
        return resolvents(work, self.model, node, spots)

    def limit(self, work: Work, node: Node, spots: Sequence[Exact]) -> list[Number]:
        return [DoubleTransforms(replace(self.model, x0=x)).integral_at_ruin(work, node, [None])[0] for x in spots]

    def moments(self, work: Work, spot: Hashable) -> tuple[Estimate, Estimate]:
        assert isinstance(spot, Exact)
        return plain(work, ONE), integral_means(work, replace(self.model, x0=spot), [self.t])[0]
