"""The command line: `heunmp verify`, `eval`, `table` and `check`. See docs/command-line.md.

Start at `main`, which turns failures into exit statuses. `parsers` defines the flags, and `commands`,
`table` and `check` do the work. `workers` and `console` deal with processes, Ctrl-C and encodings.
"""

from .main import main

__all__ = ["main"]
