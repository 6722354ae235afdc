"""Connection matrices and eigenvalues at 30 digits, in calls of `heunc`.

These take milliseconds, and a first call in a new process would mostly measure the start. So they are timed
warm, by the processor's clock. A call of `heunc` is one at z = −3, as in the group `family`; we also give the
ratio to the cheapest call there is, one inside the disc of its series.
"""

import random
import statistics
import time
from functools import partial

from mpmath import inf, mp

from heunmp import HeunEquation, connection, eigenvalue, heunc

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


def mathieu(value):
    equation = HeunEquation.confluent((value + 10) / 4, 5, "1/2", "1/2", 0)
    return equation.basis(0)[0], equation.basis(1)[0]


def black_hole(frequency):
    w = 2 * frequency
    equation = HeunEquation.confluent(10j * w, 4 * w * w + 6j * w, 5, 1 - 2j * w, 2j * w)
    return equation.basis(1)[0], equation.recessive(inf, 1j / w)


def eigenvalues():
    with mp.workdps(30):
        for pair, guess in ((quartic_well, 1.1), (spheroidal, 0.32), (mathieu, 7.4), (black_hole, 0.37 - 0.089j)):
            report(f"{pair.__name__} from {guess}", [partial(eigenvalue, pair, guess)])


GROUPS = connections, eigenvalues
