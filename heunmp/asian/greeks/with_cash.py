"""The derivatives of an option for kappa < 0 and x0 = 1, by the inversion in two variables.

A derivative of the law of Y is inverted like the law itself, and integrated twice in y. See docs/methods/greeks.md.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from ...affine.means import integral_means
from ...affine.sources import integral_source
from ...inversion.bivariate import Law, Request, Source, Variation
from ...inversion.estimates import plain
from ...precision import ONE, ROUGH_BITS, ZERO, Estimate, Exact, Work
from ...precision.progress import Progress
from .double_transforms import DIFFERENCED, VariedTransforms
from .forward import Forward
from .lognormal import LognormalFit
from .partials import Partial, Term, Weights, without_kappa, without_sigma
from .weighted_sums import Need, Values

# V_κ follows from the other derivatives at the loss of about log₂(1/|κt|) bits and a few more. Beyond this many, a
# difference quotient costs less. Estimated from the cost of a bit, which is about 7%.
_MOST_BITS_FOR_KAPPA = 10
_OWN_SIDE_DEPTH = 2  # In bits. So near the money, either option does as well, and the one asked for needs no forward.
_BITS_TO_SPARE = 2  # `Law.values` leaves so many to the error.
_MOST_DEVIATIONS = 16  # The error is a sixth of V‴, so this covers 39: a depth of 1,100 bits, which no sum reaches.


class WithCash(Values[Term]):
    def __init__(self, fit: LognormalFit, forward: Forward) -> None:
        super().__init__()
        self.fit, self.forward, self.model, self.t = fit, forward, fit.model, fit.t

    def basic(self, weights: Weights, y: Exact) -> Weights:
        is_cash_tiny = (self.model.kappa * self.t).log2() < -_MOST_BITS_FOR_KAPPA
        if is_cash_tiny and Partial.KAPPA in weights:
            return weights
        return without_kappa(without_sigma(weights, self.model, self.t, y), self.model, y)

    def side(self, work: Work, weights: Weights, y: Exact, sign: int) -> int:
        return sign if self.fit.depth(y) < _OWN_SIDE_DEPTH else self.fit.outer_sign(y)

    def guess_log2_size(self, key: Term) -> float:
        return self.fit.log2_size(key)

    def compute(self, work: Work, needs: Mapping[Term, Need]) -> dict[Term, Estimate]:
        found = {
            term: Estimate(work.ctx.zero, work.mp(need.atol / 2))
            for term, need in needs.items()
            if self.fit.is_negligible(work, term, need.atol / 2)
        }
        if len(found) == len(needs):
            return found
        pending = {term: need for term, need in needs.items() if term not in found}
        step = self._step(max((pending[term].bits for term in _differenced(pending)), default=0))
        with Progress.of(work) as progress:
            law = Law(work, self._source(work, step), [Partial.VALUE], progress)
            # Difference quotients are dear, and should not have to keep up with the bits of the others.
            for group in (pending.keys() - _differenced(pending), _differenced(pending)):
                if group:
                    found |= self._read(law, {term: need for term, need in pending.items() if term in group})
        return found

    def _read(self, law: Law, needs: Mapping[Term, Need]) -> dict[Term, Estimate]:
        bits, requests = max(need.bits for need in needs.values()), []
        for term, need in needs.items():
            # The law has one target for all, so a value that needs fewer bits is given them as an absolute error.
            atol = max(need.atol, self.least_size(term).scaled(-need.bits))
            point, order = (Partial.VALUE, 1) if term.partial is Partial.Y else (term.partial, 2)
            requests.append(Request(point, term.y, order, term.sign > 0, atol))
        values = law.values(requests, bits + _BITS_TO_SPARE)
        return {
            term: Estimate(law.work.ctx.fmul(value, -term.sign if term.partial is Partial.Y else 1, exact=True), error)
            for term, (value, error) in zip(needs, values, strict=True)
        }

    def _step(self, bits: int) -> Exact:
        """In mu and kappa. It is the same at every node, so the result is the central difference of V itself.

        At z deviations, V‴/V′ is about (z·score)². For the paths that outlive the typical one, the score in mu is that
        of Girsanov's theorem, √t/σ; and where σ is large, a unit of either parameter moves Y by up to the share t.
        """
        girsanov = self.t.log2() / 2 - self.model.sigma.log2()
        log2_score = max(self.fit.log2_score(Partial.MU), girsanov, self.t.log2())
        return Exact(1).scaled(math.floor(-log2_score - math.log2(_MOST_DEVIATIONS) - bits / 2))

    def _source(self, work: Work, step: Exact) -> Source:
        base, lifetime = integral_source(work, self.model, self.t), self.fit.log2_lifetime
        transforms = VariedTransforms(self.model, self.t, base.scale, lifetime, step)
        variations: dict[Hashable, Variation] = {
            each: Variation(Partial.VALUE, each.order, self.fit.log2_score(each))
            for each in (Partial.X, Partial.XX, *DIFFERENCED)
        }
        return replace(
            base,
            transform=transforms.integral,
            moments=partial(self._moments, transforms),
            limit=transforms.integral_at_ruin,
            variations=variations,
        )

    def _moments(self, transforms: VariedTransforms, work: Work, point: Hashable) -> tuple[Estimate, Estimate]:
        assert isinstance(point, Partial)
        mass = plain(work, ONE if point is Partial.VALUE else ZERO)
        if point not in DIFFERENCED:
            return mass, self.forward.sum(work.aiming_at(work.target + _BITS_TO_SPARE, work.atol), {point: ONE}, ZERO)
        step = transforms.step(work.target, ZERO, point)
        finer = work.aiming_at(work.target + math.ceil(max(0, -(step * self.t).log2())), work.atol * step)
        (ahead,), (behind,) = (integral_means(finer, transforms.moved(point, h), [self.t]) for h in (step, -step))
        with work.at(finer.target + ROUGH_BITS) as fine:
            width = fine.mp(2 * step)
            return mass, Estimate((ahead.value - behind.value) / width, (ahead.error + behind.error) / width)


def _differenced(terms: Iterable[Term]) -> set[Term]:
    return {term for term in terms if term.partial in DIFFERENCED}
