"""Finite sums of whole powers of t, as the dictionaries power ↦ coefficient. Exact zeros are left out."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from .scalars import NOUGHT, Operand, Scalar

Laurent: TypeAlias = dict[int, Scalar]


def collected(terms: Iterable[tuple[int, Scalar]]) -> Laurent:
    found: Laurent = {}
    for power, coefficient in terms:
        found[power] = found[power] + coefficient if power in found else coefficient
    return {power: coefficient for power, coefficient in found.items() if coefficient}


def plus(*sums: Laurent) -> Laurent:
    return collected(term for each in sums for term in each.items())


def times(one: Laurent, other: Laurent) -> Laurent:
    return collected((i + j, a * b) for i, a in one.items() for j, b in other.items())


def scaled(one: Laurent, factor: Operand) -> Laurent:
    return collected((power, coefficient * factor) for power, coefficient in one.items())


def theta(one: Laurent) -> Laurent:
    """t·d/dt."""
    return collected((power, coefficient * power) for power, coefficient in one.items())


def up_to(one: Laurent, highest: int) -> Laurent:
    return {power: coefficient for power, coefficient in one.items() if power <= highest}


def pole(one: Laurent) -> int:
    """The order of the pole at 0; zero if there is none."""
    return -min([0, *one])


def value(one: Laurent, t: Scalar) -> Scalar:
    return sum((coefficient * t**power for power, coefficient in one.items()), NOUGHT)


def quotient(top: Laurent, bottom: Laurent, highest: int) -> Laurent:
    """The series of top/bottom up to that power, where `bottom` starts with a constant."""
    found: Laurent = {}
    for n in range(min(top, default=0), highest + 1):
        known = sum((bottom[n - j] * each for j, each in found.items() if n - j in bottom), NOUGHT)
        found[n] = (top.get(n, NOUGHT) - known) / bottom[0]
    return collected(found.items())


def root(square: Laurent) -> Laurent:
    """The series of a square root up to the constant. The pole has an even order, and the first root is principal."""
    order = pole(square) // 2
    found = [square.get(-2 * order, NOUGHT).sqrt()]
    for n in range(1, order + 1):
        known = sum((found[j] * found[n - j] for j in range(1, n)), NOUGHT)
        found.append((square.get(n - 2 * order, NOUGHT) - known) / (2 * found[0]))
    return collected(enumerate(found, -order))


def shifted(polynomial: Sequence[Scalar], point: Scalar) -> list[Scalar]:
    """The Taylor coefficients at a point, from those at 0."""
    found = list(polynomial)
    for done in range(len(found) - 1 if point else 0):
        for j in reversed(range(done, len(found) - 1)):
            found[j] += point * found[j + 1]
    return found
