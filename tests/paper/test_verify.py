import json
from dataclasses import replace

import pytest

from heunmp import verify
from heunmp.cli import commands, main
from heunmp.paper import printed, verification
from heunmp.paper.report import Finding, PrintedValue, Report

pytest.importorskip("sympy")


def test_verify(capsys):
    assert main(["verify", "--digits", "4", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    columns = {key: [value[key] for value in report["values"]] for key in report["values"][0]}
    assert columns["reproduced"][:4] == ["0.0047812", "0.0047684", "0.016420", "0.016413"]
    assert columns["converged"] == ["0.004752", "0.004752", "0.01639", "0.01639", "0.4991", "0.009808"]
    assert columns["right_digits"] == [2, 2, 3, 3, 14, 14]
    assert report["passed"]
    assert [finding["name"] for finding in report["symbolic"] if finding["is_misprint"]] == [
        f"printed recursion of {series} is wrong" for series in ("y2", "the dominant solution", "D_k")
    ]


@pytest.mark.slow
def test_the_converged_values():
    """Against a separate program on MPFR and Arb."""
    values = verify().values
    assert (values[0].converged, values[2].converged) == ("0.00475232898198", "0.0163861192358")


def test_a_printed_value_that_is_not_reproduced_is_a_failure(monkeypatch):
    monkeypatch.setattr(printed, "RESOLVENTS", (("100", "D", "0.0098075109"),))  # What the printed D_k would give.
    ((value, finding),) = verification._resolvents(6)
    assert not finding.passed
    assert value.right_digits == 5


def test_a_failed_check_gives_status_1_and_text_stays_text(monkeypatch, capsys):
    report = Report(5, (PrintedValue("p", "1", "1", "1", "0", 1),), (), (Finding("<b>", passed=False),))
    monkeypatch.setattr(commands, "verify", lambda digits: report)
    assert main(["verify"]) == 1
    assert "1 of 1 checks FAILED" in capsys.readouterr().out
    assert "&lt;b&gt;" in report._repr_html_()
    assert replace(report, numeric=()).passed


@pytest.fixture
def shown(monkeypatch, capsys):
    """What the command prints of a report with fifty checks that hold, a misprint and a failure."""
    holding = tuple(Finding(f"identity {n}", passed=True) for n in range(50))
    misprint = Finding("printed recursion is wrong", True, "residual d/k", is_misprint=True)
    values = (PrintedValue("p", "0.12", "0.12", "0.13", "5e-3", 1),) * 6
    report = Report(2, values, (*holding, misprint), (Finding("second opinion", False, "1 and 2"),))
    monkeypatch.setattr(commands, "verify", lambda digits: report)

    def command(*flags):
        assert main(["verify", "--jobs", "1", *flags]) == 1
        return capsys.readouterr().out

    return command


def test_the_report_fits_a_screen_and_hides_no_failure(shown):
    lines = shown().splitlines()
    assert len(lines) <= 25
    assert "Symbolic checks: 51 of 51 hold" in lines
    assert "  printed recursion is wrong: residual d/k" in lines
    assert "  FAILED  second opinion: 1 and 2" in lines
    assert lines[-1] == "1 of 52 checks FAILED."


def test_verbose_and_json_list_every_check(shown):
    assert shown("--verbose").count("identity") == 50
    report = json.loads(shown("--json"))
    assert report.keys() == {"digits", "values", "symbolic", "numeric", "passed"}
    assert len(report["symbolic"]) == 51
    assert report["numeric"] == [{"name": "second opinion", "passed": False, "detail": "1 and 2", "is_misprint": False}]


def test_the_resolvents_are_proved_and_the_report_says_so():
    pytest.importorskip("flint")
    lines = Report(12, (), (), tuple(verification._proofs(12))).as_text().splitlines()
    # The paper prints 0.499062426649333 and 0.00980754872574340. The last digits are from reference_values.txt.
    assert "  ok      h̃(0.01) is proved in ball arithmetic: 0.499062426649332 ± 1e-15" in lines
    assert "  ok      h̃(100) is proved in ball arithmetic: 0.00980754872574339 ± 1e-17" in lines
