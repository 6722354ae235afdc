import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import heunmp
from heunmp.precision import Exact, Parameter
from heunmp.precision.text import parse
from heunmp.tables.catalogue import FUNCTIONS, lookup
from heunmp.tables.dialects import normalised
from heunmp.tables.digits import show
from heunmp.tables.files import reading

PLAIN = "r,t,value\n0.5,1,0.25\n2,10,1.5e-3\n"
EXPECTED = [[Fraction(1, 2), 1, Fraction(1, 4)], [2, 10, Fraction(3, 2000)]]


def read(tmp_path, content, **keywords):
    path = tmp_path / "points"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    sheet = reading.read_sheet(path, lookup("hartman_watson"), [], needs_value=True, **keywords)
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
        ("0.5,1,0.25\n", "no header"),
        ("r,t,value\n", "no rows"),
        ("r,t\n1,2\n", "no column named value"),
        ("r,value\n1,2\n", "also needs t"),
        ("r,t,valeu\n1,2,3\n", "Did you mean value"),
        ("r,t,value,Value\n1,2,3,4\n", "line 1: there are two columns named value"),
        ("r,t,value\n1,2,3\n0,5,1,0,25\n", "line 3: 5 cells.*decimal commas"),
        ("r,t,value\n1,2\n", "line 2: 2 cells"),
        ("r;t;value\n0,5;1;2\n1.000;1;2\n", "line 2 has '0,5' and line 3 has '1.000'"),
        ('r,t,value\n"1,500",1,2\n', "line 2 .*thousands separator"),
        ('[{"r": 1,\n', "line 2: the JSON is damaged"),
        ("[" * 100_000, "nested too deeply"),
        ('{"format": 2, "rows": [{"r": 1, "t": 1, "value": 1, "status": "ok"}]}', "later heunmp"),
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
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 10)
    with pytest.raises(ValueError, match="larger than the limit"):
        read(tmp_path, PLAIN)


@pytest.mark.parametrize(
    "text",
    [
        "1.5D-3+2i",
        "1.5*^-3 + 2.*I",
        "0.0015`18.3 + 2.`18.*^0 I",
        "(1.5d-3, 2.0)",
        "1.5×10^-3 + 2im",
        '="0.0015+2J"',
        "(0.0015+2j)",
    ],
)
def test_spellings_of_a_complex_number(text):
    assert parse(normalised(text)) == Exact(3, 4000, 2000)


@given(st.floats(allow_nan=False, allow_infinity=False).filter(bool), st.integers(1, 25))
def test_shown_digits_are_correctly_rounded(value, digits):
    exact, shown = Fraction(value), Fraction(show(mp.mpf(value), digits))
    assert abs(shown - exact) <= abs(Fraction(f"{value:.{digits - 1}e}") - exact)


def test_every_public_function_of_numbers_is_in_the_catalogue():
    classes = heunmp.DCHE, heunmp.AffineGBM, heunmp.LampertiDiffusion
    methods = {
        method
        for cls in classes
        for name, method in vars(cls).items()
        if not name.startswith("_") and not isinstance(method, Parameter)
    }
    functions = {getattr(heunmp, name) for name in heunmp.__all__ if name.islower()}
    missing = (methods | functions) - {function.target for function in FUNCTIONS.values()}
    assert {f.__name__ for f in missing} == {
        "adjoint",
        "standard",
        "invert_laplace",
        "invert_laplace2",
        "options",
        "table",
        "verify",
    }
