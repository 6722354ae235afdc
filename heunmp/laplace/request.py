"""The keywords of an inversion, checked once, and what a failure should tell the user to change."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mpmath import mp, nstr

from ..inversion.sampling import Node
from ..precision import ConvergenceError, Exact, Input, non_negative, real, whole_number
from ..precision.work import BITS_PER_DIGIT
from .function import UsersTransform
from .rules import REAL_NODES, RULES

_DOUBLE_PRECISION = range(40, 64)  # The bits that a computation in floats appears to get right.
_SHOWN_DIGITS = 6


@dataclass(frozen=True)
class Request:
    """Each tuple has one item for each variable."""

    transform: UsersTransform
    methods: tuple[str, ...]
    degrees: tuple[int, ...] | None
    abscissas: Node
    frequencies: Node

    @staticmethod
    def of(
        F: Any,
        methods: Sequence[str],
        degrees: Sequence[Any],
        abscissas: Sequence[Input],
        frequencies: Sequence[Input],
        error: bool,
    ) -> Request:
        transform = UsersTransform.of(F, len(methods))
        for method in methods:
            if not isinstance(method, str) or method not in ("auto", *RULES):
                raise ValueError(f"method must be one of auto, {', '.join(RULES)}; not {method!r}")
        if "auto" in methods and set(methods) != {"auto"}:
            raise ValueError('method "auto" cannot be paired with a textbook rule')
        has_degree = any(degree is not None for degree in degrees)
        if has_degree and "auto" in methods:
            raise ValueError('degree needs a named method, such as method="talbot"; "auto" chooses its own')
        if has_degree and error:
            raise ValueError("error=True cannot go with a fixed degree: one run of a rule has no error estimate")
        return Request(
            transform,
            tuple(methods),
            tuple(whole_number("degree", degree, least=1) for degree in degrees) if has_degree else None,
            tuple(real("abscissa", abscissa).value for abscissa in abscissas),
            tuple(non_negative("frequency", frequency).value for frequency in frequencies),
        )

    @property
    def is_auto(self) -> bool:
        return "auto" in self.methods

    @property
    def has_real_nodes(self) -> bool:
        return any(method in REAL_NODES for method in self.methods)

    def explained(self, failure: ConvergenceError, abscissas: Node, frequencies: Node) -> ConvergenceError:
        """The failure, with the keywords that describe the singularities that were found."""
        keywords = [
            f"{name}={_spelled(found)}"
            for name, given, found in (
                ("abscissa", self.abscissas, abscissas),
                ("frequency", self.frequencies, frequencies),
            )
            if any(new > old for new, old in zip(found, given, strict=True))
        ]
        if not keywords:
            return failure
        reason = f"F has singularities that call for about {' and '.join(keywords)}. {failure.reason}"
        return ConvergenceError(reason, failure.value, failure.error)


def inaccuracy(bits: float) -> str:
    """The start of a message about an F that is right to that many bits only."""
    extent = "double precision" if int(bits) in _DOUBLE_PRECISION else f"about {int(bits / BITS_PER_DIGIT)} digits"
    return f"F is only accurate to {extent}"


def _spelled(values: Sequence[Exact]) -> str:
    texts = [nstr(value.to_mp(mp), _SHOWN_DIGITS) for value in values]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"
