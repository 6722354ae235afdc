"""Heun's function and its four confluent forms, with Mathematica's equations and argument order.

Each is one solution of a `HeunEquation`. See docs/methods/ode.md#the-heun-equations.
"""

from ..precision import Input, Inputs, documented
from ..precision.returned import Result
from .equation import HeunEquation
from .solutions import FrobeniusSolution, Solution

_SHARED = {
    "parameters": """
        q, alpha, gamma, delta, epsilon : number
            Any complex numbers.
        """,
    "parameters_for_series": """
        q, alpha, gamma, delta, epsilon : number
            Any complex numbers, but γ must not be 0, −1, −2, …; `HeunEquation.basis` has the solutions there.
        """,
    "z": """
        z : number or sequence
            Any complex number. Real points share their work.
        """,
    "cuts": """
        On a cut the value is the limit from above; on a vertical one, from the counterclockwise side. On [1, ∞),
        mpmath's ``hyp2f1`` takes the other side. At a singular point the value is the limit if the exponents there make
        it finite, or if the function is a polynomial; otherwise the call raises ``ValueError``.
        """,
    "references": """
        A call takes milliseconds. Under ``options(proved=True)`` its digits are proved.

        References
        ----------
        NIST Digital Library of Mathematical Functions, chapter 31. The equation and the order of the arguments are
        Mathematica's.
        """,
}


@documented(**_SHARED)
def heung(
    a: Input,
    q: Input,
    alpha: Input,
    beta: Input,
    gamma: Input,
    delta: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """Heun's function.

    It is the solution, holomorphic at 0 with y(0) = 1, of ::

        y″ + (γ/z + δ/(z−1) + ε/(z−a)) y′ + (αβz − q) y/(z(z−1)(z−a)) = 0,   ε = α + β + 1 − γ − δ.

    Parameters
    ----------
    a : number
        The fourth singular point; not 0 or 1.
    q, alpha, beta, gamma, delta : number
        Any complex numbers, but γ must not be 0, −1, −2, …; `HeunEquation.basis` has the solutions there.
    {z}
    {derivative}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Notes
    -----
    The cuts are [1, ∞) and the ray from a away from 0, which is slanted if a is complex.
    {cuts}

    {references}

    Examples
    --------
    >>> print(heung(2, 1, 1, 2, 3, 4, 3))
    (2.50048593259481 + 1.13019151087574j)
    """
    return _holomorphic(HeunEquation.general(a, q, alpha, beta, gamma, delta))(z, derivative, error=error)


@documented(**_SHARED)
def heunc(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The confluent Heun function.

    It is the solution, holomorphic at 0 with y(0) = 1, of ::

        y″ + (γ/z + δ/(z−1) + ε) y′ + (αz − q) y/(z(z−1)) = 0.

    Parameters
    ----------
    {parameters_for_series}
    {z}
    {derivative}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Notes
    -----
    The cut is [1, ∞). Maple's HeunC has other parameters: see `heunc_from_maple`.
    {cuts}

    {references}

    Examples
    --------
    >>> print(heunc(1, 1, 2, 3, -1, "0.9"))
    -3.94427764664311
    """
    return _holomorphic(HeunEquation.confluent(q, alpha, gamma, delta, epsilon))(z, derivative, error=error)


@documented(**_SHARED)
def heund(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The doubly-confluent Heun function.

    It is the solution with y(1) = 1 and y′(1) = 0 of ::

        z²y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    Parameters
    ----------
    {parameters}
    {z}
    {derivative}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Notes
    -----
    The cut is (−∞, 0], and on it the value is the limit from above. At z = 0 it is the limit along the positive axis
    if that is finite; otherwise the call raises ``ValueError``. Maple's HeunD is another function: see
    `heund_from_maple`.

    {references}

    Examples
    --------
    >>> print(heund("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    5.8303554938604
    """
    return HeunEquation.doubly_confluent(q, alpha, gamma, delta, epsilon).solution(1, 1, 0)(z, derivative, error=error)


@documented(**_SHARED)
def heunb(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The biconfluent Heun function.

    It is the entire solution with y(0) = 1 of ::

        z y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    Parameters
    ----------
    {parameters_for_series}
    {z}
    {derivative}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Notes
    -----
    Maple's HeunB has other parameters: see `heunb_from_maple`.

    {references}

    Examples
    --------
    >>> print(heunb("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    1.78780243134932
    """
    return _holomorphic(HeunEquation.biconfluent(q, alpha, gamma, delta, epsilon))(z, derivative, error=error)


@documented(**_SHARED)
def heunt(
    q: Input,
    alpha: Input,
    gamma: Input,
    delta: Input,
    epsilon: Input,
    z: Inputs,
    derivative: int = 0,
    *,
    error: bool = False,
) -> Result:
    """The triconfluent Heun function.

    It is the entire solution with y(0) = 1 and y′(0) = 0 of ::

        y″ + (γ + δz + εz²) y′ + (αz − q) y = 0.

    Parameters
    ----------
    {parameters}
    {z}
    {derivative}
    {error}

    Returns
    -------
    {result}

    Raises
    ------
    {raises}

    Notes
    -----
    Maple's HeunT has other parameters: see `heunt_from_maple`.

    {references}

    Examples
    --------
    >>> print(heunt("0.9", "-1.4", "0.12", "0.03", "-0.2", "0.1"))
    1.00471833778471
    """
    return HeunEquation.triconfluent(q, alpha, gamma, delta, epsilon).solution(0, 1, 0)(z, derivative, error=error)


def _holomorphic(equation: HeunEquation) -> Solution:
    """u at 0, provided that being holomorphic with y(0) = 1 singles it out."""
    gamma = equation._argument("gamma")
    if gamma.value.is_integer and gamma.value <= 0:
        raise ValueError(
            f"gamma = {gamma} is a non-positive integer, for which the function is undefined. "
            f"{equation}.basis(0) gives the two solutions, with the logarithm if there is one"
        )
    return FrobeniusSolution(equation._definition, "0", 0)
