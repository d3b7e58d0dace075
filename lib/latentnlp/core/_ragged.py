"""Many short sequences as one flat array plus offsets."""

from collections.abc import Iterable

import numpy as np

from latentnlp.kernels._arrays import Ints


def offsets_of(lengths: Iterable[int]) -> Ints:
    """Bounds such that sequence i is `flat[offsets[i]:offsets[i + 1]]`."""
    return np.cumsum([0, *lengths], dtype=np.int64)


def neighbours(offsets: Ints, by: int) -> Ints:
    """For each token, the token `by` places on in its sequence, or -1 if there is none."""
    lengths = np.diff(offsets)
    places = np.arange(offsets[-1]) + by
    inside = (places >= offsets[:-1].repeat(lengths)) & (places < offsets[1:].repeat(lengths))
    return np.where(inside, places, -1)
