"""Typed equations, against closed forms and `odefun`.

Most are classical equations in disguise: a rational change of variable gives them irrational, complex and finite
irregular singular points, and a factor (x − p)**σ adds a cut whose place the closed form shows.
"""

import cmath
import math
from functools import cache
from itertools import pairwise

import sympy
from cases import Case, Family, signed, spread, text
from mpmath import mp

from heunmp import LinearODE

x, a, b, c, d, p, nu, sigma = sympy.symbols("x a b c d p nu sigma")
y = sympy.Function("y")(x)
EXTRA_DIGITS = 25
"""For the closed forms, which cancel."""


def disguised(second, first, zeroth, variable, rate):
    """The equation of exp(∫rate)·u(variable), where second·u″ + first·u′ + zeroth·u = 0 has its coefficients in x."""
    slope = variable.diff(x)
    drift = (first / second).subs(x, variable) * slope - slope.diff(x) / slope
    potential = (zeroth / second).subs(x, variable) * slope**2 + rate**2 - rate.diff(x) - drift * rate
    return LinearODE(y.diff(x, 2) + (drift - 2 * rate) * y.diff(x) + potential * y, y)


@cache
def weber(variable, rate):
    return disguised(sympy.S.One, 0, nu + sympy.S.Half - x**2 / 4, variable, rate)


@cache
def airy(variable, rate):
    return disguised(sympy.S.One, 0, -x, variable, rate)


@cache
def gauss_on_roots():
    """Gauss's equation with c = (a + b + 1)/2, in z = (1 − x/√d)/2, times (x − p)**σ."""
    return disguised(x**2 - d, (a + b + 1) * x, a * b, x, sigma / (x - p))


def point(draw, low, high, centre=0):
    """Real in a third of the cases, so that it may lie on a cut."""
    angle = draw.choice([0, math.pi]) if draw.random() < 1 / 3 else draw.uniform(-math.pi, math.pi)
    z = centre + cmath.rect(spread(draw, low, high), angle)
    return text(z.real if abs(z.imag) < 1e-9 else z)


def case(name, equation, values, solve, z, closed_form, draw):
    """`closed_form` takes the point and the parameters. It is taken from above, as our cuts are."""
    order = draw.choice([0, 0, 1])

    def independent():
        with mp.extradps(EXTRA_DIGITS):
            numbers = {key: mp.mpmathify(value) for key, value in values.items()}
            above = mp.mpmathify(z) + mp.mpc(0, 1000 * mp.eps)
            return +mp.diff(lambda t: closed_form(t, **numbers), above, order)

    def compute():
        return solve(equation().subs(values))(z, order, error=True)

    return Case(f"{name} {values}, derivative {order} at {z}", compute, draw.choice([15, 30]), None, independent)


def at_an_irrational_irregular_point(draw):
    """D_ν(c/(x² − d)), from the point √d. The other root is irregular too."""
    values = {"c": signed(draw, 0.3, 3, 0.5), "d": signed(draw, 0.5, 5, 0.3), "nu": signed(draw, 0.1, 4, 0.3)}
    values |= {"p": point(draw, 0.3, 4), "sigma": signed(draw, 0.1, 2)}
    home = cmath.sqrt(complex(values["d"]))
    ray = text(complex(values["c"]) / home * cmath.rect(1, draw.uniform(-0.6, 0.6)))

    def closed_form(t, c, d, nu, p, sigma):
        s, heading = mp.sqrt(d), mp.mpmathify(ray)
        # Near s the argument is c/(2s·t) − c/(4s²) + c·t/(8s³), which gives the constant in its square.
        constant = mp.exp(3 * c**2 / (64 * s**4)) / ((c / (2 * s * heading)) ** nu * heading**nu)
        return constant * mp.pcfd(nu, c / (t * t - d)) * ((t - p) / (s - p)) ** sigma

    z = point(draw, 0.05, 5, draw.choice([home, -home, 0]))
    equation = lambda: weber(c / (x**2 - d), sigma / (x - p))  # noqa: E731
    return case("Weber at √d", equation, values, lambda eq: eq.recessive(home, ray), z, closed_form, draw)


