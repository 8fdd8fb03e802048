"""What all mains share, and that each hands its parameters to its method."""

import os
import pty
import re
import subprocess
import sys

import numpy as np
import pytest

import deghost
from deghost import selfdoc
from support import AXES, ROOT, read_header, read_rsf, write_rsf

PZ, PYZ = "vz=vz.rsf depth=15", "vy=vy.rsf vz=vz.rsf depth=15"


def first(name):
    return deghost.Gather(read_rsf(f"{name}.rsf")[0], dt=0.004, dx=12.5, x0=100)


CALLS = {
    "sfdeghost depth=15 method=regularized eps=0.1 datum=5": lambda p, vy, vz: deghost.remove_ghost(
        p, depth=15, method="regularized", eps=0.1, datum=5
    ),
    "sfdeghost depth=6 side=source": lambda p, vy, vz: deghost.remove_ghost(p, depth=6),
    f"sfpzsum {PZ} mode=down flow=10 fhigh=30": lambda p, vy, vz: deghost.separate(
        p, vz, depth=15, mode="down", merge=deghost.Merge(10, 30)
    ),
    "sfpzsum vz=vz.rsf vzup=y sensor=pressure": lambda p, vy, vz: deghost.separate(p, vz / -deghost.Water().impedance),
    f"sfmirrorsum {PZ} vel=1480 py=1e-4": lambda p, vy, vz: deghost.mirror_sum(
        p, vz, depth=15, water=deghost.Water(1480), py=1e-4
    ),
    f"sfodg {PZ} method=rodg": lambda p, vy, vz: deghost.optimal_deghost(p, vz, depth=15, method="rodg"),
    "sfp2vz depth=15": lambda p, vy, vz: deghost.pressure_to_vz(p, depth=15),
    "sfredatum depth=15 datum=0 mode=down": lambda p, vy, vz: deghost.redatum(p, depth=15, datum=0, mode="down"),
    "sftgr vy=vy.rsf smoothing=median": lambda p, vy, vz: deghost.crossline_slowness(
        p, vy, ratio=deghost.Ratio("median")
    ),
    f"sfpyzsum {PYZ} pmax=7e-4": lambda p, vy, vz: (
        deghost.pyzsum(p, vy, vz, depth=15, windowing=deghost.Windowing(pmax=7e-4)).field
    ),
    f"sfcrossghost {PYZ} pmax=7e-4": lambda p, vy, vz: (
        deghost.cross_ghost(p, vz, vy, depth=15, windowing=deghost.Windowing(pmax=7e-4)).field
    ),
    "sfssad depth=14 pmax=7e-4": lambda p, vy, vz: (
        deghost.sparse_adaptive(p, depth=14, windowing=deghost.Windowing(pmax=7e-4)).field
    ),
    "sfautodeghost vz=vz.rsf vy=vy.rsf": lambda p, vy, vz: deghost.auto_deghost(p, vz, vy).field,
    "sftaupx | sftaupx inv=y": lambda p, vy, vz: deghost.inverse_taup(deghost.taup(p, pmax=0.000833), *p.axes),
    "sftaupx xwin=100 | sftaupx inv=y": lambda p, vy, vz: deghost.inverse_taup(
        deghost.taup(p, pmax=0.000833, metres=100), *p.axes
    ),
}


@pytest.mark.filterwarnings("ignore:found ")
@pytest.mark.parametrize("command", CALLS)
def test_a_program_equals_its_function(sh, gathers, command):
    sh(f"< p.rsf {command} > out.rsf")
    expected = CALLS[command](first("p"), first("vy"), first("vz"))
    assert np.abs(read_rsf("out.rsf")[0] - expected.data).max() < 1e-3 * expected.peak


@pytest.mark.parametrize("command", [f"sfodg {PZ}", f"sfcrossghost {PYZ}", "sfdeghost depths=d.rsf"])
def test_neither_threads_nor_neighbours_change_a_gather(sh, gathers, command):
    write_rsf("d.rsf", np.linspace(14, 16, 24), "")
    sh(f"{command} < p.rsf threads=1 > one.rsf; {command} < p.rsf threads=3 > three.rsf")
    assert np.array_equal(read_rsf("one.rsf"), read_rsf("three.rsf"))
    for name in ("p", "vy", "vz"):
        write_rsf(f"{name}.rsf", read_rsf(f"{name}.rsf")[2])
    sh(f"{command} < p.rsf threads=2 > alone.rsf")
    assert np.array_equal(read_rsf("alone.rsf"), read_rsf("one.rsf")[2])


