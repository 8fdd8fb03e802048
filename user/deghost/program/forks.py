"""A pool of forked processes. Threads would spend a quarter of their time waiting for Python's one lock."""

import ctypes
import os
import pickle
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from io import BufferedRWPair
from queue import SimpleQueue
from threading import Lock
from typing import NoReturn, TypeVar

import cloudpickle

from deghost.program.loop import Killed, ThreadPool
from deghost.transforms.parallel import THREADS

T = TypeVar("T")

SIGNAL_AT_PARENTS_DEATH = 1
"""Linux' PR_SET_PDEATHSIG."""
LINK_BYTES = 2**22


class ForkPool(ThreadPool):
    """Each of the threads only passes jobs to a process, and results back."""

    def __init__(self, threads: int, jobs: int | None) -> None:
        super().__init__(threads, jobs)
        self._children: list[int] = []
        self._idle: SimpleQueue[BufferedRWPair] = SimpleQueue()
        self._forking, self._is_closed = Lock(), False
        for _ in range(self.workers):
            self._idle.put(self._fork())

    def _fork(self) -> BufferedRWPair:
        # One at a time, or a worker would hold another's end of its link open, and hide that one's death.
        with self._forking:
            (ours, theirs), parent = _link(), os.getpid()
            if not (child := os.fork()):
                _serve(theirs, parent, self.threads_per_job)
            theirs.close()
            self._children.append(child)
        return ours

    def _run(self, job: Callable[[], T]) -> T:
        """A job whose worker is killed is tried once more, on a new one."""
        link = self._idle.get()
        try:
            for _ in range(2):
                try:
                    _send(job, link)
                    return pickle.load(link)
                except (EOFError, OSError, pickle.UnpicklingError):
                    with suppress(OSError):
                        link.close()
                    if self._is_closed:
                        break
                    link = self._fork()
            raise Killed("its worker process was killed twice, most likely for lack of memory; use fewer threads=")
        finally:
            self._idle.put(link)

    def close(self) -> None:
        self._is_closed = True
        super().close()
        for child in self._children:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _link() -> list[BufferedRWPair]:
    ends = []
    for end in socket.socketpair():
        with end:  # It stays open for as long as its file does.
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, LINK_BYTES)
            ends.append(end.makefile("rwb"))
    return ends


def _send(value: object, link: BufferedRWPair) -> None:
    cloudpickle.dump(value, link)
    link.flush()


def _serve(link: BufferedRWPair, parent: int, threads: int) -> NoReturn:
    """Signals are the program's to answer, and a worker goes when it does."""
    try:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN)
        ctypes.CDLL(None).prctl(SIGNAL_AT_PARENTS_DEATH, signal.SIGKILL)
        THREADS.set(threads)
        while os.getppid() == parent:
            job = pickle.load(link)
            reply = job()
            _send(reply, link)
    finally:
        os._exit(1)
