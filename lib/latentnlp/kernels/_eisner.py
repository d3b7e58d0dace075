"""The best projective dependency tree under scores of single arcs (Eisner 1996)."""

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled


def best_projective_tree(scores: ArrayLike) -> Ints:
    """Each word's head, counting words from 1, with 0 for the one root. It takes O(n^3).

    `scores` is (n, n + 1): the score of each word under each head. A word's own is not read.
    """
    table = np.ascontiguousarray(scores, np.float64)
    if table.ndim != 2 or table.shape[1] != len(table) + 1:
        raise ValueError(f"scores must have the shape (n, n + 1), not {table.shape}")
    return _eisner(table) if len(table) else np.empty(0, np.int64)


@compiled
def _eisner(scores: Floats) -> Ints:
    """`whole[h, e]` is h with all its words out to e; `opened[h, d]` is the arc h to d."""
    size = len(scores)
    whole, opened = np.zeros((size, size)), np.zeros((size, size))
    whole_at, opened_at = np.zeros((size, size), np.int64), np.zeros((size, size), np.int64)
    for width in range(1, size):
        for left in range(size - width):
            right = left + width
            top, at = -np.inf, left
            for middle in range(left, right):
                if whole[left, middle] + whole[right, middle + 1] > top:
                    top, at = whole[left, middle] + whole[right, middle + 1], middle
            opened[left, right] = top + scores[right, left + 1]
            opened[right, left] = top + scores[left, right + 1]
            opened_at[left, right] = at
            for head, end, first in ((left, right, left + 1), (right, left, left)):
                top, at = -np.inf, first
                for child in range(first, first + width):
                    if opened[head, child] + whole[child, end] > top:
                        top, at = opened[head, child] + whole[child, end], child
                whole[head, end], whole_at[head, end] = top, at

    root = int(np.argmax(scores[:, 0] + whole[:, 0] + whole[:, size - 1]))
    heads, waiting = np.zeros(size, np.int64), [(root, 0), (root, size - 1)]
    while waiting:
        head, end = waiting.pop()
        if head != end:
            child = whole_at[head, end]
            left, right = min(head, child), max(head, child)
            heads[child], middle = head + 1, opened_at[left, right]
            waiting.extend([(child, end), (left, middle), (right, middle + 1)])
    return heads
