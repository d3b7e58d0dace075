"""What a tagger learns from, as numbers."""

import copy
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.core import UNTAGGED, InputError
from latentnlp.core._ragged import shifted
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary, as_tokens, numbered
from latentnlp.kernels._arrays import Bools, Floats, Ints

Dictionary: TypeAlias = Mapping[str, Iterable[str]]
Tagged: TypeAlias = Iterable[tuple[Sequence[str], Sequence[str]]]

composed = partial(unicodedata.normalize, "NFC")


class Text(NamedTuple):
    """Sentence n is the word numbers `tokens[offsets[n]:offsets[n + 1]]`."""

    tokens: Ints
    offsets: Ints

    def then(self, other: "Text") -> "Text":
        offsets = np.append(self.offsets, other.offsets[1:] + len(self.tokens))
        return Text(np.append(self.tokens, other.tokens), offsets)

    def shifted(self, values: Ints, by: int, outside: int) -> Ints:
        return shifted(values, self.offsets, by, outside)

    def named(self, values: Ints, names: Sequence[str]) -> list[list[str]]:
        """A number for each token, as sentences of names."""
        flat = np.array(names, dtype=object)[values].tolist()
        return [flat[start:end] for start, end in pairwise(self.offsets.tolist())]


def encode(sentences: Sequence[Sequence[str]]) -> tuple[Vocabulary, Text]:
    """Composed and decomposed accents get one number."""
    spellings, tokens, offsets = numbered(sentences)
    forms = list(map(composed, spellings))
    words = Vocabulary(forms)
    return words, Text(words.encode(forms)[tokens], offsets)


def entries(dictionary: Dictionary) -> list[tuple[str, str]]:
    """The (word, tag) pairs. A string in place of a list is one tag."""
    return [
        (composed(word), composed(tag))
        for word, tags in dictionary.items()
        for tag in ([tags] if isinstance(tags, str) else tags)
    ]


class Task:
    """Raw text, tagged text and a dictionary, over one list of words and one of tags.

    `listed` is (words, tags): the pairs of the dictionary and of the tagged text. `labels` has
    the tag of each token of `tagged`, or -1. The boundary is tag number `len(tags)`.
    """

    def __init__(self, raw: Iterable[Sentence], dictionary: Dictionary, tagged: Tagged) -> None:
        sentences, examples = [s for s in as_tokens(raw) if len(s)], _checked(tagged)
        pairs = entries(dictionary)
        given = [composed(tag) for _, tags in examples for tag in tags]
        self.tags = sorted({*given, *(tag for _, tag in pairs)} - {UNTAGGED})
        if not self.tags:
            raise InputError("there are no tags to learn: give a dictionary or tagged sentences")

        texts = [*sentences, *(words for words, _ in examples), [word for word, _ in pairs]]
        self.words, (tokens, offsets) = encode(texts)
        middle, end = offsets[len(sentences)], offsets[-2]
        self.raw = Text(tokens[:middle], offsets[: len(sentences) + 1])
        self.tagged = Text(tokens[middle:end], offsets[len(sentences) : -1] - middle)

        labels = Vocabulary(self.tags).encode(chain(given, (tag for _, tag in pairs)))
        labels[labels == len(self.tags)] = -1
        self.labels = labels[: len(given)]
        self.in_dictionary = self.pairs(
            Text(tokens[end:], offsets[-2:] - end), labels[len(given) :]
        )
        self.listed = self.in_dictionary | self.pairs(self.tagged, self.labels)

    @property
    def known(self) -> Bools:
        return np.asarray(self.listed.any(1))

    @property
    def allowed(self) -> Bools:
        """A word that nobody has tagged may take any tag."""
        return self.listed | ~self.known[:, None]

    @cached_property
    def frequencies(self) -> Ints:
        """Of each word, in the raw text."""
        return np.bincount(self.raw.tokens, minlength=len(self.words))

    def with_dictionary(self, listed: Bools) -> "Task":
        task = copy.copy(self)
        task.listed = listed
        return task

    def shared_counts(self, extra: float) -> Floats:
        """(words, tags): each known word's raw count plus `extra`, split evenly among its tags."""
        shares = (self.frequencies + extra) / np.maximum(self.listed.sum(1), 1)
        return self.listed * shares[:, None]

    def pairs(self, text: Text, labels: Ints) -> Bools:
        """(words, tags): the pairs in a tagged text."""
        found = np.zeros((len(self.words), len(self.tags)), bool)
        found[text.tokens[labels >= 0], labels[labels >= 0]] = True
        return found

    def bigram_counts(self, text: Text, labels: Ints) -> Floats:
        """(tags + 1, tags + 1), with the boundary last."""
        side, last = len(self.tags) + 1, labels[text.offsets[1:] - 1]
        first = np.append(text.shifted(labels, -1, side - 1), last)
        second = np.append(labels, np.full(len(last), side - 1))
        cells = (first * side + second)[(first >= 0) & (second >= 0)]
        return np.bincount(cells, minlength=side**2).reshape(side, side).astype(np.float64)


def _checked(tagged: Tagged) -> list[tuple[Sequence[str], Sequence[str]]]:
    examples = []
    for number, example in enumerate(tagged, 1):
        if isinstance(example, str) or len(example) != 2:
            raise InputError(f"tagged sentence {number} is not a pair of words and tags")
        words, tags = as_tokens(example)
        if len(words) != len(tags):
            cause = f"has {len(words)} words and {len(tags)} tags"
            raise InputError(f"tagged sentence {number} {cause}")
        if len(words):
            examples.append((words, tags))
    return examples
