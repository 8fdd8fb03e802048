"""One conformance suite for both RSF back ends. `sfghost r0=0` changes nothing, so it shows what was read."""

import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import deghost
from support import AXES, SHARED, needs_shared, read_header, read_rsf, write_rsf

pytestmark = pytest.mark.usefixtures("backend")
COPY, GHOST = "sfghost r0=0 depth=1", "sfghost depth=15"


def assert_same(path, expected):
    assert np.abs(read_rsf(path) - expected).max() <= 5e-4 * np.abs(expected).max()


def ghosted(gathers):
    return np.stack(
        [deghost.add_ghost(deghost.Gather(data, dt=0.004, dx=12.5, x0=100), depth=15).data for data in gathers]
    )


@pytest.mark.parametrize("seed", range(5))
def test_round_trip_of_any_type_and_rank(sh, seed):
    random = np.random.default_rng(seed)
    data = random.integers(-99, 99, [*random.integers(1, 3, (0, 1, 3, 5, 7)[seed]), 5, 17])
    data_format, dtype = [
        ("native_float", "=f4"),
        ("xdr_float", ">f4"),
        ("native_int", "=i4"),
        ("xdr_double", ">f8"),
        ("native_short", "=i2"),
    ][seed]
    write_rsf("a.rsf", data, AXES, data_format, dtype)
    sh(f"{COPY} < a.rsf | {COPY} > b.rsf")
    assert_same("b.rsf", data.squeeze())


def test_history_unknown_keys_and_axes_are_kept(sh, gathers):
    write_rsf("a.rsf", gathers, f'{AXES} o1=0.123456789 vessel="M/V Test" zero=0')
    sh(f"{GHOST} < a.rsf > b.rsf")
    keys = read_header("b.rsf")
    assert (keys["o1"], keys["vessel"], keys["zero"], keys["depth"], keys["in"]) == (
        "0.123456789",
        "M/V Test",
        "0",
        "15",
        "./b.rsf@",
    )
    assert (
        Path("b.rsf").read_text().startswith(Path("a.rsf").read_text().strip())
        and "sfghost" in Path("b.rsf").read_text()
    )


@pytest.mark.parametrize(
    "header",
    [
        b"\xef\xbb\xbfn1=400\r\nn2=24\r\nn3=3\r\nd1=4\r\nunit1=MS\r\nd2=0.0125 o2=0.1 unit2=Kilometres\r\n",
        b"n1 = 400 n2=24 n3=3 d1=0.004 unit1='seconds' label1='Dur\xe9e = temps' d2=41.0105 o2=328.084 unit2=feet\n",
    ],
)
def test_a_hand_typed_read_only_header_in_another_folder(sh, gathers, header):
    Path("my data").mkdir()
    gathers.tofile("my data/a=1 b.bin")
    Path("my data/a.rsf").write_bytes(header + b"data_format='native_float' in='a=1 b.bin'")
    sh(f"chmod a-w 'my data'/*; {GHOST} < 'my data/a.rsf' > b.rsf")
    assert_same("b.rsf", ghosted(gathers))
    assert read_header("b.rsf")["n1"] == "400"


@pytest.mark.parametrize("data_format", ["native_float", "xdr_float", "ascii_float"])
@pytest.mark.parametrize("feed", ["< a.rsf", "cat a.rsf |"])
def test_samples_that_follow_their_header(sh, gathers, data_format, feed):
    text = "\n".join(" ".join(map(str, trace)) for trace in gathers.reshape(-1, 400)).encode()
    samples = text if "ascii" in data_format else gathers.astype(">f4" if "xdr" in data_format else "=f4").tobytes()
    header = f'n1=400 n2=24 n3=3 {AXES} data_format="{data_format}" in="stdin"\n'
    Path("a.rsf").write_bytes(header.encode() + b"\x0c\x0c\x04" + samples)
    sh(f"{feed} {COPY} > b.rsf")
    assert_same("b.rsf", gathers)


