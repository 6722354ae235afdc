"""The limits of a solution and its derivatives at a finite singular point. None means that there is none in general.

Near a regular point with the exponents 0 and ρ, y = A·(the holomorphic solution) + B·x^ρ·(…). If Re ρ exceeds
the order of the derivative, only A counts. It is the bilinear concomitant of y and the holomorphic solution w
of the adjoint equation, which is constant and is not disturbed by a logarithm:

    p2·(w·y′ − w′·y) + (p1 − p2′)·w·y = (p1 − p2′)(0) · A.

See docs/methods/ode.md#paths-and-cuts.
"""

import math
from collections.abc import Callable, Iterable
from itertools import islice

from ..precision import ZERO, Exact, Number, Work
from .equation import EXACT_TERM_COST, Equation, State, horner
from .frobenius import exponents, frobenius_series, series_limit
from .local import frobenius
from .paths import exactly_on_ray
from .series import Series
from .singular_point import Combination
from .transformations import adjoint, centred, slope


def of_powers(lowest: Exact, coefficients: Iterable[Exact], order: int) -> Exact | None:
    """For x**lowest · Σ coefficients[k] x**k, as x → 0."""
    if lowest > order:
        return ZERO
    if not lowest.is_integer or lowest < 0:
        return None
    return next(islice(coefficients, order - lowest.re, None), ZERO) * math.factorial(order)


def of_series(series: Series, approach: Exact, order: int) -> Exact | None:
    """For a series at 0, along the ray of `approach`. The result is rounded if it is long."""
    if series.rates:
        top = series.rates[-1] / series.variable(approach) ** len(series.rates)
        return _zero(series.work, top.real, top) if top < 0 else None
    if series.log_exponent is not None and series.log_exponent <= order:
        return None
    if series.exponent > order:
        return _zero(series.work, series.exponent.real - order, series.exponent)
    series.work.spend(EXACT_TERM_COST * order)
    return of_powers(series.exponent, series.coefficients(series.work.bits), order)


def of_combination(combination: Combination, equation: Equation, approach: Exact, order: int) -> Number | None:
    """For a solution at the irregular point 0."""
    point = combination.point
    assert point.dominant
    small, large = (of_series(series, approach, order) for series in (point.recessive, point.dominant))
    if small is None or large is None:
        return None
    if not (small or large):
        return ZERO
    value = combination.recessive * point.work.mp(small) + combination.dominant * point.work.mp(large)
    return value.real if combination.began_real and equation.is_real else value


def at_regular_point(
    work: Work, equation: Equation, point: Exact, approach: Exact, state: Callable[[Exact], State], order: int
) -> Exact | Number | None:
    """For the solution with these states, as x → point from the direction of `approach`."""
    polynomials = centred(equation.polynomials, point)
    if not any(p[0] for p in polynomials):  # The formula needs a simple zero of p2.
        polynomials = [p[1:] or [ZERO] for p in polynomials]
    p2, p1, _ = polynomials
    pair = exponents(work, polynomials)
    if not pair:
        return None
    if (lowest := min(pair)) > order:
        return _zero(work, lowest.real - order, lowest)
    if pair[0] or pair[1] <= order:
        return None
    if doubt := _zero(work, pair[1].real - order, pair[1]):
        return doubt
    derivative = Series.of(work, frobenius(polynomials, *pair)).taylor_derivative(order)
    if not derivative:
        return ZERO
    dual = frobenius_series(work, adjoint(polynomials), (ZERO, -pair[1]), 0, series_limit(equation, point))
    offset = exactly_on_ray(approach, min(dual.edge(), -1.0))
    y, w = state(point + offset), dual.state(offset)
    drag = horner(p1, offset) - horner(slope(p2), offset)
    concomitant = horner(p2, offset) * (w.value * y.slope - w.slope * y.value) + drag * w.value * y.value
    return (concomitant / (p1[0] - p2[1]) * derivative).to_mp(work.ctx, y.exponent + w.exponent)


def _zero(work: Work, margin: Exact, size: Exact) -> Exact:
    """The limit 0 of a term, which a number of that size has won by that margin.

    If rounding may have made the margin, we give a number that changes with the precision, which therefore rises.
    """
    return ZERO if margin.log2() > size.log2() - work.bits / 2 else Exact(work.bits)
