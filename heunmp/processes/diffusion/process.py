"""The public class: each method checks its arguments, and hands a `Model` to `laws.py`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mpmath import mp

from ...affine.laws import Functional
from ...ode.equation import horner
from ...precision import (
    ZERO,
    Argument,
    Estimate,
    Exact,
    Input,
    Inputs,
    Points,
    Work,
    begin,
    documented,
    evaluate,
    non_negative,
    number,
    positive,
)
from ...precision.display import latex_number
from ...precision.returned import Result
from ..grids import discount_rate, over_joint_places, over_levels, over_pairs, over_times
from ..texts import TEXTS
from . import laws
from .coefficients import Boundaries
from .model import Model
from .scale import scale_density
from .transforms import Transforms, vanishes_at_zero

if TYPE_CHECKING:
    from ...heun import LinearODE
    from .reading import Reading

_TEXTS = TEXTS | {
    "at_zero": "At x = 0 the result is the limit, and a ValueError is raised if that is infinite.",
    "two_variables": "It takes an inversion in two variables: about a second at 6 digits, growing with their cube.",
}
_BOUNDARY_CONDITIONS = "absorbing", "reflecting"
# Of an irrational coefficient, beyond twice the target. A value that is so sensitive to it lies far beyond the
# 2**44 e-folds at which an inversion refuses.
_SAMPLE_BITS = 192


@documented(**_TEXTS)
class Diffusion:
    """dX = β(X) dt + γ(X) dB on (0, ∞) from X₀ = x0, and its integral Yₜ = ∫₀ᵗ X ds.

    β and γ² may be any rational functions with real coefficients, if neither has a pole inside (0, ∞) and γ has no
    zero there. That includes the square-root, 3/2, logistic and constant-elasticity models.

    A path that is absorbed at 0 stays there, and its Y stops growing. `joint_density`, `density` and `green` describe
    the paths that survive; all else includes the absorbed ones. Times must be finite.

    Parameters
    ----------
    drift, volatility : sympy expression or number
        β and γ, in one symbol. A float in them is its binary value: use ``sympy.Rational("0.3")`` for a decimal.
    x0 : number
        The start, positive.
    boundary : {"absorbing", "reflecting"}, optional
        What X does at 0. It is required where 0 is a regular boundary. An exit boundary always absorbs, and the other
        two kinds are never reached.

    Raises
    ------
    ValueError, TypeError
        If the coefficients lie outside this class, if X can explode, or if `boundary` is missing or impossible.
        The message names the cause.

    Notes
    -----
    The cost grows with the ratio of the drift to the noise, 2xβ/γ², wherever the process goes. If that is in the
    thousands, a call takes minutes or raises `ConvergenceError`.

    Examples
    --------
    The variance in Heston's model, where Feller's condition fails:

    >>> from sympy import Rational, Symbol, sqrt
    >>> v = Symbol("v")
    >>> V = Diffusion((Rational(1, 25) - v) / 2, sqrt(v) / 2, "0.04", boundary="reflecting")
    >>> V.boundaries
    Boundaries(zero='regular', infinity='natural')
    >>> print(V.density(1, "0.03"))
    4.05893228004807

    References
    ----------
    {paper}

    S. Karlin and H. M. Taylor, *A Second Course in Stochastic Processes*, Academic Press, 1981, Section 15.6.
    """

    def __init__(self, drift: Any, volatility: Any, x0: Input, boundary: str | None = None) -> None:
        from .reading import expression, read

        self._arguments: tuple[Argument, ...] = (positive("x0", x0),)
        self._given = expression("drift", drift), expression("volatility", volatility)
        self._coefficients = read(*self._given).coefficients()
        self._boundary = _checked(boundary, self.boundaries)

    @property
    @documented()
    def x0(self) -> Any:
        """The start, at the current precision."""
        return mp.convert(self._arguments[-1])

    @property
    @documented()
    def drift(self) -> Any:
        """β, as a sympy expression."""
        return self._expressions()[0]

    @property
    @documented()
    def volatility(self) -> Any:
        """γ, as a sympy expression."""
        return self._expressions()[1]

    @property
    @documented()
    def boundaries(self) -> Boundaries:
        """Feller's classes of 0 and of ∞, as a pair with the attributes ``zero`` and ``infinity``.

        Each is "regular" (X can reach it and leave it), "exit" (only reach it), "entrance" (only leave it) or
        "natural" (neither).

        Examples
        --------
        >>> from sympy.abc import x
        >>> tuple(Diffusion(x - 1, x, 1).boundaries)
        ('exit', 'natural')
        """
        return self._coefficients.boundaries

    @documented(**_TEXTS)
    def equation(self, s: Any, w: Any) -> LinearODE:
        """The equation of which `green` is Green's function::

            (γ²q)″/2 − (βq)′ − (s + wx) q = 0.

        Parameters
        ----------
        s, w : number or sympy expression
            The variables of the Laplace transforms in t and in Y. Symbols stay free.

        Returns
        -------
        LinearODE
            In the unknown q.

        Examples
        --------
        >>> print(Diffusion(0, 1, 1, "absorbing").equation("1/2", 0).solution(0, 1, 1)(1))
        2.71828182845905

        References
        ----------
        {paper}
        """
        from .reading import forward_equation

        return forward_equation(self._reading(), s, w, self._arguments[:-1])

    @documented(**_TEXTS)
    def green(self, s: Input, x: Inputs, w: Input = 0, *, error: bool = False) -> Result:
        """q(s, x, w) = ∫∫ exp(−st − wy) p(t, x, y) dt dy, continued analytically to complex s and w.

        The continuation takes the solutions that are recessive at 0 and at ∞ on the positive axis, so square roots
        are principal. s and w must not both be zero.
        {at_zero}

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
        For Brownian motion that is absorbed at 0, it is 2 exp(−1) sinh(1) here:

        >>> print(Diffusion(0, 1, 1, "absorbing").green("1/2", 1))
        0.864664716763387
        """
        return self._green(s, Points("x", x, non_negative), w, error)

    @documented(**_TEXTS)
    def density(self, t: Inputs, x: Inputs, *, error: bool = False) -> Result:
        """The density of Xₜ on the paths that survive: its mass is 1 − `ruin_probability`.

        {at_zero}

        Parameters
        ----------
        {t}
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
        >>> print(Diffusion(0, 1, 1, "reflecting").density(1, 0))
        0.483941449038287
        """
        return self._marginal(laws.densities, t, Points("x", x, non_negative), error)

    @documented(**_TEXTS)
    def cdf(self, t: Inputs, x: Inputs, *, error: bool = False) -> Result:
        """P(Xₜ ≤ x). At x = 0 it is `ruin_probability`.

        {all_paths}

        Parameters
        ----------
        {t}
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
        >>> print(Diffusion(0, 1, 1, "reflecting").cdf(1, 1))
        0.477249868051821
        """
        return self._marginal(laws.cdfs, t, Points("x", x, non_negative), error)

    @documented(**_TEXTS)
    def ruin_probability(self, t: Inputs, *, error: bool = False) -> Result:
        """The probability that X has been absorbed at 0 by the time t. It is zero if 0 reflects, or is never reached.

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
        >>> print(Diffusion(0, 1, 1, "absorbing").ruin_probability(1))
        0.317310507862914
        """
        work, model = self._begin()
        return over_times(work, lambda part, times: laws.ruin_probabilities(part, model, times), t, error)

    @documented(**_TEXTS)
    def joint_laplace(self, t: Inputs, w: Input, *, error: bool = False) -> Result:
        """E exp(−w·Yₜ). If X is the short rate, then w = 1 gives the price of a bond.

        {all_paths}

        Parameters
        ----------
        {t}
        w : number
            With a real part of zero or more. An imaginary w gives the characteristic function.
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        For dX = 2 dt + 2√X dB it is exp(−x0·tanh t/2)/cosh t here:

        >>> from sympy import Symbol, sqrt
        >>> print(Diffusion(2, 2 * sqrt(Symbol("x")), 1).joint_laplace(1, "1/2"))
        0.442826201112439
        """
        work, model = self._begin()
        rate = work.sample(discount_rate("w", w))
        return over_times(work, lambda part, times: laws.joint_laplace(part, model, times, rate), t, error)

    @documented(**_TEXTS)
    def joint_density(self, t: Input, x: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """p(t, x, y), the density of (Xₜ, Yₜ) on the paths that survive.

        {two_variables}
        If x and y are both sequences, the result has one list for each x, over y, and they share the work.
        {at_zero}

        Parameters
        ----------
        t : number
            The time, zero or more.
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
        The paper's first table:

        >>> from sympy.abc import x
        >>> with mp.workdps(4):
        ...     print(Diffusion(22 * x / 5 + 1, 2 * x, 2).joint_density(1, 6, 4))
        0.004752
        """
        work, model = self._begin()
        return over_joint_places(
            work, lambda part, time, places: laws.joint_density(part, model, time, places), model.x0, t, x, y, error
        )

    @documented(**_TEXTS)
    def integral_pdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """The density of Yₜ.

        {all_paths}
        {two_variables}

        Parameters
        ----------
        {t}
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
        >>> from sympy import Symbol, sqrt
        >>> with mp.workdps(3):
        ...     print(Diffusion(2, 2 * sqrt(Symbol("x")), 1).integral_pdf(1, 2))
        0.262
        """
        return self._integral_law(t, y, Functional.PDF, error)

    @documented(**_TEXTS)
    def integral_cdf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """P(Yₜ ≤ y).

        {all_paths}
        {two_variables}

        Parameters
        ----------
        {t}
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
        >>> from sympy import Symbol, sqrt
        >>> with mp.workdps(3):
        ...     print(Diffusion(2, 2 * sqrt(Symbol("x")), 1).integral_cdf(1, 2))
        0.604
        """
        return self._integral_law(t, y, Functional.CDF, error)

    @documented(**_TEXTS)
    def integral_sf(self, t: Inputs, y: Inputs, *, error: bool = False) -> Result:
        """P(Yₜ > y). Unlike 1 − `integral_cdf`, it keeps its digits in the far tail.

        {all_paths}
        {two_variables}

        Parameters
        ----------
        {t}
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
        >>> from sympy import Symbol, sqrt
        >>> with mp.workdps(3):
        ...     print(Diffusion(2, 2 * sqrt(Symbol("x")), 1).integral_sf(1, 2))
        0.396
        """
        return self._integral_law(t, y, Functional.SF, error)

    @documented(**_TEXTS)
    def scale_density(self, x: Any, *, error: bool = False) -> Result:
        """S(x) = exp(−∫₁ˣ 2β/γ² du).

        Parameters
        ----------
        x : number, sequence or sympy symbol
            Positive. For a symbol, the result is the formula.
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> from sympy.abc import x
        >>> Diffusion(1 / x, 1, 1).scale_density(x)
        x**(-2)
        """
        if getattr(x, "free_symbols", None):
            reading = self._reading()
            return reading.scale_density().subs(reading.x, x)
        return self._feller_density(Points("x", x, positive), False, error)

    @documented(**_TEXTS)
    def speed_density(self, x: Any, *, error: bool = False) -> Result:
        """m(x) = 2/(γ²(x)·S(x)), with the `scale_density` S. A stationary density is a multiple of it.

        Parameters
        ----------
        x : number, sequence or sympy symbol
            Positive. For a symbol, the result is the formula.
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        {raises}

        Examples
        --------
        >>> from sympy.abc import x
        >>> print(Diffusion(1 / x, 1, 1).speed_density(3))
        18.0
        """
        if getattr(x, "free_symbols", None):
            reading = self._reading()
            return (2 / (reading.variance * reading.scale_density())).subs(reading.x, x)
        return self._feller_density(Points("x", x, positive), True, error)

    def __repr__(self) -> str:
        condition = f", boundary={self._boundary!r}" if self._boundary else ""
        return f"Diffusion({self.drift}, {self.volatility}, x0={self._arguments[0]!r}{condition})"

    def _repr_latex_(self) -> str:
        from sympy import latex

        names = dict.fromkeys(self.drift.free_symbols | self.volatility.free_symbols, "X_t")
        drift, noise = (latex(each, symbol_names=names) for each in self._expressions())
        noise = rf"\left({noise}\right)" if self.volatility.is_Add or noise.startswith("-") else noise
        condition = rf", \quad \text{{{self._boundary} at }} 0" if self._boundary else ""
        start = latex_number(self._arguments[0])
        return rf"$dX_t = \left({drift}\right) dt + {noise} \, dB_t, \quad X_0 = {start}{condition}$"

    def _expressions(self) -> tuple[Any, Any]:
        return self._given

    def _reading(self) -> Reading:
        from .reading import read

        return read(*self._given)

    def _begin(self) -> tuple[Work, Model]:
        work = begin()
        for argument in self._all_arguments():
            argument.warn_if_inexact()
        return work, self._coefficients.model(
            2 * work.target + _SAMPLE_BITS, work.sample(self._arguments[-1]), self._boundary
        )

    def _model(self, work: Work) -> Model:
        """For one run of the precision loop."""
        return self._coefficients.model(work.bits, self._arguments[-1].at(work.bits), self._boundary)

    def _all_arguments(self) -> list[Argument]:
        return [*self._arguments, *self._coefficients.arguments]

    def _marginal(self, law: Any, t: Inputs, places: Points, error: bool) -> Any:
        work, model = self._begin()
        return over_pairs(work, lambda part, pairs: law(part, model, pairs), t, places, error)

    def _green(self, s: Input, places: Points, w: Input, error: bool) -> Any:
        variables = number("s", s), number("w", w)
        if not any(variable.value for variable in variables):
            raise ValueError("s and w must not both be zero")

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            model, node = self._model(work), tuple(variable.at(work.bits) for variable in variables)
            is_zero = [not x and vanishes_at_zero(work, model, *node) for x in points]
            rest = [x for x, known in zip(points, is_zero, strict=True) if not known]
            values = iter(Transforms(model, at_nodes=False).density(work, node, rest) if rest else [])
            return [ZERO if known else next(values) for known in is_zero]

        return evaluate(formula, places, [*self._all_arguments(), *variables], error)

    def _feller_density(self, places: Points, is_speed: bool, error: bool) -> Any:
        def at(work: Work, model: Model, x: Exact) -> Any:
            scale = scale_density(work, model, x)
            return work.mp(horner(model.denominator, x) / horner(model.noise, x)) / scale if is_speed else scale

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            model = self._model(work)
            return [at(work, model, x) if x else ZERO for x in points]

        return evaluate(formula, places, self._all_arguments(), error)

    def _integral_law(self, t: Inputs, y: Inputs, functional: Functional, error: bool) -> Any:
        work, model = self._begin()

        def law(part: Work, time: Exact, levels: list[Exact]) -> list[Estimate]:
            return laws.integral_law(part, model, time, levels, functional)

        return over_levels(work, law, functional, t, y, error)


def _checked(boundary: str | None, boundaries: Boundaries) -> str | None:
    """The condition at 0, where there is a choice."""
    if boundaries.infinity in ("regular", "exit"):
        raise ValueError(
            f"the process can explode: it reaches ∞ in finite time, which is of Feller's class {boundaries.infinity}"
        )
    if boundary is not None and not (isinstance(boundary, str) and boundary in _BOUNDARY_CONDITIONS):
        raise ValueError(f'boundary must be "absorbing", "reflecting" or None, not {boundary!r:.40}')
    if boundaries.zero == "regular":
        if not boundary:
            raise ValueError(
                '0 is a regular boundary, which X can reach and leave: give boundary="absorbing" or "reflecting"'
            )
        return boundary
    if boundaries.zero == "exit" and boundary == "reflecting":
        raise ValueError('boundary cannot be "reflecting": 0 is an exit boundary, which X cannot leave')
    return None
