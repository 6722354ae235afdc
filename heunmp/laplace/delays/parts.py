"""From an expression to f at some times: invert its parts, and raise their precision until their sum is right.

    F(p) = Σ exp(−τp)·F_τ(p),   f(t) = Σ_(τ<t) f_τ(t − τ).

A part never sees another's kink, so f costs no more at a kink than beside it.
See docs/methods/laplace.md#an-expression-with-delays.
"""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy
from mpmath.libmp import prec_to_dps

from ...inversion.patience import SearchForDigits
from ...precision import GUARD_BITS, LN2, ROUGH_BITS, ZERO, ConvergenceError, Estimate, Exact, Work
from ...precision.results import Outcome
from ..expression import SympyFunction
from ..function import Component, SharedValues, UsersTransform
from ..one_variable import OneVariable
from ..real_axis import initial_value
from ..request import Request
from .constants import CannotSplit, Expression, P, value_of
from .polynomials import singular_points
from .rational import Copy, RationalParts
from .series import Series, as_expression, expand
from .symbols import Basis, Delay, with_delay_symbols

_log = logging.getLogger(__name__)

_FIRST_SPARE_BITS = 6  # The parts may cancel 16-fold before they must be inverted again.
_COST_OF_A_SEARCH, _COST_OF_A_SUM = 20_000, 500  # For a part that is not rational and for each copy, in series terms.
_SIZE_PLACE = Exact(467, 0, 64)  # In units of 1/t: an unremarkable p at which p·F(p) tells the size of f.

_TOO_MANY_DELAYS = "F has too many delays before this time to be split; options(max_terms=...) allows more."


def invert_expression(request: Request, F: Component, function: SympyFunction, times: Sequence[Exact]) -> list[Outcome]:
    """Of a component that is a sympy expression: by its parts if it can be split, and else as a whole."""
    expression, later, advice = function.component(F.index, P), sorted({t for t in times if t}), ""
    found: dict[Exact, Outcome] = {}
    try:
        parts = _Parts(request, F, expression, later[-1]) if later else None
    except ConvergenceError:
        parts, advice = None, _TOO_MANY_DELAYS
    except CannotSplit:
        parts = None
    with suppress(CannotSplit):  # As when sympy cannot evaluate one of the constants.
        found = parts.at(later) if parts else {}
    if rest := [t for t in times if t not in found]:
        _log.debug("Inverting the expression as a whole at %d times", len(rest))
        whole = OneVariable(request, F, singular_points(F.work, expression), advice)
        found |= zip(rest, whole.at(rest), strict=True)
    return [found[t] for t in times]


