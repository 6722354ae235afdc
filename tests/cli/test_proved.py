"""--proved, and the tables of format 2."""

import shutil
from pathlib import Path

import pytest
from mpmath import mp

from tests.cli.test_commands import EQUATION, FORMATS, rows_of

pytest.importorskip("flint")

# The midpoint of ore_algebra's ball for y1(1/4).
Y1 = "1.271748483562263194664235581824326586210384327895757396803827106391012189251374223533674667629524483"
SAMPLE = ["table", "y2", "a=1,2j", *EQUATION[1:], "x=0,1,2.5", "--digits", 20]


def test_eval(run):
    assert run("eval", "y1", *EQUATION, "x=1/4", "--digits", 30, "--proved") == (0, Y1[:31] + "\n", "")


@pytest.mark.parametrize("digits", [1, 6, 7, 21, 60])
def test_the_error_of_a_row_bounds_that_of_its_text(run, digits):
    assert run("table", "y1", *EQUATION, "x=1/4", "--digits", digits, "--proved", "-o", "y1.csv")[0] == 0
    (row,) = rows_of("y1.csv")
    with mp.workdps(100):
        assert abs(mp.mpf(row["value"]) - mp.mpf(Y1)) < mp.mpf(row["error"]) < mp.mpf(10) ** (1 - digits)
    assert (row["proved"], row["format"]) == ("true", "2")


@FORMATS
def test_tables_of_format_2_stay_readable(run, suffix):
    status, out, _ = run("check", "y2", Path(__file__).with_name(f"format_2.{suffix}"), "--proved")
    assert (status, "4 of 4 rows are right" in out, "Our values are proved" in out) == (0, True, True)


@FORMATS
@pytest.mark.parametrize(("format", "flags", "marks"), [(1, ["--proved"], "fffftt"), (2, [], "fttfff")])
def test_a_table_says_which_rows_are_proved(run, suffix, format, flags, marks):
    earlier, name = Path(__file__).with_name(f"format_{format}.{suffix}"), Path(f"y2.{suffix}")
    name.write_text("".join(earlier.read_text().splitlines(keepends=True)[:4]))
    assert run(*SAMPLE, "-o", name, "--resume", *flags)[0] == 1
    assert [row["value"] for row in rows_of(name)] == [row["value"] for row in rows_of(earlier)]
    assert "".join(row["proved"][0] for row in rows_of(name)) == marks
    assert run("check", "y2", name)[0] == 0


def test_what_has_no_proof_is_refused_before_a_file_is_touched(run):
    earlier = Path(__file__).with_name("format_1.csv")
    shutil.copy(earlier, "kept.csv")
    status, _, err = run("table", "hartman_watson", "r=1", "t=1", "-o", "kept.csv", "--force", "--proved")
    assert (status, "These can: y1" in err) == (2, True)
    assert Path("kept.csv").read_text() == earlier.read_text()
