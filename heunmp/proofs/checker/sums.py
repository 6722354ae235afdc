"""The partial sum of a formal solution at one point. Its terms come from the recurrence, run in balls.

The subclasses bound what the sum leaves out. All work in s = t/T, where T belongs to the point.
See docs/methods/proofs.md#formal-solutions.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, islice, repeat
from operator import mul

from flint import acb, acb_poly, ctx

from . import laurent
from .local import Formal, Lift, append_pair
from .scalars import UNIT, Ball, cleared, disc, precision, require, total_size


class PartialSum(ABC):
    """`terms` are the a_n·Tⁿ, and `log_terms` the b_n·Tⁿ if there is a logarithm."""

    sector = 0
    """At an irregular point, one formal solution stands for another true one in each sector."""
    primitive: Ball | None = None
    """For integrals: any polynomial. It proposes S, with θ(Ē·S) = Ē·u, less the power of s with which S starts."""

    def __init__(self, formal: Formal, at: Lift) -> None:
        self.formal, self.at, self.bits = formal, at, ctx.prec
        ((top, bottom),) = cleared([[at.t, UNIT]])
        last = len(formal.rows) - 1
        weights = [top**j * bottom ** (last - j) for j in range(last + 1)]
        self.rows = [[each * weight for each in row] for row, weight in zip(formal.balls, weights, strict=True)]
        self.terms, self.log_terms = ([(pair[i] * at.t**n).ball for n, pair in enumerate(formal.head)] for i in (0, 1))
        if formal.resonance is None and not formal.head[0][1]:
            self.log_terms.clear()
        self._values = zip(*(_values(row, len(self.terms) - j) for j, row in enumerate(self.rows)), strict=True)

    def extend(self, more: int) -> None:
        terms = self.terms
        if self.log_terms:
            for _ in range(more):
                append_pair(self.rows, terms, self.log_terms, self.formal.resonance)
            return
        for lead, *lags in islice(self._values, more):
            terms.append(-sum(map(mul, lags, reversed(terms))) / lead)

    @abstractmethod
    def errors(self) -> tuple[Ball, Ball]:
        """Bounds on what Σ term and Σ n·term leave out, for either list. The first holds for all s in (0, 1]."""

    def state(self) -> list[Ball]:
        """y and y′."""
        errors, at = self.errors(), self.at
        with precision(self.bits):
            u, moment = _sums(self.terms, errors)
            if self.log_terms:
                log, (v, v_moment) = at.log, _sums(self.log_terms, errors)
                u, moment = u + v * log, moment + v_moment * log + v
        factor, rate = self.formal.factor(at).ball, laurent.value(self.formal.rate, at.t).ball
        return [factor * u, factor * (rate * u + moment) / (at.offset * at.power).ball]

    def integrand_rates(self) -> list[Ball]:
        """y·dx is Ē·u·ds/s with Ē = E·θx. These are the coefficients of θĒ/Ē, from the highest power of 1/s to 1."""
        rate = laurent.plus(self.formal.rate, {0: UNIT * self.at.power})
        return [(rate[j] * self.at.t**j).ball if j in rate else acb(0) for j in range(-laurent.pole(rate), 1)]

    @property
    def is_monotonic(self) -> bool:
        """Whether Re θĒ/Ē keeps its sign for s in (0, 1], and is smallest in size at 1. By Horner's rule it does if
        all sums of its first coefficients have that sign.
        """
        sums = list(accumulate(rate.real for rate in self.integrand_rates()))
        return all(each > 0 for each in sums) or all(each < 0 for each in sums)

    def defect(self) -> Ball:
        """A bound on |u − θ(Ē·S)/Ē| for s in (0, 1]."""
        require(not self.log_terms, "that an integrand has no logarithm")
        rates, proposal = self.integrand_rates(), acb_poly(self.primitive)
        s, primitive = acb_poly([0, 1]), acb_poly([0] * (len(rates) - 1) + [1]) * proposal
        residual = acb_poly(rates) * proposal + s * primitive.derivative() - acb_poly(self.terms)
        return total_size(residual.coeffs()) + self.errors()[0]

    def integral(self, to: Lift | None = None) -> Ball:
        """∫y dx from here to a point of the ray that lies nearer to the centre, or to the centre itself.

        See docs/methods/proofs.md#integrals.
        """
        rates = self.integrand_rates()
        pace = sum(rate.real for rate in rates)
        require(self.is_monotonic and (to is not None or pace > 0), "that an integrand is monotonic")

        def end(at: Lift, s: Ball) -> tuple[Ball, Ball]:
            factor = (self.formal.factor(at) * at.offset * at.power).ball
            return factor * s ** (len(rates) - 1) * acb_poly(self.primitive)(s), factor.abs_upper()

        there, size_there = acb(0), 0
        if to is not None:
            s = to.t / self.at.t
            is_on_ray = not s.imag and s.sign > 0 and (s - 1).sign < 0 and to.winding == self.at.winding
            require(is_on_ray and not (to.ratio.imag or to.ratio.sign < 0), "that an integral follows the axis")
            there, size_there = end(to, s.ball)
        here, size_here = end(self.at, acb(1))
        return there - here + disc(self.defect() * (size_here + size_there) / abs(pace))


def _values(row: Sequence[Ball], first: int) -> Iterator[Ball]:
    """The quadratic at first, first + 1, …, by additions alone."""
    square, linear, constant = row
    steps = accumulate(repeat(2 * square), initial=square * (2 * first + 1) + linear)
    return accumulate(steps, initial=(square * first + linear) * first + constant)


def _sums(terms: Sequence[Ball], errors: tuple[Ball, Ball]) -> tuple[Ball, Ball]:
    return sum(terms) + disc(errors[0]), sum(map(mul, terms, count())) + disc(errors[1])
