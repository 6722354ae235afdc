import csv
import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from heunmp.cli import main

EQUATION = ["a=1", "b=2", "c=1.6", "d=2"]
Y2_AT_1 = "1.7881743201982994951970564167027853564068425717027"  # From a separate program on MPFR and Arb.
FORMATS = pytest.mark.parametrize("suffix", ["csv", "json"])


def rows_of(name):
    text = Path(name).read_text()
    return json.loads(text)["rows"] if str(name).endswith("json") else list(csv.DictReader(text.splitlines()))


def test_eval_prints_the_value_alone(run):
    assert run("eval", "y2", *EQUATION, "--digits", 50, "x=1") == (0, Y2_AT_1 + "\n", "")
    assert run("eval", "y1'", *EQUATION, "x=1", "--digits", 5)[1] == "1.7377\n"
    assert run("eval", "ruin_probability", "nu=1", "x0=1", "t=1")[1] == "0\n"
    assert run("eval", "heunt_from_maple", "alpha=1", "beta=2", "gamma=3", "--digits", 2)[1].split() == [
        "-1.0",
        "-1.0",
        "-3.0",
        "0",
        "-3.0",
    ]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["asian_cal"], 2, "Did you mean asian_call?"),
        (["hartman_watson", "r=1", "tt=1"], 2, "Did you mean t?"),
        (["y2", "a=1"], 2, "also needs b, c, d, x"),
        (["y2", *EQUATION, "x"], 2, "name=value"),
        (["y2", *EQUATION, "x=1", "x=2"], 2, "twice"),
        (["y2", *EQUATION, "x=open('made','w')"], 2, "not a usable number"),
        (["y2", *EQUATION, "x=1", "--digits", 10**6], 1, "max_digits"),
        (["density", "nu=1", "mu=1", "x0=1", "t=1", "x=1"], 2, "not a mixture"),
    ],
)
def test_eval_explains_failures(run, words, status, message):
    result = run("eval", *words)
    assert result[:2] == (status, "")
    assert message in result[2]
    assert not os.listdir()


def test_help_lists_the_functions(capsys):
    with pytest.raises(SystemExit):
        main(["eval", "--help"])
    assert "lamperti_density          mu sigma z0 t z" in capsys.readouterr().out


@FORMATS
def test_a_table_passes_its_own_check_until_a_digit_changes(run, suffix):
    name = Path(f"y2.{suffix}")
    assert run("table", "y2", "a=1,2j", "b=2", "c=1.6", "d=2", "x=0.5:1.5:3,1e-9", "--digits", 30, "-o", name)[0] == 0
    row = rows_of(name)[1]
    assert (row["x"], row["value"], row["status"]) == ("1", Y2_AT_1[:30] + "0", "ok")
    assert abs(Decimal(row["value"]) - Decimal(Y2_AT_1)) < Decimal(row["error"]) < Decimal("1e-29")
    status, out, _ = run("check", "y2", name)
    assert status == 0
    assert "8 of 8 rows are right" in out

    name.write_text(name.read_text().replace(row["value"], row["value"][:-1] + "1"))
    status, out, _ = run("check", "y2", name, "--quiet")
    assert status == 1
    assert out.splitlines()[1].startswith("  line 3: 29." if suffix == "csv" else "  row 2: 29.")
    assert run("check", "y2", name, "--min-digits", 28)[0] == 0


@pytest.mark.parametrize("name", ["format_1.csv", "format_1.json"])
def test_tables_of_format_1_stay_readable(run, name):
    status, out, _ = run("check", "y2", Path(__file__).with_name(name))
    assert status == 0
    assert "4 of 4 rows are right" in out
    assert "2 rows marked as failed" in out


def test_a_failing_point_is_marked_and_text_stays_text(run):
    Path("points.csv").write_text("X;Derivative\n1;\n0;\n=1+cmd|x;\n0,5;1\n")
    status, _, err = run("table", "y2", *EQUATION, "--points", "points.csv", "-o", "out.csv")
    assert status == 1
    assert "2 of 4 points failed" in err
    rows = rows_of("out.csv")
    assert [row["status"][:7] for row in rows] == ["ok", "failed:", "failed:", "ok"]
    assert [row["x"] for row in rows] == ["1", "0", "'=1+cmd|x", "0.5"]


