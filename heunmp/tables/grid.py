"""Points from the command line: name=value, with lists and ranges."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Context, Decimal
from itertools import product

from ..precision import number, real
from .catalogue import WORDS, Function, checked_word, is_forever
from .dialects import normalised

MAX_ROWS = 1_000_000  # About what a spreadsheet holds.
_RANGE_DIGITS = 15  # A program that reads such a point into a double prints it back unchanged.
_GUARD_DIGITS = 15  # A million geometric steps magnify the rounding of one step by six digits.


def assignments(words: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, equals, text = word.partition("=")
        name = name.strip().lower()
        if not (equals and name and text.strip()):
            raise ValueError(f"write each argument as name=value, not {word[:60]!r}")
        if name in found:
            raise ValueError(f"{name!r} is given twice")
        found[name] = text.strip()
    return found


def single(name: str, text: str) -> str:
    """One value, checked and in our own spelling."""
    if name == "series" or (name == "theta" and text.lower() == "none"):
        return text
    if name in WORDS:
        return checked_word(name, text)
    if is_forever(name, text):
        return "inf"
    spelled = normalised(text)
    number(name, spelled)
    return spelled


def values(name: str, text: str) -> list[str]:
    """A list of values and of ranges start:stop:count, which are geometric if :log follows.

    >>> values("x", "0:1:3,7"), values("x", "1:1000:4:log")
    (['0', '0.5', '1', '7'], ['1', '10', '100', '1000'])
    """
    found: list[str] = []
    for item in text.split(","):
        found += _range(name, item, MAX_ROWS - len(found)) if ":" in item else [single(name, item.strip())]
    return found


def grid(
    function: Function, given: Mapping[str, str], rows: Sequence[Mapping[str, str]]
) -> tuple[int, Iterator[dict[str, str]]]:
    """The count and the points: every combination of the lists, for each of the rows."""
    # The argument that shares work varies fastest.
    names = sorted(given, key=lambda name: name == function.point)
    axes = [values(name, given[name]) for name in names]
    count = len(rows) * math.prod(map(len, axes))
    if count > MAX_ROWS:
        raise ValueError(f"the table would have {count:,} rows, and the limit is {MAX_ROWS:,}")
    chosen = (dict(zip(names, choice, strict=True)) for choice in product(*axes))
    if function.point in given:
        return count, ({**row, **dict(zip(names, choice, strict=True))} for row in rows for choice in product(*axes))
    return count, ({**row, **choice} for choice in chosen for row in rows)


def _range(name: str, text: str, most: int) -> list[str]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]) or not (parts[2].isascii() and parts[2].isdigit()):
        raise ValueError(f"write a range of {name} as start:stop:count or start:stop:count:log, not {text[:60]!r}")
    count = int(parts[2][:12])
    if not 2 <= count <= most:
        raise ValueError(f"a range of {name} needs 2 to {MAX_ROWS:,} values in all, not {parts[2][:20]}")
    first, last = (real(name, normalised(part)).value for part in parts[:2])
    if parts[3:] and first * last <= 0:
        raise ValueError(f"a log range of {name} needs two ends of the same sign")
    # Points are rounded, so that other programs can read them, but never so far that they merge.
    closeness = max(first.log2(), last.log2()) - (last - first).log2() if first != last else 0
    short = Context(prec=_RANGE_DIGITS + int(max(0, closeness) * math.log10(2)))
    long = Context(prec=short.prec + _GUARD_DIGITS)
    start, stop = (long.divide(end.re, end.den) for end in (first, last))
    if parts[3:]:
        step = long.divide(long.ln(long.divide(stop, start)), count - 1)
        inner = (short.multiply(start, long.exp(long.multiply(step, j))) for j in range(1, count - 1))
    else:
        exact = (first + (last - first) * j / (count - 1) for j in range(1, count - 1))
        inner = (short.divide(x.re, x.den) for x in exact)
    return [normalised(parts[0]), *(_plain(x.normalize(short)) for x in inner), normalised(parts[1])]


def _plain(value: Decimal) -> str:
    return f"{value:f}" if -7 < value.adjusted() < _RANGE_DIGITS else f"{value:e}"
