"""Connection matrices and eigenvalues of Heun's equations."""

import cmath
import math
from fractions import Fraction

import references
from cases import Case, Family, signed, spread, text
from mpmath import mp

from heunmp import HeunEquation, connection, eigenvalue

RANKS = {"confluent": 1, "doubly_confluent": 1, "biconfluent": 2, "triconfluent": 3}
EXTRA_DIGITS = 60
"""For the identities, which cancel where the matrices do not."""


def exponent(draw, complex_share=0.3):
    """A parameter that may make an exponent difference whole, or nearly so."""
    whole, kind = Fraction(draw.randint(-6, 6)), draw.random()
    if kind < 0.4:
        return whole if kind < 0.3 else whole + Fraction(draw.choice([1, -1]), 10 ** draw.randint(3, 40))
    value = signed(draw, 0.05, 10, complex_share)
    return value if "j" in value else Fraction(value)


def numbers(parameters):
    return [mp.mpf(p.numerator) / p.denominator if isinstance(p, Fraction) else mp.mpmathify(p) for p in parameters]


def entries(matrix):
    return [matrix[i, j] for i in (0, 1) for j in (0, 1)]


def called(form, parameters):
    return f"{form}({', '.join(map(str, parameters))})"


def recessive_pair(draw, equation, point, rank, rate):
    """The solutions like a power and like exp(−rate·z**rank), on random rays of two neighbouring sectors."""
    falling = -cmath.phase(complex(rate)) / rank
    rising = falling - math.copysign(math.pi / rank, falling)
    angles = [min(max(angle + draw.uniform(-1.4, 1.4) / rank, -3.1), 3.1) for angle in (rising, falling)]
    return [equation.recessive(point, text(cmath.rect(1, angle))) for angle in angles]


def by_abel(draw, index):
    """Any form, any two points and any point of comparison: the determinant is a ratio of two known Wronskians."""
    form = draw.choice(["general", "general", *RANKS])
    parameters = [signed(draw, 0.05, 30, 0.3), *(exponent(draw) for _ in range(4))]
    points = [*{"confluent": [0, 1], "triconfluent": [mp.inf]}.get(form, [0]), mp.inf]
    if form == "general":
        parameters.insert(0, signed(draw, 0.05, 20, 0.5))
        points += [1, parameters[0]]
    else:
        parameters[4] = signed(draw, 0.5, 10, 0.4)
        parameters[2] = signed(draw, 0.5, 10, 0.4) if form == "doubly_confluent" else parameters[2]
    equation, ends = getattr(HeunEquation, form)(*parameters), draw.sample(points, 2)
    at = text(cmath.rect(spread(draw, 0.3, 2), draw.uniform(-3.1, 3.1)))

    def basis(point):
        if form == "doubly_confluent" and point == 0:  # There the exponential is exp(γ/z).
            return recessive_pair(draw, equation, 0, 1, -1 / complex(parameters[2]))
        if form != "general" and point == mp.inf:
            return recessive_pair(draw, equation, mp.inf, RANKS[form], parameters[4])
        return equation.basis(point)

    first, second = map(basis, ends)

    def independent():
        """The largest product of the determinant is made to fit, by each of its factors."""
        with mp.extradps(EXTRA_DIGITS):
            known = [references.abel(form, numbers(parameters), mp.mpmathify(p), mp.mpmathify(at)) for p in ends]
            a, b, c, d = entries(connection(first, second, at=at))
            determinant = known[0] / known[1]
            if abs(determinant) < abs(a * d) * mp.mpf(10) ** -EXTRA_DIGITS:
                return None
            if abs(a * d) >= abs(b * c):
                return [(determinant + b * c) / d, b, c, (determinant + b * c) / a]
            return [a, (a * d - determinant) / c, (a * d - determinant) / b, d]

    description = f"{called(form, parameters)}, {first} to {second} at {at}"
    return Case(description, lambda: entries(connection(first, second, at=at)), independent=independent)


