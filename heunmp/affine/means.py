"""E X_t and E Y_t over all paths: a closed form, to which ruin adds an inversion in one variable."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..inversion.estimates import closed_form, inverted, merged
from ..inversion.lattice import Entry
from ..inversion.sampling import Transform
from ..precision import ROUGH_BITS, ZERO, Estimate, Exact, Number, Work
from . import bounds
from .noise_free import free_integral, free_path
from .transforms import Model

_RUIN_SPARE_BITS = 4  # What ruin adds to the mean is left out if it is so far below the last bit.

_FreeMean = Callable[[Work, Model, Exact], Exact | Number]
"""The mean if nothing were absorbed."""


def means(work: Work, model: Model, times: Sequence[Exact]) -> list[Estimate]:
    """E X_t over all paths."""
    return _means(work, model, times, free_path, model.mean)


def integral_means(work: Work, model: Model, times: Sequence[Exact]) -> list[Estimate]:
    """E Y_t over all paths."""
    return _means(work, model, times, free_integral, model.integral_mean)


def _means(work: Work, model: Model, times: Sequence[Exact], free: _FreeMean, transform: Transform) -> list[Estimate]:
    special = [_mean_without_ruin(work, model, t, free) for t in times]
    entries = [Entry((t,)) for t, known in zip(times, special, strict=True) if not known]
    return merged(special, inverted(work, transform, entries, abscissa=max(model.mu, ZERO)))


def _mean_without_ruin(work: Work, model: Model, t: Exact, free: _FreeMean) -> Estimate | None:
    """The closed form, if ruin is too unlikely to matter."""
    if not t or model.kappa >= 0:
        return closed_form(work, lambda run: free(run, model, t))
    log2_ruin = bounds.log2_ruin(model, t)
    if log2_ruin > -_RUIN_SPARE_BITS:
        return None
    mean = closed_form(work, lambda run: free(run, model, t))
    with work.at(ROUGH_BITS) as rough:
        # A path that is absorbed is spared at most what the cash would have taken from it in all the time.
        spared = -rough.mp(free(rough, replace(model, x0=ZERO), t))
        added = rough.ctx.ldexp(spared, math.ceil(log2_ruin))
        allowed = max(rough.ctx.ldexp(mean.value, -work.target), rough.mp(work.atol))
        is_negligible = rough.ctx.ldexp(added, _RUIN_SPARE_BITS) <= allowed
        return Estimate(mean.value, mean.error + added) if is_negligible else None
