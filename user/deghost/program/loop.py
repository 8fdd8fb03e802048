"""The one loop over gathers: jobs go to a pool, a few at a time, and their results come back in order."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from typing import Any, Protocol, TypeVar

from deghost.files.header import parse_number
from deghost.messages import InputError
from deghost.program import machine
from deghost.program.parameters import Par
from deghost.transforms.parallel import THREADS

T = TypeVar("T")


class Killed(InputError):
    """A job has cost its worker's life each time that it was tried."""


class Pool(Protocol):
    width: int
    """How many jobs keep it busy."""

    def submit(self, job: Callable[[], T]) -> Callable[[], T]:
        """Start the job, and return a function that waits for its result."""

    def close(self) -> None: ...


class NoPool:
    """One job at a time, when its result is asked for, with all the threads."""

    width = 1

    def __init__(self, threads: int) -> None:
        THREADS.set(threads)

    def submit(self, job: Callable[[], T]) -> Callable[[], T]:
        return job

    def close(self) -> None:
        THREADS.set(1)


class ThreadPool:
    """With fewer gathers than threads, each gather gets the spare ones."""

    def __init__(self, threads: int, jobs: int | None) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self.workers = min(threads, jobs or threads)
        self.width = 2 * self.workers
        self.threads_per_job = threads // self.workers
        self._executor = ThreadPoolExecutor(self.workers)

    def submit(self, job: Callable[[], T]) -> Callable[[], T]:
        return self._executor.submit(self._run, job).result

    def _run(self, job: Callable[[], T]) -> T:
        THREADS.set(self.threads_per_job)
        return job()

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)


def can_fork(threads: int) -> bool:
    """Only on Linux do the system's libraries bear it."""
    return threads > 1 and sys.platform == "linux" and find_spec("cloudpickle") is not None


def thread_count(par: Par) -> int:
    threads = par.int("threads")  # [1..1024] threads; else OMP_NUM_THREADS, else all cores
    return threads or max(int(parse_number(machine.ASKED_THREADS.partition(",")[0].strip()) or machine.cores()), 1)


def in_order(pool: Pool, jobs: Iterable[Callable[[], T]]) -> Iterator[Callable[[], T]]:
    """For each job, the function that waits for its result."""
    waiting: deque[Callable[[], T]] = deque()
    for job in jobs:
        waiting.append(pool.submit(job))
        if len(waiting) >= pool.width:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def with_progress(items: Iterable[T], program: str, total: int | None, verbose: bool = False) -> Iterable[T]:
    if not (verbose or sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # Its thread must not be there when a worker is forked.
    bar: Any = tqdm(items, desc=program, total=total, unit=" gathers", leave=verbose, delay=0 if verbose else 0.5)
    return bar