def at_a_ramified_point(draw):
    """Ai(c/(x − a)**k), whose rank is 3/2 or 9/2."""
    k, values = draw.choice([1, 3]), {"c": text(spread(draw, 0.3, 2)), "a": point(draw, 0.3, 3)}
    values |= {"p": point(draw, 0.5 * k, 5, complex(values["a"])), "sigma": signed(draw, 0.1, 2)}

    def closed_form(t, c, a, p, sigma):
        return 2 * mp.sqrt(mp.pi) * c**0.25 * mp.airyai(c / (t - a) ** k) * ((t - p) / (a - p)) ** sigma

    z = point(draw, 0.05 ** (1 / k), 5, complex(values["a"]))
    equation = lambda: airy(c / (x - a) ** k, sigma / (x - p))  # noqa: E731
    return case(f"Airy, k = {k}", equation, values, lambda eq: eq.recessive(values["a"]), z, closed_form, draw)


def at_infinity(draw):
    """D_ν(±x + b/(x − a)) times powers of x − p and x² + d. No singular point is 0, so the cuts are horizontal."""
    side, values = draw.choice([1, -1]), {"a": point(draw, 0.3, 3), "b": signed(draw, 0.1, 1, 0.5)}
    values |= {"nu": signed(draw, 0.1, 4, 0.3), "p": point(draw, 0.3, 4), "sigma": signed(draw, 0.1, 2)}
    values["d"] = text(spread(draw, 0.2, 5))

    def closed_form(t, a, b, nu, p, sigma, d):
        cuts = [(p, sigma), (1j * mp.sqrt(d), mp.mpf(1) / 3), (-1j * mp.sqrt(d), mp.mpf(1) / 3)]
        powers = mp.fprod((side * (t - s)) ** power * mp.mpf(side) ** power for s, power in cuts)
        return mp.mpf(side) ** nu * mp.exp(side * b / 2) * mp.pcfd(nu, side * t + b / (t - a)) * powers

    z = point(draw, 0.02, 20, draw.choice([0, complex(values["a"])]))
    equation = lambda: weber(side * x + b / (x - a), sigma / (x - p) + 2 * x / (3 * (x**2 + d)))  # noqa: E731
    return case(f"Weber at {side}·∞", equation, values, lambda eq: eq.recessive(mp.inf, side), z, closed_form, draw)


def at_an_irrational_regular_point(draw):
    values = {"a": signed(draw, 0.2, 5, 0.3), "b": signed(draw, 0.2, 5, 0.3), "d": signed(draw, 0.5, 5, 0.3)}
    values |= {"p": point(draw, 0.3, 4), "sigma": signed(draw, 0.1, 2)}
    home, is_second = cmath.sqrt(complex(values["d"])), draw.random() < 0.5
    exponent = (1 - complex(values["a"]) - complex(values["b"])) / 2 * is_second

    def closed_form(t, a, b, d, p, sigma):
        s, c = mp.sqrt(d), (a + b + 1) / 2
        shift = (1 - c) * is_second
        series = mp.hyp2f1(a + shift, b + shift, c + 2 * shift, (1 - t / s) / 2)
        return (t - s) ** shift * series * ((t - p) / (s - p)) ** sigma

    z = point(draw, 0.01, 30, draw.choice([home, -home, 0]))
    return case("Gauss at √d", gauss_on_roots, values, lambda eq: eq.frobenius(home, exponent), z, closed_form, draw)


def by_closed_form(draw, index):
    kinds = at_an_irrational_irregular_point, at_a_ramified_point, at_infinity, at_an_irrational_regular_point
    return kinds[index % len(kinds)](draw)


