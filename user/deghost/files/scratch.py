"""Temporary files, where Madagascar keeps its own. They can be as large as the data."""

import io
import os
from contextvars import ContextVar

PREFIX = ContextVar("scratch", default="")
"""Of their names, as in tmpdatapath=. A program sets it."""


def folder() -> str | None:
    """None for the system's own, if the prefix names no folder that can be written to."""
    own = os.path.dirname(PREFIX.get()) or "."
    return own if PREFIX.get() and os.access(own, os.W_OK) else None


def temporary() -> io.FileIO:
    """It vanishes when it is closed."""
    import tempfile

    with tempfile.TemporaryFile(prefix=os.path.basename(PREFIX.get()), dir=folder()) as file:
        return io.FileIO(os.dup(file.fileno()), "r+")


def spool(stream: io.FileIO) -> io.FileIO:
    """The rest of a pipe, in a temporary file."""
    from deghost.files.builtin import write_all

    copy = temporary()
    while chunk := stream.read(2**20):
        write_all(copy, chunk)
    copy.seek(0)
    return copy