@needs_shared
@pytest.mark.parametrize("name", ["xdr", "ascii", "embedded", "embedded_xdr", "piped", "km_ms", "reversed"])
def test_madagascars_own_files(sh, name):
    native = read_rsf(SHARED / "rsf" / "native.rsf")
    feed = f"cat {SHARED}/rsf/piped.rsf |" if name == "piped" else f"< {SHARED}/rsf/{name}.rsf"
    sh(f"{feed} {GHOST} > b.rsf")
    assert_same("b.rsf", ghosted(native)[:, :: -1 if name == "reversed" else 1])


def test_where_the_binary_goes(sh, gathers):
    sh("mkdir env dot given sub")
    sh(f"DATAPATH=env/ {COPY} < p.rsf > a.rsf; {COPY} < p.rsf --out=named > b.rsf; {COPY} < p.rsf --out=stdout > c.rsf")
    sh(
        f"{COPY} < p.rsf > sub/a.rsf; echo datapath=dot/ > .datapath; {COPY} < p.rsf > d.rsf; "
        f"{COPY} < p.rsf datapath=given/ > e.rsf"
    )
    places = {
        "a": "env/a.rsf@",
        "b": "named",
        "c": "stdin",
        "d": "dot/d.rsf@",
        "e": "given/e.rsf@",
        "sub/a": str(sh.folder / "sub/a.rsf@"),
    }
    for name, place in places.items():
        assert read_header(f"{name}.rsf")["in"] == place
        assert_same(f"{name}.rsf", gathers)


def test_auxiliary_files_in_other_units(sh, gathers):
    write_rsf("vz_km.rsf", read_rsf("vz.rsf") / 1000, "d1=4 unit1=ms d2=0.0125 o2=0.1 unit2=km unit=km/s")
    sh("sfpzsum < p.rsf vz=vz.rsf > a.rsf; sfpzsum < p.rsf vz=vz_km.rsf > b.rsf")
    assert_same("b.rsf", read_rsf("a.rsf"))


def test_auxiliary_outputs_have_their_own_axes(sh, gathers):
    sh("mkdir sub; sfemin < p.rsf depth=15 depthout=d.rsf delayout=sub/t.rsf > a.rsf")
    keys = read_header("d.rsf")
    assert (keys["n1"], keys["d1"], keys["o1"], keys["n2"], keys["n3"]) == ("24", "12.5", "100", "3", "1")
    assert read_rsf("d.rsf").shape == (3, 24) and read_header("sub/t.rsf")["n4"] == "3"


@pytest.mark.parametrize("command", [f"{GHOST} < old.rsf", f"{COPY} < old.rsf | {GHOST}"])
def test_an_inputs_binary_is_never_overwritten(sh, gathers, command):
    sh(f"mv p.rsf old.rsf; {command} > p.rsf")
    assert np.array_equal(read_rsf("old.rsf"), gathers)
    assert_same("p.rsf", ghosted(gathers))


def test_an_output_named_as_an_input_is_refused(sh, gathers):
    sh.refuses(f"{GHOST} < p.rsf --out=p.rsf@ > a.rsf", "binary of an input")
    sh.refuses("sfemin < p.rsf depth=15 depthout=p.rsf > a.rsf", "also an input")
    assert np.array_equal(read_rsf("p.rsf"), gathers)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("d2=0.0125 unit2=", "no usable spacing"),
        ("d2=1 label2=Trace", "no usable spacing"),
        ("d2=12.5 unit2=km", "no usable spacing"),
        ("d1=4 unit1=", "without a unit"),
        ("d1=0,004", "not a number"),
        ("n3=4", "short"),
        ("n1=1000000 n2=1000000", "short"),
        ("n2=-1", "whole number"),
        ("data_format=native_complex", "complex"),
        ("in=lost.rsf@", "missing"),
    ],
)
def test_bad_headers(sh, gathers, keys, words):
    sh(f"echo {keys} >> p.rsf")
    sh.refuses(f"{GHOST} < p.rsf > a.rsf", words)


def test_a_huge_gather_in_a_pipe_is_refused_before_reading(sh):
    sh.refuses(
        rf"printf 'n1=1000000 n2=1000000 d1=0.004 d2=12.5 data_format=native_float in=stdin\n\f\f\004' | {GHOST}",
        "limit",
    )


def assert_no_result():
    assert not Path("a.rsf").read_bytes() and not Path("a.rsf@").exists()


