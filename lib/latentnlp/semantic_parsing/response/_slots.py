"""Which symbols each span of a question may express, and the evidence for each."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from latentnlp.core._stems import stem
from latentnlp.core._stop_words import is_stop_word
from latentnlp.core._tokens import tokenize
from latentnlp.data import WordKnowledge
from latentnlp.semantic_parsing.response._symbols import Symbol

MATCH, SIMILARITY, BIAS = "stem match", "similarity", "bias"

_LIGHT_WORDS = frozenset("in of on for with has have 's".split())
_MOST_SYMBOLS, _MOST_WORDS, _SENSES, _CLOSE = 13, 11, 3, 0.5


class Slot(NamedTuple):
    start: int
    end: int
    symbol: Symbol
    features: dict[str, float]


class Lexicon:
    """With `lexicalised`, each word also gets a feature with each symbol."""

    def __init__(
        self, symbols: Sequence[Symbol], knowledge: WordKnowledge, lexicalised: bool
    ) -> None:
        self._knowledge, self._lexicalised = knowledge, lexicalised
        self._functions = [symbol for symbol in symbols if not symbol.constant]
        self._constants: dict[tuple[str, ...], dict[Symbol, None]] = {}
        for symbol in symbols:
            for phrase in symbol.phrases if symbol.constant else ():
                self._constants.setdefault(tokenize(phrase.lower()), {})[symbol] = None
        self._longest, self._options = (
            max(map(len, self._constants), default=0),
            cache(self._ranked),
        )

    def slots(self, words: Sequence[str]) -> tuple[list[Slot], list[int]]:
        """The slots, and the words of each as a bit mask.

        The search doubles with each word, so a long question loses those with the least evidence.
        """
        lower = [word.lower() for word in words]
        found = [
            Slot(start, end, symbol, {MATCH: end - start, BIAS: 1})
            for start in range(len(lower))
            for end in range(start + 1, min(start + self._longest, len(lower)) + 1)
            for symbol in self._constants.get(tuple(lower[start:end]), ())
        ]
        named = {place for slot in found for place in range(slot.start, slot.end)}
        for place, word in enumerate(lower):
            for symbol, match, likeness in self._options(word):
                if match or place not in named:
                    features = {MATCH: match, SIMILARITY: likeness, BIAS: 1}
                    found.append(
                        Slot(
                            place, place + 1, symbol, features | self._context(lower, place, symbol)
                        )
                    )
        while True:
            # Words that the same slots cover share a bit.
            users = [
                tuple(n for n, s in enumerate(found) if s.start <= p < s.end)
                for p in range(len(lower))
            ]
            groups = list(dict.fromkeys(filter(None, users)))
            if len(groups) <= _MOST_WORDS:
                return found, [
                    sum(1 << b for b, g in enumerate(groups) if n in g) for n in range(len(found))
                ]
            weakest = min(groups[::-1], key=lambda group: max(_evidence(found[n]) for n in group))
            found = [slot for n, slot in enumerate(found) if n not in weakest]

    def _context(self, words: list[str], place: int, symbol: Symbol) -> dict[str, float]:
        before, word, after = ["", *words, ""][place : place + 3]
        names = [f"{symbol.name} as {stem(word)}"] * self._lexicalised
        if word in _LIGHT_WORDS or is_stop_word(word):
            names += [f"{symbol.name} after {stem(before)}", f"{symbol.name} before {stem(after)}"]
        return dict.fromkeys(names, 1.0)

    def _ranked(self, word: str) -> list[tuple[Symbol, float, float]]:
        """A word that is in no symbol's lexicon gets the likest symbols."""
        stop, options = is_stop_word(word), []
        for symbol in self._functions:
            match = float(stem(word) in map(stem, symbol.phrases))
            others = () if stop or match else symbol.phrases
            likeness = max((self._likeness(word, other) for other in others), default=0.0)
            if match or not stop or (symbol.light and word in _LIGHT_WORDS):
                options.append((symbol, match, likeness))
        if not stop and any(match for _, match, _ in options):
            options = [option for option in options if option[1] or option[2] >= _CLOSE]
        return sorted(options, key=lambda option: (-option[1], -option[2]))[:_MOST_SYMBOLS]

    def _likeness(self, word: str, other: str) -> float:
        """By path, with one step also between a sense and its parts or its kin."""
        known, path = self._knowledge, self._knowledge.similarity(word, other, _SENSES)
        linked = any(
            not known.linked(a, link, _SENSES).isdisjoint(known.senses_of(b, _SENSES))
            for a, b in ((word, other), (other, word))
            for link in ("parts", "kin")
        )
        return max(path, _CLOSE * linked)


def _evidence(slot: Slot) -> float:
    return (
        slot.features[MATCH]
        + slot.features.get(SIMILARITY, 0)
        + slot.symbol.light / 4
        + slot.symbol.constant
    )
