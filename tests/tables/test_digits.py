from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

from heunmp.tables.digits import show


@given(st.floats(allow_nan=False, allow_infinity=False).filter(bool), st.integers(1, 25))
def test_shown_digits_are_correctly_rounded(value, digits):
    exact, shown = Fraction(value), Fraction(show(mp.mpf(value), digits))
    assert abs(shown - exact) <= abs(Fraction(f"{value:.{digits - 1}e}") - exact)
