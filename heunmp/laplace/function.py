"""A user's F as a transform: a function or a sympy expression, with one value or several."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from mpmath import mp
from mpmath.libmp import NoConvergence

from ..inversion.sampling import Node, Sampler
from ..precision import ZERO, Exact, Number, Scaled, Work
from ..precision.arguments import warn_of_lambdified_floats
from ..precision.progress import Progress
from .expression import SympyFunction

PROBING = "probing"
"""As the point of a transform: F may fail at this node, which the user did not ask for."""
_FAILURES = (ArithmeticError, ValueError, TypeError, NoConvergence, Warning)
_FREE_PHASE_BITS = 8  # exp(pt) loses log₂|pt| bits to the rounding of p. The sampler's guard bits cover this many.
_FIRST_PLACE = Exact(187, 0, 8)  # In units of 1/t from the abscissa: an unremarkable number near the lines.
_SHARED_BITS = 32  # Components round their precisions up to a multiple of this, so that they can share values.


@dataclass(frozen=True)
class UsersTransform:
    """Its values are all the numbers that F returns, row by row."""

    function: Callable[..., Any]

    @staticmethod
    def of(F: Any, variables: int) -> UsersTransform:
        if hasattr(F, "free_symbols") and not isinstance(F, type):
            return UsersTransform(SympyFunction.of(F, variables))
        if not callable(F):
            raise TypeError(f"F must be a function or a sympy expression, not {type(F).__name__}")
        warn_of_lambdified_floats("F", F)
        return UsersTransform(F)

    def __call__(self, work: Work, node: Node, points: Sequence[Any]) -> list[Number]:
        try:
            return [_checked(work, cell, node) for cell in _cells(self.raw(work, node))]
        except _FAILURES:
            if PROBING not in points:
                raise
            return []

    def raw(self, work: Work, node: Node) -> Any:
        """What F returns, as it is."""
        returned = []

        def keeping_result(*arguments: Number) -> int:
            returned.append(self.function(*arguments))
            return 0

        try:
            work.call("F", keeping_result, *map(work.mp, node))
        except TypeError as error:
            if not any(word in str(error) for word in ("mpf", "mpc", "ufunc")):
                raise
            raise TypeError(
                f"{error}. F is called with mpmath's numbers, real and complex: use mpmath's functions, "
                "such as mp.exp, in place of those of math, NumPy or SciPy."
            ) from error
        return returned[0]


class Shape:
    """The arrangement of the numbers that F returns: one, or lists, tuples and matrices of them."""

    def __init__(self, example: Any) -> None:
        self._example = example
        self.size, self.is_number = len(list(_cells(example))), _parts(example) is None

    @staticmethod
    def of(work: Work, transform: UsersTransform, abscissas: Node, times: Node) -> Shape:
        """From one value of F. An F that cannot be called at all raises its own error here."""
        node = tuple(p + _FIRST_PLACE / t for p, t in zip(abscissas, times, strict=True))
        phase = max((p * t).log2() for p, t in zip(node, times, strict=True))
        with work.at(work.target + _SHARED_BITS + int(max(0, phase))) as fine:
            example = transform.raw(fine, node)
            for cell in _cells(example):
                _checked(fine, cell, node)
        return Shape(example)

    def filled(self, cells: Sequence[Any], depth: int = 0) -> Any:
        """A flat list in this shape. With a `depth`, each of the lists that are nested so deep."""
        return [self.filled(part, depth - 1) for part in cells] if depth else _filled(self._example, iter(cells))


class Component(Sampler):
    """One of the numbers that F returns, times exp(p·delay). `shared` holds the values of F for all of them.

    `times` are the latest at which it is inverted, counted from the delays.
    """

    def __init__(
        self,
        work: Work,
        transform: UsersTransform,
        progress: Progress,
        index: int,
        shared: SharedValues,
        times: Node,
    ) -> None:
        super().__init__(work, transform, progress)
        self.index, self.shared, self.times = index, shared, times
        self.delays: Node = (ZERO,) * len(times)
        self.guard = 0
        """The bits that cancel inside F."""

    def __call__(self, nodes: Sequence[Node], points: Sequence[Any], bits: int | Sequence[int]) -> list[list[Scaled]]:
        """A row is empty where a probe failed."""
        precisions = [bits] * len(nodes) if isinstance(bits, int) else bits
        precisions = [each + self._extra_bits(node) for node, each in zip(nodes, precisions, strict=True)]
        rows = self._rows(nodes, points, precisions)
        if any(row and len(row) != self.shared.size for row in rows):
            raise ValueError(f"F must return the same shape at every p; at first it had {self.shared.size} entries")
        if not any(self.delays):
            return [row[self.index : self.index + 1] for row in rows]
        return [
            [self._advanced(row[self.index], node, each)] if row else []
            for row, node, each in zip(rows, nodes, precisions, strict=True)
        ]

    def probe(self, nodes: Sequence[Node], bits: int | Sequence[int]) -> list[Scaled | None]:
        """Values that only inform the plan. They are None where F fails, as by overflow."""
        return [row[0] if row else None for row in self(nodes, [PROBING], bits)]

    def _extra_bits(self, node: Node) -> int:
        phase = max(
            p.log2() + (t + delay if delay else t).log2()
            for p, t, delay in zip(node, self.times, self.delays, strict=True)
        )
        return self.guard + int(max(0, phase - _FREE_PHASE_BITS))

    def _rows(self, nodes: Sequence[Node], points: Sequence[Any], precisions: list[int]) -> list[list[Scaled]]:
        if self.shared.size == 1:
            return super().__call__(nodes, points, precisions)
        known = self.shared.known
        missing = {
            node: math.ceil(bits / _SHARED_BITS) * _SHARED_BITS
            for node, bits in zip(nodes, precisions, strict=True)
            if node not in known or known[node][0] < bits
        }
        for node, row in zip(missing, super().__call__(list(missing), points, list(missing.values())), strict=True):
            known[node] = missing[node] if row else 0, row
        return [known[node][1] for node in nodes]

    def _advanced(self, value: Scaled, node: Node, bits: int) -> Scaled:
        ctx, exponent = self.work.ctx, sum((p * delay for p, delay in zip(node, self.delays, strict=True)), ZERO)
        with ctx.workprec(bits + 2 * _FREE_PHASE_BITS):
            return Scaled.from_mp(value.to_mp(ctx) * ctx.exp(exponent.to_mp(ctx)), ctx.prec)


class SharedValues:
    """The values of an F with `size` components, each with its precision."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.known: dict[Node, tuple[int, list[Scaled]]] = {}


def _parts(value: Any) -> Sequence[Any] | None:
    """The entries of a collection, or None for a number."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, mp.matrix):
        return [value[i, j] for i in range(value.rows) for j in range(value.cols)]
    return value.tolist() if getattr(value, "ndim", 0) else None


def _cells(value: Any) -> Iterator[Any]:
    if (parts := _parts(value)) is None:
        yield value
    else:
        for part in parts:
            yield from _cells(part)


def _filled(example: Any, cells: Iterator[Any]) -> Any:
    if (parts := _parts(example)) is None:
        return next(cells)
    filled = [_filled(part, cells) for part in parts]
    if isinstance(example, mp.matrix):
        rows = [filled[i : i + example.cols] for i in range(0, len(filled), example.cols)]
        return rows if None in filled else mp.matrix(rows)
    return tuple(filled) if isinstance(example, tuple) else filled


def _checked(work: Work, cell: Any, node: Sequence[Exact]) -> Number:
    if type(cell) in (mp.mpf, mp.mpc) and mp.isfinite(cell):
        return work.ctx.convert(cell)
    return work.call("F", lambda *_: cell, *map(work.mp, node))  # It converts the rest, or says what is wrong.
