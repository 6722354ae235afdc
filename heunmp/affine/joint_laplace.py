"""h = E exp(−w·Y_t − lam·X_t) over all paths, by inverting the resolvent. See docs/methods/sweep.md#the-resolvent."""

from collections.abc import Sequence
from functools import partial

from ..inversion.error_control import invert_unknown
from ..inversion.estimates import closed_form, inverted, merged
from ..inversion.lattice import Entry
from ..inversion.sampling import Node, Sampler, Transform
from ..precision import ONE, ROUGH_BITS, ZERO, Estimate, Exact, Number, Work
from ..precision.progress import Progress
from .transforms import Model

_MOST_GROWTH = 3  # In e-folds of X. It only sets the first length of the series, which grows as it must.


def joint_laplace(work: Work, model: Model, times: Sequence[Exact], w: Exact, lam: Exact) -> list[Estimate]:
    at_start = closed_form(work, lambda run: run.ctx.exp(run.mp(-lam * model.x0)) if lam else ONE)
    special = [None if time and (w or lam) else at_start for time in times]
    later = [time for time, known in zip(times, special, strict=True) if not known]
    if w.im:
        return merged(special, [_for_complex_w(work, model, time, w, lam) for time in later])
    return merged(special, inverted(work, model.joint_laplace, [Entry((time,), (w, lam)) for time in later]))


def _for_complex_w(work: Work, model: Model, t: Exact, w: Exact, lam: Exact) -> Estimate:
    """For a complex w, h is not positive, and turns about as fast as Im w times X."""
    with work.at(ROUGH_BITS) as rough:
        growth = rough.ctx.exp(min(_MOST_GROWTH, rough.mp(max(model.mu, ZERO) * t)))
    largest = (model.x0 + max(model.kappa, ZERO) * t) * Exact.from_mp(growth)
    return oscillating(work, partial(_resolvent_at, model, w, lam), t, abs(float(w.imag * largest * t)))


def oscillating(work: Work, transform: Transform, t: Exact, phase: float) -> Estimate:
    """The inverse at t of a bounded complex function, which turns by about that many radians on the way."""
    with Progress.of(work) as progress:
        return invert_unknown(Sampler(work, transform, progress), (t,), (ZERO,), [phase], is_real=False)


def _resolvent_at(model: Model, w: Exact, lam: Exact, work: Work, node: Node, _: Sequence[None]) -> list[Number]:
    return [model.resolvent(work, node[0], w, lam)]
