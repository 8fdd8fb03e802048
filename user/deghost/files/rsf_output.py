"""Writing RSF where Madagascar would, and taking it back when a run fails."""

import io
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from deghost.files import backend, builtin
from deghost.files.builtin import is_regular
from deghost.files.header import Header, assignment, assignments
from deghost.files.history import STEP_KEY
from deghost.files.paths import Known, identity, is_among, path_of, unique_name
from deghost.gather import Array
from deghost.messages import InputError

LONGEST_STEP = 800  # Characters of a command that its header keeps.


def find_datapath(given: str | None = None) -> str:
    """The prefix of new binaries, in Madagascar's order: datapath=, ./.datapath, $DATAPATH, ~/.datapath."""
    home = Path(os.path.expanduser("~"))
    return (
        given or _from_file(Path(".datapath")) or os.environ.get("DATAPATH") or _from_file(home / ".datapath") or "./"
    )


def _from_file(path: Path) -> str:
    """A line may start with the name of the one host that it serves."""
    by_host = {}
    for line in path.read_text(errors="replace").splitlines() if path.is_file() else ():
        host, found, _ = line.partition("datapath=")
        if found:
            by_host[host.strip()] = dict(assignments(line)).get("datapath", "")
    return by_host.get(os.uname().nodename) or by_host.get("", "")


class Destination:
    """A file to write, or standard output if `path` is None. It is never one of `protected`."""

    def __init__(self, path: str | None, protected: Sequence[Known] = ()) -> None:
        if path is None and os.isatty(1):
            raise InputError("the output would go to the terminal; redirect it, as in > result, or pipe it")
        if path is not None and is_among(path, protected):
            raise InputError(f"{path} is also an input or another output; choose another name for it")
        self.path, self._is_new = path, path is not None and not os.path.lexists(path)
        self.stream = io.FileIO(os.dup(1) if path is None else path, "w")
        self.paths = [own for own in [path_of(self.stream)] if own]
        self.files = identity(self.stream)
        if any(is_among(own, protected) for own in self.files):
            name = self.paths[0].name if self.paths else "standard output"
            raise InputError(f"{name} is also an input or another output; redirect the output elsewhere")
        self._earlier_bytes = os.fstat(self.stream.fileno()).st_size

    def write_bytes(self, content: Array | bytes) -> None:
        builtin.write_all(self.stream, content)

    def discard(self) -> None:
        """Leave nothing that reads as a result, but remove no file that was there, and keep what it was appended to."""
        with suppress(OSError, ValueError):
            if is_regular(self.stream):
                self.stream.truncate(self._earlier_bytes)
                if self.path and self._is_new:
                    os.unlink(self.path)

    def close(self) -> None:
        self.stream.close()


class Output(Destination):
    """An RSF file of native floats. `out` names the binary, or is `stdout` to embed the samples."""

    def __init__(
        self,
        program: str,
        path: str | None,
        protected: Sequence[Known] = (),
        datapath: str = "./",
        out: str | None = None,
        settings: str = "",
    ) -> None:
        super().__init__(path, protected)
        self._program, self._settings, self._has_begun = program, settings, False
        self._late_keys: Mapping[str, str | float] = {}
        self._writer: backend.SampleWriter | None = None
        self._binary = self._choose_binary(protected, datapath, out)

    def _choose_binary(self, protected: Sequence[Known], datapath: str, out: str | None) -> str | None:
        if out == "stdout" or not is_regular(self.stream):
            return None
        if out and is_among(out, protected):
            raise InputError(f"--out={out} is the binary of an input; choose another name")
        header = Path(self.path).absolute() if self.path else path_of(self.stream)
        name = f"{header.name if header else self._program}@"
        is_here = header is not None and header.parent.samefile(".")
        if header and not is_here and datapath == "./":
            datapath, is_here = f"{header.parent}/", True
        binary = out or datapath + name
        if not out and (not is_here or is_among(binary, protected)):
            binary = unique_name(datapath, name)
        if '"' in binary or "\n" in binary:
            raise InputError(f"an RSF header cannot name the binary {binary!r}; leave quotes and line breaks out of it")
        if not os.path.isdir(os.path.dirname(binary) or "."):
            raise InputError(f"the folder for the binary {binary} does not exist; create it, or set DATAPATH")
        return binary

    def begin(self, header: Header) -> None:
        self._has_begun, header = True, header.copy()
        self._is_new_binary = not (self._binary and os.path.lexists(self._binary))
        header.put(STEP_KEY, f"{self._program} {self._settings}".strip()[:LONGEST_STEP])
        # Whether m8r's samples arrived shows only in the size of an ordinary file.
        is_device = self._binary and os.path.exists(self._binary) and not os.path.isfile(self._binary)
        # m8r takes only UTF-8, and a name in another encoding holds surrogates, which are not printable.
        is_printable = "".join([self.path or "", self._binary or "", *header.new_lines()]).expandtabs().isprintable()
        if backend.use_m8r() and is_printable and not is_device:
            from deghost.files import madagascar

            self._writer = madagascar.Writer(self._program, header, self.stream, self.path, self._binary)
        else:
            self._writer = builtin.Writer(self._program, header, self.stream, self._binary)

    def write(self, samples: Array) -> None:
        assert self._writer, "begin() comes first"
        self._writer.write(np.ascontiguousarray(samples, np.float32))

    @property
    def has_own_binary(self) -> bool:
        return bool(self._has_begun and self._binary and os.path.isfile(self._binary))

    def amend(self, keys: Mapping[str, str | float]) -> None:
        """Keys that are known only at the end. A header that has gone down a pipe cannot take them."""
        self._late_keys = keys

    def move_to(self, path: Path, header: Header, samples: int) -> None:
        """The first `samples` become the file `path`, and this output is left empty."""
        assert self._binary
        binary = os.path.abspath(os.path.join(os.path.dirname(self._binary), f"{path.name}@"))
        binary = (
            unique_name(binary.removesuffix(f"{path.name}@"), f"{path.name}@") if os.path.lexists(binary) else binary
        )
        with io.FileIO(path, "x") as stream:
            stream.write(builtin.header_bytes(self._program, header, binary))
        os.rename(self._binary, binary)
        os.truncate(binary, 4 * samples)

    def discard(self) -> None:
        if self._has_begun and self._binary and os.path.isfile(self._binary):
            with suppress(OSError):
                os.unlink(self._binary) if self._is_new_binary else os.truncate(self._binary, 0)
        super().discard()

    def close(self) -> None:
        if self._writer:
            self._writer.close()
        if self._late_keys and self._binary:
            self.stream.seek(0, os.SEEK_END)
            self.write_bytes(
                "".join(f"\t{assignment(*pair)}\n" for pair in self._late_keys.items()).encode(errors="surrogateescape")
            )
        super().close()
