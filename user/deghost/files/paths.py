"""The names of files: of one that is open, and for a new one."""

import io
import os
from pathlib import Path

from deghost.files.builtin import is_regular


def path_of(stream: io.FileIO) -> Path | None:
    """The file behind a redirection, where the system tells."""
    if not is_regular(stream):
        return None
    status = os.fstat(stream.fileno())
    linked = Path(os.path.realpath(f"/proc/self/fd/{stream.fileno()}"))
    for path in [linked] if os.path.isdir("/proc/self/fd") else Path.cwd().iterdir():
        if path.exists() and os.path.samestat(status, path.stat()):
            return path
    return None


def unique_name(prefix: str, name: str) -> str:
    return f"{prefix}{os.urandom(4).hex()}_{name}"
