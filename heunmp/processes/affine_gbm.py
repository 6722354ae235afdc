"""The public class: each method checks its arguments, and hands a `Model` to the module that has its law."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..affine import marginal
from ..affine.from_zero import green_from_zero, lifted, nearly_at_zero, reversed_in_time
from ..affine.joint_laplace import joint_laplace
from ..affine.laws import Functional, integral_law, joint_density
from ..affine.long_run import LongRun
from ..affine.means import integral_means, means
from ..affine.transforms import Model
from ..dche.green import green
from ..inversion.estimates import exact, merged, plain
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
    documented,
    evaluate,
    non_negative,
    number,
    positive,
    real,
)
from ..precision.display import latex_number, latex_sum
from ..precision.options import is_proving
from ..precision.returned import Result
from ..roots.quantiles import probability
from .grids import discount_rate, one_by_one, over_joint_places, over_levels, over_pairs, over_times, time_by_time
from .integral_quantiles import integral_quantiles, tail_means
from .texts import TEXTS

_documented = documented(
    **TEXTS,
    cost_of_y="""
        For kappa = 0 one variable is inverted, by Geman and Yor's transform. Any other kappa takes an inversion in
        two variables, which costs seconds at 10 digits and more in the tails.
        """,
    limit_of_y="""
        As t grows, Y has a limiting law in two cases. For kappa = 0 and mu < sigma²/2 it is Dufresne's perpetuity,
        an inverse gamma law. For kappa < 0 it is that of Y at ruin, where the paths that are never ruined count
        as Y = ∞. Otherwise t = ∞ is a ``ValueError``.
        """,
    limit_of_x="""
        For kappa > 0 and mu < sigma²/2, X tends to its stationary law, an inverse gamma one. For kappa ≤ 0 it tends
        to 0 or to ∞. If it tends to ∞ on all paths, t = ∞ is a ``ValueError``.
        """,
    lam="""
        lam : number, optional
            The variable of the Laplace transform in X, zero or more.
        """,
)


@_documented
class AffineGBM:
    """Geometric Brownian motion with affine drift, and its time-integral::

        dX = (mu·X + kappa) dt + sigma·X dB,   X_0 = x0,   Y_t = ∫₀ᵗ X ds.

    For kappa < 0, X can reach 0: this is *ruin*. It then stays there, and Y stops growing. `joint_density`,
    `density` and `green` describe the paths that survive; all else includes the absorbed ones.

    Where both t and a place are sequences, the result has one list for each t. The time ``mp.inf`` gives the limit
    as t grows; where there is none, the ``ValueError`` says why.

    Parameters
    ----------
    mu : number
        The rate of growth, of any sign.
    sigma : number
        The volatility, which is positive.
    kappa : number
        What is paid in for each unit of time. It is negative for a cash dividend, or for spending.
    x0 : number
        The start, which is positive. For kappa > 0 it may be 0, which gives Shiryaev's process. The law of Y then
        costs about ten times as much.

    Attributes
    ----------
    mu, sigma, kappa, x0 : mpf
        The parameters at the current precision. They are read-only.

    Raises
    ------
    ValueError, TypeError
        If a parameter lies outside its domain, or is no real number.

    Examples
    --------
    >>> X = AffineGBM(mu="0.05", sigma="0.6", kappa="-0.5", x0=1)
    >>> print(X.ruin_probability(2))
    0.632396095402813

    References
    ----------
    {paper}
    """

    mu, sigma, kappa, x0 = Parameter(), Parameter(), Parameter(), Parameter()

    def __init__(self, mu: Input, sigma: Input, kappa: Input, x0: Input) -> None:
        drift, noise, income, start = real("mu", mu), positive("sigma", sigma), real("kappa", kappa), real("x0", x0)
        if start.value < 0 or not (start.value or income.value > 0):
            raise ValueError(f"x0 must be positive, not {start}; only for kappa > 0 may it be 0")
        self._arguments = drift, noise, income, start

    @classmethod
    @_documented
    def standard(cls, nu: Input, x0: Input, sign: int = 1) -> AffineGBM:
        """The process in the paper's scaling: mu = 2·nu + 2, sigma = 2 and kappa = sign.

        Parameters
        ----------
        nu : number
            The paper's index, of any sign.
        x0 : number
            The start.
        sign : {1, 0, -1}, optional
            The affine drift.

        Returns
        -------
        AffineGBM

        Examples
        --------
        >>> AffineGBM.standard("1.2", 2)
        AffineGBM(mu='4.4', sigma=2, kappa=1, x0=2)

        References
        ----------
        {paper}
        """
        kappa = real("sign", sign)
        if kappa.value not in (1, 0, -1):
            raise ValueError(f"sign must be 1, 0 or -1, not {kappa}")
        return cls(Argument.derived("mu", _standard_mu, [real("nu", nu)]), 2, kappa.value.re, x0)

    @_documented
    def joint_density(self, t: Input, x: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """p(t, x, y), the density of (X_t, Y_t).

        {survivors}

        For kappa = 0 it is Yor's formula in `hartman_watson`. Any other kappa takes an inversion in two variables,
        which costs seconds at 10 digits. If x and y are both sequences, the result has one list for each x, and
        they share the work.

        Parameters
        ----------
        t : number
            The time, zero or more. At ``mp.inf`` the density is 0, if Y has a limiting law at all.
        {x}
        {y}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM.standard("1.2", 1, sign=0).joint_density(1, 6, 4))
        0.00489258220123943

        References
        ----------
        {paper}
        """
        work, model = self._begin()

        def law(part: Work, time: Exact, places: list[tuple[Exact, Exact]]) -> list[Estimate]:
            special = [None if x or model.kappa < 0 else plain(part, ZERO) for x, _ in places]
            places = [place for place, known in zip(places, special, strict=True) if not known]
            return merged(special, _at_one_time(joint_density, model)(part, time, places))

        return over_joint_places(work, law, model.x0, t, x, y, error, LongRun(model).joint_densities)

    @_documented
    def green(self, s: Input, x: Inputs, w: Input = 0, *, error: bool = False) -> Result:
        """The transform of `joint_density` in t and y, continued analytically to complex s and w::

            q(s, x, w) = ∫∫ exp(−st − wy) p(t, x, y) dt dy.

        It is Green's function of the paper's equation, and needs no inversion. s and w must not both be zero.
        For x0 > 0, ``options(proved=True)`` proves its digits.

        Parameters
        ----------
        {s}
        {x}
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
        >>> print(AffineGBM.standard("1.2", 2).green(1, 6, 1))
        0.00858595768691995

        References
        ----------
        {paper}
        """
        variables = number("s", s), number("w", w)
        if not any(variable.value for variable in variables):
            raise ValueError("s and w must not both be zero")

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            model, (s, w) = self._model(work), (variable.at(work.bits) for variable in variables)
            if not model.x0:
                return green_from_zero(work, model, s, w, points)
            found = green(model.problem(work, s, w), model.x0, [x or model.x0 for x in points])
            return [
                Witnessed(model.weight(work, x) * (value if x else model.at_ruin(work, s, w)), found.witnesses)
                if x or model.kappa < 0
                else _vanishing_at_zero(model, work, s)
                for x, value in zip(points, found.values, strict=True)
            ]

        places = Points("x", x, non_negative)
        if is_proving():
            from ..affine import proved  # It loads python-flint.

            return proved.green(self._arguments, *variables, places, error)
        return evaluate(formula, places, [*self._arguments, *variables], error)

    @_documented
    def joint_laplace(self, t: Inputs, w: Input, lam: Input = 0, *, error: bool = False) -> Result:
        """h = E exp(−w·Y_t − lam·X_t), by an inversion in one variable.

        {all_paths}

        Parameters
        ----------
        {horizon}
        w : number
            The variable of the Laplace transform in Y. It may be complex, with a real part of zero or more.
        {lam}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.3", "-0.02", 1).joint_laplace(1, 1))
        0.368000501457334
        """
        work, model = self._begin()
        rate, decay = exact(work, [discount_rate("w", w), non_negative("lam", lam)])

        def law(part: Work, times: list[Exact]) -> list[Estimate]:
            start, delay = lifted(part, model, min(filter(None, times), default=ONE))
            later = joint_laplace(part, start, [time - delay for time in times if time], rate, decay)
            return merged(
                [None if time else joint_laplace(part, model, [time], rate, decay)[0] for time in times], later
            )

        return over_times(work, law, t, error, partial(LongRun(model).joint_laplace, w=rate, lam=decay))

    @_documented
    def resolvent(self, s: Inputs, w: Input, lam: Input = 0, *, error: bool = False) -> Result:
        """h̃ = ∫ exp(−st) h dt, the transform of `joint_laplace`, continued analytically to complex s and w.

        It solves the paper's boundary value problem, and needs no inversion. For x0 > 0 and real arguments,
        ``options(proved=True)`` proves its digits.

        Parameters
        ----------
        s : number or sequence
            The variable of the Laplace transform in t. It may be complex, but not zero.
        {w}
        {lam}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.3", "-0.02", 100).resolvent(2, 1))
        0.00980754872574339

        References
        ----------
        {paper}
        """
        points, rate, decay = Points("s", s, number), number("w", w), non_negative("lam", lam)
        if not all(point.value for point in points.arguments):
            raise ValueError("s must not be zero")

        def formula(work: Work, at: list[Exact]) -> list[Any]:
            model, w, lam = nearly_at_zero(work, self._model(work)), rate.at(work.bits), decay.at(work.bits)
            return [model.witnessed_resolvent(work, s, w, lam) for s in at]

        if is_proving():
            from ..affine import proved  # It loads python-flint.

            return proved.resolvent(self._arguments, rate, decay, points, error)
        return evaluate(formula, points, [*self._arguments, rate, decay], error)

    @_documented
    def density(self, t: Inputs, x: Inputs, *, error: bool = False) -> Result:
        """The density of X_t, by an inversion in one variable. Its mass is 1 − ``ruin_probability(t)``.

        {survivors}

        {limit_of_x}

        Parameters
        ----------
        {horizon}
        {x}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).density(2, 1))
        0.0897709364236082
        """
        work, model = self._begin()
        places, limit = Points("x", x, non_negative), LongRun(model).densities
        return over_pairs(work, lambda part, pairs: marginal.densities(part, model, pairs), t, places, error, limit)

    @_documented
    def cdf(self, t: Inputs, x: Inputs, *, error: bool = False) -> Result:
        """P(X_t ≤ x), by an inversion in one variable. At x = 0 it is ``ruin_probability(t)``.

        {all_paths}

        {limit_of_x}

        Parameters
        ----------
        {horizon}
        {x}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).cdf(2, 1))
        0.931844720281527

        Shiryaev's process starts from 0:

        >>> print(AffineGBM(0, 1, 1, 0).cdf(1, 1))
        0.634378975126363
        """
        work, model = self._begin()
        places, limit = Points("x", x, non_negative), LongRun(model).cdfs
        return over_pairs(work, lambda part, pairs: marginal.cdfs(part, model, pairs), t, places, error, limit)

    @_documented
    def quantile(self, t: Inputs, p: Inputs, *, error: bool = False) -> Result:
        """The least x with P(X_t ≤ x) ≥ p. It is 0 for a p up to ``ruin_probability(t)``.

        {all_paths}

        {limit_of_x}

        Parameters
        ----------
        {horizon}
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
        >>> print(*AffineGBM("0.05", "0.6", "-0.5", 1).quantile(2, ["0.5", "0.9"]))
        0.0 0.724299955182181
        """
        work, model = self._begin()
        chances, limit = Points("p", p, probability), LongRun(model).quantiles
        if model.x0:
            return one_by_one(work, partial(marginal.quantile, model), t, chances, error, limit)
        return time_by_time(work, _at_one_time(integral_quantiles, reversed_in_time(model)), t, chances, error, limit)

    @_documented
    def mean(self, t: Inputs, *, error: bool = False) -> Result:
        """E X_t: a closed form, to which ruin adds an inversion in one variable.

        {all_paths}

        It has a limit as t grows if mu < 0, or if mu = 0 and kappa ≤ 0.

        Parameters
        ----------
        {horizon}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).mean(2))
        0.233538205702927
        """
        work, model = self._begin()
        return over_times(work, lambda part, times: means(part, model, times), t, error, LongRun(model).mean)

    @_documented
    def ruin_probability(self, t: Inputs, *, mortality: Input = 0, error: bool = False) -> Result:
        """The probability that X has reached 0 by time t. It is zero unless kappa < 0.

        With a `mortality`, ruin counts only if it comes before the end of an independent, exponential lifetime.
        For t = ∞ this is the chance of outliving one's savings.

        Parameters
        ----------
        {horizon}
        mortality : number, optional
            The rate at which the lifetime ends, zero or more: the reciprocal of its mean.
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        Savings of 100, of which 4 are spent each year:

        >>> savings = AffineGBM("0.07", "0.2", -4, 100)
        >>> print(savings.ruin_probability("inf"), savings.ruin_probability("inf", mortality="0.0367"))
        0.45058404864722 0.146157159730647

        References
        ----------
        M. A. Milevsky and C. Robinson, *Self-annuitization and ruin in retirement*, North American Actuarial
        Journal 4 (2000), 112–124.
        """
        work, model = self._begin()
        rate = work.sample(non_negative("mortality", mortality))

        def law(part: Work, times: list[Exact]) -> list[Estimate]:
            return marginal.ruin_probabilities(part, model, times, rate)

        return over_times(work, law, t, error, partial(LongRun(model).ruin_probability, mortality=rate))

    @_documented
    def integral_mean(self, t: Inputs, *, error: bool = False) -> Result:
        """E Y_t: a closed form, to which ruin adds an inversion in one variable.

        {all_paths}

        It has a limit as t grows if mu < 0 and kappa ≤ 0.

        Parameters
        ----------
        {horizon}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).integral_mean(2))
        1.1341705721247
        """
        work, model = self._begin()
        limit = LongRun(model).integral_mean
        return over_times(work, lambda part, times: integral_means(part, model, times), t, error, limit)

    @_documented
    def integral_pdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """The density of Y_t.

        {all_paths}

        {cost_of_y}

        {limit_of_y}

        Parameters
        ----------
        {horizon}
        {y}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_pdf(2, 2))
        0.404755922172224
        """
        return self._integral_law(t, y, Functional.PDF, error)

    @_documented
    def integral_cdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """P(Y_t ≤ y).

        {all_paths}

        {cost_of_y}

        {limit_of_y}

        Parameters
        ----------
        {horizon}
        {y}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(*AffineGBM(0, 1, 0, 1).integral_cdf([2, "inf"], 2))
        0.68498332578987 0.367879441171442

        References
        ----------
        H. Geman and M. Yor, *Bessel processes, Asian options, and perpetuities*, Mathematical Finance 3 (1993),
        349–375.

        D. Dufresne, *The distribution of a perpetuity, with applications to risk theory and pension funding*,
        Scandinavian Actuarial Journal (1990), 39–79.
        """
        return self._integral_law(t, y, Functional.CDF, error)

    @_documented
    def integral_sf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """P(Y_t > y). Unlike 1 − `integral_cdf`, it keeps its digits in the far tail.

        {all_paths}

        {cost_of_y}

        {limit_of_y}

        Parameters
        ----------
        {horizon}
        {y}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_sf(2, 200))
        1.89070272929616e-14
        """
        return self._integral_law(t, y, Functional.SF, error)

    @_documented
    def integral_quantile(self, t: Inputs, p: Inputs, *, error: bool = False) -> Result:
        """The y with P(Y_t ≤ y) = p: the value at risk.

        {all_paths}

        {cost_of_y}

        {limit_of_y}

        Parameters
        ----------
        {horizon}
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
        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_quantile(2, "0.99"))
        6.23944142406044
        """
        work, model = self._begin()
        law, limit = _at_one_time(integral_quantiles, model), LongRun(model).integral_quantiles
        return time_by_time(work, law, t, Points("p", p, probability), error, limit)

    @_documented
    def integral_tail_mean(self, t: Inputs, p: Inputs, upper: bool = True, *, error: bool = False) -> Result:
        """The mean of Y_t beyond its p-quantile: the expected shortfall.

        {all_paths}

        {cost_of_y}

        {limit_of_y}

        Parameters
        ----------
        {horizon}
        {p}
        upper : bool, optional
            Whether to take the mean above the quantile, or that below it. At t = ∞ the former needs mu < 0.
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_tail_mean(2, "0.99"))
        7.7757133380888
        """
        if upper not in (True, False):
            raise TypeError(f"upper must be True or False, not {upper!r:.40}")
        work, model = self._begin()
        law = _at_one_time(partial(tail_means, upper=bool(upper)), model)
        limit = partial(LongRun(model).tail_means, upper=bool(upper))
        return time_by_time(work, law, t, Points("p", p, probability), error, limit)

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
        law = _at_one_time(partial(integral_law, functional=functional), model)
        limit = partial(LongRun(model).integral_law, functional=functional)
        return over_levels(work, law, functional, t, y, error, limit)


def _at_one_time(
    law: Callable[[Work, Model, Exact, Any], list[Estimate]], model: Model
) -> Callable[[Work, Exact, Any], list[Estimate]]:
    """`law(work, model, t, places)` for this model. Such a law needs x0 > 0 unless t = 0."""

    def of_model(work: Work, t: Exact, places: Any) -> list[Estimate]:
        start, delay = lifted(work, model, t) if t else (model, ZERO)
        return law(work, start, t - delay, places)

    return of_model


def _standard_mu(nu: Exact) -> Exact:
    return 2 * nu + 2


def _vanishing_at_zero(model: Model, work: Work, s: Exact) -> Exact:
    """q at x = 0 for kappa ≥ 0. For kappa = 0 it is like x^(ρ+c−2), with the exponent ρ of y1."""
    problem = model.problem(work, s, ONE)
    if not model.kappa and problem.zero.recessive.exponent + problem.parameters.c <= 2:
        raise ValueError("x must be positive: for this s the transform does not vanish at x = 0")
    return ZERO
