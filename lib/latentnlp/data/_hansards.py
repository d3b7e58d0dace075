"""The English-French Hansards of the HLT-NAACL 2003 word alignment task."""

from collections.abc import Sequence
from functools import cache
from sys import intern

from latentnlp.data._catalogue import DataUse, dataset
from latentnlp.data._english import conll2000, wsj_sample
from latentnlp.data._fetch import fetch
from latentnlp.data._parallel import (
    AlignedText,
    ParallelCorpus,
    SentencePair,
    TranslationCorpus,
    read_parallel,
    unseen_short_pairs,
    workshop_links,
)
from latentnlp.data._tagged import majority_tags
from latentnlp.data._text import read_numbered_lines

_TEST_PAIRS_IN_DEV = 100
_HELD_OUT = 1000


@cache
def hansards() -> ParallelCorpus:
    """101,976 pairs in file order, English first, split as by Liang, Taskar and Klein (2006).

    Dev is the 37 trial pairs and the first 100 test pairs; test is the other 347.
    """
    names = sorted(name for name in dataset("hansards").files if name.startswith("training/"))
    train = [pair for name in names if name.endswith(".e") for pair in _pairs(name[:-2])]
    trial, test = _gold("trial/trial", "wa"), _gold("test/test", "wa.nonullalign")
    cut = _TEST_PAIRS_IN_DEV
    return ParallelCorpus(
        DataUse("hansards", "same"),
        train,
        AlignedText([*trial.pairs, *test.pairs[:cut]], [*trial.gold, *test.gold[:cut]]),
        AlignedText(test.pairs[cut:], test.gold[cut:]),
    )


@cache
def hansard_translations() -> TranslationCorpus:
    """French into English, in lower case, split by day: 33 to train on, 2 for dev and 2 for test.

    Parliament repeats itself, so each held-out set is its first 1,000 short sentences that are new.
    English words have their commonest tag in the Wall Street Journal.
    """
    names = sorted(name for name in dataset("hansards").files if name.startswith("training/"))
    days: list[list[SentencePair]] = [
        [(_lower(french), _lower(english)) for english, french in _pairs(name[:-2])]
        for name in names
        if name.endswith(".e")
    ]
    train, dev, test = (
        [x for day in own for x in day] for own in (days[:-4], days[-4:-2], days[-2:])
    )
    dev = unseen_short_pairs(dev, train)[:_HELD_OUT]
    test = unseen_short_pairs(test, train + dev)[:_HELD_OUT]
    tagged = wsj_sample(), conll2000()
    tags = majority_tags(x for corpus in tagged for x in corpus.sentences)
    sources = DataUse("hansards", "substitute"), tagged[0].source
    return TranslationCorpus(sources, train, dev, test, tags)


def _lower(tokens: Sequence[str]) -> tuple[str, ...]:
    return tuple(intern(token.lower()) for token in tokens)


def _pairs(stem: str) -> list[SentencePair]:
    return read_parallel(fetch("hansards", f"{stem}.e"), fetch("hansards", f"{stem}.f"))


def _gold(stem: str, suffix: str) -> AlignedText:
    """Each line is `<s snum=N> words </s>`."""
    path = fetch("hansards", f"{stem}.{suffix}")
    links, marked = workshop_links(path, read_numbered_lines(path)), _pairs(stem)
    return AlignedText(
        [(english[2:-1], french[2:-1]) for english, french in marked],
        [links[int(english[1].removeprefix("snum=")[:-1])] for english, _ in marked],
    )
