"""Arguments that count something."""

import operator
from typing import Any

_LONGEST_QUOTE = 60  # Half a line.


def whole_number(name: str, given: Any, least: int = 0) -> int:
    """A count, such as the order of a derivative."""
    if isinstance(given, bool) or not hasattr(given, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(given).__name__} {abridged(given)}")
    if operator.index(given) < least:
        raise ValueError(f"{name} must be at least {least}, not {given}")
    return operator.index(given)


def abridged(given: Any) -> str:
    """What the user gave, short enough for a message."""
    try:
        text = repr(given)
    except ValueError:  # Python refuses to print very long integers.
        return "a very long number"
    except ZeroDivisionError:  # mp.fraction(1, 0)
        return "a fraction"
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."
