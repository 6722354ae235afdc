"""Plan a sum for the size that each value is expected to have, and repeat it if a value is smaller.

Every sum has an absolute error. A value in a tail therefore costs as many more bits as it lies below the bulk.
See docs/methods/bivariate.md.
"""

import logging
import statistics
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Protocol

from ...precision import ConvergenceError, Estimate, Work
from ...precision.progress import Progress
from ..grouping import within_ratio
from ..patience import seconds_for_a_rough_value
from ..sampling import Sampler
from .asymptote import Asymptotes
from .contours import Contours
from .cumulants import rough_cumulants
from .forecast import depth_of, log2_size_of, period_for, window_for
from .half_line import HalfLine, HalfLinePlan
from .magnitudes import log2_of
from .source import Request, Source
from .window import Window

# mpmath's precision has log₂ 10 bits more than its digits. The estimated error may take two of them.
_BITS_TO_SPARE = 2
_SCOUTING_BITS = 3  # A first sum to so few bits shows the size of a value.
_TRUSTED_DEPTH = 8  # In bits below the bulk. The guess at a size is good to about a bit down to here.
_DOUBTFUL_DEPTH = 48
_WORTH_SCOUTING = 48  # From this many bits on, the scouting costs less than the risk of a wrong guess.
_GUESS_BITS = 0.7  # A value may be so much smaller than guessed without a repeat.
_LEAST_DEEPENING = 8  # In bits, after a sum that showed nothing of a value.
_WINDOW_MARGIN = 1.05  # For the errors of the cumulants.
_WIDENING = 1.3  # Of a window that did not hold the law.
_WIDEST_RATIO_ON_HALF_LINE = 3  # Of the y that share a sum. Beyond it, the acceleration gains little for the least.
_WIDEST_RATIO_ON_CONTOURS = 40
# Contours serve several laws, or a wide range of y, at less extra cost than lines, on which each law has its own
# speed. So they then win for laws that are narrower by this factor, as measured on grids at 6 and 10 digits.
_FAVOUR_FOR_MANY = 1.35

_logger = logging.getLogger(__name__)


class Route(Enum):
    """The three ways of summing."""

    WINDOW = "a window"
    HALF_LINE = "the half-line"
    CONTOURS = "contours"


class _Sum(Protocol):
    def estimate(self, request: Request) -> Estimate | None: ...


@dataclass
class _Search:
    """What is known so far of one value."""

    request: Request
    target: int
    log2_size: float
    log2_bulk: float
    is_scouting: bool
    is_signed: bool
    best: Estimate | None = None
    is_done: bool = False
    margin: float = _GUESS_BITS
    """The bits by which a sum aims below the error that would do. It grows when a sum misses its aim."""

    @property
    def tolerance(self) -> float:
        """log₂ of the absolute error to aim at."""
        return max(self.log2_size - self.target, self.request.atol.log2()) - self.margin

    @property
    def next_tolerance(self) -> float:
        if not self.is_scouting:
            return self.tolerance
        # A guess may be far too deep, as for a law with a second hump. A cheap look comes before a dear one.
        is_doubtful = self.best is None and self.log2_size < self.log2_bulk - _DOUBTFUL_DEPTH
        return max(
            self.tolerance, (self.log2_bulk - _DOUBTFUL_DEPTH / 3 if is_doubtful else self.log2_size) - _SCOUTING_BITS
        )

    def learn(self, estimate: Estimate | None) -> bool:
        """Whether the estimate shows the size of the value."""
        if estimate is None:
            return False
        size, error = log2_of(estimate.value), log2_of(estimate.error)
        is_visible = size > error + 1 and (self.is_signed or estimate.value > 0)
        if self.best is None or estimate.error < self.best.error:
            self.best = estimate
            self.is_done = error <= self.request.atol.log2() or (is_visible and error <= size - self.target)
            if is_visible:
                self.log2_size, self.is_scouting = size, False
            else:
                self.log2_size = min(self.log2_size, error + 1)
        return is_visible

    def learn_from_plan(self, estimate: Estimate | None, planned: float) -> None:
        """The sum was made for this value, so the next must be finer if it did not do."""
        guessed = self.log2_size
        if not self.learn(estimate):
            self.log2_size = min(self.log2_size, planned - max(_LEAST_DEEPENING, (self.log2_bulk - planned) / 3))
            self.is_scouting = True
        if self.best and not self.is_done:
            size, error = map(log2_of, self.best)
            _logger.debug("A value of 2**%.1f ± 2**%.1f calls for a repeat", size, error)
            if self.tolerance > planned - 1:  # A value that is larger than guessed has larger aliases, and no more.
                self.margin += 1 + max(0, error - planned - max(0, self.log2_size - guessed))


