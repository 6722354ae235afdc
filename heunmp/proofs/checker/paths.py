"""Carry the balls of a solution from its home along a path: by steps, or by the two series at a singular point.

See docs/methods/proofs.md#paths.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb_mat

from .cuts import Word, crossed
from .scalars import UNIT, Ball, Scalar, require
from .solution import Solution, State
from .steps import Patch, Step
from .sums import PartialSum


class Path(NamedTuple):
    """Balls that hold y, y′ and perhaps ∫y at x, for the solution continued along a path with this word.

    After a step they are the product of `patches`, the states of its two solutions, and `coordinates`. If the first
    solution is close to ours, the second coordinate is tiny, so that few bits of the second solution will do.
    """

    solution: Solution
    x: Scalar
    coordinates: Ball
    word: Word = ()
    patches: Ball | None = None
    blocks: tuple[tuple[int, Ball, Ball], ...] = ()
    """For runs of 2**k steps: their number, their change of coordinates and the coordinates before them. Each product
    of balls overstates the error a little, so the matrices are multiplied in a balanced tree.
    """

    @staticmethod
    def start(solution: Solution, series: PartialSum) -> Path:
        """From a series of `Solution.partial_sum`."""
        require(series.formal is solution.home, "that a path starts at the home")
        integral = [] if series.primitive is None else [-series.integral()]
        return Path(solution, series.at.x, acb_mat([[each] for each in [*series.state(), *integral]]))

    @staticmethod
    def resume(solution: Solution, state: State) -> Path:
        """From a state that is known to be that of the solution."""
        parts = [state.factor * state.value, state.factor * state.slope, state.integral]
        return Path(solution, state.x, acb_mat([[part.ball] for part in parts if part is not None]))

    def step(self, end: Scalar) -> Step:
        return Step(self.solution.equation.balls, self.x, end)

    def after(self, one: Patch, other: Patch, x: Scalar) -> Path:
        """At a point of a `step`."""
        require(one.step is other.step and one.step.start is self.x, "that a step starts where the path ends")
        (f, df), (g, dg), size = one.initial, other.initial, self.coordinates.nrows()
        wronskian = f * dg - df * g
        change = _matrix([dg / wronskian, -df / wronskian, 0], [-g / wronskian, f / wronskian, 0], size)
        blocks, count, before = self.blocks, 1, self.coordinates
        if self.patches is not None:
            change *= self.patches
            while blocks and blocks[-1][0] == count:
                (_, earlier, before), blocks = blocks[-1], blocks[:-1]
                count, change = 2 * count, change * earlier
            blocks = (*blocks, (count, change, before))
        return self.moved(x, change * before)._replace(patches=_matrix(one.at(x), other.at(x), size), blocks=blocks)

    def moved(self, x: Scalar, column: Ball) -> Path:
        return Path(self.solution, x, column, crossed(self.word, self.solution.cuts, self.x, x))

    @property
    def column(self) -> list[Ball]:
        return (self.coordinates if self.patches is None else self.patches * self.coordinates).entries()

    def state(self) -> State:
        require(not self.word, "that a path keeps to its side of the cuts")
        return State(self.x, UNIT, *map(Scalar, self.column))


class Expansion:
    """The solution in terms of the two local solutions at a singular point, from their sums at the end of a path."""

    def __init__(self, path: Path, basis: Sequence[PartialSum]) -> None:
        require(all(series.at.x is path.x for series in basis), "that two series are summed where a path ends")
        self.path, self.basis = path, basis
        (y, dy, *_), (f, df), (g, dg) = path.column, basis[0].state(), basis[1].state()
        self.shares = [share / (f * dg - df * g) for share in (y * dg - dy * g, f * dy - df * y)]

    def leap(self, basis: Sequence[PartialSum]) -> Path:
        """The path continued in a straight line to where the same two series have been summed."""
        x, column = basis[0].at.x, [0, 0, *self.path.column[2:]]
        for share, before, series in zip(self.shares, self.basis, basis, strict=True):
            require(series.formal is before.formal and series.sector == before.sector, "that a basis stays the same")
            # The segment keeps clear of the centre, and at ∞ it runs outward. So it stays where the series hold.
            ratio, power = (series.at.offset / before.at.offset).ball, series.at.power
            turns = (series.at.log - before.at.log) * power - ratio.log()
            require(series.at.x is x and ratio.real > int(power < 0) and abs(turns) < 1, "that a leap is radial")
            parts = [*series.state(), *([before.integral(series.at)] if len(column) > 2 else [])]
            column = [total + share * part for total, part in zip(column, parts, strict=True)]
        return self.path.moved(x, acb_mat([[each] for each in column]))

    def limit(self, order: int) -> Scalar | None:
        """Of a derivative at the singular point, along the ray on which the path ends. None if none is known."""
        self.path.state()
        first, second = (series.formal.limit(series.at, order) for series in self.basis)
        if first is None or second is None:
            return None
        return first * Scalar(self.shares[0]) + second * Scalar(self.shares[1])


def _matrix(first: Sequence[Ball], second: Sequence[Ball], size: int) -> Ball:
    """With these two columns. A third one keeps the integral so far."""
    return acb_mat([[first[i], second[i], int(i == 2)][:size] for i in range(size)])
