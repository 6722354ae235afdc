"""Run a command, and turn its failures into messages and exit statuses."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor

from ..precision import ConvergenceError, options
from .console import one_interrupt_at_a_time, spell_out_what_cannot_be_shown, tell
from .parsers import LIMITS, parse
from .workers import workers

FAILED, UNUSABLE, INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    spell_out_what_cannot_be_shown()
    with one_interrupt_at_a_time():
        try:
            return _run(parse(list(sys.argv[1:] if argv is None else argv)))
        except KeyboardInterrupt as interrupt:
            return _complain(str(interrupt) or "interrupted", INTERRUPTED)


def _run(chosen: Namespace) -> int:
    try:
        settings = {name: getattr(chosen, name) for name in ("integrator", "proved", *LIMITS)}
        with workers(chosen.jobs) as pool, options(executor=pool, progress=sys.stderr.isatty(), **settings):
            return chosen.run(chosen)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it once more at exit.
        return FAILED
    except BrokenExecutor:
        return _complain("a worker process died; try again with --jobs 1", FAILED)
    except ConvergenceError as failure:
        return _complain(f"{failure} (Each of these options is a flag here, as --max-seconds is.)", FAILED)
    except OSError as failure:
        return _complain(f"{failure.filename}: {failure.strerror}" if failure.filename else str(failure), UNUSABLE)
    except (ValueError, ImportError, NotImplementedError) as failure:
        return _complain(str(failure), UNUSABLE)


def _complain(message: str, status: int) -> int:
    tell(message)
    return status
