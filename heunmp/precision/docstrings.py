"""What `help` shows of a public function: a short signature, and a docstring whose shared parts are written once."""

import inspect
import re
from collections.abc import Callable
from textwrap import dedent, indent
from types import UnionType
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

SHARED = {
    "derivative": """
        derivative : int, optional
            The order of the derivative. The default, 0, gives the value itself.
        """,
    "error": """
        error : bool, optional
            If true, return a pair: the result and its absolute error, in the same shape. The error is an estimate,
            not a bound, unless the call runs under ``options(proved=True)``.
        """,
    "result": """
        mpf, mpc or list
            Right to ``mp.dps`` digits. A sequence of points gives a list, and several give nested lists in the
            order of the arguments.
        """,
    "raises": """
        ConvergenceError
            If the digits cannot be reached within the work limits of `options`.
        ValueError, TypeError
            If an argument lies outside its domain, or is no number. The message names it.
        """,
    "paper": """
        R. Feng, P. Jiang and H. Volkmer, *Geometric Brownian motion with affine drift and its time-integral*,
        arXiv:2012.09661.
        """,
}

_PLACEHOLDER = re.compile(r"^( *)\{(\w+)\}$", re.MULTILINE)


def documented(**parts: str) -> Callable[[Function], Function]:
    """Replace each docstring line `{name}` by that text of `parts` or of `SHARED`, and shorten the signature.

    The function itself is returned, so a call costs no more. Type checkers still see its annotations.
    """
    texts = SHARED | parts

    def expand(line: re.Match[str]) -> str:
        return indent(_PLACEHOLDER.sub(expand, dedent(texts[line[2]]).strip("\n")), line[1])

    def decorate(function: Function) -> Function:
        if function.__doc__:  # Python's -OO strips docstrings.
            function.__doc__ = _PLACEHOLDER.sub(expand, function.__doc__)
        if inspect.isfunction(function):
            full = inspect.signature(function)
            bare = [parameter.replace(annotation=parameter.empty) for parameter in full.parameters.values()]
            # Python spells an alias out in full. Each union that we return is a case of `Result`.
            result = "Result" if isinstance(full.return_annotation, UnionType) else full.return_annotation
            function.__dict__["__signature__"] = full.replace(parameters=bare, return_annotation=result)
        return function

    return decorate
