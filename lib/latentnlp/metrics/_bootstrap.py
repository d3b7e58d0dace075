"""Percentile bootstrap intervals for scores that are functions of summed counts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Interval(NamedTuple):
    """An estimate with its 95% interval."""

    estimate: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        estimate, low, high = (format(value, spec or "+.1f") for value in self)
        return f"{estimate} (95% interval {low} to {high})"


def bootstrap(
    counts: ArrayLike, score: Callable[..., float], resamples: int = 2000, seed: int = 0
) -> Interval:
    """An interval for `score(*column sums)`, where `counts` has a row for each test example."""
    table = np.asarray(counts, dtype=np.float64)
    if table.ndim != 2 or not len(table):
        raise ValueError("counts must be a table with a row for each example")
    random = np.random.default_rng(seed)
    sums = (table[random.integers(len(table), size=len(table))].sum(0) for _ in range(resamples))
    low, high = np.percentile([score(*totals) for totals in sums], [2.5, 97.5])
    return Interval(float(score(*table.sum(0))), float(low), float(high))


def paired_bootstrap(
    first: ArrayLike,
    second: ArrayLike,
    score: Callable[..., float],
    resamples: int = 2000,
    seed: int = 0,
) -> Interval:
    """An interval for how far `first` leads `second`, resampling the same examples in both."""
    tables = np.asarray(first), np.asarray(second)
    if tables[0].shape != tables[1].shape:
        raise ValueError("the two systems must be scored on the same examples")
    width = tables[0].shape[-1]

    def lead(*totals: float) -> float:
        return score(*totals[:width]) - score(*totals[width:])

    return bootstrap(np.hstack(tables), lead, resamples, seed)
