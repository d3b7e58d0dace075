"""Sentences as the parsers see them: a row of hashed attributes for each token."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from latentnlp.core import UNTAGGED, InputError
from latentnlp.core._heads import flaw
from latentnlp.core._ragged import offsets_of
from latentnlp.core._templates import Templates
from latentnlp.core._vocabulary import numbered
from latentnlp.data import ParsedSentence
from latentnlp.kernels._arrays import Ints, Keys
from latentnlp.kernels._hashing import hashed

# A tree, or a pair of words and their tags.
Parsable: TypeAlias = ParsedSentence | Sequence[Sequence[str]]

_MOST_FINE_TAGS = 100
_ATTRIBUTES = ("word", "lemma", "tag", "coarse", "features", "prefix", "suffix")
_DISTANCES = np.array([1, 2, 3, 4, 5, 6, 11])


def as_trees(sentences: Iterable[Parsable], gold: bool = False) -> list[ParsedSentence]:
    """With `gold`, there must be some, and each must have its heads."""
    trees = []
    for number, sentence in enumerate(sentences, 1):
        fields: Any = sentence
        if isinstance(sentence, str) or len(sentence) < 2 or isinstance(sentence[0], str):
            cause = "must be a ParsedSentence, or a list of words and a list of tags"
            raise InputError(f"sentence {number} {cause}. For plain text, use TextParser")
        tree = ParsedSentence(*fields)
        if gold and len(tree.heads) != len(tree.words):
            raise InputError(f"sentence {number} needs a head for each word, to be learned from")
        if gold and (found := flaw(tree.heads)):
            raise InputError(f"sentence {number}: {found[1]}")
        trees.append(tree)
    if gold and not any(len(tree.words) > 1 for tree in trees):
        raise InputError("there is no tree of two or more words to learn from")
    return trees


def has_usable_fine_tags(trees: Sequence[ParsedSentence]) -> bool:
    """Tags that spell out all the morphology are too many to conjoin."""
    count = len({tag for tree in trees for tag in tree.fine_tags})
    return 1 < count <= _MOST_FINE_TAGS and all(tree.fine_tags for tree in trees)


def distance_class(distances: Ints) -> Ints:
    """1 to 5 as they are, then 6 for up to ten and 7 for more, with the sign."""
    return np.sign(distances) * np.searchsorted(_DISTANCES, np.abs(distances), "right")


class Treebank:
    """`tag` is the fine tag if `fine`, and `lemma` is the word where there is none."""

    def __init__(self, trees: Sequence[ParsedSentence], fine: bool) -> None:
        self.trees, self._fine = trees, fine
        self.offsets = offsets_of(len(tree.words) for tree in trees)
        self._columns: dict[str, Keys] = {}

    def table(self, templates: Templates) -> Keys:
        return templates.table(int(self.offsets[-1]), self.attribute)

    def attribute(self, name: str) -> Keys:
        if name not in self._columns:
            self._columns[name] = self._computed(name)
        return self._columns[name]

    def flat_heads(self, heads: Iterable[Sequence[int]]) -> Ints:
        """Each token's head as a token's number in the whole treebank, or -1."""
        flat = np.array([head for each in heads for head in each], np.int64)
        return np.where(flat > 0, flat - 1 + self.starts, -1)

    @property
    def starts(self) -> Ints:
        """The first token of each token's sentence."""
        return self.offsets[:-1].repeat(np.diff(self.offsets))

    def _computed(self, name: str) -> Keys:
        match name:
            case "word":
                return self._hashed("words", str.lower)
            case "prefix":
                return self._hashed("words", lambda word: word[:5].lower())
            case "suffix":
                return self._hashed("words", lambda word: word[-3:].lower())
            case "lemma":
                lemmas = self._hashed("lemmas", str.lower)
                return np.where(lemmas == hashed([UNTAGGED]), self.attribute("word"), lemmas)
            case "tag" | "coarse":
                return self._hashed("fine_tags" if self._fine and name == "tag" else "tags", str)
            case "features":
                return self._hashed("features", str)
        raise InputError.unknown("attribute", name, _ATTRIBUTES)

    def _hashed(self, field: str, view: Callable[[str], str]) -> Keys:
        values, tokens, _ = numbered([tree.column(field) for tree in self.trees])
        return hashed([view(unicodedata.normalize("NFC", value)) for value in values])[tokens]
