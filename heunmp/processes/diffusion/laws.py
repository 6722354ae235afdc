"""The laws of X and of its integral Y, by the shared inversions. See docs/methods/processes.md#the-inversions."""

import logging
import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from ...affine.bounds import decay
from ...affine.joint_laplace import oscillating
from ...affine.laws import Functional
from ...affine.marginal import Pair
from ...dche.flux import Side
from ...inversion.bivariate import Law, Request, Source
from ...inversion.estimates import before_spreading, inverted, merged, plain
from ...inversion.lattice import Entry
from ...inversion.sampling import Node, Sampler, Transform
from ...ode.equation import horner
from ...precision import ONE, ZERO, Argument, Estimate, Exact, Number, Work
from ...precision.progress import Progress
from .model import Model
from .sweep import NoDecay
from .transforms import Transforms

_logger = logging.getLogger(__name__)

# The widths of a law from which contours cost less than vertical lines, as found on the square-root and 3/2 models.
_BROAD_INTEGRAL, _BROAD_JOINT_DENSITY = 0.2, 0.13
_PEAK_BITS = 10  # A second peak may be so much higher than one as broad as the whole law.
# Where there are several wells, sums are taken so much further. A narrow peak of little mass changes them slowly.
_BITS_FOR_WELLS = 5
_PROBE_BITS = 8  # Of the values that find the scale of Y.
_LEAST_REMAINING = 0.8  # Of E exp(−Y/scale) at a random time with the mean t. A narrow Y_t is then below 0.8·scale.
_SCALE_STEP = 3


def densities(work: Work, model: Model, pairs: Sequence[Pair], name: str = "x") -> list[Estimate]:
    special = [
        before_spreading(work, name, model.x0, x) if not t else plain(work, ZERO) if vanishes_at(model, x) else None
        for t, x in pairs
    ]
    entries = [Entry((t,), x) for (t, x), known in zip(pairs, special, strict=True) if not known]
    return merged(special, inverted(work, Transforms(model).density, entries))


def vanishes_at(model: Model, x: Exact) -> bool:
    """Whether x is 0, and the density tends to 0 there."""
    power = model.power_at_zero
    if not x and power is not None and power < 0:
        raise ValueError(f"x must be positive: the density is infinite at 0, like x**{Argument('power', power)}")
    return not x and power != 0


def cdfs(work: Work, model: Model, pairs: Sequence[Pair]) -> list[Estimate]:
    special = [
        plain(work, ONE if x >= model.x0 else ZERO) if not t else None if x else ruin_probabilities(work, model, [t])[0]
        for t, x in pairs
    ]
    entries = [Entry((t,), Side(x)) for t, x in pairs if t and x]
    return merged(special, inverted(work, Transforms(model).sides, entries))


def ruin_probabilities(work: Work, model: Model, times: Sequence[Exact]) -> list[Estimate]:
    special = [None if t and model.absorbs else plain(work, ZERO) for t in times]
    return merged(special, inverted(work, Transforms(model).ruin, [Entry((t,)) for t in times if t and model.absorbs]))


def joint_laplace(work: Work, model: Model, times: Sequence[Exact], w: Exact) -> list[Estimate]:
    special, later = [None if t and w else plain(work, ONE) for t in times], [t for t in times if t and w]
    if not w.im:
        return merged(special, inverted(work, Transforms(model).joint_laplace, [Entry((t,), w) for t in later]))
    phases = (abs(float(w.imag * _scale_of_integral(work, model, t))) for t in later)
    return merged(special, map(partial(oscillating, work, partial(_resolvent_at, model, w)), later, phases))


def integral_law(work: Work, model: Model, t: Exact, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
    requests = [Request(None, y, *functional.value, work.atol) for y in levels]
    scale = _scale_of_integral(work, model, t) / _SCALE_STEP
    return _in_two_variables(work, model, Transforms(model).integral, t, scale, requests)


def joint_density(work: Work, model: Model, t: Exact, places: Sequence[tuple[Exact, Exact]]) -> list[Estimate]:
    special = [plain(work, ZERO) if vanishes_at(model, x) else None for x, _ in places]
    requests = [Request(x, y, atol=work.atol) for (x, y), known in zip(places, special, strict=True) if not known]
    if not requests:
        return merged(special, [])
    scale = max(_scale_of_integral(work, model, t) / _SCALE_STEP, *(x * t for x, _ in places))
    return merged(special, _in_two_variables(work, model, Transforms(model).density, t, scale, requests))


def _in_two_variables(
    work: Work, model: Model, transform: Transform, t: Exact, scale: Exact, requests: Sequence[Request]
) -> list[Estimate]:
    points = [request.point for request in requests]
    is_of_integral = points[0] is None
    variance = 2 * t * horner(model.noise, model.x0) / (horner(model.denominator, model.x0) * model.x0**2)
    target = work.target + (_BITS_FOR_WELLS if _beyond_the_wells(model) else 0)

    def values(broad_from: float) -> list[Estimate]:
        source = Source(
            transform,
            t,
            scale,
            partial(decay, variance),
            broad_from,
            is_probability=is_of_integral,
            peak_bits=_PEAK_BITS,
        )
        with Progress.of(work) as progress:
            return Law(work, source, points, progress).values(requests, target)

    if not model.is_swept_to_a_natural_end:
        try:
            return values(_BROAD_INTEGRAL if is_of_integral else _BROAD_JOINT_DENSITY)
        except NoDecay:
            _logger.debug("The integral of Green's function diverges on a contour, so vertical lines take over")
    return values(math.inf)


def _scale_of_integral(work: Work, model: Model, t: Exact) -> Exact:
    """A y above what Y_t is as a rule, or becomes by dwelling in a remote well: mostly a few times that."""
    s, scale = Exact.polar(-t.log2()), max(model.x0, _beyond_the_wells(model)) * t * _SCALE_STEP
    with Progress.of(work) as progress:
        sampler = Sampler(work, Transforms(model).integral, progress)
        while True:
            ((resolvent,),) = sampler([(s, Exact.polar(-scale.log2()))], [None], _PROBE_BITS)
            if resolvent.log2() + s.log2() > math.log2(_LEAST_REMAINING):
                return scale
            scale *= _SCALE_STEP


def _beyond_the_wells(model: Model) -> Exact:
    """If Descartes's rule allows the drift several positive zeros, about the largest that it can have; else 0."""
    terms = [(j, c) for j, c in enumerate(model.drift) if c]
    if sum((one > 0) != (other > 0) for (_, one), (_, other) in pairwise(terms)) < 2:
        return ZERO
    degree, top = terms[-1]
    return Exact.polar(max((c / top).log2() / (degree - j) for j, c in terms if c / top < 0))


def _resolvent_at(model: Model, w: Exact, work: Work, node: Node, _: Sequence[None]) -> list[Number]:
    return Transforms(model).joint_laplace(work, node, [w])
