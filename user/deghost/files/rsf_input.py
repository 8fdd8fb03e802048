"""Reading RSF from files and pipes."""

import io
import math
import os
import stat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deghost.files import backend, builtin
from deghost.files.builtin import is_regular
from deghost.files.header import Header, assignments, decode
from deghost.files.paths import Known, identity, path_of, spellings
from deghost.files.scratch import spool
from deghost.gather import Array
from deghost.messages import InputError

MAX_HEADER_BYTES = 2**22
MAX_GATHER_SAMPLES = 2**28
SAMPLE_TYPES = {"float": "f4", "double": "f8", "int": "i4", "short": "i2", "long": "i8", "char": "i1", "uchar": "u1"}


def take_stdin() -> io.FileIO:
    """Standard input on a descriptor of its own."""
    if os.isatty(0):
        raise InputError("there is no input; give it on standard input, as in < shots.rsf")
    return io.FileIO(os.dup(0))


def require_gather_size(samples: int, name: str) -> None:
    if samples > MAX_GATHER_SAMPLES:
        raise InputError(
            f"{name} has {samples:.3g} samples in one gather, over the limit of {MAX_GATHER_SAMPLES:.3g}; "
            "check n1 and n2, and put the shots on axis 3 or give tfile="
        )


class Stored(NamedTuple):
    """Where samples lie in a binary, so that another machine can read them."""

    path: str
    offset: int
    dtype: str
    size: int

    def __call__(self) -> Array:
        with io.FileIO(self.path) as stream:
            stream.seek(self.offset)
            return builtin.BinaryReader(stream, np.dtype(self.dtype)).read(self.size)


class Input:
    """An RSF file, or standard input if `path` is None. `tag` is the parameter that named it."""

    def __init__(self, path: str | None = None, tag: str = "") -> None:
        self.name = "the input" if path is None else f"{tag}={path}" if tag else path
        try:
            self._stream = take_stdin() if path is None else io.FileIO(path)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}; check the file's name") from None
        self.piped = not is_regular(self._stream)
        self.path, self._identity = path_of(self._stream), identity(self._stream)
        self.header = Header(decode(self._read_header()), self.name)
        self.size = math.prod(self.header.sizes)
        self._format, self._dtype = self._sample_type()
        self.binary = self._open_samples()
        self._start = self._stream.tell() if self._stream.seekable() else 0
        self._done = 0
        self._reader: backend.SampleReader | None = None
        self._require_complete()

    def _read_header(self) -> bytes:
        """A pipe is read byte by byte, since what follows the header must stay in it."""
        raw = bytearray()
        step = 1 if self.piped else 2**16
        while len(raw) <= MAX_HEADER_BYTES and (chunk := self._stream.read(step)):
            raw += chunk
            end = raw.find(builtin.END_OF_HEADER, max(len(raw) - step - 2, 0))
            if end >= 0:
                if not self.piped:
                    self._stream.seek(end + len(builtin.END_OF_HEADER) - len(raw), os.SEEK_CUR)
                del raw[end:]
                break
            if b"\0\0\0" in raw[-step - 2 :]:
                break
        if b"\0\0\0" in raw:
            raise InputError(f"{self.name} is no RSF header; for SEG-Y or SU, use sfshotread first")
        if len(raw) > MAX_HEADER_BYTES:
            raise InputError(
                f"{self.name} has over {MAX_HEADER_BYTES >> 20} MiB of header; give the RSF header, not its binary"
            )
        if not raw.strip():
            raise InputError(
                f"{self.name} is empty; check the step that made it, and never redirect a file onto itself"
            )
        return bytes(raw)

    def _sample_type(self) -> tuple[str, np.dtype | None]:
        name = self.header.string("data_format").lower() or ("ascii_float" if self.header.number("esize") == 0 else "")
        name = f"native_{name}" if name in (*SAMPLE_TYPES, "complex") else name
        form, _, kind = name.partition("_")
        if kind == "complex":
            raise InputError(f"{self.name} is complex; give real traces in time (sfreal takes the real part)")
        if form not in ("native", "xdr", "ascii") or kind not in SAMPLE_TYPES:
            raise InputError(
                f"{self.name} has data_format={name}; give one such as native_float, xdr_float or ascii_float"
            )
        return name, None if form == "ascii" else np.dtype((">" if form == "xdr" else "=") + SAMPLE_TYPES[kind])

    def _open_samples(self) -> Path | None:
        where = self.header.string("in")
        if not where:
            raise InputError(f"{self.name} has no in=; add in=FILE to its header, naming the binary")
        if where == "stdin":
            return self.path
        # A relative name was most likely written beside its header, wherever we run now.
        named = [Path(os.path.expanduser(own)) for own in spellings(where)]
        binary = next((path for own in named for path in (self._folder / own, own) if path.exists()), None)
        if binary is None or binary.is_dir():
            raise InputError(
                f"the binary of {self.name}, {where}, is missing; restore it, or correct in= in the header"
            )
        self._stream.close()
        self._stream = io.FileIO(binary)
        return binary.resolve()

    @property
    def _folder(self) -> Path:
        return self.path.parent if self.path else Path()

    @property
    def sources(self) -> list[Known]:
        """Its own files and the binaries in its history, which a program upstream may still be reading."""
        earlier = [value for key, value in assignments(self.header.text) if key == "in"] if self.piped else []
        named = (self.binary, *(Path(own) for name in earlier for own in spellings(name)))
        return [*self._identity, *(path for path in named if path and os.path.isfile(path))]

    def beside(self, name: str) -> str:
        """A file that the header names."""
        return next(
            (str(path) for own in spellings(name) for path in (self._folder / own, Path(own)) if path.exists()), name
        )

    def _require_complete(self) -> None:
        if not is_regular(self._stream):
            return
        held = os.fstat(self._stream.fileno()).st_size - self._start
        needed = self.size * (self._dtype.itemsize if self._dtype else 2) - (self._dtype is None)
        if held < needed:
            raise InputError(
                f"{self.name} is short: its header promises {self.size} samples, but its binary has {held} bytes; "
                "make the file again, or correct n1, n2, ..."
            )

    def drain(self) -> None:
        """Let the program upstream run to its end, keeping its samples on disk."""
        if not is_regular(self._stream):
            self._stream = spool(self._stream)

    def read(self, count: int) -> Array:
        require_gather_size(count, self.name)
        self._reader = self._reader or self._open_reader()
        try:
            samples = self._reader.read(count)
        except EOFError:
            raise InputError(
                f"{self.name} ends early, before sample {self._done + count} of {self.size}; "
                "check the step that made it"
            ) from None
        self._done += count
        return samples

    def _open_reader(self) -> backend.SampleReader:
        if self._dtype is None:
            return builtin.TextReader(self._stream, self.name)
        # m8r opens its input anew by name, which a socket does not allow.
        if backend.use_m8r() and not stat.S_ISSOCK(os.fstat(self._stream.fileno()).st_mode):
            from deghost.files import madagascar

            if self._format in madagascar.FORMATS:
                return madagascar.Reader(self._stream, self._format)
        return builtin.BinaryReader(self._stream, self._dtype)

    def locate(self, count: int) -> Stored | None:
        """In place of `read`: where the next samples lie, if they are in a binary file."""
        if self.binary is None or self._dtype is None or not self.binary.is_file():
            return None
        require_gather_size(count, self.name)
        self._done += count
        offset = self._start + (self._done - count) * self._dtype.itemsize
        return Stored(str(self.binary), offset, self._dtype.str, count)

    def close(self) -> None:
        (self._reader or self._stream).close()
