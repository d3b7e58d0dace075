"""The English-French Hansards of the HLT-NAACL 2003 word alignment task."""

from functools import cache

from latentnlp.data._catalogue import DataUse, dataset
from latentnlp.data._fetch import fetch
from latentnlp.data._parallel import (
    AlignedText,
    ParallelCorpus,
    SentencePair,
    read_parallel,
    workshop_links,
)
from latentnlp.data._text import read_numbered_lines

_TEST_PAIRS_IN_DEV = 100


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
