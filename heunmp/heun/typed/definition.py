"""A typed equation as numbers: its polynomials and singular points at any precision, without sympy.

See docs/methods/ode.md#typed-equations.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from ...ode.equation import exact, horner, trimmed
from ...ode.transformations import Polynomials
from ...ode.zeros import Factor, factorize, rebuilt, roots
from ...precision import GUARD_BITS, ZERO, Argument, ConvergenceError, Exact, Input, Work, begin
from ..problem import CLASSIFYING_BITS, Definition, Place, Sample, finest_bits, unwarned
from .constants import value_of

Coefficient: TypeAlias = tuple[tuple[int, tuple[int, ...]], ...]
"""A polynomial in the arguments. Each term is an integer, and the indices of the arguments that multiply it."""

# A number names a singular point if it is this close to it, relative to the point's distance from 0 and from the
# other singular points: a policy, by which four digits will do.
_LOG2_NAMING_DISTANCE = -10
_FLOAT_SLACK_BITS = 50  # A float that has been rounded a few times names a point too.


@dataclass(frozen=True)
class TypedForm:
    """p2, p1 and p0 as polynomials in the variable and in the `constants`, with integer coefficients."""

    coefficients: tuple[tuple[Coefficient, ...], ...]
    constants: tuple[Any, ...]
    """sympy's expressions for the arguments: the parameters, i, and whatever else is no fraction, such as √(1 − a²)."""
    factors: tuple[tuple[Coefficient, ...], ...] = field(compare=False)
    """Those of p2 that hold for all values of the arguments."""
    expression: Any = field(compare=False)
    function: Any = field(compare=False)
    symbols: Mapping[str, Any] = field(compare=False)
    """The parameters, by name."""

    def polynomials(self, *values: Any) -> Polynomials:
        return evaluated(self.coefficients, values)

    def factors_at(self, *values: Any) -> Polynomials:
        return evaluated(self.factors, values)

    def describe(self, given: Mapping[str, Argument]) -> str:
        values = ", ".join(f"{name}: {argument!r}" for name, argument in given.items())
        return f"LinearODE({self.expression}, {self.function})" + (f".subs({{{values}}})" if given else "")


class _Factorized(NamedTuple):
    polynomials: Polynomials
    factors: list[Factor]
    is_cleaned: bool
    """Whether what has nearly cancelled was taken as zero."""

    @property
    def shape(self) -> Any:
        """What decides the number and the kinds of the singular points."""
        zeros = [[not c for c in p] for p in self.polynomials]
        return zeros, [(len(factor.polynomial), factor.orders) for factor in self.factors]


