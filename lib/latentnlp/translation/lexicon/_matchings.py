"""One-to-one matchings of two lists of words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints


class WordPair(NamedTuple):
    source: str
    target: str
    weight: float


def best_matching(weights: Floats) -> tuple[Ints, Ints]:
    """The rows and columns of the heaviest partial matching, from its heaviest edge down."""
    from scipy.optimize import linear_sum_assignment

    clipped = np.maximum(weights, 0).round(7)  # rounding hides the last bits of the CPU's algebra
    rows, columns = linear_sum_assignment(clipped, maximize=True)
    order = np.argsort(-clipped[rows, columns], kind="stable")
    order = order[clipped[rows, columns][order] > 0]
    return rows[order], columns[order]


def matched_pairs(
    sources: Sequence[str], targets: Sequence[str], weights: Floats, matching: tuple[Ints, Ints]
) -> list[WordPair]:
    edges = zip(*matching, strict=True)
    return [WordPair(sources[i], targets[j], round(float(weights[i, j]), 7)) for i, j in edges]


def spelling_lexicon(sources: Sequence[str], targets: Sequence[str]) -> list[WordPair]:
    """A baseline: the best matching by 1 less the edit distance over the longer word's length."""
    from rapidfuzz.distance import Levenshtein
    from rapidfuzz.process import cdist

    alike = cdist(sources, targets, scorer=Levenshtein.normalized_similarity, dtype=np.float64)
    return matched_pairs(sources, targets, alike, best_matching(alike))
