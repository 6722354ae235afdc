"""A user's F that is given as a sympy expression. Only a caller that has imported sympy gets here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..precision import Number
from ..precision.arguments import warn_of_sympy_floats
from ..precision.expressions import without_floats


@dataclass(frozen=True)
class SympyFunction:
    """A sympy expression as a function of mpmath's numbers. Unlike the result of `lambdify`, it pickles."""

    symbols: tuple[Any, ...]
    expression: Any

    @staticmethod
    def of(F: Any, variables: int) -> SympyFunction:
        import sympy

        if isinstance(F, sympy.Lambda):
            symbols, F = F.variables, F.expr
        elif variables == 1:
            symbols = tuple(F.free_symbols) or (sympy.Dummy(),)
        else:
            raise TypeError("F must say which symbol goes with which time: give sympy.Lambda((p1, p2), expression)")
        if len(symbols) != variables or F.free_symbols - set(symbols):
            names = ", ".join(sorted(map(str, {*symbols, *F.free_symbols})))
            raise ValueError(f"F must have {'one symbol' if variables == 1 else 'two symbols'}, not {names}")
        if undefined := F.atoms(sympy.core.function.AppliedUndef):
            raise ValueError(f"F holds the undefined function {min(map(str, undefined))}")
        warn_of_sympy_floats("F", F)
        return SympyFunction(symbols, F.as_immutable() if isinstance(F, sympy.MatrixBase) else F.as_expr())

    def component(self, index: int, variable: Any) -> Any:
        """Of a function of one variable: an entry, counted row by row, with exact numbers and in that symbol."""
        entry = self.expression[index] if self.expression.is_Matrix else self.expression
        return without_floats(entry).xreplace({self.symbols[0]: variable})

    def __call__(self, *arguments: Number) -> Any:
        try:
            return _compiled(self)(*arguments)
        except NameError as error:
            raise ValueError(f"F holds a function that mpmath lacks: {error}") from None


@lru_cache(maxsize=16)
def _compiled(F: SympyFunction) -> Callable[..., Any]:
    import sympy

    return sympy.lambdify(F.symbols, F.expression, "mpmath", dummify=True)
