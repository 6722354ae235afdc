import pytest
from mpmath import mp

from heunmp.affine.kummer import kummer, kummer_and_next
from heunmp.precision import begin
from heunmp.precision.text import parse
from tests.support import assert_close, precisely


def by_series(alpha, beta, z, shift=0):
    alpha, beta = alpha + shift, beta - shift
    series = mp.hyp1f1(beta, alpha + beta, z, force_series=True, maxterms=10**6, maxprec=10**5)
    return z**alpha * mp.gamma(beta) / mp.gamma(alpha + beta) * mp.exp(-z) * series


in_every_regime = pytest.mark.parametrize(
    ("alpha", "beta", "z"),
    [
        ("1e-9", "1.5", "2"),
        ("0.5", "3.5", "250"),
        ("0.5", "1.5", "1e-3"),
        ("30+25j", "32+25j", "200"),
        ("2+1j", "5+1j", "1e5"),
        ("400+390j", "402+390j", "2000"),
        ("3+80j", "1500+80j", "1400"),
        ("2+3j", "2000+3j", "2010"),
        ("1800+4j", "3+4j", "1790"),
        ("5000+4000j", "5000+4000j", "350"),
    ],
)


@in_every_regime
def test_every_method_agrees_with_the_series(alpha, beta, z):
    mp.dps = 25
    with begin().at(mp.prec + 12) as work:
        value = mp.convert(kummer(work, *map(parse, (alpha, beta, z))))
    assert_close(value, precisely(by_series, alpha, beta, z))


@in_every_regime
def test_the_neighbour_from_the_derivative_agrees_with_its_own_series(alpha, beta, z):
    mp.dps = 25
    with begin().at(mp.prec + 12) as work:
        values = [mp.convert(value) for value in kummer_and_next(work, *map(parse, (alpha, beta, z)))]
    for shift, value in enumerate(values):
        assert_close(value, precisely(by_series, alpha, beta, z, shift))
