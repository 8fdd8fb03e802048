"""SEG-Y and SU files that segyio wrote, through sfshotread, sfshotwrite and tfile=."""

from pathlib import Path

import numpy as np
import pytest
import segyio
import segyio._segyio
from hypothesis import given
from hypothesis import strategies as st
from segyio import TraceField as Key

import deghost
from deghost.files.segy.samples import to_ibm
from support import SHARED, needs_shared, read_header, read_rsf, write_rsf

NT = 50


def traces(shots=2, channels=range(8), y=0.0, depth=lambda channel: 12.0, code=1, heading=0.5):
    for shot in range(shots):
        for channel in channels:
            receiver = (5000 + 25 * shot + 7000j) + (100 + 12.5 * channel + 1j * y) * np.exp(1j * heading)
            yield {
                Key.FieldRecord: 101 + shot,
                Key.TraceNumber: channel + 1,
                Key.TraceIdentificationCode: code,
                Key.offset: round(np.hypot(100 + 12.5 * channel, y)),
                Key.ReceiverGroupElevation: round(-100 * depth(channel)),
                Key.ElevationScalar: -100,
                Key.SourceGroupScalar: -10,
                Key.SourceX: 50000 + 250 * shot,
                Key.SourceY: 70000,
                Key.GroupX: round(10 * receiver.real),
                Key.GroupY: round(10 * receiver.imag),
            }


def write_segy(path, headers, sample_format=5, endian="big", extended=0, feet=False, seed=0):
    headers = sorted(headers, key=lambda header: header[Key.FieldRecord])
    spec = segyio.spec()
    spec.samples, spec.tracecount, spec.format, spec.endian, spec.ext_headers = (
        4 * np.arange(NT),
        len(headers),
        sample_format,
        endian,
        extended,
    )
    data = np.random.default_rng(seed).integers(1, 100, (len(headers), NT)).astype(np.float32)
    with segyio.create(path, spec) as file:
        file.bin.update({segyio.BinField.MeasurementSystem: 1 + feet})
        for index, header in enumerate(headers):
            file.header[index] = header | {Key.TRACE_SAMPLE_COUNT: NT, Key.TRACE_SAMPLE_INTERVAL: 4000}
            file.trace[index] = data[index].astype(file.dtype)
    return data


def write_tfile(path, segy):
    keys = sorted(int(key) for key in Key.enums())
    with segyio.open(segy, ignore_geometry=True) as file:
        write_rsf(path, [[header[key] for key in keys] for header in file.header], "", "native_int", "=i4")


def geometry(path, keys="n2 d2 o2 depth"):
    return [float(read_header(path)[key]) for key in keys.split()]


@pytest.mark.parametrize(
    ("seed", "sample_format", "endian", "kind"),
    [
        (0, 1, "big", "segy"),
        (1, 5, "little", "segy"),
        (2, 1, "little", "segy"),
        (3, 5, "big", "su"),
        (4, 5, "little", "su"),
    ],
)
def test_round_trip_keeps_every_byte(sh, seed, sample_format, endian, kind):
    extended = 2 * (seed == 0)
    data = write_segy("a", traces(), sample_format, endian, extended, seed=seed)
    raw = np.fromfile("a", np.uint8)
    raw[3600 + 3200 * extended :].reshape(16, -1)[:, 232:240] = np.random.default_rng(seed).integers(0, 255, (16, 8))
    raw[3600 * (kind == "su") :].tofile("a")
    sh("cat a | sfshotread > p.rsf; sfshotwrite < p.rsf template=a | cat > b")
    assert np.array_equal(read_rsf("p.rsf"), data.reshape(2, 8, NT))
    assert geometry("p.rsf", "d1 d2 o2 depth") == [0.004, 12.5, 100, 12]
    assert Path("b").read_bytes() == Path("a").read_bytes()


