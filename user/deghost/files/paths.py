"""The names of files: of one that is open, and for a new one."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from deghost.files.builtin import is_regular

Known: TypeAlias = Path | os.stat_result
"""A file by its name, or one that is open, whose name the system need not tell."""


def path_of(stream: io.FileIO) -> Path | None:
    """The file behind a redirection, where the system tells, or if it lies in the working folder."""
    if not is_regular(stream):
        return None
    told = [Path(os.path.realpath(f"/proc/self/fd/{stream.fileno()}"))] if os.path.isdir("/proc/self/fd") else []
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError, AttributeError):
            told.append(Path(os.fsdecode(fcntl.fcntl(stream, fcntl.F_GETPATH, bytes(1024)).rstrip(b"\0"))))
    return next((path for path in told or Path.cwd().iterdir() if is_among(path, identity(stream))), None)


def identity(stream: io.FileIO) -> list[Known]:
    """Nothing for a pipe or a device, which no output can destroy."""
    return [os.fstat(stream.fileno())] if is_regular(stream) else []


def is_among(file: str | Known, others: Sequence[Known]) -> bool:
    def status(own: str | Known) -> os.stat_result | None:
        with suppress(OSError):
            return own if isinstance(own, os.stat_result) else os.stat(own)
        return None

    own = status(file)
    return own is not None and any(other and os.path.samestat(own, other) for other in map(status, others))


def spellings(name: str) -> list[str]:
    """A name from a header, and the same in Latin-1 bytes, which reading the header has decoded."""
    with suppress(UnicodeError):
        return [name, os.fsdecode(name.encode("latin-1"))]
    return [name]


def unique_name(prefix: str, name: str) -> str:
    return f"{prefix}{os.urandom(4).hex()}_{name}"
