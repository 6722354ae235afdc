"""Connection coefficients and eigenvalues by formulas that share nothing with heunmp. The tests use them too.

All take and return mpmath's numbers, and are right to the current precision.
"""

from mpmath import mp


def gauss_matrix(a, b, c, point):
    """From the basis at 0 to that at 1 or inf of Gauss's equation, in the upper half-plane (DLMF §15.10(ii))."""

    def row(a, b, c):
        if point == 1:
            return [mp.gammaprod([c, c - a - b], [c - a, c - b]), mp.gammaprod([c, a + b - c], [a, b])]
        return [mp.gammaprod([c, t - s], [t, c - s]) * mp.expjpi(s) for s, t in ((a, b), (b, a))]

    def matrix(a, b, c):
        at_zero = (0, [a, b], c), (1 - c, [a - c + 1, b - c + 1], 2 - c)
        at_one = (0, [a, b], a + b + 1 - c), (c - a - b, [c - a, c - b], c - a - b + 1)
        at_infinity = (a, [a, a - c + 1], a - b + 1), (b, [b, b - c + 1], b - a + 1)
        plain = mp.matrix([row(a, b, c), row(a - c + 1, b - c + 1, 2 - c)])
        return _to_logarithmic(at_zero) * plain * _inverse(_to_logarithmic(at_one if point == 1 else at_infinity))

    return _limit(matrix, a, b, c)


def kummer_matrix(a, c):
    """From the solutions of Kummer's equation that are recessive along 1 and −1 to the basis at 0 (DLMF 13.2.42)."""

    def matrix(a, c):
        tricomi = [mp.gammaprod([1 - c], [a - c + 1]), mp.gammaprod([c - 1], [a])]
        other = [mp.gammaprod([1 - c], [1 - a]) * mp.expjpi(a - c), mp.gammaprod([c - 1], [c - a]) * mp.expjpi(a - 1)]
        return mp.matrix([tricomi, other]) * _inverse(_to_logarithmic([(0, [a], c), (1 - c, [a - c + 1], 2 - c)]))

    return _limit(matrix, a, c)


def _limit(matrix, *parameters):
    """A matrix that is continuous in its parameters but has poles in its parts, from parameters slightly off.

    An entry that is of the order of their shift is zero. So true entries must exceed about 1e-140.
    """
    digits = mp.dps + 200
    with mp.workdps(4 * digits):
        shift = mp.mpf(10) ** -digits
        entries = matrix(*(value + shift * mp.sqrt(prime) for value, prime in zip(parameters, (2, 3, 5), strict=False)))
        return entries.apply(lambda entry: entry if abs(entry) > shift ** (mp.mpf(2) / 3) else 0)


def _to_logarithmic(series):
    """From two series t^exponent · F(tops; bottom; t) to the basis of DLMF §2.7(i), if `_limit` has parted them."""
    change = mp.eye(2)
    for i, (exponent, tops, bottom) in enumerate(series):
        gap = series[1 - i][0] - exponent
        n = int(mp.nint(gap.real))
        if abs(gap - n) > mp.eps**0.2:
            continue
        if n > 0:
            change[i, 1 - i] = -mp.fprod(mp.rf(top, n) for top in tops) / mp.rf(bottom, n) / mp.factorial(n)
        elif n == 0 and i == 1:
            change[1, 0], change[1, 1] = 1 / gap, -1 / gap
    return change


def _inverse(m):
    return mp.matrix([[m[1, 1], -m[0, 1]], [-m[1, 0], m[0, 0]]]) / (m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0])


def abel(form, parameters, point, z):
    """The Wronskian at z of the basis at a regular point; at an irregular one, that of the solutions like a power and
    like an exponential, from neighbouring sectors. The principal powers have the cuts that the manual states.
    """
    if form == "general":
        a, _, alpha, beta, gamma, delta = parameters
        residues, integral = {0: gamma, 1: delta, a: alpha + beta + 1 - gamma - delta}, lambda z: 0
    else:
        _, _, gamma, delta, epsilon = parameters
        residues, integral = {
            "confluent": ({0: gamma, 1: delta}, lambda z: epsilon * z),
            "doubly_confluent": ({0: delta}, lambda z: epsilon * z - gamma / z),
            "biconfluent": ({0: gamma}, lambda z: delta * z + epsilon * z**2 / 2),
            "triconfluent": ({}, lambda z: gamma * z + delta * z**2 / 2 + epsilon * z**3 / 3),
        }[form]
    if point == mp.inf or form == "doubly_confluent":
        lead = (alpha - beta or -1) if form == "general" else -epsilon if point else -gamma
        return lead * mp.exp(-integral(z)) * mp.fprod(z**-r * (1 - s / z) ** -r for s, r in residues.items())
    unit, own = -point or 1, residues.pop(point)
    others = mp.fprod(((z - s) / (point - s)) ** -r for s, r in residues.items())
    gap = 1 - own if abs(1 - own) > 100 * mp.eps else 1
    return gap / unit * ((z - point) / unit) ** -own * others * mp.exp(integral(point) - integral(z))


def mathieu(order, is_even, q):
    """a_order(q) or b_order(q) for a real q, from the tridiagonal matrix of the Fourier coefficients (DLMF §28.4)."""
    first = order % 2 if is_even else 2 - order % 2
    diagonal = [mp.mpf(n * n) for n in range(first, order + 2 * mp.dps + 4 * int(mp.sqrt(abs(q))), 2)]
    squares = [q * q] * len(diagonal)
    if first == 0:
        squares[0] *= 2
    elif first == 1:
        diagonal[0] += q if is_even else -q
    return _tridiagonal_eigenvalue(diagonal, squares, (order - first) // 2)


def spheroidal(degree, c):
    """The eigenvalue with m = 0, prolate for a real c and oblate for an imaginary one, by Legendre coefficients."""
    square = (c * c).real
    degrees = [mp.mpf(n) for n in range(degree % 2, degree + 2 * mp.dps + 2 * int(abs(c)), 2)]
    diagonal = [n * (n + 1) + square * (2 * n * (n + 1) - 1) / ((2 * n - 1) * (2 * n + 3)) for n in degrees]
    squares = [(square * (n + 1) * (n + 2) / (2 * n + 3)) ** 2 / ((2 * n + 1) * (2 * n + 5)) for n in degrees]
    return _tridiagonal_eigenvalue(diagonal, squares, degree // 2)


def _tridiagonal_eigenvalue(diagonal, squares, index):
    """Of a symmetric matrix, from its diagonal and the squares of the next, by bisection on Sturm's count."""
    with mp.extraprec(50):
        high = diagonal[-1] + 2 * mp.sqrt(max(squares)) + mp.pi
        low = -high * mp.euler * 2
        for _ in range(mp.prec):
            middle, pivot, below = (low + high) / 2, 1, 0
            for entry, square in zip(diagonal, [0, *squares], strict=False):
                pivot = entry - middle - square / pivot
                below += pivot < 0
            low, high = (low, middle) if below > index else (middle, high)
        return low