def test_taup_goes_there_and_back_with_many_windows_one_or_none(sh, gathers):
    sh("< p.rsf " + " | ".join(f"sftaupx xwin={metres} | sftaupx inv=y" for metres in (100, 9000, 0)) + " > out.rsf")
    assert np.abs(read_rsf("out.rsf") - gathers).max() < 0.05 * np.abs(gathers).max()


def test_the_3d_programs_in_a_flow(sh):
    sh(
        "sfghostmod nt=300 dt=0.004 nx=64 ny=4 y0=-110 seabed=0.3 fhigh=50 shots=2 vy=vy.rsf vz=vz.rsf up=up.rsf "
        "velocity=v.rsf > p.rsf"
    )
    true = read_rsf("up.rsf")
    for command in (
        "sfpzsum3 vz=vz.rsf",
        "sfgmp vy=vy.rsf vz=vz.rsf",
        "sfpyslow > py.rsf && sfpzlocal < p.rsf vz=vz.rsf slow=py.rsf",
        "sfpyslow vnmo=v.rsf > py.rsf && sfpzlocal < p.rsf vz=vz.rsf slow=py.rsf",
    ):
        sh(f"< p.rsf {command} > out.rsf")
        assert np.var(read_rsf("out.rsf") - true) < 0.02 * true.var()
    sh("sfxlinerecon < p.rsf factor=3 extend=25 > dense.rsf")
    assert [read_header("dense.rsf")[key] for key in ("n3", "d3", "o3", "n4")] == ["12", "25", "-135", "2"]


def test_the_rough_sea_programs_with_a_sea_for_each_gather(sh):
    sh("sfseasurf swh=3 shots=2 shortest=30 > sea.rsf")
    sh("sfroughmod < sea.rsf nt=150 dt=0.004 nx=80 fhigh=45 t0=0.25 depth=20 vz=vz.rsf up=up.rsf > p.rsf")
    sh(
        "sfroughdeghost < p.rsf sea=sea.rsf > a.rsf; sfseaimage < p.rsf vz=vz.rsf > image.rsf; "
        "sfroughdeghost < p.rsf sea=image.rsf eps=1e-3 > b.rsf"
    )
    true = read_rsf("up.rsf")[:, 15:-15]
    assert np.var(read_rsf("a.rsf")[:, 15:-15] - true) < 0.01 * true.var()
    assert np.var(read_rsf("b.rsf")[:, 15:-15] - true) < 0.1 * true.var()


def test_given_noise_spectra_steer_odg(sh, gathers):
    write_rsf("loud.rsf", [1e3, 1e3], "d1=125 unit1=Hz")
    write_rsf("quiet.rsf", [1e-20, 1e-20], "d1=125 unit1=Hz")
    write_rsf("junk.rsf", 1e-7 * np.random.default_rng(0).normal(size=gathers.shape))
    odg = "sfodg < p.rsf vz=junk.rsf depth=15 r0=0.5 wiener=n pnoise=quiet.rsf vznoise=loud.rsf"
    sh(f"{odg} > a.rsf; sfdeghost < p.rsf depth=15 r0=0.5 method=regularized eps=1e-6 > b.rsf")
    assert np.var(read_rsf("a.rsf") - read_rsf("b.rsf")) < 0.01 * read_rsf("b.rsf").var()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("sfdeghost", "depth is not known"),
        ("sfdeghost depth=-15", "depth=-15"),
        ("sfdeghost depth=0", "not under water"),
        ("sfdeghost depth=15m", "depth=15m"),
        ("sfdeghost depth=15 vel=1.5", "m/s"),
        ("sfdeghost depth=15 method=magic", "adaptive, regularized, complex"),
        ("sfdeghost depth=15 p.rsf", "key=value"),
        ("sfdeghost depths=vz.rsf", "rows for 3 gathers"),
        ("sfpzsum", "vz= is missing"),
        ("sfpzsum vz=none.rsf", "cannot read vz=none.rsf"),
        ("sfpzsum vz=other.rsf", "another grid"),
        ("sfpzsum vz=vz.rsf vzup=maybe", "vzup=maybe"),
        ("sfpzsum vz=vz.rsf datum=8", "needs the cable's depth"),
        ("sfpzsum3 vz=vz.rsf", "no usable spacing on axis 3"),
        ("sftaupx inv=y", "no tau-p panel"),
        ("sfshotread", "neither SEG-Y nor"),
    ],
)
def test_bad_input_gets_one_line(sh, gathers, command, words):
    write_rsf("other.rsf", gathers, AXES + " d2=25")
    sh.refuses(f"{command} < p.rsf > out.rsf", command.split()[0] + ":", words)


