"""Many short sequences as one flat array plus offsets."""

from collections.abc import Iterable

import numpy as np

from latentnlp.kernels._arrays import Ints


def offsets_of(lengths: Iterable[int]) -> Ints:
    """Bounds such that sequence i is `flat[offsets[i]:offsets[i + 1]]`."""
    return np.cumsum([0, *lengths], dtype=np.int64)
