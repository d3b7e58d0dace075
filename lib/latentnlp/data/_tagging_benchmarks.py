"""The corpora of the tagging papers, and free stand-ins for the closed ones."""

import random
from functools import cache

from latentnlp.core import UNTAGGED, InputError
from latentnlp.data._annotation import TaggingCorpus, TimedAnnotation, first_tokens, grouped
from latentnlp.data._catalogue import DataUse
from latentnlp.data._english import brown, conll2000, wsj_sample
from latentnlp.data._fetch import fetch
from latentnlp.data._tagged import TaggedSentence
from latentnlp.data._text import read_lines, read_sentences

_HALF_HOURS = range(1, 9)
_PMB_RAW = {"en": ("dev", "eval"), "de": ("dev",), "it": ("dev",)}


@cache
def tut() -> TaggingCorpus:
    """The Turin University Treebank of Italian, split as by Garrette and Baldridge (2012)."""
    train, raw, test = (_barred("tut_pos", f"tut-73tags-{p}.pos") for p in ("train", "raw", "test"))
    return TaggingCorpus(DataUse("tut_pos", "same"), train, [words for words, _ in raw], test)


@cache
def malagasy() -> TimedAnnotation:
    """Four hours on each task (Garrette, Mielens and Baldridge 2013), and 777,678 raw tokens.

    The few tokens that the annotator marked X are left untagged.
    """
    lists = (_barred("malagasy_pos", f"mlg-tagdict-4hr-lc{n}.txt") for n in _HALF_HOURS)
    types = [grouped(pair for line in lines for pair in zip(*line, strict=True)) for lines in lists]
    sentences = [
        [
            TaggedSentence(words, tuple(UNTAGGED if tag == "X" else tag for tag in tags))
            for words, tags in _barred("malagasy_pos", f"mlg-sentences-4hr-lc{n}.txt")
        ]
        for n in _HALF_HOURS
    ]
    classes = (line.split("\t") for line in read_lines(fetch("malagasy_pos", "dict.txt")) if line)
    return TimedAnnotation(
        DataUse("malagasy_pos", "same"),
        [{}, *types],
        [[], *sentences],
        read_sentences(fetch("malagasy_pos", "raw.txt")),
        _barred("malagasy_pos", "test.txt"),
        grouped(classes),
    )


@cache
def kinyarwanda() -> TaggingCorpus:
    """News from MasakhaPOS. The raw text is that of its train and dev parts: 23,578 tokens."""
    train, dev, test = (
        _columns("kinyarwanda_pos", f"{part}.txt", " ", 1) for part in ("train", "dev", "test")
    )
    raw = [words for words, _ in train + dev]
    return TaggingCorpus(DataUse("kinyarwanda_pos", "substitute"), train, raw, test)


@cache
def wsj_tagging() -> TaggingCorpus:
    """Sections 0 and 1 of the treebank to train and to test, and conll2000 as raw text."""
    raw = conll2000("train").text + conll2000("test").text
    return TaggingCorpus(wsj_sample().source, wsj_sample(0).sentences, raw, wsj_sample(1).sentences)


@cache
def brown_tagging(train_tokens: int | None = None) -> TaggingCorpus:
    """The Brown corpus, with every genre in each part.

    A tenth of the files are the test set. The others are dealt out in turn: the first to `train`,
    up to `train_tokens` or else a tenth of the files, and the rest, shuffled, to `raw`.
    """
    files = brown()
    test, *others = ([s for file in files[n::10] for s in file] for n in range(10))
    rest = [sentence for part in others for sentence in part]
    train = others[0] if train_tokens is None else first_tokens(rest, train_tokens)
    draw = random.Random(0).random
    raw = sorted((words for words, _ in rest[len(train) :]), key=lambda _: draw())
    return TaggingCorpus(DataUse("nltk", "substitute"), train, raw, test)


@cache
def pmb_supertags(language: str = "en") -> TaggingCorpus:
    """Gold CCG categories of the Parallel Meaning Bank, in "en", "de" or "it"."""
    if language not in _PMB_RAW:
        raise InputError.unknown("language", language, _PMB_RAW)

    def part(name: str) -> list[TaggedSentence]:
        return _columns("pmb_ccg", f"{language}/{name}.conll", "\t", 4)

    raw = [words for name in _PMB_RAW[language] for words, _ in part(name)]
    return TaggingCorpus(DataUse("pmb_ccg", "substitute"), part("train"), raw, part("test"))


def _barred(name: str, file: str) -> list[TaggedSentence]:
    lines = read_sentences(fetch(name, file))
    return [TaggedSentence.of(token.rsplit("|", 1) for token in line) for line in lines]


def _columns(name: str, file: str, separator: str, column: int) -> list[TaggedSentence]:
    comment = "#" if separator == "\t" else "\n"
    lines = [line for line in read_lines(fetch(name, file)) if not line.startswith(comment)]
    blocks = (block.splitlines() for block in "\n".join(lines).split("\n\n"))
    rows = ([line.split(separator) for line in block if line] for block in blocks)
    return [TaggedSentence.of((cells[0], cells[column]) for cells in row) for row in rows if row]
