"""Matching canonical correlation analysis, by hard EM."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from os import PathLike
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError, tokenize
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._checks import checked_weights
from latentnlp.learn import Canonical, fit_cca
from latentnlp.translation.lexicon._features import KINDS, word_features
from latentnlp.translation.lexicon._matchings import (
    WordPair,
    best_matching,
    matched_pairs,
    spelling_lexicon,
)

_KIND = "lexicon inducer"
_SETTINGS = "features size dimensions ridge context_weight rounds share window spherical".split()
_SEED_PAIRS = 100


class LexiconInducer:
    """Pairs off the `size` commonest words of two texts, beyond those of a seed. Case is ignored.

    Each of the `rounds` fits CCA to the seed and to the best pairs so far, whose number rises
    evenly to a `share` of the words. `ridge` is relative to the sum of squares, and not the mean.
    With both kinds of feature, contexts count for `context_weight` against spelling's 1.
    With `spherical`, concepts are scaled to length 1 before their distances are taken.
    """

    def __init__(
        self,
        features: Sequence[str] = KINDS,
        *,
        size: int = 2000,
        dimensions: int = 100,
        ridge: float = 2.0,
        context_weight: float = 0.5,
        rounds: int = 10,
        share: float = 0.5,
        window: int = 4,
        spherical: bool = True,
    ) -> None:
        self.features = [features] if isinstance(features, str) else list(features)
        for kind in (kind for kind in self.features or [""] if kind not in KINDS):
            raise InputError.unknown("kind of feature", kind, KINDS)
        if (
            min(size, dimensions, rounds, window) < 1
            or not min(ridge, context_weight) > 0
            or not 0 <= share <= 1
        ):
            raise InputError("the sizes, ridge and weight must be above 0, and share from 0 to 1")
        self.size, self.dimensions, self.ridge, self.rounds = size, dimensions, ridge, rounds
        self.share, self.window, self.spherical = share, window, spherical
        self.context_weight = context_weight
        self.seed, self.lexicon = list[tuple[str, str]](), list[WordPair]()
        self.history: list[list[WordPair]] = []  # the lexicon after each round
        # Each of these has the source's and then the target's.
        self.words, self.concepts = list[list[str]](), list[Floats]()
        self._names, self._directions = list[list[str]](), list[Floats]()

    def fit(
        self,
        source: Iterable[Sentence],
        target: Iterable[Sentence],
        seed: Iterable[Sequence[str]] | None = None,
        only: tuple[Collection[str], Collection[str]] | None = None,
    ) -> Self:
        """With no `seed`, it takes the 100 pairs that are spelled most alike.

        `only` limits each side's words, to nouns for instance. `lexicon` is then the result, best
        first. A pair of the seed is left out if a text lacks its word.
        """
        texts = [_lowered(text) for text in (source, target)]
        common = [commonest_words(x, only[n] if only else None) for n, x in enumerate(texts)]
        if not all(common):
            raise InputError("one of the texts has no words to match")
        if seed is None:
            found = spelling_lexicon(*(words[: self.size] for words in common))
            seed = (pair[:2] for pair in found[: min(_SEED_PAIRS, len(found) // 3)])
        present = [{word for sentence in text for word in sentence} for text in texts]
        lowered = dict.fromkeys((a.lower(), b.lower()) for a, b in seed)
        self.seed = [(a, b) for a, b in lowered if a in present[0] and b in present[1]]
        if len(self.seed) < 2:
            raise InputError("the seed needs two pairs or more whose words are in the texts")

        both = len(set(self.features)) > 1
        kinds = {x: self.context_weight if both and x == "context" else 1 for x in self.features}
        tables, self.words, self._names = list[csr_array](), [], []
        for given, words, text in zip(zip(*self.seed, strict=True), common, texts, strict=True):
            fixed = {word: n for n, word in enumerate(dict.fromkeys(given))}
            self.words.append([word for word in words if word not in fixed][: self.size])
            table, names = word_features([*fixed, *self.words[-1]], text, kinds, self.window)
            tables.append(
                table[[*map(fixed.__getitem__, given), *range(len(fixed), table.shape[0])]]
            )
            self._names.append(names)
        if not all(self.words):
            raise InputError("the seed leaves no words to match")
        self._learn(tables)
        return self

    def predict(self, words: Iterable[str], count: int = 5) -> list[list[str]]:
        """Each source word's nearest target words, whether or not they are taken."""
        places, found = {word: n for n, word in enumerate(self._fitted()[0])}, []
        for word in map(str.lower, words):
            if word not in places:
                raise InputError.unknown("source word", word, places)
            gaps = _distances(self.concepts[0][[places[word]]], self.concepts[1])[0]
            found.append(
                [self.words[1][n] for n in np.argsort(gaps.round(7), kind="stable")[:count]]
            )
        return found

    def nearest_features(self, name: str, count: int = 3) -> list[str]:
        """The target features of the same kind that point most like this source feature.

        A substring is written "[ty#]", and a context is just its word.
        """
        self._fitted()
        if name not in self._names[0]:
            raise InputError.unknown("feature", name, self._names[0])
        cosines = _unit(self._directions[1]) @ self._directions[0][self._names[0].index(name)]
        ranked = (self._names[1][n] for n in np.argsort(-cosines.round(7), kind="stable"))
        return [other for other in ranked if other.startswith("[") == name.startswith("[")][:count]

    def save(self, path: str | PathLike[str]) -> None:
        metadata: dict[str, object] = {
            "settings": {name: getattr(self, name) for name in _SETTINGS},
            "seed": self.seed,
        }
        metadata |= {"words": self._fitted(), "names": self._names, "history": self.history}
        arrays = {"concepts": np.vstack(self.concepts), "directions": np.vstack(self._directions)}
        save_model(path, _KIND, metadata, arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(**metadata["settings"])
            model.words, model._names = metadata["words"], metadata["names"]
            model.seed = [(a, b) for a, b in metadata["seed"]]
            model.history = [[WordPair(*pair) for pair in own] for own in metadata["history"]]
            model.lexicon, width = model.history[-1], arrays["concepts"].shape[1]
            model.concepts, model._directions = (
                np.split(checked_weights(key, arrays[key], (len(a) + len(b), width)), [len(a)])
                for key, (a, b) in {"concepts": model.words, "directions": model._names}.items()
            )
        return model

    def _learn(self, tables: list[csr_array]) -> None:
        """Each table has a row for each pair of the seed, and then for each free word."""
        start, most = len(self.seed), self.share * min(map(len, self.words))
        matched, self.history = [np.empty(0, np.int64)] * 2, []
        for done in progress(range(1, self.rounds + 1), "Matching"):
            first, second = (
                x[np.r_[:start, start + own]] for x, own in zip(tables, matched, strict=True)
            )
            space = fit_cca(first, second, self.ridge / first.shape[0], self.dimensions)
            weights = self._weights(space, [table[start:] for table in tables])
            matching = best_matching(weights)
            matched = [x[: round(most * done / max(self.rounds - 1, 1))] for x in matching]
            self.history.append(matched_pairs(self.words[0], self.words[1], weights, matching))
        self.lexicon = self.history[-1]
        self._directions = [side * np.sqrt(space.correlations) for side in space.directions]

    def _weights(self, space: Canonical, tables: list[csr_array]) -> Floats:
        """Equation 5. A is the distance of two concepts of the usual length, at right angles."""
        self.concepts = [space.concepts(side, table) for side, table in enumerate(tables)]
        self.concepts = [_unit(side) if self.spherical else side for side in self.concepts]
        threshold = math.sqrt(sum((side**2).sum(1).mean() for side in self.concepts))
        return threshold - _distances(*self.concepts)

    def _fitted(self) -> list[list[str]]:
        if not self.history:
            raise InputError(f"the {_KIND} is not trained: call fit first")
        return self.words


def commonest_words(
    sentences: Iterable[Sequence[str]], only: Collection[str] | None = None
) -> list[str]:
    """The tokens that have a letter, commonest first, and alphabetical where they tie."""
    counts, allowed = Counter(word for sentence in sentences for word in sentence), set(only or ())
    words = (x for x in counts if any(map(str.isalpha, x)) and (only is None or x in allowed))
    return sorted(words, key=lambda word: (-counts[word], word))


def _lowered(text: Iterable[Sentence]) -> list[list[str]]:
    if isinstance(text, str):
        raise InputError("expected a list of sentences, not one string")
    return [list(map(str.lower, tokenize(sentence))) for sentence in text]


def _unit(rows: Floats) -> Floats:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)


def _distances(first: Floats, second: Floats) -> Floats:
    squares = (first**2).sum(1)[:, None] + (second**2).sum(1) - 2 * first @ second.T
    return np.sqrt(np.maximum(squares, 0))
