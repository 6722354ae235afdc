"""The Hartman-Watson function as a public call."""

from ..affine.theta import thetas
from ..inversion.estimates import merged, plain
from ..precision import ZERO, Estimate, Exact, Input, Inputs, Work, begin, documented, non_negative
from ..precision.returned import Result
from .grids import over_times
from .texts import TEXTS


@documented(**TEXTS)
def hartman_watson(r: Input, t: Inputs, *, error: bool = False) -> Result:
    """The Hartman–Watson function θ(r, t), which is defined by::

        ∫₀^∞ exp(−u²t/2) θ(r, t) dt = I_u(r).

    Yor's joint density of a geometric Brownian motion and its integral is made from it. It is found by an
    inversion in r, and so keeps its relative accuracy for small t, where Yor's integral cancels.

    Parameters
    ----------
    r : number
        The argument of the Bessel function, zero or more.
    {t}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Examples
    --------
    >>> print(hartman_watson("0.5", "0.1"))
    2.09643234079502e-39

    References
    ----------
    M. Yor, *On some exponential functionals of Brownian motion*, Advances in Applied Probability 24 (1992), 509–531.
    """
    work = begin()
    radius = work.sample(non_negative("r", r))

    def law(part: Work, times: list[Exact]) -> list[Estimate]:
        special = [None if radius and time else plain(part, ZERO) for time in times]
        return merged(special, thetas(part, [(radius, time) for time in times if radius and time]))

    return over_times(work, law, t, error)
