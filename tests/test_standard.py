"""Traces in any order, files that are something else, and what revision 2.1 of SEG-Y says of sensors and headers."""

import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from crews import NOWHERE, NT, TRACE, File, X, assert_close, axes, cable, changed, line, pack, refuses, run, samples_of
from support import read_header, read_rsf, write_rsf

pytestmark = pytest.mark.usefixtures("sh")
LINE, VZ = line(), line(trid=12)
REVISION_2 = {"revision": 2, "constant": 0x01020304}


def assert_reads(parameters="", p=LINE, vz=None, geometry=(24, 12.5, 100, 3)):
    """Also that the file comes back as it was, and that doubled samples go to their own traces."""
    said = run(f"sfshotread {parameters}" + " vz=vz.rsf" * bool(vz), "a", "p.rsf")
    assert axes() == pytest.approx(geometry, abs=0.11)
    for name, traces in (("p.rsf", p), ("vz.rsf", vz)):
        if traces:
            assert_close(read_rsf(name), samples_of(traces))
    run("sfshotwrite template=a", "p.rsf", "b")
    assert Path("b").read_bytes() == Path("a").read_bytes()
    before = read_rsf("p.rsf")
    (2 * before).tofile("p.rsf@")
    run("sfshotwrite template=a", "p.rsf", "b")
    run(f"sfshotread {parameters}", "b", "again.rsf")
    assert_close(read_rsf("again.rsf"), 2 * before)
    return said


@settings(max_examples=8)
@given(st.permutations(LINE + VZ))
def test_traces_in_any_order(traces):
    File(traces).write()
    assert_reads(vz=VZ)


@pytest.mark.parametrize("missing", [{}, {"sx": 0, "sy": 0, "gx": 0, "gy": 0}, {"fldr": 0, "ep": 0}])
def test_sorted_by_offset(missing):
    File(changed(sorted(LINE, key=lambda trace: trace["channel"]), **missing)).write()
    assert "not sorted by shot" in assert_reads()


def long_line(shots=250, **how):
    """Far more shots than channels, as any real line has."""
    return [trace for shot in range(shots) for trace in cable(shot, X[:8], nt=32, **how)]


@pytest.mark.parametrize("midpoints", [0, 3])
@pytest.mark.parametrize("parameters", ["", "key=fldr"])
def test_a_long_line_sorted_by_offset_or_midpoint(midpoints, parameters):
    traces = long_line()
    File(sorted(traces, key=lambda trace: midpoints * trace["shot"] - trace["channel"])).write()
    assert_reads(parameters, traces, geometry=(8, 12.5, 100, 250))


def test_vz_that_begins_after_the_first_headers(monkeypatch):
    monkeypatch.setattr("deghost.files.geometry.order.SURVEYED_TRACES", 2048)
    p, vz = (
        [trace for shot in range(35) for trace in cable(shot, 100 + 12.5 * np.arange(120), nt=32, trid=code)]
        for code in (11, 12)
    )
    File(p + vz).write()
    assert_reads(p=p, vz=vz, geometry=(120, 12.5, 100, 35))


@pytest.mark.parametrize("parameters", ["", "key=fldr"])
def test_a_line_that_was_shot_twice_stays_in_its_order(parameters):
    File(LINE + LINE).write()
    assert_reads(parameters, LINE + LINE, geometry=(24, 12.5, 100, 6))


def test_a_fixed_spread_is_read_as_shots():
    traces = changed(long_line(40), gx=lambda one: 512e5 + 1250 * one["channel"], gy=641e6, sy=641e6, offset=0)
    File(changed(traces, sx=lambda one: 512e5 - 1250 * (1 + one["shot"]))).write()
    assert "40 shots of 8 channels" in run("sfshotread", "a", "p.rsf")