@given(
    st.lists(
        st.floats(-(2.0**100), 2.0**100, width=32).filter(lambda value: abs(value) > 1e-30 or not value), min_size=1
    )
)
def test_ibm_floats_decode_as_they_were(values):
    samples = np.array(values, np.float32)
    assert segyio.tools.native(to_ibm(samples).astype(">u4"), 1) == pytest.approx(samples, rel=1e-6, abs=0)


def test_integers_are_written_back_as_floats(sh):
    data = write_segy("a", traces(), sample_format=3)
    sh("sfshotread < a > p.rsf")
    write_rsf("big.rsf", read_rsf("p.rsf") * 1000.5)
    assert "IEEE" in sh("sfshotwrite < big.rsf template=a > b").stderr
    with segyio.open("b", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:], data * 1000.5)


def test_feet(sh):
    write_segy("a", traces(), feet=True)
    sh("sfshotread < a > p.rsf")
    assert geometry("p.rsf") == pytest.approx([8, 3.81, 30.5, 3.658], rel=0.02)


def ragged():
    headers = [header for index, header in enumerate(traces(3, range(16))) if index not in (3, 16, 17, 47)]
    return [*traces(3, [99], code=4), *headers]


def test_missing_channels_and_auxiliary_traces(sh):
    data = write_segy("a", ragged())
    sh("sfshotread < a > p.rsf; sfshotwrite < p.rsf template=a > b")
    assert np.argwhere(~read_rsf("p.rsf").any(axis=-1)).tolist() == [[0, 3], [1, 0], [1, 1], [2, 15]]
    assert np.array_equal(read_rsf("p.rsf")[0, 0], data[1])
    assert Path("b").read_bytes() == Path("a").read_bytes()


def test_trace_headers_give_the_same_result(sh):
    write_rsf("flat.rsf", write_segy("a", ragged()), "d1=0.004 d2=1 label2=Trace")
    write_tfile("h.rsf", "a")
    sh("sfshotread < a | sfdeghost | sfshotwrite template=a > b; sfdeghost < flat.rsf tfile=h.rsf > up.rsf")
    with segyio.open("b", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:16], read_rsf("up.rsf")[:16])
    assert np.array_equal(read_rsf("up.rsf")[16], read_rsf("flat.rsf")[16])


def test_several_cables_in_any_order(sh):
    data = write_segy("a", [*traces(y=50), *traces(y=-50, channels=range(7, -1, -1)), *traces(y=150)]).reshape(
        2, 3, 8, NT
    )
    sh("sfshotread < a > p.rsf; sfshotwrite < p.rsf template=a > b")
    assert geometry("p.rsf", "n2 d2 o2 n3 d3 o3 n4") == pytest.approx([8, 12.5, 100, 3, 100, -50, 2], abs=0.3)
    assert np.array_equal(read_rsf("p.rsf")[:, 0], data[:, 1, ::-1])
    assert Path("b").read_bytes() == Path("a").read_bytes()


def test_cables_known_only_by_their_offsets(sh):
    data = write_segy("a", [header | {Key.GroupX: 0, Key.GroupY: 0} for header in (*traces(), *traces())])
    sh("sfshotread < a > p.rsf")
    assert np.array_equal(read_rsf("p.rsf"), data.reshape(2, 2, 8, NT))


def test_interleaved_sensors(sh):
    data = write_segy("a", [header for pair in zip(traces(code=11), traces(code=12), strict=True) for header in pair])
    sh("sfshotread < a vz=vz.rsf > p.rsf")
    assert np.array_equal(read_rsf("p.rsf").reshape(-1, NT), data[::2]) and np.array_equal(
        read_rsf("vz.rsf").reshape(-1, NT), data[1::2]
    )
    assert "vz=FILE" in sh("sfshotread < a > p.rsf").stderr


