"""A list of rows in brackets, as Mathematica, Maple and Python print it. It is cut at its commas, not evaluated."""

import re
from collections.abc import Iterator

from .cells import Cells, Line
from .header import table_in
from .limits import check_count
from .request import Request

_BLANKS = re.compile(r"\s*")
_INPUT_CELL = r"In\[\d+\] ?:=(?:.|\n){0,2000}?(?=Out\[)"  # The command that a notebook shows above its output.
_ASSIGNMENT = r"(?:Out\[\d+\](?: ?// ?\w+)?|In\[\d+\]|\w+)\s*:?=\s*"
_LEAD_IN = re.compile(rf"{_INPUT_CELL}|{_ASSIGNMENT}")
_OPENING = re.compile(r'\{\s*(?:[-+.\d{"]|\(\*)|\[\s*[\[(]')
_COMMENT_MARK = re.compile(r"\(\*|\*\)")
_MARK = re.compile(r'"[^"\n]*"|\(\*|[][(){},]')
_CLOSERS = {"{": "}", "[": "]", "(": ")"}


def is_list(text: str) -> bool:
    try:
        return bool(_OPENING.match(text, _after_lead_in(text)))
    except ValueError:  # A title may start with "(*" too.
        return False


def _after_lead_in(text: str) -> int:
    """The position after any comments, and after a "data =" or an "Out[3]="."""
    position = 0
    while blanks := _BLANKS.match(text, position):
        if text.startswith("(*", position := blanks.end()):
            position = _end_of_comment(text, position + len("(*"))
        elif lead_in := _LEAD_IN.match(text, position):
            position = lead_in.end()
        else:
            break
    return position


def read_list(text: str, request: Request) -> Cells:
    start = _after_lead_in(text)
    groups = list(_groups(text, start))
    if len(groups) > 1:  # A row to a line, with no brackets around them all.
        rows = groups
    elif any(item[:1] in ("{", text[start], "(") and item[-1:] in "}])" for item in groups[0]):
        rows = [_row(item) for item in groups[0]]
    else:
        rows = groups if len(request.columns) > 1 else [[item] for item in groups[0]]
    lines = [Line(f"row {index}", [_cell(item) for item in row]) for index, row in enumerate(rows, 1)]
    return table_in(lines, request)


def _row(item: str) -> list[str]:
    inner = list(_groups(item, 0)) if item[:1] in _CLOSERS and item[-1:] == _CLOSERS[item[0]] else []
    return inner[0] if len(inner) == 1 else [item]


def _cell(item: str) -> str:
    """Mathematica breaks a long number with a backslash, and a sum after its sign."""
    return " ".join(re.sub(r"\\\n\s*", "", item).split()).strip("\"'")


def _groups(text: str, start: int) -> Iterator[list[str]]:
    """The items of each outermost pair of brackets."""
    expected: list[str] = []
    items: list[str] = []
    pieces: list[str] = []  # Of the current item, between comments.
    count, position = 0, start
    while mark := _MARK.search(text, position):
        position = mark.end()
        if mark[0] == "(*":
            pieces.append(text[start : mark.start()])
            start = position = _end_of_comment(text, position)
        elif mark[0] in _CLOSERS:
            expected.append(_CLOSERS[mark[0]])
            if len(expected) == 1:
                _check_blank(text, start, mark.start())
                items, pieces, start = [], [], position
        elif not mark[0].startswith('"'):
            if mark[0] != "," and expected[-1:] != [mark[0]]:
                raise ValueError(f"line {_line_at(text, position)}: the {mark[0]} closes no bracket of its kind")
            if len(expected) == 1:
                items.append("".join([*pieces, text[start : mark.start()]]).strip())
                pieces, start = [], position
                check_count(max(count, len(items)) - 1)
            if mark[0] != "," and expected.pop() and not expected:
                count += 1
                yield items
    if expected:
        raise ValueError(f"line {_line_at(text, len(text.rstrip()))}: the list ends before its {expected[-1]}")
    _check_blank(text, start, len(text))


def _end_of_comment(text: str, position: int) -> int:
    """Mathematica's comments nest."""
    depth = 1
    for mark in _COMMENT_MARK.finditer(text, position):
        depth += 1 if mark[0] == "(*" else -1
        if not depth:
            return mark.end()
    raise ValueError(f"line {_line_at(text, position)}: the comment is not closed")


def _check_blank(text: str, start: int, end: int) -> None:
    if stray := text[start:end].strip(" \t\n,;:"):
        raise ValueError(f"line {_line_at(text, text.index(stray, start))}: {stray[:30]!r} stands outside the list")


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
