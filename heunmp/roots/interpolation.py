"""Inverse interpolation with an error estimate: the place at which a score vanishes, from a few samples.

The place is a polynomial in the score, in Newton's form. A sample that knows its slope is a double node, as in
Hermite's interpolation. See docs/methods/roots.md#roots.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

from ..precision import Estimate, Number

_MOST_NODES = 5  # Of one polynomial. More would magnify the errors of the scores.
_LEAST_CURVATURE = 0.5  # Assumed of the place as a function of the score. Measured: below 0.2 in the bulk of our laws.
_NOISE_MARGIN = 1.125  # Noise is carried to first order, and two scores may each be off by 1/16 of their distance.


class Sample(NamedTuple):
    place: Number
    score: Number
    error: Number
    """Of the score."""
    spread: Estimate | None = None
    """d place / d score."""


class Fit(NamedTuple):
    doubt: Number
    """The error of the place, in units of the score."""
    place: Number
    spread: Number


class Condition(NamedTuple):
    """A place that the polynomial must have at a score; or its slope there, if this follows that place."""

    score: Number
    value: Number
    error: Number
    """Over the spread."""
    is_slope: bool


def conditions(samples: Sequence[Sample]) -> list[Condition]:
    found = []
    for place, score, error, spread in samples:
        found.append(Condition(score, place, error, is_slope=False))
        if spread:
            found.append(Condition(score, spread.value, spread.error / spread.value, is_slope=True))
    return found


def fits(ctx: Any, samples: Sequence[Sample]) -> Iterator[Fit]:
    """The polynomials through the first 2, 3, … conditions, read at the score 0.

    The error of one is the product of its scores times the next divided difference. That is taken to grow with its
    order as fast as any of the known ones does, and never to be small, since one may vanish by chance.
    """
    nodes = conditions(samples)[: _MOST_NODES + 1]
    differences = _divided_differences(nodes, [node.value for node in nodes])
    if len(nodes) < 2 or (spread := differences[1]) <= 0:
        return
    products = list(accumulate((-node.score for node in nodes), mul, initial=ctx.one))
    # The polynomial is linear in the values, so each error acts on it alone.
    disturbances = [
        _divided_differences(nodes, [node.error if node is one else ctx.zero for node in nodes]) for one in nodes
    ]
    curvature = ctx.mpf(_LEAST_CURVATURE)
    for count in range(2, min(len(nodes), _MOST_NODES) + 1):
        if count < len(nodes):
            curvature = max(curvature, 2 * ctx.root(abs(differences[count] / spread), count - 1))
        noise = ctx.fsum(abs(ctx.fdot(each[:count], products[:count])) for each in disturbances[:count])
        place = ctx.fdot(differences[:count], products[:count])
        yield Fit(abs(products[count]) * curvature ** (count - 1) + _NOISE_MARGIN * noise, place, spread)


def _divided_differences(nodes: Sequence[Condition], values: Sequence[Number]) -> list[Number]:
    """The coefficients of Newton's form, for these values in place of the nodes' own."""
    column = [values[i - node.is_slope] for i, node in enumerate(nodes)]
    for order in range(1, len(nodes)):
        for i in reversed(range(order, len(nodes))):
            if order == 1 and nodes[i].is_slope:
                column[i] = values[i]
            else:
                column[i] = (column[i] - column[i - 1]) / (nodes[i].score - nodes[i - order].score)
    return column
