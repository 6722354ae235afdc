"""The far left tail of A = ∫ exp(2(nu·t + B)) dt, where the transform of Geman and Yor cancels to nothing.

Yor's joint law gives the density as an integral of positive terms,

    f(a) = a^(nu−1) exp(−1/(2a) − nu²t/2) ∫ r^(nu−1) exp(−r²a/2) θ(r, t) dr,

and one more integral gives the distribution function or the put. See docs/methods/affine.md#the-far-left-tail.
"""

import math
from collections.abc import Callable

from ..precision import GUARD_BITS, LN2, ConvergenceError, Estimate, Exact, Number, Work
from ..precision.errors import TOO_EXTREME
from ..quadrature.trapezoid import trapezoid_with_error
from .theta import thetas

_FAR_BITS = 50  # Where the transform would cancel about as many bits as are asked for by default.
_FLOAT_SAFE_BITS = 100  # `_peak` multiplies and squares t, q and nu; below 2**100 each, no float overflows.
_SADDLE_ERROR_BITS = 16  # Allowed for the error of `_peak`'s height, which the tests find too high, if anything.
_LEAST_BITS = 10  # Of a value near atol: fewer would save nothing.
_SUM_BITS = 12  # Beyond the target, for the two sums and the values of θ. Each bit more makes all three longer.
_NODES_AT_ONCE = 32  # About the nodes under the peak in r, so that few are wasted.
_LONGEST_STEP = 0.2  # In log r. Only a first guess: the trapezoid rule halves its step until it settles.
_SLOPE_STEP = 0.01  # In log a, for a difference quotient that only places the nodes.
_FLAT_SADDLE = 1e-4  # Below it s·coth s − 1 loses half its digits, and its limit is as good.
_GOLDEN_SECTIONS = 120  # Each leaves 0.62 of the interval, so these exhaust a float.


class LeftTail:
    """The law of A at time t, around the level q."""

    def __init__(self, nu: Exact, t: Exact, q: Exact) -> None:
        self.nu, self.t = nu, t
        # A level too low for floats is replaced by the lowest that they can handle, where the tail is larger.
        self._is_too_low = q.log2() <= -_FLOAT_SAFE_BITS
        self.q = q = Exact.polar(1 - _FLOAT_SAFE_BITS) if self._is_too_low else q
        self.is_far = all(abs(value.log2()) < _FLOAT_SAFE_BITS for value in (t, q, 1 + nu * nu))
        self.depth = 0
        """Roughly the bits by which the density at q lies below the bulk, if q is left of it."""
        if self.is_far:
            self._log_r, height = _peak(float(nu), float(t), float(q))
            step = min(_SLOPE_STEP, math.sqrt(float(t)))
            self._slope = (height - _peak(float(nu), float(t), float(q) * math.exp(-step))[1]) / step
            """d log f / d log a."""
            self._log2_height = height / LN2
            bulk = max(0, -t.log2()) / 2  # log A has a spread of about √t.
            self.depth = int(max(0, bulk - self._log2_height)) if self._slope > 1 else 0
            self.is_far = self.depth > _FAR_BITS
        if self._is_too_low and not self.is_far:
            raise ConvergenceError(TOO_EXTREME)

    def value(self, work: Work, integrations: int) -> Estimate:
        """The density at q, integrated from 0 that many times: once for the cdf, twice for the put."""
        # The density rises up to q, so each integration multiplies it by less than q. Its height is an estimate.
        log2_size = math.ceil((integrations - 1) * self.q.log2() + self._log2_height) + _SADDLE_ERROR_BITS
        bits_above_atol = log2_size - work.atol.log2()
        if bits_above_atol <= 0:
            return Estimate(work.ctx.zero, work.ctx.ldexp(1, log2_size))
        if self._is_too_low:
            raise ConvergenceError(TOO_EXTREME)
        return self._summed(work.aiming_at(int(min(work.target, max(_LEAST_BITS, bits_above_atol)))), integrations)

    def _summed(self, work: Work, integrations: int) -> Estimate:
        # Whole exponents are about 1/q, and cancel.
        spare = int(max(0, -self.q.log2(), (self.nu**2 * self.t).log2(), self.nu.log2())) + GUARD_BITS
        with work.at(work.target + _SUM_BITS, points=100) as run, run.extra(spare):
            ctx, q, density = run.ctx, run.mp(self.q), _Density(run, self.nu, self.t, self._log_r)

            def integrand(u: float) -> Number:
                """In v = u/3, where q/a − 1 = exp(v − exp(−v))/slope: it dies doubly exponentially both ways."""
                v = ctx.mpf(u) / 3
                excess = ctx.exp(v - ctx.exp(-v)) / self._slope
                a = q / (1 + excess)
                return density(a) * (a * excess) ** integrations * (1 + ctx.exp(-v)) * a / (3 * q)

            value, error = _integral(run, integrand) if integrations else (density(q), 0)
            return Estimate(value, error + value * density.relative_error)


