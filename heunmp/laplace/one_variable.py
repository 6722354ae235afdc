"""From a user's F to f at some times: remove a leading delay, find the singularities, and sum.

    f(t) = 0 for t < τ,   f(t) = g(t − τ) for t > τ,   where G(p) = exp(pτ)·F(p).

See docs/methods/laplace.md#a-transform-of-yours.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from mpmath.libmp import dps_to_prec, prec_to_dps

from ..inversion.curves import NoisyTransform, invert_at_times
from ..inversion.grouping import within_ratio
from ..inversion.windowed import Band, Spectrum
from ..precision import ZERO, ConvergenceError, Estimate, Exact
from ..precision.results import Outcome
from . import textbook
from .function import Component
from .real_axis import Slice, glance, initial_value, is_real, leading_delay
from .request import Request, inaccuracy
from .singularities import Findings, search

_WIDEST_TIME_RATIO = 32  # Times share a search within this ratio, which adds a quarter to its nodes.
_LEAST_SWEEP = 400  # Of frequency times t, where F has delays: with a sweep to four times that, 1,000 more nodes.
# The series needs F to 1.5 times the bits of f, and a few more. Floats give 6 or 7 digits; 8 are worth a try.
_BEST_SHARE_OF_ACCURACY = 0.62


class OneVariable:
    """The inversion of one component of F.

    The series is also summed near each of the `singular_points`, if any are known. If F turns out to have several
    delays, a failure opens with the `advice`.
    """

    def __init__(self, request: Request, F: Component, singular_points: Sequence[Exact] = (), advice: str = "") -> None:
        self.request, self.F, self.work, self.advice = request, F, F.work, advice
        self.known_bands = [Band(point.imag, point.imag, point.real) for point in singular_points]
        self.slice, self.abscissa = Slice(F), request.abscissas[0]
        self.accuracy = math.inf

    def at(self, times: Sequence[Exact]) -> list[Outcome]:
        found: dict[Exact, Outcome] = {}
        later = sorted({t for t in times if t})
        if self.request.degrees:
            found = {t: self._at_degree(t, self.request.degrees) for t in later}
        elif later:
            found = self._after_zero(later)
        if ZERO in times and ZERO not in found:
            found[ZERO] = self._at_zero()
        return [found[t] for t in times]

    def _at_degree(self, t: Exact, degrees: Sequence[int]) -> Estimate:
        request, self.F.times = self.request, (t,)
        real = is_real(self.F, request.abscissas, request.has_real_nodes)
        value = textbook.at_degrees(self.F, (t,), request.methods, degrees, request.abscissas, real)
        return Estimate(value, self.work.mp(ZERO))

    def _after_zero(self, times: list[Exact]) -> dict[Exact, Outcome]:
        self.F.times = (times[0],)
        self.accuracy, may_be_delayed = glance(self.slice, self.abscissa, times[0])
        delay = leading_delay(self.slice, self.abscissa, times) if may_be_delayed else None
        if not delay:
            return self._inverted(times)
        zero = Estimate(self.work.mp(ZERO), self.work.mp(ZERO))
        found: dict[Exact, Outcome] = {t: zero for t in (ZERO, *times) if t < delay.earliest}
        found |= {t: self._at_the_delay(t) for t in times if delay.earliest <= t <= delay.latest}
        self.F.delays = (delay.earliest,)
        shifted = self._inverted([t - delay.earliest for t in times if t > delay.latest])
        return found | {t + delay.earliest: outcome for t, outcome in shifted.items()}

    def _at_zero(self) -> Outcome:
        try:
            limit = self._limit(ZERO)
        except ConvergenceError as failure:
            return failure
        if limit is None:
            raise ValueError("t must be positive for this F: p·F(p) is unbounded, so f has no finite limit at t = 0")
        return limit

    def _at_the_delay(self, t: Exact) -> Outcome:
        try:
            limit = self._limit(t)
        except ConvergenceError as failure:
            return failure
        if limit and not limit.value:
            return limit
        after = self.work.ctx.nstr(limit.value, prec_to_dps(self.work.target)) if limit else "infinity"
        return ConvergenceError(f"f is not smooth here: at the end of its delay it jumps from 0 to {after}.")

    def _limit(self, start: Exact) -> Estimate | None:
        """Of f, from the right."""
        self.F.times, self.F.delays = (ZERO,), (start,)
        return initial_value(self.F, self.abscissa)

    def _inverted(self, times: list[Exact]) -> dict[Exact, Outcome]:
        found: dict[Exact, Outcome] = {}
        for group in within_ratio(times, _WIDEST_TIME_RATIO, lambda t: t):
            self.F.times = (group[-1],)
            findings = search(self.slice, self.abscissa, group, self.accuracy)
            found |= self._summed(group, findings)
            # A value far below the rest of f may be spoilt by singularities that were too faint to matter.
            depths = {t: findings.depth_of(self.work, found[t], t) for t in group}
            if deep := [t for t in group if depths[t] > findings.depth]:
                finer = search(self.slice, self.abscissa, group, self.accuracy, max(depths.values()))
                if not findings.covers(finer, group[-1]):
                    found |= self._summed(deep, finer)
        return found

    def _summed(self, times: list[Exact], findings: Findings) -> dict[Exact, Outcome]:
        request, (frequency,) = self.request, self.request.frequencies
        textbook.within_limit(self.F, frequency * times[0])
        sweep_from = findings.rough_from and max(findings.rough_from, _LEAST_SWEEP / times[-1])
        spectrum = Spectrum(
            findings.abscissa,
            (*findings.bands, *self.known_bands, Band(-frequency, frequency, findings.abscissa)),
            is_real(self.F, (findings.abscissa,), request.has_real_nodes),
            sweep_from,
            self.accuracy,
        )
        if self.work.target > _BEST_SHARE_OF_ACCURACY * self.accuracy:
            return self._too_inaccurate(times, spectrum)
        if request.is_auto:
            found = invert_at_times(self.F, times, spectrum)
            for t in times if len(times) > 1 else ():
                if isinstance(found[t], NoisyTransform):  # On a line of its own, a time loses fewer digits.
                    found |= invert_at_times(self.F, [t], spectrum)
        else:
            found = {t: self._by_rule(t, spectrum, findings.phase(self.work, frequency, t)) for t in times}
            if sweep_from:
                found |= self._contradicted(found, spectrum)
        failures = {t: outcome for t, outcome in found.items() if isinstance(outcome, ConvergenceError)}
        noisy = [t for t, failure in failures.items() if isinstance(failure, NoisyTransform)]
        for t, failure in failures.items():
            failure = request.explained(failure, (findings.abscissa,), (findings.notable_frequency(self.work, t),))
            if sweep_from and self.advice:
                failure = ConvergenceError(f"{self.advice} {failure.reason}", failure.value, failure.error)
            found[t] = failure
        return found | self._too_inaccurate(noisy, spectrum)

    def _by_rule(self, t: Exact, spectrum: Spectrum, phase: Exact) -> Outcome:
        self.F.evaluations = 0
        try:
            shifts = (spectrum.abscissa,)
            return textbook.until_settled(self.F, (t,), self.request.methods, shifts, [phase], spectrum.is_real)
        except ConvergenceError as failure:
            if self.accuracy < math.inf:
                failure.reason = f"{inaccuracy(self.accuracy)}. {failure.reason}"
            return failure

    def _contradicted(self, found: dict[Exact, Outcome], spectrum: Spectrum) -> dict[Exact, Outcome]:
        """Where F has several delays, only the long sweep of "auto" meets all its singularities: it checks the rule."""
        settled = {t: outcome for t, outcome in found.items() if isinstance(outcome, Estimate)}
        failures: dict[Exact, Outcome] = {}
        for t, check in invert_at_times(self.F, list(settled), spectrum).items() if settled else ():
            if isinstance(check, ConvergenceError):
                failures[t] = check
                continue
            last_bit = self.work.ctx.ldexp(abs(check.value), -self.work.target)
            with self.work.at(2 * self.work.target):
                if abs(check.value - settled[t].value) > check.error + settled[t].error + last_bit:
                    failures[t] = ConvergenceError(
                        'The rule misses a singularity of a delayed term. Try method="auto".'
                    )
        return failures

    def _too_inaccurate(self, times: list[Exact], spectrum: Spectrum) -> dict[Exact, Outcome]:
        """For each time, the most digits that the errors of F allow: in a failure, unless they meet `atol`."""
        if not times:
            return {}
        cause = inaccuracy(self.accuracy)
        remedy = "For more, compute F with mpmath's functions, at the mp.dps that it is called with."
        most = prec_to_dps(min(int(_BEST_SHARE_OF_ACCURACY * self.accuracy), self.work.target - 1))
        method = "" if self.request.is_auto else ' and method="auto"'
        hopeless = f"{cause}, which gives no digit of f here. If f may be zero, give options(atol=...). {remedy}"
        found: dict[Exact, Outcome] = {t: ConvergenceError(hopeless) for t in times}
        try:
            for digits in range(most, 0, -1):
                self.F.work = self.work.aiming_at(dps_to_prec(digits), self.work.atol)
                outcomes = invert_at_times(self.F, times, spectrum)
                for t, outcome in outcomes.items():
                    if isinstance(outcome, Estimate) and outcome.error >= self.work.mp(self.work.atol):
                        reason = f"{cause}, which gives {digits} digits of f: set mp.dps = {digits}{method}. {remedy}"
                        found[t] = failure = ConvergenceError(reason)
                        failure.offer(*outcome)
                    elif not isinstance(outcome, NoisyTransform):
                        found[t] = outcome
                if not (times := [t for t in times if isinstance(outcomes[t], NoisyTransform)]):
                    break
        finally:
            self.F.work = self.work
        return found
