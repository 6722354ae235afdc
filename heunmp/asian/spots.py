"""E(sign · (Y − level))⁺ at many spots at once, for an average that has begun. See docs/methods/asian.md#many-spots.

Without cash, another spot is another level, by scaling. With cash, nearby spots share one inversion in two variables,
and the backward equation gives the transform at all of them from that at two.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from ..affine.between import values_between
from ..affine.cancelling import EXACTLY_ONE, weighted_sum
from ..affine.double_transforms import DoubleTransforms
from ..affine.laws import Functional, integral_law
from ..affine.means import integral_means
from ..affine.noise_free import free_integral, integral_edge
from ..affine.sources import integral_source
from ..affine.transforms import Model, backward_parameters
from ..affine.yor import Yor
from ..inversion.bivariate import Law, Request
from ..inversion.estimates import merged, plain, withholding_value
from ..inversion.grouping import within_ratio
from ..inversion.sampling import Node
from ..precision import ONE, ROUGH_BITS, ZERO, Estimate, Exact, Number, Scaled, Work
from ..precision.progress import Progress
from ..roots.quantiles import root_of
from .contract import Contract
from .european import Place
from .in_the_money import forwards

# Spots share an inversion if they lie within this ratio, and within so many deviations σ√t. The further apart they
# are, the longer is the series in t, since each law moves at its own speed.
_WIDEST_RATIO = 2
_MOST_DEVIATIONS = 8
_PARITY_BITS = 3  # The call and the mean are each found so far below the error that a put may have.


def running_payoffs(work: Work, contract: Contract, places: Sequence[Place]) -> list[Estimate]:
    """At positive spots and levels, each to the target or the `atol` of the work."""
    if not contract.cash_dividend:
        return _by_scaling(work, contract, places)
    special: dict[Place, Estimate | None] = {}
    for spot in dict.fromkeys(spot for spot, _ in places):
        own = [place for place in places if place[0] == spot]
        special.update(zip(own, forwards(work, replace(contract, spot=spot), [y for _, y in own]), strict=True))
    requests = [_request(contract, place, work.atol) for place in places if not special[place]]
    return merged([special[place] for place in places], _inverted_together(work, contract, requests))


def payoffs_within(
    work: Work, contract: Contract, level: Exact, spots: Sequence[Exact], atols: Sequence[Exact]
) -> list[Estimate]:
    """At one level, each to the target of the work or to its own absolute error."""
    pairs = list(zip(spots, atols, strict=True))
    special = [_far_from_the_money(work, replace(contract, spot=spot), level, atol) for spot, atol in pairs]
    pairs = [pair for pair, known in zip(pairs, special, strict=True) if not known]
    if not pairs:
        return merged(special, [])
    if not contract.cash_dividend:
        return merged(special, _from_calls(work, contract, level, pairs))
    requests = [_request(contract, (spot, level), atol) for spot, atol in pairs]
    return merged(special, _inverted_together(work, contract, requests))


def _by_scaling(work: Work, contract: Contract, places: Sequence[Place]) -> list[Estimate]:
    largest = max(spot for spot, _ in places)
    model, functional = replace(contract.model, x0=largest), _functional(contract)
    with withholding_value(len(places) > 1):
        found = integral_law(work, model, contract.maturity, [y * largest / spot for spot, y in places], functional)
    return [weighted_sum(work, [(spot / largest, value)]) for (spot, _), value in zip(places, found, strict=True)]


def _from_calls(work: Work, contract: Contract, level: Exact, pairs: Sequence[tuple[Exact, Exact]]) -> list[Estimate]:
    """Without cash, at pairs of a spot and an absolute error."""
    model, t, bits = replace(contract.model, x0=ONE), contract.maturity, work.target + 1
    if contract.sign < 0:
        with work.at(ROUGH_BITS) as rough:
            size = Exact.from_mp(rough.mp(free_integral(rough, model, t))).log2()
        bits = max(bits, *(math.ceil(size + (spot / atol).log2()) + _PARITY_BITS for spot, atol in pairs))
    part = work.aiming_at(bits)
    (mean,) = integral_means(part, model, [t])
    floors = [Exact.polar((atol / spot).log2() + bits - 2) for spot, atol in pairs]
    calls = Yor(part, model, t).raised_calls([level / spot for spot, _ in pairs], floors)
    found = []
    for (spot, _), floor, call in zip(pairs, floors, calls, strict=True):
        parity = [(-spot, mean), (level, EXACTLY_ONE)] if contract.sign < 0 else []
        found.append(weighted_sum(part, [(spot, call), (-spot * floor, EXACTLY_ONE), *parity]))
    return found


def _far_from_the_money(work: Work, contract: Contract, level: Exact, atol: Exact) -> Estimate | None:
    """Zero or the forward, if a bound on the paths shows that to be within `atol`."""
    model, t, sign = contract.model, contract.maturity, contract.sign
    with work.at(ROUGH_BITS + int(max(0, -(model.sigma**2 * t).log2()))) as rough:
        most = max(level, Exact.from_mp(rough.mp(free_integral(rough, replace(model, kappa=ZERO), t))))
        bits, y = (4 * most / atol).log2(), rough.mp(level)
        if bits < 2:
            return Estimate(rough.ctx.zero, rough.mp(most))
        left_out = Estimate(rough.ctx.zero, rough.mp(atol / 2))
        if sign * (y - integral_edge(rough, model, t, sign, bits)) > 0:
            return left_out
        if not sign * (integral_edge(rough, model, t, -sign, bits) - y) > 0:
            return None
    part = work.aiming_at(math.ceil(bits) + 1, atol / 4)
    (mean,) = integral_means(part, model, [t])
    return weighted_sum(part, [(Exact(sign), mean), (-sign * level, EXACTLY_ONE), (ONE, left_out)])


def _functional(contract: Contract) -> Functional:
    return Functional.EXCESS if contract.sign > 0 else Functional.SHORTFALL


def _request(contract: Contract, place: Place, atol: Exact) -> Request:
    return Request(*place, *_functional(contract).value, atol)


def _inverted_together(work: Work, contract: Contract, requests: Sequence[Request]) -> list[Estimate]:
    """The points of the requests are spots."""
    model, t = contract.model, contract.maturity
    ratio = math.exp(min(math.log(_WIDEST_RATIO), _MOST_DEVIATIONS * root_of(model.sigma**2 * t)))
    found: dict[Request, Estimate] = {}
    with Progress.of(work) as progress, withholding_value(len(requests) > 1):
        for spots in within_ratio({_spot(request.point) for request in requests}, ratio, lambda spot: spot):
            # What is bounded from above, such as the tail and the chance of survival, is largest at the largest spot.
            source, transforms = integral_source(work, replace(model, x0=spots[-1]), t), _OverSpots(model, t)
            source = replace(source, transform=transforms.integral, limit=transforms.limit, moments=transforms.moments)
            own = [request for request in requests if request.point in spots]
            found.update(zip(own, Law(work, source, spots, progress).values(own), strict=True))
    return [found[request] for request in requests]


def _spot(point: Hashable) -> Exact:
    assert isinstance(point, Exact)
    return point


@dataclass(frozen=True)
class _OverSpots:
    """What `integral_source` has for one start, with the spot as the point."""

    model: Model
    t: Exact

    def integral(self, work: Work, node: Node, spots: Sequence[Exact]) -> list[Number | Scaled]:
        def value_at(part: Work, spot: Exact) -> Number:
            return DoubleTransforms(replace(self.model, x0=spot)).integral(part, node, [None])[0]

        model = self.model
        if not node[1]:
            return [value_at(work, spots[0])] * len(spots)
        equation = backward_parameters(model.mu, model.sigma, model.kappa, *node)
        return values_between(work, equation, -2 / model.sigma**2, spots, value_at)

    def limit(self, work: Work, node: Node, spots: Sequence[Exact]) -> list[Number]:
        return [DoubleTransforms(replace(self.model, x0=x)).integral_at_ruin(work, node, [None])[0] for x in spots]

    def moments(self, work: Work, point: Hashable) -> tuple[Estimate, Estimate]:
        return plain(work, ONE), integral_means(work, replace(self.model, x0=_spot(point)), [self.t])[0]
