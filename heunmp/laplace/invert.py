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
    non_negative,
    number,
    over_grid,
    positive,
)
from ..precision.progress import Progress
from ..precision.results import Outcome
from ..precision.returned import Result, Value, ValueAndError
from .function import Component, Shape, SharedValues
from .one_variable import OneVariable
from .request import Request
from .two_variables import TwoVariables

_USE_SYMPY = (
    "Give F as a sympy expression, such as (1 - sympy.exp(-5*p))/p: its delays are then inverted one by one, "
    "which works everywhere but at a jump of f. As a plain function, F seems to have several delays."
)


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
    """f(t) for t ≥ 0, from F(p) = ∫ exp(−pt) f(t) dt. f may be complex, and must be smooth near t.

    F is a function or a sympy expression in one symbol. It is called at a raised `mp.dps` and must be accurate
    to it. If it returns a list, a tuple or a matrix, so does the inverse. At t = 0 the result is f(0+).

    "auto" stays to the right of the abscissa and controls its error. "talbot", "stehfest", "dehoog", "cohen"
    (mpmath's rules), "euler" and "gaver" (the paper's) are run at rising degrees until they settle. With a
    `degree` the rule is run once, as in the textbook, and nothing is promised about the digits.

    Without a `degree`, a leading delay is removed, and F is searched for singularities right of `abscissa` and
    high up beside it. The search can miss one that is very faint or very far, or that only a later delayed term
    has. If you know of any, give their largest real part as `abscissa` and their largest |Im p| as `frequency`.
    A negative abscissa, if true, makes far tails cheap.

    >>> print(invert_laplace(lambda p: 1 / (p**2 + 1), 100))
    -0.506365641109759
    >>> print(invert_laplace(lambda p: 1 / (p * (p - 3)), 40))
    4.34726959464544e+51
    >>> print(*invert_laplace(lambda p: mp.exp(-p) / (p * (2 * p + 1)), [0, 1, 3]))
    0.0 0.0 0.632120558828558
    """
    request = Request.of(F, [method], [degree], [abscissa], [frequency], error)

    def invert(component: Component, places: list[Node]) -> list[Outcome]:
        times = [t for (t,) in places]
        if request.degrees or not request.transform.is_expression:
            return OneVariable(request, component, advice=_USE_SYMPY).at(times)
        from .delays.parts import invert_expression  # It imports sympy, as the caller has.

        return invert_expression(request, component, times)

    return _over_components(request, invert, [Points("t", t, non_negative)], error)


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
    """f(t1, t2) for positive times, from F(p1, p2) = ∫∫ exp(−p1·t1 − p2·t2) f dt1 dt2.

    The arguments are those of `invert_laplace`, each as one value for both variables or as a pair. A sympy
    expression must come as a `sympy.Lambda`. Degrees count as in Abate and Whitt's two-variable framework and
    in the paper, so "stehfest" with degree M has 2M nodes, like "gaver". Delays and singularities are sought
    along each variable, with the other held at one real value.

    >>> print(invert_laplace2(lambda p, q: 1 / ((p + 1) * (q + 2)), 1, 1))
    0.0497870683678639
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
