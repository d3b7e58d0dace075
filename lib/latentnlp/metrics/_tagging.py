"""Tagging accuracy, split by whether the tagger was told anything about the word."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from latentnlp.core import UNTAGGED
from latentnlp.kernels._arrays import Ints


class TagAccuracy(NamedTuple):
    """In per cent; NaN where there are no tokens."""

    total: float
    known: float
    unknown: float


def tag_counts(
    found: Iterable[Sequence[str]],
    gold: Iterable[tuple[Sequence[str], Sequence[str]]],
    knows: Callable[[str], bool],
) -> Ints:
    """For each sentence: known tokens right, known tokens, unknown tokens right, unknown tokens.

    `gold` has (words, tags) pairs. Its untagged tokens are left out.
    """
    rows = []
    for guesses, (words, tags) in zip(found, gold, strict=True):
        row = [0, 0, 0, 0]
        for guess, word, tag in zip(guesses, words, tags, strict=True):
            if tag != UNTAGGED:
                first = 0 if knows(word) else 2
                row[first] += guess == tag
                row[first + 1] += 1
        rows.append(row)
    return np.array(rows, np.int64).reshape(-1, 4)


def tag_accuracy(
    known_right: float, known: float, unknown_right: float, unknown: float
) -> TagAccuracy:
    """From the column sums of `tag_counts`."""
    parts = [
        (known_right + unknown_right, known + unknown),
        (known_right, known),
        (unknown_right, unknown),
    ]
    return TagAccuracy(
        *(100 * float(right / count) if count else math.nan for right, count in parts)
    )
