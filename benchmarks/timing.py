"""Time a call in a new process, so that caches are cold."""

import multiprocessing
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

from mpmath import mp

from heunmp.inversion.sampling import Sampler

SPAWN = multiprocessing.get_context("spawn")


class Timing:
    """The median of some runs, in processor time. Work on several processes needs `clock=time.perf_counter`."""

    def __init__(self, digits, function, *arguments, runs=5, clock=time.process_time):
        results = []
        for _ in range(runs):
            with ProcessPoolExecutor(1, SPAWN) as pool:
                results.append(pool.submit(measure, digits, function, arguments, clock).result())
        self.digits, self.seconds = digits, statistics.median(result[0] for result in results)
        self.values, self.evaluations, self.megabytes = results[0][1:]

    def __str__(self):
        text = f"{1000 * self.seconds:.3g} ms" if self.seconds < 1 else f"{self.seconds:.3g} s"
        return text + (f" ({self.evaluations:,} evaluations, {self.megabytes} MB)" if self.evaluations else "")

    def agrees_with(self, other, index=0):
        with mp.workdps(self.digits + 10):
            ours, theirs = (mp.mpmathify(text) for text in (self.values[index], other.values[0]))
            assert abs(ours - theirs) <= 2 * abs(theirs) * mp.mpf(10) ** -self.digits, (ours, theirs)


def measure(digits, function, arguments, clock=time.process_time):
    mp.dps, counts, sample = digits, [], Sampler.__call__
    Sampler.__call__ = lambda self, nodes, *rest: counts.append(len(nodes)) or sample(self, nodes, *rest)
    started = clock()
    result = function(*arguments)
    seconds = clock() - started
    texts = [
        mp.nstr(value, digits + 5).replace(" ", "") for value in (result if isinstance(result, list) else [result])
    ]
    return seconds, texts, sum(counts), peak_megabytes()


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def report(name, ours, other=None):
    ratio = other and max(ours.seconds / other.seconds, other.seconds / ours.seconds)
    against = (
        f" against {other}: {ratio:.3g}× {'faster' if ours.seconds < other.seconds else 'as long'}" if other else ""
    )
    print(f"{name}: {ours}{against}", flush=True)


def shared(name, digits, function, points, index, runs=5):
    one, many = (Timing(digits, function, points[index], runs=runs), Timing(digits, function, points, runs=runs))
    many.agrees_with(one, index)
    report(f"{name}, {len(points):,} points and one", many, one)