def by_going_round(draw, index):
    """A matrix in the lower half-plane is one in the upper, after a turn round the other two finite points."""
    a = Fraction(signed(draw, 0.05, 20))
    parameters = [a, signed(draw, 0.05, 30, 0.3), *(signed(draw, 0.05, 5, 0.3) for _ in range(4))]
    equation = HeunEquation.general(*parameters)
    left, middle, right = sorted([0, 1, a])
    far = equation.basis(mp.inf)

    def independent():
        with mp.extradps(EXTRA_DIGITS):
            alpha, beta, gamma, delta = numbers(parameters[2:])
            residues = {0: gamma, 1: delta, a: alpha + beta + 1 - gamma - delta}
            total = mp.eye(2)
            for point in (right, middle):
                near = equation.basis(point)
                clockwise = mp.diag([1, mp.expjpi(2 * residues[point])])
                total *= connection(far, near) * clockwise * connection(near, far)
            return entries(total * connection(far, equation.basis(left)))

    def compute():
        return entries(connection(far, equation.basis(left), at=-1j))

    return Case(called("general", parameters), compute, independent=independent)


def by_reduction(draw, index):
    """Gauss's equation and Kummer's, with logarithms and with entries that are tiny or zero."""
    a, b, c = (exponent(draw, complex_share=0) for _ in range(3))
    b, c = draw.choice([(b, c), (b, c), (a + draw.randint(-3, 3), c), (b, a + b + draw.randint(-3, 3))])
    if index % 2:
        third, point = Fraction(signed(draw, 0.05, 20)), draw.choice([1, mp.inf])
        equation = HeunEquation.general(third, third * a * b, a, b, c, a + b + 1 - c)
        bases, reference = (
            (equation.basis(0), equation.basis(point)),
            lambda a, b, c: references.gauss_matrix(a, b, c, point),
        )
    else:
        equation = draw.choice(
            [
                HeunEquation.confluent(-a, -a, c, 0, -1),
                HeunEquation.biconfluent(a, 0, c, -1, 0),
                HeunEquation.doubly_confluent(0, -a, 0, c, -1),
            ]
        )
        bases = [equation.recessive(mp.inf, direction) for direction in (1, -1)], equation.basis(0)
        reference = lambda a, b, c: references.kummer_matrix(a, c)  # noqa: E731

    def independent():
        with mp.extradps(1000):
            exact = numbers([a, b, c])
        return entries(reference(*exact))

    return Case(f"{bases[0][0]} to {bases[1][0]}", lambda: entries(connection(*bases)), independent=independent)


def eigenvalues(draw, index):
    """Mathieu's characteristic values and the prolate spheroidal ones, from two digits, against their matrices."""
    order, size = draw.randint(0, 12), Fraction(text(spread(draw, 0.1, 20)))
    is_even = order == 0 or draw.random() < 0.5

    def mathieu(value):
        equation = HeunEquation.confluent((value + 2 * numbers([size])[0]) / 4, size, "1/2", "1/2", 0)
        return equation.basis(0)[(order + (not is_even)) % 2], equation.basis(1)[not is_even]

    def spheroidal(value):
        c = numbers([size])[0]
        equation = HeunEquation.confluent(2j * c + value - c * c, 4j * c, 1, 1, 4j * c)
        return equation.basis(0)[0], equation.basis(1)[0]

    def independent():
        q = numbers([size])[0]
        return references.mathieu(order, is_even, q) if index % 2 else references.spheroidal(order, q)

    with mp.workdps(3):
        pair, guess = mathieu if index % 2 else spheroidal, f"{float(independent()):.2g}"
    description = f"{pair.__name__} {order}{'' if is_even else ' odd'} at {size}, from {guess}"
    return Case(description, lambda: eigenvalue(pair, guess), independent=independent)


FAMILIES = {
    "abel": Family(by_abel, 500),
    "round": Family(by_going_round, 100),
    "reductions": Family(by_reduction, 400),
    "eigenvalues": Family(eigenvalues, 100),
}
