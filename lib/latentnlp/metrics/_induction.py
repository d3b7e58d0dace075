"""Scores for structure that was found with no labels: clusters and segmentations."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain

import numpy as np

from latentnlp.core._ragged import offsets_of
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
    pairs = list(zip(predicted, gold, strict=True))
    for ours, theirs in pairs:
        if "".join(ours) != "".join(theirs):
            raise ValueError(f"{ours} and {theirs} do not segment the same text")
    # With the sentences end to end, a word is right if it starts and stops where a gold one does.
    sizes = [np.fromiter((len(pair[n]) for pair in pairs), np.int64) for n in range(2)]
    found, wanted = (_edges(pair[n] for pair in pairs) for n in range(2))
    stops = np.full(wanted[-1] + 1, -1)
    np.maximum.at(stops, wanted[:-1], wanted[1:])
    owners = np.repeat(np.arange(len(pairs)), sizes[0])
    right = np.bincount(owners[stops[found[:-1]] == found[1:]], minlength=len(pairs))
    return np.column_stack([right, *sizes])


def _edges(sentences: Iterable[Sequence[str]]) -> Ints:
    return offsets_of(map(len, chain.from_iterable(sentences)))
