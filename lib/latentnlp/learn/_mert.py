"""Minimum error rate training on fixed lists of candidates (Och 2003)."""

from collections.abc import Callable

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled

_PAST_THE_LAST = 0.1  # how far to step into an interval that has no other end
_MOST_ROUNDS = 20


def fit_mert(
    features: Floats,
    offsets: Ints,
    counts: Ints,
    score: Callable[[Ints], Floats],
    start: Floats,
    restarts: int = 2,
    seed: int = 0,
) -> Floats:
    """Weights under which the lists' best candidates score highest. Their sizes sum to 1.

    features: (candidates, dimensions). List i is rows `offsets[i]` to `offsets[i + 1]`.
    counts: (candidates, k). `score` turns rows of summed counts into a score each, such as BLEU.

    It climbs from `start` and from `restarts` points around it, by exact searches along each axis.
    """
    if len(features) != len(counts) or offsets[-1] != len(counts) or (np.diff(offsets) < 1).any():
        raise ValueError("each list needs a candidate, and each candidate its counts")
    random, found = np.random.default_rng(seed), []
    for attempt in range(restarts + 1):
        weights = start / np.abs(start).sum() + bool(attempt) * random.uniform(
            -0.2, 0.2, len(start)
        )
        best = -np.inf
        for _ in range(_MOST_ROUNDS):
            before = best
            for axis in np.eye(len(start)):
                step, value = line_search(features, offsets, counts, score, weights, axis)
                if value > best + 1e-9:
                    weights, best = weights + step * axis, value
            if best == before:
                break
        found.append((round(best, 9), -attempt, weights / np.abs(weights).sum()))
    return max(found)[2]


def line_search(
    features: Floats,
    offsets: Ints,
    counts: Ints,
    score: Callable[[Ints], Floats],
    weights: Floats,
    direction: Floats,
) -> tuple[float, float]:
    """The best step along `direction`, and the score there. Among equals, it is the shortest."""
    heights, slopes = (features * weights).sum(1), (features * direction).sum(1)
    first, steps, losers, winners = _envelopes(heights, slopes, offsets)
    order = np.argsort(steps, kind="stable")
    changes = counts[winners[order]] - counts[losers[order]]
    values = score(np.cumsum(np.vstack([counts[first].sum(0), changes]), 0))
    if not len(steps):
        return 0.0, float(values[0])
    steps = steps[order]
    edges = np.concatenate([steps[:1] - 2 * _PAST_THE_LAST, steps, steps[-1:] + 2 * _PAST_THE_LAST])
    values = np.where(np.diff(edges) > 1e-9, values.round(9), -np.inf)
    middles = (edges[:-1] + edges[1:]) / 2
    best = np.lexsort((np.abs(middles), -values))[0]
    return float(middles[best]), float(values[best])


@compiled
def _envelopes(heights: Floats, slopes: Floats, offsets: Ints) -> tuple[Ints, Floats, Ints, Ints]:
    """Each list's best line far to the left, and every step at which one line overtakes another."""
    first, size = np.empty(len(offsets) - 1, np.int64), 0
    steps, changes = np.empty(len(heights)), np.empty((2, len(heights)), np.int64)
    for example in range(len(first)):
        low, high = offsets[example], offsets[example + 1]
        top = low
        for row in range(low, high):
            if (-slopes[row], heights[row]) > (-slopes[top], heights[top]):
                top = row
        first[example] = top
        while True:
            nearest, rival = np.inf, -1
            for row in range(low, high):
                if slopes[row] > slopes[top]:
                    step = (heights[top] - heights[row]) / (slopes[row] - slopes[top])
                    if step < nearest:
                        nearest, rival = step, row
            if rival < 0:
                break
            steps[size], changes[0, size], changes[1, size] = nearest, top, rival
            size, top = size + 1, rival
    return first, steps[:size], changes[0, :size], changes[1, :size]
