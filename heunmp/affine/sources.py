"""What the inversion in two variables is told about the law of Y and about the joint density."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from ..inversion.bivariate import Source
from ..inversion.estimates import plain
from ..precision import ONE, ROUGH_BITS, ZERO, Estimate, Exact, Work
from . import bounds
from .double_transforms import DoubleTransforms
from .means import integral_means
from .noise_free import free_integral
from .transforms import Model

# The widths of a law from which contours cost less than vertical lines, as measured at 6 and 10 digits. To the left,
# the transform of the law of Y costs about twice as much as that of the joint density.
_BROAD_INTEGRAL = 0.3
_BROAD_INTEGRAL_WITH_RUIN = 0.47
# Where the cash balances the growth, little noise makes a broad law, but one with a sharp peak of ruined paths. From
# this score on, contours cost more than lines whatever the width: three times as much at a score of 23.
_SHARP_SCORE = 14
_SHARP_PEAK_BITS = 4  # For the ceiling of the density of such a law, whose width says little of its peak.
_BROAD_JOINT_DENSITY = 0.16
_LIKELY_RUIN_BITS = -0.5  # A bound on its chance that is no better than this says nothing.
_LARGEST_GROWTH = 60  # Of μt, in the scale of the law. The sweeps cannot reach a y that is larger still.


def integral_source(work: Work, model: Model, t: Exact) -> Source:
    """The law of Y_t over all paths, for the inversion in two variables. Its one point is None."""
    transforms = DoubleTransforms(model)

    def moments(part: Work, _: Hashable) -> tuple[Estimate, Estimate]:
        return plain(part, ONE), integral_means(part, model, [t])[0]

    is_ruin_likely = bounds.log2_ruin(model, t) >= _LIKELY_RUIN_BITS
    source = Source(
        transforms.integral,
        t,
        _mean_without_cash(work, model, t),
        partial(bounds.decay, model.sigma**2 * t),
        _BROAD_INTEGRAL_WITH_RUIN if is_ruin_likely else _BROAD_INTEGRAL,
        moments,
        partial(bounds.log2_tail, model, t),
        limit=transforms.integral_at_ruin,
        log2_distance_to_limit=bounds.log2_survival(model, t) + 1,
        is_probability=True,
    )
    if is_ruin_likely and bounds.log2_score(model, t) > math.log2(_SHARP_SCORE):
        return replace(source, broad_from=math.inf, peak_bits=_SHARP_PEAK_BITS)
    return source


def joint_source(model: Model, t: Exact, largest_x: Exact) -> Source:
    """The joint density, divided by `DoubleTransforms.joint_factor`. Its points are x/x0."""
    transform, decay = DoubleTransforms(model).joint_density, partial(bounds.decay, model.sigma**2 * t)
    return Source(transform, t, max(model.x0, largest_x) * t, decay, _BROAD_JOINT_DENSITY)


def _mean_without_cash(work: Work, model: Model, t: Exact) -> Exact:
    tamed = replace(model, mu=min(model.mu, _LARGEST_GROWTH / t), kappa=max(model.kappa, ZERO))
    with work.at(ROUGH_BITS) as rough:
        mean = free_integral(rough, tamed, t)
        return Exact.from_mp(rough.mp(mean))
