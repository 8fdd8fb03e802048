"""Whole-process timings of the installed programs, in a scratch folder."""

import os
import statistics
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from select import select
from typing import NamedTuple

import psutil

SHOT = "sfghostmod nt=2001 seabed=0.8 layers=12 y0=150 snr=35 vy=vy.rsf vz=vz.rsf"
"""A few events, with noise and crossline energy."""
RAW = "sfrawmod nt=2001 dt=0.004 fhigh=90 seabed=1.2"
SEA = "sfseasurf swh=4 nx=12000 x0=-1000"


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    """The most that the program and its workers held together. They keep what they free, so a few looks find it."""


@contextmanager
def scratch() -> Iterator[None]:
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    os.environ["DATAPATH"] = "./"
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        yield


def _bytes_held(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return sum(own.memory_full_info().pss for own in (process, *process.children(recursive=True)))
    return 0


def run(command: str) -> Cost:
    with tempfile.TemporaryFile("w+") as messages:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(["bash", "-o", "pipefail", "-c", command], stderr=messages)
        with open(os.pidfd_open(process.pid)) as ended:
            while not select([ended], [], [], 0.25)[0]:
                peak = max(peak, _bytes_held(psutil.Process(process.pid)))
        seconds = time.perf_counter() - start
        _, process.returncode, usage = os.wait4(process.pid, 0)
        if process.returncode:
            messages.seek(0)
            raise SystemExit(f"{command} failed: {messages.read()}")
    return Cost(seconds, max(peak / 2**20, usage.ru_maxrss / 2**10))


def median(command: str, runs: int = 3) -> Cost:
    os.sync()  # Or the files that were just made would be written out during the run.
    costs = [run(command) for _ in range(runs)]
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.mebibytes for cost in costs))


def write_depths(channels: int, first: float, last: float) -> None:
    """depths.rsf, for a straight, slanted cable."""
    with open("depths.rsf", "w") as file:
        file.write(f"n1={channels} data_format=ascii_float in=depths.txt")
    with open("depths.txt", "w") as file:
        print(*(first + (last - first) * channel / (channels - 1) for channel in range(channels)), file=file)


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)
