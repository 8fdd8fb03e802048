"""SEG-Y and SU files as runs of raw trace records.

segyio supplies the binary header's layout and decodes IBM floats. Its file class is not used: it has to be told
the byte order, cannot write to a pipe, and does not open revision 2 files with extra trace headers.
"""

import io
import os
from collections.abc import Iterator

import numpy as np
import segyio._segyio  # segyio.tools.native needs it, but does not import it.
from segyio import BinField, TraceField

from deghost.files.builtin import is_regular
from deghost.files.cables import FIELDS, HEADER, with_scalar
from deghost.files.rsf_input import spool
from deghost.gather import Array
from deghost.messages import InputError

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
IBM, IEEE = 1, 5
SAMPLE_TYPES = {
    IBM: "u4",
    2: "i4",
    3: "i2",
    IEEE: "f4",
    6: "f8",
    8: "i1",
    9: "i8",
    10: "u4",
    11: "u2",
    12: "u8",
    16: "u1",
}
EXTRA_TRACE_HEADERS = 3507
CHUNK_BYTES = 2**22


def to_ibm(samples: Array) -> Array:
    """IBM System/360 floats as unsigned integers: a sign, a power of 16 and a 24-bit fraction."""
    fraction, exponent = np.frexp(np.abs(samples))
    sixteens = (exponent + 3) >> 2
    # A full 24-bit fraction is exact and a shifted one has room, so rounding never carries.
    digits = np.rint(np.ldexp(fraction, exponent - 4 * sixteens + 24)).astype(np.uint32)
    words = digits | (sixteens + 64).astype(np.uint32) << 24 | np.signbit(samples).astype(np.uint32) << 31
    return np.where(digits == 0, np.uint32(0), words)


