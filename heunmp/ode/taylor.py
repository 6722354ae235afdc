"""One step by the Taylor recurrence, on fixed-point integers.

With x = start + size·t, the solution is Σ c_n tⁿ, and the equation gives lead(n)·c_{n+2} = Σ lag_j(n)·c_{n+2−j}.
At t = 1 the value is Σ c_n and the slope Σ n·c_n / size. See docs/methods/ode.md#the-integer-kernel-and-taylor-steps.
"""

import math
from collections.abc import Sequence
from itertools import count
from operator import mul

from ..precision import ZERO, Exact, Scaled, Work
from ..precision.exact import shifted
from .equation import Forcing, State, Step, taylor_recurrence
from .kernel import SUM_GUARD_BITS, Recurrence, Terms, extend

_NUDGE = 101  # Units of the last place: well above a rounding error, and well below the noise that ends a series.
_RECURRENCE_GUARD_BITS = 16  # For lags that are multiplied by up to n², in a step of some 2**8 terms.
_NEGLIGIBLE_PUSH = 4  # Units of the last place. Rounding down can hold each of the two parts at 1.
_WORD_BITS = 60  # Two digits of Python's integers: up to there, dividing by a denominator beats a long product.
_HORNER_GUARD_BITS = 8  # For the rounding of t, which enters some 2**8 terms.


class TaylorPatch:
    """A solution over one step, as its Taylor terms in units of 2**exponent."""

    def __init__(self, step: Step, terms: Terms, exponent: int, forcing: Forcing | None) -> None:
        self.step, self.terms, self.exponent, self.forcing = step, terms, exponent, forcing

    def end(self) -> State:
        total, moment = self.terms.sums()
        return State(total, moment / self.step.size, self.exponent, self.forcing)

    def at(self, t: Exact, with_slope: bool) -> State:
        """The state at a real t in [0, 1]. Without `with_slope` the slope is left at zero."""
        value = Exact(*(_horner(part, t) for part in self.terms))
        if not with_slope:
            return State(value, ZERO, self.exponent, self.forcing)
        slope = Exact(*(_horner(list(map(mul, part[1:], count(1))), t) for part in self.terms))
        return State(value, slope / self.step.size, self.exponent, self.forcing)


def advance(work: Work, step: Step, states: Sequence[State], bits: int) -> list[TaylorPatch]:
    """Expand each solution over the step, to `bits` below its size at the start."""
    recurrence = _recurrence(step, bits + SUM_GUARD_BITS + 2 * int(step.stiffness) + _RECURRENCE_GUARD_BITS)
    return [_expand(work, step, recurrence, state, bits + SUM_GUARD_BITS) for state in states]


def _recurrence(step: Step, bits: int) -> Recurrence:
    re, im = step.re, step.im
    if (excess := re[0][0].bit_length() - bits) > 0:
        re, im = ([[c >> excess if c else 0 for c in p] for p in part] for part in (re, im))
    lead, lags_re = taylor_recurrence(*re)
    lags_im = taylor_recurrence(*im)[1] if any(map(any, im)) else [[]] * len(lags_re)
    return Recurrence(lead, lags_re, lags_im)


def _expand(work: Work, step: Step, recurrence: Recurrence, state: State, bits: int) -> TaylorPatch:
    rise = state.slope * step.size
    source = Scaled.from_mp(step.source(work, state.forcing), 2 * bits) if state.forcing else Scaled(0, 0, 0)
    damping = math.log2(max(1.0, step.stiffness))
    change = max(rise.log2() + state.exponent - damping, source.log2() - 2 * damping)
    size = max(state.value.log2() + state.exponent, change)
    if size == -math.inf:
        return TaylorPatch(step, Terms([0, 0], []), 0, state.forcing)
    if 0 < step.stiffness < 1:
        # A short step changes the value little, and the slope is found from that change.
        size = min(size, max(change, size + 2 * math.log2(step.stiffness)))
    exponent = math.floor(size) - bits
    re, im = zip(state.value.fixed(state.exponent - exponent), rise.fixed(state.exponent - exponent), strict=True)
    # Without this nudge a change below the last bit would be lost alike at every precision, however it grows.
    re = re[0], re[1] + _NUDGE
    push = _push(source, exponent, state.forcing.decay * step.size) if state.forcing else None
    terms = None
    while terms is None:
        terms = extend(recurrence, Terms(list(re), list(im)), push, most=work.terms_left + 1)
        work.spend(len(terms.re) if terms else work.terms_left + 1)
    return TaylorPatch(step, terms, exponent, state.forcing)


def _push(source: Scaled, exponent: int, decay: Exact) -> Terms:
    """Terms 2, 3, … of the double integral of source · exp(−decay · t)."""
    re, im = (shifted(part, source.exponent - exponent - 1) for part in source[:2])
    push = Terms([], [])
    for n in count(3):
        push.re.append(re)
        push.im.append(im)
        if not decay or (abs(re) + abs(im) < _NEGLIGIBLE_PUSH and decay.log2() < math.log2(n) - 1):
            break
        re, im = -re * decay.re // (n * decay.den), -im * decay.re // (n * decay.den)
    return push


def _horner(terms: Sequence[int], t: Exact) -> int:
    total = 0
    if not terms:
        return total
    if t.den.bit_length() < _WORD_BITS:
        for term in reversed(terms):
            total = total * t.re // t.den + term
    else:
        bits = max(max(terms), -min(terms)).bit_length() + _HORNER_GUARD_BITS
        factor = t.fixed(bits)[0]
        for term in reversed(terms):
            total = (total * factor >> bits) + term
    return int(total)
