"""Long steps for the first stretch of a sweep, where a drift that outweighs the noise carries X toward its end.

The solution changes slowly there, but an ordinary Taylor step would have to resolve the other, fast one. Olver's
algorithm takes only the value at the start, and eliminates the recurrence to c[n] = p[n]·c[n+1] + e[n]. Once the e[n]
have died out, the terms follow backward. See docs/methods/processes.md#the-sweeps.
"""

import math
from collections.abc import Iterator

from ...ode import Equation, State
from ...ode.equation import Polynomial, Step, taylor_recurrence
from ...ode.kernel import NOISE_BITS, SUM_GUARD_BITS, Terms
from ...ode.taylor import TaylorPatch
from ...precision import Exact, Work

# These affect the cost alone. The last three are for each of the working bits.
_LOG2_SHARE_OF_RADIUS = -2.0
_GRID_BITS = 5  # A step ends on a grid of 1/32 of its length.
_SHORTENING = 0.2  # Octaves. A step that was too long is cut by so much more than seems needed.
_TERM_COST = 6  # Against `max_terms`: roughly the time of an elimination, in terms of the kernel.
_MOST_SLOW_E_FOLDS = 0.4
_FEWEST_FAST_E_FOLDS = 8  # With fewer, ordinary steps cost no more.
_MOST_TERMS = 6

_MISMATCH_BITS = 4  # What a step leaves out must lie so far below the working precision, as there may be many.
_BITS_PER_E_FOLD = 3  # The terms may rise by log₂ e for each, and their sum fall by as much.


def slow_steps(work: Work, equation: Equation, start: Exact, state: State, stop: Exact) -> Iterator[TaylorPatch]:
    """As many as pay, which is mostly none. They end short of `stop`. The slope of the state is only a guess."""
    x, is_first = start, True
    while step := _long_step(work, equation, x, stop):
        fast, slow = _e_folds(step)
        exponent = math.floor(state.value.log2() - _BITS_PER_E_FOLD * slow) - work.bits - SUM_GUARD_BITS
        if not (terms := _olver_terms(work, step, state.value.fixed(-exponent))):
            return
        # The step chooses its own slope. The difference is a fast solution, which must be lost in the rounding.
        left_out = (state.slope * step.size).scaled(-exponent) - Exact(terms.re[1], terms.im[1])
        if (
            not is_first
            and left_out.log2() - math.log2(fast) > state.value.log2() - exponent - work.bits - _MISMATCH_BITS
        ):
            return
        patch = TaylorPatch(step, terms, exponent + state.exponent, None)
        yield patch
        x, state, is_first = x + step.size, patch.end(), False


def _long_step(work: Work, equation: Equation, x: Exact, stop: Exact) -> Step | None:
    """The longest that the slow solution allows, if the fast one dies out in a small part of it."""
    length = min((x - point).log2() for point in (stop, *equation.singular_points)) + _LOG2_SHARE_OF_RADIUS
    while True:
        grid = _GRID_BITS - math.floor(length)
        end = x + Exact.polar(length) * (1 if stop > x else -1)
        step = Step(equation, x, Exact(*end.fixed(grid)).scaled(-grid) - x)
        fast, slow = _e_folds(step)
        if fast < _FEWEST_FAST_E_FOLDS * work.bits:
            return None
        if slow <= _MOST_SLOW_E_FOLDS * work.bits:
            return step
        length -= math.log2(slow / (_MOST_SLOW_E_FOLDS * work.bits)) + _SHORTENING


def _e_folds(step: Step) -> tuple[float, float]:
    """By which the fast solution falls, and about the most that the slow one goes through."""
    (second, *_), (first, *_), zeroth = step.re
    if first * second <= 0:
        return 0.0, 0.0
    return float(Exact(abs(first), 0, abs(second))), float(Exact(sum(map(abs, [*zeroth, *step.im[2]])), 0, abs(first)))


def _olver_terms(work: Work, step: Step, value: tuple[int, int]) -> Terms | None:
    """None if they do not die out, as near a zero of the drift."""
    (lead, lags), lags_im = taylor_recurrence(*step.re), taylor_recurrence(*step.im)[1]
    bits, noise = max(map(int.bit_length, value)) + NOISE_BITS, 1 << NOISE_BITS
    # The two parts of p[n], times 2**bits, and those of e[n]. The rows before that of c[0] are empty.
    rows = [(0, 0, 0, 0)] * len(lags) + [(0, 0, *value)]
    for n in range(_MOST_TERMS * work.bits):
        # From the oldest term on, what the recurrence has of them becomes (a + ib)·(the next) + (x + iy).
        a = b = x = y = 0
        for j in range(len(lags) - 1, 0, -1):
            a, b, (p, q, e, f) = a + (_at(lags[j], n) << bits), b + (_at(lags_im[j], n) << bits), rows[-j]
            a, b, x, y = a * p - b * q >> bits, a * q + b * p >> bits, x + a * e - b * f, y + a * f + b * e
        a, b, top = a + (_at(lags[0], n) << bits), b + (_at(lags_im[0], n) << bits), _at(lead, n) << 2 * bits
        if not (norm := a * a + b * b):
            return None
        rows.append((top * a // norm, -top * b // norm, -(x * a + y * b) // norm, (x * b - y * a) // norm))
        if all(abs(e) < noise and abs(f) < noise for _, _, e, f in rows[-len(lags) :]):
            break
    else:
        return None
    work.spend(_TERM_COST * len(rows))
    x, y, terms = 0, 0, Terms([], [])
    for p, q, e, f in reversed(rows[len(lags) :]):
        x, y = (p * x - q * y >> bits) + e, (p * y + q * x >> bits) + f
        terms.re.append(x)
        terms.im.append(y)
    return Terms(terms.re[::-1], terms.im[::-1])


def _at(differences: Polynomial, n: int) -> int:
    """The quadratic with these forward differences at 0, in integers."""
    return int(differences[0] + differences[1] * n + differences[2] * (n * (n - 1) // 2))
