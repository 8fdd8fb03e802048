"""How time and memory grow with the survey, the gather and the workers. Prints Markdown tables."""

import os
import struct
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from harness import RAW, SEA, heading, median, row, run, scratch, write_depths

CHANNELS, SAMPLES = 480, 2001
AUTO = "sfautodeghost < p.rsf > /dev/null"
REUSE_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}  # See docs/surveys.md.


def write_template(shots: int) -> None:
    """An SU file of silent shots, for sfshotwrite to fill."""
    with open("template.su", "wb") as file:
        for shot in range(shots):
            for channel in range(CHANNELS):
                header = struct.pack(
                    "<8xii20xi74xHH122x", shot + 1, channel + 1, round(150 + 12.5 * channel), SAMPLES, 4000
                )
                file.write(header + bytes(4 * SAMPLES))


def surveys() -> None:
    """Needs 6 GB of scratch disk."""
    commands = {
        f"`{program}`": f"{program} < p.rsf > out.rsf"
        for program in ("sfpzsum vz=vz.rsf", "sfdeghost", "sfautodeghost", "sfautodeghost vz=vz.rsf")
    }
    commands["`sfshotwrite`"] = "sfshotwrite < p.rsf template=template.su > shots.su"
    commands["`sfshotread`"] = "sfshotread < shots.su > out.rsf"
    costs = []
    for shots in (30, 300):
        run(f"{RAW} nx={CHANNELS} shots={shots} vz=vz.rsf > p.rsf")
        write_template(shots)
        costs.append([median(command, 1) for command in commands.values()])
    run("rm *.rsf@ *.su")
    heading("command", "s for 30 gathers", "s for 300", "MiB for 30", "MiB for 300")
    for name, few, many in zip(commands, *costs, strict=True):
        row(name, few.seconds, many.seconds, round(few.mebibytes), round(many.mebibytes))
    profiles = []
    for traces in (10_000, 100_000):
        run(f"sfprofilemod nx={traces} > p.rsf")
        profiles.append(run("sfautodeghost section=y < p.rsf > out.rsf"))
    few, many = profiles
    row(
        "`section=y`, 10,000 and 100,000 traces", few.seconds, many.seconds, round(few.mebibytes), round(many.mebibytes)
    )


@contextmanager
def cluster(workers: int) -> Iterator[None]:
    local = "--host 127.0.0.1 --no-dashboard --scheduler-file dask.json"
    commands = f"dask scheduler --port 0 {local}", f"dask worker --nworkers {workers} --nthreads 1 {local}"
    env = os.environ | REUSE_MEMORY
    processes = [subprocess.Popen(command.split(), env=env, stderr=subprocess.DEVNULL) for command in commands]
    try:
        run("sleep 8")
        yield
    finally:
        for process in reversed(processes):
            process.terminate()
            process.wait()


def workers() -> None:
    run(f"{RAW} nx={CHANNELS} shots=30 > p.rsf")
    seconds = {"threads": [median(f"{AUTO} threads={count}").seconds for count in (1, 2)], "Dask workers": []}
    for count in (1, 2):
        with cluster(count):
            seconds["Dask workers"].append(median(f"{AUTO} scheduler=dask.json").seconds)
    heading("`sfautodeghost` on 30 gathers", "s with one", "s with two", "gain")
    for name, (one, two) in seconds.items():
        row(name, one, two, one / two)


def gathers() -> None:
    """On one thread, so that a single gather's time is that of its work."""
    commands = (
        *("sfpzsum vz=vz.rsf", "sfdeghost", "sfdeghost depths=depths.rsf", "sfroughdeghost sea=sea.rsf"),
        *("sfautodeghost vz=vz.rsf", "sfpyzsum vy=vy.rsf vz=vz.rsf", "sfcrossghost vy=vy.rsf vz=vz.rsf"),
        *("sftaupx", "sftaupx xwin=450"),
    )
    run(f"{SEA} > sea.rsf")
    seconds = []
    for channels, samples in ((200, 500), (2000, 500), (200, 5000)):
        # Plane waves fill a cable of any length alike. The cost does not depend on whether the sea fits the data.
        arrivals = ",".join(f"{0.004 * samples * share:g}" for share in (0.2, 0.45, 0.7))
        planes = f"angle=0,1,-1 tplane={arrivals} fhigh=90 snr=35 vy=vy.rsf vz=vz.rsf"
        run(f"sfghostmod nx={channels} nt={samples} dt=0.004 {planes} > p.rsf")
        write_depths(channels, 12, 18)
        seconds.append([median(f"{command} threads=1 < p.rsf > out.rsf").seconds for command in commands])
    heading("command", "s for 200 x 500", "s for 10 times the channels", "s for 10 times the samples")
    for command, *times in zip(commands, *seconds, strict=True):
        row(f"`{command}`", *times)


if __name__ == "__main__":
    with scratch():
        for part in (surveys, workers, gathers):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part()
