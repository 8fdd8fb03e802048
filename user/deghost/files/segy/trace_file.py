"""SEG-Y and SU files as runs of raw trace records.

segyio's file class is not used: it has to be told the byte order, believes the binary header, cannot write to a pipe,
and does not open files with trailers, extra trace headers or traces of several lengths.
"""

import io
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from deghost.files.rsf_input import require_gather_size
from deghost.files.segy import revision2
from deghost.files.segy.framing import find_framing, stated_length, walk
from deghost.files.segy.samples import FORMATS, GUESSED, IEEE, Coding, find_coding, width_of
from deghost.files.segy.words import (
    FILE_HEADER_BYTES,
    FILE_WORDS,
    HEADER,
    TRACE_HEADER_BYTES,
    TRACE_WORDS,
    Bytes,
    file_words,
    has_code,
    trace_words,
)
from deghost.gather import Array
from deghost.messages import InputError, note

CHUNK_BYTES, CHUNK_TRACES = 2**22, 2**12
SKIPPED_BYTES = 2**13
"""Past this length, a trace's samples cost more to read than to skip."""
PROBED_TRACES, PROBED_SAMPLES = 16, 2**13
CACHED_SAMPLES = 2**16
"""So many are encoded at a time, which keeps the steps in the processor's cache."""
LARGEST_WEIGHT = 64
INTERVALS = (10, 100_000)
"""The shortest and longest that are believed, in microseconds."""
UNREAD_FORMATS = {4: "fixed-point samples with gain"}
VERSION = 3
"""Of the rules. What an earlier one read is written back under its own."""


class Block(NamedTuple):
    """Consecutive traces. If they differ in length, their records are padded, and `kept` has each one's true
    header size and length."""

    records: Array
    gains: Array
    """A sample's value is what is stored times this."""
    kept: Array | None