def test_varying_depths_reach_the_next_program(sh):
    write_rsf("flat.rsf", write_segy("a", traces(depth=lambda channel: 10 + channel / 4)), "d1=0.004")
    write_tfile("h.rsf", "a")
    write_rsf("d.rsf", 10 + np.arange(8) / 4, "")
    sh(
        "sfshotread < a | sfdeghost > 1.rsf; sfshotread < a | sfdeghost depths=d.rsf > 2.rsf; "
        "sfdeghost < flat.rsf tfile=h.rsf > 3.rsf"
    )
    assert np.array_equal(read_rsf("1.rsf"), read_rsf("2.rsf")) and np.array_equal(
        read_rsf("3.rsf").ravel(), read_rsf("2.rsf").ravel()
    )


def test_files_that_are_no_shots_or_do_not_fit(sh):
    write_segy("a", traces())
    write_segy(
        "stack",
        [
            header | {Key.offset: 0, Key.SourceX: header[Key.GroupX], Key.SourceY: header[Key.GroupY]}
            for header in traces()
        ],
    )
    write_rsf("p.rsf", np.ones((3, 8, NT)))
    sh.refuses("sfshotread < stack > out.rsf", "not shots")
    sh.refuses("head -c -7 a | sfshotread > out.rsf", "whole number of traces")
    sh.refuses("sfshotwrite < p.rsf template=a > out", "50 x 8 x 3", "50 x 8 x 2")
    sh.refuses("sfdeghost < a > out.rsf", "sfshotread")


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "f3.sgy",
        "f3-lsb.sgy",
        "Format5lsb.sgy",
        "rotated-small-rev2.sgy",
        "multi-text.sgy",
        "delay-scalar.sgy",
        "small.su",
        "small-lsb.su",
    ],
)
def test_sample_stacks_are_refused(sh, name):
    sh.refuses(f"sfshotread < {SHARED}/segy/{name} > out.rsf", "not shots")


@needs_shared
@pytest.mark.parametrize("name", ["segy/shot-gather.sgy", "field/ozdata.29", "field/viking_small.segy"])
def test_sample_shots_come_back(sh, name):
    sh(f"sfshotread < {SHARED / name} | sfshotwrite template={SHARED / name} > back")
    assert Path("back").read_bytes() == (SHARED / name).read_bytes()


@pytest.mark.parametrize("encoding", ["cp037", "ascii"])
def test_the_history_goes_into_free_lines_of_the_text_header(sh, encoding):
    write_segy("shots.segy", traces())
    raw = Path("shots.segy").read_bytes()
    cards = [f"C{line:2} {'CLIENT: NOBODY' * (line % 10 == 1)}".ljust(80) for line in range(1, 41)]
    Path("shots.segy").write_bytes("".join(cards).encode(encoding) + raw[3200:])
    sh("sfshotread < shots.segy | sfdeghost depth=11 lowcut=4 threads=1 > up.rsf")
    sh("sfshotwrite < up.rsf template=shots.segy > plain.segy")
    sh("sfshotwrite < up.rsf template=shots.segy history=y > up.segy")
    plain, written = (Path(name).read_bytes() for name in ("plain.segy", "up.segy"))
    assert plain[:3200].decode(encoding) == "".join(cards) and written[3200:] == plain[3200:]
    lines = [written[at : at + 80].decode(encoding) for at in range(0, 3200, 80)]
    assert lines[::10] == cards[::10]
    assert [line.rstrip() for line in lines[1:5]] == [
        f"C 2 deghost {deghost.__version__}; ghosts removed: receiver; depth 11 m",
        "C 3 sfshotread",
        "C 4 sfdeghost depth=11 lowcut=4",
        "C 5",
    ]
    Path("shots.segy").write_bytes(("C   FULL".ljust(80) * 40).encode(encoding) + raw[3200:])
    assert "no room" in sh("sfshotwrite < up.rsf template=shots.segy history=y > up.segy").stderr
    assert Path("up.segy").read_bytes()[:3200] == Path("shots.segy").read_bytes()[:3200]
