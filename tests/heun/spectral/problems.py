"""Pairs of solutions that several tests use."""

import pytest
from mpmath import inf, mp

from heunmp import HeunEquation, LinearODE


def quartic_well(energy):
    equation = HeunEquation.triconfluent(-energy, -2, 0, 0, -2)
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


def spheroidal(value, c=1):
    equation = HeunEquation.confluent(2j * c + value - c * c, 4j * c, 1, 1, 4j * c)
    return equation.basis(0)[0], equation.basis(1)[0]


def mathieu(value, q=5):
    equation = HeunEquation.confluent((value + 2 * q) / 4, q, "1/2", "1/2", 0)
    return equation.basis(0)[0], equation.basis(1)[0]


def black_hole(frequency, ell=2, s=2):
    w = 2 * frequency
    q = ell * (ell + 1) - s * (s + 1) + 2j * w * (2 * s + 1)
    equation = HeunEquation.confluent(q, 4 * w * w + 2j * w * (s + 1), 2 * s + 1, 1 - 2j * w, 2j * w)
    return equation.basis(1)[0], equation.recessive(inf, 1j / w)


def oscillator(value):
    """Hermite's equation, whose eigenvalues are 0, 2, 4, …."""
    equation = HeunEquation.triconfluent(-value, 0, 0, -2, 0)
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


def hydrogen(energy):
    """r R″ + 2R′ + (2 + 2Er) R = 0, in which the exponential rates depend on the eigenvalue."""
    equation = HeunEquation.biconfluent(-2, 2 * energy, 2, 0, 0)
    return equation.basis(0)[0], equation.recessive(inf)


def rabi(energy, g=1, splitting=1):
    square = mp.mpf(g) ** 2
    x = energy + square
    q = mp.mpf(splitting) ** 2 - x * x + 4 * square * x
    equation = HeunEquation.confluent(q, 4 * square * x, 1 - x, -x, -4 * square)
    return equation.basis(0)[0], equation.basis(1)[0]


def typed(left_side, names=""):
    """The equation left_side(x, y, *symbols) = 0. The test is skipped without sympy."""
    sympy = pytest.importorskip("sympy")
    x, *symbols = sympy.symbols(f"x {names}", seq=True)
    y = sympy.Function("y")(x)
    return LinearODE(left_side(x, y, *symbols), y)


def schroedinger(potential, ends=lambda equation, _: (equation.recessive(inf, 1), equation.recessive(inf, -1))):
    """The pair of −y″ + potential(x)·y = Ey, by default on the whole line."""
    equation = typed(lambda x, y, energy: -y.diff(x, 2) + (potential(x) - energy) * y, "E")
    return lambda energy: ends(equation.subs("E", energy), energy)
