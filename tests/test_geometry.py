"""Shots, channels and their positions, from headers with faults."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crews import (
    NOWHERE,
    NT,
    File,
    X,
    assert_close,
    axes,
    cable,
    changed,
    deghosted_alone,
    line,
    refuses,
    run,
    samples_of,
    with_auxiliaries,
)
from deghost.files.geometry.line import Line
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.shots import split_shots
from deghost.files.segy.words import HEADER
from support import needs_madagascar, read_header, read_rsf, write_rsf

pytestmark = pytest.mark.usefixtures("sh")
LINE = line()
BARE = NOWHERE | {"offset": 0}
MUTED = "sfdeghost mute=0.05"
"""The mute makes the result depend on the first sample's time and on the offsets."""


def at(shot=None, channel=None):
    return lambda trace: shot in (None, trace["shot"]) and (channel is None or trace["channel"] in np.ravel(channel))


def times(factor, *names):
    return {name: lambda trace, name=name: factor * trace[name] for name in names}


def jittered(traces, metres):
    random = np.random.default_rng(3)
    moved = changed(traces, **{n: lambda trace, n=n: trace[n] + random.normal(0, 100 * metres) for n in ("gx", "gy")})
    return changed(moved, offset=lambda trace: np.hypot(trace["gx"] - trace["sx"], trace["gy"] - trace["sy"]) / 100)


def assert_comes_back(parameters=""):
    run(f"sfshotwrite template=a {parameters}", "p.rsf", "b")
    assert Path("b").read_bytes() == Path("a").read_bytes()


