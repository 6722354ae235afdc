"""Eigenvalues: the λ at which two solutions are proportional. See docs/methods/eigenvalues.md#roots."""

from collections.abc import Iterable, Iterator
from typing import Any

from mpmath import mp

from ...precision import (
    Argument,
    ConvergenceError,
    Estimate,
    Input,
    Points,
    Work,
    begin,
    deliver,
    documented,
    number,
    over_points,
    whole_number,
)
from ...precision.progress import Progress
from ...precision.returned import Result
from ..problem import unwarned
from .characteristic import Characteristic, Pair
from .indexed import Spectrum
from .nearest import nearest_root

_PAIR = """
    pair : callable
        Takes λ and returns two solutions of one equation, from a `LinearODE` or a `HeunEquation`. It is called with
        an ``mpf`` or an ``mpc`` at a raised precision, so it must compute with mpmath's numbers, not floats. The
        coefficients must be analytic in λ; the `direction` of a recessive solution may depend on λ in any way.
    guess : number, optional
        For a real problem and a real guess, the nearest root is found. A complex root must lie within ``|guess|/2``, or
        within 2 if that is more, unless the guess is real and the root lies close to the axis. It need not be the
        nearest if the guess lies about half-way between two.
        Together with `index`, the guess only says where to start.
    """
_WELL = """
    >>> from sympy import Function, symbols
    >>> x, E = symbols("x E")
    >>> y = Function("y")(x)
    >>> well = LinearODE(-y.diff(x, 2) + x**4 * y - E * y, y)
    >>> def pair(energy):
    ...     eq = well.subs(E, energy)
    ...     return eq.recessive(mp.inf, 1), eq.recessive(mp.inf, -1)
    """
SHARED = {"pair": _PAIR, "well": _WELL}


class Eigenproblem:
    """A pair, and the means to find its eigenvalues at any precision."""

    def __init__(self, pair: Pair, guess: Input | None, has_index: bool, at: Input | None) -> None:
        self.function = Characteristic(pair, None if at is None else unwarned("at", at))
        if guess is None and not has_index:
            raise TypeError("give a guess, or the index of the eigenvalue")
        self.guess = None if guess is None else unwarned("guess", guess)
        self.spectrum = Spectrum(self.function, self.guess) if has_index else None

    def solve(self, work: Work, index: int | None) -> Estimate:
        if self.spectrum and index is not None:
            return self.spectrum.eigenvalue(work, index)
        assert self.guess
        try:
            return nearest_root(work, self.function, self.guess)
        except ConvergenceError as failure:
            if self.function.latest is not None:
                failure.offer(self.function.latest, mp.inf)
            raise


@documented(**SHARED)
def eigenvalue(
    pair: Pair,
    guess: Input | None = None,
    *,
    index: int | Iterable[int] | None = None,
    at: Input | None = None,
    error: bool = False,
) -> Result:
    """The λ at which the two solutions ``pair(λ)`` are proportional, from a guess or by its index.

    Parameters
    ----------
    {pair}
    index : int or sequence of int, optional
        The number of zeros of the eigenfunction between the two ends, which are the points that fix the two
        solutions. It needs no guess, and is verified by counting zeros. The problem must be a real Sturm–Liouville
        problem: see the notes.
    at : number, optional
        The point at which the solutions are compared. It matters where a cut parts them. By default it lies on the real
        axis if the two ends face each other there, and else is that of `connection`.
    {error}

    Returns
    -------
    mpf, mpc or list
        Right to ``mp.dps`` digits; an ``mpf`` if it is real. A sequence of indices gives a list.

    Raises
    ------
    ConvergenceError
        If no root is found, or the work limits of `options` are reached. An eigenvalue that is exactly 0 raises it
        too, unless its eigenfunction is elementary or ``options(atol=...)`` is given.
    ValueError
        If `index` has no meaning for the pair, or the problem has no eigenvalue of that index. The message says why.
    NotImplementedError
        Under ``options(proved=True)``.

    Notes
    -----
    For `index`, the ends must be real, with no singular point between them. The equation must be real, perhaps after
    a factor such as exp(icx) is taken out, and λ must move its potential the same way everywhere. The exponent of a
    Frobenius solution must be the larger of the two, or else lie less than 1 below the other, at a fixed distance.
    If this holds only for some λ, as for λ > 0 where the equation has λ², the search keeps to the stretch that it
    starts in.

    A Frobenius solution has a pole in λ where its exponent lies a whole number below the other one. These poles are
    divided out. Such a λ is an eigenvalue if the other solution of the pair has no logarithm there, and so is a power
    series with that exponent; the Rabi model's exceptional levels are of this kind.

    Examples
    --------
    {well}
    >>> print(eigenvalue(pair, 1))
    1.06036209048418
    >>> print(*eigenvalue(pair, index=[1, 2]))
    3.79967302980139 7.45569793798674

    References
    ----------
    J. D. Pryce, *Numerical Solution of Sturm–Liouville Problems*, Oxford University Press, 1993.
    """
    problem = Eigenproblem(pair, guess, index is not None, at)
    if index is None:
        work = begin()
        return deliver(work, [problem.solve(work, None)], (), error)

    def compute(work: Work, indices: list[Argument]) -> Iterator[Estimate]:
        with Progress.of(work, "eigenvalues") as progress:
            progress.total = len(indices)
            for each in indices:
                yield problem.solve(work, each.value.re)
                progress.advance()

    return over_points(begin(), compute, Points("index", index, _index), error)


def _index(name: str, given: Any) -> Argument:
    return number(name, whole_number(name, given))
