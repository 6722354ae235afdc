"""The public class: each method checks its arguments, and hands a `Model` to the module that has its law."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..affine import marginal
from ..affine.joint_laplace import joint_laplace
from ..affine.laws import Functional, integral_law, joint_density
from ..affine.means import integral_means, means
from ..affine.transforms import Model
from ..dche.green import green
from ..inversion.estimates import before_spreading, exact, merged, plain
from ..precision import (
    ONE,
    ZERO,
    Argument,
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
    over_grid,
    positive,
    real,
)
from ..precision.display import latex_number, latex_sum
from ..precision.returned import Result
from ..roots.quantiles import probability
from .grids import one_by_one, over_pairs, over_times, time_by_time
from .integral_quantiles import integral_quantiles, tail_means


class AffineGBM:
    """dX = (mu·X + kappa) dt + sigma·X dB from X_0 = x0, and its integral Y_t = ∫₀ᵗ X ds.

    For kappa < 0, X can reach 0. It then stays there, and Y stops growing. `joint_density`,
    `density` and `green` describe the paths that survive; all else includes the absorbed ones.

    >>> X = AffineGBM(mu="0.05", sigma="0.6", kappa="-0.5", x0=1)
    >>> print(X.ruin_probability(2))
    0.632396095402813

    Where both t and a place are sequences, the result has one list for each t.
    With `error=True` a method returns the value and an estimate, not a bound, of its absolute error.
    """

    mu, sigma, kappa, x0 = Parameter(), Parameter(), Parameter(), Parameter()

    def __init__(self, mu: Input, sigma: Input, kappa: Input, x0: Input) -> None:
        self._arguments = real("mu", mu), positive("sigma", sigma), real("kappa", kappa), positive("x0", x0)

    @classmethod
    def standard(cls, nu: Input, x0: Input, sign: int = 1) -> AffineGBM:
        """The paper's scaling: mu = 2·nu + 2, sigma = 2, and kappa = sign, which is 1, 0 or −1.

        >>> AffineGBM.standard("1.2", 2)
        AffineGBM(mu='4.4', sigma=2, kappa=1, x0=2)
        """
        kappa = real("sign", sign)
        if kappa.value not in (1, 0, -1):
            raise ValueError(f"sign must be 1, 0 or -1, not {kappa}")
        return cls(Argument.derived("mu", _standard_mu, [real("nu", nu)]), 2, kappa.value.re, x0)

    def joint_density(self, t: Input, x: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """p(t, x, y), the density of (X_t, Y_t) on the paths that survive.

        If x and y are both sequences, the result has one list for each x, over y, and they share the work.

        >>> print(AffineGBM.standard("1.2", 1, sign=0).joint_density(1, 6, 4))
        0.00489258220123943
        """
        axes = Points("x", x, non_negative), Points("y", y, non_negative)
        work, model = self._begin()
        time = work.sample(non_negative("t", t))

        def compute(part: Work, pairs: list[tuple[Argument, ...]]) -> list[Estimate]:
            places = [(part.sample(x), part.sample(y)) for x, y in pairs]
            special = [
                before_spreading(part, "x", model.x0, x if not y else -ONE) if not time
                else plain(part, ZERO) if not y or not (x or model.kappa < 0)
                else None
                for x, y in places
            ]  # fmt: skip
            places = [place for place, known in zip(places, special, strict=True) if not known]
            return merged(special, joint_density(part, model, time, places))

        return over_grid(work, compute, axes, error)

    def green(self, s: Input, x: Inputs, w: Input = 0, *, error: bool = False) -> Result:
        """q(s, x, w) = ∫∫ exp(−st − wy) p(t, x, y) dt dy, continued analytically to complex s and w.

        >>> print(AffineGBM.standard("1.2", 2).green(1, 6, 1))
        0.00858595768691995
        """
        variables = number("s", s), number("w", w)
        if not any(variable.value for variable in variables):
            raise ValueError("s and w must not both be zero")

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            model, (s, w) = self._model(work), (variable.at(work.bits) for variable in variables)
            found = green(model.problem(work, s, w), model.x0, [x or model.x0 for x in points])
            return [
                Witnessed(model.weight(work, x) * (value if x else model.at_ruin(work, s, w)), found.witnesses)
                if x or model.kappa < 0
                else _vanishing_at_zero(model, work, s)
                for x, value in zip(points, found.values, strict=True)
            ]

        return evaluate(formula, Points("x", x, non_negative), [*self._arguments, *variables], error)

    def joint_laplace(self, t: Inputs, w: Input, lam: Input = 0, *, error: bool = False) -> Result:
        """h = E exp(−w·Y_t − lam·X_t) over all paths, for Re w ≥ 0 and lam ≥ 0.

        >>> print(AffineGBM("0.05", "0.3", "-0.02", 1).joint_laplace(1, 1))
        0.368000501457334
        """
        work, model = self._begin()
        rate, decay = exact(work, [number("w", w), non_negative("lam", lam)])
        if rate < 0:
            raise ValueError(f"w must have a real part of zero or more, not {number('w', w)}")
        return over_times(work, lambda part, times: joint_laplace(part, model, times, rate, decay), t, error)

    def resolvent(self, s: Inputs, w: Input, lam: Input = 0, *, error: bool = False) -> Result:
        """h̃ = ∫ exp(−st) h dt, the transform of `joint_laplace`, continued analytically to complex s and w.

        >>> print(AffineGBM("0.05", "0.3", "-0.02", 100).resolvent(2, 1))
        0.00980754872574339
        """
        points, rate, decay = Points("s", s, number), number("w", w), non_negative("lam", lam)
        if not all(point.value for point in points.arguments):
            raise ValueError("s must not be zero")

        def formula(work: Work, at: list[Exact]) -> list[Any]:
            model, w, lam = self._model(work), rate.at(work.bits), decay.at(work.bits)
            return [model.witnessed_resolvent(work, s, w, lam) for s in at]

        return evaluate(formula, points, [*self._arguments, rate, decay], error)

    def density(self, t: Inputs, x: Inputs, *, error: bool = False) -> Result:
        """The density of X_t on the paths that survive: its mass is 1 − `ruin_probability(t)`.

        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).density(2, 1))
        0.0897709364236082
        """
        work, model = self._begin()
        places = Points("x", x, non_negative)
        return over_pairs(work, lambda part, pairs: marginal.densities(part, model, pairs), t, places, error)

    def cdf(self, t: Inputs, x: Inputs, *, error: bool = False) -> Result:
        """P(X_t ≤ x) over all paths. At x = 0 it is `ruin_probability(t)`.

        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).cdf(2, 1))
        0.931844720281527
        """
        work, model = self._begin()
        places = Points("x", x, non_negative)
        return over_pairs(work, lambda part, pairs: marginal.cdfs(part, model, pairs), t, places, error)

    def quantile(self, t: Inputs, p: Inputs, *, error: bool = False) -> Result:
        """The least x with P(X_t ≤ x) ≥ p, for 0 < p < 1. It is 0 for a p up to `ruin_probability(t)`.

        >>> print(*AffineGBM("0.05", "0.6", "-0.5", 1).quantile(2, ["0.5", "0.9"]))
        0.0 0.724299955182181
        """
        work, model = self._begin()
        return one_by_one(work, partial(marginal.quantile, model), t, Points("p", p, probability), error)

    def mean(self, t: Inputs, *, error: bool = False) -> Result:
        """E X_t over all paths.

        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).mean(2))
        0.233538205702927
        """
        work, model = self._begin()
        return over_times(work, lambda part, times: means(part, model, times), t, error)

    def ruin_probability(self, t: Inputs, *, error: bool = False) -> Result:
        """The probability that X has reached 0 by time t. It is zero unless kappa < 0."""
        work, model = self._begin()
        return over_times(work, lambda part, times: marginal.ruin_probabilities(part, model, times), t, error)

    def integral_mean(self, t: Inputs, *, error: bool = False) -> Result:
        """E Y_t over all paths.

        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).integral_mean(2))
        1.1341705721247
        """
        work, model = self._begin()
        return over_times(work, lambda part, times: integral_means(part, model, times), t, error)

    def integral_pdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """The density of Y_t over all paths.

        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_pdf(2, 2))
        0.404755922172224
        """
        return self._integral_law(t, y, Functional.PDF, error)

    def integral_cdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """P(Y_t ≤ y) over all paths.

        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_cdf(2, 2))
        0.575706431063378
        """
        return self._integral_law(t, y, Functional.CDF, error)

    def integral_sf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """P(Y_t > y) over all paths. Unlike 1 − `integral_cdf`, it keeps its digits in the far tail.

        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_sf(2, 200))
        1.89070272929616e-14
        """
        return self._integral_law(t, y, Functional.SF, error)

    def integral_quantile(self, t: Inputs, p: Inputs, *, error: bool = False) -> Result:
        """The y with P(Y_t ≤ y) = p, for 0 < p < 1: the value at risk.

        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_quantile(2, "0.99"))
        6.23944142406044
        """
        work, model = self._begin()

        def law(part: Work, time: Exact, chances: list[Exact]) -> list[Estimate]:
            return integral_quantiles(part, model, time, chances)

        return time_by_time(work, law, t, Points("p", p, probability), error)

    def integral_tail_mean(self, t: Inputs, p: Inputs, upper: bool = True, *, error: bool = False) -> Result:
        """The mean of Y_t above its p-quantile, or below it if `upper` is false: the expected shortfall.

        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_tail_mean(2, "0.99"))
        7.7757133380888
        """
        if upper not in (True, False):
            raise TypeError(f"upper must be True or False, not {upper!r:.40}")
        work, model = self._begin()

        def law(part: Work, time: Exact, chances: list[Exact]) -> list[Estimate]:
            return tail_means(part, model, time, chances, bool(upper))

        return time_by_time(work, law, t, Points("p", p, probability), error)

    def __repr__(self) -> str:
        mu, sigma, kappa, x0 = self._arguments
        return f"AffineGBM({mu=}, {sigma=}, {kappa=}, {x0=})"

    def _repr_latex_(self) -> str:
        mu, sigma, kappa, x0 = self._arguments
        drift, noise = latex_sum([(mu, "X_t"), (kappa, "")]), latex_sum([(sigma, "X_t")])
        return rf"$dX_t = \left({drift}\right) dt + {noise} \, dB_t, \quad X_0 = {latex_number(x0)}$"

    def _model(self, work: Work) -> Model:
        return Model(*(argument.at(work.bits) for argument in self._arguments))

    def _begin(self) -> tuple[Work, Model]:
        work = begin()
        return work, Model(*exact(work, self._arguments))

    def _integral_law(self, t: Inputs, y: Inputs, functional: Functional, error: bool) -> Any:
        work, model = self._begin()

        def law(part: Work, time: Exact, levels: list[Exact]) -> list[Estimate]:
            special = [None if time and y else _integral_at_start(part, time, y, functional) for y in levels]
            return merged(special, integral_law(part, model, time, [y for y in levels if time and y], functional))

        return time_by_time(work, law, t, Points("y", y, non_negative), error)


def _integral_at_start(work: Work, t: Exact, y: Exact, functional: Functional) -> Estimate:
    """At t = 0, when Y is 0, or at y = 0, which Y has left by any later time."""
    if functional is Functional.PDF:
        return plain(work, ZERO) if t else before_spreading(work, "y", ZERO, y)
    is_above = bool(t)
    return plain(work, ONE if is_above == (functional is Functional.SF) else ZERO)


def _standard_mu(nu: Exact) -> Exact:
    return 2 * nu + 2


def _vanishing_at_zero(model: Model, work: Work, s: Exact) -> Exact:
    """q at x = 0 for kappa ≥ 0. For kappa = 0 it is like x^(ρ+c−2), with the exponent ρ of y1."""
    problem = model.problem(work, s, ONE)
    if not model.kappa and problem.zero.recessive.exponent + problem.parameters.c <= 2:
        raise ValueError("x must be positive: for this s the transform does not vanish at x = 0")
    return ZERO