# Each is LINE, and must read as it does.
FAULTS = {
    "one record number": changed(LINE, fldr=1),
    "only the source moves": changed(LINE, fldr=1, ep=0),
    "a record number twice": changed(LINE, at(2), fldr=12),
    "midpoints for record numbers": changed(LINE, fldr=lambda trace: 90 + 3 * trace["shot"] - trace["channel"] // 4),
    "only channel numbers": changed(LINE, fldr=0, ep=0, **NOWHERE),
    "one bad record number": changed(LINE, at(1, 7), fldr=4),
    "guns marked as seismic": with_auxiliaries(LINE, 3),
    "guns last, with a depth": with_auxiliaries(changed(LINE, **NOWHERE), 2, last=True, gelev=-1000),
    "guns with a channel's offset": with_auxiliaries(changed(LINE, **NOWHERE), 2, offset=100),
    "guns without a source point": changed(with_auxiliaries(LINE, 2, ep=0, **NOWHERE), fldr=1),
    "guns in a shot without navigation": changed(with_auxiliaries(LINE, 2), at(1), **BARE),
    "the first shot without navigation": changed(LINE, at(0), **BARE),
    "a lost position": changed(LINE, at(1, 23), gx=0, gy=0),
    "the near channel always lost": changed(LINE, at(channel=0), gx=0, gy=0),
    "null offsets": changed(changed(LINE, **NOWHERE), at(2, [0, 9, 10]), offset=-999999),
    "a wild offset": changed(changed(LINE, **NOWHERE), at(1, 23), offset=9999),
    "a stuck offset": changed(changed(LINE, **NOWHERE), at(channel=9), offset=200),
    "a detour": changed(LINE, at(1, range(8, 13)), gx=lambda trace: trace["gx"] + 70_000),
    "no source position": changed(LINE, sx=0, sy=0),
    "no offsets": changed(LINE, offset=0),
    "offsets with the coordinates' scalar": changed(LINE, **times(100, "offset")),
    "coordinates without their scalar": changed(LINE, scalco=0),
    "jitter": jittered(LINE, 1.2),
    "null depths": changed(LINE, at(channel=[0, 5, 6]), gelev=2**31 - 1),
    "a wild depth": changed(LINE, at(channel=11), gelev=-2800),
    "a shot without depths": changed(LINE, at(0), gelev=0),
}


@pytest.mark.parametrize("name", FAULTS)
def test_faulty_headers_read_as_sound_ones(name):
    File(FAULTS[name]).write()
    run("sfshotread", "a", "p.rsf")
    assert axes(keys="n2 d2 n3 n4 depth") == [24, 12.5, 3, 0, 10] and axes(keys="o2")[0] == pytest.approx(100, abs=0.4)
    assert not {"depths", "geometry"} & set(read_header("p.rsf"))
    assert_close(read_rsf("p.rsf"), samples_of(LINE), 0)
    assert_comes_back()


def test_one_line_says_what_was_understood():
    File(LINE, su=True).write()
    assert run("sfshotread", "a", "p.rsf") == (
        "sfshotread: 3 shots of 24 channels, spacing 12.5 m, near offset 100 m, cable at 10 m, source at 5 m, "
        "120 samples of 4 ms, lengths assumed in metres (else give unit=ft)\n"
    )


def fitted(offsets):
    headers = np.zeros(len(offsets), HEADER)
    headers["offset"], headers["fldr"] = np.round(offsets), 1
    (shot,) = Line(lambda: [headers], Reading(dt=0.001))
    (found,) = shot.cables["p"]
    return found.channels


@given(
    st.sampled_from([3.125, 6.25, 12.5, 25.0, -12.5]), st.sets(st.integers(1, 58), max_size=10), st.integers(60, 400)
)
def test_rounded_offsets_with_gaps_give_the_true_grid(dx, missing, near):
    slots = np.array([slot for slot in range(60) if slot not in missing])
    channels = fitted(np.sign(dx) * near + dx * slots)
    assert channels.dx == dx and np.array_equal(channels.slots, slots)


@given(st.sampled_from([0.3, 0.5, 0.78125, 1.0, 1.5625, 2.0]), st.integers(32, 96), st.floats(2, 30))
def test_offsets_coarser_than_the_spacing_still_give_it(dx, count, near):
    channels = fitted(near + dx * np.arange(count))
    assert channels.dx == pytest.approx(dx, abs=0.6 / count) and np.array_equal(channels.slots, np.arange(count))


@given(st.integers(60, 600), st.integers(50, 300), st.sampled_from([1, -1]))
def test_radial_offsets_give_inline_ones(y, near, sign):
    x = near + 12.5 * np.arange(96)
    with pytest.warns(match="radial"):
        assert fitted(sign * np.hypot(x, y)).x == pytest.approx(sign * x, abs=1.5)


@given(st.lists(st.integers(60, 200), min_size=2, max_size=9), st.integers(20, 90))
def test_shots_do_not_depend_on_how_the_headers_are_chunked(counts, chunk):
    counts = counts + [200] * 85 + counts
    headers = np.zeros(sum(counts), HEADER)
    headers["fldr"], headers["ep"] = 7, np.repeat(1 + np.arange(len(counts)), counts)
    chunks = np.split(headers, [2**14, *range(len(headers) - 500, len(headers), chunk)])
    assert [len(shot) for shot in split_shots(chunks, Reading())] == counts


def test_a_site_survey_passes():
    File(line(x=1.5 + 0.3 * np.arange(8), depth=0.2, dt=20, sdepth=20)).write()
    run("sfshotread", "a", "p.rsf")
    assert axes(keys="d1 n2 d2 depth sdepth") == [2e-5, 8, 0.3, 0.2, 0.2]


def test_geographic_coordinates_are_converted_or_doubted():
    """At 60 degrees north a second of arc is 15.50 m to the east."""
    east = {"sx": 9_000_000, "gx": lambda trace: 9e6 + 1e3 * X[trace["channel"]] / 15.5, "sy": 216e6, "gy": 216e6}
    File(changed(LINE, offset=0, scalco=-1000, counit=2, **east)).write()
    run("sfshotread", "a", "p.rsf")
    assert axes() == [24, 12.5, 100, 3]
    File(changed(LINE, offset=0, scalco=-1000, counit=1, **east)).write()
    refuses("sfshotread", "seconds of arc", "dx= and x0=")


@pytest.mark.parametrize("words", [{"gelev": -999999}, {"scalel": 0, "gelev": -100, "sdepth": 50}, {"scalel": 100}])
def test_depths_that_cannot_be_right_are_left_out(words):
    File(changed(LINE, **words)).write()
    assert "depth=" in run("sfshotread", "a", "p.rsf")
    refuses("sfdeghost", "depth=", source="p.rsf")
    run("sfshotread depth=7", "a", "p.rsf")
    assert axes(keys="depth") == [7]


@pytest.mark.parametrize(
    ("traces", "parameters"),
    [
        (changed(with_auxiliaries(LINE, 2), fldr=0, ep=0, tracf=0, **BARE), "nchan=26 channels=3:26 dx=-12.5 x0=400"),
        (changed(LINE, offset=lambda trace: trace["channel"] ** 5 % 977, **NOWHERE), "dx=-12.5 x0=400"),
        (changed(LINE, fldr=lambda trace: trace["channel"] // 12, offset=0, gx=0, gy=0), "key=ep dx=-12.5 x0=400"),
    ],
)
def test_parameters_get_any_file_through_and_travel_in_the_header(traces, parameters):
    File(traces, su=True).write()
    if "key" not in parameters:
        refuses("sfshotread", "dx= and x0=")
    run(f"sfshotread {parameters}", "a", "p.rsf")
    assert axes() == [24, -12.5, 400, 3]
    assert_close(read_rsf("p.rsf"), samples_of(LINE), 0)
    assert_comes_back()
    write_rsf("p.rsf", read_rsf("p.rsf").copy())
    assert_comes_back(f"{parameters} depth=10 unit=m")


def test_bad_parameters_are_refused():
    File(LINE).write()
    for parameters in ("channels=5", "channels=9:3", "channels=0:3", "x0=100", "dx=0", "unit=yd", "channels=30:40"):
        refuses(f"sfshotread {parameters}", parameters.partition("=")[0] + "=")


# By name: each gather's shot, offsets, depth and delay.
OWN_GEOMETRY = {
    "delays": [(shot, X, 10, 0.06 * shot) for shot in range(3)],
    "a fixed spread": [(shot, X - 170 * shot, 10, 0) for shot in range(3)],
    "a wandering source": [(shot, X + 5 * shot, 10, 0) for shot in range(3)],
    "another spacing": [(0, X, 10, 0), (1, 2 * X, 10, 0), (2, X, 10, 0)],
    "a shorter cable": [(0, X, 10, 0), (1, X[5:], 10, 0), (2, X[:16], 10, 0)],
    "over and under": [(shot, X, depth, 0) for shot in range(2) for depth in (16, 10)],
    "over and under, staggered": [(shot, X + dx, 10 + dx, 0) for shot in range(2) for dx in (0, 6.25)],
    "two spacings": [(shot, x, 10, 0) for shot in range(2) for x in (X[:12], 256.25 + 25 * np.arange(12))],
}


def own_geometry(name):
    return [cable(shot, x, depth=depth, delrt=1e3 * delay) for shot, x, depth, delay in OWN_GEOMETRY[name]]


def write_tfile(traces):
    columns = {"fldr": 2, "tracf": 3, "trid": 7, "offset": 11, "gelev": 12, "scalel": 19, "scalco": 20, "delrt": 35}
    rows = np.zeros((len(traces), 91))
    for name, column in (columns | {"sx": 21, "sy": 22, "gx": 23, "gy": 24}).items():
        rows[:, column] = [round(trace.get(name, 0)) for trace in traces]
    write_rsf("h.rsf", rows, "", "native_int", "=i4")


@pytest.mark.parametrize("name", OWN_GEOMETRY)
def test_each_gather_is_deghosted_on_its_own_geometry(name):
    gathers = own_geometry(name)
    traces = [trace for gather in gathers for trace in gather]
    expected = np.concatenate(
        [
            deghosted_alone(gather, x, MUTED, depth, delay)
            for gather, (_, x, depth, delay) in zip(gathers, OWN_GEOMETRY[name], strict=True)
        ]
    )
    File(traces, su=True, order="<").write()
    run("sfshotread", "a", "p.rsf")
    run(MUTED, "p.rsf", "up.rsf")
    run("sfshotwrite template=a", "up.rsf", "b")
    assert_close(np.fromfile("b", "<f4").reshape(len(traces), -1)[:, 60:], expected, 0.01)
    assert read_rsf("p.rsf").size < 2 * expected.size

    write_tfile(traces)
    write_rsf("flat.rsf", samples_of(traces), "d1=0.004")
    run(f"{MUTED} tfile=h.rsf", "flat.rsf", "up.rsf")
    assert_close(read_rsf("up.rsf"), expected, 0.01)


@pytest.mark.parametrize("name", ["two spacings", "a shorter cable", "a fixed spread"])
def test_side_results_follow_the_headers_channels(name):
    File([trace for gather in own_geometry(name) for trace in gather]).write()
    run("sfshotread", "a", "p.rsf")
    run("sfghost", "p.rsf", "ghosted.rsf")
    run("sfemin depthout=d.rsf", "ghosted.rsf", "up.rsf")
    assert axes("d.rsf", "n1 d1 o1 n2") == axes() and read_rsf("d.rsf").shape == read_rsf("p.rsf").shape[:2]


def test_cables_that_take_turns_or_run_back_are_told_apart():
    upper, lower = cable(0), cable(0, depth=14)
    for traces in ([trace for pair in zip(upper, lower, strict=True) for trace in pair], upper + lower[::-1]):
        File(traces).write()
        run("sfshotread depths=d.rsf", "a", "p.rsf")
        assert_close(read_rsf("p.rsf"), samples_of(upper + lower), 0)
        assert np.array_equal(read_rsf("d.rsf"), np.repeat([[10], [14]], 24, axis=1))


def test_channels_that_start_later_are_lined_up():
    File(changed(LINE, at(channel=range(12, 24)), delrt=40)).write()
    run("sfshotread", "a", "p.rsf")
    found, given = read_rsf("p.rsf"), samples_of(LINE).reshape(3, 24, NT)
    assert np.array_equal(found[:, :12, :NT], given[:, :12]) and np.array_equal(found[:, 12:, 10:], given[:, 12:])
    assert_comes_back()


def test_crossline_offsets_are_followed_shot_by_shot():
    """Flat reflectors give a slowness that depends on the cables' crossline offsets."""
    aside = [25, -25, 60]
    File(
        [t for shot in range(3) for y in (-50, 0, 50) for t in cable(shot, y=y + aside[shot], feather=shot / 9)]
    ).write()
    write_rsf("v.rsf", [1600.0], "")
    run("sfshotread", "a", "p.rsf")
    run("sfpyslow vnmo=v.rsf", "p.rsf", "py.rsf")
    for shot, data in enumerate(read_rsf("p.rsf")):
        write_rsf("one.rsf", data, f"d1=0.004 d2=12.5 o2=100 d3=50 o3={aside[shot] - 50}")
        run("sfpyslow vnmo=v.rsf", "one.rsf", "one_py.rsf")
        assert_close(read_rsf("py.rsf")[shot], read_rsf("one_py.rsf"), 1e-3)


def test_own_geometry_follows_a_window_and_can_be_ignored():
    gathers = own_geometry("a fixed spread")
    File([trace for gather in gathers for trace in gather]).write()
    run("sfshotread geometry=g.rsf", "a", "p.rsf")
    keys = "d1=0.004 o1=0.02 d2=25 o2=112.5 unit2=m d3=2 o3=0 label3=Shot depth=10 geometry=g.rsf"
    write_rsf("w.rsf", read_rsf("p.rsf")[::2, 1::2], keys)
    run(MUTED, "w.rsf", "up.rsf")
    assert_close(read_rsf("up.rsf")[1], deghosted_alone(gathers[2][1::2], X[1::2] - 340, MUTED, t0=0.02), 0.01)
    write_rsf("w.rsf", read_rsf("p.rsf"), keys)
    refuses(MUTED, "geometry=none", source="w.rsf")
    write_rsf("w.rsf", read_rsf("p.rsf"), f"{keys} geometry=none")
    run(MUTED, "w.rsf", "up.rsf")


@needs_madagascar
@pytest.mark.usefixtures("backend")
def test_side_files_follow_madagascars_window_and_transpose(sh):
    File(
        [t for shot in range(3) for z in (10, 16) for t in cable(shot, X + 7 * shot, depth=z, delrt=20 * shot)]
    ).write()
    sh(f"sfshotread < a > p.rsf; {MUTED} < p.rsf > up.rsf; sfwindow < p.rsf n3=1 f3=1 f4=1 | {MUTED} > under.rsf")
    sh(f"sftransp < p.rsf plane=34 | {MUTED} | sftransp plane=34 > turned.rsf")
    assert np.array_equal(read_rsf("under.rsf"), read_rsf("up.rsf")[1:, 1])
    assert np.array_equal(read_rsf("turned.rsf"), read_rsf("up.rsf"))


def profile(count=60):
    return [cable(shot, np.array([12.0]), depth=0.3, dt=20, sdepth=20)[0] for shot in range(count)]


@pytest.mark.parametrize(
    ("words", "axis"),
    [({}, ["18.75", "Distance"]), (NOWHERE, ["1", "Trace"]), (NOWHERE | {"fldr": 0, "ep": 0}, ["1", "Trace"])],
)
def test_a_section_goes_there_and_back(words, axis):
    traces = changed(changed(profile(), **words), at(7), trid=2)
    File(traces, coding="ibm").write()
    refuses("sfshotread", "not shots", "section=y")
    assert "a section of 60 traces" in run("sfshotread section=y", "a", "p.rsf")
    keys = read_header("p.rsf")
    assert [keys[key] for key in ("d2", "label2", "section", "depth", "sdepth")] == [*axis, "y", "0.3", "0.2"]
    assert axes(keys="n1 d1 n2 n3") == [NT, 2e-5, 60, 0]
    assert_close(read_rsf("p.rsf"), samples_of(traces) * (np.arange(60) != 7)[:, None])
    assert_comes_back()
    write_rsf("p.rsf", read_rsf("p.rsf").copy(), "d1=2e-5")
    assert_comes_back("section=y")


def test_a_profile_with_jittering_offsets_is_no_shot():
    File(changed(jittered(profile(), 1), fldr=1, ep=0)).write()
    refuses("sfshotread", "section=y")


def test_a_tfile_that_is_sorted_by_offset_is_refused_for_that():
    traces = sorted((trace for shot in range(60) for trace in cable(shot, X[:8])), key=lambda trace: trace["channel"])
    write_rsf("flat.rsf", samples_of(traces), "d1=0.004 d2=1 label2=Trace")
    write_tfile(traces)
    refuses("sfdeghost tfile=h.rsf", "not sorted by shot", "sfshotread", source="flat.rsf")


def test_the_first_release_believed_a_wrong_format_code():
    File(line(), {"format": 2}).write()
    stored = np.fromfile("a", ">i4")[900:].reshape(3, 24, -1)[..., 60:].astype("f4")
    write_rsf("p.rsf", stored, "\ndeghost-0.1.0\tsfshotread\tline:\tuser@host\n\td1=0.004")
    run("sfshotwrite template=a", "p.rsf", "b")
    assert np.array_equal(np.fromfile("b", ">f4")[900:].reshape(3, 24, -1)[..., 60:], stored)


def test_what_the_first_release_stored_is_written_back():
    """It took guns marked as seismic for a channel at offset 0, gave all shots one grid, and ignored the weights."""
    shots = [with_auxiliaries(cable(shot, X + 25 * shot, **NOWHERE), 1) for shot in range(2)]
    File(changed(shots[0] + shots[1], trwf=3)).write()
    stored = np.zeros((2, 34, NT))
    for shot, traces in enumerate(shots):
        stored[shot, [0, *range(8 + 2 * shot, 32 + 2 * shot)]] = [8 * trace["samples"] for trace in traces]
    write_rsf(
        "p.rsf", stored, "\ndeghost-0.1.0\tsfshotread\tline:\tuser@host\n\td1=0.004 d2=12.5 o2=0 unit2=m depth=10"
    )
    assert_comes_back()
    run("sfdeghost", "p.rsf", "up.rsf")
    run("sfshotwrite template=a", "up.rsf", "b")
    assert np.array_equal(np.fromfile("b", ">f4")[-NT:], read_rsf("up.rsf")[1, -1])
