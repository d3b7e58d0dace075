"""One small interface to a thesaurus and to word vectors."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from os import PathLike
from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats

Vectors: TypeAlias = tuple[Mapping[str, int], np.ndarray]  # each word's row, and the rows

# The regular inflections of English, as an ending and what it replaces.
_ENDINGS = {
    "n": "s: ses:s ves:f xes:x zes:z ches:ch shes:sh men:man ies:y",
    "v": "s: ies:y es:e es: ed:e ed: ing:e ing:",
    "a": "er: est: er:e est:e",
    "r": "",
}
_INFLECTIONS = {pos: [x.split(":") for x in text.split()] for pos, text in _ENDINGS.items()}


class Sense(NamedTuple):
    """Words that share a meaning. The links are the keys of other senses.

    `kin` are the senses that are like this one, derived from it, or its attribute or value.
    """

    words: tuple[str, ...]
    gloss: str = ""
    broader: tuple[str, ...] = ()
    opposites: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    kin: tuple[str, ...] = ()


class WordKnowledge:
    """What is known of words in any case. With no arguments, nothing is.

    `senses` maps keys to senses. `index` maps (part of speech, lemma) to keys, commonest first,
    where the part is "n", "v", "a" or "r". `irregular` maps (part, form) to lemmas. `vectors` is
    called when they are first needed.
    """

    def __init__(
        self,
        senses: Mapping[str, Sense] | None = None,
        index: Mapping[tuple[str, str], Sequence[str]] | None = None,
        irregular: Mapping[tuple[str, str], Sequence[str]] | None = None,
        vectors: Callable[[], Vectors] | None = None,
        name: str = "",
    ) -> None:
        self.senses, self.name = senses or {}, name
        self._index, self._irregular = index or {}, irregular or {}
        self._vectors = cache(vectors or (lambda: ({}, np.zeros((0, 1)))))
        self._entries, self._ancestors = cache(self._look_up), cache(self._climb)

    def lemmas(self, word: str) -> tuple[str, ...]:
        """The dictionary forms that a word may have, or else the word itself in lower case."""
        return tuple(dict.fromkeys(lemma for _, lemma in self._entries(word))) or (word.lower(),)

    def senses_of(
        self, word: str, commonest: int | None = None, parts: str = "nvar"
    ) -> tuple[str, ...]:
        """The keys of its senses: all, or so many for each lemma and each of the `parts` of
        speech.
        """
        entries = (entry for entry in self._entries(word) if entry[0] in parts)
        keys = (key for entry in entries for key in self._index[entry][:commonest])
        return tuple(dict.fromkeys(keys))

    def ancestors(self, word: str, commonest: int | None = None) -> Mapping[str, int]:
        """Its senses and all broader ones, each with the fewest steps that reach it."""
        return self._ancestors(word, commonest)

    def similarity(self, first: str, second: str, commonest: int | None = None) -> float:
        """1 / (1 + the steps between two words through a common ancestor), or else 0."""
        ours, theirs = self._ancestors(first, commonest), self._ancestors(second, commonest)
        shared = ours.keys() & theirs.keys()
        return 1 / (1 + min(ours[key] + theirs[key] for key in shared)) if shared else 0.0

    def linked(self, word: str, link: str, commonest: int | None = None) -> set[str]:
        """The keys one step from a word's senses: "broader", "opposites", "parts" or "kin"."""
        senses = (self.senses[key] for key in self.senses_of(word, commonest))
        return {key for sense in senses for key in getattr(sense, link)}

    def vectors(self, words: Iterable[str]) -> Floats:
        """A row of length 1 for each word, or of zeros if it has no vector."""
        rows, table = self._vectors()
        numbers = np.array([rows.get(word.lower(), -1) for word in words], np.int64)
        found = np.zeros((len(numbers), table.shape[1]))
        found[numbers >= 0] = table[numbers[numbers >= 0]]
        return found / np.maximum(np.sqrt((found * found).sum(1, keepdims=True)), 1e-12)

    def _look_up(self, word: str) -> list[tuple[str, str]]:
        word, found = word.lower(), []
        for pos, endings in _INFLECTIONS.items():
            regular = [word.removesuffix(end) + base for end, base in endings if word.endswith(end)]
            found += [(pos, form) for form in (word, *self._irregular.get((pos, word), regular))]
        return [entry for entry in dict.fromkeys(found) if entry in self._index]

    def _climb(self, word: str, commonest: int | None) -> dict[str, int]:
        steps = dict.fromkeys(waiting := list(self.senses_of(word, commonest)), 0)
        for key in waiting:
            for parent in self.senses[key].broader:
                if parent not in steps:
                    steps[parent] = steps[key] + 1
                    waiting.append(parent)
        return steps


def check_same_knowledge(path: str | PathLike[str], name: str, given: WordKnowledge) -> None:
    """A model's weights mean nothing under other knowledge than it was trained with."""
    if name != given.name:
        cause = f"was trained with {name or 'no word knowledge'}, and must be loaded with the same"
        raise InputError.at(path, None, cause)
