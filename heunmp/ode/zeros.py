"""The finite singular points of an equation: the zeros of p2, with the orders of all three coefficients there.

Euclid's algorithm splits p2 into square-free factors, at whose roots each coefficient vanishes to one order. That is
exact. Irrational roots are then rounded, and the coefficients are rebuilt on the rounded roots, so that the rest of
`ode` sees an equation of the same kind whose singular points are rational. See docs/methods/ode.md#typed-equations.
"""

import inspect
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial, reduce
from itertools import combinations
from typing import Any, NamedTuple

from mpmath import mp
from mpmath.libmp import NoConvergence

from ..precision import GUARD_BITS, ONE, ROUGH_BITS, ZERO, ConvergenceError, Exact, Number
from .equation import Polynomial, exact, horner, trimmed
from .transformations import Polynomials, divide, product, slope

Monic = tuple[Exact, ...]

# mpmath 1.4 warns unless it is told the order of the coefficients, and 1.3 cannot be told.
_DESCENDING = {"asc": False} if "asc" in inspect.signature(mp.polyroots).parameters else {}
_DISPLACEMENT_BITS = 4  # A rounded root is moved by 2**4 units of its last place, so rounding cannot undo that.


class Factor(NamedTuple):
    """A square-free factor of p2, and the orders to which p2, p1 and p0 vanish at each of its roots.

    A coefficient that is zero is given the order of p2.
    """

    polynomial: Monic
    orders: tuple[int, ...]


def factorize(polynomials: Polynomials, hints: Polynomials = (), noise_bits: float = math.inf) -> list[Factor]:
    """Coprime factors of p2 that hold all its roots. `hints` are known factors, which spare the search for roots.

    A difference that cancels more than `noise_bits` is taken as zero.

    >>> [(len(factor) - 1, orders) for factor, orders in factorize([[0, 0, -2, 0, 1], [0, 1], [1]])]
    [(2, (1, 0, 0)), (1, (2, 1, 0))]
    """
    p2, *others = (tuple(exact(p)) for p in polynomials)
    factors = _factors_of(p2, tuple(tuple(exact(hint)) for hint in hints), noise_bits)
    for p in others:
        factors = tuple(
            Factor(part, (*orders, order))
            for factor, orders in factors
            for part, order in (_by_order(factor, p, noise_bits) if any(p) else [(factor, orders[0])])
        )
    return list(factors)


@lru_cache(maxsize=64)  # A search for an eigenvalue asks for the same roots again and again.
def roots(ctx: Any, factors: tuple[Monic, ...], bits: int) -> list[list[Exact]]:
    """The roots of each factor: exact if they are rational, and else right to `bits` of their distance from another."""
    spare = GUARD_BITS
    while True:
        found = [_roots(ctx, factor, bits + spare) for factor in factors]
        points = [point for row in found for point in row]
        if all(not horner(factor, point) for factor, row in zip(factors, found, strict=True) for point in row):
            return found
        closest = min((one - other).log2() for one, other in combinations(points, 2))
        if (lost := max(map(Exact.log2, points)) - closest) <= spare:
            return found
        spare = int(min(lost, bits + 2 * spare)) + GUARD_BITS


def rebuilt(polynomials: Polynomials, factors: Sequence[Factor], found: Sequence[Sequence[Exact]]) -> Polynomials:
    """The coefficients, with each factor replaced by the polynomial that has these roots."""
    replacements = [reduce(product, ([-point, ONE] for point in row)) for row in found]
    result = []
    for k, p in enumerate(polynomials):
        for factor in factors:
            for _ in range(factor.orders[k]):
                p = divide(p, factor.polynomial)[0]
        for factor, replacement in zip(factors, replacements, strict=True):
            for _ in range(factor.orders[k]):
                p = product(p, replacement)
        result.append(exact(p))
    return result


@lru_cache(maxsize=64)
def _factors_of(p2: Monic, hints: tuple[Monic, ...], noise_bits: float) -> tuple[Factor, ...]:
    left, parts = _monic(divide(p2, _gcd(p2, slope(p2), noise_bits))[0]), []
    for hint in hints:
        parts.append(_gcd(left, hint, noise_bits))
        left = _monic(divide(left, parts[-1])[0])
    return tuple(
        Factor(factor, (order,)) for part in (*parts, left) for factor, order in _by_order(part, p2, noise_bits)
    )


