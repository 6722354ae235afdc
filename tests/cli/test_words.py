"""Arguments that are words, the Greeks, and an absolute tolerance."""

from pathlib import Path

import pytest

TERMS = "spot=2", "rate=0.05", "sigma=0.5", "maturity=1"


def test_eval_prints_one_greek_or_all(run):
    assert run("eval", "asian_delta", "kind=Call", "strike=2", *TERMS, "--digits", 8)[:2] == (0, "0.56604943\n")
    status, output, _ = run("eval", "asian_greeks", "kind=put", "strike=4", "spot=2", "rate=0", "sigma=0", "maturity=1")
    assert status == 0
    assert [line.split()[0] for line in output.splitlines()][::7] == ["price", "cash_rho"]
    assert output.splitlines()[1] == "delta      -1.00000000000000"


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (("asian_gamma", "kind=call,put", "strike=2,3", *TERMS), "t.csv"),
        (
            ("asian_implied_volatility", "kind=call,put", "price=0.2", "spot=2", "strike=2", "rate=0", "maturity=1"),
            "t.json",
        ),
        (("integral_tail_mean", "mu=0", "sigma=1", "kappa=0", "x0=1", "t=1", "p=0.5", "upper=true,False"), "t.csv"),
    ],
)
def test_a_table_with_words_passes_its_own_check(run, words, name):
    assert run("table", *words, "--digits", 4, "-o", name)[0] == 0
    assert run("table", *words, "--digits", 4, "-o", name, "--resume")[0] == 0
    assert run("check", words[0], name)[0] == 0


def test_check_reads_a_column_of_words(run):
    Path("mine.csv").write_text("kind,strike,value\nCALL,2,0.566049\nput,2,0.566049\n")
    status, output, _ = run("check", "asian_delta", "mine.csv", *TERMS)
    assert status == 1
    assert "1 of 2 rows are right" in output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("eval", "asian_delta", "kind=1", "strike=2", *TERMS), "kind must be call or put, not '1'"),
        (("table", "asian_greeks", "kind=put", "strike=2", *TERMS), "use asian_delta"),
        (("eval", "y2", "a=1", "b=2", "c=1", "d=2", "x=1", "--atol", "small"), "atol"),
    ],
)
def test_a_wrong_word_is_named(run, words, message):
    status, _, complaint = run(*words)
    assert status == 2
    assert message in complaint


def test_with_atol_eval_shows_no_digit_below_it(run):
    parabola = "eval", "heunb", "q=0", "alpha=2", "gamma=1", "delta=0", "epsilon=-1"  # 1 − z²/2
    assert run(*parabola, "z=1", "--atol", "1e-6")[:2] == (0, "0.50000\n")
    assert run(*parabola, "z=1.41421356", "--atol", "1e-6")[:2] == (0, "0\n")
