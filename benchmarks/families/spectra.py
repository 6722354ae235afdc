"""Eigenvalues by index and from any guess, and eigenfunctions: against matrices, closed forms and `odefun`."""

from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np
import references
import sympy
from cases import Case, Family, signed, spread, text
from mpmath import inf, mp

from heunmp import HeunEquation, LinearODE, eigenfunction, eigenvalue

x, E = sympy.symbols("x E")
y = sympy.Function("y")(x)
OSCILLATOR_STATES = 400


def decimal(draw, low, high):
    return sympy.Rational(text(spread(draw, low, high)))


def number(rational):
    return mp.mpf(rational.numerator) / rational.denominator


def typed(expression, ends):
    equation = LinearODE(expression, y)
    return lambda value: ends(equation.subs(E, value), value)


def on_the_line(equation, _):
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


def case(description, compute, independent, digits=15):
    return Case(description, compute, digits, rerun_digits=None, independent=independent)


def eigenpair(pair, index, weight, points):
    u = eigenfunction(pair, index=index, weight=weight)
    values, errors = u(points, error=True)
    return [u.eigenvalue, *values], [None, *errors]


def mathieu(q, odd_order, is_even):
    def pair(value):
        equation = HeunEquation.confluent((value + 2 * number(q)) / 4, q, "1/2", "1/2", 0)
        return equation.basis(0)[(odd_order + (not is_even)) % 2], equation.basis(1)[not is_even]

    return pair


def well_level(coefficients, index):
    """Of −y″ + V(x)·y: by its matrix in the oscillator's states. Rayleigh's quotient doubles NumPy's digits."""

    def level(size, scale):
        def hamiltonian(vector, roots):
            def ladder(v, sign):  # (a + sign·a†)/√2
                return np.concatenate([(v[1:].T * roots).T, v[:1] * 0]) + sign * np.concatenate(
                    [v[:1] * 0, (v[:-1].T * roots).T]
                )

            potential = vector * 0
            for coefficient in reversed(coefficients):
                potential = ladder(potential, 1) * scale + vector * type(roots[0])(number(coefficient))
            return potential - ladder(ladder(vector, -1), -1) / scale**2

        padded = size + len(coefficients)
        matrix = hamiltonian(np.eye(padded), np.sqrt(np.arange(1, padded) / 2))[:size, :size]
        vector = np.array([*map(mp.mpf, np.linalg.eigh(matrix)[1][:, index]), *[mp.zero] * len(coefficients)])
        image = hamiltonian(vector, np.array([mp.sqrt(mp.mpf(k) / 2) for k in range(1, padded)]))
        return mp.fdot(vector, image) / mp.fdot(vector, vector)

    with mp.extradps(10):
        value, other = level(OSCILLATOR_STATES, 0.25), level(OSCILLATOR_STATES - 50, 0.25)
    return value if abs(value - other) < abs(value) * mp.mpf(10) ** -mp.dps else None


def by_matrices(draw, index):
    """Mathieu's four kinds, prolate and oblate spheroids, and polynomial wells with one minimum or several."""
    n = int(spread(draw, 1, 52)) - 1
    if index % 3 == 0:
        q, odd_order, is_even = Fraction(signed(draw, 0.1, 3000)), draw.randint(0, 1), draw.random() < 0.5
        order = 2 * n + (odd_order if is_even else 2 - odd_order)
        pair, description = mathieu(q, odd_order, is_even), f"Mathieu's {'ba'[is_even]}_{order}({q})"
        independent = lambda: references.mathieu(order, is_even, number(q))  # noqa: E731
    elif index % 3 == 1:
        size, unit = decimal(draw, 0.1, 60), draw.choice([1, 1j])

        def pair(value):
            c = number(size) * unit
            equation = HeunEquation.confluent(2j * c + value - c * c, 4j * c, 1, 1, 4j * c)
            return equation.basis(0)[0], equation.basis(1)[0]

        description = f"spheroidal {n} at {size}·{unit}"
        independent = lambda: references.spheroidal(n, number(size) * unit)  # noqa: E731
    else:
        lower = [sympy.Rational(signed(draw, 0.1, 6)) * draw.choice([0, 1, 1]) for _ in range(draw.choice([4, 4, 6]))]
        coefficients = [*lower, decimal(draw, 1, 4)]
        potential = sum(c * x**k for k, c in enumerate(coefficients))
        pair, description = typed(-y.diff(x, 2) + (potential - E) * y, on_the_line), f"level {n} of {potential}"
        return case(description, lambda: eigenvalue(pair, index=n, error=True), lambda: well_level(coefficients, n))
    return case(description, lambda: eigenvalue(pair, index=n, error=True), independent, draw.choice([15, 30]))


