"""`heunmp check`."""

import statistics
from argparse import Namespace
from collections.abc import Sequence

from ..precision.options import current_options
from ..precision.progress import Progress
from ..tables.catalogue import lookup
from ..tables.checking import Outcome, Verdict, verdicts
from ..tables.claims import claims
from ..tables.files import Request
from ..tables.grid import assignments, single
from .table import open_sheet

_WORST_SHOWN = 5
_WIDEST_CELL = 70  # With its label, it fills a line of 80.
_END_OF_A_CUT_CELL = 22  # The last digits and a long exponent.


def run(chosen: Namespace) -> int:
    function = lookup(chosen.function)
    function.check_provable()
    fixed = {name: single(name, text) for name, text in assignments(chosen.arguments).items()}
    if chosen.digits and chosen.min_digits and chosen.digits < chosen.min_digits:
        raise ValueError("--digits must not be below --min-digits")
    if chosen.plot:
        from .. import plot

        if chosen.plot.exists() and not chosen.force:
            raise ValueError(f"{chosen.plot} exists; pass --force to overwrite it")
    request = Request(
        function, fixed, needs_value=True, columns=chosen.columns, value_column=chosen.value, decimal=chosen.decimal
    )
    sheet = open_sheet(chosen.file, request)
    try:
        claimed = claims(sheet, function, fixed)
    except ValueError as cause:
        raise ValueError(f"{chosen.file}: {cause}") from None

    found = []
    with Progress(function.name, current_options().progress, len(claimed)) as progress:
        for verdict in verdicts(function, claimed, chosen.min_digits, chosen.digits):
            found.append(verdict)
            progress.advance()
    judged = [verdict for verdict in found if verdict.outcome is not Outcome.NOT_CHECKED]
    _report(found, judged, chosen, skipped=len(sheet.records) - len(claimed))
    if chosen.plot:
        rows = [
            (index, verdict.correct, verdict.is_right)
            for index, verdict in enumerate(found, 1)
            if verdict.outcome is not Outcome.NOT_CHECKED
        ]
        plot.save(plot.correct_digits(rows, chosen.min_digits, function.name), chosen.plot)
    if not all(verdict.is_right for verdict in judged):
        return 1
    return 0 if len(judged) == len(found) else 2


def _report(found: Sequence[Verdict], judged: Sequence[Verdict], chosen: Namespace, skipped: int) -> None:
    if not chosen.quiet:
        print("Correct digits")
        for verdict in judged:
            print(f"  {verdict.claim.place:<12}{_tenths(verdict.correct):>7}  {verdict.outcome.value}")
        print()
    if worst := sorted(judged, key=lambda verdict: (verdict.is_right, verdict.correct))[:_WORST_SHOWN]:
        print("Worst rows")
    for verdict in worst:
        arguments = " ".join(f"{name}={_cut(text)}" for name, text in verdict.claim.arguments.items())
        mark = "" if verdict.is_right else f"  {verdict.outcome.value}"
        print(f"  {verdict.claim.place}: {_tenths(verdict.correct)} digits at {arguments}{mark}")
        print(f"    yours {_cut(verdict.claim.text) or '(empty)'}\n    ours  {_cut(verdict.reference)}")
    for verdict in found:
        if verdict.outcome is Outcome.NOT_CHECKED:
            print(f"Not checked: {verdict.claim.place}: {verdict.reference.removeprefix('failed: ')}")
    demand = _demand(found, chosen.min_digits)
    summary = f"\n{sum(verdict.is_right for verdict in judged):,} of {len(found):,} rows are right {demand}."
    if digits := [verdict.correct for verdict in judged]:
        summary += f" Correct digits: least {_tenths(min(digits))}, median {_tenths(statistics.median(digits))}."
    summary += " Our values are proved." * chosen.proved
    print(summary + f" {skipped:,} rows marked as failed were skipped." * bool(skipped))


def _demand(found: Sequence[Verdict], min_digits: float | None) -> str:
    if min_digits:
        return f"to {min_digits:g} digits"
    return "within their radii" if all(verdict.claim.ball for verdict in found) else "to every digit written"


def _tenths(digits: float) -> str:
    """Rounded down, so that a row which falls short never looks as if it did not."""
    return f"{int(digits * 10) / 10:.1f}"


def _cut(text: str) -> str:
    text = "".join(c if c.isprintable() else "?" for c in text)
    end = "..." + text[-_END_OF_A_CUT_CELL:]
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - len(end)] + end
