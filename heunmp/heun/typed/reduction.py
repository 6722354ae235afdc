"""Bring an equation to one of Heun's five forms, by y = factor(x)·w(z(x)).

A factor leaves the invariant I = Q − P′/2 − P²/4 of y″ + Py′ + Qy = 0 as it is, and a Möbius map keeps the orders of
its poles. These orders choose the form and the map. The principal parts of I then fix the coefficient of w′, and I
fixes that of w. See docs/methods/ode.md#reduction-to-heuns-forms.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple

import sympy

from ...ode.equation import Polynomial, horner, localize, trimmed
from ...ode.transformations import Polynomials, add, centred, inverted, product, ramified, slope
from ...precision import Argument
from .. import forms
from .algebraic import Algebraic, exact_equation
from .definition import TypedDefinition
from .substitution import verify

Point = Algebraic | None
"""None is ∞."""


class _Irreducible(Exception):
    """Its argument says why."""


class _Ratio(NamedTuple):
    numerator: Polynomial
    denominator: Polynomial

    def __call__(self, x: Algebraic) -> Algebraic:
        return horner(self.numerator, x) / horner(self.denominator, x)

    def series(self, point: Point) -> Iterator[tuple[int, Algebraic]]:
        """The orders and coefficients of its Laurent series, from the highest pole down. At ∞ these are degrees."""
        top, bottom = (p[::-1] if point is None else localize([p], point, 1, 1)[0] for p in self)
        skip, drop = (next((j for j, c in enumerate(p) if c), len(p)) for p in (top, bottom))
        order = drop - skip + (len(top) - len(bottom) if point is None else 0)
        top, (lead, *bottom) = top[skip:], bottom[drop:]
        terms: list[Algebraic] = []
        for k in count():
            known = sum(c * term for c, term in zip(bottom, reversed(terms), strict=False))
            terms.append(((top[k] if k < len(top) else 0) - known) / lead)
            yield order - k, terms[-1]

    def order(self, point: Point) -> float:
        return next(self.series(point))[0] if any(self.numerator) else -math.inf

    def coefficient(self, point: Point, order: int) -> Algebraic:
        reached, term = next(pair for pair in self.series(point) if pair[0] <= order)
        return term * int(reached == order)


def reduce_to_heun(definition: TypedDefinition) -> tuple[str, list[Argument], Any, Any]:
    """The name of the form, its parameters, the variable and the factor; or a ValueError that says why not."""
    own, x = definition.form.function.args[0], sympy.Dummy()  # A `CRootOf` holds a symbol x of its own.
    with definition.at_finest() as problem:
        polynomials, points = exact_equation(problem, definition.form, definition.given)
        reasons = []
        for old, changed, moved in _changes_of_variable(x, polynomials, points):
            try:
                name, parameters, variable, factor = _by_moebius(x, changed, moved)
            except _Irreducible as reason:
                reasons.append(str(reason))
                continue
            variable, factor = (each.xreplace({x: old}) for each in (variable, factor))
            arguments = [each.as_argument(name) for each in parameters]
            verify(
                problem.work.ctx, x, [[c.expression for c in p] for p in polynomials], name, arguments, variable, factor
            )
            return name, arguments, variable.xreplace({x: own}), factor.xreplace({x: own})
    raise ValueError(
        f"no Möbius map of {own}, {own}² or √{own} takes the equation to one of Heun's forms: {reasons[0]}. "
        "Its solutions can be computed as it stands"
    )


def _changes_of_variable(
    x: Any, polynomials: Polynomials, points: list[Algebraic]
) -> Iterator[tuple[Any, Polynomials, list[Algebraic]]]:
    """x itself; x², if the equation is even; and √x. Each with the equation in it, and the zeros of its p2."""
    yield x, polynomials, points
    p2, p1, p0 = polynomials
    zero, odd = 0 * p2[-1], (len(p2) - 1) % 2
    if not any([*p2[1 - odd :: 2], *p1[odd::2], *p0[1 - odd :: 2]]):
        halved = [0, 0, *(4 * c for c in p2)], add([2 * c for c in p2], [0, *(2 * c for c in p1)]), p0
        yield x**2, [p[odd::2] or [zero] for p in halved], _distinct([zero, *(point * point for point in points)])
    roots = [point.sqrt() for point in points]
    yield sympy.sqrt(x), ramified(polynomials), _distinct([zero, *roots, *(-root for root in roots)])


def _by_moebius(x: Any, polynomials: Polynomials, points: list[Algebraic]) -> tuple[str, list[Algebraic], Any, Any]:
    """The name of the form, its parameters, the variable and the factor."""
    zero = 0 * polynomials[0][-1]
    invariant, drift = _invariant(polynomials), _Ratio(polynomials[1], polynomials[0])
    name, far, finite = _choose_form(invariant, points, zero)

    # t is x, or 1/(x − far), and z = (t − start)/unit.
    def t_of(point: Point) -> Algebraic:
        return zero if point is None else point if far is None else 1 / (point - far)

    start = t_of(finite[0]) if finite else zero
    unit = t_of(finite[1]) - start if len(finite) > 1 else zero + 1
    in_t = polynomials if far is None else inverted(centred(polynomials, far))
    in_z = [trimmed([zero + c for c in p]) for p in centred(in_t, start, unit)]
    variable = sympy.together(((x if far is None else 1 / (x - far.tidied())) - start.tidied()) / unit.tidied())
    images = [
        (point, (t_of(point) - start) / unit) for point in _distinct([*finite, *points, None]) if not _is(point, far)
    ]
    # A Möbius map leaves the residue of P and the double pole of I as they are, and in x their expressions are short.
    own = [2 - drift.coefficient(None, -1) if p is None else drift.coefficient(p, 1) for p, _ in images]
    gaps = [1 - 4 * invariant.coefficient(p, -2 if p is None else 2) for p in (*finite, far)]
    residues = [1 - _root(gap, 1 - residue) for gap, residue in zip(gaps[:-1], own, strict=False)]
    if name == "general":
        alpha, beta = ((sum(residues) - 1 + sign * gaps[-1].sqrt()) / 2 for sign in (-1, 1))
        parameters = [images[2][1], zero, alpha, beta, *residues[:2]]
    elif name == "doubly_confluent":
        gamma, *residues = _at_irregular_zero(in_z)
        parameters = [zero, zero, gamma, *residues, _polynomial_part(in_z)[0]]
    else:
        parameters = [zero, zero, *[*residues, *_polynomial_part(in_z)][:3]]
    _complete(name, parameters, _invariant(in_t), start, unit)

    # The logarithmic derivative of the factor is half the difference of the two coefficients of the first derivative.
    (p2, p1, _), (h2, h1, _) = in_z, getattr(forms, name)(*parameters)
    rate = _Ratio(
        trimmed(add(product(h1, p2), product([-c for c in p1], h2), [zero])), product([2 * c for c in p2], h2)
    )
    powers = [(point, (new - old) / 2) for (point, _), old, new in zip_longest(images, own, residues, fillvalue=zero)]
    powers.append((far, -sum((power for _, power in powers), zero)))
    exponent = sum(c.tidied() * variable ** (j + 1) / (j + 1) for j, c in _down_to(0, rate.series(None)))
    for _, z in images:
        exponent += sum(
            c.tidied() / sympy.together(variable - z.tidied()) ** (j - 1) / (1 - j)
            for j, c in _down_to(2, rate.series(z))
        )
    factor = sympy.Mul(*((x - point.tidied()) ** power.tidied() for point, power in powers if point is not None))
    return name, parameters, variable, factor * sympy.exp(exponent)


def _choose_form(invariant: _Ratio, points: list[Algebraic], zero: Algebraic) -> tuple[str, Point, list[Point]]:
    """The form, the point that goes to ∞, and those that go to 0, 1 and a. Ordinary points make up for missing ones."""
    orders = [(None, invariant.order(None) + 4), *((point, invariant.order(point)) for point in points)]
    # Irregular points first, and one of rank 1 last among them; then ∞, 0 and 1, so that Heun's forms stay as they are.
    poles = sorted(
        ((point, int(order)) for point, order in orders if order > 0),
        key=lambda pole: (
            -max((pole[1] + 1) // 2, 1),
            pole[1] == 4,
            pole[0] is not None,
            not _is(pole[0], zero),
            not _is(pole[0], zero + 1),
        ),
    )
    irregular = [order for _, order in poles if order > 2]
    regular = len(poles) - len(irregular)
    if irregular in ([], [3], [4]) and regular <= 4 - 2 * len(irregular) and (regular or not irregular):
        name, needed = ("confluent", 3) if irregular else ("general", 4)
    elif irregular in ([3, 4], [4, 4]) and not regular:
        name, needed = "doubly_confluent", 2
    elif irregular == [6] and regular == 1:
        name, needed = "biconfluent", 2
    elif irregular in ([4], [5], [6], [8]) and not regular:
        name, needed = "triconfluent", 1
    else:
        ranks = ", ".join(str(sympy.Rational(order, 2) - 1) for order in irregular)
        raise _Irreducible(
            f"whatever the factor, it has {regular} regular singular points and {len(irregular)} irregular"
            + (f", of rank {ranks}" if irregular else "")
            + ", while those forms have four regular ones, or a confluence of them"
        )
    spare = (zero + n for n in range(len(poles) + 4))
    chosen = _distinct([*(point for point, _ in poles), None, *spare])[:needed]
    far = None if not irregular and any(point is None for point in chosen) else chosen[0]
    return name, far, [point for point in chosen if point is not far]


def _root(square: Algebraic, own: Algebraic) -> Algebraic:
    """What the equation has already, if that is a root. Else the one that makes the factor the smaller."""
    return -square.sqrt() if own * own - square else own


def _polynomial_part(polynomials: Polynomials) -> list[Algebraic]:
    """That of the coefficient of w′, which is that of √(−4I): at least three terms, the constant first."""
    invariant, zero = _invariant(polynomials), 0 * polynomials[0][-1]
    if invariant.order(None) == 1:  # Airy's equation.
        return [zero] * 3
    degree = int(max(invariant.order(None), 0)) // 2
    top, *lower = (-4 * invariant.coefficient(None, 2 * degree - k) for k in range(degree + 1))
    terms = [_root(top, _Ratio(polynomials[1], polynomials[0]).coefficient(None, degree))]
    for k, c in enumerate(lower, 1):
        terms.append((c - sum(terms[j] * terms[k - j] for j in range(1, k))) / (2 * terms[0]))
    return [*terms[::-1], zero, zero]


def _at_irregular_zero(polynomials: Polynomials) -> tuple[Algebraic, Algebraic]:
    """γ and δ of the doubly-confluent form, whose invariant starts with −γ²/(4z⁴) + γ(1 − δ/2)/z³."""
    invariant, zero = _invariant(polynomials), 0 * polynomials[0][-1]
    gamma = -_root(-4 * invariant.coefficient(zero, 4), -_Ratio(polynomials[1], polynomials[0]).coefficient(zero, 2))
    return gamma, 2 - 2 * invariant.coefficient(zero, 3) / gamma


def _complete(name: str, parameters: list[Algebraic], invariant: _Ratio, start: Algebraic, unit: Algebraic) -> None:
    """Fill in q and α. What the form lacks of the invariant in t = start + unit·z is (αz − q)/p2: two points fix it."""
    zero = 0 * unit
    trial = [[zero + c for c in p] for p in getattr(forms, name)(*parameters)]
    places = ((z, start + unit * z) for z in (zero + n for n in count()))
    ordinary = ((z, t) for z, t in places if horner(trial[0], z) and horner(invariant.denominator, t))
    (z1, lack1), (z2, lack2) = (
        (z, (invariant(t) * unit**2 - _invariant(trial)(z)) * horner(trial[0], z)) for z, t in islice(ordinary, 2)
    )
    if name == "general":
        parameters[1] = -lack1
    else:
        alpha = (lack2 - lack1) / (z2 - z1)
        parameters[:2] = alpha * z1 - lack1, alpha


def _invariant(polynomials: Polynomials) -> _Ratio:
    p2, p1, p0 = polynomials
    zero, double = 0 * p2[-1], [2 * c for c in p2]
    numerator = add(
        product(double, add([2 * c for c in p0], [-c for c in slope(p1)])),
        product(p1, add(slope(double), [-c for c in p1])),
        [zero],
    )
    return _Ratio(*(trimmed([zero + c for c in p]) for p in (numerator, product(double, double))))


def _down_to(least: int, series: Iterator[tuple[int, Algebraic]]) -> Iterator[tuple[int, Algebraic]]:
    for order, coefficient in series:
        if order < least:
            return
        yield order, coefficient


def _is(one: Point, other: Point) -> bool:
    return one is other if one is None or other is None else not one - other


def _distinct(points: Sequence[Any]) -> list[Any]:
    return [point for i, point in enumerate(points) if not any(_is(point, other) for other in points[:i])]