def test_a_file_of_vz_changes_nothing_of_the_pressure():
    """It has a shot more, a shot less, record numbers that run the other way, and then no coordinates."""
    File(LINE).write()
    vz = VZ[24:] + cable(3, trid=12)
    for words in ({}, NOWHERE):
        File(changed(vz, fldr=lambda trace: 5 - trace["shot"], **words)).write("vz.segy")
        run("sfshotread vzfile=vz.segy vz=vz.rsf", "a", "p.rsf")
        assert_close(read_rsf("vz.rsf"), np.r_[np.zeros((24, NT)), samples_of(VZ[24:])])
        run("sfshotwrite template=a", "p.rsf", "b")
        assert Path("b").read_bytes() == Path("a").read_bytes()
    File(cable(7, trid=12)).write("vz.segy")
    refuses("sfshotread vzfile=vz.segy vz=vz.rsf", "shares no source position")
    File(line(dt=2000)).write("vz.segy")
    refuses("sfshotread vzfile=vz.segy vz=vz.rsf", "2 ms", "resample")


def test_vz_in_records_or_a_file_of_its_own():
    File(LINE + changed(VZ, fldr=lambda trace: trace["fldr"] + 50)).write()
    assert_reads(vz=VZ)
    File(LINE).write()
    File(changed(VZ[::-1], trid=1, fldr=lambda trace: trace["fldr"] + 50), coding="ibm").write("vz.segy")
    run("sfshotread vzfile=vz.segy vz=vz.rsf", "a", "p.rsf")
    assert_close(read_rsf("vz.rsf"), samples_of(VZ))
    run("sfshotwrite template=a", "p.rsf", "b")
    assert Path("b").read_bytes() == Path("a").read_bytes()


@pytest.mark.parametrize(("order", "cure"), [("sensor", "vzchannels=25:48"), ("channel", "vzchannels=2:48:2")])
def test_unmarked_vz_and_its_cure(order, cure):
    both = sorted(LINE + VZ, key=lambda trace: (trace["shot"], trace["channel" if order == "channel" else "trid"]))
    File([trace | {"trid": 1, "tracf": index % 48 + 1} for index, trace in enumerate(both)]).write()
    refuses("sfshotread vz=vz.rsf", cure)
    assert_reads(cure, vz=VZ)


def test_a_profile_with_two_hydrophones():
    pairs = [cable(shot, X[:1], depth=depth, tracf=n)[0] for shot in range(20) for n, depth in ((1, 1), (2, 1.5))]
    File(changed(pairs[:-1], offset=0, gx=lambda trace: trace["sx"], gy=lambda trace: trace["sy"])).write()
    refuses("sfshotread", "section=y")
    dead = pairs[-1] | {"samples": np.zeros(NT)}
    assert_reads("section=y", [*pairs[::2], *pairs[1:-1:2], dead], geometry=(20, 18.75, 0, 2))
    assert read_rsf(read_header("p.rsf")["depths"])[:, 0].tolist() == [1, 1.5]


@pytest.mark.parametrize("order", "><")
def test_integers_without_low_bytes_are_never_swapped(order):
    """Spikes over a faint signal, from an 8-bit converter. Swapped, they would have the smoother spectrum."""
    spikes = 120 * (np.arange(NT) % 50 == 20)
    faint = changed(LINE, samples=lambda trace: 256 * ((trace["samples"] / 60).round() + spikes))
    File(faint, coding="i2", order=order).write()
    run("sfshotread", "a", "p.rsf")
    assert np.array_equal(read_rsf("p.rsf").reshape(-1, NT), samples_of(faint))


def test_broadband_floats_with_a_loud_start_are_believed():
    random, level = np.random.default_rng(0), np.exp(-np.arange(NT) / 3) + 0.01
    File(loud := changed(LINE, samples=lambda _: (100 * level * random.normal(size=NT)).astype("f4"))).write()
    run("sfshotread", "a", "p.rsf")
    assert np.array_equal(read_rsf("p.rsf").reshape(-1, NT), samples_of(loud))


