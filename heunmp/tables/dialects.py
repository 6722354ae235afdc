"""Numbers as other programs write them, respelled as ours. Text is matched against patterns, never evaluated."""

import re
from dataclasses import dataclass

from ..precision.text import MAX_LENGTH, parse

LONG_EXPONENT = re.compile(r"e([+-]?\d{5,30})(?!\d)", re.IGNORECASE)
"""Too long for an exact argument, but not for a result."""
SPREADSHEET_ERROR = re.compile(r"#(?:n/a|nv|(?:div/0|value|wert|num|zahl|ref|null|spill|calc)!|name\?)", re.IGNORECASE)

_PLAIN = re.compile(r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?")
_DECIMAL = re.compile(r"(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r"""'(.*)|="(.*)\"""")

_MODULE = r"\b(?:(?:np|numpy|mp|mpmath|decimal|fractions|flint|gmpy2)\.)?"
_TYPE = r"(?:(?:float|complex|u?int)\d*|c?longdouble|array|mpf|mpc|mpfr|arb|acb|Decimal)"
_ONE_NUMBER = re.compile(rf"""{_MODULE}{_TYPE}\( ?(['"]?)([^(),'"]+)\1 ?\)""")
_FRACTION = re.compile(rf"{_MODULE}(?:Fraction|Rational|mpq)[(\[](-?\d+), ?(\d+)[)\]]")
_TWO_PARTS = re.compile(
    rf"""{_MODULE}(?:mpc|[cC]omplex)[(\[](?:real=)?['"]?([^,'"]+)['"]?, ?(?:imag=)?['"]?([^,'"]+)['"]?[)\]]"""
)
_HALF_OF_A_PAIR = r"[^(),]*[^(), eE+-]"  # Not unfinished: (1, -) is not 1-j.
_PAIR = re.compile(rf"\(({_HALF_OF_A_PAIR}) ?, ?({_HALF_OF_A_PAIR}) ?\)")

_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dq](?=[+-]?\d)", re.IGNORECASE)
# In 1/2*10^3 the power multiplies the fraction. In 1/2*^3 it is part of the denominator, as in 1/2e3.
_FRACTION_TIMES_POWER = re.compile(r"(?<=[\d.])( ?/ ?[\d.]+)( ?[*×·x] ?10 ?\^ ?(?:\([+-]?\d+\)|[+-]?\d+))")
_POWER_OF_TEN = re.compile(r"(?<=[\d.]) ?(?:\*\^|[*×·x] ?10 ?\^) ?\(?([+-]?\d+)\)?")
_PRECISION_MARK = re.compile(r"`(`?)(-?\d*\.?\d*)")
_MARKED_NUMBER = re.compile(r"([\d.]+)`(`?)(-?\d{0,9})\.?\d*")
_BETWEEN_PARTS = re.compile(r"(?<=[\d.])(?=[+-])")
_IMAGINARY_FRACTION = re.compile(r"(?:\((-?\d+) ?\* ?I\)|(?<![\w*])I)/(\d+)$")
_IMAGINARY_UNIT = re.compile(r"(?<=[\d.\]]) ?\*? ?(?:im|[ijIJ])$")
_BRACKETS = re.compile(r"\[([^\[\]]*)\](j?)")

_MISSING = re.compile(
    rf"|-|n/?a|<na>|null|none|nothing|missing(?:\[.*\])?|undefined|\$failed|\$aborted|{SPREADSHEET_ERROR.pattern}",
    re.IGNORECASE,
)
_NOT_FINITE = re.compile(
    r"(?<![a-z])(?:nan|(?:complex|directed)?inf(?:inity)?|indeterminate)(?:im|[ij])?(?![a-z])|∞|^\*+$", re.IGNORECASE
)


@dataclass(frozen=True)
class Ball:
    """An enclosure, as Arb prints it. Each part of the number is within its radius of the midpoint's."""

    midpoint: str
    real_radius: str
    imaginary_radius: str


def normalised(text: str) -> str:
    """Undo the spellings of Fortran, Mathematica, Julia, Python and spreadsheets.

    >>> [normalised(text) for text in ("1.5D-3", "1.5`20.*^-3", "(1.0, -2.0)", "1 + 2*I", "np.float64(0.5)")]
    ['1.5e-3', '1.5e-3', '1.0-2.0j', '1+2j', '0.5']
    """
    if len(text) > MAX_LENGTH or _PLAIN.fullmatch(text):
        return text
    text = _unwrapped(" ".join(text.replace("−", "-").split()))
    text = _POWER_OF_TEN.sub(r"e\1", _FRACTION_TIMES_POWER.sub(r"\2\1", _PRECISION_MARK.sub("", text)))
    if pair := _PAIR.fullmatch(text):
        text = f"{pair[1]}+{pair[2].removeprefix('+')}j"
    text = _IMAGINARY_FRACTION.sub(lambda match: f"{match[1] or 1}/{match[2]}j", text)
    text = _IMAGINARY_UNIT.sub("j", _FORTRAN_EXPONENT.sub("e", text))
    return re.sub(r" ?([+-]) ?", r"\1", text).replace("+-", "-")


def _unwrapped(text: str) -> str:
    """Without the name of a type around the number, or a spreadsheet's marks for text."""
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1] or kept[2] or ""
    text = _ONE_NUMBER.sub(_content, _FRACTION.sub(_ratio, text))
    parts = _TWO_PARTS.fullmatch(text)
    return f"({parts[1]}, {parts[2]})" if parts else text


