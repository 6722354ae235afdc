"""What heunmp raises when it cannot vouch for its digits."""

from typing import Any

from mpmath import mp, nstr
from mpmath.libmp import NoConvergence

TOO_EXTREME = "The arguments are too extreme for this method. Check their sizes and units."


class ConvergenceError(NoConvergence):
    """The digits asked for could not be reached within the work limits.

    The message names the cause and what to try. It is a subclass of mpmath's ``NoConvergence``.

    Attributes
    ----------
    reason : str
        The message, without the best value.
    value, error : mpf or mpc
        The best value found and its estimated absolute error; None and infinity if there is none. For a sequence of
        points, the message names the first that failed, and these belong to it.
    values, errors : list or None
        For a sequence of points, in the shape of the result, with None at each point that failed.

    Examples
    --------
    >>> try:
    ...     invert_laplace(lambda p: mp.exp(-2 * p) / p, [1, 2, 3])  # A step at 2.
    ... except ConvergenceError as failure:
    ...     print(failure.values)
    [mpf('0.0'), None, mpf('1.0')]
    """

    def __init__(self, reason: str, value: Any = None, error: Any = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.value = value
        self.error = mp.inf if error is None else error
        self.values: Any = None
        self.errors: Any = None

    def __str__(self) -> str:
        if self.value is None:
            return self.reason
        return f"{self.reason} The best value is {nstr(self.value, 15)} ± {nstr(self.error, 2)}."

    def offer(self, value: Any, error: Any) -> None:
        """Record the best value of the outermost computation, which is the one the caller asked for."""
        self.value, self.error = mp.convert(value), mp.convert(error)


class InexactFloatWarning(UserWarning):
    """A float such as 1.2 is not the decimal it looks like, and the precision is high enough to show it.

    The float is taken at its binary value. Write ``"1.2"`` for the decimal, or ``sympy.Rational("1.2")`` in an
    expression. A float draws the warning above 15 digits, and a longer ``sympy.Float`` above its own precision.
    """