def carried(polynomials, corners, state):
    """The value and the slope at the end of a polygon, by `odefun`."""
    for start, end in pairwise(corners):

        def motion(t, w, start=start, step=end - start):
            p2, p1, p0 = (mp.polyval(each[::-1], start + step * t) for each in polynomials)
            return [step * w[1], -step * (p1 * w[1] + p0 * w[0]) / p2]

        state = mp.odefun(motion, 0, state)(1)
    return state


def typed(polynomials):
    terms = (sympy.Poly(each[::-1], x).as_expr() * y.diff(x, 2 - k) for k, each in enumerate(polynomials))
    return LinearODE(sum(terms), y)


def whole_numbers(draw, count):
    return [draw.choice([-1, 1]) * draw.randint(1, 5) for _ in range(count)]


def by_odefun(draw, index):
    """From values at 0, where p2 has random roots up to the fifth degree. The path keeps clear of them."""
    polynomials = [whole_numbers(draw, draw.randint(*degrees) + 1) for degrees in ((2, 5), (0, 4), (0, 4))]
    roots = [complex(root) for root in sympy.Poly(polynomials[0][::-1], x).sqf_part().nroots()]
    z = point(draw, 0.3, 3)
    while min(abs(complex(z) * j / 20 - root) for j in range(4, 21) for root in roots) < 0.15:
        z = point(draw, 0.1, 3)

    def independent():
        with mp.extradps(3):
            return carried(polynomials, [0, mp.mpmathify(z)], [1, 2])[0]

    return Case(
        f"{polynomials} at {z}", lambda: typed(polynomials).solution(0, 1, 2)(z, error=True), 15, None, independent
    )


@cache
def hill_at_a_finite_point():
    """t²u″ + tu′ + (b·t + c/t − a)u = 0 in t = (x − p)/(x − d), times (x − p)**σ."""
    return disguised(x**2, x, b * x + c / x - a, (x - p) / (x - d), sigma / (x - p))


def multipliers(draw, index):
    """Hill's determinant gives cos 2πν, and the multipliers are exp(2πi(σ ± ν))."""
    values = {"a": signed(draw, 0.05, 20, 0.4), "b": signed(draw, 0.05, 10, 0.4), "c": signed(draw, 0.05, 10, 0.4)}
    values |= {"p": point(draw, 0.3, 3), "d": point(draw, 0.3, 3), "sigma": signed(draw, 0.1, 1, 0.2)}

    def compute():
        return sorted(hill_at_a_finite_point().subs(values).multipliers(values["p"]), key=sorting_key)

    def independent():
        with mp.extradps(EXTRA_DIGITS + 15):
            a, b, c, sigma = (mp.mpmathify(values[name]) for name in ("a", "b", "c", "sigma"))
            cosine = 1 - 2 * hill_determinant(a, b * c) * mp.sinpi(mp.sqrt(a)) ** 2
            root = mp.sqrt(cosine**2 - 1)
            larger = max(cosine + root, cosine - root, key=abs)
            return sorted((mp.expjpi(2 * sigma) * each for each in (larger, 1 / larger)), key=sorting_key)

    return Case(f"multipliers {values}", compute, 15, None, independent)


def sorting_key(z):
    return z.real + z.imag / 3


def hill_determinant(a, product):
    """That of the tridiagonal matrix with the rows (b, n² − a, c)/(n² − a), extrapolated in its size."""

    def even_and_odd():
        even, odd = (mp.one, 1 - 2 * product / (-a * (1 - a))), (mp.one, mp.one)
        for n in range(2, 2000):
            coupling = product / ((n * n - a) * ((n - 1) ** 2 - a))
            even, odd = ((now, now - coupling * before) for before, now in (even, odd))
            yield n, even[1] * odd[1]

    sizes = range(1000, 2000, 50)
    known = {n: value for n, value in even_and_odd() if n in sizes}
    return mp.fsum(known[n] * mp.fprod(mp.mpf(n) / (n - m) for m in sizes if m != n) for n in sizes)


FAMILIES = {
    "typed": Family(by_closed_form, 120),
    "typed_odefun": Family(by_odefun, 40),
    "multipliers": Family(multipliers, 40),
}
