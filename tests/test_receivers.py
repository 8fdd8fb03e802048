"""Receiver gathers from SEG-Y: each trace lands where its coordinates say, and goes back where it came from."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crews import File, assert_close, axes, changed, line, refuses, run, waves
from deghost.files.geometry.shot_lines import find_shot_lines
from support import read_header, read_rsf

pytestmark = pytest.mark.usefixtures("sh")
SHOTS = 25.0 * np.arange(-12, 12)


def recorded(place=0j, x=SHOTS, y=0.0, depth=900.0, codes=(11, 12, 13, 14)):
    """A node's traces, component by component, with lengths in cm on a UTM grid."""
    node = 512_000 + 6_410_000j + place * np.exp(0.7j)
    sources = 512_000 + 6_410_000j + (x + 1j * y) * np.exp(0.7j)
    common = {"gx": 100 * node.real, "gy": 100 * node.imag, "gelev": -100 * depth, "sdepth": 600, "channel": 0}
    common |= {"scalel": -100, "scalco": -100, "ns": 60, "dt": 4000, "place": place, "y": y}
    return [
        common | {"trid": code, "fldr": round(1e4 + along + 20 * y), "along": along, "samples": samples}
        | {"sx": 100 * source.real, "sy": 100 * source.imag}
        for code in codes
        for along, source, samples in zip(
            x, sources, waves(len(x), 60, [code, round(abs(place)), round(abs(y))]), strict=True
        )
    ]  # fmt: skip


def component(traces, code):
    return np.array([trace["samples"] for trace in traces if trace["trid"] == code])


@settings(max_examples=5)
@given(st.sampled_from(["place", "fldr", "trid"]), st.sampled_from([90.0, 10_900.0]))
def test_nodes_in_any_order_come_back_with_their_other_components(order, depth):
    nodes = recorded(depth=depth) + recorded(100 + 0j, depth=depth)
    traces = sorted(nodes, key=lambda trace: abs(trace[order]))
    File(traces).write()
    run("sfshotread key=gx vz=vz.rsf", "a", "p.rsf")
    header = read_header("p.rsf")
    assert axes(keys="d2 n3 depth sdepth") == pytest.approx([25, 2, depth, 6], abs=0.05)
    assert (header["seabed"], header["label3"]) == ("y", "Receiver")
    for path, code in (("p.rsf", 11), ("vz.rsf", 12)):
        gathers = read_rsf(path)  # On one grid of offsets, which the two nodes fill from opposite ends.
        assert_close(np.r_[gathers[0, 4:], gathers[1, :24]], component(nodes, code))
    (2 * read_rsf("p.rsf")).tofile("p.rsf@")
    run("sfshotwrite template=a", "p.rsf", "b")
    File(changed(traces, lambda trace: trace["trid"] == 11, samples=lambda trace: 2 * trace["samples"])).write("c")
    assert Path("b").read_bytes() == Path("c").read_bytes()


def test_shots_are_placed_by_their_coordinates():
    kept = np.delete(np.arange(24), [5, 6, 17])
    traces = recorded(x=(SHOTS + np.random.default_rng(0).normal(0, 1.5, 24))[kept])
    File(traces).write()
    run("sfshotread key=gx", "a", "p.rsf")
    p = read_rsf("p.rsf")
    assert axes(keys="n2 d2 o2") == pytest.approx([24, 25, -300], abs=1.5)
    assert_close(p[kept], component(traces, 11))
    assert not p[[5, 6, 17]].any()


def test_each_shot_line_is_a_gather():
    traces = [trace for y in (-50.0, 0.0, 50.0) for trace in recorded(y=y)]
    File(traces).write()
    run("sfshotread key=gx", "a", "p.rsf")
    count, step, first = axes(keys="n3 d3 o3")
    assert (count, abs(step), abs(first)) == pytest.approx((3, 50, 50), abs=0.1)
    assert_close(read_rsf("p.rsf")[1], component(recorded(), 11))


def test_nodes_are_not_read_as_shots():
    File(recorded() + recorded(100 + 0j)).write()
    refuses("sfshotread", "key=gx")


def placed(path="p.rsf"):
    """Each live trace's bytes, with the inline and crossline offsets that the header and its side file give it."""
    header = read_header(path)
    count = int(header["n2"])
    gathers = read_rsf(path).reshape(-1, count, 60)
    x, y = np.tile(float(header["o2"]) + float(header["d2"]) * np.arange(count), (len(gathers), 1)), 0.0
    if header.get("label3") == "Crossline":
        y = np.resize(float(header["o3"]) + float(header["d3"]) * np.arange(int(header["n3"])), (len(gathers), 1))
    if "geometry" in header:
        corrections = read_rsf(header["geometry"]).reshape(len(gathers), -1)
        x, y = x + corrections[:, 4:], y + corrections[:, 1:2]
    live = gathers.any(axis=2)
    return {trace.tobytes(): place for trace, place in zip(gathers[live], (x + 1j * y)[live], strict=True)}


