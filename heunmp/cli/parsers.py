"""The flags of each command."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

from ..precision import Options
from ..tables.catalogue import FUNCTIONS, suggestion
from ..version import __version__
from . import check, commands, table
from .workers import cores

LIMITS = ("max_digits", "max_guard_digits", "max_terms", "max_evaluations", "max_seconds")


def parse(words: list[str]) -> argparse.Namespace:
    """Flags and name=value words may come in any order, which argparse's subcommands do not allow."""
    parsers = {"verify": _verify(), "eval": _eval(), "table": _table(), "check": _check()}
    if words and words[0] in parsers:
        return parsers[words[0]].parse_intermixed_args(words[1:])
    overview = "\n".join(f"  {name:<8}{parser.description}" for name, parser in parsers.items())
    top = argparse.ArgumentParser(
        "heunmp",
        description="Heun functions, geometric Brownian motion with affine drift and Asian options, to any precision.",
        epilog=f"commands:\n{overview}\n\n`heunmp COMMAND --help` says more.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("command", metavar="COMMAND", help=", ".join(parsers))
    top.add_argument("--version", action="version", version=f"heunmp {__version__}")
    command = top.parse_args(words[:1] or ["--help"]).command
    top.error(f"there is no command {command!r}.{suggestion(command, parsers)}")


def _command(
    name: str, run: Callable[[argparse.Namespace], int], description: str, epilog: str = ""
) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"heunmp {name}",
        description=description,
        epilog=epilog,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run, proved=False)
    group = parser.add_argument_group("work")
    group.add_argument(
        "--jobs", type=_count, default=cores(), metavar="N", help="processes to use (default: all cores)"
    )
    group.add_argument(
        "--integrator", choices=("taylor", "odefun"), default="taylor", help="odefun is a slow second opinion"
    )
    for limit in LIMITS:
        kind = _amount if limit == "max_seconds" else _count
        flag = "--" + limit.replace("_", "-")
        group.add_argument(
            flag, type=kind, default=getattr(Options, limit), metavar="N", help="work limit (default %(default)s)"
        )
    return parser


def _function_command(
    name: str, run: Callable[[argparse.Namespace], int], description: str, example: str
) -> argparse.ArgumentParser:
    usable = [function for function in FUNCTIONS.values() if function.point or name == "eval"]
    lines = [
        f"example:\n  heunmp {name} {example}\n\nfunctions and their arguments:",
        *(f"  {function.name:<26}{function.usage()}" for function in usable),
        "\nnu and sign may stand for mu, sigma and kappa, in the paper's scaling.",
        "kind is call or put, and upper is true or false.",
        "A ' after a name that has [derivative] takes one: \"y1'\".",
    ]
    parser = _command(name, run, description, "\n".join(lines))
    parser.add_argument("function", metavar="FUNCTION")
    parser.add_argument("--proved", action="store_true", help="prove each digit in ball arithmetic, or fail")
    return parser


def _add_digits(parser: argparse.ArgumentParser, default: int) -> None:
    parser.add_argument(
        "--digits", type=_count, default=default, metavar="N", help="significant digits (default %(default)s)"
    )


def _add_file_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--columns", type=_names, default=(), metavar="NAMES", help="for a file without a header: z,value; _ skips one"
    )
    parser.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the file's decimal mark, . or , if that is unclear"
    )


def _verify() -> argparse.ArgumentParser:
    parser = _command("verify", commands.run_verify, "Reproduce the paper's numbers and compute their true values.")
    _add_digits(parser, 12)
    parser.add_argument("--verbose", action="store_true", help="list every check")
    parser.add_argument("--json", action="store_true", help="print the whole report as JSON")
    parser.add_argument("--figures", type=Path, metavar="DIR", help="also write the paper's two figures there")
    return parser


def _eval() -> argparse.ArgumentParser:
    parser = _function_command("eval", commands.run_eval, "Print one value.", "y2 a=1 b=2 c=1.6 d=2 x=1 --digits 50")
    parser.add_argument("arguments", nargs="*", metavar="name=value")
    _add_digits(parser, 15)
    parser.add_argument("--atol", default="0", metavar="X", help="also stop at this absolute error, as a zero needs")
    return parser


def _table() -> argparse.ArgumentParser:
    example = "y2 a=1 b=1,2 c=1.6 d=2 x=0.1:10:100 --digits 30 --output y2.csv"
    parser = _function_command("table", table.run, "Write a table of reference values.", example)
    parser.add_argument(
        "arguments", nargs="*", metavar="name=values", help="a list a,b,c of numbers and ranges start:stop:count[:log]"
    )
    _add_digits(parser, 15)
    parser.add_argument("--points", type=Path, metavar="FILE", help="take arguments from the columns of this file")
    _add_file_flags(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--format", choices=("csv", "json"), help="default: json for a .json file, else csv")
    existing = parser.add_mutually_exclusive_group()
    existing.add_argument("--resume", action="store_true", help="keep the rows that the file has, and add the rest")
    existing.add_argument("--force", action="store_true", help="overwrite the file")
    return parser


def _check() -> argparse.ArgumentParser:
    description = "Count the correct digits of another implementation's values."
    parser = _function_command("check", check.run, description, "y2 mine.csv --min-digits 12")
    parser.add_argument("file", type=Path, metavar="FILE", help="a column for each argument, and one for the value")
    parser.add_argument("arguments", nargs="*", metavar="name=value", help="arguments that have no column")
    parser.add_argument(
        "--min-digits",
        type=_amount,
        metavar="N",
        help="digits each row must have (default: all that it is written with)",
    )
    parser.add_argument("--digits", type=_count, metavar="N", help="compare no more digits than this, to save time")
    parser.add_argument("--value", metavar="NAME", help="the column of the results, if it is not named value")
    _add_file_flags(parser)
    parser.add_argument("--quiet", action="store_true", help="leave out the list of all rows")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the correct digits of each row")
    parser.add_argument("--force", action="store_true", help="overwrite the plot")
    return parser


def _names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")] if "," in text else text.split()
    if not any(names):
        raise argparse.ArgumentTypeError("must name the columns in their order, as in z,value")
    return names


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text)):
        raise argparse.ArgumentTypeError(f"must be a whole number, 1 or more, not {text[:30]!r}")
    return int(text)


def _amount(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a positive number, not {text[:30]!r}")
