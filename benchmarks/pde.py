"""The law of Y = ∫X dt for dX = (mu·X + kappa) dt + sigma·X dB and X(0) = 1, by finite differences in doubles.

This is the survey's second opinion where there is a cash flow, and the peer for speed. It shares nothing with heunmp:
no series, and no transform in t. By the Feynman–Kac formula, u(t, x) = E exp(−w·Y_t) solves

    u_t = σ²x²/2 · u_xx + (μx + κ) u_x − w·x·u,   u(0, x) = 1,

and for κ < 0 a path that reaches 0 stays there. We take differences of order 8 in log(x + a), step by the (4, 5) Padé
approximant of exp, and sum a damped Fourier series in y. Errors are absolute, and about 1e-11 at best. `law` measures
them by the change from one resolution to the next. They grow quickly once σ√t is below about 0.1.
"""

import math
from functools import cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import zgbtrf, zgbtrs

BAND = 6  # The farthest neighbour in a stencil. Only the one-sided stencils next to x = 0 reach so far.
PERIOD = 3  # Of the Fourier series, in units of y. A shorter one takes fewer terms, and magnifies their rounding more.
MOST_HARMONICS = 400
BROAD = 1.2  # Of σ√t. Beyond it most paths end far from any given y.
EULER_ORDER = 12
QUIET_HARMONICS = 3  # So many in a row must be negligible.
ROUNDING = 1e-11  # Relative to the natural size of a quantity. Two resolutions may agree better by chance.


class Resolution(NamedTuple):
    """Each source of error has its own entry, so that two resolutions share none."""

    points: int
    steps: int
    deviations: float
    """Of log X, from the start to the far end of the grid."""
    damping: float
    """In e-folds over a period."""
    negligible: float
    """The size of a harmonic at which the series ends."""


RESOLUTIONS = (
    Resolution(200, 8, 6.2, 23, 1e-8),
    Resolution(300, 12, 6.6, 25, 1e-9),
    Resolution(450, 18, 7.0, 27, 1e-10),
    Resolution(700, 28, 7.4, 28, 3e-11),
    Resolution(1100, 44, 7.8, 29, 1e-11),
)


class Estimate(NamedTuple):
    value: float
    error: float


def law(mu, sigma, kappa, t, y, digits=8, names=("pdf", "cdf", "put"), resolutions=RESOLUTIONS):
    """The `quantities` as estimates, from ever finer grids until the named ones agree to that many digits.

    If they never do, their errors say so. The result is None if the series in y is too long.
    """
    found, changes = None, {}
    runs = (Grid(mu, sigma, kappa, t, resolution).quantities(y) for resolution in resolutions)
    for coarse, fine in pairwise(filter(None, runs)):
        floors = {name: _rounding(name, y) for name in fine}
        before, changes = changes, {name: abs(value - coarse[name]) + floors[name] for name, value in fine.items()}
        # A change that grows shows an instability, which the coarser grid may share. It occurs for σ√t near 2.
        errors = {name: change * (2 if change > before.get(name, math.inf) else 1) for name, change in changes.items()}
        found = {name: Estimate(value, errors[name]) for name, value in fine.items()}
        if all(changes[name] <= max(abs(fine[name]) / 10**digits, 2 * floors[name]) for name in names):
            break
    return found


def _rounding(name, y):
    """Differences magnify it."""
    size = {"pdf": 1 / y, "cdf": 1, "sf": 1}.get(name, y)
    return ROUNDING * size * {"delta": 3, "gamma": 20}.get(name.partition("_")[2], 1)


