"""Threads inside one gather, and the operators that threads share."""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import lru_cache, wraps
from threading import RLock, Thread
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, TypeVar

import numpy as np

from deghost.gather import Array

A = TypeVar("A")
B = TypeVar("B")
P = ParamSpec("P")

CACHED = 2**16
"""Samples that fit the cache several times over."""
THREADS = ContextVar("threads", default=1)
"""How many the current gather may use: one, unless the program has some to spare."""


def thread_map(work: Callable[[A], B], items: Iterable[A]) -> list[B]:
    """This thread works too. Importing an executor would take longer than many a gather's threads save."""
    waiting, results, failures = deque(enumerate(items)), dict[int, B](), list[BaseException]()

    def serve() -> None:
        THREADS.set(1)
        with suppress(IndexError):
            while True:
                index, item = waiting.popleft()
                try:
                    results[index] = work(item)
                except BaseException as failure:
                    waiting.clear()
                    failures.append(failure)

    if min(THREADS.get(), len(waiting)) <= 1:
        return [work(item) for _, item in waiting]
    helpers = [Thread(target=copy_context().run, args=(serve,)) for _ in range(min(THREADS.get(), len(waiting)) - 1)]
    for helper in helpers:
        helper.start()
    copy_context().run(serve)
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[0]
    return [results[index] for index in range(len(results))]


class lazy(Generic[A]):
    """`cached_property` for one gather's data. Python 3.11's has a lock that makes all gathers wait in turn."""

    def __init__(self, compute: Callable[[Any], A]) -> None:
        self._compute = compute

    if TYPE_CHECKING:  # A value that is known beforehand may be assigned.

        def __set__(self, owner: object, value: A) -> None: ...

    def __get__(self, owner: object, _: type | None = None) -> A:
        return vars(owner).setdefault(self._compute.__name__, self._compute(owner))


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def in_cache(work: Callable[..., Array], *arrays: Array) -> Array:
    """work(*arrays), a few rows at a time. Many passes over those cost less than a few over all."""
    rows = [array.reshape(-1, array.shape[-1]) for array in arrays]
    result = np.empty(0)
    for some in blocks(len(rows[0]), CACHED // rows[0].shape[1] + 1):
        part = work(*(own[some] for own in rows))
        result = result if some.start else np.empty((len(rows[0]), part.shape[1]), part.dtype)
        result[some] = part
    return result.reshape(*arrays[0].shape[:-1], -1)


def once_per_geometry(build: Callable[P, B]) -> Callable[P, B]:
    """Keep the latest few operators. Threads wait for one that is being built, and do not build it again."""
    cached, lock = lru_cache(maxsize=8)(build), RLock()

    @wraps(build)
    def shared(*args: P.args, **kwargs: P.kwargs) -> B:
        with lock:
            return cached(*args, **kwargs)  # type: ignore[arg-type]

    return shared