class _Density:
    """f(a), by the trapezoid rule in log r on a grid that all a share."""

    def __init__(self, work: Work, nu: Exact, t: Exact, log_r: float) -> None:
        self.work, self.nu, self.t, self.centre = work, nu, t, log_r
        self.step = min(_LONGEST_STEP, math.pi * math.sqrt(float(t) / work.bits))
        self._known: dict[float, tuple[Number, Number]] = {}
        self._theta_error = self._rule_error = work.ctx.zero

    @property
    def relative_error(self) -> Number:
        """The largest so far. All terms are positive, so that it holds for any integral of these values."""
        return self._theta_error + self._rule_error

    def __call__(self, a: Number) -> Number:
        work, ctx = self.work, self.work.ctx

        def integrand(u: float) -> Number:
            if u not in self._known:
                self._fetch(u)
            weight, half_square = self._known[u]
            return weight * ctx.exp(-half_square * a)

        front = a ** work.mp(self.nu - 1) * ctx.exp(-1 / (2 * a) - work.mp(self.nu**2 * self.t / 2))
        value, error = _integral(work, integrand)
        self._rule_error = max(self._rule_error, error / value)
        return front * self.step * value

    def _fetch(self, u: float) -> None:
        """Nodes come in blocks, since one inversion serves many r."""
        work, ctx = self.work, self.work.ctx
        spacing = min(0.5, 1 / u.as_integer_ratio()[1])
        first = math.floor(u / (spacing * _NODES_AT_ONCE)) * _NODES_AT_ONCE
        places = [v for j in range(first, first + _NODES_AT_ONCE) if (v := j * spacing) not in self._known]
        radii = [ctx.exp(self.centre + ctx.mpf(self.step) * v) for v in places]
        found = thetas(work.aiming_at(work.bits), [(Exact.from_mp(r), self.t) for r in radii])
        for v, r, theta in zip(places, radii, found, strict=True):
            self._known[v] = r ** work.mp(self.nu) * theta.value, r * r / 2
            self._theta_error = max(self._theta_error, theta.error / theta.value)


def _integral(work: Work, integrand: Callable[[float], Number]) -> Estimate:
    if not (found := trapezoid_with_error(work, integrand)):
        raise ConvergenceError("The integral for the far left tail does not settle. Ask for fewer digits.")
    return found


def _peak(nu: float, t: float, a: float) -> tuple[float, float]:
    """log r where the integrand peaks, and roughly log(a·f(a)), both by the saddle point of θ's transform."""

    def at(s: float) -> tuple[float, float]:
        """The saddle is p = cosh s for s > 0, and p = cos s for s < 0. There θ ≈ r·exp(log_theta)·width/2π."""
        if s > 0:
            log_r = math.log(2 * s / -math.expm1(-2 * s) / t) - s
            log_theta = (s / math.tanh(s) - s * s / 2) / t
        else:
            log_r = math.log(s / math.sin(s) / t)
            log_theta = (s / math.tan(s) + s * s / 2) / t
        return log_r, (nu + 1) * log_r + log_theta + _log_width(s) - math.exp(2 * log_r) * a / 2

    low, high = -math.pi + 1e-12, 2 * abs(nu) * t + abs(math.log(a / t)) + 10
    for _ in range(_GOLDEN_SECTIONS):
        left, right = low + 0.38 * (high - low), low + 0.62 * (high - low)
        low, high = (left, high) if at(left or 1e-300)[1] < at(right or 1e-300)[1] else (low, right)
    log_r, height = at(high or 1e-300)
    return log_r, height + nu * math.log(a) - 1 / (2 * a) - nu * nu * t / 2 + math.log(t) / 2


def _log_width(s: float) -> float:
    """The width of the saddle, over √t: its square is sinh²s / (s·coth s − 1), which tends to 3 at s = 0."""
    if abs(s) < _FLAT_SADDLE:
        return math.log(3) / 2
    if s > 0:
        return s + math.log(-math.expm1(-2 * s) / 2) - math.log(s / math.tanh(s) - 1) / 2
    return math.log(-math.sin(s)) - math.log(1 - s / math.tan(s)) / 2
