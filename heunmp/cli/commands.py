"""`heunmp verify` and `heunmp eval`."""

import json
from argparse import Namespace
from dataclasses import replace

from mpmath import mp

from ..asian.greeks.option import Greeks
from ..paper import verify
from ..precision import Number, number, options
from ..precision.options import current_options
from ..tables.catalogue import lookup
from ..tables.dialects import normalised
from ..tables.digits import digits_above, for_showing, show
from ..tables.grid import assignments, single
from .console import as_shown

_GUARD_DIGITS = 5  # So that rounding twice, to binary and to decimal, all but never changes a digit.
_LABEL_WIDTH = 11  # The longest name of a Greek, and two spaces.


def run_verify(chosen: Namespace) -> int:
    if chosen.figures:
        from .. import plot

        chosen.figures.mkdir(parents=True, exist_ok=True)
    report = verify(chosen.digits)
    if chosen.json:
        print(json.dumps(report.as_dict(), indent=2), flush=True)
    else:
        # A respelled name may be longer, so it is respelled before the columns are aligned.
        values = tuple(replace(value, name=as_shown(value.name)) for value in report.values)
        print(replace(report, values=values).as_text(chosen.verbose), flush=True)
    if chosen.figures:
        plot.save(plot.lamperti_density(), chosen.figures / "lamperti_density.png")
        plot.save(plot.resolvent(), chosen.figures / "resolvent.png")
    return 0 if report.passed else 1


def run_eval(chosen: Namespace) -> int:
    function, given = lookup(chosen.function), assignments(chosen.arguments)
    function.check_names(given)
    function.check_provable()
    with options(atol=normalised(chosen.atol)), for_showing(chosen.digits):
        result, atol = function({name: single(name, text) for name, text in given.items()}), current_options().atol
        labelled = result.as_dict() if isinstance(result, Greeks) else {}

    def shown(value: Number) -> str:
        digits = digits_above(value, atol, chosen.digits)
        return show(value, digits) if digits else "0"

    if labelled:
        for name, value in labelled.items():
            print(f"{name:<{_LABEL_WIDTH}}{shown(value)}")
        return 0
    if isinstance(result, tuple):  # A converter's results are exact.
        with mp.workdps(chosen.digits + _GUARD_DIGITS):
            result = [number("parameter", value).value.to_mp(mp) for value in result]
    for value in result if isinstance(result, list) else [result]:
        print(shown(value))
    return 0
