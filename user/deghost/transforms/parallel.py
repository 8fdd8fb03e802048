"""Threads inside one gather."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from scipy import fft

A = TypeVar("A")
B = TypeVar("B")


def thread_map(work: Callable[[A], B], items: Iterable[A]) -> list[B]:
    """`map` on as many threads as `scipy.fft.set_workers` allows: one, unless the caller has some to spare."""
    if fft.get_workers() == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(fft.get_workers()) as pool:
        return list(pool.map(work, items))


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
