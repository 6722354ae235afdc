import pytest
from mpmath import mp

from heunmp import asian_call, asian_implied_volatility, asian_put
from tests.support import assert_close

PRICES = {"call": asian_call, "put": asian_put}
TERMS = {"spot": 1, "strike": 1, "rate": "0.05", "maturity": 1}
RUINED = {"spot": 1, "strike": "0.25", "rate": 0, "maturity": 4, "cash_dividend": 1}


@pytest.mark.parametrize(
    ("kind", "sigma", "changes"),
    [
        ("call", "0.2", {"strike": 3}),
        ("put", "0.3", {"strike": 2, "dividend_yield": "0.1"}),
        ("call", "0.4", {"strike": "0.9", "elapsed": 1, "average": "1.1"}),
        ("put", 20, {}),
        ("call", "0.6", {"strike": 0, "cash_dividend": "0.9"}),
    ],
    ids=["far tail", "in the money", "seasoned", "near the limit", "sure to pay, with ruin"],
)
def test_round_trips(kind, sigma, changes):
    with mp.workdps(18):
        price = PRICES[kind](sigma=sigma, **TERMS | changes)
    mp.dps = 10
    value, error = asian_implied_volatility(kind, price, **TERMS | changes, error=True)
    assert_close(value, sigma)
    assert error < 1e-10 * value


def test_a_round_trip_in_two_variables():
    terms = TERMS | {"cash_dividend": "0.05"}
    with mp.workdps(7):
        price = asian_put(sigma="0.03", **terms)
    mp.dps = 5
    assert_close(asian_implied_volatility("put", price, **terms), "0.03")


def test_linetskys_published_price():
    """Case 5 of Linetsky (2004), to ten digits; vega is 0.44."""
    mp.dps = 10
    assert_close(asian_implied_volatility("call", "0.2464156905", 2, 2, "0.05", 1), "0.5", 9)


@pytest.mark.slow
def test_of_two_volatilities_the_larger_is_returned():
    mp.dps = 3
    price = asian_put(sigma="0.3", **RUINED)
    assert price < asian_put(sigma=0, **RUINED)
    sigma = asian_implied_volatility("put", price, **RUINED)
    assert sigma > 0.5
    assert_close(asian_put(sigma=sigma, **RUINED), price, 3)
    with pytest.raises(ValueError, match=r"from about 0.1\d*, below the 0.125 of sigma = 0"):
        asian_implied_volatility("put", "0.1", **RUINED)


def test_prices_and_strikes_go_in_pairs():
    mp.dps = 6
    prices = [asian_call(1, strike, "0.05", sigma, 1) for strike, sigma in ((1, "0.5"), (2, 1))]
    for found, sigma in zip(asian_implied_volatility("call", prices, 1, [1, 2], "0.05", 1), (0.5, 1), strict=True):
        assert_close(found, sigma, 5)
    assert asian_implied_volatility("call", 0, 1, [2, 3], "0.05", 1) == [0, 0]
    with pytest.raises(ValueError, match="same shape"):
        asian_implied_volatility("call", [1, 2], 1, [1, 2, 3], 0, 1)


def test_the_price_without_noise_gives_zero():
    assert asian_implied_volatility("call", "0.25", 1, "0.75", 0, 1) == 0
    assert asian_implied_volatility("put", "0.125", **RUINED) == 0


@pytest.mark.parametrize(
    ("kind", "price", "changes", "message"),
    [
        ("call", "0.2", {"strike": "0.75", "rate": 0}, "from 0.25 up to, but not including, 1.0"),
        ("call", 1, {"strike": "0.75", "rate": 0}, "from 0.25 up to, but not including, 1.0"),
        ("put", -1, {}, "from 0.0 up to, but not including, 0.951229424500714"),
        ("call", 2, {"rate": 0, "cash_dividend": 1}, "from 0.0 up to, but not including, 1.0"),
        ("put", -1, {"rate": 0, "strike": "0.25", "cash_dividend": 1}, "from 0.0 up to, but not including, 0.25"),
        ("call", 1, {"maturity": 0}, "the same for every sigma"),
        ("call", 1, {"elapsed": 1, "average": 2}, "the same for every sigma"),
    ],
)
def test_a_price_that_no_volatility_gives(kind, price, changes, message):
    with pytest.raises(ValueError, match=message):
        asian_implied_volatility(kind, price, **TERMS | changes)
