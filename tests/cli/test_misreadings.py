"""Files that could be misread in silence. The values are those of HeunC where it is 1/(1 − z)."""

import csv
import json
import tracemalloc
from pathlib import Path

import pytest

from heunmp.tables.files import limits

pd, openpyxl = (pytest.importorskip(name) for name in ("pandas", "openpyxl"))

PARAMETERS = ["q=-1", "alpha=0", "gamma=1", "delta=2", "epsilon=0"]
NAMES = ["--columns", "z,value"]
# The derivatives of 1/(1 − z) at 0.5 and at 0.75.
DERIVATIVES = {"derivative": [1, 1, 2, 2], "z": [0.5, 0.75, 0.5, 0.75], "value": [4, 16, 16, 128]}


@pytest.fixture
def check(run):
    def command(content, *flags):
        if content is not None:
            Path("mine.xlsx").write_text(content)  # The name does not matter.
        return run("check", "heunc", "mine.xlsx", *PARAMETERS, *flags)

    return command


@pytest.mark.parametrize(
    ("z", "value", "is_right"),
    [
        ("1/4", "1.3312345678901234567`20. + 1.2`2.*^-30*I", False),
        ("1/4", "1.3333333333333333333`20. + 1.2`2.*^-30*I", True),
        ("3*I", "0.1`1. + 0.3000000999`10.*I", False),
        ("3*I", "0.1049`2. + 0.3000000000`10.*I", True),
        ("3*I", "Complex[0.1000000999`10., 0.3`1.]", False),
        ("1/4", "1.33339999``3.", True),
        ("1/4", "1.33339999``5.", False),
        ("-299999", "3.3339999``8.*^-6", True),
        ("-299999", "3.3339999``11.*^-6", False),
        ("-299999", "0``4.", True),
        ("-299999", "0``6.", False),
        ("1/2*10^3", "-1/499", True),
        ("1/2*^3", "2000/1999", True),
        ("3/4*10^(-1)", "40/37", True),
    ],
)
def test_mathematicas_numbers(check, z, value, is_right):
    status, out, _ = check(f"{{{{{z}, {value}}}}}", *NAMES)
    assert (status, f"{is_right:d} of 1 rows" in out) == (0 if is_right else 1, True)


@pytest.mark.parametrize(
    "lead_in",
    [
        "(* a (* nested *) {1, 2} *)\n",
        "Out[3]= ",
        "Out[3]//InputForm=\n",
        "In[3]:= Table[{z, f[z]}, {z, 2}]\n\nOut[3]= ",
    ],
)
def test_what_mathematica_puts_around_a_list(check, lead_in):
    status, out, _ = check(lead_in + "{ (* z (* and *) y, *) {0.5, 2}, (* a (* b *), *) {0.75, 4}}", *NAMES)
    assert (status, "2 of 2 rows" in out) == (0, True)


@pytest.mark.parametrize("label", ["#2", "first\nrun", "run\n# 2, again", "a,\n\nb", "run\n1"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_labels_in_quotes(check, label, place):
    frame = pd.DataFrame({"z": [0.5, 0.75], "value": [2, 4]})
    frame.insert(place, "my\nlabel", [label, label])
    status, out, _ = check(frame.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC))
    assert (status, "2 of 2 rows" in out) == (0, True)
    frame.to_excel("mine.xlsx", index=False)
    assert "2 of 2 rows" in check(None)[1]


def test_a_bare_label_is_a_comment_with_a_notice(check):
    status, out, err = check("label,z,value\n#1,0.5,2\nb,0.75,4\n")
    assert (status, "1 of 1 rows" in out) == (0, True)
    assert "skipping line 2 as a comment" in err
    assert check('z,value\n#0.5,2\n"# so far, so good",\n0.75,4\n')[2] == ""


def test_merged_cells_hold_for_all_their_rows(check):
    pd.DataFrame(DERIVATIVES).set_index(["derivative", "z"]).to_excel("mine.xlsx")
    assert openpyxl.load_workbook("mine.xlsx").active.merged_cells.ranges
    status, out, err = check(None)
    assert (status, "4 of 4 rows" in out, "default" in err) == (0, True, False)


def test_an_array_formula_without_results_gives_no_defaults(run):
    book = openpyxl.Workbook()
    for row in [("z", "derivative"), (0.5,), (0.75,)]:
        book.active.append(row)
    book.active["B2"] = openpyxl.worksheet.formula.ArrayFormula("B2:B3", "={1;2}")
    book.save("mine.xlsx")
    status, out, err = run("table", "heunc", *PARAMETERS, "--points", "mine.xlsx")
    assert (status, out.count("failed")) == (1, 2)
    assert "formula without a result" in err


def test_a_last_row_that_is_only_formatted(check):
    book = openpyxl.Workbook()
    for row in [("z", "value"), (0.5, 2)]:
        book.active.append(row)
    book.active["B1048576"].number_format = "0.00"
    book.save("mine.xlsx")
    assert check(None)[0] == 0


@pytest.mark.parametrize("write", ["columns", "index", "split", "csv"])
def test_a_dropped_index_is_told(check, write):
    frame = pd.DataFrame({"z": [0.5, 0.5], "value": [4, 16]}, index=[1, 2])
    err = check(frame.to_csv() if write == "csv" else frame.to_json(orient=write))[2]
    assert "index" in err
    assert "default: derivative = 0" in err


@pytest.mark.parametrize(
    "content",
    ["z,derivative,value\n0.5,1,4\n0.5,,2\n", '[{"z": 0.5, "derivative": 1, "value": 4}, {"z": 0.5, "value": 2}]'],
)
def test_an_empty_cell_is_told(check, content):
    status, _, err = check(content)
    assert status == 0
    assert "derivative is empty in" in err
    assert "takes its default, 0" in err


@pytest.mark.parametrize(
    "write",
    [
        lambda count: "z,value\n" + "0.5,2\n" * count,
        lambda count: '{"z": 0.5, "value": 2}\n' * count,
        lambda count: json.dumps([{"z": 0.5, "value": 2, "note": '"]'}] * count),
        lambda count: json.dumps({"z": [0.5] * count, "value": [2] * count}),
        lambda count: "(* run *) {{z, value}" + ", {0.5, 2}" * count + "}",
    ],
)
def test_too_many_rows_are_refused_before_they_are_held(check, monkeypatch, write):
    monkeypatch.setattr(limits, "MAX_ROWS", 200)
    assert check(write(200), "--quiet")[0] == 0
    Path("mine.xlsx").write_text(write(400_000))
    tracemalloc.start()
    status, _, err = check(None)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (status, "more rows than the limit" in err) == (2, True)
    assert peak < 20 * 2**20  # Read whole, the smallest of these files takes twice as much.
