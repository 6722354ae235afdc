"""Eigenvalues, as roots of the Wronskian W(λ) of two solutions at a fixed point.

Muller's method finds a root λ. It is accepted only if, one tolerance h away,

    W(λ + h) is the same at two precisions,  and  |W(λ)| ≪ |W(λ + h)|.

The first shows that rounding does not rule there, and the second that a root lies within h, whatever its
multiplicity. See docs/methods/eigenvalues.md#eigenvalues.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mpmath import mp

from ...precision import Argument, ConvergenceError, Estimate, Input, Number, Work, begin, deliver
from ...precision.returned import Value, ValueAndError
from ..equation import unwarned
from ..solutions import Solution
from .matching import Comparison, Meeting, are_proportional, check_one_equation, solution_pair, without_noise

# The test of a root, in bits.
_TOLERANCE_BITS = 4  # h lies this far below the last bit asked for.
_DIP_BITS = 6  # |W(λ)| lies this far below |W(λ + h)|: a root of multiplicity up to 6 is then within h.
_AGREEMENT_BITS = 12  # On which two precisions agree: noise does so by chance once in thousands.
_STRIDE_BITS = 20  # Between the two precisions, as in the precision loop.

# The search. Its constants affect the cost and which root is found, never the digits.
_GUARD_BITS = 48  # Those of the test, and 32 for cancellation in W: ample for parameters up to 10.
_LEAST_BITS = 53  # The first parabola needs twice `_SPREAD_BITS`, however few digits are asked for.
_SPREAD_BITS = 20  # The first three points lie this close, so that their parabola is W's Taylor polynomial.
_MOST_STEPS = 40  # A simple root takes under 10 steps, and a double one under 30.
_MOST_STALLS = 2  # Tiny steps that fail to shrink: rounding has taken over.
_MOST_RESTARTS = 3  # Of a search that has ended short of a root although rounding does not rule.
_LEAST_RADIUS = 2  # "Near the guess" is within half its modulus, or within this distance if that is more.
_LOG2_LONGEST_STEP = -2  # Of that radius.
_STEEP = 4  # A real problem keeps to real λ, until a step is this much more imaginary than real.


class _Sample(NamedTuple):
    """W at one λ. `is_real` says that both solutions are real there, up to constant factors."""

    point: Number
    value: Number
    is_real: bool


class _Wronskian:
    """W as a function of λ. The point of comparison is chosen at the first call."""

    def __init__(self, pair: Callable[[Any], Sequence[Solution]], at: Argument | None) -> None:
        self.pair, self.at = pair, at
        self.meeting: Meeting | None = None
        self.latest: Number | None = None

    def __call__(self, work: Work, point: Number) -> _Sample:
        with work.at(work.bits, 2) as run:
            comparison = Comparison(run, *self._pose(run, point))
            self.latest = point
            products = [value * slope.conjugate() for value, slope in comparison.states]
            is_real = all(abs(each.imag) <= run.ctx.ldexp(abs(each), -run.bits // 2) for each in products)
            return _Sample(point, comparison.wronskian(0, 1).value, is_real and not point.imag)

    def is_exactly_zero(self, work: Work, point: Number) -> bool:
        # With all the bits there are, the user's own arithmetic cannot round a small term away.
        with work.at(work.most_bits) as fine:
            solutions, meeting = self._pose(fine, point)
            return are_proportional(fine, solutions, meeting, 0, 1)

    def _pose(self, work: Work, point: Number) -> tuple[Sequence[Solution], Meeting]:
        solutions: list[Solution] = []

        def collect(value: Number) -> int:
            solutions.extend(solution_pair("the result of pair", self.pair(value)))
            return 0

        work.call("pair", collect, point)
        check_one_equation(solutions)
        self.meeting = self.meeting or Meeting.of(solutions, self.at)
        return solutions, self.meeting


def eigenvalue(
    pair: Callable[[Any], Sequence[Solution]], guess: Input, *, at: Input | None = None, error: bool = False
) -> Value | ValueAndError:
    """The λ near `guess` at which the two solutions `pair(λ)`, of one equation, are proportional.

    `pair` is called with an mpf or an mpc, at a raised precision, and its parameters must be analytic in it.
    Near means within |guess|/2, or within 2 if that is more; if no root is found there, `ConvergenceError`
    is raised. `at` is the point of comparison, with the default of `connection`.
    With `error=True` it returns the value and an estimate, not a bound, of its absolute error.

    >>> def quartic_well(energy):
    ...     eq = HeunEquation.triconfluent(-energy, -2, 0, 0, -2)
    ...     return eq.recessive(mp.inf, 1), eq.recessive(mp.inf, -1)
    >>> print(eigenvalue(quartic_well, 1))
    1.06036209048418
    """
    if not callable(pair):
        raise TypeError(f"pair must be a function of λ that returns two solutions, not {type(pair).__name__}")
    start, wronskian = unwarned("guess", guess), _Wronskian(pair, None if at is None else unwarned("at", at))
    work = begin()
    try:
        return deliver(work, [_root(work, wronskian, start)], (), error)
    except ConvergenceError as failure:
        if wronskian.latest is not None:
            failure.offer(wronskian.latest, mp.inf)
        raise


def _root(work: Work, wronskian: _Wronskian, guess: Argument) -> Estimate:
    """Search and test, at rising precision."""
    bits, restarts = max(work.target, _LEAST_BITS) + _GUARD_BITS, 0
    with work.at(bits) as run:
        point = centre = run.mp(guess.at(bits))
    while True:
        with work.at(bits) as run:
            search = _Search(run, wronskian, centre, run.mp(work.atol))
            point, has_settled = search.run(point, is_close=restarts > 0)
            if has_settled and abs(point) < search.spread and _vanishes_at_zero(work, wronskian):
                return Estimate(run.ctx.zero, run.ctx.zero)
            is_resolved, estimate = _test(run, wronskian, point, search.tolerance(point))
            if estimate:
                return estimate
            # An irrational offset is no root by design.
            if not is_resolved and wronskian.is_exactly_zero(work, centre + search.spread * run.ctx.euler):
                raise ValueError("the two solutions of pair are proportional for every λ")
        restarts += is_resolved
        if is_resolved and (not has_settled or restarts > _MOST_RESTARTS):
            raise ConvergenceError(
                f"No eigenvalue was found within {mp.nstr(search.radius, 3)} of guess = {mp.nstr(centre, 6)}. Try a "
                "better guess, or a complex one. pair must be analytic, and compute with mpmath's numbers, not floats."
            )
        point = point if has_settled else centre
        bits += _STRIDE_BITS if is_resolved else max(2 * _GUARD_BITS, bits - work.target)


def _vanishes_at_zero(work: Work, wronskian: _Wronskian) -> bool:
    """A root at 0 has no relative accuracy to reach, so it needs a proof."""
    try:
        return wronskian.is_exactly_zero(work, work.ctx.zero)
    except (ValueError, ZeroDivisionError):  # The problem is not defined there.
        return False


def _test(work: Work, wronskian: _Wronskian, point: Number, tolerance: Number) -> tuple[bool, Estimate | None]:
    """Whether W is resolved beside the point, and the root if one lies within the tolerance."""
    ctx, beside = work.ctx, point + tolerance
    coarse = wronskian(work, beside).value
    with work.at(work.bits + _STRIDE_BITS) as fine:
        far = wronskian(fine, beside).value
        if not abs(coarse - far) < ctx.ldexp(abs(far), -_AGREEMENT_BITS):
            return False, None
        if abs(wronskian(fine, point).value) > ctx.ldexp(abs(far), -_DIP_BITS):
            return True, None
    return True, without_noise(work, Estimate(point, tolerance))


class _Search:
    """Muller's method at one precision, in a disc round the guess."""

    def __init__(self, work: Work, wronskian: _Wronskian, centre: Number, atol: Number) -> None:
        self.work, self.ctx, self.wronskian, self.centre, self.atol = work, work.ctx, wronskian, centre, atol
        self.radius = max(abs(centre) / 2, self.ctx.mpf(_LEAST_RADIUS))
        self.spread = self.ctx.ldexp(abs(centre) or 1, -_SPREAD_BITS)

    def tolerance(self, point: Number) -> Number:
        size = self.ctx.ldexp(abs(point) or self.ctx.eps, -self.work.target)
        return self.ctx.ldexp(max(size, self.atol), -_TOLERANCE_BITS)

    def run(self, point: Number, is_close: bool) -> tuple[Number, bool]:
        """The last point, and whether the steps died out there. `is_close` says that an earlier search ended here."""
        # A parabola through points that are h apart cannot part two roots that are closer than about h².
        spread = self.ctx.sqrt(self.spread * self.tolerance(point)) if is_close else self.spread
        samples = [self.wronskian(self.work, point + side * spread) for side in (1, -1)]
        before, stalls = self.ctx.zero, 0
        for _ in range(_MOST_STEPS):
            samples = [*samples[-2:], self.wronskian(self.work, point)]
            step = self._step(*samples)
            if step is None or abs(point + step - self.centre) > self.radius:
                return point, False
            point, length = point + step, abs(step)
            stalls += bool(before) and before / 2 < length < self.spread
            # The next step should shrink by at least as much as this one did.
            expected = length * min(1, length / before) if before else length
            is_repeated = any(point == sample.point for sample in samples)
            if expected < self.ctx.ldexp(self.tolerance(point), -2 * _DIP_BITS) or stalls > _MOST_STALLS or is_repeated:
                return point, True
            before = length
        return point, abs(before) < self.spread

    def _step(self, first: _Sample, second: _Sample, last: _Sample) -> Number | None:
        """From the last point to the nearer root of the parabola through all three; None if that is level."""
        early = (second.value - first.value) / (second.point - first.point)
        late = (last.value - second.value) / (last.point - second.point)
        curvature = (late - early) / (last.point - first.point)
        slope = late + curvature * (last.point - second.point)
        root = self.ctx.sqrt(slope * slope - 4 * last.value * curvature)
        if not (divisor := max(slope + root, slope - root, key=abs)):
            return None
        step = -2 * last.value / divisor
        if last.is_real and abs(step.imag) < _STEEP * abs(step.real):
            step = step.real
        longest = self.ctx.ldexp(self.radius, _LOG2_LONGEST_STEP)
        return step if abs(step) <= longest else step * longest / abs(step)
