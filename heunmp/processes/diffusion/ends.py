"""The solutions g that the process selects at 0 and at ∞, as series; and their integrals, term by term.

At a reflecting boundary it is the one without flux. At every other it is the recessive one.
See docs/methods/processes.md#the-two-ends.
"""

import math
from collections.abc import Iterator
from itertools import count

from ...ode import Equation, Series, State
from ...ode.equation import Polynomial
from ...ode.frobenius import ResonantSeries, exponents, frobenius_series, series_limit
from ...ode.kernel import SUM_GUARD_BITS, Terms
from ...ode.local import power_at_infinity
from ...ode.singular_point import SingularPoint, formal_solutions, rate_gaps
from ...ode.transformations import inverted
from ...precision import ONE, ZERO, ConvergenceError, Exact, Work
from .model import Model


def selected_series(work: Work, model: Model, equation: Equation, at_infinity: bool) -> Series:
    """Its first coefficient is 1."""
    limit = series_limit(equation, None if at_infinity else ZERO)
    polynomials = inverted(equation.polynomials) if at_infinity else equation.polynomials
    if pair := exponents(work, polynomials):
        reflects = model.at_zero == "reflecting" and not at_infinity
        index = int((pair[1] - pair[0]).is_principal != reflects)
        series = frobenius_series(work, polynomials, pair, index, limit, at_infinity)
        if isinstance(series, ResonantSeries) and (pair[1] - pair[0]).is_integer:
            _stop_flux(model, series)
        return series
    if model.absorbs and not at_infinity:  # It is known which of the two is recessive, and the other takes long.
        return Series.of(work, power_at_infinity(inverted(polynomials)).inverted(), limit=limit)
    if end := irregular_end(work, equation, at_infinity):
        return end.recessive
    raise ConvergenceError("s and w lie on a branch point of Green's function.")


def irregular_end(work: Work, equation: Equation, at_infinity: bool) -> SingularPoint | None:
    """With both its series; None unless their exponential factors differ."""
    if not (pair := formal_solutions(work, equation.polynomials, at_zero=not at_infinity)):
        return None
    limit = series_limit(equation, None if at_infinity else ZERO)
    one, other = (Series.of(work, ansatz, limit=limit * abs(ansatz.power)) for ansatz in pair)
    return SingularPoint(other, one) if rate_gaps(one, other)[-1].is_principal else SingularPoint(one, other)


def _stop_flux(model: Model, series: ResonantSeries) -> None:
    """If the exponents differ by a whole number, any multiple of the absorbed solution could be added. Choose it."""
    lowest, tail = series.exponent.re, series.tail
    flux = sum(c * model.flux_at_zero(power) for power, c in enumerate(series.head, lowest))
    tail.first = -flux / model.flux_at_zero(tail.exponent.re)


def integrated(series: Series, weight: Polynomial, x: Exact) -> tuple[State, Exact]:
    """The state at x of a series of powers alone, and the integral of weight·g between its end and x.

    Both are divided by x**exponent.
    """
    value = slope = area = ZERO
    direction = int(series.power)
    for terms, unit, exponent in _parts(series, x**direction):
        total, moment = terms.sums()
        value += total * unit
        slope += (total * exponent + moment * direction) * unit / x
        for degree, coefficient in enumerate(weight, 1):
            if coefficient:
                area += _over_powers(terms, (exponent + degree) * direction) * (coefficient * x**degree * unit)
    return State(value, slope), area


def _parts(series: Series, u: Exact) -> Iterator[tuple[Terms, Exact, Exact]]:
    """Runs of terms, each with its unit and the exponent of its first term."""
    factor = ONE
    if isinstance(series, ResonantSeries):
        for k, coefficient in enumerate(series.head):
            bits = series.work.bits + SUM_GUARD_BITS
            yield Terms([1 << bits], [0]), (coefficient * factor).scaled(-bits), series.exponent + k
            factor *= u
        series = series.tail
    terms, exponent = series.terms(u)
    yield terms, factor.scaled(exponent), series.exponent


def _over_powers(terms: Terms, first: Exact) -> Exact:
    """Σ terms[k]/(first + k)."""
    # The quotients keep as many bits as the terms have.
    shift = max(0, math.ceil(first.log2()))
    scale, b, re, im = first.den << shift, first.im, 0, 0
    for x, y, a in zip(terms.re, terms.im or [0] * len(terms.re), count(first.re, first.den), strict=False):
        norm = a * a + b * b
        re += (x * a + y * b) * scale // norm
        im += (y * a - x * b) * scale // norm
    return Exact(int(re), int(im), 1 << shift)