def solvable(draw, kind, n):
    """A name, the pair, the weight, some points, and the closed forms of the eigenvalue and the eigenfunction."""
    a, b = decimal(draw, 0.1, 10), decimal(draw, 0.1, 10)
    if kind == 0:

        def hermite(t):
            s = mp.sqrt(number(a)) * (t - number(b))
            scale = mp.sqrt(mp.sqrt(number(a) / mp.pi) / 2**n / mp.factorial(n))
            return scale * mp.hermite(n, s) * mp.exp(-s * s / 2)

        pair = typed(-y.diff(x, 2) + (a**2 * (x - b) ** 2 - E) * y, on_the_line)
        points = [signed(draw, 0.1, 40) for _ in range(4)]
        return f"oscillator {a}, {b}", pair, 1, points, lambda: number(a * (2 * n + 1)), hermite
    if kind == 1:
        ell = a - sympy.Rational(1, 2)
        principal = n + ell + 1

        def laguerre(t):
            k, order = number(b / principal), number(2 * ell + 1)
            scale = mp.sqrt(k * mp.factorial(n) / number(principal) / mp.gamma(n + order + 1))
            return scale * (2 * k * t) ** number(ell + 1) * mp.exp(-k * t) * mp.laguerre(n, order, 2 * k * t)

        expression = -y.diff(x, 2) + (ell * (ell + 1) / x**2 - 2 * b / x - E) * y
        pair = typed(expression, lambda equation, _: (equation.frobenius(0, ell + 1), equation.recessive(inf)))
        points = [text(spread(draw, 1e-6, 1e4)) for _ in range(4)]
        return f"hydrogen {ell}, {b}", pair, 1, points, lambda: -number((b / principal) ** 2), laguerre
    a, b = a - sympy.Rational(4, 5), b - sympy.Rational(4, 5)  # Below 0, the exponent 0 is the smaller one.

    def jacobi(t):
        p, q = number(a), number(b)
        square = 2 ** (p + q + 1) / (2 * n + p + q + 1) * mp.gammaprod([n + p + 1, n + q + 1], [n + p + q + 1, n + 1])
        return mp.jacobi(n, p, q, t) / mp.sqrt(square)

    expression = (1 - x**2) * y.diff(x, 2) + (b - a - (a + b + 2) * x) * y.diff(x) + (E - 1) * y
    pair = typed(expression, lambda equation, _: (equation.frobenius(1, 0), equation.frobenius(-1, 0)))
    points = [text(draw.uniform(-1, 1)) for _ in range(2)] + ["1", "-1"]
    weight = (1 - x) ** a * (1 + x) ** b
    return f"Jacobi {a}, {b}", pair, weight, points, lambda: number(1 + n * (n + a + b + 1)), jacobi


def by_closed_forms(draw, index):
    """Eigenvalues and normalised eigenfunctions, far into the tails."""
    n = int(spread(draw, 1, 32)) - 1
    name, pair, weight, points, level, function = solvable(draw, index % 3, n)

    compute = partial(eigenpair, pair, n, weight, points)

    def independent():
        with mp.extradps(60):
            return [level(), *(function(mp.mpf(point)) for point in points)]

    return case(f"{name}, index {n}, at {points}", compute, independent, draw.choice([15, 30]))