def test_a_single_cable_is_no_spread(sh, gathers):
    write_rsf("one.rsf", gathers[0])
    sh.refuses("sfxlinerecon < one.rsf > out.rsf", "single cable")


def test_nan_is_named_or_taken_as_dead(sh, gathers):
    gathers[1, 4, 100], gathers[2] = np.nan, 0
    write_rsf("bad.rsf", gathers)
    sh.refuses("sfdeghost < bad.rsf depth=15 > out.rsf", "gather 2, channel 5")
    gathers[1, 4] = 0
    write_rsf("dead.rsf", gathers)
    sh("sfdeghost < bad.rsf depth=15 nonfinite=dead > a.rsf; sfdeghost < dead.rsf depth=15 > b.rsf")
    assert (
        np.array_equal(read_rsf("a.rsf"), read_rsf("b.rsf"))
        and read_rsf("a.rsf")[1, 4].any()
        and not read_rsf("a.rsf")[2].any()
    )


def test_a_suspect_vz_gets_one_warning(sh, gathers):
    assert sh("sfpzsum < p.rsf vz=vz.rsf vzup=y > out.rsf").stderr.count("opposite polarity") == 1
    assert not sh("sfpzsum < p.rsf vz=vz.rsf > out.rsf").stderr


def at_a_terminal(sh, command, **streams):
    ours, theirs = pty.openpty()
    subprocess.run(command, shell=True, env=sh.env, check=True, **dict.fromkeys(streams, theirs))
    os.write(theirs, b"end")
    text = b""
    while not text.endswith(b"end"):
        text += os.read(ours, 2**16)
    os.close(ours), os.close(theirs)
    return text.decode()


def test_help_at_a_terminal(sh):
    text = at_a_terminal(sh, "sfp2vz", stdin=True, stdout=True)
    assert all(part in text for part in ("NAME", "SYNOPSIS", "vel=1500", "EXAMPLE"))


def test_progress_on_request(sh, gathers):
    assert "3/3" in sh("sfghost < p.rsf depth=15 verb=y > out.rsf").stderr


@pytest.mark.parametrize("name", selfdoc.mains())
def test_every_program_documents_itself(name):
    doc = selfdoc.manual(selfdoc.mains()[name])
    assert doc.summary and name in doc.example and all(par.meaning for par in doc.parameters.values())
    own = re.findall(rf"{name}\b([^|\n]*)", doc.example)
    assert set(re.findall(r"(\w+)=", " ".join(own))) <= set(doc.parameters)


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "programs.md").read_text() == selfdoc.reference_page(), "run make docs"


def test_the_public_api_is_documented():
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in deghost.__all__ if not getattr(deghost, name) or f"`{name}" not in page] == []


def test_a_program_imports_nothing_heavy():
    code = "import sys, deghost.Mpzsum, deghost.Mdeghost; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"matplotlib", "segyio", "tqdm", "distributed", "scipy"} & set(loaded)


def test_m8r_without_its_core_is_left_alone(sh, gathers):
    sh("mkdir bare; echo '_swig_ = False' > bare/m8r.py; echo 'raise ImportError' > bare/c_m8r.py")
    sh("DEGHOST_RSF= PYTHONPATH=bare sfghost < p.rsf depth=15 > out.rsf")
    assert "deghost-" in (sh.folder / "out.rsf").read_text()
    sh.refuses("DEGHOST_RSF=m8r PYTHONPATH=bare sfghost < p.rsf depth=15 > out.rsf", "compiled core")
