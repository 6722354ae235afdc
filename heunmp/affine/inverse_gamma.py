"""The law of scale/G, where G has a gamma distribution: the stationary law of X, and Dufresne's perpetuity.

With z = scale/y and f = z^shape·exp(−z)/Γ(shape), the density is f/y, and the two tails are the regularised
incomplete gamma functions (DLMF 8.7.1 and 8.11.2):

    P = (f/shape) Σ zⁿ/((shape + 1)…(shape + n)),    Q = 1 − P ~ (f/z) Σ (shape − 1)…(shape − n)/zⁿ.

We sum them ourselves, since little noise makes the shape so large that mpmath's `gammainc` gives up.
See docs/methods/horizons.md#the-limit-laws.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

from ..dche.problem import Problem
from ..dche.recessive import Recessive
from ..dche.recursions import Parameters
from ..inversion.estimates import closed_form
from ..precision import GUARD_BITS, ONE, ZERO, Estimate, Exact, Number, Work
from ..quadrature.trapezoid import trapezoid
from ..roots.quantiles import root_of
from .laws import Functional

_TERMS_PER_TERM = 4  # Against `max_terms`: a term in mpmath's numbers costs about so many of the integer kernel's.


@dataclass(frozen=True)
class InverseGamma:
    shape: Exact
    scale: Exact

    def values(self, work: Work, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
        """At positive levels. The excess is not offered."""
        return [closed_form(work, partial(self._formula, y=y, functional=functional)) for y in levels]

    def median_and_spread(self, work: Work) -> tuple[Exact, float]:
        """Roughly; the spread is that of the logarithm."""
        return self.scale / self.shape, root_of(1 / self.shape)

    def laplace(self, work: Work, w: Exact) -> Estimate:
        """E exp(−w·scale/G). It is the Bessel function y2(1)/y2(0) of x²y″ + (1 − shape)·x·y′ = w·scale·x·y."""

        def formula(run: Work) -> Number:
            if self.shape > run.bits and (value := self._laplace_by_saddle(run, w)):
                return value
            y2 = Recessive.y2(Problem(run, Parameters(w * self.scale, ZERO, 1 - self.shape, ZERO, ZERO)))
            return y2.state(ONE).to_mp(run)[0] / run.mp(y2.at_zero())

        return closed_form(work, formula)

    def _laplace_by_saddle(self, work: Work, w: Exact) -> Number | None:
        """For a large shape, where the series of y2 are long: the trapezoid rule in log G, through the saddle point."""
        ctx = work.ctx
        with work.extra(int(max(self.shape.log2(), (w * self.scale).log2())) + GUARD_BITS):
            shape = work.mp(self.shape)
            saddle = (shape + ctx.sqrt(work.mp(self.shape**2 + 4 * w * self.scale))) / 2
            rest, step = work.mp(w * self.scale) / saddle, 1 / ctx.sqrt(abs(saddle))

            def integrand(u: float) -> Number:
                return ctx.exp(shape * u * step - saddle * ctx.expm1(u * step) - rest * ctx.expm1(-u * step))

            area = trapezoid(work, integrand)
            return area and area * step * ctx.exp(shape * ctx.log(saddle) - saddle - rest - ctx.loggamma(shape))

    def _formula(self, work: Work, y: Exact, functional: Functional) -> Number:
        ctx, ratio = work.ctx, self.scale / y
        with work.extra(int(max(0, ratio.log2(), self.shape.log2())) + GUARD_BITS):
            shape, z = work.mp(self.shape), work.mp(ratio)
            front = ctx.exp(shape * ctx.log(z) - z - ctx.loggamma(shape))
            if functional is Functional.PDF:
                return front / work.mp(y)
            if z > max(shape + 1, ctx.prec):  # The terms then fall below exp(−z) before they rise.
                below = front / z * _hypergeometric(work, lambda n: (shape - n) / z)
                above = 1 - below
            else:
                above = front / shape * _hypergeometric(work, lambda n: z / (shape + n))
                below = 1 - above
            if functional is not Functional.SHORTFALL:
                return above if functional is Functional.SF else below
            share_below = ctx.e1(z) if self.shape == 1 else (below - front / z) / work.mp(self.shape - 1)
            return work.mp(y) * below - work.mp(self.scale) * share_below


def _hypergeometric(work: Work, ratio: Callable[[int], Number]) -> Number:
    """The series that begins with 1 and has these ratios of its terms, up to a negligible one."""
    total = term = work.ctx.one
    for n in count(1):
        work.spend(_TERMS_PER_TERM)
        term *= ratio(n)
        if total + term == total:
            break
        total += term
    return total
