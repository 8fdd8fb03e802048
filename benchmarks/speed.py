"""Seconds for one gather, beside PyLops and the engine's bare FFTs. Prints Markdown tables."""

import sys
import timeit
import warnings
from collections.abc import Callable
from typing import NamedTuple

from harness import RAW, SEA, SHOT, heading, median, row, run, scratch, write_depths

PZ, PYZ = "vz=vz.rsf", "vy=vy.rsf vz=vz.rsf"
SURVEY_GATHERS = 100_000 * 12
CORES = 2


class Data(NamedTuple):
    """480 by 2001 samples. `programs` are commands, each with the job of PyLops that it is compared with."""

    name: str
    model: str
    gathers: int
    programs: tuple[tuple[str, str], ...]


DATA = (
    Data(
        "raw",
        f"{RAW} nx=480 {PZ}",
        40,
        (
            (f"sfpzsum {PZ}", "separation"),
            (f"sfmirrorsum {PZ}", "separation"),
            (f"sfodg {PZ}", "separation"),
            (f"sfautodeghost {PZ}", "separation"),
            ("sfdeghost", "deghosting"),
            ("sfdeghost side=both", "deghosting"),
            ("sfautodeghost", "deghosting"),
        ),
    ),
    Data(
        "raw, slanted",
        f"{RAW} nx=480 depths=depths.rsf",
        12,
        (("sfdeghost depths=depths.rsf", "deghosting"), ("sfautodeghost", "deghosting")),
    ),
    Data("raw, with a sea", f"{RAW} nx=480", 8, (("sfroughdeghost sea=sea.rsf", "deghosting"),)),
    Data("one raw shot", f"{RAW} nx=480 {PZ}", 1, ((f"sfautodeghost {PZ}", "separation"),)),
    Data(
        "one node",
        "sfnodemod nx=480 nt=2001 flow=5 fhigh=90 geophone=vz.rsf",
        1,
        ((f"sfautodeghost {PZ}", "separation"),),
    ),
    Data(
        "clean",
        f"{SHOT} nx=480 velocity=v.rsf",
        8,
        (
            (f"sfpzlocal {PZ} slow=py.rsf", "separation"),
            (f"sfpyzsum {PYZ}", "separation"),
            (f"sfcrossghost {PYZ}", "separation"),
            (f"sfautodeghost {PYZ}", "separation"),
            ("sfemin", "deghosting"),
            ("sfssad", "deghosting"),
            ("sfautodeghost", "deghosting"),
        ),
    ),
)


def references() -> dict[str, float]:
    """On arrays in memory, with no start-up or files. Imported late, so that the programs' memory is their own."""
    import numpy as np
    from pylops.waveeqprocessing import Deghosting, WavefieldDecomposition

    from deghost import Gather
    from deghost.estimation.band import dominant_period
    from deghost.transforms import fft
    from deghost.transforms.local_waves import local_waves

    nx, nt, dt, dx = 480, 2000, 0.004, 12.5
    run(f"{RAW} nx={nx} {PZ} > p.rsf")
    p, vz = (np.fromfile(f"{name}.rsf@", np.float32).reshape(nx, -1)[:, :nt] for name in ("p", "vz"))
    gather = Gather(p, dt=dt, dx=dx)
    guide = local_waves(gather, dominant_period(gather)).guide
    windows, tiles = np.ones((*guide.fx.shape[:2], guide.tiling.nfft), np.float32), guide.fk

    def bare_ffts() -> None:
        for window, spatial in zip(windows, tiles, strict=True):
            fft.irfft(fft.rfft(window), window.shape[-1])
            fft.ifft(fft.fft(spatial, axis=-2), axis=-2)

    jobs: dict[str, tuple[Callable[[], object], int]] = {
        "floor": (bare_ffts, 150),
        "separation": (
            lambda: WavefieldDecomposition(p, vz, nt, nx, dt, dx, 1025, 1500, nffts=(1024, 2048), kind="analytical"),
            3,
        ),
        "deghosting": (
            lambda: Deghosting(p.T, nt, nx, dt, dx, 1500, 15, win=np.ones((nt, nx)), npad=41, iter_lim=60),
            1,
        ),
    }
    with warnings.catch_warnings(action="ignore"):
        return {name: min(timeit.repeat(job, number=1, repeat=runs)) for name, (job, runs) in jobs.items()}


def main() -> None:
    costs = []
    write_depths(480, 10, 30)
    run(f"{SEA} > sea.rsf")
    for data in DATA:
        run(data.model + f" shots={data.gathers}" * (data.gathers > 1) + " > p.rsf")
        if "velocity=" in data.model:
            run("sfpyslow < p.rsf vnmo=v.rsf yoff=150 > py.rsf")
        for command, job in data.programs:
            costs.append((data, command, job, median(f"{command} < p.rsf > out.rsf", 1 if data.gathers == 8 else 3)))
    run("sfghostmod nx=16 nt=128 seabed=0.1 > tiny.rsf")
    commands = "sfdeghost < tiny.rsf > out.rsf", f"{sys.executable} -c 'import numpy'"
    tiny, imports = (median(command, 15).seconds for command in commands)

    seconds = references()
    heading("data", "command", "s a gather", "floors", "MiB", "against PyLops", "core-hours")
    for data, command, job, cost in costs:
        each = cost.seconds / data.gathers
        floors, hours = round(CORES * each / seconds["floor"]), round(CORES * each * SURVEY_GATHERS / 3600)
        row(data.name, f"`{command}`", each, floors, round(cost.mebibytes), f"{seconds[job] / each:.3g} x {job}", hours)
    heading("reference", "s")
    row("The floor, on one core", seconds["floor"])
    row("PyLops' analytical separation", seconds["separation"])
    row("PyLops' Deghosting, 60 iterations", seconds["deghosting"])
    row("`sfdeghost` on a tiny file", tiny)
    row("Starting Python with numpy", imports)


if __name__ == "__main__":
    with scratch():
        main()
