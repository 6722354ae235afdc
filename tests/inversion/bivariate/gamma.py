"""A gamma process, which has nothing to do with Heun: Y_t has the shape n·t and the rate n."""

import math
from dataclasses import dataclass
from fractions import Fraction

from mpmath import mp

from heunmp.inversion.bivariate import Law, Source
from heunmp.precision import ONE, Estimate, Exact, begin
from heunmp.precision.progress import Progress

FUNCTIONALS = [(0, False), (1, False), (1, True), (2, False), (2, True)]


@dataclass(frozen=True)
class GammaProcess:
    n: int

    def __call__(self, work, node, points):
        """The point "speed" is the derivative in a factor of the time."""
        s, w = map(work.mp, node)
        exponent = self.n * work.ctx.log(1 + w / self.n)
        return [-exponent / (s + exponent) ** 2 if point == "speed" else 1 / (s + exponent) for point in points]


def exactly_known(work, *values):
    with work.at(400) as fine:
        return tuple(Estimate(value(fine.ctx), fine.ctx.zero) for value in values)


def moments(work, point):
    return exactly_known(work, lambda ctx: ctx.mpf(point != "speed"), lambda ctx: ctx.one)


def gamma_decay(ratio, width):
    return (ratio - 1 - math.log(ratio)) / width**2


def source(n):
    return Source(GammaProcess(n), ONE, ONE, gamma_decay, math.inf, moments)


def gamma_functional(shape, rate, y, order, from_above):
    def mass(shape):
        return mp.gammainc(shape, *((rate * y, mp.inf) if from_above else (0, rate * y)), regularized=True)

    if order == 0:
        return mp.exp(shape * mp.log(rate * y) - rate * y - mp.loggamma(shape)) / y
    return mass(shape) if order == 1 else abs(y * mass(shape) - shape / rate * mass(shape + 1))


def found(source, requests, route=None):
    inversion = Law(begin(), source, [request.point for request in requests], Progress("", False), route)
    return inversion, inversion.values(requests)


def level(y):
    return Exact.of(Fraction(y))
