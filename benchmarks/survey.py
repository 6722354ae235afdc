"""The accuracy survey: seeded random cases, against a run at more digits and against another method.

    python benchmarks/survey.py [--share 0.1] [--families solutions ...] [--seed 1]

It exits with 1 if any digit is wrong. A refusal is a ConvergenceError, or a case that uses up the processor
time that its family allows.
Each module in `families/` lists its own in `FAMILIES`.
"""

import argparse
import importlib
import pkgutil
import random
import signal
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

import families
from mpmath import mp

import heunmp

FAMILIES = {
    label: family
    for module in pkgutil.iter_modules(families.__path__)
    for label, family in importlib.import_module(f"families.{module.name}").FAMILIES.items()
}


class OutOfTime(BaseException):
    """Not an Exception, so that no handler in the library takes it for a failure of its own."""


@contextmanager
def allowing(seconds):
    """Limit the processor time, which does not depend on how busy the machine is."""

    def stop(*_):
        raise OutOfTime(f"no answer in {seconds} s")

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def run_case(task):
    """The outcomes, the processor seconds taken and a description."""
    label, seed, index = task
    family = FAMILIES[label]
    case = family.draw(random.Random(f"{label} {seed} {index}"), index)
    description, started = f"#{index} {case.description}, {case.digits} digits", time.process_time()
    try:
        with mp.workdps(case.digits), allowing(family.seconds):
            value = case.compute()
    except (heunmp.ConvergenceError, ValueError, OutOfTime) as refusal:
        return ["refused"], time.process_time() - started, f"{description}: {str(refusal)[:70]}"
    seconds = time.process_time() - started

    outcomes = []
    for outcome, check, digits in (
        ("right", case.rerun_digits and case.compute, case.rerun_digits),
        ("confirmed", case.independent, case.independent_digits or case.digits + 2),
    ):
        if not check:
            continue
        try:
            with mp.workdps(digits), allowing(5 * family.seconds):
                answer = check()
        except (heunmp.ConvergenceError, OutOfTime):
            continue
        if answer is not None:
            outcomes.append(outcome if agree(value, answer, min(digits, case.digits)) else "wrong")
    return outcomes or ["unchecked"], seconds, description


def agree(values, answers, digits):
    pairs = zip(values, answers, strict=True) if isinstance(values, list) else [(values, answers)]
    with mp.workdps(digits + 50):
        return all(abs(value - answer) <= abs(answer) * mp.mpf(10) ** -digits for value, answer in pairs)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--share", type=float, default=1, help="of the usual number of cases")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--slow", type=float, default=float("inf"), help="also list cases that take this many seconds")
    chosen = parser.parse_args()
    wrong = 0
    with ProcessPoolExecutor(chosen.jobs) as pool:
        for label in chosen.families:
            tasks = [(label, chosen.seed, index) for index in range(round(FAMILIES[label].count * chosen.share))]
            tally, times = Counter(), []
            for outcomes, seconds, description in pool.map(run_case, tasks):
                tally.update(outcomes)
                times.append(seconds)
                if set(outcomes) - {"right", "confirmed"} or seconds > chosen.slow:
                    print(f"  {'/'.join(outcomes)} ({seconds:.1f} s): {description}", flush=True)
            counts = ", ".join(f"{tally[key]} {key}" for key in ("right", "wrong", "refused", "unchecked", "confirmed"))
            print(
                f"{label}: {len(tasks)} cases; {counts};",
                f"median {statistics.median(times):.3f} s, most {max(times):.1f} s",
                flush=True,
            )
            wrong += tally["wrong"]
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