def lines(ys, x=SHOTS, **how):
    return [trace for y in ys for trace in recorded(x=x, y=y, codes=(11, 12), **how)]


SURVEYS = {
    "one line to the side": lambda: lines([300.0]),
    "uneven lines": lambda: lines([-400.0, -50.0, 0.0, 310.0]),
    "ragged lines": lambda: lines([0.0]) + lines([100.0], SHOTS[3:15]) + lines([200.0], np.delete(SHOTS, [4, 9, 10])),
    "flip-flop": lambda: lines([-26.0], SHOTS[::2]) + lines([25.0], SHOTS[1::2]),
    "a carpet": lambda: lines(50.0 * np.arange(70), 2 * SHOTS[8:16]),
    "sparse shots": lambda: lines([0.0], 6 * SHOTS),
    "a reshoot": lambda: lines([0.0], SHOTS[:16]) + lines([1.0], SHOTS[10:] + 1),
    "more lines over one node": lambda: lines([0.0, 100.0, 200.0]) + lines([0.0, 100.0], place=500j),
}


@pytest.mark.parametrize("name", SURVEYS)
@pytest.mark.parametrize("is_shuffled", [False, True])
def test_each_trace_lands_at_its_offsets(name, is_shuffled):
    traces = SURVEYS[name]()
    if is_shuffled:
        traces = changed(np.random.default_rng(0).permutation(traces).tolist(), fldr=0)
    File(traces).write()
    run("sfshotread key=gx vz=vz.rsf", "a", "p.rsf")
    for path, code in (("p.rsf", 11), ("vz.rsf", 12)):
        own, places = [trace for trace in traces if trace["trid"] == code], placed(path)
        found = np.array([places[trace["samples"].tobytes()] for trace in own])
        true = np.array([trace["along"] + 1j * trace["y"] - trace["place"] for trace in own])
        # Shuffled shots have no direction, and those of a square grid no lines.
        assert min(np.abs(found - turn * true).max() for turn in (1, -1, 1j, -1j)[: 1 + 3 * is_shuffled]) < 2
    run("sfshotwrite template=a", "p.rsf", "b")
    assert Path("b").read_bytes() == Path("a").read_bytes()


@given(st.integers(0, 999), st.floats(0, 6.28), st.sampled_from([25, 50, 200]), st.integers(1, 5))
def test_scattered_and_missing_shots_keep_their_marks(seed, azimuth, apart, count):
    random = np.random.default_rng(seed)
    marks, rows = np.tile(np.arange(60), count), np.repeat(np.arange(count), 60)
    kept = random.random(len(marks)) > 0.1
    places = 25 * (marks - 20) + 2j * apart * rows + random.normal(0, 2, (len(marks), 2)) @ [1, 1j]
    found = find_shot_lines(places[kept] * np.exp(1j * azimuth), np.exp(1j * azimuth))
    assert len(found) == count
    for row, own in enumerate(found):
        assert set(rows[kept][own.shots]) == {row} and own.y == pytest.approx(2 * apart * row, abs=5)
        assert np.ptp(marks[kept][own.shots] - own.channels.slots) == 0


def test_crossing_lines_are_two_gathers():
    found = find_shot_lines(np.r_[SHOTS + 40j, 1j * SHOTS[2:] + 10], 1)
    assert [(len(own.shots), round(abs(own.y))) for own in found] == [(24, 40), (22, 10)]


def test_a_drifting_spacing_gets_a_note():
    File(recorded(x=SHOTS + 30 * np.cos(SHOTS / 150))).write()
    assert "uneven" in run("sfshotread key=gx", "a", "p.rsf")


def test_signed_offsets_keep_their_sign():
    traces = changed(recorded(), offset=lambda trace: -trace["along"])
    File(traces).write()
    run("sfshotread key=gx", "a", "p.rsf")
    assert axes(keys="d2 o2") == [-25, 300]
    assert_close(read_rsf("p.rsf"), component(traces, 11))


def test_a_component_in_a_file_of_its_own_is_paired_by_its_shots():
    File(recorded(x=SHOTS[2:], codes=[11])).write()
    vz = recorded(x=SHOTS[:-1], codes=[12])
    File(vz[::-1]).write("vz.segy")
    run("sfshotread key=gx vzfile=vz.segy vz=vz.rsf", "a", "p.rsf")
    assert_close(read_rsf("vz.rsf"), np.r_[component(vz, 12)[2:], np.zeros((1, 60))])
    run("sfshotwrite template=a", "p.rsf", "b")
    assert Path("b").read_bytes() == Path("a").read_bytes()


def test_a_streamer_has_no_receiver_gathers():
    File(changed(line(), gy=lambda trace: trace["gy"] + 70 * trace["shot"])).write()
    refuses("sfshotread key=gx", "few traces share", "leave key=gx out")
