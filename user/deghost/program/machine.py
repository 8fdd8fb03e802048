"""What a program sets up in its own process before numpy loads, and how many cores it may use."""

import gc
import math
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from types import FrameType

ASKED_THREADS = os.environ.get("OMP_NUM_THREADS", "")
POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "DUCC0_NUM_THREADS")
CGROUP = Path("/sys/fs/cgroup")


def set_up() -> None:
    """Only if a main is importing this package: a Dask worker does too, and is someone else's process."""
    if not (program := _importing_main()):
        return
    if sys.platform == "win32":
        sys.exit(f"sf{program}: the programs need Linux or macOS; on Windows, run them under WSL")
    # The programs run their own threads. BLAS' would compete with them, and make sums depend on their number.
    os.environ.update(dict.fromkeys(POOLS, "1"))
    # Ctrl-C during the imports comes before a program's own handler.
    sys.excepthook = lambda kind, *rest: None if kind is KeyboardInterrupt else sys.__excepthook__(kind, *rest)
    gc.set_threshold(50_000)  # Imports make many objects and no garbage; collecting among them only delays the start.
    try:
        os.fstat(2)
    except OSError:
        # Or the next file to be opened would get the messages.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        sys.stderr = open(2, "w", errors="backslashreplace")  # noqa: SIM115
    if "numpy" in sys.modules:  # Its BLAS has read the environment already.
        with suppress(ImportError):
            from threadpoolctl import threadpool_limits

            threadpool_limits(1)


def _importing_main() -> str | None:
    frame: FrameType | None = sys._getframe()
    while frame and not (
        main := re.fullmatch(r"(?:sf|M)([a-z0-9]+)(\.py)?", os.path.basename(frame.f_code.co_filename))
    ):
        frame = frame.f_back
    return main[1] if frame and main else None


def cores(cgroup: Path = CGROUP) -> int:
    """Those that this process may run on, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError, ZeroDivisionError):
            quota, period = map(int, " ".join((cgroup / name).read_text() for name in names).split())
            count = min(count, math.ceil(quota / period)) if quota > 0 else count
    return count
