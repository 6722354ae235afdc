"""The laws that involve Y: which inversion suits the parameters."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...inversion.lattice import Entry
from ...inversion.narrow import CALL, CDF, PDF, PUT, Window, invert_narrow
from ...precision import ZERO, Estimate, Exact, Work
from ..estimates import inverted, scaled, withholding_value
from .noise_free import certain_integral
from .transforms import Model
from .yor import Yor

_NARROW_VARIANCE = Exact(1, 0, 16)
"""Below this σ²t, a Fourier series in y costs less than a lattice."""
_INTEGRATIONS = {PDF: 0, CDF: 1, PUT: 2}


def integral_law(work: Work, model: Model, t: Exact, levels: Sequence[Exact], kind: str) -> list[Estimate]:
    """The pdf or cdf of Y_t, E(y − Y_t)⁺ or E(Y_t − y)⁺, at positive levels y."""
    if not levels:
        return []
    if not model.kappa:
        yor = Yor(work, model, t)
        return yor.calls(levels) if kind == CALL else yor.integral(levels, _INTEGRATIONS[kind])
    if model.sigma**2 * t < _NARROW_VARIANCE:
        ridge = _Ridge(work, model, t, [])
        depth = ridge.depth(levels, below=kind != CALL, above=kind in (PDF, CALL))
        with withholding_value():
            return invert_narrow(work, model.integral, [Entry((t, y), 0) for y in levels], kind, ridge.window, depth)
    if kind == CALL:
        return inverted(work, model.call, [Entry((t, y)) for y in levels], abscissa=max(model.mu, ZERO))
    return inverted(work, model.integral, [Entry((t, y), _INTEGRATIONS[kind]) for y in levels])


def joint_density(work: Work, model: Model, t: Exact, places: Sequence[tuple[Exact, Exact]]) -> list[Estimate]:
    if not places:
        return []
    if not model.kappa:
        return Yor(work, model, t).joint_density(places)
    entries, factors = [Entry((t, y), x) for x, y in places], [partial(model.weight, x=x) for x, _ in places]
    variance = model.sigma**2 * t
    if variance < 4 * _NARROW_VARIANCE and (ridge := _Ridge(work, model, t, [x for x, _ in places])).is_clear:
        with withholding_value():
            estimates = invert_narrow(work, model.density, entries, PDF, ridge.window, depth=4)
        return [scaled(work, *pair) for pair in zip(estimates, factors, strict=True)]
    # A narrow law makes the transform grow fast to the left.
    return inverted(work, model.density, entries, factors, bends_left=10 * variance >= 1)


class _Ridge:
    """Where Y_t lies when there is little noise, for paths that end anywhere or at one of the `ends`."""

    def __init__(self, work: Work, model: Model, t: Exact, ends: Sequence[Exact]) -> None:
        self.work, self.model, self.t, self.ends = work, model, t, ends
        log2_deviation = max(-500.0, (model.sigma**2 * t).log2() / 2)
        self._bits = 16 - int(log2_deviation)
        # Of log Y, which is nearly an average of a Brownian motion, or of a bridge.
        self.deviation = 2**log2_deviation / math.sqrt(12 if ends else 3)
        self.centre = self._integral(0.0)
        self.last = max(ZERO, model.x0 + model.mu * self.centre + model.kappa * t)

    @property
    def is_clear(self) -> bool:
        """Whether the paths to these ends keep well away from ruin, and near the path without noise."""
        return 4 * self.last > self.model.x0 and all(abs((x / self.last).log2()) < 3 for x in self.ends)

    def window(self, bits: int) -> Window:
        reach = 1.05 * self.deviation * math.sqrt(2 * bits * math.log(2))
        # Y moves about half as far as the end does.
        pulls = [share * (x / self.last).log2() * math.log(2) for x in self.ends for share in (0.4, 0.6)] or [0.0]
        fastest, slowest = (extreme([self.model.x0, *(self.ends or [self.last])]) for extreme in (max, min))
        low, high = self._integral(min(pulls) - reach), self._integral(max(pulls) + reach)
        return Window(low, high, ((fastest + slowest) / 2).rounded(self._bits), (fastest - slowest) / 2)

    def depth(self, levels: Sequence[Exact], below: bool, above: bool) -> int:
        """By a normal law, the bits by which the density falls out to the farthest level on the sides that matter."""
        unit = float(self._integral(self.deviation) / self.centre - 1)
        sides = [y / self.centre for y in levels if (below if y < self.centre else above)]
        distance = max((abs(ratio.log2()) * math.log(2) / unit for ratio in sides), default=0.0)
        return int(min(distance, 1e4) ** 2 / (2 * math.log(2)))

    def _integral(self, shift: float) -> Exact:
        """Y_t without noise, from a start that is exp(shift) times as high. A rising drift is scaled too."""
        model = self.model
        with self.work.at(self._bits + 64) as work:
            factor = Exact.from_mp(work.ctx.exp(shift))
            kappa = model.kappa * factor if model.kappa > 0 else model.kappa
            moved = replace(model, kappa=kappa, x0=model.x0 * factor)
            return Exact.from_mp(work.mp(certain_integral(work, moved, self.t))).rounded(self._bits + 32)
