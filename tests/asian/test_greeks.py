from fractions import Fraction

import pytest
from mpmath import mp

from heunmp import AffineGBM, ConvergenceError, asian_call, asian_greeks, asian_put, options
from heunmp.affine import left_tail
from heunmp.asian.greeks.option import NAMES
from tests.support import assert_close, precisely

PRICES = {"call": asian_call, "put": asian_put}
VARIABLES = {
    "delta": "spot",
    "vega": "sigma",
    "rho": "rate",
    "yield_rho": "dividend_yield",
    "cash_rho": "cash_dividend",
    "theta": "time",
}
PLAIN = {"spot": 2, "strike": 2, "rate": "0.05", "sigma": "0.5", "maturity": 1}
SEASONED = PLAIN | {"strike": "1.9", "sigma": "0.7", "dividend_yield": "0.08", "elapsed": "0.5", "average": "2.2"}
SURE_TO_PAY = SEASONED | {"elapsed": 3, "average": 3}
CERTAIN_RUIN = {"spot": 1, "strike": "0.17", "rate": "0.05", "sigma": "0.05", "maturity": 2, "cash_dividend": "1.5"}


def price_after(kind, terms, variable, step):
    moved = {name: Fraction(value) for name, value in terms.items()}
    if variable != "time":
        return PRICES[kind](**moved | {variable: moved.get(variable, 0) + step})
    past = moved.get("elapsed", 0)
    average = (past * moved.get("average", 0) + step * moved["spot"]) / (past + step) if past + step else None
    return PRICES[kind](**moved | {"elapsed": past + step, "maturity": moved["maturity"] - step, "average": average})


