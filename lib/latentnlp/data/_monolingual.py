"""Two languages' texts that need not translate each other, with a dictionary to score against."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from os import PathLike

from latentnlp.core import InputError
from latentnlp.data._catalogue import DataUse
from latentnlp.data._english import brown
from latentnlp.data._europarl import europarl
from latentnlp.data._fetch import fetch
from latentnlp.data._hansards import hansards
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._tables import read_table
from latentnlp.data._text import read_lines, read_sentences

_Text = Sequence[Sequence[str]]
_CONDITIONS = {"french": ("parallel", "disjoint"), "spanish": ("parallel", "disjoint", "unrelated")}
_DETERMINERS = (
    "le la les un une des ce cet cette ces mon ma mes son sa ses notre nos votre vos leur leurs"
)
_HALF, _AFTER_DETERMINER = 50_000, 0.4


@dataclass(frozen=True)
class TextPair:
    """English and then the other language, in lower case. `dictionary` is from English."""

    sources: tuple[DataUse, ...]
    texts: tuple[_Text, _Text] = field(repr=False)
    nouns: tuple[frozenset[str], frozenset[str]] = field(repr=False)
    dictionary: Mapping[str, frozenset[str]] = field(repr=False)


@cache
def monolingual_texts(language: str, condition: str = "disjoint") -> TextPair:
    """English with "french" or "spanish": "parallel", "disjoint", or for Spanish "unrelated".

    French is 50,000 sentences a side of the Hansards. Spanish is some 5,000 of Europarl, or when
    unrelated the Brown corpus and Spanish news. A noun is most often tagged so in those last two,
    or in French follows a determiner two times in five. The dictionary is MUSE's.
    """
    if language not in _CONDITIONS:
        raise InputError.unknown("language", language, _CONDITIONS)
    if condition not in _CONDITIONS[language]:
        raise InputError.unknown(f"condition for {language}", condition, _CONDITIONS[language])
    names, apart = ["nltk", "muse_dictionaries"], condition != "parallel"
    first: Iterable[Sequence[str]]
    second: Iterable[Sequence[str]]
    if language == "french":
        pairs, names = hansards().train, ["hansards", *names]
        first, second = (
            (x[0] for x in pairs[:_HALF]),
            (x[1] for x in pairs[apart * _HALF :][:_HALF]),
        )
    elif condition == "unrelated":
        first = (sentence.words for file in brown() for sentence in file)
        second = ([row[0] for row in sentence] for sentence in _spanish_news())
    else:
        pairs, names = europarl().train, ["europarl_en_es", *names]
        days = (read_sentences(fetch(names[0], f"ep-00-02-{day}.es")) for day in (15, 16))
        first = (x[0] for x in pairs)
        second = (x for day in days for x in day) if apart else (x[1] for x in pairs)
    english, other = ([tuple(map(str.lower, x)) for x in text] for text in (first, second))
    nouns = _english_nouns(), _french_nouns(other) if language == "french" else _spanish_nouns()
    sources = tuple(DataUse(name, "substitute") for name in names)
    return TextPair(
        sources, (english, other), nouns, _muse({"french": "fr", "spanish": "es"}[language])
    )


def read_word_pairs(
    path: str | PathLike[str], encoding: str | None = None
) -> list[tuple[str, str]]:
    """A table of two columns, with a header of `source` and `target` if it has others."""
    rows = read_table(path, {"source": (), "target": ()}, encoding)
    return [(row.values[0], row.values[1]) for row in rows]


@cache
def _muse(code: str) -> dict[str, frozenset[str]]:
    found = defaultdict(set)
    for line in filter(None, read_lines(fetch("muse_dictionaries", f"en-{code}.dict"))):
        foreign, _, english = line.partition(" @ ")
        found[english.strip()].add(foreign.strip())
    return {word: frozenset(others) for word, others in found.items()}


@cache
def _spanish_news() -> list[list[list[str]]]:
    blocks = (x for text in zipped_texts("conll2002", r"esp\..*") for x in text.split("\n\n"))
    return [[line.split() for line in block.splitlines() if line.strip()] for block in blocks]


@cache
def _english_nouns() -> frozenset[str]:
    pairs = (x for file in brown() for sentence in file for x in zip(*sentence, strict=True))
    return _mostly((word, tag[:2] in ("NN", "NP") and "$" not in tag) for word, tag in pairs)


@cache
def _spanish_nouns() -> frozenset[str]:
    return _mostly((row[0], row[1][0] == "N") for sentence in _spanish_news() for row in sentence)


def _french_nouns(text: _Text) -> frozenset[str]:
    determiners = set(_DETERMINERS.split())
    pairs = (pair for sentence in text for pair in pairwise(("", *sentence)))
    return _mostly(((word, before in determiners) for before, word in pairs), _AFTER_DETERMINER)


def _mostly(votes: Iterable[tuple[str, bool]], share: float = 0.5) -> frozenset[str]:
    counts = Counter((word.lower(), vote) for word, vote in votes)
    ayes = ((word, count) for (word, vote), count in counts.items() if vote)
    return frozenset(word for word, count in ayes if count > share * (count + counts[word, False]))
