"""Seconds for a gather of 480 x 2001 samples, beside PyLops and a bare FFT round trip. Prints Markdown tables."""

import sys
import timeit
import warnings
from collections.abc import Callable

from harness import SHOT, heading, median, row, run, scratch

PZ, PYZ = "vz=vz.rsf", "vy=vy.rsf vz=vz.rsf"
# Command, gathers in the file, and the job of PyLops that it is compared with.
PROGRAMS = (
    (f"sfpzsum {PZ}", 60, "separation"),
    ("sfdeghost", 60, "deghosting"),
    (f"sfmirrorsum {PZ}", 60, "separation"),
    (f"sfodg {PZ}", 60, "separation"),
    (f"sfpzlocal {PZ} slow=py.rsf", 60, "separation"),
    (f"sfpyzsum {PYZ}", 8, "separation"),
    (f"sfcrossghost {PYZ}", 8, "separation"),
    ("sfssad", 8, "deghosting"),
    ("sfemin", 8, "deghosting"),
    ("sfautodeghost", 8, "deghosting"),
    (f"sfautodeghost {PYZ}", 8, "separation"),
)


def peers() -> dict[str, float]:
    """On arrays in memory, with no start-up or files. Imported late, so that the programs' memory is their own."""
    import numpy as np
    from pylops.waveeqprocessing import Deghosting, WavefieldDecomposition
    from scipy import fft

    nx, nt, dt, dx = 480, 2000, 0.002, 6.25
    p, vz = (np.fromfile(f"{name}.rsf@", np.float32, nx * 2001).reshape(nx, -1)[:, :nt] for name in ("p", "vz"))
    jobs: dict[str, tuple[Callable[[], object], int]] = {
        "round trip": (lambda: fft.irfft2(fft.rfft2(p, (960, 2160))), 9),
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
    costs, made = [], 0
    for command, gathers, _ in PROGRAMS:
        if gathers != made:
            run(f"{SHOT} nx=480 shots={gathers} velocity=v.rsf > p.rsf; sfpyslow < p.rsf vnmo=v.rsf yoff=150 > py.rsf")
            made = gathers
        costs.append(median(f"{command} < p.rsf > out.rsf"))
    run("sfghostmod nx=16 nt=128 seabed=0.1 > tiny.rsf")
    tiny, imports = (
        median(c, 15).seconds
        for c in ("sfdeghost < tiny.rsf > out.rsf", f"{sys.executable} -c 'import numpy, scipy.fft'")
    )

    peer = peers()
    heading("command", "gathers", "s a gather", "MiB", "PyLops' job", "times as fast")
    for (command, gathers, job), cost in zip(PROGRAMS, costs, strict=True):
        row(
            f"`{command}`",
            gathers,
            cost.seconds / gathers,
            round(cost.mebibytes),
            job,
            peer[job] * gathers / cost.seconds,
        )
    heading("reference", "s")
    row("PyLops' analytical separation", peer["separation"])
    row("PyLops' Deghosting, 60 iterations", peer["deghosting"])
    row("One padded 2D FFT round trip, on one thread", peer["round trip"])
    row("`sfdeghost` on a tiny file", tiny)
    row("Importing numpy and scipy.fft", imports)


if __name__ == "__main__":
    with scratch():
        main()
