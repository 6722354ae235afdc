"""What the laws of X and Y tend to as t grows. See docs/methods/horizons.md#the-limit-laws.

With k = 2/σ² and ν = k·mu − 1, which has the sign of the drift of log X far from 0:

                ν < 0                                   ν > 0
    kappa > 0   X → k·kappa/G(−ν),  Y → ∞               X, Y → ∞
    kappa = 0   X → 0,  Y → k·x0/G(−ν)                  X, Y → ∞
    kappa < 0   ruin is certain                         ruin if G(ν) < k·|kappa|/x0, and else X, Y → ∞

G(a) has the gamma distribution with the shape a. ν = 0 goes with ν < 0 for kappa < 0, and with ν > 0 for kappa > 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..inversion.estimates import closed_form, merged, plain, withholding_value
from ..precision import GUARD_BITS, ONE, ZERO, Estimate, Exact, Number, Work
from ..roots.quantiles import Distribution
from .at_ruin import IntegralAtRuin
from .cancelling import EXACTLY_ONE, Row, cancelling_sums, weighted_sum
from .inverse_gamma import InverseGamma
from .laws import Functional
from .transforms import Model

_HALF = ONE / 2
_TAIL_MEAN_BITS = 6  # Expected to cancel in a tail mean, beyond those of the tail's chance. More are found out.

_LimitLaw = InverseGamma | IntegralAtRuin


@dataclass(frozen=True)
class LongRun:
    """The methods of `AffineGBM` at t = ∞."""

    model: Model

    def ruin_probability(self, work: Work, mortality: Exact = ZERO) -> Estimate:
        model = self.model
        if model.kappa >= 0:
            return plain(work, ZERO)
        if mortality:
            return closed_form(work, lambda run: model.at_ruin(run, mortality))
        if self._nu <= 0:
            return plain(work, ONE)
        # The present value of all the cash is a perpetuity, and ruin comes if it exceeds x0.
        return InverseGamma(self._nu, -self._k * model.kappa).values(work, [model.x0], Functional.SF)[0]

    def densities(self, work: Work, places: Sequence[Exact]) -> list[Estimate]:
        if self.model.kappa > 0:
            return _values(work, self._stationary_law(), places, Functional.PDF)
        self._check_that_some_paths_stay()
        return [plain(work, ZERO)] * len(places)

    def joint_densities(self, work: Work, places: Sequence[Exact]) -> list[Estimate]:
        """Where Y stays finite, X tends to 0: no mass is left at any place."""
        self._law_of_integral()
        return [plain(work, ZERO)] * len(places)

    def cdfs(self, work: Work, places: Sequence[Exact]) -> list[Estimate]:
        if self.model.kappa > 0:
            return _values(work, self._stationary_law(), places, Functional.CDF)
        self._check_that_some_paths_stay()
        mass = self._mass_near_zero(work)
        return [mass if x or self.model.kappa else plain(work, ZERO) for x in places]

    def quantiles(self, work: Work, chances: Sequence[Exact]) -> list[Estimate]:
        if self.model.kappa > 0:
            return [_quantile(work, self._stationary_law(), p) for p in chances]
        self._check_that_some_paths_stay()
        return [self._quantile_without_income(work, p) for p in chances]

    def mean(self, work: Work) -> Estimate:
        model = self.model
        if model.mu < 0:
            return plain(work, max(model.kappa, ZERO) / -model.mu)
        if model.mu or model.kappa > 0:
            raise _no_limit("E X grows beyond every bound; it settles for mu < 0, and for mu = 0 if kappa ≤ 0")
        if not model.kappa:
            return plain(work, model.x0)
        z = -self._k * model.kappa / model.x0
        return closed_form(work, lambda run: run.mp(model.x0) * run.ctx.expint(2, run.mp(z)))

    def integral_mean(self, work: Work) -> Estimate:
        model = self.model
        if model.mu >= 0 or model.kappa > 0:
            raise _no_limit("E Y grows beyond every bound; it settles only for mu < 0 and kappa ≤ 0")
        if not model.kappa:
            return plain(work, model.x0 / -model.mu)

        def final_value(run: Work) -> Number:
            """Of s times the transform. The next run has a smaller s, so the precision loop sees that error too."""
            s = -model.mu.scaled(-run.bits)
            return model.mean(run, (s,), [None])[0]

        return closed_form(work, final_value)

    def joint_laplace(self, work: Work, w: Exact, lam: Exact) -> Estimate:
        model = self.model
        if not (w or lam):
            return plain(work, ONE)
        if model.kappa > 0:
            return plain(work, ZERO) if w or self._nu >= 0 else self._stationary_law().laplace(work, lam)
        if not w:
            return self._mass_near_zero(work)
        if model.kappa:
            return closed_form(work, lambda run: IntegralAtRuin(model).laplace(run, w))
        return self._perpetuity().laplace(work, w) if self._nu < 0 else plain(work, ZERO)

    def integral_law(self, work: Work, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
        return _values(work, self._law_of_integral(), levels, functional)

    def integral_quantiles(self, work: Work, chances: Sequence[Exact]) -> list[Estimate]:
        law = self._law_of_integral()
        if not self.model.kappa:
            return [_quantile(work, law, p) for p in chances]
        # The search expects a law of mass 1, so it is given that of the ruined paths.
        mass = self._ruin_above(work, max(chances))
        return [_quantile(work, IntegralAtRuin(self.model, mass), p, mass) for p in chances]

    def tail_means(self, work: Work, chances: Sequence[Exact], upper: bool) -> list[Estimate]:
        """With q the p-quantile, the paths below it bring p·q − E(q − Y)⁺ to the mean of Y, and the others the rest."""
        law, sign = self._law_of_integral(), -1 if upper else 1

        def row(part: Work, p: Exact) -> Row:
            part, chance = part.aiming_at(part.target), 1 - p if upper else p
            mean = [(1 / chance, self.integral_mean(part))] if upper else []
            (q,) = self.integral_quantiles(part, [p])
            (shortfall,) = law.values(part, [Exact.from_mp(q.value)], Functional.SHORTFALL)
            return [*mean, (sign * p / chance, q), (-sign / chance, shortfall)]

        expected = _TAIL_MEAN_BITS + (int(-(1 - max(chances)).log2()) if upper else 0)
        return cancelling_sums(work, chances, lambda part, pending: [row(part, p) for p in pending], expected)

    @property
    def _k(self) -> Exact:
        return 2 / self.model.sigma**2

    @property
    def _nu(self) -> Exact:
        return self._k * self.model.mu - 1

    def _stationary_law(self) -> InverseGamma:
        self._check_that_some_paths_stay()
        return InverseGamma(-self._nu, self._k * self.model.kappa)

    def _perpetuity(self) -> InverseGamma:
        return InverseGamma(-self._nu, self._k * self.model.x0)

    def _law_of_integral(self) -> _LimitLaw:
        if self.model.kappa < 0:
            return IntegralAtRuin(self.model)
        if self.model.kappa or self._nu >= 0:
            raise _no_limit(
                "Y grows beyond every bound on all paths. It has a limiting law only for kappa < 0, "
                "or for kappa = 0 and mu < sigma²/2"
            )
        return self._perpetuity()

    def _check_that_some_paths_stay(self) -> None:
        kappa = self.model.kappa
        if (kappa >= 0 and self._nu > 0) or (kappa > 0 and not self._nu):
            raise _no_limit("X grows beyond every bound, and has a stationary law only for mu < sigma²/2")

    def _mass_near_zero(self, work: Work) -> Estimate:
        """For kappa ≤ 0, where the rest goes to ∞. For ν = 0 and kappa = 0, log X is a Brownian motion."""
        if self.model.kappa:
            return self.ruin_probability(work)
        return plain(work, ONE if self._nu < 0 else ZERO if self._nu else _HALF)

    def _quantile_without_income(self, work: Work, p: Exact) -> Estimate:
        if self.model.kappa:
            self._ruin_above(work, p)
        elif not self._nu and p >= _HALF:
            if p == _HALF:
                return plain(work, self.model.x0)
            raise _no_limit("for mu = sigma²/2, the quantiles above the median grow beyond every bound")
        return plain(work, ZERO)

    def _ruin_above(self, work: Work, p: Exact) -> Exact:
        """The chance of ruin, rounded up by a little of its distance from p, which it must exceed."""

        def row(part: Work, _: object) -> list[Row]:
            return [[(ONE, self.ruin_probability(part)), (-p, EXACTLY_ONE)]]

        (margin,) = cancelling_sums(work.aiming_at(GUARD_BITS), [p], row, GUARD_BITS)
        if margin.value < 0:
            chance = work.ctx.nstr(self.ruin_probability(work).value, 6)
            raise _no_limit(
                f"X and Y grow beyond every bound unless ruin comes, so p must be below its chance, {chance}"
            )
        return min(ONE, p + Exact.from_mp(margin.value) + Exact.from_mp(margin.error))


def _no_limit(reason: str) -> ValueError:
    return ValueError(f"there is no limit for t = inf: {reason}")


def _values(work: Work, law: _LimitLaw, levels: Sequence[Exact], functional: Functional) -> list[Estimate]:
    at_zero = plain(work, ONE if functional is Functional.SF else ZERO)
    return merged([None if y else at_zero for y in levels], law.values(work, [y for y in levels if y], functional))


def _quantile(work: Work, law: _LimitLaw, p: Exact, mass: Exact = ONE) -> Estimate:
    def tail(part: Work, levels: Sequence[Exact], from_above: bool) -> list[Estimate]:
        functional = Functional.SF if from_above else Functional.CDF
        with withholding_value():
            tails = law.values(part.aiming_at(part.target, part.atol * mass), levels, functional)
        return [weighted_sum(part, [(1 / mass, tail)]) for tail in tails]

    return Distribution(tail, *law.median_and_spread(work)).quantile(work, p / mass).estimate
