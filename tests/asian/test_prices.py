from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp

from heunmp import AffineGBM, ConvergenceError, asian_call, asian_put
from heunmp.affine import left_tail
from heunmp.asian.contract import Contract
from heunmp.asian.in_the_money import forwards
from heunmp.precision import Exact, begin
from tests.processes import simulation
from tests.processes.simulation import assert_is_the_mean
from tests.support import assert_close, exactly, precisely


def geman_yor(strike, rate, sigma, t, dividend_yield):
    """The call on a spot of 1, by mpmath's own hyp1f1 and inversion."""
    nu, q = 2 * (rate - dividend_yield) / sigma**2 - 1, sigma**2 * strike * t / 4
    shift = max(0, 2 + 2 * nu)

    def transform(p):
        s = p + shift
        mu = mp.sqrt(2 * s + nu**2)
        a = (mu - nu) / 2 - 1
        return (
            (2 * q) ** -a
            * mp.gamma(mu + 1 - a)
            / mp.gamma(mu + 1)
            * mp.hyp1f1(a, mu + 1, -1 / (2 * q))
            / (s * (s - 2 - 2 * nu))
        )

    tau = sigma**2 * t / 4
    return mp.exp(shift * tau - rate * t) / tau * mp.invertlaplace(transform, tau, method="cohen")


@pytest.mark.parametrize(
    ("strike", "rate", "sigma", "t", "dividend_yield"),
    [
        (1, 0, "0.5", 1, 0),
        (1, "-0.03", "0.5", 2, 0),
        ("1.2", "0.04", "0.5", 1, "0.04"),
        (1, "0.05", "0.5", 1, "0.3"),  # rate − yield = −σ²
        (1, "0.05", "0.5", 1, "0.175"),  # −σ²/2
        (8, "0.05", "0.5", 1, 0),
        ("0.2", "0.05", "0.5", 1, 0),
        (1, "0.1", 3, 30, 0),
    ],
)
def test_inputs_on_which_other_pricers_fail(strike, rate, sigma, t, dividend_yield):
    def put(strike, rate, sigma, t, dividend_yield):
        growth = (rate - dividend_yield) * t
        forward = mp.expm1(growth) / growth if growth else 1
        return geman_yor(strike, rate, sigma, t, dividend_yield) + mp.exp(-rate * t) * (strike - forward)

    contract = strike, rate, sigma, t
    assert_close(
        asian_call(1, *contract, dividend_yield=dividend_yield),
        precisely(geman_yor, *contract, dividend_yield, extra=20),
    )
    assert_close(
        asian_put(1, *contract, dividend_yield=dividend_yield), precisely(put, *contract, dividend_yield, extra=40)
    )


def test_one_day_left_at_low_volatility_is_nearly_normal():
    """The relative correction to Bachelier's price is of the order σ²T."""
    assert_close(asian_call(1, 1, 0, "0.01", "1/365"), mp.mpf("0.01") / mp.sqrt(3 * 365 * 2 * mp.pi), 6)


@pytest.mark.parametrize(
    ("strike", "rate", "sigma", "t"),
    [
        ("0.04", "-0.3", 1, 1),
        pytest.param("0.955", "0.05", "0.2", "1/365", marks=pytest.mark.slow),
        pytest.param("1.21", "0.5", "0.02", 1, marks=pytest.mark.slow),
    ],
)
def test_the_two_routes_to_the_left_tail_agree(monkeypatch, strike, rate, sigma, t):
    mp.dps = 12
    process, level = AffineGBM(rate, sigma, 0, 1), Fraction(strike) * Fraction(t)

    def values(far_bits):
        monkeypatch.setattr(left_tail, "_FAR_BITS", far_bits)
        return (asian_put(1, strike, rate, sigma, t), process.integral_cdf(t, level), process.integral_pdf(t, level))

    for by_integral, by_transform in zip(values(0), values(10**9), strict=True):
        assert_close(by_integral, by_transform)


@pytest.mark.parametrize(("price", "strike"), [(asian_put, "0.5"), (asian_call, 2)])
def test_far_out_of_the_money_follows_the_large_deviation_rate(price, strike):
    """Pirjol and Zhu (2016): σ²T · log(price) → −J(strike) as T → 0."""
    k = exactly(strike)
    if k < 1:
        xi = mp.findroot(lambda xi: mp.sin(2 * xi) / (2 * xi) - k, 1)
        rate_function = 2 * xi * (mp.tan(xi) - xi)
    else:
        beta = mp.findroot(lambda beta: mp.sinh(beta) / beta - k, 2)
        rate_function = beta**2 / 2 - beta * mp.tanh(beta / 2)
    assert_close(-mp.log(price(1, strike, 0, "0.01", "1/365")) / 3_650_000, rate_function, 4)


@pytest.mark.slow
def test_a_sequence_of_strikes():
    strikes = [0, "0.3", "0.9", 1, "1.1", 5]
    together = asian_put(1, strikes, "0.05", "0.3", 1), asian_call(1, strikes, "0.05", "0.3", 1)
    mp.dps = 20
    for strike, put, call in zip(strikes, *together, strict=True):
        assert_close(put, asian_put(1, strike, "0.05", "0.3", 1), 15)
        assert_close(call, asian_call(1, strike, "0.05", "0.3", 1), 15)


def test_a_call_that_is_sure_to_be_exercised():
    forward = precisely(lambda r: mp.exp(-r) * mp.expm1(r) / r, "0.05")
    assert_close(asian_call(1, 0, "0.05", "0.3", 1), forward)
    seasoned = {"elapsed": 3, "average": 2}
    assert_close(
        asian_call(1, 1, "0.05", "0.3", 1, **seasoned), precisely(lambda r: (forward + 2 * mp.exp(-r)) / 4, "0.05")
    )
    assert asian_put(1, 1, "0.05", "0.3", 1, cash_dividend=1, **seasoned) == 0


