"""The confidence-weighted score of the first RTE challenge."""

import numpy as np
from numpy.typing import ArrayLike


def confidence_weighted_score(right: ArrayLike, confidence: ArrayLike) -> float:
    """The mean, over i, of the accuracy of the i surest answers. Equally sure ones share their
    credit.
    """
    _, groups = np.unique(-np.asarray(confidence, float), return_inverse=True)
    shares = np.bincount(groups, np.asarray(right, float)) / np.bincount(groups)
    return float(np.mean(np.cumsum(shares[np.sort(groups)]) / np.arange(1, len(groups) + 1)))