class _Parts:
    """The parts that have begun by the latest time."""

    def __init__(self, request: Request, F: Component, expression: Expression, latest: Exact) -> None:
        self.request, self.work, self.progress = request, F.work, F.progress
        marked, symbols = with_delay_symbols(expression)
        undelayed, delayed = (
            marked.as_independent(*symbols.values(), as_Add=False) if symbols else (marked, sympy.S.One)
        )
        is_one_part = all(factor.as_base_exp()[0] in (1, *symbols.values()) for factor in sympy.Mul.make_args(delayed))
        if is_one_part and not self._has_residues(undelayed):
            raise CannotSplit  # `OneVariable` removes a leading delay itself.
        self.basis = Basis(F.work, list(symbols), latest)
        with F.work.at(ROUGH_BITS) as budget:
            delays = dict(zip(symbols.values(), self.basis.delays, strict=True))
            self.series = expand(budget, marked, delays, self.basis, latest)
            copies = _copies(self.series)
            self.others = {part: each for part, each in copies.items() if not self._has_residues(part)}
            budget.spend(sum(_COST_OF_A_SEARCH + _COST_OF_A_SUM * len(each) for each in self.others.values()))
            rational = {part: each for part, each in copies.items() if part not in self.others}
            self.rational = RationalParts(F.work, self.basis, rational)
            budget.require(self.rational.cost)
        _log.debug(
            "%d delays, %d rational parts and %d others", len(self.series.terms), len(rational), len(self.others)
        )

    def at(self, times: list[Exact]) -> dict[Exact, Outcome]:
        return {t: self._unless_it_jumps(t, outcome) for t, outcome in self._limits_from_the_left(times).items()}

    def _has_residues(self, part: Expression) -> bool:
        """Whoever names a rule gets that rule."""
        return self.request.is_auto and bool(part.is_rational_function(P))

    def _limits_from_the_left(self, times: list[Exact]) -> dict[Exact, Outcome]:
        work, search = self.work, SearchForDigits(self.work)
        found: dict[Exact, Outcome] = {}
        first = spare = _FIRST_SPARE_BITS + max(map(len, self.others.values()), default=0).bit_length()
        while times:
            search.start_run()
            sums = self._sums(times, work.target + spare)
            lacking = {t: self._lacking(total) for t, total in sums.items()}
            hidden = [t for t in times if lacking[t] == math.inf]
            for t in filter(self._vanishes_at, hidden if spare == first else ()):
                sums[t], lacking[t] = Estimate(work.ctx.zero, work.ctx.zero), 0
            found |= sums
            times = [t for t in times if lacking[t] > 0]
            # Where no digit shows, the precision is doubled.
            spare += int(max((min(lacking[t], work.target + spare) for t in times), default=0)) + _FIRST_SPARE_BITS
            try:
                work.check_precision(work.target + spare + 2 * ROUGH_BITS if times else 0)
                if times and set(times) <= set(hidden):
                    search.give_up_if_zero(partial(float, spare))
            except ConvergenceError as failure:
                return found | {t: _with_value(failure.reason, found[t]) for t in times}
        return found

    def _lacking(self, total: Outcome) -> float:
        """The bits by which the error is too large; infinity if that cannot be told."""
        work, ctx = self.work, self.work.ctx
        if isinstance(total, ConvergenceError):
            return 0
        allowed = max(ctx.ldexp(abs(total.value), -work.target - 1), work.mp(work.atol / 4))
        if total.error <= allowed:
            return 0
        return ctx.mag(total.error / allowed) if work.atol or 2 * total.error < abs(total.value) else math.inf

    def _vanishes_at(self, t: Exact) -> bool:
        if any(self._since(copy, t) > 0 for copies in self.others.values() for copy in copies):
            return False
        # An irrational t is known by its sample alone, unless it is one of the delays.
        ending = map(self.basis.symbolic, self._ending_at(t))
        return self.rational.vanishes_at(t, next(ending, sympy.Rational(t.re, t.den)))

    def _ending_at(self, t: Exact) -> list[Delay]:
        return [delay for delay in self.series.terms if not self.basis.elapsed(delay, t)]

    def _sums(self, times: list[Exact], bits: int) -> dict[Exact, Outcome]:
        """With each part right to that many bits of its usual size."""
        ctx = self.work.ctx
        terms = {t: [each] for t, each in zip(times, self.rational.at(times, bits + GUARD_BITS), strict=True)}
        failures: dict[Exact, Outcome] = {}
        for part, copies in self.others.items():
            uses = [(t, copy, since) for t in times for copy in copies if (since := self._since(copy, t)) > 0]
            outcomes = self._inverse(part, [since for *_, since in uses], bits) if uses else []
            with self.work.at(bits + GUARD_BITS) as fine:
                for (t, copy, _), outcome in zip(uses, outcomes, strict=True):
                    if isinstance(outcome, ConvergenceError):
                        failures[t] = ConvergenceError(outcome.reason)
                        continue
                    constant = value_of(fine, copy.constant)
                    value = constant * outcome.value
                    terms[t].append(Estimate(value, abs(constant) * outcome.error + ctx.ldexp(abs(value), -bits)))
        with self.work.at(bits + 2 * GUARD_BITS):
            totals = {t: Estimate(*map(ctx.fsum, zip(*each, strict=True))) for t, each in terms.items()}
            return {t: _real_if_it_may_be(total) for t, total in totals.items()} | failures

    def _since(self, copy: Copy, t: Exact) -> Exact:
        return Exact(self.basis.elapsed(copy.delay, t), 0, self.basis.denominator * t.den)

    def _inverse(self, part: Expression, times: list[Exact], bits: int) -> list[Outcome]:
        """A part may be zero or far out in a tail, so it gets an absolute tolerance as well."""
        points, (abscissa,), latest = singular_points(self.work, part), self.request.abscissas, max(times)
        # A negative abscissa of F need not hold for a part, whose pole may cancel against another's.
        abscissa = max([abscissa, *(min(point.real, ZERO) for point in points)])
        offset = _SIZE_PLACE * Exact.polar(-latest.log2())
        (value,) = self._component(self.work, part, latest).probe([(abscissa + offset,)], ROUGH_BITS)
        size = value.log2() + offset.log2() + float(abscissa * latest) / LN2 if value else -math.inf
        atol = Exact.polar(size - bits) if abs(size) < self.work.most_bits else ZERO
        F = self._component(self.work.aiming_at(bits, atol), part, latest)
        return OneVariable(replace(self.request, abscissas=(abscissa,)), F, points).at(times)

    def _component(self, work: Work, part: Expression, t: Exact) -> Component:
        return Component(work, UsersTransform.of(sympy.Lambda(P, part), 1), self.progress, 0, SharedValues(1), (t,))

    def _unless_it_jumps(self, t: Exact, before: Outcome) -> Outcome:
        """The parts that begin at t itself must begin with the value 0."""
        beginning = [as_expression(self.series.terms[delay]) for delay in self._ending_at(t)]
        if not beginning or isinstance(before, ConvergenceError):
            return before
        try:
            jump = initial_value(self._component(self.work, sympy.Add(*beginning), ZERO), self.request.abscissas[0])
        except ConvergenceError as failure:
            return failure
        if jump and not jump.value:
            return before
        with self.work.at(self.work.target + GUARD_BITS):
            after = jump and Estimate(before.value + jump.value, before.error + jump.error)
        left, right = self._shown(before), self._shown(after) if after else "infinity"
        return ConvergenceError(f"f is not smooth here: at the end of a delay it jumps from {left} to {right}.")

    def _shown(self, limit: Estimate) -> str:
        return self.work.ctx.nstr(limit.value, prec_to_dps(self.work.target)) if abs(limit.value) > limit.error else "0"


def _copies(series: Series) -> dict[Expression, list[Copy]]:
    """Each function of p, with the delays at which it occurs."""
    copies = defaultdict(list)
    separated: dict[Expression, tuple[Expression, Expression]] = {}
    for delay, combination in series.terms.items():
        for function, weight in combination.items():
            if function not in separated:
                separated[function] = function.as_independent(P, as_Add=False)
            constant, part = separated[function]
            copies[part].append(Copy(delay, constant * sympy.Rational(weight.numerator, weight.denominator)))
    return copies


def _real_if_it_may_be(total: Estimate) -> Estimate:
    """The modes of conjugate poles leave an imaginary part that is mere rounding."""
    value, error = total
    return Estimate(value.real, error + abs(value.imag)) if abs(value.imag) <= error else total


def _with_value(reason: str, best: Outcome) -> ConvergenceError:
    failure = ConvergenceError(reason)
    if isinstance(best, Estimate):
        failure.offer(*best)
    return failure
