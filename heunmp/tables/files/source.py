"""From a path to text."""

import codecs
from pathlib import Path

from .census import Census
from .limits import START_WITHIN_LINES, check_count, check_size

_CHUNK_BYTES = 2**18  # Counting them takes some twenty times as much memory.
_SAMPLE_BYTES = 200  # Enough to reach beyond a title in another script.
_STRAY_ZEROS = 0.1  # A greater share of zero bytes means UTF-16, where ASCII text has one half.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_KINDS = {
    b"PK\x03\x04": "a workbook or an archive",
    b"\x1f\x8b": "compressed",
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"\x93NUMPY": "a binary NumPy array",
    b"MATLAB 5.0 MAT": "a binary MATLAB file",
    b"MATLAB 7.3 MAT": "a binary MATLAB file",
    b"\x89HDF": "an HDF5 file",
}


def read_bytes(path: Path) -> bytes:
    check_size(path.stat().st_size, "the file")
    data, census = bytearray(), Census()
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            data += chunk
            check_size(len(data), "the file")  # A pipe has no size beforehand.
            if not data.startswith(tuple(_BINARY_KINDS)):
                census.add(chunk)
                check_count(census.rows - START_WITHIN_LINES, census.cells)
    return bytes(data)


def decoded(data: bytes) -> str:
    """The text, in whichever encoding it is, with Unix line ends."""
    for signature, kind in _BINARY_KINDS.items():
        if data.startswith(signature):
            raise ValueError(f"the file is {kind}; save or unpack it as CSV")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("the file is not text, or is cut off in the middle of a character") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")  # Numbers and names are alike in all code pages.
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise ValueError(f"the file is not text: line {line} has a NUL character")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _encoding(data: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) <= len(sample) * _STRAY_ZEROS:
        return "utf-8"
    return "utf-16-be" if sample[::2].count(0) > sample[1::2].count(0) else "utf-16-le"
