"""Precision and recall of a ranked list of translations."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints


class LexiconCurve(NamedTuple):
    """In per cent, after each pair that the dictionary can judge.

    `counts` has a row for each source word, as `precision_recall` takes them, at the best cut.
    """

    precision: Floats
    recall: Floats
    best_f1: float
    counts: Ints

    def precision_at(self, recall: float) -> float:
        """When recall first reaches this, in per cent; or NaN if it never does."""
        reached = np.flatnonzero(self.recall >= recall)
        return float(self.precision[reached[0]]) if len(reached) else np.nan


def lexicon_curve(
    ranked: Iterable[Sequence[Any]],
    dictionary: Mapping[str, Collection[str]],
    sources: Sequence[str],
    targets: Collection[str],
) -> LexiconCurve:
    """Only the pairs of these `sources` count, and of those only ones that the dictionary lists.

    Recall is out of the sources with a translation among the `targets`, and one is enough.
    """
    places, offered = {word: n for n, word in enumerate(sources)}, set(targets)
    judged: dict[int, bool] = {}
    for source, target, *_ in ranked:
        if source in places and source in dictionary:
            judged.setdefault(places[source], target in dictionary[source] and target in offered)
    counts = np.zeros((len(sources), 3), np.int64)
    counts[:, 2] = [not offered.isdisjoint(dictionary.get(word, ())) for word in sources]
    right, wanted = np.cumsum(list(judged.values())), max(counts[:, 2].sum(), 1)
    proposed = np.arange(1, len(right) + 1)
    scores = np.append(0, 200 * right / (proposed + wanted))
    for place, correct in list(judged.items())[: scores.argmax()]:
        counts[place, :2] = correct, 1
    return LexiconCurve(100 * right / proposed, 100 * right / wanted, float(scores.max()), counts)
