"""`Diffusion`, against closed forms, against `AffineGBM` through the logistic model, and against the PDE solver."""

import math
from functools import partial

import sympy
from cases import Case, Family, spread, text
from closed_forms import PowerOfSquareRoot, SquareRoot, inverse
from mpmath import mp

from heunmp import AffineGBM, Diffusion

X = sympy.Symbol("x")
DIGITS_IN_TWO_VARIABLES = 6


def decimals(*values):
    return [sympy.Rational(text(value)) for value in values]


def case(process, method, arguments, independent, independent_digits=None):
    """`independent` takes the arguments as mpmath's numbers."""
    digits = DIGITS_IN_TWO_VARIABLES if method.startswith("integral") or method == "joint_density" else 15
    return Case(
        f"{process}.{method}({', '.join(map(text, map(complex if method == 'joint_laplace' else float, arguments)))})",
        lambda: getattr(process, method)(*arguments, error=True),
        digits,
        None,
        independent and partial(precisely, independent, arguments),
        independent_digits,
    )


def precisely(formula, arguments):
    return formula(*map(to_mp, arguments))


def to_mp(value):
    return mp.convert(sympy.N(value, mp.dps + 40)._to_mpmath(mp.prec + 130))


def with_guard_digits(formula):
    """The closed forms cancel some digits."""

    def guarded(*arguments):
        with mp.extradps(20):
            return formula(*arguments)

    return guarded


def place(draw, centre, width, deviations):
    """Mostly in the bulk, and sometimes out to so many deviations."""
    distance = draw.choice([draw.gauss(0, 1), draw.uniform(-deviations, deviations)])
    return decimals(centre * math.exp(distance * min(width, 0.7)))[0]


def rate(draw, scale):
    """A w for E exp(−w·Y), where Y is about `scale`. One in four is imaginary."""
    (size,) = decimals(spread(draw, 0.05, 5) / scale)
    return size * sympy.I if draw.random() < 0.25 else size


def square_root(draw, method):
    """Heston's variance: 2κθ/σ² from 0.1 to 20, so that Feller's condition fails in about two of five."""
    kappa, theta, t = spread(draw, 0.2, 5), spread(draw, 0.01, 0.2), spread(draw, 0.1, 10)
    sigma, x0 = math.sqrt(2 * kappa * theta / spread(draw, 0.1, 20)), theta * spread(draw, 0.3, 3)
    a, b, *rest = parameters = decimals(kappa * theta, kappa, sigma, x0)
    process = Diffusion(a - b * X, rest[0] * sympy.sqrt(X), rest[1], "reflecting")
    memory = -math.expm1(-kappa * t) / kappa
    mean, total = x0 + (theta - x0) * kappa * memory, theta * t + (x0 - theta) * memory
    width, of_total = sigma * math.sqrt(memory / mean), sigma * memory * math.sqrt(t / (3 * total)) / math.sqrt(t)
    return laws_of(
        draw, process, lambda: SquareRoot(*map(to_mp, parameters)), method, t, (mean, width), (total, of_total)
    )


def three_halves(draw, method):
    kappa, theta, t = spread(draw, 0.2, 5), spread(draw, 0.02, 0.2), spread(draw, 0.1, 10)
    noise = spread(draw, 0.2, 1.5)
    mu, c, sigma, x0 = decimals(kappa, -kappa / theta, noise / math.sqrt(theta), theta * spread(draw, 0.5, 2))
    process = Diffusion(mu * X + c * X**2, sigma * X * sympy.sqrt(X), x0)
    memory, level = -math.expm1(-kappa * t) / kappa, theta / (1 + noise**2 / (2 * kappa))
    total = level * (t - memory) + float(x0) * memory
    bulks = (level, noise * math.sqrt(memory)), (total, noise * memory / math.sqrt(2 * t))
    return laws_of(draw, process, lambda: PowerOfSquareRoot(*map(to_mp, (mu, c, sigma, 1.5, x0))), method, t, *bulks)


def laws_of(draw, process, law, method, t, of_end, of_total):
    """For a `law()` with a `weighted_density` and a `bond`. The last two are the centres and widths of X and Y."""
    (t,), y = decimals(t), place(draw, of_total[0], of_total[1] * 0.6, 4)
    x = place(draw, *of_end, 2 if method == "joint_density" else 8)
    arguments, formula = {
        "density": ((t, x), with_guard_digits(lambda t, x: law().weighted_density(t, x))),
        "cdf": ((t, x), with_guard_digits(lambda t, x: law().cdf(t, x))),
        "joint_laplace": ((t, rate(draw, of_total[0])), with_guard_digits(lambda t, w: law().bond(t, w))),
        "joint_density": ((t, x, y), lambda t, x, y: inverse(partial(law().weighted_density, t, x), y)),
        "integral_pdf": ((t, y), lambda t, y: inverse(partial(law().bond, t), y)),
        "integral_cdf": ((t, y), lambda t, y: inverse(partial(_over_w, law().bond, t, 0), y)),
        "integral_sf": ((t, y), lambda t, y: inverse(partial(_over_w, law().bond, t, 1), y)),
    }[method]
    return case(process, method, arguments, formula)


