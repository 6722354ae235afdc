"""A typed equation against its hand-made Heun form, at 30 digits, after the equation has been read.

Each side makes its equation and its solutions anew, as a search does. These calls take milliseconds, so they are
timed warm and in turns, by the processor's clock. Both sides must give the same digits.
"""

import time
from functools import partial

from mpmath import inf, mp
from sympy import Function, I, symbols

from heunmp import HeunEquation, LinearODE, eigenvalue

x, E, w, a, m, s, c = symbols("x E omega a m s c")
y = Function("y")(x)
_f, _delta, _k = 1 - 2 / x, x**2 - 2 * x + a**2, (x**2 + a**2) * w - a * m
QUARTIC = LinearODE(-y.diff(x, 2) + x**4 * y - E * y, y)
SPHEROIDAL = LinearODE(((1 - x**2) * y.diff(x)).diff(x) + (E - c**2 * x**2 - m**2 / (1 - x**2)) * y, y)
REGGE_WHEELER = LinearODE(_f * (_f * y.diff(x)).diff(x) + (w**2 - _f * (6 / x**2 - 6 / x**3)) * y, y)
TEUKOLSKY = LinearODE(
    _delta**-s * (_delta ** (s + 1) * y.diff(x)).diff(x)
    + ((_k**2 - 2 * I * s * (x - 1) * _k) / _delta + 4 * I * s * w * x - E) * y,
    y,
).subs({s: -2, m: 2, a: "0.9", E: "1.5"})


def typed_quartic(energy):
    equation = QUARTIC.subs(E, energy)
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


def heun_quartic(energy):
    equation = HeunEquation.triconfluent(-energy, -2, 0, 0, -2)
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


def typed_spheroidal(value):
    equation = SPHEROIDAL.subs({E: value, c: 3, m: 2})
    return equation.frobenius(-1, 1), equation.frobenius(1, 1)


def heun_spheroidal(value):
    """y = (1 − x²)·exp(3ix)·w(z), with x = 2z − 1."""
    equation = HeunEquation.confluent(value - 15 + 18j, 36j, 3, 3, 12j)
    return equation.basis(0)[0], equation.basis(1)[0]


def typed_regge_wheeler(frequency):
    equation = REGGE_WHEELER.subs(w, frequency)
    return equation.frobenius(2, -2j * frequency), equation.recessive(inf, 1j / frequency)


def heun_regge_wheeler(frequency):
    """y = z³·(z − 1)^(−iv)·exp(ivz)·w(z), with x = 2z and v = 2ω."""
    v = 2 * frequency
    equation = HeunEquation.confluent(10j * v, 4 * v * v + 6j * v, 5, 1 - 2j * v, 2j * v)
    return equation.basis(1)[0], equation.recessive(inf, 1j / v)


def _horizons(frequency):
    """Their distance, and the exponents of the ingoing solution at each."""
    spin = mp.mpf(9) / 10
    gap = 2 * mp.sqrt(1 - spin**2)
    inner, outer = (1j * (2 * frequency * (1 + side * gap / 2) - 2 * spin) / gap for side in (-1, 1))
    return gap, -inner, 2 - outer


def typed_teukolsky(frequency):
    gap, _, outer = _horizons(frequency)
    equation = TEUKOLSKY.subs(w, frequency)
    return equation.frobenius(1 + gap / 2, outer), equation.recessive(inf, 1j / frequency)


def heun_teukolsky(frequency):
    """y = z^inner·(z − 1)^outer·exp(iω·gap·z)·w(z), with the horizons at z = 0 and 1."""
    gap, inner, outer = _horizons(frequency)
    gamma, delta, epsilon = 2 * inner - 1, 2 * outer - 1, 2j * frequency * gap
    q = _teukolsky_q(frequency, gap, inner, outer)
    equation = HeunEquation.confluent(q, epsilon * (inner + outer - 3 - 2j * frequency), gamma, delta, epsilon)
    return equation.basis(1)[0], equation.recessive(inf, 1j / frequency)


def _teukolsky_q(frequency, gap, inner, outer):
    """From the terms in 1/z of the equation at the inner horizon."""
    r = 1 - gap / 2
    k, dk, rate = 2 * frequency * r - mp.mpf(18) / 10, 2 * frequency * r, 1j * frequency * gap
    top, slope = k * k + 4j * (r - 1) * k, 2 * k * dk + 4j * (k + (r - 1) * dk)
    potential = (2 * top + gap * slope) / gap**2 + 8j * frequency * r + mp.mpf(3) / 2
    return potential + 2 * inner * (rate - outer) - (rate - outer) + inner


PROBLEMS = {
    "quartic well": (typed_quartic, heun_quartic, 1.1, (1, 1)),
    "spheroidal": (typed_spheroidal, heun_spheroidal, 7.1, ("0.5", "0.75")),
    "Regge and Wheeler": (typed_regge_wheeler, heun_regge_wheeler, 0.37 - 0.089j, (10, 5)),
    "Teukolsky, a = 0.9": (typed_teukolsky, heun_teukolsky, 0.65 - 0.07j, (10, "10.8")),
}


def _compare(name, typed, hand_made, runs):
    times = {typed: [], hand_made: []}
    for call in [typed, hand_made] * runs:
        started = time.process_time()
        call()
        times[call].append(time.process_time() - started)
    ours, theirs = map(min, times.values())
    print(f"{name}: typed {1000 * ours:.3g} ms, hand-made {1000 * theirs:.3g} ms, {ours / theirs:.2f}×", flush=True)


def _value(pair, parameter, side, point):
    return pair(parameter)[side](point)


def typed_equations():
    with mp.workdps(30):
        for name, (typed, hand_made, guess, points) in PROBLEMS.items():
            searches = [partial(eigenvalue, pair, guess) for pair in (typed, hand_made)]
            found, expected = (search() for search in searches)
            assert abs(found - expected) <= 2 * abs(expected) * mp.mpf(10) ** -30, (found, expected)
            _compare(f"{name}, an eigenvalue", *searches, runs=3)
            for side in (0, 1):
                values = (
                    partial(_value, pair, found, side, z) for pair, z in zip((typed, hand_made), points, strict=True)
                )
                _compare(f"{name}, a value of solution {side + 1}", *values, runs=5)


GROUPS = (typed_equations,)