def by_differences(kind, terms, name):
    """From prices at higher precision, on the side that every variable has."""
    h = Fraction(1, 10 ** (mp.dps // 2 + 4))
    weights, order = ((2, -5, 4, -1), 2) if name == "gamma" else ((-1.5, 2, -0.5), 1)
    with mp.workdps(mp.dps + order * (mp.dps // 2 + 4) + 2):
        prices = [price_after(kind, terms, VARIABLES.get(name, "spot"), j * h) for j in range(len(weights))]
        return mp.fdot(weights, prices) * h.denominator**order


def test_the_delta_and_gamma_that_mpmaths_diff_gives():
    greeks = asian_greeks("call", **PLAIN)
    assert_close(greeks.delta, "0.566049429430722", 14)
    assert_close(greeks.gamma, "0.657401342287773", 14)


@pytest.mark.parametrize(
    ("kind", "terms", "names"),
    [
        ("put", SEASONED, ["delta", "gamma", "vega", "theta", "rho", "yield_rho"]),
        ("call", PLAIN | {"strike": 30}, ["vega", "rho"]),
        ("put", CERTAIN_RUIN, ["vega", "theta", "rho", "cash_rho"]),
        ("call", SURE_TO_PAY | {"cash_dividend": 2}, ["vega", "theta", "rho", "cash_rho"]),
        ("put", SEASONED | {"sigma": 0, "strike": 3, "cash_dividend": "0.3"}, [*VARIABLES.keys() - {"vega"}]),
        ("put", SEASONED | {"sigma": 0, "cash_dividend": 5}, [*VARIABLES.keys() - {"vega"}, "gamma"]),
        ("put", PLAIN | {"sigma": 0, "rate": 0, "cash_dividend": 5}, ["delta", "gamma", "rho", "cash_rho"]),
    ],
    ids=["seasoned", "far tail", "certain ruin", "sure to pay", "no noise", "ruin without noise", "and without drift"],
)
def test_against_differences_of_prices(kind, terms, names):
    mp.dps = 6
    greeks = asian_greeks(kind, **terms)
    for name in sorted(names):
        assert_close(getattr(greeks, name), by_differences(kind, terms, name))


@pytest.mark.slow
def test_with_likely_ruin_against_differences_of_prices():
    """One step moves all the variables but time, so that two prices check five Greeks; theta then checks gamma."""
    terms = SEASONED | {"strike": "1.5", "maturity": 2, "cash_dividend": 1}
    mp.dps = 4
    greeks, h = asian_greeks("put", **terms), Fraction(1, 2000)
    signs = {name: int(mp.sign(getattr(greeks, name))) for name in VARIABLES.keys() - {"theta"}}
    change, theta = mp.fsum(abs(getattr(greeks, name)) for name in signs), greeks.theta
    mp.dps = 8
    ahead, behind = (
        asian_put(**terms | {VARIABLES[name]: Fraction(terms[VARIABLES[name]]) + signs[name] * j for name in signs})
        for j in (h, -h)
    )
    assert_close(change, (ahead - behind) * 1000, 4)
    assert_close(theta, (price_after("put", terms, "time", h) - price_after("put", terms, "time", -h)) * 1000, 4)


@pytest.mark.parametrize("kind", ["call", pytest.param("put", marks=pytest.mark.slow)])
def test_a_tiny_cash_dividend_gives_the_greeks_of_none(kind):
    """The two share no method: cash_rho is a difference in two variables here, and a closed transform there."""
    mp.dps = 3
    terms = PLAIN | {"sigma": "0.1"} if kind == "call" else SEASONED
    with_cash, without = (asian_greeks(kind, **terms, cash_dividend=cash) for cash in ("1e-7", 0))
    for name in NAMES:
        assert_close(getattr(with_cash, name), getattr(without, name), 3)


def test_parity_for_each_greek():
    def forward(spot, rate, dividend_yield, cash):
        mu = rate - dividend_yield
        return mp.exp(-rate) * ((spot - cash / mu) * mp.expm1(mu) / mu + cash / mu - 2)

    def slope(orders):
        return precisely(lambda *at: mp.diff(forward, at, orders), 2, "0.05", 0, 0)

    call, put = (asian_greeks(kind, **PLAIN) for kind in PRICES)
    orders = {"price": (0, 0, 0, 0), "delta": (1, 0, 0, 0), "rho": (0, 1, 0, 0)}
    for name, order in (orders | {"yield_rho": (0, 0, 1, 0), "cash_rho": (0, 0, 0, 1)}).items():
        assert_close(getattr(call, name) - getattr(put, name), slope(order), 13)
    assert_close(call.gamma, put.gamma)
    assert_close(call.vega, put.vega)
    for g in (call, put):
        assert_close(g.theta + mp.mpf("0.1") * g.delta + g.gamma / 2, mp.mpf("0.05") * g.price, 12)


def test_a_short_life_gives_bacheliers_greeks():
    """The average is then normal, with the deviation σ√(T/3); the corrections are of the order σ²T."""
    mp.dps = 5
    greeks, deviation = asian_greeks("call", 1, 1, 0, "0.01", "0.03"), mp.mpf("0.001")
    assert_close(greeks.gamma, mp.npdf(0) / deviation, 5)
    assert_close(greeks.delta, 0.5, 3)
    assert_close(greeks.theta, -mp.npdf(0) / deviation / 20000, 5)


@pytest.mark.slow
def test_the_two_routes_to_the_left_tail_agree(monkeypatch):
    mp.dps = 5
    found = []
    for far_bits in (0, 10**9):
        monkeypatch.setattr(left_tail, "_FAR_BITS", far_bits)
        greeks = asian_greeks("put", 1, "0.03", "-0.3", 1, 1)
        found.append([greeks.vega, greeks.delta, greeks.yield_rho])
    for by_integral, by_parity in zip(*found, strict=True):
        assert_close(by_integral, by_parity)


def test_deep_in_the_money_gamma_is_the_density_in_the_tail():
    gamma = asian_greeks("put", 1, 5, 0, "0.2", 1).gamma
    assert gamma < 1e-25
    assert_close(gamma, 25 * AffineGBM(0, "0.2", 0, 1).integral_pdf(1, 5), 14)


def test_a_price_and_delta_do_not_wait_for_a_gamma_that_is_out_of_reach():
    greeks = asian_greeks("call", 1, "0.5", 0, "0.01", 1, cash_dividend="0.02")
    assert_close(greeks.price, "0.49")
    assert_close(greeks.delta, 1)
    with pytest.raises(ConvergenceError), options(max_seconds=1):
        _ = greeks.gamma


def test_greeks_that_are_exactly_zero():
    call, put = (asian_greeks(kind, **PLAIN | {"strike": 0}) for kind in PRICES)
    assert (call.gamma, call.vega, call.theta) == (0, 0, 0)
    assert set(put.as_dict().values()) == {0}


def test_at_maturity():
    fresh = asian_greeks("call", 3, 1, 1, 1, 0, dividend_yield="0.5")
    assert fresh.as_dict() == dict.fromkeys(NAMES, 0) | {"price": 2, "delta": 1, "theta": 0.5}
    over = asian_greeks("put", 3, 5, 2, 1, 0, elapsed=2, average=4)
    assert over.as_dict() == dict.fromkeys(NAMES, 0) | {"price": 1, "theta": 2}


def test_a_worthless_stock_has_the_derivatives_from_above():
    assert asian_greeks("put", 0, 1, 0, 1, 2).as_dict() == dict.fromkeys(NAMES, 0) | {
        "price": 1,
        "delta": -1,
        "rho": -2,
    }
    with_cash = asian_greeks("put", 0, 1, 0, 1, 2, cash_dividend=4)  # Y is then about spot²/8.
    assert (with_cash.delta, with_cash.gamma, with_cash.theta) == (0, -0.125, 0)


@pytest.mark.parametrize(
    ("terms", "name"),
    [
        ({"sigma": 0, "rate": 0}, "delta"),
        ({"sigma": 0, "rate": 0}, "vega"),
        ({"maturity": 0}, "gamma"),
        ({"sigma": 0, "rate": 0, "cash_dividend": 2}, "gamma"),
    ],
)
def test_a_kink_is_named(terms, name):
    greeks = asian_greeks("put", **PLAIN | terms)
    with pytest.raises(ValueError, match=f"{name} does not exist.*kink"):
        getattr(greeks, name)
    assert greeks.price == asian_put(**PLAIN | terms)


def test_sequences_and_errors():
    strikes = [0, "1.5", 3]
    mp.dps = 8
    values, errors = asian_greeks("call", **PLAIN | {"strike": strikes}, error=True).delta
    mp.dps = 14
    for strike, value, error in zip(strikes, values, errors, strict=True):
        assert abs(value - asian_greeks("call", **PLAIN | {"strike": strike}).delta) <= error < 1e-8 * value


def test_a_number_has_the_digits_of_the_call_or_of_the_reading():
    want = precisely(lambda r: -mp.expm1(-r) / r, "0.05", extra=60)
    greeks = asian_greeks("call", mp.pi, 0, "0.05", 1, 1)
    with mp.workdps(40):
        assert_close(greeks.delta, want)
        assert_close(greeks.price, want * mp.pi, 39)
        greeks = asian_greeks("call", 1, 0, "0.05", 1, 1)
    assert_close(greeks.delta, want, 40)


def test_the_atol_of_the_call_holds_when_a_number_is_read():
    with options(atol="1e-12", max_seconds=5):
        greeks = asian_greeks("put", 1, "0.2", "0.05", "0.05", 1, cash_dividend="0.02")
    assert greeks.vega == greeks.cash_rho == 0


def test_it_prints_as_a_table():
    greeks = asian_greeks("put", 1, [1, 2], 0, 0, 1)
    assert str(greeks).splitlines()[:3] == [
        "strike     1                  2",
        "price      0.0                1.0",
        "delta      none at this kink  -1.0",
    ]
    assert "<tr><th>price</th><td>0.0</td><td>1.0</td></tr>" in greeks._repr_html_()


@pytest.mark.parametrize("bad", [{"kind": "straddle"}, {"kind": 1}, {"sigma": -1}, {"strike": -1}, {"elapsed": 1}])
def test_bad_input_is_refused_at_the_call(bad):
    with pytest.raises((ValueError, TypeError), match=next(iter(bad))):
        asian_greeks(**{"kind": "call"} | PLAIN | bad)
