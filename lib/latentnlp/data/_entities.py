"""Corpora of named entities, with tags such as B-PER, I-PER and O, and of preposition senses."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._split import Split, dealt
from latentnlp.data._tagged import TaggedSentence
from latentnlp.data._text import read_lines
from latentnlp.data._trees import ParsedSentence, parsed_lines

_SCENE_ROLE = 13


class Preposition(NamedTuple):
    """The word at `place` (from 0) of a tree, and its sense."""

    tree: ParsedSentence
    place: int
    sense: str


@cache
def conll2002(language: str) -> Split[TaggedSentence]:
    """News in Spanish ("esp") or Dutch ("ned"), with the shared task's own split."""
    texts = (zipped_texts("conll2002", f"{language}.{p}")[0] for p in ("train", "testa", "testb"))
    return Split(DataUse("nltk", "substitute"), *map(_sentences, texts))


@cache
def wikigold() -> Split[TaggedSentence]:
    """145 Wikipedia articles, dealt 3 : 1 : 1. No tag starts with B-."""
    text = "\n".join(read_lines(fetch("ner_wikigold", "wikigold.conll.txt")))
    articles = list(map(_sentences, re.split(r"^-DOCSTART-.*", text, flags=re.M)))
    return dealt(DataUse("ner_wikigold", "substitute"), articles, "ttdtx")


@cache
def broad_twitter() -> Split[TaggedSentence]:
    """9,339 tweets, all in `train`."""
    files = (read_lines(fetch("ner_broad_twitter", f"{part}.conll")) for part in "abefgh")
    tweets = [tweet for lines in files for tweet in _sentences("\n".join(lines), "\t")]
    return Split(DataUse("ner_broad_twitter", "substitute"), tweets, [], [])


@cache
def sec_filings() -> Split[TaggedSentence]:
    """Loan agreements, in which "Lender" and "Borrower" are persons: 4, 1 and 3 documents."""
    train, test = ("\n".join(read_lines(fetch("ner_sec_filings", f"FIN{n}.txt"))) for n in (5, 3))
    rest, _, last = train.rpartition("-DOCSTART-")
    parts = rest, f"-DOCSTART-{last}", test
    return Split(DataUse("ner_sec_filings", "substitute"), *map(_sentences, parts))


def entity_types(
    sentences: Iterable[TaggedSentence], kept: Collection[str] | None = None
) -> list[TaggedSentence]:
    """Tags with no B- or I-. A type that is not `kept` becomes O."""

    @cache
    def plain(tag: str) -> str:
        kind = re.sub("^[BI]-", "", tag)
        return kind if kept is None or kind in kept else "O"

    return [TaggedSentence(words, tuple(map(plain, tags))) for words, tags in sentences]


@cache
def preposition_senses(domain: str) -> Split[Preposition]:
    """The scene roles of prepositions in "reddit" or "reviews", all in `train`."""
    names = {"reddit": ["pastrie"], "reviews": ["streusle.ud_dev", "streusle.ud_test"]}[domain]
    examples = []
    for path in (fetch("preposition_supersenses", f"{name}.conllulex") for name in names):
        rows = [line.split("\t") for line in read_lines(path)]
        # Most of the Reddit trees are a parser's, and a few have cycles.
        trees = parsed_lines(path, ["\t".join(row[:10]) for row in rows], checked=False)
        roles = (row[_SCENE_ROLE] for row in rows if row[0].isdecimal())
        words = ((tree, place) for tree in trees for place in range(len(tree.words)))
        pairs = zip(words, roles, strict=True)
        examples += [Preposition(*word, role) for word, role in pairs if role.startswith("p.")]
    return Split(DataUse("preposition_supersenses", "substitute"), examples, [], [])


def _sentences(text: str, separator: str = " ") -> Sequence[TaggedSentence]:
    """The first and last columns. Blank lines end sentences."""
    blocks = (block.split("\n") for block in re.split(r"\n[ \r]*\n", text))
    rows = ([line.rstrip("\r").split(separator) for line in block] for block in blocks)
    pairs = ([(r[0], r[-1]) for r in row if r[0].strip() and r[0] != "-DOCSTART-"] for row in rows)
    return [TaggedSentence.of(sentence) for sentence in pairs if sentence]
