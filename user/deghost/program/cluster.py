"""A pool on Dask Distributed."""

import asyncio
import json
import logging
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from deghost import __version__
from deghost.messages import InputError
from deghost.program.loop import Killed

T = TypeVar("T")

CONNECT_SECONDS = 4
WORKER_SECONDS, RECOUNT_SECONDS = 120, 2.0


def _fingerprints(paths: Sequence[Path]) -> list[tuple[int, int] | None]:
    return [(path.stat().st_size, int(path.stat().st_mtime)) if os.access(path, os.R_OK) else None for path in paths]


class _OneBlasThread:
    """While any job runs, as in a local run. With more, sums would come out in another order."""

    def __init__(self) -> None:
        self._lock, self._jobs = Lock(), 0
        self._limits: Any = None

    def __enter__(self) -> None:
        from threadpoolctl import threadpool_limits

        with self._lock:
            self._limits, self._jobs = self._limits if self._jobs else threadpool_limits(1), self._jobs + 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._jobs -= 1
            if not self._jobs:
                self._limits.restore_original_limits()


_ONE_BLAS_THREAD = _OneBlasThread()


def _on_worker(job: Callable[[], T]) -> T:
    import scipy.linalg  # noqa: F401  Its own BLAS has to be loaded to be limited.

    with _ONE_BLAS_THREAD:
        return job()


def _address(scheduler: str) -> str:
    """Dask would wait for ever for a scheduler file that is not there."""
    if ":" in scheduler and not os.path.exists(scheduler):
        return scheduler
    try:
        return str(json.loads(Path(scheduler).read_text())["address"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"scheduler={scheduler} is no address or scheduler file; give HOST:PORT, or start dask scheduler first"
        ) from None


class Cluster:
    def __init__(self, scheduler: str, say: Callable[[str], None]) -> None:
        try:
            import distributed
            import threadpoolctl  # noqa: F401
        except ImportError:
            raise InputError("scheduler= needs Dask; install this package with its dask extra") from None
        logging.disable()  # Dask logs a traceback for each failure that is reported here in one line.
        address, self._say = _address(scheduler), say
        self._distributed: Any = distributed
        try:
            self._client = self._distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"no Dask scheduler answers at {scheduler}; start dask scheduler, or correct the address"
            ) from None
        with self._watched():
            self._await_workers()
            self._require_same_version()
        self.width, self._counted = 1, -RECOUNT_SECONDS
        self._count_threads()

    def _count_threads(self) -> None:
        """More jobs than threads keep an adaptive cluster growing."""
        if time.monotonic() > self._counted + RECOUNT_SECONDS:
            with self._watched():
                self.width, self._counted = 2 * sum(self._client.nthreads().values()) + 1, time.monotonic()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """A lost scheduler shows as one of many errors, by what the client was doing then."""
        lost = (self._distributed.CancelledError, asyncio.CancelledError, self._distributed.comm.CommClosedError)
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            if isinstance(error, lost) or self._client.status != "running":
                raise InputError("the Dask scheduler went away; start it again, and rerun") from None
            raise

    def _await_workers(self) -> None:
        if not self._client.nthreads():
            self._say(f"waiting up to {WORKER_SECONDS} s for a Dask worker")
            # An adaptive cluster starts its workers only for work that is waiting.
            waiting = self._client.submit(int, pure=False)
            try:
                self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
                waiting.release()
            except TimeoutError:
                raise InputError("the Dask scheduler has no workers; start dask worker") from None

    def _require_same_version(self) -> None:
        versions = self._client.run(lambda: __import__("deghost").__version__, on_error="return")
        for worker, version in versions.items():
            if version != __version__ and not isinstance(version, OSError):
                raise InputError(f"the Dask worker at {worker} lacks deghost {__version__}; install it there")

    def sees(self, paths: Sequence[Path]) -> bool:
        """Whether every worker finds the same files under the same names."""
        own = _fingerprints(paths)
        with self._watched():
            theirs = self._client.run(_fingerprints, paths, on_error="ignore")
        return all(list(found) == own for found in theirs.values())

    def submit(self, job: Callable[[], T]) -> Callable[[], T]:
        self._count_threads()
        with (
            self._watched(),
            warnings.catch_warnings(action="ignore"),
        ):  # Dask warns of every gather that is sent to it.
            future = self._client.submit(_on_worker, job, pure=False)
        return lambda: self._result(future)

    def _result(self, future: Any) -> Any:
        """The scheduler runs the jobs of a lost worker again; this only notices when none is left."""
        try:
            with self._watched():
                while not future.done():
                    try:
                        return future.result(timeout=10)
                    except TimeoutError:
                        self._await_workers()
                return future.result()
        except self._distributed.KilledWorker:
            raise Killed("it keeps killing Dask workers; give them more memory") from None

    def close(self) -> None:
        with suppress(OSError, asyncio.CancelledError):
            self._client.close(timeout=CONNECT_SECONDS)
