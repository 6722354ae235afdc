"""The factors of a rational function, and their roots to any precision."""

import math
from collections import Counter
from functools import lru_cache
from itertools import pairwise

import sympy

from ...precision import GUARD_BITS, ROUGH_BITS, ConvergenceError, Exact, Number, Work, effort
from .constants import CannotSplit, Expression, P, value_of

_HIGHEST_DEGREE = 40  # Of one factor. Beyond it, the roots take longer than the series.
_HIGHEST_MISSED_ORDER = 4  # Of a root. A higher one ends in a refusal, for its residues cancel at any precision.
_COST_OF_A_COEFFICIENT = 30  # In one step of the iteration, in series terms.
_START_ANGLE = 0.7  # Bini's choice: no symmetry of the polynomial then traps the iteration.


def factored(F: Expression) -> tuple[Expression, Counter[Expression]]:
    """A rational function as a constant times powers of monic polynomials, which sympy cannot factor further."""
    constant, powers = sympy.S.One, Counter[Expression]()
    for factor in sympy.Mul.make_args(F):
        base, exponent = factor.args if factor.is_Pow and factor.has(P) else (factor, 1)
        leading, own = _factored_base(base)
        constant *= leading**exponent
        powers.update({polynomial: power * int(exponent) for polynomial, power in own.items()})
    return constant, Counter({polynomial: power for polynomial, power in powers.items() if power})


@lru_cache(maxsize=256)
def _factored_base(base: Expression) -> tuple[Expression, Counter[Expression]]:
    if not base.has(P):
        return base, Counter()
    constant, powers = sympy.S.One, Counter[Expression]()
    for part, sign in zip(base.as_numer_denom(), (1, -1), strict=True):
        if _degree_at_most(part) > _HIGHEST_DEGREE:
            raise CannotSplit
        (zeros,), rest = sympy.Poly(part, P).terms_gcd()
        constant *= rest.LC() ** sign
        powers[sympy.Poly(P, P)] += sign * zeros
        # With radicals among the coefficients sympy finds no factors, but it does find those that are repeated.
        for polynomial, power in (rest.sqf_list() if rest.domain.is_EX else rest.factor_list())[1]:
            powers[sympy.Poly(sympy.expand(polynomial.as_expr() / polynomial.LC()), P)] += sign * power
    return constant, powers


def _degree_at_most(polynomial: Expression) -> int:
    """Without expanding it."""
    if polynomial == P or not polynomial.has(P):
        return int(polynomial == P)
    if polynomial.is_Pow:
        return _degree_at_most(polynomial.base) * int(polynomial.exp)
    degrees = map(_degree_at_most, polynomial.args)
    return max(degrees) if polynomial.is_Add else sum(degrees)


def roots(work: Work, polynomial: Expression, bits: int) -> list[Exact]:
    """Of a monic factor, rounded to so many bits that equal roots come out equal, as a rule."""
    if polynomial.TC() == 0:
        return [Exact(0)]
    # With irrational coefficients sympy may have missed a multiple root, which takes that many times the bits.
    is_rational = all(each.is_Rational for each in polynomial.coeffs())
    ctx = work.ctx
    with ctx.workprec(bits * (2 if is_rational else min(polynomial.degree(), _HIGHEST_MISSED_ORDER)) + ROUGH_BITS):
        found = _aberth(work, [value_of(work, each) for each in polynomial.all_coeffs()])
        shifts = [bits - ctx.mag(root) for root in found]
        scaled = [ctx.nint(root * ctx.ldexp(1, shift)) for root, shift in zip(found, shifts, strict=True)]
        return [Exact.from_mp(root).scaled(-shift) for root, shift in zip(scaled, shifts, strict=True)]


def singular_points(work: Work, F: Expression) -> list[Exact]:
    """The roots of the polynomials that F divides by or takes a root of. F need not be singular at all of them."""
    bases = {power.base for power in F.atoms(sympy.Pow) if not (power.exp.is_Integer and power.exp > 0)}
    bases |= {logarithm.args[0] for logarithm in F.atoms(sympy.log)}
    try:
        rational = [base for base in bases if base.free_symbols == {P} and base.is_rational_function(P)]
        polynomials = {polynomial for base in rational for polynomial in factored(base)[1]}
        return [root for polynomial in polynomials for root in roots(work, polynomial, 2 * ROUGH_BITS)]
    except CannotSplit:
        return []


def _aberth(work: Work, coefficients: list[Number]) -> list[Number]:
    """All roots, until the polynomial is down to its rounding errors at each.

    mpmath's `polyroots` has an absolute tolerance, and fails for roots of very different sizes.
    """
    ctx, degree = work.ctx, len(coefficients) - 1
    if degree == 1:
        return [-coefficients[1]]
    found, moving = _starts(work, coefficients), list(range(degree))
    for _ in range(ctx.prec):  # Even at a multiple root, the value of the polynomial gains a bit in each sweep.
        effort.count(_COST_OF_A_COEFFICIENT * degree * len(moving), ctx.prec)
        work.check_time()
        for j in list(moving):
            z, size = found[j], abs(found[j])
            value = slope = scale = ctx.zero
            for coefficient in coefficients:
                value, slope, scale = value * z + coefficient, slope * z + value, scale * size + abs(coefficient)
            if abs(value) <= ctx.ldexp(scale, GUARD_BITS - ctx.prec):
                moving.remove(j)
            else:
                found[j] -= 1 / (slope / value - ctx.fsum(1 / (z - other) for other in found if other != z))
        if not moving:
            return found
    raise ConvergenceError("The poles of F cannot be found. Write its denominator as a product of factors.")


def _starts(work: Work, coefficients: list[Number]) -> list[Number]:
    """Circles with the radii that Newton's polygon gives, as in Bini, Numerical Algorithms 13 (1996)."""
    ctx, hull = work.ctx, list[tuple[int, int]]()
    for k, height in ((k, ctx.mag(each)) for k, each in enumerate(coefficients) if each):
        while len(hull) > 1:
            (i, first), (j, second) = hull[-2:]
            if (second - first) * (k - j) > (height - second) * (j - i):
                break
            hull.pop()
        hull.append((k, height))
    return [
        ctx.power(2, (second - first) / (j - i)) * ctx.expj(2 * math.pi * n / (j - i) + _START_ANGLE + i)
        for (i, first), (j, second) in pairwise(hull)
        for n in range(j - i)
    ]
