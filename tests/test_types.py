"""What a user's type checker sees."""

import inspect
import re
from pathlib import Path
from typing import Any

import pytest

import heunmp
from tools import write_stub

CALLS = {
    "heunc(1, 1, 2, 3, -1, '0.9')": "Value",
    "heunc(1, 1, 2, 3, -1, [1, 2], error=True)": "tuple[list[Value], list[Value]]",
    "DCHE(1, 2, 3, 4).y1(1, error=True)": "tuple[Value, Value]",
    "AffineGBM(0, 1, 1, 1).density(1, range(3))": "list[Value]",
    "asian_put(1, [1, 2], 0, 1, 1, cash_dividend='0.1')": "list[Value]",
    "asian_call(1, 1, 0, 1, 1)": "Value",
    "AffineGBM.standard(1, 2).cdf([1, 2], 1, error=True)": "tuple[list[Value], list[Value]]",
    "HeunEquation.confluent(1, 1, 2, 3, -1).basis(0)[1](2)": "Value",
}


@pytest.mark.slow
def test_the_overloads_follow_sequences_and_error(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    monkeypatch.chdir(Path(__file__).parents[1])
    script = tmp_path / "script.py"
    script.write_text("\n".join(["from heunmp import *", *(f"reveal_type({call})" for call in CALLS)]))
    report, _, status = api.run([str(script)])
    revealed = [re.sub(r"(\w+\.)+", "", found) for found in re.findall(r'Revealed type is "(.*)"', report)]
    assert (status, revealed) == (0, list(CALLS.values()))


@pytest.mark.parametrize("name", heunmp.__all__)
def test_nothing_public_returns_any(name):
    public = getattr(heunmp, name)
    methods = [each for key, each in vars(public).items() if inspect.isfunction(each) and not key.startswith("_")]
    for function in methods if inspect.isclass(public) else [public]:
        assert inspect.signature(function).return_annotation not in (Any, "Any", inspect.Signature.empty)


def test_the_stub_is_that_of_the_source():
    assert write_stub.STUB.read_text(encoding="utf-8") == write_stub.Stub().text(), "run python tools/write_stub.py"
