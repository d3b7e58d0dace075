"""Features of a token and its neighbours, from templates."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._ragged import neighbours
from latentnlp.core._templates import Templates
from latentnlp.core._vocabulary import numbered
from latentnlp.kernels._arrays import Ints, Keys
from latentnlp.kernels._hashing import hashed

Lexicons: TypeAlias = Mapping[str, Mapping[str, str]]

WINDOW_TEMPLATES = ("bias", "word[-1]", "word[0]", "word[1]", "word[-1] word[0]", "word[0] word[1]")
STANDARD_TEMPLATES = (
    *("bias", "word[0]", "lower[-2]", "lower[-1]", "lower[0]", "lower[1]", "lower[2]"),
    *("shape[-1]", "shape[0]", "shape[1]", "shape[-1] shape[0] shape[1]"),
    *(f"{end}{letters}[0]" for end in ("prefix", "suffix") for letters in range(1, 5)),
)
# After the list of Wang et al. (2013, Section 5.2).
ENTITY_TEMPLATES = (
    *("bias", "word[-1]", "word[0]", "word[1]", "shape[-1]", "shape[0]", "shape[1]"),
    *(f"{end}{letters}[0]" for end in ("prefix", "suffix") for letters in range(1, 7)),
    *("shape[-1] shape[0]", "lower[-4..-1]", "lower[1..4]", "case[-1] case[0] case[1]"),
    *("word[-2] word[-1] shape[-1]", "title[0]"),
)

_TITLES = frozenset("mr mrs ms miss dr prof sir sr sra don doña dhr mevr drs ir".split())


def _shape(word: str) -> str:
    kinds = (
        "A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in word
    )
    return re.sub(r"(.)\1\1+", r"\1\1", "".join(kinds))


# Saved models name these, so their meanings must not change.
_VIEWS: dict[str, Callable[[str], str]] = {
    "word": str,
    "lower": str.lower,
    "shape": _shape,
    "case": lambda word: "A" if word[:1].isupper() else "a" if word[:1].isalpha() else "-",
    "title": lambda word: "+" * (word.lower().rstrip(".") in _TITLES),
}


def with_clusters(templates: Iterable[str], bits: Iterable[int] = (4, 6, 10, 16)) -> list[str]:
    """Add a copy of each template that names a word, with so many bits of its cluster instead."""
    listed = list(templates)
    copies = (re.sub(r"\b(word|lower)\[", f"cluster{n}[", text) for n in bits for text in listed)
    return list(dict.fromkeys([*listed, *copies]))


class TokenFeatures:
    """A place is a distance from the token. The attributes are the views above, `prefixN`,
    `suffixN`, and the name of a lexicon, which with a number gives the start of its entry."""

    def __init__(self, templates: Iterable[str], lexicons: Lexicons) -> None:
        self.templates, self.lexicons = Templates(templates), lexicons
        self._views = {name: self._view(name) for name in self.templates.attributes}
        for place in self.templates.places:
            if not re.fullmatch(r"[-+]?[0-9]+", place):
                raise InputError(f"a template's place is a number, as in word[-1], not {place!r}")

    def keys(self, sentences: Sequence[Sequence[str]]) -> tuple[Keys, Ints]:
        """(tokens, templates), and the sentences' offsets."""
        spelled, tokens, offsets = numbered(sentences)
        words = [unicodedata.normalize("NFC", word) for word in spelled]
        table = self.templates.table(
            len(words), lambda name: hashed(list(map(self._views[name], words)))
        )
        types, places = np.append(tokens, -1), self.templates.places
        rows = np.empty((len(tokens), len(places)), np.int64)
        for column, place in enumerate(places):
            rows[:, column] = types[neighbours(offsets, int(place))]
        return self.templates.keys(rows, table), offsets

    def _view(self, name: str) -> Callable[[str], str]:
        base = name if name in self.lexicons else name.rstrip("0123456789")
        size = int(name[len(base) :] or 0) or None
        if base in self.lexicons:
            entries = self.lexicons[base]
            return lambda word: (entries.get(word) or entries.get(word.lower(), ""))[:size]
        if size and base == "prefix":
            return lambda word: word[:size]
        if size and base == "suffix":
            return lambda word: word[-size:]
        if name not in _VIEWS:
            known = [*_VIEWS, "prefix3", "suffix3", *self.lexicons]
            raise InputError.unknown("attribute or lexicon", name, known)
        return _VIEWS[name]