def test_an_existing_file_is_not_overwritten_unasked(run):
    Path("mine.csv").write_text("precious\n")
    words = "table", "y2", *EQUATION, "x=1", "-o", "mine.csv"
    assert run(*words)[0] == run(*words, "--resume")[0] == run(*words, "x=oops", "--force")[0] == 2
    assert Path("mine.csv").read_text() == "precious\n"
    assert run(*words, "--force")[0] == 0


@FORMATS
@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.99, 1])
def test_a_table_cut_off_anywhere_resumes(run, suffix, share):
    name = Path(f"y2.{suffix}")
    words = "table", "y2", *EQUATION, "x=1:9:9", "-o", name
    run(*words)
    whole = name.read_text()
    name.write_text(whole[: int(share * len(whole))])
    assert run(*words, "--resume")[0] == 0
    assert name.read_text() == whole


@FORMATS
@pytest.mark.parametrize("other", [["x=2:9:8"], ["x=1"], ["x=1:9:9", "--digits", 20]])
def test_another_table_does_not_resume(run, suffix, other):
    name = Path(f"y2.{suffix}")
    run("table", "y2", *EQUATION, "x=1:9:9", "-o", name)
    whole = name.read_text()
    status, _, err = run("table", "y2", *EQUATION, *other, "-o", name, "--resume")
    assert (status, name.read_text()) == (2, whole)
    assert "cannot resume" in err


@FORMATS
@pytest.mark.parametrize("share", [0.07, 0.6, 1])
def test_a_table_of_the_earlier_version_resumes(run, suffix, share):
    earlier, name = Path(__file__).with_name(f"format_1.{suffix}"), Path(f"y2.{suffix}")
    whole = earlier.read_text()
    name.write_text(whole[: int(share * len(whole))])
    assert run("table", "y2", "a=1,2j", *EQUATION[1:], "x=0,1,2.5", "--digits", 20, "-o", name, "--resume")[0] == 1
    assert [row["value"] for row in rows_of(name)] == [row["value"] for row in rows_of(earlier)]


@FORMATS
@pytest.mark.parametrize("copies", [1, 1000])
@pytest.mark.parametrize("damaged", ['"1.788', '1.7"88'])
def test_a_stray_quote_is_named_and_the_file_kept(run, suffix, copies, damaged):
    name = Path(f"y2.{suffix}")
    words = "table", "y2", *EQUATION, "x=0.5,1,2,3,4,5", "-o", name
    run(*words)
    lines = name.read_text().replace("1.788", damaged).splitlines(keepends=True)
    name.write_text(text := "".join(lines[:3] + lines[3:6] * copies + lines[6:]))
    status, _, err = run(*words, "--resume")
    assert (status, name.read_text(), os.listdir()) == (2, text, [name.name])
    assert f"cannot resume {name}: line 3: " in err


