"""Geometric Brownian motion with affine drift, and its time-integral."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...dche.green import green
from ...inversion.error_control import invert_unknown
from ...inversion.lattice import Entry
from ...inversion.sampling import Node, Sampler
from ...precision import (
    ONE,
    ZERO,
    Argument,
    Estimate,
    Exact,
    Input,
    Inputs,
    Number,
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
from ...precision.display import latex_number, latex_sum
from ...precision.progress import Progress
from ..estimates import before_spreading, closed_form, exact, inverted, merged, plain
from ..grids import Pair, over_pairs, over_times, time_by_time
from .laws import Functional, integral_law, joint_density
from .means import integral_means
from .transforms import Model
from .yor import Yor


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

    def joint_density(self, t: Input, x: Inputs, y: Inputs, *, error: bool = False) -> Any:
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

    def green(self, s: Input, x: Inputs, w: Input = 0, *, error: bool = False) -> Any:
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

    def joint_laplace(self, t: Inputs, w: Input, lam: Input = 0, *, error: bool = False) -> Any:
        """h = E exp(−w·Y_t − lam·X_t) over all paths, for Re w ≥ 0 and lam ≥ 0.

        >>> print(AffineGBM("0.05", "0.3", "-0.02", 1).joint_laplace(1, 1))
        0.368000501457334
        """
        work, model = self._begin()
        rate, decay = exact(work, [number("w", w), non_negative("lam", lam)])
        if rate < 0:
            raise ValueError(f"w must have a real part of zero or more, not {number('w', w)}")

        def law(part: Work, times: list[Exact]) -> list[Estimate]:
            at_start = closed_form(part, lambda run: run.ctx.exp(run.mp(-decay * model.x0)) if decay else ONE)
            special = [None if time and (rate or decay) else at_start for time in times]
            later = [time for time, known in zip(times, special, strict=True) if not known]
            if rate.im:
                return merged(special, [_oscillating_laplace(part, model, time, rate, decay) for time in later])
            entries = [Entry((time,), (rate, decay)) for time in later]
            return merged(special, inverted(part, model.joint_laplace, entries))

        return over_times(work, law, t, error)

    def resolvent(self, s: Inputs, w: Input, lam: Input = 0, *, error: bool = False) -> Any:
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

    def density(self, t: Inputs, x: Inputs, *, error: bool = False) -> Any:
        """The density of X_t on the paths that survive: its mass is 1 − `ruin_probability(t)`.

        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).density(2, 1))
        0.0897709364236082
        """
        work, model = self._begin()

        def law(part: Work, pairs: list[Pair]) -> list[Estimate]:
            special = [_density_without_inversion(part, model, *pair) for pair in pairs]
            pairs = [pair for pair, known in zip(pairs, special, strict=True) if not known]
            entries, factors = [Entry((t,), x) for t, x in pairs], [partial(model.weight, x=x) for _, x in pairs]
            return merged(special, inverted(part, model.density, entries, factors))

        return over_pairs(work, law, t, Points("x", x, non_negative), error)

    def ruin_probability(self, t: Inputs, *, error: bool = False) -> Any:
        """The probability that X has reached 0 by time t. It is zero unless kappa < 0."""
        work, model = self._begin()

        def law(part: Work, times: list[Exact]) -> list[Estimate]:
            special = [None if time and model.kappa < 0 else plain(part, ZERO) for time in times]
            entries = [Entry((time,)) for time, known in zip(times, special, strict=True) if not known]
            return merged(special, inverted(part, model.ruin, entries))

        return over_times(work, law, t, error)

    def integral_mean(self, t: Inputs, *, error: bool = False) -> Any:
        """E Y_t over all paths.

        >>> print(AffineGBM("0.05", "0.6", "-0.5", 1).integral_mean(2))
        1.1341705721247
        """
        work, model = self._begin()
        return over_times(work, lambda part, times: integral_means(part, model, times), t, error)

    def integral_pdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Any:
        """The density of Y_t over all paths.

        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_pdf(2, 2))
        0.404755922172224
        """
        return self._integral_law(t, y, Functional.PDF, error)

    def integral_cdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Any:
        """P(Y_t ≤ y) over all paths.

        >>> print(AffineGBM("0.05", "0.6", 0, 1).integral_cdf(2, 2))
        0.575706431063378
        """
        return self._integral_law(t, y, Functional.CDF, error)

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
            if not time:
                return [
                    plain(part, ONE) if functional is Functional.CDF else before_spreading(part, "y", ZERO, y)
                    for y in levels
                ]
            special = [None if y else plain(part, ZERO) for y in levels]
            return merged(special, integral_law(part, model, time, [y for y in levels if y], functional))

        return time_by_time(work, law, t, Points("y", y, non_negative), error)


def _density_without_inversion(work: Work, model: Model, t: Exact, x: Exact) -> Estimate | None:
    if not t:
        return before_spreading(work, "x", model.x0, x)
    if not (x or model.kappa < 0):
        return plain(work, ZERO)
    return None if model.kappa else Yor(work, model, t).density(x)


def _standard_mu(nu: Exact) -> Exact:
    return 2 * nu + 2


def _vanishing_at_zero(model: Model, work: Work, s: Exact) -> Exact:
    """q at x = 0 for kappa ≥ 0. For kappa = 0 it is like x^(ρ+c−2), with the exponent ρ of y1."""
    problem = model.problem(work, s, ONE)
    if not model.kappa and problem.zero.recessive.exponent + problem.parameters.c <= 2:
        raise ValueError("x must be positive: for this s the transform does not vanish at x = 0")
    return ZERO


def _oscillating_laplace(work: Work, model: Model, t: Exact, w: Exact, lam: Exact) -> Estimate:
    """For a complex w, h is not positive, and turns about as fast as Im w times X."""
    with work.at(64) as rough:
        largest = (model.x0 + max(model.kappa, ZERO) * t) * Exact.from_mp(
            rough.ctx.exp(min(3, rough.mp(max(model.mu, ZERO) * t)))
        )
    with Progress("inverting", work.options.progress) as progress:
        sampler = Sampler(work, partial(_resolvent_at, model, w, lam), progress)
        return invert_unknown(sampler, (t,), (ZERO,), [abs(float(w.imag * largest * t))], is_real=False)


def _resolvent_at(model: Model, w: Exact, lam: Exact, work: Work, node: Node, _: Sequence[None]) -> list[Number]:
    return [model.resolvent(work, node[0], w, lam)]
