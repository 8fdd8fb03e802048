"""A pool of forked processes. Threads would spend a quarter of their time waiting for Python's one lock."""

import ctypes
import os
import pickle
import signal
import socket
import traceback
from collections.abc import Callable
from contextlib import suppress
from io import BufferedRWPair
from queue import SimpleQueue
from typing import NoReturn, TypeVar

import cloudpickle

from deghost.messages import InputError
from deghost.program.loop import ThreadPool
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
        parent = os.getpid()
        for _ in range(self.workers):
            ours, theirs = _link()
            if not (child := os.fork()):
                _serve(theirs, parent, self.threads_per_job)
            theirs.close()
            self._children.append(child)
            self._idle.put(ours)

    def _run(self, job: Callable[[], T]) -> T:
        link = self._idle.get()
        try:
            _send(job, link)
            result, failure = pickle.load(link)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise InputError(
                "a worker process was killed, most likely for lack of memory; use fewer threads="
            ) from None
        finally:
            self._idle.put(link)
        if failure:
            raise failure
        return result

    def close(self) -> None:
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
            try:
                reply: tuple[object, Exception | None] = job(), None
            except Exception as failure:
                failure.add_note(traceback.format_exc())
                reply = None, failure
            _send(reply, link)
    finally:
        os._exit(1)
