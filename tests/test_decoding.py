"""Files whose headers and bytes disagree."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crews import (
    NT,
    TRACE,
    File,
    X,
    assert_close,
    attempt,
    axes,
    cable,
    changed,
    line,
    refuses,
    run,
    samples_of,
    with_auxiliaries,
)
from deghost.files.segy.samples import from_ibm, to_ibm
from support import read_rsf, write_rsf

pytestmark = pytest.mark.usefixtures("sh")
LINE = line()
REVISION_2 = {"revision": 2, "constant": 0x01020304}
SKIPPING = 2 * NT + 60
"""A trace length that finds every other header."""
TEXT = b"((Log)) End of line.\r\n".ljust(3200)

# By name: the file, and words of the note that it gets. All come back byte for byte.
FRAMINGS = {
    "stale binary count": (File(LINE, {"ns": SKIPPING}), "binary header counts"),
    "stale trace count": (File(changed(LINE, ns=SKIPPING), {"ns": NT}), "trace header counts"),
    "a count that halves the traces": (File(LINE, {"ns": NT // 2 - 30}), "binary header counts"),
    "both counts stale": (File(changed(LINE, ns=77)), "counts 77"),
    "stale count and interval": (File(LINE, {"ns": 2 * NT, "dt": 2000}), "taking 4000"),
    "interval in ms": (File(LINE, {"dt": 4}), "taking 4000"),
    "junk for text headers": (File(LINE, {"texts": 9}), ""),
    "junk for revision 2": (
        File(LINE, {"revision": 2, "long_ns": 9**9, "extra": 3, "trailers": 2, "exact_dt": 77.0}),
        "",
    ),
    "uncounted text header": (File(LINE, texts=TEXT), ""),
    "open-ended text headers": (File(LINE, {"texts": -1}, texts=TEXT + b"((SEG: EndText))".ljust(3200)), ""),
    "extended count": (File(changed(LINE, ns=0), REVISION_2 | {"long_ns": NT}), ""),
    "trailers": (File(LINE, REVISION_2 | {"trailers": 9}, tail=9 * TEXT), "trailers"),
    "padding": (File(LINE, tail=bytes(5000)), "padding"),
    "padded su": (File(LINE, su=True, tail=bytes(100)), "padding"),
    "short auxiliaries": (File(with_auxiliaries(LINE, 2, nt=30, trid=9)), "differ in length"),
    "long auxiliaries in su": (File(with_auxiliaries(LINE, 1, True, SKIPPING, trid=9), su=True), "differ in length"),
    "swapped samples": (File(LINE, coding="swapped", su=True), "byte order"),
}


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("name", FRAMINGS)
def test_the_reading_that_fits_the_bytes_wins(name, order):
    file, words = FRAMINGS[name]
    file.but(order=order).write()
    assert words in run("sfshotread", "a", "p.rsf")
    assert axes(keys="n1 d1 n2 n3") == [NT, 0.004, 24, 3]
    assert np.array_equal(read_rsf("p.rsf").reshape(-1, NT), samples_of(LINE))
    run("sfshotwrite template=a", "p.rsf", "b")
    assert Path("b").read_bytes() == Path("a").read_bytes()


@pytest.mark.parametrize(("stated", "order"), [(0, "<"), (1, ">"), (2, "<"), (3, ">"), (5, ">")])
@pytest.mark.parametrize("coding", ["f4", "ibm", "loose", "i4", "i2"])
def test_samples_are_decoded_whatever_the_format_code(coding, stated, order):
    traces = changed(LINE, trwf=lambda trace: 4 + trace["channel"] % 3) if coding in ("i2", "i4") else LINE
    File(traces, {"format": stated}, coding, order).write()
    run("sfshotread", "a", "p.rsf")
    assert_close(read_rsf("p.rsf"), samples_of(LINE), 2e-4)
    run("sfshotwrite template=a", "p.rsf", "b")
    assert "format" not in run("sfshotread", "b", "again.rsf")
    assert_close(read_rsf("again.rsf"), read_rsf("p.rsf"))


@pytest.mark.parametrize("coding", ["f4", "i4"])
def test_a_right_format_code_stands_for_samples_that_are_no_recording(coding):
    t = np.arange(NT) - 60
    for samples in (np.exp(-(t**2) / 3), t == 5, 0 * t + 3, t % 2, np.random.default_rng(0).normal(size=NT)):
        traces = changed(LINE, samples=np.round(1e4 * samples, 0 if coding == "i4" else 50).astype(np.float32))
        File(traces, coding=coding).write()
        run("sfshotread", "a", "p.rsf")
        assert np.array_equal(read_rsf("p.rsf").reshape(-1, NT), samples_of(traces))


@given(st.integers(0, 1), st.integers(40, 90), st.integers(0, 2**24 - 1))
def test_ibm_floats_are_a_fraction_times_a_power_of_16(sign, exponent, fraction):
    value = from_ibm(np.array([sign << 31 | exponent << 24 | fraction], ">u4"))
    assert value[0] == (-1) ** sign * fraction / 2**24 * 16.0 ** (exponent - 64)
    assert from_ibm(to_ibm(value)) == value


def test_the_extended_interval_is_exact():
    File(changed(LINE, dt=62), REVISION_2 | {"exact_dt": 62.5}).write()
    run("sfshotread", "a", "p.rsf")
    assert axes(keys="d1") == [62.5e-6]


@pytest.mark.parametrize(
    "file",
    [
        File(LINE, {"dt": 2000}),
        File(changed(LINE, dt=4)),
        File(changed(LINE, lambda trace: trace["shot"] == 2, dt=2000)),
    ],
)
def test_an_interval_in_doubt_is_asked_for(file):
    file.write()
    refuses("sfshotread", "interval", "dt=")
    run("sfshotread dt=0.001", "a", "p.rsf")
    run("sfshotwrite template=a", "p.rsf", "b")
    assert axes(keys="d1") == [0.001] and Path("b").read_bytes() == Path("a").read_bytes()


@pytest.mark.parametrize(("code", "sign"), [(0, 1), (1, -1), (2, -1)])
def test_the_polarity_code_turns_vz_down(code, sign):
    File(
        [trace for shot in range(3) for trid in (11, 12) for trace in cable(shot, trid=trid)], {"polarity": code}
    ).write()
    run("sfshotread vz=vz.rsf", "a", "p.rsf")
    assert_close(read_rsf("p.rsf"), samples_of(line(trid=11)), 0)
    assert_close(read_rsf("vz.rsf"), sign * samples_of(line(trid=12)), 0)


def test_damaged_and_foreign_files_are_refused_for_their_cause():
    for file in (File(LINE), File(LINE, su=True), FRAMINGS["short auxiliaries"][0]):
        for lost in (1, 4 * NT + 100):
            file.write()
            Path("a").write_bytes(Path("a").read_bytes()[:-lost])
            refuses("sfshotread", "cut short")
    Path("a").write_bytes(gzip.compress(Path("a").read_bytes()))
    refuses("sfshotread", "gzip")
    Path("a").write_bytes(np.random.default_rng(0).bytes(50_000))
    refuses("sfshotread", "neither SEG-Y nor SU")
    File(LINE, {"format": 4}).write()
    refuses("sfshotread", "fixed-point", "format=")
    run("sfshotread format=ieee", "a", "p.rsf")


def corrupt(raw, random, start, count):
    """Header words, in one trace, a run of traces or all, as extreme, random or slightly wrong values."""
    records = raw[start:].reshape(count, -1)
    for _ in range(random.integers(1, 5)):
        byte, kind = list(TRACE.values())[random.integers(len(TRACE))]
        first = random.integers(count)
        rows = (slice(first, first + 1), slice(first, first + random.integers(count)), slice(None))[random.integers(3)]
        words = records[rows, byte - 1 : byte - 1 + np.dtype(kind).itemsize]
        if start and random.random() < 0.3:
            byte = 3200 + 2 * random.choice([*range(6, 13), 27, 28, 34, 35, 36, 48, 150, 152, 153, 154, 163, 164, 165])
            words = raw[None, byte : byte + 2]
        how = random.integers(5)
        if how < 2:
            words[:] = random.integers(256, size=words.shape[how:])
        elif how == 2:
            words[:, -1] += np.uint8(random.integers(1, 9))
        else:
            words[:] = random.choice([0, 255])
            words[:, 0] = random.choice([0, 127, 128, 255])


@pytest.mark.parametrize("seed", range(120))
def test_corrupt_header_words_give_a_result_or_one_line_within_bounds(seed):
    """`attempt` holds each run to its limits of time and memory, and a refusal to one line with a cure."""
    random = np.random.default_rng(seed)
    traces = [trace for shot in range(3) for y in (0, 50)[: 1 + seed % 2] for trace in cable(shot, X[:12], y)]
    traces = changed(traces, gx=0, gy=0) if seed % 3 == 0 else traces
    File(traces, su=seed % 5 == 0).write()
    raw = np.fromfile("a", np.uint8)
    corrupt(raw, random, 3600 * (seed % 5 > 0), len(traces))
    raw.tofile("a")
    if attempt("sfshotread" + " section=y" * (seed % 7 == 0), "a", "p.rsf")[0]:
        return
    assert Path("p.rsf@").stat().st_size < 20 * len(raw)
    run("sfshotwrite template=a", "p.rsf", "b")
    assert Path("b").read_bytes()[3600:] == raw[3600:].tobytes()
    if seed % 4 == 0:
        attempt("sfdeghost", "p.rsf", "up.rsf")


def test_a_depth_from_a_header_is_bounded():
    write_rsf("p.rsf", samples_of(LINE), "d1=0.004 d2=12.5 depth=21474836")
    refuses("sfdeghost", "over the limit", "depth=", source="p.rsf")
