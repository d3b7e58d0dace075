"""Threads for compiled code, with results in a fixed order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_WORTH_THREADS = 1_000_000


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_order(
    function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Iterator[_Result]:
    """`map` on threads. It runs only just ahead of its consumer, so few results exist at once."""
    if threads <= 1:
        yield from map(function, items)
        return
    running: deque[Future[_Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def in_slices(function: Callable[[slice], object], size: int, threads: int) -> None:
    """Share work on the elements of long arrays among threads."""
    parts = threads if size >= _WORTH_THREADS else 1
    bounds = pairwise(size * part // parts for part in range(parts + 1))
    for _ in in_order(function, (slice(*pair) for pair in bounds), parts):
        pass
