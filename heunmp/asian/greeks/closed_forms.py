"""E Y − y where nothing is absorbed or nothing is random, and its derivatives.

Each is A + B·T with rational A and B, where T is exp(μt) − 1, or log(1 + μ·x0/κ) for a path that is ruined. Sums
of them are formed in A and B, exactly, so a Greek that is zero comes out as zero.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...affine.transforms import Model
from ...inversion.estimates import plain
from ...precision import GUARD_BITS, ONE, ZERO, Estimate, Exact, Number, Work
from ...precision.cancellation import sums
from .partials import Partial, Weights


class Kink(ValueError):
    """The derivative does not exist."""


@dataclass(frozen=True)
class _Linear:
    """constant + slope · T."""

    constant: Exact = ZERO
    slope: Exact = ZERO

    def __add__(self, other: "_Linear") -> "_Linear":
        return _Linear(self.constant + other.constant, self.slope + other.slope)

    def __sub__(self, other: "_Linear") -> "_Linear":
        return self + other * -ONE

    def __mul__(self, factor: Exact) -> "_Linear":
        return _Linear(self.constant * factor, self.slope * factor)

    def __truediv__(self, divisor: Exact) -> "_Linear":
        return self * (1 / divisor)


@dataclass(frozen=True)
class ClosedForm:
    """An integral of X and those of its derivatives that are not zero."""

    partials: Mapping[Partial, _Linear]
    transcendental: Callable[[Work], Number] | None = None

    def sum(self, work: Work, weights: Weights, y: Exact) -> Estimate:
        """Of the derivatives of the integral less y."""
        terms = [form * weights[partial] for partial, form in self.partials.items() if partial in weights]
        terms += [_Linear(-y * weights.get(Partial.VALUE, ZERO)), _Linear(-weights.get(Partial.Y, ZERO))]
        total = sum(terms, _Linear())
        if total == _Linear():
            return plain(work, ZERO)
        # What is left may be only the rounding of irrational arguments.
        left = max(total.constant.log2(), total.slope.log2())
        if left > work.atol.log2() - GUARD_BITS:
            work.check_precision(int(max(max(term.constant.log2(), term.slope.log2()) for term in terms) - left))

        def parts(fine: Work) -> list[list[Number]]:
            return [[fine.mp(total.constant), fine.mp(total.slope) * (self.transcendental or _nothing)(fine)]]

        with work.at(work.target + GUARD_BITS) as fine:
            (value,) = sums(fine, parts)
            return Estimate(value, fine.ctx.ldexp(abs(value), -work.target - GUARD_BITS // 2))


def free_form(model: Model, t: Exact) -> ClosedForm:
    """x0·g + κ·G, where g is the integral of exp(μu) up to t, and G that of g."""
    mu, kappa, x0 = model.mu, model.kappa, model.x0
    if mu and t:
        g = _Linear(slope=1 / mu)
        g_by_mu = (_Linear(t, t) - g) / mu
        big_g = (g - _Linear(t)) / mu
        big_g_by_mu = (g_by_mu - big_g) / mu
    else:
        g, g_by_mu, big_g, big_g_by_mu = _Linear(t), _Linear(t**2 / 2), _Linear(t**2 / 2), _Linear(t**3 / 6)

    def growth(work: Work) -> Number:
        with work.extra(int(max(0, (mu * t).log2()))):
            return work.ctx.expm1(work.mp(mu * t))

    value, by_mu = g * x0 + big_g * kappa, g_by_mu * x0 + big_g_by_mu * kappa
    return ClosedForm({Partial.VALUE: value, Partial.X: g, Partial.MU: by_mu, Partial.KAPPA: big_g}, growth)


def ruined_form(model: Model) -> ClosedForm:
    """The integral of the path without noise up to its ruin, at the time −T/μ."""
    mu, cash, x0 = model.mu, -model.kappa, model.x0
    by_x = _Linear(x0 / (cash - mu * x0))
    if mu and x0:
        value = _Linear(-x0 / mu, -cash / mu**2)
        by_mu = (by_x * x0 - value - value) / mu
    else:
        value, by_mu = _Linear(x0**2 / (2 * cash)), _Linear(x0**3 / (3 * cash**2))

    def logarithm(work: Work) -> Number:
        ratio = -mu * x0 / cash
        return work.ctx.log1p(work.mp(ratio)) if 2 * ratio > -1 else work.ctx.log(work.mp(1 + ratio))

    partials = {
        Partial.VALUE: value,
        Partial.X: by_x,
        Partial.XX: _Linear(cash / (cash - mu * x0) ** 2),
        Partial.MU: by_mu,
        Partial.KAPPA: (by_x * x0 - value) / cash,
    }
    return ClosedForm(partials, logarithm)


def end_form(work: Work, model: Model, t: Exact) -> ClosedForm:
    """X itself at t, which is the limit of an ever shorter average: x0 + μ·Y + κ·t on a path that is not ruined."""
    mu, kappa, x0, free = model.mu, model.kappa, model.x0, free_form(model, t)
    partials = {key: form * mu for key, form in free.partials.items()}
    partials[Partial.VALUE] += _Linear(x0 + kappa * t)
    partials[Partial.X] += _Linear(ONE)
    partials[Partial.MU] += free.partials[Partial.VALUE]
    partials[Partial.KAPPA] += _Linear(t)
    if not (x0 or kappa):  # Any cash would keep X at 0.
        del partials[Partial.KAPPA]
    form = ClosedForm(partials, free.transcendental)
    if not kappa:
        return form
    end = form.sum(work.aiming_at(work.target), {Partial.VALUE: ONE}, ZERO).value
    if t and not end:
        raise Kink("the stock is certain to be ruined exactly when averaging begins")
    return form if end >= 0 else ClosedForm({})


def worthless_form(model: Model, t: Exact) -> ClosedForm:
    """From x0 = 0 without cash. Any cash would keep X at 0, so only the derivative in x0 is left."""
    free = free_form(model, t)
    return ClosedForm({Partial.X: free.partials[Partial.X]}, free.transcendental)


def _nothing(work: Work) -> Number:
    return work.ctx.zero
