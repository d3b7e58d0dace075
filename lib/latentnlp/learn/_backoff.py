"""Katz back-off with a fixed discount."""

import numpy as np

from latentnlp.kernels._arrays import Floats


def katz_backoff(counts: Floats, fallback: Floats, discount: float = 0.5) -> Floats:
    """A distribution over outcomes from their whole-number counts in one context (Katz 1987).

    Each seen outcome gives up `discount` of a count. The unseen outcomes share that mass in
    proportion to `fallback`; if there are none, nothing is discounted.
    """
    if not 0 <= discount < 1:
        raise ValueError(f"discount must be at least 0 and below 1, not {discount}")
    seen = counts > 0
    spare = np.where(seen, 0.0, fallback)
    if not spare.any():
        return counts / max(counts.sum(), 1)
    if not seen.any():
        return spare / spare.sum()
    shares = np.where(seen, counts - discount, discount * seen.sum() * spare / spare.sum())
    return shares / counts.sum()
