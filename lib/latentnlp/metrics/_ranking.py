"""Ranking scores, as their exact means over all ways of breaking ties."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Bools, Floats


class RankingScores(NamedTuple):
    """From 0 to 1: mean average precision, mean reciprocal rank, and accuracy at rank 1."""

    map: float
    mrr: float
    accuracy: float


def ranking_counts(scores: Iterable[ArrayLike], correct: Iterable[ArrayLike]) -> Floats:
    """A row for each query, whose column sums are the arguments of `ranking_scores`.

    The order of the candidates has no effect. One that scores minus infinity is not retrieved.
    A query with no correct candidate scores 0.
    """
    rows = []
    for number, (given, labels) in enumerate(zip(scores, correct, strict=True), 1):
        values, right = np.asarray(given, float), np.asarray(labels, bool)
        if values.ndim != 1 or values.shape != right.shape or np.isnan(values).any():
            raise InputError(f"query {number} needs one score, not NaN, for each label")
        rows.append((*_expected(values, right), 1.0))
    return np.array(rows).reshape(-1, 4)


def ranking_scores(
    precisions: float, reciprocal_ranks: float, firsts: float, queries: float
) -> RankingScores:
    """From the column sums of `ranking_counts`."""
    return RankingScores(
        *(float(x / (queries or 1)) for x in (precisions, reciprocal_ranks, firsts))
    )


def _expected(values: Floats, right: Bools) -> tuple[float, float, float]:
    precision = reciprocal = first = 0.0
    found = 0
    for value in np.unique(values[right & (values > -np.inf)])[::-1]:
        above, tied = (values > value).sum(), values == value
        size, hits, before = tied.sum(), right[tied].sum(), np.arange(tied.sum())
        ranks = above + before + 1
        others = before * (hits - 1) / max(size - 1, 1)
        precision += (hits / size * (found + 1 + others) / ranks).sum()
        if not found:
            hazards = np.minimum(hits / (size - before), 1)
            chances = hazards * np.append(1, np.cumprod(1 - hazards)[:-1])
            reciprocal, first = (chances / ranks).sum(), chances[0] * (above == 0)
        found += hits
    return precision / max(right.sum(), 1), reciprocal, first
