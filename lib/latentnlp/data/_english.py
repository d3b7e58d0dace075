"""Free English corpora with part-of-speech tags, which stand in for the Penn Treebank."""

import re
from functools import cache

from latentnlp.core import UNTAGGED
from latentnlp.data._catalogue import DataUse, dataset
from latentnlp.data._fetch import fetch
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._tagged import TaggedCorpus, TaggedSentence

_NLTK = DataUse("nltk", "substitute")
_LEAF = re.compile(r"\(([^\s()]+) ([^\s()]+)\)", re.ASCII)  # some words hold a no-break space
_BRACKET_TAGS = {"(": "-LRB-", ")": "-RRB-"}


@cache
def wsj_sample(section: int | None = None) -> TaggedCorpus:
    """Sections 0 and 1 of the Wall Street Journal treebank, or one of them: 94,084 tokens."""
    digits = r"\d\d" if section is None else f"{section:02d}"
    return TaggedCorpus(_NLTK, _leaves(zipped_texts("treebank", rf"combined/wsj_{digits}\d\d.mrg")))


@cache
def conll2000(part: str = "train") -> TaggedCorpus:
    """Wall Street Journal text with tags from Brill's tagger: 211,727 tokens in `train`."""
    blocks = zipped_texts("conll2000", f"{part}.txt")[0].strip().split("\n\n")
    rows = ((line.split() for line in block.splitlines()) for block in blocks)
    pairs = (((word, _BRACKET_TAGS.get(tag, tag)) for word, tag, _ in row) for row in rows)
    return TaggedCorpus(_NLTK, list(map(TaggedSentence.of, pairs)))


@cache
def craft() -> TaggedCorpus:
    """The CRAFT treebank of biomedical articles: 793,651 tokens with 45 tags."""
    names = sorted(name for name in dataset("craft_treebank").files if name.endswith(".tree"))
    texts = [fetch("craft_treebank", name).read_text(encoding="utf-8") for name in names]
    return TaggedCorpus(DataUse("craft_treebank", "substitute"), _leaves(texts))


@cache
def brown() -> list[list[TaggedSentence]]:
    """The sentences of each of the Brown corpus's 500 files, with its basic tags.

    The marks for titles, headlines and cited words are dropped, a contraction takes the tag of its
    first part, every foreign word is FW, and the few marked nil are untagged.
    """

    @cache
    def basic(tag: str) -> str:
        plain = re.sub("-(tl|hl|nc|t|n)\\b", "", tag).partition("+")[0]
        if plain == "nil":
            return UNTAGGED
        return "FW" if plain.startswith("fw-") else plain.upper()

    def sentence(line: str) -> TaggedSentence:
        pairs = (token.rpartition("/") for token in line.split())
        return TaggedSentence.of((word, basic(tag)) for word, _, tag in pairs)

    texts = zipped_texts("brown", r"c[a-r]\d\d")
    return [[sentence(line) for line in text.splitlines() if line.strip()] for text in texts]


def _leaves(texts: list[str]) -> list[TaggedSentence]:
    """The tagged words of bracketed trees, with no traces. Each tree opens a line."""
    trees = (tree for text in texts for tree in re.split(r"^(?=\()", text, flags=re.M))
    leaves = ([(w, tag) for tag, w in _LEAF.findall(tree) if tag != "-NONE-"] for tree in trees)
    return [TaggedSentence.of(pairs) for pairs in leaves if pairs]
