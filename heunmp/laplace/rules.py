"""Textbook inversion rules, as classes for the `method` argument of `mpmath.invertlaplace`.

See docs/methods/laplace.md#the-textbook-rules for their formulas.
"""

import math
from fractions import Fraction
from typing import Any

from mpmath.calculus.inverselaplace import Cohen, FixedTalbot, InverseLaplaceTransform, Stehfest, deHoog

from ..precision import Number


class _WeightedSum(InverseLaplaceTransform):
    """f(t) ≈ Re Σ weights[k] · F(p[k]), at the precision that the context has.

    `invertlaplace` passes all its keywords on to a rule, `method` among them.
    """

    p: list[Number]
    weights: list[Number]

    def calc_time_domain_solution(self, fp: list[Number], t: Number) -> Number:
        return self.ctx.fdot(self.weights, fp).real


class Euler(_WeightedSum):
    """Abate and Whitt's Euler rule, as a ``method`` for ``mpmath.invertlaplace``. It has no error control.

    It sums ``plain`` + 1 terms of a Fourier series, and then ``degree`` more with Euler's weights. These, and the
    ``damping``, are keywords of ``invertlaplace``. By default ``plain`` is the degree and the damping is
    (2/3)·degree·ln 10, as in the paper's tables; its section 5 takes a damping of 18.4. The rule runs at the
    precision of the context, and loses a third of a digit for each degree.

    Examples
    --------
    >>> with mp.workdps(40):
    ...     value = mp.invertlaplace(lambda p: 1 / (p + 1), 1, method=Euler, degree=25)
    >>> print(+value)
    0.367879441171442
    """

    def calc_laplace_parameter(
        self, t: Number, degree: int, plain: int | None = None, damping: Any = None, method: Any = None
    ) -> None:
        ctx, t = self.ctx, self.ctx.convert(t)
        plain = degree if plain is None else plain
        shift = degree * ctx.ln10 / 3 if damping is None else ctx.convert(damping) / 2
        shares, remaining = [ctx.mpf(0.5), *[ctx.one] * plain], 2**degree
        for j in range(degree):
            remaining -= math.comb(degree, j)
            shares.append(ctx.ldexp(remaining, -degree))
        self.p = [ctx.mpc(shift, k * ctx.pi) / t for k in range(len(shares))]
        self.weights = [(-1) ** k * share * ctx.exp(shift) / t for k, share in enumerate(shares)]


class GaverStehfest(_WeightedSum):
    """The Gaver-Stehfest rule, as a ``method`` for ``mpmath.invertlaplace``. It has no error control.

    As in the paper, the ``degree`` M means 2M real nodes. The rule runs at the precision of the context, and needs
    about 2.2·M digits.

    Examples
    --------
    >>> with mp.workdps(50):
    ...     value = mp.invertlaplace(lambda p: 1 / (p + 1), 1, method=GaverStehfest, degree=20)
    >>> print(+value)
    0.367879441171442
    """

    def calc_laplace_parameter(self, t: Number, degree: int, method: Any = None) -> None:
        ctx = self.ctx
        unit = ctx.ln2 / ctx.convert(t)
        self.p = [k * unit for k in range(1, 2 * degree + 1)]
        self.weights = [unit * z.numerator / z.denominator for z in _zetas(degree)]


def _zetas(m: int) -> list[Fraction]:
    factors = [j ** (m + 1) * math.comb(m, j) * math.comb(2 * j, j) for j in range(m + 1)]
    sums = (
        sum(factors[j] * math.comb(j, k - j) for j in range((k + 1) // 2, min(k, m) + 1)) for k in range(1, 2 * m + 1)
    )
    return [Fraction((-1) ** (m + k) * total, math.factorial(m)) for k, total in enumerate(sums, 1)]


class _SteadyContext:
    """A context as one of mpmath's rules sees it. The rule may set `dps` and read it back, to no effect.

    Those rules lower the precision to suit their degree, and leave it so if the transform raises.
    """

    def __init__(self, ctx: Any) -> None:
        self._ctx, self.dps = ctx, ctx.dps

    def __getattr__(self, name: str) -> Any:
        return getattr(self._ctx, name)


def _steady(rule: type) -> Any:
    return lambda ctx: rule(_SteadyContext(ctx))


RULES: dict[str, Any] = {
    "talbot": _steady(FixedTalbot),
    "stehfest": _steady(Stehfest),
    "dehoog": _steady(deHoog),
    "cohen": _steady(Cohen),
    "euler": Euler,
    "gaver": GaverStehfest,
}
REAL_NODES = ("stehfest", "gaver")
