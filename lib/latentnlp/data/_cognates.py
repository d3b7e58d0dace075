"""Tables of cognates: one word's forms in related languages."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from os import PathLike
from typing import TypeAlias

from latentnlp.core import InputError
from latentnlp.core._phonemes import phonemes
from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._tables import read_whole_table
from latentnlp.data._text import read_lines
from latentnlp.metrics import edit_distance

Cognates: TypeAlias = dict[str, tuple[str, ...]]

# ruff: noqa: RUF001
_ROMANCE = {"Latin": "la", "Italian": "it", "Spanish": "es", "Portuguese": "pt"}
_BROAD = str.maketrans("ɪʊɑɹβðɣʝ", "iuaɾbdgj", "ː")
_MISSING = ("-", "–", "—", "?", "NA", "N/A")
_MOST_DIFFERENT = 0.7


@dataclass(frozen=True)
class CognateCorpus:
    """Each set maps languages to phonemes.

    `languages` has the ancestor, then a descendant that split off first, then two closer sisters.
    """

    source: DataUse
    languages: tuple[str, str, str, str]
    sets: Sequence[Cognates] = field(repr=False)


@cache
def romance_cognates() -> CognateCorpus:
    """1,079 words of Latin, Italian, Spanish and Portuguese, from Meloni et al. (2021).

    The transcription is broadened: no length, no lax high vowels, no Spanish spirants. Affixes are
    left out, and so is a set in which two forms differ by over 0.7 of their mean length.
    """
    sets: defaultdict[str, Cognates] = defaultdict(dict)
    for row in csv.DictReader(read_lines(fetch("romance_cognates", "forms.csv"))):
        if row["Language_ID"] in _ROMANCE and not set(row["Value"]) & set("- "):
            broad = [x.rpartition("/")[2].translate(_BROAD) for x in row["Segments"].split()]
            sets[row["Parameter_ID"]][_ROMANCE[row["Language_ID"]]] = phonemes(broad)

    def alike(words: Cognates) -> bool:
        pairs = combinations(words.values(), 2)
        return all(2 * edit_distance(a, b) / (len(a) + len(b)) <= _MOST_DIFFERENT for a, b in pairs)

    kept = [words for words in sets.values() if len(words) == len(_ROMANCE) and alike(words)]
    return CognateCorpus(DataUse("romance_cognates", "substitute"), ("la", "it", "es", "pt"), kept)


def read_cognates(path: str | PathLike[str], encoding: str | None = None) -> list[Cognates]:
    """A table with a column for each language, which the header names, and a row for each set.

    A word is phonemes with spaces between, or else one letter to a phoneme. A missing word is
    blank, a dash or a question mark. Other columns, such as a gloss, do no harm.
    """
    header, rows, _ = read_whole_table(path, encoding)
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise InputError.at(path, None, f"has two columns called {repeated[0]!r}")
    if len(header) < 2 or not rows:
        raise InputError.at(path, None, "needs a header that names two languages or more, and rows")
    cells = ((pair for pair in zip(header, row, strict=True) if pair[0]) for row in rows)
    return [
        {name: word for name, cell in row if cell not in _MISSING and (word := phonemes(cell))}
        for row in cells
    ]