class Law:
    """f(t, ·) for some points. It keeps its sums, so that further values near earlier ones cost little."""

    def __init__(
        self, work: Work, source: Source, points: Sequence[Hashable], progress: Progress, route: Route | None = None
    ) -> None:
        """A `route` is taken whatever it costs, so that tests can hold one against another."""
        self.work, self.source, self._forced = work, source, route
        self.sampler = Sampler(work, source.transform, progress)
        with self.sampler.refusing_slower_than(seconds_for_a_rough_value(work, variables=2)):
            self.cumulants = rough_cumulants(self.sampler, source, list(dict.fromkeys(map(source.base_of, points))))
        for point, variation in source.variations.items():
            if base := self.cumulants.get(variation.base):  # For a variation, the mass is that of its modulus.
                self.cumulants[point] = replace(base, log2_mass=base.log2_mass + variation.log2_gain)
        self._asymptotes = Asymptotes(work, source, self.cumulants)
        self._sums: list[_Sum] = []
        self._widening = _WINDOW_MARGIN
        self._failed: set[Route] = set()

    def values(self, requests: Sequence[Request], target: int | None = None) -> list[Estimate]:
        """Each right to the target, by default that of the work, or to its `atol`."""
        searches = {
            request: self._search(request, (target or self.work.target) - _BITS_TO_SPARE) for request in requests
        }
        try:
            pending = [search for search in searches.values() if not search.is_done]
            if pending and self._takes(Route.CONTOURS, self._is_broad(pending)):
                self._on_contours(pending)
            while pending := [search for search in searches.values() if not search.is_done]:
                self._on_lines([search for search in pending if search.is_scouting] or pending)
        except ConvergenceError as failure:
            failure.value = None
            if len(searches) == 1 and (best := searches[requests[0]].best):
                failure.offer(*best)
            raise
        return [best for request in requests if (best := searches[request].best)]

    def _search(self, request: Request, target: int) -> _Search:
        rough = self.cumulants[request.point]
        size, depth = log2_size_of(self.source, rough, request), depth_of(self.source, rough, request)
        is_scouting = target > _WORTH_SCOUTING or depth > _TRUSTED_DEPTH
        search = _Search(request, target, size, size + depth, is_scouting, request.point in self.source.variations)
        for earlier in reversed(self._sums):
            if not search.is_done:
                search.learn(earlier.estimate(request))
        return search

    def _takes(self, route: Route, is_cheapest: bool) -> bool:
        return route is self._forced if self._forced else is_cheapest and route not in self._failed

    def _give_up(self, route: Route, reason: str) -> None:
        if self._forced:
            raise ConvergenceError(f"The inversion cannot use {route.value}: {reason}.")
        _logger.debug("Giving up %s: %s", route.value, reason)
        self._failed.add(route)

    def _is_broad(self, searches: list[_Search]) -> bool:
        levels = [search.request.y for search in searches]
        width = statistics.median(self.cumulants[search.request.point].width for search in searches)
        laws = {self.source.base_of(search.request.point) for search in searches}
        favour = _FAVOUR_FOR_MANY if len(laws) > 1 or max(levels) > 2 * min(levels) else 1
        return width * favour >= self.source.broad_from

    def _on_contours(self, searches: list[_Search]) -> None:
        for group in _from_largest_y(searches, _WIDEST_RATIO_ON_CONTOURS):
            contours = Contours(self.sampler, self.source, [search.request for search in group], self._asymptotes)
            self._sums.append(contours)
            while pending := [search for search in group if not search.is_done]:
                tolerances = {search.request: search.tolerance for search in pending}
                self._log(Route.CONTOURS, tolerances)
                if not contours.refine(tolerances):
                    self._give_up(Route.CONTOURS, "the sums do not settle")
                    break
                for search in pending:
                    search.learn(contours.estimate(search.request))

    def _on_lines(self, searches: list[_Search]) -> None:
        tolerances = {search.request: search.next_tolerance for search in searches}
        if window := self._window(tolerances):
            return self._read(window, searches, tolerances)
        for group in _from_largest_y(searches, _WIDEST_RATIO_ON_HALF_LINE):
            sizes = {search.request: search.log2_size for search in group}
            is_regular = Route.WINDOW not in self._failed and all(search.margin == _GUESS_BITS for search in group)
            period = period_for(self.cumulants, list(sizes), is_regular)
            plan = HalfLinePlan(period, {r: tolerances[r] for r in sizes}, sizes)
            self._log(Route.HALF_LINE, plan.tolerances)
            self._read(HalfLine(self.sampler, self.source, plan, self._asymptotes), group, tolerances)

    def _window(self, tolerances: Mapping[Request, float]) -> Window | None:
        """One that holds all that matters of the laws, unless that would be too wide."""
        while True:
            plan = window_for(self.source, self.cumulants, tolerances, self._widening)
            if not self._takes(Route.WINDOW, plan.is_narrow):
                return None
            self._log(Route.WINDOW, tolerances)
            window = Window(self.sampler, self.source, plan, self._asymptotes)
            if not window.has_converged:
                self._give_up(Route.WINDOW, "its harmonics fall too slowly")
            elif not window.holds_tails:
                _logger.debug("The series does not vanish at the seam, so the window is widened")
                self._widening *= _WIDENING
            elif all(map(window.holds_all, tolerances)):
                return window
            else:
                self._give_up(Route.WINDOW, "a part of the law lies far outside")

    def _read(self, series: _Sum, searches: list[_Search], tolerances: Mapping[Request, float]) -> None:
        self._sums.append(series)
        for search in searches:
            search.learn_from_plan(series.estimate(search.request), tolerances[search.request])

    def _log(self, route: Route, tolerances: Mapping[Request, float]) -> None:
        message = "Summing on %s for %d values, to 2**%.1f, after %d nodes"
        _logger.debug(message, route.value, len(tolerances), min(tolerances.values()), self.sampler.evaluations)


def _from_largest_y(searches: list[_Search], ratio: int) -> list[list[_Search]]:
    """Groups whose y lie within the ratio."""
    return within_ratio(searches, ratio, lambda search: 1 / search.request.y)
