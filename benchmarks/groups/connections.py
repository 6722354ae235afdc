"""Connection matrices, eigenvalues and eigenfunctions at 30 digits.

These take milliseconds, and a first call in a new process would mostly measure the start. So they are timed
warm, by the processor's clock. A call of `heunc` is one at z = −3, as in the group `family`; we also give the
ratio to the cheapest call there is, one inside the disc of its series.
"""

import random
import statistics
import time
from functools import partial

import sympy
from mpmath import inf, mp

from heunmp import HeunEquation, LinearODE, connection, eigenfunction, eigenvalue, heunc

SETS = 9


def seconds(call):
    times = []
    for _ in range(3):
        started = time.process_time()
        call()
        times.append(time.process_time() - started)
    return min(times)


def parameter_sets(whole=False):
    """Five parameters each, of either sign and of modulus 1 to 10."""
    draw = random.Random(1)
    sizes = [[draw.choice([1, 1, -1]) * 10 ** draw.random() for _ in range(5)] for _ in range(SETS)]
    return [[f"{size:.{0 if whole else 2}f}" for size in row] for row in sizes]


def report(name, calls):
    """The median over the calls, against `heunc` timed just before."""
    far, near = (
        statistics.median(seconds(partial(heunc, *parameters, z)) for parameters in parameter_sets())
        for z in (-3, "0.3")
    )
    ours = statistics.median(map(seconds, calls))
    print(f"{name}: {1000 * ours:.3g} ms, {ours / far:.1f} calls of heunc at −3, {ours / near:.1f} at 0.3", flush=True)


def connect(form, first, second, parameters):
    """`first` and `second` are each a regular point, a point with two directions, or None for the values at 0."""
    equation = HeunEquation.general(2, *parameters) if form == "general" else getattr(HeunEquation, form)(*parameters)

    def basis(where):
        if where is None:
            return equation.solution(0, 1, 0), equation.solution(0, 0, 1)
        if isinstance(where, tuple):
            return [equation.recessive(where[0], direction) for direction in where[1:]]
        return equation.basis(where)

    return connection(basis(first), basis(second))


def connections():
    with mp.workdps(30):
        logarithmic = [partial(connect, "confluent", 0, 1, parameters) for parameters in parameter_sets(whole=True)]
        report("confluent, 0 to 1, with logarithms", logarithmic)
        for name, first, second in (
            ("confluent, 0 to 1", 0, 1),
            ("confluent, 0 to ∞", 0, (inf, 1, -1)),
            ("general, 0 to 1", 0, 1),
            ("general, 0 to a = 2", 0, 2),
            ("general, 0 to ∞", 0, inf),
            ("biconfluent, 0 to ∞", 0, (inf, 1, 1j)),
            ("triconfluent, 0 to ∞", None, (inf, 1, -1)),
            ("doubly_confluent, 0 to ∞", (0, 1, -1), (inf, 1, -1)),
        ):
            report(name, [partial(connect, name.split(",")[0], first, second, each) for each in parameter_sets()])


def quartic_well(energy):
    equation = HeunEquation.triconfluent(-energy, -2, 0, 0, -2)
    return equation.recessive(inf, 1), equation.recessive(inf, -1)


def spheroidal(value):
    equation = HeunEquation.confluent(2j + value - 1, 4j, 1, 1, 4j)
    return equation.basis(0)[0], equation.basis(1)[0]


def mathieu(value, q=5):
    equation = HeunEquation.confluent((value + 2 * q) / 4, q, "1/2", "1/2", 0)
    return equation.basis(0)[0], equation.basis(1)[0]


def black_hole(frequency):
    w = 2 * frequency
    equation = HeunEquation.confluent(10j * w, 4 * w * w + 6j * w, 5, 1 - 2j * w, 2j * w)
    return equation.basis(1)[0], equation.recessive(inf, 1j / w)


GUESSES = (quartic_well, 1.1), (spheroidal, 0.32), (mathieu, 7.4), (black_hole, 0.37 - 0.089j)


def eigenvalues():
    with mp.workdps(30):
        for pair, guess in GUESSES:
            report(f"{pair.__name__} from {guess}", [partial(eigenvalue, pair, guess)])


