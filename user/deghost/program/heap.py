"""glibc's heap, set up so that arrays seldom wait for the kernel to hand out fresh pages."""

import ctypes
from contextlib import suppress
from threading import Thread

TRIM_THRESHOLD, MMAP_THRESHOLD, ARENA_MAX = -1, -3, -8
"""The options of `mallopt`."""
READY_BYTES = 24 * 2**20
"""About what a small gather works in."""


def prepare_heap() -> None:
    """Call it before the slow imports: they leave a core idle, which meanwhile fetches the first pages."""
    with suppress(AttributeError, OSError, RuntimeError):  # Another C library, or no thread to be had.
        libc = ctypes.CDLL(None)
        # By default large arrays go back to the kernel, and each thread starts a heap of its own.
        libc.mallopt(TRIM_THRESHOLD, 2**28)
        libc.mallopt(MMAP_THRESHOLD, 2**25)
        libc.mallopt(ARENA_MAX, 1)
        Thread(target=_touch_pages, args=(libc,)).start()


def _touch_pages(libc: ctypes.CDLL) -> None:
    """Through ctypes, which lets go of the interpreter's lock."""
    libc.malloc.restype = ctypes.c_void_p
    if block := ctypes.c_void_p(libc.malloc(ctypes.c_size_t(READY_BYTES))):
        ctypes.memset(block, 0, READY_BYTES)
        libc.free(block)
