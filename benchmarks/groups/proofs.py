"""A proved value against an estimated one, for parameters of order 1 to 10. The aim is a ratio of 5 at most."""

import time
from fractions import Fraction

from mpmath import mp

from heunmp import DCHE, AffineGBM, HeunEquation, connection, heunb, heunc, heund, heung, heunt, options

PAPER, LARGER = DCHE(1, 2, "1.6", 2), DCHE("7.5", "9+2j", -6, "-8.5")
CONFLUENT = HeunEquation.confluent(1, 2, "0.5", "0.25", 3)
DIGITS_AND_RUNS = (15, 5), (100, 3), (1000, 1)
CALLS = {
    "y1(1)": lambda: PAPER.y1(1),
    "y2(1)": lambda: PAPER.y2(1),
    "y2'(2+j)": lambda: PAPER.y2("2+1j", 1),
    "y1(10), larger parameters": lambda: LARGER.y1(10),
    "y2(0.3), larger parameters": lambda: LARGER.y2("0.3"),
    "wronskian": lambda: PAPER.wronskian(1),
    "green": lambda: PAPER.green(2, 1),
    "solve_bvp": lambda: DCHE(1, 2, "1.6", -2).solve_bvp(1, 1, -1),
    "resolvent": lambda: AffineGBM(1, 1, -1, 2).resolvent(2, 3),
    "resolvent with lam": lambda: AffineGBM(1, 1, 1, 2).resolvent(2, 3, 1),
    "heung(-3)": lambda: heung(2, 1, 1, 2, 3, 4, -3),
    "heung(0.1)": lambda: heung(2, 1, 1, 2, 3, 4, "0.1"),
    "heunc(-3)": lambda: heunc(1, 1, 2, 3, -1, -3),
    "heunc(3+j), larger parameters": lambda: heunc(10, "-7+2j", "5.5", 8, -9, "3+1j"),
    "heund(3)": lambda: heund(1, 1, 2, 3, -1, 3),
    "heunb(3)": lambda: heunb(1, 1, 2, 3, -1, 3),
    "heunt(3)": lambda: heunt(1, 1, 2, 3, -1, 3),
    "heunt(8), larger parameters": lambda: heunt(10, 4, -6, 3, 5, 8),
    "heunc(-3), q = pi": lambda: heunc(mp.pi, 1, 2, 3, -1, -3),
    "logarithmic basis": lambda: HeunEquation.general(2, 1, 1, 2, 3, 4).basis(0)[1]("0.4"),
    "recessive": lambda: HeunEquation.triconfluent(1, "2.5", 1, -1, 1).recessive(mp.inf)(1),
    "connection": lambda: connection(CONFLUENT.basis(0), CONFLUENT.basis(1)),
    "y1 at 100 points": lambda: PAPER.y1([Fraction(j, 10) for j in range(1, 101)]),
}


def seconds(call, runs):
    """The least processor time of some runs. Neither way keeps a result from one run to the next."""
    times = []
    for _ in range(runs):
        started = time.process_time()
        call()
        times.append(time.process_time() - started)
    return min(times)


def proofs():
    with options(proved=True):
        PAPER.y1(1)  # This imports python-flint.
    for name, call in CALLS.items():
        cells = []
        for digits, runs in DIGITS_AND_RUNS:
            with mp.workdps(digits):
                estimated = seconds(call, runs)
                with options(proved=True):
                    proved = seconds(call, runs)
            cells.append(f"{digits} digits {1000 * proved:.1f} ms ({proved / estimated:.1f}×)")
        print(f"{name}, proved: {', '.join(cells)}", flush=True)


GROUPS = (proofs,)
