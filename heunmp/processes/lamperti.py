"""The diffusion that Lamperti's time change makes of geometric Brownian motion with affine drift."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ..dche.flux import Side
from ..inversion.estimates import exact, inverted, plain
from ..inversion.lattice import Entry
from ..precision import (
    ROUGH_BITS,
    ZERO,
    Argument,
    Estimate,
    Exact,
    Input,
    Inputs,
    Number,
    Parameter,
    Points,
    Work,
    documented,
    evaluate,
    non_negative,
    number,
    positive,
    real,
)
from ..precision.display import latex_number, latex_sum
from ..precision.returned import Result
from ..roots.quantiles import SHARED_BATCH, Distribution, probability, root_of
from .diffusion import Diffusion, laws
from .diffusion.coefficients import Boundaries, Coefficients
from .diffusion.model import Model
from .diffusion.transforms import Transforms
from .grids import one_by_one
from .texts import TEXTS

if TYPE_CHECKING:
    from .diffusion.reading import Reading

_TEXTS = TEXTS | {
    "z": """
        z : number or sequence
            A value of Z, zero or more.
        """
}


@documented(**_TEXTS)
class LampertiDiffusion(Diffusion):
    """dZ = (mu + 1/Z) dt + sigma·√Z dB from Z₀ = z0. It never reaches 0.

    This is the `Diffusion` of the paper's Section 5, and it has all the methods of that class.

    Parameters
    ----------
    mu : number
        Real.
    sigma, z0 : number
        Positive.

    Examples
    --------
    >>> Z = LampertiDiffusion(mu="0.8", sigma=1, z0=1)
    >>> print(Z.density(1, 3))
    0.245677247667298

    References
    ----------
    {paper}
    """

    mu, sigma, z0 = Parameter(), Parameter(), Parameter()

    def __init__(self, mu: Input, sigma: Input, z0: Input) -> None:
        self._arguments = real("mu", mu), positive("sigma", sigma), positive("z0", z0)
        zero, one = number("zero", 0), number("one", 1)
        noise = [zero, zero, Argument.derived("sigma²/2", _half_square, self._arguments[1:2])]
        drift, denominator = [one, self._arguments[0]] if self._arguments[0].value else [one], [zero, one]
        self._coefficients = Coefficients(noise, drift, denominator, (ZERO,), Boundaries("entrance", "natural"))
        self._boundary = None

    @documented(**_TEXTS)
    def density(self, t: Inputs, z: Inputs, *, error: bool = False) -> Result:
        """The density of Zₜ with respect to dz.

        Parameters
        ----------
        {t}
        {z}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(LampertiDiffusion("0.8", 1, 1).density(1, 3))
        0.245677247667298
        """
        law = partial(laws.densities, name="z")
        return self._marginal(law, t, Points("z", z, non_negative), error)

    @documented(**_TEXTS)
    def cdf(self, t: Inputs, z: Inputs, *, error: bool = False) -> Result:
        """P(Zₜ ≤ z).

        Parameters
        ----------
        {t}
        {z}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(LampertiDiffusion("0.8", 1, 1).cdf(1, 3))
        0.716141662861049
        """
        return self._marginal(laws.cdfs, t, Points("z", z, non_negative), error)

    @documented(**_TEXTS)
    def quantile(self, t: Inputs, p: Inputs, *, error: bool = False) -> Result:
        """The z with P(Zₜ ≤ z) = p.

        Parameters
        ----------
        {t}
        {p}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(LampertiDiffusion("0.8", 1, 1).quantile(1, "0.5"))
        2.28519520323242
        """
        work, model = self._begin()
        mu, sigma = exact(work, self._arguments[:2])
        return one_by_one(work, partial(_quantile, model, mu, sigma), t, Points("p", p, probability), error)

    @documented(**_TEXTS)
    def green(self, s: Input, z: Inputs, w: Input = 0, *, error: bool = False) -> Result:
        """∫ exp(−st) E[exp(−w·Yₜ); Zₜ ∈ dz]/dz dt, continued analytically to complex s and w.

        For w = 0 it is the Laplace transform of `density` in t, and s must not be zero.

        Parameters
        ----------
        {s}
        {z}
        {w}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(LampertiDiffusion("0.8", 1, 1).green(1, 3))
        0.143557916474971
        """
        if not (number("s", s).value or number("w", w).value):
            raise ValueError("s must not be zero if w is")
        return self._green(s, Points("z", z, non_negative), w, error)

    @documented(**_TEXTS)
    def speed_density(self, z: Inputs, *, error: bool = False) -> Result:
        """m(z) = (2/σ²) z^(2μ/σ² − 1) exp((2/σ²)(1 − 1/z)). For mu < 0 the stationary density is a multiple of it.

        Parameters
        ----------
        {z}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(LampertiDiffusion("0.8", 1, 1).speed_density(1))
        2.0
        """
        return self._feller_density(Points("z", z, non_negative), True, error)

    @documented(**_TEXTS)
    def scale_density(self, z: Inputs, *, error: bool = False) -> Result:
        """S(z) = z^(−2μ/σ²) exp((2/σ²)(1/z − 1)).

        Parameters
        ----------
        z : number or sequence
            Positive.
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(LampertiDiffusion("0.8", 1, 1).scale_density(2))
        0.121354958209107
        """
        return self._feller_density(Points("z", z, positive), False, error)

    @documented(**_TEXTS)
    def noise_free_path(self, t: Inputs, *, error: bool = False) -> Result:
        """The solution of dz/dt = mu + 1/z from z0, by Lambert's W. Z follows it as sigma → 0.

        Parameters
        ----------
        {t}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(LampertiDiffusion(0, 1, 3).noise_free_path(8))
        5.0
        """

        def formula(work: Work, times: list[Exact]) -> list[Any]:
            mu, _, z0 = (argument.at(work.bits) for argument in self._arguments)
            return [_path(work, mu, z0, time) for time in times]

        return evaluate(formula, Points("t", t, non_negative), self._arguments, error)

    def __repr__(self) -> str:
        mu, sigma, z0 = self._arguments
        return f"LampertiDiffusion({mu=}, {sigma=}, {z0=})"

    def _repr_latex_(self) -> str:
        mu, sigma, z0 = self._arguments
        drift, noise = (latex_sum([(mu, ""), (real("one", 1), "Z_t^{-1}")]), latex_sum([(sigma, r"\sqrt{Z_t}")]))
        return rf"$dZ_t = \left({drift}\right) dt + {noise} \, dB_t, \quad Z_0 = {latex_number(z0)}$"

    def _expressions(self) -> tuple[Any, Any]:
        from sympy import Symbol, sqrt

        from .diffusion.reading import as_sympy

        z, (mu, sigma) = Symbol("z", positive=True), map(as_sympy, self._arguments[:2])
        return mu + 1 / z, sigma * sqrt(z)

    def _reading(self) -> Reading:
        from sympy import Symbol

        from .diffusion.reading import Reading

        drift, volatility = self._expressions()
        return Reading(Symbol("z", positive=True), drift, volatility**2, [])


def _half_square(sigma: Exact) -> Exact:
    return sigma * sigma / 2


def _path(work: Work, mu: Exact, z0: Exact, t: Exact) -> Number:
    ctx, u = work.ctx, 1 + mu * z0
    if not (t and u):
        return work.mp(z0)
    if not mu:
        return ctx.sqrt(work.mp(z0**2 + 2 * t))
    exponent = -u - mu**2 * t
    # For a small mu·z0 the argument is next to the branch point of W.
    with work.extra(int(max(0, exponent.log2()) - 2 * min(0, (mu * z0).log2()))):
        lambert = ctx.lambertw(-work.mp(u) * ctx.exp(work.mp(exponent)), -1 if mu > 0 else 0)
        return -(1 + lambert.real) / work.mp(mu)


def _quantile(model: Model, mu: Exact, sigma: Exact, work: Work, t: Exact, p: Exact) -> Estimate:
    if not t:
        return plain(work, model.x0)

    def tail(part: Work, points: Sequence[Exact], from_above: bool) -> list[Estimate]:
        return inverted(part, Transforms(model).sides, [Entry((t,), Side(z, from_above)) for z in points])

    with work.at(ROUGH_BITS + int(max(0, -(sigma**2 * t / model.x0).log2()))) as rough:
        median = Exact.from_mp(_path(rough, mu, model.x0, t))
    # The drift 1/z forgets the noise at the rate 1/z².
    memory = min(t, median**2 / 2)
    spread = root_of(sigma**2 * memory * (median + model.x0) / (2 * median**2))
    return Distribution(tail, median, spread, batch=SHARED_BATCH).quantile(work, p).estimate
