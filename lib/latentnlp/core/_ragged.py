"""Many short sequences as one flat array plus offsets."""

from collections.abc import Iterable

import numpy as np

from latentnlp.kernels._arrays import Ints


def offsets_of(lengths: Iterable[int]) -> Ints:
    """Bounds such that sequence i is `flat[offsets[i]:offsets[i + 1]]`."""
    return np.cumsum([0, *lengths], dtype=np.int64)


def shifted(values: Ints, offsets: Ints, by: int, outside: int) -> Ints:
    """For each token, the value of the token `by` places on, if that is in its sequence."""
    found, starts, ends = np.roll(values, -by), offsets[:-1], offsets[1:]
    for step in range(min(abs(by), np.diff(offsets).max(initial=0))):
        places = starts + step if by < 0 else ends - 1 - step
        found[places[(starts <= places) & (places < ends)]] = outside
    return found


def neighbours(offsets: Ints, by: int) -> Ints:
    """For each token, the token `by` places on in its sequence, or -1 if there is none."""
    return shifted(np.arange(offsets[-1]), offsets, by, -1)