def test_without_noise():
    assert asian_call(1, ["0.5", 1, 2], 0, 0, 1) == [0.5, 0, 0]
    assert asian_put(1, "0.5", 0, 0, 4, cash_dividend=1) == 0.375  # Ruin at t = 1, with the integral 1/2.
    assert_close(asian_call(1, 1, "0.05", 0, 1), precisely(lambda r: mp.exp(-r) * (mp.expm1(r) / r - 1), "0.05"))

    def ruined(r):
        path = mp.quad(lambda u: (1 - 2 / r) * mp.exp(r * u) + 2 / r, [0, -mp.log(1 - r / 2) / r])
        return mp.exp(-r) * (1 - path)

    assert_close(asian_put(1, 1, "0.05", 0, 1, cash_dividend=2), precisely(ruined, "0.05"))


@pytest.mark.parametrize("price", [asian_call, asian_put])
def test_the_rounding_of_irrational_arguments_is_not_taken_for_a_price(price):
    pi = pytest.importorskip("sympy").pi
    with pytest.raises(ConvergenceError, match="exactly zero"):
        price(pi, pi / 3, 0, 0, 1, elapsed=2, average=0)


def test_at_maturity():
    assert asian_call(3, 1, 1, 1, 0) == 2
    assert asian_put(3, 5, 1, 1, 0, elapsed=2, average=4) == 1


@pytest.mark.parametrize(
    ("price", "sigma", "t", "digits"),
    [
        (asian_call, "0.01", "1/365", 7),
        (asian_put, "0.2", "0.25", 5),
        (asian_call, "0.5", 1, 8),
    ],
)
def test_the_cash_dividend_route_tends_to_geman_and_yors(price, sigma, t, digits):
    mp.dps = digits
    contract = {"spot": 1, "strike": 1, "rate": "0.05", "sigma": sigma, "maturity": t, "dividend_yield": "0.02"}
    assert_close(price(**contract, cash_dividend="1e-14"), price(**contract))


@pytest.mark.parametrize(
    ("sigma", "cash"),
    [(0.75, 0.5), (0.125, 0.25), (0.5, 2)],
)
def test_a_seasoned_contract_with_both_dividends_against_simulation(sigma, cash):
    mp.dps = 3
    _, y = simulation.affine(0.125 - 0.0625, sigma, -cash, 1, 2)
    strike = round(16 * (0.75 + np.mean(y)) / 2.5) / 16
    keywords = {"cash_dividend": cash, "dividend_yield": 0.0625, "elapsed": 0.5, "average": 1.5}
    surplus = np.exp(-0.25) * ((0.75 + y) / 2.5 - strike)
    assert_is_the_mean(asian_call(1, strike, 0.125, sigma, 2, **keywords), np.maximum(surplus, 0))


def test_put_call_parity_when_ruin_is_likely():
    mp.dps = 7
    contract = {"spot": 1, "strike": "0.5", "rate": "0.05", "sigma": "0.6", "maturity": 2, "cash_dividend": "0.5"}
    forward = mp.exp("-0.1") * (AffineGBM("0.05", "0.6", "-0.5", 1).integral_mean(2) / 2 - 0.5)
    assert_close(asian_call(**contract) - asian_put(**contract), forward, 5)


@pytest.mark.parametrize(
    ("price", "strike", "sign"), [(asian_call, "0.5", 1), (asian_put, 2, -1), (asian_put, "1e30", -1)]
)
def test_deep_in_the_money_with_ruin_out_of_sight_an_option_is_a_forward(price, strike, sign):
    def forward(r, cash, strike):
        return sign * mp.exp(-r) * ((1 - cash / r) * mp.expm1(r) / r + cash / r - strike)

    mp.dps = 20
    assert_close(price(1, strike, "0.05", "0.05", 1, cash_dividend="0.02"), precisely(forward, "0.05", "0.02", strike))


@pytest.mark.parametrize(("price", "sign"), [(asian_call, 1), (asian_put, -1)])
def test_an_option_is_taken_for_a_forward_only_if_the_other_side_is_negligible(price, sign):
    """With next to no cash, Geman and Yor's route says what the other side is worth."""
    mp.dps = 6
    strikes = [Fraction(5, 4) ** (-sign * j) for j in range(1, 14)]
    terms = 1, Fraction(1, 20), Fraction(3, 10), 1, Fraction(1, 10**20), 0, 0, 0
    found = forwards(begin(), Contract(sign, *map(Exact.of, terms)), list(map(Exact.of, strikes)))
    taken = [(strike, estimate.value) for strike, estimate in zip(strikes, found, strict=True) if estimate]
    assert 0 < len(taken) < len(strikes)
    for strike, value in taken:
        assert_close(price(1, strike, "0.05", "0.3", 1), precisely(lambda r, v: mp.exp(-r) * v, "0.05", value))


def test_a_cash_dividend_case_out_of_reach_is_refused_before_any_work():
    with pytest.raises(ConvergenceError, match="values of the transform"):
        asian_put(1, "0.5", "0.05", "0.01", 1, cash_dividend="0.02")


@pytest.mark.parametrize(
    "bad", [{"sigma": -1}, {"strike": -1}, {"maturity": "soon"}, {"cash_dividend": -1}, {"rate": "1j"}, {"elapsed": 1}]
)
def test_bad_input_names_the_argument(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        asian_call(**{"spot": 1, "strike": 1, "rate": 0, "sigma": 1, "maturity": 1} | bad)
