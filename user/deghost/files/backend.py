"""The two calls that move RSF samples, and the choice between m8r and the built-in stand-in."""

import importlib.util
import os
import signal
from functools import cache
from typing import Protocol

from deghost.gather import Array
from deghost.messages import InputError


class SampleReader(Protocol):
    def read(self, count: int) -> Array:
        """The next `count` samples. Raises EOFError if there are fewer."""

    def close(self) -> None: ...


class SampleWriter(Protocol):
    def write(self, samples: Array) -> None: ...

    def close(self) -> None: ...


@cache
def use_m8r() -> bool:
    """m8r serves only with its compiled core: without it, it misreads xdr and ascii data."""
    wish = os.environ.get("DEGHOST_RSF", "")
    if wish not in ("", "m8r", "builtin"):
        raise InputError(f"DEGHOST_RSF={wish} is not known; set it to m8r or builtin, or unset it")
    if wish == "builtin":
        return False
    on_interrupt = signal.getsignal(signal.SIGINT)
    try:
        present = importlib.util.find_spec("c_m8r") is not None and importlib.import_module("m8r")._swig_
    except ImportError:
        present = False
    if signal.getsignal(signal.SIGINT) != on_interrupt:
        signal.signal(signal.SIGINT, on_interrupt)  # Importing m8r replaces it.
    if wish and not present:
        raise InputError(
            "DEGHOST_RSF=m8r, but m8r with its compiled core does not import; "
            "install it with SWIG, or unset DEGHOST_RSF"
        )
    return bool(present)
