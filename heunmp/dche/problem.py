"""The doubly-confluent equation with exact parameters, and its local solutions at 0 and at ∞.

See docs/methods/dche.md#y1-and-y2.
"""

from __future__ import annotations

from functools import cached_property

from ..ode import Equation
from ..ode.local import exponential_at_infinity, power_at_infinity
from ..ode.pace import Pace
from ..ode.series import FACTOR_GUARD_BITS
from ..ode.singular_point import SingularPoint
from ..precision import ZERO, Exact, Number, Work
from . import recursions
from .recursions import Parameters


class Problem:
    """x²y″ + (nu·x² + c·x + d) y′ − (a·x + b) y = 0 at one working precision."""

    def __init__(self, work: Work, parameters: Parameters) -> None:
        self.work, self.parameters = work, parameters
        self.equation = Equation(parameters.polynomials(), singular_points=[ZERO])

    @cached_property
    def zero(self) -> SingularPoint:
        p = self.parameters
        if not p.d:
            return SingularPoint.of(self.work, recursions.regular_at_zero(p, self._exponent_gap()))
        power, exponential = recursions.power_at_zero(p), recursions.exponential_at_zero(p)
        if p.d.is_principal:
            return SingularPoint.of(self.work, power, exponential, p.d.arg())
        return SingularPoint.of(self.work, exponential, power, (-p.d).arg())

    @cached_property
    def infinity(self) -> SingularPoint:
        p = self.parameters
        if p.nu:
            power, exponential = power_at_infinity(p.polynomials()), exponential_at_infinity(p.polynomials())
            if p.nu.is_principal:
                return SingularPoint.of(self.work, exponential, power, -p.nu.arg())
            return SingularPoint.of(self.work, power, exponential, -(-p.nu).arg())
        if not p.a:
            return SingularPoint.of(self.work, recursions.regular_at_infinity(p, self._exponent_gap()))
        root = p.a.sqrt(self.work.ctx)
        falling, growing = (recursions.bessel_like_at_infinity(p, r) for r in (root, -root))
        return SingularPoint.of(self.work, falling, growing, -p.a.arg())

    @cached_property
    def pace(self) -> Pace:
        return Pace(self.equation)

    def abel(self, x: Exact) -> Number:
        """x^(−c) exp(d/x − nu·x), of which every Wronskian is a multiple."""
        _, _, c, d, nu = self.parameters
        work, argument = self.work, d / x - nu * x
        with work.extra(int(max(0, argument.log2(), c.log2())) + FACTOR_GUARD_BITS):
            return work.ctx.exp(work.mp(argument) - work.mp(c) * work.ctx.log(work.mp(x)))

    def _exponent_gap(self) -> Exact:
        """λ, with bits to spare for 1 − c ± λ, which cancels when b is small."""
        _, b, c, _, _ = self.parameters
        square = (c - 1) * (c - 1)
        with self.work.extra(int(max(0, square.log2() - b.log2())) if b and square else 0):
            return (square + 4 * b).sqrt(self.work.ctx)
