"""Errors on modelled shots beside PyLops' best, and QC figures on field records. Prints Markdown tables.

Name some of raw, field, clean and node to run only those.
"""

import os
import sys
import warnings
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import peer
from deghost import Gather, Spread
from deghost.files.rsf_input import Input
from deghost.qc.false_energy import false_energy
from deghost.qc.gain import gained_error_db
from deghost.qc.inspection import inspect_shot
from deghost.qc.measures import error_db
from harness import heading, row, run, scratch


class Case(NamedTuple):
    """`depth` is the stated one. PyLops and every program but sfautodeghost are told it."""

    name: str
    model: str
    commands: tuple[str, ...]
    depth: float = 15


PZ, PYZ, AUTO = "vz=vz.rsf", "vy=vy.rsf vz=vz.rsf", "sfautodeghost"
RAW = "sfrawmod seed=11 vz=vz.rsf up=true.rsf bare=bare.rsf"
AT_4_MS = f"{RAW} dt=0.004 nt=1500 flow=5 fhigh=90"
SITE = "dt=0.0001 nt=2000 nx=96 dx=1 x0=10 seabed=0.04 depth=0.8 sdepth=0.3"
USUAL = (AUTO, "sfdeghost", f"{AUTO} {PZ}", f"sfpzsum {PZ}")
RAW_CASES = (
    Case("standard", RAW, (*USUAL, f"sfodg {PZ}")),
    Case("shallow water", f"{AT_4_MS} seabed=0.16", USUAL),
    Case("coarse", f"{AT_4_MS} nx=96 dx=25 depth=10", USUAL, 10),
    Case("sparker", f"{RAW} {SITE}", USUAL, 0.8),
    Case("wrong depth", f"{AT_4_MS} depth=17.5", (AUTO, "sfdeghost")),
    Case("slanted", f"{AT_4_MS} depths=raw-depths.rsf", (AUTO, "sfdeghost depths=raw-depths.rsf", f"{AUTO} {PZ}")),
    Case("both ghosts", f"{RAW} depth=12 sdepth=9", (f"{AUTO} side=both", "sfdeghost side=both"), 12),
    Case("profile", "sfprofilemod seed=11 up=true.rsf", (f"{AUTO} section=y",)),
)

GRID = "nx=320 nt=1000 dt=0.002 dx=6.25 seed=11 vz=vz.rsf up=true.rsf"
FLAT = f"sfghostmod {GRID} vy=vy.rsf velocity=v.rsf"
LOCAL = f"sfpyslow vnmo=v.rsf yoff=275 > py.rsf; sfpzlocal < p.rsf {PZ} slow=py.rsf"
CLEAN_CASES = (
    Case("clean", FLAT, (f"sfpzsum {PZ}", f"sfmirrorsum {PZ}", "sfdeghost", AUTO)),
    Case("noisy", f"{FLAT} snr=20 tow=10", (f"sfpzsum {PZ}", f"sfodg {PZ}", f"{AUTO} {PZ}", "sfdeghost")),
    Case("aliased", f"{FLAT} dx=12.5", (f"sfpzsum {PZ}", "sfdeghost")),
    Case("outer cable", f"{FLAT} y0=275", (f"sfpzsum {PZ}", LOCAL, f"sfpyzsum {PYZ}", f"sfcrossghost {PYZ}")),
    Case("spread", f"{FLAT} ny=8 y0=-262.5", (f"sfpzsum {PZ}", f"sfpzsum3 {PZ}", f"sfgmp {PYZ}")),
    Case("wrong depth", f"{FLAT} depth=17.5", ("sfdeghost", "sfemin", "sfssad", AUTO)),
    Case("slanted", f"{FLAT} depths=depths.rsf", ("sfdeghost depths=depths.rsf",)),
    Case("rough", f"sfroughmod {GRID} sea=sea.rsf", ("sfdeghost", "sfroughdeghost sea=sea.rsf", AUTO)),
)

SAMPLES = Path(os.environ.get("DEGHOST_SAMPLES", Path(__file__).parents[2] / "shared" / "data")).resolve() / "field"
# File, channel spacing, and the depth: from the headers, from the notch, or for records 16 and 18 a guess.
RECORDS = (
    ("viking_small.segy", 25, 10),
    ("ozdata.16", 25, 10),
    ("ozdata.18", 25, 10),
    ("ozdata.20", 25, 10),
    ("ozdata.29", 50, 14),
    ("ozdata.30", 25, 10),
    ("ozdata.33", 25, 10),
)


def gathers(name: str) -> list[Gather]:
    file = Input(f"{name}.rsf")
    time, channels = file.header.axis(1), file.header.axis(2)
    data = file.read(file.size).reshape(-1, channels.n, time.n)
    file.close()
    return [Gather(part, dt=time.d, t0=time.o, dx=channels.d, x0=channels.o) for part in data]


def model(case: Case) -> None:
    run(f"{case.model} < {os.devnull} > p.rsf; echo depth={case.depth} depths= >> p.rsf")


