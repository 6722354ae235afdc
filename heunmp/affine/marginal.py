"""The law of X_t alone, with its atom at 0. For kappa = 0 it is lognormal."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..dche.flux import Side
from ..inversion.estimates import before_spreading, closed_form, inverted, merged, plain, withholding_value
from ..inversion.lattice import Entry
from ..precision import ONE, ROUGH_BITS, ZERO, Estimate, Exact, Number, Work
from ..roots.normal import probit
from ..roots.quantiles import SHARED_BATCH, Distribution, root_of
from . import bounds
from .from_zero import reversed_in_time
from .noise_free import free_path
from .transforms import Model
from .yor import Yor

Pair = tuple[Exact, Exact]
"""A time and a place."""

_ATOM_BITS = 12  # Of p less the chance of ruin. It only shapes the search.
_SURVIVORS_SHARE = 0.5  # Where ruin is likely, the paths that survive lie about this many deviations above 0.


def densities(work: Work, model: Model, pairs: Sequence[Pair]) -> list[Estimate]:
    special = [_density_without_inversion(work, model, *pair) for pair in pairs]
    pairs = [pair for pair, known in zip(pairs, special, strict=True) if not known]
    entries, factors = [Entry((t,), x) for t, x in pairs], [partial(model.weight, x=x) for _, x in pairs]
    return merged(special, inverted(work, model.density, entries, factors))


def ruin_probabilities(work: Work, model: Model, times: Sequence[Exact], mortality: Exact = ZERO) -> list[Estimate]:
    """Of ruin before each time, and before a lifetime ends that is exponential with the rate `mortality`."""
    special = [None if time and model.kappa < 0 else plain(work, ZERO) for time in times]
    entries = [Entry((time,), mortality) for time, known in zip(times, special, strict=True) if not known]
    return merged(special, inverted(work, model.ruin, entries))


def cdfs(work: Work, model: Model, pairs: Sequence[Pair]) -> list[Estimate]:
    special = [_cdf_without_flux(work, model, *pair) for pair in pairs]
    entries = [Entry((t,), Side(x)) for (t, x), known in zip(pairs, special, strict=True) if not known]
    return merged(special, inverted(work, model.sides, entries))


def quantile(model: Model, work: Work, t: Exact, p: Exact) -> Estimate:
    """The least x with P(X_t ≤ x) ≥ p, for x0 > 0."""
    if not t:
        return plain(work, model.x0)
    if not model.kappa:
        return closed_form(work, partial(_lognormal_quantile, model, t, p))
    atom = _rough_atom(work, model, t, p)
    if atom >= p:
        return plain(work, ZERO)

    def tail(part: Work, points: Sequence[Exact], from_above: bool) -> list[Estimate]:
        return inverted(part, model.sides, [Entry((t,), Side(x, from_above)) for x in points])

    law = Distribution(tail, *median_and_spread(work, model, t), batch=SHARED_BATCH)
    return law.quantile(work, p, atom).estimate


def _density_without_inversion(work: Work, model: Model, t: Exact, x: Exact) -> Estimate | None:
    if not t:
        return before_spreading(work, "x", model.x0, x)
    if not (x or model.kappa < 0):
        return plain(work, ZERO)
    if not model.x0:
        return Yor(work, reversed_in_time(model), t).integral([x], 0)[0]
    return None if model.kappa else Yor(work, model, t).density(x)


def _cdf_without_flux(work: Work, model: Model, t: Exact, x: Exact) -> Estimate | None:
    if not t:
        return plain(work, ONE if x >= model.x0 else ZERO)
    if not x:
        return ruin_probabilities(work, model, [t])[0]
    if not model.x0:
        return Yor(work, reversed_in_time(model), t).integral([x], 1)[0]
    return None if model.kappa else Yor(work, model, t).cdf(x)


def _lognormal_quantile(model: Model, t: Exact, p: Exact, work: Work) -> Number:
    ctx = work.ctx
    noise = work.mp(model.sigma) * ctx.sqrt(work.mp(t)) * probit(ctx, work.mp(p), work.mp(1 - p))
    return work.mp(model.x0) * ctx.exp(work.mp((model.mu - model.sigma**2 / 2) * t) + noise)


def _rough_atom(work: Work, model: Model, t: Exact, p: Exact) -> Exact:
    """The chance of ruin, well enough to tell how far it is from p."""
    if bounds.log2_ruin(model, t) < p.log2() - _ATOM_BITS:
        return ZERO
    if bounds.log2_survival(model, t) < (1 - p).log2():
        return ONE
    bits = _ATOM_BITS + 4
    while True:
        work.check_precision(bits)
        with withholding_value():
            (ruin,) = ruin_probabilities(work.aiming_at(bits, p.scaled(-bits)), model, [t])
        atom = Exact.from_mp(ruin.value)
        if Exact.from_mp(ruin.error).log2() < (p - atom).log2() - _ATOM_BITS:
            return atom
        bits *= 2


def median_and_spread(work: Work, model: Model, t: Exact) -> tuple[Exact, float]:
    """Of the paths that survive, roughly."""
    spread, typical = root_of(model.sigma**2 * t), replace(model, mu=model.mu - model.sigma**2 / 2)
    with work.at(ROUGH_BITS + int(max(0, -(model.sigma**2 * t).log2()))) as rough:
        median = rough.mp(free_path(rough, typical, t))
        # The noise acts on what X is on average, which may be more than what is left of it in the end.
        halfway = rough.mp(free_path(rough, replace(typical, kappa=model.kappa / 2), t))
        if model.kappa > 0:
            return Exact.from_mp(median), spread * float(halfway / median)
        deviation = min(spread, 1) * max(halfway, rough.mp(min(model.x0, -model.kappa * t)) / 2)
        median = max(median, _SURVIVORS_SHARE * deviation)
        return Exact.from_mp(median), max(spread, min(1.0, float(deviation / median)))