@dataclass(frozen=True)
class TypedDefinition(Definition):
    form: TypedForm
    given: Mapping[str, Argument] = field(compare=False)

    @staticmethod
    def of(form: TypedForm, given: Mapping[str, Argument]) -> TypedDefinition:
        """The equation in which each symbol has the value of its name."""
        return TypedDefinition(form, tuple(value_of("a coefficient", each, given) for each in form.constants), given)

    @property
    def variable(self) -> str:
        return str(self.form.function.args[0])

    def sample(self, work: Work, bits: int) -> Sample:
        if bits == CLASSIFYING_BITS or self._rough.is_exact:
            return self._rough
        polynomials, found, _ = self._located(work, bits)
        points = {
            place: min(found, key=lambda point: (point - rough).log2()) for place, rough in self._rough.points.items()
        }
        if len(set(points.values())) != len(found):
            raise ConvergenceError("Two singular points are too close to be told apart. Simplify the parameters first.")
        return Sample(polynomials, points, is_exact=False)

    def place_of(self, z: Exact) -> Place | None:
        rough = self._rough
        for place, point in rough.points.items():
            is_there = point == z or (not rough.is_exact and (point - z).log2() < z.log2() - CLASSIFYING_BITS)
            if is_there and (place not in self._nominal_places):
                return place
        return None

    def place_named(self, point: Input) -> Place | None:
        z, points = unwarned("point", point).value, self._rough.points
        if not points:
            return None
        place = min(points, key=lambda place: (points[place] - z).log2())
        nearest = points[place]
        room = min((nearest - other).log2() for other in (ZERO, *points.values()) if other != nearest or not nearest)
        reach = max(room + _LOG2_NAMING_DISTANCE, nearest.log2() - _FLOAT_SLACK_BITS)
        return place if (nearest - z).log2() <= reach else None

    def __str__(self) -> str:
        return self.form.describe(self.given)

    @cached_property
    def _nominal_places(self) -> list[Place]:
        """The zeros of p2 that are singular in name only, since p1 and p0 share them."""
        with self.roughly() as problem:
            return [place for place, point in problem.points.items() if point not in problem.equation().singular_points]

    @cached_property
    def _rough(self) -> Sample:
        """It fixes the names of the points."""
        polynomials, found, is_exact = self._located(begin(provable=True), CLASSIFYING_BITS)
        ordered = sorted(found, key=lambda point: (point.real, point.imag))
        return Sample(polynomials, {f"point {i}": point for i, point in enumerate(ordered, 1)}, is_exact)

    def _located(self, work: Work, bits: int) -> tuple[Polynomials, list[Exact], bool]:
        """The polynomials and the zeros of p2, and whether they are exact."""
        polynomials, factors, is_cleaned = self._rational if self.is_rational else self._true_to_shape(bits)
        found = roots(work.ctx, tuple(factor.polynomial for factor in factors), bits)
        is_rounded = any(horner(factor.polynomial, x) for factor, row in zip(factors, found, strict=True) for x in row)
        if is_rounded or is_cleaned:
            polynomials = rebuilt(polynomials, factors, found)
        return polynomials, [point for row in found for point in row], self.is_rational and not is_rounded

    @cached_property
    def _rational(self) -> _Factorized:
        return self._factorized(CLASSIFYING_BITS, is_cleaned=False)

    def _true_to_shape(self, bits: int) -> _Factorized:
        """Samples keep the relations that hold for any arguments. Others, such as (√2)² = 2, must be restored."""
        for is_cleaned in (False, True):
            if (factorized := self._factorized(bits, is_cleaned)).shape == self._shape:
                return factorized
        raise ConvergenceError("The irrational parameters hide the kinds of the singular points. Simplify them first.")

    @cached_property
    def _shape(self) -> Any:
        plain, cleaned = (self._factorized(CLASSIFYING_BITS, is_cleaned).shape for is_cleaned in (False, True))
        if plain == cleaned:
            return plain
        return self._factorized(finest_bits(begin(provable=True), self.arguments), is_cleaned=True).shape

    def _factorized(self, bits: int, is_cleaned: bool) -> _Factorized:
        values = [argument.at(bits) for argument in self.arguments]
        polynomials = [exact(p) for p in self.form.polynomials(*values)]
        if is_cleaned:  # A coefficient that shrinks with the error of the samples is zero.
            finer = self.form.polynomials(*(argument.at(bits + 2 * GUARD_BITS) for argument in self.arguments))
            polynomials = [
                [c if (ZERO + d).log2() > c.log2() - GUARD_BITS else ZERO for c, d in zip(p, q, strict=False)]
                for p, q in zip(polynomials, finer, strict=True)
            ]
        polynomials = [trimmed(p) for p in polynomials]
        if not any(polynomials[0]):
            raise ValueError(f"in {self} the coefficient of the second derivative is zero, or a denominator is")
        factors = factorize(polynomials, self.form.factors_at(*values), bits / 2 if is_cleaned else math.inf)
        return _Factorized(polynomials, factors, is_cleaned)


def evaluated(polynomials: Sequence[Sequence[Coefficient]], values: Sequence[Any]) -> Polynomials:
    return [
        [sum(math.prod((values[i] for i in indices), start=whole) for whole, indices in terms) for terms in p]
        for p in polynomials
    ]
