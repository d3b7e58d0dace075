"""Sentences with a tag for each word."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from sys import intern
from typing import NamedTuple

from latentnlp.data._catalogue import DataUse


class TaggedSentence(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str]

    @classmethod
    def of(cls, pairs: Iterable[Sequence[str]]) -> "TaggedSentence":
        """From (word, tag) pairs."""
        listed = list(pairs)
        return cls(tuple(intern(p[0]) for p in listed), tuple(intern(p[1]) for p in listed))


@dataclass(frozen=True)
class TaggedCorpus:
    source: DataUse
    sentences: Sequence[TaggedSentence] = field(repr=False)

    @property
    def text(self) -> list[Sequence[str]]:
        """The sentences with no tags."""
        return [sentence.words for sentence in self.sentences]


def majority_tags(sentences: Iterable[TaggedSentence]) -> dict[str, str]:
    """Each word in lower case, with its commonest tag."""
    counts = Counter((word.lower(), tag) for x in sentences for word, tag in zip(*x, strict=True))
    return dict(pair for pair, _ in reversed(counts.most_common()))
