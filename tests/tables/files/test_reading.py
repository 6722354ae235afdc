import json
from fractions import Fraction

import pytest

from heunmp.precision.text import parse
from heunmp.tables.catalogue import lookup
from heunmp.tables.dialects import normalised
from heunmp.tables.files import Request, limits, read_sheet

PLAIN = "r,t,value\n0.5,1,0.25\n2,10,1.5e-3\n"
EXPECTED = [[Fraction(1, 2), 1, Fraction(1, 4)], [2, 10, Fraction(3, 2000)]]


def sheet_of(tmp_path, content, **keywords):
    path = tmp_path / "points"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_sheet(path, Request(lookup("hartman_watson"), needs_value=True, **keywords))


def read(tmp_path, content, **keywords):
    sheet = sheet_of(tmp_path, content, **keywords)
    values = [[parse(normalised(record.cells[name])) for name in ("r", "t", "value")] for record in sheet.records]
    return [[Fraction(value.re, value.den) for value in row] for row in values]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-32"),
        ("Résultats\n" + PLAIN).encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        f"```csv\n{PLAIN}```\n",
        "sep=;\n" + PLAIN.replace(",", ";"),
        'r,t,value\n"0,5",1,"0,25"\n2,10,"1,5e-3"\n',
        "# r   t   value\n  0.5   1  0.25\n  2    10  1.5D-3\n",
        'The value of theta, r and t, "by Fortran\n\n VALUE , T ,R,note\n0.25,1,0.5,"a, b"\n,,,\n\n1.5*^-3,10,2.`20,\n',
        "[run 3]\n" + PLAIN + "r,t,value\n# end\n",
        PLAIN.replace("value", "theta"),
        "the value at r and t\n" + PLAIN.replace("value", "theta"),
        'r,t,value,note\n0.5,1,0.25,"two\nlines"\n2,10,1.5e-3,\n',
        '"r" "t" "value"\n"1" 0.5 1 0.25\n"2" 2 10 0.0015\n',
        '"r","t","value"\n"one",0.5,1,0.25\n"two",2,10,0.0015\n',
        '"";"r";"t";"y"\n"1";0,5;1;0,25\n"2";2;10;0,0015\n',
        "Results\n\n| r | t | **value** |\n|--:|:-:|---|\n| 0.5 | 1 | `0.25` |\n| 2 | 10 | 0.0015 |\n\nThat is all.\n",
        "r | t | value\n--|--|--\n0.5 | 1 | 0.25\n2 | 10 | 0.0015\n",
        "r    t  value\n---  --  -----\n0.5   1  0.25\n2    10  0.0015\n",
        "r,t,value\nFraction(1, 2),np.int64(1),mpf('0.25')\n2,10,mpc(real='0.0015', imag='0.0')\n",
        '{{"r", "t", "value"}, {1/2, 1, 0.25`20.}, {2, 10, 1.5`20.*^-3}}',
        '// by me\n{"r": [0.5, 2], "t": [1, 10], "value": [0.25, 0.0015]}',
        '{"by": "me", "results": [{"r": 0.5, "t": 1, "value": 0.25}, {"r": 2, "t": 10, "value": 0.0015}]}',
        json.dumps([{"R": 0.5, "t": 1, "value": 0.25}, {"r": 2, "t": "10", "value": 0.0015}]),
    ],
    ids=lambda content: ascii(content)[:30],
)
def test_files_as_people_save_them(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        ("0.5,1,0.25\n", "no header.*--columns r,t,value"),
        ("r,t,value\n", "no rows"),
        ("# theta of r and t\n0.5 1 0.25\n", "no header.*--columns r,t,value"),
        ("value of r and t\n0.5 1 0.25\n", "If line 1 is no header.*--columns"),
        ("r,t,value\n1,2,3\0\n", "line 2 has a NUL"),
        ("r,t\n1,2\n", "no column named value"),
        ("r,value\n1,2\n", "also needs t"),
        ("r,t,mine,yours\n1,2,3,4\n", "--value NAME which of 'mine', 'yours'"),
        ("r,t,value_re\n1,2,3\n", "no column for the imaginary part of value"),
        ("r,t,re,im,value_im\n1,2,3,4,5\n", "two columns named value_im"),
        ("r,t,value\n1,2,0,25\n2,2,0,5\n", "line 2: 4 cells.*decimal commas"),
        ("r,t,value\n1,1,0.25,1e-9\n2,1,0.5,1e-9\n", "line 2: 4 cells"),
        ("r t value\n0.5 1 0.25 1e-9\n1.5 1 0.5 1e-9\n", "line 2: 4 cells"),
        ('r,t,value,note\n1,2,3,"a\n4,5,6,b\n7,8,9,c\n', "line 2: a quote is not closed"),
        ('r,t,value\n1,2,"3\n' + "4,5,6\n" * 30_000, "line 2: a quote is not closed"),
        ('{"r": 1, "t": 1, "value": 1}\n{"r": 1, "t": 1 "value": 1}\n', "line 2: the JSON is damaged"),
        ('{"r": 1, "t": 1, "value": 1}\n5\n', "line 2 is not a JSON object"),
        ('{"r": 1, "t": 1, "value": 1, "value": 2}', "'value' twice"),
        ('{"r": [1, 2], "t": [1], "value": [1, 2]}', "differ in length"),
        ("{{r, t, value},\n {1, 2, 3.`},\n {1, 2", "line 3: the list ends before its }"),
        ("{{r, t, value}, {1, 2, 3.`]}", "line 1: the ] closes no bracket"),
        ("{{r, t, value}, {1, 2, 3.`}}\n/ 2", "line 2: '/ 2' stands outside"),
        (b"\x93NUMPY\x01\x00", "binary NumPy"),
        ("r,t,value,Value\n1,2,3,4\n", "line 1: there are two columns named value"),
        ("r,t,value\n1,2,3\n0,5,1,0,25\n", "line 3: 5 cells.*decimal commas"),
        ("r,t,value\n1,2\n", "line 2: 2 cells"),
        ("r;t;value\n0,5;1;2\n1.000;1;2\n", "line 2 has '0,5' and line 3 has '1.000'"),
        ('r,t,value\n"1,500",1,2\n', "line 2 .*thousands separator"),
        ('[{"r": 1,\n', "line 2: the JSON is damaged"),
        ("[" * 100_000, "nested too deeply"),
        ('{"format": 3, "rows": [{"r": 1, "t": 1, "value": 1, "status": "ok"}]}', "later heunmp"),
        ('{"format": 1, "function": "y1", "rows": [{"r": 1, "t": 1, "value": 1}]}', "table of 'y1'"),
        (b"PK\x03\x04", "workbook"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_unusable_files_name_the_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def test_an_unclear_decimal_mark_can_be_given(tmp_path):
    assert read(tmp_path, 'r,t,value\n"1,500",1,2\n', decimal=",") == [[Fraction(3, 2), 1, 2]]


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(ValueError, match="larger than the limit"):
        read(tmp_path, PLAIN)


@pytest.mark.parametrize(
    "content",
    [
        "0.5,1,0.25\n2,10,1.5e-3\n",
        "0,5;1;0,25\n2;10;1,5e-3\n",
        "0,5\t1\t0,25\n2\t10\t1,5e-3\n",
        "% by MATLAB\n   5.0e-01   1.0e+00   2.5e-01\n   2.0e+00   1.0e+01   1.5e-03\n",
        "# 1 2 3\n0.5 1 0.25\n2 10 0.0015\n",
        "Var1,Var2,Var3\n0.5,1,0.25\n2,10,1.5e-3\n",
        '"V1" "V2" "V3"\n"1" 0.5 1 0.25\n"2" 2 10 0.0015\n',
        ",0,1,2\n0,0.5,1,0.25\n1,2,10,1.5e-3\n",
        "[[0.5, 1, 0.25], [2, 10, 1.5e-3]]",
        "[0.5, 1, 0.25]\n[2, 10, 1.5e-3]\n",
        "[(0.5, 1, mpf('0.25')), (2, 10, np.float64(0.0015))]",
        "[[.5, 1, .25], [2, 10, .15e-2]];",
        "{0.5, 1, 0.25}\n{2, 10, 1.5*^-3}\n",
        "(* {Wolfram} Language *)\ndata = {{1/2, 1, 0.2\\\n5`20.}, (* a, b *)\n {2, 10, \n 0.0015}};\n",
    ],
    ids=lambda content: ascii(content)[:30],
)
def test_files_without_a_header(tmp_path, content):
    assert read(tmp_path, content, columns=["r", "t", "value"]) == EXPECTED


def test_a_damaged_first_row_is_not_taken_for_a_title(tmp_path):
    sheet = sheet_of(tmp_path, "about 0.5,1,0.25\n2,10,0.0015\n", columns=["r", "t", "value"])
    assert [record.cells["r"] for record in sheet.records] == ["about 0.5", "2"]


def test_a_column_can_be_skipped(tmp_path):
    assert read(tmp_path, "a,0.25,0.5,1\nb,0.0015,2,10\n", columns=["_", "value", "r", "t"]) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2,3,4\n", "line 1: 4 cells, but --columns names 3"),
        ("1 2 3 4\n2 2 3 4\n", "line 1: 4 cells"),
        ("1,2\n", "line 1: 2 cells"),
        ("t,r,value\n1,2,3\n", "line 1 has t in another place"),
        ("no numbers\n", "no row of numbers"),
    ],
)
def test_columns_that_do_not_fit(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content, columns=["r", "t", "value"])


