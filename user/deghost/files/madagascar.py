"""RSF samples through m8r.Input and m8r.Output.

Headers are parsed and checked before m8r sees them, so both back ends accept the same files and give the same
messages. m8r is then handed a header that states only what it has to know.
"""

import ctypes
import errno
import io
import os
import select
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import c_m8r
import m8r
import numpy as np

from deghost.files.builtin import END_OF_HEADER, is_regular, write_all
from deghost.files.header import Header, assignments, parse_number
from deghost.gather import Array

# Python's messages get a descriptor of their own, since the C library's are diverted at times.
sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace")

FORMATS = {f"{form}_{kind}" for form in ("native", "xdr") for kind in ("float", "int")}


def _raise_instead_of_exiting() -> None:
    # The C library exits on an error, unless the program is called "python".
    m8r.Par(["python", "-"])


@contextmanager
def _diverted(descriptor: int) -> Iterator[IO[bytes]]:
    """Catch what the C library writes to a descriptor."""
    saved = os.dup(descriptor)
    with tempfile.TemporaryFile() as caught:
        os.dup2(caught.fileno(), descriptor)
        try:
            yield caught
        finally:
            os.dup2(saved, descriptor)
            os.close(saved)


def _flush() -> None:
    ctypes.CDLL(None).fflush(None)


def _for_put(text: str) -> str | int | float | None:
    """None for a number that m8r would round to six digits; it then goes in as text, ahead of m8r's own keys."""
    value = parse_number(text)
    if value is None:
        return text
    if value.is_integer() and abs(value) < 2**31:
        return int(value)
    return value if float(f"{value:g}") == value else None


class Reader:
    def __init__(self, stream: io.FileIO, data_format: str) -> None:
        _raise_instead_of_exiting()
        start = stream.tell() if stream.seekable() else None
        with tempfile.NamedTemporaryFile("w", suffix=".rsf") as stub:
            stub.write(f'data_format={data_format} in="/dev/fd/{stream.fileno()}"\n')
            stub.flush()
            self._input = m8r.Input(stub.name)
        if start is not None:
            c_m8r.sf_seek(self._input.file, start, os.SEEK_SET)
        self._stream = stream

    def read(self, count: int) -> Array:
        samples = np.empty(count, self._input.datatype)
        try:
            with _diverted(2):  # The caller gives a message with the cause and the cure.
                self._input.read(samples)
        except RuntimeError:
            raise EOFError from None
        return samples

    def close(self) -> None:
        self._input.close()
        self._stream.close()


class Writer:
    """`path` is None for standard output."""

    def __init__(self, program: str, header: Header, stream: io.FileIO, path: str | None, binary: str | None) -> None:
        if binary:
            io.FileIO(binary, "w").close()  # Fail here, where the error is an exception.
        place = f"--out={binary or 'stdout'}"
        if path and binary:
            place = f"datapath={binary.removesuffix(os.path.basename(path) + '@')}"
        m8r.Par([program, place, f"auxiliary={path}"])
        keys = {key: _for_put(text) for key, text in assignments("\n".join(header.new_lines()))}
        exact = [line for line in header.new_lines() if keys[line.partition("=")[0]] is None]
        history = self._as_first_input("\n\t".join([header.text.rstrip(), *exact]))
        self._output = m8r.Output("auxiliary" if path else "out", "native_float")
        for key, value in keys.items():
            if value is not None:
                self._output.put(key, value)
        self.binary = self._output.string("in") if binary else None
        if binary and self.binary != binary:
            os.unlink(binary)
        if path or binary:
            c_m8r.sf_fileflush(self._output.file, history.file)
            _raise_instead_of_exiting()
        else:
            # Into a closed pipe, the C library would exit with messages of its own.
            with _diverted(1) as caught:
                c_m8r.sf_fileflush(self._output.file, history.file)
                _flush()
                caught.seek(0)
                write_all(stream, caught.read())
            _raise_instead_of_exiting()
        self._history, self._stream, self._written = history, stream, 0

    @staticmethod
    def _as_first_input(text: str) -> m8r.Input:
        """m8r takes the history from standard input, which `Input` has already moved to another descriptor."""
        with tempfile.TemporaryFile() as stub:
            stub.write(f'{text}\n\tdata_format="native_float" in="stdin"\n\n'.encode(errors="replace"))
            stub.write(END_OF_HEADER)
            stub.seek(0)
            os.dup2(stub.fileno(), 0)
        return m8r.Input("in")

    def write(self, samples: Array) -> None:
        """The C library ignores write errors, so look at what arrived."""
        is_stored = self.binary or is_regular(self._stream)
        watch = select.poll()
        watch.register(self._stream, select.POLLERR)
        if not is_stored and watch.poll(0):
            raise BrokenPipeError
        self._output.write(samples)
        _flush()
        self._written += samples.nbytes
        if (
            is_stored
            and self.binary != os.devnull
            and os.stat(self.binary or self._stream.fileno()).st_size < self._written
        ):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), self.binary)

    def close(self) -> None:
        self._output.close()
