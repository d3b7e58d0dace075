"""Choosing when a model should decline to answer."""

from collections.abc import Sequence

import numpy as np


def reject_threshold(scores: Sequence[float], correct: Sequence[bool], total: int) -> float:
    """The threshold with the best F-measure when predictions that score below it are rejected.

    `total` counts all inputs, with or without a prediction. Of equally good thresholds the
    lowest wins; it is minus infinity if nothing should be rejected.
    """
    if not len(scores):
        return -np.inf
    order = np.argsort(-np.asarray(scores), kind="stable")
    ranked = np.asarray(scores)[order]
    f_measure = np.cumsum(np.asarray(correct)[order]) / (total + np.arange(1, len(order) + 1))
    below = np.append(ranked[1:], -np.inf)
    f_measure[ranked == below] = -1  # a threshold cannot part equal scores
    last_kept = np.flatnonzero(f_measure == f_measure.max())[-1]
    return float((ranked[last_kept] + below[last_kept]) / 2)
