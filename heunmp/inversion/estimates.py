"""What the public functions of the processes share: from arguments to an inversion, and back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from ..precision import ROUGH_BITS, ZERO, Argument, ConvergenceError, Estimate, Exact, Number, Work, converge
from .error_control import invert_positive
from .lattice import Entry
from .sampling import Transform

Factor = Callable[[Work], Number]


def exact(work: Work, arguments: Iterable[Argument]) -> list[Exact]:
    return [work.sample(argument) for argument in arguments]


def inverted(
    work: Work,
    transform: Transform,
    entries: Sequence[Entry],
    factors: Sequence[Factor] = (),
    abscissa: Exact = ZERO,
) -> list[Estimate]:
    """The inverse at each entry, times its factor. `work.atol` applies to the product."""
    if not entries:
        return []
    with withholding_value(len(entries) > 1), scaling_failure(work, factors[0] if factors else None):
        atols = [_atol_before(work, factor) for factor in factors] if work.atol else []
        estimates = invert_positive(work, transform, entries, (abscissa,), atols)
    return [scaled(work, *pair) for pair in zip(estimates, factors, strict=True)] if factors else estimates


def _atol_before(work: Work, factor: Factor) -> Number:
    """The absolute error that the factor turns into `work.atol`."""
    with work.at(work.target + ROUGH_BITS) as fine:
        return fine.mp(work.atol) / (abs(factor(fine)) or 1)


def scaled(work: Work, estimate: Estimate, factor: Factor) -> Estimate:
    with work.at(work.target + ROUGH_BITS) as fine:
        scale = factor(fine)
        return Estimate(scale * estimate.value, abs(scale) * estimate.error)


def closed_form(work: Work, formula: Callable[[Work], Number | Exact]) -> Estimate:
    """One value by the precision loop."""
    return converge(work, lambda run, _: [formula(run)], [Argument("x", 0)])[0]


def plain(work: Work, value: Exact) -> Estimate:
    return closed_form(work, lambda _: value)


def merged(special: Sequence[Estimate | None], others: Iterable[Estimate]) -> list[Estimate]:
    """Fill the gaps among the values that needed no inversion."""
    rest = iter(others)
    return [estimate or next(rest) for estimate in special]


def before_spreading(work: Work, name: str, start: Exact, point: Exact) -> Estimate:
    """A density at t = 0."""
    if point == start:
        raise ValueError(
            f"at t = 0 the density is a point mass at {name} = {Argument(name, start)}, and has no value there"
        )
    return plain(work, ZERO)


@contextmanager
def scaling_failure(work: Work, factor: Factor | None) -> Iterator[None]:
    """Keep the best value of a failure in the units of the result."""
    try:
        yield
    except ConvergenceError as failure:
        if factor and failure.value is not None:
            unhurried = Work(work.target, work.options, float("inf"))
            failure.offer(*scaled(unhurried, Estimate(failure.value, failure.error), factor))
        raise


@contextmanager
def withholding_value(applies: bool = True) -> Iterator[None]:
    """Drop the best value of a failure where it could be taken for that of something else."""
    try:
        yield
    except ConvergenceError as failure:
        if applies:
            raise ConvergenceError(failure.reason) from None
        raise
