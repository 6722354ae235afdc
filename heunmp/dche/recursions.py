"""The series solutions of x²y″ + (nu·x² + c·x + d) y′ − (a·x + b) y = f at its two singular points.

A recursion returns (lead, lag₁, lag₂, …) with lead·A_k = lag₁·A_{k−1} + lag₂·A_{k−2} + ….
Only + − × ÷ occur here, so the same functions run on exact numbers and on sympy's symbols,
and `heunmp.symbolic` checks the very code that computes. With nu ≠ 0, the series at ∞ are those of `local`.
See docs/methods/dche.md#y1-and-y2.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..ode.local import Ansatz


class Parameters(NamedTuple):
    a: Any
    b: Any
    c: Any
    d: Any
    nu: Any

    def polynomials(self) -> tuple[list[Any], list[Any], list[Any]]:
        """The coefficients of y″, y′ and y, constant terms first."""
        return [0, 0, 1], [self.d, self.c, self.nu], [-self.b, -self.a]

    def adjoint(self) -> "Parameters":
        a, b, c, d, nu = self
        return Parameters(a + 2 * nu, b + c - 2, 4 - c, -d, -nu)


def power_at_zero(p: Parameters) -> Ansatz:
    """d ≠ 0: the solution that tends to 1.

    For f = Σ f_k x^k the same recursion, with f_{k−1} added to its right side, gives the C_k.
    """
    a, b, c, d, nu = p

    def recursion(k: Any) -> tuple[Any, ...]:
        return k * d, b - (k - 1) * (c + (k - 2)), a - nu * (k - 2)

    return Ansatz(recursion, 1, 0 * c)


def exponential_at_zero(p: Parameters) -> Ansatz:
    """d ≠ 0: the solution like x^(2−c) exp(d/x)."""
    a, b, c, d, nu = p

    def recursion(k: Any) -> tuple[Any, ...]:
        return k * d, k * (k + 1 - c) - b - nu * d, nu * (k - c) - a

    return Ansatz(recursion, 1, 2 - c, (d,))


def regular_at_zero(p: Parameters, root: Any) -> Ansatz:
    """d = 0: the solution like x^((1−c+root)/2), where root² = (c−1)² + 4b."""
    exponent = (1 - p.c + root) / 2

    def recursion(k: Any) -> tuple[Any, ...]:
        return k * (k + root), p.a - p.nu * (exponent + (k - 1))

    return Ansatz(recursion, 1, exponent)


def bessel_like_at_infinity(p: Parameters, root: Any) -> Ansatz:
    """nu = 0: the solution like x^(1/4−c/2) exp(−2·root·√x), where root² = a ≠ 0.

    The principal root gives y2, and the other one the dominant solution.
    """
    _, b, c, d, _ = p

    def recursion(k: Any) -> tuple[Any, ...]:
        first = 16 * b - (2 * k + 1 - 2 * c) * (2 * k - 3 + 2 * c)
        return 16 * k * root, first, 16 * d * root, 4 * d * (2 * k - 7 + 2 * c)

    return Ansatz(recursion, -0.5, (1 - 2 * c) / 4, (-2 * root,))


def regular_at_infinity(p: Parameters, root: Any) -> Ansatz:
    """a = nu = 0: the solution like x^((1−c−root)/2), where root² = (c−1)² + 4b."""
    exponent = (1 - p.c - root) / 2

    def recursion(k: Any) -> tuple[Any, ...]:
        return k * (k + root), p.d * (k - 1 - exponent)

    return Ansatz(recursion, -1, exponent)


def forced_regular_at_zero(p: Parameters) -> Ansatz:
    """d = 0, f = Σ f_k x^k: the power series, with f_k added to the right side of the recursion."""

    def recursion(k: Any) -> tuple[Any, ...]:
        return k * (k - 1 + p.c) - p.b, p.a - p.nu * (k - 1)

    return Ansatz(recursion, 1, 0 * p.c)


def forced_at_infinity(p: Parameters) -> Ansatz:
    """A constant f: the solution Σ D_k x^(−k−1)."""
    a, b, c, d, nu = p

    def recursion(k: Any) -> tuple[Any, ...]:
        return a + nu * (k + 1), k * (k + 1 - c) - b, d * (1 - k)

    return Ansatz(recursion, -1, 0 * c - 1)


class ForcedSeries(NamedTuple):
    """A series of the forced equation: A_0 is `first`, and sources[k−1] is added to the recursion at k."""

    ansatz: Ansatz
    first: Any
    sources: Sequence[Any] = ()


def boundary_series_at_zero(p: Parameters, theta: Any, f: Sequence[Any]) -> ForcedSeries:
    """The C_k for the right side Σ f[k] x^k. If d ≠ 0 they start from y(0) = theta."""
    if p.d:
        return ForcedSeries(power_at_zero(p), theta, f)
    return ForcedSeries(forced_regular_at_zero(p), -f[0] / p.b, f[1:])


def boundary_series_at_infinity(p: Parameters, f: Any) -> ForcedSeries:
    """The D_k for the constant right side f, where a + nu ≠ 0."""
    return ForcedSeries(forced_at_infinity(p), -f / (p.a + p.nu))
