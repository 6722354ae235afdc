"""Files that NumPy, pandas and openpyxl write themselves, through `check` and `table --points`.

The values are those of HeunC where it is the closed form 1/(1 − z).
"""

import csv
import sys
import zipfile
from pathlib import Path

import pytest

from heunmp.tables.files import limits

np, pd, openpyxl = (pytest.importorskip(name) for name in ("numpy", "pandas", "openpyxl"))

PARAMETERS = ["q=-1", "alpha=0", "gamma=1", "delta=2", "epsilon=0"]
REAL, COMPLEX = np.array([0.1, 0.25, -0.7]), np.array([0.1 + 0.2j, 0.25 - 1j, -0.7 + 0.5j])
NAMES = ["--columns", "z,value"]


def to_json(orient, **keywords):
    return lambda frame, path: frame.to_json(path, orient=orient, double_precision=15, **keywords)


def to_excel(**keywords):
    return lambda frame, path: frame.to_excel(path, engine="openpyxl", **keywords)


def in_parts(frame, path):
    parts = {f"{name}_{part}": getattr(np, part)(frame[name]) for name in frame for part in ("real", "imag")}
    pd.DataFrame(parts).to_csv(path)


def as_reprs(frame, path):
    path.write_text("z,value\n" + "".join(f"{z!r},{value!r}\n" for z, value in frame.to_numpy()))


WRITERS = {
    "savetxt": (lambda frame, path: np.savetxt(path, frame), NAMES),
    "savetxt header": (lambda frame, path: np.savetxt(path, frame, header="z value"), []),
    "reprs": (as_reprs, []),
    "list": (lambda frame, path: path.write_text(repr([tuple(row) for row in frame.to_numpy()])), NAMES),
    "csv": (pd.DataFrame.to_csv, []),
    "csv result": (lambda frame, path: frame.rename(columns={"value": "f"}).to_csv(path), []),
    "csv unnamed": (lambda frame, path: pd.DataFrame(frame.to_numpy()).to_csv(path), NAMES),
    "csv parts": (in_parts, []),
    "to_string": (lambda frame, path: frame.to_string(path, formatters=[str, str]), []),
    **{f"json {orient}": (to_json(orient), []) for orient in (None, "records", "index", "split", "table")},
    "json values": (to_json("values"), NAMES),
    "json lines": (to_json("records", lines=True), []),
    "xlsx": (to_excel(), []),
    "xlsx offset": (to_excel(startrow=2, startcol=1, index=False, header=False), NAMES),
}


@pytest.fixture
def check(run):
    return lambda *flags: run("check", "heunc", "mine.xlsx", *PARAMETERS, *flags)


@pytest.mark.parametrize("points", [REAL, COMPLEX], ids=["real", "complex"])
@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_is_read_whole_whatever_its_name(run, check, kind, points):
    (write, flags), path = WRITERS[kind], Path("mine.xlsx")
    values = 1 / (1 - points)
    write(pd.DataFrame({"z": points, "value": values * [1, 1 + 1e-9, 1]}), path)
    status, out, _ = check("--min-digits", 13, *flags)
    assert status == 1
    assert [line.endswith("ok") for line in out.splitlines()[1:4]] == [True, False, True]
    assert "2 of 3 rows" in out

    status, out, _ = run("table", "heunc", *PARAMETERS, "--points", path, *flags)
    assert status == 0
    assert [complex(row["value"]) for row in csv.DictReader(out.splitlines())] == pytest.approx(values, rel=1e-13)


@pytest.mark.parametrize("kind", ["csv", "json None", "json lines", "xlsx", "savetxt"])
def test_a_missing_result_fails_its_row_alone(check, kind):
    write, flags = WRITERS[kind]
    write(pd.DataFrame({"z": REAL, "value": 1 / (1 - REAL) * [1, np.nan, 1]}), Path("mine.xlsx"))
    status, out, _ = check("--min-digits", 13, *flags)
    assert status == 1
    assert "2 of 3 rows" in out


def save(*worksheets):
    workbook = openpyxl.Workbook()
    for rows in worksheets:
        worksheet = workbook.create_sheet()
        for row in rows:
            worksheet.append(row)
    workbook.save("mine.xlsx")


def test_a_workbook_says_what_is_only_a_double_and_keeps_long_text(check):
    save([["z", "value"], ["0.25", 4 / 3]])
    status, _, err = check()
    assert status == 0
    assert "cells of value hold only a double" in err
    save([["z", "value"], ["0.25", "1." + "3" * 40]])
    status, _, err = check("--min-digits", 39)
    assert status == 0
    assert "double" not in err


def test_the_worksheet_with_the_table_is_found(check):
    save([["Notes on the value"], [1, 2, 3]], [["z", "value"], [0.5, 2], [0.75, "#N/A"]])
    status, out, err = check()
    assert (status, "1 of 2 rows" in out) == (1, True)
    assert "only the worksheet 'Sheet2'" in err


def test_a_formula_without_a_result_is_not_taken_for_a_default(check):
    save([["z", "derivative", "value"], [0.5, "=0+1", 2]])
    status, _, err = check()
    assert status == 2
    assert "row 2 has a formula without a result" in err


def rewrite_worksheet(change):
    with zipfile.ZipFile("mine.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile("mine.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, change(data) if name.endswith("sheet2.xml") else data)


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (lambda xml: xml + b" " * 2**21, 2, "the unpacked workbook is larger than the limit of 1 MB"),
        (lambda xml: xml.replace(b'<row r="3"', b'<row r="999999999999"'), 2, "more rows than the limit"),
        (lambda xml: xml[:-150], 2, "the workbook is damaged"),
        (lambda xml: xml.replace(b"A1:B3", b"A1:B2"), 0, "2 of 2 rows"),
        (lambda xml: xml.replace(b't="n"><v>4</v>', b"><f>2*2</f><v>4</v>"), 0, "2 of 2 rows"),
        (lambda xml: xml.replace(b't="n"><v>4</v>', b't="str"><f>""</f><v></v>'), 1, "1 of 2 rows"),
    ],
    ids=["unpacked size", "rows", "cut off", "wrong dimensions", "formula", "formula that gives nothing"],
)
def test_limits_and_damage_of_a_workbook(check, monkeypatch, change, status, message):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    save([["z", "value"], [0.5, 2], [0.75, 4]])
    rewrite_worksheet(change)
    result = check()
    assert result[0] == status
    assert message in result[1] + result[2]


def test_a_workbook_without_openpyxl_gets_the_install_command(check, monkeypatch):
    save([["z", "value"], [0.5, 2]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    status, _, err = check()
    assert status == 2
    assert "pip install openpyxl" in err