def by_odefun(draw, index):
    """A string of varying density with Robin's conditions. `odefun` shoots, counts the zeros and takes the norm."""
    n, width, pull = draw.randint(0, 4), decimal(draw, 0.5, 4), sympy.Rational(signed(draw, 0.1, 10))
    left, right = [(0, 1), (1, sympy.Rational(signed(draw, 0.1, 2)))][index % 2], sympy.Rational(signed(draw, 0.1, 2))
    density, points = 1 / (width + x**2), ["0.3", "0.9"]
    expression = y.diff(x, 2) + (E * density + pull * x) * y
    pair = typed(expression, lambda equation, _: (equation.solution(0, *left), equation.solution(1, 1, right)))

    compute = partial(eigenpair, pair, n, density, points)

    def shoot(value):
        w, p = number(width), number(pull)

        def slopes(t, state):
            return [state[1], -(value / (w + t * t) + p * t) * state[0], state[0] ** 2 / (w + t * t)]

        solution = mp.odefun(slopes, 0, [number(sympy.Rational(each)) for each in (*left, 0)])
        return solution, solution(1)[1] - number(right) * solution(1)[0]

    def independent():
        """The secant method, from ten digits of our value. The count of zeros shows that the index is right."""
        with mp.workdps(10):
            start = eigenvalue(pair, index=n)
        with mp.extradps(5):
            other = start * (1 + mp.mpf(10) ** -10)
            miss, other_miss = shoot(start)[1], shoot(other)[1]
            value = start - miss * (other - start) / (other_miss - miss)
            solution = shoot(value)[0]
            signs = [solution(mp.mpf(k) / 50)[0] > 0 for k in range(1, 51)]
            values = [solution(mp.mpf(point))[0] / mp.sqrt(solution(1)[2]) for point in points]
        return [value if sum(one != next_ for one, next_ in pairwise(signs)) == n else 0, *values]

    return case(f"{expression}, from {left} to {right}, index {n}", compute, independent)


def rabi_level(g, splitting, parity, index):
    """From the tridiagonal matrix of one parity in the photon number."""
    photons = range(index + 2 * mp.dps + int(20 * g * g) + 20)
    diagonal = [k + parity * (-1) ** k * splitting for k in photons]
    return references._tridiagonal_eigenvalue(diagonal, [g * g * (k + 1) for k in photons], index)


def nearest(draw, index):
    """Any real guess: for Mathieu's equation, and for the Rabi model on and beside the poles of its Wronskian."""
    if index % 2:
        q = Fraction(text(spread(draw, 1, 3000)))
        pair, guess = mathieu(q, 0, True), text(draw.uniform(-2.5, 3) * float(q))
        levels = [lambda n=n: references.mathieu(2 * n, True, number(q)) for n in range(60)]
        rough = np.linalg.eigvalsh(np.diag(4.0 * np.arange(150) ** 2) + np.diag([2**0.5, *[1] * 148], -1) * float(q))
        description = f"Mathieu's at {q}"
    else:
        g, splitting = Fraction(text(spread(draw, 0.1, 2.5))), Fraction(text(spread(draw, 0.1, 3)))
        if index % 10 == 0:  # Judd's level 1 − g² lies on a pole if 4g² + Δ² = 1.
            t = Fraction(draw.randint(1, 9), 10)
            g, splitting = t / (1 + t * t), (1 - t * t) / (1 + t * t)
        whole = 1 if index % 10 == 0 else draw.randint(0, 6)
        guess = whole - g * g + Fraction(draw.choice(["0", "0", "0.001", text(draw.uniform(-0.5, 0.5))]))

        def pair(energy):
            square, shifted = number(g * g), energy + number(g * g)
            q = number(splitting**2) - shifted**2 + 4 * square * shifted
            equation = HeunEquation.confluent(q, 4 * square * shifted, 1 - shifted, -shifted, -4 * square)
            return equation.basis(0)[0], equation.basis(1)[0]

        levels = [lambda p=p, n=n: rabi_level(number(g), number(splitting), p, n) for p in (1, -1) for n in range(20)]
        k = np.arange(200)
        coupling = np.diag(float(g) * np.sqrt(k[1:]), -1)
        chains = (np.diag(k + p * (-1.0) ** k * float(splitting)) + coupling for p in (1, -1))
        rough = np.concatenate([np.linalg.eigvalsh(chain)[:20] for chain in chains])
        description = f"Rabi's at {g}, {splitting}"
    independent = levels[np.argmin(abs(rough - float(guess)))]
    return case(f"{description}, from {guess}", lambda: eigenvalue(pair, guess, error=True), independent)


FAMILIES = {
    "indices": Family(by_matrices, 120),
    "nearest": Family(nearest, 70),
    "eigenfunctions": Family(by_closed_forms, 90),
    "strings": Family(by_odefun, 20),
}
