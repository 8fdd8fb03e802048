"""A line of shots: pooled parameters, the record of them, and runs with a bad shot."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from deghost import Axis
from deghost.modeling.noise import noisy_shot
from deghost.modeling.raw_shot import model_raw_shot, stratified_earth
from deghost.modeling.wavelets import Wavelet
from support import read_header, read_rsf, write_rsf

GUN, SHOTS = Wavelet("airgun", low=4, high=90), 12
GRID = "d1=0.004 o1=0 unit1=s d2=12.5 o2=150 unit2=m"


@cache
def line(depth=12.0):
    """P, Vz and the upgoing pressure, over a seabed that deepens."""
    time, channels, shots = Axis(500, 0.004), Axis(32, 12.5, 150), []
    for index in range(SHOTS):
        earth = stratified_earth(0.4 + 0.013 * index, 2.0, GUN, seed=index)
        clean = model_raw_shot(earth, time, channels, depth=depth, source_depth=6.0, wavelet=GUN)
        shots.append(noisy_shot(clean, 15, GUN, seed=index))
    return tuple(np.stack([getattr(shot, name).data for shot in shots]) for name in ("p", "vz", "up"))


def write(name, data, keys=""):
    write_rsf(name, data, f"{GRID} {keys}")


def rows(path="log.csv"):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def depths(path="log.csv"):
    return np.array([float(row["depth"]) for row in rows(path)])


def errors_db(result, truth):
    return 10 * np.log10(np.square(result - truth).sum(axis=(1, 2)) / np.square(truth).sum(axis=(1, 2)))


def test_a_gather_without_a_notch_takes_its_neighbours_depth(sh):
    p = line()[0].copy()
    p[5] = np.random.default_rng(0).normal(0, p.std(), p[5].shape)
    write("p.rsf", p)
    sh("sfautodeghost < p.rsf log=log.csv > up.rsf")
    assert depths() == pytest.approx(12, rel=0.03)
    write("p.rsf", line()[0] * (np.arange(SHOTS) != 5)[:, None, None])
    said = sh("sfautodeghost < p.rsf pool=1 log=log.csv depthout=z.rsf > up.rsf").stderr
    assert "1 passed through (6)" in said and rows()[5]["status"] == "passed through"
    assert read_rsf("z.rsf") == pytest.approx(12, rel=0.05)
    sh("sfdeghost < p.rsf depths=z.rsf > again.rsf")


def test_threads_and_pipes_give_the_same_samples(sh):
    write("p.rsf", line()[0])
    Path("piped").write_bytes(Path("p.rsf").read_bytes() + b"\nin=stdin\n\f\f\4" + line()[0].tobytes())
    sh("sfautodeghost < p.rsf threads=1 pool=5 > a.rsf; cat piped | sfautodeghost threads=3 pool=5 > b.rsf")
    assert np.array_equal(read_rsf("a.rsf"), read_rsf("b.rsf"))


def test_a_new_line_starts_afresh_and_cables_stay_apart(sh):
    write("lines.rsf", np.concatenate([line()[0][:7], line(17.0)[0][:7]]))
    sh("sfautodeghost < lines.rsf log=log.csv > up.rsf")
    assert depths() == pytest.approx([12] * 7 + [17] * 7, rel=0.03)
    write("cables.rsf", np.stack([line()[0][:5], line(17.0)[0][:5]], axis=1), "label3=Cable label4=Shot")
    sh("sfautodeghost < cables.rsf log=log.csv > up.rsf")
    assert depths() == pytest.approx([12, 17] * 5, rel=0.03)


def test_the_header_and_the_side_files_state_what_was_used(sh):
    write("p.rsf", line()[0], "depth=20")
    said = sh("sfautodeghost < p.rsf side=both sdepth=6 sdepthout=guns.rsf log=log.csv > up.rsf").stderr
    header = read_header("up.rsf")
    assert f"{SHOTS} with the stated depth overruled" in said and header["deghosted"] == "both"
    assert float(header["depth"]) == pytest.approx(12, rel=0.03)
    assert read_rsf("guns.rsf").ravel() == pytest.approx([float(row["source_depth"]) for row in rows()], rel=1e-4)
    assert float(header["sdepth"]) == pytest.approx(read_rsf("guns.rsf").mean(), rel=1e-3)
    sh("sfghostqc < p.rsf after=up.rsf log=log.csv > line.html")
    assert "What was used" in Path("line.html").read_text()
    sh.refuses("sfghostqc < p.rsf after=up.rsf log=p.rsf > line.html", "no log")


def test_a_ghost_that_is_marked_as_gone_is_left_alone(sh):
    write("p.rsf", line()[0][:3])
    sh("sfautodeghost < p.rsf > up.rsf")
    assert "passed through" in sh("sfautodeghost < up.rsf > twice.rsf").stderr
    assert np.array_equal(read_rsf("twice.rsf"), read_rsf("up.rsf"))
    assert "warning" in sh("sfdeghost < up.rsf > twice.rsf").stderr
    assert "marked" not in sh("sfghost < up.rsf | sfautodeghost > again.rsf").stderr
    sh("sfautodeghost < up.rsf side=both sdepth=6 > bare.rsf")
    assert read_header("bare.rsf")["deghosted"] == "both"
    assert float(read_header("bare.rsf")["depth"]) == pytest.approx(12, rel=0.03)


@pytest.mark.parametrize("command", ["sfdeghost depth=12", "sfautodeghost pool=3 depthout=z.rsf log=log.csv"])
def test_a_run_that_stops_goes_on_to_the_samples_of_one_run(sh, command):
    p = line()[0].copy()
    write("p.rsf", p)
    sh(f"{command} < p.rsf > whole.rsf")
    sides = {name: Path(name).read_bytes() for name in ("z.rsf@", "log.csv") if Path(name).exists()}
    p[9, 3, 100] = np.nan
    write("p.rsf", p)
    done = sh.attempt(f"{command} < p.rsf > up.rsf")
    assert done.returncode and "gather 10" in done.stderr and "resume=up.partial.rsf" in done.stderr
    assert np.array_equal(read_rsf("up.partial.rsf")[:6], read_rsf("whole.rsf")[:6])
    assert len(read_rsf("up.partial.rsf")) == 9
    write("p.rsf", line()[0])
    sh(f"{command} < p.rsf resume=up.partial.rsf > up.rsf")
    assert np.array_equal(read_rsf("up.rsf"), read_rsf("whole.rsf"))
    assert all(Path(name).read_bytes() == own for name, own in sides.items())
    sh.refuses(f"{command} < p.rsf resume=whole.rsf > up.rsf", "no partial result")


@pytest.mark.parametrize("treatment", ["pass", "zero"])
def test_a_bad_shot_costs_one_shot(sh, treatment):
    p = line()[0][:6].copy()
    p[[0, 4], 3, 100] = np.nan
    write("p.rsf", p)
    said = sh(f"sfautodeghost < p.rsf badgather={treatment} log=log.csv depthout=z.rsf > up.rsf").stderr
    up, good = read_rsf("up.rsf"), [1, 2, 3, 5]
    assert "2 bad" in said and "gathers 1, 5" in said
    assert [row["status"].startswith("bad") for row in rows()] == [True, False, False, False, True, False]
    assert np.array_equal(up[[0, 4]], p[[0, 4]] if treatment == "pass" else np.zeros_like(p[:2]), equal_nan=True)
    assert errors_db(up[good], line()[2][good]).max() < -10
    assert read_rsf("z.rsf") == pytest.approx(12, rel=0.05)


@pytest.mark.parametrize("command", ["sfautodeghost", "sfpzsum depth=12", "sfodg depth=12"])
def test_a_shot_with_dead_vz_is_done_from_pressure_alone(sh, command):
    p, vz, up = (own[:4].copy() for own in line())
    vz[2] = 0
    write("p.rsf", p)
    write("vz.rsf", vz)
    assert "P alone" in sh(f"{command} < p.rsf vz=vz.rsf > up.rsf").stderr
    assert errors_db(read_rsf("up.rsf"), up).max() < -10


def test_ghosts_are_sought_between_tmin_and_tmax(sh):
    write("p.rsf", np.concatenate([line()[0][:1], 10 * line(17.0)[0][:1]], axis=-1))
    for window, depth in (("tmax=2", 12), ("tmin=2", 17)):
        sh(f"sfautodeghost < p.rsf {window} log=log.csv > up.rsf")
        assert depths() == pytest.approx(depth, rel=0.04)
    sh.refuses("sfautodeghost < p.rsf tmin=9 > up.rsf", "tmin")


def test_one_huge_sample_costs_only_itself(sh):
    p = line()[0][:1].copy()
    write("p.rsf", p)
    p[0, 9, 300] = 1e4 * np.abs(p).max()
    write("spiked.rsf", p)
    sh("sfautodeghost < p.rsf > a.rsf; sfautodeghost < spiked.rsf > b.rsf")
    assert errors_db(read_rsf("b.rsf").reshape(p.shape), read_rsf("a.rsf").reshape(p.shape)) < -20
