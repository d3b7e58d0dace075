"""Alignment error rate (Och and Ney 2003)."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.kernels._arrays import Ints

_Links: TypeAlias = Iterable[tuple[int, int]]


class AlignmentScores(NamedTuple):
    """In per cent. Precision is against the possible links, and recall against the sure ones."""

    precision: float
    recall: float
    aer: float


def alignment_counts(predicted: Iterable[_Links], gold: Iterable[tuple[_Links, _Links]]) -> Ints:
    """A row for each sentence, whose column sums are the arguments of `alignment_scores`.

    `gold` holds each sentence's sure and possible links. Sure links count as possible too.
    """
    rows = []
    for links, (sure, possible) in zip(predicted, gold, strict=True):
        found, wanted = set(links), set(sure)
        allowed = wanted.union(possible)
        rows.append((len(found & wanted), len(found & allowed), len(found), len(wanted)))
    return np.array(rows, dtype=np.int64).reshape(-1, 4)


def alignment_scores(
    sure_found: float, possible_found: float, predicted: float, sure: float
) -> AlignmentScores:
    """From the column sums of `alignment_counts`."""
    return AlignmentScores(
        100 * possible_found / predicted if predicted else 0.0,
        100 * sure_found / sure if sure else 0.0,
        100 - 100 * (sure_found + possible_found) / (predicted + sure) if predicted + sure else 0.0,
    )
