"""Words as numbers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, count, repeat

import numpy as np

from latentnlp.core._errors import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Ints


class Vocabulary:
    """Numbers the distinct words in order of first appearance. Any other word is `len(self)`."""

    def __init__(self, words: Iterable[str]) -> None:
        self.words = list(dict.fromkeys(words))
        self.numbers = {word: number for number, word in enumerate(self.words)}

    def __len__(self) -> int:
        return len(self.words)

    def __contains__(self, word: str) -> bool:
        return word in self.numbers

    def encode(self, words: Iterable[str]) -> Ints:
        return np.fromiter(map(self.numbers.get, words, repeat(len(self))), np.int64)

    def encode_all(self, sentences: Sequence[Sequence[str]]) -> tuple[Ints, Ints]:
        """All the sentences' numbers in one array, and the offsets of each sentence in it."""
        return self.encode(chain.from_iterable(sentences)), offsets_of(map(len, sentences))


def numbered(sentences: Sequence[Sequence[str]]) -> tuple[list[str], Ints, Ints]:
    """The distinct words, the tokens as their numbers, and the sentences' offsets, in one pass."""
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    offsets = offsets_of(map(len, sentences))
    tokens = map(numbers.__getitem__, chain.from_iterable(sentences))
    flat = np.fromiter(tokens, np.int64, offsets[-1])
    return list(numbers), flat, offsets


def as_tokens(sentences: Iterable[str | Sequence[str]]) -> list[Sequence[str]]:
    """Sentences as tokens. A string is taken to be tokenised, with spaces between the tokens."""
    if isinstance(sentences, str):
        raise InputError("expected a list of sentences, not one string")
    return [sentence.split() if isinstance(sentence, str) else sentence for sentence in sentences]
