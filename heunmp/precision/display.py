"""Arguments as LaTeX."""

import re
from collections.abc import Sequence

from .arguments import Argument


def latex_number(argument: Argument) -> str:
    text = re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", str(argument))
    return re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", text).replace("j", "i").replace("...", r"\ldots ")


def latex_sum(terms: Sequence[tuple[Argument, str]]) -> str:
    """Σ coefficient · symbol, without zero terms or factors of 1."""
    parts = []
    for argument, symbol in terms:
        text = f"({latex_number(argument)})" if argument.value.im else latex_number(argument)
        if symbol and text in ("1", "-1"):
            text = text[:-1]
        if argument.value:
            parts.append(f"{text} {symbol}".strip())
    return " + ".join(parts).replace("+ -", "- ") or "0"
