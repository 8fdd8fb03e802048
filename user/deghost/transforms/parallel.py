"""Threads inside one gather."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")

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


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
