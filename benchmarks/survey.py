"""The accuracy survey: seeded random cases, against a run at more digits and against another method.

    python benchmarks/survey.py [--share 0.1] [--families solutions ...] [--seed 1]

It exits with 1 if any digit is wrong, or if a true error exceeds its estimate. The estimate includes the final
rounding, which is known exactly, so the worst ratio of the two is seldom far below 1.
A refusal is a ConvergenceError, or a case that uses up the processor time that its family allows.
Each module in `families/` lists its own in `FAMILIES`.
"""

import argparse
import importlib
import math
import pkgutil
import random
import signal
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import families
from mpmath import mp

import heunmp

FAMILIES = {
    label: family
    for module in pkgutil.iter_modules(families.__path__)
    for label, family in importlib.import_module(f"families.{module.name}").FAMILIES.items()
}

OUTCOMES = "right", "wrong", "underestimated", "refused", "unchecked", "confirmed"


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


class Report(NamedTuple):
    outcomes: list[str]
    seconds: float
    """Of processor time, for the first run alone."""
    description: str
    ratio: float | None = None
    """The largest true error over its estimate, if there is one."""


def run_case(task):
    label, seed, index = task
    family = FAMILIES[label]
    case = family.draw(random.Random(f"{family.same_cases_as or label} {seed} {index}"), index)
    description, started = f"#{index} {case.description}, {case.digits} digits", time.process_time()
    try:
        with mp.workdps(case.digits), allowing(family.seconds):
            found = estimates(case.compute())
    except (heunmp.ConvergenceError, ValueError, OutOfTime) as refusal:
        return Report(["refused"], time.process_time() - started, f"{description}: {str(refusal)[:70]}")
    seconds = time.process_time() - started

    outcomes, ratios = [], []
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
        if answer is None:
            continue
        with mp.workdps(max(digits, case.digits) + 50):
            pairs, tolerance = list(zip(found, estimates(answer), strict=True)), mp.mpf(10) ** -min(digits, case.digits)
            if any(abs(value - other) > tolerance * abs(other) + (doubt or 0) for (value, _), (other, doubt) in pairs):
                outcomes.append("wrong")
            elif all((doubt or 0) <= tolerance * abs(other) for _, (other, doubt) in pairs):
                outcomes.append(outcome)
            ratios += [error_ratio(*ours, *theirs, digits) for ours, theirs in pairs if ours[1] is not None]
    # The estimate is itself rounded to the digits of the case.
    if ratios and max(ratios) > 1 + 10.0 ** -min(case.digits, 15):
        outcomes.append("underestimated")
    return Report(outcomes or ["unchecked"], seconds, description, max(ratios, default=None))


def estimates(result):
    """A list of (value, error), where the error is None if the result has none."""
    values, errors = result if isinstance(result, tuple) else (result, None)
    if not isinstance(values, list):
        return [(values, errors)]
    return list(zip(values, errors or [None] * len(values), strict=True))


def error_ratio(value, error, answer, doubt, digits):
    """The true error over its estimate, as far as an answer with this doubt, or else these digits, shows it."""
    distance = abs(value - answer) - (abs(answer) * mp.mpf(10) ** -digits if doubt is None else doubt)
    return 0.0 if distance <= 0 else float(distance / error) if error else math.inf


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--share", type=float, default=1, help="of the usual number of cases")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--slow", type=float, default=float("inf"), help="also list cases that take this many seconds")
    chosen = parser.parse_args()
    failures = 0
    with ProcessPoolExecutor(chosen.jobs) as pool:
        run_all = map if chosen.jobs == 1 else pool.map
        for label in chosen.families:
            tasks = [(label, chosen.seed, index) for index in range(round(FAMILIES[label].count * chosen.share))]
            tally, times, ratios = Counter(), [], []
            for outcomes, seconds, description, ratio in run_all(run_case, tasks):
                tally.update(outcomes)
                times.append(seconds)
                ratios += [] if ratio is None else [ratio]
                if set(outcomes) - {"right", "confirmed"} or seconds > chosen.slow:
                    remark = f", error/estimate {ratio:.3g}" if "underestimated" in outcomes else ""
                    print(f"  {'/'.join(outcomes)} ({seconds:.1f} s{remark}): {description}", flush=True)
            parts = [
                f"{label}: {len(tasks)} cases",
                ", ".join(f"{tally[outcome]} {outcome}" for outcome in OUTCOMES),
                f"median {statistics.median(times):.3f} s, most {max(times):.1f} s",
            ]
            if ratios:
                parts.append(f"error/estimate at most {max(ratios):.3g} in {len(ratios)} cases")
            print("; ".join(parts), flush=True)
            failures += tally["wrong"] + tally["underestimated"]
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
