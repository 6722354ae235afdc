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
