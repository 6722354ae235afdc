"""The diffusion that Lamperti's time change makes of geometric Brownian motion with affine drift."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...affine.marginal import Pair
from ...dche.flux import Side
from ...dche.green import green
from ...inversion.estimates import before_spreading, exact, inverted, merged, plain
from ...inversion.lattice import Entry
from ...precision import (
    ONE,
    ROUGH_BITS,
    ZERO,
    Estimate,
    Exact,
    Input,
    Inputs,
    Parameter,
    Points,
    Witnessed,
    Work,
    begin,
    evaluate,
    non_negative,
    number,
    positive,
    real,
)
from ...precision.display import latex_number, latex_sum
from ...precision.returned import Result
from ...roots.quantiles import SHARED_BATCH, Distribution, probability, root_of
from ..grids import one_by_one, over_pairs
from .transforms import Model


class LampertiDiffusion:
    """dZ = (mu + 1/Z) dt + sigma·√Z dB from Z_0 = z0. It never reaches 0.

    >>> Z = LampertiDiffusion(mu="0.8", sigma=1, z0=1)
    >>> print(Z.density(1, 3))
    0.245677247667298

    Where both t and z are sequences, the result has one list for each t.
    With `error=True` a method returns the value and an estimate, not a bound, of its absolute error.
    """

    mu, sigma, z0 = Parameter(), Parameter(), Parameter()

    def __init__(self, mu: Input, sigma: Input, z0: Input) -> None:
        self._arguments = real("mu", mu), positive("sigma", sigma), positive("z0", z0)

    def density(self, t: Inputs, z: Inputs, *, error: bool = False) -> Result:
        """The density of Z_t with respect to dz."""
        work, model = self._begin()

        def law(part: Work, pairs: list[Pair]) -> list[Estimate]:
            special = [
                before_spreading(part, "z", model.z0, z) if not t else None if z else plain(part, ZERO)
                for t, z in pairs
            ]
            pairs = [(t, z) for t, z in pairs if t and z]
            entries, factors = [Entry((t,), z) for t, z in pairs], [partial(model.weight, z=z) for _, z in pairs]
            return merged(special, inverted(part, model.density, entries, factors))

        return over_pairs(work, law, t, Points("z", z, non_negative), error)

    def cdf(self, t: Inputs, z: Inputs, *, error: bool = False) -> Result:
        """P(Z_t ≤ z).

        >>> print(LampertiDiffusion("0.8", 1, 1).cdf(1, 3))
        0.716141662861049
        """
        work, model = self._begin()

        def law(part: Work, pairs: list[Pair]) -> list[Estimate]:
            special = [None if t and z else plain(part, ONE if z >= model.z0 else ZERO) for t, z in pairs]
            return merged(special, inverted(part, model.sides, [Entry((t,), Side(z)) for t, z in pairs if t and z]))

        return over_pairs(work, law, t, Points("z", z, non_negative), error)

    def quantile(self, t: Inputs, p: Inputs, *, error: bool = False) -> Result:
        """The z with P(Z_t ≤ z) = p, for 0 < p < 1.

        >>> print(LampertiDiffusion("0.8", 1, 1).quantile(1, "0.5"))
        2.28519520323242
        """
        work, model = self._begin()
        return one_by_one(work, partial(_quantile, model), t, Points("p", p, probability), error)

    def green(self, s: Input, z: Inputs, *, error: bool = False) -> Result:
        """∫ exp(−st) density(t, z) dt, continued analytically to complex s.

        >>> print(LampertiDiffusion("0.8", 1, 1).green(1, 3))
        0.143557916474971
        """
        variable = number("s", s)
        if not variable.value:
            raise ValueError("s must not be zero")

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            model = self._model(work)
            found = green(model.problem(work, variable.at(work.bits)), model.z0, [z or model.z0 for z in points])
            pairs = zip(points, found.values, strict=True)
            return [Witnessed(model.weight(work, z) * value, found.witnesses) if z else ZERO for z, value in pairs]

        return evaluate(formula, Points("z", z, non_negative), [*self._arguments, variable], error)

    def speed_density(self, z: Inputs, *, error: bool = False) -> Result:
        """m(z) = (2/σ²) z^(2μ/σ² − 1) exp((2/σ²)(1 − 1/z)). For mu < 0 the stationary density is a multiple of it."""

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            model = self._model(work)
            return [work.mp(2 / (model.sigma**2 * z)) / model.scale(work, z) if z else ZERO for z in points]

        return evaluate(formula, Points("z", z, non_negative), self._arguments, error)

    def scale_density(self, z: Inputs, *, error: bool = False) -> Result:
        """s(z) = z^(−2μ/σ²) exp((2/σ²)(1/z − 1))."""

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            return [self._model(work).scale(work, z) for z in points]

        return evaluate(formula, Points("z", z, positive), self._arguments, error)

    def noise_free_path(self, t: Inputs, *, error: bool = False) -> Result:
        """The solution of dz/dt = mu + 1/z from z0, which Z follows as sigma → 0.

        >>> print(LampertiDiffusion(0, 1, 3).noise_free_path(8))
        5.0
        """

        def formula(work: Work, times: list[Exact]) -> list[Any]:
            return [self._model(work).path(work, time) for time in times]

        return evaluate(formula, Points("t", t, non_negative), self._arguments, error)

    def __repr__(self) -> str:
        mu, sigma, z0 = self._arguments
        return f"LampertiDiffusion({mu=}, {sigma=}, {z0=})"

    def _repr_latex_(self) -> str:
        mu, sigma, z0 = self._arguments
        drift, noise = (latex_sum([(mu, ""), (real("one", 1), "Z_t^{-1}")]), latex_sum([(sigma, r"\sqrt{Z_t}")]))
        return rf"$dZ_t = \left({drift}\right) dt + {noise} \, dB_t, \quad Z_0 = {latex_number(z0)}$"

    def _model(self, work: Work) -> Model:
        return Model(*(argument.at(work.bits) for argument in self._arguments))

    def _begin(self) -> tuple[Work, Model]:
        work = begin()
        return work, Model(*exact(work, self._arguments))


def _quantile(model: Model, work: Work, t: Exact, p: Exact) -> Estimate:
    if not t:
        return plain(work, model.z0)

    def tail(part: Work, points: Sequence[Exact], from_above: bool) -> list[Estimate]:
        return inverted(part, model.sides, [Entry((t,), Side(z, from_above)) for z in points])

    with work.at(ROUGH_BITS + int(max(0, -(model.sigma**2 * t / model.z0).log2()))) as rough:
        median = Exact.from_mp(rough.mp(model.path(rough, t)))
    # The drift 1/z forgets the noise at the rate 1/z².
    memory = min(t, median**2 / 2)
    spread = root_of(model.sigma**2 * memory * (median + model.z0) / (2 * median**2))
    return Distribution(tail, median, spread, batch=SHARED_BATCH).quantile(work, p).estimate
