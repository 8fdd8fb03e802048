"""Threads inside one gather, and the operators that threads share."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar, copy_context
from functools import lru_cache, wraps
from threading import RLock
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, TypeVar

import numpy as np

from deghost.gather import Array

A = TypeVar("A")
B = TypeVar("B")
P = ParamSpec("P")

CACHED = 2**16  # Samples that fit the cache several times over.
THREADS = ContextVar("threads", default=1)
"""How many the current gather may use: one, unless the program has some to spare."""


def thread_map(work: Callable[[A], B], items: Iterable[A]) -> list[B]:
    if THREADS.get() == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    def alone(item: A) -> B:
        THREADS.set(1)
        return work(item)

    with ThreadPoolExecutor(THREADS.get()) as pool:
        return [job.result() for job in [pool.submit(copy_context().run, alone, item) for item in items]]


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


def cached_rows(rows: Array) -> list[slice]:
    """A few at a time. Many passes over those cost less than a few over all."""
    return blocks(len(rows), CACHED // rows.shape[1] + 1)


def in_cache(work: Callable[[Array], Array], values: Array) -> Array:
    """work(values), on `cached_rows`."""
    rows = values.reshape(-1, values.shape[-1])
    return np.concatenate([work(rows[some]) for some in cached_rows(rows)]).reshape(*values.shape[:-1], -1)


def once_per_geometry(build: Callable[P, B]) -> Callable[P, B]:
    """Keep the latest few operators. Threads wait for one that is being built, and do not build it again."""
    cached, lock = lru_cache(maxsize=8)(build), RLock()

    @wraps(build)
    def shared(*args: P.args, **kwargs: P.kwargs) -> B:
        with lock:
            return cached(*args, **kwargs)  # type: ignore[arg-type]

    return shared