class Grid:
    """The generator of X on the points x_i = a·(exp(i·h) − 1), among which is x = 1."""

    is_broad = False

    def __init__(self, mu, sigma, kappa, t, resolution=RESOLUTIONS[2]):
        self.t, self.resolution, self.is_broad = t, resolution, sigma * math.sqrt(t) > BROAD
        spread = math.exp(resolution.deviations * sigma * math.sqrt(t))
        far = (1 + max(kappa, 0) * t) * math.exp(max(mu, 0) * t) * spread
        # The grid is even below a: where the cash outweighs the noise, or where no path goes.
        a = max(min(abs(kappa) * t, 1) / 4, math.exp(min(mu - sigma**2 / 2, 0) * t) / spread)
        self.discretize(lambda x: mu * x + kappa, lambda x: (sigma * x) ** 2, a, far, stops_at_zero=kappa <= 0)

    def discretize(self, drift_at, variance_at, a, far, stops_at_zero):
        """For any coefficients, as functions of an array."""
        resolution = self.resolution
        self.start = max(8, round(resolution.points * math.log1p(1 / a) / math.log1p(far / a)))
        self.h = h = math.log1p(1 / a) / self.start
        self.x = x = a * np.expm1(h * np.arange(resolution.points + 6))
        self.spacing = (1 + a) * h
        noise = variance_at(x) / (x + a) ** 2 / 2
        drift = drift_at(x) / (x + a) - noise
        # In LAPACK's band storage. Empty rows stop a path: at the far end, and at 0 if it is ruined there.
        self.generator = np.zeros((3 * BAND + 1, len(x)), complex, order="F")
        for i in range(stops_at_zero, len(x) - 1):
            centred, upwind = _offsets(i, len(x) - 1 - i, drift[i])
            for offsets, order, factor in (centred, 2, noise[i] / h**2), (upwind, 1, drift[i] / h):
                self.generator[2 * BAND - np.array(offsets), i + np.array(offsets)] += factor * _stencil(offsets, order)

    def solve(self, initial, potential=0.0, source=0.0):
        """u(t, 1) and its first two derivatives in x, where u_t = generator·u − potential·u + source.

        The arguments are numbers, or arrays of values at the points `x`.
        """
        return self.at_start(self.evolve(self.t, initial, potential, source))

    def evolve(self, t, initial, potential=0.0, source=0.0):
        """The same u after any time, at all the points."""
        u, steps = np.zeros(len(self.x), complex) + initial, self.resolution.steps
        # Short steps come first, since the data need not agree with the boundary at t = 0.
        for share, count in (1 / 32, 4), (1 / 8, 7), (1, steps - 1):
            dt, factors = share * t / steps, []
            for pole, ratio in _pade():
                matrix = self.generator * dt
                matrix[2 * BAND] -= potential * dt + pole
                factors.append((pole, ratio, source * dt / pole, *zgbtrf(matrix, BAND, BAND, overwrite_ab=True)[:2]))
            for pole, ratio, added, lu, pivots in factors * count:
                u = ratio * u + (ratio - 1) * pole * zgbtrs(lu, BAND, BAND, u + added, pivots)[0]
        return u

    def at_start(self, u):
        """The value at x = 1, and the first two derivatives."""
        near = u[self.start - 5 : self.start + 6]
        first, second = (_stencil(range(-5, 6), order) @ near for order in (1, 2))
        return np.array([u[self.start], first / self.spacing, (second - first * self.h) / self.spacing**2])

    def quantities(self, y):
        """The law of Y at y, E Y, the put E(y − Y)⁺ and the call E(Y − y)⁺, with their derivatives in X(0).

        Nothing is discounted or divided by t. The result is None if the series in y is too long.
        """
        period, total, quiet = PERIOD * y, np.zeros(5, complex), 0
        sums, turn = [], np.exp(2j * math.pi / PERIOD)
        # With exp(w·y) taken into the equation, the paths that end near y do not oscillate in t, but the others do.
        speed = 0 if self.is_broad else y / self.t
        for k in range(MOST_HARMONICS):
            w = (self.resolution.damping + 2j * math.pi * k) / period
            factor = np.exp(w * (y - speed * self.t)) * (2 if k else 1) / period
            u, slope, curvature = self.solve(1, w * (self.x - speed)) * factor
            before, total = sums, total + np.array([u, u / w, u / w**2, slope / w**2, curvature / w**2])
            # A broad law rises steeply from y = 0, and that leaves terms which turn and fall slowly. Euler's
            # transformation takes them out.
            sums = [total]
            for earlier in before[:EULER_ORDER]:
                sums.append((sums[-1] - turn * earlier) / (1 - turn))
            changes = [abs(sums[order][0] - before[order][0]) if k > order else math.inf for order in (0, EULER_ORDER)]
            quiet = quiet + 1 if min(changes) * y < self.resolution.negligible else 0
            if quiet == QUIET_HARMONICS:
                break
        else:
            return None
        pdf, cdf, *put = sums[0 if changes[0] < changes[1] else EULER_ORDER].real
        mean = self.solve(0, source=self.x).real
        found = {"pdf": pdf, "cdf": cdf, "sf": 1 - cdf}
        for name, values in ("mean", mean), ("put", put), ("call", put + mean - [y, 0, 0]):
            found.update(zip((name, f"{name}_delta", f"{name}_gamma"), values, strict=True))
        return {name: float(value) for name, value in found.items()}


def _offsets(before, after, drift):
    """The stencils of the second and the first derivative, at a point with so many others on each side."""
    if before < 4:
        return (range(-before, 7 - before),) * 2
    centred = range(-min(4, after), min(4, after) + 1)
    if min(before, after) < 5:
        return centred, centred
    return centred, range(-5, 5) if drift < 0 else range(-4, 6)


@cache
def _stencil(offsets, order):
    """The derivatives of Lagrange's polynomials at 0. Their coefficients are small integers, and so exact."""
    others = ([other for other in offsets if other != offset] for offset in offsets)
    return math.factorial(order) * np.array(
        [
            np.poly(rest)[-1 - order] / math.prod(own - other for other in rest)
            for own, rest in zip(offsets, others, strict=True)
        ]
    )


@cache
def _pade(above=4, below=5):
    """The Padé approximant of exp as a product of (1 − z/zero)/(1 − z/pole): each pole, and pole/zero.

    A sum of partial fractions would cancel two digits.
    """

    def roots(degree, sign):
        terms = [sign**i * math.comb(degree, i) / math.perm(above + below, i) for i in range(degree + 1)]
        return sorted(np.polynomial.Polynomial(terms).roots(), key=lambda root: -abs(root.imag))

    return [(pole, pole / zero) for pole, zero in zip_longest(roots(below, -1), roots(above, 1), fillvalue=math.inf)]
