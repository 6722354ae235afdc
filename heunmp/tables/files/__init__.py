"""Read the files of other programs, and write our own. Start at `reading.read_sheet`.

A file is read in three steps:

1. `source` decodes it, unless the `census` finds it beyond the `limits`. One of `delimited`, `json_rows`, `lists` and
   `workbook` cuts it into `cells`.
2. `header` finds where the table starts, and `columns` says what each column holds.
3. `reading` makes a record of each row, with `decimal_marks` resolved and a notice of any `defaults`.

`writing` defines the files of `heunmp table`, and `resuming` takes up one that was cut off.
"""

from .reading import Record, Sheet, read_sheet
from .request import Request

__all__ = ["Record", "Request", "Sheet", "read_sheet"]