def result(command: str) -> list[Gather]:
    """sfautodeghost is told no depth, unless the command gives one."""
    run("cp p.rsf given.rsf" + "; echo depth= sdepth= >> given.rsf" * command.startswith(AUTO))
    run(f"< given.rsf {command} > out.rsf")
    return gathers("out")


def shown(command: str) -> str:
    return "`" + command.split("; ")[-1].replace(" < p.rsf", "").replace("raw-", "") + "`"


def peer_results(case: Case, p: Gather, vz: Gather | None) -> Iterable[Gather]:
    return peer.deghostings(p, case.depth) if vz is None else peer.separations(p, vz)


def raw() -> None:
    def figures(p: Gather, up: Gather, truth: Gather) -> tuple[float, float]:
        return gained_error_db(up, truth), false_energy(p, up).decibels

    def best_peer(case: Case, p: Gather, truth: Gather, has_vz: bool) -> tuple[float, float]:
        """It has no treatment of the direct wave, so it gets a mute that ends where the truth begins."""
        energy = np.square(truth.data, dtype=float).cumsum(axis=1)
        mute = energy > 1e-6 * energy[:, -1:]
        results = peer_results(case, p * mute, gathers("vz")[0] * mute if has_vz else None)
        return min(figures(p, up * mute, truth) for up in results)

    heading("data", "command", "error", "false energy", "PyLops' error", "its false energy")
    for case in RAW_CASES:
        model(case)
        (p,), peers = gathers("p"), {}
        for command in case.commands:
            (truth,), has_vz = gathers("bare" if "side=both" in command else "true"), PZ in command
            if has_vz not in peers and "side=" not in command and "section=" not in command:
                peers[has_vz] = best_peer(case, p, truth, has_vz)
            ours = [f"{value:+.1f}" for value in figures(p, result(command)[0], truth)]
            theirs = [f"{value:+.1f}" for value in peers.get(has_vz, ())] or ["none"] * 2
            row(case.name, shown(command), *ours, *theirs)


def field() -> None:
    if not SAMPLES.is_dir():
        print("\nThe field records are left out: DEGHOST_SAMPLES does not name the sample data.")
        return
    heading("record", "command", "false energy", "misfit")
    for name, spacing, depth in RECORDS:
        run(f"sfshotread dx={spacing} < '{SAMPLES / name}' > p.rsf")
        for command in (AUTO + f" depth={depth}" * name.endswith(("16", "18")), f"sfdeghost depth={depth}"):
            pairs = zip(gathers("p"), result(command), strict=True)
            shots = [inspect_shot(*pair, depth=depth, water=peer.WATER) for pair in pairs]
            worst = np.max([(shot.false.decibels, shot.misfit) for shot in shots], axis=0)
            row(f"`{name}`", shown(command), *(f"{value:+.1f}" for value in worst))


def clean() -> None:
    def error(cables: Iterable[Gather]) -> float:
        pair = (np.stack([cable.data for cable in part]) for part in (cables, gathers("true")))
        return error_db(*(Spread(data, dt=1, dx=1, dy=1) for data in pair))

    run("sfseasurf swh=4 nx=2400 seed=11 > sea.rsf")
    heading("data", "command", "error", "PyLops' error")
    for case in CLEAN_CASES:
        model(case)
        peers: dict[bool, float] = {}
        for command in case.commands:
            if (has_vz := PZ in command) not in peers:
                pairs = zip(gathers("p"), gathers("vz"), strict=True)
                by_cable = (peer_results(case, p, vz if has_vz else None) for p, vz in pairs)
                peers[has_vz] = min(map(error, zip(*by_cable, strict=True)))
            row(case.name, shown(command), f"{error(result(command)):+.1f}", f"{peers[has_vz]:+.1f}")


def node() -> None:
    heading("water", "`sfautodeghost`", "with `mode=down`", "`sfpzsum` with the true Vz", "with `mode=down`")
    for depth in (100, 450, 900):
        run(f"sfnodemod seed=11 flow=5 depth={depth} geophone=geophone.rsf vz=vz.rsf up=up.rsf down=down.rsf > p.rsf")
        errors = []
        for command, mode in product((f"{AUTO} vz=geophone.rsf", f"sfpzsum {PZ}"), ("up", "down")):
            run(f"{command} mode={mode} < p.rsf > out.rsf")
            errors.append(f"{gained_error_db(*gathers('out'), *gathers(mode)):+.1f}")
        row(f"{depth} m", *errors)


def main() -> None:
    for name, count in (("depths", 320), ("raw-depths", 240)):
        np.savetxt(f"{name}.txt", np.linspace(10, 20, count))
        Path(f"{name}.rsf").write_text(f"n1={count} data_format=ascii_float in={name}.txt")
    for table in (raw, field, clean, node):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table()


if __name__ == "__main__":
    with scratch(), warnings.catch_warnings(action="ignore"):
        main()