class TraceFile:
    """A SEG-Y or SU file of either byte order. `code` is the sample format, if the user gave one."""

    def __init__(self, stream: io.FileIO, name: str, code: int | None = None, version: int = VERSION) -> None:
        self.name, self._file, self.version = name, Bytes(stream), version
        self._framing = framing = find_framing(self._file, name, code, is_checked=version > 2)
        self.is_su = framing.start == 0
        self.words = file_words(b"" if self.is_su else self._file.at(0, FILE_HEADER_BYTES), framing.order)
        if self.words["format"] in UNREAD_FORMATS and not code:
            raise InputError(
                f"{name} states {UNREAD_FORMATS[int(self.words['format'])]}, which are not read; "
                "convert it to floats, or give format= if its format code is wrong"
            )
        self._has_units = version > 2 and bool(self.words["revision"] or self.words["minor_revision"])
        self.first_headers = next(self.headers())
        self.coding = self._find_coding(code)
        self.is_weighted = bool(np.mean(np.abs(self.first_headers["trwf"]) <= LARGEST_WEIGHT) > 0.9)
        """Larger factors are leftovers, and the others with them."""
        self._stated_lengths = (
            self.words["long_ns"] if self.words["long_ns"] == framing.nt else self.words["ns"],
            stated_length(self._file, framing.start, framing.order),
        )
        self._note_disagreements()

    def _find_coding(self, code: int | None) -> Coding:
        framing, headers = self._framing, self.first_headers
        seismic = headers[has_code(headers, "p")] if has_code(headers, "p").any() else headers
        probed = seismic[:: -(-len(seismic) // PROBED_TRACES)]
        traces = [
            self._file.at(stop - framing.width * nt, framing.width * min(nt, PROBED_SAMPLES))
            for stop, nt in zip(probed["stop"].tolist(), probed["ns"].tolist(), strict=True)
        ]
        stated = code or (IEEE if self.is_su else int(self.words["format"]))
        claim = stated if stated in FORMATS and width_of(stated) == framing.width else None
        if self.version == 1 and claim:  # It believed the header.
            return Coding(claim, framing.order)
        codes = [code] if code else [code for code in GUESSED if width_of(code) == framing.width]
        coding = find_coding(traces, codes or [stated], framing.order, claim, self.version)
        if coding != (stated, framing.order):
            said = "SU has ieee" if self.is_su else f"the format code is {self.words['format']}"
            order = "" if coding.order == framing.order else " in the headers' byte order"
            note(f"{said}{order}, but the samples make sense only as {coding}; format= overrides")
        return coding

    def _note_disagreements(self) -> None:
        framing = self._framing
        for place, stated in zip(("the binary header", "the first trace header"), self._stated_lengths, strict=True):
            if framing.nt and stated not in (0, framing.nt, framing.nt % 2**16):
                note(f"{place} counts {stated} samples, but the traces hold {framing.nt}")
        if self._has_units and np.any(revision2.transduction(self.first_headers) != 1):
            note("the samples are scaled to SI by their transduction constants")
        if not framing.nt:
            note("the traces differ in length; each is read as its own header says")
        if framing.stop < self._file.size:
            note(f"the last {self._file.size - framing.stop} bytes are padding or trailers, not traces")
        if self.is_weighted and self.first_headers["trwf"].any():
            note("the samples are scaled by their traces' weighting factors")

    def interval(self) -> float:
        """The sample interval in s, where the headers settle it."""
        headers = self.first_headers
        stated = headers["dt"][has_code(headers, "p") & (headers["dt"] > 0)][:15]
        by_trace = float(np.sort(stated)[len(stated) // 2] if len(stated) else headers["dt"][0])
        by_file, exact = self.words["dt"], self.words["exact_dt"]
        is_meant = self.words["byte_order"] == 0x01020304 or min(abs(exact - by_file), abs(exact - by_trace)) < 1
        if is_meant and INTERVALS[0] <= exact <= INTERVALS[1]:
            by_file = exact
        believed = [value for value in (by_file, by_trace) if INTERVALS[0] <= value <= INTERVALS[1]]
        if not believed:
            found = (
                f"a sample interval of {max(by_file, by_trace):g} us" if by_file or by_trace else "no sample interval"
            )
            raise InputError(f"{self.name} states {found}; give the true one as dt= in s")
        conflict = f"the sample interval is {by_file:g} us in the binary header and {by_trace:g} us in the traces'"
        if max(believed) - min(believed) > 1:
            # A header whose count is stale was left behind when the traces were resampled.
            pairs = list(zip(believed, self._stated_lengths, strict=True))
            believed = [value for value, nt in pairs if nt in (0, self._framing.nt or nt)]
            if len(believed) != 1:
                raise InputError(f"{conflict}, and nothing tells which is stale; give dt= in s")
        if by_file and by_trace and abs(by_file - by_trace) > 1:
            note(f"{conflict}; taking {believed[0]:g}, unless you give dt=")
        return believed[0] / 1e6

    def _places(self) -> Iterator[Array]:
        """The first byte, the length and the header's size of each trace, in chunks."""
        framing = self._framing
        if framing.nt:
            count = CHUNK_TRACES if framing.stride > SKIPPED_BYTES else min(CHUNK_BYTES // framing.stride, CHUNK_TRACES)
            for first in range(framing.start, framing.stop, count * framing.stride):
                starts = np.arange(first, min(first + count * framing.stride, framing.stop), framing.stride)
                yield np.array(np.broadcast_arrays(starts, framing.nt, framing.header_bytes))
            return
        traces = walk(self._file, framing, framing.start, framing.stop)
        while chunk := list(islice(traces, CHUNK_TRACES)):
            yield np.array(chunk).T

    def headers(self) -> Iterator[Array]:
        """All trace headers, in chunks."""
        framing = self._framing
        for starts, lengths, sizes in self._places():
            if framing.nt and framing.stride <= SKIPPED_BYTES:
                size, raw = framing.stride, self._file.at(int(starts[0]), len(starts) * framing.stride)
            else:
                size, raw = (
                    TRACE_HEADER_BYTES,
                    b"".join(self._file.at(at, TRACE_HEADER_BYTES) for at in starts.tolist()),
                )
            chunk = np.zeros(len(starts), HEADER)
            chunk[list(TRACE_WORDS)] = np.frombuffer(raw, trace_words(framing.order, size))
            chunk["ns"], chunk["start"] = lengths, starts
            chunk["stop"] = starts + sizes + framing.width * lengths
            if self.is_su:  # It has words of its own there.
                chunk[["cdpx", "cdpy", "tscalar"]] = 0
            self._translate(chunk)
            yield chunk

    def _translate(self, headers: Array) -> None:
        if not self._has_units:
            headers[["unit", "mantissa", "exponent", "transduced"]] = 0
        if self.version < 3:  # It took coordinates as lengths wherever offsets spread.
            headers["counit"] *= not np.ptp(headers["offset"])
            return
        if self._framing.header_bytes > TRACE_HEADER_BYTES:
            raw = b"".join(
                self._file.at(at + TRACE_HEADER_BYTES, TRACE_HEADER_BYTES) for at in headers["start"].tolist()
            )
            if (extended := revision2.extension(raw, self._framing.order)) is not None:
                revision2.override(headers, extended)
        revision2.from_sexagesimal(headers)
        revision2.under_datum(headers)

    def _record_type(self, coding: Coding, nt: int) -> np.dtype:
        return np.dtype([("header", f"V{self._framing.header_bytes}"), ("samples", coding.dtype, (nt,))])

    def _block(self, start: int, stop: int) -> Block:
        require_gather_size((stop - start) // self._framing.width, self.name)
        kept = None if self._framing.nt else np.array(list(walk(self._file, self._framing, start, stop)))[:, :0:-1]
        return self._as_block(self._file.at(start, stop - start), kept)

    def _as_block(self, records: bytes, kept: Array | None) -> Block:
        framing, raw = self._framing, np.frombuffer(records, np.uint8)
        if kept is not None:
            framing = framing._replace(nt=int(kept[:, 1].max()))
            require_gather_size(len(kept) * framing.nt, self.name)
            padded = np.zeros((len(kept), framing.stride), np.uint8)
            padded[self._is_stored(kept, framing.width)] = raw
            raw = padded.ravel()
        words = raw.view(trace_words(framing.order, framing.stride))
        weights = words["trwf"].astype(int)
        gains = np.ldexp(1.0, -weights * (self.is_weighted & (np.abs(weights) <= LARGEST_WEIGHT)))
        gains *= revision2.transduction(words) if self._has_units else 1
        return Block(raw.view(self._record_type(self.coding, framing.nt)), gains, kept)

    def _is_stored(self, kept: Array, width: int) -> Array:
        """Which bytes of the padded records the file has, from each one's header size and length."""
        sizes, lengths, first = kept[:, :1], kept[:, 1:], self._framing.header_bytes
        places = np.arange(first + width * lengths.max())
        return (places < sizes) | ((places >= first) & (places < first + width * lengths))

    def samples(self, start: int, stop: int) -> Array:
        """Of the traces between two bytes."""
        return self._decode(self._block(start, stop))

    def picked(self, headers: Array) -> Array:
        """The samples of these traces, wherever they lie."""
        sizes, lengths = headers["stop"] - headers["start"], headers["ns"]
        require_gather_size(int(lengths.sum()), self.name)
        records = b"".join(map(self._file.at, headers["start"].tolist(), sizes.tolist()))
        kept = None if self._framing.nt else np.c_[sizes - self._framing.width * lengths, lengths]
        return self._decode(self._as_block(records, kept))

    def _decode(self, block: Block) -> Array:
        return _scaled(self.coding.decode(block.records["samples"]), block.gains)

    def replaced(self, parts: Iterator[tuple[int, int, Array, Array]]) -> Iterator[Array]:
        """The bytes of each part of the file, from its start and stop, some of its traces, and their new samples."""
        return (self._with_samples(self._block(start, stop), traces, samples) for start, stop, traces, samples in parts)

    @property
    def written_coding(self) -> Coding:
        """Integers would clip and round."""
        return self.coding if self.coding.is_float else Coding(IEEE, self._framing.order)

    def _with_samples(self, block: Block, traces: Array, samples: Array) -> Array:
        coding, stored = self.written_coding, block.records["samples"]
        records = np.empty(len(stored), self._record_type(coding, nt := stored.shape[1]))
        records["header"] = block.records["header"]
        records["samples"] = stored if coding == self.coding else self.coding.decode(stored)
        kept, step = min(nt, samples.shape[1]), max(CACHED_SAMPLES // nt, 1)
        # Dividing by a gain that is no power of two would change the last bit of a sample that is as it was.
        as_read = self._decode(block) if np.any(np.abs(np.frexp(block.gains)[0]) != 0.5) else None
        for first in range(0, len(traces), step):
            own, values = traces[first : first + step], samples[first : first + step, :kept]
            new = coding.encode(_scaled(values, 1 / block.gains[own]))
            if as_read is not None:
                new = np.where(values == as_read[own, :kept], records["samples"][own, :kept], new)
            records["samples"][own, :kept] = new
        raw = records.view(np.uint8)
        return raw if block.kept is None else raw[self._is_stored(block.kept, coding.dtype.itemsize).ravel()]

    def file_header(self) -> bytes:
        """All that comes before the traces, with the format code of `written_coding`."""
        raw, at = bytearray(self._file.at(0, self._framing.start)), FILE_WORDS["format"][0] - 1
        if raw:
            raw[at : at + 2] = np.array(self.written_coding.code, self._framing.order + "u2").tobytes()
        return self._file.label + bytes(raw)

    def tail(self) -> bytes:
        """The padding or trailers after the traces."""
        return self._file.at(self._framing.stop, self._file.size)


def _scaled(samples: Array, gains: Array) -> Array:
    return (samples * gains[:, None]).astype(np.float32) if np.any(gains != 1) else samples
