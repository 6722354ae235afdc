import multiprocessing
import os
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import pytest
from mpmath import mp

from heunmp import ConvergenceError, LampertiDiffusion, invert_laplace, options, table
from tests.support import assert_close, precisely


@contextmanager
def dask_executor():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        yield client.get_executor()


EXECUTORS = {
    "threads": lambda: ThreadPoolExecutor(3),
    "processes": lambda: ProcessPoolExecutor(2),
    "spawn": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    "dask": dask_executor,
}


def decay(p):
    return 1 / (p + mp.pi)


def shifted_pole(numbers, p):
    return 1 / (p + sum(numbers))


def fatal(p):
    return os._exit(1) if abs(p.imag) > 40 else 1 / p


def results():
    points = [{"a": a, "b": 2, "c": "1.6", "d": 2, "x": x} for a in (1, 2, 3) for x in (1, 2)]
    density = LampertiDiffusion("0.8", 1, 1).density(1, [1, 3], error=True)
    return density, invert_laplace(decay, 1, error=True), list(table("y2", points, digits=40))


@pytest.mark.filterwarnings(
    "ignore:.*fork.*:DeprecationWarning", "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
@pytest.mark.parametrize("kind", EXECUTORS)
def test_the_digits_do_not_depend_on_the_executor(kind):
    mp.dps = 18
    with EXECUTORS[kind]() as executor, options(executor=executor):
        spread = results()
    assert spread == results()
    assert mp.dps == 18


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("kind", ["spawn", "dask"])
def test_mpmaths_numbers_reach_a_new_worker_unrounded(kind):
    mp.dps = 40
    third = mp.mpf(1) / 3
    numbers = [third, mp.mpc(third, third), mp.pi, mp.fraction(1, 7)]
    points = [{"a": 0, "b": b, "c": 0, "d": 0, "x": x} for b in (2, 6) for x in numbers]  # y1 = x² and x³.
    mpf = mp.mpf

    def sent_by_value(p):
        """As are the functions of a script, along with the `mp` and the classes that they use."""
        return 3 * (mpf(1) / 3) / (p + mp.fsum(numbers))

    transform = partial(shifted_pole, numbers) if kind == "spawn" else sent_by_value
    with EXECUTORS[kind]() as executor, options(executor=executor):
        rows, inverse = list(table("y1", points, digits=40)), invert_laplace(transform, 1)
    assert_close(inverse, precisely(lambda: mp.exp(-sum(numbers))))
    for row, point in zip(rows, points, strict=True):
        assert row.arguments is point
        assert_close(mp.mpmathify(row.value), point["x"] ** (2 if point["b"] == 2 else 3), 38)


def test_a_worker_that_dies_gives_an_error():
    with EXECUTORS["spawn"]() as executor, options(executor=executor), pytest.raises(BrokenExecutor):
        invert_laplace(fatal, 1)


def test_limits_reach_the_workers():
    with (
        EXECUTORS["spawn"]() as executor,
        options(executor=executor, max_terms=50),
        pytest.raises(ConvergenceError, match="max_terms"),
    ):
        LampertiDiffusion("0.8", 1, 1).density(1, 3)


def test_an_interrupt_cancels_the_nodes_that_have_not_begun():
    calls = []

    def transform(p):
        calls.append(p)
        if len(calls) >= 10:
            release.wait()
        return 1 / p

    class Interrupted(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            if len(futures) == 20:
                raise KeyboardInterrupt
            return futures[-1]

    futures, release = [], multiprocessing.Event()
    with Interrupted(1) as executor:
        try:
            with options(executor=executor), pytest.raises(KeyboardInterrupt):
                invert_laplace(transform, 1)
        finally:
            release.set()
    assert all(future.cancelled() for future in futures[6:19])
