"""Small SEG-Y and SU files with faults, and a quick way to run programs on them. Shares nothing with the reader."""

import os
import resource
import signal
import struct
import sys
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import numpy.ma  # Or each fork would import it.

from deghost import selfdoc
from deghost.files import backend
from support import read_header, read_rsf, write_rsf

NT, X = 120, 100 + 12.5 * np.arange(24)


def word_table(text):
    return {name: (int(byte), kind) for name, byte, kind in map(str.split, text.split(","))}


TRACE = word_table(
    "fldr 9 i, tracf 13 i, ep 17 i, trid 29 h, offset 37 i, gelev 41 i, sdepth 49 i, scalel 69 h, scalco 71 h, "
    "sx 73 i, sy 77 i, gx 81 i, gy 85 i, counit 89 h, delrt 109 h, ns 115 H, dt 117 H, trwf 169 h"
)
BINARY = word_table(
    "auxiliaries 3215 h, dt 3217 H, ns 3221 H, format 3225 h, measurement 3255 h, polarity 3257 h, long_ns 3269 i, "
    "exact_dt 3273 d, constant 3297 i, revision 3501 B, texts 3505 h, extra 3507 i, trailers 3529 i"
)
CODES = {"ibm": 1, "loose": 1, "i4": 2, "i2": 3, "f4": 5, "swapped": 5}
NOWHERE = {"sx": 0, "sy": 0, "gx": 0, "gy": 0}
SECONDS, SPARE_BYTES = 20, 2**30


