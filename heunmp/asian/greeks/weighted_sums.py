"""Sums of multiples of dear values, each found to as many bits as its share of the sum calls for.

The first attempt goes by guessed sizes. If the errors then add up to too much, the next goes by the sizes found.
See docs/methods/greeks.md.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ...inversion.bivariate.magnitudes import log2_of
from ...inversion.estimates import withholding_value
from ...inversion.patience import SearchForDigits
from ...precision import GUARD_BITS, ZERO, ConvergenceError, Estimate, Exact, Work

# mpmath's precision has log₂ 10 bits more than its digits. As in the inversions, two of them are left to the error.
_BITS_TO_SPARE = 2
_OFFSET_BITS = 4  # The offset of a sum is cheap, so it takes only this small share of the error.
_GUESS_BITS = 0.5  # The values seldom use up their allowance, so this covers a guess that is a bit or two off.
_GUESS_SHARE = 0.1  # Of the bits expected to cancel against an offset: a guessed tail is about so far off.
_DOMINANCE_BITS = 2  # An offset so far above the other terms is not expected to cancel.
_FEWEST_BITS = 10  # Of a value with next to no weight: fewer would save nothing.
_RETRY_BITS = 2  # Added at each further attempt, so that a near miss is not repeated.
_SIZE_KNOWN, _SIZE_MARGIN = 16, 0.125  # A value of so many times its error is within so many bits of the truth.
_SMALLEST_ATOL_BITS = 100_000  # A smaller one would be a fraction too long to carry along.

Key = TypeVar("Key", bound=Hashable)


class Need(NamedTuple):
    """A value is wanted to so many bits, or within `atol`."""

    bits: int
    atol: Exact


@dataclass(frozen=True)
class Sum(Generic[Key]):
    """offset + Σ weight · value."""

    weights: Mapping[Key, Exact]
    offset: Callable[[Work], Estimate] | None = None
    """To the target or the `atol` of the work."""
    atol: Exact = ZERO
    log2_size: float = -math.inf
    """A guess at the size of the sum; −∞ if nothing is expected to cancel."""


class Values(Generic[Key]):
    """Some dear values. Those that have been found are kept, and tried first."""

    def __init__(self) -> None:
        self._known: dict[Key, Estimate] = {}

    def compute(self, work: Work, needs: Mapping[Key, Need]) -> Mapping[Key, Estimate]:
        raise NotImplementedError

    def guess_log2_size(self, key: Key) -> float:
        """Of a value that is not known yet."""
        return -math.inf

    def least_size(self, key: Key) -> Exact:
        """What the modulus of a value is known to exceed."""
        value, error = self._known.get(key, (0, 0))
        return _power_of_two(log2_of(value) - _SIZE_MARGIN) if abs(value) > _SIZE_KNOWN * error else ZERO

    def sums(self, work: Work, sums: Sequence[Sum[Key]]) -> list[Estimate]:
        """Each to the target of the work, or to its own `atol`."""
        attempts = [_Attempt(work, each, self.guess_log2_size) for each in sums]
        try:
            while pending := [attempt for attempt in attempts if not attempt.succeeds_with(self._known)]:
                needs: dict[Key, Need] = {}
                for attempt in pending:
                    for key, need in attempt.needs().items():
                        other = needs.get(key, need)
                        needs[key] = Need(max(need.bits, other.bits), min(need.atol, other.atol))
                if needs := {key: need for key, need in needs.items() if not self._has(key, need)}:
                    work.check_precision(max(need.bits for need in needs.values()))
                    with withholding_value():
                        self._known.update(self.compute(work, needs))
        except ConvergenceError as failure:
            failure.value = None
            if len(attempts) == 1 and attempts[0].total:
                failure.offer(*attempts[0].total)
            raise
        return [attempt.total for attempt in attempts if attempt.total]

    def _has(self, key: Key, need: Need) -> bool:
        known = self._known.get(key)
        return known is not None and log2_of(known.error) <= max(log2_of(known.value) - need.bits, need.atol.log2())


class _Attempt(Generic[Key]):
    """What is known so far of one sum. Its sizes are all guessed or all measured: in a tail the two are far apart."""

    def __init__(self, work: Work, wanted: Sum[Key], guess: Callable[[Key], float]) -> None:
        self.work, self.wanted, self.log2_size = work, wanted, wanted.log2_size
        self.total: Estimate | None = None
        self._search = SearchForDigits(work)
        self._margin, self._has_asked, self._is_done = 0.0, False, False
        self._terms = {key: guess(key) + weight.log2() for key, weight in wanted.weights.items()}
        """log₂ of the weighted values."""
        self._floor = -math.inf
        """log₂ of a size that the sum is sure enough to have."""
        largest = max(self._terms.values(), default=-math.inf)
        if wanted.offset and largest > self.log2_size:
            self.log2_size -= _GUESS_SHARE * (largest - self.log2_size)
        self._offset = self._find_offset(largest)
        if log2_of(self._offset.value) > largest + _DOMINANCE_BITS:
            self._floor = self.log2_size = log2_of(self._offset.value) - 1

    def succeeds_with(self, known: Mapping[Key, Estimate]) -> bool:
        """If not, it learns the size of the sum, or that it lies deeper than was thought."""
        weights = self.wanted.weights
        if self._is_done or any(key not in known for key in weights) or self._is_enough(known):
            return self._is_done
        assert self.total
        size, error = map(log2_of, self.total)
        if size <= error + 1 and not self._has_asked:
            return False
        deeper = (self._margin / _RETRY_BITS) * self.work.target / 2
        self._search.give_up_if_zero(lambda: 2 * deeper)
        self._search.start_run()
        self._floor = self.log2_size = size if size > error + 1 else error - deeper
        self._terms = {key: max(map(log2_of, known[key])) + weight.log2() for key, weight in weights.items()}
        self._margin += _RETRY_BITS * self._has_asked
        if log2_of(self._offset.error) > self._log2_tolerance() - _OFFSET_BITS + _BITS_TO_SPARE:
            self._offset = self._find_offset(max(map(log2_of, self._offset)))
            return self._is_enough(known)
        return False

    def needs(self) -> dict[Key, Need]:
        self._has_asked = True
        weights, target = self.wanted.weights, self.work.target + self._margin
        is_alone = len(weights) == 1 and not self.wanted.offset
        share = (0 if is_alone else math.log2(len(weights) or 1) + _GUESS_BITS) - _BITS_TO_SPARE
        atol = max(self._floor - target, self.wanted.atol.log2() - 1 - _BITS_TO_SPARE) - share
        return {
            key: Need(
                max(_FEWEST_BITS, math.ceil(target + share + (0 if is_alone else self._excess(self._terms[key])))),
                _power_of_two(atol - weight.log2()),
            )
            for key, weight in weights.items()
        }

    def _is_enough(self, known: Mapping[Key, Estimate]) -> bool:
        weights = self.wanted.weights
        self.total = self._added([self._offset, *(known[key] for key in weights)], [Exact(1), *weights.values()])
        size, error = map(log2_of, self.total)
        self._is_done = error <= max(size - self.work.target + _BITS_TO_SPARE, self.wanted.atol.log2() - 1)
        return self._is_done

    def _excess(self, log2_size: float) -> float:
        """The bits by which a term exceeds the sum, or the size whose last bit is `atol`; 0 if unknown."""
        excess = log2_size - max(self.log2_size, self.wanted.atol.log2() + self.work.target - 1 - _BITS_TO_SPARE)
        return excess if math.isfinite(excess) else 0.0

    def _log2_tolerance(self) -> float:
        return max(self.log2_size - self.work.target - self._margin, self.wanted.atol.log2() - 1 - _BITS_TO_SPARE)

    def _find_offset(self, log2_size: float) -> Estimate:
        if not self.wanted.offset:
            return Estimate(self.work.ctx.zero, self.work.ctx.zero)
        bits = self.work.target + _OFFSET_BITS + math.ceil(max(0.0, self._excess(log2_size)) + self._margin)
        self.work.check_precision(bits)
        with withholding_value():
            return self.wanted.offset(self.work.aiming_at(bits, _power_of_two(self._log2_tolerance() - _OFFSET_BITS)))

    def _added(self, estimates: Sequence[Estimate], weights: Sequence[Exact]) -> Estimate:
        """With so many bits that rounding adds nothing to the errors."""
        right_bits = [log2_of(value) - log2_of(error) for value, error in estimates if value and error]
        with self.work.at(min(int(max([self.work.target, *right_bits])) + GUARD_BITS, self.work.most_bits)) as fine:
            factors = [fine.mp(weight) for weight in weights]
            values, errors = zip(*estimates, strict=True)
            rounding = fine.ctx.ldexp(fine.ctx.fdot(map(abs, factors), map(abs, values)), 1 - fine.bits)
            return Estimate(fine.ctx.fdot(factors, values), fine.ctx.fdot(map(abs, factors), errors) + rounding)


def _power_of_two(exponent: float) -> Exact:
    """Rounded down. Zero for −∞, and for what is too small to be an absolute error of any use."""
    return Exact.polar(exponent - 0.01) if exponent > -_SMALLEST_ATOL_BITS else ZERO