class TraceFile:
    """A SEG-Y or SU file of either byte order. A pipe is first copied to a temporary file."""

    def __init__(self, stream: io.FileIO, name: str) -> None:
        self.name = name
        self._stream = stream if is_regular(stream) else spool(stream)
        self._size = os.fstat(self._stream.fileno()).st_size
        self.order, self.format, self.nt = ">", IEEE, 0
        self._start, self._header_bytes = 0, TRACE_HEADER_BYTES
        if not self._is_su() and not self._is_segy():
            raise InputError(
                f"{name} is neither SEG-Y nor whole SU traces; check that it is the right file, and complete"
            )
        self.count = (self._size - self._start) // self.record_type().itemsize
        first = self._start - 1
        binary_dt = self._word(BinField.Interval - 1) if self._start else 0
        self.dt = (binary_dt or self._word(first + TraceField.TRACE_SAMPLE_INTERVAL)) / 1e6
        delay, scalar = (
            self._word(first + at, "i2") for at in (TraceField.DelayRecordingTime, TraceField.ScalarTraceHeader)
        )
        scalar *= self._start > 0 and abs(scalar) in (10, 100, 1000, 10000)
        self.t0 = float(with_scalar(np.array(delay), np.array(scalar))) / 1e3
        self.in_feet = self._start > 0 and self._word(BinField.MeasurementSystem - 1) == 2

    def _bytes(self, start: int, size: int) -> bytes:
        return os.pread(self._stream.fileno(), size, start)

    def _word(self, start: int, kind: str = "u2") -> int:
        size = int(kind[1])
        return int(np.frombuffer(self._bytes(start, size).ljust(size, b"\0"), self.order + kind)[0])

    def _fills_the_file(self) -> bool:
        payload = self._size - self._start
        return self.nt > 0 and payload > 0 and payload % self.record_type().itemsize == 0

    def _is_su(self) -> bool:
        at, scores = TraceField.TRACE_SAMPLE_COUNT - 1, {}
        for self.order in "><":
            self.nt = self._word(at)
            if self._fills_the_file() and self._word(self._size - self.record_type().itemsize + at) == self.nt:
                # Some counts read the same both ways; the right order gives the smaller numbers in a header.
                words = np.frombuffer(self._bytes(0, 28), self.order + "u4")
                samples = np.frombuffer(self._bytes(TRACE_HEADER_BYTES, 4 * self.nt), self.order + "u4")
                scores[self.order] = np.log2(words + 1.0).sum() + np.std(samples >> 23 & 255)
        if scores and not self._is_text(self._bytes(0, TRACE_HEADER_BYTES)):
            self.order = min(scores, key=scores.__getitem__)
            self.nt = self._word(at)
            return True
        return False

    @staticmethod
    def _is_text(raw: bytes) -> bool:
        return b"\0" not in raw

    def _is_segy(self) -> bool:
        for self.order in "><":
            self.format = self._word(BinField.Format - 1)
            if self.format in SAMPLE_TYPES:
                break
        else:
            return False
        self._start = FILE_HEADER_BYTES + TEXT_BYTES * self._extended_text_headers()
        if self._word(BinField.SEGYRevision - 1, "u1") == 2:
            # Some writers put the count in the first two of its four bytes.
            extra = self._word(EXTRA_TRACE_HEADERS - 1, "u4")
            self._header_bytes *= 1 + (extra if extra < 2**16 else self._word(EXTRA_TRACE_HEADERS - 1))
        # Either header may be wrong about the trace length; the file's size decides.
        claims = (BinField.Samples - 1, self._start + TraceField.TRACE_SAMPLE_COUNT - 1)
        for claim in claims:
            self.nt = self._word(claim)
            if self._fills_the_file():
                return True
        raise InputError(
            f"{self.name} does not hold a whole number of traces of one length; copy it again, or pad its traces"
        )

    def _extended_text_headers(self) -> int:
        count = self._word(BinField.ExtendedHeaders - 1, "i2")
        if count >= 0:
            return count if FILE_HEADER_BYTES + TEXT_BYTES * count < self._size else 0
        for count in range(1, min(self._size // TEXT_BYTES, 2**15)):
            text = self._bytes(FILE_HEADER_BYTES + TEXT_BYTES * (count - 1), TEXT_BYTES)
            if any("ENDTEXT" in text.decode(code, errors="replace").upper() for code in ("ascii", "cp037")):
                return count
        raise InputError(f"the extended text headers of {self.name} never end; put their count in its binary header")

    def record_type(self, sample_format: int | None = None) -> np.dtype:
        samples = self.order + SAMPLE_TYPES[sample_format or self.format]
        return np.dtype([("header", f"V{self._header_bytes}"), ("samples", samples, (self.nt,))])

    def file_header(self, sample_format: int) -> bytes:
        raw = bytearray(self._bytes(0, self._start))
        if raw:
            raw[BinField.Format - 1 : BinField.Format + 1] = np.array(sample_format, self.order + "u2").tobytes()
        return bytes(raw)

    def records(self, first: int, count: int) -> Array:
        kind = self.record_type()
        return np.frombuffer(self._bytes(self._start + first * kind.itemsize, count * kind.itemsize), kind)

    def headers(self) -> Iterator[Array]:
        """All trace headers, in chunks."""
        size = self.record_type().itemsize
        names, starts, widths, _ = zip(*FIELDS, strict=True)
        formats = [f"{self.order}i{width}" for width in widths]
        fields = np.dtype({"names": names, "formats": formats, "offsets": [at - 1 for at in starts], "itemsize": size})
        step = max(CHUNK_BYTES // size, 1)
        for first in range(0, self.count, step):
            yield self.records(first, step).view(fields).astype(HEADER)

    def decode(self, records: Array) -> Array:
        if self.format != IBM:
            return records["samples"].astype(np.float32)
        return segyio.tools.native(records["samples"].astype(">u4"), IBM, copy=False)

    def encode(self, samples: Array, sample_format: int) -> Array:
        return to_ibm(samples) if sample_format == IBM else samples
