"""Gathers run in forked workers, which must never outlive the program or hide a failure."""

import os
import signal
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from deghost.transforms.parallel import THREADS, thread_map
from support import AXES, read_rsf, write_rsf

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")


def state_and_parent(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()[:2]
    except (FileNotFoundError, ProcessLookupError):
        return "Z", None


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


@contextmanager
def waiting_for_gathers(sh):
    """A program with two workers, their process numbers, and the pipe that it reads."""
    os.mkfifo("pipe")
    with sh.start("exec sfdeghost depth=15 threads=2 < pipe > a.rsf") as process, open("pipe", "wb", 0) as pipe:
        pipe.write(f"n1=400 n2=24 n3=3 {AXES} data_format=native_float in=stdin\n\f\f\4".encode())

        def workers():
            pids = (int(path.name) for path in Path("/proc").glob("[0-9]*"))
            return [pid for pid in pids if state_and_parent(pid)[1] == str(process.pid)]

        assert soon(lambda: len(workers()) == 2)
        yield process, workers(), pipe


@on_linux
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_workers_go_with_the_program(sh, number):
    with waiting_for_gathers(sh) as (process, workers, _):
        process.send_signal(number)
        assert process.wait(30) and soon(lambda: all(state_and_parent(pid)[0] == "Z" for pid in workers))


@on_linux
def test_a_killed_workers_gather_is_tried_again(sh, gathers):
    with waiting_for_gathers(sh) as (process, workers, pipe):
        os.kill(workers[0], signal.SIGKILL)
        pipe.write(gathers.tobytes())
        assert process.wait(30) == 0
    sh("sfdeghost < p.rsf depth=15 > b.rsf")
    assert np.array_equal(read_rsf("a.rsf"), read_rsf("b.rsf"))


@on_linux
def test_a_job_that_kills_its_worker_twice_is_one_line_and_costs_no_other(sh):
    Path("jobs.py").write_text(
        "import os\n"
        "from deghost.program.forks import ForkPool\n"
        "from deghost.program.loop import Killed\n"
        "pool = ForkPool(2, 3)\n"
        "for wait in [pool.submit(job) for job in (lambda: 1, lambda: os.kill(os.getpid(), 9), lambda: 3)]:\n"
        "    try: print(wait())\n"
        "    except Killed as failure: print(failure)\n"
        "pool.close()\n"
    )
    first, second, third = sh(f"{sys.executable} jobs.py").stdout.splitlines()
    assert (first, third) == ("1", "3") and "killed" in second and "fewer threads=" in second


def test_a_workers_refusal_names_its_gather(sh, gathers):
    gathers[2, 5, 7] = np.nan
    write_rsf("p.rsf", gathers)
    sh.refuses("sfdeghost < p.rsf depth=15 threads=2 > a.rsf", "gather 3, channel 6")


def test_files_pipes_and_plain_threads_give_the_same_samples(sh, gathers):
    command = "sfpzsum vz=vz.rsf depth=15 threads=2"
    without_cloudpickle = "import sys; sys.modules['cloudpickle'] = None; from deghost.Mpzsum import main; main()"
    write_rsf("piped.rsf", gathers)
    Path("piped.rsf").write_bytes(Path("piped.rsf").read_bytes() + b"\nin=stdin\n\f\f\4" + gathers.tobytes())
    sh(f"{command} < p.rsf > a.rsf; cat piped.rsf | {command} > b.rsf")
    sh(f'{sys.executable} -c "{without_cloudpickle}" {command.partition(" ")[2]} < p.rsf > c.rsf')
    assert all(np.array_equal(read_rsf("a.rsf"), read_rsf(name)) for name in ("b.rsf", "c.rsf"))


def test_threads_keep_the_order_and_pass_on_a_failure():
    token = THREADS.set(3)
    try:
        assert thread_map(lambda n: n * n, range(50)) == [n * n for n in range(50)]
        with pytest.raises(IndexError):
            thread_map([1, 2, 3].__getitem__, range(50))
    finally:
        THREADS.reset(token)
