"""One of the five equations with its parameters: as the user gave them, and as exact numbers for one precision."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from ..ode import Equation
from ..ode.equation import horner
from ..ode.frobenius import Exponents, exponents, is_nearly_whole, nearest_whole
from ..ode.transformations import Polynomials, centred, divide, inverted
from ..precision import ONE, ZERO, Argument, Exact, Work, begin
from . import forms

Place = Literal["0", "1", "a", "inf"]
"""A singular point, by name."""

_ROUGH_BITS = 160  # More than the 40 digits up to which a number is shown as exact.
_SAMPLE_MARGIN_BITS = 64  # For the rounding of the few operations between the parameters and an exponent.


@dataclass(frozen=True)
class Form:
    name: str
    polynomials: Callable[..., Polynomials]
    finite_places: tuple[Place, ...]


GENERAL = Form("general", forms.general, ("0", "1", "a"))
CONFLUENT = Form("confluent", forms.confluent, ("0", "1"))
DOUBLY_CONFLUENT = Form("doubly_confluent", forms.doubly_confluent, ("0",))
BICONFLUENT = Form("biconfluent", forms.biconfluent, ("0",))
TRICONFLUENT = Form("triconfluent", forms.triconfluent, ())


@dataclass(frozen=True)
class Definition:
    """A form and the arguments that it takes."""

    form: Form
    arguments: tuple[Argument, ...]

    @property
    def is_rational(self) -> bool:
        return all(argument.is_rational for argument in self.arguments)

    def place_of(self, z: Exact) -> Place | None:
        """The name of z, if it is a singular point."""
        points = {"0": ZERO, "1": ONE, "a": self.arguments[0].value}
        return next((place for place in self.form.finite_places if points[place] == z), None)

    @contextmanager
    def roughly(self) -> Iterator[Problem]:
        """The equation at a modest fixed precision: enough to classify its points, to plan and to show it."""
        with begin().aiming_at(_ROUGH_BITS).at(_ROUGH_BITS) as work:
            yield Problem(work, self)

    def __str__(self) -> str:
        arguments = ", ".join(f"{argument.name}={argument!r}" for argument in self.arguments)
        return f"HeunEquation.{self.form.name}({arguments})"


def finest_bits(work: Work, arguments: Iterable[Argument]) -> int:
    """The bits of the samples by which we decide whether irrational arguments are in an exact relation.

    One that holds to half of them is taken as exact: a square root may lose the other half.
    """
    return 2 * (work.most_bits + max(argument.hidden_bits for argument in arguments) + _SAMPLE_MARGIN_BITS)


class Problem:
    """An equation at one working precision. Irrational arguments are sampled to `bits`, by default the working ones."""

    def __init__(self, work: Work, definition: Definition, bits: int | None = None) -> None:
        self.work, self.definition, self.bits = work, definition, bits or work.bits
        self.values = {argument.name: argument.at(self.bits) for argument in definition.arguments}
        self.polynomials = definition.form.polynomials(*self.values.values())
        self.points = {place: self.point(place) for place in definition.form.finite_places}
        self._equations: dict[Exact, Equation] = {}

    def point(self, place: Place) -> Exact:
        """Where a finite singular point lies."""
        return self.values["a"] if place == "a" else ONE if place == "1" else ZERO

    def unit(self, place: Place) -> Exact:
        """At a finite singular point the local variable is (z − point)/unit: z, 1 − z or 1 − z/a."""
        return -self.point(place) or ONE

    def equation(self, origin: Exact = ZERO) -> Equation:
        """The equation in z − origin, without the points that are singular in name only."""
        if origin not in self._equations:
            points = [point - origin for point in self.points.values()]
            self._equations[origin] = _reduced(Equation(centred(self.polynomials, origin), points))
        return self._equations[origin]

    def is_regular(self, place: Place) -> bool:
        if self.definition.form == GENERAL or (place != "inf" and self.definition.form != DOUBLY_CONFLUENT):
            return True
        return self._sampled_exponents(place) is not None

    def exponents(self, place: Place) -> Exponents | None:
        """The exponents of u and v in the local variable, which at ∞ is 1/z; None at an irregular point.

        Their difference is whole only if it truly is, and else keeps its distance from a whole number.
        """
        pair = self._sampled_exponents(place)
        if not pair or self.definition.is_rational or not is_nearly_whole(pair[1] - pair[0]):
            return pair
        if Problem(self.work, self.definition, self.bits + 1)._gap(place) == pair[1] - pair[0]:
            return pair  # No rounded argument enters the difference.
        fine = self.finest()
        whole = nearest_whole(gap := fine._gap(place))
        return pair[0], pair[0] + whole + fine.unless_negligible(gap - whole).rounded(self.bits)

    def finest(self, *others: Argument) -> Problem:
        """The same with the `finest_bits` for its own arguments and these others."""
        return Problem(self.work, self.definition, finest_bits(self.work, [*self.definition.arguments, *others]))

    def unless_negligible(self, value: Exact, log2_scale: float = 0.0) -> Exact:
        """Zero, if the value is so small beside the scale that the rounding of the samples may have made it."""
        return value if value.log2() > log2_scale + _SAMPLE_MARGIN_BITS - self.bits / 2 else ZERO

    def _gap(self, place: Place) -> Exact:
        pair = self._sampled_exponents(place)
        assert pair
        return pair[1] - pair[0]

    def _sampled_exponents(self, place: Place) -> Exponents | None:
        if place == "inf" and self.definition.form == GENERAL:
            return self.values["alpha"], self.values["beta"]
        local = inverted(self.polynomials) if place == "inf" else centred(self.polynomials, self.point(place))
        return exponents(self.work, [[ZERO + c for c in p] for p in local])


def _reduced(equation: Equation) -> Equation:
    """Divide out z − s where all three coefficients vanish at s, as in the reductions to ₂F₁ and ₁F₁."""
    polynomials, points = equation.polynomials, list(equation.singular_points)
    for point in [*points, *points]:
        if point in points and not any(horner(p, point) for p in reversed(polynomials)):
            polynomials = [divide(p, [-point, ONE])[0] or [ZERO] for p in polynomials]
            if horner(polynomials[0], point):
                points.remove(point)
    return equation if polynomials is equation.polynomials else Equation(polynomials, points)