def test_loud_integers_are_believed_and_version_2_is_written_back_as_it_was_read():
    loud = changed(LINE, samples=lambda trace: 256 * (trace["samples"] * 1.2).round().clip(-127, 127))
    File(loud, coding="i2").write()
    run("sfshotread", "a", "p.rsf")
    assert np.array_equal(read_rsf("p.rsf").reshape(-1, NT), samples_of(loud))
    File(sorted(LINE, key=lambda trace: trace["channel"])).write()
    write_rsf("old.rsf", samples_of(LINE), "segy_version=2 segy_nchan=24 segy_dx=12.5 segy_x0=100")
    Path("old.rsf").write_text(Path("old.rsf").read_text() + "n2=24 n3=3")
    run("sfshotwrite template=a", "old.rsf", "b")
    assert np.array_equal(np.fromfile("b", ">f4")[900:].reshape(72, -1)[:, 60:], samples_of(LINE))


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("envelopes", lambda analytic, _: np.abs(analytic) * np.exp(-np.arange(NT) / 30)),
        ("every other sample", lambda analytic, _: signal.hilbert(analytic.real[: NT // 2]).view("f4")),
        ("every other trace", lambda _, index: (signal.hilbert(LINE[index // 2]["samples"]) / 1j ** (index % 2)).real),
    ],
)
def test_what_is_no_waveform_is_refused(words, change):
    File([one | {"samples": change(signal.hilbert(one["samples"]), n)} for n, one in enumerate(LINE)]).write()
    refuses("sfshotread", words, "check=n")
    run("sfshotread check=n", "a", "p.rsf")


def test_joined_files_a_tape_label_and_seg_d(sh):
    File(LINE, REVISION_2).write()
    raw = Path("a").read_bytes()
    Path("a").write_bytes(raw + raw)
    refuses("sfshotread", "two files joined", f"head -c {len(raw)} and tail -c +{len(raw) + 1}")
    Path("a").write_bytes(b"   1SY2.1RECORD".ljust(128) + raw)
    assert_reads()
    Path("a").write_bytes(bytes.fromhex("0007 8058 000000000000 19 1045 235901 20 0003 000000 20").ljust(9000, b"\0"))
    refuses("sfshotread", "SEG-D")


def write_by_hand(traces, binary, more=lambda trace: b"", words=lambda trace: b"", encode=None, tail=b""):
    """`words` are a header's bytes from 203 on, and `more` follows it."""
    file = File(traces, REVISION_2 | binary)
    file.write()
    parts = [Path("a").read_bytes()[:3600]]
    for trace in traces:
        header = pack(trace, TRACE, 240, ">")[:202] + words(trace).ljust(38, b"\0")
        parts += [header, more(trace), (encode or file.encode)(trace["samples"])]
    Path("a").write_bytes(b"".join(parts) + tail)


def extension(blocks=1, **values):
    raw = bytearray(232) + b"SEG00001"
    places = {
        "gelev": 33,
        "gdepth": 41,
        "sdepth": 57,
        "gdel": 65,
        "sx": 97,
        "sy": 105,
        "gx": 113,
        "gy": 121,
        "offset": 129,
    }
    for name, value in values.items():
        struct.pack_into(">d", raw, places[name] - 1, value)
    struct.pack_into(">H", raw, 156, blocks)
    return bytes(raw) + bytes(232) * (blocks - 1) + b"VENDOR01" * (blocks - 1)


@pytest.mark.parametrize("blocks", [lambda trace: 2, lambda trace: 1 + (trace["channel"] % 3 == 1)])
def test_header_extension_1_overrides_and_extra_headers_may_vary(blocks):
    def more(trace):
        places = {name: trace["true"][name] / 100 for name in ("sx", "sy", "gx", "gy")}
        return extension(blocks(trace), gdepth=12.25, sdepth=6.5, offset=X[trace["channel"]], **places)

    write_by_hand(changed(LINE, true=lambda trace: trace, sx=1, sy=1, gx=7, gy=7, offset=5), {"extra": 2}, more)
    assert_reads()
    assert axes(keys="depth sdepth") == [12.25, 6.5]


def test_header_extension_1_has_a_datum_of_its_own():
    write_by_hand(LINE, {"extra": 1}, lambda _: extension(gelev=360.0, gdel=372.5))
    assert_reads()
    assert axes(keys="depth sdepth") == [12.5, 5]


def test_three_byte_samples():
    whole = changed(LINE, samples=lambda trace: (1000 * trace["samples"]).round())
    write_by_hand(whole, {"format": 7}, encode=lambda own: own.astype(">i4")[:, None].view("u1")[:, 1:].tobytes())
    run("sfshotread", "a", "p.rsf")
    run("sfshotwrite template=a", "p.rsf", "b")
    assert np.array_equal(read_rsf("p.rsf").reshape(-1, NT), samples_of(whole))
    assert np.array_equal(np.fromfile("b", ">f4")[900:].reshape(72, -1)[:, 60:], samples_of(whole))


def test_any_number_of_trailers():
    write_by_hand(LINE, {"trailers": -1}, tail=(b"((SEG: User Data))" + bytes(range(256)) * 25)[:6400])
    assert_reads()


def test_transduction_constants_and_an_accelerometer():
    both = sorted(LINE + VZ, key=lambda trace: trace["shot"])
    write_by_hand(both, {}, words=lambda one: struct.pack(">hihh", 3, *((3, 1, 1), (7, -3, 7))[one["trid"] == 12]))
    pascals, accelerations = (
        changed(own, samples=lambda trace, by=by: by * trace["samples"]) for own, by in ((LINE, 30), (VZ, 0.007))
    )
    assert_reads(p=pascals, vz=accelerations)
    assert read_header("vz.rsf")["sensor"] == "acceleration" and "sensor" not in read_header("p.rsf")
    run("sfpzsum vz=vz.rsf", "p.rsf", "by_header.rsf")
    run("sfpzsum vz=vz.rsf sensor=acceleration", "p.rsf", "told.rsf")
    assert np.array_equal(read_rsf("by_header.rsf"), read_rsf("told.rsf"))


@pytest.mark.parametrize("unit", [2, 3, 4])
def test_geographic_coordinates_place_the_cables(unit):
    def angle(trace, name):
        metres = trace[name] / 100 - (512_000 if name[1] == "x" else 6_410_000)
        seconds = 3600 * (5 if name[1] == "x" else 60) + 30 + metres / (15.5 if name[1] == "x" else 30.95)
        sexagesimal = seconds // 3600 * 1e4 + seconds % 3600 // 60 * 100 + seconds % 60
        return {2: seconds * 1e3, 3: seconds / 3600 * 1e4, 4: sexagesimal * 1e3}[unit]

    traces = [trace for shot in range(3) for y in (-50, 50) for trace in cable(shot, y=y)]
    words = {name: lambda trace, name=name: angle(trace, name) for name in ("sx", "sy", "gx", "gy")}
    File(changed(traces, counit=unit, scalco=-10000 if unit == 3 else -1000, **words)).write()
    run("sfshotread", "a", "p.rsf")
    assert axes(keys="n2 d2 n3") == [24, 12.5, 2]
    # A ten-thousandth of a degree is too coarse, so there the offsets serve.
    assert unit == 3 or axes(keys="d3 o3") == pytest.approx([100, -50], abs=0.5)


def test_depths_from_elevations():
    File(changed(LINE, sdepth=0)).write()
    raw = bytearray(Path("a").read_bytes())
    for at in range(3600, len(raw), 240 + 4 * NT):
        struct.pack_into(">5i", raw, at + 40, 36_000, 36_600, 0, 37_200, 37_200)
    Path("a").write_bytes(raw)
    assert_reads()
    assert axes(keys="depth sdepth") == [12, 6]


@pytest.mark.parametrize("polarity", [0, 1, 2])
@pytest.mark.parametrize("offsets", [1, -1])
def test_vy_is_positive_towards_larger_crossline_offsets(polarity, offsets):
    """The wave comes from the source, so Vy is P on the cable to starboard, and -P to port, as the standard counts."""
    traces = []
    for starboard in (-1, 1):
        p = changed(cable(0, y=50.0 * starboard), offset=lambda trace: offsets * trace["offset"])
        sign = starboard * (-1 if polarity else 1)
        traces += [p, changed(p, trid=13, samples=lambda trace, sign=sign: sign * trace["samples"])]
    File([*traces[0], *traces[2], *traces[1], *traces[3]], {"polarity": polarity}).write()
    said = run("sfshotread vy=vy.rsf", "a", "p.rsf")
    assert np.array_equal(read_rsf("vy.rsf"), read_rsf("p.rsf") * np.array([-1, 1])[:, None, None])
    assert ("states no polarity" in said) == (polarity == 0)
