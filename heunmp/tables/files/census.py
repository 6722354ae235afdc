"""Count the rows and cells of a text while its bytes come in, so that a huge file is refused before it is held.

The counts are rough, and err on the low side. The readers count exactly, once they know the kind of the file.
"""

import re

from .lists import is_list

_HEAD_BYTES = 4096  # Enough for the comments and the assignment that may stand before a list.
_DEEPEST_NESTING = 8  # No table nests deeper. What does is left open, for the reader to refuse.
_OPEN_BYTES = 2**22  # Room for the most rows in one list, twice over. Beyond it, a bracket or a quote was stray.

_ROW = re.compile(rb"^[^#\w\n]*\w", re.MULTILINE)  # Neither a comment, nor blank, nor a rule.
_ONE_KIND_OF_BRACKET = bytes.maketrans(b"{(})", b"[[]]")
_NO_STRUCTURE = bytes(set(range(256)) - set(b'[]{}(),"'))
_STRING = re.compile(rb'"[^"]*"')
_CLOSED = re.compile(rb"\[[,.]*\]")


class Census:
    """`rows` are the lines of delimited text, or the items of the longest list in JSON or in brackets."""

    def __init__(self) -> None:
        self.rows = self.cells = 0
        self._is_nested: bool | None = None
        self._open = b""
        """The brackets that are not closed yet, with their commas, and a dot for each closed list in them."""

    def add(self, chunk: bytes) -> None:
        chunk = chunk.replace(b"\0", b"")  # This makes ASCII of UTF-16 and UTF-32.
        if self._is_nested is None:
            head = chunk[:_HEAD_BYTES].decode("ascii", "ignore").lstrip()
            self._is_nested = is_list(head) or bool(re.match(r'//|\{\s*"|\[\s*(\{|[-\d.e]+\s*,)', head))
        if self._is_nested:
            self._add_nested(chunk)
        else:
            self.rows += len(_ROW.findall(chunk.replace(b"\r", b"\n"))) - 1  # A row may be cut in two.
            self.cells += chunk.count(b"\n") + max(chunk.count(delimiter) for delimiter in b",;\t|")

    def _add_nested(self, chunk: bytes) -> None:
        self.cells += chunk.count(b",")
        marks = chunk.replace(b"\\\\", b"").replace(b'\\"', b"").translate(_ONE_KIND_OF_BRACKET, _NO_STRUCTURE)
        marks = _STRING.sub(b"", (self._open + marks).replace(b'""', b""))
        for _ in range(_DEEPEST_NESTING):
            if b"]" in marks:
                marks = _CLOSED.sub(b".", marks)
        lists = marks.partition(b'"')[0].split(b"[", _DEEPEST_NESTING)[:_DEEPEST_NESTING]
        self.rows = max(self.rows, *(items.count(mark) for items in lists for mark in b",."))
        self._open = marks if len(marks) < _OPEN_BYTES else b""
