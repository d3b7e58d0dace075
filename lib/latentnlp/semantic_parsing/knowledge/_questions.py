"""A question as tagged words, with the entities that it may mention."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.core._stop_words import is_stop_word
from latentnlp.data import Question
from latentnlp.metrics._answers import plain_name
from latentnlp.semantic_parsing.knowledge._base import KnowledgeBase
from latentnlp.tagging import Tagger, english_lemma, english_tags

Asked: TypeAlias = str | Question | tuple[str, Sequence[str]]

LONGEST_QUESTION = 60
_ENTITIES_PER_SPAN = 10
_LONGEST_NAME = 12
_TOKEN = re.compile(r"(?<=\w)['\u2019]s\b|\w+|\S")


class Words(NamedTuple):
    words: tuple[str, ...]
    tags: tuple[str, ...]
    lemmas: tuple[str, ...]

    def __add__(self, other: "Words") -> "Words":  # type: ignore[override]
        return Words(*(ours + theirs for ours, theirs in zip(self, other, strict=True)))

    def content(self, start: int = 0, stop: int | None = None) -> tuple[str, ...]:
        """The lemmas of the words that say something."""
        pairs = zip(self.words[start:stop], self.lemmas[start:stop], strict=True)
        return tuple(lemma for word, lemma in pairs if not is_stop_word(word))


class Utterance(NamedTuple):
    text: Words
    mentions: list[tuple[int, int, str]]  # by word

    def counting(self) -> list[int]:
        """Where `how many` or `number of` begins."""
        pairs = enumerate(zip(self.text.words, self.text.words[1:], strict=False))
        return [n for n, pair in pairs if pair in (("how", "many"), ("number", "of"))]


def as_question(asked: Asked) -> Question:
    text, answers, mentions = Question(asked) if isinstance(asked, str) else Question(*asked)
    return Question(text, (answers,) if isinstance(answers, str) else tuple(answers), mentions)


def split(text: str) -> tuple[str, ...]:
    return tuple(_TOKEN.findall(unicodedata.normalize("NFC", text).lower().replace("\u2019", "'")))


def tagged(sentences: Sequence[Sequence[str]], tagger: Tagger | None = None) -> list[Words]:
    return [
        Words(tuple(words), tuple(tags), tuple(map(english_lemma, words, tags)))
        for words, tags in zip(sentences, english_tags(sentences, tagger), strict=True)
    ]


class Reader:
    def __init__(self, base: KnowledgeBase, tagger: Tagger | None) -> None:
        self._base, self._tagger = base, tagger
        self._named: dict[tuple[str, ...], list[str]] = {}

    def read(self, question: Question) -> Utterance:
        words = split(question.text)
        if len(words) > LONGEST_QUESTION:
            raise InputError(f"a question has {len(words)} words; the most is {LONGEST_QUESTION}")
        if question.mentions is None:
            mentions = self._matched(words)
        else:
            mentions = [
                (len(split(question.text[:start])), len(split(question.text[:stop])), entity)
                for start, stop, entity in question.mentions
                if entity in self._base
            ]
        kept = [x for x in dict.fromkeys(mentions) if x[0] < x[1] <= len(words)]
        return Utterance(tagged([words], self._tagger)[0], kept)

    def _matched(self, words: tuple[str, ...]) -> list[tuple[int, int, str]]:
        """Whole names, and the last words of names, unless a longer match covers them."""
        base, size = self._base, len(words)
        if not self._named:
            entities = (x for x in base._entities.words if x in base and len(base._types_of(x)))
            names = {
                x: split(plain_name(base.name(x)))
                for x in sorted(entities, key=base._degree, reverse=True)
            }
            for part in (slice(None), slice(-1, None)):
                for entity, name in names.items():
                    self._named.setdefault(name[part], []).append(entity)
        spans = [
            (start, stop)
            for start in range(size)
            for stop in range(start + 1, min(start + _LONGEST_NAME, size) + 1)
            if words[start:stop] in self._named and not all(map(is_stop_word, words[start:stop]))
        ]
        return [
            (start, stop, entity)
            for start, stop in spans
            if stop - start > 1 or not any(i < start and j == stop for i, j in spans)
            for entity in self._named[words[start:stop]][:_ENTITIES_PER_SPAN]
        ]
