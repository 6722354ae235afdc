"""The types of what public calls return. The overloads in `heunmp/__init__.pyi` say which one a call gives."""

from typing import TYPE_CHECKING, TypeAlias

from mpmath import matrix, mpc, mpf

if TYPE_CHECKING:
    # mpmath has no annotations, so a type checker would take its own classes for Any.
    class Value(mpf):
        """An mpf, or an mpc if it is complex."""

    class Matrix(matrix):
        """An mp.matrix."""

else:
    Value, Matrix = mpf | mpc, matrix

Values: TypeAlias = list[Value]
"""For a sequence of points. For an array or a grid, each element is itself a list."""
ValueAndError: TypeAlias = tuple[Value, Value]
ValuesAndErrors: TypeAlias = tuple[Values, Values]
Result: TypeAlias = Value | Values | ValueAndError | ValuesAndErrors