@pytest.mark.parametrize(
    ("content", "status", "message"),
    [
        ("x,value\n1,1.7881743202\n", 0, "1 of 1 rows"),
        ("x,value\n1,1.788`3.\n", 0, "1 of 1 rows"),
        ("x,value\n1,NaN\n", 1, "0.0 digits"),
        ("x,value\n1e5,0\n", 1, "0 of 1 rows"),
        ("x,value\n1,1.788\n0,1\n", 2, "Not checked: line 3"),
        ("x,value\n1,1.788\n2,\n3,#N/A\n", 1, "1 of 3 rows"),
        ("x,value\n1,\n", 1, "NO VALUE"),
        ("x,value\n1,1\n,2\n", 2, "line 3: the cell of x is empty"),
        ("x_re,x_im,value\n1,,2\n", 2, "line 2: x = "),
        ("x,value\n1,open('made','w')\n", 2, "line 2: "),
        ("x,value\n1,[1.5 +/- 0.3]\n", 0, "1 of 1 rows are right within their radii"),
        ("x,value\n1,[1.79 +/- 1.826e-3]\n", 0, "1 of 1 rows"),
        ("x,value\n1,[1.79 +/- 1.825e-3]\n", 1, "OUTSIDE THE BALL"),
        ("x,value\n1,[1.7881743201982994952 +/- 3.0e-21]\n", 0, "1 of 1 rows"),
        ("x,value\n1,[1.7881743201982994952 +/- 2.9e-21]\n", 1, "OUTSIDE THE BALL"),
        ("x,value\n1,[1.79 +/- 0.01] + [0.01 +/- 0.009]j\n", 1, "OUTSIDE THE BALL"),
        ("x value\n[1.0 +/- 1e-20] [1.79 +/- 0.01] + [+/- 1e-9]j\n", 0, "midpoints"),
        ("x,value\n1e99999,1\n", 2, "line 2: x = '1e99999' is not a usable number: its exponent is beyond"),
        ("x,value\n1," + "1" * 30_000, 2, "the limit is 25,000"),
        ("x,a,value\n1,1,1\n", 2, "both a column and on the command line"),
        ("x,derivitive,value\n1,1,1\n", 2, "Did you mean derivative?"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_check_statuses(run, content, status, message):
    Path("mine.csv").write_text(content)
    result = run("check", "y2", "mine.csv", *EQUATION)
    assert result[0] == status
    assert message in result[1] + result[2]


@pytest.mark.parametrize(("ball", "status"), [("1.78817 +/- 1e-5", 0), ("1.78817 +/- 1e-6", 1), ("1.8 +/- 0.1", 1)])
def test_a_ball_needs_both_our_value_and_the_digits_asked_for(run, ball, status):
    Path("mine.csv").write_text(f"x,value\n1,[{ball}]\n")
    assert run("check", "y2", "mine.csv", *EQUATION, "--min-digits", 5)[0] == status


def test_a_missing_file(run):
    assert run("check", "y2", "absent.csv") == (2, "", "heunmp: absent.csv: No such file or directory\n")


def test_check_can_plot(run):
    pytest.importorskip("matplotlib")
    Path("mine.csv").write_text("x,value\n1,1.788\n2,1\n")
    assert run("check", "y2", "mine.csv", *EQUATION, "--plot", "errors.png")[0] == 1
    assert Path("errors.png").read_bytes().startswith(b"\x89PNG")
    assert run("check", "y2", "mine.csv", *EQUATION, "--plot", "errors.png")[0] == 2


def test_a_missing_extra_gets_the_install_command():
    code = "import sys; sys.modules['matplotlib'] = None; from heunmp.cli import main; "
    code += "sys.exit(main(['verify', '--figures', 'x']))"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert result.returncode == 2
    assert "pip install matplotlib" in result.stderr


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("ruin_probability mu=0.07 sigma=0.2 kappa=-4 x0=100 t=Inf mortality=0.0367", "0.146157"),
        ("cdf mu=0 sigma=1 kappa=1 x0=0 t=1 x=1", "0.634379"),
        ("european_put spot=100 strike=100 rate=0.05 sigma=0.3 maturity=1 cash_dividend=2", "10.2260"),
        ("average_strike_call spot=100 rate=0.05 sigma=0.3 maturity=1", "8.08488"),
        pytest.param(
            "asian_call spot=100 strike=100 rate=0.05 sigma=0.3 maturity=1 start=0.5", "11.3824", marks=pytest.mark.slow
        ),
        ("heund_from_maple alpha=1 beta=2 gamma=3 delta=4 z=1/2", "2.15325"),
    ],
)
def test_contracts_and_horizons_reach_every_command(run, words, expected):
    """The values were found apart from heunmp."""
    assert run("eval", *words.split(), "--digits", 6)[1] == expected + "\n"
    assert run("table", *words.split(), "--digits", 4, "--output", "t.csv")[0] == 0
    assert run("check", words.split()[0], "t.csv")[0] == 0
