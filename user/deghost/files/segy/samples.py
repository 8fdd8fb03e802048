"""How samples are coded, and which coding a file's bytes bear out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deghost.gather import Array

IBM, IEEE, DOUBLE = 1, 5, 6
# By format code: the name for format=, and the type that holds a sample.
FORMATS = {
    IEEE: ("ieee", "f4"),
    IBM: ("ibm", "u4"),
    2: ("int32", "i4"),
    3: ("int16", "i2"),
    8: ("int8", "i1"),
    DOUBLE: ("double", "f8"),
    9: ("int64", "i8"),
    10: ("uint32", "u4"),
    11: ("uint16", "u2"),
    12: ("uint64", "u8"),
    16: ("uint8", "u1"),
    7: ("int24", "i3"),
    15: ("uint24", "u3"),
}
CODES = {name: code for code, (name, _) in FORMATS.items()}
GUESSED = (IEEE, IBM, 2, 3, 8, DOUBLE)
LARGEST_PEAK = 1e25
OVERRULING_DB = 3.0
"""How much less white another coding's spectrum must be to overrule a stated one."""

_POWERS = np.ldexp(1.0, np.minimum(4 * (np.arange(128) - 70), 127))
_IBM_UNITS = np.concatenate([_POWERS, -_POWERS]).astype(np.float32)
"""What the last bit of the fraction is worth, by first byte."""


def from_ibm(words: Array) -> Array:
    """segyio's decoder is not used: it misreads fractions that start with zeros, which are legal."""
    words = words.astype(np.uint32)
    samples = _IBM_UNITS.take(words >> 24, mode="wrap")
    words &= 0xFFFFFF
    return np.multiply(samples, words.view(np.int32), out=samples, dtype=np.float32, casting="unsafe")


def to_ibm(samples: Array) -> Array:
    """IBM System/360 floats as unsigned integers: a sign, a power of 16 and a 24-bit fraction."""
    fraction, exponent = np.frexp(np.abs(samples))
    sixteens = (exponent + 3) >> 2
    # A full 24-bit fraction is exact and a shifted one has room, so rounding never carries.
    digits = np.rint(np.ldexp(fraction, exponent - 4 * sixteens + 24)).astype(np.uint32)
    words = digits | (sixteens + 64).astype(np.uint32) << 24 | np.signbit(samples).astype(np.uint32) << 31
    return np.where(digits == 0, np.uint32(0), words)


def width_of(code: int) -> int:
    return int(FORMATS[code][1][1])


class Coding(NamedTuple):
    code: int
    order: str

    def __str__(self) -> str:
        return f"{'big' if self.order == '>' else 'little'}-endian {FORMATS[self.code][0]}"

    @property
    def dtype(self) -> np.dtype:
        return np.dtype("V3" if width_of(self.code) == 3 else self.order + FORMATS[self.code][1])

    @property
    def is_float(self) -> bool:
        return self.code in (IBM, IEEE, DOUBLE)

    def decode(self, stored: Array) -> Array:
        if self.dtype.kind == "V":
            parts = np.ascontiguousarray(stored)[..., None].view(np.uint8)[..., :: 1 if self.order == ">" else -1]
            top = parts[..., 0].view(FORMATS[self.code][1][0] + "1")
            return top * np.float32(2**16) + parts[..., 1] * np.float32(2**8) + parts[..., 2]
        with np.errstate(all="ignore"):
            return from_ibm(stored) if self.code == IBM else stored.astype(np.float32)

    def encode(self, samples: Array) -> Array:
        return to_ibm(samples) if self.code == IBM else samples


def find_coding(traces: Sequence[bytes], codes: Sequence[int], order: str, stated: int | None, version: int) -> Coding:
    """Of `codes` in either byte order, the coding under which `traces` look like a recording.

    A wrong coding gives absurd sizes, or else bends the waveform, which fills the quiet parts of its spectrum.
    """
    claim = Coding(stated or codes[0], order)
    live = [trace for trace in traces if trace.strip(b"\0")]
    if not live:
        return claim
    orders, width = [order, "<" if order == ">" else ">"], width_of(claim.code)
    if (
        version > 2
        and stated
        and not any(trace[width - 1 if order == ">" else 0 :: width].strip(b"\0") for trace in live)
    ):
        orders.pop()  # The low bytes are zero. Swapped, no sample would be negative, which no waveform allows.
    others = [Coding(code, own) for own in orders for code in codes]
    scores = {}
    for coding in dict.fromkeys([claim, *others]):
        stored = [np.frombuffer(trace, coding.dtype) for trace in live]
        samples = [coding.decode(trace) for trace in stored]
        # Stated integers may well be loud throughout, after a gain. Version 2 did not believe them.
        is_possible = coding == claim and stated is not None and not coding.is_float and version > 2
        if not (_has_sane_size(samples, coding) or is_possible):
            continue
        is_normalized = coding.code == IBM and _is_normalized(np.concatenate(stored))
        if is_normalized and coding == claim:
            return claim
        # Where the spectra do not tell, as in white noise, the claim stands, and without one the leading digits decide.
        favour = OVERRULING_DB * (coding == claim and stated is not None) + is_normalized + 0.5 * (coding == claim)
        scores[coding] = float(np.median([whiteness_db(trace, version) for trace in samples])) - favour
    return min(scores, key=scores.__getitem__, default=claim)


def _is_normalized(words: Array) -> bool:
    """IBM hardware never starts a fraction with a zero digit, whereas one IEEE float in twelve would seem to."""
    return not np.any((words & 0xF00000 == 0) & (words & 0xFFFFFF != 0))


def _has_sane_size(traces: Sequence[Array], coding: Coding) -> bool:
    sizes = np.abs(np.concatenate(traces))
    if not coding.is_float:
        # Floats or swapped bytes, read as integers, are loud throughout.
        full = 2.0 ** (8 * coding.dtype.itemsize)
        return FORMATS[coding.code][1][0] == "u" or bool(np.quantile(sizes[sizes > 0], 0.25) < full / 32)
    peaks = sorted(float(np.fmax.reduce(np.abs(trace), initial=0)) for trace in traces)
    return bool(np.isnan(sizes).mean() < 0.05) and 1 / LARGEST_PEAK < peaks[len(peaks) // 2] < LARGEST_PEAK


def whiteness_db(trace: Array, version: int = 3) -> float:
    """The spectrum's geometric mean over its mean: near 0 for white noise, and far below for a filtered recording."""
    trace = np.where(np.isfinite(trace), trace, 0).astype(float)
    trace, taper = trace - trace.mean(), np.hanning(len(trace))
    if version > 2:  # Or a loud start, which the taper hides, would come back as a low frequency.
        trace -= trace @ taper / (taper.sum() or 1)
    power = np.abs(np.fft.rfft(trace * taper)) ** 2
    return float(10 * np.log10(power / power.mean() + 1e-12).mean()) if power.any() else 0.0
