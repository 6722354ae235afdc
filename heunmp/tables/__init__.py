"""Reference tables: call any function by its name, and check other implementations against it.

`catalogue` names the functions, `grid` makes the points, `compute` evaluates them and `digits` rounds
the results. `files` reads and writes. `claims` and `checking` judge another program's values, whose
spellings `dialects` knows. Start at `compute.table`.
"""

from .compute import Row, table

__all__ = ["Row", "table"]
