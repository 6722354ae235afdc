"""A diffusion with rational coefficients, as three polynomials: γ²/2 = P₂/R and β = P₁/R.

The transform of the joint density is q = R·g, where g is Green's function of

    (P₂ g)″ − (P₁ g)′ − (s + wx) R g = 0.

See docs/methods/processes.md#the-equation.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from ...ode import Equation
from ...ode.equation import Polynomial
from ...ode.transformations import Polynomials, adjoint
from ...precision import ZERO, Exact


@dataclass(frozen=True)
class Model:
    noise: Polynomial
    """P₂."""
    drift: Polynomial
    """P₁."""
    denominator: Polynomial
    """R."""
    singular_points: tuple[Exact, ...]
    """The zeros of P₂, roughly. They only limit the length of steps and the reach of series."""
    at_zero: str
    """One of natural, entrance, exit, absorbing and reflecting."""
    x0: Exact

    @property
    def absorbs(self) -> bool:
        return self.at_zero in ("exit", "absorbing")

    def equation(self, s: Exact, w: Exact) -> Equation:
        """That of g."""
        second, first, zeroth = self._without_killing
        columns = zip_longest(zeroth, self.denominator, [ZERO, *self.denominator], fillvalue=ZERO)
        return Equation([second, first, [c - s * own - w * lower for c, own, lower in columns]], self.singular_points)

    def flux_at_zero(self, power: int) -> Exact:
        """The constant term of the flux P₁g − (P₂g)′ of g = x**power."""
        return _coefficient(self.drift, -power) - _coefficient(self.noise, 1 - power)

    def may_be_a_power(self, sign: int, has_w: bool) -> bool:
        """Whether g may lack an exponential factor at ∞ (sign 1) or at 0 (sign −1). It only plans the work."""
        if sign < 0:
            return self.at_zero == "natural" or self.power_at_zero is not None
        return len(self.denominator) + has_w + 2 <= len(self.noise) and len(self.drift) < len(self.noise)

    @cached_property
    def power_at_zero(self) -> Exact | None:
        """The density is like this power of x near 0. None if it vanishes faster than any."""
        noise, denominator = order_at_zero(self.noise), order_at_zero(self.denominator)
        drift = order_at_zero(self.drift) if any(self.drift) else math.inf
        if self.absorbs:
            return Exact(denominator - int(min(drift, noise - 1)))
        if self.at_zero == "natural" or drift < noise - 1:
            return None
        return _coefficient(self.drift, noise - 1) / self.noise[noise] + (denominator - noise)

    @cached_property
    def is_swept_to_a_natural_end(self) -> bool:
        """Whether a drift that outweighs the noise carries X toward an end that it never reaches."""
        if not any(self.drift):
            return False
        lowest = order_at_zero(self.drift)
        inward = self.at_zero == "natural" and lowest < order_at_zero(self.noise) - 1 and self.drift[lowest] < 0
        return bool(inward or (len(self.drift) >= len(self.noise) and self.drift[-1] > 0))

    @cached_property
    def in_floats(self) -> list[list[float]]:
        return [list(map(float, polynomial)) for polynomial in (self.noise, self.drift, self.denominator)]

    @cached_property
    def _without_killing(self) -> Polynomials:
        return adjoint([self.noise, self.drift, [ZERO]])


def order_at_zero(polynomial: Polynomial) -> int:
    return next(j for j, c in enumerate(polynomial) if c)


def _coefficient(polynomial: Polynomial, degree: int) -> Exact:
    return ZERO + polynomial[degree] if 0 <= degree < len(polynomial) else ZERO