def test_two_columns_are_not_taken_for_one_with_decimal_commas(tmp_path):
    keywords = {"supplied": ["r", "t"], "columns": ["value"]}
    with pytest.raises(ValueError, match="2 cells"):
        sheet_of(tmp_path, "1,5\n", **keywords)
    assert sheet_of(tmp_path, "1,5\n", decimal=",", **keywords).records[0].cells == {"value": "1.5"}


def test_the_result_under_another_name(tmp_path):
    assert sheet_of(tmp_path, "r,t,Mine\n1,2,3\n").notices == ["taking the column 'mine' for the value"]
    sheet = sheet_of(tmp_path, "r,t,value,Mine\n1,2,3,4\n", value_column="mine")
    assert (sheet.records[0].cells["value"], sheet.notices) == ("4", ["ignoring the columns 'value'"])
    with pytest.raises(ValueError, match="no column named 'yours'"):
        sheet_of(tmp_path, "r,t,mine\n1,2,3\n", value_column="yours")


@pytest.mark.parametrize(
    "content",
    [
        "r,t,value_re,value_im\n1,2,0.5,-3\n",
        "Im(value),r,t,Re(value)\n-3,1,2,0.5\n",
        "r;t;real;imag\n1;2;0,5;-3\n",
        "r,t,value,value.imag\n1,2,0.5,-3\n",
        "r,t,Re[f],Im[f]\n1,2,5.`9.*^-1,-3\n",
        "r,t,value_r,value_i\n1,2,0.5,-3\n",
        "r,t,valueRe,valueIm\n1,2,0.5,-3\n",
        "r,t,value\n1,2,(0.5,-3)\n",
        "r t value\n1 2 0.5 - 3.0im\n",
        "r t value\n1 2 (0.5 - 3.0j)\n",
        '{"r": 1, "t": 2, "value": {"re": 0.5, "im": -3}}',
    ],
)
def test_complex_values(tmp_path, content):
    (record,) = sheet_of(tmp_path, content).records
    assert parse(normalised(record.cells["value"])) == parse("0.5-3j")


