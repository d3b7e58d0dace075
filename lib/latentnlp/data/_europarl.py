"""A little of the English-Spanish Europarl corpus, with gold links."""

from functools import cache

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._parallel import AlignedText, ParallelCorpus, read_links, read_parallel

_DEV_PAIRS = 50


@cache
def europarl() -> ParallelCorpus:
    """5,201 pairs, English first, and 50 and 150 more with gold links, all of them sure."""
    corpus, pairs = (
        read_parallel(fetch("europarl_en_es", f"{part}.en"), fetch("europarl_en_es", f"{part}.es"))
        for part in ("corpus", "dev")
    )
    gold = read_links(fetch("europarl_en_es", "dev.key"))
    dev, test = (
        AlignedText(pairs[s], gold[s]) for s in (slice(_DEV_PAIRS), slice(_DEV_PAIRS, None))
    )
    return ParallelCorpus(DataUse("europarl_en_es", "substitute"), corpus[: -len(pairs)], dev, test)
