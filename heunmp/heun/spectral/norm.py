"""∫|u|²·weight between the ends, by the trapezoid rule after a double exponential change of variable.

See docs/methods/eigenvalues.md#the-norm.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from ...precision import ONE, ZERO, ConvergenceError, Exact, Number, Work, positive
from ..solutions import RecessiveSolution
from .interval import End, Interval

_FIRST_STEP = 0.5  # In τ. This affects the cost alone.
_HALVINGS = 14  # A limit of cost: enough for some thousands of zeros.
# A policy: beyond so many nodes, sums that gain slowly on so many bits are put down to a kink in the weight.
_PATIENCE, _SOME_BITS = 4000, 10
_SPARE_BITS = 4  # Beyond the target, for the agreement of two sums.
_NEGLIGIBLE_BITS = 16  # Beyond the target: thousands of terms that small do not matter.
# s = τ ± exp(±τ)/2**bits. Toward a recessive end |u|² mostly falls doubly exponentially by itself, so that term comes
# late there, in case it falls like a power.
_LATE_BITS, _EARLY_BITS = 8, 1


class Weight:
    """A positive number, a function of x or a sympy expression in one symbol."""

    def __init__(self, given: Any) -> None:
        if symbols := getattr(given, "free_symbols", None):
            if len(symbols) > 1:
                raise ValueError(f"weight must have one free symbol, not {len(symbols)}")
            given = sys.modules["sympy"].lambdify(list(symbols), given, "mpmath", dummify=True)
        self.function = given if callable(given) and not hasattr(given, "_mpf_") else None
        self.constant = None if self.function else positive("weight", given)

    def at(self, work: Work, x: Exact, lost_bits: int) -> Number:
        """`lost_bits` is what the difference between x and a nearby end would lose."""
        if not self.function:
            assert self.constant
            return work.mp(self.constant.at(work.bits))
        with work.at(work.bits + lost_bits) as fine:
            value = fine.call("weight", self.function, fine.mp(x))
        if value.imag or value.real < 0:
            raise ValueError(f"weight must be real and not negative, but is {work.ctx.nstr(value)} at {float(x):.6g}")
        return value.real


class Norm:
    """`squares` gives |u|² at real points. `is_in_tail` says whether no well lies beyond a point."""

    def __init__(
        self,
        work: Work,
        interval: Interval,
        weight: Weight,
        squares: Callable[[Sequence[Exact]], list[Number]],
        is_in_tail: Callable[[End, Exact], bool],
    ) -> None:
        self.work, self.ctx, self.weight, self.squares, self.is_in_tail = work, work.ctx, weight, squares, is_in_tail
        self.left, self.right = sorted(interval.ends, key=lambda end: end.side)
        self.length = interval.length
        self.terms: dict[float, Number] = {}
        self.tails: dict[int, float] = {}
        """The τ at which the tail begins, on each side."""

    def integral(self) -> Number:
        """Halve the step until two sums agree to the target. The finer one is then far better."""
        ctx, step = self.ctx, _FIRST_STEP
        self._add([0.0])
        for end in (self.left, self.right):
            self._go_out(end)
        total = step * ctx.fsum(self.terms.values())
        agreed: list[int] = []
        for _ in range(_HALVINGS):
            step /= 2
            self._add(sorted({tau + side * step for tau in self._telling_nodes() for side in (-1, 1)}))
            before, total = total, step * ctx.fsum(self.terms.values())
            if not total:
                raise ValueError("weight must not be zero everywhere")
            agreed.append(ctx.mag(total) - ctx.mag(total - before))
            if agreed[-1] > self.work.target + _SPARE_BITS:
                return total
            # With an analytic integrand each halving doubles the bits, once there are some.
            if len(self.terms) > _PATIENCE and any(_SOME_BITS < old > agreed[-1] / 1.5 for old in agreed[-4:-3]):
                break
        raise ConvergenceError(
            "The integral of |u|²·weight does not settle. weight must be analytic between the ends, and compute with "
            "mpmath's numbers, not floats."
        )

    def _go_out(self, end: End) -> None:
        """Until the terms are negligible and falling, and no further well can lie ahead."""
        for j in count(1):
            tau = end.side * j * _FIRST_STEP
            if abs(self._stretched(tau)[0]) > self.work.most_bits / 2:
                raise ValueError(f"the integral of |u|²·weight diverges toward {end}, or converges too slowly")
            (x,), floor = self._add([tau]), self._floor()
            if end.side not in self.tails and self.is_in_tail(end, x):
                self.tails[end.side] = tau
            if end.side in self.tails and self.terms[tau] <= min(floor, self.terms[tau - end.side * _FIRST_STEP]):
                return

    def _floor(self) -> Number:
        return self.ctx.ldexp(max(self.terms.values()), -self.work.target - _NEGLIGIBLE_BITS)

    def _telling_nodes(self) -> list[float]:
        """All but the negligible ones in the tails. Elsewhere a narrow peak may hide among negligible terms."""
        floor = self._floor()
        return [tau for tau, term in self.terms.items() if term > floor or self.tails[-1] < tau < self.tails[1]]

    def _add(self, nodes: Sequence[float]) -> list[Exact]:
        places = [self._place(tau) for tau in nodes]
        points = [x for x, _, _ in places]
        for tau, (x, slope, lost_bits), square in zip(nodes, places, self.squares(points), strict=True):
            self.terms[tau] = square * slope * self.weight.at(self.work, x, lost_bits)
        return points

    def _stretched(self, tau: float) -> tuple[Number, Number]:
        """s(τ) and s′(τ)."""
        ctx = self.ctx
        s, slope, rise = ctx.mpf(tau), ctx.one, ctx.exp(tau)
        for end, part in ((self.left, 1 / rise), (self.right, rise)):
            part = ctx.ldexp(part, -_LATE_BITS if isinstance(end.solution, RecessiveSolution) else -_EARLY_BITS)
            s, slope = s + end.side * part, slope + part
        return s, slope

    def _place(self, tau: float) -> tuple[Exact, Number, int]:
        """x(τ), x′(τ), and the bits that x shares with the nearer finite end."""
        s, slope = self._stretched(tau)
        rise, unit = self.ctx.exp(s), self.work.mp(self.length)
        if self.left.point is None and self.right.point is None:
            return self.length * Exact.from_mp(rise - 1 / rise), unit * slope * (rise + 1 / rise), 0
        end = self.left if self.right.point is None or (self.left.point is not None and s < 0) else self.right
        distance = rise if end is self.left else 1 / rise
        if self.left.point is not None and self.right.point is not None:
            distance, slope = distance / (1 + distance), slope / (1 + distance)
        offset, home = self.length * Exact.from_mp(distance), end.point or ZERO
        lost_bits = int(max(0, (home or ONE).log2() - offset.log2())) if home else 0
        return home - end.side * offset, unit * slope * distance, lost_bits
