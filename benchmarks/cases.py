"""What a family of the accuracy survey is made of, and some ways to draw numbers."""

import cmath
import inspect
import math
from collections.abc import Callable
from typing import NamedTuple

from heunmp.tables.catalogue import lookup


class Case(NamedTuple):
    """`compute` and `independent` take no arguments, and return a number or a list of them at `mp.dps`.

    Either may instead return the tuple (values, errors), as `error=True` does. The survey then holds the true error
    of `compute` against its estimate, and trusts `independent` only as far as its own errors allow.
    """

    description: str
    compute: Callable
    digits: int = 15
    rerun_digits: int | None = 30
    """The digits of a second run of `compute`, if there is to be one."""
    independent: Callable | None = None
    """The same by a route that shares no method with `compute`. It may return None."""
    independent_digits: int | None = None
    """The digits that are asked of it, if fewer than `digits`."""


class Family(NamedTuple):
    draw: Callable
    """A seeded `random.Random` and the number of the case ↦ a `Case`."""
    count: int
    seconds: int = 30
    same_cases_as: str = ""
    """The family whose random numbers it shares, if it runs those cases in another way."""


def describe(name, arguments):
    """As `heunmp eval` takes it."""
    return " ".join([name, *(f"{key}={value}" for key, value in arguments.items())])


def with_error(name, arguments):
    """Call a function by its name, with `error=True` if it takes that."""
    function = lookup(name)
    return function(arguments, **({"error": True} if "error" in inspect.signature(function.target).parameters else {}))


def by_name(choose, count, seconds=30, second_opinion=None, every=1):
    """A family of calls by name. One in `every` also gets `second_opinion(name, arguments)`, to ten digits."""

    def draw(random, index):
        name, arguments = choose(random)
        independent = (lambda: second_opinion(name, arguments)) if second_opinion and index % every == 0 else None
        return Case(describe(name, arguments), lambda: with_error(name, arguments), 15, 30, independent, 10)

    return Family(draw, count, seconds)


def text(value):
    return f"{value.real:.4g}{value.imag:+.4g}j" if isinstance(value, complex) else f"{value:.4g}"


def spread(draw, low, high):
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def signed(draw, low, high, complex_share=0.0, negative_share=0.5):
    size = spread(draw, low, high)
    if draw.random() < complex_share:
        return text(cmath.rect(size, draw.uniform(-math.pi, math.pi)))
    return text(-size if draw.random() < negative_share else size)
