"""Ctrl-C, encodings and the pool of workers."""

import io
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from heunmp.cli import commands, main, workers
from heunmp.paper.report import Finding, PrintedValue, Report

ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="sends a signal to a process group")


def interrupted(tmp_path, is_time):
    """Standard error and the rows of a table that gets Ctrl-C twice. Its rows after the first take very long."""
    points, out = tmp_path / "points.csv", tmp_path / "out.json"
    points.write_text("cash_dividend\n0\n" + "".join(f"0.0{n}\n" for n in range(20, 60)))
    words = ["table", "asian_put", "spot=1", "strike=1", "rate=0", "sigma=0.5", "maturity=1", "--digits=30", "--jobs=2"]
    command = [sys.executable, "-m", "heunmp", *words, "--points", points, "-o", out]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            while process.poll() is None and not is_time(process, out):
                time.sleep(0.01)
            os.killpg(process.pid, signal.SIGINT)
            os.killpg(process.pid, signal.SIGINT)
            err = process.communicate(timeout=60)[1]  # The workers hold this pipe open while they live.
        finally:
            process.kill()
    assert process.returncode == 130
    return err, json.loads(out.read_text())["rows"]


@ON_LINUX
def test_ctrl_c_keeps_the_finished_rows_and_stops_the_workers(tmp_path):
    err, rows = interrupted(tmp_path, lambda process, out: out.exists() and '"ok"' in out.read_text())
    assert err == f"heunmp: interrupted; {tmp_path / 'out.json'} has 1 of 41 rows, and --resume adds the rest\n"
    assert len(rows) == 1


def test_a_worker_is_deaf_to_ctrl_c_from_its_start():
    if not hasattr(signal, "pthread_sigmask"):
        pytest.skip("this system cannot hold signals")
    with workers.workers(2) as pool:
        assert signal.SIGINT in pool.submit(signal.pthread_sigmask, signal.SIG_BLOCK, ()).result()
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, ())


@ON_LINUX
def test_ctrl_c_while_the_workers_start(tmp_path):
    def has_workers(process, out):
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        return len(children.read_text().split()) > 2 if children.exists() else out.exists() and out.read_text()

    err, _ = interrupted(tmp_path, has_workers)
    assert err.startswith("heunmp: interrupted")
    assert err.count("\n") == 1


def test_cancelled_tasks_do_not_trouble_a_pool_that_is_stopped():
    """pytest makes an exception in the pool's thread an error."""
    with pytest.raises(KeyboardInterrupt), workers.workers(2) as pool:
        futures = [pool.submit(time.sleep, 600) for _ in range(20)]
        assert futures[-1].cancel()
        futures[-1].set_exception(RuntimeError("as the pool does when a worker is gone"))
        raise KeyboardInterrupt
    assert all(future.done() for future in futures)


@pytest.mark.parametrize(("platform", "jobs"), [("win32", 61), ("linux", 128)])
def test_the_default_of_jobs_is_one_that_the_system_allows(monkeypatch, platform, jobs):
    with monkeypatch.context() as patch:
        patch.setattr(os, "sched_getaffinity", lambda _: range(128), raising=False)
        patch.setattr(sys, "platform", platform)
        found = workers.cores()
    assert found == jobs


def output(monkeypatch, encoding, *words):
    """The bytes that a command writes to a standard output with that encoding and Windows' line ends."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\r\n")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        main([*map(str, words), "--jobs", "1"])
    stream.flush()
    return stream.buffer.getvalue()


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-16"])
def test_a_redirected_table_has_the_bytes_of_a_file(monkeypatch, tmp_path, encoding):
    points, file = tmp_path / "points.csv", tmp_path / "out.csv"
    points.write_text("t\n1\né½π\n", encoding="utf-8")
    words = "table", "hartman_watson", "r=1", "--points", points
    main([*map(str, words), "-o", str(file), "--jobs", "1"])
    assert output(monkeypatch, encoding, *words) == file.read_bytes()
    assert "é½π".encode() in file.read_bytes()


def test_an_ascii_console_gets_ascii_spellings(monkeypatch):
    report = Report(1, (PrintedValue("h̃(100)", "1", "1", "1", "0", 1),), (Finding("ν = −1 ± √x₀", False),), ())
    monkeypatch.setattr(commands, "verify", lambda digits: report)
    text = output(monkeypatch, "ascii", "verify").decode("ascii")
    headings, row = text.splitlines()[1:3]
    assert row[: headings.index("printed") + 1] == "  h~(100)  1"
    assert "nu = -1 +/- sqrtx0" in text
