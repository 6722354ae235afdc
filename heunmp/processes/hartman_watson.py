"""The Hartman-Watson function as a public call."""

from ..affine.theta import thetas
from ..inversion.estimates import merged, plain
from ..precision import ZERO, Estimate, Exact, Input, Inputs, Work, begin, non_negative
from ..precision.returned import Result
from .grids import over_times


def hartman_watson(r: Input, t: Inputs, *, error: bool = False) -> Result:
    """θ(r, t), defined by ∫ exp(−u²t/2) θ(r, t) dt = I_u(r). It keeps its relative accuracy for small t.

    >>> print(hartman_watson("0.5", "0.1"))
    2.09643234079502e-39
    """
    work = begin()
    radius = work.sample(non_negative("r", r))

    def law(part: Work, times: list[Exact]) -> list[Estimate]:
        special = [None if radius and time else plain(part, ZERO) for time in times]
        return merged(special, thetas(part, [(radius, time) for time in times if radius and time]))

    return over_times(work, law, t, error)