def typed_pairs():
    """The same problems as they are printed, and two more."""
    x, value = sympy.symbols("x value")
    y = sympy.Function("y")(x)

    def typed(expression, ends):
        equation = LinearODE(expression, y)
        return lambda number: ends(equation.subs(value, number), number)

    def on_the_line(equation, _):
        return equation.recessive(inf, 1), equation.recessive(inf, -1)

    def on_the_half_line(equation, _):
        return equation.frobenius(0, 2), equation.recessive(inf)

    def regular_at(*points):
        return lambda equation, _: [equation.frobenius(point, 0) for point in points]

    def ringing(equation, frequency):
        return equation.frobenius(2, -2j * frequency), equation.recessive(inf, 1j / frequency)

    f = 1 - 2 / x
    algebraic = 4 * x * (1 - x) * y.diff(x, 2) + 2 * (1 - 2 * x) * y.diff(x) + (value + 10 - 20 * x) * y
    return {
        "quartic_well": typed(-y.diff(x, 2) + (x**4 - value) * y, on_the_line),
        "sextic_well": typed(-y.diff(x, 2) + (x**6 - value) * y, on_the_line),
        "hydrogen": typed(y.diff(x, 2) + (value + 2 / x - 2 / x**2) * y, on_the_half_line),
        "spheroidal": typed(((1 - x**2) * y.diff(x)).diff(x) + (value - x**2) * y, regular_at(-1, 1)),
        "mathieu": typed(algebraic, regular_at(0, 1)),
        "black_hole": typed(f * (f * y.diff(x)).diff(x) + (value**2 - f * (6 / x**2 - 6 / x**3)) * y, ringing),
    }


def typed_eigenvalues():
    """A typed equation should cost at most 2 times its Heun form."""
    typed = typed_pairs()
    with mp.workdps(30):
        for pair, guess in GUESSES:
            ours, theirs = (partial(eigenvalue, each, guess) for each in (typed[pair.__name__], pair))
            assert mp.almosteq(ours(), theirs())
            ratio = seconds(ours) / seconds(theirs)
            print(f"{pair.__name__}, typed: {ratio:.2f} times its Heun form", flush=True)


def indices():
    """An index should cost at most 5 times a search from a good guess, here one with three digits."""
    typed = typed_pairs()
    pairs = {f"{name}, typed": typed[name] for name in ("sextic_well", "hydrogen", "spheroidal")}
    pairs |= {pair.__name__: pair for pair in (quartic_well, spheroidal, mathieu)}
    with mp.workdps(30):
        for name, pair in (pairs | {"mathieu, q = 1200": partial(mathieu, q=1200)}).items():
            ratios = []
            for index in (0, 3, 10, 25, 50):
                by_index = partial(eigenvalue, pair, index=index)
                by_guess = partial(eigenvalue, pair, mp.nstr(by_index(), 3))
                ratios.append(f"{index}: {seconds(by_index) / seconds(by_guess):.1f}")
            print(f"{name}, index over guess:", ", ".join(ratios), flush=True)


def eigenfunctions():
    """200 points should cost at most 5 times the eigenvalue. The whole call includes the eigenvalue and the norm."""
    typed = typed_pairs()
    with mp.workdps(30):
        for name, pair, ends, weight in (
            ("quartic_well, typed", typed["quartic_well"], (-5, 5), 1),
            ("sextic_well, typed", typed["sextic_well"], (-4, 4), 1),
            ("spheroidal, typed", typed["spheroidal"], (-1, 1), 1),
            ("spheroidal", spheroidal, (0, 1), 1),
            ("mathieu", mathieu, (0, 1), lambda z: 1 / mp.sqrt(z * (1 - z))),
        ):
            for index in (0, 10):
                points, make = mp.linspace(*ends, 200), partial(eigenfunction, pair, index=index, weight=weight)
                u = make()
                by_guess = seconds(partial(eigenvalue, pair, mp.nstr(u.eigenvalue, 3)))
                by_index, values = seconds(partial(eigenvalue, pair, index=index)), seconds(partial(u, points))
                print(
                    f"{name}, index {index}: 200 points {1000 * values:.0f} ms, {values / by_index:.1f} times the",
                    f"eigenvalue by index and {values / by_guess:.1f} times that from a guess;",
                    f"the whole call {(values + seconds(make)) / by_index:.1f} times that by index",
                    flush=True,
                )


GROUPS = connections, eigenvalues, typed_eigenvalues, indices, eigenfunctions
