"""The limits on what is read."""

from ..grid import MAX_ROWS

MAX_FILE_BYTES = 256 * 2**20  # Room for the most rows, at 250 characters each.
MAX_CELLS = 50 * MAX_ROWS  # JSON and workbooks can leave cells out, so their size does not bound the count.
START_WITHIN_LINES = 100  # Room for any preamble, while each of the lines can still be tried with each delimiter.


def check_size(size: int, what: str) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"{what} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")


def check_count(rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"the file has more rows than the limit of {MAX_ROWS:,}")
    if cells > MAX_CELLS:
        raise ValueError(f"the file has more cells than the limit of {MAX_CELLS:,}")