def _content(match: re.Match[str]) -> str:
    return match[2] if _stands_alone(match) else match[0]


def _ratio(match: re.Match[str]) -> str:
    return f"{match[1]}/{match[2]}" if _stands_alone(match) else match[0]


def _stands_alone(match: re.Match[str]) -> bool:
    """Whether the match is the whole cell, or a whole part of a pair. -mpf('1+2j') is not -1+2j."""
    before, after = match.string[: match.start()].rstrip(), match.string[match.end() :].lstrip()
    return not (before or after) or (before.endswith(("(", "[", ",")) and after.startswith((")", "]", ",")))


def ball(text: str) -> Ball | None:
    """The enclosure that the text spells, if it spells one. A part without brackets is exact.

    >>> ball("[0.947 +/- 6e-4]"), ball("1.5 + [+/- 1e-9]*I").midpoint
    (Ball(midpoint='0.947', real_radius='6e-4', imaginary_radius='0'), '1.5+0j')
    """
    if len(text) > MAX_LENGTH or not ("+/-" in text or "±" in text):
        return None
    spelled = normalised(text.replace("±", "+/-"))
    if "[" not in spelled and not spelled.endswith("j"):
        spelled = f"[{spelled}]"
    radii = {"": "0", "j": "0"}

    def midpoint(part: re.Match[str]) -> str:
        middle, _, radius = part[1].partition("+/-")
        radii[part[2]] = radius.strip()
        return (middle.strip() or "0") + part[2]

    middle = normalised(_BRACKETS.sub(midpoint, spelled))
    is_valid = _is_finite(middle) and all(_is_radius(radius) for radius in radii.values())
    return Ball(middle, radii[""], radii["j"]) if is_valid else None


def _is_radius(text: str) -> bool:
    return bool(_DECIMAL.fullmatch(text)) and _is_finite(text)


def _is_finite(spelled: str) -> bool:
    try:
        parse(LONG_EXPONENT.sub("e0", spelled))
    except ValueError:
        return False
    return True


def is_missing(text: str) -> bool:
    """Whether this is how a program says that it has no result: nothing, #N/A, NA, null and the like."""
    return bool(_MISSING.fullmatch(text))


def is_not_finite(text: str) -> bool:
    """Whether NaN or infinity stands anywhere in the text, or Fortran's stars for a number that does not fit."""
    return bool(_NOT_FINITE.search(text))


def is_number(text: str) -> bool:
    """Whether this is a finite number or a ball in any known spelling, with either decimal mark."""
    return _is_finite(normalised(text).replace(",", ".")) or ball(text) is not None


def written_digits(text: str) -> int | None:
    """The significant digits that a valid number claims, in its larger part; None for an exact fraction.

    >>> written_digits("0.00150"), written_digits("123.5-0.8j")
    (3, 4)
    """
    spelled = normalised(text)
    if "/" in spelled:
        return None
    extents = [_extent(part) for part in parts_of(spelled)]
    first, last = max((extent for extent in extents if extent[0] >= extent[1]), default=(0, 0))
    return first - last + 1


def marked_places(text: str) -> tuple[int, int] | None:
    """The powers of ten of the last digits that the real and the imaginary part claim, if Mathematica has marked any.

    One backtick gives the significant digits of a part, and two give its decimal places. No part claims more than
    is written. One that is exact, or lies wholly below the last digit of the other, ends where the other does.

    >>> marked_places("1.23456`3. + 0.654321``5*I"), marked_places("1.2345`5 + 1.2`2*^-30*I")
    ((-2, -5), (-4, -4))
    """
    marks = _MARKED_NUMBER.findall(text)
    if not any(amount.strip("-") for _, _, amount in marks):
        return None
    found: dict[bool, tuple[int, int]] = {}
    for part in parts_of(normalised(text)):
        if marks and part.strip("+-j").partition("e")[0] == marks[0][0]:
            found[part.endswith("j")] = _marked_extent(part, *marks.pop(0)[1:])
    if not found:
        return None
    real, imaginary = found.get(False) or found[True], found.get(True) or found[False]
    if imaginary[0] < real[1] or real[0] < imaginary[1]:
        real = imaginary = max(real, imaginary)
    return real[1], imaginary[1]


def parts_of(spelled: str) -> list[str]:
    """The one or two terms of a number in our spelling."""
    return _BETWEEN_PARTS.split(spelled.strip("()"))


def _extent(part: str) -> tuple[int, int]:
    """The powers of ten of the first and the last digit written. For a zero, the first lies below the last."""
    whole, fraction, exponent = next((found for found in _DECIMAL.findall(part) if any(found)), ("1", "", ""))
    last = int(exponent or 0) - len(fraction)
    return last + len((whole + fraction).lstrip("0")) - 1, last


def _marked_extent(part: str, is_accuracy: str, amount: str) -> tuple[int, int]:
    first, last = _extent(part)
    if not amount.strip("-"):  # A machine number.
        return first, last
    claimed = int(amount)
    if not is_accuracy:
        return first, max(last, first + 1 - max(1, claimed))
    return (first, max(last, -claimed)) if first >= last else (-claimed - 1, -claimed)