def _over_w(bond, t, from_above, w):
    return (1 - bond(t, w) if from_above else bond(t, w)) / w


def logistic(draw, method):
    """dX = X(r − cX) dt + σX dB. Its reciprocal has the drift (σ² − r)/X + c."""
    r, c, sigma, t = decimals(
        draw.uniform(-0.5, 2), spread(draw, 0.1, 3), spread(draw, 0.2, 1.5), spread(draw, 0.1, 10)
    )
    reciprocal = AffineGBM(sigma**2 - r, sigma, c, 1)
    growth = float(r - sigma**2 / 2)
    centre = 1 / (math.exp(-growth * t) - float(c) * math.expm1(-growth * t) / growth)
    x = place(draw, centre, float(sigma) * math.sqrt(min(t, 1)), 5)

    def independent(*_):
        if method == "density":
            return reciprocal.density(t, 1 / x) / to_mp(x) ** 2
        with mp.extradps(10):
            return 1 - reciprocal.cdf(t, 1 / x)

    return case(Diffusion(X * (r - c * X), sigma * X, 1), method, (t, x), independent)


def constant_elasticity(draw, method):
    """dX = μX dt + σX^β dB. It is absorbed at 0 for β < 1, and for β > 1 it is a strict local martingale if μ = 0."""
    halves = {"density": [-2, -1, 0, 1, 3, 4], "ruin_probability": [-2, -1, 0, 1]}.get(method, [1])
    beta, t = sympy.Rational(draw.choice(halves), 2), spread(draw, 0.2, 10)
    mu, sigma = decimals(draw.choice([0, draw.uniform(-0.1, 0.2)]), spread(draw, 0.2, 1.2))
    process, width = Diffusion(mu * X, sigma * X**beta, 1, "absorbing"), float(sigma) * math.sqrt(t)

    def law():
        model = PowerOfSquareRoot(*map(to_mp, (mu, 0, sigma, beta, 1)))
        return model if method == "density" else model.root

    if method == "ruin_probability":
        return case(process, method, decimals(t), with_guard_digits(lambda t: law().ruin_probability(t)))
    return laws_of(draw, process, law, method, t, (1, width / 2), (t, width / 2))


def without_closed_form(draw, method):
    """Aït-Sahalia's rate, a double well and a Pearson diffusion that is absorbed, each from x0 = 1."""
    import diffusion_pde

    size, sigma, t = decimals(spread(draw, 0.3, 2), spread(draw, 0.3, 0.8), spread(draw, 0.5, 3))
    drift, variance, boundary = draw.choice(
        [
            (size * (1 / (2 * X) - sympy.S.Half + X - X**2), sigma**2 * (X + X**3) / 2, None),
            (size * X * (2 * X - 1) * (1 - X) * (X - 2) / (1 + X**2), sigma**2 * X**2, None),
            (size * (1 - 2 * X) / 4, sigma**2 * (1 + X + X**2) / 2, "absorbing"),
        ]
    )
    process = Diffusion(drift, sympy.sqrt(variance), 1, boundary)
    solver = partial(diffusion_pde.estimate, sympy.lambdify(X, drift), sympy.lambdify(X, variance), bool(boundary))
    # The solver's errors are absolute, so y stays in the bulk.
    y = t * math.exp(draw.uniform(-0.6, 0.4) * sigma * math.sqrt(t))
    (last,) = decimals(spread(draw, 0.1, 3) / t if method == "joint_laplace" else y)
    return case(process, method, (t, last), lambda t, last: solver(method, float(t), float(last)), 8)


def in_turn(*kinds):
    """A family's `draw` that goes through the pairs of a model and a method."""
    pairs = [(model, method) for model, methods in kinds for method in methods.split()]
    return lambda draw, index: pairs[index % len(pairs)][0](draw, pairs[index % len(pairs)][1])


FAMILIES = {
    "diffusions": Family(
        in_turn(
            (square_root, "density cdf joint_laplace"),
            (three_halves, "density joint_laplace"),
            (logistic, "density cdf"),
            (constant_elasticity, "density ruin_probability ruin_probability joint_laplace"),
            (without_closed_form, "joint_laplace"),
        ),
        240,
    ),
    "diffusions_in_two_variables": Family(
        in_turn(
            (square_root, "joint_density integral_pdf integral_cdf integral_sf"),
            (three_halves, "joint_density integral_pdf integral_cdf"),
            (constant_elasticity, "joint_density integral_cdf"),
            (without_closed_form, "integral_pdf integral_cdf integral_cdf"),
        ),
        60,
        seconds=60,
    ),
}
