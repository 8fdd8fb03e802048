"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from support import AXES, read_rsf, write_rsf

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
LOCAL = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file cluster.json"


@pytest.fixture
def cluster(sh):
    """The scheduler's process, and then the workers'."""

    def start(command):
        return subprocess.Popen(f"exec dask {command} {LOCAL}", shell=True, env=sh.env, stderr=subprocess.DEVNULL)

    processes = [start("scheduler --port 0"), *(start("worker --nthreads 1 --no-nanny") for _ in range(2))]
    try:
        with distributed.Client(scheduler_file="cluster.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_samples_even_if_a_worker_dies_and_one_line_if_it_ends(sh, gathers, cluster):
    address = json.loads(Path("cluster.json").read_text())["address"]
    command = "sfcrossghost vz=vz.rsf vy=vy.rsf depth=15"
    sh(f"{command} < p.rsf picks=picks.rsf > local.rsf")
    sh(f"{command} < p.rsf picks=far_picks.rsf scheduler={address} > far.rsf")
    assert np.array_equal(read_rsf("far.rsf"), read_rsf("local.rsf")) and np.array_equal(
        read_rsf("far_picks.rsf"), read_rsf("picks.rsf")
    )
    sh("sfautodeghost < p.rsf > local.rsf; sfautodeghost < p.rsf scheduler=cluster.json > far.rsf")
    assert np.array_equal(read_rsf("far.rsf"), read_rsf("local.rsf"))
    assert "polarity" in sh("sfpzsum < p.rsf vz=vz.rsf vzup=y scheduler=cluster.json > out.rsf").stderr

    many = np.tile(gathers, (10, 1, 1))
    write_rsf("many.rsf", many)
    sh("sfdeghost < many.rsf depth=15 > local.rsf")
    os.mkfifo("pipe")
    assert run_while_killing(sh, many, cluster[1]) == (0, "")
    assert np.array_equal(read_rsf("far.rsf"), read_rsf("local.rsf"))
    status, said = run_while_killing(sh, many, cluster[0])
    assert status and said.startswith("sfdeghost: the Dask scheduler went away; start it again, and rerun")
    assert said.count("\n") == 1
    if "resume=" in said:
        sh("sfdeghost < many.rsf depth=15 resume=far.partial.rsf > far.rsf")
        assert np.array_equal(read_rsf("far.rsf"), read_rsf("local.rsf"))


def run_while_killing(sh, gathers, victim):
    with sh.start("sfdeghost < pipe depth=15 scheduler=cluster.json > far.rsf") as process:
        with suppress(BrokenPipeError), open("pipe", "wb") as pipe:
            pipe.write(f"n1=400 n2=24 n3=30 {AXES} data_format=native_float in=stdin\n\f\f\4".encode())
            pipe.write(gathers[:15].tobytes())
            pipe.flush()
            time.sleep(0.5)
            victim.kill()
            pipe.write(gathers[15:].tobytes())
        return process.wait(120), process.stderr.read()


def test_an_absent_scheduler_is_an_error(sh, gathers):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held but not listening, so nothing else can answer there.
        sh.refuses(
            f"sfdeghost < p.rsf depth=15 scheduler=127.0.0.1:{ours.getsockname()[1]} > out.rsf", "no Dask scheduler"
        )
    sh.refuses("sfdeghost < p.rsf depth=15 scheduler=none.json > out.rsf", "scheduler file")


def test_an_adaptive_cluster_starts_and_its_workers_stay_as_they_were(sh, gathers):
    def state():
        import gc
        import sys

        return gc.get_threshold(), sys.excepthook is sys.__excepthook__, os.environ.get("DUCC0_NUM_THREADS")

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1, "processes": False}
    with distributed.LocalCluster(n_workers=0, protocol="tcp://", **local) as cluster:
        cluster.adapt(minimum=0, maximum=1, interval="200ms", wait_count=100)
        before = state()
        sh(f"sfdeghost < p.rsf depth=15 scheduler={cluster.scheduler_address} > far.rsf")
        assert state() == before
    sh("sfdeghost < p.rsf depth=15 > local.rsf")
    assert np.array_equal(read_rsf("far.rsf"), read_rsf("local.rsf"))
