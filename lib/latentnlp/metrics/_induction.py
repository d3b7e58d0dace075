"""Scores for structure that was found with no labels: clusters and segmentations."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from latentnlp.kernels._arrays import Ints


def many_to_one(predicted: Iterable[Hashable], gold: Iterable[Hashable]) -> float:
    """Accuracy in per cent, when each predicted cluster is named for its commonest gold label."""
    together = Counter(zip(predicted, gold, strict=True))
    best: dict[Hashable, int] = {}
    for (cluster, _), count in together.items():
        best[cluster] = max(count, best.get(cluster, 0))
    return 100 * sum(best.values()) / max(together.total(), 1)


def segment_counts(predicted: Iterable[Sequence[str]], gold: Iterable[Sequence[str]]) -> Ints:
    """For each sentence: words with both edges right, words predicted, and words wanted.

    The column sums are the arguments of `precision_recall`.
    """
    rows = []
    for ours, theirs in zip(predicted, gold, strict=True):
        if "".join(ours) != "".join(theirs):
            raise ValueError(f"{ours} and {theirs} do not segment the same text")
        rows.append((len(_spans(ours) & _spans(theirs)), len(ours), len(theirs)))
    return np.array(rows, dtype=np.int64).reshape(-1, 3)


def _spans(words: Sequence[str]) -> set[tuple[int, int]]:
    return set(pairwise(accumulate(map(len, words), initial=0)))
