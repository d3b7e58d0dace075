"""The substrings of unsegmented text, as numbers."""

import sys
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from latentnlp.core._ragged import offsets_of
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens
from latentnlp.kernels._arrays import Ints


class Substrings(NamedTuple):
    """`numbers[i, n]` is for the n + 1 characters that end with character i, or -1.

    `ends` and `lengths` have one occurrence of each, in `whole`, the texts run together.
    """

    whole: str
    numbers: Ints
    ends: Ints
    lengths: Ints

    def texts(self, which: Ints | slice = slice(None)) -> list[str]:
        places = zip(self.ends[which].tolist(), self.lengths[which].tolist(), strict=True)
        return [self.whole[end - length : end] for end, length in places]


def unspaced(sentences: Iterable[Sentence]) -> list[str]:
    return ["".join(tokens) for tokens in as_tokens(sentences)]


def substrings(texts: list[str], longest: int) -> Substrings:
    whole, offsets = "".join(texts), offsets_of(map(len, texts))
    characters = np.fromiter(map(ord, whole), np.int64, len(whole))
    position = np.arange(len(whole)) - np.repeat(offsets[:-1], np.diff(offsets))
    numbers, firsts = np.full((len(whole), longest), -1), list[Ints]()
    for back in range(longest):
        ends = np.flatnonzero(position >= back)
        shorter = numbers[ends - 1, back - 1] if back else 0
        keys = shorter * (sys.maxunicode + 1) + characters[ends]
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        numbers[ends, back] = sum(map(len, firsts)) + inverse
        firsts.append(ends[first] + 1)
    lengths = np.repeat(np.arange(1, longest + 1), list(map(len, firsts)))
    return Substrings(whole, numbers, np.concatenate(firsts), lengths)