def _by_order(factor: Monic, p: Polynomial, noise_bits: float) -> Iterator[tuple[Monic, int]]:
    """Split a square-free polynomial by the order to which p vanishes at its roots."""
    order = 0
    while len(factor) > 1:
        common = _gcd(p, factor, noise_bits)
        if len(common) == 1:
            yield factor, order
            return
        if len(common) < len(factor):
            yield _monic(divide(factor, common)[0]), order
        factor, p, order = common, divide(p, common)[0], order + 1


def _gcd(one: Polynomial, other: Polynomial, noise_bits: float) -> Monic:
    while any(other):
        if len(other := trimmed(other)) == 1:
            return (ONE,)
        one, other = other, divide(one, other, partial(_difference, noise_bits))[1]
    return _monic(one)


def _difference(noise_bits: float, one: Exact, other: Exact) -> Exact:
    difference = one - other
    return difference if noise_bits == math.inf or difference.log2() > one.log2() - noise_bits else ZERO


def _roots(ctx: Any, factor: Monic, bits: int) -> list[Exact]:
    """A rounded root is moved on purpose, as an irrational argument is. Real roots stay real, and pairs conjugate."""
    degree = len(factor) - 1
    centre = -factor[-2] / degree
    if degree == 1:
        return [centre]
    if degree == 2:
        with ctx.workprec(bits + GUARD_BITS):
            offset = (centre * centre - factor[0]).sqrt(ctx)
        close = [centre + offset, centre - offset]
    else:
        close = _by_iteration(ctx, factor, centre, bits)
    with ctx.workprec(bits + _DISPLACEMENT_BITS):
        stretch = 1 + ctx.ldexp(1, -bits)
        return [centre + Exact.from_mp((x - centre).to_mp(ctx) * stretch) if horner(factor, x) else x for x in close]


def _by_iteration(ctx: Any, factor: Monic, centre: Exact, bits: int) -> list[Exact]:
    """With bits enough to tell a rational root, or one in line with the centre, from its neighbours."""
    denominator = math.lcm(*(c.den for c in factor))
    closest = (len(factor) - 1) * (denominator.bit_length() + int(max(map(Exact.log2, factor))))
    # The tolerance of polyroots is absolute, so the largest root is scaled to about 1.
    scale = math.ceil(max(c.log2() / degree for degree, c in enumerate(reversed(factor)) if degree))
    scaled, telling = [c.scaled(-scale * degree) for degree, c in enumerate(reversed(factor))], bits + closest
    found = _polished(ctx, scaled, closest, telling + GUARD_BITS)
    close = []
    for point in (Exact.from_mp(each).scaled(scale) for each in found):
        fraction = Exact(*((part + 1) >> 1 for part in (point * denominator).fixed(1))) / denominator
        parts = (point - centre).real, point - centre - (point - centre).real
        cleaned = sum((part for part in parts if part.log2() > scale - telling), centre)
        is_real = point.imag.log2() < scale - telling
        close.append(fraction if not horner(factor, fraction) else cleaned.real if is_real else cleaned)
    return close


def _polished(ctx: Any, coefficients: Sequence[Exact], closest: int, bits: int) -> list[Number]:
    """The roots, by Durand and Kerner's method and then Newton's. They lie at least about 2**-closest apart."""
    right = 2 * closest + ROUGH_BITS
    with ctx.workprec(right):
        try:
            found = ctx.polyroots([c.to_mp(ctx) for c in coefficients], maxsteps=right, extraprec=right, **_DESCENDING)
        except NoConvergence:
            raise ConvergenceError("The singular points could not be found. Type their factors separately.") from None
    while right < bits:
        right = 2 * right - closest
        with ctx.workprec(right + closest):
            polynomial = [c.to_mp(ctx) for c in reversed(coefficients)]
            found = [x - horner(polynomial, x) / horner(slope(polynomial), x) for x in found]
    return list(found)


def _monic(polynomial: Polynomial) -> Monic:
    return tuple(c / polynomial[-1] for c in polynomial)
