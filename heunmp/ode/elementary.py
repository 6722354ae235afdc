"""Prove that a series solution is elementary:

    y = exp(rational function) · Π (t − s)^ρ(s) · P(t),   P a polynomial, s the singular points.

Such a solution has a rational y′/y, so exact arithmetic can tell that a Wronskian is zero, which no amount of
precision can. Each singular point offers two behaviours, and a choice of them fixes the degree of P. If that
is a whole number, we divide the series by the factors and see whether it ends.
See docs/methods/eigenvalues.md#connection-coefficients.
"""

from collections.abc import Sequence
from itertools import islice, product
from operator import mul
from typing import NamedTuple

from ..precision import ONE, ZERO, Exact, Work
from .equation import horner
from .frobenius import exponents
from .series import Series
from .singular_point import formal_solutions
from .transformations import Polynomials, centred, inverted, slope

_HIGHEST_DEGREE = 300  # A limit of cost: the division takes the square of the degree in exact products, some seconds.


class Line(NamedTuple):
    """The value and the slope of a solution at one point, up to a common factor."""

    value: Exact
    slope: Exact

    def is_parallel_to(self, other: "Line") -> bool:
        return self.value * other.slope == self.slope * other.value


class _Factor(NamedTuple):
    """exp(rates[0]·t + rates[1]·t² + …) · Π (1 − t/s)**powers[s]."""

    rates: Sequence[Exact]
    powers: dict[Exact, Exact]

    def log_derivative(self, t: Exact) -> Exact:
        return sum((power / (t - s) for s, power in self.powers.items()), horner(slope([ZERO, *self.rates]), t) + ZERO)

    def divide(self, series: list[Exact]) -> list[Exact]:
        """The first coefficients of series/factor."""
        # Those of −factor′/factor come first, and give those of 1/factor.
        falling = [sum((power / s ** (k + 1) for s, power in self.powers.items()), ZERO) for k in range(len(series))]
        for k, rate in enumerate(self.rates):
            falling[k] -= rate * (k + 1)
        reciprocal = [ONE]
        for k in range(1, len(series)):
            reciprocal.append(sum(map(mul, falling, reversed(reciprocal)), ZERO) / k)
        return [sum(map(mul, series, reciprocal[k::-1]), ZERO) for k in range(len(series))]


def line(work: Work, polynomials: Polynomials, others: Sequence[Exact], series: Series, t: Exact) -> Line | None:
    """y and dy/dt at t, if y is elementary.

    The series is in u = t. The polynomials are those of the equation in t, and `others` its singular points but 0.
    """
    if series.log_exponent is not None or abs(series.power) != 1:
        return None
    exponent = series.exponent * int(series.power)
    # Past the other exponent, a run of zeros as long as the recursion goes on for ever.
    gaps = [other - exponent for other in exponents(work, polynomials) or ()]
    resonance = max([0, *(gap.re for gap in gaps if gap.is_integer)])
    choices = product(*(exponents(work, centred(polynomials, point)) or () for point in others))
    for powers, (far_exponent, rates) in product(choices, _behaviours_at_infinity(work, polynomials)):
        degree = far_exponent - exponent - sum(powers)
        if not (degree.is_integer and degree >= 0 and max(degree.re, resonance) <= _HIGHEST_DEGREE):
            continue
        factor = _Factor(rates, dict(zip(others, powers, strict=True)))
        length = max(degree.re, resonance) + max(map(len, polynomials)) + 2
        work.spend(length * length)
        quotient = factor.divide(list(islice(series.coefficients(), length)))
        if not any(quotient[degree.re + 1 :]):
            at_home = (exponent - sum(rate * j / t**j for j, rate in enumerate(series.rates, 1))) / t
            value = horner(quotient, t)
            return Line(value, horner(slope(quotient), t) + value * (at_home + factor.log_derivative(t)))
    return None


def _behaviours_at_infinity(work: Work, polynomials: Polynomials) -> list[tuple[Exact, Sequence[Exact]]]:
    """The exponent and the rates of each formal solution that is free of √t."""
    if pair := formal_solutions(work, polynomials, at_zero=False):
        return [(ansatz.exponent, ansatz.rates) for ansatz in pair if ansatz.power == -1]
    return [(-exponent, ()) for exponent in exponents(work, inverted(polynomials)) or ()]
