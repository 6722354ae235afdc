"""Counted work, which stands in for a clock wherever a call decides whether to go on.

A clock would let a busy machine refuse what an idle one returns. So series terms are counted instead, each
weighted by its precision. The unit is the *nominal second*, about one second of one fast core, so that a forecast
can be held against `max_seconds`. See docs/methods/inversion.md#giving-up.
"""

import threading

# Fitted to Taylor steps on Python's own integers: the cost of a term, and the length at which the arithmetic
# takes as long as the interpreter. Karatsuba's multiplication gives the power.
_SECONDS_PER_TERM = 1.5e-6
_LONG_BITS = 500
_KARATSUBA = 1.585


class _Tally(threading.local):
    seconds = 0.0


_tally = _Tally()


def so_far() -> float:
    """The nominal seconds of this thread. As with a clock, only differences mean something."""
    return _tally.seconds


def count(terms: float, bits: int) -> None:
    """Record that many series terms, or work of the same size, at that precision."""
    _tally.seconds += terms * _SECONDS_PER_TERM * (1 + (bits / _LONG_BITS) ** _KARATSUBA)


def credit(seconds: float) -> None:
    """Record what a worker has done for this thread."""
    _tally.seconds += seconds
