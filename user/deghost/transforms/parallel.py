"""Threads inside one gather, and the operators that threads share."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import lru_cache, wraps
from threading import RLock
from typing import Any, Generic, ParamSpec, TypeVar

A = TypeVar("A")
B = TypeVar("B")
P = ParamSpec("P")

THREADS = ContextVar("threads", default=1)
"""How many the current gather may use: one, unless the program has some to spare."""


def thread_map(work: Callable[[A], B], items: Iterable[A]) -> list[B]:
    if THREADS.get() == 1:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(THREADS.get())
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


class lazy(Generic[A]):
    """`cached_property` for one gather's data. Python 3.11's has a lock that makes all gathers wait in turn."""

    def __init__(self, compute: Callable[[Any], A]) -> None:
        self._compute = compute

    def __get__(self, owner: object, _: type | None = None) -> A:
        return vars(owner).setdefault(self._compute.__name__, self._compute(owner))


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def once_per_geometry(build: Callable[P, B]) -> Callable[P, B]:
    """Keep the latest few operators. Threads wait for one that is being built, and do not build it again."""
    cached, lock = lru_cache(maxsize=8)(build), RLock()

    @wraps(build)
    def shared(*args: P.args, **kwargs: P.kwargs) -> B:
        with lock:
            return cached(*args, **kwargs)  # type: ignore[arg-type]

    return shared