def test_input_that_ends_mid_gather(sh, gathers):
    sh(f"{COPY} < p.rsf --out=stdout > whole.rsf")
    sh.refuses(f"head -c 100000 whole.rsf | {GHOST} threads=1 > a.rsf", "ends early")
    assert_no_result()


def test_a_full_disk(sh, gathers):
    sh.refuses(f"ulimit -f 60; {GHOST} < p.rsf > a.rsf", "cannot write")
    assert_no_result()


def test_a_reader_that_leaves_early_causes_no_message(sh, gathers):
    assert not sh.attempt(f"{GHOST} < p.rsf | head -c 10 > /dev/null").stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_result(sh, gathers, number):
    os.mkfifo("pipe")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with sh.start(f"exec {GHOST} threads=1 < pipe > a.rsf") as process, open("pipe", "wb", buffering=0) as pipe:
        signal.signal(signal.SIGINT, previous)
        pipe.write(f"n1=400 n2=24 n3=9 {AXES} data_format=native_float in=stdin\n\f\f\4".encode() + gathers.tobytes())
        while process.poll() is None and not (Path("a.rsf@").exists() and Path("a.rsf@").stat().st_size):
            time.sleep(0.05)
        time.sleep(0.3)
        process.send_signal(number)
        assert process.wait(30) == 128 + number
        assert len(process.stderr.read().splitlines()) == 1
    assert_no_result()


def test_datapath_given_needs_no_other(sh, gathers):
    sh("mkdir given; DATAPATH=absent/ sfemin < p.rsf depth=15 datapath=given/ depthout=d.rsf > a.rsf")
    assert read_rsf("a.rsf").shape == gathers.shape and read_rsf("d.rsf").shape == (3, 24)
    assert sorted(os.listdir("given")) == ["a.rsf@", "d.rsf@"]


def test_nothing_is_left_but_the_outputs(sh, gathers):
    before = set(os.listdir())
    sh("mkdir sub tmp; TMPDIR=tmp sfemin < p.rsf depth=15 depthout=sub/d.rsf > a.rsf")
    assert set(os.listdir()) - before == {"sub", "tmp", "a.rsf", "a.rsf@"} and not os.listdir("tmp")
    assert sorted(os.listdir("sub")) == ["d.rsf", "d.rsf@"] and read_rsf("sub/d.rsf").shape == (3, 24)


def test_an_embedded_output_that_lacks_only_its_last_bytes(sh, gathers):
    write_rsf("a.rsf", gathers[0, :16, :256])
    sh.refuses(f"ulimit -f 16; {COPY} < a.rsf --out=stdout > b.rsf", "cannot write")
    assert not Path("b.rsf").read_bytes()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_device(sh, gathers):
    sh.refuses(f"{COPY} < p.rsf --out=/dev/full > a.rsf", "cannot write")


def test_a_header_that_finds_no_room(sh, gathers):
    write_rsf("a.rsf", gathers[0, :4, :16], f"{AXES} {'#' * 880}")
    sh.refuses(f"ulimit -f 1; {COPY} < a.rsf > b.rsf", "cannot write")
    assert not Path("b.rsf").read_bytes() and not Path("b.rsf@").exists()


def test_appending_never_costs_what_was_there(sh, gathers):
    header = Path("p.rsf").read_bytes()
    sh.refuses(f"{GHOST} < p.rsf >> p.rsf", "also an input")
    sh.refuses(f"{GHOST} < p.rsf >> p.rsf@", "also an input")
    sh.refuses("echo kept > log; sfghost < p.rsf depth=0 >> log", "depth")
    assert Path("p.rsf").read_bytes() == header and np.array_equal(read_rsf("p.rsf"), gathers)
    assert Path("log").read_text() == "kept\n"


def test_a_socket_is_a_pipe(sh, gathers):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.sendall(f"n1=400 n2=24 {AXES} data_format=native_float in=stdin\n\f\f\4".encode() + gathers[0].tobytes())
        ours.shutdown(socket.SHUT_WR)
        subprocess.run(f"{COPY} > a.rsf", shell=True, stdin=theirs, env=sh.env, check=True)
    assert_same("a.rsf", gathers[0])
