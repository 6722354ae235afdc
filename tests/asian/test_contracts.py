"""European options, forward starts, average strikes, and sequences of spots and maturities."""

import pytest
from mpmath import mp

from heunmp import (
    AffineGBM,
    asian_call,
    asian_greeks,
    asian_implied_volatility,
    asian_put,
    average_strike_call,
    average_strike_put,
    european_call,
    european_put,
    options,
)
from heunmp.asian import spot_map
from tests.support import assert_close, precisely

TERMS = "0.05", "0.3", 1
# asian_call(100, 100, *TERMS, start="0.5"), from the Mellin transform in the strike. That is a ratio of gamma functions
# (Yor's moments at an exponential time) times the moments of the lognormal spot, inverted by mpmath's own rules.
FORWARD_START = "11.3824424216067921865267"


def black_scholes(sign, spot, strike, rate, sigma, t, dividend_yield=0):
    deviation, forward = sigma * mp.sqrt(t), spot * mp.exp((rate - dividend_yield) * t)
    d = mp.log(forward / strike) / deviation + deviation / 2
    return sign * mp.exp(-rate * t) * (forward * mp.ncdf(sign * d) - strike * mp.ncdf(sign * (d - deviation)))


@pytest.mark.parametrize("strike", [3, 100, 5000])
@pytest.mark.parametrize(("sign", "price"), [(1, european_call), (-1, european_put)])
def test_a_european_option_tends_to_black_and_scholes_as_the_cash_vanishes(sign, price, strike):
    mp.dps = 10
    expected = precisely(black_scholes, sign, 100, strike, "-0.01", "0.3", 1, "0.02")
    for cash in (0, "1e-14"):
        assert_close(price(100, strike, "-0.01", "0.3", 1, cash_dividend=cash, dividend_yield="0.02"), expected)


def test_a_european_put_with_likely_ruin_is_the_integral_of_the_distribution_function():
    mp.dps = 8
    stock, (nodes, weights) = AffineGBM("0.05", "0.6", "-0.5", 1), mp.gauss_quadrature(10, "legendre01")
    expected = mp.exp(-0.1) * mp.fdot(weights, stock.cdf(2, [x / 4 for x in nodes])) / 4
    assert_close(european_put(1, "0.25", "0.05", "0.6", 2, cash_dividend="0.5"), expected, 7)


def test_european_parity_counts_the_cash_that_ruin_spares():
    mp.dps = 12
    terms = [1, 2], ["1.5", 0], "0.05", "0.6", 2
    calls, puts = (price(*terms, cash_dividend="0.5") for price in (european_call, european_put))
    for spot, (call, stock), (put, nothing) in zip(terms[0], calls, puts, strict=True):
        mean = AffineGBM("0.05", "0.6", "-0.5", spot).mean(2) / mp.exp("0.1")
        assert_close(call + 1.5 / mp.exp("0.1"), put + mean, 11)
        assert_close(stock, mean, 11)
        assert nothing == 0


def test_a_european_option_far_from_the_money_needs_no_inversion():
    with options(max_evaluations=1, atol="1e-30"):
        puts = european_put(100, [10, 1000], 0, "0.3", "1e-4", cash_dividend=2)
    assert puts[0] == 0
    assert_close(puts[1], "900.0002")


@pytest.mark.parametrize(("price", "sign"), [(asian_call, 1), (asian_put, -1)])
def test_a_forward_start_against_the_mellin_transform(price, sign):
    mp.dps = 10
    forward = precisely(lambda r: 100 * mp.exp(-r) * (2 * (mp.exp(r) - mp.exp(r / 2)) / r - 1), "0.05")
    value, error = price(100, 100, *TERMS, start="0.5", error=True)
    with mp.workdps(25):
        assert abs(value - (mp.mpf(FORWARD_START) - (sign < 0) * forward)) <= error < value * 1e-10


@pytest.mark.slow
def test_a_step_that_is_far_too_long_is_noticed(monkeypatch):
    mp.dps = 6
    monkeypatch.setattr(spot_map, "_STEP_SHARE", 4)
    assert_close(asian_call(100, 100, *TERMS, start="0.5"), FORWARD_START)


@pytest.mark.slow
def test_a_guess_at_the_payoffs_that_is_far_off_is_noticed(monkeypatch):
    mp.dps = 6
    monkeypatch.setattr("heunmp.affine.bounds.decay", lambda variance, ratio, width: 300 * abs(ratio - 1))
    assert_close(asian_call(100, 100, *TERMS, start="0.5"), FORWARD_START)


def test_the_limits_of_the_start():
    mp.dps = 6
    assert_close(asian_call(100, 110, *TERMS, start="1e-12"), asian_call(100, 110, *TERMS), 5)
    expected = precisely(black_scholes, -1, 100, 110, *TERMS)
    assert_close(asian_put(100, 110, *TERMS, start=1), expected)
    assert_close(asian_put(100, 110, *TERMS, start="0.999999"), expected, 5)


