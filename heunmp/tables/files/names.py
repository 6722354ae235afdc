"""The names of columns, as people and programs spell them."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "θ": "theta", "κ": "kappa"}
_GREEK |= {"λ": "lam", "lambda": "lam", "μ": "mu", "ν": "nu", "σ": "sigma"}
_UNNAMED = re.compile(r"_|unnamed:_\d+|index|\.\.\.\d+")  # As --columns, pandas and R's readr call such a column.
_PART = r"(?P<part>re|real|im|imag|imaginary)(?:_part)?"
_PART_NAMES = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<whole>.+)[_.]{_PART}",
        rf"(?P<whole>.+?)_?[(\[]{_PART}[)\]]",
        rf"{_PART}_?[(\[](?P<whole>.+)[)\]]",
        rf"{_PART}(?P<whole>)",
        rf"{_PART}[_.](?:of_)?(?P<whole>.+)",
    )
]
# Many an ordinary word has these forms, so they count only if the whole is a known name.
_TERSE_PART_NAMES = [
    re.compile(pattern)
    for pattern in (rf"(?P<whole>.+){_PART}", rf"{_PART}(?P<whole>.+)", "(?P<whole>.+)_(?P<part>[ri])")
]


@dataclass(frozen=True)
class Part:
    whole: str
    is_imaginary: bool


def column_name(cell: str) -> str:
    """The name in our spelling; empty for a column of row labels, or one that is to be skipped.

    >>> [column_name(cell) for cell in ("# Cash dividend", "**σ**", "Unnamed: 0")]
    ['cash_dividend', 'sigma', '']
    """
    bare = unicodedata.normalize("NFKC", cell).strip().lstrip("#%").strip().strip("\"'*`$\\")
    name = re.sub(r"[\s-]+", "_", bare.lower())
    return "" if _UNNAMED.fullmatch(name) else _GREEK.get(name, name)


def part_of(name: str, known: Collection[str]) -> Part | None:
    """What a name such as z_re, im(z) or z.imag is a part of. A bare re or im belongs to the value.

    >>> part_of("im(z)", ["z"]), part_of("result", ["z"])
    (Part(whole='z', is_imaginary=True), None)
    """
    if name in known:
        return None
    for pattern in (*_PART_NAMES, *_TERSE_PART_NAMES):
        if match := pattern.fullmatch(name):
            whole = column_name(match["whole"]) or "value"
            if pattern in _PART_NAMES or whole in known:
                return Part(whole, match["part"].startswith("i"))
    return None
