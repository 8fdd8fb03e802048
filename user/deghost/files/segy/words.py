"""The header words that are used, and the bytes that hold them."""

import io
import os
import re

import numpy as np

from deghost.files.builtin import is_regular
from deghost.files.scratch import spool
from deghost.gather import Array

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES, LABEL_BYTES = 3200, 3600, 240, 128
# By name: the first byte as the standard counts it, the type, and the column in a tfile.
TRACE_WORDS = {
    "fldr": (9, "i4", 2),
    "tracf": (13, "i4", 3),
    "ep": (17, "i4", 4),
    "cdp": (21, "i4", 5),
    "trid": (29, "i2", 7),
    "nhs": (33, "i2", 9),
    "offset": (37, "i4", 11),
    "gelev": (41, "i4", 12),
    "selev": (45, "i4", 13),
    "sdepth": (49, "i4", 14),
    "gdel": (53, "i4", None),
    "sdel": (57, "i4", None),
    "gwdep": (65, "i4", None),
    "scalel": (69, "i2", 19),
    "scalco": (71, "i2", 20),
    "sx": (73, "i4", 21),
    "sy": (77, "i4", 22),
    "gx": (81, "i4", 23),
    "gy": (85, "i4", 24),
    "counit": (89, "i2", 25),
    "delrt": (109, "i2", 35),
    "ns": (115, "u2", None),
    "dt": (117, "u2", None),
    "trwf": (169, "i2", None),
    "cdpx": (181, "i4", None),
    "cdpy": (185, "i4", None),
    "unit": (203, "i2", None),
    "mantissa": (205, "i4", None),
    "exponent": (209, "i2", None),
    "transduced": (211, "i2", None),
    "tscalar": (215, "i2", None),
}
FILE_WORDS = {
    "traces": (3213, "i2"),
    "auxiliaries": (3215, "i2"),
    "dt": (3217, "u2"),
    "ns": (3221, "u2"),
    "format": (3225, "u2"),
    "measurement": (3255, "i2"),
    "polarity": (3257, "i2"),
    "long_ns": (3269, "i4"),
    "exact_dt": (3273, "f8"),
    "byte_order": (3297, "i4"),
    "revision": (3501, "u1"),
    "minor_revision": (3502, "u1"),
    "texts": (3505, "i2"),
    "extra_headers": (3507, "u4"),
    "short_extra_headers": (3507, "u2"),  # Some writers put the count in the first two of its four bytes.
    "trace_count": (3513, "u8"),
    "first_trace": (3521, "u8"),
    "trailers": (3529, "i4"),
}
HEADER = np.dtype([(name, "i8") for name in (*TRACE_WORDS, "start", "stop", "gather")])
"""A trace's words, and the bytes of the file that it takes. `ns` is its true length."""
TRACE_CODES = {"p": (0, 1, 11), "vz": (12, 15), "vy": (13, 16), "dead": (2, 3)}


_PRINTABLE = [
    bytes(byte for byte in range(256) if (letter := bytes([byte]).decode(code)).isspace() or " " <= letter <= "~")
    for code in ("latin-1", "cp037")
]


def is_filler(raw: bytes) -> bool:
    """Padding, or text in ASCII or EBCDIC."""
    text = raw.replace(b"\0", b"")
    if not text or not raw.strip(raw[:1]):
        return True
    is_unbroken = 2 * len(text) > len(raw.rstrip(b"\0")) >= 8
    return is_unbroken and any(len(text.translate(None, letters)) <= 0.03 * len(text) for letters in _PRINTABLE)


def layout(words: dict[str, tuple], order: str, size: int) -> np.dtype:  # type: ignore[type-arg]
    formats, offsets = [order + word[1] for word in words.values()], [word[0] - 1 for word in words.values()]
    return np.dtype({"names": list(words), "formats": formats, "offsets": offsets, "itemsize": size})


def trace_words(order: str, size: int = TRACE_HEADER_BYTES) -> np.dtype:
    """To view records of `size` bytes as their header words."""
    return layout(TRACE_WORDS, order, size)


def file_words(raw: bytes, order: str) -> dict[str, float]:
    """The binary header. What revision 2 added is 0 in a file that does not claim that revision."""
    values = np.frombuffer(raw.ljust(FILE_HEADER_BYTES, b"\0"), layout(FILE_WORDS, order, FILE_HEADER_BYTES), 1)
    words = dict(zip(FILE_WORDS, values[0].item(), strict=True))
    if words["revision"] != 2 and (words["revision"], words["minor_revision"]) != (0, 2):
        words |= {name: 0 for name, (byte, _) in FILE_WORDS.items() if byte > 3260 and name != "texts"}
    return words


def has_code(headers: Array, kind: str) -> Array:
    """Which traces are marked as one of `TRACE_CODES`."""
    return (headers["trid"][:, None] == TRACE_CODES[kind]).any(axis=1)


def with_scalar(values: Array, scalar: Array) -> Array:
    """SEG-Y's rule: a positive scalar multiplies, a negative one divides."""
    size = np.maximum(np.abs(scalar), 1)
    return np.where(scalar < 0, values / size, values * size)


def delays(headers: Array) -> Array:
    """The time of each trace's first sample in s. Before revision 1, the bytes of its scalar were free for any use."""
    scalar = headers["tscalar"]
    if not scalar.any():
        return headers["delrt"] / 1e3
    return with_scalar(headers["delrt"], scalar * np.isin(np.abs(scalar), (10, 100, 1000, 10000))) / 1e3


class Bytes:
    """A file to read at any place. A pipe is first copied to a temporary file. Places count past a tape `label`."""

    def __init__(self, stream: io.FileIO) -> None:
        self._stream = stream if is_regular(stream) else spool(stream)
        first = os.pread(self._stream.fileno(), LABEL_BYTES, 0)
        self.label = first if re.match(rb"[ \d]{4}(SY\d\.\d|CSY\d )(RECORD|FIXREC)", first) else b""
        self.size = os.fstat(self._stream.fileno()).st_size - len(self.label)

    def at(self, start: int, size: int) -> bytes:
        """Fewer bytes where the file ends sooner."""
        return os.pread(
            self._stream.fileno(), max(min(size, self.size - start), 0), min(start, self.size) + len(self.label)
        )