def test_a_forward_start_without_noise_or_strike():
    # The stock falls from 100 to 0 in the time 2, so that its integral is 25 from the time 1 on.
    assert asian_call(100, [0, 10, 20], 0, 0, 3, start=1, cash_dividend=50) == [12.5, 2.5, 0]
    assert asian_put(100, 7, 0, 0, 3, start="2.5", cash_dividend=50) == 7
    assert_close(asian_call(100, 0, 0, "0.3", 1, start="0.9999999999"), 100)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"start": 2}, "start = 2 must not lie after maturity = 1"),
        ({"start": -1}, "start must be zero or positive"),
        ({"start": "0.5", "elapsed": 1, "average": 100}, "start and elapsed"),
    ],
)
def test_an_impossible_start_is_named(terms, message):
    with pytest.raises(ValueError, match=message):
        asian_call(100, 100, *TERMS, **terms)


def test_the_greeks_at_the_last_start_are_those_of_black_and_scholes():
    mp.dps = 10
    greeks, point = asian_greeks("put", 100, 90, *TERMS, start=1), [-1, 100, 90, mp.mpf(1) / 20, mp.mpf(3) / 10, 1, 0]
    for name, place, order, sign in [
        ("delta", 1, 1, 1), ("gamma", 1, 2, 1), ("rho", 3, 1, 1), ("vega", 4, 1, 1), ("theta", 5, 1, -1),
        ("yield_rho", 6, 1, 1),
    ]:  # fmt: skip
        orders = [order * (j == place) for j in range(len(point))]
        assert_close(getattr(greeks, name), sign * mp.diff(black_scholes, point, orders), 9)


def test_a_forward_start_without_noise_has_plain_greeks():
    # The price is spot − 2·cash − strike.
    greeks = asian_greeks("call", 100, 50, 0, 0, 3, start=1, cash_dividend=10)
    assert (greeks.price, greeks.delta, greeks.gamma, greeks.vega, greeks.cash_rho) == (30, 1, 0, 0, -2)
    ruined = asian_greeks("put", 100, 5, 0, 0, 3, start=1, cash_dividend=200)
    assert (ruined.price, ruined.delta, ruined.rho) == (5, 0, -15)
    with pytest.raises(ValueError, match="kink"):
        _ = asian_greeks("call", 100, 80, 0, 0, 3, start=1, cash_dividend=10).delta


@pytest.mark.slow
def test_delta_and_gamma_of_a_forward_start_against_differences():
    mp.dps = 4
    greeks = asian_greeks("call", 100, 90, *TERMS, start="0.5")
    delta, gamma = greeks.delta, greeks.gamma
    mp.dps = 11
    below, here, above = asian_call(["99.9", 100, "100.1"], 90, *TERMS, start="0.5")
    assert_close(delta, (above - below) * 5, 4)
    assert_close(gamma, (above - 2 * here + below) * 100, 4)


@pytest.mark.slow
def test_the_volatility_of_a_forward_start_is_recovered():
    mp.dps = 8
    assert_close(asian_implied_volatility("call", FORWARD_START, 100, 100, "0.05", 1, start="0.5"), "0.3")


def test_average_strikes_obey_parity():
    mp.dps = 12
    terms, (r, q) = (100, "0.05", "0.3", 2), (mp.mpf("0.05"), mp.mpf("0.08"))
    call, put = (price(*terms, dividend_yield="0.08") for price in (average_strike_call, average_strike_put))
    mean = 100 * mp.expm1(2 * (r - q)) / (2 * (r - q))
    assert_close(call + mp.exp(-2 * r) * mean, put + 100 * mp.exp(-2 * q), 11)
    assert average_strike_call([0, 100], "0.05", "0.3", 0) == [0, 0]
    with pytest.raises(ValueError, match="cash_dividend"):
        average_strike_put(*terms, cash_dividend=1)


def test_sequences_are_nested_in_the_order_of_the_arguments():
    spots, strikes, maturities = [100, 200], [10, 20, 30], [1, 2]
    terms = {"rate": 0, "sigma": 0, "maturity": maturities, "cash_dividend": 2}
    expected = [[[spot - t - strike for t in maturities] for strike in strikes] for spot in spots]
    assert asian_call(spots, strikes, **terms) == asian_greeks("call", spots, strikes, **terms).price == expected
    assert asian_call([], strikes, **terms) == []
    rows = repr(asian_greeks("call", spots, 10, **terms)).splitlines()
    assert [row.split() for row in rows[:2]] == [["spot", "100", "100", "200", "200"], ["maturity", "1", "2", "1", "2"]]


def test_volatilities_for_several_spots():
    mp.dps = 8
    found = asian_implied_volatility("call", 15, [95, 100], 100, "0.05", [1], start=1)
    for spot, (sigma,) in zip([95, 100], found, strict=True):
        assert_close(precisely(black_scholes, 1, spot, 100, "0.05", sigma, 1), 15, 7)


@pytest.mark.parametrize(
    ("sigma", "cash", "digits"), [("0.3", 0, 20), ("0.03", 0, 8), pytest.param("0.3", 5, 4, marks=pytest.mark.slow)]
)
def test_spots_that_share_their_work_get_the_prices_that_they_have_alone(sigma, cash, digits):
    mp.dps = digits
    spots = [100 + mp.mpf(sigma) * 20 * j for j in range(-3, 4)]
    together = asian_call(spots, 100, "0.02", sigma, 1, cash_dividend=cash)
    for j in (0, -1):
        assert_close(together[j], asian_call(spots[j], 100, "0.02", sigma, 1, cash_dividend=cash), digits - 1)
