"""An equation with its parameters: as the user gave them, and as exact numbers for one precision."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

from mpmath import mp

from ..ode import Equation
from ..ode.equation import exact, horner
from ..ode.frobenius import Exponents, exponents, is_nearly_whole, nearest_whole
from ..ode.transformations import Polynomials, centred, divide, inverted
from ..precision import GUARD_BITS, ONE, ZERO, Argument, Estimate, Exact, Input, Work, begin, number

Place: TypeAlias = str
"""A singular point, by a name that holds at every precision. That of ∞ is "inf"."""

CLASSIFYING_BITS = 160
"""Of `Definition.roughly`: more than the 40 digits up to which a number is shown as exact."""

_SAMPLE_MARGIN_BITS = 64  # For the rounding of the few operations between the parameters and an exponent.
_BITS_PER_GIVEN_BIT = 16  # A policy after Liouville's inequality: room for quartic expressions in roots of quartics.


class Form(Protocol):
    """An equation whose parameters are still open."""

    def polynomials(self, *values: Any) -> Polynomials:
        """p2, p1 and p0, by + − × alone."""


class Sample(NamedTuple):
    """An equation in rational numbers. p2 vanishes at the points, and nowhere else."""

    polynomials: Polynomials
    points: dict[Place, Exact]
    is_exact: bool


@dataclass(frozen=True)
class Definition(ABC):
    """A form and the arguments that it takes."""

    form: Form
    arguments: tuple[Argument, ...]

    @property
    @abstractmethod
    def variable(self) -> str:
        """The name of the independent variable."""

    @abstractmethod
    def sample(self, work: Work, bits: int) -> Sample:
        """The equation, with whatever is irrational in it rounded to these bits."""

    @abstractmethod
    def place_of(self, z: Exact) -> Place | None:
        """The name of z, if it is a singular point."""

    @abstractmethod
    def place_named(self, point: Input) -> Place | None:
        """The finite singular point that a user means by this number, which may be rounded."""

    def name_of(self, place: Place) -> str:
        """How a message calls a singular point."""
        with self.roughly() as problem:
            return place if place == "inf" else str(number("point", problem.points[place]))

    def given_exponents(self, problem: Problem, place: Place) -> Exponents | None:
        """The exponents, where the form fixes their order."""
        return None

    def has_radial_cuts(self, problem: Problem) -> bool:
        """Whether solutions from ∞ are continued along the rays to 0, and not along the real axis."""
        points = problem.equation().singular_points
        return ZERO in points or not any(point.im for point in points)

    @cached_property
    def is_rational(self) -> bool:
        return all(argument.is_rational for argument in self.arguments)

    def is_same_as(self, other: Definition) -> bool:
        if other is self or other.form != self.form:
            return other is self
        bits = finest_bits(begin(provable=True), self.arguments)
        return all(
            mine.at(bits) == theirs.at(bits) for mine, theirs in zip(self.arguments, other.arguments, strict=True)
        )

    @contextmanager
    def roughly(self) -> Iterator[Problem]:
        """The equation at a modest fixed precision: enough to classify its points, to plan and to show it."""
        with begin(provable=True).aiming_at(CLASSIFYING_BITS).at(CLASSIFYING_BITS) as work:
            yield Problem(work, self)

    @contextmanager
    def at_finest(self) -> Iterator[Problem]:
        """The equation, and the context of its work, at bits that tell what is zero. Short fractions need fewer."""
        work = begin(provable=True)
        bits = finest_bits(work, self.arguments)
        if self.is_rational:
            numbers = [ZERO + c for p in self.form.polynomials(*(each.value for each in self.arguments)) for c in p]
            length = math.lcm(*(c.den for c in numbers)).bit_length() + int(max(0, *map(Exact.log2, numbers)))
            bits = min(bits, 2 * (work.target + CLASSIFYING_BITS + _BITS_PER_GIVEN_BIT * length))
        with work.ctx.workprec(bits):
            yield Problem(work, self, bits)

    @cached_property
    def _settled_exponents(self) -> dict[tuple[Place, int], Exponents]:
        """What `Problem` has learnt from the finest samples, by their bits."""
        return {}


def finest_bits(work: Work, arguments: Iterable[Argument]) -> int:
    """The bits of the samples by which we decide whether irrational numbers are in an exact relation.

    One that holds to half of them is taken as exact: a square root may lose the other half.
    """
    hidden_bits = max((argument.hidden_bits for argument in arguments), default=0)
    return 2 * (work.most_bits + hidden_bits + _SAMPLE_MARGIN_BITS)


def unwarned(name: str, given: Input) -> Argument:
    """A number whose last bits do not matter, so that a float draws no warning."""
    is_float = isinstance(given, float | complex) and math.isfinite(abs(given))
    return number(name, mp.convert(given) if is_float else given)


def without_noise(work: Work, estimate: Estimate) -> Estimate:
    """Drop a real or imaginary part that lies within the error, as complex paths leave one in a real result."""
    value, error = estimate
    if abs(value.imag) <= error < abs(value.real):
        return Estimate(value.real, error + abs(value.imag))
    if abs(value.real) <= error < abs(value.imag):
        return Estimate(work.ctx.fsub(value, value.real, exact=True), error + abs(value.real))
    return estimate


class Problem:
    """An equation at one working precision. Irrational numbers are sampled to `bits`, by default the working ones."""

    def __init__(self, work: Work, definition: Definition, bits: int | None = None) -> None:
        self.work, self.definition, self.bits = work, definition, bits or work.bits
        self.polynomials, self.points, self.is_exact = definition.sample(work, self.bits)
        self._equations: dict[Exact, Equation] = {}
        self._exponents: dict[Place, Exponents | None] = {}

    def equation(self, origin: Exact = ZERO) -> Equation:
        """The equation in z − origin, without the points that are singular in name only."""
        if origin not in self._equations:
            points = [point - origin for point in self.points.values()]
            self._equations[origin] = _reduced(Equation(centred(self.polynomials, origin), points))
        return self._equations[origin]

    def for_series(self, origin: Exact = ZERO) -> Equation:
        """The same for a series at the origin or at ∞. Powers of rounded points are long, and are cut short."""
        equation = self.equation(origin)
        if self.is_exact or not self.definition.is_rational:
            return equation
        short = [[c.rounded(self.bits + GUARD_BITS) for c in p] for p in equation.polynomials]
        return Equation(short, equation.singular_points)

    def is_regular(self, place: Place) -> bool:
        return self._sampled_exponents(place) is not None

    def exponents(self, place: Place) -> Exponents | None:
        """The exponents of u and v in the local variable, which at ∞ is 1/z; None at an irregular point.

        Each of them, and their difference, is whole only if it truly is, and else keeps its distance from that.
        """
        if place not in self._exponents:
            pair = self._sampled_exponents(place)
            self._exponents[place] = pair if not pair or self.is_exact else self._settled(place, pair)
        return self._exponents[place]

    def _settled(self, place: Place, pair: Exponents) -> Exponents:
        doubtful = [i for i, each in enumerate(_with_gap(pair)) if is_nearly_whole(each) and not each.is_integer]
        # A number that stays as it is in another sample holds no rounded one.
        other = doubtful and Problem(self.work, self.definition, self.bits + 1)._sampled_exponents(place)
        if other and any(_with_gap(pair)[i] != _with_gap(other)[i] for i in doubtful):
            return self._finest_exponents(place)
        return pair

    def finest(self, *others: Argument) -> Problem:
        """The same with the `finest_bits` for its own arguments and these others."""
        return Problem(self.work, self.definition, finest_bits(self.work, [*self.definition.arguments, *others]))

    def unless_negligible(self, value: Exact, log2_scale: float = 0.0) -> Exact:
        """Zero, if the value is so small beside the scale that the rounding of the samples may have made it."""
        return value if value.log2() > log2_scale + _SAMPLE_MARGIN_BITS - self.bits / 2 else ZERO

    def _finest_exponents(self, place: Place) -> Exponents:
        known, bits = self.definition._settled_exponents, finest_bits(self.work, self.definition.arguments)
        if (place, bits) not in known:
            with self.work.ctx.workprec(bits):
                fine = self.finest()
                pair = fine._sampled_exponents(place)
                assert pair
                first, second, gap = (
                    nearest_whole(v) + fine.unless_negligible(v - nearest_whole(v)) for v in _with_gap(pair)
                )
                known[place, bits] = first, first + gap if gap.is_integer else second
        pair = known[place, bits]
        first, second, gap = (nearest_whole(v) + (v - nearest_whole(v)).rounded(self.bits) for v in _with_gap(pair))
        return first, first + gap if is_nearly_whole(gap) else second

    def _sampled_exponents(self, place: Place) -> Exponents | None:
        if given := self.definition.given_exponents(self, place):
            return given
        local = inverted(self.polynomials) if place == "inf" else self.equation(self.points[place]).polynomials
        pair = exponents(self.work, [exact(p) for p in local], None if self.is_exact else self.bits + GUARD_BITS)
        if not (pair and pair[0]) or self.is_exact:
            return pair
        # Rounding must not decide the order of two exponents that have one real part.
        gap = pair[0] - pair[1]
        if self.bits == CLASSIFYING_BITS:
            return pair[::-1] if gap.im < 0 and gap.real.log2() < gap.log2() - self.bits / 2 else pair
        if gap.real.log2() < gap.log2() - GUARD_BITS:
            rough = Problem(self.work, self.definition, CLASSIFYING_BITS)._sampled_exponents(place)
            return pair[::-1] if rough and (rough[0] - rough[1]).im * gap.im < 0 else pair
        return pair


def _with_gap(pair: Exponents) -> tuple[Exact, Exact, Exact]:
    return *pair, pair[1] - pair[0]


def _reduced(equation: Equation) -> Equation:
    """Divide out z − s where all three coefficients vanish at s, as in the reductions to ₂F₁ and ₁F₁."""
    polynomials, points = equation.polynomials, list(equation.singular_points)
    for point in equation.singular_points:
        while not any(horner(p, point) for p in reversed(polynomials)):
            polynomials = [divide(p, [-point, ONE])[0] or [ZERO] for p in polynomials]
            if horner(polynomials[0], point):
                points.remove(point)
    return equation if polynomials is equation.polynomials else Equation(polynomials, points)
