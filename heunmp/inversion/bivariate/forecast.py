"""Guesses from the cumulants of a law, as if it were nearly lognormal. They plan the work, and decide no digit."""

import math
from collections.abc import Hashable, Mapping, Sequence

from ...precision import LN2, Exact
from .cumulants import Cumulants
from .magnitudes import log2_sum
from .source import Request, Source
from .window import WindowPlan

# As shares of the centre, with and without a bound on the tail. The half-line then costs less; measured at 6 digits.
_WIDEST_WINDOW = {True: 1.1, False: 1.8}
_DEVIATIONS_IN_A_WINDOW = 13  # Both sides together, at six to ten digits.
_FEWEST_WINDOW_BITS = 6
# Two widths, and the period of the half-line over y for each; it is interpolated between. Tuned at 6 and 8 digits.
_PERIODS = (0.08, 1.2), (0.27, 2.5)
_SHORTEST_SHARED_PERIOD = 1.35  # Over the largest y, where the period is chosen for the middle of several.
_MOST_E_FOLDS = 1e6  # No more are guessed; far fewer are refused.
_SKEW_BITS = 0.3  # At the centre of a skew law, a side may have so much less than half of the mass.
_FLOAT_OCTAVES = 500


def depth_of(source: Source, rough: Cumulants, request: Request) -> float:
    """The bits by which a value lies below that at the centre."""
    if request.order and request.from_above == (request.y < rough.centre):
        return 0.0
    e_folds = _e_folds(source, rough, request.y)
    # Each integration of a normal tail at z deviations divides it by about z.
    return e_folds / LN2 + request.order * math.log2(1 + math.sqrt(2 * e_folds))


def _e_folds(source: Source, rough: Cumulants, y: Exact) -> float:
    ratio = 2 ** max(-_FLOAT_OCTAVES, min((y / rough.centre).log2(), _FLOAT_OCTAVES))
    return min(source.decay(ratio, rough.width), _MOST_E_FOLDS)


def log2_size_of(source: Source, rough: Cumulants, request: Request) -> float:
    depth = depth_of(source, rough, request)
    log2_spread = (request.y if depth else rough.centre).log2() + math.log2(min(rough.width, 1.0))
    size = (request.order - 1) * log2_spread - math.log2(2 * math.pi) / 2 - depth
    if request.order == 1 and not depth and request.point not in source.variations:  # The normal distribution function.
        e_folds = _e_folds(source, rough, request.y)
        size = math.log2(1 - math.erfc(math.sqrt(e_folds)) / 2) - _SKEW_BITS / (1 + e_folds)
    if request.order == 2 and not depth and request.point not in source.variations:
        size = log2_sum(size, (request.y - rough.centre).log2())
    return rough.log2_mass + size


def period_for(cumulants: Mapping[Hashable, Cumulants], requests: Sequence[Request], is_regular: bool) -> Exact:
    """On the half-line. A longer one needs less tilt and accelerates better, but its harmonics lie closer together.

    A short one serves only a law that `is_regular`: with one narrow peak, it needs next to no acceleration.
    """
    width = max(cumulants[request.point].width for request in requests)
    (narrow, shortest), (broad, longest) = _PERIODS
    ratio = shortest + (longest - shortest) * min(max((width - narrow) / (broad - narrow), 0.0), 1.0)
    ratio = ratio if is_regular else max(ratio, 2.0)
    levels = [request.y for request in requests]
    middle = math.sqrt(float(min(levels) / max(levels)))
    return max(levels) * Exact.of(max(ratio * middle, min(ratio, _SHORTEST_SHARED_PERIOD)))


def window_for(
    source: Source, cumulants: Mapping[Hashable, Cumulants], tolerances: Mapping[Request, float], widening: float
) -> WindowPlan:
    """It is planned for any law; `WindowPlan.is_narrow` says whether it pays."""
    bits = max(_FEWEST_WINDOW_BITS, *(_window_bits(cumulants[r.point], r, each) for r, each in tolerances.items()))
    points = {request.point for request in tolerances}
    deeper = max((each.log2_growth(bits) for point, each in source.variations.items() if point in points), default=0)
    ends = {point: _ends(source, cumulants[point].width, bits + deeper, widening) for point in points}
    is_narrow = all(high - low <= _WIDEST_WINDOW[bool(source.log2_tail)] for low, high in ends.values())
    period = max(cumulants[point].centre * Exact.of(high - low) for point, (low, high) in ends.items())
    lows = {point: cumulants[point].centre * (1 + Exact.of(low)) for point, (low, _) in ends.items()}
    return WindowPlan(bits, period, lows, is_narrow)


def _window_bits(rough: Cumulants, request: Request, tolerance: float) -> float:
    """As `Window.estimate` turns the height at the seam into an error."""
    log2_period = rough.centre.log2() + math.log2(_DEVIATIONS_IN_A_WINDOW * rough.width)
    leak = -math.log2(_DEVIATIONS_IN_A_WINDOW) if request.order else -log2_period
    if request.order == 2:
        leak += max(log2_period - 1, (request.y - rough.centre).log2())
    return rough.log2_mass + leak + 1 - tolerance


def _ends(source: Source, width: float, bits: float, widening: float) -> tuple[float, float]:
    """Where the law has fallen by that many bits below its mean over the window, relative to its centre."""
    e_folds, ends = (bits + 3) * LN2, []
    for sign in (-1, 1):
        distance = width * math.sqrt(2 * e_folds)
        for _ in range(3):  # The decay is nearly quadratic in log y, so this converges fast.
            if 1e-6 < distance < 2:
                distance *= math.sqrt(e_folds / source.decay(math.exp(sign * distance), width))
        ends.append(math.expm1(sign * min(distance * widening, 3)))
    return ends[0], ends[1]
