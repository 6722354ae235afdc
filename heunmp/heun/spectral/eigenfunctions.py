"""Normalised eigenfunctions. The eigenvalue is refined with the precision loop, which so sees its error too.

See docs/methods/eigenvalues.md#eigenfunctions.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mpmath import mp

from ...precision import (
    ONE,
    ZERO,
    Argument,
    Estimate,
    Exact,
    Input,
    Inputs,
    Number,
    Points,
    Witnessed,
    Work,
    begin,
    converge,
    deliver,
    documented,
    number,
    over_points,
    whole_number,
)
from ...precision.returned import Result, Value
from ..problem import without_noise
from .characteristic import Pair
from .eigenvalues import SHARED, Eigenproblem
from .joined import Joined
from .norm import Norm, Weight

_SPARE_BITS = 4  # Of the two factors, beyond the target.
_HEADROOM_BITS = 44  # Of the eigenvalue, beyond the run that asks for it: one search then serves the next runs too.
_SMALL_BITS = 128  # An eigenvalue below 2**-this need not have all its bits: it may be an exact zero.
_SHORT_BITS = 32  # An eigenvalue with no more bits than this may be exact.
_NOISE_BITS = 8  # A value on which two runs agree to fewer bits may be an exact zero.


class _Factors(NamedTuple):
    """Those of the two solutions, right to `bits`."""

    bits: int
    values: Sequence[Number]
    is_real: bool


class Eigenfunction:
    """A normalised eigenfunction, as `eigenfunction` returns it. Call it at any precision."""

    def __init__(self, problem: Eigenproblem, index: int | None, weight: Weight) -> None:
        self._problem, self._index, self._weight = problem, index, weight
        self._root, self._root_bits = Estimate(0, mp.inf), 0
        self._middle: Exact | None = None
        self._factors = _Factors(0, (), is_real=False)
        self._normalise(begin())

    @property
    @documented()
    def eigenvalue(self) -> Value:
        """The eigenvalue, at the current precision."""
        work, root = begin(), self._root
        is_known = root.error <= abs(root.value) / 2 ** (work.target + _SPARE_BITS)
        return deliver(work, [root if is_known else self._problem.solve(work, self._index)], (), error=False)

    @documented(**SHARED)
    def __call__(self, x: Inputs, derivative: int = 0, *, error: bool = False) -> Result:
        """The eigenfunction or a derivative.

        Parameters
        ----------
        x : number or sequence
            Outside the two ends and off the real axis, the value is that of the first solution, with its cuts.
        {derivative}
        {error}

        Returns
        -------
        {result}

        Raises
        ------
        ConvergenceError
            If the digits cannot be reached within the work limits of `options`. An exact zero raises it too, unless it
            follows from symmetry, the eigenfunction is elementary, or ``options(atol=...)`` is given.

        Examples
        --------
        {well}
        >>> print(*eigenfunction(pair, index=0)([0, 1], derivative=1))
        0.0 -0.598643086864172
        """
        points, order, outer = Points("x", x, number), whole_number("derivative", derivative), begin()
        self._normalise(outer)

        def compute(work: Work, arguments: list[Argument]) -> list[Estimate]:
            estimates, bits = converge(work, self._formula(order, arguments), arguments), self._factors.bits
            return [without_noise(work, Estimate(value, change + abs(value) / 2**bits)) for value, change in estimates]

        return over_points(outer, compute, points, error)

    def __repr__(self) -> str:
        index = "" if self._index is None else f" of index {self._index}"
        return f"<eigenfunction{index} for the eigenvalue {mp.nstr(mp.convert(self._root.value), 15)}>"

    def _formula(self, order: int, arguments: Sequence[Argument]) -> Callable[[Work, list[Exact]], list[Any]]:
        factors, earlier = self._factors, dict[Exact, Number]()

        def formula(work: Work, points: list[Exact]) -> list[Any]:
            joined = self._joined(work)
            if not (joined.problem.is_exact and all(each.is_rational for each in arguments)):
                given = {each.at(work.bits): each for each in arguments}
                points = [joined.solutions[0]._on_its_side(joined.problem, given[x]) for x in points]
            values = joined.derivatives(points, order, [work.ctx.convert(factor) for factor in factors.values])
            for i, (x, value) in enumerate(zip(points, values, strict=True)):
                if isinstance(value, Exact):
                    continue
                if factors.is_real and value.imag and joined.interval.holds(x):
                    values[i] = value.real
                before, earlier[x] = earlier.get(x), value
                is_noise = before is not None and work.ctx.mag(value - before) + _NOISE_BITS >= work.ctx.mag(value)
                if is_noise and self._vanishes(joined, x, order):
                    values[i] = ZERO
            return values

        return formula

    def _joined(self, work: Work) -> Joined:
        """The solutions at an eigenvalue that is off by a rounding error of this run, and by no more."""
        if work.bits > self._root_bits:
            bits = work.bits + _HEADROOM_BITS
            self._root = self._problem.solve(work.aiming_at(bits, ONE.scaled(-bits - _SMALL_BITS)), self._index)
            self._root_bits = bits
        root = work.ctx.convert(self._root.value)
        joined = Joined(work, self._problem.function.solutions(work, root + 3 * work.ctx.eps * root), self._middle)
        self._middle = joined.middle
        return joined

    def _normalise(self, work: Work) -> None:
        """Find the two factors, unless they are known well enough."""
        if self._factors.bits >= work.target + _SPARE_BITS:
            return
        finer, last_bits = work.aiming_at(work.target + _SPARE_BITS), []

        def formula(run: Work, _: list[Exact]) -> list[Witnessed]:
            last_bits.append(run.bits)
            joined = self._joined(run)
            if self._problem.function.is_at_pole(joined.problem, joined.solutions, self._root.value):
                raise ValueError(
                    "the eigenvalue lies on a pole of a Frobenius solution, which is not the eigenfunction there"
                )
            return [joined.ratio()]

        ((ratio, _),) = converge(finer, formula, [number("x", 0)])
        with finer.at(last_bits[-1]) as run:
            joined = self._joined(run)

            def squares(points: Sequence[Exact]) -> list[Number]:
                return [abs(run.mp(value)) ** 2 for value in joined.derivatives(points, 0, (1, ratio))]

            factor = 1 / run.ctx.sqrt(Norm(run, joined.interval, self._weight, squares, joined.is_in_tail).integral())
            self._factors = _Factors(finer.target, (factor, factor * ratio), joined.is_real())

    def _vanishes(self, joined: Joined, x: Exact, order: int) -> bool:
        """Whether this derivative is proved to be zero: by symmetry, or since the eigenfunction is elementary."""
        work, function, (root, error) = joined.work, self._problem.function, self._root
        if joined.vanishes_by_parity(x, order):
            with work.at(work.most_bits) as fine:  # Here the user's arithmetic cannot round an asymmetry away.
                solutions = function.solutions(fine, root)
            return Joined(work, solutions, joined.middle).vanishes_by_parity(x, order)
        short = work.ctx.fadd(root, 0, prec=_SHORT_BITS)
        if order > 1 or abs(short - root) > error or not function.is_exactly_zero(work, short):
            return False
        with work.at(work.most_bits) as fine:
            line = Joined(fine, function.solutions(fine, short), joined.middle).continuations[0].line(x)
        return line is not None and not line[order]


@documented(**SHARED)
def eigenfunction(
    pair: Pair, guess: Input | None = None, index: int | None = None, weight: Input | Callable[[Any], Any] = 1
) -> Eigenfunction:
    """The eigenfunction u of an eigenvalue, with ``∫|u|²·weight = 1`` between the two ends.

    It is a positive multiple of the first solution of the pair. Its values are right to every digit for the true
    eigenvalue, in both tails: each end has its own solution, and the eigenvalue is refined as far as a value needs.

    Parameters
    ----------
    {pair}
    index : int, optional
        The number of zeros between the ends, as in `eigenvalue`.
    weight : number, callable or sympy expression, optional
        Not negative, and analytic between the ends; it may be singular at them. A callable gets an ``mpf``.

    Returns
    -------
    callable
        ``u(x, derivative=0, error=False)`` takes a number or a sequence, which shares the work, and
        ``u.eigenvalue`` is the eigenvalue. Both follow ``mp.dps`` at the time of use.

    Raises
    ------
    ValueError
        If the two solutions are not fixed at the ends of a real interval without singular points, as those of a
        quasinormal mode are not; if the integral diverges; or for the reasons of `eigenvalue`.
    ConvergenceError
        If no eigenvalue is found, or the work limits of `options` are reached.
    NotImplementedError
        Under ``options(proved=True)``.

    Examples
    --------
    {well}
    >>> u = eigenfunction(pair, index=0)
    >>> print(u.eigenvalue, *u([-5, 5]))
    1.06036209048418 1.56894598825484e-19 1.56894598825484e-19
    """
    count = None if index is None else whole_number("index", index)
    return Eigenfunction(Eigenproblem(pair, guess, count is not None, None), count, Weight(weight))
