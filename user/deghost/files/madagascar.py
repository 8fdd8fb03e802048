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
from pathlib import Path

import c_m8r
import m8r
import numpy as np

from deghost.files.builtin import is_regular, write_all
from deghost.files.header import Header, assignments, parse_number
from deghost.files.paths import unique_name
from deghost.gather import Array

# Python's messages get a descriptor of their own, since the C library's are diverted at times.
sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace")

FORMATS = {f"{form}_{kind}" for form in ("native", "xdr") for kind in ("float", "int")}
_LIBC = ctypes.CDLL(None, use_errno=True)
STAMP_BYTES = 2**9
LONGEST_KEYS = 2**12
"""In bytes. What m8r writes of a header has to fit a pipe."""


def _raise_instead_of_exiting(*arguments: str) -> None:
    # The C library exits on an error, unless the program is called "python".
    m8r.Par(["python", "-", *arguments])


@contextmanager
def _diverted(descriptor: int) -> Iterator[bytearray]:
    """Catch the few lines that the C library writes to a descriptor. They are there once the block has ended."""
    saved, (out, into), caught = os.dup(descriptor), os.pipe(), bytearray()
    os.dup2(into, descriptor)
    os.close(into)
    try:
        yield caught
    finally:
        os.dup2(saved, descriptor)
        os.close(saved)
        with io.FileIO(out) as pipe:
            caught += pipe.readall()


def _flush() -> int:
    """Other than 0 if it failed."""
    return int(_LIBC.fflush(None))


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
        start = stream.tell() if stream.seekable() else None
        # The C library copies each header that it opens, by default into DATAPATH, which may be full or absent.
        with tempfile.TemporaryDirectory() as folder:
            _raise_instead_of_exiting(f"tmpdatapath={folder}/")
            stub = Path(folder, "stub.rsf")
            stub.write_text(f'data_format={data_format} in="/dev/fd/{stream.fileno()}"\n')
            self._input = m8r.Input(str(stub))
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
    """`path` is None for standard output.

    The C library ignores write errors, and takes a history only through a temporary file. So the history is written
    from here, and all that the library writes is checked for having arrived.
    """

    def __init__(self, program: str, header: Header, stream: io.FileIO, path: str | None, binary: str | None) -> None:
        self.binary, self._stream, self._written = binary, stream, 0
        keys = {key: _for_put(text) for key, text in assignments("\n".join(header.new_lines()))}
        keys_bytes = sum(len(line) + 4 for line in header.new_lines())
        if keys_bytes > LONGEST_KEYS:
            keys = dict.fromkeys(keys)
        exact = [line for line in header.new_lines() if keys[line.partition("=")[0]] is None]
        history = ("\n\t".join([header.text.rstrip(), *exact]) + "\n\n").lstrip("\n").encode(errors="surrogateescape")
        if binary:
            io.FileIO(binary, "w").close()  # Fail here, where the error is an exception.
        # Only standard output's binary can be named. Another gets a prefix of its own, and then its true name.
        prefix = unique_name(os.path.join(os.path.dirname(binary or ""), ""), "")
        m8r.Par([program, f"--out={binary or 'stdout'}", f"datapath={prefix}", f"auxiliary={path}"])
        self._output = m8r.Output("auxiliary" if path else "out", "native_float")
        invented = self._output.string("in") if path and binary else None
        for key, value in (keys | ({"in": binary} if invented else {})).items():
            if value is not None:
                self._output.put(key, value)
        try:
            write_all(stream, history)
            if binary:
                self._flush_header_to_file(len(history) if path else None, keys_bytes + len(binary))
            elif path:
                c_m8r.sf_fileflush(self._output.file, None)
            else:
                self._flush_header_from_here()
        finally:
            if invented and binary and os.path.exists(invented):
                os.replace(invented, binary)
            _raise_instead_of_exiting()
        self._start = stream.tell() if not binary and is_regular(stream) else 0

    def _flush_header_to_file(self, start: int | None, size: int) -> None:
        """The room is tried first, as the library would exit, or say nothing, if there were none."""
        end = self._stream.tell()
        write_all(self._stream, b"\n" * (size + STAMP_BYTES))
        self._stream.truncate(self._stream.seek(end))
        if start is not None:
            c_m8r.sf_seek(self._output.file, start, os.SEEK_SET)
        c_m8r.sf_fileflush(self._output.file, None)

    def _flush_header_from_here(self) -> None:
        """Into a closed pipe, the C library would exit with messages of its own."""
        with _diverted(1) as caught:
            c_m8r.sf_fileflush(self._output.file, None)
            _flush()
        write_all(self._stream, bytes(caught))

    def write(self, samples: Array) -> None:
        is_stored = self.binary or is_regular(self._stream)
        watch = select.poll()
        watch.register(self._stream, select.POLLERR)
        if not self.binary and watch.poll(0):
            raise BrokenPipeError
        ctypes.set_errno(0)
        self._output.write(samples)
        self._written += samples.nbytes
        has_failed = _flush() and ctypes.get_errno()
        if is_stored and os.stat(self.binary or self._stream.fileno()).st_size < self._start + self._written:
            has_failed = has_failed or errno.ENOSPC
        if has_failed:
            raise OSError(has_failed, os.strerror(has_failed), self.binary)

    def close(self) -> None:
        self._output.close()
