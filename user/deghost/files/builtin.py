"""The stand-in for m8r: RSF samples through plain files."""

import io
import os
import re
import stat
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from deghost import __version__
from deghost.files.header import Header, assignment, parse_number
from deghost.gather import Array
from deghost.messages import InputError

END_OF_HEADER = b"\x0c\x0c\x04"


def read_into(stream: io.FileIO, array: Array) -> None:
    rest = memoryview(array.reshape(-1).view(np.uint8))  # type: ignore[arg-type]
    while rest:
        got = stream.readinto(rest)
        if not got:
            raise EOFError
        rest = rest[got:]


def is_regular(stream: io.FileIO) -> bool:
    return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)


def write_all(stream: io.FileIO, content: Array | bytes) -> None:
    rest = memoryview(content if isinstance(content, bytes) else content.reshape(-1).view(np.uint8))  # type: ignore[arg-type]
    while rest:
        rest = rest[stream.write(rest) :]


class BinaryReader:
    def __init__(self, stream: io.FileIO, dtype: np.dtype) -> None:
        self._stream, self._dtype = stream, dtype

    def read(self, count: int) -> Array:
        samples = np.empty(count, self._dtype)
        read_into(self._stream, samples)
        return samples

    def close(self) -> None:
        self._stream.close()


class TextReader:
    def __init__(self, stream: io.FileIO, name: str) -> None:
        self._text = io.TextIOWrapper(io.BufferedReader(stream), encoding="utf-8-sig", errors="replace")
        self._name = name
        self._values = self._parse()

    def _parse(self) -> Iterator[float]:
        for line in self._text:
            for word in line.split():
                value = float(word) if word.lower().lstrip("+-") in ("nan", "inf") else parse_number(word)
                if value is None:
                    raise InputError(
                        f"{self._name} holds {word[:20]!r} among its samples; "
                        "give numbers like 7.5, with blanks between"
                    )
                yield value

    def read(self, count: int) -> Array:
        samples = np.fromiter(islice(self._values, count), float)
        if len(samples) < count:
            raise EOFError
        return samples

    def close(self) -> None:
        self._text.close()


def header_bytes(program: str, header: Header, binary: str | None) -> bytes:
    folder = "/".join(Path.cwd().parts[-2:])
    who = f"{os.environ.get('USER', 'user')}@{os.uname().nodename}"
    stamp = re.sub(r'[="\n]', "_", f"deghost-{__version__}\t{program}\t{folder}:\t{who}\t{time.ctime()}")
    lines = [*header.new_lines(), 'data_format="native_float"', "esize=4", assignment("in", binary or "stdin")]
    text = f"{header.text.rstrip()}\n\n{stamp}\n\n".lstrip() + "".join(f"\t{line}\n" for line in lines) + "\n"
    return text.encode(errors="surrogateescape") + (b"" if binary else END_OF_HEADER)


class Writer:
    """Writes the header at once, and then native floats."""

    def __init__(self, program: str, header: Header, stream: io.FileIO, binary: str | None) -> None:
        self.binary = binary
        self._samples = io.FileIO(binary, "w") if binary else stream
        self._header = header_bytes(program, header, binary)
        self._stream = stream

    def write(self, samples: Array) -> None:
        header, self._header = self._header, b""
        write_all(self._stream, header)
        write_all(self._samples, samples)

    def close(self) -> None:
        if self.binary:
            self._samples.close()
