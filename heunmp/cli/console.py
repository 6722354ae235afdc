"""What the commands need of the terminal: messages, encodings and Ctrl-C."""

import codecs
import io
import math
import signal
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_SYMBOLS = {"−": "-", "–": "-", "—": "--", "±": "+/-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~"}
_SYMBOLS |= {"√": "sqrt", "∞": "inf", "→": "->", "′": "'", "″": "''", "…": "...", "²": "^2", "³": "^3", "λ": "lambda"}
_SYMBOLS |= {"\N{COMBINING TILDE}": "~", "\N{COMBINING CIRCUMFLEX ACCENT}": "^", "∫": "integral", "ŷ": "y^"}
_RESPELLING = "heunmp.ascii"
_TIDYING_SECONDS = 2  # Stopping the workers takes a small fraction of this.


def tell(message: str) -> None:
    print(f"heunmp: {message}", file=sys.stderr)


def spell_out_what_cannot_be_shown() -> None:
    """Let the standard streams write in ASCII what their encoding lacks."""
    codecs.register_error(_RESPELLING, _respelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_RESPELLING)


def as_shown(text: str) -> str:
    """The text as standard output will spell it."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, _RESPELLING).decode(encoding)


def in_ascii(text: str) -> str:
    """The nearest spelling in ASCII, or else an escape.

    >>> in_ascii("h̃(x₀) ≤ −σ²")
    'h~(x0) <= -sigma^2'
    """
    return "".join(map(_ascii_spelling, text))


def stdout_as_a_file() -> TextIO:
    """Standard output. Unless it is a terminal, it gets the bytes that a file would: UTF-8, and Unix line ends."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors, newline="")
    return sys.stdout


@contextmanager
def one_interrupt_at_a_time() -> Iterator[None]:
    """Do not let an impatient second Ctrl-C break into the tidying up after the first."""
    is_ours = threading.current_thread() is threading.main_thread()
    if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > _TIDYING_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _respelled(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return in_ascii(error.object[error.start : error.end]), error.end


def _ascii_spelling(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    name = unicodedata.name(character, "")
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        letter = name.split()[3]
        return letter.lower() if character.islower() else letter.title()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
