from functools import reduce

import pytest
from mpmath import MPContext, mp

from heunmp.ode.equation import horner
from heunmp.ode.transformations import product
from heunmp.ode.zeros import factorize, rebuilt, roots
from heunmp.precision import Exact

SQUARE, CUBIC, LINE = [-2, 0, 1], [1, 1, 0, 1], [-3, 1]


def found(*coefficients, bits=60):
    return roots(MPContext(), (tuple(map(Exact, coefficients)),), bits)[0]


def test_factors_are_split_by_the_orders_of_all_three_coefficients():
    p2 = reduce(product, [SQUARE, SQUARE, CUBIC, CUBIC, LINE])
    factors = factorize([p2, product(SQUARE, LINE), [0]])
    assert {factor.polynomial: factor.orders for factor in factors} == {
        tuple(map(Exact, SQUARE)): (2, 1, 2),
        tuple(map(Exact, CUBIC)): (2, 0, 2),
        tuple(map(Exact, LINE)): (1, 1, 1),
    }


def test_the_rebuilt_equation_vanishes_at_the_rounded_roots_and_stays_real():
    polynomials = [product(CUBIC, CUBIC), CUBIC, [1, 2]]
    factors = factorize(polynomials)
    (points,) = roots(MPContext(), (factors[0].polynomial,), 60)
    p2, p1, p0 = rebuilt(polynomials, factors, [points])
    assert not any(horner(p, point) for p in (p2, p1) for point in points) and p0 == [1, 2]
    assert not any(c.im for c in p2)
    assert all((new - old).log2() < -60 for new, old in zip(p2, polynomials[0], strict=True))


def test_rational_roots_are_exact_and_others_keep_to_the_axes():
    assert set(found(4, 0, 0, 0, 1)) == {Exact(re, im) for re in (1, -1) for im in (1, -1)}
    assert (
        sorted((bool(root.re), bool(root.im)) for root in found(-2, 0, 0, 0, 1))
        == [(False, True)] * 2 + [(True, False)] * 2
    )


@pytest.mark.parametrize("digits", [8, 12])
def test_close_roots_are_right_to_their_distance(digits):
    """Mignotte's x⁴ − 2(ax − 1)² has two roots within √2/a³ of each other."""
    a = 10**digits
    one, other = sorted(found(-2, 4 * a, -2 * a * a, 0, 1), key=Exact.log2)[:2]
    assert abs(abs((one - other).to_mp(mp)) * a**3 / mp.sqrt(2) - 1) < 1e-14
