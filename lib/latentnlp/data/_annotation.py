"""Tag dictionaries and timed annotation, real or simulated from gold tags."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TypeAlias, TypeVar

from latentnlp.core import UNTAGGED
from latentnlp.data._catalogue import DataUse
from latentnlp.data._tagged import TaggedSentence

TagDictionary: TypeAlias = dict[str, list[str]]
_Sentence = TypeVar("_Sentence", TaggedSentence, Sequence[str])


@dataclass(frozen=True)
class TaggingCorpus:
    """Tagged text to draw supervision from, text with no tags, and tagged text to test on."""

    source: DataUse
    train: Sequence[TaggedSentence] = field(repr=False)
    raw: Sequence[Sequence[str]] = field(repr=False)
    test: Sequence[TaggedSentence] = field(repr=False)


@dataclass(frozen=True)
class TimedAnnotation:
    """`types[n]` and `sentences[n]` are all the work of the first n half hours on each task.

    `classes` is an ordinary dictionary, whose word classes are not the tags.
    """

    source: DataUse
    types: Sequence[TagDictionary] = field(repr=False)
    sentences: Sequence[Sequence[TaggedSentence]] = field(repr=False)
    raw: Sequence[Sequence[str]] = field(repr=False)
    test: Sequence[TaggedSentence] = field(repr=False)
    classes: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)


def tag_dictionary(
    sentences: Iterable[TaggedSentence], cutoff: float = 0.0, commonest: int | None = None
) -> TagDictionary:
    """Each word's tags, with no counts.

    A tag is dropped if it has under `cutoff` of the word's tokens, unless it is the commonest.
    `commonest` keeps only so many word/tag pairs, the most frequent.
    """
    counts = Counter(
        pair
        for words, tags in sentences
        for pair in zip(words, tags, strict=True)
        if pair[1] != UNTAGGED
    )
    totals, seen = Counter[str](), set[str]()
    for (word, _), count in counts.items():
        totals[word] += count
    kept = []
    for (word, tag), count in counts.most_common(commonest):
        if count >= cutoff * totals[word] or word not in seen:
            kept.append((word, tag))
            seen.add(word)
    return grouped(kept)


def grouped(pairs: Iterable[Sequence[str]]) -> TagDictionary:
    """(word, tag) pairs as a dictionary, with each word's tags in alphabetical order."""
    found: dict[str, set[str]] = {}
    for word, tag in pairs:
        found.setdefault(word, set()).add(tag)
    return {word: sorted(tags) for word, tags in found.items()}


def first_tokens(sentences: Sequence[_Sentence], count: int) -> Sequence[_Sentence]:
    """The first sentences, up to the one that holds token number `count`."""
    lengths = (len(s.words if isinstance(s, TaggedSentence) else s) for s in sentences)
    return sentences[: bisect_left(list(accumulate(lengths, initial=0)), count)]


def simulated_annotation(
    corpus: TaggingCorpus, entries: Sequence[int], tokens: Sequence[int]
) -> TimedAnnotation:
    """An annotator who makes no mistakes, and has done this much after each half hour.

    The entries are the commonest word/tag pairs of `corpus.train`, and the tokens its first.
    """
    types = [tag_dictionary(corpus.train, commonest=count) for count in (0, *entries)]
    sentences = [first_tokens(corpus.train, count) for count in (0, *tokens)]
    return TimedAnnotation(corpus.source, types, sentences, corpus.raw, corpus.test)