def test_an_imaginary_part_beside_a_plain_argument_is_not_ignored(tmp_path):
    sheet = sheet_of(tmp_path, "r,r_im,t,value\n1,2,3,4\n")
    assert normalised(sheet.records[0].cells["r"]) == "1+2j"
    assert sheet.notices == ["taking the column 'r_im' for the imaginary part of r"]


@pytest.mark.parametrize("content", ["value,r,t\n#N/A,1,2\n", "r t value\n1 2\n", "r,t,re,im\n1,2,3,\n"])
def test_a_row_without_a_result_is_kept(tmp_path, content):
    (record,) = sheet_of(tmp_path, content).records
    assert record.cells["value"] in ("", "#N/A")
    assert (record.cells["r"], record.cells["t"]) == ("1", "2")


@pytest.mark.parametrize(
    "content",
    [
        "r,t,value\n" + "1,1,1\n" * 4,
        '{"r": 1, "t": 1, "value": 1}\n' * 4,
        '{"r": [1, 2, 3, 4], "t": 1, "value": 1}',
        "{{r, t, value}" + ", {1, 1, 1}" * 4 + "}",
    ],
)
def test_the_limit_on_rows(tmp_path, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_ROWS", 4)
    assert len(read(tmp_path, content)) == 4
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    with pytest.raises(ValueError, match="more rows than the limit"):
        read(tmp_path, content)
