"""Errors against the exact upgoing field of modelled shots, beside PyLops' best. Prints Markdown tables."""

import os
import warnings
from pathlib import Path

import numpy as np
from pylops.waveeqprocessing import Deghosting, WavefieldDecomposition

from deghost import Spread
from deghost.gather import Array
from deghost.qc.measures import error_db
from harness import heading, row, run, scratch

NX, NT, DT, DEPTH = 320, 1000, 0.002, 15
GRID = f"nx={NX} nt={NT} dt={DT} seed=11 vz=vz.rsf up=true.rsf"
FLAT = f"sfghostmod {GRID} vy=vy.rsf velocity=v.rsf"
PZ, PYZ = "vz=vz.rsf", "vy=vy.rsf vz=vz.rsf"
LOCAL = f"sfpyslow vnmo=v.rsf yoff=275 > py.rsf; sfpzlocal < p.rsf {PZ} slow=py.rsf"
# Name, channel spacing, model, and commands. The header always states 15 m.
CASES = (
    ("clean", 6.25, FLAT, (f"sfpzsum {PZ}", f"sfmirrorsum {PZ}", "sfdeghost", "sfautodeghost")),
    ("noisy", 6.25, f"{FLAT} snr=20 tow=10", (f"sfpzsum {PZ}", f"sfodg {PZ}", f"sfautodeghost {PZ}", "sfdeghost")),
    ("aliased", 12.5, FLAT, (f"sfpzsum {PZ}", "sfdeghost")),
    ("outer cable", 6.25, f"{FLAT} y0=275", (f"sfpzsum {PZ}", LOCAL, f"sfpyzsum {PYZ}", f"sfcrossghost {PYZ}")),
    ("spread", 6.25, f"{FLAT} ny=8 y0=-262.5", (f"sfpzsum {PZ}", f"sfpzsum3 {PZ}", f"sfgmp {PYZ}")),
    ("wrong depth", 6.25, f"{FLAT} depth=17.5", ("sfdeghost", "sfemin", "sfssad", "sfautodeghost")),
    ("slanted", 6.25, f"{FLAT} depths=depths.rsf", ("sfdeghost depths=depths.rsf",)),
    ("rough", 6.25, f"sfroughmod {GRID} sea=sea.rsf", ("sfdeghost", "sfroughdeghost sea=sea.rsf", "sfautodeghost")),
)


def cables(name: str) -> Array:
    return np.fromfile(f"{name}.rsf@", np.float32).reshape(-1, NX, NT)


def error(result: Array) -> float:
    return round(error_db(*(Spread(data, dt=DT, dx=1, dy=1) for data in (result, cables("true")))), 1)


def pylops_separation(dx: float) -> float:
    def separated(p: Array, vz: Array, critical: float, taper: int) -> Array:
        settings = {"nffts": (1024, 2048), "critical": critical, "ntaper": taper, "kind": "analytical"}
        return WavefieldDecomposition(p, vz, NT, NX, DT, dx, 1025, 1500, **settings)[0].real

    return min(
        error(np.array([separated(*pair, *settings) for pair in zip(cables("p"), cables("vz"), strict=True)]))
        for settings in ((90, 10), (95, 4), (99, 2), (100, 2))
    )


def pylops_deghosting(dx: float) -> float:
    def deghosted(iterations: int) -> Array:
        settings = {"win": np.ones((NT, NX)), "npad": 41, "ntaper": 3, "iter_lim": iterations}
        return Deghosting(cables("p")[0].T, NT, NX, DT, dx, 1500, DEPTH, **settings)[0].real.T[None]

    return min(error(deghosted(iterations)) for iterations in (5, 20, 60))


def main() -> None:
    np.savetxt("depths.txt", np.linspace(10, 20, NX))
    Path("depths.rsf").write_text(f"n1={NX} data_format=ascii_float in=depths.txt")
    run("sfseasurf swh=4 nx=2400 seed=11 > sea.rsf")
    heading("data", "command", "error in dB", "PyLops")
    for name, dx, model, commands in CASES:
        run(f"{model} dx={dx} < {os.devnull} > p.rsf; echo depth={DEPTH} depths= >> p.rsf")
        peers: dict[bool, float] = {}
        for command in commands:
            run(f"< p.rsf {command} > out.rsf")
            has_vz = PZ in command
            if has_vz not in peers:
                peers[has_vz] = (pylops_separation if has_vz else pylops_deghosting)(dx)
            row(name, f"`{command.split('; ')[-1].replace(' < p.rsf', '')}`", error(cables("out")), peers[has_vz])


if __name__ == "__main__":
    with scratch(), warnings.catch_warnings(action="ignore"):
        main()
