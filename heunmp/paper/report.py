"""What `verify` finds, as data, as text and as a table for notebooks."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass
from html import escape
from typing import Any
from unicodedata import combining

_HEADINGS = ("", "printed", "reproduced", "converged", "error", "right digits")


@dataclass(frozen=True)
class PrintedValue:
    """A number of the paper. All values are decimal text."""

    name: str
    printed: str
    reproduced: str
    """By the paper's own algorithm."""
    converged: str
    error: str
    """The estimated absolute error of `converged`."""
    right_digits: int
    """How many of the printed digits are right."""


@dataclass(frozen=True)
class Finding:
    """A check that should hold. That a known misprint is wrong is such a check too."""

    name: str
    passed: bool
    detail: str = ""
    is_misprint: bool = False


class Proof(Finding):
    """A value that has been enclosed in a ball. The report always shows it."""


@dataclass(frozen=True)
class Report:
    """What `verify` returns: the paper's numbers in ``values``, and the checks in ``symbolic`` and ``numeric``."""

    digits: int
    values: tuple[PrintedValue, ...]
    symbolic: tuple[Finding, ...]
    numeric: tuple[Finding, ...]

    @property
    def passed(self) -> bool:
        """Whether every check holds."""
        return all(finding.passed for finding in self._findings())

    def as_dict(self) -> dict[str, Any]:
        """The data that ``heunmp verify --json`` prints."""
        return {key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()} | {
            "passed": self.passed
        }

    def as_text(self, verbose: bool = False) -> str:
        """The paper's numbers, a line for each group of checks, the proofs, the misprints and any failure.

        With `verbose`, every check.
        """
        rows = [_HEADINGS, *(tuple(map(str, astuple(value))) for value in self.values)]
        lines = ["The paper's numbers", *_aligned(rows), ""]
        for title, findings in self._sections():
            lines.append(_tally(title, findings))
            shown = [finding for finding in findings if verbose or not finding.passed or isinstance(finding, Proof)]
            lines += [f"  {_mark(finding):<6}  {_described(finding)}" for finding in shown]
            lines += [""] if verbose else []
        if misprints := [finding for finding in self._findings() if finding.is_misprint and finding.passed]:
            lines += [] if verbose else [""]
            lines += ["Misprints found in the paper", *(f"  {_described(finding)}" for finding in misprints)]
        return "\n".join(lines).rstrip() + f"\n\n{self._verdict()}"

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        parts = [_html_table(_HEADINGS, [astuple(value) for value in self.values])]
        for title, findings in self._sections():
            rows = _html_table(("", "check", "detail"), [(_mark(f), f.name, f.detail) for f in findings])
            parts.append(f"<details><summary>{_tally(title, findings)}</summary>{rows}</details>")
        return "".join([*parts, f"<p>{self._verdict()}</p>"])

    def _findings(self) -> tuple[Finding, ...]:
        return (*self.symbolic, *self.numeric)

    def _sections(self) -> list[tuple[str, tuple[Finding, ...]]]:
        return [("Symbolic checks", self.symbolic), ("Numerical checks", self.numeric)]

    def _verdict(self) -> str:
        findings = self._findings()
        failed = sum(not finding.passed for finding in findings)
        return f"{failed} of {len(findings)} checks FAILED." if failed else f"All {len(findings)} checks hold."


def _mark(finding: Finding) -> str:
    return "ok" if finding.passed else "FAILED"


def _described(finding: Finding) -> str:
    return f"{finding.name}: {finding.detail}" if finding.detail else finding.name


def _tally(title: str, findings: Sequence[Finding]) -> str:
    return f"{title}: {sum(finding.passed for finding in findings)} of {len(findings)} hold"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = ([cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)] for row in rows)
    return ["  " + "  ".join(cells).rstrip() for cells in padded]


def _width(text: str) -> int:
    """The tilde of h̃ takes no room."""
    return sum(not combining(character) for character in text)


def _html_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return (
            "<tr>" + "".join(f'<{tag} style="text-align: left">{escape(str(cell))}</{tag}>' for cell in cells) + "</tr>"
        )

    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"
