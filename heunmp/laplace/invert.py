"""Invert a user's Laplace transform in one or two variables."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..inversion.sampling import Node
from ..precision import (
    ONE,
    Argument,
    ConvergenceError,
    Input,
    Inputs,
    Points,
    Work,
    begin,
    documented,
    non_negative,
    number,
    over_grid,
    positive,
)
from ..precision.progress import Progress
from ..precision.results import Outcome
from ..precision.returned import Result, Value, ValueAndError
from .expression import SympyFunction
from .function import Component, Shape, SharedValues
from .one_variable import OneVariable
from .request import Request
from .two_variables import TwoVariables

_REFERENCES = """
    J. Abate and W. Whitt, *A unified framework for numerically inverting Laplace transforms*, INFORMS Journal on
    Computing 18 (2006), 408–421.

    H. Cohen, F. Rodriguez Villegas and D. Zagier, *Convergence acceleration of alternating series*, Experimental
    Mathematics 9 (2000), 3–12.
    """
_USE_SYMPY = (
    "Give F as a sympy expression, such as (1 - sympy.exp(-5*p))/p: its delays are then inverted one by one, "
    "which works everywhere but at a jump of f. As a plain function, F seems to have several delays."
)


@documented(references=_REFERENCES)
def invert_laplace(
    F: Any,
    t: Inputs,
    method: str = "auto",
    *,
    degree: int | None = None,
    abscissa: Input = 0,
    frequency: Input = 0,
    error: bool = False,
) -> Result:
    """The inverse Laplace transform: f(t), from F(p) = ∫ exp(−pt) f(t) dt over t > 0.

    f may be complex, and may grow or oscillate. **If F has several delays, give it as a sympy expression.**
    It is then split into Σ exp(−τp)·F_τ(p), as far as t needs, and the parts are inverted one by one: rational
    ones by their residues, in milliseconds. A kink of f then costs nothing, and only a jump is refused.

    A plain function is known only where it is called. Its leading delay is removed, and it is searched for
    singularities right of `abscissa` and high up beside it. f must be smooth near t.

    Parameters
    ----------
    F : callable or sympy expression
        A function is called with mpmath's numbers at a raised ``mp.dps``, and must be accurate to that: use
        mpmath's functions in it. One that computes in floats gives 6 to 8 digits; at more, the error says how many.
        If it returns a list, a tuple or an ``mp.matrix``, so does the inverse, and all entries share its values.

        An expression has one symbol, and may be a matrix. Pass the expression itself, not what ``sympy.lambdify``
        makes of it: that hides its delays, and by default rounds ``Rational(1, 3)`` to a float, which leaves 17
        right digits. Delays are found in exp, in powers such as ``2**-p``, in the hyperbolic functions, and in
        besselk, besseli, expint, Ei, uppergamma and erfc; also in denominators and inside other functions.
    t : number or sequence
        Not negative. The times share the values of F. At 0 the result is f(0+), or ``ValueError`` if that is
        infinite.
    method : str, optional
        ``"auto"`` sums a Fourier series on a vertical line, with error control, and needs F only right of the
        abscissa. ``"talbot"``, ``"stehfest"``, ``"dehoog"`` and ``"cohen"`` are mpmath's rules, and ``"euler"`` and
        ``"gaver"`` the paper's; each is run at rising degrees until two agree.
    degree : int, optional
        Run the named rule once, on F as it is. **Nothing is promised about the digits.**
    abscissa : number, optional
        The largest real part of a singularity, if you know it. A negative one, if true, makes far tails cheap.
    frequency : number, optional
        The largest ``|Im p|`` of a singularity, if you know it. The series is then summed up to there.
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Notes
    -----
    The search can miss a singularity that is very faint or very far out, or faint and behind a later delay. Its part
    of f is then missing, and no error is raised: give `abscissa` and `frequency`, or an expression. A value that is
    zero only by cancellation, such as sin t at π, needs ``options(atol=...)``. An expression with more delays before
    t than ``max_terms`` allows is treated like a plain function. That takes some 300,000 for a square wave, and
    from some hundred to 3,000 for a feedback loop.

    References
    ----------
    {references}

    Examples
    --------
    >>> print(invert_laplace(lambda p: 1 / (p**2 + 1), 100))
    -0.506365641109759
    >>> print(invert_laplace(lambda p: 1 / (p * (p - 3)), 40))
    4.34726959464544e+51
    >>> print(*invert_laplace(lambda p: [1 / p**2, 1 / (p * p + 1)], 2))
    2.0 0.909297426825682

    The step response of a control loop with a dead time of 5, at its kinks:

    >>> import sympy
    >>> p = sympy.Symbol("p")
    >>> loop = sympy.exp(-5 * p) / (10 * p)
    >>> print(*invert_laplace(loop / (1 + loop) / p, [5, 10, 15]))
    0.0 0.5 0.875
    """
    request = Request.of(F, [method], [degree], [abscissa], [frequency], error)

    def invert(component: Component, places: list[Node]) -> list[Outcome]:
        times, function = [t for (t,) in places], request.transform.function
        if request.degrees or not isinstance(function, SympyFunction):
            return OneVariable(request, component, advice=_USE_SYMPY).at(times)
        from .delays.parts import invert_expression  # It imports sympy, as the caller has.

        return invert_expression(request, component, function, times)

    return _over_components(request, invert, [Points("t", t, non_negative)], error)


@documented(references=_REFERENCES)
def invert_laplace2(
    F: Any,
    t1: Input,
    t2: Input,
    method: str | tuple[str, str] = "auto",
    *,
    degree: int | tuple[int, int] | None = None,
    abscissa: Input | tuple[Input, Input] = 0,
    frequency: Input | tuple[Input, Input] = 0,
    error: bool = False,
) -> Value | ValueAndError:
    """The inverse of a Laplace transform in two variables::

        F(p1, p2) = ∫∫ exp(−p1·t1 − p2·t2) f(t1, t2) dt1 dt2.

    Leading delays and singularities are sought as by `invert_laplace`, along each variable with the other held at
    one real value. f must be smooth near the point.

    Parameters
    ----------
    F : callable or sympy.Lambda
        Of two arguments, and otherwise as for `invert_laplace`. An expression is not split at its delays.
    t1, t2 : number
        Positive.
    method : str or pair, optional
        As for `invert_laplace`, for both variables or for each. ``"auto"`` cannot be paired with a rule.
    degree : int or pair, optional
        Run the named rules once, with **no promise about the digits**. Degrees count as in the paper, so
        ``"stehfest"`` of degree M has 2M nodes here, like ``"gaver"``; in one variable it has M, as in mpmath.
    abscissa, frequency : number or pair, optional
        The largest real part and the largest ``|Im p|`` of a singularity, if you know them.
    {error}

    Returns
    -------
    mpf or mpc
        Right to ``mp.dps`` digits; in the shape of F, if that returns several numbers.

    Raises
    ------
    {raises}

    References
    ----------
    {references}

    Examples
    --------
    >>> with mp.workdps(8):
    ...     print(invert_laplace2(lambda p, q: 1 / ((p + 1) * (q + 2)), 1, 1))
    0.049787068
    """
    methods = ["gaver" if name == "stehfest" else name for name in _pair("method", method)]
    degrees, abscissas = _pair("degree", degree), _pair("abscissa", abscissa)
    request = Request.of(F, methods, degrees, abscissas, _pair("frequency", frequency), error)

    def invert(component: Component, places: list[Node]) -> list[Outcome]:
        return [TwoVariables(request, component).at(times) for times in places]

    axes = [Points(name, positive(name, t), positive) for name, t in (("t1", t1), ("t2", t2))]
    return _over_components(request, invert, axes, error)


def _over_components(
    request: Request, invert: Callable[[Component, list[Node]], list[Outcome]], axes: list[Points], error: bool
) -> Any:
    """Invert each number that F returns, and arrange the results as F does."""
    work = begin()
    first = tuple(next((t.value for t in axis.arguments if t.value), ONE) for axis in axes)
    shape = Shape.of(work, request.transform, request.abscissas, first)
    shared = SharedValues(shape.size)

    def compute(part: Work, grid: list[tuple[Argument, ...]]) -> Iterator[Outcome]:
        places = [tuple(map(part.sample, point[: len(axes)])) for point in grid]
        indices = [0 if shape.is_number else point[-1].value.re for point in grid]
        found: dict[tuple[int, Node], Outcome] = {}
        with Progress.of(part) as progress:
            for index, place in zip(indices, places, strict=True):
                if (index, place) not in found:
                    own = [each for i, each in zip(indices, places, strict=True) if i == index]
                    outcomes = invert(Component(part, request.transform, progress, index, shared, first), own)
                    found |= {(index, each): outcome for each, outcome in zip(own, outcomes, strict=True)}
                yield found[index, place]

    if shape.is_number:
        return over_grid(work, compute, axes, error)
    depth = sum(len(axis.shape) for axis in axes)
    try:
        result = over_grid(work, compute, [*axes, Points("entry", range(shape.size), number)], error)
    except ConvergenceError as failure:
        failure.values, failure.errors = shape.filled(failure.values, depth), shape.filled(failure.errors, depth)
        raise
    return tuple(shape.filled(part, depth) for part in result) if error else shape.filled(result, depth)


def _pair(name: str, given: Any) -> Sequence[Any]:
    if not isinstance(given, tuple | list):
        return given, given
    if len(given) != 2:
        raise ValueError(f"{name} must be one value or a pair, not {len(given)} values")
    return given