def waves(count, nt, seed):
    """Filtered noise, as any recording is."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=(count, nt)))
    return (100 * np.fft.irfft(spectrum * np.exp(-((np.fft.rfftfreq(nt) / 0.2) ** 4)), nt)).astype(np.float32)


def cable(shot, x=X, y=0.0, depth=10.0, nt=NT, feather=0.0, **words):
    """Faultless traces, with lengths in cm on a UTM grid."""
    source = 512_000 + 6_410_000j + 18.75 * shot * np.exp(0.7j)
    groups = source - (x + 1j * y) * np.exp(1j * (0.7 + feather))
    common = {"fldr": 11 + shot, "ep": 501 + shot, "trid": 1, "gelev": -100 * depth, "sdepth": 500, "scalel": -100}
    common |= {"scalco": -100, "sx": 100 * source.real, "sy": 100 * source.imag, "ns": nt, "dt": 4000, "shot": shot}
    samples = waves(len(x), nt, [shot, round(100 * depth), round(y) % 1000, words.get("trid", 1) % 99])
    return [
        common
        | {"tracf": index + 1, "offset": np.copysign(np.hypot(x[index], y), x[index]), "channel": index}
        | {"gx": 100 * group.real, "gy": 100 * group.imag, "samples": samples[index]}
        | words
        for index, group in enumerate(groups)
    ]


def line(**how):
    return [trace for shot in range(3) for trace in cable(shot, **how)]


def changed(traces, where=lambda trace: True, **words):
    """A word may be a function of the trace."""
    return [
        trace | {name: value(trace) if callable(value) else value for name, value in words.items() if where(trace)}
        for trace in traces
    ]


def with_auxiliaries(traces, count, last=False, nt=NT, **words):
    """Records of the guns, which lie at the source and have no depth."""
    result = []
    for shot in sorted({trace["shot"] for trace in traces}):
        own = [trace for trace in traces if trace["shot"] == shot]
        at_source = own[0] | {"offset": 0, "gelev": 0, "gx": own[0]["sx"], "gy": own[0]["sy"], "ns": nt, "channel": -1}
        guns = [at_source | {"samples": samples} | words for samples in waves(count, nt, 99)]
        result += [trace | {"tracf": number} for number, trace in enumerate(own + guns if last else guns + own, 1)]
    return result


def pack(words, table, size, order):
    raw = bytearray(size)
    for name, (byte, kind) in table.items():
        value = words.get(name, 0)
        struct.pack_into(order + kind, raw, byte - 1, value if kind == "d" else round(value))
    return bytes(raw)


@dataclass(frozen=True)
class File:
    traces: list
    binary: dict = field(default_factory=dict)
    coding: str = "f4"
    order: str = ">"
    su: bool = False
    texts: bytes = b""
    tail: bytes = b""

    def but(self, **changes):
        return replace(self, **changes)

    def encode(self, values):
        if CODES[self.coding] != 1:
            kind = {">": "<f4", "<": ">f4"}[self.order] if self.coding == "swapped" else self.order + self.coding
            return (values.round() if "i" in kind else values).astype(kind).tobytes()
        sizes = np.abs(values)
        power = np.floor(np.log2(sizes if self.coding == "ibm" else 16 * sizes.max()) / 4).astype(int) + 1
        words = (values < 0) << 31 | (64 + power) << 24 | (sizes / 16.0**power * 2**24).astype(int)
        return words.astype(self.order + "u4").tobytes()

    def write(self, path="a"):
        first = next(trace for trace in self.traces if trace["channel"] >= 0)
        words = {"dt": first["dt"], "ns": first["ns"], "format": CODES[self.coding], "measurement": 1} | self.binary
        text = "C 1 TEST LINE".ljust(3200).encode("cp037")
        parts = [] if self.su else [text, pack(words, BINARY, 3600, self.order)[3200:], self.texts]
        for trace in self.traces:
            values = trace["samples"].astype(float) * 2.0 ** trace.get("trwf", 0)
            parts += [pack(trace, TRACE, 240, self.order), self.encode(values)]
        Path(path).write_bytes(b"".join([*parts, self.tail]))


def samples_of(traces):
    return np.array([trace["samples"] for trace in traces if trace["channel"] >= 0])


@cache
def manual(name):
    """Parsed once, for all forks."""
    return selfdoc.manual(selfdoc.mains()[name])


def attempt(command, source, target):
    """A program's exit status and messages. It runs in a fork, which is quick, within a time and a memory limit."""
    name, *arguments = command.split()
    main = import_module(f"deghost.M{name[2:]}").main
    doc = manual(name)
    if not (child := os.fork()):
        try:
            for descriptor, (path, mode) in enumerate(((source, "r"), (target, "w"), ("messages", "w"))):
                with open(path, mode) as file:
                    os.dup2(file.fileno(), descriptor)
            sys.argv, sys.stderr = [name, *arguments], os.fdopen(2, "w")
            os.environ.update(DATAPATH="./", DEGHOST_RSF="builtin", OMP_NUM_THREADS="1")
            selfdoc.manual = lambda _: doc
            backend.use_m8r.cache_clear()
            if os.path.exists("/proc/self/statm"):
                used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
                resource.setrlimit(resource.RLIMIT_AS, (used + SPARE_BYTES,) * 2)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(SECONDS)
            main()
            os._exit(0)
        finally:
            os._exit(99)
    status, said = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), Path("messages").read_text()
    assert status in (0, 1) and "internal error" not in said and "out of memory" not in said, (status, said)
    assert all(text.startswith(f"{name}: ") for text in said.splitlines()), said
    assert not status or (len(said.splitlines()) == 1 and "; " in said), said
    return status, said


def run(command, source, target):
    status, said = attempt(command, source, target)
    assert not status, said
    return said


def refuses(command, *words, source="a"):
    status, said = attempt(command, source, "refused")
    assert status and all(word in said for word in words), said


def axes(path="p.rsf", keys="n2 d2 o2 n3"):
    return [float(read_header(path).get(key, 0)) for key in keys.split()]


def assert_close(found, expected, share=1e-5):
    assert np.abs(found.reshape(expected.shape) - expected).max() <= share * np.abs(expected).max()


def deghosted_alone(traces, x, method, depth=10.0, t0=0.0):
    """What `method` gives for these traces as one plain gather."""
    write_rsf("alone.rsf", samples_of(traces), f"d1=0.004 o1={t0} d2={x[1] - x[0]} o2={x[0]} unit2=m depth={depth}")
    run(method, "alone.rsf", "alone_up.rsf")
    return read_rsf("alone_up.rsf")
