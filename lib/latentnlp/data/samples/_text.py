"""Samples of text, all drawn from one grammar: tagged, parallel, by topic, and unsegmented."""

import re
from functools import cache

from latentnlp.data._catalogue import DataUse
from latentnlp.data._labelled import Document, DocumentCorpus, SegmentedCorpus
from latentnlp.data._parallel import (
    AlignedText,
    GoldLinks,
    ParallelCorpus,
    SentencePair,
    TranslationCorpus,
    unseen_short_pairs,
)
from latentnlp.data._tagged import TaggedCorpus, TaggedSentence, majority_tags
from latentnlp.data.samples._grammar import TOPICS, Speaker
from latentnlp.data.samples._phrases import Phrase

_SOURCE = DataUse("sample_grammar", "sample")
_GOLD_PAIRS = 100
_HELD_OUT = 150
_FIRST_SYLLABLE = 0xA000  # of the Yi script, borrowed for its many letters


@cache
def english(sentences: int = 1000, seed: int = 0) -> TaggedCorpus:
    """Sentences with Penn Treebank tags. Another seed gives other sentences."""
    drawn = (phrase.english for phrase in _sentences(sentences, seed))
    return TaggedCorpus(_SOURCE, [TaggedSentence.of((w.text, w.tag) for w in s) for s in drawn])


@cache
def parallel_text(pairs: int = 1000) -> ParallelCorpus:
    """English and French, with 100 more pairs in each gold set. French elides nothing."""
    phrases = _sentences(pairs + 2 * _GOLD_PAIRS, seed=100)
    texts, gold = list(map(_pair, phrases)), list(map(_links, phrases))
    dev, test = slice(_GOLD_PAIRS), slice(_GOLD_PAIRS, 2 * _GOLD_PAIRS)
    held_out = (AlignedText(texts[part], gold[part]) for part in (dev, test))
    return ParallelCorpus(_SOURCE, texts[2 * _GOLD_PAIRS :], *held_out)


@cache
def translations(pairs: int = 1200) -> TranslationCorpus:
    """French into English, in lower case, with 150 short pairs in each held-out set."""
    held_out = 4 * _HELD_OUT  # about half are short
    drawn = [
        (tuple(map(str.lower, french)), tuple(map(str.lower, english)))
        for english, french in map(_pair, _sentences(pairs + 2 * held_out, seed=400))
    ]
    train = drawn[2 * held_out :]
    dev = unseen_short_pairs(drawn[:held_out], train)[:_HELD_OUT]
    test = unseen_short_pairs(drawn[held_out : 2 * held_out], train + dev)[:_HELD_OUT]
    return TranslationCorpus([_SOURCE], train, dev, test, majority_tags(english().sentences))


@cache
def documents(count: int = 400) -> DocumentCorpus:
    """The content words of four sentences on one of four topics."""
    speaker, found = Speaker(200), []
    for number in range(count):
        topic = TOPICS[number % len(TOPICS)]
        words = [word for _ in range(4) for word in speaker.sentence(topic).english]
        found.append(Document([w.text for w in words if w.tag[0] in "NJ" or "VB" in w.tag], topic))
    return DocumentCorpus(_SOURCE, found)


@cache
def utterances(count: int = 600, syllabic: bool = False) -> SegmentedCorpus:
    """Short sentences in lower case; or with one sign for each syllable, somewhat like Chinese."""
    speaker, signs = Speaker(300), dict[str, str]()

    def spelled(word: str) -> str:
        if not syllabic:
            return word
        syllables = re.findall("[^aeiouy]*[aeiouy]+(?:[^aeiouy]+$)?", word) or [word]
        return "".join(signs.setdefault(s, chr(_FIRST_SYLLABLE + len(signs))) for s in syllables)

    drawn = (speaker.sentence(depth=0).english[:-1] for _ in range(count))
    return SegmentedCorpus(_SOURCE, [[spelled(word.text.lower()) for word in s] for s in drawn])


def _sentences(count: int, seed: int) -> list[Phrase]:
    speaker = Speaker(seed)
    return [speaker.sentence() for _ in range(count)]


def _pair(phrase: Phrase) -> SentencePair:
    return tuple(word.text for word in phrase.english), tuple(word.text for word in phrase.french)


def _links(phrase: Phrase) -> GoldLinks:
    links = {
        (phrase.english.index(word.source), j): word.sure
        for j, word in enumerate(phrase.french)
        if word.source is not None
    }
    return GoldLinks(frozenset(link for link, sure in links.items() if sure), frozenset(links))
